// The public API: making an engine, giving it inputs and a program, and rendering.
#include "api/engine.h"

#include "api/system/disk_files.h"
#include "api/system/plugin_files.h"
#include "audio/audio.h"
#include "base/system/disk.h"
#include "base/system/thread.h"
#include "midi/text/load.h"

#include <stdlib.h>
#include <string.h>

const char *tuile_version(void)
{
    return TUILE_VERSION;
}

Tuile *tuile_new(TuileListener listener, void *context)
{
    Tuile *tuile = calloc(1, sizeof *tuile);
    if (tuile) {
        tuile->report = (Report){listener ? listener : report_ignore, context};
        tuile->options = (ProgramOptions){
            .inputs = tuile->inputs, .plugins = &tuile->plugins, .files = &disk_files};
        tuile->plugins = INSTALLED_PLUGINS;
        tuile->options.sound.is_sound = is_sound_file;
        tuile->options.sound.probe = sound_probe;
    }
    return tuile;
}

void tuile_free(Tuile *tuile)
{
    if (!tuile) {
        return;
    }
    stream_free(tuile->stream);
    program_free(tuile->program);
    for (size_t i = 0; i < tuile->options.input_count; i++) {
        smf_free((Smf *)tuile->inputs[i].file);
    }
    registry_free(&tuile->plugins);
    arena_free(&tuile->arena);
    free(tuile);
}

static bool is_open(const Tuile *tuile)
{
    return !tuile->program ||
           report_error(&tuile->report, NOWHERE, "the program is already compiled");
}

static const char *own_name(Tuile *tuile, const char *path)
{
    const char *name = strcmp(path, "-") == 0 ? "<stdin>" : path;
    return arena_string(&tuile->arena, name, strlen(name));
}

bool engine_add_input(Tuile *tuile, const char *name, Smf *file)
{
    const char *copy = own_name(tuile, name ? name : DEFAULT_INPUT);
    if (!copy || tuile->options.input_count == PORT_LIMIT) {
        smf_free(file);
        return copy ? report_error(&tuile->report, NOWHERE,
                                   "there are more inputs than the limit of %d", PORT_LIMIT)
                    : report_no_memory(&tuile->report);
    }
    tuile->inputs[tuile->options.input_count++] = (ProgramInput){.name = copy, .file = file};
    return true;
}

static bool read_file(Tuile *tuile, const char *path, size_t limit, Bytes *content,
                      const char **name)
{
    *name = own_name(tuile, path);
    return is_open(tuile) && (*name || report_no_memory(&tuile->report)) &&
           disk_read(&tuile->arena, path, limit, content, &tuile->report);
}

// A file is read as it is played. Only what comes through a pipe has `content`.
static bool add_sound(Tuile *tuile, const char *name, const char *path, Bytes content)
{
    Sound *sound = ARENA_NEW(&tuile->arena, Sound, 1);
    if (!sound || !(sound->path = own_name(tuile, path))) {
        return report_no_memory(&tuile->report);
    }
    sound->content = content;
    if (!sound_probe(sound, NOWHERE, &tuile->report) || !engine_add_input(tuile, name, NULL)) {
        return false;
    }
    tuile->inputs[tuile->options.input_count - 1].sound = sound;
    return true;
}

bool tuile_add_file(Tuile *tuile, const char *name, const char *path)
{
    Bytes content;
    if (strcmp(path, "-") != 0 && is_sound_file(path)) {
        return is_open(tuile) && add_sound(tuile, name, path, (Bytes){0});
    }
    if (!read_file(tuile, path, SMF_SIZE_LIMIT, &content, &path)) {
        return false;
    }
    if (looks_like_sound(content)) {
        return add_sound(tuile, name, path, content);
    }
    WorkerThread thread;
    worker_thread_begin(&thread);
    Smf *file = load_midi_or_text(&tuile->arena, path, content, NOWHERE, &tuile->report);
    worker_thread_end(&thread);
    return file && engine_add_input(tuile, name, file);
}

bool engine_compile(Tuile *tuile, const Text *text)
{
    ProgramOptions *options = &tuile->options;
    if (!is_open(tuile)) {
        return false;
    }
    options->makes_ports = options->live && !tuile->inputs[0].file && !tuile->inputs[0].sound;
    options->work = tuile->rendering.limits.work;
    tuile->program = program_load(text, options, &tuile->report);
    return tuile->program != NULL;
}

bool tuile_compile(Tuile *tuile, const char *name, const char *text, size_t size)
{
    if (size > TEXT_SIZE_LIMIT) {
        return report_error(&tuile->report, NOWHERE,
                            "the program is larger than the limit of %zu MiB",
                            TEXT_SIZE_LIMIT >> 20);
    }
    const char *copy = own_name(tuile, name ? name : "<program>");
    const Text *decoded =
        copy ? text_decode(&tuile->arena, copy, (const uint8_t *)text, size) : NULL;
    return decoded ? engine_compile(tuile, decoded) : report_no_memory(&tuile->report);
}

bool tuile_compile_file(Tuile *tuile, const char *path)
{
    Bytes content;
    return read_file(tuile, path, TEXT_SIZE_LIMIT, &content, &path) &&
           tuile_compile(tuile, path, (const char *)content.bytes, content.size);
}

bool tuile_render(Tuile *tuile, const char *path)
{
    const Report *report = &tuile->report;
    if (!tuile->program) {
        return report_error(report, NOWHERE, "no program is compiled");
    }
    const Evaluation *evaluation = &tuile->program->evaluation;
    const SoundKind kind = sound_kind_of(path);
    if (kind != SOUND_NONE || evaluation->tile->medium == MEDIUM_SOUND) {
        // A pipe or a device has no extension, and gets WAV.
        const bool nameless = strcmp(path, "-") == 0 || strncmp(path, "/dev/", 5) == 0;
        return kind == SOUND_OTHER || (kind == SOUND_NONE && !nameless)
                   ? report_error(report, NOWHERE,
                                  "sound cannot be written to %s: end its name with .wav, .flac, "
                                  ".aiff or .ogg",
                                  path)
                   : render_sound(tuile->program, &tuile->rendering, path, report);
    }
    Rendering rendering;
    WorkerThread thread;
    worker_thread_begin(&thread);
    const bool done = render_file(tuile->program, &tuile->rendering, &rendering, report) &&
                      disk_write(path, rendering.file.pieces, rendering.file.count, report);
    worker_thread_end(&thread);
    rendering_free(&rendering);
    return done;
}

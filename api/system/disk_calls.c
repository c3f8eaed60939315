// The public API: the calls that take a path.
#include "api/state.h"
#include "api/system/disk_files.h"
#include "api/system/plugin_files.h"
#include "audio/audio.h"
#include "base/formats.h"
#include "base/system/disk.h"
#include "base/system/thread.h"
#include "score/import/convert.h"

#include <string.h>

void api_open_system(Tuile *tuile)
{
    if (tuile->environment.uses & TUILE_USE_DISK) {
        tuile->disk = &disk_files;
        tuile->options.read_musicxml = musicxml_to_midi;
        tuile->options.sound.is_sound = is_sound_file;
        tuile->options.sound.probe = sound_probe;
        tuile->options.sound.trace = sound_trace;
    }
    if (tuile->environment.uses & TUILE_USE_PLUGIN_FILES) {
        tuile->plugins = INSTALLED_PLUGINS;
        tuile->add_plugin_file = plugin_files_add;
    }
}

static bool has_disk(const Tuile *tuile, const char *path)
{
    return tuile->disk || report_error(&tuile->report, NOWHERE,
                                       "cannot open %s: the environment has no disk", path);
}

static bool read_file(Tuile *tuile, const char *path, size_t limit, Bytes *content,
                      const char **name)
{
    *name = api_name(tuile, path);
    return api_is_open(tuile) && (*name || report_no_memory(&tuile->report)) &&
           disk_read(&tuile->arena, path, limit, content, &tuile->report);
}

// A file is read as it is played. Only what comes through a pipe has `content`.
static bool add_sound(Tuile *tuile, const char *name, const char *path, Bytes content)
{
    Sound *sound = ARENA_NEW(&tuile->arena, Sound, 1);
    if (!sound || !(sound->path = api_name(tuile, path))) {
        return report_no_memory(&tuile->report);
    }
    sound->content = content;
    if (!sound_probe(sound, NOWHERE, &tuile->report) || !api_add_input(tuile, name, NULL)) {
        return false;
    }
    tuile->inputs[tuile->options.input_count - 1].sound = sound;
    return true;
}

bool tuile_add_file(Tuile *tuile, const char *name, const char *path)
{
    USE_MEMORY(&tuile->allocator);
    if (!has_disk(tuile, path)) {
        return false;
    }
    Bytes content;
    if (strcmp(path, "-") != 0 && is_sound_file(path)) {
        return api_is_open(tuile) && add_sound(tuile, name, path, (Bytes){0});
    }
    if (!read_file(tuile, path, SMF_SIZE_LIMIT, &content, &path)) {
        return false;
    }
    if (looks_like_sound(content)) {
        return add_sound(tuile, name, path, content);
    }
    WorkerThread thread;
    worker_thread_begin(&thread);
    Smf *file = load_song(&tuile->arena, path, content, musicxml_to_midi, NOWHERE, &tuile->report);
    worker_thread_end(&thread);
    return file && api_add_input(tuile, name, file);
}

bool tuile_compile_file(Tuile *tuile, const char *path)
{
    USE_MEMORY(&tuile->allocator);
    Bytes content;
    return has_disk(tuile, path) && read_file(tuile, path, TEXT_SIZE_LIMIT, &content, &path) &&
           tuile_compile(tuile, path, (const char *)content.bytes, content.size);
}

bool tuile_render(Tuile *tuile, const char *path)
{
    USE_MEMORY(&tuile->allocator);
    const Report *report = &tuile->report;
    if (!has_disk(tuile, path)) {
        return false;
    }
    if (!tuile->program) {
        return report_error(report, NOWHERE, "no program is compiled");
    }
    const Evaluation *evaluation = &tuile->program->evaluation;
    const SoundKind kind = sound_kind_of(path);
    // A pipe or a device has no extension, and gets WAV.
    const bool nameless = strcmp(path, "-") == 0 || strncmp(path, "/dev/", 5) == 0;
    if (kind != SOUND_NONE || evaluation->tile->medium == MEDIUM_SOUND ||
        (nameless && tuile->options.sound.soundfont)) {
        return kind == SOUND_OTHER || (kind == SOUND_NONE && !nameless)
                   ? report_error(report, NOWHERE,
                                  "sound cannot be written to %s: end its name with .wav, .flac, "
                                  ".aiff or .ogg",
                                  path)
                   : render_sound(tuile->program, &tuile->rendering, path, report);
    }
    if (!format_check_name(path, WRITES_MIDI, report)) {
        return false;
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

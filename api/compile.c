// The public API: a Tuile gathers its inputs, and compiles one program.
#include "api/state.h"
#include "midi/text/load.h"

#include <string.h>

const char *tuile_version(void)
{
    return TUILE_VERSION;
}

static void say(void *context, const Message *message)
{
    Tuile *tuile = context;
    if (message->severity == SEVERITY_WARNING && !tuile->program &&
        tuile->warning_count < WARNING_LIMIT) {
        const char *copy = arena_string(&tuile->arena, message->text, strlen(message->text));
        tuile->warnings[tuile->warning_count] = copy;
        tuile->warning_count += copy != NULL;
    }
    tuile->notifier.report.say(&tuile->notifier, message);
}

Tuile *tuile_new_in(const TuileEnvironment *environment, TuileListener listener, void *context)
{
    TuileEnvironment own = {.uses = TUILE_USE_DISK | TUILE_USE_PLUGIN_FILES};
    if (environment) {
        api_read_sized(&own, sizeof own, environment);
    }
    if (!own.allocate != !own.release) {
        report_error(api_notifier(&(Notifier){0}, listener, context), NOWHERE,
                     "an environment needs both allocate and release, or neither");
        return NULL;
    }
    const Allocator allocator = {own.allocate, own.release, own.context};
    Tuile *tuile = api_allocate(allocator, sizeof *tuile);
    if (!tuile) {
        return NULL;
    }
    tuile->shared.users = 1;
    tuile->environment = own;
    tuile->rendering.progress = (Progress){own.progress, own.context};
    tuile->allocator = allocator;
    api_notifier(&tuile->notifier, listener, context);
    tuile->report = (Report){say, tuile};
    tuile->options = (ProgramOptions){.inputs = tuile->inputs, .plugins = &tuile->plugins};
    USE_MEMORY(&tuile->allocator);
    if (!api_open_environment(tuile)) {
        tuile_free(tuile);
        return NULL;
    }
    return tuile;
}

Tuile *tuile_new(TuileListener listener, void *context)
{
    return tuile_new_in(NULL, listener, context);
}

void tuile_free(Tuile *tuile)
{
    if (tuile) {
        tuile->notifier.listener = NULL;
        tuile_engine_free(tuile->engine);
        tuile->engine = NULL;
        tuile_program_free(&tuile->shared);
    }
}

TuileProgram *tuile_program(Tuile *tuile)
{
    if (!tuile->program) {
        report_error(&tuile->report, NOWHERE, "no program is compiled");
        return NULL;
    }
    tuile->shared.users++;
    return &tuile->shared;
}

void tuile_program_free(TuileProgram *program)
{
    if (!program || --program->users > 0) {
        return;
    }
    Tuile *tuile = (Tuile *)(void *)program;
    program_free(tuile->program);
    for (size_t i = 0; i < tuile->options.input_count; i++) {
        smf_free((Smf *)tuile->inputs[i].file);
    }
    registry_free(&tuile->plugins);
    arena_free(&tuile->arena);
    api_release(tuile->allocator, tuile, sizeof *tuile);
}

bool api_is_open(const Tuile *tuile)
{
    return !tuile->program ||
           report_error(&tuile->report, NOWHERE, "the program is already compiled");
}

const char *api_name(Tuile *tuile, const char *path)
{
    const char *name = strcmp(path, "-") == 0 ? "<stdin>" : path;
    return arena_string(&tuile->arena, name, strlen(name));
}

bool api_add_input(Tuile *tuile, const char *name, Smf *file)
{
    const char *copy = api_name(tuile, name ? name : DEFAULT_INPUT);
    if (!copy || tuile->options.input_count == PORT_LIMIT) {
        smf_free(file);
        return copy ? report_error(&tuile->report, NOWHERE,
                                   "there are more inputs than the limit of %d", PORT_LIMIT)
                    : report_no_memory(&tuile->report);
    }
    tuile->inputs[tuile->options.input_count++] = (ProgramInput){.name = copy, .file = file};
    return true;
}

bool tuile_add_port(Tuile *tuile, const char *name)
{
    USE_MEMORY(&tuile->allocator);
    return api_is_open(tuile) && api_add_input(tuile, name, NULL);
}

bool tuile_add_bytes(Tuile *tuile, const char *name, const void *bytes, size_t size)
{
    USE_MEMORY(&tuile->allocator);
    const Report *report = &tuile->report;
    if (!api_is_open(tuile)) {
        return false;
    }
    const char *own = api_name(tuile, name ? name : DEFAULT_INPUT);
    if (own && size > SMF_SIZE_LIMIT) {
        return report_error(report, NOWHERE, "%s is larger than the limit of %zu MiB", own,
                            (size_t)SMF_SIZE_LIMIT >> 20);
    }
    const Bytes content = {(const uint8_t *)arena_string(&tuile->arena, bytes, size), size};
    if (!own || !content.bytes) {
        return report_no_memory(report);
    }
    if (looks_like_sound(content)) {
        return report_error(report, NOWHERE, "%s is sound: give a MIDI file or event text", own);
    }
    Smf *file =
        load_song(&tuile->arena, own, content, tuile->options.read_musicxml, NOWHERE, report);
    return file && api_add_input(tuile, name, file);
}

// A program reads either recordings or ports, and ports only live.
static bool check_inputs(const Tuile *tuile)
{
    const ProgramOptions *options = &tuile->options;
    for (size_t i = 0; i < options->input_count; i++) {
        if ((!tuile->inputs[i].file && !tuile->inputs[i].sound) != options->makes_ports) {
            return report_error(&tuile->report, NOWHERE,
                                "a port needs the option live, and does not go with files");
        }
    }
    return true;
}

bool api_compile(Tuile *tuile, const Text *text)
{
    ProgramOptions *options = &tuile->options;
    if (!api_is_open(tuile)) {
        return false;
    }
    options->makes_ports = options->live && !tuile->inputs[0].file && !tuile->inputs[0].sound;
    options->work = tuile->rendering.limits.work;
    tuile->program = check_inputs(tuile) ? program_load(text, options, &tuile->report) : NULL;
    return tuile->program != NULL;
}

bool tuile_compile(Tuile *tuile, const char *name, const char *text, size_t size)
{
    USE_MEMORY(&tuile->allocator);
    if (size > TEXT_SIZE_LIMIT) {
        return report_error(&tuile->report, NOWHERE,
                            "the program is larger than the limit of %zu MiB",
                            TEXT_SIZE_LIMIT >> 20);
    }
    const char *copy = api_name(tuile, name ? name : "<program>");
    const Text *decoded =
        copy ? text_decode(&tuile->arena, copy, (const uint8_t *)text, size) : NULL;
    return decoded ? api_compile(tuile, decoded) : report_no_memory(&tuile->report);
}

// tuile-trial: plays to one transform of a plugin, and tells `tuile plugins check` how it went.
#include "api/system/plugin_files.h"
#include "core/lang/plugin_builtins.h"
#include "core/lang/words.h"
#include "core/transform/literal.h"
#include "tools/cli/cli.h"
#include "tools/plugin_check/allocations.h"
#include "tools/plugin_check/bare_host.h"
#include "tools/plugin_check/extensions.h"
#include "tools/plugin_check/protocol.h"
#include "tools/plugin_check/test_input.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { PERFORMANCES = 8, EVENTS = 500, PROGRAM_SIZE = 8192 };

typedef struct {
    Stage stage;
    PluginTempo tempo;
    uint64_t digest; // Of the output since it was last zeroed.
    size_t allocations;
    bool varies;
    MidiEvent events[EVENTS];
} PluginCheck;

__attribute__((format(printf, 2, 3))) static void tell(char sort, const char *format, ...)
{
    char text[CHECK_LINE_SIZE - 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    dprintf(CHECK_CHANNEL, "%c%s\n", sort, text);
}

static void hear(void *context, const MidiEvent *event)
{
    uint64_t *digest = &((PluginCheck *)context)->digest;
    const uint64_t fields[] = {(uint64_t)event->time, event->track, event->bus,  event->port,
                               event->status,         event->data1, event->data2};
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        digest_add(digest, fields[i]);
    }
    for (size_t i = 0; i < event->size; i++) {
        digest_add(digest, event->bytes[i]);
    }
}

static uint64_t play(PluginCheck *check, PluginRun *run)
{
    const size_t before = allocations_so_far();
    check->digest = 0;
    plugin_run_reset(run, 0, NULL);
    test_input_play(run, check->events, EVENTS, check->events[EVENTS - 1].time + TUILE_TICKS);
    check->allocations += allocations_so_far() - before;
    return check->digest;
}

static PluginRun *make_run(PluginCheck *check)
{
    tell(CHECK_DOING, "making an instance");
    PluginRun *run =
        plugin_run_new(&check->stage, check->tempo, PLUGIN_AHEAD, (PluginSink){hear, check});
    if (!run) {
        tell(CHECK_FAULT, "gives no instance: create returned NULL");
    }
    return run;
}

static void tell_faults(const PluginCheck *check, PluginCounts counts)
{
    if (counts.forgotten) {
        tell(CHECK_FAULT, "leaves stuck notes or pedals: emit an off for each on, with its id, in "
                          "flush at the latest");
    }
    if (counts.invalid) {
        tell(CHECK_FAULT, "emits invalid messages: check the type, the channel (0 to 15), the data "
                          "(0 to 127) and the time");
    }
    if (counts.flooded) {
        tell(CHECK_FAULT, "floods the host: emit less, or set the alarm further off");
    }
    if (check->allocations) {
        tell(CHECK_FAULT, "allocates or frees memory while processing: do that in create and "
                          "destroy");
    }
    if (check->varies) {
        tell(CHECK_FAULT, "gives results that do not repeat: clear all state in reset, keep none "
                          "in globals, and take randomness from a seed");
    }
}

// One instance plays every performance, and each must come out as from an instance that is new.
static uint64_t try_stage(PluginCheck *check)
{
    uint64_t digest = 0;
    PluginRun *veteran = make_run(check);
    PluginRun *fresh = NULL;
    for (unsigned i = 0; veteran && i < PERFORMANCES && (fresh = make_run(check)); i++) {
        test_input_compose(i, check->events, EVENTS);
        tell(CHECK_DOING, "processing");
        const uint64_t result = play(check, veteran);
        check->varies |= play(check, fresh) != result;
        digest_add(&digest, result);
        tell(CHECK_DOING, "destroying an instance");
        plugin_run_free(fresh);
    }
    if (veteran) {
        tell_faults(check, plugin_run_counts(veteran));
    }
    plugin_run_free(veteran);
    return digest;
}

static void tell_doing(const char *what)
{
    tell(CHECK_DOING, "%s", what);
}

// False after a fault. It comes first, since a misuse of memory would damage the real host.
static bool try_extensions(const Stage *stage)
{
    bool grows = false;
    const char *fault = check_memory(stage, tell_doing, &grows);
    fault = fault ? fault : check_map(stage, tell_doing);
    if (fault) {
        tell(CHECK_FAULT, "%s", fault);
    } else if (grows) {
        tell(CHECK_NOTE, "takes more memory each time that it hears the same music: unless it "
                         "records, give blocks back");
    }
    return !fault;
}

static const char *sample_argument(const TuileParam *param)
{
    if (param->type == TUILE_SWITCH || param->type == TUILE_TEXT) {
        return param->type == TUILE_SWITCH ? "true" : "\"1\"";
    }
    if (param->type == TUILE_RHYTHM) {
        return "tresillo";
    }
    if (param->high || param->low) {
        return param->high ? param->high : param->low;
    }
    return param->type == TUILE_DURATION ? "1beat" : param->type == TUILE_PITCH ? "c4" : "1";
}

// For a transform that gives no example.
static const char *plain_call(const TuileTransform *transform, char text[PROGRAM_SIZE])
{
    snprintf(text, PROGRAM_SIZE, "%s(input", transform->name);
    for (size_t i = 0; i < transform->param_count; i++) {
        const TuileParam *param = &transform->params[i];
        if (!param->fallback && param->type == TUILE_CHOICE) {
            append(text, PROGRAM_SIZE, ", %s: \"%s\"", param->name, param->names[0]);
        } else if (!param->fallback) {
            append(text, PROGRAM_SIZE, ", %s: %s", param->name, sample_argument(param));
        }
    }
    append(text, PROGRAM_SIZE, ")");
    return text;
}

static const Stage *find_stage(const Tile *tile, const TuileTransform *transform, int *patience)
{
    for (; tile && --*patience > 0; tile = tile->inner) {
        if ((tile->kind == TILE_STAGE || tile->kind == TILE_MAP) &&
            tile->stage->transform == transform) {
            return tile->stage;
        }
        const Stage *stage =
            tile->kind == TILE_BOTH ? find_stage(tile->both.other, transform, patience) : NULL;
        if (stage) {
            return stage;
        }
    }
    return NULL;
}

static void try_transform(Arena *arena, Registry *registry, const TuileTransform *transform)
{
    char text[PROGRAM_SIZE];
    PluginCheck check = {0};
    tell(CHECK_NAME, "%s", transform->name);
    tell(CHECK_DOING, "checking its arguments");
    const char *program = transform->example ? transform->example : plain_call(transform, text);
    const Tile *tile = test_input_tile(arena, registry, program, &check.tempo, &terminal);
    const Stage *stage = find_stage(tile, transform, &(int){10000});
    if (stage) {
        check.stage = *stage;
        check.stage.knob_count = 0; // A reset leaves knobs where they are.
    } else {
        tell(CHECK_FAULT, "cannot be tried: give it an example that calls it and has no error");
    }
    if (allocations_so_far() == 0) {
        tell(CHECK_NOTE, "allocation cannot be watched on this system");
    }
    tell(CHECK_END, "%" PRIx64, stage && try_extensions(stage) ? try_stage(&check) : 0);
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fputs("This program is run by: tuile plugins check FILE\n", stderr);
        return EXIT_WRONG_CALL;
    }
    Arena arena = {0};
    PluginBuiltins builtins = {0};
    // No folder is searched: another copy of the plugin may be installed there.
    Registry registry = {.searched = true};
    tell(CHECK_DOING, "loading");
    const bool loaded = plugin_files_add(&registry, argv[1], &terminal) &&
                        plugin_builtins(&arena, &registry, &builtins, &terminal);
    const size_t index = strtoul(argv[2], NULL, 10);
    tell(CHECK_COUNT, "%zu", builtins.count);
    if (index < builtins.count) {
        try_transform(&arena, &registry, plugin_builtin_transform(&builtins.functions[index]));
    } else {
        tell(CHECK_END, "0");
    }
    tell(CHECK_DOING, "unloading");
    arena_free(&arena);
    registry_free(&registry);
    return loaded ? EXIT_DONE : EXIT_BAD_INPUT;
}

// The public API: what the main thread does with an engine.
#include "api/engine.h"

#include "api/output.h"
#include "core/engine/loops.h"
#include "core/engine/saved_state.h"

#include <inttypes.h>
#include <string.h>

static size_t find_name(const char *const *names, size_t count, const char *name)
{
    size_t index = 0;
    while (index < count && !(names[index] && strcmp(names[index], name) == 0)) {
        index++;
    }
    return index;
}

static void free_instance(const TuileEngine *engine, ProgramInstance *instance)
{
    TuileProgram *program = instance->owner;
    program_report_stages(instance->program, instance->renderer, &engine->notifier.report);
    program_instance_free(instance);
    tuile_program_free(program);
}

static void free_unplayed(const TuileEngine *engine, ProgramInstance *instance)
{
    if (instance && instance->spare) {
        free_instance(engine, instance->spare);
    }
    if (instance) {
        free_instance(engine, instance);
    }
}

typedef struct {
    uint8_t inputs[PORT_LIMIT];  // The program's for each of the engine's.
    uint8_t outputs[PORT_LIMIT]; // The engine's for each of the program's.
} Wiring;

static bool wire(const TuileEngine *engine, const Program *program, const size_t *routes,
                 Wiring *wiring)
{
    const Report *report = &engine->notifier.report;
    memset(wiring->inputs, NO_INPUT, sizeof wiring->inputs);
    for (size_t i = 0; i < program->input_count; i++) {
        const char *name = program->inputs[i].name;
        const bool in_place = i < engine->input_count && strcmp(engine->inputs[i], name) == 0;
        const size_t input = in_place ? i : find_name(engine->inputs, engine->input_count, name);
        if (input == engine->input_count) {
            return report_error(report, NOWHERE,
                                "the engine has no input \"%s\": it keeps those of its first "
                                "program, so add that port to the first",
                                name);
        }
        wiring->inputs[input] = (uint8_t)i;
    }
    const CommandList *list = &program->compiled.list;
    const size_t count = engine->options.outputs;
    for (size_t i = 0; i < list->output_count; i++) {
        const size_t output = routes       ? routes[i]
                              : count == 1 ? 0
                                           : find_name(engine->outputs, count, list->outputs[i]);
        if (output >= count) {
            return report_error(report, NOWHERE,
                                "the engine has no output for \"%s\": give it a route below %zu",
                                list->outputs[i], count);
        }
        wiring->outputs[i] = (uint8_t)output;
    }
    return true;
}

static ProgramInstance *new_instance(const TuileEngine *engine, TuileProgram *program,
                                     const Wiring *wiring)
{
    const Tuile *tuile = tuile_of(program);
    RenderOptions options = program_instance_options(tuile->program, &tuile->rendering.limits);
    options.borrows_loops = true;
    options.never_waits =
        engine->options.start == TUILE_START_NOW && engine->options.sync == TUILE_SYNC_NONE;
    ProgramInstance *instance =
        program_instance_new(tuile->program, &options, &engine->notifier.report);
    if (instance) {
        memcpy(instance->inputs, wiring->inputs, sizeof wiring->inputs);
        memcpy(instance->output.ports, wiring->outputs, sizeof wiring->outputs);
        instance->owner = program;
        program->users++;
    }
    return instance;
}

static bool is_live(const TuileProgram *program, const Report *report)
{
    return (program && tuile_of(program)->options.makes_ports) ||
           report_error(report, NOWHERE,
                        "an engine needs a program compiled with the option live and no file");
}

static bool make_room_for_sysex(TuileEngine *engine, const Program *program)
{
    if (program->media && !engine->long_sysex) {
        engine->long_sysex = arena_array(&engine->arena, 1 + MIDI_SYSEX_LIMIT, 1);
    }
    return !program->media || engine->long_sysex || report_no_memory(&engine->notifier.report);
}

bool tuile_engine_prepare(TuileEngine *engine, TuileProgram *program, const size_t *routes)
{
    USE_MEMORY(&engine->allocator);
    Wiring wiring = {0};
    if (!is_live(program, &engine->notifier.report) ||
        !wire(engine, tuile_of(program)->program, routes, &wiring) ||
        !make_room_for_sysex(engine, tuile_of(program)->program)) {
        return false;
    }
    tuile_engine_collect(engine);
    ProgramInstance *instance = new_instance(engine, program, &wiring);
    if (!instance || !engine_reserve_loops(engine->engine, instance, &engine->notifier.report) ||
        (engine->options.sync != TUILE_SYNC_NONE &&
         !(instance->spare = new_instance(engine, program, &wiring)))) {
        free_unplayed(engine, instance);
        return false;
    }
    program->users++;
    tuile_program_free(engine->latest);
    engine->latest = program;
    engine->limits = *renderer_limits(instance->renderer);
    free_unplayed(engine, atomic_exchange(&engine->prepared, instance));
    return true;
}

static bool check_options(const TuileEngineOptions *options, const Report *report)
{
    if (options->outputs > PORT_LIMIT) {
        return report_error(report, NOWHERE, "there are more outputs than the limit of %d",
                            PORT_LIMIT);
    }
    if (options->outputs < PORT_LIMIT && options->clock_outputs >> options->outputs) {
        return report_error(report, NOWHERE, "clock_outputs names an output that is not there");
    }
    const bool fits =
        options->start == TUILE_START_NOW ||
        (options->start == TUILE_START_FIRST_NOTE && options->sync == TUILE_SYNC_NONE) ||
        (options->start == TUILE_START_CLOCK && options->sync == TUILE_SYNC_CLOCK);
    return (fits && (unsigned)options->sync <= TUILE_SYNC_TRANSPORT) ||
           report_error(report, NOWHERE, "the engine's start does not go with its sync");
}

static bool name_ports(TuileEngine *engine, const Program *program)
{
    const CommandList *list = &program->compiled.list;
    const size_t *routes = engine->options.routes;
    for (; engine->input_count < program->input_count; engine->input_count++) {
        const char *name = program->inputs[engine->input_count].name;
        engine->inputs[engine->input_count] = arena_string(&engine->arena, name, strlen(name));
    }
    for (size_t i = 0; i < list->output_count; i++) {
        const size_t output = routes ? routes[i] : i;
        if (output < engine->options.outputs) {
            engine->outputs[output] =
                arena_string(&engine->arena, list->outputs[i], strlen(list->outputs[i]));
        }
    }
    return engine->arena.failures == 0 || report_no_memory(&engine->notifier.report);
}

static bool set_button(const TuileEngine *engine, const char *name, Cue cue, EngineButton *button)
{
    const size_t input = cue.input ? find_name(engine->inputs, engine->input_count, cue.input) : 0;
    if (input == engine->input_count) {
        return report_error(&engine->notifier.report, NOWHERE,
                            "the cue for %s names no input: add the port \"%s\"", name, cue.input);
    }
    *button = (EngineButton){cue, !cue.status ? 0 : cue.input ? (uint64_t)1 << input : UINT64_MAX};
    button->cue.input = NULL;
    return true;
}

static bool set_buttons(const TuileEngine *engine, const Tuile *tuile, EngineButton *buttons)
{
    if (tuile->tap.status && engine->options.sync != TUILE_SYNC_NONE) {
        return report_error(&engine->notifier.report, NOWHERE,
                            "the tempo cannot both be tapped and follow a master: leave one out");
    }
    return set_button(engine, "panic", tuile->panic, &buttons[BUTTON_PANIC]) &&
           set_button(engine, "tap", tuile->tap, &buttons[BUTTON_TAP]);
}

static bool set_clock_ratios(const TuileEngine *engine, EngineOptions *options)
{
    const TuileClockRatio *ratios = engine->options.clock_ratios;
    for (size_t i = 0; ratios && i < options->outputs; i++) {
        const TuileClockRatio given = ratios[i];
        if (!given.beats != !given.per || given.beats > TUILE_CLOCK_RATIO_LIMIT ||
            given.per > TUILE_CLOCK_RATIO_LIMIT) {
            return report_error(&engine->notifier.report, NOWHERE,
                                "a clock's ratio needs two numbers from 1 to %d, not %d/%d",
                                TUILE_CLOCK_RATIO_LIMIT, given.beats, given.per);
        }
        options->clock_ratios[i] = (Ratio){given.beats, given.per};
    }
    return true;
}

static Duration length_of(const Tuile *tuile)
{
    const Program *program = tuile->program;
    const Duration length = tuile->length;
    return length.unit != UNIT_BARS
               ? length
               : (Duration){ratio_mul(length.amount, ratio_div(program->bar, program->beat)),
                            UNIT_BEATS};
}

static bool open_engine(TuileEngine *engine, const Tuile *tuile)
{
    const TuileEngineOptions *given = &engine->options;
    const Program *program = tuile->program;
    EngineOptions options = {
        .inputs = engine->input_count,
        .outputs = given->outputs,
        .bpm = program_bpm(program),
        .notes = 2 * program_instance_options(program, &tuile->rendering.limits).limits.notes,
        .start = (StartRule)given->start,
        .sync = (SyncSource)given->sync,
        .length = given->ends_at_length ? length_of(tuile) : (Duration){.unit = UNIT_SECONDS},
        .stays = !given->ends_with_program,
        .clock_outputs = given->clock_outputs,
        .merge_window = MERGE_WINDOW,
        .host = api_engine_host(engine)};
    return set_buttons(engine, tuile, options.buttons) && set_clock_ratios(engine, &options) &&
           (engine->engine = engine_new(&options, &engine->notifier.report));
}

TuileEngine *tuile_engine_new(TuileProgram *program, const TuileEngineOptions *options)
{
    TuileEngineOptions own;
    api_read_sized(&own, sizeof own, options);
    const Report *report = api_notifier(&(Notifier){0}, own.listener, own.context);
    if (!is_live(program, report)) {
        return NULL;
    }
    const Tuile *tuile = tuile_of(program);
    const size_t outputs = tuile->program->compiled.list.output_count;
    own.outputs = own.outputs ? own.outputs : outputs ? outputs : 1;
    if (!check_options(&own, report)) {
        return NULL;
    }
    TuileEngine *engine = api_allocate(tuile->allocator, sizeof *engine);
    if (!engine) {
        report_no_memory(report);
        return NULL;
    }
    engine->allocator = tuile->allocator;
    engine->options = own;
    api_notifier(&engine->notifier, own.listener, own.context);
    USE_MEMORY(&engine->allocator);
    if (!name_ports(engine, tuile->program) || !open_engine(engine, tuile) ||
        !tuile_engine_prepare(engine, program, own.routes)) {
        tuile_engine_free(engine);
        return NULL;
    }
    tuile_engine_swap(engine);
    return engine;
}

void tuile_engine_free(TuileEngine *engine)
{
    if (!engine) {
        return;
    }
    engine->options = (TuileEngineOptions){0}; // With no callbacks, the stop is silent.
    if (engine->engine) {
        engine_stop(engine->engine, 0);
        tuile_engine_collect(engine);
    }
    free_unplayed(engine, engine->prepared);
    engine_free(engine->engine);
    tuile_program_free(engine->latest);
    arena_free(&engine->arena);
    api_release(engine->allocator, engine, sizeof *engine);
}

bool tuile_engine_collect(TuileEngine *engine)
{
    for (ProgramInstance *next = NULL, *over = engine_collect(engine->engine); over; over = next) {
        next = over->next;
        free_instance(engine, over);
    }
    const EngineLosses losses = engine_losses(engine->engine);
    return engine_losses_total(&losses) > engine_losses_total(&engine->told);
}

void tuile_engine_tell_losses(TuileEngine *engine, TuileLosses which)
{
    const Report *report = &engine->notifier.report;
    const EngineLosses all = engine_losses(engine->engine);
    const EngineLosses before = which == TUILE_NEW_LOSSES ? engine->told : (EngineLosses){0};
    Losses losses = {0};
    for (LossKind kind = 0; kind < LOSS_KINDS; kind++) {
        const bool wanted = kind < LOST_THE_REST || which == TUILE_LOSSES_AND_MENDS;
        const uint64_t count = all.losses.counts[kind];
        losses.counts[kind] = wanted && count > before.losses.counts[kind] ? count : 0;
    }
    engine->told = all;
    program_report_losses(tuile_of(engine->latest)->program, &losses, &engine->limits, false,
                          report);
    if (all.dropped > before.dropped) {
        report_say(report, SEVERITY_WARNING, NOWHERE,
                   "transforms made events that could not be played: %" PRIu64 " in all",
                   all.dropped);
    }
}

bool tuile_engine_save(TuileEngine *engine, const TuileOutput *output)
{
    USE_MEMORY(&engine->allocator);
    Output out;
    Arena arena = {0};
    Bytes state;
    const bool saved =
        saved_state_write(engine->engine, &arena, &state, output_open(&out, output)) &&
        output_write(&out, &state, 1);
    arena_free(&arena);
    return saved;
}

bool tuile_engine_restore(TuileEngine *engine, const void *bytes, size_t size)
{
    USE_MEMORY(&engine->allocator);
    return saved_state_read(engine->engine, (Bytes){bytes, size}, &engine->notifier.report);
}

size_t api_peak_memory(const TuileEngine *engine)
{
    return engine_peak_memory(engine->engine);
}

// Makes a renderer: with all the memory that it will ever use, unless it grows.
#include "base/memory.h"
#include "core/render/playback.h"
#include "core/render/state.h"

enum { KEY_TABLE_LIMIT = 1024, LOOP_NOTE_LIMIT = 16384 };

// In bytes. SysEx from a port is copied, and again by each stage that it passes.
enum {
    HEAP_FOR_SYSEX = MIDI_SYSEX_LIMIT + (4 << 10),
    HEAP_FOR_STAGES = 4 << 20,
    HEAP_A_TRANSFORM = 64 << 10,
    HEAP_A_CUED_TRANSFORM = 16 << 10, // Few of them play at once.
    HEAP_A_RECORD = 8,                // Of history.
};

static size_t sweep(void *context)
{
    Renderer *renderer = context;
    const Catalogue *catalogue = &renderer->compiled->catalogue;
    const Feed *end = renderer->feeds + catalogue->source_count;
    // Until it starts, all that is recorded is still to be read.
    if (!renderer->started) {
        return 0;
    }
    size_t readers = scheduler_keep(&renderer->scheduler);
    for (const Feed *feed = renderer->feeds; feed < end; feed++) {
        readers += feed->stages ? stage_pool_mark(feed->stages) : 1;
    }
    for (const Feed *feed = renderer->feeds; feed < end; feed++) {
        if (feed->stages) {
            stage_pool_sweep(feed->stages);
        } else if (feed->recorder) {
            tape_sweep(&feed->recorder->tape);
        }
    }
    for (size_t i = 0; i < catalogue->switch_count; i++) {
        tape_sweep(&renderer->pools.cue_tapes[i]);
    }
    const History *history = &renderer->pools.history;
    renderer->pools.work->done += WORK_LOOK * (readers + history->capacity - history->left);
    return readers;
}

static bool init_pool(Renderer *renderer, Pool *pool, size_t limit, size_t size)
{
    pool_init_growing(pool, &renderer->arena, limit, size);
    return renderer->limits.grows || pool_init(pool, &renderer->arena, limit, size);
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static size_t plugin_bytes(const RenderLimits *limits)
{
    return limits->plugins > 0 && limits->plugins < SIZE_MAX >> 20 ? limits->plugins << 20
                                                                   : SIZE_MAX;
}

// What a program has of the things that take memory.
typedef struct {
    size_t tapes;
    size_t transforms;
    size_t transform_bytes;
    bool has_ports;
} Census;

static Census census_of(const Catalogue *catalogue, const RenderLimits *limits)
{
    Census census = {.tapes = catalogue->switch_count +
                              stages_run_count(catalogue, limits->more_instances)};
    for (size_t i = 0; i < catalogue->source_count; i++) {
        const Source *source = catalogue->sources[i];
        census.tapes += !source->plan && source->kind != SOURCE_PHRASE;
        if (source->plan) {
            census.transforms += source->plan->stage_count;
            census.transform_bytes +=
                source->plan->stage_count *
                (source->plan->cued ? HEAP_A_CUED_TRANSFORM : HEAP_A_TRANSFORM);
        }
        census.has_ports |= source->kind == SOURCE_INPUT && !source->file;
    }
    return census;
}

static bool reserve_heap(Renderer *renderer, Census census)
{
    const RenderLimits *limits = &renderer->limits;
    Heap *heap = &renderer->pools.heap;
    const size_t for_ports = census.has_ports && !renderer->passes_sysex ? HEAP_FOR_SYSEX : 0;
    const size_t for_stages = census.transforms > 0 ? HEAP_FOR_STAGES + census.transform_bytes : 0;
    const size_t for_history =
        census.has_ports || for_stages > 0 ? HEAP_A_RECORD * limits->history : 0;
    heap_init_growing(heap, &renderer->arena, plugin_bytes(limits));
    return limits->grows || heap_init(heap, &renderer->arena, for_ports + for_stages + for_history);
}

static bool reserve(Renderer *renderer, size_t buses)
{
    const Catalogue *catalogue = &renderer->compiled->catalogue;
    const RenderLimits *limits = &renderer->limits;
    const Census census = census_of(catalogue, limits);
    Pools *pools = &renderer->pools;
    const size_t voices = (catalogue->repeats ? limits->voices : 0) + catalogue->command_count;
    // In an MPE zone, each channel of a voice may come to play on any other.
    const size_t seats = limits->grows
                             ? limits->notes + voices * MIDI_CHANNELS
                             : least(limits->notes, voices * buses * MIDI_CHANNELS * MIDI_CHANNELS);
    // A note is open once more in each transform that it passes.
    const size_t steps = 1 + (limits->grows ? 2 * census.transforms : census.transforms > 0);
    pools->history = (History){.heap = &pools->heap,
                               .losses = &pools->losses,
                               .setting_limit = pools->live ? LIVE_SETTING_LIMIT : SETTING_LIMIT,
                               .sweep = sweep,
                               .context = renderer};
    pools->passes_left = limits->passes;
    return history_init(&pools->history, &renderer->arena, limits->history, limits->notes,
                        limits->grows ? 0 : census.tapes, limits->grows) &&
           notes_init(&pools->notes, &renderer->arena, limits->grows) &&
           reserve_heap(renderer, census) &&
           init_pool(renderer, &pools->voices, voices, sizeof(Voice)) &&
           init_pool(renderer, &pools->pendings, catalogue->mirrors ? limits->pending : 0,
                     sizeof(Pending)) &&
           init_pool(renderer, &pools->holds, (limits->grows ? steps : 1) * limits->notes,
                     sizeof(Hold)) &&
           init_pool(renderer, &pools->seats, seats, sizeof(Seat)) &&
           init_pool(renderer, &pools->open_notes, census.tapes ? steps * limits->notes : 0,
                     sizeof(OpenNote));
}

static bool time_inputs(Renderer *renderer)
{
    const Catalogue *catalogue = &renderer->compiled->catalogue;
    for (size_t i = 0; i < catalogue->input_count; i++) {
        const Ratio tick = catalogue->inputs[i].tick;
        Rate own;
        Rate fine;
        if (!rate_of(renderer->resolution, tick.den, &own) ||
            !rate_of(FINE_RESOLUTION, tick.den, &fine)) {
            return false;
        }
        renderer->inputs[i].arrival = time_map_of(own, 0, 0, tick.num);
        renderer->inputs[i].fine = time_map_of(fine, 0, 0, tick.num);
        renderer->inputs[i].open_tick = NO_TICK;
        renderer->inputs_open += catalogue->inputs[i].live;
    }
    return true;
}

// The cues of inputs that are files are all known from the start.
static bool open_cues(Renderer *renderer, const RenderOptions *options)
{
    const Catalogue *catalogue = &renderer->compiled->catalogue;
    if (catalogue->switch_count == 0) {
        return true;
    }
    renderer->cues = cues_new(&renderer->arena, renderer->compiled, &renderer->pools,
                              options->tempo, options->counts_beats);
    if (!renderer->cues || renderer->inputs_open > 0) {
        return renderer->cues != NULL;
    }
    Playback *playback = playback_new(catalogue->inputs, catalogue->input_count);
    for (const MidiEvent *event = NULL; playback && (event = playback_next(playback));) {
        cues_hear(renderer->cues, event->port, event,
                  time_map_at(&renderer->inputs[event->port].fine, event->time));
    }
    playback_free(playback);
    cues_end(renderer->cues, renderer->stops_cues);
    return playback != NULL;
}

static size_t count_buses(const Compiled *compiled, const RenderOptions *options)
{
    size_t buses = 1;
    for (size_t i = 0; !options->one_bus && i < compiled->catalogue.source_count; i++) {
        const size_t own = (size_t)source_buses(compiled->catalogue.sources[i]);
        buses = own > buses ? own : buses;
    }
    const size_t most = KEY_TABLE_LIMIT / compiled->list.output_count;
    return buses < most ? buses : most;
}

static bool set_up(Renderer *renderer, const RenderOptions *options, bool *overflow)
{
    const Catalogue *catalogue = &renderer->compiled->catalogue;
    const CommandList *list = &renderer->compiled->list;
    Arena *arena = &renderer->arena;
    Pools *pools = &renderer->pools;
    pools->no_short_cut = options->no_short_cut;
    renderer->passes_sysex = options->never_waits && catalogue->stage_count == 0 &&
                             catalogue->switch_count == 0 && catalogue->knob_count == 0 &&
                             feeds_are_thru(renderer);
    pools->live = options->live;
    pools->has_loopers = catalogue->looper_count > 0;
    pools->repeats = catalogue->has_twins ? ARENA_NEW(arena, Repeats, 1) : NULL;
    const size_t buses = count_buses(renderer->compiled, options);
    const MixerOptions mixing = {.ports = list->output_count,
                                 .buses = buses,
                                 .of_stage = renderer->only_stage != NULL,
                                 .plain = list->plain && !options->one_bus,
                                 .live = options->live,
                                 .has_tracks = options->has_tracks,
                                 .steps = ratio_double(options->resolution.steps),
                                 .repeats = pools->repeats,
                                 .no_route_cache = options->no_short_cut,
                                 .merge_window = options->merge_window,
                                 .table = &pools->notes,
                                 .holds = &pools->holds,
                                 .seats = &pools->seats,
                                 .losses = &pools->losses,
                                 .work = pools->work,
                                 .sink = options->sink,
                                 .tempo = options->file_tempo};
    Supply *supplies = ARENA_NEW(arena, Supply, catalogue->source_count);
    renderer->stages =
        (Stages){pools,
                 catalogue,
                 supplies,
                 buses,
                 options->tempo,
                 options->counts_beats,
                 options->limits.more_instances,
                 options->limits.grows,
                 .limit = options->limits.grows ? plugin_bytes(&options->limits) : SIZE_MAX,
                 .loop_events = options->borrows_loops ? 0 : options->limits.loop,
                 .loop_notes = least(options->limits.notes, LOOP_NOTE_LIMIT)};
    Mixer *mixer = mixer_new(arena, &mixing);
    renderer->feeds = ARENA_NEW(arena, Feed, catalogue->source_count);
    renderer->inputs = ARENA_NEW(arena, Input, catalogue->input_count);
    if (arena->failures > 0 || !mixer || !renderer->feeds || !renderer->inputs ||
        !reserve(renderer, buses) || !stages_init(&renderer->stages)) {
        return false;
    }
    *overflow = !time_inputs(renderer);
    if (*overflow || !knobs_open(renderer, options->tempo) ||
        !feeds_open(renderer, options, supplies, overflow) || !open_cues(renderer, options)) {
        return false;
    }
    const BoundCommand *commands =
        bind_commands(arena, list, supplies, options->resolution, overflow);
    scheduler_init(&renderer->scheduler, pools, commands, renderer->only_stage ? 0 : list->count,
                   mixer, options->resolution);
    return commands != NULL;
}

Renderer *renderer_make(const Compiled *compiled, const RenderOptions *options,
                        const Source *only_stage, bool *overflow)
{
    Renderer *renderer = memory_new(sizeof *renderer);
    if (!renderer) {
        return NULL;
    }
    renderer->compiled = compiled;
    renderer->only_stage = only_stage;
    renderer->limits = options->limits;
    renderer->resolution = options->resolution;
    renderer->worker = options->worker;
    renderer->work.limit = options->limits.passes_renew ? 0 : options->limits.work;
    renderer->pools.work = options->work ? options->work : &renderer->work;
    renderer->stops_cues = options->stops_cues;
    if (!set_up(renderer, options, overflow)) {
        renderer_free(renderer);
        return NULL;
    }
    return renderer;
}

Renderer *renderer_new(const Compiled *compiled, const RenderOptions *options, const Report *report)
{
    if (compiled->list.count > 0 && source_is_sound(compiled->list.commands->source)) {
        report_error(report, NOWHERE,
                     "the program makes sound, and this takes only MIDI: render it to a .wav file, "
                     "or play it with tuile live --audio");
        return NULL;
    }
    const size_t plugins = options->limits.grows
                               ? 0
                               : stages_memory(&compiled->catalogue, options->limits.more_instances,
                                               count_buses(compiled, options)) >>
                                     20;
    if (plugins > options->limits.plugins && options->limits.plugins > 0) {
        report_error(report, NOWHERE,
                     "the instances of plugins need %zu MiB, more than the limit of %zu MiB: use "
                     "fewer plugins, or raise it with --limit plugins=MIB",
                     plugins, options->limits.plugins);
        return NULL;
    }
    bool overflow = false;
    Renderer *renderer = renderer_make(compiled, options, NULL, &overflow);
    if (renderer) {
        return renderer;
    }
    if (overflow) {
        report_error(report, NOWHERE,
                     "overflow: the times of this program are too fine to be held exactly; use "
                     "simpler fractions");
    } else if (plugins > 0) {
        report_error(report, NOWHERE, "out of memory: the instances of plugins alone need %zu MiB",
                     plugins);
    } else {
        report_no_memory(report);
    }
    return NULL;
}

void renderer_free(Renderer *renderer)
{
    if (!renderer) {
        return;
    }
    feeds_close(renderer);
    stages_free(&renderer->stages);
    arena_free(&renderer->arena);
    memory_free(renderer);
}

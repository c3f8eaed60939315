// Opens each source of a renderer's catalogue: a tape for its voices to read, and what fills that.
#include "core/render/state.h"

enum { EVENTS_A_FILL = 256, FRESH_NOTES = 256, SPARE_NOTES = 8192 };

static void fill_from_file(void *context)
{
    const Feed *feed = context;
    const Source *source = feed->source;
    const Cues *cues = source->kind == SOURCE_INPUT ? feed->renderer->cues : NULL;
    MidiEvent *events = NULL;
    const size_t count = smf_merge_next(feed->merge, &events, EVENTS_A_FILL);
    for (size_t i = 0; source->tempo && i < count; i++) {
        events[i].time = source_tick(source, events[i].time);
    }
    for (size_t i = 0; cues && i < count; i++) {
        if (!cues_claim(cues, (size_t)(source - feed->renderer->compiled->catalogue.inputs),
                        &events[i])) {
            recorder_add(feed->recorder, &events[i]);
        }
    }
    recorder_add_all(feed->recorder, events, cues ? 0 : count);
    if (count > 0 && !work_is_spent(feed->recorder->work)) {
        feed->recorder->tape.known = events[count - 1].time;
    } else {
        recorder_end(feed->recorder, source->length);
    }
}

// Whether the list's one command plays a whole source as it is timed, with tick 0 at `start`.
static bool plays_in_place(const CommandList *list, int64_t start)
{
    const Command *only = list->count == 1 ? list->commands : NULL;
    return only && command_is_whole(only) && !only->to_track.chosen &&
           ratio_equal(only->stretch, RATIO_ONE) &&
           ratio_equal(command_time(only, only->offset), ratio(start, FINE_TICKS));
}

bool feeds_are_thru(const Renderer *renderer)
{
    const CommandList *list = &renderer->compiled->list;
    const StagePlan *plan = list->count > 0 ? list->commands->source->plan : NULL;
    return !renderer->pools.no_short_cut &&
           !(plan && (plan->looper || plan->listens || plan->follows_turns)) &&
           plays_in_place(list, plan ? plan->start : 0) &&
           (!plan || (plays_in_place(&plan->list, 0) && !plan->list.commands->source->file &&
                      command_feeds_alone(plan->list.commands, 1) &&
                      ratio_equal(renderer->resolution.steps, ratio_int(FINE_TICKS))));
}

static bool open_file(Renderer *renderer, Feed *feed, MidiTypes read)
{
    const Source *source = feed->source;
    Recorder *recorder = feed->recorder;
    const bool sparse = read < TYPE_BIT(TYPE_NOTE);
    if (!recorder->verbatim && !sparse &&
        !smf_find_unended(source->file, &renderer->arena, &recorder->unended)) {
        return false;
    }
    for (size_t i = 0; i < recorder->unended.count; i++) {
        recorder->unended.keys[i].tick = source_tick(source, recorder->unended.keys[i].tick);
    }
    recorder->tape.fill = fill_from_file;
    recorder->tape.context = feed;
    feed->merge =
        sparse ? smf_merge_sparse(source->file) : smf_merge_ahead(source->file, renderer->worker);
    return feed->merge != NULL;
}

static bool open_recorder(Renderer *renderer, Feed *feed, Supply *supply)
{
    Pools *pools = &renderer->pools;
    feed->recorder = recorder_new(&renderer->arena, &pools->history, &pools->notes,
                                  &pools->open_notes, pools->work);
    supply->tape = feed->recorder ? &feed->recorder->tape : NULL;
    return feed->recorder != NULL;
}

// Notes are ended for the player only as early as the limit calls for.
static size_t stale_after(size_t note_limit)
{
    return note_limit > FRESH_NOTES + SPARE_NOTES ? note_limit - SPARE_NOTES : FRESH_NOTES;
}

// `read` are the types that the renderer's commands take from it.
static bool open_input(Renderer *renderer, Feed *feed, Supply *supply, MidiTypes read)
{
    const Source *source = feed->source;
    if (!open_recorder(renderer, feed, supply)) {
        return false;
    }
    Recorder *recorder = feed->recorder;
    recorder->copies = !source->file;
    recorder->stale_after = source->file ? 0 : stale_after(renderer->limits.notes);
    recorder->verbatim = renderer->compiled->list.plain;
    recorder->only = recorder->verbatim ? renderer->compiled->list.commands : NULL;
    if (!source->live) {
        return open_file(renderer, feed, read);
    }
    Input *input = &renderer->inputs[source - renderer->compiled->catalogue.inputs];
    input->recorder = recorder;
    input->thru = renderer->pools.thru = feeds_are_thru(renderer);
    return true;
}

static bool open_phrase(Renderer *renderer, const Phrase *phrase, Supply *supply)
{
    renderer->pools.work->done += 2 * phrase->count * WORK_TASK;
    supply->tape = ARENA_NEW(&renderer->arena, Tape, 1);
    return supply->tape && tape_init_phrase(supply->tape, &renderer->arena, phrase);
}

static bool open_stage(Renderer *renderer, Feed *feed, Supply *supply, bool *overflow)
{
    feed->stages = stage_pool_new((size_t)(feed - renderer->feeds), &renderer->stages, overflow);
    if (feed->stages) {
        *supply = feed->source->plan->follows ? (Supply){NULL, feed->stages}
                                              : (Supply){stage_pool_tape(feed->stages), NULL};
    }
    return feed->stages != NULL;
}

static bool open_stage_ahead(Renderer *renderer, const RenderOptions *options, Feed *feed,
                             Supply *supply, bool *overflow)
{
    Renderer *own = open_recorder(renderer, feed, supply)
                        ? renderer_make(renderer->compiled, options, feed->source, overflow)
                        : NULL;
    feed->ahead =
        own ? stage_ahead_new(own, (size_t)(feed - renderer->feeds), feed->recorder) : NULL;
    return feed->ahead != NULL;
}

static void add_types(const CommandList *list, MidiTypes *read)
{
    for (size_t i = 0; i < list->count; i++) {
        read[list->commands[i].source_index] |= list->commands[i].types | TYPE_BIT(TYPE_END);
    }
}

// For each source, the types that the renderer's commands take from it. NULL when memory runs out.
static const MidiTypes *types_read(Renderer *renderer, size_t ahead)
{
    const Catalogue *catalogue = &renderer->compiled->catalogue;
    MidiTypes *read = ARENA_NEW(&renderer->arena, MidiTypes, catalogue->source_count);
    for (size_t i = 0; read && i < catalogue->source_count; i++) {
        if (catalogue->sources[i]->plan && i != ahead) {
            add_types(&catalogue->sources[i]->plan->list, read);
        }
    }
    if (read && !renderer->only_stage) {
        add_types(&renderer->compiled->list, read);
    }
    return read;
}

bool feeds_open(Renderer *renderer, const RenderOptions *options, Supply *supplies, bool *overflow)
{
    const Catalogue *catalogue = &renderer->compiled->catalogue;
    const size_t ahead =
        renderer->only_stage ? SIZE_MAX : stage_to_run_ahead(renderer->compiled, options);
    const MidiTypes *read = types_read(renderer, ahead);
    bool done = read != NULL;
    for (size_t i = 0; done && i < catalogue->source_count; i++) {
        const Source *source = catalogue->sources[i];
        Feed *feed = &renderer->feeds[i];
        *feed = (Feed){source, .renderer = renderer};
        if (i == ahead) {
            done = open_stage_ahead(renderer, options, feed, &supplies[i], overflow);
        } else if (source->kind == SOURCE_STAGE) {
            done = open_stage(renderer, feed, &supplies[i], overflow);
        } else if (read[i] && source->kind == SOURCE_PHRASE) {
            done = open_phrase(renderer, &source->phrase, &supplies[i]);
        } else if (read[i]) {
            done = open_input(renderer, feed, &supplies[i], read[i]);
        }
    }
    return done;
}

void feeds_close(Renderer *renderer)
{
    for (size_t i = 0; renderer->feeds && i < renderer->compiled->catalogue.source_count; i++) {
        smf_merge_free(renderer->feeds[i].merge);
        stage_ahead_free(renderer->feeds[i].ahead);
        if (renderer->feeds[i].stages) {
            stage_pool_free(renderer->feeds[i].stages);
        }
    }
}

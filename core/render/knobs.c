// The renderer's part in the knobs that follow the player: see core/formula/knob_values.h.
#include "core/render/playback.h"
#include "core/render/state.h"

// A knob remembers one move for so many events that the tapes do.
enum { EVENTS_A_MOVE = 16, FEWEST_MOVES = 4096 };

static size_t room_for_moves(const Renderer *renderer)
{
    size_t room = FEWEST_MOVES;
    while (room < renderer->limits.history / EVENTS_A_MOVE) {
        room *= 2;
    }
    return renderer->inputs_open > 0 || !renderer->limits.grows ? room : 0;
}

static bool list_origins(Renderer *renderer)
{
    const Catalogue *catalogue = &renderer->compiled->catalogue;
    Origin *items = ARENA_NEW(&renderer->arena, Origin, catalogue->source_count);
    size_t count = 0;
    for (size_t i = 0; items && i < catalogue->source_count; i++) {
        const Source *source = catalogue->sources[i];
        if (source->kind <= SOURCE_FILE) {
            items[count++] =
                (Origin){source->kind == SOURCE_INPUT ? source->name : NULL, source->first_track,
                         source->file ? (uint16_t)source->file->track_count : 1};
        }
    }
    renderer->pools.origins = (Origins){items, count};
    return items != NULL;
}

// Of the piece, for a tick of an input.
static int64_t knob_time(const Renderer *renderer, size_t input, int64_t tick)
{
    const Catalogue *catalogue = &renderer->compiled->catalogue;
    return time_map_at(&renderer->inputs[input].fine, tick) -
           (catalogue->inputs[input].live ? time_held(catalogue_lead_ticks(catalogue)) : 0);
}

void knobs_hear(Renderer *renderer, const MidiEvent *event)
{
    if (event->status < MIDI_CONTROL && !renderer->knobs_hear_notes) {
        return;
    }
    knob_values_hear(renderer->pools.knobs, event,
                     renderer->compiled->catalogue.inputs[event->port].name,
                     knob_time(renderer, event->port, event->time));
}

void knobs_lose_input(Renderer *renderer, size_t input, int64_t tick)
{
    knob_values_let_go(renderer->pools.knobs, renderer->compiled->catalogue.inputs[input].name,
                       knob_time(renderer, input, tick));
}

int64_t knobs_time(const Renderer *renderer, int64_t time)
{
    const Ratio steps = renderer->resolution.steps;
    return time_held((Wide)time_max(time, 0) * FINE_TICKS * steps.den / steps.num -
                     catalogue_lead_ticks(&renderer->compiled->catalogue));
}

int64_t knobs_now(const Renderer *renderer)
{
    return renderer->started ? knobs_time(renderer, renderer->scheduler.now) : -TIME_FAR;
}

// The moves in files are all known from the start.
static bool read_files(Renderer *renderer)
{
    const Catalogue *catalogue = &renderer->compiled->catalogue;
    Playback *playback = playback_new(catalogue->inputs, catalogue->input_count);
    Work *work = renderer->pools.work;
    for (const MidiEvent *event = NULL;
         playback && !work_is_spent(work) && (event = playback_next(playback));) {
        knobs_hear(renderer, event);
        work->done += WORK_LOOK * catalogue->knob_count;
    }
    playback_free(playback);
    knob_values_reach(renderer->pools.knobs, TIME_FAR - 1);
    return playback && renderer->arena.failures == 0;
}

bool knobs_open(Renderer *renderer, PluginTempo tempo)
{
    const Catalogue *catalogue = &renderer->compiled->catalogue;
    uint64_t *losses = renderer->pools.losses.counts;
    if (catalogue->asks_origins && !list_origins(renderer)) {
        return false;
    }
    if (catalogue->knob_count == 0) {
        return true;
    }
    for (size_t i = 0; i < catalogue->knob_count; i++) {
        const KnobInput *input = catalogue->knobs[i];
        renderer->knobs_hear_notes |= input && knob_hears_notes(input);
        renderer->knobs_have_timers |= input && knob_has_timer(input);
    }
    const KnobOptions options = {catalogue->knobs,         catalogue->knob_count,
                                 room_for_moves(renderer), {tempo.beat, tempo.second},
                                 &losses[LOST_KNOB_MOVES], &losses[LOST_TO_ZERO]};
    renderer->pools.knobs = knob_values_new(&renderer->arena, &options);
    return renderer->pools.knobs && (renderer->inputs_open > 0 || read_files(renderer));
}

KnobValues *renderer_knobs(const Renderer *renderer)
{
    return renderer->pools.knobs;
}

#include "core/render/cues.h"

#include <string.h>

enum { NO_SCENE = -1 };

typedef struct {
    const Switch *rules;
    Tape *tape;
    int playing;
    // The last value of each cue's controller on each channel; the stop's is last.
    uint8_t (*values)[MIDI_CHANNELS];
} Listener;

struct Cues {
    const Catalogue *catalogue;
    Listener *listeners;
    int64_t lead_in;
    Work *work;
};

static void put(Listener *listener, int64_t time, int scene, int what)
{
    Tape *tape = listener->tape;
    if (tape->last->end > tape->last->begin) {
        time = time_max(time, tape->last->end[-1].time);
    }
    *tape_add(tape) =
        (Record){time, .kind = RECORD_STRAY, .data1 = (uint8_t)scene, .data2 = (uint8_t)what};
    listener->playing = what == CUE_START ? scene : NO_SCENE;
}

// Whoever waits for the tape reads it now, though what it says may be for later.
static void wake(Tape *tape)
{
    while (tape->waiting.first) {
        Voice *spawner = OWNER_OF(tape->waiting.first, Voice, waiting);
        voice_stop_waiting(spawner);
        agenda_hasten(&spawner->scheduler->agenda, &spawner->task, spawner->scheduler->now);
    }
}

Cues *cues_new(Arena *arena, const Catalogue *catalogue, Pools *pools)
{
    Cues *cues = ARENA_NEW(arena, Cues, 1);
    Listener *listeners = ARENA_NEW(arena, Listener, catalogue->switch_count);
    pools->cue_tapes = ARENA_NEW(arena, Tape, catalogue->switch_count);
    if (!cues || !listeners || !pools->cue_tapes) {
        return NULL;
    }
    *cues = (Cues){catalogue, listeners, time_held(catalogue_lead_ticks(catalogue)), pools->work};
    for (size_t i = 0; i < catalogue->switch_count; i++) {
        Listener *listener = &listeners[i];
        *listener = (Listener){catalogue->switches[i], &pools->cue_tapes[i], .values = NULL};
        listener->values = arena_array(arena, listener->rules->count + 1, MIDI_CHANNELS);
        if (!listener->values || !tape_init(listener->tape, arena, &pools->history, NULL)) {
            return NULL;
        }
    }
    cues_reset(cues);
    return cues;
}

void cues_reset(Cues *cues)
{
    for (size_t i = 0; i < cues->catalogue->switch_count; i++) {
        Listener *listener = &cues->listeners[i];
        memset(listener->values, 0, (listener->rules->count + 1) * MIDI_CHANNELS);
        tape_clear(listener->tape);
        listener->playing = NO_SCENE;
        if (listener->rules->exclusive) {
            put(listener, 0, 0, CUE_START);
        }
    }
}

static bool concerns(const Cue *cue, const Source *input, const MidiEvent *event)
{
    return cue && cue_concerns(cue, event) && (!cue->input || strcmp(cue->input, input->name) == 0);
}

static const Cue *cue_of(const Switch *rules, size_t index)
{
    return index < rules->count ? &rules->starts[index] : rules->stop;
}

bool cues_claim(const Cues *cues, size_t input, const MidiEvent *event)
{
    for (size_t i = 0; i < cues->catalogue->switch_count && !work_is_spent(cues->work); i++) {
        const Switch *rules = cues->listeners[i].rules;
        cues->work->done += WORK_LOOK * (rules->count + 1);
        for (size_t index = 0; index <= rules->count; index++) {
            if (concerns(cue_of(rules, index), &cues->catalogue->inputs[input], event)) {
                return true;
            }
        }
    }
    return false;
}

static int64_t on_grid(Ratio grid, int64_t time)
{
    const Wide step = (Wide)grid.num * FINE_TICKS;
    return step > 0 ? time_held(wide_ceil((Wide)time * grid.den, step) * step / grid.den) : time;
}

static void hear(Listener *listener, const Source *input, const MidiEvent *event, int64_t now)
{
    const Switch *rules = listener->rules;
    int start = NO_SCENE;
    bool stop = false;
    for (size_t index = rules->count + 1; index-- > 0;) {
        const Cue *cue = cue_of(rules, index);
        if (concerns(cue, input, event) && cue_fires(cue, event, listener->values[index])) {
            stop |= index == rules->count;
            // Scenes that share a cue take turns.
            const bool next = start <= listener->playing || (int)index > listener->playing;
            start = index < rules->count && next ? (int)index : start;
        }
    }
    // One cue for both is a toggle.
    start = stop && listener->playing != NO_SCENE ? NO_SCENE : start;
    if (start != NO_SCENE && ((rules->exclusive && start == listener->playing) ||
                              !history_admits(listener->tape->history))) {
        return;
    }
    const int64_t time = on_grid(rules->grid, now);
    if (listener->playing != NO_SCENE && (stop || (rules->exclusive && start != NO_SCENE))) {
        put(listener, time, listener->playing, CUE_STOP);
    }
    if (start != NO_SCENE) {
        put(listener, time, start, CUE_START);
    }
    wake(listener->tape);
}

bool cues_hear(Cues *cues, size_t input, const MidiEvent *event, int64_t now)
{
    const Source *source = &cues->catalogue->inputs[input];
    const bool claimed = cues_claim(cues, input, event);
    now = source->live ? time_max(now - cues->lead_in, 0) : now;
    for (size_t i = 0; i < cues->catalogue->switch_count; i++) {
        Listener *listener = &cues->listeners[i];
        if (listener->tape->known != TICK_ENDLESS) {
            listener->tape->known = now;
            if (claimed) {
                cues->work->done += WORK_LOOK * (listener->rules->count + 1);
                hear(listener, source, event, now);
            }
        }
    }
    return claimed;
}

void cues_stop_triggers(Cues *cues, int64_t now)
{
    for (size_t i = 0; i < cues->catalogue->switch_count; i++) {
        Listener *listener = &cues->listeners[i];
        if (!listener->rules->exclusive && listener->playing != NO_SCENE) {
            put(listener, time_max(now - cues->lead_in, 0), listener->playing, CUE_STOP);
            wake(listener->tape);
        }
    }
}

void cues_end(Cues *cues, bool stop)
{
    for (size_t i = 0; i < cues->catalogue->switch_count; i++) {
        Listener *listener = &cues->listeners[i];
        if (stop && listener->playing != NO_SCENE && listener->tape->known != TICK_ENDLESS) {
            put(listener, listener->tape->known, listener->playing, CUE_STOP);
        }
        listener->tape->known = TICK_ENDLESS;
        wake(listener->tape);
    }
}

static Listener *scene_group(const Cues *cues, size_t group)
{
    for (size_t i = 0; i < cues->catalogue->switch_count; i++) {
        if (cues->listeners[i].rules->exclusive && group-- == 0) {
            return &cues->listeners[i];
        }
    }
    return NULL;
}

int cues_scene(const Cues *cues, size_t group)
{
    const Listener *listener = scene_group(cues, group);
    return listener ? listener->playing : NO_SCENE;
}

void cues_set_scene(Cues *cues, size_t group, int scene, int64_t now, bool at_once)
{
    Listener *listener = scene_group(cues, group);
    if (!listener || (size_t)scene >= listener->rules->count || scene == listener->playing ||
        listener->tape->known == TICK_ENDLESS || !history_admits(listener->tape->history)) {
        return;
    }
    listener->tape->known = now = time_max(now - cues->lead_in, listener->tape->known);
    const int64_t time = at_once ? now : on_grid(listener->rules->grid, now);
    put(listener, time, listener->playing, CUE_STOP);
    put(listener, time, scene, CUE_START);
    wake(listener->tape);
}

void cues_adopt(Cues *cues, const Cues *older)
{
    size_t theirs = 0;
    for (size_t i = 0; i < cues->catalogue->switch_count; i++) {
        Listener *listener = &cues->listeners[i];
        if (!listener->rules->exclusive) {
            continue;
        }
        while (theirs < older->catalogue->switch_count &&
               !older->listeners[theirs].rules->exclusive) {
            theirs++;
        }
        const int scene =
            theirs < older->catalogue->switch_count ? older->listeners[theirs++].playing : 0;
        if (scene > 0 && (size_t)scene < listener->rules->count) {
            put(listener, 0, 0, CUE_STOP);
            put(listener, 0, scene, CUE_START);
        }
    }
}

Head cues_seek(Tape *tape, const Switch *cues, int64_t tick)
{
    Head head = tape_seek(tape, tick);
    // The scene that is playing by then goes on.
    head.at -= cues->exclusive && head.at > head.chunk->begin && head.at[-1].data2 == CUE_START;
    return head;
}

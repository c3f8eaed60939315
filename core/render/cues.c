#include "core/render/cues_state.h"

#include <string.h>

static void find_captures(Cues *cues, const CommandList *list)
{
    for (size_t i = 0; i < list->count; i++) {
        const Command *command = &list->commands[i];
        for (size_t k = 0; command->captured_by && k < cues->catalogue->switch_count; k++) {
            if (cues->catalogue->switches[k] == command->captured_by) {
                cues->listeners[k].captures[command->captured_in] = true;
            }
        }
    }
}

Cues *cues_new(Arena *arena, const Compiled *compiled, Pools *pools, PluginTempo tempo,
               bool counts_beats)
{
    const Catalogue *catalogue = &compiled->catalogue;
    const Switch **lingers = ARENA_NEW(arena, const Switch *, catalogue->switch_count + 1);
    Cues *cues = ARENA_NEW(arena, Cues, 1);
    Listener *listeners = ARENA_NEW(arena, Listener, catalogue->switch_count);
    pools->cue_tapes = ARENA_NEW(arena, Tape, catalogue->switch_count);
    if (!cues || !listeners || !lingers || !pools->cue_tapes) {
        return NULL;
    }
    *cues =
        (Cues){catalogue, listeners, pools->work, .counts_beats = counts_beats, .lingers = lingers};
    for (size_t i = 0; i < catalogue->input_count; i++) {
        cues->clock.live |= catalogue->inputs[i].live;
    }
    cues->lead_in = cues->clock.live ? time_held(catalogue_lead_ticks(catalogue)) : 0;
    for (size_t i = 0; i < catalogue->switch_count; i++) {
        const Switch *rules = catalogue->switches[i];
        listeners[i] = (Listener){{rules, &cues->clock, .tape = &pools->cue_tapes[i]},
                                  ARENA_NEW(arena, Button, switch_cue_count(rules)),
                                  .captures = ARENA_NEW(arena, bool, rules->count)};
        if (!listeners[i].buttons || !listeners[i].captures ||
            !tape_init(&pools->cue_tapes[i], arena, &pools->history, NULL)) {
            return NULL;
        }
    }
    find_captures(cues, &compiled->list);
    for (size_t i = 0; i < catalogue->source_count; i++) {
        if (catalogue->sources[i]->plan) {
            find_captures(cues, &catalogue->sources[i]->plan->list);
        }
    }
    cues_set_tempo(cues, tempo);
    cues_reset(cues);
    return cues;
}

void cues_reset(Cues *cues)
{
    cues->heard = 0;
    cues->due = TIME_FAR;
    cues->follows = false;
    cues->clock.bars.length = RATIO_ZERO;
    FOR_EACH_LISTENER(cues, listener)
    {
        memset(listener->buttons, 0, switch_cue_count(listener->scenes.rules) * sizeof(Button));
        switch_reset(&listener->scenes);
    }
}

void cues_set_tempo(Cues *cues, PluginTempo tempo)
{
    cues->clock.tempo = (CueTempo){tempo.beat, tempo.second};
}

void cues_set_bars(Cues *cues, SongBars bars)
{
    bars.line -= cues->lead_in;
    cues->clock.bars = bars;
}

static bool listens(const Cue *cue, const Source *input)
{
    return cue->status && (!cue->input || strcmp(cue->input, input->name) == 0);
}

bool cues_claim(const Cues *cues, size_t input, const MidiEvent *event)
{
    for (size_t i = 0; i < cues->catalogue->switch_count && !work_is_spent(cues->work); i++) {
        const Switch *rules = cues->catalogue->switches[i];
        cues->work->done += WORK_LOOK * (rules->count + 1);
        for (const Cue *cue = rules->cues; cue < rules->cues + switch_cue_count(rules); cue++) {
            if (cue_concerns(cue, event) && listens(cue, &cues->catalogue->inputs[input])) {
                return true;
            }
        }
    }
    return false;
}

// What the cues of one switch that fire together ask for.
typedef struct {
    int scene;
    bool stop;
} Choice;

// Give the cues in their order. Scenes that share one take turns.
static void choose(Choice *choice, const SwitchState *state, size_t cue)
{
    const int count = (int)state->rules->count;
    const int playing = state->chosen.scene;
    const int index = (int)cue;
    if (index == count + SWITCH_STOP) {
        choice->stop = true;
    } else if (index >= count && choice->scene == NO_SCENE) {
        const int step = playing + (index == count + SWITCH_NEXT ? 1 : -1);
        choice->scene = step < 0 ? count - 1 : step < count ? step : 0;
    } else if (index < count &&
               (choice->scene == NO_SCENE || (choice->scene <= playing && index > playing))) {
        choice->scene = index;
    }
}

// Something that happens to the buttons: a message, the loss of an input, or time alone.
typedef struct {
    const Source *input;
    const MidiEvent *event;
    int64_t time;
} Happening;

static bool fires(const Cues *cues, const Cue *cue, Button *button, const Happening *what)
{
    if (!what->input) {
        return cue_reach(cue, &button->state, what->time);
    }
    const uint8_t input = (uint8_t)(what->input - cues->catalogue->inputs);
    if (!what->event) {
        // A program stays chosen.
        const bool held = button->input == input && cue->status != MIDI_PROGRAM;
        cue_reach(cue, &button->state, what->time);
        return held && cue_let_go(cue, &button->state);
    }
    if (!listens(cue, what->input)) {
        return false;
    }
    button->input = cue_concerns(cue, what->event) ? input : button->input;
    return cue_hear(cue, &button->state, what->event, what->time, cues->clock.tempo);
}

void cues_find_due(Cues *cues)
{
    cues->due = TIME_FAR;
    FOR_EACH_LISTENER(cues, listener)
    {
        const Switch *rules = listener->scenes.rules;
        for (size_t i = 0; i < switch_cue_count(rules); i++) {
            cues->due = time_min(cues->due, cue_due(&rules->cues[i], &listener->buttons[i].state));
        }
    }
}

// Spawners within a scene that has ended wait for cues of their own, which may never come. They end
// when they are woken.
void cues_wake(Cues *cues)
{
    FOR_EACH_LISTENER(cues, listener)
    {
        switch_wake(&listener->scenes);
    }
}

static void happen(Cues *cues, Happening what)
{
    bool acted = false;
    FOR_EACH_LISTENER(cues, listener)
    {
        const Switch *rules = listener->scenes.rules;
        Choice choice = {NO_SCENE, false};
        cues->work->done += WORK_LOOK * (rules->count + 1);
        for (size_t i = 0; i < switch_cue_count(rules); i++) {
            if (fires(cues, &rules->cues[i], &listener->buttons[i], &what)) {
                choose(&choice, &listener->scenes, i);
            }
        }
        if (!cues->follows && (choice.stop || choice.scene != NO_SCENE)) {
            switch_cue(&listener->scenes, choice.scene, choice.stop, what.time);
            acted = true;
        }
    }
    if (acted) {
        cues_wake(cues);
    }
    cues_find_due(cues);
}

int64_t cues_due(const Cues *cues)
{
    return time_held((Wide)cues->due + cues->lead_in);
}

void cues_reach(Cues *cues, int64_t now)
{
    now = time_max(now - cues->lead_in, cues->heard);
    while (cues->due <= now && cues->due < TIME_FAR && !work_is_spent(cues->work)) {
        happen(cues, (Happening){.time = cues->due});
    }
    if (now > cues->heard) {
        cues->heard = now;
        FOR_EACH_LISTENER(cues, listener)
        {
            switch_reach(&listener->scenes, now);
        }
    }
}

// A length in the other unit than the program's goes by the tempo of the first input, as a
// transform's does.
static void follow_tempo(Cues *cues, const MidiEvent *event)
{
    CueTempo *tempo = &cues->clock.tempo;
    const double seconds = (double)time_max(midi_conductor_value(event), 1) / 1e6;
    if (cues->counts_beats) {
        tempo->second = (int64_t)((double)tempo->beat / seconds + 0.5);
    } else {
        tempo->beat = (int64_t)((double)tempo->second * seconds + 0.5);
    }
}

bool cues_hear(Cues *cues, size_t input, const MidiEvent *event, int64_t now)
{
    const Source *source = &cues->catalogue->inputs[input];
    const bool claimed = cues_claim(cues, input, event);
    const int kind = event->status & 0xF0;
    const bool may_let_go =
        kind == MIDI_PROGRAM || (kind == MIDI_CONTROL && event->data1 >= CC_SOUND_OFF);
    cues_reach(cues, now);
    if ((claimed || may_let_go) && !work_is_spent(cues->work)) {
        happen(cues, (Happening){source, event, cues->heard});
    } else if (event->status == MIDI_META && input == 0 && source->keeps_tempo &&
               midi_type(event) == TYPE_TEMPO) {
        follow_tempo(cues, event);
    }
    return claimed;
}

void cues_lose_input(Cues *cues, size_t input, int64_t now)
{
    cues_reach(cues, now);
    happen(cues, (Happening){&cues->catalogue->inputs[input], .time = cues->heard});
}

void cues_stop_triggers(Cues *cues, int64_t now)
{
    cues_reach(cues, now);
    FOR_EACH_LISTENER(cues, listener)
    {
        if (!listener->scenes.rules->exclusive) {
            switch_stop(&listener->scenes, cues->heard);
            memset(listener->buttons, 0, switch_cue_count(listener->scenes.rules) * sizeof(Button));
        }
    }
    cues_find_due(cues);
}

void cues_end(Cues *cues, bool stop)
{
    FOR_EACH_LISTENER(cues, listener)
    {
        if (stop) {
            switch_stop(&listener->scenes, cues->heard);
        }
        switch_end(&listener->scenes);
    }
}

const SwitchState *cues_switch(const Cues *cues, size_t index)
{
    return &cues->listeners[index].scenes;
}

Listener *cues_group(const Cues *cues, size_t group)
{
    FOR_EACH_LISTENER(cues, listener)
    {
        if (listener->scenes.rules->exclusive && group-- == 0) {
            return listener;
        }
    }
    return NULL;
}

int cues_scene(const Cues *cues, size_t group)
{
    const Listener *listener = cues_group(cues, group);
    return listener ? listener->scenes.chosen.scene : NO_SCENE;
}

void cues_set_scene(Cues *cues, size_t group, int scene, int64_t now, bool at_once)
{
    Listener *listener = cues_group(cues, group);
    if (!listener || (size_t)scene >= listener->scenes.rules->count) {
        return;
    }
    cues_reach(cues, now);
    if (at_once) {
        switch_start(&listener->scenes, scene, cues->heard);
    } else {
        switch_cue(&listener->scenes, scene, false, cues->heard);
    }
    cues_wake(cues);
}

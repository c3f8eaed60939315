// What the cues of one renderer take over from those of another.
#include "core/render/cues_state.h"

#include <string.h>

static int scene_named(const Switch *rules, const char *name)
{
    for (size_t i = 0; name && rules->names && i < rules->count; i++) {
        if (strcmp(rules->names[i], name) == 0) {
            return (int)i;
        }
    }
    return NO_SCENE;
}

static const char *name_of(const Switch *rules, int scene)
{
    return rules->names && scene != NO_SCENE ? rules->names[scene] : NULL;
}

// The scene of the same name, or else in the same place, or else the first.
static int same_scene(const Switch *rules, const Switch *older, int scene)
{
    const int named = scene_named(rules, name_of(older, scene));
    return named != NO_SCENE ? named : scene >= 0 && (size_t)scene < rules->count ? scene : 0;
}

static bool has_chosen_name(const Switch *rules, const Listener *older)
{
    return older &&
           scene_named(rules, name_of(older->scenes.rules, older->scenes.chosen.scene)) != NO_SCENE;
}

// The group in the same place, unless an edit has moved it and its scene's name tells where from.
static const SwitchState *same_group(const Switch *rules, size_t group, const Cues *older)
{
    const Listener *found = cues_group(older, group);
    FOR_EACH_LISTENER(older, listener)
    {
        if (rules->names && !has_chosen_name(rules, found) && has_chosen_name(rules, listener)) {
            found = listener;
        }
    }
    return found ? &found->scenes : NULL;
}

static const SceneStart *playing(const SwitchState *state, int64_t now)
{
    return state->chosen.since > now ? &state->before : &state->chosen;
}

// When the scene would have begun for the successor, for its loops to keep their phase. It is
// negative if there is no room for that.
static int64_t start_in_phase(const SceneStart *start, const Handover *handover)
{
    const int64_t age = handover->from - start->since;
    if (start->since == 0) {
        return 0;
    }
    return handover->to - (age > handover->to && handover->period ? age % handover->period : age);
}

bool cues_keep_phase(const Cues *older, const Handover *handover)
{
    bool kept = true;
    FOR_EACH_LISTENER(older, listener)
    {
        kept &= !listener->scenes.rules->exclusive ||
                start_in_phase(playing(&listener->scenes, handover->from), handover) >= 0;
    }
    return kept;
}

static void adopt_scene(SwitchState *state, const SwitchState *older, const Handover *handover)
{
    const int chosen = same_scene(state->rules, older->rules, older->chosen.scene);
    if (handover->kind == HANDOVER_RESUME) {
        switch_join(state, chosen, handover->to);
    } else if (handover->kind == HANDOVER_RELOAD && handover->same_base) {
        const SceneStart *present = playing(older, handover->from);
        switch_begin_with(state,
                          (SceneStart){same_scene(state->rules, older->rules, present->scene),
                                       time_max(start_in_phase(present, handover), 0)});
        const SceneStart first = state->chosen;
        switch_start(state, chosen, handover->to + (older->chosen.since - handover->from));
        state->before = first;
    } else {
        switch_begin_with(state, (SceneStart){chosen, 0});
    }
}

// The song's triggered tiles are silent in a pause, and a cue there may still stop them.
static void adopt_trigger(SwitchState *state, const SwitchState *older, const Handover *handover)
{
    if (handover->kind == HANDOVER_PAUSE) {
        state->chosen.scene = older->chosen.scene;
    } else if (older->was_stopped) {
        switch_stop(state, handover->to);
    }
}

static bool is_same_button(const Cue *a, const Cue *b)
{
    return a->status == b->status && a->number == b->number && a->channels == b->channels &&
           (a->input && b->input ? strcmp(a->input, b->input) == 0 : a->input == b->input);
}

// A press whose length is measured otherwise now counts as a long one that has been answered.
static void adopt_button(Cues *cues, const Cue *cue, Button button, const Handover *handover)
{
    FOR_EACH_LISTENER(cues, listener)
    {
        const Switch *rules = listener->scenes.rules;
        for (size_t i = 0; i < switch_cue_count(rules); i++) {
            const Cue *own = &rules->cues[i];
            CueState *state = &listener->buttons[i].state;
            const bool alike = handover->same_base && own->gesture == cue->gesture &&
                               own->length == cue->length && own->in_seconds == cue->in_seconds;
            if (is_same_button(own, cue) && (alike || !state->down)) {
                listener->buttons[i] = button;
                state->is_long |= !alike;
                state->long_at =
                    alike ? time_held((Wide)state->long_at - handover->from + handover->to) : 0;
            }
        }
    }
}

void cues_adopt(Cues *cues, const Cues *older, const Handover *handover)
{
    const bool pauses = handover->kind == HANDOVER_PAUSE || handover->kind == HANDOVER_RESUME;
    size_t group = 0;
    FOR_EACH_LISTENER(cues, listener)
    {
        SwitchState *state = &listener->scenes;
        const SwitchState *twin = pauses ? &older->listeners[listener - cues->listeners].scenes
                                  : state->rules->exclusive
                                      ? same_group(state->rules, group++, older)
                                      : NULL;
        if (twin && !state->rules->buttons) {
            (state->rules->exclusive ? adopt_scene : adopt_trigger)(state, twin, handover);
        }
        memset(listener->buttons, 0, switch_cue_count(state->rules) * sizeof(Button));
    }
    FOR_EACH_LISTENER(older, listener)
    {
        const Switch *rules = listener->scenes.rules;
        for (size_t i = 0; i < switch_cue_count(rules); i++) {
            if (listener->buttons[i].state.down) {
                adopt_button(cues, &rules->cues[i], listener->buttons[i], handover);
            }
        }
    }
    cues_find_due(cues);
}

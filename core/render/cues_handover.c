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
static const Listener *same_group(const Switch *rules, size_t group, const Cues *older)
{
    const Listener *found = cues_group(older, group);
    FOR_EACH_LISTENER(older, listener)
    {
        if (rules->names && !has_chosen_name(rules, found) && has_chosen_name(rules, listener)) {
            found = listener;
        }
    }
    return found;
}

static bool is_same_button(const Cue *a, const Cue *b)
{
    return a->status == b->status && a->number == b->number && a->channels == b->channels &&
           (a->input && b->input ? strcmp(a->input, b->input) == 0 : a->input == b->input);
}

// Both are calls of `scenes`, or both of `when` with one cue.
static bool are_alike(const Switch *a, const Switch *b)
{
    return !a->buttons && !b->buttons && a->exclusive == b->exclusive &&
           (a->exclusive ||
            (is_same_button(a->cues, b->cues) && a->cues->gesture == b->cues->gesture));
}

// What stands for one of its switches in another program, or NULL.
static const Listener *twin_of(const Cues *cues, const Listener *own, const Cues *other)
{
    const Switch *rules = own->scenes.rules;
    size_t place = 0;
    if (!other || rules->buttons) {
        return NULL;
    }
    for (const Listener *before = cues->listeners; before < own; before++) {
        place += are_alike(before->scenes.rules, rules);
    }
    if (rules->exclusive) {
        return same_group(rules, place, other);
    }
    FOR_EACH_LISTENER(other, listener)
    {
        if (are_alike(listener->scenes.rules, rules) && place-- == 0) {
            return listener;
        }
    }
    return NULL;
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
    } else if (handover->kind == HANDOVER_RELOAD && handover->same_base) {
        switch_adopt_starts(state, older, handover->from, handover->to - handover->from);
    }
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

void cues_adopt_stops(Cues *cues, const Cues *stand_in, int64_t now)
{
    FOR_EACH_LISTENER(cues, listener)
    {
        const SwitchState *twin = &stand_in->listeners[listener - cues->listeners].scenes;
        if (!twin->rules->exclusive && !twin->rules->buttons && twin->was_stopped) {
            switch_stop(&listener->scenes, time_max(now - cues->lead_in, cues->heard));
        }
    }
}

void cues_adopt(Cues *cues, const Cues *older, const Handover *handover)
{
    const bool pauses = handover->kind == HANDOVER_PAUSE || handover->kind == HANDOVER_RESUME;
    const Handover of_cues = {handover->kind, handover->from - older->lead_in,
                              handover->to - cues->lead_in, handover->same_base, handover->period};
    FOR_EACH_LISTENER(cues, listener)
    {
        SwitchState *state = &listener->scenes;
        const Listener *twin =
            pauses ? &older->listeners[listener - cues->listeners] : twin_of(cues, listener, older);
        if (twin && state->rules->exclusive) {
            adopt_scene(state, &twin->scenes, handover);
        } else if (twin && !state->rules->buttons) {
            adopt_trigger(state, &twin->scenes, &of_cues);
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

// ---- Captured loops, which linger in the older one ----

// The scene whose loops go on under the successor, or NO_SCENE. That must still capture there.
static int lingering_scene(const Listener *own, const Listener *twin, int64_t now)
{
    const SwitchState *state = &own->scenes;
    const int scene = state->rules->exclusive         ? playing(state, now)->scene
                      : switch_is_running(state, now) ? 0
                                                      : NO_SCENE;
    const bool goes_on = twin && scene != NO_SCENE && own->captures[scene] &&
                         twin->captures[same_scene(twin->scenes.rules, state->rules, scene)];
    return goes_on ? scene : NO_SCENE;
}

bool cues_need_past(const Cues *cues, const Cues *older, int64_t now)
{
    bool needs = false;
    now -= older->lead_in;
    FOR_EACH_LISTENER(older, listener)
    {
        const Listener *twin = twin_of(older, listener, cues);
        needs |= listener->scenes.rules->exclusive
                     ? lingering_scene(listener, twin, now) != NO_SCENE
                     : twin && switch_is_running(&listener->scenes, now);
    }
    return needs;
}

const Switch *const *cues_linger(Cues *cues, const Cues *successor, int64_t now)
{
    size_t count = 0;
    FOR_EACH_LISTENER(cues, listener)
    {
        listener->captured =
            lingering_scene(listener, twin_of(cues, listener, successor), now - cues->lead_in);
        if (listener->captured != NO_SCENE) {
            cues->lingers[count++] = listener->scenes.rules;
        }
    }
    cues->lingers[count] = NULL;
    cues->captures_end = 0;
    cues->follows = count > 0;
    return count > 0 ? cues->lingers : NULL;
}

// Its own scene for the one that its twin has chosen, or NO_SCENE if that is new.
static int scene_for(const SwitchState *state, const SwitchState *twin)
{
    const int own = state->chosen.scene;
    if (own != NO_SCENE && same_scene(twin->rules, state->rules, own) == twin->chosen.scene) {
        return own;
    }
    const int named = scene_named(state->rules, name_of(twin->rules, twin->chosen.scene));
    const int scene = named != NO_SCENE ? named : twin->chosen.scene;
    return scene >= 0 && (size_t)scene < state->rules->count &&
                   same_scene(twin->rules, state->rules, scene) == twin->chosen.scene
               ? scene
               : NO_SCENE;
}

// What a switch should be playing, and since when in the leader's time.
static SceneStart wanted_of(const Cues *cues, const Listener *own, const Cues *leader)
{
    const SwitchState *state = &own->scenes;
    const Listener *twin = twin_of(cues, own, leader);
    const bool is_edited_out =
        own->captured != NO_SCENE &&
        !(twin && twin->captures[same_scene(twin->scenes.rules, state->rules, own->captured)]);
    if (is_edited_out) {
        return (SceneStart){NO_SCENE, 0};
    }
    if (twin && state->rules->exclusive) {
        return (SceneStart){scene_for(state, &twin->scenes), twin->scenes.chosen.since};
    }
    return twin && twin->scenes.was_stopped ? (SceneStart){NO_SCENE, twin->scenes.stopped_at}
                                            : state->chosen;
}

bool cues_are_behind(const Cues *cues, const Cues *leader)
{
    bool behind = false;
    FOR_EACH_LISTENER(cues, listener)
    {
        const int scene = listener->scenes.chosen.scene;
        behind |= wanted_of(cues, listener, leader).scene != scene ||
                  (listener->captured != NO_SCENE && listener->captured != scene);
    }
    return behind;
}

void cues_follow(Cues *cues, const Cues *leader, const Handover *handover)
{
    cues_reach(cues, handover->to);
    FOR_EACH_LISTENER(cues, listener)
    {
        SwitchState *state = &listener->scenes;
        const SceneStart wanted = wanted_of(cues, listener, leader);
        const bool waits = leader && handover->kind == HANDOVER_RELOAD && handover->same_base;
        const int64_t time =
            cues->heard +
            (waits ? time_max(wanted.since + leader->lead_in - handover->from, 0) : 0);
        if (wanted.scene != state->chosen.scene && wanted.scene == NO_SCENE) {
            switch_stop(state, time);
        } else if (wanted.scene != state->chosen.scene) {
            switch_start(state, wanted.scene, time);
        }
        if (listener->captured != NO_SCENE && listener->captured != state->chosen.scene) {
            const int64_t end = wanted.scene == NO_SCENE ? state->stopped_at : state->chosen.since;
            cues->captures_end = time_max(cues->captures_end, end);
            listener->captured = NO_SCENE;
        }
    }
    cues_wake(cues);
}

int64_t cues_linger_until(const Cues *cues)
{
    FOR_EACH_LISTENER(cues, listener)
    {
        if (listener->captured != NO_SCENE) {
            return TIME_FAR;
        }
    }
    return time_max(cues->captures_end, cues->heard) + cues->lead_in;
}

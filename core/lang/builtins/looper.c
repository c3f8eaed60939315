// The looper. See core/looper/looper.h for what it does.
#include "core/tile/looper.h"
#include "core/lang/builtins/cues.h"

#include <string.h>

static bool share_button(const Cue *a, const Cue *b)
{
    return a->status == b->status && a->number == b->number && a->channels & b->channels &&
           (!a->input || !b->input || strcmp(a->input, b->input) == 0);
}

static bool come_together(const Cue *a, const Cue *b)
{
    return share_button(a, b) && a->gesture == b->gesture && a->length == b->length &&
           a->in_seconds == b->in_seconds;
}

static bool run_looper(Call *call)
{
    LooperRules *rules = ARENA_NEW(call->arena, LooperRules, 1);
    Cue *cues = ARENA_NEW(call->arena, Cue, BUTTON_COUNT + SWITCH_CUES);
    if (!rules || !cues) {
        return call_no_memory(call);
    }
    const Value on = call->arguments[1 + BUTTON_COUNT].value;
    *rules = (LooperRules){
        .cues = {.cues = cues,
                 .grid = on.number,
                 .bars = on.units == IN_BARS ? ratio_div(on.number, call->world->bar) : RATIO_ZERO,
                 .buttons = true},
        .place = call_user_place(call, call->place)};
    const Parameter *parameters = call->builtin->parameters + 1;
    for (LooperButton button = 0; button < BUTTON_COUNT; button++) {
        const Argument *argument = &call->arguments[1 + button];
        if (!argument->given) {
            continue;
        }
        const Cue *cue = argument->value.data;
        for (size_t i = 0; i < rules->cues.count; i++) {
            if (come_together(&cues[i], cue)) {
                return call_fail(call, argument->place,
                                 "`%s` and `%s` are the same cue: give each its own, or share a "
                                 "button with short and long",
                                 parameters[rules->buttons[i]].name, parameters[button].name);
            }
        }
        rules->hold_undoes |= button == BUTTON_UNDO && share_button(cues, cue) &&
                              cues->gesture == GESTURE_PRESS && cue->gesture == GESTURE_LONG;
        rules->buttons[rules->cues.count] = button;
        cues[rules->cues.count++] = *cue;
    }
    return give_tile(call, tile_looper(call->arena, tile_at(call, 0), rules));
}

static const Builtin builtins[] = {
    BUILTIN("looper", run_looper,
            PARAMETERS(NEEDS("x", a_midi_tile), NEEDS("cue", a_cue), MAY("undo", a_cue, NO_DEFAULT),
                       MAY("stop", a_cue, NO_DEFAULT), MAY("clear", a_cue, NO_DEFAULT),
                       MAY("on", a_length, "0")),
            "The loops alone: a press records `x`, the next plays it round, and each further pair "
            "adds a layer.",
            "input + input.looper(pedal(67), undo: pedal(66), on: 1bar)"),
    {0},
};

const Topic looper_topic = {"Looper", .builtins = builtins};

// Cues made of other cues, and the click.
#include "core/lang/builtins/cues.h"
#include "core/lang/evaluator.h"

static const Type a_press_length = {&kind_duration, .keeps_unit = true, .sign = SIGN_POSITIVE};

static bool give_gesture(Call *call, Gesture gesture)
{
    Cue *cue = ARENA_NEW(call->arena, Cue, 1);
    if (!cue) {
        return call_no_memory(call);
    }
    *cue = *cue_at(call, 0);
    if (gesture == GESTURE_RELEASE && cue->gesture == GESTURE_LONG) {
        gesture = GESTURE_LONG_RELEASE;
    } else if (cue->gesture != GESTURE_PRESS) {
        return call_fail(call, call->arguments[0].place,
                         "%s needs a cue that is pressed and let go: give it key, pedal or program",
                         call->builtin->name);
    } else if (gesture != GESTURE_RELEASE) {
        cue->length = cue_length(call, 1, &cue->in_seconds);
    }
    cue->gesture = gesture;
    call->result = (Value){&kind_cue, .data = cue};
    return true;
}

static bool run_release(Call *call)
{
    return give_gesture(call, GESTURE_RELEASE);
}

static bool run_short(Call *call)
{
    return give_gesture(call, GESTURE_SHORT);
}

static bool run_long(Call *call)
{
    return give_gesture(call, GESTURE_LONG);
}

static bool run_click(Call *call)
{
    enum { HIGH_BLOCK = 76, LOW_BLOCK = 77, STRONG = 127, WEAK = 90, PARTS = 4 };
    const World *world = call->world;
    const int64_t count =
        world->bar_count ? world->bar_count : ratio_div(world->bar, world->beat).num;
    if (!call_spend(call, (size_t)count)) {
        return false;
    }
    PhraseNote *notes = ARENA_NEW(call->arena, PhraseNote, (size_t)count);
    if (!notes) {
        return call_no_memory(call);
    }
    for (int64_t i = 0; i < count; i++) {
        notes[i] = (PhraseNote){i * PARTS, i * PARTS + 1, i ? LOW_BLOCK : HIGH_BLOCK,
                                i ? WEAK : STRONG, MIDI_DRUM_CHANNEL};
    }
    call->evaluator->counts_bars = call->evaluator->names_beats = true;
    const Phrase phrase = {notes, (size_t)count, ratio_div(world->bar, ratio_int(count * PARTS))};
    return give_tile(call, tile_phrase(call->arena, phrase, world->bar));
}

static const Builtin builtins[] = {
    BUILTIN("release", run_release, PARAMETERS(NEEDS("cue", a_cue)),
            "A cue: that key, pedal or long press is let go, or that program gives way to another.",
            "input.when(key(36), x => notes(\"c4 d4\").loop(), until: release(key(36)))"),
    BUILTIN("short", run_short, PARAMETERS(NEEDS("cue", a_cue), NEEDS("d", a_press_length)),
            "A cue: it is let go less than `d` after its press.",
            "input.when(short(pedal(80), 400ms), x => tumbao)"),
    BUILTIN("long", run_long, PARAMETERS(NEEDS("cue", a_cue), NEEDS("d", a_press_length)),
            "A cue: it has been down for `d`.",
            "input.when(short(pedal(80), 1s), x => waltz.loop(), until: long(pedal(80), 1s))"),
    BUILTIN("click", run_click, NULL,
            "One bar of a metronome: a wood block on each count of the metre, the first higher.",
            "input + click.repeat(4)"),
    {0},
};

const Topic gestures_topic = {"Presses and the click", .builtins = builtins};

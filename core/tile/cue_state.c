#include "core/tile/cue_state.h"

static int64_t long_after(const Cue *cue, int64_t now, CueTempo tempo)
{
    const double length = cue->length * (double)(cue->in_seconds ? tempo.second : tempo.beat) + 0.5;
    const int64_t far = CUE_NEVER / 2;
    return length >= (double)far || now >= far ? CUE_NEVER
                                               : now + (length < 1 ? 1 : (int64_t)length);
}

// Whether a message on one of the cue's channels, which is no press, leaves it up there.
static bool lifts(const Cue *cue, const MidiEvent *event)
{
    const int kind = event->status & 0xF0;
    if (cue->status == MIDI_PROGRAM) {
        return kind == MIDI_PROGRAM;
    }
    if (cue->status == MIDI_NOTE_ON) {
        return kind == MIDI_CONTROL ? midi_ends_notes(event->data1)
                                    : midi_is_note_off(event) && event->data1 == cue->number;
    }
    return kind == MIDI_CONTROL &&
           (event->data1 == cue->number ? event->data2 < CUE_PRESSED
                                        : event->data1 == CC_RESET && midi_is_pedal(cue->number));
}

static bool fires_at_release(const Cue *cue, bool was_long)
{
    return cue->gesture == GESTURE_RELEASE ||
           cue->gesture == (was_long ? GESTURE_LONG_RELEASE : GESTURE_SHORT);
}

bool cue_hear(const Cue *cue, CueState *state, const MidiEvent *event, int64_t now, CueTempo tempo)
{
    const int channel = event->status & 0x0F;
    const uint16_t bit = (uint16_t)(1U << channel);
    if (event->status >= MIDI_SYSEX || !(cue->channels & bit)) {
        return false;
    }
    if (cue_concerns(cue, event) && cue_fires(cue, event, state->values)) {
        // A press that is already long stays so until it ends.
        state->is_long &= state->down != 0;
        state->long_at = state->is_long ? state->long_at : long_after(cue, now, tempo);
        state->down |= bit;
        return cue->gesture == GESTURE_PRESS;
    }
    if (!(state->down & bit) || !lifts(cue, event)) {
        return false;
    }
    state->values[channel] = 0;
    state->down &= (uint16_t)~bit;
    return !state->down && fires_at_release(cue, now >= state->long_at);
}

int64_t cue_due(const Cue *cue, const CueState *state)
{
    return cue->gesture == GESTURE_LONG && state->down && !state->is_long ? state->long_at
                                                                          : CUE_NEVER;
}

bool cue_reach(const Cue *cue, CueState *state, int64_t now)
{
    const bool comes = state->down && !state->is_long && state->long_at <= now &&
                       state->long_at < CUE_NEVER && cue->gesture >= GESTURE_LONG;
    state->is_long |= comes;
    return comes && cue->gesture == GESTURE_LONG;
}

bool cue_let_go(const Cue *cue, CueState *state)
{
    const bool fires =
        state->down && cue->gesture != GESTURE_SHORT && fires_at_release(cue, state->is_long);
    *state = (CueState){0};
    return fires;
}

bool cue_is_down(const Cue *cue, const CueState *state)
{
    return state->down &&
           (cue->gesture == GESTURE_PRESS || (cue->gesture == GESTURE_LONG && state->is_long));
}

#include "core/engine/dials.h"

void dials_follow(Dials *dials, const MidiEvent *event)
{
    const int channel = event->status & 0x0F;
    if ((event->status & 0xF0) != MIDI_CONTROL || midi_ends_notes(event->data1)) {
        return;
    }
    dials->each[event->data1][channel] = (Dial){++dials->moves, event->port, event->data2};
    // A reset lifts the pedals, and no release would follow one that was pressed again.
    for (uint8_t pedal = CC_SUSTAIN; event->data1 == CC_RESET && pedal <= CC_HOLD; pedal++) {
        if (midi_is_pedal(pedal)) {
            dials->each[pedal][channel].value = 0;
        }
    }
}

// The one of `channels` that was moved last, or -1.
static int latest(const Dial dials[MIDI_CHANNELS], unsigned channels)
{
    int found = -1;
    for (int channel = 0; channel < MIDI_CHANNELS; channel++) {
        if (channels >> channel & 1 && dials[channel].move > (found < 0 ? 0 : dials[found].move)) {
            found = channel;
        }
    }
    return found;
}

// In the order of their moves, as one knob may listen to several channels.
static void replay(const Dials *dials, const Act *act, MidiEvent event, unsigned channels)
{
    const Dial *row = dials->each[event.data1];
    int order[MIDI_CHANNELS];
    int count = 0;
    for (int channel = 0; (channel = latest(row, channels)) >= 0; channels &= ~(1U << channel)) {
        order[count++] = channel;
    }
    while (count-- > 0) {
        event.port = row[order[count]].input;
        event.status = (uint8_t)(MIDI_CONTROL | order[count]);
        event.data2 = row[order[count]].value;
        renderer_push(act->member.renderer, &event);
    }
}

void dials_replay(const Dials *dials, const Act *act, int64_t stamp)
{
    const Catalogue *catalogue = &act->program->compiled.catalogue;
    unsigned wanted[MIDI_KEYS] = {0};
    for (size_t i = 0; i < catalogue->source_count; i++) {
        const StagePlan *plan = catalogue->sources[i]->plan;
        for (size_t link = 0; plan && link < plan->stage_count; link++) {
            for (size_t k = 0; k < plan->stages[link]->knob_count; k++) {
                const Knob *knob = &plan->stages[link]->knobs[k];
                const int channel = latest(dials->each[knob->controller], knob->channels);
                wanted[knob->controller] |= channel < 0 ? 0 : 1U << channel;
            }
        }
    }
    for (int controller = 0; controller < MIDI_KEYS; controller++) {
        if (wanted[controller]) {
            replay(dials, act, (MidiEvent){stamp, .data1 = (uint8_t)controller},
                   wanted[controller]);
        }
    }
}

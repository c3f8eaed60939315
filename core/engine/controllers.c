#include "core/engine/controllers.h"

static void put(Controllers *controllers, int controller, int channel, ControllerMove move)
{
    atomic_store_explicit(&controllers->last[controller][channel],
                          move.order << 16 | (uint64_t)move.input << 8 | move.value,
                          memory_order_relaxed);
}

ControllerMove controllers_last(const Controllers *controllers, int controller, int channel)
{
    const uint64_t word =
        atomic_load_explicit(&controllers->last[controller][channel], memory_order_relaxed);
    return (ControllerMove){word >> 16, (uint8_t)(word >> 8), (uint8_t)word};
}

void controllers_follow(Controllers *controllers, const MidiEvent *event)
{
    const int channel = event->status & 0x0F;
    if ((event->status & 0xF0) != MIDI_CONTROL || midi_ends_notes(event->data1)) {
        return;
    }
    put(controllers, event->data1, channel,
        (ControllerMove){++controllers->moves, event->port, event->data2});
    // A reset lifts the pedals, and no release would follow one that was pressed again.
    for (uint8_t pedal = CC_SUSTAIN; event->data1 == CC_RESET && pedal <= CC_HOLD; pedal++) {
        if (midi_is_pedal(pedal)) {
            ControllerMove move = controllers_last(controllers, pedal, channel);
            move.value = 0;
            put(controllers, pedal, channel, move);
        }
    }
}

void controllers_clear(Controllers *controllers)
{
    for (int i = 0; i < MIDI_KEYS * MIDI_CHANNELS; i++) {
        put(controllers, i / MIDI_CHANNELS, i % MIDI_CHANNELS, (ControllerMove){0});
    }
}

// The one of `channels` on which the controller was moved last, or -1.
static int latest(const Controllers *controllers, int controller, unsigned channels)
{
    int found = -1;
    uint64_t order = 0;
    for (int channel = 0; channel < MIDI_CHANNELS; channel++) {
        const ControllerMove move = controllers_last(controllers, controller, channel);
        if (channels >> channel & 1 && move.order > order) {
            found = channel;
            order = move.order;
        }
    }
    return found;
}

// In the order of their moves, as one knob may listen to several channels.
static void replay(const Controllers *controllers, const ProgramInstance *instance, MidiEvent event,
                   unsigned channels)
{
    int order[MIDI_CHANNELS];
    int count = 0;
    for (int channel = 0; (channel = latest(controllers, event.data1, channels)) >= 0;
         channels &= ~(1U << channel)) {
        order[count++] = channel;
    }
    while (count-- > 0) {
        const ControllerMove move = controllers_last(controllers, event.data1, order[count]);
        event.port = instance->inputs[move.input];
        event.status = (uint8_t)(MIDI_CONTROL | order[count]);
        event.data2 = move.value;
        if (event.port != NO_INPUT) {
            renderer_push(instance->renderer, &event);
        }
    }
}

void controllers_replay(const Controllers *controllers, const ProgramInstance *instance,
                        int64_t stamp)
{
    const Catalogue *catalogue = &instance->program->compiled.catalogue;
    unsigned wanted[MIDI_KEYS] = {0};
    for (size_t i = 0; i < catalogue->source_count; i++) {
        const StagePlan *plan = catalogue->sources[i]->plan;
        for (size_t link = 0; plan && link < plan->stage_count; link++) {
            for (size_t k = 0; k < plan->stages[link]->knob_count; k++) {
                const Knob *knob = &plan->stages[link]->knobs[k];
                const int channel = latest(controllers, knob->controller, knob->channels);
                wanted[knob->controller] |= channel < 0 ? 0 : 1U << channel;
            }
        }
    }
    for (int controller = 0; controller < MIDI_KEYS; controller++) {
        if (wanted[controller]) {
            replay(controllers, instance, (MidiEvent){stamp, .data1 = (uint8_t)controller},
                   wanted[controller]);
        }
    }
}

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

// Its order is 0 if there is none.
static ControllerMove last_heard(const Controllers *controllers, const ProgramInstance *instance,
                                 const KnobInput *input, MidiEvent *event)
{
    ControllerMove found = {0};
    const uint8_t controller =
        input->kind == KNOB_CONTROLLER ? (uint8_t)input->what.items->number : input->cue.number;
    for (int channel = 0; channel < MIDI_CHANNELS; channel++) {
        const ControllerMove move = controllers_last(controllers, controller, channel);
        const MidiEvent message = {
            .status = (uint8_t)(MIDI_CONTROL | channel), .data1 = controller, .data2 = move.value};
        const uint8_t own = instance->inputs[move.input];
        if (move.order > found.order &&
            knob_hears(input, &message,
                       own == NO_INPUT ? NULL : instance->program->inputs[own].name)) {
            found = move;
            *event = message;
        }
    }
    return found;
}

void controllers_give(const Controllers *controllers, const ProgramInstance *instance,
                      int64_t stamp, bool anew)
{
    const Catalogue *catalogue = &instance->program->compiled.catalogue;
    KnobValues *values = renderer_knobs(instance->renderer);
    for (size_t i = 0; i < catalogue->knob_count; i++) {
        const KnobInput *input = catalogue->knobs[i];
        const bool turns = input && input->kind == KNOB_CONTROLLER;
        double value = 0;
        if (!input || !(turns || input->cue.status == MIDI_CONTROL) ||
            (knob_values_latest(values, i, &value) && !(anew && turns))) {
            continue;
        }
        MidiEvent event = {0};
        const ControllerMove move = last_heard(controllers, instance, input, &event);
        if (turns && (move.order > 0 || anew)) {
            renderer_set_knob(instance->renderer, input, move.order > 0 ? move.value : NOT_MOVED,
                              stamp);
        } else if (move.order > 0 && !anew && stamp == 0) {
            knob_values_assume(values, input, &event);
        }
    }
}

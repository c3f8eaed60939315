// What the engine does with its inputs: clock goes round the instances, and the rest to them all.
#include "core/engine/state.h"

static void tell_heard(const Engine *engine, const MidiEvent *event)
{
    if (engine->options.host.heard) {
        engine->options.host.heard(engine->options.host.context, event);
    }
}

static void note_release(void *context, const MidiEvent *event)
{
    Engine *engine = context;
    controllers_follow(&engine->controllers, event);
    instrument_receive(&engine->inputs, event);
    tell_heard(engine, event);
}

void input_let_go(Engine *engine, size_t input)
{
    held_keys_let_go(&engine->held[input], (MidiEvent){engine->now, .port = (uint8_t)input},
                     note_release, engine);
    FOR_EACH_INSTANCE (engine, instance) {
        if (instance->inputs[input] != NO_INPUT) {
            instance->older_keys[instance->inputs[input]] = engine->held[input].down;
        }
    }
}

void input_panic(Engine *engine)
{
    static const uint8_t controllers[] = {CC_NOTES_OFF, CC_SUSTAIN, CC_SOSTENUTO, CC_SOFT, CC_HOLD};
    const uint64_t outputs = UINT64_MAX >> (PORT_LIMIT - engine->options.outputs);
    loops_settle(engine);
    loops_panic(engine);
    swap_silence(engine, true);
    for (int channel = 0; channel < MIDI_CHANNELS; channel++) {
        for (size_t i = 0; i < sizeof controllers; i++) {
            instances_send(engine, outputs,
                           (MidiEvent){engine->now, .status = (uint8_t)(MIDI_CONTROL | channel),
                                       .data1 = controllers[i]});
        }
    }
    mixer_flush(engine->merger.mixer);
}

typedef struct {
    const ProgramInstance *instance;
    int64_t stamp;
    bool (*wanted)(const MidiEvent *message);
} Restating;

static void restate_message(void *context, const MidiEvent *message)
{
    const Restating *restating = context;
    MidiEvent own = *message;
    own.port = restating->instance->inputs[message->port];
    own.time = restating->stamp;
    if (own.port != NO_INPUT && restating->wanted(message)) {
        renderer_restate(restating->instance->renderer, &own);
    }
}

static void restate(Engine *engine, const Instrument *settings, Restating restating)
{
    restating.stamp = instances_stamp(engine, restating.instance);
    for (size_t input = 0; input < engine->options.inputs; input++) {
        instrument_send_all(settings, (uint8_t)input, (Sender){restate_message, &restating});
    }
}

static bool is_held(const MidiEvent *message)
{
    const int kind = message->status & 0xF0;
    return kind == MIDI_BEND
               ? (message->data2 << 7 | message->data1) != MIDI_BEND_CENTRE
               : kind == MIDI_CONTROL && midi_is_pedal(message->data1) && message->data2 > 0;
}

void input_restate_held(Engine *engine, ProgramInstance *instance)
{
    restate(engine, &engine->inputs, (Restating){instance, .wanted = is_held});
}

// Any other controller may be a button or an encoder, for which once more is not the same.
static bool makes_sound(const MidiEvent *message)
{
    const int kind = message->status & 0xF0;
    const int number = message->data1;
    return kind == MIDI_PROGRAM ||
           (kind == MIDI_CONTROL &&
            (number <= 2 || number == 7 || number == 10 || number == 11 || number == 32 ||
             (number >= 71 && number <= 79) || (number >= 91 && number <= 95)));
}

void input_restate_sounds(Engine *engine, ProgramInstance *instance, const Instrument *settings)
{
    restate(engine, settings, (Restating){instance, .wanted = makes_sound});
}

// It goes round the renderers, so that it leaves at once even while they wait or change places.
// An output that has our own clock gets no second one.
static void pass_clock(Engine *engine, const MidiEvent *event)
{
    const CommandList *list = &engine->current->program->compiled.list;
    uint64_t outputs = 0;
    for (size_t i = 0; i < list->output_count; i++) {
        outputs |= (list_system_outputs(list, event) >> i & 1) << engine->current->output.ports[i];
    }
    if (event->status == MIDI_SONG_POSITION ||
        (event->status >= MIDI_CLOCK && event->status <= MIDI_STOP)) {
        outputs &= ~engine->options.clock_outputs;
    }
    instances_play(engine, engine->now);
    instances_send(engine, outputs, *event);
    mixer_flush(engine->merger.mixer);
}

// The tick of an instance's input for what it is given now. A file's is `own`.
static int64_t input_tick(Engine *engine, const ProgramInstance *instance, uint8_t input,
                          int64_t own)
{
    const int64_t stamp = instances_stamp(engine, instance);
    return instance->program->inputs[input].file ? own : stamp;
}

static void overhear(Engine *engine, const MidiEvent *event)
{
    const ProgramInstance *instance = engine->current;
    MidiEvent own = *event;
    own.port = instance->inputs[event->port];
    if (own.port != NO_INPUT && instance->program->compiled.catalogue.heard_system) {
        own.time = input_tick(engine, instance, own.port, event->time);
        renderer_overhear(instance->renderer, &own);
    }
}

// What an older instance may be waiting for.
static bool is_for_older(const Engine *engine, const MidiEvent *event)
{
    const uint8_t input = engine->current->inputs[event->port];
    const int kind = event->status & 0xF0;
    if (midi_is_note_on(event)) {
        return false;
    }
    if (kind == MIDI_NOTE_ON || kind == MIDI_NOTE_OFF || kind == MIDI_KEY_PRESSURE) {
        return input == NO_INPUT ||
               engine->current->older_keys[input].notes[event->status & 0x0F][event->data1] > 0;
    }
    return kind == MIDI_BEND ||
           (kind == MIDI_CONTROL && (midi_is_pedal(event->data1) || midi_ends_notes(event->data1) ||
                                     event->data1 == CC_RESET));
}

static void push(Engine *engine, const MidiEvent *event)
{
    HeldKeys *held = &engine->held[event->port];
    // At one instant an older instance plays first, which must not change the order of the input.
    // Nothing else is worth playing for: an arpeggio would take its step with half of a chord.
    if (engine->current && engine->instance_count > 1) {
        const bool for_older = is_for_older(engine, event);
        if (for_older && engine->leads) {
            instances_play(engine, engine->now);
        }
        engine->leads |= !for_older || (event->status & 0xF0) > MIDI_KEY_PRESSURE;
    }
    FOR_EACH_INSTANCE (engine, instance) {
        MidiEvent own = *event;
        own.port = instance->inputs[event->port];
        // A cue that is down is handed over, and so its release must follow it.
        if (own.port != NO_INPUT &&
            (!held_keys_is_older(held, &instance->older_keys[own.port], event) ||
             renderer_is_cue(instance->renderer, &own))) {
            own.time = input_tick(engine, instance, own.port, event->time);
            renderer_push(instance->renderer, &own);
        }
    }
    held_keys_follow(held, event);
    controllers_follow(&engine->controllers, event);
    instrument_receive(&engine->inputs, event);
}

void engine_hear(Engine *engine, int64_t time, const MidiEvent *event)
{
    if (!sync_reach_input(engine, time) || buttons_hear(engine, event)) {
        return;
    }
    MidiEvent heard = *event;
    heard.time = engine->now;
    if (midi_is_note_on(event) && engine->state == TRANSPORT_WAITING) {
        transport_roll(engine, rate_at_bpm(engine->options.bpm));
    }
    tell_heard(engine, &heard);
    // Instances side by side would each pass the clock on, and a file's goes with its track.
    if (event->status <= MIDI_SYSEX || engine->options.counts_steps ||
        midi_type(event) != TYPE_CLOCK) {
        if (engine->state == TRANSPORT_STOPPED) {
            pause_hear(engine, event);
        }
        push(engine, event);
    } else if (engine->current) {
        pass_clock(engine, &heard);
        overhear(engine, event);
        if (engine->options.sync == SYNC_CLOCK) {
            sync_hear_clock(engine, event);
        }
    }
}

void engine_lose_input(Engine *engine, size_t input, int64_t now)
{
    if (!engine_reach(engine, now)) {
        return;
    }
    buttons_lose_input(engine, input);
    input_let_go(engine, input);
    FOR_EACH_INSTANCE (engine, instance) {
        if (instance->inputs[input] != NO_INPUT) {
            renderer_lose_input(instance->renderer, instance->inputs[input],
                                instances_stamp(engine, instance));
        }
    }
}

void engine_end_input(Engine *engine, size_t input, int64_t now, int64_t tick)
{
    if (!engine_reach(engine, now)) {
        return;
    }
    engine->ended_inputs |= (uint64_t)1 << input;
    FOR_EACH_INSTANCE (engine, instance) {
        const uint8_t own = instance->inputs[input];
        if (own != NO_INPUT) {
            renderer_end_input(instance->renderer, own, input_tick(engine, instance, own, tick));
        }
    }
}

// Instances that come and go on their own, as the boxes of a score do.
#include "core/engine/state.h"

enum { INPUT_LEVERS = 1 << 13 };

// A mixer with no output, which can send its settings again.
struct InputSettings {
    Merger merger;
    Holder holders[PORT_LIMIT];
    const ProgramInstance *listener; // While they are sent.
};

static bool tell_listener(void *context, const MidiEvent *events, size_t count)
{
    const InputSettings *settings = context;
    for (size_t i = 0; settings->listener && i < count; i++) {
        MidiEvent event = events[i];
        event.time = 0;
        renderer_push(settings->listener->renderer, &event);
    }
    return true;
}

InputSettings *input_settings_new(Arena *arena, size_t inputs)
{
    InputSettings *settings = ARENA_NEW(arena, InputSettings, 1);
    const MixerOptions options = {.ports = inputs, .buses = 1, .sink = {tell_listener, settings}};
    return settings && merger_init(&settings->merger, arena, options, INPUT_LEVERS) ? settings
                                                                                    : NULL;
}

void input_settings_follow(InputSettings *settings, const MidiEvent *event)
{
    if (midi_has_channel(event->status) && (event->status & 0xF0) > MIDI_KEY_PRESSURE) {
        mixer_control(settings->merger.mixer, &settings->holders[event->port], event->status & 0x0F,
                      event->word, SETTING_NONE);
    }
}

void input_settings_let_go(InputSettings *settings, size_t input)
{
    mixer_let_go(settings->merger.mixer, &settings->holders[input]);
}

void engine_join(Engine *engine, ProgramInstance *instance, int64_t now)
{
    if (!engine_reach(engine, now)) {
        return;
    }
    instance->output.opens_quietly = true;
    instances_add(engine, instance,
                  timeline_tick(instances_timeline(engine, instance), engine->now));
    Mixer *mixer = engine->settings->merger.mixer;
    mixer_flush(mixer);
    engine->settings->listener = instance;
    for (size_t input = 0; input < engine->options.inputs; input++) {
        mixer_resend(mixer, (uint8_t)input);
    }
    mixer_flush(mixer);
    engine->settings->listener = NULL;
}

void engine_leave(Engine *engine, ProgramInstance *instance, int64_t now)
{
    if (engine_reach(engine, now) && instance->playing) {
        instances_remove(engine, instance);
    }
}

// The tempo, metre and key that a window opens in.
#include "core/render/scheduler.h"

static const uint32_t conductor_defaults[CONDUCTOR_TYPES] = {MIDI_DEFAULT_TEMPO, 0x04021808, 0};

void mixer_conduct(Mixer *mixer, const Command *command, MidiType type, SmfChange change)
{
    uint8_t bytes[4];
    MidiEvent event = midi_conductor_event(type, change.value, bytes);
    event.track = (uint16_t)(command->source->first_track + change.track);
    event.port = command->port;
    mixer_note_conductor(mixer, type, change.value);
    mixer_send(mixer, &event);
}

void voice_send_conductor(Voice *voice, MidiType type, int64_t tick)
{
    const Command *command = voice->bound->command;
    Mixer *mixer = voice->scheduler->mixer;
    const bool conducts = command_conducts(command, type);
    // Music in no key may as well stay in that of what came before.
    if (!conducts && (type == TYPE_KEY || !(command->assumes & TYPE_BIT(type)))) {
        return;
    }
    SmfChange change = {.value =
                            type == TYPE_TEMPO ? command->source->pace : conductor_defaults[type]};
    // Backwards, nothing lies beyond a source's start, so what it opens with stays in force.
    tick = command->scale < 0 ? time_max(tick, 0) : tick;
    const bool set = conducts && source_change_at(command->source, type, tick, &change);
    change.value = command_conductor_value(command, type, change.value);
    if (mixer->has_conductor[type]
            ? mixer->conductor[type] != change.value
            : set || (type == TYPE_TEMPO && change.value != MIDI_DEFAULT_TEMPO)) {
        mixer_conduct(mixer, command, type, change);
    }
}

void voice_chase_conductor(Voice *voice, int64_t tick)
{
    const Command *command = voice->bound->command;
    for (MidiType type = TYPE_TEMPO; command->source->file && type <= TYPE_KEY; type++) {
        SmfChange change;
        const bool comes_now = command->scale > 0 && command_conducts(command, type) &&
                               source_change_at(command->source, type, tick, &change) &&
                               change.tick == tick;
        if (!comes_now) {
            voice_send_conductor(voice, type, tick - 1);
        }
    }
}

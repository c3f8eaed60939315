#include "core/program/direct_tracks.h"

enum { BUS_LIMIT = 16 };

uint8_t direct_key(const Command *command, const Lane *lane, uint8_t key)
{
    const int pitch = lane_pitch(lane, key);
    if (!lane->kept || key < lane->low || key > lane->high || command->gain.value == 0) {
        return KEY_UNKEPT;
    }
    return pitch < 0 || pitch >= MIDI_KEYS ? KEY_OFF_KEYBOARD : (uint8_t)pitch;
}

void direct_velocities(const Command *command, const Lane *lane, uint8_t velocities[MIDI_KEYS])
{
    (void)lane;
    const uint64_t gain = gain_fixed(command->gain);
    velocities[0] = 0;
    for (uint8_t velocity = 1; velocity < MIDI_KEYS; velocity++) {
        velocities[velocity] = gain_velocity(gain, velocity);
    }
}

bool direct_plan(Direct *direct, SmfOutput *output, Resolution resolution)
{
    const Program *program = output->program;
    const CommandList *list = &program->compiled.list;
    const Command *command = list->commands;
    Rate rate;
    if (!list->verbatim || program->options.live || command->source->tempo ||
        resolution.truncates || command->maps || program->compiled.catalogue.switch_count > 0 ||
        command->source->file->bus_count > BUS_LIMIT || !rate_of(resolution, command->den, &rate)) {
        return false;
    }
    for (int i = 0; i < MIDI_CHANNELS; i++) {
        const Lane *lane = &command->lanes[i];
        if (lane->kept && (lane->channel != i || lane->drone)) {
            return false;
        }
    }
    const TimeMap time_map = time_map_of(rate, 0, 0, command->scale);
    *direct = (Direct){command, output, time_map, time_map.whole != 1 || time_map.part != 0};
    if ((Wide)command->source->file->length * (time_map.whole + time_map.parts) >= TIME_FAR) {
        return false;
    }
    // Where ticks run together, the order among tracks can matter.
    return time_map.whole > 0 || command->source->file->track_count == 1;
}

bool direct_render(const Direct *direct, Arena *arena, Losses *losses)
{
    return direct_by_track(direct, arena, losses);
}

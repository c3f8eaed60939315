#include "core/program/direct_tracks.h"

enum { BUS_LIMIT = 16 };

uint8_t direct_key(const Command *command, const Lane *lane, uint8_t key)
{
    const int pitch = lane_pitch(lane, key);
    if (!lane->kept || key < lane->low || key > lane->high || command->gain.value == 0) {
        return MAP_DROPS;
    }
    return pitch < 0 || pitch >= MIDI_KEYS ? MAP_OFF_KEYBOARD
           : lane->map                     ? lane->map->keys[pitch]
                                           : (uint8_t)pitch;
}

void direct_velocities(const Command *command, const Lane *lane, uint8_t velocities[MIDI_KEYS])
{
    const uint64_t gain = gain_fixed(command->gain);
    velocities[0] = 0;
    for (uint8_t velocity = 1; velocity < MIDI_KEYS; velocity++) {
        const uint8_t gained = gain_velocity(gain, velocity);
        velocities[velocity] = lane->map ? lane->map->velocities[gained] : gained;
    }
}

// Whether each off can be changed with no thought of its on, and no two notes come to meet.
static bool keeps_notes_apart(const Command *command, int channel)
{
    const Lane *lane = &command->lanes[channel];
    if (!lane->kept || lane->channel != channel || lane->drone || !lane->map) {
        return !lane->kept || (lane->channel == channel && !lane->drone);
    }
    uint8_t velocities[MIDI_KEYS];
    bool taken[UINT8_MAX + 1] = {0};
    direct_velocities(command, lane, velocities);
    for (uint8_t i = 0; i < MIDI_KEYS; i++) {
        const uint8_t key = direct_key(command, lane, i);
        if ((key < MIDI_KEYS && taken[key]) || (i > 0 && velocities[i] == 0)) {
            return false;
        }
        taken[key] = true;
    }
    return !lane->map->call;
}

bool direct_plan(Direct *direct, SmfOutput *output, Resolution resolution)
{
    const Program *program = output->program;
    const CommandList *list = &program->compiled.list;
    const Command *command = list->commands;
    Rate rate;
    if (!list->verbatim || program->options.live || command->source->tempo ||
        resolution.truncates || command->drum_lanes != command->lanes ||
        program->compiled.catalogue.switch_count > 0 ||
        command->source->file->bus_count > BUS_LIMIT || !rate_of(resolution, command->den, &rate)) {
        return false;
    }
    for (int i = 0; i < MIDI_CHANNELS; i++) {
        if (!keeps_notes_apart(command, i)) {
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

#include "core/program/direct_parts.h"

#include <string.h>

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

static bool lanes_agree(const Lane *a, const Lane *b)
{
    return a->kept == b->kept && a->shift == b->shift && a->low == b->low && a->high == b->high &&
           a->drone == b->drone && a->map == b->map;
}

void direct_tables(const Command *command, NoteTables tables[MIDI_CHANNELS])
{
    const uint64_t gain = gain_fixed(command->gain);
    for (int channel = 0; channel < MIDI_CHANNELS; channel++) {
        const Lane *lane = &command->lanes[channel];
        if (channel > 0 && lanes_agree(lane - 1, lane)) {
            tables[channel] = tables[channel - 1];
            continue;
        }
        for (int i = 0; i < MIDI_KEYS; i++) {
            const uint8_t gained = gain_velocity(gain, (uint8_t)i);
            tables[channel].keys[i] = direct_key(command, lane, (uint8_t)i);
            tables[channel].velocities[i] = lane->map ? lane->map->velocities[gained] : gained;
        }
        tables[channel].velocities[0] = 0;
    }
}

// Whether each off can be changed with no thought of its on, and no two notes come to meet.
static bool keeps_notes_apart(const NoteTables *tables)
{
    bool taken[UINT8_MAX + 1] = {0};
    bool drops_some = false;
    bool keeps_some = false;
    for (int i = 0; i < MIDI_KEYS; i++) {
        const uint8_t key = tables->keys[i];
        if (key < MIDI_KEYS && taken[key]) {
            return false;
        }
        taken[key] = true;
        keeps_some |= key != MAP_DROPS;
        drops_some |= i > 0 && tables->velocities[i] == 0;
    }
    return !(keeps_some && drops_some);
}

static bool mixes_notes(const Command *command)
{
    NoteTables tables[MIDI_CHANNELS];
    direct_tables(command, tables);
    for (int i = 0; i < MIDI_CHANNELS; i++) {
        const bool known = i > 0 && memcmp(&tables[i - 1], &tables[i], sizeof *tables) == 0;
        if (!known && !keeps_notes_apart(&tables[i])) {
            return true;
        }
    }
    return false;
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
    // The renderer would add the tempo that the file only assumes.
    if (command->speed != 1 && !smf_change_at(&command->source->file->changes[TYPE_TEMPO], 0)) {
        return false;
    }
    for (int i = 0; i < MIDI_CHANNELS; i++) {
        const Lane *lane = &command->lanes[i];
        if (lane->kept && (lane->channel != i || (lane->map && lane->map->call))) {
            return false;
        }
    }
    const TimeMap time_map = time_map_of(rate, 0, 0, command->scale);
    *direct = (Direct){command, output, time_map, time_map.whole != 1 || time_map.part != 0,
                       mixes_notes(command)};
    if ((Wide)command->source->file->length * (time_map.whole + time_map.parts) >= TIME_FAR) {
        return false;
    }
    // Where ticks run together, the order among tracks can matter.
    return time_map.whole > 0 || command->source->file->track_count == 1;
}

bool direct_render(const Direct *direct, Arena *arena, Losses *losses)
{
    return (direct->mixes ? direct_mixed : direct_by_track)(direct, arena, losses);
}

// What the parts of the short cut share. See direct.h.
#ifndef TUILE_CORE_PROGRAM_DIRECT_PARTS_H
#define TUILE_CORE_PROGRAM_DIRECT_PARTS_H

#include "core/program/direct.h"

// What the command does to the notes of one channel.
typedef struct {
    uint8_t keys[MIDI_KEYS];       // A pitch, MAP_DROPS or MAP_OFF_KEYBOARD.
    uint8_t velocities[MIDI_KEYS]; // Of a note-on. 0 drops the note.
} NoteTables;

// direct.c

uint8_t direct_key(const Command *command, const Lane *lane, uint8_t key);
void direct_tables(const Command *command, NoteTables tables[MIDI_CHANNELS]);

// As time_map_at(), for a map that direct_plan() has found not to overflow.
static inline int64_t time_map_near(const TimeMap *map, int64_t tick)
{
    const uint64_t ticks = (uint64_t)tick;
    return (int64_t)(ticks * map->whole + (ticks * map->part + map->carry) / map->parts);
}

// direct_controls.c

typedef struct PedalMove PedalMove;

// The last move of each pedal that one thread has seen, by bus, channel and kind.
typedef struct {
    PedalMove *moves;
    size_t count;
    uint32_t seen;
} Pedals;

// False when memory runs out.
bool pedals_init(Pedals *pedals, Arena *arena, const Smf *file);

// Adds what another thread has seen.
void pedals_join(Pedals *pedals, const Pedals *other);

// Lifts those that are down at the end of the file, and returns how many.
size_t pedals_lift(const Pedals *pedals, const Direct *direct);

// For an event that the command takes, and that is no note-on or off. It may come to borrow
// `bytes`. False if it is left out.
bool direct_change(const Direct *direct, Pedals *pedals, MidiType type, MidiEvent *event,
                   uint8_t bytes[4]);

// Whether direct_change() would leave all channel messages of that status and first data byte as
// they are, and need not see them.
bool direct_passes(const Direct *direct, uint8_t status, uint8_t data1);

// direct_tracks.c and direct_mixed.c. False when memory runs out.

bool direct_by_track(const Direct *direct, Arena *arena, Losses *losses);
bool direct_mixed(const Direct *direct, Arena *arena, Losses *losses);

#endif

// What the parts of the short cut share. See direct.h.
#ifndef TUILE_CORE_PROGRAM_DIRECT_TRACKS_H
#define TUILE_CORE_PROGRAM_DIRECT_TRACKS_H

#include "core/program/direct.h"

// Where the lane sends a key of the source: a pitch, MAP_DROPS or MAP_OFF_KEYBOARD.
uint8_t direct_key(const Command *command, const Lane *lane, uint8_t key);

// What it makes of each velocity of a note-on. 0 drops the note.
void direct_velocities(const Command *command, const Lane *lane, uint8_t velocities[MIDI_KEYS]);

// False when memory runs out.
bool direct_by_track(const Direct *direct, Arena *arena, Losses *losses);

#endif

// Maps: transforms that need no state and no time, and so become part of a command.
//
// Those of the key alone, or of the velocity alone, are asked once for every value. What they say
// composes into tables, with the transpositions, filters and gains among them.
#ifndef TUILE_CORE_TRANSFORM_MAP_H
#define TUILE_CORE_TRANSFORM_MAP_H

#include "core/transform/stage.h"
#include "midi/event.h"

// For a key: its note is left out, or lost for a pitch outside 0 to 127.
enum { MAP_DROPS = 0xFE, MAP_OFF_KEYBOARD = 0xFF };

// For an off or aftertouch that has no note. Only maps of the key alone act on it.
enum { MAP_NO_VELOCITY = 0 };

typedef struct NoteMap NoteMap;
struct NoteMap {
    uint8_t keys[MIDI_KEYS];
    uint8_t velocities[MIDI_KEYS]; // 0 leaves the note out.

    // After the tables, a map of both may be called. It sees `channel`, and `next` follows it.
    const Stage *call;
    const NoteMap *next;
    uint8_t channel;
};

// A note-on as a map sees it.
typedef struct {
    uint8_t key;
    uint8_t velocity;
} KeyStrike;

// What the stage declares: TUILE_NO_MAP, TUILE_MAPS_KEYS and so on.
uint32_t map_kind(const Stage *stage);

// [real-time] What a map makes of one note-on. A note that is left out has the key MAP_DROPS.
KeyStrike map_call(const Stage *stage, uint8_t channel, bool drum, KeyStrike strike);

// [real-time] The same through tables and calls.
KeyStrike map_apply(const NoteMap *map, bool drum, KeyStrike strike);

#endif

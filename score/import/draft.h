// Events gathered in any order, then written as a MIDI file.
#ifndef TUILE_SCORE_IMPORT_DRAFT_H
#define TUILE_SCORE_IMPORT_DRAFT_H

#include "base/system/disk.h"
#include "midi/event.h"

enum { DRAFT_DIVISION = 960 };

typedef struct {
    MidiEvent event; // Its time is in ticks. Its bytes last as long as the arena.
    size_t order;
} Drafted;

// Ready for use once it has an arena. A lack of memory is remembered, and draft_finish() tells.
typedef struct {
    Arena *arena;
    Drafted *items;
    size_t count;
    bool failed;
} Draft;

void draft_add(Draft *draft, MidiEvent event);

// The bytes are copied.
void draft_meta(Draft *draft, uint16_t track, int64_t tick, uint8_t type, const void *bytes,
                size_t size);

// A tempo, metre or key.
void draft_conductor(Draft *draft, int64_t tick, MidiType type, uint32_t value);

bool draft_finish(Draft *draft, size_t track_count, Bytes *file, const Report *report);

#endif

// Events in the order that they were written, made into a file.
#ifndef TUILE_MIDI_TEXT_ASSEMBLE_H
#define TUILE_MIDI_TEXT_ASSEMBLE_H

#include "base/report.h"
#include "midi/file/smf.h"

typedef struct {
    MidiEvent event;
    uint32_t offset; // Of its line in the text.
    bool goes_first; // The end of a `note` precedes whatever else is written for its tick.
} ListedEvent;

typedef struct {
    const Text *text;
    int format;
    uint16_t division;
    ListedEvent *entries;
    size_t count;
} EventList;

// Sorts the entries. The file's bytes are in the arena. NULL after an error.
Smf *event_list_assemble(Arena *arena, EventList *list, const Report *report);

#endif

// One line of event text that holds an event.
#ifndef TUILE_MIDI_TEXT_LINE_H
#define TUILE_MIDI_TEXT_LINE_H

#include "midi/text/timing.h"

// Both from 1.
typedef struct {
    int track;
    int channel;
} Address;

typedef struct {
    WrittenTime time;
    MidiEvent event;    // Its time is not set.
    bool is_note;       // A note-on that brings its own note-off,
    WrittenTime length; // this much later.
} EventLine;

// address: { "track" NUMBER | "channel" NUMBER }
bool scan_address(Scanner *scanner, Address *address);

// event: TIME address WORD values address
// The event's bytes go to `bytes`, which has room for as many as the line has characters.
bool scan_event(Scanner *scanner, Address address, uint8_t *bytes, EventLine *line);

#endif

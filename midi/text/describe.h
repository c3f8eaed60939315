// One event in words, such as `on c4 100 channel 2`, as event text reads them.
#ifndef TUILE_MIDI_TEXT_DESCRIBE_H
#define TUILE_MIDI_TEXT_DESCRIBE_H

#include "midi/event.h"

// Room for any event's words, less four bytes for each of its `bytes`.
enum { EVENT_WORDS_SIZE = 64 };

// Leaves out the time and the track. The words are UTF-8 with no control character; if they do not
// fit, they end in "...". `size` is at least EVENT_WORDS_SIZE. Returns `text`.
const char *event_describe(const MidiEvent *event, char *text, size_t size);

#endif

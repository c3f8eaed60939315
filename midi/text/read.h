// Event text, as `tuile dump` prints it or as a person writes it.
#ifndef TUILE_MIDI_TEXT_READ_H
#define TUILE_MIDI_TEXT_READ_H

#include "base/report.h"
#include "midi/file/smf.h"

enum { EVENT_TEXT_DIVISION = 960 }; // Ticks a beat, where the text does not say.

// Reads the lines from byte `begin` of the text to byte `end`; no lines give one empty track.
// NULL after an error. The arena must outlive the result, which the caller frees with smf_free().
Smf *event_text_read(Arena *arena, const Text *text, size_t begin, size_t end,
                     const Report *report);

// Whether the first word of a text, comments apart, could begin event text.
bool event_text_recognise(const Text *text);

#endif

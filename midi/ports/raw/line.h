// What only the system knows of a file that carries MIDI: its speed, and how much of what we wrote
// has not yet left. These calls are Linux's, and its headers cannot be included beside termios.h.
#ifndef TUILE_MIDI_PORTS_RAW_LINE_H
#define TUILE_MIDI_PORTS_RAW_LINE_H

#include <stdbool.h>
#include <stdint.h>

typedef enum { LINE_OTHER, LINE_PIPE, LINE_SERIAL, LINE_CARD } LineKind;

typedef struct {
    LineKind kind;
    int64_t buffer; // A card's.
} Line;

// For an output that has just been opened.
Line line_of(int descriptor);

// [real-time] 0 if the system does not tell.
int64_t line_unsent(int descriptor, Line line);

// Of a serial line. False, with errno set, if it cannot run within 2% of that.
bool line_set_baud(int descriptor, uint32_t baud);

// 0 if it is no serial line.
uint32_t line_baud(int descriptor);

#endif

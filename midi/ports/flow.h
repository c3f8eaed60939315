// How much may be written to a device that has a buffer of its own.
//
// A byte in that buffer can no longer be thinned out or overtaken, and on a cable a full one holds
// over a second. So only a window of bytes is left unread there: twice what the device has been
// seen to take between two looks. That is 10 ms of a cable, and does not hold a fast device back.
#ifndef TUILE_MIDI_PORTS_FLOW_H
#define TUILE_MIDI_PORTS_FLOW_H

#include "base/system/system.h"

#define CABLE_BYTE_TIME (320 * MICROSECOND)

typedef struct {
    int64_t written;
    int64_t taken; // Of those, as of the last look.
    int64_t window;
    int64_t widest;
    int64_t held_since; // When the window began to keep something waiting, or 0.
} Flow;

// All are [real-time].

// `widest` is what the buffer is sure to hold.
Flow flow_new(int64_t widest);

// How many of so many bytes may be written. A short message is not cut.
size_t flow_room(const Flow *flow, size_t wanted);

// Something has been kept waiting.
void flow_hold(Flow *flow, int64_t now);

// The buffer had `unread` bytes, at some time after `written` had gone into it.
void flow_look(Flow *flow, int64_t written, int64_t unread, int64_t now);

#endif

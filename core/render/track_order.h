// A file's player takes the events of one tick track by track, and not in the order in which they
// were made. Where that would put a setting on the wrong side of a note, the setting moves to the
// note's track. Notes stay where they are. An event whose spare byte is set, as a copy's is, makes
// no other move.
#ifndef TUILE_CORE_RENDER_TRACK_ORDER_H
#define TUILE_CORE_RENDER_TRACK_ORDER_H

#include "midi/event.h"

// [real-time] The events are in the order of their times.
void order_tracks(MidiEvent *events, size_t count, bool has_zones);

#endif

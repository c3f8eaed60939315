// The beats that a host has lately given, for one whose tempo does not explain them. All through a
// ramp, Ardour 7 gives the tempo at which the ramp began. All of it is [real-time].
#ifndef TUILE_HOSTS_DAW_TRAIL_H
#define TUILE_HOSTS_DAW_TRAIL_H

#include <stddef.h>

enum { DAW_TRAIL = 24 };

typedef struct {
    double seconds;
    double beat;
} DawSighting;

// Empty when `count` is 0.
typedef struct {
    size_t count; // Of all that were ever kept. The oldest are written over.
    DawSighting items[DAW_TRAIL];
} DawTrail;

// Beats, beats a second, and how much that grows in a second.
typedef struct {
    double beat;
    double speed;
    double growth;
} DawCurve;

// Keeps it, unless the last one is very recent.
void daw_trail_add(DawTrail *trail, DawSighting sighting);

// The curve, as it is at `now`, that best fits that and the trail. The speed is 0 if there is none.
DawCurve daw_trail_fit(const DawTrail *trail, DawSighting now);

#endif

// The level of a note through its life. [real-time]
//
// An envelope lies within its note: it is back at 0 when the note ends. A note whose end comes as a
// surprise, as it does live, is released from then on instead.
#ifndef TUILE_AUDIO_INSTRUMENT_ENVELOPE_H
#define TUILE_AUDIO_INSTRUMENT_ENVELOPE_H

#include "audio/signal.h"
#include "core/tile/sound.h"

// In frames.
typedef struct {
    Envelope envelope;
    double length; // Infinite until it is known.
    bool foreseen;
} Contour;

// `sampled` is for a sound that has an attack and a decay of its own. ENVELOPE_OWN with no times is
// the usual one for that.
Contour contour_of(Envelope envelope, bool sampled, int rate, double length);

// The note ends `age` frames after its start. It changes nothing if that was foreseen.
void contour_release(Contour *contour, double age);

void contour_trace(const Contour *contour, double age, double *levels, size_t count);

#endif

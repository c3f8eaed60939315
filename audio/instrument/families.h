// For `wave: gm`: a timbre for each of General MIDI's sixteen families of eight programs.
#ifndef TUILE_AUDIO_INSTRUMENT_FAMILIES_H
#define TUILE_AUDIO_INSTRUMENT_FAMILIES_H

#include "core/tile/sound.h"

enum { FAMILY_COUNT = 16, PROGRAMS_A_FAMILY = 8 };

// The level of partial `n`, from 1. All families have about the same power.
double family_partial(int family, int n);

Envelope family_envelope(int family);

#endif

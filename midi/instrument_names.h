// The names that General MIDI gives to programs.
#ifndef TUILE_MIDI_INSTRUMENT_NAMES_H
#define TUILE_MIDI_INSTRUMENT_NAMES_H

#include <stdbool.h>
#include <stdint.h>

// `program` is from 0, as on the wire. With `drums` it names a kit of General MIDI 2, or is "Drums"
// for a number that has none. Never NULL.
const char *gm_instrument_name(uint8_t program, bool drums);

#endif

// Passes over channel messages without reading them one by one, on a processor that has AVX-512.
#ifndef TUILE_MIDI_FILE_SKIM_H
#define TUILE_MIDI_FILE_SKIM_H

#include "midi/file/reader.h"

bool smf_can_skim(void);

// Passes sound messages of two data bytes, each with the delta after it, while they are on one of
// `channels`, which has a bit for each. It stops at what may select a bank of drums, and may stop
// sooner, and returns how many it passed. The bytes before `end` need not have been checked. Call
// it only if smf_can_skim().
size_t smf_skim(SmfReader *reader, const uint8_t *end, uint16_t channels);

#endif

// Reads what the kernel tells of a card's port in /proc/asound/cardN/midiN.
#ifndef TUILE_MIDI_PORTS_ALSA_CARD_TEXT_H
#define TUILE_MIDI_PORTS_ALSA_CARD_TEXT_H

#include <stdint.h>

enum { CARD_TEXT_LARGEST = 1 << 24 }; // A larger number is no buffer's.

// The unread bytes of one output, or with -1, of the fullest reader of a virtual card. -1 if that
// output is not open.
int64_t card_text_unread(const char *text, int subdevice);

#endif

// The drums of General MIDI, by name.
#ifndef TUILE_CORE_LANG_BUILTINS_DRUMS_H
#define TUILE_CORE_LANG_BUILTINS_DRUMS_H

#include "core/lang/words.h"

// The key of the drum that a word names, or -1.
int drum_key(const char *word, size_t size);

// Also knows the short names of other tools, such as bd and hh.
void guess_offer_drums(Guess *guess);

#endif

// Help with the wording of messages.
#ifndef TUILE_CORE_LANG_WORDS_H
#define TUILE_CORE_LANG_WORDS_H

#include "base/text.h"

// The nearest of the names offered, if any is near enough to be what was meant.
typedef struct {
    const char *written;
    const char *best; // With no closing NUL; NULL if there is none yet.
    int best_size;
    size_t distance;
} Guess;

void guess_offer(Guess *guess, const char *name, size_t size);

// Offers every built-in and all the library.
void guess_offer_known(Guess *guess);

#endif

#include "core/lang/words.h"

#include "core/lang/builtin.h"
#include "core/lang/library.h"

#include <string.h>
#include <strings.h>

enum { LONGEST_GUESS = 32, SHORTEST_PREFIX = 3 };

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static bool alike(char a, char b)
{
    return (a | 0x20) == (b | 0x20);
}

// The letters added, dropped, changed or swapped between two words, in any case.
static size_t slips_between(const char *a, size_t a_size, const char *b, size_t b_size)
{
    size_t slips[LONGEST_GUESS + 1][LONGEST_GUESS + 1];
    for (size_t i = 0; i <= a_size; i++) {
        for (size_t j = 0; j <= b_size; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0) {
                best = least(least(slips[i - 1][j], slips[i][j - 1]) + 1,
                             slips[i - 1][j - 1] + !alike(a[i - 1], b[j - 1]));
            }
            if (i > 1 && j > 1 && alike(a[i - 1], b[j - 2]) && alike(a[i - 2], b[j - 1])) {
                best = least(best, slips[i - 2][j - 2] + 1);
            }
            slips[i][j] = best;
        }
    }
    return slips[a_size][b_size];
}

void guess_offer(Guess *guess, const char *name, size_t size)
{
    const size_t written = strlen(guess->written);
    if (written > LONGEST_GUESS || size > LONGEST_GUESS) {
        return;
    }
    const size_t distance = slips_between(guess->written, written, name, size);
    const bool begins_it = written >= SHORTEST_PREFIX && written < size &&
                           strncasecmp(guess->written, name, written) == 0;
    if ((distance <= written / 3 || begins_it) && (!guess->best || distance < guess->distance)) {
        *guess = (Guess){guess->written, name, (int)size, distance};
    }
}

void guess_offer_known(Guess *guess)
{
    for (const Topic *const *topic = topics; *topic; topic++) {
        for (const Builtin *builtin = (*topic)->builtins; builtin->name; builtin++) {
            guess_offer(guess, builtin->name, strlen(builtin->name));
        }
    }
    for (LibraryEntry entry = {0}; library_next(&entry);) {
        guess_offer(guess, entry.name, entry.name_size);
    }
}

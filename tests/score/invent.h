// Random scores, with an account of what they say that owes nothing to the code under test.
#ifndef TUILE_TESTS_SCORE_INVENT_H
#define TUILE_TESTS_SCORE_INVENT_H

#include "score/dry_run.h"

enum { MOST_BOXES = 10, INVENTED_CUES = 4, GRID = 100 };

typedef struct {
    int count;
    int parents[MOST_BOXES];
    int64_t dates[MOST_BOXES][2];
    const char *relations[MOST_BOXES][MOST_BOXES]; // Mother, then child; NULL for none.
    bool cued[MOST_BOXES][2];
    int64_t early[MOST_BOXES][2]; // NO_DATE for no limit.
    int64_t late[MOST_BOXES][2];
    const Score *score;
    const Net *net;
} Invention;

typedef struct {
    bool nested;
    const char *const *expressions; // Boxes draw on these, if there are any.
    int expression_count;
} Style;

// Fails the test on an error.
extern const Report strict_report;

// Box `i` has the id `bi`, and is the score's box `i`. Cues are /0, /1 and so on.
void invent_score(Arena *arena, uint64_t *seed, Style style, Invention *self);
CueSheet invent_cues(Arena *arena, uint64_t *seed, const Score *score);

// The relation of `a` to `b`, or NULL if it is `b` that has one to `a`.
const char *relation_between(const int64_t a[2], const int64_t b[2]);

#endif

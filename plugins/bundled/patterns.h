// What arp and strum share: each part plays its held notes one at a time, on turns of its own.
#ifndef TUILE_PLUGINS_BUNDLED_PATTERNS_H
#define TUILE_PLUGINS_BUNDLED_PATTERNS_H

#include "held.h"

enum { UP, DOWN, BOTH, PLAYED, RANDOM };

typedef struct {
    Part part;
    Ranking notes;  // By pitch, or as played.
    int64_t next;   // When it may play again.
    int64_t count;  // Steps of an arpeggio so far, or strokes of a strum.
    int64_t lifted; // Of a strum: the notes that wait although their keys are up.
    Ranked turn;    // In Pattern.turns, if `has_turn`.
    bool has_turn;
} PatternPart;

typedef struct {
    Held held;
    Ranking turns; // The parts that will play, soonest first.
} Pattern;

// Holds a new note in its part, for an `order` of those above; or returns NULL.
static inline HeldNote *pattern_add(Pattern *pattern, const TuileHost *host, const TuileEvent *on,
                                    int64_t order)
{
    PatternPart *part = part_of(&pattern->held.parts, host, on, sizeof *part);
    HeldNote *note = held_add(&pattern->held, host, on, part, sizeof *note);
    if (note) {
        ranking_add(&part->notes, &note->ranked, order == PLAYED ? 0 : on->data1, note->serial);
    }
    return note;
}

// Gives the part a turn at its `next` time, or none, in place of any that it had.
static inline void pattern_set_turn(Pattern *pattern, PatternPart *part, bool has_turn)
{
    if (part->has_turn) {
        ranking_remove(&pattern->turns, &part->turn);
    }
    part->has_turn = has_turn;
    if (has_turn) {
        ranking_add(&pattern->turns, &part->turn, part->next, part->part.number);
    }
}

// The part whose turn comes first, if that is by `until`; or NULL.
static inline PatternPart *pattern_due(const Pattern *pattern, int64_t until)
{
    Ranked *first = ranking_first(&pattern->turns);
    return first && first->key <= until ? OWNER(first, PatternPart, turn) : NULL;
}

static inline int64_t pattern_next_time(const Pattern *pattern)
{
    const PatternPart *part = pattern_due(pattern, TUILE_NEVER);
    return part ? part->next : TUILE_NEVER;
}

#endif

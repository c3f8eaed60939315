// The clock of a score that has a soloist: it turns real time into the score's dates.
//
// It runs at the soloist's tempo from their last note, and stops just short of their next until
// that comes. If they are ahead it hurries, or leaps; if they are behind it stands. Dates never go
// back: to take a passage again, the whole score is moved later. Times and dates are nanoseconds,
// and all but follower_new() is [real-time].
#ifndef TUILE_SCORE_SOLO_FOLLOWER_H
#define TUILE_SCORE_SOLO_FOLLOWER_H

#include "base/arena.h"
#include "score/solo/solo.h"

typedef struct Follower Follower;

// A while in which the clock runs evenly, or stands, or leaps in no time.
typedef struct {
    int64_t times[2]; // It may end at NEVER.
    int64_t dates[2];
    double rate; // RETURNING in the leap to a passage that is taken again.
} Stint;

#define RETURNING (-1.0)

static inline bool stint_is_leap(const Stint *stint)
{
    return stint->times[0] == stint->times[1] && stint->dates[0] < stint->dates[1];
}

// Both hold their result within the stint.
int64_t stint_date(const Stint *stint, int64_t time);
int64_t stint_time(const Stint *stint, int64_t date);

// Until follower_begin(), dates are real time and no key is heard. NULL when memory runs out.
Follower *follower_new(Arena *arena, const Solo *solo);

// The solo's date 0 is the score's `origin`, which is also a real time. The clock stands at `now`.
void follower_begin(Follower *self, int64_t origin, int64_t now);

// The present stint. It lasts until the next call below.
const Stint *follower_stint(const Follower *self);

// Moves on to the next stint, once the end of this one has come.
void follower_step(Follower *self);

// Any message of the inputs, at a time in the present stint.
void follower_hear(Follower *self, const MidiEvent *event, int64_t time);

// Once it is sure that the soloist has gone back: a date just before their last note. Else NEVER.
int64_t follower_place_behind(const Follower *self);

// Goes there, at `time`. The solo's dates are all so much later from now on.
void follower_go_back(Follower *self, int64_t time, int64_t shift);

// No more will be heard, so nothing more is waited for.
void follower_end(Follower *self, int64_t time);

// The onset at which the clock stands until the soloist plays, or NULL.
const Onset *follower_awaited(const Follower *self);

#endif

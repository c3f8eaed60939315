// One performance of a score: the marking of its net, moved on by time and by cues.
//
// It reads no clock and does no I/O. Each place and point is handled once, so a performance costs
// in all what its score has in boxes and relations, times the logarithm of what is due at once.
// Times are nanoseconds from the start, and never go back from one call to the next. The net
// counts in dates, which are the same as times unless the score follows a soloist. When that one
// goes back, the boxes that are playing end, and those that lie there start again.
#ifndef TUILE_SCORE_PERFORMANCE_H
#define TUILE_SCORE_PERFORMANCE_H

#include "score/net.h"
#include "score/solo/follower.h"
#include "score/timetable.h"

typedef struct Performance Performance;

typedef enum {
    NOTICE_FIRED,    // The point fired.
    NOTICE_AWAITED,  // Its cue will now be taken, within its window.
    NOTICE_MISSED,   // No cue came, and it is about to fire at its latest time.
    NOTICE_TOO_SOON, // Its cue was ignored: a point that precedes it has not fired.
    NOTICE_EARLY,    // Its cue was ignored: it came before the earliest time.
    NOTICE_SPENT,    // A cue was ignored: every point that it could fire has fired.
    NOTICE_SOLO,     // The clock stands until the soloist plays the onset at that date.
} NoticeKind;

typedef struct {
    NoticeKind kind;
    int point; // NONE for a spent cue, and for the soloist.
    int cue;   // For a cue that was ignored; else NONE.
    int64_t time;
    int64_t date; // In nanoseconds too.
    bool is_last; // The performance is over with the points of this instant.
} Notice;

typedef struct {
    void (*notice)(void *context, const Notice *notice); // [real-time]
    void *context;
    // [real-time] With a soloist: the clock is about to go through this stint. The last of each
    // call takes no time, and is the present. May be NULL.
    void (*enter)(void *context, const Stint *stint);
    // [real-time] Whether there is room for all the notices of going back. May be NULL.
    bool (*may_go_back)(void *context);
} NoticeTaker;

// NULL when memory runs out. It lasts as long as the arena.
Performance *performance_new(Arena *arena, const Net *net, NoticeTaker taker);

// The rest is [real-time].

// Fires what is due up to `now`, each point at its own time. Returns the next deadline, or NEVER.
int64_t performance_advance(Performance *self, int64_t now);

// Gives the cues that one message answers. They fire the points that were waiting when they
// came, and not those that this enables. False if they fired none.
bool performance_cue(Performance *self, const int *cues, size_t count, int64_t now);

// Gives the follower a message of the inputs. Does nothing if the score has no solo.
void performance_follow(Performance *self, const MidiEvent *event, int64_t now);

// The soloist will play no more, so the rest goes on at their last tempo.
void performance_end_solo(Performance *self);

// The present date. And the time at which to call again, so as not to miss a later one.
int64_t performance_date(const Performance *self);
int64_t performance_deadline(const Performance *self, int64_t date);

// By how much dates have moved on from those that are written, as the soloist has gone back.
int64_t performance_shift(const Performance *self);

// For dry runs: this cue will not come again, so its points are to fire when they are due.
// If it was last given too soon, the next of them is missed instead, if it has a latest time.
void performance_assume(Performance *self, int cue);

bool performance_is_over(const Performance *self);

static inline int64_t milliseconds(int64_t time)
{
    return (time + MILLISECOND / 2) / MILLISECOND;
}

#endif

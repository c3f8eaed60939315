// Finds the soloist's place in their part, and their tempo, from the keys that they strike.
//
// For each onset it keeps the likeliest account of all that was heard that ends there, as in
// Viterbi's algorithm. An account pays for each wrong, extra or missing note, and for each that is
// early or late at its own tempo. The cheapest is believed, so a later note can undo a wrong guess.
#ifndef TUILE_SCORE_SOLO_MATCHER_H
#define TUILE_SCORE_SOLO_MATCHER_H

#include "base/arena.h"
#include "score/solo/solo.h"

enum { MATCHER_REACH = 1024 }; // How many onsets before and after their place a soloist is sought.

typedef struct {
    double rate;    // Written time over real time.
    double seconds; // Of playing that it rests on.
} MeanTempo;

typedef struct {
    MeanTempo recent;
    MeanTempo steady; // Over a phrase or two.
    double odd;       // The rate of the last interval, if it was too far off to count; else 0.
} SoloTempo;

typedef struct {
    int played; // How many onsets lie behind the soloist.
    int64_t
        time; // When the last of them came, in nanoseconds; or else when the solo's dates began.
    SoloTempo tempo;
    KeySet struck; // Of that onset's keys.
    int left;      // The furthest `played` from which it went back without stopping.
    double cost;
} Account;

typedef struct {
    const Solo *solo;
    Account *accounts; // By `played`.
    Account best;
    int64_t last_strike;
} Matcher;

// False when memory runs out.
bool matcher_init(Arena *arena, Matcher *self, const Solo *solo);

// [real-time] Before the first key: the solo's date 0 is at `time`.
void matcher_begin(Matcher *self, int64_t time);

// [real-time] True if the soloist is now believed to be elsewhere.
bool matcher_hear(Matcher *self, int key, int64_t time);

// [real-time] How much likelier the best account is than any with `played` or more, as a cost.
double matcher_lead_over(const Matcher *self, int played);

static inline bool tempo_is_known(const SoloTempo *tempo)
{
    return tempo->steady.seconds > 0.3;
}

#endif

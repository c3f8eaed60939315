#include "score/solo/matcher.h"

#include <math.h>

// Costs are roughly the negative logarithm of how likely a thing is.
#define NEAR_MISS 3.0 // A key beside the right one, or an octave from it.
#define WRONG_KEY 4.0
#define EXTRA_NOTE 4.5
#define ORNAMENT 0.3
#define A_TEMPO 1.0    // A return from the recent tempo to the steady one.
#define ASTRAY 0.5     // For each note behind a place that an account left without stopping.
#define PAUSE 3.0      // The most that being late can cost,
#define LATE_ENTRY 0.4 // or being late at an entry,
#define RUSH 8.0       // or being early.
#define HOPELESS 24.0  // More than the best by this, an account is given up.

// In seconds.
#define JITTER 0.08 // Added to both intervals before they are compared, so short ones count less.
#define CHORD_SPREAD 0.12
#define TRILL_NOTE 0.18
#define RECENT_MEMORY 0.25
#define STEADY_MEMORY 8.0

#define FASTEST 4.0 // Times the written tempo; the slowest is its inverse.

enum { SKIPS_TRIED = 2 }; // By every account. The best one tries any number.

typedef struct {
    const Solo *solo;
    int key;
    int64_t time;
    double since_last; // Seconds from the key before.
} Strike;

static double seconds_between(int64_t from, int64_t to)
{
    return (double)(to - from) / 1e9;
}

// In written seconds, from the account's last onset to the one that makes `played`.
static double written_gap(const Solo *solo, const Account *from, int played)
{
    const int64_t start = from->played > 0 ? solo->onsets[from->played - 1].date : 0;
    return (double)(solo->onsets[played - 1].date - start) / 1000;
}

// Above 0 when the soloist is late.
static double deviation(double real, double expected)
{
    return log((real + JITTER) / (expected + JITTER));
}

static void add_interval(MeanTempo *mean, double written, double real, double memory)
{
    // One short interval, as that of a grace note, is never all that counts.
    const double past = fmax(mean->seconds * exp(-real / memory), 0.3 - real);
    const double rate = (mean->rate * past + written) / (past + real);
    *mean = (MeanTempo){fmin(fmax(rate, 1 / FASTEST), FASTEST), past + real};
}

// One interval far from the tempo is a pause or a slip. Two that agree are a new tempo, which one
// at the steady tempo ends again.
static void learn_tempo(SoloTempo *tempo, double written, double real, bool entry)
{
    const double tolerance = entry ? 0.1 : tempo_is_known(tempo) ? 0.35 : 1.1;
    const double rate = written / fmax(real, 0.001);
    if (fabs(deviation(real, written / tempo->recent.rate)) > tolerance) {
        const bool back = fabs(deviation(real, written / tempo->steady.rate)) < tolerance / 2;
        const bool again = tempo->odd > 0 && fabs(log(rate / tempo->odd)) < 0.2;
        if (!back && !again) {
            tempo->odd = rate;
            return;
        }
        tempo->recent = (MeanTempo){tempo->steady.rate, 0};
    }
    tempo->odd = 0;
    add_interval(&tempo->recent, written, real, RECENT_MEMORY);
    add_interval(&tempo->steady, written, real, STEADY_MEMORY);
}

static bool is_beside(const KeySet *keys, int key)
{
    return key_set_has(keys, key - 2) || key_set_has(keys, key - 1) || key_set_has(keys, key + 1) ||
           key_set_has(keys, key + 2);
}

static double key_cost(const KeySet *keys, int key)
{
    if (key_set_has(keys, key)) {
        return 0;
    }
    const bool octave = key_set_has(keys, key - 12) || key_set_has(keys, key + 12);
    return octave || is_beside(keys, key) ? NEAR_MISS : WRONG_KEY;
}

// Seconds from the account's last onset until it expects the one that makes `played`.
static double expected_gap(const Solo *solo, const Account *from, int played)
{
    return played > solo->count ? INFINITY
                                : written_gap(solo, from, played) / from->tempo.recent.rate;
}

static double cost_of_gap(double real, double expected, double spread, double most_if_late)
{
    const double off = deviation(real, expected) / spread;
    // In a long rest even a small share of it is too much to leave out for one stray key.
    return off < 0 ? fmin(off * off / 2 + expected - real, RUSH)
                   : fmin(off * off / 2, most_if_late);
}

static double timing_cost(const Strike *strike, const Account *from, int played)
{
    const SoloTempo *tempo = &from->tempo;
    const double real = seconds_between(from->time, strike->time);
    const double written = written_gap(strike->solo, from, played);
    const double spread = tempo_is_known(tempo) ? 0.25 : 0.5;
    const bool awaited = played == from->played + 1 && strike->solo->onsets[played - 1].entry;
    const double most = awaited ? LATE_ENTRY : PAUSE;
    return fmin(cost_of_gap(real, written / tempo->recent.rate, spread, most),
                cost_of_gap(real, written / tempo->steady.rate, spread, most) + A_TEMPO);
}

// A player who goes back has usually stopped first.
static bool has_stopped(const Strike *strike)
{
    return strike->since_last > 1;
}

// The key is taken for the onset that makes `played`.
static double move_cost(const Strike *strike, const Account *from, int played)
{
    const int skipped = played - from->played - 1;
    const double key = key_cost(&strike->solo->onsets[played - 1].keys, strike->key);
    if (skipped < 0) {
        return key + (has_stopped(strike) ? 5 + 0.5 * log2(-skipped) : 7 + log2(-skipped));
    }
    const double skip = skipped ? 2.4 + 0.7 * log2(skipped) + 0.15 * fmin(skipped, 40) : 0;
    return key + skip + timing_cost(strike, from, played);
}

// The key is more of the last onset's chord, an ornament of it, or a slip.
static double stay_cost(const Strike *strike, const Account *account)
{
    if (account->played == 0) {
        return EXTRA_NOTE;
    }
    const KeySet *keys = &strike->solo->onsets[account->played - 1].keys;
    const bool own = key_set_has(keys, strike->key);
    const double real = seconds_between(account->time, strike->time);
    const double length = expected_gap(strike->solo, account, account->played + 1);
    if (own && !key_set_has(&account->struck, strike->key)) {
        return fmin(real * real / (CHORD_SPREAD * CHORD_SPREAD), NEAR_MISS);
    }
    if ((own || is_beside(keys, strike->key)) && strike->since_last < TRILL_NOTE &&
        length > 2 * TRILL_NOTE && real < length) {
        return ORNAMENT;
    }
    return real < CHORD_SPREAD / 2 ? NEAR_MISS : EXTRA_NOTE + (real > 2 * length);
}

static void try_move(const Strike *strike, const Account *from, Account *to)
{
    const int played = to->played;
    const double cost = from->cost < to->cost ? from->cost + move_cost(strike, from, played) : 0;
    if (from->cost >= to->cost || cost >= to->cost) {
        return;
    }
    *to = (Account){played, strike->time, from->tempo, .left = from->left, .cost = cost};
    if (played < from->played && !has_stopped(strike)) {
        to->left = from->played > to->left ? from->played : to->left;
    }
    key_set_add(&to->struck, strike->key);
    if (from->played > 0 && played > from->played && played - from->played <= SKIPS_TRIED + 1) {
        learn_tempo(&to->tempo, written_gap(strike->solo, from, played),
                    seconds_between(from->time, strike->time),
                    strike->solo->onsets[played - 1].entry);
    }
}

// It reads the accounts before its own, which must not have heard the key yet.
static void update(const Matcher *self, const Strike *strike, int played)
{
    Account *account = &self->accounts[played];
    if (account->cost < HOPELESS) {
        account->cost = fmin(account->cost + stay_cost(strike, account), HOPELESS);
        key_set_add(&account->struck, strike->key);
    }
    for (int from = played - 1; from >= 0 && from >= played - 1 - SKIPS_TRIED; from--) {
        try_move(strike, &self->accounts[from], account);
    }
    if (played > 0 && key_set_has(&self->solo->onsets[played - 1].keys, strike->key)) {
        try_move(strike, &self->best, account);
    }
    // Music repeats itself, so after a slip an earlier passage could fit as well for ever.
    account->cost += played < account->left ? ASTRAY : 0;
}

bool matcher_hear(Matcher *self, int key, int64_t time)
{
    const Strike strike = {self->solo, key, time, seconds_between(self->last_strike, time)};
    const Account before = self->best;
    const int first = before.played > MATCHER_REACH ? before.played - MATCHER_REACH : 0;
    const int ahead = before.played + MATCHER_REACH;
    const int last = ahead < self->solo->count ? ahead : self->solo->count;
    const Account *best = &self->accounts[last];
    for (int played = last; played >= first; played--) {
        update(self, &strike, played);
        best = self->accounts[played].cost <= best->cost ? &self->accounts[played] : best;
    }
    self->best = *best;
    for (Account *each = &self->accounts[first]; each <= &self->accounts[last]; each++) {
        const int distance = each->played - self->best.played;
        const bool kept =
            each->cost < HOPELESS && distance >= -MATCHER_REACH && distance <= MATCHER_REACH;
        each->cost = kept ? each->cost - self->best.cost : HOPELESS;
    }
    self->best.cost = 0;
    self->last_strike = time;
    return self->best.played != before.played || self->best.time != before.time;
}

double matcher_lead_over(const Matcher *self, int played)
{
    double lead = HOPELESS;
    for (; played <= self->solo->count && played <= self->best.played + MATCHER_REACH; played++) {
        lead = fmin(lead, self->accounts[played].cost);
    }
    return lead;
}

void matcher_begin(Matcher *self, int64_t time)
{
    self->best = self->accounts[0] = (Account){0, time, .tempo = {{1, 0}, {1, 0}, 0}};
    self->last_strike = time;
}

bool matcher_init(Arena *arena, Matcher *self, const Solo *solo)
{
    *self = (Matcher){solo, .accounts = ARENA_NEW(arena, Account, (size_t)solo->count + 1)};
    if (!self->accounts) {
        return false;
    }
    for (int played = 1; played <= solo->count; played++) {
        self->accounts[played] = (Account){played, .cost = HOPELESS};
    }
    matcher_begin(self, 0);
    return true;
}

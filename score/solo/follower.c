#include "score/solo/follower.h"

#include "score/score.h"
#include "score/solo/matcher.h"
#include "score/timetable.h"

#include <math.h>

#define SHORT_OF (MILLISECOND / 4)        // How far before an onset the clock stops.
#define MOST_HURRIED (750 * MILLISECOND)  // Of a longer way to catch up, the rest is leapt.
#define LINGERING (3000 * MILLISECOND)    // More patience, while the last key is still down.
#define INTERLUDE (2000 * MILLISECOND)    // A longer way to an entry goes at the steady tempo.
#define MOST_MADE_UP (1000 * MILLISECOND) // A longer wait for a missing note is not made up.
#define FAR INT64_C(9000000000000000000)  // Later than any performance ends.
#define RUBATO 1.25
#define GIVEN_BACK 0.3
#define SURE_LEAD 6.0 // Over any account that has not gone back, as the matcher's cost.

enum {
    MISSES = 2,          // After so many notes in a row that never came, the soloist has stopped.
    SURE_AFTER_STOP = 3, // So many notes in a row of an earlier passage, and they have gone back,
    SURE_IN_FLIGHT = 8,  // or so many if they did not stop first.
    AFTER_NOTE = 32,     // Times the tempo, to catch up with a note that has come,
    AFTER_MISS = 2,      // or with where the soloist should be after one that has not.
};

struct Follower {
    const Solo *solo;
    Matcher matcher;
    Stint stint;
    int64_t origin;
    int64_t from_time; // The soloist is thought to go on from this date, at this time.
    int64_t from_date;
    int next;     // The first onset that the clock has not passed.
    int in_a_row; // Onsets that the soloist has played since their place last leapt.
    int hurry;    // Times the tempo, while it is behind.
    int key;      // The last that was struck, while it is down; else NONE.
    int64_t released;
    bool begun;
    bool ended;
};

static int64_t offset(int64_t from, double by)
{
    return (double)from + by < (double)FAR ? from + (int64_t)ceil(by) : FAR;
}

static int64_t within(int64_t value, const int64_t ends[2])
{
    return value < ends[0] ? ends[0] : value > ends[1] ? ends[1] : value;
}

int64_t stint_date(const Stint *stint, int64_t time)
{
    if (time >= stint->times[1]) {
        return stint->dates[1];
    }
    const double run = (double)(time - stint->times[0]) * stint->rate;
    return within(offset(stint->dates[0], run), stint->dates);
}

int64_t stint_time(const Stint *stint, int64_t date)
{
    if (date <= stint->dates[0]) {
        return stint->times[0];
    }
    if (date > stint->dates[1] || stint->rate == 0) {
        return stint->times[1];
    }
    const double run = (double)(date - stint->dates[0]) / stint->rate;
    return within(offset(stint->times[0], run), stint->times);
}

static int64_t date_of(const Follower *self, int onset)
{
    return self->origin + (onset < 0 ? 0 : self->solo->onsets[onset].date * MILLISECOND);
}

static double rate_of(const Follower *self)
{
    const Account *place = &self->matcher.best;
    const bool rests =
        place->played == self->solo->count ||
        (self->solo->onsets[place->played].entry &&
         date_of(self, place->played) - date_of(self, place->played - 1) > INTERLUDE);
    const double steady = place->tempo.steady.rate;
    const double recent = place->tempo.recent.rate;
    // What is taken in rubato tends to be given back. A larger change is a new tempo.
    return rests ? steady
                 : recent * pow(fmin(fmax(steady / recent, 1 / RUBATO), RUBATO), GIVEN_BACK);
}

static int64_t soloist_date(const Follower *self, int64_t time)
{
    return offset(self->from_date, (double)(time - self->from_time) * rate_of(self));
}

static int64_t soloist_time(const Follower *self, int64_t date)
{
    return offset(self->from_time, (double)(date - self->from_date) / rate_of(self));
}

static void go_on_from(Follower *self, int64_t time, int64_t date)
{
    self->from_time = time;
    self->from_date = date;
}

// When the next onset is given up for missing, or NEVER.
static int64_t end_of_patience(const Follower *self)
{
    const Account *place = &self->matcher.best;
    const Onset *onset = &self->solo->onsets[self->next];
    const int64_t due = soloist_time(self, date_of(self, self->next));
    if (self->next - place->played >= MISSES || (onset->entry && onset->late == NO_DATE)) {
        return NEVER;
    }
    if (onset->entry) {
        return due + onset->late * MILLISECOND;
    }
    const int64_t share = (due - place->time) / (tempo_is_known(&place->tempo) ? 4 : 1);
    const int64_t patience = self->solo->patience * MILLISECOND;
    const int64_t from = self->key != NONE      ? due + LINGERING
                         : self->released > due ? self->released
                                                : due;
    return from + (self->next == place->played && share > patience ? share : patience);
}

static int64_t stop_date(const Follower *self)
{
    return self->ended || self->next == self->solo->count ? FAR
                                                          : date_of(self, self->next) - SHORT_OF;
}

static Stint standing(int64_t time, int64_t date, int64_t until)
{
    return (Stint){{time, until > time ? until : time}, {date, date}, 0};
}

static Stint running(int64_t time, int64_t date, int64_t to, double rate)
{
    return (Stint){
        {time, to == FAR ? NEVER : offset(time, (double)(to - date) / rate)}, {date, to}, rate};
}

static void plan(Follower *self, int64_t time, int64_t date)
{
    const int64_t stop = stop_date(self);
    const int64_t behind = soloist_date(self, time) - date;
    const double rate = rate_of(self);
    if (date >= stop) {
        self->stint = standing(time, date, end_of_patience(self));
    } else if (behind < -SHORT_OF) {
        self->stint = standing(time, date, soloist_time(self, date));
    } else if (behind > SHORT_OF) {
        const int64_t met = offset(date, (double)behind * self->hurry / (self->hurry - 1));
        self->stint = running(time, date, met < stop ? met : stop, rate * self->hurry);
    } else {
        self->stint = running(time, date, stop, rate);
    }
}

void follower_step(Follower *self)
{
    const int64_t time = self->stint.times[1];
    const int64_t date = self->stint.dates[1];
    if (date >= stop_date(self) && time >= end_of_patience(self)) {
        if (time - soloist_time(self, date) > MOST_MADE_UP) {
            go_on_from(self, time, date);
        }
        self->hurry = AFTER_MISS;
        self->next++;
    }
    plan(self, time, date);
}

// What is written with the soloist's note sounds at once, if the clock was waiting for it.
static void join_soloist(Follower *self, int64_t time, int64_t date)
{
    const int played = self->matcher.best.played;
    const int64_t onset = date_of(self, played - 1);
    self->next = played > self->next ? played : self->next;
    self->hurry = AFTER_NOTE;
    go_on_from(self, self->matcher.best.time, onset);
    if (onset > date && (onset - date <= SHORT_OF || onset - date > MOST_HURRIED)) {
        self->stint = (Stint){{time, time}, {date, onset}, 0};
    } else {
        plan(self, time, date);
    }
}

void follower_hear(Follower *self, const MidiEvent *event, int64_t time)
{
    const bool on = midi_is_note_on(event);
    if (!self->begun || self->ended || !(self->solo->channels >> (event->status & 0x0F) & 1) ||
        !(on || (midi_is_note_off(event) && event->data1 == self->key))) {
        return;
    }
    const int64_t date = stint_date(&self->stint, time);
    self->key = on ? event->data1 : NONE;
    self->released = on ? self->released : time;
    const int before = self->matcher.best.played;
    if (on && matcher_hear(&self->matcher, event->data1 & 0x7F, time)) {
        const int step = self->matcher.best.played - before;
        self->in_a_row = step >= 0 && step <= MISSES ? self->in_a_row + (step > 0) : 1;
        join_soloist(self, time, date);
    } else if (self->stint.rate == 0) {
        plan(self, time, date);
    }
}

int64_t follower_place_behind(const Follower *self)
{
    const Account *place = &self->matcher.best;
    const int reached = self->next - MISSES;
    const bool sure =
        !self->ended && place->played > 0 && place->played < reached &&
        self->in_a_row >= (place->left > place->played ? SURE_IN_FLIGHT : SURE_AFTER_STOP) &&
        matcher_lead_over(&self->matcher, reached) >= SURE_LEAD;
    return sure ? date_of(self, place->played - 1) - SHORT_OF : NEVER;
}

void follower_go_back(Follower *self, int64_t time, int64_t shift)
{
    self->origin += shift;
    self->next = self->matcher.best.played;
    join_soloist(self, time, date_of(self, self->next - 1) - SHORT_OF);
}

void follower_end(Follower *self, int64_t time)
{
    const int64_t date = stint_date(&self->stint, time);
    if (self->begun && !self->ended) {
        if (date >= stop_date(self)) {
            go_on_from(self, time, date);
        }
        self->ended = true;
        plan(self, time, date);
    }
    self->ended = true;
}

void follower_begin(Follower *self, int64_t origin, int64_t now)
{
    self->begun = true;
    self->origin = origin;
    matcher_begin(&self->matcher, origin);
    go_on_from(self, origin, origin);
    const int64_t stop = stop_date(self);
    plan(self, now, now == 0 && stop < 0 ? stop : now);
}

const Stint *follower_stint(const Follower *self)
{
    return &self->stint;
}

const Onset *follower_awaited(const Follower *self)
{
    const bool stands = self->begun && self->stint.dates[0] >= stop_date(self);
    const Onset *onset = stands ? &self->solo->onsets[self->next] : NULL;
    return onset && (onset->entry || self->stint.times[1] == NEVER) ? onset : NULL;
}

Follower *follower_new(Arena *arena, const Solo *solo)
{
    Follower *self = ARENA_NEW(arena, Follower, 1);
    if (!self) {
        return NULL;
    }
    *self = (Follower){solo, .stint = running(0, 0, FAR, 1), .hurry = AFTER_NOTE, .key = NONE};
    return matcher_init(arena, &self->matcher, solo) ? self : NULL;
}

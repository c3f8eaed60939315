#include "score/performance.h"

typedef struct {
    int missing;     // Tokens.
    int64_t due;     // When the last of them is ready.
    int64_t soonest; // When its relations first allow it to.
    int awaited;     // How many of its cues may still come.
    bool cued;
    bool spoiled; // The last cue for it came too soon.
} Marking;

// A use is one cue of one point.
typedef struct {
    int point;
    int cue;
} Use;

struct Performance {
    const Net *net;
    NoticeTaker taker;
    Marking *markings; // For each transition.
    Timetable timetable;
    Use *uses;
    int *first_use; // For each point; its others follow.
    Groups to_come; // Uses for each cue, by date. Those that have fired leave from the front.
    Groups enabled; // Uses for each cue.
    int *refused;   // For each cue: the transition for which it last came too soon, or NONE.
    int unfired;
    int64_t now; // A date.
    bool begun;

    Follower *follower; // NULL if the score has no solo.
    Stint stint;        // What the clock is going through.
    int opening;        // The transition from which the solo's dates count, or NONE.
    const Onset *awaited;
    int64_t shift;
};

static void tell(const Performance *self, NoticeKind kind, int point, int cue)
{
    const int64_t time = self->follower ? stint_time(&self->stint, self->now) : self->now;
    self->taker.notice(self->taker.context,
                       &(Notice){kind, point, cue, time, self->now, self->unfired == 0});
}

static int64_t later(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static int transition_of_use(const Performance *self, int use)
{
    return self->net->transition_of[self->uses[use].point];
}

// Sets when an enabled transition fires if no cue comes.
static void schedule(Performance *self, int index)
{
    const Transition *transition = &self->net->transitions[index];
    const Marking *marking = &self->markings[index];
    const bool waits = marking->awaited > 0 || (marking->spoiled && transition->late != NO_DATE);
    if (!waits || transition->late != NO_DATE) {
        const int64_t due = marking->due + (waits ? transition->late * MILLISECOND : 0);
        timetable_offer(&self->timetable, index, later(due, self->now));
    }
}

static void enable(Performance *self, int transition)
{
    EACH_IN_GROUP (point, self->net->points, transition) {
        for (int use = self->first_use[point]; use < self->first_use[point + 1]; use++) {
            groups_push(&self->enabled, self->uses[use].cue, use);
        }
        if (self->first_use[point] < self->first_use[point + 1]) {
            tell(self, NOTICE_AWAITED, point, NONE);
        }
    }
    schedule(self, transition);
}

// True if that was the last token which the next transition lacked.
static bool put_token(Performance *self, const NetPlace *place, int64_t date)
{
    const int64_t least = place->bond->kind == BOND_BEFORE ? MILLISECOND : 0;
    Marking *next = &self->markings[place->to];
    next->due = later(next->due, date + place->gap * MILLISECOND);
    next->soonest = later(next->soonest, date + least);
    return --next->missing == 0;
}

static void fire(Performance *self, int index)
{
    const Net *net = self->net;
    const Transition *transition = &net->transitions[index];
    const Marking *marking = &self->markings[index];
    if (!marking->cued && transition->late != NO_DATE && (marking->awaited || marking->spoiled)) {
        tell(self, NOTICE_MISSED, transition->cued, NONE);
    }
    self->unfired--;
    EACH_IN_GROUP (point, net->points, index) {
        tell(self, NOTICE_FIRED, point, NONE);
    }
    EACH_IN_GROUP (i, net->outputs, index) {
        if (put_token(self, &net->places[i], self->now)) {
            enable(self, net->places[i].to);
        }
    }
}

static void begin(Performance *self)
{
    for (int i = 0; !self->begun && i < self->net->transition_count; i++) {
        if (self->markings[i].missing == 0) {
            enable(self, i);
        }
    }
    self->begun = true;
}

static void fire_until(Performance *self, int64_t now)
{
    while (self->timetable.count > 0 && timetable_next(&self->timetable) <= now) {
        self->now = timetable_next(&self->timetable);
        fire(self, timetable_take(&self->timetable));
    }
    self->now = later(self->now, now);
}

static void enter(Performance *self, Stint stint)
{
    self->stint = stint;
    if (self->taker.enter) {
        self->taker.enter(self->taker.context, &stint);
    }
}

static void tell_awaited(Performance *self)
{
    const Onset *awaited = self->unfired > 0 ? follower_awaited(self->follower) : NULL;
    if (awaited && awaited != self->awaited) {
        self->taker.notice(self->taker.context,
                           &(Notice){NOTICE_SOLO, NONE, NONE, self->stint.times[1],
                                     awaited->date * MILLISECOND, false});
    }
    self->awaited = awaited;
}

// Goes through the follower's stint, but not past `now` or the next point. True if there is more.
static bool follow_stint(Performance *self, int64_t now)
{
    const Stint *whole = follower_stint(self->follower);
    const int64_t point = performance_deadline(self, timetable_next(&self->timetable));
    const int64_t time = later(point < now ? point : now, self->stint.times[1]);
    const int64_t date = stint_date(whole, time);
    const bool ends = time >= whole->times[1];
    enter(self, (Stint){{self->stint.times[1], time}, {self->stint.dates[1], date}, whole->rate});
    fire_until(self, date);
    if (self->opening != NONE && timetable_taken(&self->timetable, self->opening)) {
        const int64_t written = point_at(self->net->score, point_of(0, START))->date * MILLISECOND;
        follower_begin(self->follower, self->timetable.due[self->opening] - written, time);
        self->opening = NONE;
    } else if (ends) {
        follower_step(self->follower);
    }
    tell_awaited(self);
    return ends || time < now;
}

int64_t performance_advance(Performance *self, int64_t now)
{
    begin(self);
    if (self->follower) {
        while (follow_stint(self, now)) {
        }
        const int64_t time = self->stint.times[1];
        const int64_t date = self->stint.dates[1];
        enter(self, (Stint){{time, time}, {date, date}, 0});
    } else {
        fire_until(self, now);
    }
    return performance_deadline(self, timetable_next(&self->timetable));
}

int64_t performance_date(const Performance *self)
{
    return self->now;
}

int64_t performance_deadline(const Performance *self, int64_t date)
{
    return self->follower ? stint_time(follower_stint(self->follower), date) : date;
}

int64_t performance_shift(const Performance *self)
{
    return self->shift;
}

// NEVER if it has not.
static int64_t fired_at(const Performance *self, int transition)
{
    return timetable_taken(&self->timetable, transition) ? self->timetable.due[transition] : NEVER;
}

// When the box started, if it was playing at that date. Else NEVER.
static int64_t playing_since(const Performance *self, int box, int64_t date)
{
    const int *transitions = self->net->transition_of;
    const int64_t start = fired_at(self, transitions[point_of(box, START)]);
    return start <= date && fired_at(self, transitions[point_of(box, END)]) > date ? start : NEVER;
}

// A cue is given once, so it cannot go back past one, nor while one is awaited.
static bool can_go_back(const Performance *self, int64_t date)
{
    bool can = self->unfired > 0 &&
               (!self->taker.may_go_back || self->taker.may_go_back(self->taker.context));
    for (int i = 0; can && i < self->net->transition_count; i++) {
        can = self->net->transitions[i].cued == NONE || self->markings[i].missing > 0 ||
              fired_at(self, i) <= date;
    }
    return can;
}

// Leaves the marking as it was at that date, but so much later.
static void restore_marking(Performance *self, int64_t date, int64_t shift)
{
    const Net *net = self->net;
    self->shift += shift;
    timetable_go_back(&self->timetable, net->transition_count, date, shift);
    for (int i = 0; i < net->transition_count; i++) {
        self->markings[i].missing = net->transitions[i].inputs;
        self->markings[i].due = net->transitions[i].opening * MILLISECOND + self->shift;
        self->markings[i].soonest = 0;
    }
    for (const NetPlace *place = net->places; place < net->places + net->place_count; place++) {
        if (fired_at(self, place->from) != NEVER) {
            put_token(self, place, fired_at(self, place->from));
        }
    }
    self->unfired = 0;
    for (int i = 0; i < net->transition_count; i++) {
        self->unfired += fired_at(self, i) == NEVER;
        if (fired_at(self, i) == NEVER && self->markings[i].missing == 0) {
            schedule(self, i);
        }
    }
}

// The first after `date` at which a box started that is playing at `at`, or NEVER.
static int64_t next_start(const Performance *self, int64_t date, int64_t at)
{
    int64_t next = NEVER;
    for (int box = 0; box < self->net->score->box_count; box++) {
        const int64_t start = playing_since(self, box, at);
        next = start > date && start < next ? start : next;
    }
    return next;
}

// The earliest box that is to play again starts now, and the clock leaps from there to the soloist.
static void go_back(Performance *self, int64_t date, int64_t time)
{
    const int boxes = self->net->score->box_count;
    for (int box = boxes; box-- > 0;) {
        if (playing_since(self, box, self->now) != NEVER) {
            tell(self, NOTICE_FIRED, point_of(box, END), NONE);
        }
    }
    const int64_t first = next_start(self, INT64_MIN, date);
    const int64_t shift = self->now - (first == NEVER ? date : first);
    restore_marking(self, date, shift);
    date += shift;
    enter(self, (Stint){{time, time}, {self->now, date}, RETURNING});
    for (int64_t start = INT64_MIN; (start = next_start(self, start, date)) != NEVER;) {
        self->now = start;
        for (int box = 0; box < boxes; box++) {
            if (playing_since(self, box, date) == start) {
                tell(self, NOTICE_FIRED, point_of(box, START), NONE);
            }
        }
    }
    self->now = date;
    follower_go_back(self->follower, time, shift);
}

void performance_follow(Performance *self, const MidiEvent *event, int64_t now)
{
    if (!self->follower) {
        return;
    }
    performance_advance(self, now);
    follower_hear(self->follower, event, now);
    const int64_t behind = midi_is_note_on(event) ? follower_place_behind(self->follower) : NEVER;
    if (behind < self->now && can_go_back(self, behind)) {
        go_back(self, behind, now);
    }
    performance_advance(self, now);
}

void performance_end_solo(Performance *self)
{
    if (self->follower) {
        follower_end(self->follower, self->stint.times[1]);
    }
}

static bool is_settled(const Performance *self, int transition)
{
    return self->markings[transition].cued || timetable_taken(&self->timetable, transition);
}

// Takes the cue for each enabled point whose window is open. `early` gets one whose window is not.
static bool take_cue(Performance *self, int cue, int *early)
{
    bool taken = false;
    for (int *use = &self->enabled.first[cue]; *use != NONE;) {
        const int index = transition_of_use(self, *use);
        const int64_t window = self->net->transitions[index].early;
        Marking *marking = &self->markings[index];
        if (is_settled(self, index)) {
            *use = self->enabled.next[*use];
        } else if (window != NO_DATE && self->now < marking->due - window * MILLISECOND) {
            *early = *use;
            use = &self->enabled.next[*use];
        } else {
            marking->cued = taken = true;
            timetable_offer(&self->timetable, index, later(self->now, marking->soonest));
        }
    }
    return taken;
}

// The first use of a cue whose point has yet to be cued, or NONE.
static int next_use(const Performance *self, int cue)
{
    int *use = &self->to_come.first[cue];
    while (*use != NONE && is_settled(self, transition_of_use(self, *use))) {
        *use = self->to_come.next[*use];
    }
    return *use;
}

bool performance_cue(Performance *self, const int *cues, size_t count, int64_t now)
{
    performance_advance(self, now);
    int early = NONE;
    bool taken = false;
    for (size_t i = 0; i < count; i++) {
        taken |= take_cue(self, cues[i], &early);
        self->refused[cues[i]] = NONE;
    }
    int meant = early;
    for (size_t i = 0; meant == NONE && i < count; i++) {
        meant = next_use(self, cues[i]);
    }
    if (!taken && meant != NONE) {
        const Use *use = &self->uses[meant];
        self->refused[use->cue] = transition_of_use(self, meant);
        tell(self, early != NONE ? NOTICE_EARLY : NOTICE_TOO_SOON, use->point, use->cue);
    } else if (!taken && count > 0) {
        tell(self, NOTICE_SPENT, NONE, cues[0]);
    }
    performance_advance(self, now);
    return taken;
}

void performance_assume(Performance *self, int cue)
{
    if (self->refused[cue] != NONE) {
        self->markings[self->refused[cue]].spoiled = true;
    }
    EACH_IN_GROUP (use, self->to_come, cue) {
        const int transition = transition_of_use(self, use);
        Marking *marking = &self->markings[transition];
        marking->awaited--;
        if (self->begun && marking->missing == 0 && !marking->cued) {
            schedule(self, transition);
        }
    }
}

bool performance_is_over(const Performance *self)
{
    return self->unfired == 0;
}

static bool list_uses(Arena *arena, Performance *self)
{
    const Score *score = self->net->score;
    const int point_count = 2 * score->box_count;
    for (int point = 0; point < point_count; point++) {
        self->first_use[point + 1] =
            self->first_use[point] + (int)point_at(score, point)->cue_count;
    }
    const int count = self->first_use[point_count];
    Timetable latest_first;
    if (!(self->uses = ARENA_NEW(arena, Use, (size_t)count)) ||
        !groups_init(arena, &self->to_come, score->cue_count, count) ||
        !groups_init(arena, &self->enabled, score->cue_count, count) ||
        !timetable_init(arena, &latest_first, count)) {
        return false;
    }
    for (int point = 0, use = 0; point < point_count; point++) {
        for (size_t i = 0; i < point_at(score, point)->cue_count; i++, use++) {
            self->uses[use] = (Use){point, point_at(score, point)->cues[i]};
            self->markings[transition_of_use(self, use)].awaited++;
            timetable_offer(&latest_first, use, -point_at(score, point)->date);
        }
    }
    while (latest_first.count > 0) {
        const int use = timetable_take(&latest_first);
        groups_push(&self->to_come, self->uses[use].cue, use);
    }
    return true;
}

// The solo's dates count from the score's start, or move with its first box if that has a cue.
static bool add_follower(Arena *arena, Performance *self)
{
    const Score *score = self->net->score;
    if (!(self->follower = follower_new(arena, &score->solo))) {
        return false;
    }
    const int first = self->net->transition_of[point_of(0, START)];
    self->opening = self->net->transitions[first].cued != NONE ? first : NONE;
    if (self->opening == NONE) {
        follower_begin(self->follower, 0, 0);
    }
    self->stint.dates[0] = self->stint.dates[1] = follower_stint(self->follower)->dates[0];
    return true;
}

Performance *performance_new(Arena *arena, const Net *net, NoticeTaker taker)
{
    Performance *self = ARENA_NEW(arena, Performance, 1);
    if (!self) {
        return NULL;
    }
    *self = (Performance){
        .net = net,
        .taker = taker,
        .markings = ARENA_NEW(arena, Marking, (size_t)net->transition_count),
        .first_use = ARENA_NEW(arena, int, 2 * (size_t)net->score->box_count + 1),
        .refused = ARENA_NEW(arena, int, (size_t)net->score->cue_count),
        .unfired = net->transition_count,
    };
    if (!self->markings || !self->first_use || !self->refused ||
        !timetable_init(arena, &self->timetable, net->transition_count)) {
        return NULL;
    }
    for (int i = 0; i < net->transition_count; i++) {
        self->markings[i].missing = net->transitions[i].inputs;
        self->markings[i].due = net->transitions[i].opening * MILLISECOND;
    }
    for (int cue = 0; cue < net->score->cue_count; cue++) {
        self->refused[cue] = NONE;
    }
    const bool follows = net->score->solo.count > 0 && net->score->box_count > 0;
    return list_uses(arena, self) && (!follows || add_follower(arena, self)) ? self : NULL;
}

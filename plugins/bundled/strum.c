// strum: starts the notes of a chord one after another.
//
// Notes wait in their part until their turn, so that a later one can still take its place among
// them by pitch. An event that they must not cross settles the turns of all that wait.
#include "mover.h"
#include "patterns.h"

enum { GAP, ORDER, WAIT };

typedef struct {
    Pattern pattern;
    Mover mover;
} Strum;

static void take_turn(Strum *strum, const TuileHost *host, PatternPart *part)
{
    const int64_t order = host->args[ORDER].whole;
    const int64_t count = ranking_count(&part->notes);
    const bool down = order == DOWN || (order == BOTH && part->count % 2 == 0);
    HeldNote *note = ranked_note(ranking_at(&part->notes, down ? count - 1 : 0));
    MoverChannel *channel = mover_channel(&strum->mover, host, &note->on);
    const int64_t start = mover_on(&strum->mover, host, channel, &note->on, part->next, part->next);
    if (note->pressure > 0) {
        emit_pressure(host, &note->on, note->pressure, start);
    }
    if (note->up) {
        const TuileEvent off = off_of(&note->on, note->end);
        part->lifted--;
        const Move move = mover_move_of(&strum->mover, &off);
        mover_off(&strum->mover, host, channel, &off, move, off.time + move.shift);
    }
    ranking_remove(&part->notes, &note->ranked);
    held_drop(&strum->pattern.held, note);
    part->next += host->args[GAP].whole;
    pattern_set_turn(&strum->pattern, part, count > 1);
}

static void take_turns(Strum *strum, const TuileHost *host, int64_t until)
{
    for (PatternPart *part; (part = pattern_due(&strum->pattern, until));) {
        take_turn(strum, host, part);
    }
    mover_wake_at(&strum->mover, host, pattern_next_time(&strum->pattern));
}

static void settle(Strum *strum, const TuileHost *host, PatternPart *part)
{
    while (part->has_turn) {
        take_turn(strum, host, part);
    }
}

static void add_note(Strum *strum, const TuileHost *host, const MoverChannel *channel,
                     const TuileEvent *on)
{
    Pattern *pattern = &strum->pattern;
    const HeldNote *note = pattern_add(pattern, host, on, host->args[ORDER].whole);
    PatternPart *part = note ? note->part : NULL;
    if (!part || part->has_turn) {
        return;
    }
    // A note that comes within a gap of the last belongs to the same stroke.
    if (part->count == 0 || on->time >= part->next) {
        part->count++;
        part->next = on->time + host->args[WAIT].whole;
    }
    pattern_set_turn(pattern, part, true);
    if (channel->manager) {
        settle(strum, host, part); // In an MPE zone, its expression moves with it.
    }
    mover_wake_at(&strum->mover, host, pattern_next_time(pattern));
}

// A note whose key comes up before its turn keeps its length. Any other ends on time.
static void end_note(Strum *strum, const TuileHost *host, MoverChannel *channel,
                     const TuileEvent *off)
{
    const HeldNote *waiting = held_lift(&strum->pattern.held, off);
    if (waiting) {
        ((PatternPart *)waiting->part)->lifted++;
        return;
    }
    const Move move = mover_move_of(&strum->mover, off);
    const bool early = move.shift > 0 && off->time <= move.played + move.shift;
    mover_off(&strum->mover, host, channel, off, move, off->time + (early ? move.shift : 0));
}

// Settles the part of `event`, if the message must stay behind a note that waits there.
static void settle_before(Strum *strum, const TuileHost *host, const TuileEvent *event)
{
    PatternPart *part = id_map_find(&strum->pattern.held.parts.map, tuile_part(event));
    const unsigned order =
        part && part->has_turn ? mover_order(mover_channel(&strum->mover, host, event), event) : 0;
    if (order & AFTER_ONS || (order && part->lifted > 0)) {
        settle(strum, host, part);
    }
}

static void pass_message(Strum *strum, const TuileHost *host, MoverChannel *channel,
                         const TuileEvent *event)
{
    if (event->type == TUILE_SYSEX) {
        TuileEvent each = *event;
        for (each.channel = 0; each.channel < CHANNELS; each.channel++) {
            settle_before(strum, host, &each);
        }
    } else {
        settle_before(strum, host, event);
    }
    mover_message(&strum->mover, host, channel, event, host->now);
}

static void reset(void *state, const TuileHost *host)
{
    (void)host;
    mover_reset(&((Strum *)state)->mover, 0);
}

static void process(void *state, const TuileHost *host, const TuileEvent *event)
{
    Strum *strum = state;
    MoverChannel *channel = mover_channel(&strum->mover, host, event);
    if (!channel) {
        return;
    }
    if (event->type == TUILE_NOTE_ON) {
        add_note(strum, host, channel, event);
    } else if (event->type == TUILE_NOTE_OFF) {
        end_note(strum, host, channel, event);
    } else if (event->type == TUILE_KEY_PRESSURE) {
        held_press(&strum->pattern.held, event);
        host->emit(host, event);
    } else {
        pass_message(strum, host, channel, event);
    }
}

static void wake(void *state, const TuileHost *host)
{
    mover_wake(&((Strum *)state)->mover, host);
    take_turns(state, host, host->now);
}

static void flush(void *state, const TuileHost *host)
{
    take_turns(state, host, TUILE_NEVER);
    mover_flush(&((Strum *)state)->mover, host);
}

const TuileTransform strum_transform = {
    .name = "strum",
    .help = "Starts the notes of a chord one after another.",
    .example = "input.strum(1/16 beat, \"both\")",
    PARAMS({"gap", TUILE_DURATION, 0, "25ms", "0s", .help = "From one note to the next."},
           {"order", TUILE_CHOICE, 0, "up", NAMES("up", "down", "both", "played"),
            .help = "By pitch; both goes up and down in turn."},
           {"wait", TUILE_DURATION, 0, "0s", "0s",
            .help = "Before the first note, so that a chord played by hand can gather."}),
    .state_size = sizeof(Strum),
    .reset = reset,
    .process = process,
    .wake = wake,
    .flush = flush,
};

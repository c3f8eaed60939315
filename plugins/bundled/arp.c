// arp: plays the held notes of each part one after another.
#include "patterns.h"
#include "rhythm.h"

typedef struct {
    Pattern pattern;
    Dice dice;
} Arp;

enum { ARP_STEP, ARP_ORDER, ARP_OCTAVES, ARP_GATE, ARP_SYNC, ARP_SEED, ARP_RHYTHM };

// Which of `size` notes comes at step `count`.
static int64_t arp_choice(Dice *dice, const TuileHost *host, int64_t count, int64_t size)
{
    switch (host->args[ARP_ORDER].whole) {
    case DOWN:
        return size - 1 - count % size;
    case BOTH: {
        const int64_t round_trip = size > 1 ? 2 * size - 2 : 1;
        const int64_t at = count % round_trip;
        return at < size ? at : round_trip - at;
    }
    case RANDOM:
        return (int64_t)(dice_roll(dice) * (double)size);
    default:
        return count % size;
    }
}

// The line of the grid at or after `time`, if it keeps to one.
static int64_t arp_time(const TuileValue *args, int64_t time)
{
    const int64_t step = args[ARP_STEP].whole;
    return args[ARP_SYNC].whole ? -floor_div(-time, step) * step : time;
}

// The step that is under way now: when it began, and the velocity that its rhythm gives it.
static TuileOnset step_now(const TuileHost *host)
{
    const TuileValue *rhythm = &host->args[ARP_RHYTHM];
    if (!rhythm->present) {
        return (TuileOnset){host->now, host->args[ARP_STEP].whole, 100};
    }
    const int64_t number = rhythm_find(rhythm, host->now);
    TuileOnset step = rhythm_onset(rhythm, number);
    step.length = rhythm_onset(rhythm, number + 1).time - step.time;
    return step;
}

static int64_t first_turn(const TuileHost *host)
{
    const TuileOnset step = step_now(host);
    return !host->args[ARP_RHYTHM].present                ? arp_time(host->args, host->now)
           : rhythm_catches(host, step.time, step.length) ? host->now
                                                          : step.time + step.length;
}

static void take_turn(Arp *arp, const TuileHost *host, PatternPart *part)
{
    const TuileValue *args = host->args;
    const int64_t count = ranking_count(&part->notes);
    if (count > 0) {
        const int64_t choice =
            arp_choice(&arp->dice, host, part->count++, count * args[ARP_OCTAVES].whole);
        TuileEvent on = ranked_note(ranking_at(&part->notes, choice % count))->on;
        const TuileOnset step = step_now(host);
        const bool has_rhythm = args[ARP_RHYTHM].present;
        on.time = host->now;
        on.note = host->new_note(host);
        on.data2 = has_rhythm ? rhythm_accent(step, on.data2) : on.data2;
        emit_on_key(host, &on, on.data1 + choice / count * OCTAVE);
        emit_off(host, &on, host->now + nearest((double)step.length * args[ARP_GATE].number));
        part->next = has_rhythm
                         ? step.time + step.length
                         : arp_time(args, host->now + (args[ARP_SYNC].whole ? 1 : step.length));
    }
    pattern_set_turn(&arp->pattern, part, count > 0);
}

static void reset(void *state, const TuileHost *host)
{
    ((Arp *)state)->dice = dice_for(host, host->args[ARP_SEED].whole);
}

static void process(void *state, const TuileHost *host, const TuileEvent *event)
{
    Pattern *pattern = &((Arp *)state)->pattern;
    HeldNote *note = NULL;
    if (event->type == TUILE_NOTE_ON) {
        note = pattern_add(pattern, host, event, host->args[ARP_ORDER].whole);
        PatternPart *part = note ? note->part : NULL;
        if (part && ranking_count(&part->notes) == 1) {
            part->next = first_turn(host);
            part->count = 0;
            pattern_set_turn(pattern, part, true);
            host->wake_at(host, pattern_next_time(pattern));
        }
    } else if (event->type == TUILE_NOTE_OFF && (note = held_lift(&pattern->held, event))) {
        ranking_remove(&((PatternPart *)note->part)->notes, &note->ranked);
        held_drop(&pattern->held, note);
    } else if (!is_of_note(event)) {
        host->emit(host, event);
    }
}

static void wake(void *state, const TuileHost *host)
{
    Arp *arp = state;
    for (PatternPart *part; (part = pattern_due(&arp->pattern, host->now));) {
        take_turn(arp, host, part);
    }
    host->wake_at(host, pattern_next_time(&arp->pattern));
}

const TuileTransform arp_transform = {
    .name = "arp",
    .help = "Plays the held notes one after another.",
    .example = "input.arp(1/4 beat, \"both\", octaves: 2)",
    PARAMS({"step", TUILE_DURATION, 0, "1/4 beat", "1ms", .help = "From one note to the next."},
           {"order", TUILE_CHOICE, 0, "up", NAMES("up", "down", "both", "played", "random"),
            .help = "Which note comes next."},
           {"octaves", TUILE_INTEGER, 0, "1", RANGE(1, 10), .help = "How many it climbs through."},
           {"gate", TUILE_NUMBER, 0, "0.5", RANGE(0.01, 16), .help = "A note's length, in steps."},
           {"sync", TUILE_SWITCH, 0, "false",
            .help = "True keeps to the tile's grid; otherwise it starts with the first key."},
           SEED_PARAM,
           {"rhythm", TUILE_RHYTHM, 0, "",
            .help = "A looped tile, on whose onsets it steps in place of `step` and `sync`."}),
    .state_size = sizeof(Arp),
    .reset = reset,
    .process = process,
    .wake = wake,
};

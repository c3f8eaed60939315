// ratchet: each note is struck several times within its length.
//
// The first stroke goes out at once, and the others when the off tells the length. If that does not
// come within the host's lookahead, as for a live key, the note is taken to be like the last.
#include "held.h"

enum { STROKES, LENGTH, LONGEST };

typedef struct {
    HeldNote held;
    int64_t strokes;
    int64_t done;   // Of those.
    int64_t length; // That they share, or 0 while it waits for its off.
} RatchetNote;

typedef struct {
    Held held;
    Ranking due;               // The notes with strokes to come, by when the next must go out.
    int64_t latency;           // Added to all that is emitted.
    int64_t lengths[CHANNELS]; // Of the last note of each, or 0.
} Ratchet;

static int64_t latency_of(const TuileValue *args)
{
    return args[LENGTH].present ? 0 : args[LONGEST].whole;
}

SLACK_EXTENSION(ratchet_extension, latency_of)

static void reset(void *state, const TuileHost *host)
{
    ((Ratchet *)state)->latency = latency_of(host->args);
}

static int64_t next_stroke(const RatchetNote *note)
{
    return note->held.on.time + note->length * note->done / note->strokes;
}

static void strike_before(const Ratchet *ratchet, const TuileHost *host, RatchetNote *note,
                          int64_t end)
{
    for (; note->done < note->strokes && next_stroke(note) < end; note->done++) {
        emit_off(host, &note->held.on, next_stroke(note) + ratchet->latency);
        emit_at(host, &note->held.on, next_stroke(note) + ratchet->latency);
    }
}

static void wake(void *state, const TuileHost *host)
{
    Ratchet *ratchet = state;
    Ranked *first;
    while ((first = ranking_first(&ratchet->due)) && first->key <= host->now) {
        RatchetNote *note = (RatchetNote *)ranked_note(first);
        ranking_remove(&ratchet->due, first);
        if (note->length == 0) {
            const int64_t last = ratchet->lengths[note->held.on.channel];
            note->length = greater(last ? last : host->beat / 4, greater(host->lookahead, 1));
        }
        strike_before(ratchet, host, note, host->now - host->lookahead + 1);
        if (note->done < note->strokes) {
            ranking_add(&ratchet->due, first, next_stroke(note) + host->lookahead,
                        note->held.serial);
        }
    }
    host->wake_at(host, first ? first->key : TUILE_NEVER);
}

static void press(Ratchet *ratchet, const TuileHost *host, const TuileEvent *on)
{
    const TuileValue *args = host->args;
    RatchetNote fixed = {{.on = *on}, args[STROKES].whole, 1, args[LENGTH].whole};
    emit_at(host, on, on->time + ratchet->latency);
    if (args[LENGTH].present) {
        strike_before(ratchet, host, &fixed, TUILE_NEVER);
        emit_off(host, on, on->time + fixed.length);
        return;
    }
    RatchetNote *note = (RatchetNote *)held_add(&ratchet->held, host, on, ratchet, sizeof *note);
    if (note) {
        note->strokes = fixed.strokes;
        note->done = 1;
        note->length = 0;
    }
    if (note && note->strokes > 1) {
        ranking_add(&ratchet->due, &note->held.ranked, on->time + host->lookahead,
                    note->held.serial);
        host->wake_at(host, ranking_first(&ratchet->due)->key);
    }
}

static void release(Ratchet *ratchet, const TuileHost *host, const TuileEvent *off)
{
    RatchetNote *note = (RatchetNote *)held_lift(&ratchet->held, off);
    if (!note) {
        return;
    }
    const int64_t length = off->time - note->held.on.time;
    ratchet->lengths[off->channel] = length;
    if (note->done < note->strokes) {
        ranking_remove(&ratchet->due, &note->held.ranked);
        note->length = note->length ? note->length : length;
        strike_before(ratchet, host, note, off->time);
    }
    held_drop(&ratchet->held, &note->held);
}

static void process(void *state, const TuileHost *host, const TuileEvent *event)
{
    Ratchet *ratchet = state;
    if (event->type == TUILE_NOTE_ON) {
        press(ratchet, host, event);
        return;
    }
    if (event->type == TUILE_NOTE_OFF) {
        release(ratchet, host, event);
    }
    emit_at(host, event, event->time + ratchet->latency);
}

const TuileTransform ratchet_transform = {
    .name = "ratchet",
    .help = "Strikes each note `n` times within its length.",
    .example = "input.ratchet(3)",
    PARAMS({"n", TUILE_INTEGER, RANGE(1, 128), .help = "Strokes for each note."},
           {"length", TUILE_DURATION, 0, "", "1ms",
            .help = "They share this time, whatever the note's length. It then reads no future."},
           {"longest", TUILE_DURATION, TUILE_FIXED, "4 bars", "0s",
            .help = "How far it reads ahead for the end of a note."}),
    .state_size = sizeof(Ratchet),
    .reset = reset,
    .process = process,
    .wake = wake,
    .extension = ratchet_extension,
};

// Transforms that choose among the notes held in a part.
//
// Most choose when the alarm rings, after all the input of an instant, so that a chord is judged
// whole and the order of its notes does not matter.
#include "kit.h"

enum { LAST, FIRST, HIGH, LOW, LOUD };

// Whether `a` has the better claim to sound. Of two that are equal, the later has.
static bool outranks(const HeldNote *a, const HeldNote *b, int64_t priority)
{
    const int margin = priority == HIGH   ? a->on.data1 - b->on.data1
                       : priority == LOW  ? b->on.data1 - a->on.data1
                       : priority == LOUD ? a->on.data2 - b->on.data2
                                          : 0;
    return margin != 0 ? margin > 0 : priority == FIRST ? a < b : a > b;
}

// How many other notes of its part, with their keys down, outrank it.
static int rank_of(Held *held, const HeldNote *note, int64_t priority)
{
    int rank = 0;
    EACH_HELD (other, held) {
        rank += !other->up && in_part_of(other, &note->on) && outranks(other, note, priority);
    }
    return rank;
}

static void drop_lifted(Held *held, const TuileHost *host)
{
    EACH_HELD (note, held) {
        if (note->up) {
            held_end(held, host, note);
        }
    }
}

static void silence_unmarked(Held *held, const TuileHost *host)
{
    for (int i = 0; i < held->count; i++) {
        if (!held->notes[i].marked) {
            held_silence(&held->notes[i], host);
        }
    }
}

// Sounds the best `voices` notes of each part, and marks them. A note of no length counts.
static void sound_the_best(Held *held, const TuileHost *host, int64_t voices, int64_t priority,
                           bool overlap)
{
    EACH_HELD (note, held) {
        note->marked =
            (!note->up || note->on.time == host->now) && rank_of(held, note, priority) < voices;
    }
    if (!overlap) {
        silence_unmarked(held, host);
    }
    for (int i = 0; i < held->count; i++) {
        HeldNote *note = &held->notes[i];
        if (note->marked) {
            held_strike(note, host);
        }
        if (note->marked && note->up) {
            held_silence(note, host);
        }
    }
    silence_unmarked(held, host);
    drop_lifted(held, host);
}

static void choose_soon(void *state, const TuileHost *host)
{
    (void)state;
    host->wake_at(host, host->now);
}

static void gather(Held *held, const TuileHost *host, const TuileEvent *event, bool overlap)
{
    if (event->type > TUILE_NOTE_ON) {
        held_press(held, event);
        host->emit(host, event);
        return;
    }
    HeldNote *note =
        event->type == TUILE_NOTE_ON ? held_add(held, host, event) : held_lift(held, event);
    if (note && note->sounding && !overlap) {
        host->emit(host, event);
        held_drop(held, note);
    }
    choose_soon(held, host);
}

#define PRIORITY_PARAM                                                                             \
    {                                                                                              \
        "priority", TUILE_CHOICE, 0, "last", NAMES("last", "first", "high", "low", "loud"),        \
            .help = "Which notes win."                                                             \
    }

enum { MONO_PRIORITY, MONO_LEGATO };

static void mono(void *state, const TuileHost *host, const TuileEvent *event)
{
    gather(state, host, event, host->args[MONO_LEGATO].whole);
}

static void wake_mono(void *state, const TuileHost *host)
{
    sound_the_best(state, host, 1, host->args[MONO_PRIORITY].whole, host->args[MONO_LEGATO].whole);
}

const TuileTransform mono_transform = {
    .name = "mono",
    .help = "Plays one note at a time, and goes back to a key that is still held.",
    .example = "input.mono(\"low\", legato: true)",
    PARAMS(PRIORITY_PARAM, {"legato", TUILE_SWITCH, 0, "false",
                            .help = "True starts the new note before it ends the old."}),
    .state_size = sizeof(Held),
    .process = mono,
    .wake = wake_mono,
};

static void polyphony(void *state, const TuileHost *host, const TuileEvent *event)
{
    gather(state, host, event, false);
}

static void wake_polyphony(void *state, const TuileHost *host)
{
    enum { VOICES, PRIORITY };
    Held *held = state;
    sound_the_best(held, host, host->args[VOICES].whole, host->args[PRIORITY].whole, false);
    EACH_HELD (note, held) {
        if (!note->sounding) {
            held_drop(held, note);
        }
    }
}

const TuileTransform polyphony_transform = {
    .name = "polyphony",
    .help = "Limits how many notes sound at once. One that loses its place does not come back.",
    .example = "input.polyphony(3, \"high\")",
    PARAMS({"voices", TUILE_INTEGER, RANGE(1, 256), .help = "The most notes at once."},
           PRIORITY_PARAM),
    .state_size = sizeof(Held),
    .process = polyphony,
    .wake = wake_polyphony,
    .change = choose_soon,
};

enum { VOICE, VOICE_LAST, VOICE_FROM, VOICE_WAIT };

static int64_t voice_wait(const TuileValue *args)
{
    return args[VOICE_WAIT].whole;
}

LATENCY_EXTENSION(voice_extension, voice_wait)

static const char *check_voices(const TuileValue *args)
{
    return args[VOICE_LAST].present && args[VOICE_LAST].whole < args[VOICE].whole
               ? "last comes before voice: swap them"
               : NULL;
}

// A note is marked once it has been judged, which is when its wait is over.
static void judge_voices(Held *held, const TuileHost *host, int64_t until)
{
    const TuileValue *args = host->args;
    const int64_t last = args[args[VOICE_LAST].present ? VOICE_LAST : VOICE].whole;
    int64_t next = TUILE_NEVER;
    for (int i = 0; i < held->count && next == TUILE_NEVER; i++) {
        HeldNote *note = &held->notes[i];
        const int64_t due = note->on.time + voice_wait(args);
        if (due > until) {
            next = due;
        } else if (!note->marked) {
            note->marked = true;
            const int voice = 1 + rank_of(held, note, args[VOICE_FROM].whole ? LOW : HIGH);
            if (voice >= args[VOICE].whole && voice <= last) {
                emit_held(host, note, due);
            }
        }
    }
    EACH_HELD (note, held) {
        if (note->marked && note->end != TUILE_NEVER) {
            emit_off(host, &note->on, note->end + voice_wait(args));
            held_drop(held, note);
        }
    }
    host->wake_at(host, next);
}

static void keep_voice(void *state, const TuileHost *host, const TuileEvent *event)
{
    Held *held = state;
    HeldNote *note = NULL;
    if (event->type == TUILE_NOTE_ON) {
        note = held_add(held, host, event);
        if (note) {
            note->end = TUILE_NEVER;
        }
        judge_voices(held, host, host->now - 1);
        return;
    }
    note = event->type == TUILE_NOTE_OFF ? held_find(held, event) : NULL;
    if (note && !note->marked) {
        note->end = event->time; // However short, it stays in its chord until that is judged.
        return;
    }
    held_drop(held, note);
    held_press(held, event);
    emit_at(host, event, event->time + voice_wait(host->args));
}

static void wake_voice(void *state, const TuileHost *host)
{
    judge_voices(state, host, host->now);
}

static void flush_voice(void *state, const TuileHost *host)
{
    judge_voices(state, host, TUILE_NEVER);
}

const TuileTransform keep_voice_transform = {
    .name = "keep_voice",
    .help = "Keeps one voice of each chord. A note's voice is its rank when it is struck.",
    .example = "input.keep_voice(1, from: \"bottom\")",
    PARAMS({"voice", TUILE_INTEGER, 0, "1", RANGE(1, 128), .help = "1 is the outer voice."},
           {"last", TUILE_INTEGER, 0, "", RANGE(1, 128), .help = "Keeps all from voice to this."},
           {"from", TUILE_CHOICE, 0, "top", NAMES("top", "bottom"), .help = "Where to count from."},
           {"wait", TUILE_DURATION, TUILE_FIXED, "30ms", "0s",
            .help = "For the rest of a chord. Live, notes are this late."}),
    .state_size = sizeof(Held),
    .check = check_voices,
    .process = keep_voice,
    .wake = wake_voice,
    .flush = flush_voice,
    .extension = voice_extension,
};

enum { HAND, HAND_LOW, HAND_HIGH };
enum { LEFT, RIGHT };

typedef struct {
    Held held; // The right hand's notes are marked.
    Parts parts;
    // How far each hand last reached into the range: the left above `low`, the right below `high`.
    int64_t reach[PART_LIMIT][2];
} Hands;

static const char *check_hands(const TuileValue *args)
{
    return args[HAND_LOW].whole > args[HAND_HIGH].whole ? "low is above high: swap them" : NULL;
}

static int choose_hand(Hands *hands, const TuileHost *host, HeldNote *new_note, int64_t reach[2])
{
    const int64_t key = new_note->on.data1;
    const int64_t depth[2] = {key - host->args[HAND_LOW].whole, host->args[HAND_HIGH].whole - key};
    const bool nearer_right = depth[RIGHT] - reach[RIGHT] <= depth[LEFT] - reach[LEFT];
    const int hand = depth[RIGHT] <= 0 || (depth[LEFT] > 0 && nearer_right) ? RIGHT : LEFT;
    new_note->marked = hand == RIGHT;
    bool was_down = false;
    EACH_HELD (note, &hands->held) {
        was_down = was_down || (note != new_note && note->marked == new_note->marked &&
                                in_part_of(note, &new_note->on));
    }
    const int64_t least = was_down ? reach[hand] : 0;
    reach[hand] = depth[hand] > least ? depth[hand] : least;
    return hand;
}

static void keep_hand(void *state, const TuileHost *host, const TuileEvent *event)
{
    Hands *hands = state;
    if (event->type == TUILE_NOTE_ON) {
        const int part = part_index(&hands->parts, host, event);
        HeldNote *note = part < 0 ? NULL : held_add(&hands->held, host, event);
        if (!note || choose_hand(hands, host, note, hands->reach[part]) != host->args[HAND].whole) {
            return;
        }
    } else if (event->type == TUILE_NOTE_OFF) {
        held_drop(&hands->held, held_find(&hands->held, event));
    }
    host->emit(host, event);
}

const TuileTransform keep_hand_transform = {
    .name = "keep_hand",
    .help = "A floating split: between low and high, a note goes to the hand that was nearer.",
    .example = "input.keep_hand(\"left\", g3, g4)",
    PARAMS({"hand", TUILE_CHOICE, NAMES("left", "right"), .help = "Which to keep."},
           {"low", TUILE_PITCH, 0, "c3", .help = "From here down is always the left."},
           {"high", TUILE_PITCH, 0, "c5", .help = "From here up is always the right."}),
    .state_size = sizeof(Hands),
    .check = check_hands,
    .process = keep_hand,
};

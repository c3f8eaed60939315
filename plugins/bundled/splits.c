// Transforms that keep one voice, or one hand, of what is played in a part.
#include "held.h"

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

typedef struct {
    Part part;
    Ranking chord; // From the outer voice inwards. Of two notes on one key, the later is first.
} ChordPart;

typedef struct {
    HeldNote held;
    bool judged;
} ChordNote;

typedef struct {
    Held held;
    List waiting; // The notes that are not yet judged, oldest first.
} Chords;

static Ranking *chord_of(const HeldNote *note)
{
    return &((ChordPart *)note->part)->chord;
}

static void leave_chord(Chords *chords, HeldNote *note)
{
    ranking_remove(chord_of(note), &note->ranked);
    held_drop(&chords->held, note);
}

// Judges each note whose wait is over by `until`. However short a note is, it stays in its chord
// until all of these are judged.
static void judge_voices(Chords *chords, const TuileHost *host, int64_t until)
{
    const TuileValue *args = host->args;
    const int64_t last = args[args[VOICE_LAST].present ? VOICE_LAST : VOICE].whole;
    const int64_t wait = voice_wait(args);
    List ended = {0};
    HeldNote *note;
    while ((note = linked_note(chords->waiting.first)) && note->on.time + wait <= until) {
        list_remove(&chords->waiting, &note->link);
        ((ChordNote *)note)->judged = true;
        const int64_t voice = 1 + ranking_rank(chord_of(note), &note->ranked);
        if (voice >= args[VOICE].whole && voice <= last) {
            emit_held(host, note, note->on.time + wait);
        }
        if (note->up) {
            list_append(&ended, &note->link);
        }
    }
    host->wake_at(host, note ? note->on.time + wait : TUILE_NEVER);
    while ((note = linked_note(ended.last))) {
        list_remove(&ended, &note->link);
        emit_off(host, &note->on, note->end + wait);
        leave_chord(chords, note);
    }
}

static void join_chord(Chords *chords, const TuileHost *host, const TuileEvent *on)
{
    ChordPart *part = part_of(&chords->held.parts, host, on, sizeof *part);
    HeldNote *note = held_add(&chords->held, host, on, part, sizeof(ChordNote));
    if (note) {
        ((ChordNote *)note)->judged = false;
        ranking_add(&part->chord, &note->ranked,
                    host->args[VOICE_FROM].whole ? on->data1 : -on->data1, -note->serial);
        list_append(&chords->waiting, &note->link);
    }
    judge_voices(chords, host, host->now - 1);
}

static void keep_voice(void *state, const TuileHost *host, const TuileEvent *event)
{
    Chords *chords = state;
    if (event->type == TUILE_NOTE_ON) {
        join_chord(chords, host, event);
        return;
    }
    HeldNote *note = event->type == TUILE_NOTE_OFF ? held_lift(&chords->held, event) : NULL;
    if (note && !((ChordNote *)note)->judged) {
        return;
    }
    if (note) {
        leave_chord(chords, note);
    }
    held_press(&chords->held, event);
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
    .state_size = sizeof(Chords),
    .check = check_voices,
    .process = keep_voice,
    .wake = wake_voice,
    .flush = flush_voice,
    .extension = voice_extension,
};

enum { HAND, HAND_LOW, HAND_HIGH };
enum { LEFT, RIGHT };

typedef struct {
    // How far it last reached into the range: the left above `low`, the right below `high`.
    int64_t reach;
    int64_t keys_down;
} Hand;

typedef struct {
    Part part;
    Hand hands[2];
} HandsPart;

typedef struct {
    IdEntry entry;
    Hand *hand;
} HandNote;

typedef struct {
    NoteTable notes;
    Parts parts;
} Hands;

static const char *check_hands(const TuileValue *args)
{
    return args[HAND_LOW].whole > args[HAND_HIGH].whole ? "low is above high: swap them" : NULL;
}

static int choose_hand(Hand hands[2], const TuileValue *args, int64_t key)
{
    const int64_t depth[2] = {key - args[HAND_LOW].whole, args[HAND_HIGH].whole - key};
    const bool nearer_right = depth[RIGHT] - hands[RIGHT].reach <= depth[LEFT] - hands[LEFT].reach;
    const int side = depth[RIGHT] <= 0 || (depth[LEFT] > 0 && nearer_right) ? RIGHT : LEFT;
    Hand *hand = &hands[side];
    hand->reach = greater(depth[side], hand->keys_down ? hand->reach : 0);
    hand->keys_down++;
    return side;
}

static void keep_hand(void *state, const TuileHost *host, const TuileEvent *event)
{
    Hands *hands = state;
    HandNote *note = NULL;
    if (event->type == TUILE_NOTE_ON) {
        HandsPart *part = part_of(&hands->parts, host, event, sizeof *part);
        note = part ? note_table_add(&hands->notes, host, event->note, sizeof *note) : NULL;
        if (!note) {
            return;
        }
        note->hand = &part->hands[choose_hand(part->hands, host->args, event->data1)];
        if (note->hand != &part->hands[host->args[HAND].whole]) {
            return;
        }
    } else if (event->type == TUILE_NOTE_OFF && (note = note_table_drop(&hands->notes, event))) {
        note->hand->keys_down--;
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

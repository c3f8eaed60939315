// Transforms of pitch. The host sends each off wherever its on went, so most need no state.
#include "id_map.h"

enum { DRUM_CHANNEL = 9 };

MAP_EXTENSION(keys_extension, TUILE_MAPS_KEYS)

static const char *const scales[] = {
    "major=[0, 2, 4, 5, 7, 9, 11]",
    "minor=[0, 2, 3, 5, 7, 8, 10]",
    "harmonic_minor=[0, 2, 3, 5, 7, 8, 11]",
    "melodic_minor=[0, 2, 3, 5, 7, 9, 11]",
    "dorian=[0, 2, 3, 5, 7, 9, 10]",
    "phrygian=[0, 1, 3, 5, 7, 8, 10]",
    "lydian=[0, 2, 4, 6, 7, 9, 11]",
    "mixolydian=[0, 2, 4, 5, 7, 9, 10]",
    "locrian=[0, 1, 3, 5, 6, 8, 10]",
    "pentatonic=[0, 2, 4, 7, 9]",
    "minor_pentatonic=[0, 3, 5, 7, 10]",
    "blues=[0, 3, 5, 6, 7, 10]",
    "whole_tone=[0, 2, 4, 6, 8, 10]",
    "octatonic=[0, 2, 3, 5, 6, 8, 9, 11]",
    "chromatic=[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]",
    NULL,
};

// A scale is two parameters: its steps, then its root.
// clang-format off
#define SCALE_PARAMS                                                                               \
    {"scale", TUILE_LIST, 0, "major", RANGE(0, 127), "A name, or semitones above the root.", scales}, \
    {"root", TUILE_PITCH, 0, "c4", .help = "The scale's first note, in any octave."}
#define DRUMS_PARAM                                                                                \
    {"drums", TUILE_SWITCH, 0, "true", .help = "False leaves channel 10, and other drum parts, alone."}
// clang-format on

// The host answers for note-ons alone.
static bool is_drum(const TuileHost *host, const TuileEvent *event)
{
    const TuileDrums *drums =
        event->type == TUILE_NOTE_ON ? host->extension(host, TUILE_EXT_DRUMS) : NULL;
    return drums ? drums->is_drum(host, event) : event->channel == DRUM_CHANNEL;
}

// For a map: passes the event on, and returns true, if it has no pitch to change. `drums` is the
// index of that argument. Only key pressure that belongs to no note has no on to follow.
static bool passes(const TuileHost *host, const TuileEvent *event, int drums)
{
    const bool pitched =
        event->type == TUILE_NOTE_ON || (event->type == TUILE_KEY_PRESSURE && !event->note);
    if (pitched && (host->args[drums].whole || !is_drum(host, event))) {
        return false;
    }
    host->emit(host, event);
    return true;
}

// Likewise, for a transform that makes several notes of one, and so several offs. `spared` holds
// the drum notes that are down.
static bool passes_single(NoteTable *spared, const TuileHost *host, const TuileEvent *event,
                          int drums)
{
    bool single = !is_of_note(event);
    if (!single && !host->args[drums].whole) {
        if (event->type == TUILE_NOTE_OFF) {
            single = note_table_drop(spared, event);
        } else if (event->type == TUILE_KEY_PRESSURE && event->note) {
            single = id_map_find(&spared->map, event->note);
        } else {
            single = is_drum(host, event);
        }
        if (single && event->type == TUILE_NOTE_ON) {
            note_table_add(spared, host, event->note, sizeof(IdEntry));
        }
    }
    if (single) {
        host->emit(host, event);
    }
    return single;
}

static int64_t pitch_class(int64_t pitch)
{
    return pitch - floor_div(pitch, OCTAVE) * OCTAVE;
}

// A bit for each pitch class. A list is never empty.
static unsigned scale_of(const TuileValue *args)
{
    unsigned scale = 0;
    for (uint32_t i = 0; i < args[0].count; i++) {
        scale |= 1U << pitch_class(args[0].items[i] + args[1].whole);
    }
    return scale;
}

// The first pitch of the scale from `pitch` on, going up (1) or down (-1).
static int64_t seek(unsigned scale, int64_t pitch, int way)
{
    while (!(scale >> pitch_class(pitch) & 1)) {
        pitch += way;
    }
    return pitch;
}

// A pitch outside the scale stays as far above the degree below it.
static int64_t step_along(unsigned scale, int64_t pitch, int64_t steps)
{
    const int way = steps < 0 ? -1 : 1;
    const int64_t degree = seek(scale, pitch, -1);
    int64_t moved = degree;
    for (; steps != 0; steps -= way) {
        moved = seek(scale, moved + way, way);
    }
    return moved + pitch - degree;
}

static void snap(void *state, const TuileHost *host, const TuileEvent *event)
{
    enum { SCALE, ROOT, ROUND, DRUMS };
    enum { NEAREST, DOWN, UP, DROP };
    (void)state;
    if (passes(host, event, DRUMS)) {
        return;
    }
    const unsigned scale = scale_of(&host->args[SCALE]);
    const int64_t round = host->args[ROUND].whole;
    const int64_t key = event->data1;
    const int64_t below = seek(scale, key, -1);
    const int64_t above = seek(scale, key, 1);
    if (round == DROP && below != key) {
        return;
    }
    const bool nearer_above = above < KEYS && (above - key < key - below || below < 0);
    emit_on_key(host, event, round == UP || (round == NEAREST && nearer_above) ? above : below);
}

const TuileTransform snap_transform = {
    .name = "snap",
    .help = "Moves each note onto a scale.",
    .example = "input.snap(\"minor\", d4)",
    PARAMS(SCALE_PARAMS,
           {"round", TUILE_CHOICE, 0, "nearest", NAMES("nearest", "down", "up", "drop"),
            .help = "What becomes of a note outside it. A tie goes down."},
           DRUMS_PARAM),
    .process = snap,
    .extension = keys_extension,
};

enum { STEPS, STEPS_SCALE, STEPS_ROOT, STEPS_DRUMS };

static void diatonic(void *state, const TuileHost *host, const TuileEvent *event)
{
    (void)state;
    if (!passes(host, event, STEPS_DRUMS)) {
        const unsigned scale = scale_of(&host->args[STEPS_SCALE]);
        emit_on_key(host, event, step_along(scale, event->data1, host->args[STEPS].whole));
    }
}

const TuileTransform diatonic_transform = {
    .name = "diatonic",
    .help = "Transposes by steps of a scale.",
    .example = "input.diatonic(2, \"major\", g4)",
    PARAMS({"steps", TUILE_INTEGER, RANGE(-127, 127), .help = "2 is a third up."}, SCALE_PARAMS,
           DRUMS_PARAM),
    .process = diatonic,
    .extension = keys_extension,
};

static void harmonize(void *state, const TuileHost *host, const TuileEvent *event)
{
    if (passes_single(state, host, event, STEPS_DRUMS)) {
        return;
    }
    const TuileValue *steps = &host->args[STEPS];
    const unsigned scale = scale_of(&host->args[STEPS_SCALE]);
    host->emit(host, event);
    for (uint32_t i = 0; i < steps->count; i++) {
        emit_on_key(host, event, step_along(scale, event->data1, steps->items[i]));
    }
}

const TuileTransform harmonize_transform = {
    .name = "harmonize",
    .help = "Adds voices to each note, at steps of a scale.",
    .example = "input.harmonize([2, 4], \"minor\", a3)",
    PARAMS({"steps", TUILE_LIST, RANGE(-127, 127), .help = "One for each voice: 2 is a third up."},
           SCALE_PARAMS, DRUMS_PARAM),
    .state_size = sizeof(NoteTable),
    .process = harmonize,
};

static void chord(void *state, const TuileHost *host, const TuileEvent *event)
{
    enum { SHAPE, INVERSION, DRUMS };
    if (passes_single(state, host, event, DRUMS)) {
        return;
    }
    const TuileValue *shape = &host->args[SHAPE];
    for (int64_t i = 0; i < shape->count; i++) {
        const int64_t tone = i + host->args[INVERSION].whole;
        const int64_t octave = floor_div(tone, shape->count);
        const int64_t interval = shape->items[tone - octave * shape->count] + octave * OCTAVE;
        emit_on_key(host, event, event->data1 + interval);
    }
}

const TuileTransform chord_transform = {
    .name = "chord",
    .help = "Plays a chord for each note.",
    .example = "input.chord(\"minor7\", inversion: 1)",
    PARAMS(
        {"shape", TUILE_LIST, 0, "major", RANGE(-127, 127), "A name, or semitones from the note.",
         NAMES("major=[0, 4, 7]", "minor=[0, 3, 7]", "diminished=[0, 3, 6]", "augmented=[0, 4, 8]",
               "sus2=[0, 2, 7]", "sus4=[0, 5, 7]", "power=[0, 7, 12]", "major7=[0, 4, 7, 11]",
               "minor7=[0, 3, 7, 10]", "dominant7=[0, 4, 7, 10]", "diminished7=[0, 3, 6, 9]")},
        {"inversion", TUILE_INTEGER, 0, "0", RANGE(-16, 16),
         .help = "How many of its first notes go up an octave; or of its last, down."},
        DRUMS_PARAM),
    .state_size = sizeof(NoteTable),
    .process = chord,
};

static void invert(void *state, const TuileHost *host, const TuileEvent *event)
{
    enum { AXIS, DRUMS };
    (void)state;
    if (!passes(host, event, DRUMS)) {
        emit_on_key(host, event, nearest(2 * host->args[AXIS].number) - event->data1);
    }
}

const TuileTransform invert_transform = {
    .name = "invert",
    .help = "Turns the pitches upside down.",
    .example = "input.invert(d4)",
    PARAMS({"axis", TUILE_NUMBER, 0, "c4", RANGE(0, 127),
            .help = "The pitch that stays; 63.5 lies between two keys."},
           DRUMS_PARAM),
    .process = invert,
    .extension = keys_extension,
};

enum { WRAP_LOW, WRAP_HIGH, WRAP_DRUMS };

static const char *check_wrap(const TuileValue *args)
{
    return args[WRAP_HIGH].whole - args[WRAP_LOW].whole < OCTAVE - 1
               ? "the range must hold all twelve notes: put high at least 11 above low"
               : NULL;
}

static void wrap_keys(void *state, const TuileHost *host, const TuileEvent *event)
{
    (void)state;
    if (passes(host, event, WRAP_DRUMS)) {
        return;
    }
    const int64_t low = host->args[WRAP_LOW].whole;
    const int64_t high = host->args[WRAP_HIGH].whole;
    const int64_t key = event->data1;
    emit_on_key(host, event,
                key < low    ? low + pitch_class(key - low)
                : key > high ? high - pitch_class(high - key)
                             : key);
}

const TuileTransform wrap_keys_transform = {
    .name = "wrap_keys",
    .help = "Moves notes by octaves into a range.",
    .example = "input.wrap_keys(c2, c3)",
    PARAMS({"low", TUILE_PITCH, .help = "The lowest key."},
           {"high", TUILE_PITCH, .help = "The highest key."}, DRUMS_PARAM),
    .check = check_wrap,
    .process = wrap_keys,
    .extension = keys_extension,
};

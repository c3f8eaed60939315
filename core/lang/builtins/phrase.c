#include "core/lang/builtins/phrase.h"

#include "core/lang/lexer.h"

#include <string.h>

enum {
    SHOWN = 40,      // Bytes of a word in a message.
    WORK_A_STEP = 8, // Bytes read, or steps of a grid, that count as one step of evaluation.
};

typedef struct {
    const Call *call;
    Grid *grid;
    const char *chars;
    Place place;       // Of the first of them.
    const char *chord; // Its opening bracket, while one is open.
    size_t held;       // The notes from this one on are those that a tie would lengthen.
} Tune;

bool grid_strike(const Call *call, Grid *grid, uint8_t pitch)
{
    grid->notes = arena_grow(call->arena, grid->notes, grid->count, sizeof *grid->notes);
    if (!grid->notes) {
        return call_no_memory(call);
    }
    grid->notes[grid->count++] =
        (PhraseNote){grid->steps, grid->steps + 1, pitch, grid->velocity, grid->channel};
    return call_spend(call, 0);
}

static Place place_of(const Tune *tune, const char *word)
{
    return (Place){tune->place.text, tune->place.offset + (size_t)(word - tune->chars)};
}

static bool read_pitch(const Tune *tune, const char *word, size_t size)
{
    const int shown = size < SHOWN ? (int)size : SHOWN;
    int named = 0;
    Ratio pitch = RATIO_ZERO;
    if (midi_parse_pitch(word, size, &named)) {
        pitch = ratio_int(named);
    } else if (ratio_parse(word, size, &pitch) != size || pitch.den != 1) {
        return call_fail(tune->call, place_of(tune, word), "%.*s is not a pitch: %s", shown, word,
                         memchr(word, ',', size)
                             ? "put spaces between the steps, with no commas"
                             : "write one as c4, f#3, eb5 or 60, a rest as ~ and a tie as _");
    }
    if (pitch.num < 0 || pitch.num >= MIDI_KEYS) {
        return call_fail(tune->call, place_of(tune, word),
                         "%.*s is out of range: pitches run from c-1 to g9, or 0 to 127", shown,
                         word);
    }
    return grid_strike(tune->call, tune->grid, (uint8_t)pitch.num);
}

// Sets the ends of the last notes. Doing so at each tie would take quadratic time.
static void release(Tune *tune)
{
    for (; tune->held < tune->grid->count; tune->held++) {
        tune->grid->notes[tune->held].end = tune->grid->steps;
    }
}

static bool read_word(Tune *tune, const char *word, size_t size)
{
    const bool is_sign = size == 1 && strchr("[]~_", *word);
    const char *problem = NULL;
    if (tune->chord && is_sign && *word != ']') {
        problem = "a chord holds only pitches: close it with ] first";
    } else if (!tune->chord && *word == ']') {
        problem = "this ] closes no chord: open one with [";
    } else if (is_sign && *word == '_' && tune->grid->steps == 0) {
        problem = "this tie has nothing to lengthen: for a rest, write ~";
    }
    if (problem) {
        return call_fail(tune->call, place_of(tune, word), "%s", problem);
    }
    if (!tune->chord && *word != '_') {
        release(tune);
    }
    if (!is_sign && !read_pitch(tune, word, size)) {
        return false;
    }
    tune->chord = *word == '[' ? word : *word == ']' ? NULL : tune->chord;
    tune->grid->steps += !tune->chord;
    return true;
}

static size_t word_size(const char *word, const char *end)
{
    const char *at = word;
    while (at < end && *at != '[' && *at != ']' && !lexer_space(at, (size_t)(end - at))) {
        at++;
    }
    return at > word ? (size_t)(at - word) : 1;
}

bool grid_read(const Call *call, Grid *grid, Value string)
{
    Tune tune = {call, grid, string.string.chars, .place = string.string.place};
    const size_t length = strlen(tune.chars);
    const char *end = tune.chars + length;
    if (!call_spend(call, length / WORK_A_STEP)) {
        return false;
    }
    for (const char *at = tune.chars; at < end;) {
        const size_t space = lexer_space(at, (size_t)(end - at));
        const size_t size = space ? space : word_size(at, end);
        if (!space && !read_word(&tune, at, size)) {
            return false;
        }
        at += size;
    }
    release(&tune);
    return !tune.chord ||
           call_fail(call, place_of(&tune, tune.chord), "this chord is not closed: add a ]");
}

// So many copies of one run of steps.
typedef struct {
    const char *steps;
    size_t size;
    size_t copies;
} Group;

// Bjorklund's way: deal the remainder out to the ends of the leading groups, until at most one
// group remains.
static bool deal(Arena *arena, Group *lead, Group *remainder)
{
    while (lead->copies > 0 && remainder->copies > 1) {
        char *joined = arena_array(arena, lead->size + remainder->size, 1);
        if (!joined) {
            return false;
        }
        memcpy(joined, lead->steps, lead->size);
        memcpy(joined + lead->size, remainder->steps, remainder->size);
        const size_t pairs = lead->copies < remainder->copies ? lead->copies : remainder->copies;
        const Group paired = {joined, lead->size + remainder->size, pairs};
        *remainder = lead->copies > pairs ? *lead : *remainder;
        remainder->copies -= pairs;
        *lead = paired;
    }
    return true;
}

bool grid_spread(const Call *call, Grid *grid, size_t hits, size_t steps, size_t rotate,
                 uint8_t pitch)
{
    Group lead = {"x", 1, hits};
    Group remainder = {".", 1, steps - hits};
    if (!deal(call->arena, &lead, &remainder)) {
        return call_no_memory(call);
    }
    const size_t led = lead.size * lead.copies;
    for (size_t i = 0; i < steps; i++, grid->steps++) {
        const size_t at = (i + rotate) % steps;
        const int step =
            at < led ? lead.steps[at % lead.size] : remainder.steps[(at - led) % remainder.size];
        if (step == 'x' && !grid_strike(call, grid, pitch)) {
            return false;
        }
    }
    return call_spend(call, steps / WORK_A_STEP);
}

// The words of `notes` and of `hits`.
#include "core/lang/builtins/drums.h"
#include "core/lang/builtins/steps.h"

#include <stdio.h>
#include <string.h>

static bool refuse_pitch(const Call *call, StepWord word)
{
    char name[WORD_SHOWN + 1];
    snprintf(name, sizeof name, "%.*s", word.shown, word.chars);
    Guess guess = {.written = name};
    guess_offer_drums(&guess);
    const char *mend = steps_habit(word);
    if (!mend && guess.best) {
        return call_fail(call, word.place, "%s is not a pitch or a drum: did you mean %s?", name,
                         guess.best);
    }
    if (!mend && strspn(name, "xX.") == strlen(name) && strpbrk(name, "xX")) {
        mend = "a line of x and . is for hits";
    }
    return call_fail(call, word.place, "%s is not a pitch: %s", name,
                     mend ? mend : "write one as c4, f#3, eb5 or 60, a rest as ~ and a tie as _");
}

static bool strike_pitch(const Call *call, Grid *grid, StepWord word)
{
    const size_t size = (size_t)word.size;
    int named = 0;
    Ratio pitch = RATIO_ZERO;
    if (midi_parse_pitch(word.chars, size, &named)) {
        pitch = ratio_int(named);
    } else if (ratio_parse(word.chars, size, &pitch) != size || pitch.den != 1) {
        const int drum = drum_key(word.chars, size);
        return drum < 0 ? refuse_pitch(call, word) : grid_strike(call, grid, (uint8_t)drum, true);
    }
    if (pitch.num < 0 || pitch.num >= MIDI_KEYS) {
        return call_fail(call, word.place,
                         "%.*s is out of range: pitches run from c-1 to g9, or 0 to 127",
                         word.shown, word.chars);
    }
    return grid_strike(call, grid, (uint8_t)pitch.num, false);
}

static bool strike_hit(const Call *call, Grid *grid, StepWord word)
{
    if (*word.chars != 'x' && *word.chars != 'X') {
        return call_fail(call, word.place,
                         "%.*s is not a step: write x to strike, X for an accent, x:40 for a ghost "
                         "note, . to rest and _ to tie",
                         word.shown, word.chars);
    }
    if (!grid_strike(call, grid, grid->pitch, false)) {
        return false;
    }
    grid->notes[grid->count - 1].velocity = *word.chars == 'X' ? grid->accent : grid->velocity;
    return true;
}

const Notation pitch_notation = {.strike = strike_pitch};
const Notation hit_notation = {
    strike_hit, .by_letter = true,
    .no_chord = "hits plays one drum: add another line with +, or write (xx) to share a step"};

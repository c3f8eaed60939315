// Strings of steps, as `notes`, `hits` and `chords` read them.
//
//     steps = {step}
//     step  = (WORD | "~" | "_" | "[" {WORD [":" VELOCITY]} "]" | "(" steps ")")
//             {"*" COUNT | ":" VELOCITY}
//
// The three differ only in their words.
#ifndef TUILE_CORE_LANG_BUILTINS_STEPS_H
#define TUILE_CORE_LANG_BUILTINS_STEPS_H

#include "core/lang/builtins/phrase.h"

enum { WORD_SHOWN = 40 }; // Bytes of a word in a message.

typedef struct {
    const char *chars;
    int size;
    int shown;
    Place place;
} StepWord;

typedef struct {
    // Strikes what the word stands for with grid_strike(), or reports why it is no word.
    bool (*strike)(const Call *call, Grid *grid, StepWord word);
    bool by_letter;       // Each character is a word. `.` and `-` are rests, and `|` is a space.
    bool has_brackets;    // A word may hold round brackets, as C7(b9) does.
    const char *no_chord; // Why [ is refused, or NULL.
} Notation;

extern const Notation pitch_notation, hit_notation, chord_notation;

bool steps_read(const Call *call, Grid *grid, const Notation *notation, Value string);

// What a user of Strudel or Tidal may have meant by a sign in a word, or NULL.
const char *steps_habit(StepWord word);

#endif

// What a parameter accepts. A type is plain data, so a plugin's can be made at run time.
#ifndef TUILE_CORE_LANG_TYPE_H
#define TUILE_CORE_LANG_TYPE_H

#include "core/lang/value.h"

typedef enum { SIGN_ANY, SIGN_POSITIVE, SIGN_NOT_NEGATIVE, SIGN_NOT_ZERO } Sign;

typedef struct Type Type;
struct Type {
    const Kind *kind; // NULL accepts anything.
    const char *what; // For messages, where it says more than the kind's name: "a pitch".
    const char *mend; // What to try when a value of that kind is refused, or NULL.

    // Numbers and durations. Leave `low` and `high` zeroed for no range.
    bool whole;
    bool fine_on_sound; // It need not be whole if the first argument is sound.
    bool keeps_unit;    // Seconds do not make the program count seconds.
    bool counts_bars;   // Whole bars are those of the first argument.
    bool follows_metre; // Bars are those of the moment, and so need not be known beforehand.
    Sign sign;
    Ratio low;
    Ratio high;

    bool has_post; // A tile that is not endless.
    TileMedium medium;

    // The strings allowed, up to a NULL. A program may write them with no quotes.
    const char *const *choices;

    const Type *items; // Of a list. One item alone counts as a list of one.

    // The first of two parameters that repeat. It is left out before a value for the second, and a
    // list may hold the pairs as lists.
    bool leads_pair;

    const Type *other; // Serves instead for a value of its own kind: a knob for a number.
};

extern const Type a_tile, a_midi_tile, a_tile_with_post, a_duration, a_positive_duration, a_length,
    a_whole_number, a_factor, a_gain, a_pitch, an_interval, a_velocity, a_channel, a_controller,
    a_truth, a_string, a_function;

#endif

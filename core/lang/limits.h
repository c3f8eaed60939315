// What keeps evaluation finite. docs/limits.md states these to users.
#ifndef TUILE_CORE_LANG_LIMITS_H
#define TUILE_CORE_LANG_LIMITS_H

enum {
    NESTING_LIMIT = 200,    // Brackets, signs and functions inside one another, in the text.
    TERM_LIMIT = 2000000,   // Names, literals, operators and calls, in all files together.
    NAME_LIMIT = 250,       // Bytes in a name.
    PARAMETER_LIMIT = 64,   // Of one function.
    USED_FILE_LIMIT = 200,  // Files that `use` brings in.
    DEPTH_LIMIT = 1000,     // Terms being evaluated inside one another.
    STEP_LIMIT = 5000000,   // Terms evaluated.
    MEMORY_LIMIT_MIB = 256, // For values and tiles; media files are not counted.
    QUESTION_LIMIT = 2000,  // Calls of `file`, `head` and `tail`, which are slow.
    ECHO_LIMIT = 10000,     // Repeats of one echo.
    RANGE_LIMIT = 1000000,  // Items of one range.
    EUCLID_STEP_LIMIT = 4096,
    RHYTHM_LIMIT = 100000, // Notes of a tile that a transform takes as a rhythm.

    // In a string of steps.
    STROKE_LIMIT = 1024,          // After a `*`.
    GROUP_DEPTH_LIMIT = 16,       // Round brackets inside one another.
    STEP_PART_LIMIT = 1000000000, // Of the grid on which all the divisions of a step lie.
};

#endif

// The language: text to syntax, and syntax to a tile.
#ifndef TUILE_CORE_LANG_LANG_H
#define TUILE_CORE_LANG_LANG_H

#include "base/files.h"
#include "core/formula/code.h"
#include "core/formula/knob_values.h"
#include "core/lang/song.h"

typedef struct Syntax Syntax;
typedef struct Builtin Builtin;
typedef struct Registry Registry;

// From --set. The value is as a program would write it.
typedef struct {
    const char *name;
    const char *value;
} SliderSetting;

// What a program may ask of its surroundings. A callback that fails has reported why.
typedef struct {
    TimeBase base;
    Ratio beat; // In the time base.
    Ratio bar;
    Ratio input_dur;
    void *context;
    // `path` is as the program wrote it, relative to the text of `place`.
    const Tile *(*file)(void *context, const char *path, Place place);
    // The first two times at which a note of `x` begins, endless where there is none. Fails if
    // `x` is not known in advance.
    bool (*onsets)(void *context, const Tile *x, Place place, Ratio times[2]);
    Registry
        *plugins; // Searched when a name is unknown; see core/transform/registry.h. May be NULL.
    Ratio second; // In the time base, for a plugin's defaults. Left zeroed, it is two beats.
    // Of the input `name`, or of all for NULL. Left NULL, they are MIDI.
    TileMedium (*input_medium)(void *context, const char *name);
    // Of the input `name` alone. Left NULL, it is `input_dur`.
    Ratio (*named_input_dur)(void *context, const char *name);
    const Songs *songs; // Left NULL, every bar is `bar`, and no function for songs may be called.
    bool by_the_clock;  // A change of tempo moves no note: the base is seconds, or the file SMPTE.
    bool live;
    const SliderSetting *settings; // Of two for one slider, the later counts.
    size_t setting_count;
    int bar_count; // The upper figure of the metre, or 0 if only the length of a bar is known.
    // The first `most` notes of `x`. They last until the next call.
    bool (*strokes)(void *context, const Tile *x, Place place, size_t most, Strokes *strokes);
    const char *only_input; // If it is not NULL, it stands for every name of an input.
} World;

typedef struct {
    Ratio speed; // Negative when it reads backwards.
    Ratio at;    // Where it starts, as a fraction of the span.
    Ratio gain;
    bool pitch; // It transposes as a tape would at that speed.
} Cursor;

// One call of `reader`, as written: a stretch around it does not show here.
typedef struct {
    Place place;
    Ratio span;
    Ratio speed;
    const Cursor *cursors;
    size_t cursor_count;
    // When the cursors are all back where they began in the span. 0 if none of them wraps, and an
    // overflow if it is too long to hold.
    Ratio period;
} Reader;

enum { DRAWN_READER_LIMIT = 3, DRAWN_CURSOR_LIMIT = 16 };

// What a picture needs of a call of `reader` that has a knob. Durations are in fine ticks.
typedef struct MovingReader {
    struct MovingReader *next;
    Code code;
    Register span;
    Register speed;
    Register place;
    Register speeds[DRAWN_CURSOR_LIMIT];
    double starts[DRAWN_CURSOR_LIMIT];
    size_t cursor_count;
} MovingReader;

typedef struct {
    const Tile *tile;
    Place place;                   // Of the program's final expression.
    bool names_beats;              // It used a duration in beats or bars.
    bool counts_bars;              // It would differ in another metre.
    bool joins_inputs;             // `only_input` has stood for another name.
    const KnobInput *const *knobs; // Those that follow the player, by index.
    size_t knob_count;
    bool asks_origins; // A rule must know which input a message came from.
    const Reader *readers;
    size_t reader_count;
    const MovingReader *moving_readers; // The first few.
    const char *const *files;           // The paths of the files that `use` brought in.
    size_t file_count;
} Evaluation;

typedef enum {
    EVALUATION_DONE,
    EVALUATION_FAILED,
    EVALUATION_NEEDS_SECONDS, // The program names seconds: evaluate it again in that base.
} EvaluationStatus;

// Also reads the files that the text uses, relative to its name. `files` may be NULL.
// NULL after an error. Results live in `arena`, and `text` must last as long.
const Syntax *lang_parse(Arena *arena, const Text *text, const Files *files, const Report *report);
EvaluationStatus lang_evaluate(Arena *arena, const Syntax *syntax, const World *world,
                               Evaluation *result, const Report *report);

#endif

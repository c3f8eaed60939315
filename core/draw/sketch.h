// What a picture of a program shows, before any of it has a place on the page.
// Times are in the program's time base, and count from the start of the output.
#ifndef TUILE_CORE_DRAW_SKETCH_H
#define TUILE_CORE_DRAW_SKETCH_H

#include "core/draw/bars.h"
#include "core/program/render.h"

enum { VOICE_COLOURS = 8, CAPTION_SIZE = 256, PART_COUNT = 2 * MIDI_CHANNELS };

typedef struct {
    double start;
    double end;
    uint8_t pitch;
    uint8_t velocity;
    uint8_t voice;
    uint8_t part; // Its channel, plus MIDI_CHANNELS if it is a drum.
} SketchNote;

typedef struct {
    SketchNote *notes; // From memory_resize().
    size_t count;
    size_t capacity;
    Bars bars;         // They mean nothing if the program counts seconds.
    SoundTrace *trace; // If it is sound.
    double trace_origin;
} Roll;

// A window of a source, and where it lands. If it is played backwards, `to` runs backwards.
typedef struct {
    double from[2];
    double to[2];
    bool joined; // Its source is in the upper roll.
} Ribbon;

// Commands that share a colour: as a rule, one.
typedef struct {
    const Command *first;
    const Command *last;
    char caption[CAPTION_SIZE];
    Ribbon *ribbons;
    size_t ribbon_count;
    bool thinned; // It has more windows than could be told apart.
} SketchVoice;

typedef struct {
    Arena arena;
    const Program *program;
    SketchVoice voices[VOICE_COLOURS];
    size_t voice_count;
    Roll source; // The inputs; or the fixed material, if the program reads no input.
    Roll output;
    double begin;
    double end;
    double pre;
    double post; // May be infinite.
} Sketch;

// Free the sketch whether this succeeds or not.
bool sketch_make(Sketch *sketch, const Program *program, const FileOptions *options,
                 const Report *report);
void sketch_free(Sketch *sketch);

// ---- Its steps ----

void sketch_find_voices(Sketch *sketch);

// Fills both rolls, and their bars, up to `end`, which may be infinite. Brings it forward if there
// is too much.
bool sketch_find_notes(Sketch *sketch, const FileOptions *options, const Report *report);

// With no file for its input, it has windows to show and nothing in them.
static inline bool sketch_has_port(const Sketch *sketch)
{
    const Source *input = sketch->program->inputs;
    return sketch->program->compiled.reads_input && !input->file &&
           !(input->sound && input->sound->path);
}

static inline bool sketch_is_sound(const Sketch *sketch)
{
    return sketch->program->evaluation.tile->medium == MEDIUM_SOUND;
}

// False when memory runs out.
bool sketch_find_ribbons(Sketch *sketch);

static inline bool sketch_shows(const Sketch *sketch, const Source *source)
{
    return source->kind != SOURCE_STAGE &&
           (source->kind == SOURCE_INPUT) == sketch->program->compiled.reads_input;
}

// Where its tick 0 is drawn: at Pre, but a live input is already running during a count-in.
static inline double sketch_origin(const Sketch *sketch, const Source *source)
{
    return source->live ? 0 : sketch->pre;
}

// As fmin, fmax, floor and ceil, but inline.
static inline double least(double a, double b)
{
    return a < b ? a : b;
}

static inline double most(double a, double b)
{
    return a > b ? a : b;
}

static inline double whole_below(double value)
{
    const double whole = value > -1e18 && value < 1e18 ? (double)(int64_t)value : value;
    return whole > value ? whole - 1 : whole;
}

static inline double whole_above(double value)
{
    return -whole_below(-value);
}

#endif

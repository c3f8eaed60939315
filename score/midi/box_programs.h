// The expressions of a score's boxes, loaded as programs, with the ports that they use in all.
#ifndef TUILE_SCORE_MIDI_BOX_PROGRAMS_H
#define TUILE_SCORE_MIDI_BOX_PROGRAMS_H

#include "core/program/program.h"
#include "score/score.h"

// Boxes with the same expression share one.
typedef struct {
    Program *program;
    Text text;
    Place place;               // Of the text, in the score.
    uint8_t ports[PORT_LIMIT]; // The score's output for each of the program's.
} BoxProgram;

typedef struct {
    const Score *score;
    const BoxProgram **of_box; // For each box; NULL if it has no expression.
    BoxProgram *items;
    size_t count;
    size_t box_count; // Of those that have an expression.
    bool reads_input;
    Ratio bpm;
    ProgramInput inputs[PORT_LIMIT]; // Every program has these, and takes them for ports.
    size_t input_count;
    const char *output_names[PORT_LIMIT];
    size_t output_count;
} BoxPrograms;

// Of `options`, it takes the inputs' names, `makes_ports`, the tempo and the plugins. Free it even
// if this fails.
bool box_programs_load(Arena *arena, BoxPrograms *self, const Score *score,
                       const ProgramOptions *options, const Report *report);
void box_programs_free(BoxPrograms *self);

// Passes on what is said of a program's text as said of that place in the score.
typedef struct {
    Report report;
    const BoxProgram *item;
    const Report *outer;
} BoxReport;

const Report *box_report(BoxReport *relay, const BoxProgram *item, const Report *outer);

#endif

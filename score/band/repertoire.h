// The expressions of a score's boxes, loaded as programs, with the ports that they use in all.
#ifndef TUILE_SCORE_BAND_REPERTOIRE_H
#define TUILE_SCORE_BAND_REPERTOIRE_H

#include "core/program/program.h"
#include "score/score.h"

// Boxes with the same expression share one.
typedef struct {
    Program *program;
    Text text;
    Place place;               // Of the text, in the score.
    uint8_t ports[PORT_LIMIT]; // The repertoire's output for each of the program's.
} Piece;

typedef struct {
    const Score *score;
    const Piece **piece_of; // For each box; NULL if it has no expression.
    Piece *pieces;
    size_t piece_count;
    size_t box_count; // Of those that have an expression.
    bool reads_input;
    ProgramInput inputs[PORT_LIMIT]; // Every program has these, and takes them for ports.
    size_t input_count;
    const char *output_names[PORT_LIMIT];
    size_t output_count;
} Repertoire;

// Of `options`, it takes the inputs' names, `makes_ports`, the tempo and the plugins. Free it even
// if this fails.
bool repertoire_load(Arena *arena, Repertoire *self, const Score *score,
                     const ProgramOptions *options, const Report *report);
void repertoire_free(Repertoire *self);

// Passes on what is said of a piece's text as said of that place in the score.
typedef struct {
    Report report;
    const Piece *piece;
    const Report *outer;
} PieceReport;

const Report *piece_report(PieceReport *relay, const Piece *piece, const Report *outer);

#endif

// The compiler: a tile becomes one command for each path from its top to a source.
#ifndef TUILE_CORE_COMPILE_COMPILE_H
#define TUILE_CORE_COMPILE_COMPILE_H

#include "base/report.h"
#include "core/compile/command.h"

typedef struct {
    const Source *inputs; // `input` is all of these together.
    size_t input_count;
    uint16_t phrase_track; // The one track of all phrases.
    bool live;          // The tempo belongs to the outside world, and the clock passes undelayed.
    bool has_drums;     // Some source may make a part drums.
    bool skips_stages;  // Takes each stage for one that changes nothing, to judge needs.
    bool first_pass;    // Takes a portion outside its repeat for its first pass.
    Ratio lead_in;      // Time 0 comes this late; a live input is already running then.
    Ratio second;       // In the time base.
    Place place;        // For errors.
    Ratio frame;        // Of sound, in the time base.
    bool counts_beats;  // The time base.
    Surround *surround; // For the notes of an instrument: the repeats around it. Else NULL.
} CompileOptions;

typedef struct {
    CommandList list;
    Catalogue catalogue;
    bool reads_input;
    bool reads_any;                  // It takes some input that it does not name.
    bool skips_looper;               // With `skips_stages`: it has one.
    const char *missing[PORT_LIMIT]; // Inputs that it asks for by a name that none has.
    size_t missing_count;
    size_t steps; // That it took to compile.
} Compiled;

bool compile(Arena *arena, const Tile *tile, const CompileOptions *options, Compiled *compiled,
             const Report *report);

#endif

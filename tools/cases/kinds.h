// The kinds of case. Each has a heading that says what is played, and a way to play it; what was
// played is then checked in the same way for all.
#ifndef TUILE_TOOLS_CASES_KINDS_H
#define TUILE_TOOLS_CASES_KINDS_H

#include "api/tuile.h"
#include "midi/file/smf.h"
#include "midi/text/scanner.h"
#include "tools/cases/case.h"

// Its memory is in the arena, but for `file`, which run_case() frees.
typedef struct {
    Bytes bytes; // A MIDI file,
    Smf *file;   // and the same, loaded.
    // The names that its tracks take from their outputs. None if it has only the default one.
    const char **outputs;
    size_t output_count;
} Played;

// `live` is false for `mode: render`.
typedef bool CasePlay(Arena *arena, const Case *self, bool live, Played *played,
                      const Report *report);
CasePlay case_play_program, case_play_score;

// NULL if there is no such heading.
const Heading *heading_of(Token word);

// NULL after an error, if the case does not have one thing to play.
CasePlay *case_player(const Case *self, const Report *report);

// Gives an engine the case's options and inputs.
bool case_prepare(Tuile *tuile, const Case *self);

// The events of a part: its lines, or the file that it names. NULL after an error.
// The caller frees the result with smf_free().
Smf *part_events(Arena *arena, const Part *part, const Report *report);

// Loads its `bytes` as its `file`.
bool played_load(Arena *arena, Played *played, const Report *report);

#endif

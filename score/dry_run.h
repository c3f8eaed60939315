// A performance whose cues are known in advance, played through at once.
#ifndef TUILE_SCORE_DRY_RUN_H
#define TUILE_SCORE_DRY_RUN_H

#include "score/performance.h"

typedef struct {
    int64_t time; // Nanoseconds.
    size_t order;
    int cues[MATCH_LIMIT];
    size_t count;
} SheetEntry;

// Ready for use when zeroed. Entries may be added in any order.
typedef struct {
    SheetEntry *entries;
    size_t count;
} CueSheet;

// Does nothing for a cue that the score does not have. False when memory runs out.
bool cue_sheet_add(Arena *arena, CueSheet *sheet, const Score *score, const ScoreCue *cue,
                   int64_t time);

// Adds `5944ms=/control` or `2s=note c4`. The score must have that cue.
bool cue_sheet_parse(Arena *arena, CueSheet *sheet, const Score *score, const char *text,
                     Place place, const Report *report);

// Plays to the end: a point for which the sheet has no cue left fires when it is due.
bool dry_run(const Net *net, CueSheet *sheet, NoticeTaker taker, const Report *report);

// Says that a cue was ignored or missed. Other notices are passed over.
void notice_report(const Score *score, const Notice *notice, const Report *report);

#endif

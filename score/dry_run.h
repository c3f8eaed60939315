// A performance whose cues are known in advance, played through at once.
#ifndef TUILE_SCORE_DRY_RUN_H
#define TUILE_SCORE_DRY_RUN_H

#include "score/listener.h"
#include "score/performance.h"

typedef struct {
    Heard heard;
    uint8_t note[3]; // Or a message for the follower, with no cues.
    size_t order;
} SheetEntry;

// Ready for use when zeroed. Entries may be added in any order.
typedef struct {
    SheetEntry *entries;
    size_t count;
} CueSheet;

// The cues are copied. Both do nothing if the score has no use for it, and are false when memory
// runs out.
bool cue_sheet_add(Arena *arena, CueSheet *sheet, Heard heard);
bool cue_sheet_add_note(Arena *arena, CueSheet *sheet, const Score *score, const MidiEvent *event,
                        int64_t time);

// Adds `5944ms=/control` or `2s=key(c4)`. The score must have that cue, or a soloist to play it.
bool cue_sheet_parse(Arena *arena, CueSheet *sheet, const Score *score, const char *text,
                     Place place, const Report *report);

// Plays to the end: a point for which the sheet has no cue left fires when it is due, and after
// the soloist's last note nothing waits for them.
bool dry_run(const Net *net, CueSheet *sheet, NoticeTaker taker, const Report *report);

// Says that a cue was ignored or missed. Other notices are passed over.
void notice_report(const Score *score, const Notice *notice, const Report *report);

#endif

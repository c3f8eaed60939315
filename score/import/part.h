// One part of a MusicXML file, played a measure at a time. Times are in beats.
#ifndef TUILE_SCORE_IMPORT_PART_H
#define TUILE_SCORE_IMPORT_PART_H

#include "score/import/draft.h"
#include "score/xml.h"

// What holds from one measure to the next as written, and so goes back with a repeat.
typedef struct {
    double divisions; // In a beat.
    double transposition;
    uint32_t metre; // As midi_conductor_value() gives it; 0 for none.
    uint32_t key;   // The same, as written.
    bool has_key;
} Notation;

typedef struct {
    Draft *draft;
    const Report *report;
    const Element *header; // Its <score-part>.
    uint16_t track;
    uint8_t channel;
    Notation notation;
    double dynamics;        // In hundredths of forte.
    size_t tied[MIDI_KEYS]; // Where in the draft the note-off of a tied note is; 0 for none.
    double now;
    double onset;          // Of the last note, for those in its chord.
    double delay;          // What grace notes took from the start of that chord.
    size_t chord;          // Where in the draft its events begin.
    const Element *graces; // The first of those that wait for their note, or NULL.
    bool failed;
} PartPlayer;

// `index` counts parts from 0. One that is `unpitched` is drums, unless it names a channel.
void part_begin(PartPlayer *part, Draft *draft, const Element *header, size_t index, bool unpitched,
                const Report *report);

// Returns when the measure ends. After an error, `failed` is set.
double part_play(PartPlayer *part, const Element *cell, double start);

static inline int64_t tick_of(double beats)
{
    return (int64_t)(beats * DRAFT_DIVISION + 0.5);
}

#endif

// Plays all the parts of a manuscript together, and marks where its sections begin.
#include "score/import/musicxml.h"
#include "score/import/part.h"
#include "score/import/sections.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    Manuscript *manuscript;
    Draft draft;
    PartPlayer *parts;
    Notation *notations; // As each cell found it the first time; zero before.
    int bars;            // Between markers; 0 to follow the rehearsal marks.
    int bar;             // How many whole bars have been played.
} AllParts;

// A pickup, or the second half of a bar that a repeat sign splits, is not counted as a bar.
static bool is_whole_bar(const Element *measure)
{
    const char *implicit = xml_attribute(measure, "implicit");
    return !implicit || strcmp(implicit, "yes") != 0;
}

static void mark(AllParts *all, const Element *const *cells, double time)
{
    const Element *measure = cell_measure(cells[0]);
    const char *number = xml_attribute(measure, "number");
    const char *name = NULL;
    char text[64];
    for (size_t i = 0; all->bars == 0 && !name && i < all->manuscript->part_count; i++) {
        const Element *rehearsal = cell_direction(cells[i], "rehearsal");
        name = rehearsal ? rehearsal->text : NULL;
    }
    if (all->bars && is_whole_bar(measure) && all->bar++ % all->bars == 0) {
        snprintf(text, sizeof text, "bar %.32s", number ? number : "");
        name = text;
        time = all->bar == 1 ? 0 : time;
    }
    if (name) {
        all->manuscript->mark_count += all->manuscript->mark_count == 0 && time > 0 ? 2 : 1;
        draft_meta(&all->draft, tick_of(time), META_MARKER, name, strlen(name));
    }
}

static bool play_measure(AllParts *all, size_t measure, double *time)
{
    const size_t first = measure * all->manuscript->part_count;
    const Element *const *cells = &all->manuscript->cells[first];
    const double start = *time;
    mark(all, cells, start);
    for (size_t i = 0; i < all->manuscript->part_count; i++) {
        PartPlayer *part = &all->parts[i];
        Notation *notation = &all->notations[first + i];
        part->notation = *notation = notation->divisions > 0 ? *notation : part->notation;
        const double end = part_play(part, cells[i], start);
        *time = end > *time ? end : *time;
        if (part->failed) {
            return false;
        }
    }
    return true;
}

bool manuscript_play(Arena *arena, Manuscript *manuscript, int bars, Bytes *midi,
                     const Report *report)
{
    AllParts all = {
        .manuscript = manuscript,
        .draft = {.arena = arena},
        .parts = ARENA_NEW(arena, PartPlayer, manuscript->part_count),
        .notations = ARENA_NEW(arena, Notation, manuscript->part_count * manuscript->measure_count),
        .bars = bars || manuscript->has_rehearsal_marks ? bars : USUAL_BARS,
    };
    if (!all.parts || !all.notations) {
        return report_no_memory(report);
    }
    draft_meta(&all.draft, 0, META_TRACK_NAME, manuscript->title, strlen(manuscript->title));
    for (size_t i = 0; i < manuscript->part_count; i++) {
        part_begin(&all.parts[i], &all.draft, manuscript->parts[i], i, report);
    }
    double time = 0;
    for (size_t i = 0; manuscript->part_count > 0 && i < manuscript->order_count; i++) {
        if (!play_measure(&all, manuscript->order[i], &time)) {
            return false;
        }
    }
    size_t graces = 0;
    for (size_t i = 0; i < manuscript->part_count; i++) {
        graces += all.parts[i].graces;
    }
    if (graces > 0) {
        report_say(report, SEVERITY_WARNING, NOWHERE, "grace notes are not played: left out %zu",
                   graces);
    }
    draft_meta(&all.draft, tick_of(time), META_END_OF_TRACK, "", 0);
    return draft_finish(&all.draft, manuscript->part_count + 1, midi, report);
}

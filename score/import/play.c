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
} Ensemble;

// A pickup, or the second half of a bar that a repeat sign splits, is not counted as a bar.
static bool is_whole_bar(const Element *measure)
{
    const char *implicit = xml_attribute(measure, "implicit");
    return !implicit || strcmp(implicit, "yes") != 0;
}

static void mark(Ensemble *ensemble, const Element *const *cells, double time)
{
    const Element *measure = cell_measure(cells[0]);
    const char *number = xml_attribute(measure, "number");
    const char *name = NULL;
    char text[64];
    for (size_t i = 0; ensemble->bars == 0 && !name && i < ensemble->manuscript->part_count; i++) {
        const Element *rehearsal = cell_direction(cells[i], "rehearsal");
        name = rehearsal ? rehearsal->text : NULL;
    }
    if (ensemble->bars && is_whole_bar(measure) && ensemble->bar++ % ensemble->bars == 0) {
        snprintf(text, sizeof text, "bar %.32s", number ? number : "");
        name = text;
        time = ensemble->bar == 1 ? 0 : time;
    }
    if (name) {
        ensemble->manuscript->mark_count +=
            ensemble->manuscript->mark_count == 0 && time > 0 ? 2 : 1;
        draft_meta(&ensemble->draft, tick_of(time), META_MARKER, name, strlen(name));
    }
}

static bool play_measure(Ensemble *ensemble, size_t measure, double *time)
{
    const size_t first = measure * ensemble->manuscript->part_count;
    const Element *const *cells = &ensemble->manuscript->cells[first];
    const double start = *time;
    mark(ensemble, cells, start);
    for (size_t i = 0; i < ensemble->manuscript->part_count; i++) {
        PartPlayer *part = &ensemble->parts[i];
        Notation *notation = &ensemble->notations[first + i];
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
    Ensemble ensemble = {
        .manuscript = manuscript,
        .draft = {.arena = arena},
        .parts = ARENA_NEW(arena, PartPlayer, manuscript->part_count),
        .notations = ARENA_NEW(arena, Notation, manuscript->part_count * manuscript->measure_count),
        .bars = bars || manuscript->has_rehearsal_marks ? bars : USUAL_BARS,
    };
    if (!ensemble.parts || !ensemble.notations) {
        return report_no_memory(report);
    }
    draft_meta(&ensemble.draft, 0, META_TRACK_NAME, manuscript->title, strlen(manuscript->title));
    for (size_t i = 0; i < manuscript->part_count; i++) {
        part_begin(&ensemble.parts[i], &ensemble.draft, manuscript->parts[i], i, report);
    }
    double time = 0;
    for (size_t i = 0; manuscript->part_count > 0 && i < manuscript->order_count; i++) {
        if (!play_measure(&ensemble, manuscript->order[i], &time)) {
            return false;
        }
    }
    size_t graces = 0;
    for (size_t i = 0; i < manuscript->part_count; i++) {
        graces += ensemble.parts[i].graces;
    }
    if (graces > 0) {
        report_say(report, SEVERITY_WARNING, NOWHERE, "grace notes are not played: left out %zu",
                   graces);
    }
    draft_meta(&ensemble.draft, tick_of(time), META_END_OF_TRACK, "", 0);
    return draft_finish(&ensemble.draft, manuscript->part_count + 1, midi, report);
}

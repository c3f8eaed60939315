// Plays all the parts of a manuscript together, and marks where its sections begin.
#include "score/import/bars.h"
#include "score/import/musicxml.h"
#include "score/import/part.h"
#include "score/import/sections.h"

#include <stdio.h>
#include <string.h>

enum { SHORTEST_NOTE = DRAFT_DIVISION / 32 }; // Of a metre, in ticks.

typedef struct {
    Manuscript *manuscript;
    Draft draft;
    PartPlayer *parts;
    Notation *notations; // As each cell found it the first time; zero before.
    int bars;            // Between markers; 0 to follow the rehearsal marks.
    int bar;             // How many whole bars have been played.
    PlayedMeasure *played;
    size_t played_count;
    uint32_t key; // In force; UINT32_MAX before the first.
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
        draft_meta(&all->draft, 0, tick_of(time), META_MARKER, name, strlen(name));
    }
}

// The key that sounds: that of a part at concert pitch, or else that of the first part, transposed.
static void write_key(AllParts *all, int64_t tick)
{
    const Notation *chosen = NULL;
    int shift = 0;
    for (size_t i = 0; i < all->manuscript->part_count; i++) {
        const PartPlayer *part = &all->parts[i];
        const int own = (int)((int64_t)part->notation.transposition % 12);
        if (part->notation.has_key && part->channel != MIDI_DRUM_CHANNEL &&
            (!chosen || (shift != 0 && own == 0))) {
            chosen = &part->notation;
            shift = own;
        }
    }
    const uint32_t key = chosen ? midi_transpose_key(chosen->key, shift) : all->key;
    if (key != all->key) {
        draft_conductor(&all->draft, tick, TYPE_KEY, key);
        all->key = key;
    }
}

static void close_measure(AllParts *all, double start, double *end)
{
    uint32_t metre = 0;
    for (size_t i = 0; !metre && i < all->manuscript->part_count; i++) {
        metre = all->parts[i].notation.metre;
    }
    // Tuplets whose durations were rounded down would leave all later notes off the beat.
    const int64_t missing = metre_ticks(metre) - (tick_of(*end) - tick_of(start));
    if (metre && missing > 0 && missing < SHORTEST_NOTE) {
        *end = start + (double)metre_ticks(metre) / DRAFT_DIVISION;
    }
    const int64_t length = tick_of(*end) - tick_of(start);
    if (length > 0) {
        all->played[all->played_count++] = (PlayedMeasure){tick_of(start), length, metre};
        write_key(all, tick_of(start));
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
    close_measure(all, start, time);
    return true;
}

// Whether it has unpitched notes, and no others.
static bool is_unpitched(const Manuscript *manuscript, size_t part)
{
    bool found = false;
    for (size_t i = 0; i < manuscript->measure_count; i++) {
        XML_EACH (note, manuscript->cells[i * manuscript->part_count + part], "note") {
            if (xml_child(note, "pitch")) {
                return false;
            }
            found |= xml_child(note, "unpitched") != NULL;
        }
    }
    return found;
}

bool manuscript_play(Arena *arena, Manuscript *manuscript, int bars, Bytes *midi,
                     const Report *report)
{
    AllParts all = {
        .manuscript = manuscript,
        .draft = {.arena = arena},
        .parts = ARENA_NEW(arena, PartPlayer, manuscript->part_count),
        .notations = ARENA_NEW(arena, Notation, manuscript->part_count * manuscript->measure_count),
        .bars = bars == NO_SECTIONS                       ? 0
                : bars || manuscript->has_rehearsal_marks ? bars
                                                          : USUAL_BARS,
        .played = ARENA_NEW(arena, PlayedMeasure, manuscript->order_count),
        .key = UINT32_MAX,
    };
    if (!all.parts || !all.notations || !all.played) {
        return report_no_memory(report);
    }
    draft_meta(&all.draft, 0, 0, META_TRACK_NAME, manuscript->title, strlen(manuscript->title));
    for (size_t i = 0; i < manuscript->part_count; i++) {
        part_begin(&all.parts[i], &all.draft, manuscript->parts[i], i, is_unpitched(manuscript, i),
                   report);
    }
    double time = 0;
    for (size_t i = 0; manuscript->part_count > 0 && i < manuscript->order_count; i++) {
        if (!play_measure(&all, manuscript->order[i], &time)) {
            return false;
        }
    }
    draft_metres(&all.draft, all.played, all.played_count);
    draft_meta(&all.draft, 0, tick_of(time), META_END_OF_TRACK, "", 0);
    return draft_finish(&all.draft, manuscript->part_count + 1, midi, report);
}

// The order in which measures are played: repeats, endings, da capo, dal segno, coda and fine.
#include "score/import/musicxml.h"

#include <stdlib.h>
#include <string.h>

enum {
    LAST_ENDING = 63, // The highest pass that an ending can name.
    WORK_LIMIT = 10000000,
};

typedef struct {
    uint64_t passes; // A bit for each pass that plays this measure; 0 outside an ending.
    bool closes_ending;
    bool leads_back; // It is in an ending that finishes with a repeat sign.
    bool forward;
    long times; // Of its backward repeat; 0 if it has none.
    bool segno, coda, da_capo, dal_segno, to_coda, fine;
    size_t work; // How many elements it takes to play.
} Signs;

static bool says(const Element *element, const char *name, const char *value)
{
    const char *found = xml_attribute(element, name);
    return found && strcmp(found, value) == 0;
}

// "1, 2"
static uint64_t read_passes(const char *list)
{
    uint64_t passes = 0;
    while (list && *(list += strcspn(list, "0123456789"))) {
        char *end = NULL;
        const long pass = strtol(list, &end, 10);
        passes |= pass <= LAST_ENDING ? UINT64_C(1) << pass : 0;
        list = end;
    }
    return passes;
}

static void read_barline(const Element *barline, Signs *signs)
{
    const Element *repeat = xml_child(barline, "repeat");
    const Element *ending = xml_child(barline, "ending");
    const char *times = xml_attribute(repeat, "times");
    signs->forward |= says(repeat, "direction", "forward");
    if (says(repeat, "direction", "backward")) {
        signs->times = times ? strtol(times, NULL, 10) : 2;
    }
    if (says(ending, "type", "start")) {
        signs->passes = read_passes(xml_attribute(ending, "number"));
    } else if (ending) {
        signs->closes_ending = true;
    }
}

static void read_cell(const Element *cell, Signs *signs)
{
    for (const Element *each = cell ? cell->first : NULL; each; each = each->next) {
        const Element *sound = sound_of(each);
        if (strcmp(each->name, "barline") == 0) {
            read_barline(each, signs);
        }
        signs->segno |= xml_attribute(sound, "segno") != NULL;
        signs->coda |= xml_attribute(sound, "coda") != NULL;
        signs->da_capo |= says(sound, "dacapo", "yes");
        signs->dal_segno |= xml_attribute(sound, "dalsegno") != NULL;
        signs->to_coda |= xml_attribute(sound, "tocoda") != NULL;
        signs->fine |= xml_attribute(sound, "fine") != NULL;
        for (const Element *inner = each; inner;
             inner = inner == each ? each->first : inner->next) {
            signs->work++;
        }
    }
    signs->work++;
}

static void read_signs(const Manuscript *manuscript, Signs *signs)
{
    for (size_t i = 0; i < manuscript->measure_count; i++) {
        const bool goes_on = i > 0 && !signs[i - 1].closes_ending && !signs[i - 1].times;
        signs[i].passes = goes_on ? signs[i - 1].passes : 0;
        for (size_t part = 0; part < manuscript->part_count; part++) {
            read_cell(manuscript->cells[i * manuscript->part_count + part], &signs[i]);
        }
        // A later ending that opens a repeat is played on every pass of that repeat.
        if (signs[i].forward && !(signs[i].passes >> 1 & 1)) {
            signs[i].passes = 0;
        }
    }
    for (size_t i = manuscript->measure_count; i-- > 0;) {
        signs[i].leads_back =
            signs[i].passes &&
            (signs[i].times || (!signs[i].closes_ending && signs[i + 1].leads_back));
    }
}

typedef struct {
    size_t measure;
    size_t repeat_from;
    size_t segno;
    int pass;
    size_t jumped_from;
    bool jumped; // After a da capo or dal segno, repeats are not taken until the coda.
} Reading;

static bool is_played(const Signs *here, const Reading *reading)
{
    if (!here->passes || reading->jumped) {
        return !here->leads_back;
    }
    return reading->pass <= LAST_ENDING && here->passes >> reading->pass & 1;
}

// Where to go after playing a measure.
static size_t follow(const Signs *signs, size_t count, Reading *reading)
{
    const Signs *here = &signs[reading->measure];
    size_t next = reading->measure + 1;
    if (reading->jumped) {
        while (here->to_coda && next < count && !signs[next].coda) {
            next++;
        }
        // A coda that lay before the jump would lead to it again, for ever.
        if (here->to_coda && next > reading->jumped_from) {
            reading->jumped = false;
            reading->repeat_from = next;
            reading->pass = 1;
        }
        return here->fine ? count : next;
    }
    if (here->times && (here->passes || reading->pass < here->times)) {
        reading->pass++;
        return reading->repeat_from;
    }
    reading->jumped = here->da_capo || here->dal_segno;
    reading->jumped_from = reading->measure;
    return here->dal_segno ? reading->segno : here->da_capo ? 0 : next;
}

bool manuscript_unfold(Arena *arena, Manuscript *manuscript, const Report *report)
{
    Signs *signs = ARENA_NEW(arena, Signs, manuscript->measure_count + 1);
    if (!signs) {
        return report_no_memory(report);
    }
    read_signs(manuscript, signs);
    Reading reading = {.pass = 1};
    for (size_t work = 0; reading.measure < manuscript->measure_count;) {
        const Signs *here = &signs[reading.measure];
        const bool after_repeat =
            reading.measure > 0 && !here->passes && (here[-1].passes || here[-1].times);
        if (reading.measure > reading.repeat_from && (here->forward || after_repeat)) {
            reading.repeat_from = reading.measure;
            reading.pass = 1;
        }
        reading.segno = here->segno ? reading.measure : reading.segno;
        if (!is_played(here, &reading)) {
            reading.measure++;
            continue;
        }
        if ((work += here->work) > WORK_LIMIT) {
            return report_error(report, manuscript->root->place,
                                "with its repeats, this piece is past the limit of %d elements",
                                WORK_LIMIT);
        }
        if (!(manuscript->order =
                  arena_grow(arena, manuscript->order, manuscript->order_count, sizeof(size_t)))) {
            return report_no_memory(report);
        }
        manuscript->order[manuscript->order_count++] = reading.measure;
        reading.measure = follow(signs, manuscript->measure_count, &reading);
    }
    return true;
}

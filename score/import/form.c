// The order in which measures are played: repeats, endings, da capo, dal segno, coda and fine.
#include "score/import/musicxml.h"

#include <stdlib.h>
#include <string.h>

enum {
    LAST_ENDING = 63, // The highest pass that an ending can name.
    WORK_LIMIT = 10000000,
};

// A strain is the music that one repeat plays, with its endings; or some that is played once.
typedef struct {
    uint64_t passes; // A bit for each pass that plays this measure; 0 outside an ending.
    bool closes_ending;
    bool leads_back; // It is in an ending that finishes with a repeat sign.
    bool forward;
    long times;                                     // Of its backward repeat; 0 if it has none.
    bool after_jump;                                // Its strain is repeated after a jump too.
    size_t strain;                                  // The first measure of that,
    long rounds;                                    // and how often it is played.
    const char *segno, *coda, *dal_segno, *to_coda; // Their names, or NULL.
    bool da_capo, fine;
    bool spent;  // Its jump back has been taken.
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

static void read_name(const Element *element, const char *sign, const char **name)
{
    *name = xml_attribute(element, sign) ? xml_attribute(element, sign) : *name;
}

// What begins at a right bar line is the next measure's, and what ends at a left one the last's.
static void read_barline(const Element *barline, Signs *signs)
{
    const Element *repeat = xml_child(barline, "repeat");
    const Element *ending = xml_child(barline, "ending");
    const char *times = xml_attribute(repeat, "times");
    Signs *after = signs + says(barline, "location", "right");
    Signs *before = signs - says(barline, "location", "left");
    after->forward |= says(repeat, "direction", "forward");
    read_name(barline, "segno", &after->segno);
    read_name(barline, "coda", &after->coda);
    if (says(repeat, "direction", "backward")) {
        before->times = times ? strtol(times, NULL, 10) : 2;
        before->after_jump = says(repeat, "after-jump", "yes");
    }
    if (says(ending, "type", "start")) {
        signs->passes = read_passes(xml_attribute(ending, "number"));
    } else if (ending) {
        before->closes_ending = true;
    }
}

static void read_cell(const Element *cell, Signs *signs)
{
    for (const Element *each = cell ? cell->first : NULL; each; each = each->next) {
        const Element *sound = sound_of(each);
        if (strcmp(each->name, "barline") == 0) {
            read_barline(each, signs);
        }
        read_name(sound, "segno", &signs->segno);
        read_name(sound, "coda", &signs->coda);
        read_name(sound, "dalsegno", &signs->dal_segno);
        read_name(sound, "tocoda", &signs->to_coda);
        signs->da_capo |= says(sound, "dacapo", "yes");
        signs->fine |= xml_attribute(sound, "fine") != NULL;
        for (const Element *inner = each; inner;
             inner = inner == each ? each->first : inner->next) {
            signs->work++;
        }
    }
    signs->work++;
}

// A long first ending often has a short bracket. It lasts to the repeat sign before the next
// ending.
static void lengthen_endings(Signs *signs, size_t count)
{
    for (size_t sign = 1; sign < count; sign++) {
        if (!signs[sign].times || !signs[sign + 1].passes || signs[sign + 1].passes >> 1 & 1) {
            continue;
        }
        size_t first = sign;
        while (first > 0 && !signs[first].passes && !signs[first].forward &&
               !signs[first - 1].times) {
            first--;
        }
        for (size_t i = first; signs[first].passes && i < sign; i++) {
            signs[i].closes_ending = false;
        }
    }
}

// A repeat with no opening sign goes back to the last repeat or jump, or to the start.
static void find_strains(Signs *signs, size_t count)
{
    for (Signs *here = signs; here < signs + count; here++) {
        const Signs *last = here - 1;
        if (!here->passes && !last->closes_ending && !last->times) {
            here->passes = last->passes;
        }
        // A later ending that opens a repeat is played on every pass of that repeat.
        if (here->forward && !(here->passes >> 1 & 1)) {
            here->passes = 0;
        }
        const bool jumps =
            (last->da_capo || last->dal_segno) && (here->coda || !signs[last->strain].forward);
        const bool begins =
            here->forward || (!here->passes && (last->passes || last->times || jumps));
        here->strain = begins ? (size_t)(here - signs) : last->strain;
        Signs *first = &signs[here->strain];
        const long last_pass = here->passes ? 63 - __builtin_clzll(here->passes) : 0;
        const long rounds = here->passes ? last_pass + (here->times != 0) : here->times;
        first->rounds = rounds > first->rounds ? rounds : first->rounds;
        first->after_jump |= here->after_jump;
    }
    for (size_t i = count; i-- > 0;) {
        signs[i].leads_back =
            signs[i].passes &&
            (signs[i].times || (!signs[i].closes_ending && signs[i + 1].leads_back));
    }
}

typedef struct {
    Signs *signs;
    size_t count;
    size_t measure;
    long pass;
    size_t known; // After a jump back, the measures before this one have been played already.
    size_t work;
} Reading;

static bool takes_repeats(const Reading *reading)
{
    const Signs *first = &reading->signs[reading->signs[reading->measure].strain];
    return reading->measure >= reading->known || first->after_jump;
}

static bool is_played(const Reading *reading)
{
    const Signs *here = &reading->signs[reading->measure];
    if (!here->passes || !takes_repeats(reading)) {
        return !here->leads_back;
    }
    return reading->pass <= LAST_ENDING && here->passes >> reading->pass & 1;
}

// The nearest segno before, or coda after, of that name; or else of any. SIZE_MAX if there is none.
static size_t find_sign(Reading *reading, const char *name, bool coda)
{
    size_t nearest = SIZE_MAX;
    for (size_t i = reading->measure + coda; i < reading->count; i += coda ? 1 : SIZE_MAX) {
        const char *found = coda ? reading->signs[i].coda : reading->signs[i].segno;
        reading->work++;
        if (found && strcmp(found, name) == 0) {
            return i;
        }
        nearest = found && nearest == SIZE_MAX ? i : nearest;
    }
    return nearest;
}

// Where a measure's fine or jump leads, on the last pass of its strain. SIZE_MAX for nowhere.
static size_t find_jump(Reading *reading)
{
    Signs *here = &reading->signs[reading->measure];
    const bool again = reading->measure < reading->known;
    if (takes_repeats(reading) &&
        (here->passes ? here->leads_back : reading->pass < reading->signs[here->strain].rounds)) {
        return SIZE_MAX;
    }
    if (again && here->fine) {
        return reading->count;
    }
    if (again && here->to_coda) {
        return find_sign(reading, here->to_coda, true);
    }
    if (here->spent || !(here->da_capo || here->dal_segno)) {
        return SIZE_MAX;
    }
    const size_t segno = here->dal_segno ? find_sign(reading, here->dal_segno, false) : 0;
    here->spent = true;
    reading->known = again ? reading->known : reading->measure + 1;
    return segno == SIZE_MAX ? 0 : segno;
}

static void go_on(Reading *reading, bool played)
{
    const Signs *here = &reading->signs[reading->measure];
    const size_t jump = played ? find_jump(reading) : SIZE_MAX;
    if (jump != SIZE_MAX) {
        reading->measure = jump;
        reading->pass = 1;
    } else if (played && takes_repeats(reading) && here->times &&
               (here->passes || reading->pass < here->times)) {
        reading->measure = here->strain;
        reading->pass++;
    } else {
        reading->measure++;
        reading->pass = here[1].strain == here->strain ? reading->pass : 1;
    }
}

bool manuscript_unfold(Arena *arena, Manuscript *manuscript, const Report *report)
{
    // With a blank measure before the first, and one after the last.
    Signs *signs = ARENA_NEW(arena, Signs, manuscript->measure_count + 2);
    if (!signs) {
        return report_no_memory(report);
    }
    Reading reading = {signs + 1, manuscript->measure_count, .pass = 1};
    for (size_t i = 0; i < reading.count * manuscript->part_count; i++) {
        read_cell(manuscript->cells[i], &reading.signs[i / manuscript->part_count]);
    }
    lengthen_endings(reading.signs, reading.count);
    find_strains(reading.signs, reading.count);
    while (reading.measure < reading.count) {
        const bool played = is_played(&reading);
        if ((reading.work += played ? reading.signs[reading.measure].work : 1) > WORK_LIMIT) {
            return report_error(report, manuscript->root->place,
                                "with its repeats, this piece is past the limit of %d elements",
                                WORK_LIMIT);
        }
        if (played) {
            manuscript->order =
                arena_grow(arena, manuscript->order, manuscript->order_count, sizeof(size_t));
            if (!manuscript->order) {
                return report_no_memory(report);
            }
            manuscript->order[manuscript->order_count++] = reading.measure;
        }
        go_on(&reading, played);
    }
    return true;
}

// Saving new dates by editing the file's own text, so that all the rest stays byte for byte.
#include "score/move.h"

#include "core/draw/svg.h"
#include "score/reader.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t offset;
    size_t size;
    int64_t date;
} Edit;

typedef struct {
    Edit *items;
    size_t count;
    const Report *report;
} Edits;

enum { EDITS_A_BOX = 6 };

static bool set_date(Edits *edits, const Element *element, const char *name, int64_t date)
{
    const char *value = xml_attribute(element, name);
    int64_t old = 0;
    if (!value || (date_parse(value, strlen(value), &old) && old == date)) {
        return true;
    }
    Edit *edit = &edits->items[edits->count++];
    edit->date = date;
    return xml_locate(element, name, &edit->offset, &edit->size) ||
           report_error(edits->report, element->place,
                        "this %s must change, but it comes from the DOCTYPE: write it here", name);
}

static int64_t within_limits(int64_t date)
{
    return date < 0 ? 0 : date > DATE_LIMIT ? DATE_LIMIT : date;
}

static bool edit_box(Edits *edits, const Score *score, const Box *box)
{
    const int64_t origin = box_origin(score, box);
    const int64_t start = box->points[START].date;
    bool edited = set_date(edits, box->element, "start-date", start - origin) &&
                  set_date(edits, box->element, "duration", box->points[END].date - start);
    EACH_LISTED (each, box->element, "interaction-point") {
        const Point *point = &box->points[*xml_attribute(each, "event") == '0' ? START : END];
        const int64_t date = point->date - origin;
        const int64_t late = point->late == NO_DATE ? 0 : point->late;
        const int64_t early = point->early == NO_DATE ? 0 : point->early;
        edited = edited && set_date(edits, each, "earliest", within_limits(date - early)) &&
                 set_date(edits, each, "latest", within_limits(date + late));
    }
    return edited;
}

static int compare_edits(const void *left, const void *right)
{
    const Edit *a = left;
    const Edit *b = right;
    return (a->offset > b->offset) - (a->offset < b->offset);
}

static void apply(const Edits *edits, Bytes source, Markup *result)
{
    const char *chars = (const char *)source.bytes;
    size_t done = 0;
    for (const Edit *edit = edits->items; edit < edits->items + edits->count; edit++) {
        markup_add(result, "%.*s%" PRId64, (int)(edit->offset - done), chars + done, edit->date);
        done = edit->offset + edit->size;
    }
    markup_add(result, "%s", chars + done);
}

bool score_rewrite(Arena *arena, const Score *score, Bytes *file, const Report *report)
{
    Edits edits = {ARENA_NEW(arena, Edit, EDITS_A_BOX * (size_t)score->box_count), 0, report};
    if (!edits.items) {
        return report_no_memory(report);
    }
    for (int i = 0; i < score->box_count; i++) {
        if (!edit_box(&edits, score, &score->boxes[i])) {
            return false;
        }
    }
    qsort(edits.items, edits.count, sizeof(Edit), compare_edits);
    Markup text = {0};
    apply(&edits, score->document.source, &text);
    const Bytes utf8 = {(const uint8_t *)text.chars, text.size};
    const bool written = text.failed
                             ? report_no_memory(report)
                             : encoding_write(arena, &score->document.encoding, utf8, file, report);
    markup_free(&text);
    return written;
}

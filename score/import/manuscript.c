// The grid of a MusicXML file. A partwise file lists it by rows, and a timewise one by columns.
#include "score/import/musicxml.h"

#include "midi/text/load.h"

#include <string.h>

enum { PART_LIMIT = 1000, CELL_LIMIT = 2000000 };

const Element *cell_measure(const Element *cell)
{
    return cell && strcmp(cell->name, "part") == 0 ? cell->parent : cell;
}

const Element *cell_direction(const Element *cell, const char *type)
{
    XML_EACH (direction, cell, "direction") {
        XML_EACH (each, direction, "direction-type") {
            if (xml_child(each, type)) {
                return xml_child(each, type);
            }
        }
    }
    return NULL;
}

const Element *sound_of(const Element *child)
{
    return strcmp(child->name, "sound") == 0 ? child : xml_child(child, "sound");
}

static size_t count_children(const Element *element, const char *name)
{
    size_t count = 0;
    XML_EACH (each, element, name) {
        count++;
    }
    return count;
}

// A part that names none of the list is taken to be the one in its position.
static size_t find_part(const Manuscript *manuscript, const Element *part, size_t position)
{
    const char *id = xml_attribute(part, "id");
    for (size_t i = 0; id && i < manuscript->part_count; i++) {
        const size_t guess = (position + i) % manuscript->part_count;
        const char *listed = xml_attribute(manuscript->parts[guess], "id");
        if (listed && strcmp(listed, id) == 0) {
            return guess;
        }
    }
    return position;
}

static bool fill_grid(Manuscript *manuscript, bool timewise, const Report *report)
{
    size_t outer = 0;
    XML_EACH (line, manuscript->root, timewise ? "measure" : "part") {
        size_t inner = 0;
        XML_EACH (cell, line, timewise ? "part" : "measure") {
            const Element *part = timewise ? cell : line;
            const size_t column = find_part(manuscript, part, timewise ? inner : outer);
            if (column >= manuscript->part_count) {
                return report_error(report, part->place,
                                    "this part is not in the <part-list>: add it there");
            }
            manuscript->cells[(timewise ? outer : inner) * manuscript->part_count + column] = cell;
            manuscript->has_rehearsal_marks |= cell_direction(cell, "rehearsal") != NULL;
            inner++;
        }
        outer++;
    }
    return true;
}

static bool read_grid(Arena *arena, const Element *root, Manuscript *manuscript,
                      const Report *report)
{
    const bool timewise = strcmp(root->name, "score-timewise") == 0;
    if (!timewise && strcmp(root->name, "score-partwise") != 0) {
        return report_error(report, root->place,
                            "<%s> is not MusicXML: give a MIDI file, or one that begins with "
                            "<score-partwise> or <score-timewise>",
                            root->name);
    }
    const Element *list = xml_child(root, "part-list");
    const char *work = xml_text(xml_child(root, "work"), "work-title");
    *manuscript = (Manuscript){.root = root,
                               .title = *work ? work : xml_text(root, "movement-title"),
                               .part_count = count_children(list, "score-part"),
                               .measure_count = count_children(root, "measure")};
    XML_EACH (part, root, "part") {
        const size_t count = count_children(part, "measure");
        manuscript->measure_count =
            count > manuscript->measure_count ? count : manuscript->measure_count;
    }
    if (manuscript->part_count > PART_LIMIT ||
        manuscript->part_count * manuscript->measure_count > CELL_LIMIT) {
        return report_error(report, root->place,
                            "this piece is past the limit of %d parts, or of %d measures in all",
                            PART_LIMIT, CELL_LIMIT);
    }
    manuscript->parts = arena_array(arena, manuscript->part_count, sizeof(void *));
    manuscript->cells =
        arena_array(arena, manuscript->part_count * manuscript->measure_count, sizeof(void *));
    if (!manuscript->parts || !manuscript->cells) {
        return report_no_memory(report);
    }
    size_t count = 0;
    XML_EACH (part, list, "score-part") {
        manuscript->parts[count++] = part;
    }
    return fill_grid(manuscript, timewise, report) && manuscript_unfold(arena, manuscript, report);
}

bool manuscript_open(Arena *arena, const char *name, Bytes file, Manuscript *manuscript,
                     const Report *report)
{
    Document document;
    return (!looks_like_zip(file) || mxl_unpack(arena, name, file, &file, report)) &&
           xml_read(arena, name, file, &document, report) &&
           read_grid(arena, document.root, manuscript, report);
}

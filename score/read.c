// From XML to a Score. Elements and attributes that mean nothing here are passed over.
#include "score/allen.h"
#include "score/reader.h"

#include <stdlib.h>
#include <string.h>

static bool is_plural(const char *list, const char *name)
{
    const size_t size = strlen(name);
    return strncmp(list, name, size) == 0 &&
           strcmp(list + size, name[size - 1] == 'x' ? "es" : "s") == 0;
}

const Element *next_listed(const Element *owner, const Element *last, const char *name)
{
    if (last && last->parent != owner) {
        if (xml_next(last)) {
            return xml_next(last);
        }
        last = last->parent;
    }
    for (const Element *each = last ? last->next : owner->first; each; each = each->next) {
        if (strcmp(each->name, name) == 0) {
            return each;
        }
        if (is_plural(each->name, name) && xml_child(each, name)) {
            return xml_child(each, name);
        }
    }
    return NULL;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const Name *)a)->id, ((const Name *)b)->id);
}

int name_find(const Name *sorted, int count, const char *id)
{
    const Name key = {.id = id};
    const Name *found = bsearch(&key, sorted, (size_t)count, sizeof key, compare_names);
    return found ? found->index : NONE;
}

static bool sort_names(const Reader *reader, Name *names, int count)
{
    if (!names) {
        return report_no_memory(reader->report);
    }
    qsort(names, (size_t)count, sizeof *names, compare_names);
    for (int i = 1; i < count; i++) {
        if (compare_names(&names[i - 1], &names[i]) == 0) {
            const Name *later = &names[names[i].index > names[i - 1].index ? i : i - 1];
            return report_error(reader->report, later->element->place,
                                "another %s has the id %s: give each its own", later->element->name,
                                later->id);
        }
    }
    return true;
}

static bool read_port(const Reader *reader, const Element *element, long least, int *port)
{
    char *end = NULL;
    const long value = strtol(element->text, &end, 10);
    *port = (int)value;
    return (*element->text && !*end && value >= least && value <= UINT16_MAX) ||
           report_error(reader->report, element->place,
                        "\"%s\" is not a port: write a number from %ld to 65535", element->text,
                        least);
}

static bool read_application(const Reader *reader, const Element *element, Application *result)
{
    const Element *port = xml_child(element, "port");
    *result = (Application){xml_attribute(element, "id"), xml_text(element, "ip"), 0, element};
    const char *missing = !result->id ? "id" : !*result->host ? "<ip>" : !port ? "<port>" : NULL;
    if (missing) {
        return report_error(reader->report, element->place, "this application has no %s: add one",
                            missing);
    }
    return read_port(reader, port, 1, &result->port);
}

static int count_listed(const Element *owner, const char *name)
{
    int count = 0;
    EACH_LISTED (each, owner, name) {
        count++;
    }
    return count;
}

static bool read_applications(Reader *reader, const Element *root)
{
    Score *score = reader->score;
    const size_t count = (size_t)count_listed(root, "application");
    score->applications = ARENA_NEW(reader->arena, Application, count);
    reader->applications = ARENA_NEW(reader->arena, Name, count);
    if (!score->applications || !reader->applications) {
        return report_no_memory(reader->report);
    }
    EACH_LISTED (each, root, "application") {
        const int index = score->application_count++;
        if (!read_application(reader, each, &score->applications[index])) {
            return false;
        }
        reader->applications[index] = (Name){score->applications[index].id, index, each};
    }
    return sort_names(reader, reader->applications, score->application_count);
}

static bool read_side(const Reader *reader, const Name *boxes, const Element *relation,
                      const char *name, int *box)
{
    const Element *side = xml_child(relation, name);
    if (!side) {
        return report_error(reader->report, relation->place,
                            "this relation has no <%s>: add one, with a box's id", name);
    }
    *box = name_find(boxes, reader->score->box_count, side->text);
    return *box != NONE ||
           report_error(reader->report, side->place,
                        "no box has the id \"%s\": name a box by its id", side->text);
}

static bool read_relations(const Reader *reader, const Name *boxes, const Element *owner)
{
    Score *score = reader->score;
    EACH_LISTED (each, owner, "allen-relation") {
        score->relations = arena_grow(reader->arena, score->relations,
                                      (size_t)score->relation_count, sizeof(Relation));
        if (!score->relations) {
            return report_no_memory(reader->report);
        }
        Relation *relation = &score->relations[score->relation_count++];
        const char *type = xml_attribute(each, "type");
        relation->element = each;
        if (!type || !allen_parse(type, &relation->type)) {
            return report_error(reader->report, each->place,
                                "type=\"%s\" is not a relation: write before, meets, overlaps, "
                                "starts, finishes, during or equals",
                                type ? type : "");
        }
        if (!read_side(reader, boxes, each, "motherbox", &relation->mother) ||
            !read_side(reader, boxes, each, "childbox", &relation->child)) {
            return false;
        }
    }
    return true;
}

// A relation may stand in the score, in a box, or among boxes, as the paper's listing has it.
static bool read_all_relations(const Reader *reader)
{
    const Score *score = reader->score;
    Name *boxes = ARENA_NEW(reader->arena, Name, (size_t)score->box_count);
    for (int i = 0; boxes && i < score->box_count; i++) {
        boxes[i] = (Name){score->boxes[i].id, i, score->boxes[i].element};
    }
    bool read = sort_names(reader, boxes, score->box_count);
    for (int i = NONE; read && i < score->box_count; i++) {
        const Element *owner = i == NONE ? score->document.root : score->boxes[i].element;
        read = read_relations(reader, boxes, owner);
        XML_EACH (list, owner, "boxes") {
            read = read && read_relations(reader, boxes, list);
        }
    }
    return read;
}

static int compare_uses(const void *left, const void *right)
{
    const CueUse *a = left;
    const CueUse *b = right;
    const int order = cue_compare(&a->cue, &b->cue);
    return order ? order : a->point - b->point;
}

static bool gather_cues(const Reader *reader)
{
    Score *score = reader->score;
    if (reader->use_count == 0) {
        return true;
    }
    if (!(score->cues = ARENA_NEW(reader->arena, ScoreCue, reader->use_count))) {
        return report_no_memory(reader->report);
    }
    qsort(reader->uses, reader->use_count, sizeof(CueUse), compare_uses);
    for (int i = 0; i < score->box_count; i++) {
        score->boxes[i].points[START].cue_count = score->boxes[i].points[END].cue_count = 0;
    }
    for (size_t i = 0; i < reader->use_count; i++) {
        const CueUse *use = &reader->uses[i];
        if (i == 0 || cue_compare(&use[-1].cue, &use->cue) != 0) {
            score->cues[score->cue_count++] = use->cue;
        }
        Point *point = &score->boxes[use->point / 2].points[side_of(use->point)];
        point->cues[point->cue_count++] = score->cue_count - 1;
    }
    return true;
}

static bool read_score(Reader *reader, const Element *root)
{
    if (strcmp(root->name, "score") != 0) {
        const bool musicxml = strncmp(root->name, "score-", strlen("score-")) == 0;
        return report_error(reader->report, root->place, "<%s> is not an interactive score: %s",
                            root->name,
                            musicxml ? "make one of it with tuile score import"
                                     : "the outermost element must be <score>");
    }
    const Element *port = xml_child(root, "osc-receiving-port");
    reader->score->title = xml_text(root, "title");
    reader->score->port = NONE;
    return (!port || !*port->text || read_port(reader, port, 0, &reader->score->port)) &&
           read_applications(reader, root) && read_boxes(reader, root, NONE) &&
           read_all_relations(reader) && gather_cues(reader) &&
           read_solo(reader, xml_child(root, "solo"));
}

Score *score_read(Arena *arena, const char *name, Bytes file, const Report *report)
{
    Reader reader = {.arena = arena, .score = ARENA_NEW(arena, Score, 1), .report = report};
    if (!reader.score) {
        report_no_memory(report);
        return NULL;
    }
    const bool read = xml_read(arena, name, file, &reader.score->document, report) &&
                      read_score(&reader, reader.score->document.root);
    return read ? reader.score : NULL;
}

Score *score_load(Arena *arena, const char *path, const Report *report)
{
    Bytes file;
    if (!disk_read(arena, path, XML_SIZE_LIMIT, &file, report)) {
        return NULL;
    }
    return score_read(arena, strcmp(path, "-") == 0 ? "<stdin>" : path, file, report);
}

// From a <box> element to a Box.
#include "score/reader.h"

#include <inttypes.h>
#include <string.h>

enum { CALL_LIMIT = 1024 };

bool read_date(const Reader *reader, const Element *element, const char *name, int64_t *date)
{
    const char *value = xml_attribute(element, name);
    return !value || date_parse(value, strlen(value), date) ||
           report_error(reader->report, element->place,
                        "%s=\"%s\" is not a time: write milliseconds, from 0 to %" PRId64, name,
                        value, DATE_LIMIT);
}

static bool read_dates(const Reader *reader, Box *box)
{
    const Place place = box->element->place;
    int64_t start = NO_DATE;
    int64_t duration = NO_DATE;
    if (!read_date(reader, box->element, "start-date", &start) ||
        !read_date(reader, box->element, "duration", &duration)) {
        return false;
    }
    if (start == NO_DATE || duration == NO_DATE) {
        return report_error(reader->report, place, "box %s has no %s: add one, in milliseconds",
                            box->id, start == NO_DATE ? "start-date" : "duration");
    }
    if (duration == 0) {
        return report_error(reader->report, place, "box %s has no length: make it 1 ms or more",
                            box->id);
    }
    start += box_origin(reader->score, box);
    box->points[START] = (Point){.date = start, .early = NO_DATE, .late = NO_DATE};
    box->points[END] = (Point){.date = start + duration, .early = NO_DATE, .late = NO_DATE};
    return true;
}

static bool read_messages(const Reader *reader, const Element *box, const char *name, Point *point)
{
    OscMessage *messages = NULL;
    XML_EACH (each, box, name) {
        if (!*each->text) {
            continue;
        }
        messages = arena_grow(reader->arena, messages, point->message_count, sizeof *messages);
        if (!messages) {
            return report_no_memory(reader->report);
        }
        if (!osc_message_parse(reader->arena, each->text, each->place,
                               &messages[point->message_count++], reader->report)) {
            return false;
        }
    }
    point->messages = messages;
    return true;
}

static bool read_cue(Reader *reader, const Element *element, ScoreCue *cue)
{
    const bool call = cue_is_call(element->text);
    for (size_t i = 0; call && i < reader->call_count; i++) {
        if (strcmp(reader->calls[i].text, element->text) == 0) {
            *cue = reader->calls[i];
            return true;
        }
    }
    if (call && reader->call_count == CALL_LIMIT) {
        return report_error(reader->report, element->place,
                            "the score has more than the limit of %d different cues written as in "
                            "programs: let points share them",
                            CALL_LIMIT);
    }
    if (!cue_parse(reader->arena, element->text, element->place, cue, reader->report)) {
        return false;
    }
    if (call) {
        reader->calls = arena_grow(reader->arena, reader->calls, reader->call_count, sizeof *cue);
        if (!reader->calls) {
            return report_no_memory(reader->report);
        }
        reader->calls[reader->call_count++] = *cue;
    }
    return true;
}

static bool read_cues(Reader *reader, const Element *element, int number, Point *point)
{
    for (const Element *each = element->first; each; each = each->next) {
        const bool osc = strcmp(each->name, "control-message") == 0;
        if ((!osc && strcmp(each->name, "midi-cue") != 0) || !*each->text) {
            continue;
        }
        reader->uses = arena_grow(reader->arena, reader->uses, reader->use_count, sizeof(CueUse));
        if (!reader->uses) {
            return report_no_memory(reader->report);
        }
        CueUse *use = &reader->uses[reader->use_count++];
        use->point = number;
        point->cue_count++;
        if (!read_cue(reader, each, &use->cue)) {
            return false;
        }
    }
    point->cues = ARENA_NEW(reader->arena, int, point->cue_count);
    if (!point->cues) {
        return report_no_memory(reader->report);
    }
    return point->cue_count > 0 ||
           report_error(reader->report, element->place,
                        "this point has no cue: give it a <control-message> or a <midi-cue>");
}

static bool read_window(const Reader *reader, const Element *element, const Box *box, Point *point)
{
    const int64_t date = point->date - box_origin(reader->score, box);
    int64_t earliest = NO_DATE;
    int64_t latest = NO_DATE;
    if (!read_date(reader, element, "earliest", &earliest) ||
        !read_date(reader, element, "latest", &latest)) {
        return false;
    }
    if ((earliest != NO_DATE && earliest > date) || latest < date) {
        return report_error(reader->report, element->place,
                            "this point of %s is written at %" PRId64 ": make %s", box->id, date,
                            latest < date ? "latest that or more" : "earliest that or less");
    }
    point->early = earliest == NO_DATE ? NO_DATE : date - earliest;
    point->late = latest == NO_DATE ? NO_DATE : latest - date;
    return true;
}

static bool read_interaction(Reader *reader, const Element *element, int index)
{
    Box *box = &reader->score->boxes[index];
    const char *event = xml_attribute(element, "event");
    if (!event || (strcmp(event, "0") != 0 && strcmp(event, "1") != 0)) {
        return report_error(reader->report, element->place,
                            "which point is this? Write event=\"0\" for the start of %s, or "
                            "event=\"1\" for its end",
                            box->id);
    }
    const Side side = *event == '0' ? START : END;
    Point *point = &box->points[side];
    if (point->cue_count > 0) {
        return report_error(reader->report, element->place,
                            "the %s of %s is already interactive: put its cues in one point",
                            side_name(point_of(index, side)), box->id);
    }
    return read_cues(reader, element, point_of(index, side), point) &&
           read_window(reader, element, box, point);
}

static bool read_application(Reader *reader, Box *box)
{
    const Score *score = reader->score;
    const char *id = xml_attribute(box->element, "id-application");
    if (id && *id) {
        box->application = name_find(reader->applications, score->application_count, id);
        return box->application != NONE ||
               report_error(reader->report, box->element->place,
                            "no application has the id %s: add it to <applications>", id);
    }
    box->application = box->parent == NONE ? NONE : score->boxes[box->parent].application;
    const bool speaks = box->points[START].message_count + box->points[END].message_count > 0;
    if (speaks && box->application == NONE && score->application_count && !reader->said_unsent) {
        reader->said_unsent = true;
        report_say(reader->report, SEVERITY_WARNING, box->element->place,
                   "the messages of %s go nowhere: give it an id-application", box->id);
    }
    return true;
}

static bool read_box(Reader *reader, int index)
{
    Box *box = &reader->score->boxes[index];
    const Element *element = box->element;
    const char *name = xml_attribute(element, "name");
    box->id = xml_attribute(element, "id");
    box->name = name && *name ? name : box->id;
    box->expression = xml_child(element, "expression");
    if (!box->id || !*box->id) {
        return report_error(reader->report, element->place, "this box has no id: add one");
    }
    if (xml_next(box->expression)) {
        return report_error(reader->report, xml_next(box->expression)->place,
                            "box %s has a second expression: join the two with +", box->id);
    }
    if (box->expression && !*box->expression->text) {
        box->expression = NULL;
    }
    if (!read_dates(reader, box) ||
        !read_messages(reader, element, "start-message", &box->points[START]) ||
        !read_messages(reader, element, "end-message", &box->points[END])) {
        return false;
    }
    EACH_LISTED (each, element, "interaction-point") {
        if (!read_interaction(reader, each, index)) {
            return false;
        }
    }
    return read_application(reader, box);
}

bool read_boxes(Reader *reader, const Element *owner, int parent)
{
    Score *score = reader->score;
    EACH_LISTED (each, owner, "box") {
        const int index = score->box_count++;
        score->boxes = arena_grow(reader->arena, score->boxes, (size_t)index, sizeof(Box));
        if (!score->boxes) {
            return report_no_memory(reader->report);
        }
        score->boxes[index] = (Box){.parent = parent, .element = each};
        if (!read_box(reader, index) || !read_boxes(reader, each, index)) {
            return false;
        }
    }
    return true;
}

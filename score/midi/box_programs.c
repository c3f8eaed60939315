#include "score/midi/box_programs.h"

#include "score/import/convert.h"
#include <stdlib.h>
#include <string.h>

enum {
    EVENT_LIMIT = 200000000, // Each program holds its own copy of the files that it reads.
    SCORE_COMMAND_LIMIT = 2 * COMMAND_LIMIT,
    SCORE_STEP_LIMIT = WORK_STEP_LIMIT,
};

static void relay_message(void *context, const Message *message)
{
    const BoxReport *relay = context;
    Place place = relay->item->place;
    if (!message->file || strcmp(message->file, place.text->name) != 0) {
        relay->outer->say(relay->outer->context, message);
        return;
    }
    const char *chars = place.text->chars;
    for (size_t line = 1; chars[place.offset] && line < message->line; place.offset++) {
        line += chars[place.offset] == '\n';
    }
    for (size_t column = 1; column < message->column && !strchr("\n", chars[place.offset]);
         column++) {
        uint32_t character = 0;
        const size_t size =
            text_next(chars + place.offset, place.text->size - place.offset, &character);
        place.offset += character == '&' ? strcspn(chars + place.offset, ";\n") : 0;
        place.offset += chars[place.offset] ? size : 0;
    }
    report_say(relay->outer, message->severity, place, "%s", message->text);
}

const Report *box_report(BoxReport *relay, const BoxProgram *item, const Report *outer)
{
    *relay = (BoxReport){{relay_message, relay}, item, outer};
    return &relay->report;
}

typedef struct {
    const char *text;
    int box;
} Expression;

static int compare_written(const void *left, const void *right)
{
    const Expression *a = left;
    const Expression *b = right;
    const int order = strcmp(a->text, b->text);
    return order ? order : a->box - b->box;
}

// Programs come in the order of the boxes that first have them.
static bool list_programs(Arena *arena, BoxPrograms *self)
{
    const Score *score = self->score;
    Expression *written = ARENA_NEW(arena, Expression, (size_t)score->box_count);
    int *first = ARENA_NEW(arena, int, (size_t)score->box_count);
    self->of_box = arena_array(arena, (size_t)score->box_count, sizeof(void *));
    for (int i = 0; written && i < score->box_count; i++) {
        if (score->boxes[i].expression) {
            written[self->box_count++] = (Expression){score->boxes[i].expression->text, i};
        }
    }
    self->items = ARENA_NEW(arena, BoxProgram, self->box_count);
    if (!written || !first || !self->of_box || !self->items) {
        return false;
    }
    qsort(written, self->box_count, sizeof *written, compare_written);
    for (size_t i = 0; i < self->box_count; i++) {
        const bool again = i > 0 && strcmp(written[i - 1].text, written[i].text) == 0;
        first[written[i].box] = again ? first[written[i - 1].box] : written[i].box;
    }
    for (int i = 0; i < score->box_count; i++) {
        const Element *element = score->boxes[i].expression;
        if (element && first[i] == i) {
            BoxProgram *item = &self->items[self->count++];
            item->place = xml_text_place(element);
            item->text = (Text){item->place.text->name, element->text, strlen(element->text)};
            self->of_box[i] = item;
        } else if (element) {
            self->of_box[i] = self->of_box[first[i]];
        }
    }
    return true;
}

static bool add_input(Arena *arena, BoxPrograms *self, const char *name)
{
    const char *copy = arena_string(arena, name, strlen(name));
    self->inputs[self->input_count++].name = copy;
    return copy != NULL;
}

static bool load_program(Arena *arena, BoxPrograms *self, BoxProgram *item, ProgramOptions options,
                         const Report *report)
{
    BoxReport relay;
    options.inputs = self->inputs;
    options.input_count = self->input_count;
    options.live = true;
    options.read_musicxml = musicxml_to_midi;
    program_free(item->program);
    item->program = program_load(&item->text, &options, box_report(&relay, item, report));
    if (!item->program) {
        return false;
    }
    if (item->program->evaluation.tile->medium == MEDIUM_SOUND) {
        return report_error(report, item->place,
                            "this expression makes sound, and a box plays only MIDI: leave out "
                            "synth, instrument and sound files");
    }
    while (self->input_count < item->program->input_count) {
        if (!add_input(arena, self, item->program->inputs[self->input_count].name)) {
            return report_no_memory(report);
        }
    }
    return true;
}

static bool add_outputs(BoxPrograms *self, BoxProgram *item, const Report *report)
{
    const CommandList *list = &item->program->compiled.list;
    for (size_t i = 0; i < list->output_count; i++) {
        size_t port = 0;
        while (port < self->output_count &&
               strcmp(self->output_names[port], list->outputs[i]) != 0) {
            port++;
        }
        if (port == PORT_LIMIT) {
            return report_error(report, item->place,
                                "the score has more outputs than the limit of %d", PORT_LIMIT);
        }
        self->output_count += port == self->output_count;
        self->output_names[port] = list->outputs[i];
        item->ports[i] = (uint8_t)port;
    }
    return true;
}

// What the programs loaded so far have cost together.
typedef struct {
    size_t events;
    size_t commands;
    uint64_t steps;
} Costs;

static bool add_costs(Costs *costs, const BoxProgram *item, const Report *report)
{
    const Program *program = item->program;
    for (const Medium *medium = program->media; medium; medium = medium->next) {
        costs->events += medium->source->file->event_count;
    }
    if (costs->events > EVENT_LIMIT) {
        return report_error(report, item->place,
                            "the boxes' files hold more than the limit of %d events, counted "
                            "for each box: use fewer boxes, or shorter files",
                            EVENT_LIMIT);
    }
    costs->commands += program->compiled.catalogue.command_count;
    costs->steps += program->compiled.steps + program->searching.done;
    return (costs->commands <= SCORE_COMMAND_LIMIT && costs->steps <= SCORE_STEP_LIMIT) ||
           report_error(report, item->place,
                        "the boxes together are past the limit of %d commands, or of %d steps to "
                        "compile: use fewer boxes, or simpler expressions",
                        SCORE_COMMAND_LIMIT, SCORE_STEP_LIMIT);
}

static bool load_programs(Arena *arena, BoxPrograms *self, const ProgramOptions *options,
                          const Report *report)
{
    const BoxProgram *end = self->items + self->count;
    Costs costs = {0};
    for (BoxProgram *item = self->items; item < end; item++) {
        if (!load_program(arena, self, item, *options, report) ||
            !add_costs(&costs, item, report)) {
            return false;
        }
    }
    // `input` also means the ports that only later boxes name.
    for (BoxProgram *item = self->items; item < end; item++) {
        if ((item->program->input_count < self->input_count &&
             !load_program(arena, self, item, *options, report)) ||
            !add_outputs(self, item, report)) {
            return false;
        }
        self->reads_input |= item->program->compiled.reads_input;
    }
    return true;
}

static bool add_cue_inputs(Arena *arena, BoxPrograms *self, const Report *report)
{
    for (int i = 0; i < self->score->cue_count; i++) {
        const char *name = self->score->cues[i].midi.input;
        size_t port = 0;
        while (name && port < self->input_count && strcmp(self->inputs[port].name, name) != 0) {
            port++;
        }
        if (port == PORT_LIMIT) {
            return report_error(report, NOWHERE, "the score has more inputs than the limit of %d",
                                PORT_LIMIT);
        }
        if (name && port == self->input_count && !add_input(arena, self, name)) {
            return report_no_memory(report);
        }
    }
    return true;
}

bool box_programs_load(Arena *arena, BoxPrograms *self, const Score *score,
                       const ProgramOptions *options, const Report *report)
{
    *self = (BoxPrograms){.score = score};
    bool ready = list_programs(arena, self);
    for (size_t i = 0; ready && i < options->input_count; i++) {
        ready = add_input(arena, self, options->inputs[i].name);
    }
    if (ready && options->makes_ports && !add_cue_inputs(arena, self, report)) {
        return false;
    }
    if (ready && self->input_count == 0 && (!options->makes_ports || self->count == 0)) {
        ready = add_input(arena, self, DEFAULT_INPUT);
    }
    const bool loaded =
        ready ? load_programs(arena, self, options, report) : report_no_memory(report);
    self->bpm = loaded && self->count ? program_bpm(self->items->program)
                : options->bpm.num    ? options->bpm
                                      : ratio_int(120);
    return loaded;
}

void box_programs_free(BoxPrograms *self)
{
    for (size_t i = 0; i < self->count; i++) {
        program_free(self->items[i].program);
    }
}

#include "score/midi/boxes.h"

#include "core/program/render.h"

#include <inttypes.h>
#include <string.h>

enum { NOTES_OF_ALL_BOXES = 1 << 15 };

static const RenderLimits limits_for_many = {
    .voices = 1024, .notes = 2048, .history = 1 << 15, .pending = 1 << 13};

struct BoxMidi {
    const BoxPrograms *programs;
    BoxMidiOptions options;
    const Report *report;
    Engine *engine;
    Following *following;        // NULL if the score has no solo.
    ProgramInstance **instances; // For each box, or NULL.
    bool *has_played;            // For each box: its instance must be reset to play again.
    size_t open_count;
    RenderLimits limits; // The last box's.
    Losses losses;       // Of the boxes that are closed.
};

// A score has its own time, so a file's tempo, metre and track names mean nothing in it.
static bool send_event(void *context, const MidiEvent *event)
{
    const BoxMidi *self = context;
    if (event->status == MIDI_META && midi_type(event) != TYPE_META &&
        midi_type(event) != TYPE_LYRIC) {
        return true;
    }
    return self->following ? following_send(self->following, event)
                           : self->options.send(self->options.context, event);
}

BoxMidi *box_midi_new(Arena *arena, const BoxPrograms *programs, BoxMidiOptions options,
                      const Report *report)
{
    BoxMidi *self = ARENA_NEW(arena, BoxMidi, 1);
    ProgramInstance **instances =
        arena_array(arena, (size_t)programs->score->box_count, sizeof(void *));
    bool *has_played = ARENA_NEW(arena, bool, (size_t)programs->score->box_count);
    const bool follows = programs->score->solo.count > 0;
    Following *following =
        follows ? following_new(arena, programs->output_count, options.send, options.context)
                : NULL;
    if (!self || !instances || !has_played || (follows && !following)) {
        report_no_memory(report);
        return NULL;
    }
    const EngineOptions engine = {.inputs = programs->input_count,
                                  .outputs = programs->output_count,
                                  .bpm = programs->bpm,
                                  .notes = options.limits.notes > NOTES_OF_ALL_BOXES
                                               ? options.limits.notes
                                               : NOTES_OF_ALL_BOXES,
                                  .merge_window = options.live ? MERGE_WINDOW : 0,
                                  .side_by_side = true,
                                  .host = {self, .send = send_event}};
    *self = (BoxMidi){programs,
                      options,
                      report,
                      engine_new(&engine, report),
                      following,
                      .instances = instances,
                      .has_played = has_played};
    if (self->engine) {
        engine_reach(self->engine, 0);
    }
    return self->engine ? self : NULL;
}

Engine *box_midi_engine(const BoxMidi *self)
{
    return self->engine;
}

static RenderOptions options_for(const BoxMidi *self, const Program *program)
{
    RenderOptions options = program_instance_options(program, &(RenderLimits){0});
    if (!self->options.live) {
        options.limits = program_file_options(program, &self->options.limits).limits;
        options.merge_window = 0;
        options.work = engine_work(self->engine);
        options.work->limit = options.limits.work;
    } else if (self->programs->box_count > FEW_BOXES) {
        const size_t history = options.limits.history;
        render_limits_adjust(&options.limits, &limits_for_many);
        options.limits.history = program->needs.remembers > 0 ? history : options.limits.history;
    }
    render_limits_adjust(&options.limits, &self->options.limits);
    return options;
}

typedef struct {
    const BoxMidi *midi;
    Place place; // Of the box.
} BoxPlace;

// With many boxes, memory goes to what each reserves, and the user can lower that.
static void explain_memory(void *context, const Message *message)
{
    const BoxPlace *where = context;
    const BoxMidi *self = where->midi;
    const RenderLimits *limits = &self->limits;
    if (self->open_count == 0 || !tells_no_memory(message)) {
        self->report->say(self->report->context, message);
        return;
    }
    report_error(self->report, where->place,
                 "out of memory at %zu boxes %s, as each reserves room for the limits of %zu "
                 "voices, %zu notes and %zu events remembered: use fewer boxes, or lower those "
                 "with --limit voices=N, notes=N and history=N",
                 self->open_count + 1,
                 self->options.live ? "with an expression" : "playing at once", limits->voices,
                 limits->notes, limits->history);
}

bool box_midi_open(BoxMidi *self, int box)
{
    const BoxProgram *item = self->programs->of_box[box];
    if (!item || self->instances[box]) {
        return true;
    }
    BoxPlace where = {self, self->programs->score->boxes[box].element->place};
    const Report report = {explain_memory, &where};
    BoxReport relay;
    const RenderOptions options = options_for(self, item->program);
    self->limits = options.limits;
    ProgramInstance *instance =
        program_instance_new(item->program, &options, box_report(&relay, item, &report));
    if (instance) {
        memcpy(instance->output.ports, item->ports, sizeof item->ports);
        self->instances[box] = instance;
        self->open_count++;
    }
    return instance != NULL;
}

void box_midi_close(BoxMidi *self, int box)
{
    const BoxProgram *item = self->programs->of_box[box];
    ProgramInstance *instance = self->instances[box];
    if (!instance) {
        return;
    }
    BoxReport relay;
    program_instance_count_losses(instance, &self->losses);
    program_report_stages(item->program, instance->renderer,
                          box_report(&relay, item, self->report));
    program_instance_free(instance);
    self->instances[box] = NULL;
    self->has_played[box] = false;
    self->open_count--;
}

bool box_midi_free(BoxMidi *self)
{
    if (!self) {
        return true;
    }
    engine_stop(self->engine, 0);
    for (int box = 0; box < self->programs->score->box_count; box++) {
        box_midi_close(self, box);
    }
    self->losses.counts[LOST_NOTES] += engine_losses(self->engine).losses.counts[LOST_NOTES];
    engine_free(self->engine);
    if (self->following && self->following->left_out > 0) {
        report_say(self->report, SEVERITY_WARNING, NOWHERE,
                   "notes left out to catch up with %s: %" PRIu64, self->programs->score->solo.name,
                   self->following->left_out);
    }
    return self->programs->count == 0 ||
           program_report_losses(self->programs->items->program, &self->losses, &self->limits,
                                 false, self->report);
}

void box_midi_fire(BoxMidi *self, int point, int64_t date)
{
    ProgramInstance *instance = self->instances[point / 2];
    if (!instance) {
        return;
    }
    if (side_of(point) == START && self->has_played[point / 2]) {
        renderer_reset(instance->renderer);
    }
    self->has_played[point / 2] = true;
    (side_of(point) == START ? engine_join : engine_leave)(self->engine, instance, date);
}

void box_midi_enter(BoxMidi *self, const Stint *stint)
{
    engine_reach(self->engine, time_max(stint->dates[0], 0));
    following_enter(self->following, stint);
}

void box_midi_hear(BoxMidi *self, const MidiEvent *event, int64_t time)
{
    if (!self->following) {
        engine_hear(self->engine, time, event);
        return;
    }
    // While the clock stands many times have one date, so what answers the message is sent now.
    Stint rest = self->following->stint;
    const int64_t date = stint_date(&rest, time);
    box_midi_enter(self, &(Stint){{time, time}, {date, date}, 0});
    engine_hear(self->engine, time_max(date, 0), event);
    engine_advance(self->engine, time_max(date, 0));
    rest.times[0] = time;
    rest.dates[0] = date;
    following_enter(self->following, &rest);
}

#include "score/midi/render.h"

#include "core/engine/recordings.h"
#include "midi/text/join.h"
#include "score/midi/boxes.h"

#include <string.h>

enum { USUAL_PPQ = 960, MICROSECONDS = 1000000 };

typedef struct {
    const BoxPrograms *programs;
    const Report *report;
    BoxMidi *midi;
    Source inputs[PORT_LIMIT];
    TempoMap *tempos[PORT_LIMIT];
    Recordings recordings;
    SmfWriter *writer;
    uint16_t ppq;
    uint32_t tempo;
    Notice last; // Of a point that fired.
    bool failed;
} Session;

// A source's tick is here a fraction of a second.
static bool time_inputs(Session *self, const ProgramOptions *options)
{
    for (size_t i = 0; i < options->input_count; i++) {
        const Smf *file = options->inputs[i].file;
        int64_t num = 1;
        int64_t den = (int64_t)file->division * MICROSECONDS;
        if (smf_is_smpte(file->division)) {
            smpte_tick_seconds(file->division, &num, &den);
        } else if (!(self->tempos[i] = tempo_map_new(file))) {
            return false;
        }
        self->inputs[i] = (Source){.tick = ratio(num, den), .file = file, .tempo = self->tempos[i]};
    }
    return true;
}

static bool rewind_recordings(Session *self)
{
    recordings_close(&self->recordings);
    return recordings_open(&self->recordings, self->inputs, self->programs->input_count,
                           (Resolution){ratio_int(NANOSECONDS), true}, self->report);
}

static bool gather_cues(Arena *arena, Session *self, CueSheet *sheet)
{
    Recordings *recordings = &self->recordings;
    const BoxPrograms *programs = self->programs;
    Listener *listener = listener_new(arena, programs->score, programs->inputs,
                                      programs->input_count, programs->bpm, self->report);
    if (!rewind_recordings(self)) {
        return false;
    }
    bool added = listener != NULL;
    while (added && recordings->time < TIME_FAR / 2) {
        const int64_t time = recordings->time;
        if (listener_due(listener) <= time) {
            added = cue_sheet_add(arena, sheet, listener_reach(listener));
            continue;
        }
        added = cue_sheet_add(arena, sheet, listener_hear(listener, recordings->next, time)) &&
                cue_sheet_add_note(arena, sheet, programs->score, recordings->next, time);
        recordings_skip(recordings);
    }
    return added ? rewind_recordings(self) : report_no_memory(self->report);
}

static int64_t tick_at(const Session *self, int64_t time)
{
    const Wide beat = (Wide)self->tempo * (NANOSECONDS / MICROSECONDS);
    return (int64_t)((2 * (Wide)time * self->ppq + beat) / (2 * beat));
}

static bool write_event(void *context, const MidiEvent *event)
{
    const Session *self = context;
    return smf_write(self->writer, event->port, tick_at(self, event->time), event);
}

// A recording is heard as a port is: with no meta events, and one set of channels.
static void feed_before(Session *self, int64_t time)
{
    for (; self->recordings.time < time_min(time, TIME_FAR); recordings_skip(&self->recordings)) {
        MidiEvent event = *self->recordings.next;
        event.bus = 0;
        if (event.status != MIDI_META) {
            box_midi_hear(self->midi, &event, self->recordings.time);
        }
    }
}

static void enter(void *context, const Stint *stint)
{
    Session *self = context;
    if (!self->last.is_last && !self->failed) {
        feed_before(self, stint->times[0]);
        box_midi_enter(self->midi, stint);
    }
}

// Input that comes at the instant of a point, as its cue does, is played after it.
static void hear(void *context, const Notice *notice)
{
    Session *self = context;
    notice_report(self->programs->score, notice, self->report);
    if (notice->kind != NOTICE_FIRED || self->failed) {
        return;
    }
    feed_before(self, notice->time);
    const bool starts = side_of(notice->point) == START;
    self->failed = starts && !box_midi_open(self->midi, notice->point / 2);
    box_midi_fire(self->midi, notice->point, notice->date);
    if (!starts) {
        box_midi_close(self->midi, notice->point / 2);
    }
    self->last = *notice;
}

static bool write_opening(Arena *arena, const Session *self, ScoreRendering *result)
{
    const char *const *names = self->programs->output_names;
    const size_t count = self->programs->output_count;
    uint8_t bytes[4];
    const MidiEvent tempo = midi_conductor_event(TYPE_TEMPO, self->tempo, bytes);
    smf_write(self->writer, 0, 0, &tempo);
    result->output_count = count == 1 && strcmp(names[0], DEFAULT_OUTPUT) == 0 ? 0 : count;
    result->outputs = arena_array(arena, count, sizeof(void *));
    for (size_t i = 0; result->outputs && i < result->output_count; i++) {
        const MidiEvent name = {.bytes = (const uint8_t *)names[i],
                                .size = (uint32_t)strlen(names[i]),
                                .status = MIDI_META,
                                .data1 = META_TRACK_NAME};
        smf_write(self->writer, i, 0, &name);
        if (!(result->outputs[i] = arena_string(arena, names[i], name.size))) {
            return false;
        }
    }
    return result->outputs != NULL;
}

static bool perform(Arena *arena, Session *self, const Net *net, CueSheet *sheet,
                    const RenderLimits *limits)
{
    const BoxMidiOptions options = {write_event, self, .limits = *limits};
    if (!(self->midi = box_midi_new(arena, self->programs, options, self->report))) {
        return false;
    }
    const bool played =
        dry_run(net, sheet, (NoticeTaker){hear, self, .enter = enter}, self->report) &&
        !self->failed;
    engine_stop(box_midi_engine(self->midi), self->last.date);
    const bool whole = box_midi_free(self->midi);
    smf_write(self->writer, 0, tick_at(self, self->last.time),
              &(MidiEvent){.status = MIDI_META, .data1 = META_END_OF_TRACK});
    return played && whole;
}

static bool render(Arena *arena, Session *self, const Net *net, CueSheet *sheet,
                   const ProgramOptions *options, const RenderLimits *limits,
                   ScoreRendering *result)
{
    const BoxPrograms *programs = self->programs;
    const size_t tracks = programs->output_count ? programs->output_count : 1;
    if (programs->count == 0) {
        report_say(self->report, SEVERITY_WARNING, NOWHERE,
                   "no box has an <expression>, so the file has no notes");
    } else if (programs->reads_input && options->input_count == 0) {
        report_say(self->report, SEVERITY_WARNING, NOWHERE,
                   "the boxes that read input are silent: give a recording with -i FILE");
    }
    self->ppq = options->ppq ? options->ppq : USUAL_PPQ;
    self->tempo = programs->count ? programs->items->program->tempo : MIDI_DEFAULT_TEMPO;
    self->writer = smf_writer_new(tracks);
    if (!self->writer || !write_opening(arena, self, result) || !time_inputs(self, options)) {
        return report_no_memory(self->report);
    }
    return gather_cues(arena, self, sheet) && perform(arena, self, net, sheet, limits) &&
           join_written(arena, self->writer, 0, self->ppq, &result->file, self->report);
}

bool score_render(Arena *arena, const Net *net, CueSheet *sheet, const ProgramOptions *options,
                  const RenderLimits *limits, ScoreRendering *result, const Report *report)
{
    for (size_t i = 0; i < options->input_count; i++) {
        if (!options->inputs[i].file) {
            return report_error(report, NOWHERE,
                                "the input \"%s\" is sound, and a score hears only MIDI: give a "
                                "MIDI file",
                                options->inputs[i].name);
        }
    }
    BoxPrograms programs;
    Session session = {.programs = &programs, .report = report};
    const bool rendered = box_programs_load(arena, &programs, net->score, options, report) &&
                          render(arena, &session, net, sheet, options, limits, result);
    smf_writer_free(session.writer);
    recordings_close(&session.recordings);
    for (size_t i = 0; i < options->input_count; i++) {
        tempo_map_free(session.tempos[i]);
    }
    box_programs_free(&programs);
    return rendered;
}

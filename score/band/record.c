#include "score/band/record.h"

#include "core/render/playback.h"
#include "midi/text/join.h"
#include "score/band/band.h"

#include <string.h>

enum { USUAL_PPQ = 960, MICROSECONDS = 1000000, NANOSECONDS = 1000000000 };

typedef struct {
    const Repertoire *repertoire;
    const Report *report;
    Band *band;
    Source recordings[PORT_LIMIT];
    TempoMap *tempos[PORT_LIMIT];
    Playback *playback;
    MidiEvent next; // Of the recordings, in nanoseconds; at NEVER after the last.
    SmfWriter *writer;
    uint16_t ppq;
    uint32_t tempo;
    int64_t end;
    bool failed;
} Session;

// A source's tick is here a fraction of a second.
static bool open_recordings(Session *self, const ProgramOptions *options)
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
        self->recordings[i] =
            (Source){.tick = ratio(num, den), .file = file, .tempo = self->tempos[i]};
    }
    return true;
}

static void read_next(Session *self)
{
    const MidiEvent *event = playback_next(self->playback);
    self->next = event ? *event : (MidiEvent){.time = NEVER};
    if (event) {
        const Ratio tick = self->recordings[event->port].tick;
        const Wide time = (Wide)event->time * tick.num * NANOSECONDS / wide_max(tick.den, 1);
        self->next.time = time < TIME_FAR / 2 ? (int64_t)time : NEVER;
    }
}

static bool rewind_recordings(Session *self)
{
    playback_free(self->playback);
    self->playback = playback_new(self->recordings, self->repertoire->input_count);
    if (self->playback) {
        read_next(self);
    }
    return self->playback != NULL;
}

static bool gather_cues(Arena *arena, Session *self, CueSheet *sheet)
{
    Switches *switches = ARENA_NEW(arena, Switches, self->repertoire->input_count);
    bool gathered = switches && rewind_recordings(self);
    for (ScoreCue cue; gathered && self->next.time != NEVER; read_next(self)) {
        gathered = !cue_from_midi(&switches[self->next.port], &self->next, &cue) ||
                   cue_sheet_add(arena, sheet, self->repertoire->score, &cue, self->next.time);
    }
    return gathered && rewind_recordings(self);
}

static int64_t tick_at(const Session *self, int64_t time)
{
    const Wide beat = (Wide)self->tempo * (NANOSECONDS / MICROSECONDS);
    return (int64_t)((2 * (Wide)time * self->ppq + beat) / (2 * beat));
}

static bool write_events(void *context, const MidiEvent *events, size_t count)
{
    const Session *self = context;
    bool written = true;
    for (size_t i = 0; written && i < count; i++) {
        written =
            smf_write(self->writer, events[i].port, tick_at(self, events[i].time), &events[i]);
    }
    return written;
}

// Input that comes at the instant of a point, as its cue does, is played after it.
static void hear(void *context, const Notice *notice)
{
    Session *self = context;
    notice_report(self->repertoire->score, notice, self->report);
    if (notice->kind != NOTICE_FIRED || self->failed) {
        return;
    }
    for (; self->next.time < notice->time; read_next(self)) {
        band_hear(self->band, &self->next);
    }
    const bool starts = side_of(notice->point) == START;
    self->failed = starts && !band_hire(self->band, notice->point / 2);
    band_fire(self->band, notice->point, notice->time);
    if (!starts) {
        band_dismiss(self->band, notice->point / 2);
    }
    self->end = notice->time;
}

static bool write_opening(Arena *arena, const Session *self, Recording *result)
{
    const char *const *names = self->repertoire->output_names;
    const size_t count = self->repertoire->output_count;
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
    const BandOptions options = {.sink = {write_events, self}, .limits = *limits};
    if (!(self->band = band_new(arena, self->repertoire, options, self->report))) {
        return false;
    }
    const bool played = rehearse(net, sheet, (Audience){hear, self}, self->report) && !self->failed;
    band_stop(self->band, self->end);
    const bool whole = band_free(self->band);
    smf_write(self->writer, 0, tick_at(self, self->end),
              &(MidiEvent){.status = MIDI_META, .data1 = META_END_OF_TRACK});
    return played && whole;
}

static bool record(Arena *arena, Session *self, const Net *net, CueSheet *sheet,
                   const ProgramOptions *options, const RenderLimits *limits, Recording *result)
{
    const Repertoire *repertoire = self->repertoire;
    const size_t tracks = repertoire->output_count ? repertoire->output_count : 1;
    if (repertoire->piece_count == 0) {
        report_say(self->report, SEVERITY_WARNING, NOWHERE,
                   "no box has an <expression>, so the file has no notes");
    } else if (repertoire->reads_input && options->input_count == 0) {
        report_say(self->report, SEVERITY_WARNING, NOWHERE,
                   "the boxes that read input are silent: give a recording with -i FILE");
    }
    self->ppq = options->ppq ? options->ppq : USUAL_PPQ;
    self->tempo = repertoire->piece_count ? repertoire->pieces->program->tempo : MIDI_DEFAULT_TEMPO;
    self->writer = smf_writer_new(tracks);
    if (!self->writer || !write_opening(arena, self, result) || !open_recordings(self, options) ||
        !gather_cues(arena, self, sheet)) {
        return report_no_memory(self->report);
    }
    return perform(arena, self, net, sheet, limits) &&
           join_written(arena, self->writer, 0, self->ppq, &result->file, self->report);
}

bool score_record(Arena *arena, const Net *net, CueSheet *sheet, const ProgramOptions *options,
                  const RenderLimits *limits, Recording *result, const Report *report)
{
    for (size_t i = 0; i < options->input_count; i++) {
        if (!options->inputs[i].file) {
            return report_error(report, NOWHERE,
                                "the input \"%s\" is sound, and a score hears only MIDI: give a "
                                "MIDI file",
                                options->inputs[i].name);
        }
    }
    Repertoire repertoire;
    Session session = {.repertoire = &repertoire, .report = report};
    const bool recorded = repertoire_load(arena, &repertoire, net->score, options, report) &&
                          record(arena, &session, net, sheet, options, limits, result);
    smf_writer_free(session.writer);
    playback_free(session.playback);
    for (size_t i = 0; i < options->input_count; i++) {
        tempo_map_free(session.tempos[i]);
    }
    repertoire_free(&repertoire);
    return recorded;
}

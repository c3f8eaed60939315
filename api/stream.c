// The public API: playing live at a steady tempo, in nanoseconds and bytes.
#include "api/engine.h"

#include <stdlib.h>
#include <string.h>

enum { NANOSECONDS = 1000000000 };

struct Stream {
    Renderer *renderer;
    RenderLimits limits;
    TuileTaker taker;
    void *context;
    TimeMap to_ticks;
    TimeMap to_nanoseconds;
    int64_t earliest; // The first tick at which input can still come.
    int64_t heard;    // The tick of the latest.
    uint8_t bytes[1 + MIDI_SYSEX_LIMIT];
};

const char *tuile_input_name(const Tuile *tuile, size_t port)
{
    const Program *program = tuile->program;
    return program && port < program->input_count ? program->inputs[port].name : NULL;
}

const char *tuile_output_name(const Tuile *tuile, size_t port)
{
    const CommandList *list = tuile->program ? &tuile->program->compiled.list : NULL;
    return list && port < list->output_count ? list->outputs[port] : NULL;
}

static bool hand_over(void *context, const MidiEvent *events, size_t count)
{
    Stream *stream = context;
    for (const MidiEvent *event = events; event < events + count; event++) {
        TuileMidi midi = {time_map_at(&stream->to_nanoseconds, event->time), event->port,
                          stream->bytes, 1 + (size_t)midi_data_size(event->status)};
        stream->bytes[0] = event->status;
        stream->bytes[1] = event->data1;
        stream->bytes[2] = event->data2;
        if (event->status == MIDI_META || event->size > MIDI_SYSEX_LIMIT) {
            continue;
        }
        if (event->status == MIDI_ESCAPE) {
            midi.bytes = event->bytes;
            midi.size = event->size;
        } else if (event->status == MIDI_SYSEX) {
            memcpy(stream->bytes + 1, event->bytes, event->size);
            midi.size = 1 + event->size;
        }
        stream->taker(stream->context, &midi);
    }
    return true;
}

static bool line_by(Ratio factor, TimeMap *line)
{
    Rate rate;
    const bool fits = ratio_is_finite(factor) && rate_of((Resolution){factor, false}, 1, &rate);
    if (fits) {
        *line = time_map_of(rate, 0, 0, 1);
    }
    return fits;
}

size_t stream_peak_memory(const Stream *stream)
{
    return renderer_peak_memory(stream->renderer);
}

void stream_free(Stream *stream)
{
    if (stream) {
        renderer_free(stream->renderer);
        free(stream);
    }
}

bool tuile_start(Tuile *tuile, TuileTaker taker, void *context)
{
    const Program *program = tuile->program;
    if (!program || !program->options.makes_ports || !taker) {
        return report_error(
            &tuile->report, NOWHERE,
            "playing live needs a taker, and a program compiled with the option live and no file");
    }
    stream_free(tuile->stream);
    tuile->stream = NULL;
    Stream *stream = calloc(1, sizeof *stream);
    if (!stream) {
        return report_no_memory(&tuile->report);
    }
    RenderOptions options = program_render_options(program);
    render_limits_adjust(&options.limits, &tuile->rendering.limits);
    options.one_bus = true;
    options.sink = (Sink){hand_over, stream};
    stream->limits = options.limits;
    stream->taker = taker;
    stream->context = context;
    const Ratio ticks = ratio_mul(program->second, ratio(FINE_TICKS, NANOSECONDS));
    if (!line_by(ticks, &stream->to_ticks) ||
        !line_by(ratio_div(RATIO_ONE, ticks), &stream->to_nanoseconds)) {
        report_error(&tuile->report, NOWHERE, "overflow: the tempo has too many digits");
    } else {
        stream->renderer = renderer_new(&program->compiled, &options, &tuile->report);
    }
    if (!stream->renderer) {
        stream_free(stream);
        return false;
    }
    renderer_start(stream->renderer, 0, false);
    tuile->stream = stream;
    return true;
}

static int64_t tick_of(const Stream *stream, int64_t time)
{
    return time_min(time_map_at(&stream->to_ticks, time_max(time, 0)), TIME_FAR - 2);
}

static bool parse(const TuileMidi *midi, MidiEvent *event)
{
    const uint8_t *bytes = midi->bytes;
    if (midi->size == 0 || bytes[0] < MIDI_NOTE_OFF || bytes[0] == MIDI_ESCAPE) {
        return false;
    }
    const bool sysex = bytes[0] == MIDI_SYSEX;
    if (sysex ? midi->size > 1 + MIDI_SYSEX_LIMIT || bytes[midi->size - 1] != MIDI_ESCAPE
              : midi->size != 1 + (size_t)midi_data_size(bytes[0])) {
        return false;
    }
    for (size_t i = 1; i < midi->size - sysex; i++) {
        if (bytes[i] >= MIDI_NOTE_OFF) {
            return false;
        }
    }
    event->status = bytes[0];
    event->bytes = sysex ? bytes + 1 : NULL;
    event->size = sysex ? (uint32_t)midi->size - 1 : 0;
    event->data1 = !sysex && midi->size > 1 ? bytes[1] : 0;
    event->data2 = !sysex && midi->size > 2 ? bytes[2] : 0;
    return true;
}

bool tuile_feed(Tuile *tuile, const TuileMidi *midi)
{
    Stream *stream = tuile->stream;
    MidiEvent event = {.port = (uint8_t)midi->port};
    if (!stream || midi->port >= tuile->program->input_count || !parse(midi, &event)) {
        return false;
    }
    event.time = stream->earliest = time_max(tick_of(stream, midi->time), stream->earliest);
    stream->heard = event.time;
    renderer_push(stream->renderer, &event);
    return true;
}

int64_t tuile_advance(Tuile *tuile, int64_t time)
{
    Stream *stream = tuile->stream;
    if (!stream) {
        return TUILE_NO_DEADLINE;
    }
    const int64_t until = time_max(tick_of(stream, time), stream->heard);
    renderer_advance(stream->renderer, until);
    stream->earliest = time_max(until + 1, stream->earliest);
    const int64_t deadline = renderer_deadline(stream->renderer);
    if (deadline == TIME_FAR) {
        return TUILE_NO_DEADLINE;
    }
    // Rounding must not name a moment at which nothing is due yet.
    int64_t due = time_map_at(&stream->to_nanoseconds, deadline);
    while (due < TIME_FAR && time_map_at(&stream->to_ticks, due) < deadline) {
        due++;
    }
    return due;
}

void tuile_stop(Tuile *tuile, int64_t time)
{
    Stream *stream = tuile->stream;
    if (!stream) {
        return;
    }
    renderer_advance(stream->renderer, stream->heard);
    renderer_stop(stream->renderer, time_max(tick_of(stream, time), stream->heard));
    program_report_losses(tuile->program, renderer_losses(stream->renderer), &stream->limits, false,
                          &tuile->report);
    program_report_stages(tuile->program, stream->renderer, &tuile->report);
    stream_free(stream);
    tuile->stream = NULL;
}

// The public API: what the audio thread does with an engine. All of it is [real-time].
#include "api/engine.h"

#include <math.h>
#include <string.h>

// About 70 years, and the beats of as long a song. Within them no sum overflows.
#define LAST_TIME (TIME_FAR / 2)
#define LAST_POSITION (TIME_FAR / 32)
static const double longest_frame = NANOSECONDS / 8000.0;
static const double last_beat = 1e8;
static const double shortest_bar = 1.0 / 64;

// One that is too long for a mixer's batch comes straight from a file, or else from a tape's copy,
// which has its F0 already.
static const uint8_t *whole_sysex(TuileEngine *engine, const MidiEvent *event)
{
    uint8_t *room = event->size <= BATCH_BYTES ? engine->short_sysex : engine->long_sysex;
    if (!room) {
        return event->bytes - 1;
    }
    room[0] = MIDI_SYSEX;
    memcpy(room + 1, event->bytes, event->size);
    return room;
}

static bool send_message(void *context, const MidiEvent *event)
{
    TuileEngine *engine = context;
    const uint8_t bytes[] = {event->status, event->data1, event->data2};
    TuileMidi midi = {event->time, event->port, bytes, 1 + (size_t)midi_data_size(event->status)};
    if (event->status == MIDI_META || event->size > MIDI_SYSEX_LIMIT || !engine->options.send) {
        return true;
    }
    if (event->status == MIDI_ESCAPE) {
        midi.bytes = event->bytes;
        midi.size = event->size;
    } else if (event->status == MIDI_SYSEX) {
        midi.bytes = whole_sysex(engine, event);
        midi.size = 1 + event->size;
    }
    if (midi.size > 0) {
        engine->options.send(engine->options.context, &midi);
    }
    return true;
}

// A SysEx here is one that was fed, and so has its F0 before it.
static void tell_heard(void *context, const MidiEvent *event)
{
    const TuileEngine *engine = context;
    const uint8_t bytes[] = {event->status, event->data1, event->data2};
    const bool sysex = event->status == MIDI_SYSEX;
    if (engine->options.heard) {
        engine->options.heard(
            engine->options.context,
            &(TuileMidi){event->time, event->port, sysex ? event->bytes - 1 : bytes,
                         1 + (sysex ? event->size : (size_t)midi_data_size(event->status))});
    }
}

static void tell_tempo(void *context, int64_t time, Ratio rate)
{
    const TuileEngine *engine = context;
    if (engine->options.tempo_changed) {
        engine->options.tempo_changed(engine->options.context, time, rate_bpm(rate));
    }
}

static void wake(void *context)
{
    const TuileEngine *engine = context;
    if (engine->options.wake) {
        engine->options.wake(engine->options.context);
    }
}

EngineHost api_engine_host(TuileEngine *engine)
{
    return (EngineHost){engine, send_message, tell_heard, tell_tempo, wake};
}

// Returns the time as the engine takes it. A count-in that has ended by then starts the song first.
static int64_t arrive(TuileEngine *engine, int64_t time)
{
    time = time_min(time_max(time, 0), LAST_TIME);
    if (engine->counts_in && engine->count_in.time <= time) {
        engine->counts_in = false;
        engine_follow(engine->engine, &engine->count_in);
    }
    return time;
}

// What is not a number counts as `low`.
static double within(double value, double low, double high)
{
    return value > low ? fmin(value, high) : low;
}

void tuile_engine_follow(TuileEngine *engine, int64_t time, const TuileTransport *transport)
{
    TuileTransport given;
    api_read_sized(&given, sizeof given, transport);
    Transport own = {arrive(engine, time), .rolling = given.rolling,
                     .bpm = given.bpm > 0 ? within(given.bpm, 1, 1e6) : 0,
                     .has_no_position = !given.has_position};
    if (!transport || engine->options.sync != TUILE_SYNC_TRANSPORT) {
        engine_reach(engine->engine, own.time);
        return;
    }
    if (given.has_position) {
        own.position = time_min(time_max(given.position, -LAST_POSITION), LAST_POSITION);
        own.beat = within(given.beat, given.exact ? -1 : 0, last_beat);
        own.exact = given.exact;
        own.beat_error = within(given.beat_error, 0, 1);
        own.bar = given.bar >= shortest_bar ? fmin(given.bar, last_beat) : 0;
        own.bar_number = time_min(time_max(given.bar_number, 0), INT32_MAX);
        own.bar_line = within(given.bar_line, 0, last_beat);
    }
    // An exact transport that is less than a frame before the song is simply waited for.
    const double frame = own.beat_error > 0 && own.bpm > 0
                             ? fmin(2 * own.beat_error * 60 * NANOSECONDS / own.bpm, longest_frame)
                             : longest_frame;
    engine->counts_in = own.rolling && (double)own.position < (own.exact ? -frame : 0);
    if (engine->counts_in) {
        engine->count_in =
            (Transport){own.time - own.position, .rolling = true,
                        .bpm = own.bpm,          .bar = own.bar,
                        .exact = own.exact,      .beat_error = own.exact ? own.beat_error : 0};
        own.rolling = false;
    }
    engine_follow(engine->engine, &own);
}

bool tuile_engine_feed(TuileEngine *engine, const TuileMidi *midi)
{
    MidiEvent event = {.port = (uint8_t)midi->port};
    if (midi->port >= engine->input_count || !midi_from_bytes(midi->bytes, midi->size, &event)) {
        return false;
    }
    engine_hear(engine->engine, arrive(engine, midi->time), &event);
    return true;
}

int64_t tuile_engine_advance(TuileEngine *engine, int64_t time)
{
    const int64_t due = engine_advance(engine->engine, arrive(engine, time));
    const int64_t next = engine->counts_in ? time_min(due, engine->count_in.time) : due;
    return due == ENGINE_FINISHED ? TUILE_FINISHED : next <= LAST_TIME ? next : TUILE_NO_DEADLINE;
}

int64_t tuile_engine_process(TuileEngine *engine, const TuileBlock *block)
{
    TuileBlock own;
    api_read_sized(&own, sizeof own, block);
    const int64_t last = own.end > own.start ? own.end - 1 : own.start;
    tuile_engine_follow(engine, own.start, own.transport);
    for (size_t i = 0; i < own.event_count; i++) {
        TuileMidi midi = own.events[i];
        midi.time = time_min(midi.time, last);
        tuile_engine_feed(engine, &midi);
    }
    // An empty block must leave its instant open for the events of the next.
    return own.end > own.start ? tuile_engine_advance(engine, last) : own.start;
}

void tuile_engine_lose_input(TuileEngine *engine, int64_t time, size_t input)
{
    if (input < engine->input_count) {
        engine_lose_input(engine->engine, input, arrive(engine, time));
    }
}

void tuile_engine_end_inputs(TuileEngine *engine, int64_t time)
{
    for (size_t input = 0; input < engine->input_count; input++) {
        engine_end_input(engine->engine, input, arrive(engine, time), 0);
    }
}

void tuile_engine_resend(TuileEngine *engine, int64_t time, size_t output)
{
    if (output < engine->options.outputs) {
        engine_resend(engine->engine, output, arrive(engine, time));
    }
}

int64_t tuile_engine_stop(TuileEngine *engine, int64_t time)
{
    return engine_stop(engine->engine, arrive(engine, time));
}

bool tuile_engine_swap(TuileEngine *engine)
{
    ProgramInstance *instance = atomic_exchange(&engine->prepared, NULL);
    if (instance) {
        engine_offer(engine->engine, instance);
    }
    return instance != NULL;
}

void tuile_engine_panic(TuileEngine *engine)
{
    engine_ask_panic(engine->engine);
}

void tuile_engine_set_scene(TuileEngine *engine, size_t group, size_t scene)
{
    if (scene < SCENE_LIMIT) {
        engine_ask_scene(engine->engine, group, (int)scene, false);
    }
}

void tuile_engine_set_slider(TuileEngine *engine, const char *name, double value)
{
    engine_ask_knob(engine->engine, slider_identity(name), value);
}

double tuile_engine_slider(const TuileEngine *engine, const char *name)
{
    return engine_knob(engine->engine, slider_identity(name));
}

int tuile_engine_scene(const TuileEngine *engine, size_t group)
{
    return engine_scene(engine->engine, group);
}

void tuile_engine_status(const TuileEngine *engine, TuileStatus *status)
{
    const EngineStatus own = engine_status(engine->engine);
    const EngineLosses losses = engine_losses(engine->engine);
    const TuileStatus all = {.motion = (TuileMotion)own.state,
                             .bpm = own.bpm,
                             .beat = own.beat,
                             .bar_line = fmax(own.bar_line, 0),
                             .held = own.held,
                             .keys = {own.keys[0], own.keys[1]},
                             .lost = engine_losses_total(&losses),
                             .bar = own.bar,
                             .bar_number = own.bar_number,
                             .program_time = own.program_time};
    api_write_sized(status, &all, sizeof all);
}

#include "tests/core/engine/host.h"

#include "api/engine.h"
#include "core/engine/state.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void fail_on_error(void *context, const TuileNotice *notice)
{
    (void)context;
    if (notice->severity == TUILE_ERROR) {
        fail_msg("%s", notice->text);
    }
}

TuileProgram *host_compile(const char *text, HostOptions options)
{
    const char *const settings[][2] = {
        {"live", "true"},           {"limit", "voices=1024"}, {"limit", "notes=1024"},
        {"limit", "history=32768"}, {"bpm", options.bpm},     {"metre", options.metre},
        {"length", options.length}, {"panic", options.panic}, {"tap", options.tap}};
    Tuile *tuile = tuile_new(fail_on_error, NULL);
    assert_non_null(tuile);
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
        assert_true(!settings[i][1] || tuile_set(tuile, settings[i][0], settings[i][1]));
    }
    assert_true(tuile_add_port(tuile, "in") && tuile_add_port(tuile, "pads") &&
                tuile_compile(tuile, NULL, text, strlen(text)));
    TuileProgram *program = tuile_program(tuile);
    tuile_free(tuile);
    return program;
}

static void on_notice(void *context, const TuileNotice *notice)
{
    Host *host = context;
    append(host->said, sizeof host->said, "%s\n", notice->text);
}

static void on_send(void *context, const TuileMidi *midi)
{
    Host *host = context;
    assert_in_range(host->count, 0, HOST_LOG_LIMIT - 1);
    MidiEvent *event = &host->sent[host->count++];
    *event = (MidiEvent){midi->time - HOST_EPOCH, .port = (uint8_t)midi->port};
    assert_true(midi_from_bytes(midi->bytes, midi->size, event));
    assert_in_range(event->time, host->count > 1 ? event[-1].time : 0, host->now);
    bool *down = host->down[event->port][event->status & 0x0F];
    if (midi_type(event) == TYPE_NOTE) {
        down[event->data1] = midi_is_note_on(event);
    } else if (midi_type(event) == TYPE_PEDAL && event->data1 == CC_SUSTAIN) {
        down[MIDI_KEYS] = event->data2 > 0;
    }
}

static void on_heard(void *context, const TuileMidi *midi)
{
    (void)midi;
    ((Host *)context)->heard++;
}

static void on_tempo(void *context, int64_t time, double bpm)
{
    assert_in_range(time - HOST_EPOCH, 0, ((Host *)context)->now);
    assert_true(bpm > 0);
}

static void on_wake(void *context)
{
    ((Host *)context)->woken = true;
}

static void advance(Host *host)
{
    REAL_TIME(host->deadline = tuile_engine_advance(host->engine, HOST_EPOCH + host->now));
    assert_true(host->deadline == TUILE_FINISHED || host->deadline > HOST_EPOCH + host->now);
    if (host->woken && !host->neglects) {
        host->woken = false;
        tuile_engine_collect(host->engine);
    }
}

static const size_t routes[HOST_OUTPUTS] = {0, 1};

void host_begin(Host *host, const char *text, HostOptions options)
{
    *host = (Host){.options = options, .sent = malloc(HOST_LOG_LIMIT * sizeof *host->sent)};
    assert_non_null(host->sent);
    const size_t before = real_time_faults();
    TuileProgram *program = host_compile(text, options);
    host->engine = tuile_engine_new(
        program,
        &(TuileEngineOptions){sizeof(TuileEngineOptions), host, on_notice, on_send, on_heard,
                              on_tempo, on_wake, options.start, options.sync, HOST_OUTPUTS, routes,
                              options.clock_outputs, .clock_ratios = options.clock_ratios,
                              .ends_with_program = !options.stays, .ends_at_length = true});
    tuile_program_free(program);
    assert_non_null(host->engine);
    assert_true(real_time_faults() > before); // So the count does work.
    advance(host);
}

void host_end(Host *host)
{
    static const bool nothing[sizeof host->down];
    REAL_TIME(tuile_engine_stop(host->engine, HOST_EPOCH + host->now));
    assert_memory_equal(host->down, nothing, sizeof nothing);
    tuile_engine_free(host->engine);
    free(host->sent);
}

static void wait_before(Host *host, int64_t time)
{
    while (host->deadline != TUILE_FINISHED && host->deadline < HOST_EPOCH + time) {
        host->now = host->deadline - HOST_EPOCH;
        host->wake_ups++;
        advance(host);
    }
    host->now = host->deadline == TUILE_FINISHED ? host->now : time_max(host->now, time);
}

void host_wait(Host *host, int64_t time)
{
    wait_before(host, time);
    advance(host);
}

void host_play(Host *host, int64_t time, const char *messages)
{
    const bool pads = messages[1] == ':';
    wait_before(host, time);
    for (const char *at = messages + (pads ? 2 : 0); *at; at += *at == ' ') {
        char *end = NULL;
        const unsigned long number = strtoul(at, &end, 16);
        const unsigned long word = number << 4 * (6 - (end - at));
        const uint8_t bytes[] = {(uint8_t)(word >> 16), (uint8_t)(word >> 8), (uint8_t)word};
        const TuileMidi midi = {HOST_EPOCH + host->now, pads, bytes, (size_t)(end - at) / 2};
        REAL_TIME(assert_true(tuile_engine_feed(host->engine, &midi)));
        at = end;
    }
    advance(host);
}

void host_reload(Host *host, int64_t time, const char *text)
{
    wait_before(host, time);
    TuileProgram *program = host_compile(text, host->options);
    assert_true(tuile_engine_prepare(host->engine, program, routes));
    tuile_program_free(program);
    REAL_TIME(assert_true(tuile_engine_swap(host->engine)));
    advance(host);
}

TuileTransport song_at(double beat, bool rolling)
{
    return (TuileTransport){0,
                            rolling,
                            120,
                            true,
                            llround(beat * 500 * MS),
                            beat,
                            .bar = 4,
                            .bar_line = 4 * floor(beat / 4)};
}

void host_follow(Host *host, int64_t time, TuileTransport transport)
{
    wait_before(host, time);
    transport.size = sizeof transport;
    REAL_TIME(tuile_engine_follow(host->engine, HOST_EPOCH + time, &transport));
    advance(host);
}

void host_call(Host *host, int64_t time, void (*call)(TuileEngine *, int64_t, size_t), size_t port)
{
    wait_before(host, time);
    REAL_TIME(call(host->engine, HOST_EPOCH + time, port));
    advance(host);
}

TuileStatus host_status(const Host *host)
{
    TuileStatus status = {.size = sizeof status};
    REAL_TIME(tuile_engine_status(host->engine, &status));
    return status;
}

Written host_save(const Host *host)
{
    Written state = {0};
    Collector saved;
    assert_true(tuile_engine_save(host->engine, collect(&saved, state.bytes, sizeof state.bytes)));
    state.size = saved.size;
    return state;
}

size_t host_instances(const Host *host)
{
    return host->engine->engine->instance_count;
}

const char *host_sent(Host *host, char text[4096])
{
    char *at = text;
    for (long long last = -1; host->read < host->count && at < text + 4000; host->read++) {
        const MidiEvent *event = &host->sent[host->read];
        const long long time = (event->time + MS / 2) / MS;
        if (event->status == MIDI_CLOCK) {
            continue;
        }
        if (time != last) {
            at += snprintf(at, 32, "%s%lld", last < 0 ? "" : ", ", time);
        }
        last = time;
        at += snprintf(at, 32, " %s%02X%02X%02X", event->port ? "1:" : "", event->status,
                       event->data1, event->data2);
        at -= 2 * (ptrdiff_t)(2 - midi_data_size(event->status));
        *at = '\0';
    }
    return text;
}

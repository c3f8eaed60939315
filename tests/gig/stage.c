// The gig's host: its programs, its clock and its memory.
#include "tests/gig/gig.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MICROSECOND = 1000, PULSES = 24 };

// Takes the channel and the transposition of the free loop, and a delay of no length.
static const char pattern[] =
    "let keys = input.from(\"keys\")\n"
    "let turns = (x, n, f, g) => x.scenes(pedal(n, port: \"feet\"), f, pedal(n, port: \"feet\"), "
    "g)\n"
    "let button = n => pedal(n, port: \"feet\")\n"
    "let after = keys.turns(30, x => x, x => x.transpose(1))\n"
    "                .turns(31, x => x, x => x.transpose(cc(2, 2, 2, start: 2)))\n"
    "let within = keys.turns(32, x => x.turns(33, y => y, y => y.transpose(4)), x => "
    "x.transpose(8))\n"
    "let riff = keys.when(button(40), x => notes(\"c1 d1\").loop(), until: button(41))\n"
    "let caught = keys.when(button(40), x => x.take(3 beats).loop().swing(), until: button(41))\n"
    "let free = keys.looper(button(20), undo: button(21), stop: button(22), clear: button(23))\n"
    "let in_scene = keys.turns(34, x => rest(0),\n"
    "                          x => x.looper(button(24), clear: button(25), on: 1bar))\n"
    "let parts = after.to(channel: 1) + within.to(channel: 2) + keys.delay(1beat).to(channel: 3)\n"
    "    + keys.arp().to(channel: 4) + riff.to(channel: 5)\n"
    "    + free.to(channel: %d).transpose(%d).delay(0%s) + in_scene.to(channel: 6)\n"
    "parts.to(\"judged\") + (keys + caught + free.quantize() + in_scene + keys.echo(3/4 "
    "beat)).to(\"shared\")\n";

void gig_note(Gig *gig, const char *format, ...)
{
    char *line = gig->trail[gig->deeds++ % TRAIL];
    const int start = snprintf(line, sizeof *gig->trail, "%.6f ", (double)gig->now / SECONDS);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line + start, sizeof *gig->trail - (size_t)start, format, arguments);
    va_end(arguments);
}

void gig_fail(Gig *gig, const char *format, ...)
{
    for (size_t i = gig->deeds > TRAIL ? gig->deeds - TRAIL : 0; i < gig->deeds; i++) {
        print_error("%s\n", gig->trail[i % TRAIL]);
    }
    char text[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    fail_msg("seed %d, sync %d, at %.6f s: %s", (int)gig->first_seed, (int)gig->sync,
             (double)gig->now / SECONDS, text);
}

static void *allocate(void *context, size_t size)
{
    ((Gig *)context)->memory += size;
    return malloc(size);
}

static void release(void *context, void *block, size_t size)
{
    ((Gig *)context)->memory -= size;
    free(block);
}

static void on_notice(void *context, const TuileNotice *notice)
{
    gig_fail(context, "%s", notice->text);
}

static void on_wake(void *context)
{
    ((Gig *)context)->woken = true;
}

static void on_send(void *context, const TuileMidi *midi)
{
    Gig *gig = context;
    MidiEvent event = {0};
    REQUIRE(gig, midi_from_bytes(midi->bytes, midi->size, &event), "a message is not valid");
    const int channel = event.status & 0x0F;
    const MidiType type = midi_type(&event);
    if (type == TYPE_NOTE) {
        gig->down[midi->port][channel][event.data1] = midi_is_note_on(&event);
    } else if (type == TYPE_BEND) {
        gig->levers[midi->port][channel][1] = word_bend(event.word) != MIDI_BEND_CENTRE;
    } else if (type == TYPE_PEDAL && event.data1 == CC_SUSTAIN) {
        gig->levers[midi->port][channel][0] = event.data2 > 0;
    }
    if (midi->port == JUDGED && midi_is_note_on(&event)) {
        judge_note(gig, channel, event.data1, event.data2);
    }
}

// Its limits are so low that anything that is never given back is soon told as a loss.
static TuileProgram *compile_version(Gig *gig, int version)
{
    static const char *const limits[] = {"voices=256", "notes=1024", "history=16384", "loop=4096"};
    const TuileEnvironment environment = {sizeof environment, gig, .allocate = allocate,
                                          .release = release};
    char text[sizeof pattern + 16];
    snprintf(text, sizeof text, pattern, 1 + FREE_LOOP + version % 2, version,
             version == VERSION_IN_SECONDS ? "s" : "");
    Tuile *tuile = tuile_new_in(&environment, on_notice, gig);
    for (size_t i = 0; i < sizeof limits / sizeof *limits; i++) {
        assert_true(tuile_set(tuile, "limit", limits[i]));
    }
    assert_true(tuile_set(tuile, "live", "true") && tuile_add_port(tuile, "keys") &&
                tuile_add_port(tuile, "feet") && tuile_compile(tuile, NULL, text, strlen(text)));
    TuileProgram *compiled = tuile_program(tuile);
    tuile_free(tuile);
    return compiled;
}

static void move_to(Gig *gig, int64_t time)
{
    const double beats = (double)(time - gig->now) / SECONDS * gig->bpm / 60;
    gig->beat += beats;
    gig->song_beat += gig->rolling ? beats : 0;
    gig->song_time += gig->rolling ? time - gig->now : 0;
    gig->now = time;
}

static void advance(Gig *gig)
{
    REAL_TIME(gig->deadline = tuile_engine_advance(gig->engine, gig->now));
    REQUIRE(gig, gig->deadline > gig->now, "the next deadline is not ahead");
    if (gig->woken) {
        gig->woken = false;
        if (tuile_engine_collect(gig->engine)) {
            tuile_engine_tell_losses(gig->engine, TUILE_NEW_LOSSES);
        }
    }
}

static void feed(Gig *gig, size_t input, int status, int data1, int data2)
{
    const uint8_t bytes[] = {(uint8_t)status, (uint8_t)data1, (uint8_t)data2};
    const TuileMidi midi = {gig->now, input, bytes, 1 + (size_t)midi_data_size(*bytes)};
    REAL_TIME(assert_true(tuile_engine_feed(gig->engine, &midi)));
}

void gig_wait(Gig *gig, int64_t duration)
{
    const int64_t end = gig->now + duration;
    do {
        const int64_t next = gig->deadline < gig->next_pulse ? gig->deadline : gig->next_pulse;
        move_to(gig, next < end ? next : end);
        if (gig->now == gig->next_pulse) {
            feed(gig, FEET, MIDI_CLOCK, 0, 0);
            gig->next_pulse += (int64_t)(60.0 * SECONDS / PULSES / gig->bpm);
        }
        advance(gig);
    } while (gig->now < end);
}

static void settle(Gig *gig)
{
    advance(gig);
    gig_wait(gig, MICROSECOND);
}

void gig_send(Gig *gig, size_t input, int status, int data1, int data2)
{
    gig_note(gig, "%s %02X %d %d", input == KEYS ? "keys" : "feet", status, data1, data2);
    feed(gig, input, status, data1, data2);
    settle(gig);
}

void gig_unplug(Gig *gig, size_t input)
{
    gig_note(gig, "unplug %zu", input);
    REAL_TIME(tuile_engine_lose_input(gig->engine, gig->now, input));
    REAL_TIME(tuile_engine_resend(gig->engine, gig->now, input));
    settle(gig);
}

void gig_follow(Gig *gig)
{
    const TuileTransport transport = {.size = sizeof transport,
                                      .rolling = gig->rolling,
                                      .bpm = gig->bpm,
                                      .has_position = true,
                                      .position = gig->song_time,
                                      .beat = gig->song_beat};
    gig_note(gig, "%s at %g, beat %.3f", gig->rolling ? "rolls" : "stands", gig->bpm,
             gig->song_beat);
    REAL_TIME(tuile_engine_follow(gig->engine, gig->now, &transport));
    settle(gig);
}

void gig_reload(Gig *gig, size_t version)
{
    gig_note(gig, "reload %zu", version);
    gig->version = version;
    assert_true(tuile_engine_prepare(gig->engine, gig->programs[version], NULL));
    REAL_TIME(assert_true(tuile_engine_swap(gig->engine)));
    settle(gig);
}

void gig_save_and_restore(Gig *gig)
{
    static uint8_t bytes[1 << 19];
    Collector state;
    gig_note(gig, "save and restore");
    assert_true(tuile_engine_save(gig->engine, collect(&state, bytes, sizeof bytes)));
    assert_true(tuile_engine_restore(gig->engine, bytes, state.size));
    settle(gig);
}

TuileLooper gig_looper(Gig *gig, size_t index)
{
    TuileLooper looper = {.size = sizeof looper};
    REQUIRE(gig, tuile_engine_looper(gig->engine, index, &looper), "a looper is gone");
    return looper;
}

void gig_begin(Gig *gig, uint64_t seed, TuileSync sync)
{
    memset(gig, 0, sizeof *gig);
    gig->seed = gig->first_seed = seed;
    gig->sync = sync;
    gig->bpm = 120;
    gig->epoch = 1;
    gig->rolling = gig->loop.audible = sync != TUILE_SYNC_TRANSPORT;
    gig->next_pulse = sync == TUILE_SYNC_CLOCK ? MS : INT64_MAX;
    for (int version = 0; version < VERSIONS; version++) {
        gig->programs[version] = compile_version(gig, version);
    }
    const TuileEngineOptions options = {sizeof options,  gig,         on_notice, on_send,
                                        .wake = on_wake, .sync = sync};
    gig->engine = tuile_engine_new(gig->programs[0], &options);
    assert_non_null(gig->engine);
    settle(gig);
    gig_wait(gig, SECONDS);
}

void gig_end(Gig *gig)
{
    static const Gig silent;
    REAL_TIME(tuile_engine_stop(gig->engine, gig->now));
    REQUIRE(gig,
            memcmp(gig->down, silent.down, sizeof gig->down) == 0 &&
                memcmp(gig->levers, silent.levers, sizeof gig->levers) == 0,
            "something is down after the end");
    tuile_engine_free(gig->engine);
    for (int version = 0; version < VERSIONS; version++) {
        tuile_program_free(gig->programs[version]);
    }
    REQUIRE(gig, gig->memory == 0, "%zu bytes were never freed", gig->memory);
}

// What goes on through a reload, what stops at one, and what a far seek plays.
#include "tests/core/engine/host.h"

#include "core/engine/state.h"
#include "core/render/state.h"

#include "api/engine.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PLAIN ((HostOptions){.stays = true})
#define FOLLOWING ((HostOptions){.sync = TUILE_SYNC_TRANSPORT, .stays = true})
#define CUES ", until: pedal(21), on: 1bar)"
#define CAPTURE "input.when(pedal(20), x => x.take(1bar).loop().delay(1bar)" CUES
#define PRESS(controller) "B0" #controller "7F B0" #controller "00"

enum { NOTE_LIMIT = 1024 };

typedef struct {
    long long notes[NOTE_LIMIT]; // Each is a millisecond, a key and a velocity, in order.
    size_t count;
} Strikes;

static int by_value(const void *a, const void *b)
{
    return (*(const long long *)a > *(const long long *)b) -
           (*(const long long *)a < *(const long long *)b);
}

static Strikes strikes_since(const Host *host, int64_t since)
{
    Strikes strikes = {0};
    for (const MidiEvent *event = host->sent; event < host->sent + host->count; event++) {
        if (midi_is_note_on(event) && event->time >= since) {
            assert_in_range(strikes.count, 0, NOTE_LIMIT - 1);
            strikes.notes[strikes.count++] = (event->time - since + MS / 2) / MS * 1000000 +
                                             event->data1 * 1000LL + event->data2;
        }
    }
    qsort(strikes.notes, strikes.count, sizeof *strikes.notes, by_value);
    return strikes;
}

static bool are_same(const char *program, const Strikes *wanted, const Strikes *played)
{
    assert_true(wanted->count >= 4);
    for (size_t i = 0; i < NOTE_LIMIT; i++) {
        if (wanted->notes[i] != played->notes[i]) {
            print_error("%s: note %zu is %lld, not %lld\n", program, i, played->notes[i],
                        wanted->notes[i]);
            return false;
        }
    }
    return true;
}

// Two layers, a change of scene, a knob, and a stop; and then one more layer and its stop.
static Strikes play_set(const char *program, int64_t between_reloads)
{
    static const struct {
        int time;
        const char *messages;
    } set[] = {{1500, PRESS(14)},  {2100, "903C40"},   {2300, "803C40"},   {3700, "903E41"},
               {3900, "803E40"},   {7100, PRESS(14)},  {8600, "904042"},   {8800, "804040"},
               {13100, PRESS(16)}, {15300, "B00740"},  {17300, "904143"},  {17400, "804140"},
               {19100, PRESS(16)}, {23100, PRESS(15)}, {27100, PRESS(14)}, {28400, "904344"},
               {28500, "804340"},  {35100, PRESS(15)}, {44000, "B00100"}};
    Host host;
    host_begin(&host, program, PLAIN);
    const bool stops = strstr(program, "until: pedal(21)") != NULL;
    int64_t reload = between_reloads;
    for (size_t i = 0; i < sizeof set / sizeof *set; i++) {
        for (; between_reloads && reload < set[i].time * MS; reload += between_reloads) {
            host_reload(&host, reload, program);
        }
        host_play(&host, set[i].time * MS, set[i].messages);
    }
    host_wait(&host, 50001 * MS);
    const Strikes strikes = strikes_since(&host, 0);
    assert_int_equal(host_status(&host).lost, 0);
    assert_in_range(host_instances(&host), 1, stops ? 1 : 4);
    host_end(&host);
    return strikes;
}

// The shorter interval makes more reloads than there may be programs at once.
static void reloading_the_same_text_moves_no_note(void **state)
{
    (void)state;
    static const char *const programs[] = {
        "input + " CAPTURE,
        CAPTURE ".transpose(12).gain(cc(7, 0, 1, start: 1))",
        CAPTURE ".scenes(x => x, x => x.transpose(12), next: pedal(22), on: 1beat)",
        CAPTURE ".every(1bar, x => x.swing())",
        "(input + " CAPTURE ").swing()",
        "input.quantize().when(pedal(20), x => x.take(1bar).loop()" CUES,
        "input.when(pedal(20), x => x.take(1bar).quantize().loop().delay(1bar)" CUES,
        "input.when(pedal(20), x => x.take(1bar).loop().swing().delay(1bar)" CUES,
        "input.when(pedal(20), x => x.take(1bar).reverse().loop().delay(1bar)" CUES,
        "input.when(pedal(20), x => x.take(1bar).repeat(3)" CUES,
        "input.when(pedal(20), x => x.take(2 bars).loop() + son_clave.loop()" CUES,
        "input.when(pedal(20), x => x.take(1bar).loop(), until: pedal(20)) + march.loop()",
        "input.when(pedal(20), x => x.take(3 beats).loop(), until: pedal(21)) + tumbao.loop()",
        "input.when(pedal(20), x => notes(\"c2 d2 e2\").loop().swing(), until: pedal(21))",
        "input.when(pedal(20), x => notes(\"c2 d2 e2 f2 g2\"))",
        "input.when(pedal(20), x => x.transpose(12), until: pedal(20)) + input",
        "input.scenes(x => x, x => x.take(2 bars).loop(), next: pedal(20))",
        "input.scenes(x => x.when(pedal(20), y => y.take(1bar).loop()), x => x, next: pedal(22))",
        "notes(\"c2 d2 e2\").loop().delay(3 bars)",
        "notes(\"c2 d2 e2\").loop().delay(1/2 beat)",
        "notes(\"c2 d2 e2\").loop().swing().delay(3 bars)",
        "notes(\"c2 d2 e2\").loop().drop(1beat).swing() + march.loop().delay(5 bars).swing()",
        "rest(2 bars) % tumbao.loop()",
        "march.repeat(3) % son_clave.loop()",
        "input.scenes(x => x, x => son_clave.loop().delay(3 bars), next: pedal(20))",
        "(input + note(c2, 1bar).loop()).every(1bar, x => x.swing())",
        "input.every(1bar, x => (x + note(c2, 1beat)).swing())",
    };
    bool right = true;
    for (size_t i = 0; i < sizeof programs / sizeof *programs; i++) {
        const Strikes plain = play_set(programs[i], 0);
        for (int64_t interval = 1013 * MS; interval < 7 * SECONDS; interval *= 6) {
            const Strikes reloaded = play_set(programs[i], interval);
            right &= are_same(programs[i], &plain, &reloaded);
        }
    }
    assert_true(right);
}

// Its one note was played at 2.5 s, and is heard every two seconds from 4.5 s.
static void capture(Host *host, const char *program, HostOptions options)
{
    host_begin(host, program, options);
    if (options.sync) {
        host_follow(host, 0, (TuileTransport){.rolling = true, .bpm = 120, .has_position = true});
    }
    host_play(host, 1000 * MS, PRESS(14));
    host_play(host, 2500 * MS, "903C40");
    host_play(host, 2600 * MS, "803C40");
    host_reload(host, 5000 * MS, program);
    host_wait(host, 7000 * MS);
    assert_sent(host, "4500 903C40, 4600 803C40, 6500 903C40, 6600 803C40");
}

static void a_captured_loop_ends_with_its_place_in_the_text(void **state)
{
    (void)state;
    static const char *const edits[] = {
        "input",
        "input.when(pedal(30), x => x.take(1bar).loop()" CUES,
        "input.when(pedal(20), x => x" CUES,
        "input.when(pedal(20), x => x.take(2s).loop(), until: pedal(21))",
    };
    for (size_t i = 0; i < sizeof edits / sizeof *edits; i++) {
        Host host;
        capture(&host, CAPTURE, PLAIN);
        host_reload(&host, 7000 * MS, edits[i]);
        host_wait(&host, 20 * SECONDS);
        assert_sent(&host, "");
        assert_int_equal(host_instances(&host), 1);
        host_end(&host);
    }
}

static void a_captured_loop_obeys_the_new_until_and_sliders(void **state)
{
    (void)state;
#define SLIDER ".transpose(slider(\"up\", 0, 12, start: 0))"
    Host host;
    capture(&host, CAPTURE SLIDER, PLAIN);
    host_reload(&host, 7000 * MS,
                "input.when(pedal(20), x => x.take(1bar).loop(), until: key(c1))" SLIDER);
    tuile_engine_set_slider(host.engine, "up", 2);
    host_play(&host, 7100 * MS, "B0157F");
    host_play(&host, 9000 * MS, "901840");
    host_wait(&host, 20 * SECONDS);
    assert_sent(&host, "8500 903E40, 8600 803E40");
    host_end(&host);
}

static void a_riff_goes_on_in_its_new_text(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input.when(pedal(20), x => notes(\"c4 d4 e4\").loop())", PLAIN);
    host_play(&host, 100 * MS, PRESS(14));
    host_reload(&host, 3300 * MS, "input.when(pedal(20), x => notes(\"c5 d5 e5\").loop())");
    host.read = host.count;
    host_wait(&host, 4200 * MS);
    assert_sent(&host, "3600 803C40 904A64, 4100 804A40 904C64");
    host_end(&host);
}

static void a_captured_loop_outlives_a_stop_but_no_seek_or_panic(void **state)
{
    (void)state;
    for (int ending = 0; ending < 3; ending++) {
        Host host;
        capture(&host, CAPTURE, FOLLOWING);
        host_follow(&host, 7000 * MS, song_at(14, false));
        host_play(&host, 7500 * MS, "903E40 803E40");
        host_reload(&host, 7700 * MS, CAPTURE);
        host_follow(&host, 10000 * MS, song_at(14, true));
        host_wait(&host, 12000 * MS);
        assert_sent(&host, "11500 903C40, 11600 803C40");
        if (ending == 0) {
            host_follow(&host, 12000 * MS, song_at(100, true));
        } else if (ending == 1) {
            tuile_engine_panic(host.engine);
            host_wait(&host, 12000 * MS);
        } else {
            host_follow(&host, 12000 * MS, song_at(18, false));
            host_play(&host, 12100 * MS, PRESS(15));
            host_follow(&host, 12200 * MS, song_at(18, true));
        }
        host_wait(&host, 30 * SECONDS);
        assert_int_equal(strikes_since(&host, 12000 * MS).count, 0);
        assert_int_equal(host_instances(&host), 1);
        host_end(&host);
    }
}

static void the_player_still_wins_over_a_captured_loop(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input + " CAPTURE, PLAIN);
    host_play(&host, 1000 * MS, "C000 B00764 " PRESS(14));
    host_play(&host, 2500 * MS, "903C40 803C40");
    host_reload(&host, 4200 * MS, "input + " CAPTURE);
    host_play(&host, 5000 * MS, "C028 B00714");
    host.read = host.count;
    host_wait(&host, 9000 * MS);
    assert_sent(&host, "6500 903C40 803C40, 8500 903C40 803C40");
    host_end(&host);
}

// The work is that of the seek and of the two bars after it.
static Strikes play_from(const char *program, double beat, uint64_t *work)
{
    Host host;
    host_begin(&host, program, FOLLOWING);
    host_follow(&host, 0, song_at(beat, true));
    host_wait(&host, 3999 * MS);
    const Strikes strikes = strikes_since(&host, 0);
    *work = host.engine->engine->current->renderer->pools.work->done;
    assert_int_equal(host_status(&host).lost, 0);
    host_end(&host);
    return strikes;
}

// The first place is too early for a run-up to leave anything out. Each program repeats in 48
// beats.
static void a_far_seek_plays_as_a_near_one_and_costs_no_more(void **state)
{
    (void)state;
    static const char *const programs[] = {
        "tumbao.loop().swing()",
        "(input + son_clave.loop()).swing().ratchet(2)",
        "son_clave.loop().swing().echo(3 beats, 2).delay(1bar)",
        "son_clave.loop().stretch(2).swing().stretch(1/2)",
        "son_clave.loop().swing().every(1bar, x => x.ratchet(2))",
        "(input + march.loop()).every(2 bars, x => x.every(1bar, y => (y + y.ratchet(2)).swing()))",
        "input.scenes(program(0), x => (x + son_clave.loop()).swing())",
        "input.scenes(program(0), x => son_clave.loop().swing())",
        "son_clave.loop().swing().scenes(program(0), x => x.ratchet(2))",
        "march.loop().gain(steps([1, 0.5, 0.2], 1beat))",
        "march.loop().gain(cc(7, 0, 1, start: 1))",
        "(input + march.loop()).lfo(1)",
        "son_clave.loop().swing().take(2 bars).loop()",
    };
    bool right = true;
    for (size_t i = 0; i < sizeof programs / sizeof *programs; i++) {
        uint64_t work[3];
        const Strikes near = play_from(programs[i], 49, &work[0]);
        for (int k = 1; k < 3; k++) {
            const Strikes far = play_from(programs[i], k == 1 ? 481 : 48001, &work[k]);
            right &= are_same(programs[i], &near, &far);
        }
        if (work[2] > work[1] + work[1] / 4) {
            right = false;
            print_error("%s: %llu steps, and then %llu\n", programs[i], (unsigned long long)work[1],
                        (unsigned long long)work[2]);
        }
    }
    assert_true(right);
}

// The history holds fewer events than the loop plays.
static void a_transformed_loop_in_a_scene_is_not_remembered(void **state)
{
    (void)state;
    Host host;
    host_begin(&host,
               "input.scenes(x => hits(\"xxxx\", hat).loop().humanize(), x => x, next: pedal(20))",
               PLAIN);
    host_wait(&host, 3000 * SECONDS);
    assert_int_equal(host_status(&host).lost, 0);
    const size_t count = host.count;
    host_play(&host, 3000 * SECONDS + 60 * MS, PRESS(14) " " PRESS(14));
    host_wait(&host, 3002 * SECONDS);
    assert_in_range(host.count - count, 30, 36);
    host_end(&host);
}

static void what_is_sent_by_the_clock_is_sent_by_one_program(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input.send_program(48, at: 1bar)", FOLLOWING);
    host_follow(&host, 0, song_at(0, true));
    host_wait(&host, 2100 * MS);
    assert_sent(&host, "2000 C030");
    host_follow(&host, 2100 * MS, song_at(0, true));
    host_reload(&host, 2500 * MS, "input");
    host_wait(&host, 9000 * MS);
    assert_sent(&host, "");
    host_end(&host);

    // The held key keeps the old one playing.
    host_begin(&host, "input.lfo(1)", PLAIN);
    host_play(&host, 0, "903C40");
    host_reload(&host, 501 * MS, "input");
    host.read = host.count;
    host_play(&host, 2000 * MS, "803C40");
    assert_sent(&host, "2000 803C40");
    host_end(&host);

    host_begin(&host, "input", FOLLOWING);
    host_reload(&host, 0, "input.send_program(48, at: 1bar)");
    host_follow(&host, 0, song_at(4000, true));
    host_play(&host, 100 * MS, "903C40");
    assert_sent(&host, "0 C030, 100 903C40");
    assert_int_equal(host_status(&host).lost, 0);
    host_end(&host);
}

static void a_pickup_beside_the_input_is_counted_in(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "(input + tumbao.loop()).swing()", PLAIN);
    host_play(&host, 500 * MS, "903040");
    host_wait(&host, 1600 * MS);
    assert_sent(&host, "500 903040, 1500 903C64");
    host_end(&host);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reloading_the_same_text_moves_no_note),
        cmocka_unit_test(a_captured_loop_ends_with_its_place_in_the_text),
        cmocka_unit_test(a_captured_loop_obeys_the_new_until_and_sliders),
        cmocka_unit_test(a_riff_goes_on_in_its_new_text),
        cmocka_unit_test(a_captured_loop_outlives_a_stop_but_no_seek_or_panic),
        cmocka_unit_test(the_player_still_wins_over_a_captured_loop),
        cmocka_unit_test(a_far_seek_plays_as_a_near_one_and_costs_no_more),
        cmocka_unit_test(a_transformed_loop_in_a_scene_is_not_remembered),
        cmocka_unit_test(what_is_sent_by_the_clock_is_sent_by_one_program),
        cmocka_unit_test(a_pickup_beside_the_input_is_counted_in),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

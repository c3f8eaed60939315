// What the feet do, and what of it outlives a reload: scenes, long presses, pedals and taps.
#include "api/engine.h"
#include "tests/core/engine/host.h"

#include <stdio.h>
#include <stdlib.h>

#define PLAIN ((HostOptions){.stays = true})

enum { NOTE_LIMIT = 256 };

static int by_value(const void *a, const void *b)
{
    return (*(const long long *)a > *(const long long *)b) -
           (*(const long long *)a < *(const long long *)b);
}

// Each is its millisecond and its key, in order.
static void list_notes(const Host *host, long long notes[NOTE_LIMIT])
{
    size_t count = 0;
    for (const MidiEvent *event = host->sent; event < host->sent + host->count; event++) {
        if (midi_is_note_on(event) && count < NOTE_LIMIT) {
            notes[count++] = (event->time + MS / 2) / MS << 8 | event->data1;
        }
    }
    qsort(notes, count, sizeof *notes, by_value);
}

// Reloading the same text at any time must not move a note.
static void loops_keep_their_phase_through_a_reload(void **state)
{
    (void)state;
    static const char *const programs[] = {
        "son_clave.loop()",
        "son_clave.loop().swing()",
        "tumbao.loop()",
        "tumbao.loop().swing() + son_clave.loop().transpose(24)",
        "march.loop().shift(-5 beats)",
        "note(c4, 1/2 beat).loop().chop(son_clave)",
        "note(c4, 1/4 beat).loop().quantize(3/4 beat)",
        "(input + son_clave.loop()).wrap_keys(0, 127)",
        "son_clave.loop().stretch(3/2) + notes(\"c2 d2 e2 f2 g2\").loop()",
        "notes(\"c2 d2 e2\", step: 700ms).loop()",
        "march.loop().every(3 bars, x => x.take(1bar))",
        "input.scenes(program(0), x => x, program(1), x => son_clave.loop())",
        "input.scenes(key(0), x => march.loop(), program(1), x => son_clave.loop(), on: 3 bars)",
        "input.scenes(program(0), x => x, program(1), x => (x + son_clave.loop()).swing())",
    };
    for (size_t i = 0; i < sizeof programs / sizeof *programs; i++) {
        long long notes[2][NOTE_LIMIT] = {0};
        for (int reloads = 0; reloads < 2; reloads++) {
            Host host;
            host_begin(&host, programs[i], PLAIN);
            host_play(&host, 2700 * MS, "C001");
            for (int64_t time = 2903 * MS; reloads && time < 30 * SECONDS; time += 2711 * MS) {
                host_reload(&host, time, programs[i]);
            }
            host_wait(&host, 32001 * MS);
            list_notes(&host, notes[reloads]);
            host_end(&host);
        }
        assert_true(notes[0][10] > 0);
        for (size_t k = 0; k < NOTE_LIMIT; k++) {
            assert_int_equal(notes[0][k], notes[1][k]);
        }
    }
}

static void a_capture_begins_anew_at_the_bar_of_a_reload(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input", PLAIN);
    host_reload(&host, 2100 * MS, "input.take(2 bars).loop().delay(2 bars)");
    host_play(&host, 5000 * MS, "903C40 803C40");
    host_wait(&host, 10000 * MS);
    assert_sent(&host, "9000 903C40 803C40");
    host_end(&host);
}

static void a_pedal_and_a_bend_are_seen_after_a_reload(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input", PLAIN);
    host_play(&host, 0, "B0407F");
    host_reload(&host, 100 * MS, "input.sustain()");
    host_play(&host, 200 * MS, "903C40 803C40");
    host_play(&host, 300 * MS, "B04000");
    assert_sent(&host, "0 B0407F, 200 903C40, 300 B04000 803C40");

    host_reload(&host, 400 * MS, "input");
    host_play(&host, 500 * MS, "B04050 E00050");
    host_reload(&host, 600 * MS, "input + input.to(channel: 2)");
    assert_sent(&host, "500 B04050 E00050, 600 B14050 E00050 E10050");
    host_end(&host);

    // It was pressed before, so it is no cue.
    host_begin(&host, "input", PLAIN);
    host_play(&host, 0, "B0437F");
    host_reload(&host, 100 * MS, "input.when(pedal(67), x => march)");
    host_wait(&host, 1000 * MS);
    assert_sent(&host, "0 B0437F");
    host_end(&host);
}

static void a_reload_finds_the_scene_by_its_name(void **state)
{
    (void)state;
    static const struct {
        const char *names;
        int scene;
    } edits[] = {{"\"new\", \"a\", \"b\"", 2},
                 {"\"b\", \"a\", \"new\"", 0},
                 {"\"a\", \"renamed\", \"c\"", 1}};
    for (size_t i = 0; i < sizeof edits / sizeof *edits; i++) {
        Host host;
        char text[256];
        host_begin(&host, "input.scenes(x => x, x => x, names: [\"a\", \"b\"], next: pedal(80))",
                   PLAIN);
        host_play(&host, 0, "B0507F");
        snprintf(
            text, sizeof text,
            "input.scenes([0, 1, 2].map(n => x => x.transpose(n)), names: [%s], next: pedal(80))",
            edits[i].names);
        host_reload(&host, 100 * MS, text);
        host_play(&host, 200 * MS, "903C40");
        assert_int_equal(host.sent[0].data1, 0x3C + edits[i].scene);
        assert_int_equal(tuile_engine_scene(host.engine, 0), edits[i].scene);
        host_end(&host);
    }
}

static void a_program_tells_the_names_of_its_scenes(void **state)
{
    (void)state;
    TuileProgram *program =
        host_compile("input.scenes(x => x, x => x, names: [\"a\", \"b\"], next: "
                     "pedal(80)) + input.scenes(program(0), x => x)",
                     PLAIN);
    assert_string_equal(tuile_program_scene_name(program, 0, 1), "b");
    assert_null(tuile_program_scene_name(program, 0, 2));
    assert_null(tuile_program_scene_name(program, 1, 0));
    assert_null(tuile_program_scene_name(program, 2, 0));
    tuile_program_free(program);
}

static void a_press_goes_on_through_a_reload(void **state)
{
    (void)state;
    static const char text[] =
        "input.scenes(release(key(c1)), x => x, long(key(c1), 1s), x => x.transpose(12))";
    Host host;
    host_begin(&host, text, PLAIN);
    host_play(&host, 1500 * MS, "901840");
    host_reload(&host, 2200 * MS, text);
    assert_in_range(host.deadline - HOST_EPOCH, 2500 * MS, 2500 * MS + 10);
    host_wait(&host, 2501 * MS);
    assert_int_equal(tuile_engine_scene(host.engine, 0), 1);
    host_reload(&host, 3000 * MS, text);
    host_play(&host, 3100 * MS, "801840");
    assert_int_equal(tuile_engine_scene(host.engine, 0), 0);
    assert_sent(&host, "");
    host_end(&host);
}

static void a_riff_ends_when_its_pad_is_unplugged(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input.when(key(36), x => notes(\"c4 d4\").loop(), until: release(key(36)))",
               PLAIN);
    host_play(&host, 0, "1:902440");
    host_call(&host, 100 * MS, tuile_engine_lose_input, 0);
    host_call(&host, 600 * MS, tuile_engine_lose_input, 1);
    host_wait(&host, 9000 * MS);
    assert_sent(&host, "0 903C64, 500 803C40 903E64, 1000 803E40");
    host_end(&host);
}

static void panic_may_be_a_long_press(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input", (HostOptions){.panic = "long(pedal(80), 2 beats)"});
    host_play(&host, 0, "903C40 B0507F");
    host_play(&host, 999 * MS, "B05000 B0507F");
    host_wait(&host, 1998 * MS);
    assert_sent(&host, "0 903C40");
    host_wait(&host, 9000 * MS);
    assert_true(midi_is_note_off(&host.sent[1]));
    assert_int_equal(host.sent[1].time, 1999 * MS);
    host_end(&host);
}

static void taps_set_the_tempo(void **state)
{
    (void)state;
    static const struct {
        int time;
        double bpm;
    } taps[] = {{1000, 120},           {1600, 100}, {1620, 100}, // A bounce.
                {2240, 60000 / 620.0}, {2800, 100}, {4000, 100}, // One left out.
                {4600, 100},           {5200, 100}, {9000, 100}, {9750, 80}};
    Host host;
    host_begin(&host, "input.delay(1beat)", (HostOptions){.tap = "pedal(80)"});
    for (size_t i = 0; i < sizeof taps / sizeof *taps; i++) {
        host_play(&host, taps[i].time * MS, "B0507F B05000");
        assert_float_equal(host_status(&host).bpm, taps[i].bpm, 0.01);
    }
    host_play(&host, 10000 * MS, "903C40");
    host_reload(&host, 11000 * MS, "input.strum(100ms).delay(1beat)");
    host_play(&host, 12000 * MS, "903E40 904040");
    host_wait(&host, 14000 * MS);
    assert_sent(&host, "10750 903C40, 12750 903E40, 12850 904040");
    host_end(&host);

    // They count in a song that waits for its first note.
    host_begin(&host, "input.delay(1beat)",
               (HostOptions){TUILE_START_FIRST_NOTE, .tap = "key(c1)"});
    host_play(&host, 0, "901840 801840");
    host_play(&host, 400 * MS, "901840 801840");
    host_play(&host, 3000 * MS, "903C40");
    host_wait(&host, 4000 * MS);
    assert_sent(&host, "3400 903C40");
    host_end(&host);
}

// Wherever in the beat they begin, the clicks come to fall on them, and none is lost.
static void taps_place_the_beats(void **state)
{
    (void)state;
    for (int64_t first = 1030 * MS; first < 1600 * MS; first += 110 * MS) {
        Host host;
        host_begin(&host, "notes(\"c4 d4 e4\").loop()", (HostOptions){.tap = "pedal(80)"});
        for (int tap = 0; tap < 3; tap++) {
            host_play(&host, first + 600 * MS * tap, "B0507F B05000");
        }
        host_wait(&host, first + 60010 * MS);
        size_t count = 0;
        size_t on_taps = 0;
        for (const MidiEvent *event = host.sent; event < host.sent + host.count; event++) {
            if (midi_is_note_on(event)) {
                assert_int_equal(event->data1, 60 + 2 * (count++ % 3));
                on_taps += event->time > first + SECONDS &&
                           (event->time - first + MS / 100) % (600 * MS) < MS / 50;
            }
        }
        assert_int_equal(on_taps, 99);
        assert_float_equal(host_status(&host).bpm, 100, 0.001);
        host_end(&host);
    }
}

#define TWO_SCENES(cue) ".scenes(y => y, y => y.sustain(), next: pedal(" #cue "))"

// The history holds fewer events than are played, and fewer cues than are given.
static void scenes_within_and_after_scenes_forget_what_they_have_played(void **state)
{
    (void)state;
    static const char *const programs[] = {
        "input.when(pedal(22), x => x.take(1beat).loop())" TWO_SCENES(20) "+ input" TWO_SCENES(21),
        "input" TWO_SCENES(20) TWO_SCENES(21),
        "input" TWO_SCENES(20) ".every(1bar, y => y).from(type: note)",
        "input.scenes(x => x, x => x" TWO_SCENES(22) ", next: pedal(20))",
        "input.scenes(x => x, x => x" TWO_SCENES(21) ", next: pedal(20))",
        "input.scenes(pedal(22), x => x" TWO_SCENES(20) TWO_SCENES(21) ")",
        "input.scenes(pedal(22), x => x.sustain().every(1bar, y => y))",
    };
    enum { NOTES = 20000 };
    for (size_t i = 0; i < sizeof programs / sizeof *programs; i++) {
        Host host;
        host_begin(&host, programs[i], PLAIN);
        size_t early = 0;
        for (int64_t step = 0; step < NOTES; step++) {
            host_play(&host, step * 100 * MS, step % 3 ? "B0147F 903C40" : "B0157F 903C40");
            host_play(&host, step * 100 * MS + 50 * MS, "803C40");
            early = step == NOTES * 7 / 8 ? api_peak_memory(host.engine) : early;
        }
        size_t ons = 0;
        for (size_t k = 0; k < host.count; k++) {
            ons += midi_is_note_on(&host.sent[k]);
        }
        assert_int_equal(ons, NOTES);
        assert_int_equal(host_status(&host).lost, 0);
        assert_in_range(api_peak_memory(host.engine), early, early + early / 16);
        host_end(&host);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(loops_keep_their_phase_through_a_reload),
        cmocka_unit_test(a_capture_begins_anew_at_the_bar_of_a_reload),
        cmocka_unit_test(a_pedal_and_a_bend_are_seen_after_a_reload),
        cmocka_unit_test(a_reload_finds_the_scene_by_its_name),
        cmocka_unit_test(a_program_tells_the_names_of_its_scenes),
        cmocka_unit_test(a_press_goes_on_through_a_reload),
        cmocka_unit_test(a_riff_ends_when_its_pad_is_unplugged),
        cmocka_unit_test(panic_may_be_a_long_press),
        cmocka_unit_test(taps_set_the_tempo),
        cmocka_unit_test(taps_place_the_beats),
        cmocka_unit_test(scenes_within_and_after_scenes_forget_what_they_have_played),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// Long runs: flat memory, no drift, and what is lost when there is no more room.
#include "tests/core/render/listener.h"
#include "tests/support/test.h"

#include <string.h>

#define STEP (250 * MILLISECOND)
enum { STEPS_AN_HOUR = 3600 * 4 };

// Four notes a second, that overlap, under a pedal and a moving controller.
static void play(Listener *listener, int64_t from, int64_t to)
{
    for (int64_t i = from; i < to; i++) {
        listener_feed(listener, i * STEP, MIDI_NOTE_ON, (uint8_t)(40 + i % 31), 100);
        if (i % 4 == 1) {
            listener_feed(listener, i * STEP + 1, MIDI_CONTROL, CC_SUSTAIN, i % 8 == 1 ? 127 : 0);
            listener_feed(listener, i * STEP + 2, MIDI_CONTROL, CC_MODULATION, (uint8_t)(i % 128));
        }
        listener_feed(listener, i * STEP + STEP / 5, MIDI_NOTE_OFF, (uint8_t)(40 + (i + 30) % 31),
                      64);
    }
    tuile_advance(listener->tuile, to * STEP - 1000);
}

// Returns the notes played in the last hour.
static size_t stays_flat(const char *program, int hours)
{
    Listener listener;
    listener_start(&listener, program, NULL);
    play(&listener, 0, STEPS_AN_HOUR);
    const size_t first_hour = api_peak_memory(listener.tuile->engine);
    play(&listener, STEPS_AN_HOUR, (int64_t)(hours - 1) * STEPS_AN_HOUR);
    const size_t before = listener.ons;
    play(&listener, (int64_t)(hours - 1) * STEPS_AN_HOUR, (int64_t)hours * STEPS_AN_HOUR);
    // An hour more of this would take over a megabyte.
    assert_in_range(api_peak_memory(listener.tuile->engine), first_hour, first_hour + (200 << 10));
    const size_t last_hour = listener.ons - before;
    listener_stop(&listener, STEP * hours * STEPS_AN_HOUR);
    assert_string_equal(listener.said, "");
    return last_hour;
}

static void a_loop_for_a_day(void **state)
{
    (void)state;
    assert_int_equal(stays_flat("input.take(4 bars).loop()", 24), STEPS_AN_HOUR);
}

static void an_echo_for_a_day(void **state)
{
    (void)state;
    assert_int_equal(stays_flat("input.echo(250ms)", 24), 4 * STEPS_AN_HOUR);
}

static void others_for_hours(void **state)
{
    (void)state;
    static const char *const programs[] = {
        "input.every(1bar, x => x.reverse().delay(1bar))",
        "input.reader(1bar, 1, cursor(-1)).delay(1bar)",
        "input.velocity(80).delay(1bar)",
        "input.every(1bar, x => x.velocity(80)).every(3 beats, x => x.reverse().delay(3 beats))",
        "input.scenes(program(0), x => x.velocity(80), program(1), x => x.take(1bar).loop())",
        "input.when(key(40), x => x.take(1beat).delay(1beat)) + input.keys(41, 127).to(channel: 2)",
    };
    for (size_t i = 0; i < sizeof programs / sizeof *programs; i++) {
        assert_in_range(stays_flat(programs[i], 4), STEPS_AN_HOUR * 9 / 10,
                        STEPS_AN_HOUR * 11 / 10);
    }
}

static void a_millionth_repeat_is_on_time(void **state)
{
    (void)state;
    Listener listener;
    listener_start(&listener, "note(c4, 1/3 s).loop().shift(-333333s).drop(0)", NULL);
    assert_int_equal(tuile_advance(listener.tuile, 0), 333333334);
    assert_int_equal(tuile_advance(listener.tuile, 999999999), 1000000000);
    listener_stop(&listener, 1000000000);
    assert_int_equal(listener.ons, 3);
}

static void overloaded(const char *program, const char *limit, const char *loss)
{
    Listener listener;
    listener_start(&listener, program, limit);
    play(&listener, 0, 2 * (int64_t)STEPS_AN_HOUR);
    const size_t before = listener.ons;
    play(&listener, 2 * (int64_t)STEPS_AN_HOUR, 3 * (int64_t)STEPS_AN_HOUR);
    assert_true(listener.ons > before);
    listener_stop(&listener, STEP * 3 * STEPS_AN_HOUR);
    assert_non_null(strstr(listener.said, loss));
}

static void overload_loses_no_release(void **state)
{
    (void)state;
    overloaded("input + input.stretch(2)", "history=4000", "4000 events remembered");
    overloaded("input.echo(1/8 beat, repeats: 64, decay: 1)", "notes=10", "10 notes at once");
    overloaded("input.re().delay(1bar).loop()", "voices=3", "3 voices at once");
    overloaded("input.every(4 bars, x => x.reverse().delay(4 bars))", "pending=5",
               "5 events waiting");
}

static void pads_that_send_no_offs_lose_nothing(void **state)
{
    (void)state;
    static const char *const programs[] = {
        "input", "input.delay(1ms)",
        "input.scenes(program(0), x => x.humanize(1ms).delay(1ms), program(1), x => x)"};
    enum { HITS = 20000 };
    for (size_t i = 0; i < sizeof programs / sizeof *programs; i++) {
        Listener listener;
        listener_start(&listener, programs[i], NULL);
        for (int64_t hit = 1; hit <= HITS; hit++) {
            listener_feed(&listener, hit * STEP, MIDI_NOTE_ON,
                          (uint8_t)(hit < HITS / 2 ? hit / 300 : hit * hit % 29), 100);
        }
        listener_stop(&listener, (HITS + 1) * STEP);
        assert_int_equal(listener.ons, HITS);
        assert_string_equal(listener.said, "");
    }
}

// Each note keeps an instance, since none ends.
static size_t notes_held_in_bars(const char *limit)
{
    enum { BARS = 70 };
    Listener listener;
    listener_start(&listener, "input.every(1bar, x => x.quantize(forward: true))", limit);
    for (int64_t bar = 0; bar < BARS; bar++) {
        listener_feed(&listener, 8 * STEP * bar, MIDI_NOTE_ON, (uint8_t)(30 + bar), 100);
    }
    listener_stop(&listener, 8 * STEP * BARS);
    assert_int_equal(strstr(listener.said, "--limit voices") != NULL, listener.ons < BARS);
    return listener.ons;
}

static void more_voices_bring_more_instances(void **state)
{
    (void)state;
    assert_in_range(notes_held_in_bars(NULL), 48, 69);
    assert_int_equal(notes_held_in_bars("voices=16384"), 70);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_loop_for_a_day),
        cmocka_unit_test(an_echo_for_a_day),
        cmocka_unit_test(others_for_hours),
        cmocka_unit_test(a_millionth_repeat_is_on_time),
        cmocka_unit_test(overload_loses_no_release),
        cmocka_unit_test(pads_that_send_no_offs_lose_nothing),
        cmocka_unit_test(more_voices_bring_more_instances),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

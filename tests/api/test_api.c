// The calls of tuile.h, used well and badly.
#include "tests/core/render/listener.h"
#include "tests/support/test.h"

#include <string.h>

static void deadlines_and_stopping(void **state)
{
    (void)state;
    Listener listener;
    listener_start(&listener, "input.delay(1beat)", NULL);
    assert_int_equal(tuile_advance(listener.tuile, 0), 500 * MILLISECOND);
    assert_int_equal(tuile_advance(listener.tuile, 500 * MILLISECOND), TUILE_NO_DEADLINE);
    listener_feed(&listener, 1000 * MILLISECOND, MIDI_CONTROL, CC_SUSTAIN, 127);
    listener_feed(&listener, 1000 * MILLISECOND, MIDI_NOTE_ON, 60, 100);
    assert_int_equal(tuile_advance(listener.tuile, 1000 * MILLISECOND), 1500 * MILLISECOND);
    assert_string_equal(listener.heard, "");
    listener_stop(&listener, 2000 * MILLISECOND);
    assert_string_equal(listener.heard, "1500:B0407F 1500:903C64 2000:803C40 2000:B04000 ");
}

static void time_does_not_go_back(void **state)
{
    (void)state;
    Listener listener;
    listener_start(&listener, "input", NULL);
    tuile_advance(listener.tuile, 1000 * MILLISECOND);
    listener_feed(&listener, 5, MIDI_NOTE_ON, 60, 100);
    tuile_advance(listener.tuile, -1);
    assert_string_equal(listener.heard, "1000:903C64 ");
    listener_stop(&listener, 0);
}

static void a_long_sysex_is_kept_for_later(void **state)
{
    (void)state;
    static uint8_t sysex[100000] = {MIDI_SYSEX};
    sysex[sizeof sysex - 1] = MIDI_ESCAPE;
    Listener listener;
    listener_start(&listener, "input.delay(1s)", NULL);
    assert_true(tuile_feed(listener.tuile, &(TuileMidi){0, 0, sysex, sizeof sysex}));
    tuile_advance(listener.tuile, 999 * MILLISECOND);
    assert_int_equal(listener.largest, 0);
    listener_stop(&listener, 2000 * MILLISECOND);
    assert_int_equal(listener.largest, sizeof sysex);
}

static void ports_have_the_names_in_the_program(void **state)
{
    (void)state;
    Listener listener;
    listener_start(&listener, "input.from(\"keys\").to(\"bass\") + march", NULL);
    assert_string_equal(tuile_input_name(listener.tuile, 0), "keys");
    assert_null(tuile_input_name(listener.tuile, 1));
    assert_string_equal(tuile_output_name(listener.tuile, 0), "bass");
    assert_string_equal(tuile_output_name(listener.tuile, 1), "out");
    assert_null(tuile_output_name(listener.tuile, 2));
    listener_stop(&listener, 0);
}

static void what_is_no_message_is_refused(void **state)
{
    (void)state;
    static const char *const wrong[] = {
        "", "\x3C\x40", "\x90\x3C", "\x90\x3C\x80", "\xC0\x01\x02", "\xF0\x01", "\xF0", "\xF7"};
    Listener listener;
    listener_start(&listener, "input", NULL);
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++) {
        assert_false(tuile_feed(listener.tuile,
                                &(TuileMidi){0, 0, (const uint8_t *)wrong[i], strlen(wrong[i])}));
    }
    assert_false(tuile_feed(listener.tuile, &(TuileMidi){0, 1, (const uint8_t *)"\xF8", 1}));
    listener_stop(&listener, MILLISECOND);
    assert_int_equal(listener.largest, 0);
}

static void calls_out_of_turn_fail(void **state)
{
    (void)state;
    Tuile *tuile = tuile_new(NULL, NULL);
    assert_false(tuile_render(tuile, "never.mid"));
    assert_false(tuile_start(tuile, NULL, NULL));
    assert_int_equal(tuile_advance(tuile, 0), TUILE_NO_DEADLINE);
    assert_false(tuile_set(tuile, "volume", "11"));
    assert_false(tuile_set(tuile, "ppq", "0"));
    assert_false(tuile_compile(tuile, NULL, "march +", 7));
    assert_true(tuile_compile(tuile, NULL, "march +", 5));
    assert_false(tuile_compile(tuile, NULL, "march", 5));
    assert_false(tuile_set(tuile, "ppq", "96"));
    assert_false(tuile_add_file(tuile, NULL, PROJECT_ROOT "/examples/recording.mid"));
    tuile_stop(tuile, 0);
    tuile_free(tuile);
    tuile_free(NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(deadlines_and_stopping),
        cmocka_unit_test(time_does_not_go_back),
        cmocka_unit_test(a_long_sysex_is_kept_for_later),
        cmocka_unit_test(ports_have_the_names_in_the_program),
        cmocka_unit_test(what_is_no_message_is_refused),
        cmocka_unit_test(calls_out_of_turn_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

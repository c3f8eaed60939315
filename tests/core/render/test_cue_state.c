#include "core/tile/cue_state.h"
#include "tests/support/test.h"

static const CueTempo tempo = {.beat = 500, .second = 1000};

static Cue cue_of(uint8_t status, uint8_t number, Gesture gesture)
{
    return (Cue){NULL, UINT16_MAX, status, number, gesture, .length = 1};
}

static bool hear(Cue cue, CueState *state, int64_t now, int status, int data1, int data2)
{
    const MidiEvent event = {
        .status = (uint8_t)status, .data1 = (uint8_t)data1, .data2 = (uint8_t)data2};
    return cue_hear(&cue, state, &event, now, tempo);
}

static void a_release_needs_a_press_and_waits_for_every_channel(void **unused)
{
    (void)unused;
    const Cue cue = cue_of(MIDI_NOTE_ON, 36, GESTURE_RELEASE);
    CueState state = {0};
    assert_false(hear(cue, &state, 0, 0x80, 36, 0));
    assert_false(hear(cue, &state, 1, 0x90, 36, 100));
    assert_false(hear(cue, &state, 2, 0x91, 36, 100));
    assert_false(hear(cue, &state, 3, 0x80, 36, 0));
    assert_false(hear(cue, &state, 4, 0xA1, 36, 0));
    assert_true(hear(cue, &state, 5, 0x91, 36, 0));
    assert_false(hear(cue, &state, 6, 0x81, 36, 0));
}

static void a_press_is_short_or_long_and_never_both(void **unused)
{
    (void)unused;
    for (int64_t held = 498; held <= 502; held++) {
        for (Gesture gesture = GESTURE_SHORT; gesture <= GESTURE_LONG_RELEASE; gesture++) {
            const Cue cue = cue_of(MIDI_CONTROL, 67, gesture);
            CueState state = {0};
            assert_false(hear(cue, &state, 100, 0xB0, 67, 70));
            assert_false(hear(cue, &state, 110, 0xB0, 67, 127));
            assert_int_equal(cue_due(&cue, &state), gesture == GESTURE_LONG ? 600 : CUE_NEVER);
            int fired = cue_reach(&cue, &state, 100 + held);
            assert_int_equal(cue_is_down(&cue, &state), fired);
            fired += cue_reach(&cue, &state, 100 + held);
            fired += hear(cue, &state, 100 + held, 0xB0, 67, 63);
            fired += hear(cue, &state, 100 + held, 0xB0, 67, 0);
            fired += cue_reach(&cue, &state, 9000);
            assert_int_equal(fired, (gesture == GESTURE_SHORT) == (held < 500));
        }
    }
}

static void other_messages_let_go(void **unused)
{
    (void)unused;
    const int cases[][5] = {{0xC0, 3, 0xC0, 4, 1},    {0xC0, 3, 0xC1, 4, 0},
                            {0x90, 36, 0xB0, 123, 1}, {0x90, 36, 0xB0, 36, 0},
                            {0xB0, 67, 0xB0, 121, 1}, {0xB0, 20, 0xB0, 121, 0}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const int *each = cases[i];
        const Cue cue = cue_of((uint8_t)each[0], (uint8_t)each[1], GESTURE_PRESS);
        CueState state = {0};
        assert_true(hear(cue, &state, 0, each[0], each[1], 127));
        assert_false(hear(cue, &state, 1, each[2], each[3], 0));
        assert_int_equal(cue_is_down(&cue, &state), !each[4]);
    }
}

static void a_lost_device_is_a_release_but_no_short_press(void **unused)
{
    (void)unused;
    for (Gesture gesture = GESTURE_PRESS; gesture <= GESTURE_LONG_RELEASE; gesture++) {
        const Cue cue = cue_of(MIDI_NOTE_ON, 36, gesture);
        CueState state = {0};
        hear(cue, &state, 0, 0x90, 36, 100);
        assert_int_equal(cue_let_go(&cue, &state), gesture == GESTURE_RELEASE);
        assert_false(cue_reach(&cue, &state, 9000));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_release_needs_a_press_and_waits_for_every_channel),
        cmocka_unit_test(a_press_is_short_or_long_and_never_both),
        cmocka_unit_test(other_messages_let_go),
        cmocka_unit_test(a_lost_device_is_a_release_but_no_short_press)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

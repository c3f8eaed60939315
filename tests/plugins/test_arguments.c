// Transforms as functions of the language.
#include "tests/plugins/chain_host.h"

#include <string.h>

static void mistakes_are_named(void **state)
{
    static const char *const rows[][2] = {
        {"input.apr()", "7: no function apr: did you mean arp?"},
        {"input.arp(250)", "11: arp needs a duration for step: write 250ms or 250 beats"},
        {"input.arp(0 beats)", "11: arp needs a duration of at least 1ms for step"},
        {"input.arp(30000 bars)", "11: arp needs a duration within the limit of 100000 beats"},
        {"input.arp(order: dwon)", "18: arp has no order dwon: did you mean down?"},
        {"input.arp(ocatves: 2)", "20: arp has no parameter ocatves: did you mean octaves?"},
        {"input.arp(octaves: 11)", "20: arp needs a whole number from 1 to 10 for octaves, not 11"},
        {"input.arp(octaves: cc(1, 0, 4))", "26: arp needs a whole number from 1 to 10"},
        {"input.arp(cc(1, 1, 2))", "11: arp needs a duration for step, and this gives a number"},
        {"input.arp(seed: cc(1, 1, 2))", "17: arp needs a whole number for seed, not a knob"},
        {"input.shift(cc(1, 1s, 2s))", "13: shift needs a duration, not a knob"},
        {"input.gain(cc(1, -1, 1))", "18: gain needs a gain of 0 or more"},
        {"input.snap(majr)", "12: snap has no scale majr: did you mean major?"},
        {"input.chord([])", "13: chord needs from 1 to 4096 items for shape, not 0"},
        {"input.chord([0, 1.5])", "13: chord needs a whole number for shape, not 1.5"},
        {"input.diatonic()", "7: diatonic needs its argument steps: it is called as diatonic(x, "},
        {"input.map_keys([1, 2, 3], [1, 2])", "7: in map_keys, from and to differ in length"},
        {"input.wrap_keys(c4, cc(1, c6, c4))", "7: in wrap_keys, the range must hold all twelve"},
        {"input.map_control(200)", "7: in map_control, from and to each name one control"},
        {"input.drop_controls(\"1 bent\")", "7: in drop_controls, cannot read the controls"},
        {"input.send_sysex(\"F0 80 F7\")", "7: in send_sysex, SysEx is F0, bytes from 00 to 7F"},
        {"input.note_length()", "7: in note_length, it takes a length or limits"},
    };
    ChainHost *chains = *state;
    int failures = 0;
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        if (chain_host_tile(chains, rows[i][0]) ||
            strncmp(chains->error, rows[i][1], strlen(rows[i][1])) != 0) {
            print_error("%s\n  says %s\n   not %s\n", rows[i][0], chains->error, rows[i][1]);
            failures++;
        }
    }
    assert_int_equal(failures, 0);
}

static void a_transform_s_seconds_leave_the_time_base(void **state)
{
    ChainHost *chains = *state;
    assert_int_equal(chain_host_tile(chains, "input.humanize()")->stage->latency, TUILE_TICKS / 50);
    assert_int_equal(chains->tempo.beat, TUILE_TICKS);
    assert_int_equal(chain_host_tile(chains, "input.humanize(10ms)")->stage->latency,
                     TUILE_TICKS / 50);
    assert_int_equal(chains->tempo.beat, TUILE_TICKS);
    assert_int_equal(chain_host_tile(chains, "input.delay(0s).humanize(10ms)")->stage->latency,
                     TUILE_TICKS / 100);
    assert_int_equal(chains->tempo.second, TUILE_TICKS);
}

static void a_transform_is_a_value_and_can_be_hidden(void **state)
{
    ChainHost *chains = *state;
    assert_int_equal(chain_host_tile(chains, "let f = latch\nf(input)")->kind, TILE_STAGE);
    assert_int_equal(chain_host_tile(chains, "let latch(x) = x\nlatch(input)")->kind, TILE_INPUT);
    assert_int_equal(
        chain_host_tile(chains, "let f(x, velocity) = x.velocity(velocity)\nf(input, 9)")->kind,
        TILE_MAP);
}

static void no_folder_is_searched_until_a_name_needs_it(void **state)
{
    ChainHost *chains = *state;
    Registry registry = {0};
    assert_non_null(test_input_tile(&chains->arena, &registry,
                                    "input.from(type: bend).transpose(cc(1, 0, 1))", &chains->tempo,
                                    &(Report){0}));
    assert_false(registry.searched);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mistakes_are_named),
        cmocka_unit_test(a_transform_s_seconds_leave_the_time_base),
        cmocka_unit_test(a_transform_is_a_value_and_can_be_hidden),
        cmocka_unit_test(no_folder_is_searched_until_a_name_needs_it),
    };
    return cmocka_run_group_tests(tests, chain_host_set_up, chain_host_tear_down);
}

// Conditions on fixed values, and the mistakes in knobs and rules.
#include "tests/core/lang/test_program.h"

#include <stdio.h>

static void assert_number(const char *expression, const char *expected)
{
    char programs[2][512];
    TestProgram subjects[2] = {0};
    snprintf(programs[0], sizeof programs[0], "%s", expression);
    snprintf(programs[1], sizeof programs[1], "rest(%s)", expected);
    for (int i = 0; i < 2; i++) {
        if (!test_program_run(&subjects[i], programs[i])) {
            fail_msg("%s\nfails: %s", programs[i], subjects[i].error);
        }
    }
    if (!ratio_equal(subjects[0].evaluation.tile->dur, subjects[1].evaluation.tile->dur)) {
        fail_msg("%s\ndoes not last %s", expression, expected);
    }
    arena_free(&subjects[0].arena);
    arena_free(&subjects[1].arena);
}

static void fixed_values_are_exact(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"rest(if 1 + 1 == 2 and not 2 * 2 < 4 then 1beat else 2beats)", "1beat"},
        {"rest(if true or false and false then 1beat else 2beats)", "1beat"},
        {"rest(if not (1 + 1) > 1 then 1beat else 2beats + 1beat)", "3beats"},
        {"rest(if not (1 > 2) and not (2 > 1) then 1beat else 2beats)", "2beats"},
        {"rest(if (1 + 1) * 2 \u2264 3 then 1beat else if 'a' != 'b' then 2beats else 0)",
         "2beats"},
        {"rest(if 0.1 + 0.2 == 0.3 and 1bar >= 4beats and 0 < 1beat then 1beat else 0)", "1beat"},
        {"rest(if false and 1 / (1 - 1) > 0 then rest(1) else 1beat)", "1beat"},
        {"let long = 1 < 2\n  and 2 < 3\nif long\nthen rest(1beat)\nelse rest(0)", "1beat"},
        {"rest((mod(-1, 3) + mod(7/2, 1) + mod(1, -3)) * 1beat + mod(5beats, 1bar))", "3/2 beats"},
        {"rest((floor(-1/2) + round(-1/2) + round(5/2) + abs(-2/3)) * 1beat)", "8/3 beats"},
        {"rest(min([3, 2], 4) * max(1beat, 0) + clamp(9beats, 0, 1bar))", "6beats"},
        {"let if = 2\nlet not(x) = x\nlet and = 1\nnot(rest((if - and) * 1beat))", "1beat"},
        {"let or = rest(1beat)\nlet then = 1\nor", "1beat"},
    };
    ASSERT_ROWS(assert_number, rows)
}

static void mistakes_in_conditions(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"input.where(e => e.pitch > 60)",
         "1:20: this message has no field pitch: did you mean key?"},
        {"input.where(e => e.velocty > 6)",
         "1:20: this message has no field velocty: did you mean velocity?"},
        {"input.on(bend, e => bend(e.key))", "1:28: this message has no field key: it has type, "
                                             "time, port, track, channel, value, previous"},
        {"input.where(e => e.key > 20ms)",
         "1:24: > cannot take a number and a duration: give both a unit"},
        {"input.where(e => e.key = 60)", "1:24: unexpected =: to compare, write =="},
        {"input.where(e => e.key)",
         "1:13: where needs a function that gives true or false, not a number"},
        {"input.where(e.key > 1)", "1:13: a rule is a function of the message: write e => e.key"},
        {"input.where(e => e.type == 'nite')",
         "1:29: there is no type of message nite: choose note,"},
        {"input.where(e => 1 < e.key < 60)", "1:28: comparisons do not chain"},
        {"input.where(e => e.velocity > 1 and e.value > 1)",
         "1:7: no message has all the fields that this reads"},
        {"input.every(1bar, x => x.reverse)", "1:26: a call needs brackets: write reverse()"},
        {"if 1 then input else march", "1:4: if needs true or false, not a number"},
        {"if true then input", "1:19: the program ends too soon: expected else"},
        {"if held(pedal()) then input else march",
         "1:1: this if cannot give a tile while the music plays: choose between tiles with split"},
    };
    ASSERT_ROWS(assert_refused, rows)
}

static void mistakes_in_messages(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"input.on(control(1), e => e.value)",
         "1:22: a rule gives messages, not a number: write e.with"},
        {"input.on(control(1), e => e.with(key: 3))",
         "1:39: this message has no key: make another"},
        {"input.on(note, e => e.transpose(2))",
         "1:23: transpose needs a tile, not a message: change a message with e.with"},
        {"input.on(note, e => march)",
         "1:16: a rule gives messages, not a tile: to start a phrase, use when"},
        {"input.on(note, e => sysex('F0 8G'))", "1:31: this is no byte"},
        {"input.on(note, e => sysex('F0 80 F7'))", "1:27: a SysEx has only bytes up to 7F"},
        {"input.on(release(key(1)), e => e)", "1:10: on acts on messages, and this is a moment"},
        {"input.on(note, e => range(1, 129).map(n => e))",
         "1:16: a rule may choose among 128 messages at most"},
        {"input.on(note, e => e.with(key: remember(note, 0, (o, m) => e.key)))",
         "1:51: this reads the message of remember and that of on"},
    };
    ASSERT_ROWS(assert_refused, rows)
}

static void mistakes_in_knobs(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"input.take(cc(1, 1beat, 2beats))",
         "1:12: take needs a duration, not a knob: time must be fixed here"},
        {"input.stretch(slider('s', 1, 2))",
         "1:15: stretch needs a factor, not a knob: time must be fixed here"},
        {"input.delay(count(pedal()) * 1beat)", "1:13: delay needs a time that has a limit"},
        {"input.transpose(held(pedal()))",
         "1:17: transpose needs a whole number of semitones, and this gives true or false"},
        {"input.transpose(steps([1/2, 2], 1beat))",
         "1:23: transpose needs a whole number of semitones, not 0.5"},
        {"input.transpose(steps([1, 2beats], 1beat))",
         "1:23: steps cannot take a number and a duration"},
        {"input.transpose(cycle([]))", "1:23: cycle needs a list that is not empty"},
        {"input.gain(slider('a', 0, 1) + slider('a', 0, 2))",
         "1:32: there is another slider \"a\", with other ends"},
        {"input.gain(slider('a', 0, 1, start: 2))", "1:37: a slider must start between its ends"},
        {"input.gain(remember(note, 0, (o, m) => m.length / 1beat))",
         "1:42: remember hears a note as it begins"},
        {"input.echo(1beat, repeats: count(pedal()))",
         "1:28: an echo with a knob has at most 32 repeats"},
        {"input.gain(fold(range(1, 2000), cc(1, 0, 1), (a, n) => a + 1))",
         "1:58: this formula is deeper than the limit of 1000"},
        {"input.gain(item(range(1, 3000).map(n => n * cc(1, 0, 1)), cc(2, 0, 9)))",
         "1:7: gain has more than the limit of 2048 steps"},
        {"input.gain(max(range(0, 299).map(n => remember(note, n, (o, m) => o))))",
         "1:39: the program follows more knobs than the limit of 256"},
    };
    ASSERT_ROWS(assert_refused, rows)
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fixed_values_are_exact),
        cmocka_unit_test(mistakes_in_conditions),
        cmocka_unit_test(mistakes_in_messages),
        cmocka_unit_test(mistakes_in_knobs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

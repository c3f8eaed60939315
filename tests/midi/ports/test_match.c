// Which port a pattern means.
#include "midi/ports/ports.h"
#include "tests/support/test.h"

#include <string.h>

static OutsidePort studio[] = {
    {"Midi Through", "Midi Through Port-0", 14, 0, true, true},
    {"Rack", "Port 1", 20, 0, true, true},
    {"Rack", "Port 10", 20, 9, true, true},
    {"Keystation 49", "Keystation 49 MIDI 1", 24, 0, true, false},
    {"Twin", "Twin MIDI 1", 28, 0, true, true},
    {"Twin", "Twin MIDI 1", 32, 0, true, true},
    {"FLUID Synth (4120)", "Synth input port (4120:0)", 128, 0, false, true},
    {"a2j", "Pads [36] (capture): Pads MIDI 1", -1, -1, true, false},
};
static const PortList list = {studio, sizeof studio / sizeof *studio};

static void expect(PortDirection direction, const char *pattern, size_t index)
{
    KeptError error;
    assert_ptr_equal(port_match(&list, direction, pattern, keep_error(&error)), &studio[index]);
}

static void expect_error(PortDirection direction, const char *pattern, const char *text)
{
    KeptError error;
    assert_null(port_match(&list, direction, pattern, keep_error(&error)));
    if (!strstr(error.text, text)) {
        fail_msg("no %s in: %s", text, error.text);
    }
}

static void the_exact_name_wins(void **state)
{
    (void)state;
    expect(PORT_INPUT, "Port 1", 1);
    expect(PORT_INPUT, "port 1", 1);
    expect(PORT_INPUT, "Rack:Port 1", 1);
    expect(PORT_INPUT, "Port 10", 2);
    expect(PORT_INPUT, "Keystation 49", 3);
    expect(PORT_OUTPUT, "Synth input port (4120:0)", 6);
    expect(PORT_INPUT, "a2j:Pads [36] (capture): Pads MIDI 1", 7);
}

static void a_unique_part_in_any_case(void **state)
{
    (void)state;
    expect(PORT_INPUT, "keyst", 3);
    expect(PORT_INPUT, "49", 3);
    expect(PORT_OUTPUT, "fluid", 6);
    expect(PORT_INPUT, "a2j:pads", 7);
    expect(PORT_INPUT, "(capture): pads", 7);
}

static void numbers(void **state)
{
    (void)state;
    expect(PORT_INPUT, "20:0", 1);
    expect(PORT_INPUT, "32:0", 5);
    expect(PORT_INPUT, "32", 5);
    expect(PORT_INPUT, "Rack:9", 2);
    expect(PORT_INPUT, "rac:0", 1);
    expect_error(PORT_OUTPUT, "120:0", "no port matches");
}

static void a_tie_lists_its_candidates(void **state)
{
    (void)state;
    expect_error(PORT_INPUT, "Twin",
                 "\"Twin\" matches 2 ports: choose among \"Twin:Twin MIDI 1\" (28:0), "
                 "\"Twin:Twin MIDI 1\" (32:0)");
    expect_error(PORT_OUTPUT, "Rack", "\"Rack:Port 1\" (20:0), \"Rack:Port 10\" (20:9)");
}

static void only_ports_of_the_right_direction_count(void **state)
{
    (void)state;
    expect_error(PORT_OUTPUT, "Keystation", "those that listen are \"Midi Through:");
    expect_error(PORT_INPUT, "fluid", "no port matches \"fluid\"");
}

static void a_long_list_is_cut_between_names(void **state)
{
    (void)state;
    static OutsidePort many[100];
    for (int i = 0; i < 100; i++) {
        many[i] = (OutsidePort){"Rack", "", 20, i, true, true};
        memset(many[i].name, 'x', PORT_NAME_SIZE - 1);
    }
    KeptError error;
    assert_null(port_match(&(PortList){many, 100}, PORT_INPUT, "x", keep_error(&error)));
    assert_non_null(strstr(error.text, "(20:2) and 97 more"));
    assert_null(port_match(&(PortList){NULL, 0}, PORT_INPUT, "x", keep_error(&error)));
    assert_non_null(strstr(error.text, "are none"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_exact_name_wins),
        cmocka_unit_test(a_unique_part_in_any_case),
        cmocka_unit_test(numbers),
        cmocka_unit_test(a_tie_lists_its_candidates),
        cmocka_unit_test(only_ports_of_the_right_direction_count),
        cmocka_unit_test(a_long_list_is_cut_between_names),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// A reverse keeps its whole input, and the default limits must grow with that.
#include "tests/core/program/made_files.h"
#include "tests/support/test.h"

static void five_million_events_are_reversed(void **state)
{
    (void)state;
    const Chords chords = {.chords = 500000, .notes = 5, .keys = 5, .spread = 1};
    Arena arena = {0};
    assert_plays("input.reverse()", chord_file(&arena, chords), (size_t)chords.chords * 5);
    arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(five_million_events_are_reversed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// MusicXML from memory, in an environment that may load system libraries and in one that may not.
#include "api/tuile.h"
#include "tests/support/test.h"

#include <stdio.h>
#include <string.h>

enum { SAID_SIZE = 512 };

static const char air[] =
    "<score-partwise><part-list><score-part id='P'/></part-list><part id='P'><measure>"
    "<note><pitch><step>A</step><octave>4</octave></pitch><duration>1.5</duration></note>"
    "</measure></part></score-partwise>";

static void listen(void *said, const TuileNotice *notice)
{
    snprintf(said, SAID_SIZE, "%s", notice->text);
}

static bool supply(void *context, const char *path, const void **bytes, size_t *size)
{
    (void)context, (void)path;
    *bytes = air;
    *size = strlen(air);
    return true;
}

static void the_default_environment_reads_it(void **state)
{
    Tuile *tuile = tuile_new(NULL, NULL);
    (void)state;
    assert_true(tuile_add_bytes(tuile, NULL, air, strlen(air)));
    assert_true(tuile_compile(tuile, NULL, "input", 5));
    tuile_free(tuile);
}

static void a_supplied_file_needs_the_disk(void **state)
{
    static const char program[] = "file(\"air.musicxml\")";
    char said[SAID_SIZE] = "";
    TuileEnvironment environment = {sizeof environment, .read = supply};
    (void)state;
    for (int disk = 0; disk < 2; disk++) {
        environment.uses = disk ? TUILE_USE_DISK : 0;
        Tuile *tuile = tuile_new_in(&environment, listen, said);
        assert_int_equal(tuile_add_bytes(tuile, "air", air, strlen(air)), disk);
        assert_int_equal(tuile_compile(tuile, NULL, program, strlen(program)), disk);
        assert_non_null(strstr(said, "air.musicxml looks like MusicXML"));
        tuile_free(tuile);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_default_environment_reads_it),
        cmocka_unit_test(a_supplied_file_needs_the_disk),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

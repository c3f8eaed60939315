// What a program draws from outside itself: used files.
#include "tests/core/lang/test_program.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static void save(const char *path, const char *text)
{
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(text, file);
    assert_int_equal(fclose(file), 0);
}

static void used_files_give_their_lets(void **state)
{
    (void)state;
    save("parts/base.tuile", "let unit = 1beat\nlet slap = 80ms\nlet drums = file('d.mid')");
    save("parts/a.tuile", "use 'base.tuile'\nlet a = rest(unit)\nlet own = 0\nnot_played");
    save("parts/b.tuile", "use \"../parts/base.tuile\"\nlet b() = rest(2 * unit)");
    assert_plays("use 'parts/a.tuile'\nuse 'parts/b.tuile'\nlet unit = unit * 4\n"
                 "a % b() % rest(unit)",
                 "=7");
    assert_plays("use 'parts/a.tuile'\na % rest(slap)", "=0.58");

    TestProgram subject = {.name = "parts/main.tuile"};
    assert_true(test_program_run(&subject, "use 'a.tuile'\nuse 'b.tuile'\nuse './a.tuile'\ndrums"));
    assert_int_equal(subject.base, BASE_BEATS);
    assert_int_equal(subject.evaluation.file_count, 3);
    assert_string_equal(subject.evaluation.files[1], "parts/base.tuile");
    assert_string_equal(subject.asked_file, "d.mid from parts/base.tuile");
    arena_free(&subject.arena);
}

static void used_files_fail_at_their_place(void **state)
{
    (void)state;
    save("one.tuile", "use 'two.tuile'\ninput");
    save("two.tuile", "\nuse './one.tuile'");
    save("bad.tuile", "let f(x) = x.delay(3)\nlet g(x) = x % mine");
    static const char *const rows[][2] = {
        {"use 'one.tuile'\ninput", "two.tuile:2:5: a cycle: ./one.tuile is already being read"},
        {"use 'none.tuile'\ninput", "1:5: cannot read none.tuile"},
        {"use 'parts'\ninput", "1:5: cannot read parts: it is a folder"},
        {"use 'bad.tuile'\ninput.f()", "bad.tuile:1:20: delay needs a duration"},
        {"let mine = march\nuse 'bad.tuile'\ng(mine)", "bad.tuile:2:16: no name mine"},
    };
    ASSERT_ROWS(assert_refused, rows)
    assert_test_program_refused(&(TestProgram){.name = "one.tuile"}, "use 'two.tuile'\ninput",
                                "two.tuile:2:5: a cycle");
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status;
    (void)type;
    (void)walk;
    return remove(path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(used_files_give_their_lets),
        cmocka_unit_test(used_files_fail_at_their_place),
    };
    char folder[] = "/tmp/tuile-use-XXXXXX";
    if (!mkdtemp(folder) || chdir(folder) != 0 || mkdir("parts", 0700) != 0) {
        return 1;
    }
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    return nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS) != 0 || failures;
}

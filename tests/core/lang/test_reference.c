// The manual agrees with the tables, and every example evaluates.
#include "base/system/disk.h"
#include "core/lang/limits.h"
#include "core/lang/reference.h"
#include "core/lang/words.h"
#include "tests/core/lang/test_program.h"

#include <stdio.h>
#include <string.h>

static void say(void *context, const Message *message)
{
    (void)context;
    fail_msg("%s", message->text);
}

static const char *load(Arena *arena, const char *path)
{
    Bytes content = {0};
    assert_true(disk_read(arena, path, TEXT_SIZE_LIMIT, &content, &(Report){say, NULL}));
    return arena_string(arena, (const char *)content.bytes, content.size);
}

static void assert_holds(const char *page, const char *text)
{
    if (!strstr(page, text)) {
        fail_msg("the manual lacks this:\n%s", text);
    }
}

// Each topic is one whole table, so a row too many is found as well as a row too few.
static void the_manual_has_each_topic_as_declared(void **state)
{
    (void)state;
    Arena arena = {0};
    Reference reference = {0};
    const char *language = load(&arena, PROJECT_ROOT "/docs/language.md");
    const char *rhythms = load(&arena, PROJECT_ROOT "/docs/rhythms.md");
    assert_true(reference_add_known(&arena, &reference));
    for (size_t i = 0; i < reference.count;) {
        const Entry *first = &reference.entries[i];
        char table[1 << 14] = "|---|---|---|\n";
        for (; i < reference.count && strcmp(reference.entries[i].topic, first->topic) == 0; i++) {
            const Entry *entry = &reference.entries[i];
            append(table, sizeof table, "| `%s` | %s | `%s` |\n", entry->signature, entry->help,
                   entry->example);
        }
        append(table, sizeof table, "\n");
        assert_holds(first->builtin && strcmp(first->topic, "Drums") != 0 ? language : rhythms,
                     table);
    }
    arena_free(&arena);
}

static void the_manual_states_the_limits(void **state)
{
    (void)state;
    static const int limits[] = {NESTING_LIMIT,    TERM_LIMIT,   PARAMETER_LIMIT,   USED_FILE_LIMIT,
                                 DEPTH_LIMIT,      STEP_LIMIT,   ECHO_LIMIT,        QUESTION_LIMIT,
                                 MEMORY_LIMIT_MIB, NAME_LIMIT,   EUCLID_STEP_LIMIT, RANGE_LIMIT,
                                 RHYTHM_LIMIT,     STROKE_LIMIT, GROUP_DEPTH_LIMIT};
    Arena arena = {0};
    const char *page = load(&arena, PROJECT_ROOT "/docs/limits.md");
    for (size_t i = 0; i < sizeof limits / sizeof *limits; i++) {
        char cell[32];
        const int limit = limits[i];
        if (limit >= 1000000) {
            snprintf(cell, sizeof cell, " | %d,%03d,%03d |\n", limit / 1000000, limit / 1000 % 1000,
                     limit % 1000);
        } else if (limit >= 10000) {
            snprintf(cell, sizeof cell, " | %d,%03d |\n", limit / 1000, limit % 1000);
        } else {
            snprintf(cell, sizeof cell, " | %d |\n", limit);
        }
        assert_holds(page, cell);
    }
    arena_free(&arena);
}

static void assert_evaluates(const char *program)
{
    TestProgram subject = {0};
    if (!test_program_run(&subject, program)) {
        fail_msg("%s\nfails: %s", program, subject.error);
    }
    arena_free(&subject.arena);
}

static void every_example_evaluates(void **state)
{
    (void)state;
    Arena arena = {0};
    Reference reference = {0};
    assert_true(reference_add_known(&arena, &reference));
    for (size_t i = 0; i < reference.count; i++) {
        const Entry *entry = &reference.entries[i];
        assert_non_null(strstr(entry->example, entry->name));
        assert_ptr_equal(builtin_find(entry->name), entry->builtin);
        // Those for songs need files and a renderer: song_functions.sh plays them.
        if (strcmp(entry->topic, "Songs") != 0) {
            assert_evaluates(entry->example);
        }
    }
    assert_evaluates(load(&arena, PROJECT_ROOT "/examples/voices.tuile"));
    assert_evaluates(load(&arena, PROJECT_ROOT "/examples/phase.tuile"));
    arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_manual_has_each_topic_as_declared),
        cmocka_unit_test(the_manual_states_the_limits),
        cmocka_unit_test(every_example_evaluates),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

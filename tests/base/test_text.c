// Users' text in any encoding, and the messages that point into it.
#include "base/report.h"
#include "tests/support/test.h"

#include <string.h>

#define SAVED(literal)                                                                             \
    {                                                                                              \
        (const uint8_t *)(literal), sizeof(literal) - 1                                            \
    }

static void every_encoding_gives_the_same_text_and_is_kept(void **state)
{
    (void)state;
    static const struct {
        const uint8_t *bytes;
        size_t size;
    } files[] = {
        SAVED("r\xC3\xA9\nz"),
        SAVED("r\xE9\r\nz"),
        SAVED("\xEF\xBB\xBFr\xC3\xA9\r\nz"),
        SAVED("\xFF\xFEr\0\xE9\0\n\0z\0"),
        SAVED("\0r\0\xE9\0\n\0z"),
        SAVED("r\0\0\0\xE9\0\0\0\n\0\0\0z\0\0\0"),
    };
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        Arena arena = {0};
        const Text *text = text_decode(&arena, "name", files[i].bytes, files[i].size);
        assert_string_equal(text->chars, "r\xC3\xA9\nz");

        // It gives the part of a file that follows any mark.
        size_t size = 0;
        const uint8_t *again =
            text_encode_like(&arena, text->chars, text->size, files[i].bytes, files[i].size, &size);
        assert_in_range(size, files[i].size - 3, files[i].size);
        assert_memory_equal(again, files[i].bytes + files[i].size - size, size);
        arena_free(&arena);
    }
}

static void broken_utf8_is_no_character(void **state)
{
    (void)state;
    uint32_t character = 0;
    assert_int_equal(text_next("\xF0\x9D\x84\x9E", 4, &character), 4);
    assert_int_equal(character, 0x1D11E);
    static const char *const broken[] = {"\x80", "\xC3", "\xC0\xAF", "\xED\xA0\x80",
                                         "\xF4\x90\x80\x80"};
    for (size_t i = 0; i < sizeof broken / sizeof *broken; i++) {
        assert_int_equal(text_next(broken[i], strlen(broken[i]), &character), 0);
    }
}

static void copy(void *context, const Message *message)
{
    *(Message *)context = *message;
}

static void a_column_counts_characters(void **state)
{
    (void)state;
    const char chars[] = "one\nr\xC3\xA9 x\nthree";
    const Text text = {"name", chars, sizeof chars - 1};
    Message message = {0};
    assert_false(report_error(&(Report){copy, &message}, (Place){&text, 8}, "wrong"));
    assert_int_equal(message.line, 2);
    assert_int_equal(message.column, 4);
    assert_ptr_equal(message.source, chars + 4);
    assert_int_equal(message.source_size, 5);
}

static void only_an_error_is_kept(void **state)
{
    (void)state;
    KeptError error;
    const Report *report = keep_error(&error);
    assert_string_equal(error.text, "");
    report_error(report, NOWHERE, "%d is wrong", 13);
    report_say(report, SEVERITY_WARNING, NOWHERE, "a warning");
    assert_string_equal(error.text, "13 is wrong");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_gives_the_same_text_and_is_kept),
        cmocka_unit_test(broken_utf8_is_no_character),
        cmocka_unit_test(a_column_counts_characters),
        cmocka_unit_test(only_an_error_is_kept),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

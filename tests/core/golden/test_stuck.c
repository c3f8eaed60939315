// The engine leaves no note stuck, so the check that every case gets is tried on written events.
#include "midi/text/read.h"
#include "tests/support/test.h"
#include "tools/cases/transcript.h"

#include <stdio.h>
#include <string.h>

enum { SAID_SIZE = 2 * HEARD_TEXT_SIZE };

static void keep(void *context, const Message *message)
{
    snprintf(context, SAID_SIZE, "%s", message->text);
}

static void expect_complaint(const char *events, const char *complaint)
{
    char said[SAID_SIZE] = "";
    const Report report = {keep, said};
    const Text text = {"events", events, strlen(events)};
    Arena arena = {0};
    const Played played = {.file = event_text_read(&arena, &text, 0, text.size, &report)};
    Transcript transcript;
    assert_non_null(played.file);
    assert_true(transcribe(&arena, played.file, &played, &transcript, &report));
    assert_int_equal(transcript_releases_all(&arena, &transcript, &report), !*complaint);
    assert_string_equal(said, complaint);
    smf_free(played.file);
    arena_free(&arena);
}

static void released_notes_pass(void **state)
{
    (void)state;
    expect_complaint("0 off c4\n0 on c4\n1 on c4\n2 off c4\n3 on c4 0", "");
}

static void a_stuck_note_is_named(void **state)
{
    (void)state;
    expect_complaint("0 note c4 9\n1bar on d4\n2bars off d4 channel 2",
                     "stuck note: on d4 100 at bar 2, beat 1 (tick 3840) is never released");
    expect_complaint("0 off c4\n0 on c4\n1beat on c4 90\n2beats off c4",
                     "stuck note: on c4 90 at bar 1, beat 2 (tick 960) is never released");
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(released_notes_pass),
                                       cmocka_unit_test(a_stuck_note_is_named)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

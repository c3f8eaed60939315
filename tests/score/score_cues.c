// Which messages are which cues, and which hosts are this one. Nothing here opens a socket.
#include "score/listener.h"
#include "score/osc.h"
#include "tests/support/test.h"

#include <stdio.h>
#include <string.h>

static void keep(void *text, const Message *message)
{
    snprintf(text, 256, "%zu: %s", message->line, message->text);
}

static const Score *read_score(Arena *arena, const char *xml)
{
    char error[256] = "";
    const Score *score =
        score_read(arena, "", (Bytes){(const uint8_t *)xml, strlen(xml)}, &(Report){keep, error});
    assert_string_equal(error, "");
    return score;
}

static void only_loopback_is_this_machine(void **state)
{
    (void)state;
    static const char *const hosts[] = {
        "127.0.0.1", "127.8.9.1",   "localhost",         "LOCALHOST",         "::1",
        "192.0.2.1", "2001:db8::1", "127.0.0.1.invalid", "localhost.invalid", "0.0.0.0"};
    for (size_t i = 0; i < sizeof hosts / sizeof *hosts; i++) {
        Arena arena = {0};
        char xml[256];
        char error[256] = "";
        snprintf(xml, sizeof xml,
                 "<score><application id='a'>\n<ip>%s</ip><port>9</port></application></score>",
                 hosts[i]);
        assert_int_equal(osc_check_hosts(read_score(&arena, xml), &(Report){keep, error}), i < 5);
        assert_true(i < 5 ||
                    (*error == '2' && strstr(error, hosts[i]) && strstr(error, "--allow-host")));
        arena_free(&arena);
    }
}

static void assert_answers(const Score *score, Heard heard, const char *expected)
{
    char found[256] = "";
    for (size_t i = 0; i < heard.count; i++) {
        append(found, sizeof found, "%s;", score->cues[heard.cues[i]].text);
    }
    assert_string_equal(found, expected);
}

static void midi_events_answer_their_cues(void **state)
{
    (void)state;
    static const struct {
        uint8_t bytes[3];
        const char *cues;
    } steps[] = {
        {{0x90, 60, 1}, "note c4;"},
        {{0x92, 60, 90}, "note any channel 3;note c4;"},
        {{0x90, 61, 90}, ""},
        {{0x90, 60, 0}, ""},
        {{0x80, 60, 64}, ""},
        {{0xB0, 64, 63}, ""},
        {{0xB0, 64, 64}, "control 64;"},
        {{0xB0, 64, 127}, ""}, // It is down already.
        {{0xB0, 64, 0}, ""},
        {{0xB0, 64, 127}, "control 64;"},
        {{0xB0, 64, 127}, "control 64;"}, // A button that sends nothing else.
        {{0xC0, 5, 0}, ""},
        {{0xCF, 5, 0}, "program 5 channel 16;"},
    };
    Arena arena = {0};
    const Score *score = read_score(
        &arena, "<score><box id='a' start-date='0' duration='1'><interaction-point event='0'>"
                "<midi-cue>note c4</midi-cue><midi-cue>note any channel 3</midi-cue>"
                "<midi-cue>control 64</midi-cue><midi-cue>program 5 channel 16</midi-cue>"
                "</interaction-point></box></score>");
    Listener *listener = listener_new(&arena, score, &(ProgramInput){.name = "in"}, 1,
                                      ratio_int(120), &(Report){report_ignore, NULL});
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
        const uint8_t *bytes = steps[i].bytes;
        const MidiEvent event = {.status = bytes[0], .data1 = bytes[1], .data2 = bytes[2]};
        assert_answers(score, listener_hear(listener, &event, 0), steps[i].cues);
    }
    arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_loopback_is_this_machine),
        cmocka_unit_test(midi_events_answer_their_cues),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

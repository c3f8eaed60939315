// Event text as a person writes it, and events in words.
#include "midi/text/describe.h"
#include "midi/text/position.h"
#include "midi/text/read.h"
#include "midi/text/vocabulary.h"
#include "tests/midi/files.h"
#include "tests/support/test.h"

#include <stdio.h>
#include <string.h>

static Smf *read_text(Arena *arena, const char *chars, Heard *heard)
{
    const Report report = listener(heard);
    const Text *text = text_decode(arena, "events", (const uint8_t *)chars, strlen(chars));
    return event_text_read(arena, text, 0, text->size, &report);
}

// `events` is NULL if only the round trips are to be checked.
static void check(const char *text, const char *events)
{
    Arena arena = {0};
    Heard heard;
    Smf *smf = read_text(&arena, text, &heard);
    assert_string_equal(heard.text, "");
    if (events) {
        assert_events(smf, events);
    }
    assert_round_trips(smf);
    smf_free(smf);
    arena_free(&arena);
}

static void check_error(const char *text, const char *beginning)
{
    Arena arena = {0};
    Heard heard;
    assert_null(read_text(&arena, text, &heard));
    assert_int_equal(heard.errors, 1);
    heard.text[strlen(beginning)] = '\0';
    assert_string_equal(heard.text, beginning);
    arena_free(&arena);
}

static void short_forms_have_defaults(void **state)
{
    (void)state;
    check("", "0 end");
    check("0 note c4 1beat\n1/2beat cc 64 127\n250ms on e4 90",
          "0 on c4 100; 480 cc 64 127; 480 on e4 90; 960 off c4 64; 960 end");
    check("track 2 channel 10\n0 on 36 # kick\n1 ch 1 on c#4 velocity: 5 track:1\n2 cc sustain 0",
          "0/2 on c2 100 channel 10; 1 on c#4 5; 1 end; 2/2 cc 64 0 channel 10; 2/2 end");
    check("0 sysex 7e 01\n0 sysex F0 7E\n0 escape\n0 clock\n0 tempo 92.5 bpm\n0 key F# minor",
          "0 sysex f0 7e 01 f7; 0 sysex f0 7e; 0 escape; 0 clock; 0 tempo 92.5; 0 key f# minor; "
          "0 end");
}

static void pasted_text_reads(void **state)
{
    (void)state;
    check("\uFEFF0\u00A0NOTE\tEb4 1 Beat\r\n0 bend \u22121\r\n0 lyric \u201C\u00E9 # \u201D",
          "0 on d#4 100; 0 bend -1; 0 lyric \"\u00E9 # \"; 960 off d#4 64; 960 end");
}

static void notes_meet_end_to_end_in_any_order(void **state)
{
    (void)state;
    check("division 10\n1/3beat note c4 1/3beat\n0 note c4 1/3 beat\n7 note d4 0",
          "0 on c4 100; 3 off c4 64; 3 on c4 100; 7 off c4 64; 7 on d4 100; 7 off d4 64; 7 end");
}

static void times_follow_the_tempo_and_the_first_metre(void **state)
{
    (void)state;
    check("division 100\n1s tempo 60\n3beats tempo 30\n1beat note c4 2.5s\n1s note d4 1beat",
          "100 on c4 100; 200 tempo 60; 200 on d4 100; 300 off d4 64; 300 tempo 30; "
          "350 off c4 64; 350 end");
    check("division 100\n2bars end\n0 metre 6/8", "0 metre 6/8; 600 end");
    check("smpte 25 40\n0 tempo 60\n1.5s note c4 20ms",
          "0 tempo 60; 1500 on c4 100; 1520 off c4 64; 1520 end");
}

static void every_word_reads_its_example(void **state)
{
    (void)state;
    for (const EventWord *word = event_words; word->name; word++) {
        char line[64];
        snprintf(line, sizeof line, "0 %s %s", word->name, word->example);
        check(line, NULL);
    }
}

static void any_text_bytes_survive_and_stay_visible(void **state)
{
    (void)state;
    check("0 text \"\\xe9\\x00\\x1b[2J\\\"\\\\\\n\\xef\\xbb\\xbf\\xe2\\x80\\xae\u201D\"",
          "0 text \"\\xe9\\x00\\x1b[2J\\\"\\\\\\n\\xef\\xbb\\xbf\\xe2\\x80\\xae\u201D\"; 0 end");
}

static void every_tempo_reads_back_exactly(void **state)
{
    (void)state;
    check("0 meta 51 07 0a e2\n0 meta 51 07 0a e3", "0 tempo 130; 0 tempo 129.9998; 0 end");
    for (uint32_t tempo = 0xFFFFFF; tempo > 0; tempo -= tempo / 50 + 1) {
        char line[64];
        snprintf(line, sizeof line, "0 meta 51 %02x %02x %02x", tempo >> 16, tempo >> 8 & 0xFF,
                 tempo & 0xFF);
        check(line, NULL);
    }
}

static void errors_give_the_place_and_the_mend(void **state)
{
    (void)state;
    check_error("0 on c4\n0 on h4", "2:6: cannot use h4 here: expected a pitch from c-1 to g9");
    check_error("0 on c4 128", "1:9: cannot use 128 here: expected a velocity from 0 to 127");
    check_error("0 note c4", "1:10: the line ends too soon: expected a length");
    check_error("1.5 on c4", "1:1: cannot use 1.5 here: expected a time in whole ticks");
    check_error("on c4", "1:1: cannot use on here: expected a time");
    check_error("0 nite c4", "1:3: cannot use nite here: expected an event (on, off, note,");
    check_error("0 cc 1 2 3", "1:10: cannot use 3 here: expected the end of a line such as: 0 cc");
    check_error("0 on c4 channel 0", "1:17: cannot use 0 here: expected a channel from 1 to 16");
    check_error("0 metre 4/3", "1:11: cannot use 3 here: expected a unit of 1, 2, 4");
    check_error("0 tempo 0", "1:9: cannot use 0 here: expected beats a minute");
    check_error("0 text \"open\n", "1:8: this text never ends");
    check_error("0 text \"C:\\songs\"", "1:11: cannot use \\songs\" here: expected \\\\");
    check_error("tuile events 2", "1:14: this text is of version 2");
    check_error("division 96\ndivision 48", "2:10: this was set to another value above");
    check_error("99999999999 end", "1:1: this time is past the limit");
    check_error("smpte 25 40\n1beat end", "2:1: an SMPTE division has no beats");
    check_error("9 tempo 60\n0 tempo 90\n1s end", "2:1: this tempo is earlier");
    check_error("format 2\n9 end\n8 track 2 end", "3:1: format 2 plays its tracks in turn");
}

static void part_of_a_text_reads_with_places_in_the_whole(void **state)
{
    (void)state;
    Arena arena = {0};
    Heard heard;
    const Report report = listener(&heard);
    const Bytes bytes = BYTES("input:\n5 on c4 12\nexpect:\n");
    const Text *text = text_decode(&arena, "case", bytes.bytes, bytes.size);
    Smf *smf = event_text_read(&arena, text, 7, 16, &report);
    assert_events(smf, "5 on c4 1; 5 end");
    assert_null(event_text_read(&arena, text, 7, text->size, &report));
    assert_memory_equal(heard.text, "3:1: ", 5);
    smf_free(smf);
    arena_free(&arena);
}

static void words_fit_their_buffer(void **state)
{
    (void)state;
    const uint8_t bytes[100] = {0};
    char words[EVENT_WORDS_SIZE];
    const MidiEvent sysex = {.status = MIDI_SYSEX, .bytes = bytes, .size = sizeof bytes};
    assert_string_equal(event_describe(&sysex, words, sizeof words) + 53, " 00 00...");
    assert_string_equal(event_describe(&(MidiEvent){.status = MIDI_STOP}, words, sizeof words),
                        "stop");
}

static void bars_follow_every_change_of_metre(void **state)
{
    (void)state;
    static const struct {
        int64_t tick;
        const char *position;
    } cases[] = {{0, "1:1"},   {50, "1:1.5"}, {399, "1:4.99"}, {400, "2:1"},
                 {700, "3:1"}, {800, "4:1"},  {1050, "5:1"},   {650, "2:3.5"}};
    Arena arena = {0};
    Heard heard;
    Smf *smf = read_text(&arena, "division 100\n400 metre 3/4\n800 metre 5/8", &heard);
    BarCounter bars = {.smf = smf};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char text[POSITION_TEXT_SIZE];
        assert_string_equal(describe_position(&bars, cases[i].tick, text), cases[i].position);
    }
    smf_free(smf);
    arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(short_forms_have_defaults),
        cmocka_unit_test(pasted_text_reads),
        cmocka_unit_test(notes_meet_end_to_end_in_any_order),
        cmocka_unit_test(times_follow_the_tempo_and_the_first_metre),
        cmocka_unit_test(every_word_reads_its_example),
        cmocka_unit_test(any_text_bytes_survive_and_stay_visible),
        cmocka_unit_test(every_tempo_reads_back_exactly),
        cmocka_unit_test(errors_give_the_place_and_the_mend),
        cmocka_unit_test(part_of_a_text_reads_with_places_in_the_whole),
        cmocka_unit_test(words_fit_their_buffer),
        cmocka_unit_test(bars_follow_every_change_of_metre),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// Small inputs for each rule of what is heard, with the sound that they must give.
//
// A row's last column says what the judge must find. `c4@960` chooses the note that begins there.
// After it, `cc11=127`, `program=5` and the like are about that note. With no note chosen, `cc64:`
// is all the messages of a kind, as value@tick.
#include "tests/heard/play.h"
#include "tests/heard/receiver.h"
#include "tests/support/test.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TEXT_SIZE = 1024, IN_FILE = 1, LIVE = 2, BOTH = 3 };

typedef struct {
    int modes;
    const char *program;
    const char *input;
    const char *wanted;
} Row;

#define GM_RESET "sysex f0 7e 7f 09 01 f7"
#define GS_DRUMS_ON_11 "sysex f0 41 10 42 12 40 1a 15 02 0f f7"
#define WALTZ "0 tempo 60; 0 metre 3/4; 0 program 40; 0 note c4 3beats; 1200 cc 7 0"
#define BARS_QUANTIZED "input.every(1bar, x => x.quantize())"
#define RANGE_12 "0 cc 101 0; 0 cc 100 0; 0 cc 6 12; "

static const Row defaults[] = {
    {BOTH, "input.take(2beats).repeat(2)", "0 note c4 400; 480 cc 11 0; 960 end",
     "c4@960 cc11=127"},
    {IN_FILE, "input.repeat(2)", "0 note c4 400; 480 cc 11 0; 960 end", "c4@960 cc11=127"},
    {IN_FILE, "input.quantize().repeat(2)", "0 note c4 400; 470 cc 11 0; 960 end",
     "c4@960 cc11=127"},
    {IN_FILE, "input % file(\"plain.txt\")", WALTZ,
     "g4@1440 tempo=120 metre=404 program=0 cc7=100"},
    {IN_FILE, "input % file(\"plain.txt\").quantize()", WALTZ,
     "g4@1440 tempo=120 program=0 cc7=100"},
    {IN_FILE, "file(\"plain.txt\") % input", WALTZ, "g4@0 tempo=120 c4@1920 tempo=60 metre=304"},
    {IN_FILE, "input % file(\"fast.txt\")", "smpte 25 40; 0 note c4 500", "g4@500 stop=1833"},
    {IN_FILE, "input % input", "0 program 5; 0 note c4 400; 480 cc 0 8; 960 end", "c4@960 bank=0"},
    {IN_FILE, "input % notes(\"g4\")", "0 program 5; 0 note c4 480", "g4@480 program=5"},
    {IN_FILE, "input.send_program(9) % file(\"plain.txt\")", "0 note c4 480", "g4@480 program=9"},
    {IN_FILE, "file(\"setup.txt\") % input % input", "0 note c4 400; 440 cc 7 0; 480 end",
     "c4@0 cc7=70 c4@480 cc7=70"},
    {IN_FILE, "(input % input) + note(g2, 2beats)", "0 note c4 400; 440 cc 7 9; 480 end",
     "c4@480 cc7=9"},
    {LIVE, "input.take(1beat).repeat(2)", "0 note c4 400; 440 cc 7 9; 480 end", "c4@480 cc7=9"},
    {IN_FILE, "input % file(\"second.txt\")",
     "0 cc 101 0; 0 cc 100 6; 0 cc 6 15; 0 note c4 480 ch 2", "g4@480 member=0 channel=2"},
};

static const Row windows[] = {
    {IN_FILE, "input % input.reverse()",
     "0 " GM_RESET "; 0 program 40; 0 cc 7 60; 0 note c4 480; 1920 note d4 480",
     "d4@2400 program=40 cc7=60 c4@4320 program=40 cc7=60"},
    {BOTH, "input.drop(2beats).delay(2beats)",
     "0 " GM_RESET "; 10 " GS_DRUMS_ON_11 "; 1000 note c4 480 ch 11",
     "sysex:7e@960,41@960 c4@1000 drums=1"},
    {BOTH, BARS_QUANTIZED, "0 " GM_RESET "; 10 " GS_DRUMS_ON_11 "; 480 note c4 480; 4000 note c4 9",
     "sysex:7e@0,41@10"},
    {IN_FILE, "input.drop(1bar)", "track 1; 1920 note c4 400; track 2; 0 program 24; 0 cc 7 120",
     "c4@0 program=24 cc7=120"},
    {IN_FILE, "input.drop(1bar)",
     "0 program 28; 100 cc 32 1; 1920 note c4 400; 2400 program 1; 2400 note d4 9",
     "c4@0 program=28 bank=0 d4@480 bank=1"},
    {IN_FILE, "input.drop(1bar)", "0 cc 7 1; 0 cc 39 5; 10 cc 7 90; 1920 note c4 400",
     "c4@0 cc7=90 cc39=0"},
    {IN_FILE, "input.drop(1bar)",
     "0 cc 101 0; 0 cc 100 2; 0 cc 6 60; 5 cc 96 0; 6 cc 96 0; 1920 note c4 9", "c4@0 rpn2=62"},
    {IN_FILE, "input.drop(1bar)",
     "0 cc 99 1; 0 cc 98 8; 0 cc 6 3; 5 cc 101 0; 5 cc 100 0; 1920 cc 6 7; 1920 note c4 9",
     "c4@0 rpn0=7"},
    {IN_FILE, "input.drop(1bar)", "0 program 9; 10 " GM_RESET "; 1920 note c4 9", "c4@0 program=0"},
    {IN_FILE, "input.drop(1bar)",
     "0 on g3; 480 on g3; 900 off g3; 1920 on g3; 2000 off g3; 9600 note c4 480", "g3@0 stop=80"},
    {IN_FILE, "input.reverse()",
     "0 cc 0 0; 0 program 0; 0 note c4 400; 480 cc 0 8; 480 program 17; 480 note d4 400; 960 end",
     "d4@80 bank=1024 program=17 c4@560 bank=0 program=0"},
    {IN_FILE, "input.reverse()",
     "0 program 56; 0 note c5 500; 480 program 44; 480 note c4 480; 485 note d4 5",
     "c4@0 program=44 c5@460 program=56 d4@470 program=44"},
    {IN_FILE, "input.reverse()", "0 note c4 400; 480 cc 7 20; 480 note d4 480",
     "d4@0 cc7=20 c4@560 cc7=100"},
    {IN_FILE, "input + file(\"reset.txt\")",
     "0 program 40; 0 cc 7 60; 0 note c4 9; 1920 note d4 480", "d4@1920 program=40 cc7=60"},
};

static const Row moved_notes[] = {
    {IN_FILE, "input.quantize()",
     "0 cc 101 0; 0 cc 100 6; 0 cc 6 15; channel 2; 0 note c4 400; 200 bend 2048; 525 bend 0; 525 "
     "note e4 400",
     "e4@480 bend=0"},
    {IN_FILE, "input.quantize()", "50 note c3 60; 90 cc 64 127; 900 cc 64 0", "c3@0 stop=900"},
    {BOTH, "input.quantize()", "0 program 28; 440 note c4 20; 470 program 40; 960 note d4 400",
     "c4@480 program=28 d4@960 program=40"},
    {IN_FILE, "input.quantize()", "track 1; 470 program 40; track 2; 0 program 28; 440 note c4 20",
     "c4@480 program=28"},
    {BOTH, "input.swing()", "240 lyric \"lo\"; 240 note d4 240", "lyric:6c@320 d4@320"},
    {IN_FILE, "input.quantize().swing()", "250 note d4 240; 250 lyric \"lo\"; 730 lyric \"-\"",
     "lyric:6c@320,2d@730"},
    {IN_FILE, "input.swing() + input.quantize().transpose(7)", "240 lyric \"lo\"; 240 note d4 240",
     "lyric:6c@320"},
};

static const Row seams[] = {
    {BOTH, BARS_QUANTIZED, "0 bend 1000; 0 note c4 400; 1920 note d4 400; 4500 bend 0",
     "bend:1000@0,0@4500"},
    {BOTH, BARS_QUANTIZED, RANGE_12 "0 note c4 400; 1920 note d4 400",
     "cc6:12@0 cc101:0@0 cc100:0@0"},
    {BOTH, BARS_QUANTIZED, "0 cc 0 1; 0 program 2; 5 cc 32 3; 9 cc 7 4; 9 cc 39 5; 4000 note d4 9",
     "program:2@0 cc0:1@0 cc32:3@5 cc7:4@9 cc39:5@9"},
    {BOTH, "input.every(1bar, x => x)", "1800 on c4; 2000 cc 64 127; 2000 off c4; 3000 cc 64 0",
     "c4@1800 release=2000 stop=3000"},
    {BOTH, "input.every(1bar, x => x)", "1800 on c4; 2000 off c4; 2000 cc 64 127; 3000 cc 64 0",
     "c4@1800 stop=2000"},
    {BOTH, BARS_QUANTIZED, "1800 on c4; 2000 cc 64 127; 2000 off c4; 3000 cc 64 0",
     "c4@1800 stop=3000"},
    {BOTH, "input.every(1bar, x => x)",
     "0 bend -8192; 0 note c4 2400; 2000 cc 121 0; 2100 note e4 200",
     "e4@2100 bend=0 bend:-8192@0"},
    {BOTH, "input.take(1bar).quantize() % input.drop(1bar).quantize()",
     "0 cc 64 127; 0 note c4 400; 2400 note d4 400; 3000 cc 64 0", "cc64:127@0,0@3000"},
    {BOTH, "input.every(1bar, x => x.sustain())",
     "0 cc 64 127; 0 note c4 400; 5000 cc 64 0; 6000 end", "c4@0 stop=5000 cc64:"},
    {BOTH, "input.keys(0, b3) + input.keys(c4, 127)", "0 cc 16 1; 10 program 3; 20 cc 64 0",
     "cc16:1@0 program:3@10 cc64:0@20"},
    {BOTH, "input.keys(0, b3) + input.keys(c4, 127)",
     "0 cc 64 127; 0 on c5; 480 cc 64 0; 480 off c5; 480 cc 64 127; 960 cc 64 0", "c5@0 stop=480"},
    {IN_FILE, "input.repeat(2)", "0 cc 64 127; 0 note c4 100; 480 end", "c4@0 stop=480"},
};

static const Row shared_channels[] = {
    {BOTH, "input.echo(3/4 beat)",
     "0 cc 64 127; 0 note c4 9; 1920 cc 64 0; 1970 cc 64 127; 3840 cc 64 0",
     "cc64:127@0,0@1920,127@1970,0@3840"},
    {BOTH, "input + input.delay(1beat).transpose(7)",
     "0 cc 64 127; 0 note c4 9; 960 cc 64 0; 2000 end", "c4@0 stop=960 g4@480 stop=1440"},
    {BOTH, "input + input.delay(1beat).transpose(7)",
     "0 note c4 20; 9 cc 66 127; 30 note d4 9; 960 cc 66 0; 2000 end",
     "g4@480 stop=1440 a4@510 stop=519"},
    {BOTH, "input.echo(3/4 beat)", "0 cc 11 0; 240 cc 11 20; 480 cc 11 40; 720 cc 11 60",
     "cc11:0@0,20@240,40@480,60@720"},
    {LIVE, "input + input.take(1bar).loop().take(8 bars)",
     "0 program 0; 0 cc 7 100; 0 note c4 100; 18beats program 40; 18beats cc 7 20",
     "program:0@0,40@8640 cc7:100@0,20@8640"},
    {BOTH, "input + input.delay(2beats)",
     "0 note c4 9; 5 bend 100; 10 bend 200; 20 bend 0; 967 note d4 9; 2000 end",
     "d4@967 bend=0 bend:100@5,200@10,0@20,100@965,0@967"},
    {BOTH, "input + input.delay(1beat).to(channel: 2)",
     "0 program 7; 0 cc 64 127; 9 note c4 9; 600 cc 64 0",
     "c4@489 program=7 release=498 stop=1080"},
    {BOTH, "input + note(c2, 4beats)", "480 cc 126 1; 500 cc 123 0", "cc126:1@480 cc123:"},
};

static const Row own_messages[] = {
    {LIVE, "input.scenes(program(0), x => x.send_program(4), program(1), x => x.send_program(19))",
     "0 program 50; 480 program 1; 500 note c4 9", "c4@500 program=19"},
    {LIVE, "input + input.when(pedal(24), x => rest(0).send_sysex(\"F0 01 F7\"))", "100 cc 24 127",
     "sysex:01@100"},
    {BOTH, "input + input.quantize().send_sysex(\"F0 01 F7\", at: 1beat)", "0 sysex f0 02 f7",
     "sysex:02@0,01@480"},
    {IN_FILE, "input.drop(1beat).send_control(7, 90)", "0 cc 7 10; 480 note c4 9", "c4@0 cc7=90"},
    {IN_FILE, "rest(0).send_program(5) + input.drop(1beat)", "0 program 1; 480 note c4 9",
     "c4@0 program=5"},
    {BOTH, "input.send_program(5)", "0 " GM_RESET "; 0 program 1; 0 note c4 9", "c4@0 program=5"},
    {BOTH, "input.send_sysex(\"F0 7E 7F 09 01 F7\")", "0 program 1; 0 note c4 9", "c4@0 program=1"},
};

#define TWO_KITS                                                                                   \
    "0 " GS_DRUMS_ON_11                                                                            \
    "; 0 cc 0 127 ch 9; 0 program 0 ch 9; 0 note 36 100 ch 9; 9 note 36 100 ch 11"

static const Row transposing[] = {
    {IN_FILE, "input.transpose(2)", "0 key c major; 0 note c4 480", "key:02@0"},
    {IN_FILE, "input.quantize().transpose(-2).drop(1beat)", "0 key c major; 480 note c4 480",
     "key:fe@0"},
    {BOTH, "input.transpose(2, drums: false)", TWO_KITS "; 20 note 36 9", "c2@0 c2@9 d2@20"},
    {BOTH, "input.quantize(1/480 beat).diatonic(1, drums: false)", TWO_KITS "; 20 note 36 9",
     "c2@0 c2@9 d2@20"},
    {BOTH, "input.chord(drums: false).keys(c#2, 127)", TWO_KITS, "on:"},
};

static const char *write_text(const char *name, const char *events)
{
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(strstr(events, "smpte") ? "" : "division 480\n", file);
    for (; *events; events++) {
        fputc(*events == ';' ? '\n' : *events, file);
    }
    assert_int_equal(fclose(file), 0);
    return path;
}

// The value of a message as `kind` lists it, or false if it is of another kind.
static bool value_of(const char *kind, const SongMessage *message, char value[16])
{
    const uint8_t *bytes = message->bytes;
    const int status = bytes[0] & 0xF0;
    const bool meta = bytes[0] == SONG_META;
    if (strncmp(kind, "cc", 2) == 0) {
        return status == 0xB0 && bytes[1] == strtol(kind + 2, NULL, 10) &&
               snprintf(value, 16, "%d", bytes[2]);
    }
    if (strcmp(kind, "bend") == 0) {
        return status == 0xE0 && snprintf(value, 16, "%d", (bytes[2] << 7 | bytes[1]) - 8192);
    }
    if (strcmp(kind, "program") == 0 || strcmp(kind, "on") == 0) {
        return status == (*kind == 'p' ? 0xC0 : 0x90) && snprintf(value, 16, "%d", bytes[1]);
    }
    const bool found = strcmp(kind, "sysex") == 0   ? bytes[0] == 0xF0
                       : strcmp(kind, "lyric") == 0 ? meta && bytes[1] == 0x05
                                                    : meta && bytes[1] == 0x59;
    return found && snprintf(value, 16, "%02x", bytes[1 + meta]);
}

static const char *messages_of(const Song *song, const char *kind)
{
    static char list[TEXT_SIZE];
    size_t size = 0;
    *list = '\0';
    for (size_t i = 0; i < song->count && size < sizeof list / 2; i++) {
        char value[16];
        if (value_of(kind, &song->messages[i], value)) {
            size += (size_t)snprintf(list + size, sizeof list - size, "%s%s@%lld", size ? "," : "",
                                     value, (long long)song->messages[i].tick);
        }
    }
    return list;
}

static const HeardNote *find_note(const Heard *heard, const char *name)
{
    static const int steps[] = {9, 11, 0, 2, 4, 5, 7};
    const int key = steps[name[0] - 'a'] + 12 * (name[1] - '0' + 1);
    for (size_t i = 0; i < heard->count; i++) {
        if (heard->notes[i].key == key && heard->notes[i].start == strtol(name + 3, NULL, 10)) {
            return &heard->notes[i];
        }
    }
    return NULL;
}

static long field_of(const HeardNote *note, const char *name)
{
    const Timbre *timbre = &note->timbre;
    const struct {
        const char *name;
        long value;
    } fields[] = {
        {"program", timbre->program}, {"bank", timbre->bank},
        {"drums", timbre->drums},     {"bend", timbre->bend},
        {"member", timbre->member},   {"channel", note->channel + 1},
        {"stop", note->stop},         {"release", note->release},
        {"metre", note->metre},       {"tempo", 60000000 / note->tempo},
    };
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        if (strcmp(name, fields[i].name) == 0) {
            return fields[i].value;
        }
    }
    for (int i = 0; strncmp(name, "rpn", 3) == 0 && i < timbre->parameter_count; i++) {
        if (timbre->parameters[i].number == strtol(name + 3, NULL, 10)) {
            return timbre->parameters[i].value >> 7;
        }
    }
    return strncmp(name, "cc", 2) == 0 ? timbre->controllers[strtol(name + 2, NULL, 10)] : -1;
}

// Returns how many of its claims fail.
static int judge(const Row *row, const Song *song, const char *mode)
{
    Heard heard = hear(song);
    char wanted[TEXT_SIZE];
    char *rest = NULL;
    const HeardNote *note = NULL;
    int failures = 0;
    snprintf(wanted, sizeof wanted, "%s", row->wanted);
    for (char *claim = strtok_r(wanted, " ", &rest); claim; claim = strtok_r(NULL, " ", &rest)) {
        char got[TEXT_SIZE] = "not there";
        char *value = strpbrk(claim, "=:");
        if (!value && (note = find_note(&heard, claim))) {
            continue;
        }
        if (value) {
            const bool lists = *value == ':';
            *value++ = '\0';
            if (lists) {
                snprintf(got, sizeof got, "%s", messages_of(song, claim));
            } else if (note) {
                snprintf(got, sizeof got, "%ld", field_of(note, claim));
            }
        }
        if (!value || strcmp(got, value) != 0) {
            print_error("%s, %s, on\n  %s\n  %s is %s, not %s\n", row->program, mode, row->input,
                        claim, got, value ? value : "there");
            failures++;
        }
    }
    heard_free(&heard);
    return failures;
}

static void check_rows(const Row *rows, size_t count)
{
    int failures = 0;
    write_text("plain.txt", "0 note g4 4beats");
    write_text("second.txt", "0 note g4 4beats ch 2");
    write_text("fast.txt", "0 tempo 180; 0 note g4 4beats");
    write_text("setup.txt", "0 cc 7 70");
    write_text("reset.txt", "960 " GM_RESET "; 960 note g4 9 ch 2");
    for (const Row *row = rows; row < rows + count; row++) {
        for (int mode = IN_FILE; mode <= LIVE; mode++) {
            if (row->modes & mode) {
                Song song = (mode == LIVE ? play_live : play)(row->program,
                                                              write_text("in.txt", row->input));
                failures += judge(row, &song, mode == LIVE ? "live" : "from a file");
                song_free(&song);
            }
        }
    }
    assert_int_equal(failures, 0);
}

#define ROWS_TEST(name, rows)                                                                      \
    static void name(void **state)                                                                 \
    {                                                                                              \
        (void)state;                                                                               \
        check_rows(rows, sizeof(rows) / sizeof *(rows));                                           \
    }

ROWS_TEST(what_a_source_never_set_is_at_its_default, defaults)
ROWS_TEST(a_note_keeps_its_sound, windows)
ROWS_TEST(a_moved_note_takes_along_what_is_its_own, moved_notes)
ROWS_TEST(seams_are_silent, seams)
ROWS_TEST(the_player_wins, shared_channels)
ROWS_TEST(what_the_program_sends_comes_last, own_messages)
ROWS_TEST(transposing_moves_the_key_and_spares_drums, transposing)

static void an_input_that_is_named_lasts_as_long_as_its_own_file(void **state)
{
    (void)state;
    write_text("a.txt", "0 note c4 480");
    write_text("b.txt", "0 note d4 960");
    Song song =
        play_named("input.from(\"a\") % input.from(\"b\")", (const char *[]){"a", "b", NULL});
    assert_string_equal(messages_of(&song, "on"), "60@0,62@480");
    song_free(&song);
}

static void notes_that_outlast_many_portions_are_all_played(void **state)
{
    (void)state;
    Song held = {.division = 480, .end = INT64_C(40) * 1920};
    for (int i = 0; i < 40; i++) {
        song_add(&held, (int64_t)i * 1920, 0, 0x90, 40 + i, 100);
        song_add(&held, held.end, 0, 0x80, 40 + i, 64);
    }
    song_sort(&held);
    for (int live = 0; live < 2; live++) {
        Song song = (live ? play_live : play)(BARS_QUANTIZED, scratch_song(&held, "held.mid"));
        Heard heard = hear(&song);
        assert_int_equal(heard.count, 40);
        for (size_t i = 0; i < heard.count; i++) {
            assert_int_equal(heard.notes[i].stop, held.end);
        }
        heard_free(&heard);
        song_free(&song);
    }
    song_free(&held);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_a_source_never_set_is_at_its_default),
        cmocka_unit_test(a_note_keeps_its_sound),
        cmocka_unit_test(a_moved_note_takes_along_what_is_its_own),
        cmocka_unit_test(seams_are_silent),
        cmocka_unit_test(the_player_wins),
        cmocka_unit_test(what_the_program_sends_comes_last),
        cmocka_unit_test(transposing_moves_the_key_and_spares_drums),
        cmocka_unit_test(an_input_that_is_named_lasts_as_long_as_its_own_file),
        cmocka_unit_test(notes_that_outlast_many_portions_are_all_played),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

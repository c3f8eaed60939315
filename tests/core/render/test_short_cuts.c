// The short cuts against the general way, on what test_agreement's evaluator cannot follow: tracks
// that share channels, buses, keys at the ends of the range, stray offs, MPE and real songs.
#include "base/system/disk.h"
#include "base/system/thread.h"
#include "midi/text/join.h"
#include "tests/core/render/rig.h"
#include "tests/support/test.h"

#include <glob.h>
#include <stdio.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

enum { CASES = 600, EVENTS = 120, LINE_SIZE = 128, PROGRAM_SIZE = 512 };

static const char *const steps[] = {
    "",
    ".transpose(3)",
    ".where(e => e.key != 61 and e.velocity > 40)",
    ".on([control(1), control(7)], e => if e.value < 30 then [] else control(11, 127 - e.value))",
    ".transpose(-2, drums: false)",
    ".gain(0.7)",
    ".keys(1, 61)",
    ".from(track: 2)",
    ".from(channel: 2)",
    ".to(channel: 1)",
    ".to(\"other\")",
    ".delay(1/4 beat)",
    ".take(3beats)",
    ".stretch(3/2)",
    ".echo(1/2 beat)",
    ".every(1beat, x => x.reverse())",
    ".add_velocity(5)",
    ".snap(major)",
    ".wrap_keys(c4, b4)",
    ".velocity(40, 100)",
    ".keep_velocity(30, 90)",
};

// Each leaves a program on the short cut, alone or with others.
static const char *const direct_steps[] = {
    "",
    ".snap(major)",
    ".snap(major, drums: false)",
    ".drone(c4)",
    ".map_keys([0, 61, 62, 126], [60, 60, 60, 1])",
    ".wrap_keys(c4, b4)",
    ".velocity(40, 100)",
    ".keep_velocity(30, 90)",
    ".transpose(3)",
    ".transpose(-2, drums: false)",
    ".gain(0.7)",
    ".keys(1, 61)",
    ".from(track: 2)",
    ".from(channel: 2)",
    ".stretch(3/2)",
};

// A chain of steps, or the sum of two.
static void invent_program(uint64_t *seed, char text[PROGRAM_SIZE])
{
    size_t size = 0;
    for (int term = random_below(seed, 2); term >= 0; term--) {
        const char *first = steps[random_below(seed, COUNT(steps))];
        const char *second = steps[random_below(seed, COUNT(steps))];
        size += (size_t)snprintf(text + size, PROGRAM_SIZE - size, "input%s%s%s", first, second,
                                 term > 0 ? " + " : "");
    }
}

static size_t invent_event(uint64_t *seed, int tick, bool drums, char *line)
{
    enum { DRUM_LINES = 2 }; // The last of these.
    static const char *const rare[] = {
        "key d major",
        "key f minor",
        "sysex F0 7E 7F 09 01 F7",
        "sysex F0 43 10 4C 00 00 7E 00 F7",
        "program 3 channel 2",
        "program 3 channel 10",
        "cc 0 0 channel 10",
        "cc 0 127 channel 10",
        "cc 0 127 channel 2",
        "sysex F0 41 10 42 12 40 12 15 01 18 F7",
    };
    static const int keys[] = {0, 1, 60, 61, 62, 126, 127};
    static const int channels[] = {1, 2, 2, 10};
    static const int controllers[] = {1, CC_SUSTAIN, CC_PORTAMENTO_KEY, CC_RESET, 123};
    const int track = 1 + random_below(seed, 3);
    const int kind = random_below(seed, 20);
    const int key = keys[random_below(seed, COUNT(keys))];
    const int controller = controllers[random_below(seed, COUNT(controllers))];
    const int value = random_below(seed, 4) ? random_below(seed, 128) : 0;
    const int channel = channels[random_below(seed, COUNT(channels))];
    const char *name = kind < 10 ? "on" : kind < 16 ? "off" : kind < 17 ? "aftertouch" : "cc";
    if (kind == 18 && value % 2) {
        return (size_t)snprintf(line, LINE_SIZE, "%d track %d %s\n", tick, track,
                                rare[random_below(seed, COUNT(rare) - (drums ? 0 : DRUM_LINES))]);
    }
    if (kind == 19) {
        return (size_t)snprintf(line, LINE_SIZE, "%d track %d port %d\n", tick, track, value % 2);
    }
    return (size_t)snprintf(line, LINE_SIZE, "%d track %d %s %d %d channel %d\n", tick, track, name,
                            kind < 17 ? key : controller, value, channel);
}

static Bytes invent_performance(uint64_t *seed, char text[EVENTS * LINE_SIZE])
{
    const bool drums = random_below(seed, 4) == 0;
    const int zone_at = random_below(seed, 6 * EVENTS);
    size_t size = (size_t)snprintf(text, LINE_SIZE, "division 8\n");
    for (int i = 1, tick = 0; i < EVENTS; i++, tick += random_below(seed, 2)) {
        size += i != zone_at
                    ? invent_event(seed, tick, drums, text + size)
                    : (size_t)snprintf(text + size, LINE_SIZE,
                                       "%d cc 101 0\n%d cc 100 6\n%d cc 6 4\n", tick, tick, tick);
    }
    return (Bytes){(const uint8_t *)text, size};
}

static void compare(const char *program, Bytes input, const char *name, bool live)
{
    const char *const options[] = {"live", live ? "true" : "false", NULL};
    Rig general;
    Rig quick;
    rig_render(&general, program, input, options, true);
    WorkerThread thread;
    worker_thread_begin(&thread);
    rig_render(&quick, program, input, options, false);
    worker_thread_end(&thread);
    if (!general.output || !quick.output || !rig_same_bytes(&general, &quick)) {
        // fail_msg() would cut a performance short.
        fprintf(stderr, "ERROR: %s%s differs for\n%s\n%s--\n%s", program, live ? ", as live," : "",
                name, general.said, quick.said);
        fail();
    }
    rig_free(&general);
    rig_free(&quick);
}

static void unruly_performances_come_out_the_same(void **state)
{
    (void)state;
    static char text[EVENTS * LINE_SIZE];
    char program[PROGRAM_SIZE];
    for (uint64_t number = 0; number < CASES; number++) {
        uint64_t seed = number;
        invent_program(&seed, program);
        compare(program, invent_performance(&seed, text), text, number % 3 == 0);
    }
}

static void notes_that_meet_on_a_key_come_out_the_same(void **state)
{
    (void)state;
    static char text[EVENTS * LINE_SIZE];
    char program[PROGRAM_SIZE];
    for (uint64_t number = 0; number < CASES; number++) {
        uint64_t seed = CASES + number;
        const char *first = direct_steps[random_below(&seed, COUNT(direct_steps))];
        const char *second = direct_steps[random_below(&seed, COUNT(direct_steps))];
        snprintf(program, sizeof program, "input%s%s%s", first, second,
                 number % 2 ? ".snap(major)" : "");
        compare(program, invent_performance(&seed, text), text, false);
    }
}

static void real_songs_come_out_the_same(void **state)
{
    (void)state;
    glob_t songs;
    if (glob("/usr/share/games/openttd/baseset/openmsx/*.mid", 0, NULL, &songs) != 0) {
        skip();
    }
    for (size_t i = 0; i < songs.gl_pathc; i++) {
        Arena arena = {0};
        Bytes song;
        const char *path = songs.gl_pathv[i];
        assert_true(disk_read(&arena, path, SMF_SIZE_LIMIT, &song, NULL));
        compare("input.transpose(2)", song, path, i % 4 == 0);
        compare("input.velocity(40, 100).snap(major)", song, path, false);
        compare("input.canon(1beat, 7, 12)", song, path, i % 4 == 1);
        arena_free(&arena);
    }
    globfree(&songs);
}

// Enough for a second thread: notes and pedals on shared channels, and SysEx of any size.
static Bytes invent_large_file(Arena *arena, uint64_t *seed)
{
    enum { TRACKS = 5, LONGEST_SYSEX = 100000 };
    static const uint8_t kinds[] = {MIDI_NOTE_ON,  MIDI_NOTE_ON,  MIDI_NOTE_OFF, MIDI_NOTE_OFF,
                                    MIDI_NOTE_OFF, MIDI_NOTE_OFF, MIDI_CONTROL,  MIDI_PRESSURE};
    uint8_t *sysex = arena_array(arena, LONGEST_SYSEX, 1);
    SmfWriter *writer = smf_writer_new(TRACKS);
    assert_true(sysex && writer);
    sysex[LONGEST_SYSEX - 1] = MIDI_ESCAPE;
    for (int i = 0, tick = 0; i < SMF_LARGE * 3 / 2; i++, tick += random_below(seed, 40)) {
        const int track = random_below(seed, TRACKS);
        const int channel = i % 9000 < 500 ? random_below(seed, 3) : (track + i / 9000) % 3;
        MidiEvent event = {.status = (uint8_t)(kinds[random_below(seed, COUNT(kinds))] | channel),
                           .data1 = (uint8_t)(58 + random_below(seed, 8)),
                           .data2 = (uint8_t)random_below(seed, 128)};
        if (i % 5000 == 0) {
            const uint32_t size = 1 + (uint32_t)random_below(seed, LONGEST_SYSEX);
            event = (MidiEvent){
                .status = MIDI_SYSEX, .bytes = sysex + LONGEST_SYSEX - size, .size = size};
        }
        assert_true(smf_write(writer, (size_t)track, tick, &event));
    }
    Bytes file;
    assert_true(join_written(arena, writer, 1, 96, &file, NULL));
    smf_writer_free(writer);
    return file;
}

static void a_second_thread_changes_nothing(void **state)
{
    (void)state;
    static const char *const programs[] = {
        "input.transpose(2)",    "input.from(channel: 2)", "input.from(track: 3)",
        "input.stretch(3/2)",    "input.snap(major)",      "input.quantize()",
        "input.canon(1beat, 7)",
    };
    Arena arena = {0};
    uint64_t seed = 1;
    const Bytes file = invent_large_file(&arena, &seed);
    for (int i = 0; i < COUNT(programs); i++) {
        compare(programs[i], file, "a large file", false);
    }
    arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unruly_performances_come_out_the_same),
        cmocka_unit_test(notes_that_meet_on_a_key_come_out_the_same),
        cmocka_unit_test(real_songs_come_out_the_same),
        cmocka_unit_test(a_second_thread_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

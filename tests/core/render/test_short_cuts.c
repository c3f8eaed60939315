// The short cuts against the general way, on what test_agreement's evaluator cannot follow: tracks
// that share channels, buses, keys at the ends of the range, stray offs, MPE and real songs.
#include "base/system/disk.h"
#include "tests/core/render/rig.h"
#include "tests/support/test.h"

#include <glob.h>
#include <stdio.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

enum { CASES = 600, EVENTS = 120, LINE_SIZE = 128, PROGRAM_SIZE = 512 };

static const char *const steps[] = {
    "",
    ".transpose(3)",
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

static size_t invent_event(uint64_t *seed, int tick, char *line)
{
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
    if (kind == 19) {
        return (size_t)snprintf(line, LINE_SIZE, "%d track %d port %d\n", tick, track, value % 2);
    }
    return (size_t)snprintf(line, LINE_SIZE, "%d track %d %s %d %d channel %d\n", tick, track, name,
                            kind < 17 ? key : controller, value, channel);
}

static Bytes invent_performance(uint64_t *seed, char text[EVENTS * LINE_SIZE])
{
    const int zone_at = random_below(seed, 6 * EVENTS);
    size_t size = (size_t)snprintf(text, LINE_SIZE, "division 8\n");
    for (int i = 1, tick = 0; i < EVENTS; i++, tick += random_below(seed, 2)) {
        size += i != zone_at
                    ? invent_event(seed, tick, text + size)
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
    rig_render(&quick, program, input, options, false);
    if (!general.output || !quick.output || !rig_same_bytes(&general, &quick)) {
        fail_msg("%s%s differs for\n%s\n%s%s", program, live ? ", as live," : "", name,
                 general.said, quick.said);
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
        compare("input.canon(1beat, 7, 12)", song, path, i % 4 == 1);
        arena_free(&arena);
    }
    globfree(&songs);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unruly_performances_come_out_the_same),
        cmocka_unit_test(real_songs_come_out_the_same),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// Plays written music through a chain of stages, and writes down what comes out.
//
// Music is words with times in beats (1:3 is a third): c4@0-1 is a note, with *80 for a velocity
// other than 100;
// cc64=127@1, bend=8192@0, program=5@0, pressure=9@0 and c4=50@1 (key pressure) are messages; /2
// puts any of them on a channel; and end@4 is where the input ends, if not with its last event.
#ifndef TUILE_TESTS_PLUGINS_RIG_H
#define TUILE_TESTS_PLUGINS_RIG_H

#include "tests/support/test.h"
#include "tools/plugin_check/test_input.h"

// Grows as a sink adds to it. SysEx bytes are copied into the arena.
typedef struct {
    Arena *arena;
    MidiEvent *events;
    size_t count;
} Take;

typedef struct {
    Arena arena;
    Registry registry;
    PluginTempo tempo;
    PluginCounts counts; // Of all the stages last played.
    char error[512];     // "COLUMN: cause"
} Rig;

// For cmocka: the state is a Rig with the bundled plugins, and no others.
int rig_set_up(void **state);
int rig_tear_down(void **state);

PluginSink take_sink(Take *take);
Take take_read(Arena *arena, const char *music, int64_t *end);
const char *take_write(const Take *take);

// NULL after an error.
const Tile *rig_tile(Rig *rig, const char *program);

// `tile` is the input and then stages. Each must give its events in time order.
Take rig_play(Rig *rig, const Tile *tile, Take input, int64_t end, PluginMode mode);

// `calls` follows "input.". No stage may leave the host anything to mend.
typedef struct {
    const char *calls;
    const char *input;
    const char *expected;
} Case;

void assert_cases(Rig *rig, const Case *cases, size_t count, PluginMode mode);

// Defines a test.
#define CASES(name, mode, ...)                                                                     \
    static void name(void **state)                                                                 \
    {                                                                                              \
        static const Case cases[] = {__VA_ARGS__};                                                 \
        assert_cases(*state, cases, sizeof cases / sizeof *cases, mode);                           \
    }

#endif

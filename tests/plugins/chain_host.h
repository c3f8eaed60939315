// Plays written music through a chain of stages, and writes down what comes out.
//
// Music is words with times in beats (1:3 is a third): c4@0-1 is a note, with *80 for a velocity
// other than 100;
// cc64=127@1, bend=8192@0, program=5@0, pressure=9@0 and c4=50@1 (key pressure) are messages; /2
// puts any of them on a channel; and end@4 is where the input ends, if not with its last event.
#ifndef TUILE_TESTS_PLUGINS_CHAIN_HOST_H
#define TUILE_TESTS_PLUGINS_CHAIN_HOST_H

#include "tests/support/test.h"
#include "tools/plugin_check/test_input.h"

// Grows as a sink adds to it. SysEx bytes are copied into the arena.
typedef struct {
    Arena *arena;
    MidiEvent *events;
    size_t count;
} EventList;

typedef struct {
    Arena arena;
    Registry registry;
    PluginTempo tempo;
    PluginCounts counts; // Of all the stages last played.
    char error[512];     // "COLUMN: cause"
} ChainHost;

// For cmocka: the state is a ChainHost with the bundled plugins, and no others.
int chain_host_set_up(void **state);
int chain_host_tear_down(void **state);

PluginSink event_list_sink(EventList *list);
EventList event_list_read(Arena *arena, const char *music, int64_t *end);
const char *event_list_write(const EventList *list);

// NULL after an error.
const Tile *chain_host_tile(ChainHost *chains, const char *program);

// `tile` is the input and then stages. Each must give its events in time order.
EventList chain_host_play(ChainHost *chains, const Tile *tile, EventList input, int64_t end,
                          PluginMode mode);

// `calls` follows "input.". No stage may leave the host anything to mend.
typedef struct {
    const char *calls;
    const char *input;
    const char *expected;
} Case;

void assert_cases(ChainHost *chains, const Case *cases, size_t count, PluginMode mode);

// Defines a test.
#define CASES(name, mode, ...)                                                                     \
    static void name(void **state)                                                                 \
    {                                                                                              \
        static const Case cases[] = {__VA_ARGS__};                                                 \
        assert_cases(*state, cases, sizeof cases / sizeof *cases, mode);                           \
    }

#endif

// Another program at the far end of our ports. It shares no code with them.
//
//     outsider alsa|jack|raw [OPTION]... [SCRIPT]
//
//     --name CLIENT           what others call it (outsider)
//     --play PORT[=TARGET]    a port that sends, connected to TARGET once that exists
//     --record PORT[=SOURCE]  a port that listens, likewise
//     --ready FILE            made when all is connected
//     --tally FILE            its size is kept at the number of messages heard so far
//     --go FILE               time 0 is when this exists, and not at once
//     --count N               end after hearing N messages; the status is 1 if they never come
//     --linger MS             else end so long after the script and the last message (500)
//     --priority N            real-time, where allowed (30, which is under Tuile's)
//     --speed N               on raw, read at most so many bytes a second
//     --latency N             play N notes, one at a time, and print only how long they took to
//                             come back: the median and the 99th percentile, in microseconds
//
// With no script and no count it runs until SIGINT or SIGTERM. The script's lines are
// `MICROSECONDS PORT HEXBYTES`, each one message or one piece of a SysEx. At the end it prints, in
// the same form and port by port, what it played and what it heard, with SysEx joined up. The clock
// is CLOCK_MONOTONIC, or on JACK the count of frames. For raw, a target or source is a path;
// a port with none is a serial line, with a link to it named CLIENT.
#ifndef TUILE_TESTS_MIDI_PORTS_OUTSIDER_OUTSIDER_H
#define TUILE_TESTS_MIDI_PORTS_OUTSIDER_OUTSIDER_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MOST_PLUGS = 16 };

typedef struct {
    const char *name;
    const char *peer; // Or NULL.
    bool plays;
} Plug;

typedef struct {
    int64_t time; // Nanoseconds from time 0.
    size_t plug;
    const uint8_t *bytes;
    size_t size;
} ScriptLine;

// Allocated once, and only added to.
typedef struct {
    ScriptLine *lines;
    size_t count;
    uint8_t *bytes;
    size_t size;
} Tape;

typedef struct {
    const char *name;
    const char *ready;
    const char *tally;
    size_t tallied;
    const char *go;
    size_t probes;
    int priority;
    int64_t speed;
    Plug plugs[MOST_PLUGS];
    size_t plug_count;
    Tape script;
    Tape log;
    size_t played;
    atomic_size_t heard;
    size_t wanted;
    int64_t linger;
    int64_t last_activity;
} Outsider;

__attribute__((format(printf, 1, 2))) _Noreturn void give_up(const char *format, ...);
int64_t monotonic_now(void);

// Sleeps a little, and gives up if called too often for one peer.
void wait_for_peer(const Plug *plug, int *tries);
void await_start(const Outsider *outsider);
void keep_tally(Outsider *outsider);

// The script's next line, or NULL if it is not due by then.
const ScriptLine *due_line(const Outsider *outsider, int64_t time);
void note_played(Outsider *outsider, int64_t time);
void note_heard(Outsider *outsider, int64_t time, size_t plug, const uint8_t *bytes, size_t size);
bool is_over(const Outsider *outsider, int64_t time);

// For those that have descriptors: `play` is false if there is no room yet.
typedef struct {
    void *self;
    int descriptors[MOST_PLUGS];
    size_t descriptor_count;
    bool (*play)(void *self, const ScriptLine *line);
    void (*listen)(void *self, Outsider *outsider, int64_t origin);
    bool (*has_more)(void *self); // To listen to. May be NULL.
} Polled;

void run_polled(Outsider *outsider, const Polled *polled);

void run_alsa(Outsider *outsider);
void run_jack(Outsider *outsider);
void run_raw(Outsider *outsider);

#endif

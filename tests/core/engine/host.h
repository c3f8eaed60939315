// A host of tuile.h on a simulated clock. Every call on its audio thread is checked to neither
// allocate nor lock, and every run to end with nothing down.
#ifndef TUILE_TESTS_CORE_ENGINE_HOST_H
#define TUILE_TESTS_CORE_ENGINE_HOST_H

#include "api/tuile.h"
#include "midi/event.h"
#include "tests/support/collector.h"
#include "tests/support/test.h"

#define MS INT64_C(1000000)
#define SECONDS (1000 * MS)
#define HOST_EPOCH (1000 * SECONDS) // The clock at a host's time 0. Only the engine sees it.

enum { HOST_OUTPUTS = 2, HOST_LOG_LIMIT = 1 << 19 };

// How often this thread has allocated, freed, mapped or locked.
size_t real_time_faults(void);

#define REAL_TIME(call)                                                                            \
    do {                                                                                           \
        const size_t faults_before = real_time_faults();                                           \
        call;                                                                                      \
        assert_int_equal(real_time_faults(), faults_before);                                       \
    } while (0)

// All may be zeroed. The strings are values for tuile_set().
typedef struct {
    TuileStart start;
    TuileSync sync;
    const char *bpm;
    const char *metre;
    const char *length;
    const char *panic;
    const char *tap;
    bool stays;
    uint64_t clock_outputs;
    const TuileClockRatio *clock_ratios;
} HostOptions;

typedef struct {
    TuileEngine *engine;
    HostOptions options;
    int64_t now;
    int64_t deadline;
    size_t wake_ups;
    MidiEvent *sent;
    size_t count;
    size_t read; // How many of them have been expected.
    size_t heard;
    bool woken;
    bool neglects; // Its main thread never collects.
    char said[1024];
    bool down[HOST_OUTPUTS][MIDI_CHANNELS][MIDI_KEYS + 1]; // The last is the sustain pedal.
} Host;

// It has the inputs `in` and `pads`.
TuileProgram *host_compile(const char *text, HostOptions options);

void host_begin(Host *host, const char *text, HostOptions options);
void host_end(Host *host);

// Meets every deadline up to `time`, or until the engine has finished.
void host_wait(Host *host, int64_t time);

// Messages in hex, such as "903C40 F8", arrive at `time`. After "1:" they come from `pads`.
void host_play(Host *host, int64_t time, const char *messages);

void host_reload(Host *host, int64_t time, const char *text);

// A song at 120 in 4/4, at that beat.
TuileTransport song_at(double beat, bool rolling);

// The transport's size is filled in.
void host_follow(Host *host, int64_t time, TuileTransport transport);

// Waits, makes one of the engine's calls for a port, and advances.
void host_call(Host *host, int64_t time, void (*call)(TuileEngine *, int64_t, size_t), size_t port);

TuileStatus host_status(const Host *host);

typedef struct {
    uint8_t bytes[1024];
    size_t size;
} Written;

Written host_save(const Host *host);

// How many programs are playing or ringing out.
size_t host_instances(const Host *host);

// All that was sent since the last call, such as "0 903C40, 125 803C40 1:FC", in milliseconds.
// Clock pulses are left out.
#define assert_sent(host, expected) assert_string_equal(host_sent(host, (char[4096]){0}), expected)
const char *host_sent(Host *host, char text[4096]);

#endif

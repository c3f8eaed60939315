// What a Daw is made of, for the files of this folder.
#ifndef TUILE_HOSTS_DAW_STATE_H
#define TUILE_HOSTS_DAW_STATE_H

#include "hosts/daw/view.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

// A program in an engine, as it is handed to the audio thread. Several may share an engine.
typedef struct DawSetup {
    struct DawSetup *next;
    TuileEngine *engine;
    TuileProgram *program;
    const TuileSlider *sliders[DAW_SLIDERS]; // By their places. Any may be NULL.
    DawParameter parameters[DAW_SLIDERS];
    atomic_bool over; // The audio thread has no more use for it.
} DawSetup;

// The bits of `asked` that are not a parameter's.
enum {
    DAW_ASK_SETUP = 1 << DAW_PARAMETERS,
    DAW_ASK_RELEASE = DAW_ASK_SETUP << 1,
    DAW_ASK_CALL = DAW_ASK_SETUP << 2, // The engine has been asked something directly.
    DAW_ASK_FOLLOW = DAW_ASK_SETUP << 3,
    DAW_ASK_MOVE = DAW_ASK_SETUP << 4,
};

// The notes for the roll, each packed in one atomic. The oldest are written over.
enum { DAW_RING_SIZE = 2048 };
typedef struct {
    _Atomic uint64_t written;
    _Atomic uint64_t notes[DAW_RING_SIZE];
} DawRing;

// The MIDI that has come in blocks of no frames, each message after its size in two bytes.
typedef struct {
    size_t size;
    uint8_t bytes[4096];
} DawBacklog;

// The audio thread's own.
typedef struct {
    double rate;
    double frame_time; // In nanoseconds.
    int64_t origin;    // The time of the frame 0.
    int64_t clock;     // The frame at which this block begins.
    uint32_t frames;
    uint32_t last_frames;
    uint32_t at;   // How far into the block the host has come,
    uint32_t sent; // and the output.
    bool offline;
    bool bypassed;
    bool has_tempo;
    bool has_asked;   // For a timing, and has not waited for it.
    uint32_t pending; // Bits of `asked`, to be done at `at`.
    int64_t deadline; // Before which the engine has nothing to do.
    int scene;
    DawSetup *setup;
    DawSong song;
    DawOutput output;
    DawBacklog backlog;
} DawPlayer;

// A file that the user has opened or saved.
typedef struct {
    bool follows;
    DawBytes on_disk; // Its text, when it was last read or written.
    DawBytes watched; // Its path and those that the program has tried, each with a NUL.
    uint32_t own;     // A hash of its date and size then.
    uint32_t taken;   // The same of all that are watched, when they were read,
    uint32_t seen;    // and at the last look.
} DawLink;

struct Daw {
    DawPlayer player;

    _Atomic uint32_t asked;
    _Atomic uint32_t changes;
    _Atomic(float) values[DAW_PARAMETERS];
    _Atomic(float) host_values[DAW_PARAMETERS];
    _Atomic(DawSetup *) offer;
    _Atomic uint64_t wanted; // A DawTiming, or 0 until the host has given one.
    _Atomic uint64_t shown;  // The same as it is now.
    _Atomic int64_t now;
    _Atomic uint64_t lost; // For want of room in the host's buffer.
    atomic_bool rolling;
    atomic_bool ending;
    atomic_bool awaited; // The helper is to post `done` after its next round.
    sem_t wake;
    sem_t done;
    pthread_t helper;
    void (*changed)(void *context);
    void *context;

    // The rest is under the lock, but for the ring.
    pthread_mutex_t lock;
    DawProject project; // Its values are current only while it is being saved.
    DawBytes refused;   // The state that could not be played.
    bool passes;
    DawSetup *setups; // Newest first. There is always one.
    DawNotices notices;
    DawLink link;
    uint32_t revision;
    size_t takes; // A sum over the loopers, which moves when a layer is closed.

    DawRing ring;
};

static inline uint64_t daw_pack_timing(DawTiming timing)
{
    return (uint64_t)timing.millibpm << 32 | (uint64_t)timing.beats << 16 | timing.unit;
}

static inline DawTiming daw_unpack_timing(uint64_t bits)
{
    return (DawTiming){(uint32_t)(bits >> 32), (uint16_t)(bits >> 16), (uint16_t)bits};
}

// In effect.c. All but the first are called under the lock, as is all below that is not [audio].

// [audio] Only offline. Returns when the helper has done all that it was asked.
void daw_await_helper(Daw *daw);

extern const char daw_first_text[];

void daw_touch(Daw *daw);
bool daw_run_draft(Daw *daw, bool afresh);

// In compile.c.

__attribute__((format(printf, 3, 4))) void daw_say(DawNotices *notices, TuileSeverity severity,
                                                   const char *format, ...);

// The name that the program is compiled under.
const char *daw_program_name(const Daw *daw);

// `used` gets the files that it read: the project's, or with `from_disk` those beside the followed
// file. What it has to say is added to `notices`. NULL after an error.
TuileProgram *daw_compile(Daw *daw, const DawBytes *text, bool from_disk, DawFiles *used,
                          DawNotices *notices);

// In setup.c.

typedef enum {
    DAW_SWAP,     // An edit: the sliders keep their places and values, and the engine its state.
    DAW_AFRESH,   // Nothing is kept.
    DAW_RESTORE,  // All is as the project has it.
    DAW_STAND_IN, // For a program that cannot play, whose project is left as it is.
} DawArrival;

// Takes the program, and offers it to the audio thread. If false, all is as it was.
bool daw_install(Daw *daw, TuileProgram *program, DawArrival arrival);

// Frees the setups that are over, or all of them.
void daw_collect(Daw *daw, bool all);
bool daw_save_engine(Daw *daw);

// In parameters.c: fills in the setup's sliders, and sets their values.
void daw_place_sliders(Daw *daw, DawSetup *setup, DawArrival arrival);

// In files.c.

// The file that the followed one names by `path`. It is watched from now on, even if it is missing.
bool daw_read_beside(Daw *daw, const char *path, DawBytes *content, DawNotices *notices);

// Begins the list of watched files again, before they are read.
void daw_watch_anew(Daw *daw);
void daw_look_at_files(Daw *daw);
void daw_unlink(Daw *daw);

// In play.c: [audio] an engine's callbacks.
void daw_engine_sends(void *context, const TuileMidi *midi);
void daw_engine_wakes(void *context);

// In roll.c: [audio]
void daw_ring_add(DawRing *ring, int64_t time, const uint8_t *bytes, size_t size, bool is_output);

#endif

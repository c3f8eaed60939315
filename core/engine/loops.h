// The engine's loops. It lends them to the loopers of whichever program is playing, so they outlive
// programs, seeks and pauses.
#ifndef TUILE_CORE_ENGINE_LOOPS_H
#define TUILE_CORE_ENGINE_LOOPS_H

#include "base/bytes.h"
#include "core/engine/engine.h"
#include "core/looper/loop.h"

#include <stdatomic.h>

typedef struct {
    LoopState state;
    bool waits;    // A press is waiting for its bar line.
    bool settles;  // Some recorded note has not yet ended.
    size_t layers; // That are closed.
    uint32_t take;
    double length; // In beats, both.
    double place;
} LoopStatus;

// The same, for other threads to read.
typedef struct {
    _Atomic(Loop *) loop;
    atomic_uint_least64_t state; // With its flags and layers.
    atomic_uint take;
    _Atomic double length;
    _Atomic double place;
} SharedLoop;

// The loops of a saved state, on their way to the thread that plays.
typedef struct RestoredLoops {
    struct RestoredLoops *next;
    Arena arena;
    size_t count;
    LoopCopy copies[LOOPER_LIMIT];
} RestoredLoops;

typedef struct {
    _Atomic(Loop *) all[LOOPER_LIMIT]; // As many as some program has needed.
    const Timeline *line;              // On which their times count. NULL before the first program.

    uint32_t takes; // Layers that have closed.

    // For each looper of the program that is playing.
    atomic_size_t count;
    SharedLoop lent[LOOPER_LIMIT];
    _Atomic double bpm;
    _Atomic double bar;

    _Atomic(RestoredLoops *) offer;
    _Atomic(RestoredLoops *) taken; // The latest that has been. Those before it can be freed.
    RestoredLoops *restored;        // The main thread's, newest first.
    RestoredLoops *prepared;
} Loops;

// For the main thread.

// Makes the loops that an instance will need. Its renderer was made with `borrows_loops`.
bool engine_reserve_loops(Engine *engine, const ProgramInstance *instance, const Report *report);

// As loop_write_file(), for a looper of the program that is playing.
bool engine_write_loop(const Engine *engine, size_t looper, Arena *arena, Bytes *file,
                       const Report *report);

void loops_free(Loops *loops);

// For any thread. False if the program that is playing has no such looper.
bool engine_loop_status(const Engine *engine, size_t looper, LoopStatus *status);

// [real-time] For the files of core/engine. They act at the engine's `now`.

// Before the instance that is playing winds down: what it has been given must reach its loops.
void loops_settle(Engine *engine);

// After that, for the instance that takes over, whose time 0 is the tick `origin` of `line`.
void loops_hand_over(Engine *engine, ProgramInstance *instance, const Timeline *line,
                     int64_t origin);

// After a step: the programs that ring out follow what has been done to the loops.
void loops_tell_older(Engine *engine);

// Whether some loop needs time to pass, though the song has stopped.
bool loops_are_running(const Engine *engine);

void loops_take_restored(Engine *engine);
void loops_panic(Engine *engine);

// The transport has stopped, or goes on from there.
void loops_pause(Engine *engine);
void loops_resume(Engine *engine);

void loops_publish(Engine *engine);

#endif

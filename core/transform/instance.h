// The inside of a run. run.c keeps its time, inlet.c takes events in, guard.c checks what the
// plugin emits, and outlet.c sends it on when it is due.
#ifndef TUILE_CORE_TRANSFORM_INSTANCE_H
#define TUILE_CORE_TRANSFORM_INSTANCE_H

#include "core/transform/pedals.h"
#include "core/transform/queue.h"

#define NOT_STARTED INT64_MIN

struct PluginRun {
    TuileHost host; // First, so that the plugin's pointer to it is one to the run.
    const Stage *stage;
    void (*process)(void *state, const TuileHost *host, const TuileEvent *event);
    void *state;
    TuileValue *args;
    PluginSink sink;
    PluginCounts counts;

    // The latency is in one or the other, by the mode.
    int64_t hasten;   // Taken from an event's time as it is emitted.
    int64_t backdate; // Taken from it as it is sent.

    int64_t reached; // All that was queued for this time or earlier has been sent.
    int64_t alarm;
    bool ringing;
    bool flushed;
    int64_t end; // When it was flushed.

    int64_t credit; // Events and alarms that the plugin may still make.
    int64_t refilled;

    uint32_t last_id;
    uint32_t arriving_id; // The note that the plugin is taking now, and its family.
    uint32_t arriving_family;
    bool arriving_as_on; // It is an off written as an on of velocity 0.

    // While the plugin has passed every note on in its place, the notes going out are those that
    // came in: `out` stays empty, which saves half the work of a transform that leaves notes alone.
    bool in_step;
    const TuileEvent *owed; // In step: the on or off that it has taken and not yet passed on.
    NoteSlot owed_slot;

    // The rest is large, and is not zeroed.
    PedalSet pedals_in;
    PedalSet pedals_out;
    NoteTable in;
    NoteTable out;
    PendingQueue queue;
};

static inline PluginRun *run_of(const TuileHost *host)
{
    return (PluginRun *)host;
}

// tuile_part() relies on the track being in the low half.
static inline uint32_t route_of(const MidiEvent *event)
{
    return event->track | (uint32_t)event->bus << 16 | (uint32_t)event->port << 24;
}

static inline MidiEvent event_on_route(int64_t time, uint32_t route, int status, uint8_t data1,
                                       uint8_t data2)
{
    const Word origin = (Word)(uint16_t)route << AT_TRACK | (Word)(uint8_t)(route >> 16) << AT_BUS |
                        (Word)(route >> 24) << AT_PORT;
    return (MidiEvent){time, .word = origin | word_of((uint8_t)status, data1, data2)};
}

static inline uint32_t run_new_note(const TuileHost *host)
{
    PluginRun *run = run_of(host);
    run->last_id += 1U + (run->last_id == UINT32_MAX);
    return run->last_id;
}

// Sends what is queued up to and at `time`, and rings the alarms up to and at `last_alarm`.
void run_work_off(PluginRun *run, int64_t time, int64_t last_alarm);

// Moves to just before the input of `time`.
static inline void run_reach(PluginRun *run, int64_t time)
{
    time = time > run->reached ? time : run->reached;
    if (run->queue.count || run->alarm < time) {
        run_work_off(run, time, time - 1);
    }
    run->host.now = run->reached = time;
}

// Hands the plugin an off for each input note that is still open.
void inlet_end_notes(PluginRun *run);

// The host's `emit`.
bool guard_emit(const TuileHost *host, const TuileEvent *event);

// Takes one from the run's credit, which may go `overdraft` below zero. False in a flood.
bool guard_spend(PluginRun *run, int64_t overdraft);

// Enters the notes that have gone out in `out`, so that they can part from those that came in.
void outlet_fall_out_of_step(PluginRun *run);

void guard_end_forgotten_notes(PluginRun *run);
bool guard_is_sysex(const uint8_t *bytes, size_t size);

// Each sends an event that is due, and may change it.
void outlet_strike(PluginRun *run, NoteSlot slot, MidiEvent *on);
void outlet_release(PluginRun *run, NoteSlot slot, MidiEvent *off);
void outlet_send(PluginRun *run, MidiEvent *event);

void outlet_lift_pedals(PluginRun *run, int64_t time);

#endif

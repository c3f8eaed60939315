// One instance of a transform, guarded: whatever the plugin does, what comes out is good MIDI.
//
// Plain MIDI goes in and comes out, where an off ends the oldest note of its track, bus, port,
// channel and key. Notes that the plugin brings onto one key are struck again and released with
// the last, so that this pairing stays right. Times are in ticks (TUILE_TICKS to a unit of the
// time base) from the Pre of the stage's tile, and those given to a run never decrease.
#ifndef TUILE_CORE_TRANSFORM_RUN_H
#define TUILE_CORE_TRANSFORM_RUN_H

#include "core/transform/stage.h"

enum {
    PLUGIN_NOTE_LIMIT = 2048,  // Notes open at once, going in and coming out.
    PLUGIN_QUEUE_LIMIT = 4096, // Events waiting for their time, besides note-offs.
    PLUGIN_BURST = 8192,       // Past a burst of this many events and alarms, a plugin may make
    PLUGIN_FAN_OUT = 128,      // this many for each event that it takes,
    PLUGIN_RATE = 4000,        // and this many in a unit of time. More is a flood.
};

typedef struct PluginRun PluginRun;

// In ticks, all positive.
typedef struct {
    int64_t beat;
    int64_t bar;
    int64_t second;
} PluginTempo;

// Neither function may call the run that calls it. An event lasts for the call, bytes and all.
typedef struct {
    void (*send)(void *context, const MidiEvent *event);
    // The note-on already sent for this key at this instant should have this higher velocity.
    // May be NULL.
    void (*louder)(void *context, const MidiEvent *event);
    void *context;
} PluginSink;

// What becomes of a stage's latency L. With none, the two are the same.
typedef enum {
    PLUGIN_AHEAD, // The input is known ahead: an event dated t comes out when the run is at t + L.
    PLUGIN_LIVE,  // It comes out at t; or, if it was made later than that, then and so dated.
} PluginMode;

// Totals since the run was made.
typedef struct {
    uint64_t invalid;      // Messages that were not MIDI.
    uint64_t out_of_range; // Notes outside 0 to 127.
    uint64_t flooded;      // Events lost, and alarms put off, to a limit.
    uint64_t forgotten;    // Notes and pedals that the host had to end.
    uint64_t too_late;     // See plugin_run_count_late().
} PluginCounts;

// Ready for input, as after a reset with origin 0. NULL when memory runs out, here or in the
// plugin. `stage` must outlive the run. Most of a run's memory is never touched.
PluginRun *plugin_run_new(const Stage *stage, PluginTempo tempo, PluginMode mode, PluginSink sink);

// In bytes, but for what the plugin allocates itself.
size_t plugin_run_size(const Stage *stage);
void plugin_run_free(PluginRun *run);

// [real-time] Starts afresh, and sends nothing: not even the offs of notes still open. Knobs and
// tempo stay. `origin` is where the new time 0 lies in the piece; it also varies random choices.
// What the plugin makes from nothing gets the track, bus and port of `home`, or zeros for NULL.
void plugin_run_reset(PluginRun *run, int64_t origin, const MidiEvent *home);

// [real-time] As a reset to the same origin, but in mid-stream, as for a panic: the plugin takes
// up again at `time`, and does not live through what came before.
void plugin_run_restart(PluginRun *run, int64_t time);

// [real-time] Sends what is due before the event, then what the plugin makes of it at once.
// Anything but channel messages and SysEx goes round the plugin, in order and on its date.
void plugin_run_feed(PluginRun *run, const MidiEvent *event);

// [real-time] Moves the stage's knobs that listen to this event; any other event is ignored.
// A run that is flushed, or not yet fed or advanced, ignores the time: a whole pool can be told.
void plugin_run_knob(PluginRun *run, const MidiEvent *control);

// [real-time] Likewise, for a new tempo.
void plugin_run_tempo(PluginRun *run, int64_t time, PluginTempo tempo);

// [real-time] When the run next needs plugin_run_advance(), or TUILE_NEVER. It may be the time of
// the last event fed, and there may be one straight after a reset.
int64_t plugin_run_deadline(const PluginRun *run);

// [real-time] Does all that is due up to and at `time`. Feed the events of that instant first.
void plugin_run_advance(PluginRun *run, int64_t time);

// [real-time] The input has ended. Advance through the deadlines that remain, which are finite;
// after the last, no note or pedal is down and the run is idle.
void plugin_run_flush(PluginRun *run, int64_t time);

// [real-time] Nobody will hear what is dated after `time`: counts what waits, but for note-offs.
void plugin_run_count_late(PluginRun *run, int64_t time);

PluginCounts plugin_run_counts(const PluginRun *run);

#endif

// One instance of a transform in a chain. instance.c keeps its life and time, emit.c checks and
// queues what it emits, and extensions.c offers it the rest of the host. All but making and
// freeing one is [real-time].
#ifndef TUILE_CORE_TRANSFORM_INSTANCE_H
#define TUILE_CORE_TRANSFORM_INSTANCE_H

#include "base/pool.h"
#include "core/render/losses.h"
#include "core/render/work.h"
#include "core/transform/queue.h"
#include "core/transform/stage.h"
#include "midi/event.h"
#include "midi/notes.h"

#define NOT_STARTED INT64_MIN

// Past a burst of events and alarms, a transform may make PLUGIN_FAN_OUT for each event that it
// takes, and so many in a unit of time. More is a flood. A file has no deadline, and gets more.
enum {
    PLUGIN_FAN_OUT = 128,
    PLUGIN_BURST = 8192,
    PLUGIN_RATE = 4000,
    PLUGIN_QUEUE_LIMIT = 8192, // Events that wait, and offs that are owed.
    PLUGIN_FILE_FACTOR = 64,
};

// In ticks, all positive.
typedef struct {
    int64_t beat;
    int64_t bar;
    int64_t second;
} PluginTempo;

// What becomes of a transform's latency L. With none, the two are the same.
typedef enum {
    PLUGIN_AHEAD, // The input is known ahead: an event dated t comes out when the chain is at t +
                  // L.
    PLUGIN_LIVE,  // It comes out at t; or, if it was made later than that, then and so dated.
} PluginMode;

typedef struct {
    uint64_t invalid;      // Messages that were not MIDI.
    uint64_t out_of_range; // Notes outside 0 to 127.
    uint64_t flooded;      // Events lost, and alarms put off, to a limit.
    uint64_t forgotten;    // Notes and pedals that the host had to end.
    uint64_t too_late;     // Events dated past its tail.
    uint64_t unknown;      // Messages dropped for a division by zero.
} PluginCounts;

// A source of the program, as a rule knows it.
typedef struct {
    const char *input; // NULL for a file that is no input.
    uint16_t first_track;
    uint16_t tracks;
} Origin;

typedef struct {
    const Origin *items;
    size_t count;
} Origins;

// What all the instances of a renderer draw on.
typedef struct {
    NoteTable *table;
    Pool *notes; // Of OpenNote.
    Heap *heap;
    Losses *losses;
    Work *work;
    bool for_file;          // A flood is larger, and ends the transform: the render will fail.
    KnobValues *knobs;      // NULL if no knob follows the player.
    const Origins *origins; // NULL if no rule asks.
} PluginPools;

typedef struct {
    TuileHost host; // First, so that the plugin's pointer to it is one to the instance.
    void (*process)(void *state, const TuileHost *host, const TuileEvent *event);
    void *state;

    int64_t reached; // The time of its latest input.
    int64_t alarm;
    int64_t latency;
    int64_t hasten; // Live, it is the latency.
    int64_t latest; // Nothing may begin after this date.

    const ChainEvent *arriving; // What it is processing, or else an event of no note.
    uint32_t copies;            // Ons that it has made of that note so far.
    uint32_t last_id;
    uint32_t withheld;   // Messages of no note that it has taken, less those that it has emitted.
    int64_t restored_at; // When it last took one with CAUSE_RESTORED.

    // The last note that it has emitted as it came, and the lyrics that wait for one. See lyrics.c.
    int64_t sung_at;
    int64_t sung_date;
    uint32_t sung_route;
    Queue lyrics;

    int64_t credit; // Events and alarms that it may still make.
    int64_t burst;
    int64_t refilled;

    PluginPools pools;
    Queue queue;
    NoteSet notes;      // Those that it has begun and not ended.
    NoteSet pedals;     // Those that it has pressed and not lifted.
    uint64_t pedals_in; // A bit for each that is down in its input, on any instrument.
    List blocks;        // Of TuileMemory.

    // See knobs.h.
    NoteSet kept_notes;
    NoteSet kept_controls;
    NoteSet kept_pressures; // Of notes that wait.
    uint64_t turn;          // Notes that it has taken,
    uint64_t made;          // and alarms at which it has made some.
    int64_t turned_at;      // When its arguments were last set.
    int64_t origin;         // Where its time 0 lies among the moves of knobs.
    PluginTempo tempo;

    const Stage *stage;
    bool takes_slack;
    const TuileTransform *calls; // The stage's, or with a clock own_clock_transform.
    struct {
        int64_t origin;
        int64_t now;
        int64_t alarm;
        int64_t outer_now; // While the transform is called.
    } own;                 // On that clock.
    bool live;
    TuileValue *args;
    PluginCounts *counts;
    bool ringing;
    bool flushed;
    bool winds_down; // See chain_wind_down().
    int64_t end;     // Once flushed: the date at which its output ends.
} Instance;

static inline Instance *instance_of(const TuileHost *host)
{
    return (Instance *)host;
}

// Whether it is processing a setting that a window sends again as it opens.
static inline bool instance_is_restoring(const Instance *instance)
{
    return !instance->arriving->event.note && instance->arriving->family & CAUSE_RESTORED;
}

// tuile_part() relies on the track being in the low half. Where AT_TRACK is 0, as on a
// little-endian processor, an event and a word are laid out nearly alike, and these take short
// ways.
static inline uint32_t route_of(Word word)
{
    return AT_TRACK == 0 ? word_origin(word)
                         : word_track(word) | (uint32_t)word_bus(word) << 16 |
                               (uint32_t)word_port(word) << 24;
}

static inline Word word_of_route(uint32_t route)
{
    return AT_TRACK == 0
               ? route
               : (Word)(uint16_t)route << AT_TRACK | (Word)(uint8_t)(route >> 16) << AT_BUS |
                     (Word)(route >> 24) << AT_PORT;
}

static inline Word word_of_event(const TuileEvent *event)
{
    uint32_t message = 0;
    __builtin_memcpy(&message, &event->type, sizeof message);
    return word_of_route(event->route) |
           (AT_TRACK == 0 ? (Word)((message & 0xFF) | message >> 8) << AT_STATUS
                          : word_of(event->type | event->channel, event->data1, event->data2));
}

// Sets the route, type, channel and data of a channel message.
static inline void event_set_word(TuileEvent *event, Word word)
{
    const uint32_t bytes =
        AT_TRACK == 0 ? (uint32_t)(word >> AT_STATUS) : __builtin_bswap32((uint32_t)word);
    const uint32_t message = (bytes << 8 & 0xFFFF0F00) | (bytes & 0xF0);
    event->route = route_of(word);
    __builtin_memcpy(&event->type,
                     &(uint32_t){AT_TRACK == 0 ? message : __builtin_bswap32(message)},
                     sizeof message);
}

static inline TuileEvent event_of_word(int64_t time, Word word, uint32_t note)
{
    TuileEvent event = {time, .note = note};
    event_set_word(&event, word);
    return event;
}

// Ids that come in are even, and those that the transform asks for odd.
static inline uint32_t next_note_id(uint32_t *last)
{
    *last += *last == UINT32_MAX - 1 ? 4 : 2;
    return *last;
}

// instance.c

// False when memory runs out, here or in the plugin. It must be restarted before use.
bool instance_init(Instance *instance, Arena *arena, const Stage *stage, const PluginPools *pools,
                   PluginMode mode, PluginTempo tempo);
void instance_free(Instance *instance);

// Forgets its notes and what it has emitted, gives its memory back, and takes no more input.
void instance_stop(Instance *instance);
void instance_restart(Instance *instance, int64_t time);

// Rings the alarms up to and at `time`.
void instance_ring(Instance *instance, int64_t time);

// Moves to just before the input of `time`, which is not before `reached`.
static inline void instance_reach(Instance *instance, int64_t time)
{
    if (__builtin_expect(instance->alarm < time, false)) {
        instance_ring(instance, time - 1);
    }
    instance->host.now = instance->reached = time;
}

static inline void instance_process(Instance *instance, const ChainEvent *event)
{
    instance_reach(instance, event->event.time);
    instance->arriving = event;
    instance->copies = 0;
    instance->credit += instance->credit < instance->burst ? PLUGIN_FAN_OUT : 0;
    instance->process(instance->state, &instance->host, &event->event);
}

void instance_take_other(Instance *instance, const ChainEvent *event);

// The event is not dated before `reached`, and the instance is not flushed.
static inline void instance_take(Instance *instance, const ChainEvent *event)
{
    if (__builtin_expect(event->event.note != 0, true)) {
        instance_process(instance, event);
    } else {
        instance_take_other(instance, event);
    }
}

// The host's `wake_at`.
void instance_wake_at(const TuileHost *host, int64_t time);

void instance_set_tempo(Instance *instance, PluginTempo tempo);
void instance_tell_change(Instance *instance);
void instance_flush(Instance *instance, int64_t time);

// emit.c

// The host's `emit`.
bool instance_emit(const TuileHost *host, const TuileEvent *event);

// Takes one from its credit. False in a flood.
bool instance_spend(Instance *instance);

// Queues an event that the transform does not see, on its own date.
void instance_pass_round(Instance *instance, const ChainEvent *event);

// Adds a copy of the event and its bytes. With `urgent`, it is the first of its instant. False if
// there is no room.
bool instance_queue(Instance *instance, Queue *queue, ChainEvent copy, bool urgent);

// Ends the notes, and then lifts the pedals, that the transform has left down.
void instance_end_forgotten(Instance *instance);

bool is_whole_sysex(const uint8_t *bytes, size_t size);

// Sends a meta event now, which no plugin can.
void instance_emit_meta(const TuileHost *host, const TuileEvent *event);

// lyrics.c

static inline bool instance_has_lyrics(const Instance *instance)
{
    return instance->lyrics.first != instance->lyrics.end;
}

void instance_take_lyric(Instance *instance, const ChainEvent *lyric);

// For an on that is about to be queued at `date`, while lyrics wait.
void instance_sing(Instance *instance, int64_t date);

// No note is coming for those that wait.
void instance_end_lyrics(Instance *instance);

// extensions.c
const void *instance_extension(const TuileHost *host, const char *name);
void instance_free_blocks(Instance *instance);

#endif

// A loop: what a player has recorded with one looper, and where it has come to.
//
// It belongs to the engine and not to a program, so it lives through reloads and seeks. Its events
// lie in an array in the order in which they were played, so an undo only shortens that. They are
// also linked in a ring in the order in which they are due, so playing and adding each take a step.
//
// Times are fine ticks of the engine's timeline. All is [real-time] and for the thread that plays,
// but for loop_new() and loop_copy().
#ifndef TUILE_CORE_LOOPER_LOOP_H
#define TUILE_CORE_LOOPER_LOOP_H

#include "core/render/time_map.h"
#include "core/tile/looper.h"
#include "midi/instrument.h"

#define NOT_ENDED INT64_MAX
#define LOOP_TIME_LIMIT ((int64_t)1 << 56)
#define SHORTEST_LOOP (FINE_TICKS / 1024)
#define NO_EVENT UINT32_MAX

enum {
    PICKUPS_A_SECOND = 20, // A note may be early by one of so many parts.
    PRESS_LIMIT = 32,      // That wait for a bar line.
    LOOP_RESERVE = 256, // Room past the limit, to lift pedals and centre bends as a layer closes.
};

// A controller has its own number, and these follow.
enum { CONTROL_PROGRAM = MIDI_KEYS, CONTROL_PRESSURE, CONTROL_BEND, CONTROL_COUNT };

typedef enum {
    LOOP_EMPTY,
    LOOP_RECORDING, // Its first layer.
    LOOP_PLAYING,
    LOOP_ADDING, // It plays, and records a further layer.
    LOOP_STOPPED,
} LoopState;

enum {
    EVENT_SETUP = 1,     // It was in force as its layer began.
    EVENT_OVER_SEAM = 2, // A note that still sounded as its layer closed.
    EVENT_DRUM = 4,
    EVENT_LIFT = 8, // A lever that its layer puts at rest. It comes first at its instant.
    EVENT_FLAGS = 15,
};

// A channel message. A note is one event.
typedef struct {
    _Alignas(8) int64_t at; // From the loop's origin. Negative for a pickup.
    int64_t length;         // Of a note: until its key came up,
    int64_t ring;           // and until the pedal let it go. Either may be NOT_ENDED.
    Word word;              // 0 if it has been taken out.
    uint32_t layer;
    uint8_t release; // A note's off velocity.
    uint8_t flags;
} LoopEvent;

typedef struct {
    LoopEvent event;
    int64_t due;
    uint32_t next; // In the ring.
    uint32_t previous;
    uint32_t serial; // Tells it from an event that had its place before an undo.
    bool marked;     // For looper_chase().
} LoopItem;

// What a saved state keeps of a loop, besides its events.
typedef struct {
    _Alignas(8) int64_t length; // 0 until it is known.
    int64_t origin;
    int64_t song;     // The tick at which the song begins.
    uint32_t count;   // Of its events.
    uint32_t layers;  // That are closed. One that is being recorded has this number.
    uint32_t cue;     // Stands for its looper's first cue. 0 while it has no looper.
    uint8_t state;    // A LoopState.
    uint8_t in_beats; // Else in seconds.
} LoopHead;

// What has become of a control since it was recorded.
typedef enum {
    CONTROL_KEPT,
    CONTROL_MOVED,         // By the player,
    CONTROL_MOVED_EARLIER, // under a program before this one.
} ControlFate;

typedef struct {
    LooperButton button;
    int64_t time; // At which it counts.
} Press;

typedef struct {
    // Another thread may copy these. Change them by LOOP_SHARE(), and all but the ends of notes and
    // new events between loop_begin_change() and loop_end_change().
    LoopHead head;
    LoopItem *items;
    uint32_t version;

    size_t limit;
    uint32_t first; // The item that is due next, or NO_EVENT.
    uint32_t serial;
    uint32_t unended; // Notes.
    bool has_closed;  // A layer, since its engine last looked,
    uint32_t take;    // and gave the last one this number.
    bool paused;      // By the transport.
    double scale;     // The product of all the factors of loop_convert().
    int64_t grid;
    int64_t layer_start; // Of the layer that is being recorded, from the origin.
    int64_t layer_end;   // When the last one was closed.
    int64_t last_press;  // The time at which it counted.
    Press presses[PRESS_LIMIT];
    size_t press_count;
    uint32_t stops; // How often all of it has been silenced,
    uint32_t cuts;  // and some of its events taken back.

    // For each channel: the first note or pedal, and the last event of each control.
    uint32_t first_note[MIDI_CHANNELS];
    uint32_t last_control[MIDI_CHANNELS][CONTROL_COUNT];
    uint16_t layered; // A bit for each on which one round of playing lies over another.
    uint8_t fates[MIDI_CHANNELS][CONTROL_COUNT];
    Instrument player; // As the looper's input has left it.
    Instrument levers; // For loop_lift_levers().
} Loop;

#define LOOP_SHARE(field, value) __atomic_store_n(&(field), (value), __ATOMIC_RELEASE)

// ---- What a message is to a loop ----

static inline bool word_is_note(Word word)
{
    return (word_status(word) & 0xF0) == MIDI_NOTE_ON;
}

// CONTROL_COUNT for a note or its aftertouch.
int word_control(Word word);

// Pedals, bend and pressure, which are at rest between layers.
bool control_is_lever(int control);
bool lever_is_at_rest(Word word);

// The pedals that hold notes.
bool control_sustains(int control);

// The messages of RPN and NRPN, which mean something only together.
bool control_is_parameter(int control);

// ---- loop.c ----

// With room for `limit` events. NULL when memory runs out. Not [real-time].
Loop *loop_new(Arena *arena, size_t limit);

void loop_begin_change(Loop *loop);
void loop_end_change(Loop *loop);

static inline bool loop_records(const Loop *loop)
{
    return loop->head.state == LOOP_RECORDING || loop->head.state == LOOP_ADDING;
}

// The index of the new item. NO_EVENT if the loop is full.
uint32_t loop_add(Loop *loop, LoopEvent event);

// NULL if it is gone.
static inline LoopItem *loop_item(const Loop *loop, uint32_t index, uint32_t serial)
{
    LoopItem *item = index < loop->head.count ? &loop->items[index] : NULL;
    return item && item->serial == serial && item->event.word ? item : NULL;
}

void loop_end_note(Loop *loop, LoopItem *note, int64_t ring);

// The rest are changes.

void loop_take_out(Loop *loop, uint32_t index);

// Keeps only the first `count` events.
void loop_cut(Loop *loop, uint32_t count);

// Makes it as new, but for what it knows of its player.
void loop_empty(Loop *loop);

// The index of the first event of that layer or a later one.
uint32_t loop_layer_start(const Loop *loop, uint32_t layer);

// Each event is then due one length after it was played.
void loop_set_length(Loop *loop, int64_t length);

// Ends the layer that is being recorded with its levers at rest from `at`.
void loop_lift_levers(Loop *loop, int64_t at);

// Makes the first item due one length later. It is no change.
void loop_turn(Loop *loop);

// Moves its origin by `shift`. loop_wind() then makes every event due in the length from `time`.
void loop_shift(Loop *loop, int64_t shift);
void loop_wind(Loop *loop, int64_t time);

// To another timeline, where `now` is `then` and each tick is `factor` ticks.
void loop_convert(Loop *loop, int64_t now, int64_t then, double factor);

// Whether the event is played. A control belongs to the last round of playing that moved it, and a
// pedal under several rounds becomes the length of its own notes.
bool loop_plays(const Loop *loop, const LoopEvent *event);

// For how long a note's key is held.
int64_t loop_note_length(const Loop *loop, const LoopEvent *note);

// ---- loop_copy.c: a loop as plain data ----

typedef struct {
    LoopHead head; // Its song begins at tick 0. It is not recording its first layer.
    LoopEvent *events;
    uint32_t *order; // For loop_replace(): see loop_copy_sort().
} LoopCopy;

// For another thread, while the loop plays. False when memory runs out. Neither is [real-time].
bool loop_copy(const Loop *loop, Arena *arena, LoopCopy *copy);
bool loop_copy_sort(LoopCopy *copy, Arena *arena);

// A change. The loop has room for the copy, and its song begins at the tick `song`. A layer that
// was being added is closed.
void loop_replace(Loop *loop, const LoopCopy *copy, int64_t song);

// For loop_replace(): makes an item of an event, and links one last in the ring.
uint32_t loop_store(Loop *loop, LoopEvent event);
void loop_link(Loop *loop, uint32_t index, int64_t due);

// From 0 up to `length`.
static inline int64_t phase_of(int64_t time, int64_t length)
{
    const int64_t rest = time % length;
    return rest < 0 ? rest + length : rest;
}

#endif

// What the bundled transforms share. Like any plugin, they know only <tuile/plugin.h>.
#ifndef TUILE_PLUGINS_BUNDLED_KIT_H
#define TUILE_PLUGINS_BUNDLED_KIT_H

#include <string.h>
#include <tuile/plugin.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define PARAMS(...)                                                                                \
    .params = (const TuileParam[]){__VA_ARGS__},                                                   \
    .param_count = COUNT(((const TuileParam[]){__VA_ARGS__}))
#define NAMES(...) .names = ((const char *const[]){__VA_ARGS__, NULL})
#define RANGE(from, to) .low = #from, .high = #to

#define SEED_PARAM                                                                                 \
    {                                                                                              \
        "seed", TUILE_INTEGER, TUILE_FIXED, "0", .help = "Another seed makes other choices."       \
    }
#define CHANNEL_PARAM                                                                              \
    {                                                                                              \
        "channel", TUILE_INTEGER, TUILE_FIXED, "1", RANGE(1, 16), .help = "Where it goes."         \
    }

// Defines `function` as the `extension` of a transform whose latency is `ticks`.
#define LATENCY_EXTENSION(function, ticks)                                                         \
    static const void *function(const char *name)                                                  \
    {                                                                                              \
        static const TuileLatency latency = {ticks};                                               \
        return strcmp(name, TUILE_EXT_LATENCY) == 0 ? &latency : NULL;                             \
    }

enum { KEYS = 128, CHANNELS = 16, OCTAVE = 12, BEND_CENTRE = 0x2000, FINE_TOP = 0x3FFF };

// ---- Events ----

static inline bool is_of_note(const TuileEvent *event)
{
    return event->type <= TUILE_KEY_PRESSURE;
}

static inline bool is_control(const TuileEvent *event, int64_t controller)
{
    return event->type == TUILE_CONTROL && event->data1 == controller;
}

// All Sound Off, All Notes Off, and the mode changes that imply it.
static inline bool is_panic(const TuileEvent *event)
{
    return event->type == TUILE_CONTROL && (event->data1 == 120 || event->data1 >= 123);
}

static inline int bend_of(const TuileEvent *event)
{
    return event->data2 << 7 | event->data1;
}

void emit_at(const TuileHost *host, const TuileEvent *event, int64_t time);

// A key outside 0 to 127 is still emitted, for the host to drop and count.
void emit_on_key(const TuileHost *host, const TuileEvent *event, int64_t key);

// These end the note that `on` began, and press its key.
void emit_off(const TuileHost *host, const TuileEvent *on, int64_t time);
void emit_pressure(const TuileHost *host, const TuileEvent *on, int pressure, int64_t time);

// A message with the time, route and channel of `cause`.
void emit_message(const TuileHost *host, const TuileEvent *cause, int type, int data1, int data2);
void emit_bend(const TuileHost *host, const TuileEvent *cause, int bend);

// Tells the host that an event found no room.
void report_loss(const TuileHost *host);

// ---- Numbers ----

// Halves round up.
int64_t nearest(double value);
int rounded_within(double value, int64_t low, int64_t high);
int64_t floor_div(int64_t value, int64_t divisor);

// Ready when zeroed. The rolls depend on the seed and on the instance's place in the piece.
typedef struct {
    uint64_t rolls;
} Dice;

// From 0 up to, but not including, 1.
double roll(Dice *dice, const TuileHost *host, int64_t seed);

// ---- Parts ----

// Numbers the parts (see tuile_part) as they appear, so that each can have a state of its own.
enum { PART_LIMIT = 128 };
typedef struct {
    uint32_t ids[PART_LIMIT];
    int count;
} Parts;

// -1 if there is no room for another, which is reported.
int part_index(Parts *parts, const TuileHost *host, const TuileEvent *event);

// ---- Held notes ----

typedef struct {
    TuileEvent on;
    int64_t end;      // When its key came up, if `up`.
    uint8_t pressure; // The latest, if held_press() is told.
    bool up;
    bool sounding; // Its on has been emitted, and not its off.
    bool marked;   // Each transform says what this means.
} HeldNote;

// Oldest first.
enum { HELD_LIMIT = 384 };
typedef struct {
    int count;
    HeldNote notes[HELD_LIMIT];
} Held;

// Newest first, so that the body may drop `note`.
#define EACH_HELD(note, held)                                                                      \
    for (HeldNote *note##_end = (held)->notes + (held)->count, *(note);                            \
         note##_end > (held)->notes && ((note) = --note##_end);)

static inline bool in_part_of(const HeldNote *note, const TuileEvent *event)
{
    return tuile_part(&note->on) == tuile_part(event);
}

// NULL if there is no room, which is reported.
HeldNote *held_add(Held *held, const TuileHost *host, const TuileEvent *on);

// The note with the event's id, or the newest in its part and on its key; or NULL.
HeldNote *held_find(Held *held, const TuileEvent *event);
HeldNote *held_on_key(Held *held, const TuileEvent *event);

// Marks the note of this off as up, and returns it; or NULL.
HeldNote *held_lift(Held *held, const TuileEvent *off);

// If the event is key pressure, keeps it with its note: the host ignores it until that sounds.
void held_press(Held *held, const TuileEvent *event);

// Emits the note's on, and then any pressure that was kept.
void emit_held(const TuileHost *host, const HeldNote *note, int64_t time);

// Later notes move down. With NULL it does nothing.
void held_drop(Held *held, HeldNote *note);

// Each acts now, and only if the note is not already so.
void held_strike(HeldNote *note, const TuileHost *host);
void held_silence(HeldNote *note, const TuileHost *host);

// Silences and drops it.
void held_end(Held *held, const TuileHost *host, HeldNote *note);

// The `flush` of a transform whose state begins with a Held: ends them all.
void held_flush(void *state, const TuileHost *host);

#endif

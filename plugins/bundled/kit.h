// What the bundled transforms share. Like any plugin, they know only <tuile/plugin.h>.
#ifndef TUILE_PLUGINS_BUNDLED_KIT_H
#define TUILE_PLUGINS_BUNDLED_KIT_H

#include <string.h>
#include <tuile/plugin.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

// The struct that holds `pointer` as its `member`; or NULL for NULL.
#define OWNER(pointer, Type, member) ((Type *)owner_of(pointer, offsetof(Type, member)))

static inline void *owner_of(void *member, size_t offset)
{
    return member ? (char *)member - offset : NULL;
}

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

// The same, for one that also takes TUILE_EXT_SLACK.
#define SLACK_EXTENSION(function, ticks)                                                           \
    LATENCY_EXTENSION(function##_latency, ticks)                                                   \
    static const void *function(const char *name)                                                  \
    {                                                                                              \
        return function##_latency(strcmp(name, TUILE_EXT_SLACK) == 0 ? TUILE_EXT_LATENCY : name);  \
    }

// Likewise, of a map whose kind is the expression `kind`, in which `args` are its arguments.
#define MAP_EXTENSION(function, kind)                                                              \
    static uint32_t function##_kind(const TuileValue *args)                                        \
    {                                                                                              \
        (void)args;                                                                                \
        return kind;                                                                               \
    }                                                                                              \
    static const void *function(const char *name)                                                  \
    {                                                                                              \
        static const TuileMap map = {function##_kind};                                             \
        return strcmp(name, TUILE_EXT_MAP) == 0 ? &map : NULL;                                     \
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

// Where a message that nothing caused goes. `channel` counts from 1.
static inline TuileEvent from_nothing(const TuileHost *host, int64_t time, int64_t channel)
{
    return (TuileEvent){.time = time, .route = host->route, .channel = (uint8_t)(channel - 1)};
}

static inline TuileEvent off_of(const TuileEvent *on, int64_t time)
{
    TuileEvent off = *on;
    off.time = time;
    off.type = TUILE_NOTE_OFF;
    off.data2 = 64;
    return off;
}

static inline void emit_at(const TuileHost *host, const TuileEvent *event, int64_t time)
{
    TuileEvent moved = *event;
    moved.time = time;
    host->emit(host, &moved);
}

// A key outside 0 to 127 is still emitted, for the host to drop and count.
void emit_on_key(const TuileHost *host, const TuileEvent *event, int64_t key);

// These end the note that `on` began, and press its key.
void emit_off(const TuileHost *host, const TuileEvent *on, int64_t time);
void emit_pressure(const TuileHost *host, const TuileEvent *on, int pressure, int64_t time);

// A message with the time, route and channel of `cause`.
void emit_message(const TuileHost *host, const TuileEvent *cause, int type, int data1, int data2);
void emit_bend(const TuileHost *host, const TuileEvent *cause, int bend);

// ---- Numbers ----

static inline int64_t lesser(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t greater(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

// Halves round up.
static inline int64_t nearest(double value)
{
    // The nudge keeps a true half, such as 0.35 * 10, from falling just short in binary.
    const double raised = value + 0.5 + 1e-9;
    const int64_t truncated = (int64_t)raised;
    return truncated - (raised < (double)truncated);
}

static inline int rounded_within(double value, int64_t low, int64_t high)
{
    return (int)lesser(greater(nearest(value), low), high);
}

static inline int64_t floor_div(int64_t value, int64_t divisor)
{
    return value / divisor - (value % divisor < 0);
}

// The finalizer of SplitMix64.
static inline uint64_t scramble(uint64_t bits)
{
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
    return bits ^ bits >> 31;
}

// SplitMix64: a sequence of random numbers.
typedef struct {
    uint64_t state;
} Dice;

// The rolls depend on the seed and on the instance's place in the piece.
static inline Dice dice_for(const TuileHost *host, int64_t seed)
{
    return (Dice){scramble(scramble((uint64_t)seed + 1) ^ (uint64_t)host->origin)};
}

static inline void dice_skip(Dice *dice, uint64_t rolls)
{
    dice->state += rolls * 0x9E3779B97F4A7C15U;
}

// From 0 up to, but not including, 1.
static inline double dice_roll(Dice *dice)
{
    dice_skip(dice, 1);
    return (double)(int64_t)(scramble(dice->state) >> 11) * 0x1p-53;
}

#endif

// The Tuile plugin ABI, for C11 and C++11.
//
// A plugin is a shared object that exports one TuileLibrary, named `tuile_plugin`, and links to
// nothing of Tuile's. Each transform in it becomes a function of the language, whose first
// argument is a tile.
//
// Threads. A function tagged [set-up] may allocate and block. One tagged [real-time] may not
// allocate, lock, print or touch files. Calls on one instance never overlap, though they may come
// from different threads; other instances and [set-up] functions may run meanwhile, so keep no
// mutable global state. No exception and no longjmp may leave a function.
//
// Lifetimes. What a plugin describes (library, transforms, parameters, extensions, and their
// strings) is constant for as long as it is loaded. What the host passes lasts for the call,
// unless it says otherwise.
//
// Results must depend on the events, the arguments and the host's fields alone: read no clock,
// and draw random numbers from a `seed` parameter.
//
// Versions. Within one major version nothing here changes or moves. TuileEvent and TuileValue
// keep their size; the other structs may grow at their ends. Zero what you do not use.
#ifndef TUILE_PLUGIN_H
#define TUILE_PLUGIN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define TUILE_ABI_MAJOR 1
#define TUILE_ABI_MINOR 2

// ---- Events ----

// Time counts ticks from the Pre mark of the transform's tile, and is negative in a pickup.
// This many make one unit of the program's time base, which is a beat or a second.
#define TUILE_TICKS INT64_C(705600000)
#define TUILE_NEVER INT64_MAX

enum {
    TUILE_NOTE_OFF = 0x80,
    TUILE_NOTE_ON = 0x90, // Never arrives with velocity 0: that comes as a note-off.
    TUILE_KEY_PRESSURE = 0xA0,
    TUILE_CONTROL = 0xB0,
    TUILE_PROGRAM = 0xC0,
    TUILE_PRESSURE = 0xD0,
    TUILE_BEND = 0xE0,
    TUILE_SYSEX = 0xF0,
};

// Meta events, clock and transport go round a transform, which neither sees nor sends them.
//
// A note's on, key pressure and off share one `note` id, and every on that arrives is followed
// by its off. On the way out each on needs one off with the same id, and the host sends that off,
// and any key pressure, wherever the on went. So it is enough to change the on. Several notes may
// share an id, as in a chord: an off then takes the oldest on its own key, or else the oldest.
// An off with no note to end is ignored. With id 0, route, channel and key alone pair a note.
typedef struct TuileEvent {
    int64_t time;
    const uint8_t *bytes; // SysEx only: what follows the F0, with the closing F7.
    uint32_t size;        // Of `bytes`.
    uint32_t route;       // Opaque. Copy it from the event that caused this one.
    uint32_t note;
    uint8_t type;    // TUILE_NOTE_ON and so on.
    uint8_t channel; // 0 to 15.
    uint8_t data1;   // Key, controller, program or pressure; a bend's low seven bits.
    uint8_t data2;   // Velocity or value; a bend's high seven bits.
} TuileEvent;

// Equal for events that reach one channel of one instrument, whichever track they are on.
static inline uint32_t tuile_part(const TuileEvent *event)
{
    return (event->route >> 16 << 4) | event->channel;
}

// ---- Parameters ----

enum {
    TUILE_NUMBER = 1,  // 0.6, 2/3
    TUILE_INTEGER,     // 3
    TUILE_DURATION,    // 250ms, 1/4 beat
    TUILE_PITCH,       // 60, c4
    TUILE_SWITCH,      // true, false
    TUILE_CHOICE,      // up: one of `names`
    TUILE_LIST,        // [0, 4, 7], [c2, d2]: whole numbers, at least one, each within the range
    TUILE_NUMBER_LIST, // [1, 0.6, 2/3]: likewise, of any numbers
    TUILE_TEXT,        // Any string. A number, or a list, arrives as words with spaces between.
    TUILE_RHYTHM, // Since ABI 1.2. tresillo: a tile that is known in advance. It has no default.
};

// A number, integer, duration or pitch may follow a knob, unless it has this flag.
#define TUILE_FIXED 1U

// Values are written here as in a program, without quotes: "0.5", "1/4 beat", "c4", "[0, 7]".
typedef struct TuileParam {
    const char *name; // Lower-case letters, digits and _, starting with a letter.
    uint32_t type;
    uint32_t flags;
    const char *fallback; // The default. NULL: it must be given. "": it may be left out.
    const char *low;      // The range, ends included. NULL leaves that end open.
    const char *high;
    const char *help; // One line.
    // Ends with NULL. A choice's words; for a list or a numeric type, optional names for values,
    // each as "major=[0, 4, 7]".
    const char *const *names;
} TuileParam;

// The notes of a rhythm that begin at one time. A rhythm is meant to be looped, so a pickup or a
// tail is moved by whole loops to lie within it.
typedef struct TuileOnset {
    int64_t time;     // From 0, and below the length of the loop.
    int64_t length;   // Of the longest of them, and at least 1.
    uint8_t velocity; // Of the loudest.
} TuileOnset;

// An argument, checked against its parameter. One that was left out is all zero.
typedef struct TuileValue {
    double number; // A number; otherwise the same as `whole`.
    int64_t whole; // An integer, pitch, switch, choice's index, or duration in ticks.
    union {
        const int32_t *items; // A list.
        // A rhythm: at least one, in order. `whole` is then the length of the loop, and `number`
        // the time of the tile's first note, which is below 0 for a pickup.
        const TuileOnset *onsets;
    };
    const double *numbers; // A number list.
    const char *text;      // A text: UTF-8, with a closing NUL.
    uint32_t count;        // Of items, onsets, numbers, or bytes of text.
    uint32_t present;      // 1 if it was given or has a default.
} TuileValue;

// ---- The host ----

// One for each instance, at one address from `create` to `destroy`. Its fields change only
// between calls. Its functions are [real-time], and only for use inside `reset`, `process`,
// `wake`, `change` and `flush`.
typedef struct TuileHost TuileHost;
struct TuileHost {
    uint32_t size;  // sizeof(TuileHost) in the host: check it before using a later field.
    uint32_t route; // For an event that no other event caused.

    // One for each parameter. Lists and texts last as long as the instance.
    const TuileValue *args;

    int64_t now;    // In `reset` it is 0, which a pickup may precede; or the time of a panic.
    int64_t origin; // Position: where time 0 lies in the piece, as under `every`.
    int64_t beat;   // Ticks in a beat, a bar and a second, at the tempo in force.
    int64_t bar;
    int64_t second;
    double tempo; // Beats a minute.

    // Sends a copy of an event, bytes and all, at its time: now, if that has passed. Events of
    // one instant keep their order, and an off never overtakes its on. False if the event was
    // dropped as invalid or as part of a flood, which the host reports. An off is never dropped.
    bool (*emit)(const TuileHost *host, const TuileEvent *event);

    // Sets the instance's one alarm; TUILE_NEVER clears it. It rings after all the input of its
    // instant, so `now` is a useful time, except inside `wake`.
    void (*wake_at)(const TuileHost *host, int64_t time);

    // An id that no other note has.
    uint32_t (*new_note)(const TuileHost *host);

    // The host's extension of that name, or NULL. Also for use inside `create`.
    const void *(*extension)(const TuileHost *host, const char *name);

    // Since ABI 1.1. How long the transform can hold an event back and still have it played on
    // time: its latency (TUILE_EXT_LATENCY) when the input is known ahead, and 0 live, but
    // for TUILE_EXT_SLACK.
    int64_t lookahead;
};

// ---- Transforms ----

// Every function but `process` may be NULL. An instance lives like this:
//
//     create  (reset  (process | wake | change)...  [flush])...  destroy
typedef struct TuileTransform {
    const char *name;    // As for a parameter.
    const char *help;    // One line.
    const char *example; // An expression that uses it. It gives the tests their arguments.
    const TuileParam *params;
    uint32_t param_count;

    // With no `create`, the state is this many bytes, which the host zeroes before each `reset`.
    uint32_t state_size;

    // [set-up] What is wrong with arguments that are each within range, as a constant string of
    // the form "cause: mend"; or NULL.
    const char *(*check)(const TuileValue *args);

    // [set-up] Makes an instance's state, with all the memory that it will need, or returns NULL.
    // Keep it small: a program may hold many.
    void *(*create)(const TuileHost *host);
    void (*destroy)(void *state);

    // [real-time] Forgets everything, to start afresh. May emit, and set the alarm.
    void (*reset)(void *state, const TuileHost *host);

    // [real-time] Takes one event; they come in time order. Only what is emitted goes on.
    void (*process)(void *state, const TuileHost *host, const TuileEvent *event);

    // [real-time] The alarm has rung, and is now clear.
    void (*wake)(void *state, const TuileHost *host);

    // [real-time] A knob has moved an argument, or the tempo has changed.
    void (*change)(void *state, const TuileHost *host);

    // [real-time] The input has ended, and all its notes. Emit what remains, for now or later: the
    // alarm will not ring again. The host then ends each note and pedal that was left down.
    void (*flush)(void *state, const TuileHost *host);

    // [set-up] The transform's extension of that name, or NULL.
    const void *(*extension)(const char *name);
} TuileTransform;

// ---- Extensions ----

// Of a transform that would move events earlier. It emits everything late by a fixed latency,
// and the host dates it all that much earlier; live, as early as it still can.
#define TUILE_EXT_LATENCY "tuile.latency/1"
typedef struct TuileLatency {
    // [set-up] In ticks, from TUILE_FIXED arguments alone.
    int64_t (*ticks)(const TuileValue *args);
} TuileLatency;

// Of a transform with a latency; any pointer but NULL says yes. Live, its `lookahead` is then as
// much of its latency as the delays around it pay for. That is set anew before each `reset`.
#define TUILE_EXT_SLACK "tuile.slack/1"

// Of the host: for a transform that has no room for an event, so that the user hears of it.
#define TUILE_EXT_LOSS "tuile.loss/1"
typedef struct TuileLoss {
    void (*count)(const TuileHost *host, uint32_t events); // [real-time]
} TuileLoss;

// Of a transform that needs no state and no time. Its `process` emits, for a note-on, that note
// with another key or velocity, or nothing. It passes every other event on at once, changing at
// most the key of an off or of key pressure. The host may then call `process` for note-ons alone,
// with no instance and a NULL state, in any order, or beforehand to make a table.
#define TUILE_EXT_MAP "tuile.map/1"
enum {
    TUILE_NO_MAP,          // Not with these arguments.
    TUILE_MAPS_KEYS,       // Keeps the velocity. Reads the key, the channel and TuileDrums.
    TUILE_MAPS_VELOCITIES, // Keeps the key. Reads the velocity alone.
    TUILE_MAPS_NOTES,      // May read and change both.
};
typedef struct TuileMap {
    // [set-up] One of the above. It is not asked while an argument follows a knob.
    uint32_t (*kind)(const TuileValue *args);
} TuileMap;

// Of the host: memory for a transform whose need depends on its input, such as a list of the notes
// that are held. The host takes it all back before each `reset`, and at `destroy`.
#define TUILE_EXT_MEMORY "tuile.memory/1"
typedef struct TuileMemory {
    // [real-time] A block that is not zeroed, aligned for any type; or NULL, which the host
    // reports.
    void *(*take)(const TuileHost *host, size_t size);
    // [real-time] NULL is ignored.
    void (*give_back)(const TuileHost *host, void *block);
} TuileMemory;

// Of the host: which notes are drums, whose keys are not pitches.
#define TUILE_EXT_DRUMS "tuile.drums/1"
typedef struct TuileDrums {
    // [real-time] For the note-on that `process` was given: whether it is on channel 10, or on a
    // part that a GS or XG message has made drums.
    bool (*is_drum)(const TuileHost *host, const TuileEvent *on);
} TuileDrums;

// ---- The library ----

// What the plugin was compiled with. Always TUILE_ABI.
typedef struct TuileAbi {
    uint16_t major;
    uint16_t minor;
    uint32_t library_size;
    uint32_t transform_size;
    uint32_t param_size;
} TuileAbi;

typedef struct TuileLibrary {
    TuileAbi abi;
    const char *name;
    const char *version;
    const TuileTransform *const *transforms; // Ends with NULL.
} TuileLibrary;

#define TUILE_ABI                                                                                  \
    {                                                                                              \
        TUILE_ABI_MAJOR, TUILE_ABI_MINOR, sizeof(TuileLibrary), sizeof(TuileTransform),            \
            sizeof(TuileParam)                                                                     \
    }

#if defined(_WIN32)
#define TUILE_EXPORT __declspec(dllexport)
#else
#define TUILE_EXPORT __attribute__((visibility("default")))
#endif

// The entry point. Define it as: const TuileLibrary tuile_plugin = {TUILE_ABI, ...};
TUILE_EXPORT extern const TuileLibrary tuile_plugin;

#ifdef __cplusplus
}
#endif

#endif

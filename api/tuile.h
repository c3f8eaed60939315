// libtuile: the Tuile engine, for C11 and C++11.
//
//     tuile_new, then tuile_set and tuile_add_file as needed, then tuile_compile, then either
//     tuile_render, or tuile_start, tuile_feed and tuile_advance in turn, and tuile_stop.
//
// The library has no global state, and neither prints nor exits. Use each engine from one thread
// at a time. A function that returns false has told the engine's listener why. One tagged
// [real-time] does not allocate, lock or touch files. Strings are copied.
#ifndef TUILE_H
#define TUILE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct Tuile Tuile;

typedef enum { TUILE_ERROR, TUILE_WARNING, TUILE_HINT } TuileSeverity;

// Lasts for the call that hands it over. Its strings may hold any bytes of the user's.
typedef struct {
    TuileSeverity severity;
    const char *text;   // The cause, then a colon and the likely mend.
    const char *file;   // NULL for a notice with no place, and then the rest is unset.
    size_t line;        // From 1.
    size_t column;      // From 1, in characters.
    const char *source; // That line, with no closing NUL.
    size_t source_size;
} TuileNotice;

typedef void (*TuileListener)(void *context, const TuileNotice *notice);

// Such as "0.1.0".
const char *tuile_version(void);

// `listener` may be NULL. NULL when memory runs out.
Tuile *tuile_new(TuileListener listener, void *context);
void tuile_free(Tuile *tuile);

// Sets an option as the command line writes it, before the program is compiled:
//
//     "live"    "true" knows only the past. With no file it plays ports, and with one is --as-live.
//     "length"  "8bars", "30s"         "bpm"     "92.5"        "ppq"  "480"
//     "limit"   "history=4000000"      "plugin"  the path of a plugin to load
//     "rate"    "44100"                "channels"  "1"        "bits"  "24", "float"
bool tuile_set(Tuile *tuile, const char *option, const char *value);

// Adds a MIDI file, event text or sound as the input `name`, which may be NULL. "-" is standard
// input.
bool tuile_add_file(Tuile *tuile, const char *name, const char *path);

// Compiles a program, once. The files that it names are looked for beside `name`.
bool tuile_compile(Tuile *tuile, const char *name, const char *text, size_t size);
bool tuile_compile_file(Tuile *tuile, const char *path);

// Plays the program into a file, which appears whole or not at all. "-" is standard output.
// A name that ends in .wav, .flac, .aiff or .ogg gets sound.
bool tuile_render(Tuile *tuile, const char *path);

// ---- Playing live ----

#define TUILE_NO_DEADLINE INT64_MAX

// One whole message, status byte first.
typedef struct {
    int64_t time; // Nanoseconds since the start.
    size_t port;  // Which input or output.
    const uint8_t *bytes;
    size_t size;
} TuileMidi;

// Takes what the program plays, in order. The message lasts for the call. Do not call the engine.
typedef void (*TuileTaker)(void *context, const TuileMidi *midi);

// The names of a compiled program's ports: "in" and "out", or those of `from` and `to`.
// NULL past the last. They last as long as the engine.
const char *tuile_input_name(const Tuile *tuile, size_t port);
const char *tuile_output_name(const Tuile *tuile, size_t port);

// Starts a program compiled with "live" and no file at time 0, afresh if it has played before.
bool tuile_start(Tuile *tuile, TuileTaker taker, void *context);

// [real-time] Time does not go back: a message older than the last call counts as coming just
// after it. False, with no notice, if the bytes are not one MIDI message or there is no such port.
bool tuile_feed(Tuile *tuile, const TuileMidi *midi);

// [real-time] Hands the taker all that is due up to and at `time`, and returns when more will be.
int64_t tuile_advance(Tuile *tuile, int64_t time);

// Releases every note and pedal at `time`, and reports whatever was lost on the way.
void tuile_stop(Tuile *tuile, int64_t time);

#ifdef __cplusplus
}
#endif

#endif

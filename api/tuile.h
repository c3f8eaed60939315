// libtuile: the Tuile engine, for C11 and C++11. The manual is docs/library.md.
//
//     A Tuile gathers options and inputs, and compiles one program.
//     A TuileProgram never changes. It can be rendered, checked and drawn, or given to engines.
//     A TuileEngine plays programs against the host's clock.
//
// The library has no global state, and neither prints nor exits. A function that returns false or
// NULL has told a listener why, unless it says otherwise. Strings and structs that are passed in
// are copied. A callback must not call the object that called it.
//
// Each function names the thread that may call it:
//
//     [main]   One thread at a time for each object. It may allocate, and may take long.
//     [audio]  The one thread that plays an engine. It does not allocate, lock or touch files.
//     [any]    Any thread, at any time. Unless it says otherwise, it too is fit for [audio].
//
// A struct that begins with `size` may gain fields at its end. Zero it, and set `size` to its
// sizeof: zero always means the default.
#ifndef TUILE_H
#define TUILE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct Tuile Tuile;
typedef struct TuileProgram TuileProgram;
typedef struct TuileEngine TuileEngine;

// [any] Such as "0.1.0". It lasts for ever.
const char *tuile_version(void);

// ---- Notices ----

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

// Called within the call that has something to say, and never within one tagged [audio].
typedef void (*TuileListener)(void *context, const TuileNotice *notice);

// ---- The environment ----

struct TuileLibrary; // Of <tuile/plugin.h>.

enum {
    TUILE_USE_DISK = 1,         // For the files that `read` lacks, and the calls that take a path.
    TUILE_USE_PLUGIN_FILES = 2, // Native code: the option "plugin", and the installed plugins.
};

// All that the library may reach. Zeroed, it has the bundled transforms, malloc(), and no files.
// What it points to must outlive every program and engine that is made with it.
typedef struct {
    size_t size;
    void *context;
    uint32_t uses; // TUILE_USE_ flags.
    // Gives a file that a program names, or false if there is none. `path` is relative to the name
    // of the program, with no "." or "folder/..". The bytes are copied before it is called again.
    bool (*read)(void *context, const char *path, const void **bytes, size_t *size);
    // Further transforms, up to a NULL.
    const struct TuileLibrary *const *plugins;
    // Both or neither. A block is aligned to 16 bytes, and need not be zeroed. They may be called
    // from several threads at once, but never within a call tagged [audio].
    void *(*allocate)(void *context, size_t size);
    void (*release)(void *context, void *block, size_t size);
    // Told now and then, within a call that renders or draws, how many seconds of music are done
    // and of about how many, or 0 if that is not known. MIDI counts them at its opening tempo.
    // `doing` is a word such as "rendering", and NULL at the end. A quick job may not call it.
    void (*progress)(void *context, const char *doing, double done, double total);
} TuileEnvironment;

// ---- Compiling ----

// [main] `listener` may be NULL, and is not called after tuile_free(). A NULL environment is the
// default one, with both TUILE_USE_ flags. NULL, with no notice, when memory runs out.
Tuile *tuile_new_in(const TuileEnvironment *environment, TuileListener listener, void *context);

// [main] The same in the default environment.
Tuile *tuile_new(TuileListener listener, void *context);

// [main] Accepts NULL. A program that was taken from it lives on.
void tuile_free(Tuile *tuile);

// [main] Sets an option as the command line writes it, before the program is compiled:
//
//     "live"    "true" knows only the past. With no file it plays ports, and with one is --as-live.
//     "length"  "8bars", "30s"         "bpm"     "92.5"        "metre"  "7/8"
//     "limit"   "history=4000000"      "plugin"  the path of a plugin to load
//     "panic"   "key(c8)"              "ppq"     "480"         "format" "0", "1"
//     "rate"    "44100"                "channels"  "1"         "bits"   "24", "float"
//     "tap"     "pedal(80)", a cue whose presses set an engine's tempo
//     "one_input"  "true": whatever input the program names is "in", for a host with one port
//     "set"     "feedback=0.5", "time=250ms": where a slider starts
//     "soundfont"  the path of one, which plays a program of notes into a file of sound
bool tuile_set(Tuile *tuile, const char *option, const char *value);

// [main] Each adds the input `name`, which may be NULL for "in". An input is a MIDI file or event
// text in memory, or one of those or sound on the disk ("-" is standard input), or a live port.
// With TUILE_USE_DISK, MusicXML and .mxl serve wherever a MIDI file does, and load libxml2.
// The ports that a live program names are added by themselves.
bool tuile_add_bytes(Tuile *tuile, const char *name, const void *bytes, size_t size);
bool tuile_add_file(Tuile *tuile, const char *name, const char *path);
bool tuile_add_port(Tuile *tuile, const char *name);

// [main] Compiles a program, once. The files that it names are looked for beside `name`.
bool tuile_compile(Tuile *tuile, const char *name, const char *text, size_t size);
bool tuile_compile_file(Tuile *tuile, const char *path);

// [main] The compiled program, to be given to tuile_program_free().
TuileProgram *tuile_program(Tuile *tuile);

// [main] Plays the program into a file, which appears whole or not at all. "-" is standard output.
// A name that ends in .wav, .flac, .aiff or .ogg gets sound.
bool tuile_render(Tuile *tuile, const char *path);

// ---- Programs ----

// [any] Not for [audio], as it may free memory. Accepts NULL. Engines hold their own programs.
void tuile_program_free(TuileProgram *program);

typedef struct {
    size_t size;
    size_t inputs;
    size_t outputs;
    bool counts_beats; // Else seconds, and then it does not follow the tempo.
    bool makes_sound;  // Then only tuile_render() can play it.
    double bpm;        // What it was compiled for.
    double bar;        // The same: beats in a bar. A beat is a quarter note.
    bool counts_bars;  // Compiled for another "metre", it would play otherwise.
    bool has_past;     // Swapping it in again is heard: it has an opening, or may be capturing.
    bool joins_inputs; // The option "one_input" has taken the place of a name.
} TuileProgramInfo;

// [any] Fills in as much as `info->size` has room for.
void tuile_program_info(const TuileProgram *program, TuileProgramInfo *info);

// [any] The names of its ports, and the paths of the files that it has read. NULL, with no notice,
// past the last. They last as long as the program.
const char *tuile_program_input(const TuileProgram *program, size_t index);
const char *tuile_program_output(const TuileProgram *program, size_t index);
const char *tuile_program_file(const TuileProgram *program, size_t index);

// [any] A group is one call of `scenes`. This is how many scenes it has, or 0 past the last group.
size_t tuile_program_scenes(const TuileProgram *program, size_t group);

// [any] NULL if there is no such scene, or it has no name. It lasts as long as the program.
const char *tuile_program_scene_name(const TuileProgram *program, size_t group, size_t scene);

// [any] How many loopers it has.
size_t tuile_program_loopers(const TuileProgram *program);

// A knob that is set from outside. It lasts as long as the program, and may gain fields.
typedef struct {
    const char *name;
    double low; // It may lie above `high`.
    double high;
    double start;
    bool whole;       // It stands for a whole number, to which its value is rounded.
    const char *unit; // Of its values: "", "beats" or "s".
} TuileSlider;

// [any] In the order in which the program names them. NULL past the last.
const TuileSlider *tuile_program_slider(const TuileProgram *program, size_t index);

// Where a call puts its result and its notices. It is used only within that call.
typedef struct {
    size_t size;
    void *context;
    TuileListener listener;
    // Takes the result in parts, each of which lasts for the call. False makes the call fail, with
    // no notice. Nothing is written before the result is complete.
    bool (*write)(void *context, const void *bytes, size_t size);
} TuileOutput;

typedef enum { TUILE_TEXT_FORMAT, TUILE_JSON_FORMAT } TuileFormat;

// [any] Not for [audio]. What the commands of these names give: a MIDI file, a report, and SVG.
bool tuile_program_render(const TuileProgram *program, const TuileOutput *output);
bool tuile_program_check(const TuileProgram *program, TuileFormat format,
                         const TuileOutput *output);
bool tuile_program_draw(const TuileProgram *program, const TuileOutput *output);

// [any] Not for [audio]. Warns if, played live, it would read the future or grow for ever.
void tuile_program_warn(const TuileProgram *program, TuileListener listener, void *context);

// ---- Help ----

// A function or a name of the language. It lasts as long as the Tuile, and may gain fields.
typedef struct {
    const char *topic; // Those of one topic stand together.
    const char *name;
    const char *signature;
    const char *summary;
    const char *example; // May be empty.
    const char *page;    // All that `tuile help NAME` prints.
} TuileHelp;

// [main] They include the transforms of plugins. NULL past the last, with no notice.
const TuileHelp *tuile_help(Tuile *tuile, size_t index);

// ---- Engines ----
//
// Times are nanoseconds on a clock of the host's, from 0 up. They do not go back, whatever the
// song does: an earlier time counts as the latest so far. The first call with a time starts the
// engine. What it sends does not depend on how time is cut into calls.

#define TUILE_NO_DEADLINE INT64_MAX
#define TUILE_FINISHED INT64_MIN
#define TUILE_CLOCK_RATIO_LIMIT 96

// One whole message, status byte first.
typedef struct {
    int64_t time;
    size_t port; // Which input or output.
    const uint8_t *bytes;
    size_t size;
} TuileMidi;

// Takes messages in the order of their times. Each lasts for the call.
typedef void (*TuileTaker)(void *context, const TuileMidi *midi);

typedef enum {
    TUILE_START_NOW,
    TUILE_START_FIRST_NOTE, // Only with TUILE_SYNC_NONE.
    TUILE_START_CLOCK,      // At MIDI Start. Only with TUILE_SYNC_CLOCK.
} TuileStart;

typedef enum {
    TUILE_SYNC_NONE,      // The tempo is the first program's.
    TUILE_SYNC_CLOCK,     // It follows MIDI clock on the inputs.
    TUILE_SYNC_TRANSPORT, // It follows a TuileTransport, and is stopped until one rolls.
} TuileSync;

// An output's clock counts `beats` while the engine counts `per`. Each is from 1 to
// TUILE_CLOCK_RATIO_LIMIT, or both are 0.
typedef struct {
    uint8_t beats;
    uint8_t per;
} TuileClockRatio;

typedef struct {
    size_t size;
    void *context;          // For all the callbacks. Any of them may be NULL.
    TuileListener listener; // [main]
    TuileTaker send;        // [audio] What it plays.
    TuileTaker heard;       // [audio] Its input, with the releases that panic or a loss stands for.
    void (*tempo_changed)(void *context, int64_t time, double bpm); // [audio] Also as time begins.
    void (*wake)(void *context); // [audio] Asks for tuile_engine_collect() on the main thread.
    TuileStart start;
    TuileSync sync;
    size_t outputs;         // At most 64. By default, those of the first program.
    const size_t *routes;   // For the first program; see tuile_engine_prepare().
    uint64_t clock_outputs; // A bit for each output that is sent the engine's own MIDI clock.
    bool ends_with_program; // Else it waits for another.
    bool ends_at_length;    // At the first program's option "length", if it has one.
    const TuileClockRatio *clock_ratios; // One for each output, or NULL.
} TuileEngineOptions;

// [main] The program must be compiled with "live" and no file. The engine takes its inputs, its
// tempo, its "panic", its "tap" and its allocator for good.
TuileEngine *tuile_engine_new(TuileProgram *program, const TuileEngineOptions *options);

// [main] Accepts NULL. No other call may be under way. It sends nothing: stop the engine first.
void tuile_engine_free(TuileEngine *engine);

// Where the host's song stands. A seek or a loop is a position that does not follow from the last:
// the program then starts afresh there, and what it was playing rings out.
typedef struct {
    size_t size;
    bool rolling;       // A stop releases every note. Keys, transforms and echoes then play on.
    double bpm;         // By default the engine's own, and then `beat` is not read.
    bool has_position;  // Else the song starts when it first rolls, and the rest is not read.
    int64_t position;   // Nanoseconds into the song. Before 0 it counts as stopped.
    double beat;        // Quarter notes into the song,
    double beat_error;  // give or take this, if the host rounds them.
    double bar;         // The metre, as beats in a bar: 3.5 for 7/8. With it,
    double bar_line;    // the beat at which the present bar began,
    int64_t bar_number; // and that bar's number from 1. With 0, the engine counts them.
    // The engine leaps to `beat` or waits for it, and does not steer. `beat_error` is then that of
    // the input: what comes so near to a 48th of a beat is taken to be on it. For a program in
    // seconds, that is a millisecond.
    bool exact;
} TuileTransport;

// A stretch of time, from `start` up to but not including `end`.
typedef struct {
    size_t size;
    int64_t start;
    int64_t end;
    const TuileMidi *events; // In the order of their times. Those that are not valid are left out.
    size_t event_count;
    const TuileTransport *transport; // As it is at `start`. NULL if it just goes on.
} TuileBlock;

// [audio] Plays a block, and sends all that is due in it. Returns when more will be, or
// TUILE_NO_DEADLINE, or TUILE_FINISHED. It is the next three calls in one. An empty block only
// brings time up to its start, and returns that.
int64_t tuile_engine_process(TuileEngine *engine, const TuileBlock *block);

// [audio] For a host that is woken by events and deadlines. Each call first sends what is due
// before its time, and tuile_engine_advance() also what is due at it. Feeding fails, with no
// notice, if the bytes are not one MIDI message or there is no such input. The transport may be
// NULL, and is read only with TUILE_SYNC_TRANSPORT.
void tuile_engine_follow(TuileEngine *engine, int64_t time, const TuileTransport *transport);
bool tuile_engine_feed(TuileEngine *engine, const TuileMidi *midi);
int64_t tuile_engine_advance(TuileEngine *engine, int64_t time);

// [audio] The device on an input is gone: its notes, pedals and bends end.
void tuile_engine_lose_input(TuileEngine *engine, int64_t time, size_t input);

// [audio] No more input will come. The engine finishes when the echoes have played out.
void tuile_engine_end_inputs(TuileEngine *engine, int64_t time);

// [audio] Sends the programs and controllers in force again, for a device that has come back.
void tuile_engine_resend(TuileEngine *engine, int64_t time, size_t output);

// [audio] Releases every note and pedal, and finishes. Returns the time at which the music ended.
int64_t tuile_engine_stop(TuileEngine *engine, int64_t time);

// [main] Makes all that `program` needs to play here, in place of what was prepared before. Its
// inputs are the engine's of the same names. `routes` has the engine's output for each of its own.
// With NULL, all go to an engine's only output, or else to those that the first program so named.
bool tuile_engine_prepare(TuileEngine *engine, TuileProgram *program, const size_t *routes);

// The next three take effect at the start of the next [audio] call with a time.

// [any] The prepared program takes over, with the scenes, the knobs and the pedals that are down.
// Its time 0 is the latest bar line that keeps its loops in phase. The old one follows its held
// notes to their ends, rings out, and plays on the loops that cues have captured in it. False, with
// no notice, if nothing is prepared.
bool tuile_engine_swap(TuileEngine *engine);

// [any] Releases every note, forgets the echoes, stops the loopers, and sends All Notes Off. The
// program plays on.
void tuile_engine_panic(TuileEngine *engine);

// [any] As the scene's cue would. Both count from 0, and only the first 16 groups can be reached.
// A scene that the program lacks is ignored.
void tuile_engine_set_scene(TuileEngine *engine, size_t group, size_t scene);

// [any] The scene that is playing or is about to. -1 for no such group, and before the start.
int tuile_engine_scene(const TuileEngine *engine, size_t group);

// [any] From the start of the next [audio] call with a time. The value is held to the slider's
// range, and survives a swap. If the program has no such slider, it waits for one that has.
void tuile_engine_set_slider(TuileEngine *engine, const char *name, double value);

// [any] What it was last set to, or else its start. NaN for no such slider, and before the start.
double tuile_engine_slider(const TuileEngine *engine, const char *name);

typedef enum { TUILE_WAITING, TUILE_STOPPED, TUILE_ROLLING } TuileMotion;

typedef struct {
    size_t size;
    TuileMotion motion;
    double bpm;
    double beat;        // Into the song.
    double bar_line;    // The beat at which the present bar began.
    uint64_t held;      // Keys that are down, on all outputs.
    uint64_t keys[2];   // A bit for each of their pitches, from bit 0 of the first word.
    uint64_t lost;      // Events, to a limit or by the fault of a transform.
    double bar;         // Beats in the present bar: the transport's, or else the program's.
    int64_t bar_number; // From 1.
    // Since the time 0 of the program that is playing, in its beats or its seconds.
    double program_time;
} TuileStatus;

// [audio] Fills in as much as `status->size` has room for.
void tuile_engine_status(const TuileEngine *engine, TuileStatus *status);

typedef enum {
    TUILE_LOOPER_EMPTY,
    TUILE_LOOPER_RECORDING, // Its first layer.
    TUILE_LOOPER_PLAYING,
    TUILE_LOOPER_ADDING, // It plays, and records a further layer.
    TUILE_LOOPER_STOPPED,
} TuileLooperState;

typedef struct {
    size_t size;
    TuileLooperState state;
    bool waits;    // A press is waiting for its bar line.
    bool settles;  // A key or the pedal still holds a recorded note, whose length is not yet known.
    size_t layers; // That are closed.
    size_t take;   // The engine numbers layers as they close, and calls `wake`. Its last, or 0.
    double length; // In beats. 0 until it is known.
    double place;  // Beats into the loop, or so far in its first layer. 0 while it is silent.
} TuileLooper;

// [any] A looper of the program that is playing, as of the last tuile_engine_advance() or block.
// Fills in as much as `looper->size` has room for. False, with no notice, past the last.
bool tuile_engine_looper(const TuileEngine *engine, size_t index, TuileLooper *looper);

// [main] Also while it plays. One round of that looper's closed layers, as a MIDI file.
bool tuile_engine_write_loop(TuileEngine *engine, size_t index, const TuileOutput *output);

// [main] Frees the programs that have rung out, and warns of what their transforms did wrong.
// True if there are losses that have not been told.
bool tuile_engine_collect(TuileEngine *engine);

typedef enum {
    TUILE_NEW_LOSSES, // The total of each kind that has grown since it was last told.
    TUILE_ALL_LOSSES,
    TUILE_LOSSES_AND_MENDS, // Also what `tuile render` would remark on, such as a note left open.
} TuileLosses;

// [main] Warns of what was lost, with the limit to raise.
void tuile_engine_tell_losses(TuileEngine *engine, TuileLosses which);

// [main] Also while it plays. The state is what the player has set: the scenes, loops, sliders and
// counts, and where the controllers stand. It holds no program: swap that in before restoring. A
// later version of the library reads it. One that is damaged is refused, and nothing changes.
bool tuile_engine_save(TuileEngine *engine, const TuileOutput *output);
bool tuile_engine_restore(TuileEngine *engine, const void *bytes, size_t size);

// ---- An engine inside the Tuile ----
//
// The short way to play one program at a steady tempo, from time 0. Call these from one thread.

// [main] As tuile_program_input() and tuile_program_output(). They last as long as the Tuile.
const char *tuile_input_name(const Tuile *tuile, size_t port);
const char *tuile_output_name(const Tuile *tuile, size_t port);

// [main] Starts a program compiled with "live" and no file, afresh if it has played before.
bool tuile_start(Tuile *tuile, TuileTaker taker, void *context);

// [audio] As tuile_engine_feed() and tuile_engine_advance().
bool tuile_feed(Tuile *tuile, const TuileMidi *midi);
int64_t tuile_advance(Tuile *tuile, int64_t time);

// [main] Releases every note and pedal at `time`, and reports whatever was lost on the way.
void tuile_stop(Tuile *tuile, int64_t time);

#ifdef __cplusplus
}
#endif

#endif

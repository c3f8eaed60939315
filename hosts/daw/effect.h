// The MIDI effect, whatever its format. The files in formats/ only translate to and from these
// calls, and the window only shows and calls them.
//
//     [main]   Any thread but the audio thread, even several at once. It may lock and take long.
//     [audio]  The host's audio thread. It does not allocate, lock or touch files.
//     [any]    Either.
//
// Each effect has a thread of its own for what the audio thread asks for, and to follow a file,
// since the formats have no way in common to get such work done.
#ifndef TUILE_HOSTS_DAW_EFFECT_H
#define TUILE_HOSTS_DAW_EFFECT_H

#include "hosts/daw/output.h"
#include "hosts/daw/song.h"

typedef struct Daw Daw;

// [main] `changed` may be NULL. It is called on any [main] thread when daw_changes() has grown, and
// must not call the effect. NULL when memory runs out.
Daw *daw_new(void (*changed)(void *context), void *context);
void daw_free(Daw *daw);

// [any] Counts the changes, other than of parameters, that make a project worth saving again.
uint32_t daw_changes(const Daw *daw);

// ---- State ----

// [main] Adds the state to empty bytes.
bool daw_save(Daw *daw, DawBytes *state);

// [main] Reads no file. A state that is refused, or whose program has an error, is shown, and is
// what daw_save() gives until another program runs. MIDI then passes through.
void daw_load(Daw *daw, const void *state, size_t size);

// ---- The program ----

// [main] Sets what the editor holds.
void daw_edit(Daw *daw, const char *text, size_t size);

// [main] Plays what the editor holds. After an error the old program plays on.
bool daw_run(Daw *daw);

typedef struct {
    const char *name;
    const char *text;
} DawExample;

extern const DawExample daw_examples[]; // Up to one with no name.

// [main] Begins afresh with a program: no file, no loops, and the sliders at their starts.
bool daw_start_over(Daw *daw, const char *text);

// [main] Each follows the file from then on, and lets the program read the files that it names.
// False if the file could not be read or written.
bool daw_open_file(Daw *daw, const char *path);
bool daw_save_file(Daw *daw, const char *path);

// ---- Parameters ----

typedef struct {
    bool used;
    char name[64];
    char unit[16];
    double low, high;
    float start; // As a parameter's value.
    bool whole;
} DawParameter;

// [main]
DawParameter daw_parameter(Daw *daw, size_t index);
uint32_t daw_parameters_hash(Daw *daw); // Of their names and starts.
void daw_value_to_text(Daw *daw, size_t index, double value, char *text, size_t size);
bool daw_value_from_text(Daw *daw, size_t index, const char *text, double *value);

// [any]
float daw_value(const Daw *daw, size_t index);

// [any] As the host last gave it, or was told it.
float daw_host_value(const Daw *daw, size_t index);

// [any] The host gives a value. One that it merely repeats changes nothing.
void daw_host_sets(Daw *daw, size_t index, double value);

// [any] The window does.
void daw_move(Daw *daw, size_t index, double value);

// [any] True if the value is not the host's, which the caller must then tell.
bool daw_take_value(Daw *daw, size_t index, float *value);

// [main] For any group of scenes. The first is also the parameter DAW_SCENE.
void daw_choose_scene(Daw *daw, size_t group, size_t scene);

// ---- Playing ----

// Between blocks, on any thread.
void daw_set_rate(Daw *daw, double rate);

// [any] Blocks have stopped, or are about to resume. The next releases all that is down.
void daw_interrupt(Daw *daw);

// [audio] A block is daw_begin(), then what happens in it in the order of its frames, then
// daw_end(). What comes in a block of no frames is played in the next. In one that is `offline`,
// and only there, it waits for the helper to compile the program for a new metre.
void daw_begin(Daw *daw, uint32_t frames, DawSink sink, bool offline);
void daw_locate(Daw *daw, uint32_t frame, const DawPosition *position);
void daw_automate(Daw *daw, uint32_t frame, size_t index, double value);
void daw_hear(Daw *daw, uint32_t frame, const uint8_t *bytes, size_t size);
void daw_end(Daw *daw);

#endif

// A host for the effect's tests. Its song has one change of tempo and one of metre. By default it
// rounds its beat to a tick, and tells of changes only at the start of a block, as Ardour does.
#ifndef TUILE_TESTS_HOSTS_DAW_RIG_H
#define TUILE_TESTS_HOSTS_DAW_RIG_H

#include "hosts/daw/view.h"
#include "tests/support/test.h"

#include <string.h>

enum { RIG_MESSAGES = 8192 };

typedef struct {
    int64_t frame; // On the rig's clock, which never goes back.
    uint8_t bytes[3];
    int parameter; // From 1, with `value`, or 0 for MIDI.
    double value;
} RigMessage;

typedef enum { RIG_NEAREST_TICK, RIG_NO_TICKS, RIG_COARSE_TICK_BEFORE } RigRounding;

typedef enum {
    RIG_EACH_BLOCK,
    RIG_AT_THE_FRAME,   // Also where the tempo changes, and with its slope, as CLAP can.
    RIG_AFTER_THE_MIDI, // The same with no slope, but out of order.
    RIG_STALE_TEMPO,    // In a ramp, the tempo at which it began.
    RIG_ONLY_NEWS,      // Nothing while the tempo is the same, as LV2 allows.
} RigTelling;

typedef struct {
    Daw *daw;
    RigRounding rounding;
    RigTelling telling;
    double rate;
    uint32_t block; // 0 for a new size each time.
    uint64_t seed;
    bool offline;
    size_t room; // For messages in a block, or 0 for any number.

    double bpm;
    double new_bpm; // From `tempo_beat` on, unless that is 0.
    double tempo_beat;
    double ramp; // The beats that it takes to get there, by as much in each.
    int beats;   // Quarters in a bar.
    int new_beats;
    double metre_beat;

    bool rolling;
    int64_t position;
    int64_t clock;
    size_t sent_in_block;
    uint32_t frames;
    DawPosition told;
    size_t allocations; // In blocks.
    RigMessage in[RIG_MESSAGES];
    size_t in_count;
    size_t in_next;
    RigMessage out[RIG_MESSAGES];
    size_t out_count;
    size_t out_read;
} Rig;

// At 48 kHz and 120 bpm in 4/4, stopped. `program` may be NULL.
Rig *rig_new(const char *program);
void rig_free(Rig *rig);

// As typing it and pressing Run.
bool rig_run(Rig *rig, const char *program);

// Each comes `after` frames from now.
void rig_send(Rig *rig, int64_t after, int status, int first, int second);
void rig_note(Rig *rig, int64_t after, int64_t length, int key);
void rig_automate(Rig *rig, int64_t after, size_t index, double value);

// With no frames, it plays one block that holds all that is due now.
void rig_play(Rig *rig, int64_t frames);

// Where a beat of the song is, unrounded.
double rig_frame_of(const Rig *rig, double beat);

// The notes that began since the last call, as "FRAME:KEY ...", with frames from `origin`.
const char *rig_strikes(Rig *rig, int64_t origin);

// Keys, pedals and bends that all the output so far leaves down.
int rig_down(const Rig *rig);

// The keys that a middle C brings within a tenth of a second, as rig_strikes() less the frames.
const char *rig_answer(Rig *rig);

// A new rig with the state of this one, which is freed.
Rig *rig_reopen(Rig *rig);

// The notices, a line each, as "LINE: TEXT".
const char *rig_notices(Rig *rig);

#define assert_contains(text, part)                                                                \
    do {                                                                                           \
        const char *const whole = (text);                                                          \
        if (!strstr(whole, part)) {                                                                \
            fail_msg("no \"%s\" in \"%s\"", part, whole);                                          \
        }                                                                                          \
    } while (0)

#endif

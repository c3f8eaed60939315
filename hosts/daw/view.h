// What the window shows of an effect.
#ifndef TUILE_HOSTS_DAW_VIEW_H
#define TUILE_HOSTS_DAW_VIEW_H

#include "hosts/daw/effect.h"

enum { DAW_NOTICES = 8, DAW_GROUPS = 16, DAW_LOOPERS = 8, DAW_ROLL_NOTES = 2048 };

typedef struct {
    TuileSeverity severity;
    size_t line; // In the editor, from 1. Or 0, and then the text names any other place.
    size_t column;
    char text[512];
} DawNotice;

typedef struct {
    DawNotice items[DAW_NOTICES];
    size_t count;
} DawNotices;

// Zero it before the first daw_view().
typedef struct {
    uint32_t revision; // Of the next, which grows unless daw_edit() changed it.
    DawBytes draft;
    DawBytes path;
    bool follows;
    bool is_edited; // The editor holds what does not play.
    bool is_kept;   // What it holds is also in a file, or is an example.
    bool passes;    // No program plays, and MIDI passes through.
    DawNotices notices;
    char ports[512]; // What becomes of the program's named inputs and outputs.
    DawParameter sliders[DAW_SLIDERS];
    size_t groups;
    size_t scenes[DAW_GROUPS];
    int scene[DAW_GROUPS];
    size_t looper_count;
    TuileLooper loopers[DAW_LOOPERS];
    bool rolling;
    DawTiming timing;
} DawView;

// [main]
void daw_view(Daw *daw, DawView *view);
void daw_view_free(DawView *view);
void daw_scene_name(Daw *daw, size_t group, size_t scene, char *text, size_t size);

// A slider's own number for a parameter's value, and back.
double daw_slider_plain(const DawParameter *slider, double value);
float daw_slider_value(const DawParameter *slider, double plain);

typedef struct {
    double start; // In seconds, as is `now`.
    double end;   // Infinite while it is down.
    uint8_t channel;
    uint8_t key;
    bool is_output;
} DawRollNote;

// The latest notes, oldest first. Zero it before the first daw_roll().
typedef struct {
    uint64_t read;
    double now;
    DawRollNote notes[DAW_ROLL_NOTES];
    size_t count;
} DawRoll;

// [main] Adds what has been played, and forgets what ended over `seconds` ago.
void daw_roll(const Daw *daw, DawRoll *roll, double seconds);

#endif

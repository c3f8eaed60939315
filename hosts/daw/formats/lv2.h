// What the LV2 plugin's window sees of it.
#ifndef TUILE_HOSTS_DAW_FORMATS_LV2_H
#define TUILE_HOSTS_DAW_FORMATS_LV2_H

#include "hosts/daw/formats/common.h"

#include <lv2/atom/atom.h>
#include <lv2/urid/urid.h>

// clang-format off
enum {
    SPEED, FRAME, BPM, BEAT, BAR, BAR_BEAT, BEATS, UNIT, ARDOUR_SCALE, TIME_KEYS,
    POSITION = TIME_KEYS, MIDI, OBJECT, BLANK, SEQUENCE, CHUNK, FLOAT, DOUBLE, INT, LONG, STATE,
    CHANGED, SCALE, URI_COUNT
};
// clang-format on

typedef struct {
    Daw *daw;
    const LV2_Atom_Sequence *in;
    LV2_Atom_Sequence *out;
    const float *freewheel;
    const float *ports[DAW_PARAMETERS];
    uint32_t seen[DAW_PARAMETERS]; // The bits of what they last held,
    bool has_seen;                 // unless a state has come since.
    uint32_t room;
    uint32_t changes; // That the host has been told of.
    double speed;
    double unit;
    LV2_URID ids[URI_COUNT];
} Plugin;

#endif

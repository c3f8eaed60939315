// Tells the SysEx messages that change which sound a note plays.
#ifndef TUILE_PLUGINS_BUNDLED_SYSEX_H
#define TUILE_PLUGINS_BUNDLED_SYSEX_H

#include "kit.h"

typedef struct {
    bool resets;      // The whole instrument, as GM, GS and XG each can.
    int new_sound_on; // The channel that it gives another patch or makes drums, or -1.
} SysexMeaning;

SysexMeaning sysex_meaning(const TuileEvent *sysex);

#endif

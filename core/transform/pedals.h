// The pedals that are down on one side of a plugin.
#ifndef TUILE_CORE_TRANSFORM_PEDALS_H
#define TUILE_CORE_TRANSFORM_PEDALS_H

#include "midi/event.h"

enum { PEDALS_DOWN_LIMIT = 256 };

typedef struct {
    uint32_t route;
    uint8_t channel;
    uint8_t controller;
} PedalDown;

typedef struct {
    size_t count;
    PedalDown down[PEDALS_DOWN_LIMIT];
} PedalSet;

// Any value but 0 counts as down. False for a press that there is no room to remember.
static inline bool pedal_set_follow(PedalSet *set, PedalDown pedal, uint8_t value)
{
    for (size_t i = 0; i < set->count; i++) {
        PedalDown *down = &set->down[i];
        if (down->route == pedal.route && down->channel == pedal.channel &&
            down->controller == pedal.controller) {
            if (value == 0) {
                *down = set->down[--set->count];
            }
            return true;
        }
    }
    if (value > 0 && set->count < PEDALS_DOWN_LIMIT) {
        set->down[set->count++] = pedal;
        return true;
    }
    return value == 0;
}

#endif

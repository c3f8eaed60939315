// An MPE zone, where each note has a member channel for its expression, and a manager channel at
// one end of the sixteen speaks for the whole zone.
#ifndef TUILE_PLUGINS_BUNDLED_ZONE_H
#define TUILE_PLUGINS_BUNDLED_ZONE_H

#include "controls.h"

enum { ZONE_MEMBERS, ZONE_SIDE };

// clang-format off
#define ZONE_PARAMS                                                                                \
    {"members", TUILE_INTEGER, TUILE_FIXED, "15", RANGE(1, 15),                                    \
     .help = "How many channels the zone has for notes."},                                         \
    {"zone", TUILE_CHOICE, 0, "lower", NAMES("lower", "upper"),                                    \
     .help = "The lower zone is managed on channel 1, the upper on 16."}
// clang-format on

// Counts channels from the manager, which is 0. It is its own inverse.
static inline uint8_t zone_channel(const TuileHost *host, int channel)
{
    return (uint8_t)(host->args[ZONE_SIDE].whole ? CHANNELS - 1 - channel : channel);
}

static inline TuileEvent on_channel(const TuileEvent *event, uint8_t channel)
{
    TuileEvent moved = *event;
    moved.channel = channel;
    return moved;
}

#endif

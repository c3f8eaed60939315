// Inside a mover: the settings and the offs that it holds back.
#ifndef TUILE_PLUGINS_BUNDLED_MOVER_HELD_H
#define TUILE_PLUGINS_BUNDLED_MOVER_HELD_H

#include "mover.h"

// Sends a setting at `time`, or after the channel's others; or holds it, if a note may yet take it
// along. `earliest` is as for mover_message().
void mover_place_setting(Mover *mover, const TuileHost *host, MoverChannel *channel,
                         const TuileEvent *event, int64_t time, int64_t earliest);

// The earliest time by which all the notes whose keys have come up can be made to end.
int64_t mover_soonest_end(const MoverChannel *channel);

// Each sends what the channel holds, by `time` at the latest.
void mover_release_settings(Mover *mover, const TuileHost *host, MoverChannel *channel,
                            int64_t time);
void mover_release_offs(Mover *mover, const TuileHost *host, MoverChannel *channel, int64_t time);

#endif

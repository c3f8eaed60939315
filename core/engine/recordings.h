// Feeds an engine from files, as a player would: each event when its time has come.
#ifndef TUILE_CORE_ENGINE_RECORDINGS_H
#define TUILE_CORE_ENGINE_RECORDINGS_H

#include "core/engine/engine.h"
#include "core/render/playback.h"

typedef struct {
    const MidiEvent *next; // NULL after the last. Its time is in its input's ticks.
    int64_t time;          // When it comes, in the engine's time, or TIME_FAR.
    const Source *inputs;
    Playback *playback;
    TimeMap arrivals[PORT_LIMIT];
    size_t tracks_ended[PORT_LIMIT];
} Recordings;

// The engine's time has `resolution` steps in the unit of the inputs' ticks. Inputs that are no
// files are passed over. Close it whether this succeeds or not.
bool recordings_open(Recordings *recordings, const Source *inputs, size_t count,
                     Resolution resolution, const Report *report);
void recordings_close(Recordings *recordings);

void recordings_skip(Recordings *recordings);

// Gives the engine the next event.
void recordings_feed(Recordings *recordings, Engine *engine);

// The same for the notes of a picture or of an instrument, which have a renderer and no engine.
void recordings_feed_renderer(Recordings *recordings, Renderer *renderer);

#endif

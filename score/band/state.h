// What a Band is made of, for the files that set it up and play it.
#ifndef TUILE_SCORE_BAND_STATE_H
#define TUILE_SCORE_BAND_STATE_H

#include "core/render/merger.h"
#include "score/band/band.h"

typedef struct {
    MergerInput member;
    Ratio ticks; // Of its inputs, in a nanosecond.
} Player;

struct Band {
    const Repertoire *repertoire;
    BandOptions options;
    const Report *report;
    Player *players; // For each box.
    size_t hired;    // How many of them have a renderer.
    Merger merger;
    int64_t open;  // The first instant that has not been played.
    int64_t heard; // The last at which a player started or took input.
    // A mixer with no audience remembers the inputs' programs, controllers and pedals, and tells
    // them to a box that starts in mid-stream.
    Merger memory;
    Holder holders[PORT_LIMIT];
    Player *newcomer;
    int64_t (*struck)[MIDI_CHANNELS][MIDI_KEYS]; // For each input: just after a key last went down.
    RenderLimits limits;                         // The last player's.
};

// The sinks of a player's renderer, and of the memory.
bool player_take(void *player, const MidiEvent *events, size_t count);
bool memory_take(void *band, const MidiEvent *events, size_t count);

#endif

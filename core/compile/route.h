// Pitch, level, filter and route, folded from the output inwards.
#ifndef TUILE_CORE_COMPILE_ROUTE_H
#define TUILE_CORE_COMPILE_ROUTE_H

#include "core/compile/command.h"

// As a Lane, with room for pitches that leave the keyboard on their way.
typedef struct {
    int32_t shift;
    int32_t low;
    int32_t high;
    uint8_t channel;
    bool kept;
    bool drone;
    bool moves_drums;
    const NoteMap *map;
} RouteLane;

// A lane for each channel, and then one for each as a part that has been made drums.
enum { ROUTE_LANES = 2 * MIDI_CHANNELS };

// What the tiles above do to the events of the one below.
typedef struct {
    RouteLane lanes[ROUTE_LANES];
    Gain gain;
    const MapCall *maps;
    const ControlMap *controls;
    Tuning tuning;
    MidiTypes types;
    MessageTypes system; // Those of TYPE_CLOCK that get through.
    bool feeds_rule;     // They are on their way to a rule, and so live too they are recorded.
    int32_t track;       // -1 for any.
    const char *track_name;
    TrackChoice to_track;
    double speed;       // A factor on each tempo.
    const char *input;  // NULL for any.
    const char *output; // NULL for the default.
    bool no_input;      // Two filters ask for different inputs.
} Route;

Route route_direct(void);

// Goes one tile further in. A tile that is about time changes nothing.
void route_through(Route *route, const Tile *tile);

// The same for a map, which is asked about made drums only with `drums`. False when memory runs
// out.
bool route_through_map(Route *route, const Stage *map, bool drums, Arena *arena);

void route_lanes(const RouteLane own[MIDI_CHANNELS], Lane lanes[MIDI_CHANNELS]);

#endif

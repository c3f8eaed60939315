// The MIDI side of a live performance: its ports, and the boxes that play on them.
#ifndef TUILE_TOOLS_CLI_SCORE_MIDI_H
#define TUILE_TOOLS_CLI_SCORE_MIDI_H

#include "tools/cli/port_options.h"
#include "tools/cli/score/conductor.h"
#include "tools/cli/score/score.h"

// Ready for use when zeroed.
typedef struct {
    PortOptions ports;
    BoxPrograms programs;
} Midi;

// Gives the conductor ports and the boxes, and starts their thread, unless the score has no
// expression and no MIDI cue. Returns an exit status.
int midi_begin(const Call *call, Midi *midi, Conductor *conductor);

// Releases every note, and says what was lost. False if the ports failed.
bool midi_end(Midi *midi, Conductor *conductor);

#endif

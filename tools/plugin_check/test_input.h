// Music to try a transform on, and a way to play it through one.
#ifndef TUILE_TOOLS_PLUGIN_CHECK_TEST_INPUT_H
#define TUILE_TOOLS_PLUGIN_CHECK_TEST_INPUT_H

#include "core/transform/registry.h"
#include "tools/plugin_check/run.h"

// 120 beats a minute, in the beats base.
#define TEST_INPUT_TEMPO ((PluginTempo){TUILE_TICKS, 4 * TUILE_TICKS, 2 * TUILE_TICKS})

// Fills `events` with seeded playing that has a bit of everything: a pickup, chords, notes of no
// length, overlaps on one key, the outermost keys, pedals, parameters and SysEx. Some notes and
// pedals are left down.
void test_input_compose(uint64_t seed, MidiEvent *events, size_t count);

// Feeds the events, which also turn the knobs; flushes at `end`; and lets the tail play out.
void test_input_play(PluginRun *run, const MidiEvent *events, size_t count, int64_t end);

// The tile of a program, in whichever time base it asks for, at 120 beats a minute. `tempo` is set
// to match. NULL after an error.
const Tile *test_input_tile(Arena *arena, Registry *registry, const char *program,
                            PluginTempo *tempo, const Report *report);

#endif

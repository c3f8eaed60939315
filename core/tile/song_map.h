// Where a tile's beats and bar lines fall, through its changes of tempo and metre.
#ifndef TUILE_CORE_TILE_SONG_MAP_H
#define TUILE_CORE_TILE_SONG_MAP_H

#include "base/arena.h"
#include "base/ratio.h"

// From `time` on, a beat lasts `beat` and a second `second`. All three are in the time base.
typedef struct {
    Ratio time;
    Ratio beats; // That have passed by then.
    Ratio beat;
    Ratio second;
} TempoMark;

// A change of metre begins a bar.
typedef struct {
    Ratio beats;  // That have passed by then,
    int64_t bars; // and bars that have begun before it.
    Ratio bar;    // In beats.
} MetreMark;

// Each list has at least one mark, and the first is at 0.
typedef struct {
    TempoMark *tempos;
    size_t tempo_count;
    MetreMark *metres;
    size_t metre_count;
    bool has_tempo; // The tile states one. Else its only mark is the program's.
} SongMap;

// These are false when memory runs out. Changes come in playing order, and one before 0 counts at
// 0.
bool song_map_init(SongMap *song_map, Arena *arena, Ratio beat, Ratio second, Ratio bar);
bool song_map_add_tempo(SongMap *song_map, Arena *arena, Ratio time, Ratio beat, Ratio second);
bool song_map_add_metre(SongMap *song_map, Arena *arena, Ratio time, Ratio bar);

// The time at which so many bars have passed.
Ratio song_map_bar_line(const SongMap *song_map, int64_t bars);

// The number of bars that have begun before `time`.
int64_t song_map_bars_before(const SongMap *song_map, Ratio time);

// All bars from this one on are of one length.
int64_t song_map_steady_from(const SongMap *song_map);

#endif

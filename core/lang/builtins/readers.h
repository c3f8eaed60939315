// What readers.c shares with moving_readers.c.
#ifndef TUILE_CORE_LANG_BUILTINS_READERS_H
#define TUILE_CORE_LANG_BUILTINS_READERS_H

#include "core/lang/amounts.h"
#include "core/tile/sound.h"

// The parameters of `reader`, and those of `cursor`.
enum { TILE_AT, SPAN_AT, SPEED_AT, CURSORS_AT, PITCH_AT, WINDOW_AT, PLACE_AT };
enum { CURSOR_SPEED_AT, CURSOR_START_AT, CURSOR_GAIN_AT, CURSOR_PITCH_AT };

// What `cursor` gives.
typedef struct {
    Cursor fixed; // Its speed and gain are unset if it moves.
    bool moves;
    const Formula *speed;
    const Formula *gain;
} CursorValue;

// `x` through a fixed reader's cursor, with no window. NULL when memory runs out.
const Tile *reader_follow(Arena *arena, const Tile *x, const Reader *reader, const Cursor *cursor);

// Sets the formulas of a cursor from the call that makes it.
bool read_moving_cursor(const Call *call, CursorValue *cursor);

// For a call of `reader` that has a knob, or a cursor with one.
bool give_moving_reader(Call *call, TaperShape window);

#endif

// What the other built-ins do for tiles of sound. Those that return a tile pass NULL on.
#ifndef TUILE_CORE_LANG_BUILTINS_SOUND_H
#define TUILE_CORE_LANG_BUILTINS_SOUND_H

#include "core/formula/formula.h"
#include "core/lang/builtin.h"
#include "core/tile/sound.h"

extern const Type a_window;

// The place of a checked argument among the choices of its type.
size_t choice_of(const Argument *argument, const char *const *choices);

// Reads a `window:` argument, which only sound may have. If it is left out, `*shape` stays.
bool read_window(const Call *call, const Argument *window, TaperShape *shape);

// `input`, with the medium of the input `name`, or of all for NULL.
const Tile *input_named(const Call *call, const char *name);

enum { OVERLAP_LIMIT = 4096 }; // Grains of sound at once.

bool check_overlap(const Call *call, const Tile *x, Ratio size, Ratio hop);

// One grain of `x`, under its window.
const Tile *sound_grain(Arena *arena, const Tile *grain, TaperShape shape, bool overlaps);

// A cursor's run at `speed`, which is the last part of one that lasts `whole`.
const Tile *sound_run(Arena *arena, const Tile *run, Ratio speed, Ratio whole, TaperShape shape);

// For a call of `gain` on sound that has a knob.
bool give_moving_gain(Call *call);

// Sound that is later or softer by what moves. NULL after an error.
const Tile *sound_delayed(const Call *call, const Tile *x, const Formula *delay,
                          const Formula *gain);
const Tile *sound_gained(const Call *call, const Tile *x, const Formula *gain);

// Fails if the tile is of another medium than the function is for.
bool check_medium(const Call *call, const Tile *x, TileMedium due, Place place);

// Fails if the tile is sound. `what` names the part of the call that needs notes.
bool refuse_sound(const Call *call, const Tile *x, Place place, const char *what);

#endif

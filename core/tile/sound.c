#include "core/tile/sound.h"

static Tile *over(Arena *arena, const Tile *x, TileKind kind)
{
    Tile *tile = x ? ARENA_NEW(arena, Tile, 1) : NULL;
    if (tile) {
        *tile = (Tile){kind,
                       x->dur,
                       x,
                       .medium = x->medium,
                       .has_input = x->has_input,
                       .has_dials = x->has_dials};
    }
    return tile;
}

const Tile *tile_tune(Arena *arena, const Tile *x, Ratio tape, double semitones)
{
    Tile *tile = over(arena, x, TILE_TUNE);
    if (tile) {
        tile->tuning = (Tuning){tape, semitones};
    }
    return tile;
}

const Tile *tile_taper(Arena *arena, const Tile *x, Ratio from, Ratio to, Taper taper)
{
    Tile *tile = over(arena, x, TILE_WINDOW);
    Taper *copy = ARENA_NEW(arena, Taper, 1);
    if (!tile || !copy) {
        return NULL;
    }
    *copy = taper;
    tile->window.from = from;
    tile->window.to = to;
    tile->window.taper = copy;
    if (!ratio_is_finite(taper.from) || !ratio_is_finite(taper.to)) {
        tile->dur = RATIO_OVERFLOW;
    }
    return tile;
}

const Tile *tile_effect(Arena *arena, const Tile *x, Effect effect)
{
    Tile *tile = over(arena, x, TILE_EFFECT);
    Effect *copy = ARENA_NEW(arena, Effect, 1);
    if (!tile || !copy) {
        return NULL;
    }
    *copy = effect;
    tile->effect = copy;
    tile->has_dials |= effect.listens && !tile->has_input;
    tile->medium = MEDIUM_SOUND;
    return tile;
}

bool tile_is_one_instrument(const Tile *x)
{
    while (x->kind == TILE_GAIN ||
           (x->kind == TILE_EFFECT && !effect_plays_notes(x->effect) && !x->effect->has_knobs)) {
        x = x->inner;
    }
    return x->kind == TILE_EFFECT && effect_plays_notes(x->effect);
}

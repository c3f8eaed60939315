#include "core/tile/tile.h"

static const Tile *make(Arena *arena, Tile value)
{
    Tile *tile = ARENA_NEW(arena, Tile, 1);
    if (tile) {
        *tile = value;
        tile->medium |= value.inner ? value.inner->medium : MEDIUM_EITHER;
        tile->medium |= value.kind == TILE_BOTH ? value.both.other->medium : MEDIUM_EITHER;
        tile->has_stage = value.kind == TILE_STAGE ||
                          (value.kind == TILE_BOTH && value.both.other->has_stage) ||
                          (value.kind != TILE_PORTION && value.inner && value.inner->has_stage);
        tile->has_input = value.kind == TILE_INPUT ||
                          (value.kind == TILE_BOTH && value.both.other->has_input) ||
                          value.kind == TILE_LOOPER || (value.inner && value.inner->has_input);
        tile->has_knobs = (value.kind == TILE_STAGE && value.has_knobs && !tile->has_input) ||
                          (value.kind == TILE_BOTH && value.both.other->has_knobs) ||
                          (value.inner && value.inner->has_knobs);
        tile->has_dials = (value.kind == TILE_BOTH && value.both.other->has_dials) ||
                          (value.inner && value.inner->has_dials);
        tile->has_cues = (value.kind == TILE_REPEAT && value.repeat.cues) ||
                         (value.kind == TILE_BOTH && value.both.other->has_cues) ||
                         (value.kind != TILE_STAGE && value.kind != TILE_LOOPER &&
                          value.kind != TILE_PORTION && value.inner && value.inner->has_cues);
        if (value.inner && ratio_is_overflow(value.inner->dur)) {
            tile->dur = RATIO_OVERFLOW;
        }
    }
    return tile;
}

// A node over `x` that lasts as long as `x`.
static const Tile *wrap(Arena *arena, const Tile *x, Tile value)
{
    if (!x) {
        return NULL;
    }
    value.inner = x;
    value.dur = x->dur;
    return make(arena, value);
}

static Ratio unless_overflow(Ratio dur, Ratio time)
{
    return ratio_is_overflow(time) ? time : dur;
}

const Tile *tile_rest(Arena *arena, Ratio dur)
{
    return make(arena, (Tile){.kind = TILE_REST, .dur = dur});
}

const Tile *tile_input(Arena *arena, Ratio dur)
{
    return make(arena, (Tile){.kind = TILE_INPUT, .dur = dur, .medium = MEDIUM_MIDI});
}

const Tile *tile_phrase(Arena *arena, Phrase phrase, Ratio dur)
{
    return make(arena, (Tile){TILE_PHRASE, dur, .phrase = phrase, .medium = MEDIUM_MIDI});
}

const Tile *tile_file(Arena *arena, const Source *file, Ratio dur)
{
    return make(arena, (Tile){TILE_FILE, dur, .file = file, .medium = MEDIUM_MIDI});
}

const Tile *tile_of_medium(Arena *arena, const Tile *source, TileMedium medium)
{
    if (!source || source->medium == medium) {
        return source;
    }
    Tile copy = *source;
    copy.medium = medium;
    return make(arena, copy);
}

const Tile *tile_then(Arena *arena, const Tile *a, const Tile *b)
{
    if (!a || !b) {
        return NULL;
    }
    const Ratio dur = ratio_add(a->dur, b->dur);
    return make(arena, (Tile){TILE_BOTH, dur, a, .both = {b, a->dur, false}});
}

const Tile *tile_layer(Arena *arena, const Tile *a, const Tile *b)
{
    if (!a || !b) {
        return NULL;
    }
    const Ratio dur = ratio_max(a->dur, b->dur);
    return make(arena, (Tile){TILE_BOTH, dur, a, .both = {b, RATIO_ZERO, true}});
}

static const Tile *move(Arena *arena, const Tile *x, Ratio scale, Ratio offset, Ratio dur)
{
    dur = unless_overflow(unless_overflow(dur, scale), offset);
    return x ? make(arena, (Tile){TILE_MOVE, dur, x, .move = {scale, offset}}) : NULL;
}

const Tile *tile_lasting(Arena *arena, const Tile *x, Ratio dur)
{
    return move(arena, x, RATIO_ONE, RATIO_ZERO, dur);
}

const Tile *tile_move(Arena *arena, const Tile *x, Ratio scale, Ratio offset)
{
    return x ? move(arena, x, scale, offset, x->dur) : NULL;
}

const Tile *tile_take(Arena *arena, const Tile *x, Ratio d)
{
    const Ratio always = ratio_neg(RATIO_ENDLESS);
    return x ? make(arena, (Tile){TILE_WINDOW, d, x, .window = {.from = always, d}}) : NULL;
}

const Tile *tile_drop(Arena *arena, const Tile *x, Ratio d)
{
    const Tile *kept = wrap(arena, x, (Tile){TILE_WINDOW, .window = {.from = d, RATIO_ENDLESS}});
    return kept ? move(arena, kept, RATIO_ONE, ratio_neg(d), ratio_sub(x->dur, d)) : NULL;
}

const Tile *tile_cut(Arena *arena, const Tile *x)
{
    const Ratio always = ratio_neg(RATIO_ENDLESS);
    return x ? wrap(arena, x, (Tile){TILE_CUT, .window = {.from = always, x->dur}}) : NULL;
}

const Tile *tile_reverse(Arena *arena, const Tile *x)
{
    return x ? tile_move(arena, tile_cut(arena, x), ratio_int(-1), x->dur) : NULL;
}

const Tile *tile_repeat(Arena *arena, const Tile *x, int64_t count)
{
    if (!x) {
        return NULL;
    }
    // Passes that take no time all sound as one.
    if (count == 1 || (count > 1 && x->dur.num == 0)) {
        return x;
    }
    const Ratio times = count == REPEAT_ENDLESS ? RATIO_ENDLESS : ratio_int(count);
    Tile repeat = {TILE_REPEAT, ratio_mul(x->dur, times), x, .repeat = {x->dur, .count = count}};
    if (x->kind == TILE_REPEAT && !x->repeat.portion) {
        const Ratio passes = ratio_mul(times, ratio_int(x->repeat.count));
        repeat.dur = unless_overflow(repeat.dur, passes);
        repeat.inner = x->inner;
        repeat.repeat.step = x->repeat.step;
        repeat.repeat.count = ratio_is_finite(passes) ? passes.num : REPEAT_ENDLESS;
    }
    return make(arena, repeat);
}

static const Tile *portion_of(Arena *arena, const Tile *x, Ratio hop, Ratio size, bool by_bars)
{
    const Tile *moved = wrap(arena, x, (Tile){TILE_PORTION, .hop = hop, .by_bars = by_bars});
    if (!moved) {
        return NULL;
    }
    const Ratio dur = unless_overflow(size, hop);
    return make(arena, (Tile){TILE_WINDOW, dur, moved, .window = {.from = RATIO_ZERO, size}});
}

const Tile *tile_portion(Arena *arena, const Tile *x, Ratio hop, Ratio size)
{
    return portion_of(arena, x, hop, size, false);
}

const Tile *tile_bars(Arena *arena, const Tile *x, Ratio hop, Ratio size)
{
    return portion_of(arena, x, hop, size, true);
}

const Tile *tile_loose_portion(const Tile *x)
{
    const Tile *loose = NULL;
    const Tile *named = NULL;
    for (; x; x = x->inner) {
        named = x->kind == TILE_REPEAT && !named ? x->repeat.portion : named;
        loose = x->kind == TILE_PORTION && !named ? x : loose;
        named = x == named ? NULL : named;
    }
    return loose;
}

const Tile *tile_each(Arena *arena, const Tile *portion, const Tile *body, Ratio step, Ratio dur)
{
    if (!portion || !body) {
        return NULL;
    }
    const Ratio passes = ratio_max(ratio_div(dur, step), RATIO_ZERO);
    const int64_t count = ratio_is_finite(passes) ? ratio_ceil(passes) : REPEAT_ENDLESS;
    dur = unless_overflow(unless_overflow(dur, passes), portion->dur);
    return make(arena,
                (Tile){TILE_REPEAT, dur, body, .repeat = {step, count, .portion = portion->inner}});
}

const Tile *tile_followed(Arena *arena, const Tile *each)
{
    if (!each) {
        return NULL;
    }
    Tile copy = *each;
    copy.repeat.is_followed = true;
    return make(arena, copy);
}

const Tile *tile_from_cue(Arena *arena, const Tile *x)
{
    return tile_portion(arena, x, ratio(1, FINE_TICKS), RATIO_ENDLESS);
}

const Tile *tile_on_cue(Arena *arena, const Tile *portion, const Tile *body, const Switch *cues,
                        uint8_t scene)
{
    if (!portion || !body) {
        return NULL;
    }
    const Tile *moved = portion->inner;
    return make(arena, (Tile){TILE_REPEAT, moved->dur, body,
                              .repeat = {moved->hop, REPEAT_ENDLESS, moved, cues, scene, false}});
}

const Tile *tile_transpose(Arena *arena, const Tile *x, int32_t by, Drums drums)
{
    return wrap(arena, x, (Tile){TILE_TRANSPOSE, .transpose = {by, drums}});
}

const Tile *tile_drone(Arena *arena, const Tile *x, uint8_t pitch)
{
    return wrap(arena, x, (Tile){TILE_DRONE, .drone = pitch});
}

const Tile *tile_gain(Arena *arena, const Tile *x, Gain gain)
{
    return wrap(arena, x, (Tile){TILE_GAIN, .gain = gain});
}

const Tile *tile_filter(Arena *arena, const Tile *x, Filter filter)
{
    return wrap(arena, x, (Tile){TILE_FILTER, .filter = filter});
}

const Tile *tile_route(Arena *arena, const Tile *x, const char *port, int channel)
{
    return wrap(arena, x, (Tile){TILE_ROUTE, .route = {.port = port, channel}});
}

const Tile *tile_to_track(Arena *arena, const Tile *x, TrackChoice track)
{
    return wrap(arena, x, (Tile){TILE_ROUTE, .route = {NULL, -1, track}});
}

const Tile *tile_conduct(Arena *arena, const Tile *x, MidiTypes without, double speed)
{
    return wrap(arena, x, (Tile){TILE_CONDUCT, .conduct = {without, speed}});
}

const Tile *tile_stage(Arena *arena, const Tile *x, const Stage *stage, bool listens)
{
    return wrap(arena, x, (Tile){TILE_STAGE, .stage = stage, .has_knobs = listens});
}

const Tile *tile_looper(Arena *arena, const Tile *x, const LooperRules *rules)
{
    return wrap(arena, x, (Tile){TILE_LOOPER, .looper = rules});
}

const Tile *tile_map(Arena *arena, const Tile *x, const Stage *stage)
{
    return wrap(arena, x, (Tile){TILE_MAP, .stage = stage});
}

// The algebra of Pre and Post.
#include "core/lang/builtin.h"
#include "core/lang/builtins/shapes.h"

static const Type a_count = {&kind_number,  "a count",     "to repeat for ever, use loop",
                             .whole = true, .low = {0, 1}, .high = {1000000000000000000, 1}};

static bool run_join(Call *call)
{
    const Tile *a = tile_at(call, 0);
    const Tile *b = tile_at(call, 1);
    const Ratio post = ratio_max(a->dur, b->dur);
    return give_tile(call, tile_layer(call->arena, shifted(call->arena, a, ratio_sub(post, a->dur)),
                                      shifted(call->arena, b, ratio_sub(post, b->dur))));
}

static bool run_re(Call *call)
{
    return give_tile(call, tile_lasting(call->arena, tile_at(call, 0), RATIO_ZERO));
}

static bool run_co(Call *call)
{
    const Tile *x = tile_at(call, 0);
    return give_tile(call, shifted_lasting(call->arena, x, ratio_neg(x->dur), RATIO_ZERO));
}

static bool run_inv(Call *call)
{
    const Ratio back = ratio_neg(tile_at(call, 0)->dur);
    return give_tile(call, shifted_lasting(call->arena, tile_at(call, 0), back, back));
}

static bool run_resync(Call *call)
{
    const Tile *x = tile_at(call, 0);
    const Ratio m = number_at(call, 1);
    const Ratio dur = ratio_add(ratio_sub(x->dur, m), number_at(call, 2));
    return give_tile(call, shifted_lasting(call->arena, x, ratio_neg(m), dur));
}

static bool run_repeat(Call *call)
{
    const int64_t count = whole_at(call, 1);
    return give_tile(call, count ? tile_repeat(call->arena, tile_at(call, 0), count)
                                 : tile_rest(call->arena, RATIO_ZERO));
}

static bool run_loop(Call *call)
{
    if (tile_at(call, 0)->dur.num <= 0) {
        return call_fail(call, call->place,
                         "loop needs a tile whose duration is above 0: give it one with take, as "
                         "in .take(1bar)");
    }
    return give_tile(call, tile_repeat(call->arena, tile_at(call, 0), REPEAT_ENDLESS));
}

static bool run_dur(Call *call)
{
    call->result = (Value){&kind_duration, .number = tile_at(call, 0)->dur,
                           .units = call->world->base == BASE_BEATS ? IN_BEATS : IN_SECONDS};
    return true;
}

#define X NEEDS("x", a_tile_with_post)

static const Builtin builtins[] = {
    BUILTIN("join", run_join,
            PARAMETERS(NEEDS("a", a_tile_with_post), NEEDS("b", a_tile_with_post)),
            "Both, with their Post marks together; it lasts as long as the longer.",
            "join(march, notes(\"e5 d5\"))"),
    BUILTIN("re", run_re, PARAMETERS(NEEDS("x", a_tile)),
            "Post moved back to Pre, so that what follows starts with `x`.", "re(input) % march"),
    BUILTIN("co", run_co, PARAMETERS(X), "Pre moved on to Post, so that `x` becomes a pickup.",
            "co(notes(\"g3 b3\", step: 1/2 beat)) % march"),
    BUILTIN("inv", run_inv, PARAMETERS(X), "Pre and Post exchanged; the duration changes its sign.",
            "march % inv(notes(\"e5 d5\")) % march"),
    BUILTIN("resync", run_resync, PARAMETERS(X, NEEDS("m", a_duration), NEEDS("n", a_duration)),
            "Pre moved later by `m`, and Post by `n`.",
            "notes(\"g3 c4 e4 g4\").resync(1beat, 1beat).repeat(2)"),
    BUILTIN("repeat", run_repeat, PARAMETERS(X, NEEDS("n", a_count)), "`x % x % ...`, `n` times.",
            "input.take(1bar).repeat(4)"),
    BUILTIN("loop", run_loop, PARAMETERS(X), "`x % x % ...`, for ever; `x` must last more than 0.",
            "input.take(2 bars).loop()"),
    BUILTIN("dur", run_dur, PARAMETERS(X), "The distance from Pre to Post.",
            "input.delay(dur(march) / 2)"),
    {0},
};

const Topic combining_topic = {"Combining", .builtins = builtins};

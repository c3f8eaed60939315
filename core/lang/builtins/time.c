// Cutting, moving and stretching, and the copies that make echoes and canons.
#include "core/lang/amounts.h"
#include "core/lang/builtin.h"
#include "core/lang/builtins/shapes.h"
#include "core/lang/builtins/sound.h"
#include "core/lang/limits.h"
#include "core/lang/staging.h"
#include "core/transform/knob_transforms.h"

static const Type an_echo_count = {
    &kind_number,    "a count", .whole = true, .low = {0, 1}, .high = {ECHO_LIMIT, 1},
    .other = &a_knob};
static const Type a_delay = {&kind_duration, .other = &a_knob};
static const Type a_decay = {&kind_number, "a gain", .sign = SIGN_NOT_NEGATIVE, .other = &a_knob};
static const Type an_echo_interval = {&kind_number,
                                      "a whole number of semitones",
                                      .whole = true,
                                      .low = {-PITCH_LIMIT, 1},
                                      .high = {PITCH_LIMIT, 1},
                                      .other = &a_knob};

static const Type a_place = {&kind_duration, .counts_bars = true};

static bool give_part(Call *call, const Tile *(*part)(Arena *arena, const Tile *x, Ratio d))
{
    const Tile *x = tile_at(call, 0);
    const int64_t bars = call_whole_bars(call, call->arguments[1].value);
    const SongMap *song_map = NULL;
    if (bars && !call_bar_lines(call, x, bars, &song_map)) {
        return false;
    }
    const Ratio d = song_map ? song_map_bar_line(song_map, bars) : number_at(call, 1);
    return give_tile(call, part(call->arena, x, d));
}

static bool run_take(Call *call)
{
    return give_part(call, tile_take);
}

static bool run_drop(Call *call)
{
    return give_part(call, tile_drop);
}

static bool run_cut(Call *call)
{
    return give_tile(call, tile_cut(call->arena, tile_at(call, 0)));
}

static bool run_delay(Call *call)
{
    const Tile *x = tile_at(call, 0);
    Ratio d = number_at(call, 1);
    if (is_knob(&call->arguments[1]) && x->medium == MEDIUM_SOUND) {
        const Formula *time = argument_formula(call, &call->builtin->parameters[1],
                                               &call->arguments[1], NAN, (Bounds){0, INFINITY});
        const Tile *late =
            time ? sound_delayed(call, x, time, formula_constant(call->arena, 1)) : NULL;
        return late &&
               give_tile(call, tile_lasting(call->arena, late,
                                            ratio_add(x->dur, ratio((Wide)round(time->bounds.high),
                                                                    FINE_TICKS))));
    }
    if (call->arguments[1].value.kind == &kind_knob) {
        return give_late_stage(call, &knob_delay, &d) &&
               give_tile(call, tile_lasting(call->arena, call->result.tile, ratio_add(x->dur, d)));
    }
    return give_tile(call, shifted_lasting(call->arena, x, d, ratio_add(x->dur, d)));
}

static bool run_shift(Call *call)
{
    return give_tile(call, shifted(call->arena, tile_at(call, 0), number_at(call, 1)));
}

static bool run_stretch(Call *call)
{
    return give_tile(call, stretched(call->arena, tile_at(call, 0), number_at(call, 1)));
}

static bool run_compress(Call *call)
{
    const Ratio k = ratio_div(RATIO_ONE, number_at(call, 1));
    return give_tile(call, stretched(call->arena, tile_at(call, 0), k));
}

static bool run_fit(Call *call)
{
    const Tile *x = tile_at(call, 0);
    const Ratio d = number_at(call, 1);
    if (x->dur.num == 0) {
        return call_fail(call, call->place,
                         "fit cannot stretch a tile whose duration is 0: give it one with take");
    }
    if ((x->dur.num > 0) != (d.num > 0)) {
        return call_fail(call, call->arguments[1].place,
                         "fit needs a duration of the same sign as the tile's: to play backwards, "
                         "use reverse");
    }
    return give_tile(call, stretched(call->arena, x, ratio_div(d, x->dur)));
}

static bool run_warp(Call *call)
{
    return give_tile(call,
                     tile_move(call->arena, tile_at(call, 0), number_at(call, 1), RATIO_ZERO));
}

static bool run_cowarp(Call *call)
{
    const Tile *x = tile_at(call, 0);
    const Ratio k = number_at(call, 1);
    return give_tile(call,
                     tile_move(call->arena, x, k, ratio_mul(x->dur, ratio_sub(RATIO_ONE, k))));
}

static bool run_reverse(Call *call)
{
    return give_tile(call, tile_reverse(call->arena, tile_at(call, 0)));
}

// Voice `i` of an echo or a canon, both of which begin with `x` and `d`.
static const Tile *voice(const Call *call, int64_t i, int64_t by)
{
    const Ratio wait = ratio_mul(number_at(call, 1), ratio_int(i));
    const Tile *late = shifted(call->arena, tile_at(call, 0), wait);
    return by ? tile_transpose(call->arena, late, (int32_t)by, DRUMS_UNSAID) : late;
}

static bool run_echo(Call *call)
{
    for (size_t i = 1; call->builtin->parameters[i].name; i++) {
        if (call->arguments[i].value.kind == &kind_knob) {
            return give_moving_echo(call);
        }
    }
    const int64_t repeats = whole_at(call, 2);
    const int64_t by = whole_at(call, 4);
    if (repeats * by > PITCH_LIMIT || repeats * by < -PITCH_LIMIT) {
        return call_fail(call, call->arguments[4].place,
                         "echo transposes past the limit of %d semitones: an octave is 12",
                         PITCH_LIMIT);
    }
    const Tile *all = tile_at(call, 0);
    Gain gain = gain_of(RATIO_ONE);
    for (int64_t i = 1; i <= repeats; i++) {
        gain = gain_times(gain, gain_of(number_at(call, 3)));
        all = tile_layer(call->arena, all, tile_gain(call->arena, voice(call, i, i * by), gain));
    }
    return give_tile(call, all);
}

static bool run_canon(Call *call)
{
    const Tile *all = tile_at(call, 0);
    for (size_t i = 0; i < call->repeated_count; i++) {
        const int64_t by = call->repeated[i].value.number.num;
        all = tile_layer(call->arena, all, voice(call, (int64_t)i + 1, by));
        if (!call_spend(call, 1)) {
            return false;
        }
    }
    return give_tile(call, all);
}

static const Type a_new_length = {&kind_duration, .sign = SIGN_NOT_ZERO};

#define X NEEDS("x", a_tile)
#define ENDING_X NEEDS("x", a_tile_with_post)
#define D NEEDS("d", a_duration)
#define K NEEDS("k", a_factor)

static const Builtin builtins[] = {
    BUILTIN("take", run_take, PARAMETERS(X, NEEDS("d", a_place)),
            "What begins before `d`, with each note whole; it lasts `d`.", "input.take(4 bars)"),
    BUILTIN("drop", run_drop, PARAMETERS(X, NEEDS("d", a_place)),
            "What begins at or after `d`, moved earlier by `d`.", "march.drop(2 beats)"),
    BUILTIN("cut", run_cut, PARAMETERS(ENDING_X),
            "Notes end at Post at the latest; what begins there or later goes.",
            "input.take(1bar).cut().loop()"),
    BUILTIN("delay", run_delay, PARAMETERS(X, NEEDS("d", a_delay)),
            "`rest(d) % x`: later by `d`, and longer by `d`.", "input + input.delay(250ms)"),
    BUILTIN("shift", run_shift, PARAMETERS(X, D), "Later by `d`, with the same duration.",
            "march.shift(1/2 beat).repeat(4)"),
    BUILTIN("stretch", run_stretch, PARAMETERS(X, K), "`k` times as slow, and as long.",
            "input.stretch(3/2)"),
    BUILTIN("compress", run_compress, PARAMETERS(X, K), "`k` times as fast, and as short.",
            "march.compress(2).repeat(8)"),
    BUILTIN("fit", run_fit, PARAMETERS(ENDING_X, NEEDS("d", a_new_length)),
            "Stretched to last `d`.", "notes(\"c4 d4 e4 f4 g4\").fit(1bar)"),
    BUILTIN("warp", run_warp, PARAMETERS(X, K),
            "The content stretched about Pre, with the same duration.",
            "march.warp(3/4).repeat(4)"),
    BUILTIN("cowarp", run_cowarp, PARAMETERS(ENDING_X, K),
            "The content stretched about Post, with the same duration.",
            "march.cowarp(2/3).repeat(4)"),
    BUILTIN("reverse", run_reverse, PARAMETERS(ENDING_X), "`cut(x)`, backwards.",
            "input.take(1bar).reverse().delay(1bar)"),
    BUILTIN("echo", run_echo,
            PARAMETERS(X, NEEDS("d", a_delay), MAY("repeats", an_echo_count, "3"),
                       MAY("decay", a_decay, "0.6"), MAY("transpose", an_echo_interval, "0")),
            "`x` and its copies, each `d` later, softer by `decay` and transposed once more.",
            "input.echo(1/2 beat, repeats: 4, transpose: 12)"),
    BUILTIN("canon", run_canon, PARAMETERS(X, D, MANY("n", an_interval)),
            "`x`, and a voice for each `n`: transposed by it, and `d` after the one before.",
            "input.canon(2 beats, 7, 12)"),
    {0},
};

const Topic time_topic = {"Time", .builtins = builtins};

// Cursors that loop within a span, while the span slides along a tile.
//
// With a span T at speed V, a cursor of speed w gains on the span at w - V, and so wraps every
// T / |w - V|. Each run between two wraps reads as much as the last, V times that later: all of
// them are one repeat. Only the run before the first wrap is shorter, and stands alone.
#include "core/lang/builtins/readers.h"
#include "core/lang/builtins/shapes.h"
#include "core/lang/builtins/sound.h"

enum {
    WANDER_LEGS = 16,   // The path repeats after this many legs.
    WANDER_PLACES = 64, // The span is divided into so many.
};

static const Kind kind_cursor = {"a cursor"};
static const Type a_cursor = {.kind = &kind_cursor};
static const Type a_span_speed = {&kind_number, "a speed", "to slide backwards, reverse the tile",
                                  .sign = SIGN_NOT_NEGATIVE, .other = &a_knob};
static const Type a_cursor_speed = {&kind_number, "a speed", "to hold an instant, use freeze",
                                    .sign = SIGN_NOT_ZERO, .other = &a_knob};
static const Type a_cursor_gain = {&kind_number, "a gain", .sign = SIGN_NOT_NEGATIVE,
                                   .other = &a_knob};
static const Type a_span = {&kind_duration, .sign = SIGN_POSITIVE, .other = &a_knob};
static const Type a_place = {&kind_duration, .other = &a_knob};
static const Type a_fraction = {&kind_number, "a fraction of the span", .low = {0, 1},
                                .high = {1, 1}};

// A cursor's way from one wrap to the next.
typedef struct {
    Ratio start; // In the output.
    Ratio time;  // How long it takes.
    Ratio from;  // Where in the source it sets out.
    Ratio speed;
    TaperShape window;
} Run;

static Ratio magnitude(Ratio a)
{
    return a.num < 0 ? ratio_neg(a) : a;
}

// Plays the run once, or if `hop` is given, again every `period` and that much further on.
static const Tile *play(Arena *arena, const Tile *x, Run run, const Ratio *hop, Ratio period)
{
    const Ratio way = ratio_mul(run.speed, run.time);
    const Ratio low = run.speed.num < 0 ? ratio_add(run.from, way) : run.from;
    const Tile *read =
        hop ? tile_portion(arena, shifted(arena, x, ratio_neg(low)), *hop, magnitude(way))
            : tile_take(arena, tile_drop(arena, x, low), magnitude(way));
    const Tile *played = stretched(arena, run.speed.num < 0 ? tile_reverse(arena, read) : read,
                                   ratio_div(RATIO_ONE, magnitude(run.speed)));
    played = sound_run(arena, played, magnitude(run.speed), hop ? run.time : period, run.window);
    return shifted(arena, hop ? tile_each(arena, read, played, period, RATIO_ENDLESS) : played,
                   run.start);
}

static const Tile *follow(Arena *arena, const Tile *x, const Reader *reader, const Cursor *cursor,
                          TaperShape window)
{
    const Ratio drift = ratio_sub(cursor->speed, reader->speed);
    const Ratio from = ratio_mul(cursor->at, reader->span);
    if (ratio_equal(drift, RATIO_ZERO)) {
        const Tile *all =
            stretched(arena, tile_drop(arena, x, from), ratio_div(RATIO_ONE, cursor->speed));
        return sound_run(arena, all, cursor->speed, RATIO_ENDLESS, TAPER_FLAT);
    }
    // A cursor on either end of the span wraps at once.
    const Ratio room = drift.num > 0 ? ratio_sub(reader->span, from) : from;
    const Ratio wrap = cursor->at.den == 1 ? RATIO_ZERO : ratio_div(room, magnitude(drift));
    const Ratio period = ratio_div(reader->span, magnitude(drift));
    const Ratio hop = ratio_mul(reader->speed, period);
    const Ratio edge =
        ratio_add(ratio_mul(reader->speed, wrap), drift.num > 0 ? RATIO_ZERO : reader->span);
    const Tile *runs =
        play(arena, x, (Run){wrap, period, edge, cursor->speed, window}, &hop, period);
    if (ratio_equal(wrap, RATIO_ZERO)) {
        return runs;
    }
    const Tile *first =
        play(arena, x, (Run){RATIO_ZERO, wrap, from, cursor->speed, window}, NULL, period);
    return tile_then(arena, tile_lasting(arena, first, RATIO_ZERO), runs);
}

const Tile *reader_follow(Arena *arena, const Tile *x, const Reader *reader, const Cursor *cursor)
{
    return follow(arena, x, reader, cursor, TAPER_FLAT);
}

// 12 log2 of the speed, rounded. It is found by counting, to be the same on every machine.
static int32_t semitones_of(Ratio speed)
{
    const double semitone = 1.0594630943592953;
    const double quarter_tone = 1.029302236643492;
    const double factor = ratio_double(magnitude(speed));
    double rest = factor < 1 ? 1 / factor : factor;
    int32_t count = 0;
    while (rest > quarter_tone) {
        rest /= semitone;
        count++;
    }
    return factor < 1 ? -count : count;
}

// The span over the greatest common divisor of the cursors' speeds within it.
static Ratio period_of(const Reader *reader)
{
    Ratio common = RATIO_ZERO;
    for (size_t i = 0; i < reader->cursor_count; i++) {
        const Ratio drift = ratio_sub(reader->cursors[i].speed, reader->speed);
        common = ratio(wide_gcd((Wide)common.num * drift.den, (Wide)drift.num * common.den),
                       (Wide)common.den * drift.den);
    }
    return ratio_equal(common, RATIO_ZERO) ? RATIO_ZERO : ratio_div(reader->span, common);
}

static bool has_knob(const Call *call)
{
    bool found = is_knob(&call->arguments[SPAN_AT]) || is_knob(&call->arguments[SPEED_AT]) ||
                 is_knob(&call->arguments[PLACE_AT]);
    for (size_t i = 0; i < call->repeated_count; i++) {
        found |= ((const CursorValue *)call->repeated[i].value.data)->moves;
    }
    return found;
}

static bool run_reader(Call *call)
{
    Arena *arena = call->arena;
    TaperShape window = TAPER_FLAT;
    if (!read_window(call, &call->arguments[WINDOW_AT], &window)) {
        return false;
    }
    if (has_knob(call)) {
        return give_moving_reader(call, window);
    }
    const Tile *x = tile_at(call, TILE_AT);
    const Ratio place = number_at(call, PLACE_AT);
    if (place.num != 0) {
        x = shifted_lasting(arena, x, ratio_neg(place),
                            ratio_max(ratio_sub(x->dur, place), RATIO_ZERO));
    }
    Cursor *cursors = ARENA_NEW(arena, Cursor, call->repeated_count);
    if (!x || !cursors) {
        return call_no_memory(call);
    }
    Reader reader = {call_user_place(call, call->place), number_at(call, SPAN_AT),
                     number_at(call, SPEED_AT), cursors, .cursor_count = call->repeated_count};
    const Tile *all = NULL;
    for (size_t i = 0; i < reader.cursor_count; i++) {
        Cursor *cursor = &cursors[i];
        *cursor = ((const CursorValue *)call->repeated[i].value.data)->fixed;
        cursor->pitch |= call->arguments[PITCH_AT].value.truth;
        const Tile *voice =
            tile_gain(arena, follow(arena, x, &reader, cursor, window), gain_of(cursor->gain));
        if (cursor->pitch && x->medium != MEDIUM_SOUND) {
            voice = tile_transpose(arena, voice, semitones_of(cursor->speed), DRUMS_UNSAID);
        }
        all = i == 0 ? voice : tile_layer(arena, all, voice);
        if (!call_spend(call, 1)) {
            return false;
        }
    }
    reader.period = period_of(&reader);
    const Ratio dur = reader.speed.num ? ratio_div(x->dur, reader.speed) : RATIO_ENDLESS;
    return call_add_reader(call, reader) && give_tile(call, tile_lasting(arena, all, dur));
}

static bool run_cursor(Call *call)
{
    CursorValue *cursor = ARENA_NEW(call->arena, CursorValue, 1);
    if (!cursor) {
        return call_no_memory(call);
    }
    cursor->moves =
        is_knob(&call->arguments[CURSOR_SPEED_AT]) || is_knob(&call->arguments[CURSOR_GAIN_AT]);
    cursor->fixed.at = number_at(call, CURSOR_START_AT);
    cursor->fixed.pitch = call->arguments[CURSOR_PITCH_AT].value.truth;
    if (!cursor->moves) {
        cursor->fixed.speed = number_at(call, CURSOR_SPEED_AT);
        cursor->fixed.gain = number_at(call, CURSOR_GAIN_AT);
    }
    call->result = (Value){&kind_cursor, .data = cursor};
    return read_moving_cursor(call, cursor);
}

// Where in the span leg `i` begins: the middle for the first, and so at the end of the last.
static Ratio wander_place(Ratio span, int64_t seed, int i)
{
    uint64_t mix = ((uint64_t)seed * WANDER_LEGS + (uint64_t)i) * 0x9E3779B97F4A7C15U;
    mix = (mix ^ mix >> 32) * 0xD6E8FEB86659FD93U;
    const uint64_t place = i % WANDER_LEGS ? (mix >> 32) % (WANDER_PLACES + 1) : WANDER_PLACES / 2;
    return ratio_mul(span, ratio(place, WANDER_PLACES));
}

static bool run_wander(Call *call)
{
    Arena *arena = call->arena;
    const Tile *x = tile_at(call, 0);
    const Ratio span = number_at(call, 1);
    const Ratio d = number_at(call, 2);
    if (ratio_compare(d, span) <= 0) {
        return call_fail(call, call->arguments[2].place,
                         "wander needs a d longer than its span, or it would run backwards");
    }
    TaperShape window = TAPER_FLAT;
    if (!read_window(call, &call->arguments[4], &window)) {
        return false;
    }
    const Ratio round = ratio_mul(d, ratio_int(WANDER_LEGS));
    const Tile *all = tile_rest(arena, RATIO_ZERO);
    for (int i = 0; i < WANDER_LEGS; i++) {
        const Ratio start = ratio_mul(d, ratio_int(i));
        const Ratio here = wander_place(span, whole_at(call, 3), i);
        const Ratio gained = ratio_sub(wander_place(span, whole_at(call, 3), i + 1), here);
        const Run leg = {start, d, ratio_add(start, here), ratio_div(ratio_add(d, gained), d),
                         window};
        all = tile_then(arena, all,
                        tile_lasting(arena, play(arena, x, leg, &round, round), RATIO_ZERO));
    }
    return give_tile(call, tile_lasting(arena, all, x->dur));
}

static const Builtin builtins[] = {
    BUILTIN("reader", run_reader,
            PARAMETERS(NEEDS("x", a_tile), NEEDS("span", a_span), NEEDS("speed", a_span_speed),
                       MANY("cursor", a_cursor), MAY("pitch", a_truth, "false"),
                       MAY("window", a_window, "none"), MAY("place", a_place, "0")),
            "Cursors loop within a span that slides along `x`; with `pitch`, speed transposes.",
            "input.reader(1bar, 1, cursor(1), cursor(2, gain: 0.6)).delay(1bar)"),
    BUILTIN("cursor", run_cursor,
            PARAMETERS(NEEDS("w", a_cursor_speed), MAY("at", a_fraction, "0"),
                       MAY("gain", a_cursor_gain, "1"), MAY("pitch", a_truth, "false")),
            "For `reader`: it starts `at` a fraction of the span, and runs backwards if `w` < 0.",
            "march.reader(4 beats, 0, cursor(-1), cursor(3/2, at: 1/2, pitch: true))"),
    BUILTIN("wander", run_wander,
            PARAMETERS(NEEDS("x", a_tile), NEEDS("span", a_positive_duration),
                       NEEDS("d", a_positive_duration), MAY("seed", a_whole_number, "1"),
                       MAY("window", a_window, "none")),
            "A cursor in a span of speed 1, which glides to a new, seeded place every `d`.",
            "input.shift(1/4 beat).wander(1/4 beat, 1bar, seed: 3)"),
    {0},
};

const Topic readers_topic = {"Readers", .builtins = builtins};

// A reader with knobs cannot be folded into repeats, as its path is only known as it is played. On
// sound it is an effect, and on notes each cursor is a transform.
#include "core/lang/builtins/readers.h"
#include "core/lang/builtins/shapes.h"
#include "core/lang/builtins/sound.h"
#include "core/lang/evaluator.h"
#include "core/lang/plugin_builtins.h"
#include "core/transform/cursor.h"

enum { MOVING_CURSOR_LIMIT = 256, MOVING_SPEED_LIMIT = 256 };

#define SHORTEST_SPAN (FINE_TICKS / 100000.0)
#define FURTHEST ((double)PLUGIN_DURATION_LIMIT * FINE_TICKS)

// How much is kept, and how far ahead it is read, follow from the ends of these.
static const Formula *limited(const Call *call, size_t index, double fallback, Bounds range)
{
    const Parameter *parameter = &call->builtin->parameters[index];
    const Argument *argument = &call->arguments[index];
    const Bounds written = is_knob(argument) ? knob_of(argument->value)->formula->bounds : range;
    if (isinf(written.high) || (isinf(written.low) && range.low < 0)) {
        call_fail(call, argument->place,
                  "%s needs a %s that has a limit: use cc or slider, or clamp it",
                  call->builtin->name, index == CURSOR_SPEED_AT ? "speed" : parameter->name);
        return NULL;
    }
    return argument_formula(call, parameter, argument, fallback, range);
}

bool read_moving_cursor(const Call *call, CursorValue *cursor)
{
    cursor->speed =
        limited(call, CURSOR_SPEED_AT, NAN, (Bounds){-MOVING_SPEED_LIMIT, MOVING_SPEED_LIMIT});
    cursor->gain = !cursor->speed
                       ? NULL
                       : argument_formula(call, &call->builtin->parameters[CURSOR_GAIN_AT],
                                          &call->arguments[CURSOR_GAIN_AT], 1, GAIN_RANGE);
    return cursor->gain != NULL;
}

static const CursorValue *cursor_at(const Call *call, size_t index)
{
    return call->repeated[index].value.data;
}

static bool add_span(const Call *call, Amounts *amounts, const Formula *const span[READER_AMOUNTS])
{
    if (!amounts) {
        call_no_memory(call);
        return false;
    }
    bool done = true;
    for (int i = 0; done && i < READER_AMOUNTS; i++) {
        done =
            amounts_add(call, amounts, span[i], i == READER_SPEED ? 1 : tick_seconds(call->world));
    }
    return done;
}

static bool add_cursor(const Call *call, Amounts *amounts, const CursorValue *cursor)
{
    const Formula *start = formula_constant(call->arena, ratio_double(cursor->fixed.at));
    return (start || call_no_memory(call)) && amounts_add(call, amounts, cursor->speed, 1) &&
           amounts_add(call, amounts, cursor->gain, 1) && amounts_add(call, amounts, start, 1);
}

// NULL after an error.
static const Tile *effect_on(const Call *call, const Tile *x, Effect effect)
{
    effect.name = call->builtin->name;
    effect.place = call_user_place(call, call->place);
    effect.has_knobs = true;
    effect.listens = effect.amounts->code.input_count > 0;
    effect.knob_start = knob_start(call);
    const Tile *tile = tile_effect(call->arena, x, effect);
    if (!tile) {
        call_no_memory(call);
    }
    return tile;
}

static const Tile *on_sound(const Call *call, const Formula *const span[READER_AMOUNTS],
                            TaperShape window)
{
    Amounts *amounts = ARENA_NEW(call->arena, Amounts, 1);
    bool done = add_span(call, amounts, span);
    for (size_t i = 0; done && i < call->repeated_count; i++) {
        done = add_cursor(call, amounts, cursor_at(call, i));
    }
    return done ? effect_on(call, tile_at(call, TILE_AT),
                            (Effect){EFFECT_READER, .amounts = amounts, .window = window})
                : NULL;
}

// The cursor rides in a span of no length, so it fades over to each place that the span is put.
const Tile *sound_delayed(const Call *call, const Tile *x, const Formula *delay,
                          const Formula *gain)
{
    Arena *arena = call->arena;
    const Formula *zero = formula_constant(arena, 0);
    const Formula *one = formula_constant(arena, 1);
    const Formula *const span[READER_AMOUNTS] = {
        [READER_SPAN] = zero,
        [READER_SPEED] = one,
        [READER_PLACE] =
            formula_of_two(arena, OP_SUBTRACT, zero, formula_of_two(arena, OP_MAX, delay, zero))};
    Amounts *amounts = ARENA_NEW(arena, Amounts, 1);
    if (!x || !one || !gain || !span[READER_PLACE]) {
        call_no_memory(call);
        return NULL;
    }
    if (delay->bounds.high > FURTHEST) {
        call_fail(call, call->arguments[1].place,
                  "%s needs a time that has a limit, of %d seconds at most: use cc or slider, or "
                  "clamp it",
                  call->builtin->name, PLUGIN_DURATION_LIMIT);
        return NULL;
    }
    const CursorValue cursor = {{.at = RATIO_ZERO}, .speed = one, .gain = gain};
    return add_span(call, amounts, span) && add_cursor(call, amounts, &cursor)
               ? effect_on(call, x, (Effect){EFFECT_READER, .amounts = amounts})
               : NULL;
}

const Tile *sound_gained(const Call *call, const Tile *x, const Formula *gain)
{
    Amounts *amounts = ARENA_NEW(call->arena, Amounts, 1);
    if (!amounts || !gain) {
        call_no_memory(call);
        return NULL;
    }
    return amounts_add(call, amounts, gain, 1)
               ? effect_on(call, x, (Effect){EFFECT_GAIN, .amounts = amounts})
               : NULL;
}

// NULL after an error.
static const Tile *cursor_on_notes(const Call *call, const Tile *x,
                                   const Formula *const span[READER_AMOUNTS],
                                   const CursorValue *cursor)
{
    Parameter parameters[CURSOR_PARAMS + 2] = {NEEDS("x", a_tile)};
    Argument arguments[CURSOR_PARAMS + 1] = {{{&kind_tile, .tile = x}, call->place, true}};
    const bool pitch = cursor->fixed.pitch || call->arguments[PITCH_AT].value.truth;
    const Formula *const formulas[] = {span[READER_SPAN], span[READER_SPEED], span[READER_PLACE],
                                       cursor->speed, cursor->gain};
    for (size_t i = 0; i < CURSOR_PARAMS; i++) {
        const TuileParam *param = &cursor_transform.params[i];
        const Kind *kind = param->type == TUILE_DURATION ? &kind_duration : &kind_number;
        parameters[i + 1] = (Parameter)NEEDS(param->name, an_amount);
        arguments[i + 1] = (Argument){.place = call->place};
        if (i <= PARAM_GAIN &&
            !knob_make(call->evaluator, call->place, (KnobValue){formulas[i], .kind = kind},
                       &arguments[i + 1].value)) {
            return NULL;
        }
    }
    arguments[PARAM_START + 1].value = (Value){&kind_number, .number = cursor->fixed.at};
    arguments[PARAM_PITCH + 1].value = (Value){&kind_truth, .truth = pitch};
    Call staged = *call;
    staged.builtin = &(Builtin){call->builtin->name, .parameters = parameters};
    staged.arguments = arguments;
    if (!give_stage(&staged, &cursor_transform)) {
        return NULL;
    }
    ((Stage *)staged.result.tile->stage)->latency =
        (int64_t)fmax(span[READER_PLACE]->bounds.high + span[READER_SPAN]->bounds.high, 0);
    return staged.result.tile;
}

// The simplest fraction that is close enough to a knob's value, in `unit`s, before it moves.
static bool opening_fraction(const Call *call, const Formula *formula, double unit, Ratio *fraction)
{
    enum { FINEST = 1000 };
    double value = 0;
    if (!formula_opening(call, formula, &value)) {
        return false;
    }
    value /= unit;
    int den = 1;
    while (den < FINEST && fabs(value * den - round(value * den)) > 1e-6) {
        den++;
    }
    *fraction = isfinite(value) ? ratio((Wide)round(value * den), den) : RATIO_ZERO;
    return true;
}

// Tempo, metre, key and markers cannot go through a transform. They are played by the first cursor
// as it would go if no knob moved. If it would stand still, `*tile` is left alone.
static bool conduct(const Call *call, const Formula *const span[READER_AMOUNTS], const Tile **tile)
{
    Reader reader = {.cursor_count = 0};
    Cursor cursor = cursor_at(call, 0)->fixed;
    Ratio place;
    if (!opening_fraction(call, span[READER_SPAN], FINE_TICKS, &reader.span) ||
        !opening_fraction(call, span[READER_SPEED], 1, &reader.speed) ||
        !opening_fraction(call, span[READER_PLACE], FINE_TICKS, &place) ||
        !opening_fraction(call, cursor_at(call, 0)->speed, 1, &cursor.speed)) {
        return false;
    }
    if (reader.span.num == 0 || cursor.speed.num == 0) {
        return true;
    }
    Arena *arena = call->arena;
    Filter round = FILTER_ALL;
    Filter through = FILTER_ALL;
    round.types = TYPES_CONDUCTOR | TYPE_BIT(TYPE_META);
    through.types &= ~round.types;
    const Tile *x = shifted(arena, tile_at(call, TILE_AT), ratio_neg(place));
    *tile = tile_layer(arena, tile_filter(arena, reader_follow(arena, x, &reader, &cursor), round),
                       tile_filter(arena, *tile, through));
    return *tile || call_no_memory(call);
}

static const Tile *on_notes(const Call *call, const Formula *const span[READER_AMOUNTS], Ratio dur)
{
    const Tile *x = tile_lasting(call->arena, tile_at(call, TILE_AT), dur);
    const Tile *all = x;
    for (size_t i = 0; all && i < call->repeated_count; i++) {
        const Tile *voice = cursor_on_notes(call, x, span, cursor_at(call, i));
        if (!voice) {
            return NULL;
        }
        all = i == 0 ? voice : tile_layer(call->arena, all, voice);
    }
    if (!all) {
        call_no_memory(call);
    }
    // A port has no tempo of its own, and a span over one is held back as a fixed one is not.
    return !all || call->world->live || conduct(call, span, &all) ? all : NULL;
}

// Post is where it would be if no knob moved.
static bool find_post(const Call *call, const Formula *const span[READER_AMOUNTS], Ratio *post)
{
    double speed = 0;
    double place = 0;
    if (!formula_opening(call, span[READER_SPEED], &speed) ||
        !formula_opening(call, span[READER_PLACE], &place)) {
        return false;
    }
    const double ticks =
        round((ratio_double(tile_at(call, TILE_AT)->dur) * FINE_TICKS - place) / speed);
    *post = speed > 0 && ticks < 0x1p60 ? ratio((Wide)fmax(ticks, 0), FINE_TICKS) : RATIO_ENDLESS;
    return true;
}

static bool check_reach(const Call *call, const Formula *const span[READER_AMOUNTS])
{
    if (call->repeated_count > MOVING_CURSOR_LIMIT) {
        return call_fail(call, call->place,
                         "a reader with a knob has more cursors than the limit of %d: divide them "
                         "among several",
                         MOVING_CURSOR_LIMIT);
    }
    bool too_fast = span[READER_SPEED]->bounds.high > MOVING_SPEED_LIMIT;
    for (size_t i = 0; i < call->repeated_count; i++) {
        too_fast |= fabs(cursor_at(call, i)->speed->bounds.high) > MOVING_SPEED_LIMIT;
    }
    if (too_fast) {
        return call_fail(call, call->place, "a reader with a knob has a speed past the limit of %d",
                         MOVING_SPEED_LIMIT);
    }
    return fmax(span[READER_SPAN]->bounds.high, fabs(span[READER_PLACE]->bounds.high)) <=
               FURTHEST ||
           call_fail(call, call->place,
                     "a reader with a knob has a span or a place past the limit of %d %s",
                     PLUGIN_DURATION_LIMIT,
                     call->world->base == BASE_SECONDS ? "seconds" : "beats");
}

// One that is too much for one row of steps is not drawn.
static bool keep_for_picture(const Call *call, const Formula *const span[READER_AMOUNTS])
{
    MovingReader **end = &call->evaluator->moving_readers;
    for (int count = 1; *end; end = &(*end)->next, count++) {
        if (count == DRAWN_READER_LIMIT) {
            return true;
        }
    }
    MovingReader *reader = ARENA_NEW(call->arena, MovingReader, 1);
    Code *code = reader ? &reader->code : NULL;
    bool done = code && (reader->span = code_add(code, call->arena, span[READER_SPAN])) &&
                (reader->speed = code_add(code, call->arena, span[READER_SPEED])) &&
                (reader->place = code_add(code, call->arena, span[READER_PLACE]));
    for (size_t i = 0; done && i < call->repeated_count && i < DRAWN_CURSOR_LIMIT; i++) {
        reader->starts[reader->cursor_count++] = ratio_double(cursor_at(call, i)->fixed.at);
        done = (reader->speeds[i] = code_add(code, call->arena, cursor_at(call, i)->speed));
    }
    *end = done ? reader : NULL;
    return done || (code && code_is_full(code)) || call_no_memory(call);
}

bool give_moving_reader(Call *call, TaperShape window)
{
    const Formula *span[READER_AMOUNTS] = {0};
    Ratio post;
    if (!(span[READER_SPAN] = limited(call, SPAN_AT, NAN, (Bounds){SHORTEST_SPAN, FURTHEST})) ||
        !(span[READER_SPEED] = limited(call, SPEED_AT, NAN, (Bounds){0, MOVING_SPEED_LIMIT})) ||
        !(span[READER_PLACE] = limited(call, PLACE_AT, 0, (Bounds){-FURTHEST, FURTHEST})) ||
        !check_reach(call, span) || !find_post(call, span, &post) ||
        !keep_for_picture(call, span)) {
        return false;
    }
    const Tile *tile = tile_at(call, TILE_AT)->medium == MEDIUM_SOUND ? on_sound(call, span, window)
                                                                      : on_notes(call, span, post);
    return tile && give_tile(call, tile_lasting(call->arena, tile, post));
}

// The checked arguments of a call become the values that its transform reads.
#include "core/lang/staging.h"
#include "core/lang/builtins/sound.h"
#include "core/lang/evaluator.h"
#include "core/lang/rhythm_argument.h"
#include "core/transform/literal.h"
#include "core/transform/map.h"
#include "core/transform/own_clock.h"

#include <math.h>
#include <string.h>

Ratio in_time_base(const World *world, Literal literal)
{
    const Duration value = literal.value;
    return literal.has_unit ? ratio_mul(value.amount, unit_length(world, value.unit))
                            : value.amount;
}

static bool is_beyond(const Slot *slot, const char *end, int side, Ratio amount)
{
    Literal literal;
    if (!end || !literal_next(&end, &literal)) {
        return false;
    }
    const Ratio bound = in_time_base(slot->call->world, literal);
    return ratio_is_finite(bound) && ratio_compare(amount, bound) * side > 0;
}

static bool check_duration(const Slot *slot, Ratio amount)
{
    const TuileParam *param = slot->param;
    const char *name = slot->call->builtin->name;
    const bool is_short = is_beyond(slot, param->low, -1, amount);
    if (is_short || is_beyond(slot, param->high, 1, amount)) {
        return call_fail(slot->call, slot->place, "%s needs a duration of at %s %s for %s", name,
                         is_short ? "least" : "most", is_short ? param->low : param->high,
                         param->name);
    }
    const Ratio size = amount.num < 0 ? ratio_neg(amount) : amount;
    return ratio_compare(size, ratio_int(PLUGIN_DURATION_LIMIT)) <= 0 ||
           call_fail(slot->call, slot->place,
                     "%s needs a duration within the limit of %d %s for %s: shorten it", name,
                     PLUGIN_DURATION_LIMIT,
                     slot->call->world->base == BASE_SECONDS ? "seconds" : "beats", param->name);
}

static bool set_amount(const Slot *slot, Ratio amount, TuileValue *value)
{
    if (!ratio_is_finite(amount)) {
        return fail_overflow(slot->call->evaluator, slot->place);
    }
    if (slot->param->type != TUILE_DURATION) {
        *value = (TuileValue){ratio_double(amount), ratio_round(amount), .present = 1};
        return true;
    }
    if (!check_duration(slot, amount)) {
        return false;
    }
    const Wide twice = (Wide)amount.num * TUILE_TICKS * 2;
    const int64_t ticks = (int64_t)wide_floor(twice + amount.den, (Wide)amount.den * 2);
    *value = (TuileValue){(double)ticks, ticks, .present = 1};
    return true;
}

static bool set_list(const Slot *slot, const Value *items, size_t count, TuileValue *value)
{
    if (count == 0 || count > PLUGIN_LIST_LIMIT) {
        return call_fail(slot->call, slot->place, "%s needs from 1 to %d items for %s, not %zu",
                         slot->call->builtin->name, PLUGIN_LIST_LIMIT, slot->param->name, count);
    }
    int32_t *wholes = ARENA_NEW(slot->call->arena, int32_t, count);
    double *numbers = ARENA_NEW(slot->call->arena, double, count);
    if (!wholes || !numbers) {
        return call_no_memory(slot->call);
    }
    for (size_t i = 0; i < count; i++) {
        const int64_t whole = ratio_round(items[i].number);
        if (slot->param->type == TUILE_LIST && (whole < INT32_MIN || whole > INT32_MAX)) {
            return fail_overflow(slot->call->evaluator, slot->place);
        }
        wholes[i] = (int32_t)whole;
        numbers[i] = ratio_double(items[i].number);
    }
    *value =
        (TuileValue){.items = wholes, .numbers = numbers, .count = (uint32_t)count, .present = 1};
    return true;
}

static bool set_text(const Slot *slot, Value words, TuileValue *value)
{
    size_t room = 1;
    for (size_t i = 0; i < words.list.count; i++) {
        const Value *word = &words.list.items[i];
        room += 1 + (word->kind == &kind_string ? strlen(word->string.chars) : RATIO_TEXT_SIZE);
        if (room > TEXT_SIZE_LIMIT) {
            return call_fail(slot->call, slot->place, "this text is past the limit of %zu MiB",
                             TEXT_SIZE_LIMIT >> 20);
        }
    }
    char *text = ARENA_NEW(slot->call->arena, char, room);
    if (!text) {
        return call_no_memory(slot->call);
    }
    char *end = text;
    for (size_t i = 0; i < words.list.count; i++) {
        const Value *word = &words.list.items[i];
        char number[RATIO_TEXT_SIZE];
        end = stpcpy(stpcpy(end, i ? " " : ""), word->kind == &kind_string
                                                    ? word->string.chars
                                                    : ratio_format(word->number, number));
    }
    *value = (TuileValue){.text = text, .count = (uint32_t)(end - text), .present = 1};
    return true;
}

// `text` is the plugin's own default, or one of its names: both were checked when it was loaded.
static bool set_written(const Slot *slot, const char *text, TuileValue *value)
{
    const TuileParam *param = slot->param;
    if (param->type == TUILE_TEXT) {
        *value = (TuileValue){.text = text, .count = (uint32_t)strlen(text), .present = 1};
        return true;
    }
    if (param->type == TUILE_CHOICE) {
        return set_amount(slot, ratio_int(literal_find_name(param, text)), value);
    }
    text = literal_expand(param, text);
    Value *items = ARENA_NEW(slot->call->arena, Value, strlen(text));
    if (!items) {
        return call_no_memory(slot->call);
    }
    size_t count = 0;
    for (Literal literal; literal_next(&text, &literal); count++) {
        items[count].number = in_time_base(slot->call->world, literal);
    }
    return param_is_list(param) ? set_list(slot, items, count, value)
                                : set_amount(slot, items[0].number, value);
}

bool set_value(const Slot *slot, Value given, TuileValue *value)
{
    if (!given.kind) {
        const char *fallback = slot->param->fallback;
        return !fallback || !*fallback || set_written(slot, fallback, value);
    }
    if (slot->param->type == TUILE_RHYTHM) {
        return rhythm_argument(slot->call, &(Argument){given, slot->place, true}, value);
    }
    if (slot->param->type == TUILE_TEXT) {
        return set_text(slot, given, value);
    }
    if (given.kind == &kind_string) {
        return set_written(slot, given.string.chars, value);
    }
    if (given.kind == &kind_list) {
        return set_list(slot, given.list.items, given.list.count, value);
    }
    return set_amount(slot, given.kind == &kind_truth ? ratio_int(given.truth) : given.number,
                      value);
}

static bool find_latency(const Call *call, Stage *stage)
{
    const TuileTransform *transform = stage->transform;
    stage->latency = stage_latency(transform, stage->args);
    return (stage->latency >= 0 && stage->latency <= PLUGIN_DURATION_LIMIT * TUILE_TICKS) ||
           call_fail(call, call->place,
                     "%s declares a latency below 0 or past the limit: mend the plugin",
                     transform->name);
}

// False if the argument is no duration of one unit, or is 0.
static bool read_length(const Call *call, const TuileParam *param, Value value, Length *length)
{
    const char *fallback = param->fallback;
    Literal literal;
    if (param->type == TUILE_DURATION && !value.kind && fallback &&
        literal_next(&fallback, &literal) && literal.has_unit) {
        value = (Value){&kind_duration, .number = in_time_base(call->world, literal),
                        .units = 1U << literal.value.unit};
    }
    if (value.kind != &kind_duration) {
        return false;
    }
    length->in_seconds = value.units & IN_SECONDS;
    const Ratio unit = unit_length(call->world, length->in_seconds ? UNIT_SECONDS : UNIT_BEATS);
    length->amount = ratio_double(value.number) / ratio_double(unit);
    return value.number.num != 0;
}

// A rhythm follows the tempo, so a transform that has one and a clock of its own counts beats.
static bool rhythms_in_beats(Call *call, Stage *stage)
{
    const uint32_t count = stage->transform->param_count;
    TuileValue *args = ARENA_NEW(call->arena, TuileValue, count + 1);
    for (uint32_t i = 0; args && i < count; i++) {
        args[i] = stage->args[i];
        if (stage->transform->params[i].type == TUILE_RHYTHM && args[i].present &&
            !rhythm_rescale(call->arena, &args[i], call->world->beat)) {
            return call_no_memory(call);
        }
    }
    stage->args = args;
    return args || call_no_memory(call);
}

// See own_clock.h.
static bool keep_units(Call *call, Stage *stage)
{
    const TuileTransform *transform = stage->transform;
    const World *world = call->world;
    Length *lengths = ARENA_NEW(call->arena, Length, transform->param_count + 1);
    size_t count = 0;
    unsigned units = 0;
    bool turns = false;
    if (!lengths) {
        return call_no_memory(call);
    }
    for (uint32_t i = 0; i < transform->param_count; i++) {
        const Value value = call->arguments[i + 1].value;
        lengths[count].param = i;
        units |= value.kind == &kind_tile ? IN_BEATS : 0;
        call->evaluator->transforms_take_seconds |=
            value.kind == &kind_duration && value.units & IN_SECONDS;
        turns |= value.kind == &kind_knob && transform->params[i].type == TUILE_DURATION;
        if (read_length(call, &transform->params[i], value, &lengths[count])) {
            units |= lengths[count++].in_seconds ? IN_SECONDS : IN_BEATS;
        }
    }
    const bool base_is_beats = world->base == BASE_BEATS;
    if (!(units & (base_is_beats ? IN_SECONDS : IN_BEATS))) {
        return true;
    }
    stage->lengths = lengths;
    stage->length_count = count;
    const bool counts_beats = units & IN_BEATS;
    if (world->live || turns || map_kind(stage) || counts_beats == base_is_beats) {
        return true;
    }
    // In a portion, a transform is told where in the whole its pass lies.
    const Tile *x = tile_at(call, 0);
    const SongMap *song_map = NULL;
    const Tile *portion = tile_loose_portion(x);
    if (!call_song_map(call, portion ? portion->inner : x, RATIO_ENDLESS, &song_map)) {
        return false;
    }
    const bool departs = song_map && (song_map->tempo_count > 1 ||
                                      !ratio_equal(song_map->tempos->beat, world->beat) ||
                                      !ratio_equal(song_map->tempos->second, world->second));
    return !departs ||
           (call_spend(call, song_map->tempo_count / 16) && rhythms_in_beats(call, stage) &&
            (own_clock_give(stage, call->arena, song_map, counts_beats) || call_no_memory(call)));
}

static Stage *make_stage(Call *call, const TuileTransform *transform)
{
    Stage *stage = ARENA_NEW(call->arena, Stage, 1);
    TuileValue *args = ARENA_NEW(call->arena, TuileValue, transform->param_count + 1);
    if (!stage || !args) {
        call_no_memory(call);
        return NULL;
    }
    *stage = (Stage){transform, args, .place = call_user_place(call, call->place),
                     .knob_start = knob_start(call)};
    for (uint32_t i = 0; i < transform->param_count; i++) {
        const Argument *argument = &call->arguments[i + 1];
        const Slot slot = {call, &transform->params[i], &call->builtin->parameters[i + 1],
                           argument->given ? argument->place : call->place};
        if (argument->value.kind == &kind_knob ? !set_knob(&slot, argument->value, stage, &args[i])
                                               : !set_value(&slot, argument->value, &args[i])) {
            return NULL;
        }
    }
    return refuse_sound(call, tile_at(call, 0), call->place,
                        stage->knob_count ? "a knob" : transform->name) &&
                   check_together(call, stage, args) && find_latency(call, stage) &&
                   keep_units(call, stage)
               ? stage
               : NULL;
}

bool give_stage(Call *call, const TuileTransform *transform)
{
    const Stage *stage = make_stage(call, transform);
    return stage && give_tile(call, (map_kind(stage) ? tile_map : stage_tile)(
                                        call->arena, tile_at(call, 0), stage));
}

bool give_late_stage(Call *call, const TuileTransform *transform, Ratio *longest)
{
    const Argument *delay = &call->arguments[1];
    const bool moves = delay->value.kind == &kind_knob;
    if (moves && isinf(knob_of(delay->value)->formula->bounds.high)) {
        return call_fail(call, delay->place,
                         "%s needs a time that has a limit: use cc or slider, or clamp it",
                         call->builtin->name);
    }
    Stage *stage = make_stage(call, transform);
    if (!stage) {
        return false;
    }
    *longest =
        ratio(moves ? (Wide)round(stage->knobs->reach.high) : stage->args->whole, TUILE_TICKS);
    stage->lateness = ratio_double(*longest);
    return give_tile(call, stage_tile(call->arena, tile_at(call, 0), stage));
}

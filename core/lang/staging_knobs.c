// Knobs as the arguments of a transform.
#include "core/lang/amounts.h"
#include "core/lang/builtins/shapes.h"
#include "core/lang/builtins/sound.h"
#include "core/lang/evaluator.h"
#include "core/lang/staging.h"
#include "core/transform/knob_transforms.h"

#include <math.h>

// Each voice of an echo with a knob is a transform of its own.
enum { MOVING_ECHO_LIMIT = 32 };

// What is written in a knob is checked as the argument itself would be.
static bool check_ends(Slot slot, const KnobValue *knob)
{
    for (size_t i = 0; i < knob->end_count; i++) {
        Argument end = knob->ends[i];
        TuileValue unused;
        slot.place = end.place;
        if (end.given && end.value.kind != &kind_knob &&
            !(check_argument(slot.call, slot.parameter, &end) &&
              set_value(&slot, end.value, &unused))) {
            return false;
        }
    }
    return true;
}

static double range_end(const Slot *slot, const char *text, double open)
{
    Literal end;
    if (!text || !literal_next(&text, &end)) {
        return open;
    }
    const double amount = ratio_double(in_time_base(slot->call->world, end));
    return slot->param->type == TUILE_DURATION ? round(amount * TUILE_TICKS) : amount;
}

static Bounds range_of(const Slot *slot)
{
    const TuileParam *param = slot->param;
    const double far =
        param->type == TUILE_DURATION ? (double)PLUGIN_DURATION_LIMIT * TUILE_TICKS : INT32_MAX;
    const bool is_pitch = param->type == TUILE_PITCH;
    return (Bounds){range_end(slot, param->low, is_pitch ? 0 : -far),
                    range_end(slot, param->high, is_pitch ? MIDI_KEYS - 1 : far)};
}

static double held_to(double value, Bounds range)
{
    return fmin(fmax(value, range.low), range.high);
}

bool set_knob(const Slot *slot, Value given, Stage *stage, TuileValue *value)
{
    Call *call = slot->call;
    const TuileTransform *transform = stage->transform;
    const KnobValue *written = knob_of(given);
    if (written->event) {
        return call_fail(call, slot->place,
                         "%s acts on a tile, and cannot read the message of %s: use e.with",
                         call->builtin->name, written->event->owner);
    }
    if (!stage->code && (!(stage->code = ARENA_NEW(call->arena, Code, 1)) ||
                         !(stage->knobs = ARENA_NEW(call->arena, Knob, transform->param_count)))) {
        return call_no_memory(call);
    }
    if (!check_ends(*slot, written) || !set_value(slot, (Value){0}, value)) {
        return false;
    }
    const Formula *formula =
        knob_fitted(call->evaluator, written, value->present ? value->number : NAN,
                    param_is_whole(slot->param));
    Knob *knob = (Knob *)&stage->knobs[stage->knob_count++];
    *knob = (Knob){(uint32_t)(slot->param - transform->params), .range = range_of(slot)};
    if (!knob_compile(call, (Code *)stage->code, formula, &knob->value)) {
        return false;
    }
    knob->reach = (Bounds){held_to(formula->bounds.low, knob->range),
                           held_to(formula->bounds.high, knob->range)};
    const double start = code_opening(call->world, stage->code, knob->value);
    *value = knob_value(transform, knob, isnan(start) ? knob->reach.low : start);
    return true;
}

// It must hold at either end of each knob whose ends are written in it. Those that are worked out
// may well move together, as in wrap_keys(n, n + 12).
bool check_together(const Call *call, const Stage *stage, TuileValue *args)
{
    const TuileTransform *transform = stage->transform;
    const char *fault = transform->check ? transform->check(args) : NULL;
    for (size_t i = 0; transform->check && !fault && i < 2 * stage->knob_count; i++) {
        const Knob *knob = &stage->knobs[i / 2];
        const TuileValue start = args[knob->param];
        if (knob_of(call->arguments[knob->param + 1].value)->end_count > 0) {
            args[knob->param] =
                knob_value(transform, knob, i % 2 ? knob->reach.high : knob->reach.low);
            fault = transform->check(args);
            args[knob->param] = start;
        }
    }
    return !fault || call_fail(call, call->place, "in %s, %s", transform->name, fault);
}

// ---- Echoes ----

enum { ECHO_TILE, ECHO_DELAY, ECHO_REPEATS, ECHO_DECAY, ECHO_BY, ECHO_ARGUMENTS };

// The formula of each argument of an echo, as it fits its parameter.
static bool read_echo(Call *call, const Formula *formulas[ECHO_ARGUMENTS])
{
    static const double defaults[] = {
        [ECHO_DELAY] = NAN, [ECHO_REPEATS] = 3, [ECHO_DECAY] = 0.6, 0};
    const Event *event = NULL;
    for (size_t i = ECHO_DELAY; i < ECHO_ARGUMENTS; i++) {
        const Argument *argument = &call->arguments[i];
        const KnobValue *knob =
            argument->value.kind == &kind_knob ? knob_of(argument->value) : NULL;
        for (size_t k = 0; knob && i != ECHO_DELAY && k < knob->end_count; k++) {
            Argument end = knob->ends[k];
            if (end.given && !check_argument(call, &call->builtin->parameters[i], &end)) {
                return false;
            }
        }
        if (!knob_lift(call->evaluator, argument->place, argument->value, &event, &formulas[i])) {
            return false;
        }
        if (knob) {
            formulas[i] =
                knob_fitted(call->evaluator, knob, defaults[i], i == ECHO_REPEATS || i == ECHO_BY);
        }
        if (!formulas[i] || event) {
            return event ? call_fail(call, argument->place, "echo cannot read the message of %s",
                                     event->owner)
                         : call_no_memory(call);
        }
    }
    return true;
}

// `formulas` are its delay, its gain and its transposition. NULL after an error.
static const Tile *echo_voice(const Call *call, const Formula *const formulas[3])
{
    static const Parameter parameters[] = {NEEDS("x", a_tile),
                                           NEEDS("d", an_amount),
                                           NEEDS("decay", an_amount),
                                           NEEDS("transpose", an_amount),
                                           {0}};
    Argument arguments[4] = {call->arguments[ECHO_TILE]};
    for (size_t i = 0; i < 3; i++) {
        arguments[i + 1] = (Argument){.place = call->arguments[ECHO_DELAY].place, .given = true};
        if (!knob_make(call->evaluator, call->place,
                       (KnobValue){formulas[i], .kind = i == 0 ? &kind_duration : &kind_number},
                       &arguments[i + 1].value)) {
            return NULL;
        }
    }
    Call staged = *call;
    Ratio longest;
    staged.builtin = &(Builtin){call->builtin->name, .parameters = parameters};
    staged.arguments = arguments;
    return give_late_stage(&staged, &knob_echo, &longest) ? staged.result.tile : NULL;
}

// The same for voice `number` of an echo of sound.
static const Tile *sound_echo_voice(const Call *call, int number, const Formula *const formulas[3])
{
    const Tile *x = tile_at(call, ECHO_TILE);
    if (is_knob(&call->arguments[ECHO_BY])) {
        refuse_sound(call, x, call->arguments[ECHO_BY].place, "a transposition that moves");
        return NULL;
    }
    const double by =
        fmax(fmin(number * (double)whole_at(call, ECHO_BY), PITCH_LIMIT), -PITCH_LIMIT);
    x = by != 0 ? tile_transpose(call->arena, x, (int32_t)by, DRUMS_UNSAID) : x;
    if (is_knob(&call->arguments[ECHO_DELAY]) && formulas[0]) {
        return sound_delayed(call, x, formulas[0], formulas[1]);
    }
    if (!formulas[0]) {
        call_no_memory(call);
        return NULL;
    }
    const Ratio wait = ratio_mul(number_at(call, ECHO_DELAY), ratio_int(number));
    return sound_gained(call, shifted(call->arena, x, wait), formulas[1]);
}

bool give_moving_echo(Call *call)
{
    Arena *arena = call->arena;
    const Formula *of[ECHO_ARGUMENTS] = {0};
    if (!read_echo(call, of)) {
        return false;
    }
    const double most = round(of[ECHO_REPEATS]->bounds.high);
    if (most > MOVING_ECHO_LIMIT) {
        return call_fail(call, call->arguments[ECHO_REPEATS].place,
                         "an echo with a knob has at most %d repeats: clamp them",
                         MOVING_ECHO_LIMIT);
    }
    const Formula *repeats = formula_of_one(arena, OP_ROUND, of[ECHO_REPEATS]);
    const Formula *by = formula_of_one(arena, OP_ROUND, of[ECHO_BY]);
    const Formula *decay =
        formula_of_two(arena, OP_MAX, of[ECHO_DECAY], formula_constant(arena, 0));
    const Formula *gain = formula_constant(arena, 1);
    const Tile *all = tile_at(call, ECHO_TILE);
    for (int i = 1; i <= (int)most; i++) {
        const Formula *number = formula_constant(arena, i);
        gain = formula_of_two(arena, OP_MULTIPLY, gain, decay);
        const Formula *const formulas[] = {
            formula_of_two(arena, OP_MULTIPLY, of[ECHO_DELAY], number),
            formula_if(arena, formula_of_two(arena, OP_LESS, repeats, number),
                       formula_constant(arena, 0), gain),
            formula_of_two(arena, OP_MULTIPLY, by, number)};
        const Tile *voice = all && all->medium == MEDIUM_SOUND ? sound_echo_voice(call, i, formulas)
                                                               : echo_voice(call, formulas);
        if (!voice) {
            return false;
        }
        all = tile_layer(arena, all, voice);
    }
    return give_tile(call, all);
}

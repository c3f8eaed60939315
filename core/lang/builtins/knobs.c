// The sources of knobs.
#include "core/lang/builtins/cues.h"
#include "core/lang/evaluator.h"
#include "core/lang/message.h"

#include <math.h>
#include <string.h>

// Reads the arguments from `first` on as the ends of `knob`, into its parts from 1 on.
static bool read_ends(Call *call, size_t first, KnobValue *knob)
{
    const Argument *ends = &call->arguments[first];
    const Value values[] = {ends[0].value, ends[1].value};
    *knob = (KnobValue){.ends = ends, .end_count = 2};
    knob->kind = knob_common_kind(call->evaluator, ends[1].place, call->builtin->name, values, 2);
    return knob->kind &&
           knob_lift(call->evaluator, ends[0].place, values[0], &knob->event, &knob->parts[1]) &&
           knob_lift(call->evaluator, ends[1].place, values[1], &knob->event, &knob->parts[2]);
}

// `share` of the way from its low end to its high one.
static const Formula *between(Arena *arena, const KnobValue *knob, const Formula *share)
{
    const Formula *span = formula_of_two(arena, OP_SUBTRACT, knob->parts[2], knob->parts[1]);
    return knob_bounded(formula_of_two(arena, OP_ADD, knob->parts[1],
                                       formula_of_two(arena, OP_MULTIPLY, span, share)),
                        knob->parts + 1, 2);
}

static bool give_knob(Call *call, KnobValue knob)
{
    return knob_make(call->evaluator, call->place, knob, &call->result);
}

static bool give_input(Call *call, const KnobInput *input, const Kind *kind, Bounds bounds)
{
    input = knob_declare(call, input);
    return input &&
           give_knob(call, (KnobValue){knob_read(call->arena, input, bounds), .kind = kind});
}

static uint64_t patterns_identity(uint64_t identity, const Patterns *what)
{
    for (const Pattern *each = what->items; each < what->items + what->count; each++) {
        const uint64_t bits =
            (uint64_t)each->types << 32 | (uint32_t)each->channels << 16 | (uint16_t)each->number;
        identity = identity_add_text(identity_add(identity, bits), each->port);
    }
    return identity;
}

// For a source whose arguments at `port` and `channel` say where it listens.
static bool listen_for(Call *call, Pattern pattern, size_t port, size_t channel, Patterns *what)
{
    Pattern *copy = ARENA_NEW(call->arena, Pattern, 1);
    if (!copy) {
        return call_no_memory(call);
    }
    *copy = pattern;
    copy->channels = channels_at(call, channel);
    *what = (Patterns){copy, 1, pattern.types};
    return input_at(call, port, &copy->port);
}

// ---- Controllers ----

static const Formula *controller_formula(Arena *arena, const KnobValue *knob, const Formula *start)
{
    const Formula *position = knob->parts[0];
    const Formula *share = formula_of_two(arena, OP_DIVIDE, position, formula_constant(arena, 127));
    return formula_if(arena, formula_of_two(arena, OP_LESS, position, formula_constant(arena, 0)),
                      start, between(arena, knob, share));
}

static bool run_cc(Call *call)
{
    enum { NUMBER, LOW, HIGH, START, CHANNEL, PORT };
    const Argument *start = &call->arguments[START];
    KnobInput input = {KNOB_CONTROLLER, .start = NOT_MOVED};
    KnobValue knob;
    if (!read_ends(call, LOW, &knob) ||
        !listen_for(call, (Pattern){ANY_CONTROL, .number = (int16_t)whole_at(call, NUMBER)}, PORT,
                    CHANNEL, &input.what)) {
        return false;
    }
    input.identity = patterns_identity(KNOB_CONTROLLER, &input.what);
    const KnobInput *declared = knob_declare(call, &input);
    const Formula *opening = knob.parts[1];
    const Value all[] = {call->arguments[LOW].value, call->arguments[HIGH].value, start->value};
    if (!declared ||
        (start->given &&
         !((knob.kind = knob_common_kind(call->evaluator, start->place, "cc", all, 3)) &&
           knob_lift(call->evaluator, start->place, start->value, &knob.event, &opening)))) {
        return false;
    }
    knob.end_count = 3;
    knob.fit = start->given ? FITS_NOT : FITS_CONTROLLER;
    knob.parts[0] = knob_read(call->arena, declared, (Bounds){NOT_MOVED, 127});
    knob.formula = controller_formula(call->arena, &knob, opening);
    return give_knob(call, knob);
}

const Formula *knob_fitted(Evaluator *evaluator, const KnobValue *knob, double fallback, bool whole)
{
    Arena *arena = evaluator->arena;
    const Bounds bounds = knob->formula->bounds;
    if (knob->fit == FITS_CONTROLLER && fallback >= bounds.low && fallback <= bounds.high) {
        return controller_formula(arena, knob, formula_constant(arena, fallback));
    }
    if (knob->fit == FITS_SLIDER) {
        slider_fit(evaluator->world, knob->slider, fallback, whole);
    }
    if (knob->fit != FITS_DICE || !whole) {
        return knob->formula;
    }
    const Formula *low = formula_of_two(arena, OP_MIN, knob->parts[1], knob->parts[2]);
    const Formula *high = formula_of_two(arena, OP_MAX, knob->parts[1], knob->parts[2]);
    const Formula *choices = formula_of_two(
        arena, OP_ADD, formula_of_two(arena, OP_SUBTRACT, high, low), formula_constant(arena, 1));
    const Formula *choice = formula_of_one(
        arena, OP_FLOOR, formula_of_two(arena, OP_MULTIPLY, choices, knob->parts[0]));
    return knob_bounded(
        formula_of_two(arena, OP_MIN, formula_of_two(arena, OP_ADD, low, choice), high),
        knob->parts + 1, 2);
}

// ---- Time and turns ----

static bool give_item_at(Call *call, Formula index)
{
    Value place;
    index.bounds = UNBOUNDED;
    return knob_make(call->evaluator, call->place,
                     (KnobValue){formula_new(call->arena, index), .kind = &kind_number}, &place) &&
           knob_item(call, call->arguments[0].value, place);
}

static double ticks_at(const Call *call, size_t index)
{
    return ratio_double(number_at(call, index)) * FINE_TICKS;
}

static bool run_steps(Call *call)
{
    return give_item_at(call, (Formula){OP_STEP, .count = call->arguments[0].value.list.count,
                                        .value = fmax(ticks_at(call, 1), 1)});
}

static bool run_cycle(Call *call)
{
    return give_item_at(call, (Formula){.op = OP_TURN});
}

static const Formula *new_dice(const Call *call, size_t seed)
{
    const uint64_t own = identity_add((uint64_t)whole_at(call, seed), ++call->evaluator->dice);
    return formula_new(call->arena, (Formula){OP_DICE, .number = own, .bounds = {0, 1}});
}

static bool run_pick(Call *call)
{
    const Formula *count =
        formula_constant(call->arena, (double)call->arguments[0].value.list.count);
    return give_item_at(call, (Formula){OP_MULTIPLY, .operands = {new_dice(call, 1), count}});
}

static bool run_random(Call *call)
{
    KnobValue knob;
    if (!read_ends(call, 0, &knob)) {
        return false;
    }
    knob.fit = FITS_DICE;
    knob.parts[0] = new_dice(call, 2);
    knob.formula = between(call->arena, &knob, knob.parts[0]);
    return give_knob(call, knob);
}

static bool run_ramp(Call *call)
{
    Arena *arena = call->arena;
    KnobValue knob;
    if (!read_ends(call, 0, &knob)) {
        return false;
    }
    const Formula *time = formula_new(arena, (Formula){OP_TIME, .bounds = UNBOUNDED});
    const Formula *share =
        formula_of_two(arena, OP_DIVIDE, time, formula_constant(arena, ticks_at(call, 2)));
    knob.formula = between(
        arena, &knob,
        formula_clamp(arena, share, formula_constant(arena, 0), formula_constant(arena, 1)));
    return give_knob(call, knob);
}

// ---- What has been heard ----

static bool follow_cue(Call *call, KnobKind kind)
{
    const Cue *cue = cue_at(call, 0);
    const uint64_t bits = (uint64_t)cue->channels << 32 | (uint32_t)cue->status << 24 |
                          (uint32_t)cue->number << 16 | (uint32_t)cue->gesture << 1 |
                          cue->in_seconds;
    const uint64_t identity = identity_add_number(identity_add(kind, bits), cue->length);
    const KnobInput input = {kind, .identity = identity_add_text(identity, cue->input),
                             .cue = *cue};
    return kind == KNOB_HELD ? give_input(call, &input, &kind_truth, (Bounds){0, 1})
                             : give_input(call, &input, &kind_number, (Bounds){0, INFINITY});
}

static bool run_held(Call *call)
{
    const Gesture gesture = cue_at(call, 0)->gesture;
    return gesture == GESTURE_PRESS || gesture == GESTURE_LONG
               ? follow_cue(call, KNOB_HELD)
               : call_fail(call, call->arguments[0].place,
                           "held needs a cue that stays down, and this is a moment: use count");
}

static bool run_count(Call *call)
{
    return follow_cue(call, KNOB_COUNT);
}

// `input` has its patterns and its start. `next` is its value after each message.
static bool give_memory(Call *call, KnobInput input, const Formula *next, const Kind *kind)
{
    Code *code = ARENA_NEW(call->arena, Code, 1);
    if (!code || !next) {
        return call_no_memory(call);
    }
    input.kind = KNOB_MEMORY;
    input.code = code;
    input.identity = identity_add_number(
        identity_add(patterns_identity(KNOB_MEMORY, &input.what), next->identity), input.start);
    const Bounds bounds = {fmin(next->bounds.low, input.start),
                           fmax(next->bounds.high, input.start)};
    return knob_compile(call, code, next, &input.result) && give_input(call, &input, kind, bounds);
}

static bool run_last_key(Call *call)
{
    KnobInput input = {.start = (double)whole_at(call, 0)};
    return listen_for(call, (Pattern){IS_NOTE, .number = ANY_NUMBER}, 1, 2, &input.what) &&
           give_memory(call, input, formula_field(call->arena, FIELD_KEY), &kind_number);
}

// `*next` is what the function gives for an old value of that kind.
static bool call_memory(Call *call, const Event *event, const Kind *kind, Value *next)
{
    Value old;
    return knob_make(call->evaluator, call->place,
                     (KnobValue){formula_field(call->arena, FIELD_OLD), kind, .event = event},
                     &old) &&
           call_function_of_two(call, &call->arguments[2], old, (Value){&kind_event, .data = event},
                                next);
}

static bool run_remember(Call *call)
{
    Evaluator *evaluator = call->evaluator;
    const Place place = call->arguments[2].place;
    KnobInput input = {0};
    Event *event = ARENA_NEW(call->arena, Event, 1);
    Value values[2] = {call->arguments[1].value};
    if (!event || !patterns_at(call, 0, &input.what)) {
        return event ? false : call_no_memory(call);
    }
    *event = (Event){"remember", input.what.types, false};
    const Event *read = event;
    const Formula *start = NULL;
    const Formula *next = NULL;
    const Kind *kind = call_memory(call, event, values[0].kind, &values[1])
                           ? knob_common_kind(evaluator, place, "remember", values, 2)
                           : NULL;
    if (!kind || !knob_lift(evaluator, place, values[0], &read, &start) ||
        !knob_lift(evaluator, place, values[1], &read, &next)) {
        return false;
    }
    input.start = start ? start->bounds.low : 0;
    return give_memory(call, input, start ? next : NULL, kind);
}

static const char *const encoder_kinds[] = {"twos", "offset", "sign", NULL};

// How far one message turns it.
static const Formula *encoder_turn(Arena *arena, const char *kind)
{
    enum { MIDDLE = 64 };
    const Formula *value = formula_field(arena, FIELD_VALUE);
    const Formula *middle = formula_constant(arena, MIDDLE);
    if (strcmp(kind, "offset") == 0) {
        return formula_of_two(arena, OP_SUBTRACT, value, middle);
    }
    const Formula *back =
        strcmp(kind, "sign") == 0
            ? formula_of_two(arena, OP_SUBTRACT, middle, value)
            : formula_of_two(arena, OP_SUBTRACT, value, formula_constant(arena, 2 * MIDDLE));
    return formula_if(arena, formula_of_two(arena, OP_LESS, value, middle), value, back);
}

static bool run_encoder(Call *call)
{
    enum { NUMBER, KIND, LOW, HIGH, START, PORT, CHANNEL };
    Arena *arena = call->arena;
    const double low = (double)whole_at(call, LOW);
    const double high = (double)whole_at(call, HIGH);
    if (low > high) {
        return call_fail(call, call->arguments[LOW].place,
                         "encoder has its low end above its high one: exchange them");
    }
    KnobInput input = {.start = fmin(fmax((double)whole_at(call, START), low), high)};
    const Formula *sum =
        formula_of_two(arena, OP_ADD, formula_field(arena, FIELD_OLD),
                       encoder_turn(arena, call->arguments[KIND].value.string.chars));
    return listen_for(call, (Pattern){ANY_CONTROL, .number = (int16_t)whole_at(call, NUMBER)}, PORT,
                      CHANNEL, &input.what) &&
           give_memory(call, input,
                       formula_clamp(arena, sum, formula_constant(arena, low),
                                     formula_constant(arena, high)),
                       &kind_number);
}

static const Type a_list = {.kind = &kind_list};
static const Type a_fixed_duration = {&kind_duration, .keeps_unit = true};
static const Type a_fixed_amount = {&kind_number, "a number or a duration",
                                    .other = &a_fixed_duration};
static const Type a_fixed_value = {&kind_truth, "a number, a duration, true or false",
                                   .other = &a_fixed_amount};
static const Type an_encoder_kind = {&kind_string, "a word", .choices = encoder_kinds};

#define ENDS NEEDS("low", an_amount), NEEDS("high", an_amount)
#define SEED MAY("seed", a_whole_number, "0")
#define PORT MAY("port", a_string, NO_DEFAULT)
#define CHANNEL MAY("channel", a_channel, NO_DEFAULT)

static const Builtin builtins[] = {
    BUILTIN("cc", run_cc,
            PARAMETERS(NEEDS("controller", a_controller), ENDS, MAY("start", an_amount, NO_DEFAULT),
                       CHANNEL, PORT),
            "A knob that a controller of the input moves from `low` to `high`.",
            "input.transpose(cc(74, -12, 12))"),
    BUILTIN("slider", run_slider,
            PARAMETERS(NEEDS("name", a_string), NEEDS("low", a_fixed_amount),
                       NEEDS("high", a_fixed_amount), MAY("start", a_fixed_amount, NO_DEFAULT)),
            "A knob that is set from outside: by `--set name=value`, a DAW or the playground.",
            "input.echo(1/2 beat, decay: slider(\"feedback\", 0, 0.9, start: 0.5))"),
    BUILTIN("steps", run_steps,
            PARAMETERS(NEEDS("list", a_list), NEEDS("step", a_positive_duration)),
            "A knob: each item in turn for one `step`, from Pre, round and round.",
            "input.gain(steps([1, 0.5, 0.5, 0.5], 1beat))"),
    BUILTIN("cycle", run_cycle, PARAMETERS(NEEDS("list", a_list)),
            "A knob: the next item for each note.", "input.to(channel: cycle([1, 2, 3]))"),
    BUILTIN("random", run_random, PARAMETERS(ENDS, SEED),
            "A knob: a new amount for each note, from `low` to `high`.",
            "input.gain(random(0.6, 1))"),
    BUILTIN("pick", run_pick, PARAMETERS(NEEDS("list", a_list), SEED),
            "A knob: a new choice among the items for each note.",
            "input.transpose(pick([0, 0, 7, 12]))"),
    BUILTIN("ramp", run_ramp, PARAMETERS(ENDS, NEEDS("d", a_positive_duration)),
            "A knob that goes evenly from `low` at Pre to `high` after `d`, and stays there.",
            "march.repeat(4).gain(ramp(0.2, 1, 4 bars))"),
    BUILTIN("held", run_held, PARAMETERS(NEEDS("cue", a_cue)), "A knob: whether that cue is down.",
            "input.transpose(if held(pedal(67)) then 12 else 0)"),
    BUILTIN("count", run_count, PARAMETERS(NEEDS("cue", a_cue)),
            "A knob: how often that cue has come.",
            "input.transpose(count(pedal(20)) - count(pedal(21)))"),
    BUILTIN("last_key", run_last_key, PARAMETERS(MAY("start", a_pitch, "60"), PORT, CHANNEL),
            "A knob: the pitch that was last struck.",
            "march.repeat(4).transpose(last_key(channel: 1) - c4)"),
    BUILTIN(
        "remember", run_remember,
        PARAMETERS(NEEDS("what", some_patterns), NEEDS("start", a_fixed_value),
                   NEEDS("f", a_function)),
        "A knob that begins at `start`. Each matching message makes it `f` of its old value and "
        "that message.",
        "input.drone(remember(note, 127, (old, e) => min(old, e.key)))"),
    BUILTIN("encoder", run_encoder,
            PARAMETERS(NEEDS("controller", a_controller), MAY("kind", an_encoder_kind, "twos"),
                       MAY("low", a_whole_number, "0"), MAY("high", a_whole_number, "127"),
                       MAY("start", a_whole_number, "0"), PORT, CHANNEL),
            "A knob that an endless encoder turns. A step up and a step down are 1 and 127 for "
            "`twos`, 65 and 63 for `offset`, and 1 and 65 for `sign`.",
            "input.transpose(encoder(16, low: -12, high: 12))"),
    {0},
};

const Topic knobs_topic = {"Knobs", .builtins = builtins};

#include "core/formula/code.h"

#include "core/formula/arithmetic.h"

#include <string.h>

// Ticks. A note that rounding has put just before a step's edge counts as on it.
enum { EDGE_SLACK = 2 };

bool code_is_full(const Code *code)
{
    return code->count == CODE_LIMIT || code->input_count > CODE_INPUT_LIMIT;
}

static bool add_input(Code *code, Arena *arena, CodeStep *step)
{
    const KnobInput *input = step->data;
    for (step->number = 0; step->number < code->input_count; step->number++) {
        if (code->inputs[step->number] == input) {
            return true;
        }
    }
    code->inputs = arena_grow(arena, code->inputs, code->input_count, sizeof(void *));
    if (code->inputs) {
        code->inputs[code->input_count++] = input;
    }
    return code->inputs != NULL;
}

static bool add_items(Code *code, Arena *arena, CodeStep *step)
{
    const Formula *const *items = step->data;
    Register *registers = ARENA_NEW(arena, Register, step->number);
    bool done = registers != NULL;
    for (size_t i = 0; done && i < step->number; i++) {
        done = (registers[i] = code_add(code, arena, items[i])) != NO_REGISTER;
    }
    step->data = registers;
    return done;
}

static CodeStep step_of(const Formula *formula)
{
    CodeStep step = {formula->op, .number = (uint32_t)(formula->count + formula->number)};
    if (formula->data) {
        step.data = formula->data;
    } else if (formula->op == OP_DICE) {
        step.seed = formula->number;
    } else {
        step.value = formula->value;
    }
    return step;
}

Register code_add(Code *code, Arena *arena, const Formula *formula)
{
    if (!formula || formula->coder == code) {
        return formula ? formula->target : NO_REGISTER;
    }
    CodeStep step = step_of(formula);
    for (int i = 0; i < op_operands(formula->op); i++) {
        if ((step.operands[i] = code_add(code, arena, formula->operands[i])) == NO_REGISTER) {
            return NO_REGISTER;
        }
    }
    if ((step.op == OP_KNOB && !add_input(code, arena, &step)) ||
        (step.op == OP_ITEM && !add_items(code, arena, &step)) || code_is_full(code) ||
        !(code->steps = arena_grow(arena, code->steps, code->count, sizeof step))) {
        return NO_REGISTER;
    }
    code->steps[code->count++] = step;
    code->fields |= formula->fields;
    code->moves |= formula->moves;
    if (formula->op == OP_OUTLASTS) {
        code->waits = fmax(code->waits, formula->operands[0]->bounds.high);
    } else if (formula->op == OP_FIELD && formula->number == FIELD_LENGTH) {
        code->waits = INFINITY;
    }
    ((Formula *)formula)->coder = code;
    return ((Formula *)formula)->target = (Register)code->count;
}

static double dice(uint64_t seed, const Moment *moment)
{
    const uint64_t bits = identity_add(identity_add(seed, (uint64_t)moment->origin), moment->turn);
    return (double)(int64_t)(bits >> 11) * 0x1p-53;
}

static double outlasts(Moment *moment, double least)
{
    const double length = moment->subject->fields[FIELD_LENGTH];
    if (!isnan(length) || isnan(least)) {
        return 1 - arithmetic(OP_LESS, length, least, 0);
    }
    if (moment->held >= least) {
        return 1;
    }
    moment->tells_at = fmin(moment->tells_at, least);
    return NAN;
}

static double byte_at(const Subject *subject, double index)
{
    const size_t place = wrapped_index(index, subject->size + (size_t)1);
    return place == 0 ? MIDI_SYSEX : subject->bytes[place - 1];
}

static double look_up(const CodeStep *step, const Moment *moment, const double *registers)
{
    const double index = registers[step->operands[0]];
    if (isnan(index)) {
        return NAN;
    }
    if (step->op == OP_BYTE) {
        return byte_at(moment->subject, index);
    }
    const size_t place = wrapped_index(index, step->number);
    return step->op == OP_TABLE ? ((const double *)step->data)[place]
                                : registers[((const Register *)step->data)[place]];
}

static inline double run_step(const CodeStep *step, Moment *moment, const double *registers)
{
    const Subject *subject = moment->subject;
    const double a = registers[step->operands[0]];
    switch (step->op) {
    case OP_CONSTANT:
        return step->value;
    case OP_BEATS:
        return rounded(step->value * (double)moment->beat);
    case OP_SECONDS:
        return rounded(step->value * (double)moment->second);
    case OP_FIELD:
        return subject->fields[step->number];
    case OP_TYPE_IS:
        return (subject->type & step->number) != 0;
    case OP_PORT_IS:
        return subject->port && strcmp(subject->port, step->data) == 0;
    case OP_BYTES_ARE:
        return subject->size == step->number &&
               memcmp(subject->bytes, step->data, step->number) == 0;
    case OP_KNOB:
        return moment->inputs[step->number];
    case OP_TIME:
        return (double)moment->time;
    case OP_STEP:
        return floor((double)(moment->time + EDGE_SLACK) / step->value);
    case OP_TURN:
        return (double)moment->turn;
    case OP_DICE:
        return dice(step->seed, moment);
    case OP_BYTE:
    case OP_TABLE:
    case OP_ITEM:
        return look_up(step, moment, registers);
    case OP_OUTLASTS:
        return outlasts(moment, a);
    default:
        return arithmetic(step->op, a, registers[step->operands[1]], registers[step->operands[2]]);
    }
}

void code_run(const Code *code, Moment *moment, Registers *registers)
{
    registers->of[NO_REGISTER] = 0;
    for (size_t i = 0; i < code->count; i++) {
        registers->of[i + 1] = run_step(&code->steps[i], moment, registers->of);
    }
}

void code_foresee(const Code *code, MessageTypes type, Registers *registers)
{
    const Subject subject = {.type = type};
    registers->of[NO_REGISTER] = 0;
    for (size_t i = 0; i < code->count; i++) {
        const Opcode op = code->steps[i].op;
        const bool known = op == OP_CONSTANT || op == OP_TYPE_IS || op == OP_NOT || op >= OP_ADD;
        registers->of[i + 1] =
            known ? run_step(&code->steps[i], &(Moment){.subject = &subject}, registers->of) : NAN;
    }
}

int64_t code_next_step(const Code *code, int64_t time)
{
    double next = INFINITY;
    for (size_t i = 0; code->moves & MOVES_WITH_TIME && i < code->count; i++) {
        const double size = code->steps[i].op == OP_STEP ? code->steps[i].value : 0;
        if (size > 0) {
            next = fmin(next, (floor((double)(time + EDGE_SLACK) / size) + 1) * size);
        }
    }
    return next >= 0x1p62 ? INT64_MAX : (int64_t)next > time ? (int64_t)next : time + 1;
}

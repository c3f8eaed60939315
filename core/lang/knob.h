// Values that move. Wherever an operand is one, the evaluator builds a formula in place of a
// result: see core/formula/formula.h. A function that fails has reported why.
#ifndef TUILE_CORE_LANG_KNOB_H
#define TUILE_CORE_LANG_KNOB_H

#include "core/formula/knob_values.h"
#include "core/lang/builtin.h"

extern const Kind kind_knob; // The `data` of such a value is a KnobValue.
extern const Type a_knob;    // As the `other` of a type: a knob that gives a value of that type.

// What some fields of a message give. They can only be compared, or read with `item`.
extern const Kind kind_message_type, kind_port, kind_bytes;

// A number or a duration, which may move. A duration keeps its unit.
extern const Type an_amount;

// The `e` of one rule or one `remember`.
typedef struct {
    const char *owner;  // For messages: "on".
    MessageTypes types; // That it may be of.
    bool has_length;
} Event;

// A source that stands alone as an argument fits itself to the parameter.
typedef enum {
    FITS_NOT,
    FITS_CONTROLLER, // With no start of its own, it starts at the parameter's default.
    FITS_SLIDER,     // Likewise.
    FITS_DICE,       // It gives each whole number as often as any other.
} Fit;

typedef struct {
    const Formula *formula;
    const Kind *kind;   // Of what it gives.
    const Event *event; // Whose fields it reads, or NULL.

    // For a source that stands alone: the values that were written in it, which a parameter checks.
    const Argument *ends;
    size_t end_count;
    Fit fit;
    const Formula *parts[3]; // Its position or its dice, its low end and its high end.
    KnobInput *slider;
} KnobValue;

static inline const KnobValue *knob_of(Value value)
{
    return value.data;
}

static inline const Kind *kind_given_by(Value value)
{
    return value.kind == &kind_knob ? knob_of(value)->kind : value.kind;
}

// It may stand for a duration.
static inline bool is_bare_zero(Value value)
{
    const Bounds *bounds = value.kind == &kind_knob ? &knob_of(value)->formula->bounds : NULL;
    return kind_given_by(value) == &kind_number &&
           (bounds ? bounds->low == 0 && bounds->high == 0 : value.number.num == 0);
}

// The formula for a knob, a number, a duration or a truth; NULL when memory runs out. What it reads
// is added to `*event`, which fails for the fields of two different messages.
bool knob_lift(Evaluator *evaluator, Place place, Value value, const Event **event,
               const Formula **formula);

// The kind that all these values give. NULL, after an error, unless that is a number, a duration
// or a truth.
const Kind *knob_common_kind(const Evaluator *evaluator, Place place, const char *who,
                             const Value *values, size_t count);

// Takes a NULL formula as lack of memory.
bool knob_make(Evaluator *evaluator, Place place, KnobValue knob, Value *value);

// `op` of as many operands as it has, as a knob that gives `kind`.
bool knob_apply(Evaluator *evaluator, Place place, Opcode op, const Value *operands,
                const Kind *kind, Value *value);

// Gives the item of a list, or the byte of a message, at an index. One of the two moves.
bool knob_item(Call *call, Value list, Value index);

// Adds a formula to code, or says which limit that is past.
bool knob_compile(const Call *call, Code *code, const Formula *formula, Register *result);

// For the stage that the call makes: see Stage.knob_start.
int64_t knob_start(const Call *call);

// The program's input with that identity: `input` itself if it has none yet. NULL after an error.
KnobInput *knob_declare(const Call *call, const KnobInput *input);
const Formula *knob_read(Arena *arena, const KnobInput *input, Bounds bounds);

// A formula that is known to stay within the hull of some others. NULL for NULL.
const Formula *knob_bounded(const Formula *formula, const Formula *const *ends, size_t count);

// builtins/knobs.c: the formula of a knob for a parameter with that default, which may be NaN.
const Formula *knob_fitted(Evaluator *evaluator, const KnobValue *knob, double fallback,
                           bool whole);

// builtins/sliders.c
bool run_slider(Call *call);
void slider_fit(const World *world, KnobInput *slider, double fallback, bool whole);

#endif

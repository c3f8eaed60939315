// What the parts of the evaluator share. A function that fails has reported why, or has set
// `needs_seconds`.
#ifndef TUILE_CORE_LANG_EVALUATOR_H
#define TUILE_CORE_LANG_EVALUATOR_H

#include "core/lang/knob.h"
#include "core/lang/plugin_builtins.h"
#include "core/lang/syntax.h"

// The arguments of one call of a function written in the language.
struct Frame {
    const Frame *outer;
    Value values[];
};

// The user's call that led into the library.
typedef struct {
    Place place;
    const char *name;
} LibraryCall;

struct Evaluator {
    Arena *arena;
    const World *world;
    const Report *report;
    Value *definitions;
    PluginBuiltins plugin_functions; // Empty until a name needs it.
    Reader *readers;
    MovingReader *moving_readers;
    size_t reader_count;
    KnobInput **knobs;
    size_t knob_count;
    uint64_t dice;        // Calls of `random` and `pick` so far.
    const Event *event;   // Of the rule that is being evaluated, or NULL.
    double portion_start; // Of the section or turn whose function is being evaluated, in the piece.
    bool asks_origins;
    bool names_beats;
    bool counts_bars;
    bool joins_inputs;
    bool needs_seconds;
    bool transforms_take_seconds;
    LibraryCall library_call;
    int depth;
    size_t steps;
    size_t questions;
    size_t uncounted; // Bytes of the arena that evaluation did not take.
};

// What a call hands over.
typedef struct {
    Place place;
    const Value *receiver; // The first argument, if it is already evaluated.
    const Node *nodes;     // The others...
    const Frame *frame;    // ...and where to evaluate them.
    const Value *second;   // After `receiver`, if it is already evaluated too.
} Invocation;

// evaluate.c
bool evaluate(Evaluator *evaluator, const Node *node, const Frame *frame, Value *value);
bool evaluate_duration(Evaluator *evaluator, Duration duration, Place place, Value *value);
Ratio unit_length(const World *world, Unit unit); // In the time base, at the opening tempo.
// For a duration that is taken in the time base, and not in its own unit. False if that must
// change.
bool settle_units(Evaluator *evaluator, unsigned units);
// As evaluate(), but a bare word is a string if `type` has choices. `type` may be NULL.
bool evaluate_as(Evaluator *evaluator, const Node *node, const Frame *frame, const Type *type,
                 Value *value);

// A function as it is, or the value of a constant such as `input`.
bool evaluate_builtin(Evaluator *evaluator, const Builtin *builtin, Place place, Value *value);

// apply.c
bool apply(Evaluator *evaluator, Value function, const Invocation *invocation, Value *result);

// operator.c
bool operate(Evaluator *evaluator, const Node *link, Value right, Value *left);
// For two amounts that are to be compared or added. False if the time base must change.
bool settle_mixed_units(Evaluator *evaluator, unsigned units);
bool negate(Evaluator *evaluator, Place place, Value *value);

// logic.c
bool compare(Evaluator *evaluator, const Node *link, Value right, Value *left);
bool evaluate_logic(Evaluator *evaluator, const Node *link, const Frame *frame, Value *left);
bool evaluate_not(Evaluator *evaluator, const Node *node, const Frame *frame, Value *value);
bool evaluate_if(Evaluator *evaluator, const Node *node, const Frame *frame, Value *value);
bool deny(Evaluator *evaluator, Place place, Value *value);

// check.c: makes an argument fit its parameter, or says why it does not.
bool check_argument(const Call *call, const Parameter *parameter, Argument *argument);
bool default_argument(const Call *call, const Parameter *parameter, Argument *argument);

// unknown.c
bool find_free(Evaluator *evaluator, const Node *name, Value *value);
// What a name means among plugins, or NULL. Within the library, only the bundled ones count.
bool find_plugin_builtin(Evaluator *evaluator, const Node *name, const Builtin **function);

// call.c
__attribute__((format(printf, 3, 4))) bool fail(const Evaluator *evaluator, Place place,
                                                const char *format, ...);
bool spend(Evaluator *evaluator, Place place, size_t steps); // Also checks the memory taken.
bool fail_overflow(const Evaluator *evaluator, Place place);
bool make_tile(const Evaluator *evaluator, Place place, const Tile *tile, Value *value);

// The input that a name in the program stands for.
const char *input_meant(Evaluator *evaluator, const char *name);

#endif

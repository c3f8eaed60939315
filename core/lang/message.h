// Within a rule: the message `e` with its fields, and the messages that are to replace it. A
// function that fails has reported why.
#ifndef TUILE_CORE_LANG_MESSAGE_H
#define TUILE_CORE_LANG_MESSAGE_H

#include "core/lang/knob.h"
#include "core/transform/rule.h"

extern const Kind kind_event;    // The `data` of such a value is an Event,
extern const Kind kind_messages; // and of this one a Messages.

extern const Type a_message_type; // One of the words, such as `note` or `stop`.
extern const Type some_patterns;  // Those words, and cues.

// 0 for a word that is none.
MessageTypes message_types_named(const char *word);

// For an argument of the type some_patterns.
bool patterns_at(const Call *call, size_t index, Patterns *patterns);

// Notes that something reads `other` as well as `*event`. Either may be NULL.
bool event_join(const Evaluator *evaluator, Place place, const Event **event, const Event *other);

// `value` is what the link's dot follows.
bool read_field(Evaluator *evaluator, const Node *link, Value *value);

// For `e.type == note`, `e.port == "keys"` and `e.bytes == "F0 01 F7"`.
bool is_named_by(Value field, Value name);
bool field_is(Evaluator *evaluator, Value field, Value name, Value *result);

// Reads bytes in hexadecimal, and adds them to the `*count` of `bytes`.
bool read_hex(const Evaluator *evaluator, Value string, uint8_t bytes[REPLY_BYTE_LIMIT],
              size_t *count);

// A Reply before it is compiled.
typedef struct {
    ReplyKind kind;
    const Formula *parts[PART_COUNT]; // Each may be NULL.
    const Formula *const *bytes;
    size_t size;
} Draft;

typedef struct {
    Draft *drafts;
    size_t count;
    const Event *event;
} Messages;

// Whether it can only be meant as messages: `e`, a message, or a list that begins with one.
bool is_messages(Value value);

// Adds the messages of a value to `all`, to be sent if `condition` holds or is NULL.
bool messages_add(Evaluator *evaluator, Place place, Value value, const Formula *condition,
                  Messages *all);
bool messages_make(Evaluator *evaluator, Messages all, Value *value);

// `parts` are a condition that moves, and its two branches.
bool messages_if(Evaluator *evaluator, Place place, const Value parts[3], Value *value);
bool messages_item(Call *call, Value list, Value index);

// builtins/messages.c: in a rule, `note` and `program` make messages.
const Builtin *builtin_in_rule(const Builtin *builtin);

#endif

// Rules: `where` and `on` as transforms. They are the host's own, and see more than a plugin does:
// the input that a message came from, and the system messages.
#ifndef TUILE_CORE_TRANSFORM_RULE_H
#define TUILE_CORE_TRANSFORM_RULE_H

#include "core/transform/control_map.h"

// In the time base: a note that is still held after so long is judged as if it ended then.
enum { RULE_WAIT_LIMIT = 4096 };

typedef enum {
    REPLY_ITSELF, // With those of its parts that are given.
    REPLY_NOTE,
    REPLY_CONTROL,
    REPLY_PROGRAM,
    REPLY_PRESSURE,
    REPLY_BEND,
    REPLY_SYSEX,
} ReplyKind;

typedef enum {
    PART_CONDITION, // It is sent only if this holds.
    PART_CHANNEL,
    PART_NUMBER, // Or the key.
    PART_VALUE,
    PART_VELOCITY,
    PART_LENGTH,
    PART_COUNT,
} ReplyPart;

enum { REPLY_LIMIT = 128, REPLY_BYTE_LIMIT = 1024 };

// One of the messages that a rule may send in place of its subject.
typedef struct {
    ReplyKind kind;
    Register parts[PART_COUNT]; // Each may be NO_REGISTER.
    const Register *bytes;      // Of a SysEx, between F0 and F7.
    size_t size;
} Reply;

// `where` is the rule that replies with the subject itself, on a condition.
struct Rule {
    Patterns what;
    const Reply *replies;
    size_t reply_count;
    size_t copies; // Replies of the kind REPLY_ITSELF.

    // How long it may have to wait for a note's length, at the opening tempo. In fine ticks, or
    // infinite.
    double waits;

    // The system messages that it never keeps, and those that it must see to know. Any other goes
    // round it, with no delay.
    MessageTypes drops;
    MessageTypes judges;

    bool spares_named; // It names a type that it would drop, but for a field which that lacks.
    bool skips_notes;  // Neither it nor its knobs look at one.
    bool asks_origin;  // It, or a knob that it reads, must know a message's port or track.
    const ControlMap *controls; // All that it does, or NULL.
};

extern const TuileTransform where_transform;
extern const TuileTransform on_transform;

// A map that keeps the notes for which its rule's one condition holds. That reads only the key,
// the velocity and the channel.
extern const TuileTransform where_map;
uint32_t where_map_kind(const Stage *stage);
bool where_map_keeps(const Stage *stage, uint8_t channel, uint8_t key, uint8_t velocity);

#endif

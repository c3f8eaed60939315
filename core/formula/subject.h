// A note or a message as a rule sees it: a type, and the fields that this type has.
#ifndef TUILE_CORE_FORMULA_SUBJECT_H
#define TUILE_CORE_FORMULA_SUBJECT_H

#include "midi/event.h"

typedef uint16_t MessageTypes;
enum {
    IS_NOTE = 1 << 0,
    IS_AFTERTOUCH = 1 << 1,
    IS_CONTROL = 1 << 2, // Any controller but a pedal.
    IS_PEDAL = 1 << 3,
    IS_PROGRAM = 1 << 4,
    IS_PRESSURE = 1 << 5,
    IS_BEND = 1 << 6,
    IS_SYSEX = 1 << 7,
    IS_CLOCK = 1 << 8,
    IS_START = 1 << 9,
    IS_CONTINUE = 1 << 10,
    IS_STOP = 1 << 11,
    IS_POSITION = 1 << 12,
    IS_SYSTEM = 1 << 13, // Time code, active sensing and the rest.

    MESSAGE_TYPE_COUNT = 14,
    FIRST_SYSTEM_TYPE = 8,
    ANY_CONTROL = IS_CONTROL | IS_PEDAL,
    ANY_OF_CHANNEL = IS_SYSEX - 1,
    ANY_MESSAGE = (1 << MESSAGE_TYPE_COUNT) - 1,
    ANY_SYSTEM = ANY_MESSAGE & ~(IS_CLOCK - 1), // What the renderer knows as TYPE_CLOCK.
};

typedef enum {
    FIELD_TYPE,
    FIELD_TIME,
    FIELD_PORT,
    FIELD_TRACK,
    FIELD_CHANNEL,
    FIELD_KEY,
    FIELD_VELOCITY,
    FIELD_LENGTH,
    FIELD_NUMBER,
    FIELD_VALUE,
    FIELD_PREVIOUS,
    FIELD_BYTES,
    FIELD_OLD, // No field of a message: the value so far, in `remember`.
    FIELD_COUNT,
} Field;

typedef uint16_t Fields;
#define FIELD_BIT(field) (1U << (field))

typedef struct {
    const char *name;
    MessageTypes types; // Those that have it.
    double low;
    double high;
} FieldInfo;

extern const FieldInfo field_infos[FIELD_COUNT];

// FIELD_COUNT for a name that is none.
Field field_named(const char *name);

// The types that have all these fields.
MessageTypes types_with(Fields fields);

// Times are in fine ticks. Channels and tracks count from 1, and a bend from -8192.
typedef struct {
    MessageTypes type;
    double fields[FIELD_COUNT]; // Those that its type lacks are unset.
    const char *port;           // The input that it came from, or NULL.
    const uint8_t *bytes;       // Of a SysEx, after the F0.
    uint32_t size;
} Subject;

// 0 for a meta event, or for a part of a SysEx. An off is of the type IS_NOTE.
MessageTypes message_type(const MidiEvent *event);

// [real-time] Sets the type, and the fields that the message itself holds.
void subject_read(Subject *subject, const MidiEvent *event);

enum { ANY_NUMBER = -1 };

// Which messages `on` or `remember` acts on.
typedef struct {
    MessageTypes types;
    int16_t number;    // A key, controller or program.
    uint16_t channels; // A bit for each.
    const char *port;  // NULL for any.
} Pattern;

typedef struct {
    const Pattern *items;
    size_t count;
    MessageTypes types; // Of them all.
} Patterns;

// [real-time] `type` is that of the event, and `port` its input or NULL.
bool patterns_match(const Patterns *patterns, MessageTypes type, const MidiEvent *event,
                    const char *port);

#endif

// The messages that a rule can send.
#include "core/lang/builtins/cues.h"
#include "core/lang/evaluator.h"
#include "core/lang/message.h"

#include <string.h>

// What the parameters of a function are in its message, from the first.
typedef struct {
    ReplyKind kind;
    ReplyPart parts[6]; // PART_CONDITION for one that is none.
} Form;

static bool give_draft(Call *call, Draft draft, const Event *event)
{
    Draft *copy = ARENA_NEW(call->arena, Draft, 1);
    if (copy) {
        *copy = draft;
    }
    return messages_make(call->evaluator, (Messages){copy, 1, event}, &call->result);
}

// Sets the parts for which the call has arguments.
static bool read_parts(Call *call, Draft *draft, const Event **event)
{
    const Form *form = call->builtin->data;
    for (size_t i = 0; call->builtin->parameters[i].name; i++) {
        const Argument *argument = &call->arguments[i];
        const Formula **part = &draft->parts[form->parts[i]];
        if (form->parts[i] == PART_CONDITION || !argument->value.kind) {
            continue;
        }
        if (!knob_lift(call->evaluator, argument->place, argument->value, event, part)) {
            return false;
        }
        if (argument->value.kind == &kind_knob) {
            *part = knob_fitted(call->evaluator, knob_of(argument->value), __builtin_nan(""),
                                form->parts[i] != PART_LENGTH);
        }
    }
    return true;
}

static bool run_message(Call *call)
{
    Draft draft = {.kind = ((const Form *)call->builtin->data)->kind};
    const Event *event = NULL;
    return read_parts(call, &draft, &event) && give_draft(call, draft, event);
}

static bool has_knob(const Call *call)
{
    bool found = false;
    for (size_t i = 0; call->builtin->parameters[i].name; i++) {
        found |= call->arguments[i].value.kind == &kind_knob;
    }
    return found;
}

// It is a cue as well as a message, as long as it is fixed.
static bool run_program(Call *call)
{
    return has_knob(call) ? run_message(call) : builtin_find("program")->run(call);
}

static bool run_control(Call *call)
{
    enum { NUMBER, VALUE, CHANNEL, PORT };
    if (call->arguments[NUMBER].value.kind == &kind_cue) {
        call->result = call->arguments[NUMBER].value;
        return !call->arguments[VALUE].given ||
               call_fail(call, call->arguments[NUMBER].place, "control needs a number, not a cue");
    }
    if (call->arguments[VALUE].given) {
        return call->arguments[PORT].given
                   ? call_fail(
                         call, call->arguments[PORT].place,
                         "a message goes where its tile does: use to(\"NAME\") after the rule")
                   : run_message(call);
    }
    Cue *cue = ARENA_NEW(call->arena, Cue, 1);
    if (!cue || has_knob(call)) {
        return cue ? call_fail(
                         call, call->place,
                         "control needs a value, or else a number and a channel that are fixed")
                   : call_no_memory(call);
    }
    *cue = (Cue){.channels = channels_at(call, CHANNEL),
                 .status = MIDI_CONTROL,
                 .number = (uint8_t)whole_at(call, NUMBER)};
    call->result = (Value){&kind_cue, .data = cue};
    return input_at(call, PORT, &cue->input);
}

typedef struct {
    const Formula **bytes;
    size_t count;
    const Event *event;
} SysexDraft;

static bool add_byte(const Call *call, Place place, const Formula *byte, SysexDraft *sysex)
{
    if (sysex->count == REPLY_BYTE_LIMIT) {
        return call_fail(call, place,
                         "a rule's SysEx is longer than the limit of %d bytes: use send_sysex",
                         REPLY_BYTE_LIMIT);
    }
    sysex->bytes = arena_grow(call->arena, sysex->bytes, sysex->count, sizeof(void *));
    if (!sysex->bytes || !byte) {
        return call_no_memory(call);
    }
    sysex->bytes[sysex->count++] = byte;
    return true;
}

// F0 and F7 may be written, or left out.
static bool add_written(const Call *call, size_t index, SysexDraft *sysex)
{
    const Argument *argument = &call->repeated[index];
    uint8_t bytes[REPLY_BYTE_LIMIT];
    size_t count = 0;
    bool done = read_hex(call->evaluator, argument->value, bytes, &count);
    for (size_t i = 0; done && i < count; i++) {
        const bool frames =
            bytes[i] == MIDI_SYSEX
                ? index == 0 && i == 0
                : bytes[i] == MIDI_ESCAPE && index + 1 == call->repeated_count && i + 1 == count;
        done = frames || (bytes[i] < 0x80
                              ? add_byte(call, argument->place,
                                         formula_constant(call->arena, bytes[i]), sysex)
                              : call_fail(call, argument->place,
                                          "a SysEx has only bytes up to 7F between its F0 and its "
                                          "F7, not %02X",
                                          bytes[i]));
    }
    return done;
}

static bool run_sysex(Call *call)
{
    SysexDraft sysex = {0};
    bool done = true;
    for (size_t i = 0; done && i < call->repeated_count; i++) {
        const Argument *argument = &call->repeated[i];
        const Formula *byte = NULL;
        done = argument->value.kind == &kind_string
                   ? add_written(call, i, &sysex)
                   : knob_lift(call->evaluator, argument->place, argument->value, &sysex.event,
                               &byte) &&
                         add_byte(call, argument->place, byte, &sysex);
    }
    return done && give_draft(call, (Draft){REPLY_SYSEX, .bytes = sysex.bytes, .size = sysex.count},
                              sysex.event);
}

static bool check_fields(const Call *call, const Event *event)
{
    static const Field fields[] = {FIELD_TYPE,    FIELD_KEY,   FIELD_VELOCITY,
                                   FIELD_CHANNEL, FIELD_VALUE, FIELD_NUMBER};
    for (size_t i = 1; i < sizeof fields / sizeof *fields; i++) {
        const MessageTypes types =
            field_infos[fields[i]].types | (fields[i] == FIELD_VALUE ? IS_PROGRAM : 0);
        if (call->arguments[i].given && !(types & event->types)) {
            return call_fail(call, call->arguments[i].place,
                             "this message has no %s: make another, as with note(pitch, d) or "
                             "control(n, value)",
                             field_infos[fields[i]].name);
        }
    }
    return true;
}

static bool run_with(Call *call)
{
    const Argument *given = &call->arguments[0];
    Messages all = {0};
    bool done = (given->value.kind != &kind_event || check_fields(call, given->value.data)) &&
                messages_add(call->evaluator, given->place, given->value, NULL, &all);
    for (size_t i = 0; done && i < all.count; i++) {
        done = read_parts(call, &all.drafts[i], &all.event);
    }
    return done && messages_make(call->evaluator, all, &call->result);
}

// What is fixed must be in range. What moves is held to it.
static const Type a_value = {&kind_number, .other = &a_knob};
static const Type a_level = {&kind_number, .low = {0, 1}, .high = {127, 1}, .other = &a_knob};
static const Type a_number = {&kind_number,  "a whole number", .whole = true,
                              .low = {0, 1}, .high = {127, 1}, .other = &a_knob};
// So that a function which calls control(n) takes both 7 and control(7).
static const Type a_knob_or_cue = {&kind_cue, .other = &a_knob};
static const Type a_control = {&kind_number,  "a controller",   .whole = true,
                               .low = {0, 1}, .high = {127, 1}, .other = &a_knob_or_cue};
static const Type a_key = {&kind_number,  "a pitch",        .whole = true,
                           .low = {0, 1}, .high = {127, 1}, .other = &a_knob};
static const Type some_channel = {
    &kind_number,    "a channel", .whole = true, .low = {1, 1}, .high = {MIDI_CHANNELS, 1},
    .other = &a_knob};
static const Type a_note_length = {&kind_duration, .keeps_unit = true, .sign = SIGN_NOT_NEGATIVE,
                                   .other = &a_knob};
static const Type some_bytes = {&kind_string, "bytes in quotes, or a number", .other = &a_level};
static const Type a_new_message = {.kind = &kind_messages};
static const Type a_message = {&kind_event, "the message of a rule", .other = &a_new_message};

#define CHANNEL MAY("channel", some_channel, NO_DEFAULT)
#define PORT MAY("port", a_string, NO_DEFAULT)
#define FORM(kind, ...)                                                                            \
    &(const Form)                                                                                  \
    {                                                                                              \
        kind,                                                                                      \
        {                                                                                          \
            __VA_ARGS__                                                                            \
        }                                                                                          \
    }

static const Builtin builtins[] = {
    {"control", run_control,
     PARAMETERS(NEEDS("number", a_control), MAY("value", a_value, NO_DEFAULT), CHANNEL, PORT),
     "A controller's message. With no value, it says what to act on.",
     "input.on(control(1), e => control(74, 127 - e.value))",
     FORM(REPLY_CONTROL, PART_NUMBER, PART_VALUE, PART_CHANNEL)},
    {"bend", run_message, PARAMETERS(NEEDS("value", a_value), CHANNEL),
     "A pitch bend, from -8192 to 8191.", "input.on(pressure, e => bend(32 * e.value))",
     FORM(REPLY_BEND, PART_VALUE, PART_CHANNEL)},
    {"pressure", run_message, PARAMETERS(NEEDS("value", a_value), CHANNEL), "Channel pressure.",
     "input.on(control(2), e => pressure(e.value))",
     FORM(REPLY_PRESSURE, PART_VALUE, PART_CHANNEL)},
    BUILTIN("sysex", run_sysex, PARAMETERS(MANY("bytes", some_bytes)),
            "A SysEx, of strings in hexadecimal and of numbers.",
            "input.on(control(74), e => sysex(\"F0 42 30 03 41 15\", floor(e.value / 2), \"F7\"))"),
    {"with", run_with,
     PARAMETERS(NEEDS("e", a_message), MAY("key", a_key, NO_DEFAULT),
                MAY("velocity", a_value, NO_DEFAULT), CHANNEL, MAY("value", a_value, NO_DEFAULT),
                MAY("number", a_number, NO_DEFAULT)),
     "The note or message with those fields changed.",
     "input.on(note, e => [e, e.with(key: e.key + 12, velocity: e.velocity / 2)])",
     FORM(REPLY_ITSELF, PART_CONDITION, PART_NUMBER, PART_VELOCITY, PART_CHANNEL, PART_VALUE,
          PART_NUMBER)},
    {0},
};

const Topic messages_topic = {"Messages", .builtins = builtins};

static const Builtin in_rules[] = {
    {"note", run_message,
     PARAMETERS(NEEDS("pitch", a_key), NEEDS("d", a_note_length), MAY("velocity", a_value, "100"),
                CHANNEL),
     .data = FORM(REPLY_NOTE, PART_NUMBER, PART_LENGTH, PART_VELOCITY, PART_CHANNEL)},
    {"program", run_program, PARAMETERS(NEEDS("number", a_number), PORT, CHANNEL),
     .data = FORM(REPLY_PROGRAM, PART_NUMBER, PART_CONDITION, PART_CHANNEL)},
};

const Builtin *builtin_in_rule(const Builtin *builtin)
{
    for (size_t i = 0; i < sizeof in_rules / sizeof *in_rules; i++) {
        if (strcmp(builtin->name, in_rules[i].name) == 0) {
            return &in_rules[i];
        }
    }
    return builtin;
}

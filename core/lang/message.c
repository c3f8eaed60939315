#include "core/lang/message.h"

#include "core/lang/advice.h"
#include "core/lang/builtins/cues.h"
#include "core/lang/evaluator.h"
#include "core/lang/words.h"

#include <math.h>
#include <string.h>

const Kind kind_event = {"a message"};
const Kind kind_messages = {"a message"};

#define TYPE_WORDS(ROW)                                                                            \
    ROW("note", IS_NOTE)                                                                           \
    ROW("aftertouch", IS_AFTERTOUCH)                                                               \
    ROW("control", ANY_CONTROL)                                                                    \
    ROW("cc", ANY_CONTROL)                                                                         \
    ROW("pedal", IS_PEDAL)                                                                         \
    ROW("program", IS_PROGRAM)                                                                     \
    ROW("pressure", IS_PRESSURE)                                                                   \
    ROW("bend", IS_BEND)                                                                           \
    ROW("sysex", IS_SYSEX)                                                                         \
    ROW("clock", IS_CLOCK)                                                                         \
    ROW("start", IS_START)                                                                         \
    ROW("continue", IS_CONTINUE)                                                                   \
    ROW("stop", IS_STOP)                                                                           \
    ROW("position", IS_POSITION)                                                                   \
    ROW("system", IS_SYSTEM)
#define WORD_OF(word, types) word,
#define TYPES_OF(word, types) types,

static const char *const type_words[] = {TYPE_WORDS(WORD_OF) NULL};
static const MessageTypes type_bits[] = {TYPE_WORDS(TYPES_OF)};

const Type a_message_type = {&kind_string, "a type of message, control(n), key(p) or program(n)",
                             "write one as note or control(74)", .choices = type_words,
                             .other = &a_cue};
const Type some_patterns = {&kind_list, .items = &a_message_type};

MessageTypes message_types_named(const char *word)
{
    for (size_t i = 0; type_words[i]; i++) {
        if (strcmp(type_words[i], word) == 0) {
            return type_bits[i];
        }
    }
    return 0;
}

bool patterns_at(const Call *call, size_t index, Patterns *patterns)
{
    const Argument *what = &call->arguments[index];
    Pattern *items = ARENA_NEW(call->arena, Pattern, what->value.list.count + 1);
    *patterns = (Patterns){items, what->value.list.count, 0};
    for (size_t i = 0; items && i < patterns->count; i++) {
        const Value *item = &what->value.list.items[i];
        const Cue *cue = item->kind == &kind_cue ? item->data : NULL;
        if (cue && cue->gesture != GESTURE_PRESS) {
            return call_fail(call, what->place,
                             "%s acts on messages, and this is a moment of one: use when, or count",
                             call->builtin->name);
        }
        items[i] =
            cue ? (Pattern){message_type(&(MidiEvent){.status = cue->status, .data1 = cue->number}),
                            cue->number, cue->channels, cue->input}
                : (Pattern){message_types_named(item->string.chars), ANY_NUMBER, UINT16_MAX, NULL};
        patterns->types |= items[i].types;
    }
    return !items ? call_no_memory(call)
                  : patterns->count > 0 ||
                        call_fail(call, what->place, "%s needs something to act on, such as note",
                                  call->builtin->name);
}

bool event_join(const Evaluator *evaluator, Place place, const Event **event, const Event *other)
{
    if (*event && other && *event != other) {
        return fail(evaluator, place,
                    "this reads the message of %s and that of %s: each function can read only its "
                    "own",
                    (*event)->owner, other->owner);
    }
    *event = other ? other : *event;
    return true;
}

// ---- Fields ----

static bool fail_field(const Evaluator *evaluator, const Node *link, MessageTypes types)
{
    char known[128] = "";
    Guess guess = {.written = link->name};
    for (Field field = 0; field < FIELD_OLD; field++) {
        const char *name = field_infos[field].name;
        if (field_infos[field].types & types) {
            append(known, sizeof known, "%s%s", *known ? ", " : "", name);
            guess_offer(&guess, name, strlen(name));
        }
    }
    const char *meant = advice_on_field(link->name) ? advice_on_field(link->name) : guess.best;
    return meant && field_infos[field_named(meant)].types & types
               ? fail(evaluator, link->place, "this message has no field %s: did you mean %s?",
                      link->name, meant)
               : fail(evaluator, link->place, "this message has no field %s: it has %s", link->name,
                      known);
}

bool read_field(Evaluator *evaluator, const Node *link, Value *value)
{
    static const Kind *const kinds[FIELD_COUNT] = {[FIELD_TYPE] = &kind_message_type,
                                                   [FIELD_TIME] = &kind_duration,
                                                   [FIELD_PORT] = &kind_port,
                                                   [FIELD_LENGTH] = &kind_duration,
                                                   [FIELD_BYTES] = &kind_bytes};
    if (value->kind != &kind_event) {
        return value->kind == &kind_tile || field_named(link->name) == FIELD_COUNT
                   ? fail(evaluator, link->place, "a call needs brackets: write %s()", link->name)
                   : fail(evaluator, link->place,
                          "%s has no field %s: only the message that a rule is given has fields",
                          value->kind == &kind_messages ? "a new message" : value->kind->name,
                          link->name);
    }
    const Event *event = value->data;
    // A program has only a number, but where nothing else can be meant, that is its value too.
    Field field = field_named(link->name);
    field = event->types == IS_PROGRAM && field == FIELD_VALUE ? FIELD_NUMBER : field;
    if (field == FIELD_COUNT || !(field_infos[field].types & event->types)) {
        return fail_field(evaluator, link, event->types);
    }
    if (field == FIELD_LENGTH && !event->has_length) {
        return fail(evaluator, link->place,
                    "%s hears a note as it begins, before it has a length: use short or long",
                    event->owner);
    }
    const KnobValue knob = {formula_field(evaluator->arena, field),
                            kinds[field] ? kinds[field] : &kind_number, .event = event};
    return knob_make(evaluator, link->place, knob, value);
}

bool is_named_by(Value field, Value name)
{
    const Kind *kind = kind_given_by(field);
    return name.kind == &kind_string &&
           (kind == &kind_message_type || kind == &kind_port || kind == &kind_bytes);
}

static int hex_digit(char character)
{
    const char *digits = "0123456789abcdef";
    const char *found = character >= '0' ? strchr(digits, character | 0x20) : NULL;
    return found ? (int)(found - digits) : -1;
}

bool read_hex(const Evaluator *evaluator, Value string, uint8_t bytes[REPLY_BYTE_LIMIT],
              size_t *count)
{
    const char *chars = string.string.chars;
    for (const char *at = chars; *(at += strspn(at, " \t\r\n,")); at += 2) {
        const Place place = {string.string.place.text,
                             string.string.place.offset + (size_t)(at - chars)};
        at += at[0] == '0' && (at[1] | 0x20) == 'x' ? 2 : 0;
        if (hex_digit(at[0]) < 0 || hex_digit(at[1]) < 0) {
            return fail(evaluator, place, "this is no byte: write two hexadecimal digits, as 7F");
        }
        if (*count == REPLY_BYTE_LIMIT) {
            return fail(evaluator, place,
                        "a rule's SysEx is longer than the limit of %d bytes: use send_sysex",
                        REPLY_BYTE_LIMIT);
        }
        bytes[(*count)++] = (uint8_t)(16 * hex_digit(at[0]) + hex_digit(at[1]));
    }
    return true;
}

static bool fail_type(const Evaluator *evaluator, Value name)
{
    char all[256] = "";
    for (const char *const *word = type_words; *word; word++) {
        append(all, sizeof all, "%s%s", word == type_words ? "" : word[1] ? ", " : " or ", *word);
    }
    return fail(evaluator, name.string.place, "there is no type of message %.80s: choose %s",
                name.string.chars, all);
}

// What follows the F0, with the closing F7, whether or not those two are written.
static bool read_sysex(Evaluator *evaluator, Value string, Formula *formula)
{
    uint8_t *bytes = arena_array(evaluator->arena, REPLY_BYTE_LIMIT + 1, 1);
    size_t count = 0;
    if (!bytes || !read_hex(evaluator, string, bytes, &count)) {
        return bytes ? false : report_no_memory(evaluator->report);
    }
    if (count == 0 || bytes[count - 1] != MIDI_ESCAPE) {
        bytes[count++] = MIDI_ESCAPE;
    }
    formula->data = bytes + (*bytes == MIDI_SYSEX);
    formula->count = count - (*bytes == MIDI_SYSEX);
    return true;
}

bool field_is(Evaluator *evaluator, Value field, Value name, Value *result)
{
    const Kind *kind = kind_given_by(field);
    Formula formula = {kind == &kind_port    ? OP_PORT_IS
                       : kind == &kind_bytes ? OP_BYTES_ARE
                                             : OP_TYPE_IS,
                       .bounds = {0, 1}, .identity = identity_add_text(0, name.string.chars)};
    if (kind == &kind_port) {
        formula.data = input_meant(evaluator, name.string.chars);
        if (!*name.string.chars) {
            return fail(evaluator, name.string.place, "a port's name cannot be empty");
        }
    } else if (kind == &kind_bytes) {
        if (!read_sysex(evaluator, name, &formula)) {
            return false;
        }
    } else if (!(formula.number = message_types_named(name.string.chars))) {
        return fail_type(evaluator, name);
    }
    const KnobValue knob = {formula_new(evaluator->arena, formula), &kind_truth,
                            .event = knob_of(field)->event};
    return knob_make(evaluator, name.string.place, knob, result);
}

// ---- Messages ----

static bool is_program(Value value)
{
    const Cue *cue = value.kind == &kind_cue ? value.data : NULL;
    return cue && cue->status == MIDI_PROGRAM && cue->gesture == GESTURE_PRESS && !cue->input;
}

bool is_messages(Value value)
{
    while (value.kind == &kind_list && value.list.count > 0) {
        value = value.list.items[0];
    }
    return value.kind == &kind_list || value.kind == &kind_event || value.kind == &kind_messages ||
           is_program(value);
}

static bool add_draft(Evaluator *evaluator, Place place, Draft draft, const Formula *condition,
                      Messages *all)
{
    const Formula *own = draft.parts[PART_CONDITION];
    if (all->count == REPLY_LIMIT) {
        return fail(evaluator, place,
                    "a rule may choose among %d messages at most: work out their numbers instead",
                    REPLY_LIMIT);
    }
    draft.parts[PART_CONDITION] = !own ? condition
                                  : !condition
                                      ? own
                                      : formula_of_two(evaluator->arena, OP_AND, condition, own);
    all->drafts = arena_grow(evaluator->arena, all->drafts, all->count, sizeof draft);
    if (!all->drafts || evaluator->arena->failures > 0) {
        return report_no_memory(evaluator->report);
    }
    all->drafts[all->count++] = draft;
    return true;
}

// A note or a chord that was written outside the rule.
static bool add_phrase(Evaluator *evaluator, Place place, const Phrase *phrase,
                       const Formula *condition, Messages *all)
{
    Arena *arena = evaluator->arena;
    bool done = true;
    for (const PhraseNote *note = phrase->notes; done && note < phrase->notes + phrase->count;
         note++) {
        const double length = ratio_double(phrase->step) * (double)note->end * FINE_TICKS;
        Draft draft = {REPLY_NOTE,
                       .parts = {[PART_NUMBER] = formula_constant(arena, note->pitch),
                                 [PART_VELOCITY] = formula_constant(arena, note->velocity),
                                 [PART_LENGTH] = formula_constant(arena, round(length))}};
        draft.parts[PART_CHANNEL] =
            note->channel ? formula_constant(arena, note->channel + 1) : NULL;
        done = add_draft(evaluator, place, draft, condition, all);
    }
    return done;
}

static bool is_one_stroke(Value value)
{
    const Phrase *phrase =
        value.kind == &kind_tile && value.tile->kind == TILE_PHRASE ? &value.tile->phrase : NULL;
    return phrase && (phrase->count == 0 || phrase->notes[phrase->count - 1].start == 0);
}

static bool add_program(Evaluator *evaluator, Place place, const Cue *cue, const Formula *condition,
                        Messages *all)
{
    Draft draft = {REPLY_PROGRAM,
                   .parts = {[PART_NUMBER] = formula_constant(evaluator->arena, cue->number)}};
    if (cue->channels != UINT16_MAX) {
        draft.parts[PART_CHANNEL] =
            formula_constant(evaluator->arena, __builtin_ctz(cue->channels) + 1);
    }
    return add_draft(evaluator, place, draft, condition, all);
}

static bool fail_no_message(const Evaluator *evaluator, Place place, Value value)
{
    return fail(evaluator, place, "a rule gives messages, not %s: %s", kind_given_by(value)->name,
                value.kind == &kind_tile              ? "to start a phrase, use when"
                : value.kind == &kind_cue             ? "write control(n, value), or note(pitch, d)"
                : kind_given_by(value) == &kind_truth ? "to keep or drop on a condition, use where"
                : kind_given_by(value) == &kind_number
                    ? "write e.with(key: n), or e.with(value: n)"
                    : "write e, e.with(key: c4), control(7, 100), a list of them, or []");
}

static bool add_value(Evaluator *evaluator, Place place, Value value, const Formula *condition,
                      Messages *all, int depth)
{
    bool done = spend(evaluator, place, 1);
    if (value.kind == &kind_list && depth > 0) {
        for (size_t i = 0; done && i < value.list.count; i++) {
            done = add_value(evaluator, place, value.list.items[i], condition, all, depth - 1);
        }
        return done;
    }
    if (value.kind == &kind_messages) {
        const Messages *some = value.data;
        for (size_t i = 0; done && i < some->count; i++) {
            done = add_draft(evaluator, place, some->drafts[i], condition, all);
        }
        return done && event_join(evaluator, place, &all->event, some->event);
    }
    if (value.kind == &kind_event) {
        return done && event_join(evaluator, place, &all->event, value.data) &&
               add_draft(evaluator, place, (Draft){.kind = REPLY_ITSELF}, condition, all);
    }
    return done && (is_program(value) ? add_program(evaluator, place, value.data, condition, all)
                    : is_one_stroke(value)
                        ? add_phrase(evaluator, place, &value.tile->phrase, condition, all)
                        : fail_no_message(evaluator, place, value));
}

bool messages_add(Evaluator *evaluator, Place place, Value value, const Formula *condition,
                  Messages *all)
{
    enum { LISTS_WITHIN_LISTS = 16 };
    return add_value(evaluator, place, value, condition, all, LISTS_WITHIN_LISTS);
}

bool messages_make(Evaluator *evaluator, Messages all, Value *value)
{
    Messages *copy = ARENA_NEW(evaluator->arena, Messages, 1);
    if (!copy || evaluator->arena->failures > 0) {
        return report_no_memory(evaluator->report);
    }
    *copy = all;
    *value = (Value){&kind_messages, .data = copy};
    return true;
}

bool messages_if(Evaluator *evaluator, Place place, const Value parts[3], Value *value)
{
    const Formula *condition = knob_of(parts[0])->formula;
    const Formula *otherwise = formula_of_one(evaluator->arena, OP_NOT, condition);
    Messages all = {.event = knob_of(parts[0])->event};
    return messages_add(evaluator, place, parts[1], condition, &all) &&
           messages_add(evaluator, place, parts[2], otherwise, &all) &&
           messages_make(evaluator, all, value);
}

bool messages_item(Call *call, Value list, Value index)
{
    Arena *arena = call->arena;
    const Formula *place =
        formula_of_two(arena, OP_MOD, formula_of_one(arena, OP_FLOOR, knob_of(index)->formula),
                       formula_constant(arena, (double)list.list.count));
    Messages all = {.event = knob_of(index)->event};
    bool done = true;
    for (size_t i = 0; done && i < list.list.count; i++) {
        const Formula *chosen =
            formula_of_two(arena, OP_EQUAL, place, formula_constant(arena, (double)i));
        done = messages_add(call->evaluator, call->arguments[0].place, list.list.items[i], chosen,
                            &all);
    }
    return done && messages_make(call->evaluator, all, &call->result);
}

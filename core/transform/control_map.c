#include "core/transform/control_map.h"

#include "core/transform/reply.h"
#include "midi/setting.h"

// It sets one value, and nothing else depends on it: no pedal, bank, parameter or fine half.
static bool is_plain(int number)
{
    return number > CC_BANK && number != CC_PORTAMENTO_KEY && !midi_is_pedal((uint8_t)number) &&
           message_setting(word_of(MIDI_CONTROL, (uint8_t)number, 0)) == number;
}

static bool may_be_map(const Rule *rule, const Code *code)
{
    bool plain =
        !code->moves && !(code->fields & ~(FIELD_BIT(FIELD_NUMBER) | FIELD_BIT(FIELD_VALUE)));
    for (const Pattern *each = rule->what.items; each < rule->what.items + rule->what.count;
         each++) {
        plain &= each->types == IS_CONTROL && is_plain(each->number) &&
                 each->channels == UINT16_MAX && !each->port;
    }
    for (const Reply *reply = rule->replies; reply < rule->replies + rule->reply_count; reply++) {
        plain &= (reply->kind == REPLY_ITSELF || reply->kind == REPLY_CONTROL) &&
                 !reply->parts[PART_CHANNEL];
    }
    return plain;
}

// False unless the rule gives one plain controller for it, or nothing.
static bool ask(const Rule *rule, const Code *code, ControlMove *move)
{
    Subject subject;
    Registers registers;
    subject_read(&subject, &(MidiEvent){.word = word_of(MIDI_CONTROL, move->number, move->value)});
    code_run(code, &(Moment){.subject = &subject}, &registers);
    const TuileEvent given = {.type = TUILE_CONTROL, .data1 = move->number, .data2 = move->value};
    bool plain = replies_are_known(rule, &registers);
    move->number = CONTROL_DROPPED;
    for (const Reply *reply = rule->replies; plain && reply < rule->replies + rule->reply_count;
         reply++) {
        if (reply_is_sent(reply, &registers)) {
            TuileEvent event = given;
            reply_fill(&event, reply, &registers);
            plain = move->number == CONTROL_DROPPED && is_plain(event.data1);
            *move = (ControlMove){event.data1, event.data2};
        }
    }
    return plain;
}

bool control_map_find(Arena *arena, Rule *rule, const Code *code)
{
    if (!may_be_map(rule, code)) {
        return true;
    }
    ControlMap *map = ARENA_NEW(arena, ControlMap, 1);
    bool plain = true;
    for (size_t i = 0; map && plain && i < rule->what.count; i++) {
        const uint8_t number = (uint8_t)rule->what.items[i].number;
        ControlMove *moves = map->of[number] ? NULL : ARENA_NEW(arena, ControlMove, MIDI_KEYS);
        for (uint8_t value = 0; moves && plain && value < MIDI_KEYS; value++) {
            moves[value] = (ControlMove){number, value};
            plain = ask(rule, code, &moves[value]);
        }
        map->of[number] = moves ? moves : map->of[number];
    }
    rule->controls = plain ? map : NULL;
    return arena->failures == 0;
}

const ControlMap *control_map_then(Arena *arena, const ControlMap *first, const ControlMap *second)
{
    ControlMap *both = second ? ARENA_NEW(arena, ControlMap, 1) : NULL;
    if (!both) {
        return second ? NULL : first;
    }
    *both = *second;
    for (size_t number = 0; number < MIDI_KEYS; number++) {
        if (!first->of[number]) {
            continue;
        }
        ControlMove *moves = ARENA_NEW(arena, ControlMove, MIDI_KEYS);
        if (!moves) {
            return NULL;
        }
        for (size_t value = 0; value < MIDI_KEYS; value++) {
            moves[value] = control_map_apply(second, first->of[number][value]);
        }
        both->of[number] = moves;
    }
    return both;
}

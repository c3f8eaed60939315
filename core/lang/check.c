// Checks arguments against the types of their parameters, with a message for each kind of mismatch.
#include "core/lang/advice.h"
#include "core/lang/builtins/sound.h"
#include "core/lang/evaluator.h"
#include "core/lang/lexer.h"
#include "core/lang/words.h"

#include <string.h>

enum { PHRASE_SIZE = 400 };

typedef struct {
    const Call *call;
    const Parameter *parameter;
    Place place;
} Check;

// "delay needs a duration", then `rest`. A parameter is named where its name says something.
static bool needs(const Check *check, const Type *type, const char *bounds, const char *rest)
{
    const char *what = type->what ? type->what : type->kind->name;
    const char *name = check->parameter->name;
    const bool says_more = strlen(name) > 1 && !strstr(what, name);
    return call_fail(check->call, check->place, "%s needs %s%s%s%s%s", check->call->builtin->name,
                     what, bounds, says_more ? " for " : "", says_more ? name : "", rest);
}

static bool wrong_kind(const Check *check, const Type *type, Value value)
{
    char rest[PHRASE_SIZE] = "";
    advise_on_kind(check->call->builtin->name, check->parameter->name, type, value, rest,
                   sizeof rest);
    return needs(check, type, "", rest);
}

static bool check_amount(const Check *check, const Type *type, Ratio amount)
{
    static const char *const signs[] = {"", " above 0", " of 0 or more", " other than 0"};
    const bool fits_sign[] = {true, amount.num > 0, amount.num >= 0, amount.num != 0};
    const bool has_range = ratio_is_finite(type->low);
    const bool in_range = !has_range || (ratio_compare(amount, type->low) >= 0 &&
                                         ratio_compare(amount, type->high) <= 0);
    const Value *x = &check->call->arguments[0].value;
    const bool fine =
        type->fine_on_sound && x->kind == &kind_tile && x->tile->medium == MEDIUM_SOUND;
    if (in_range && fits_sign[type->sign] && (!type->whole || fine || amount.den == 1)) {
        return true;
    }
    char bounds[PHRASE_SIZE] = "";
    char rest[PHRASE_SIZE] = "";
    char text[2][RATIO_TEXT_SIZE];
    append(bounds, sizeof bounds, "%s", signs[type->sign]);
    if (!in_range) {
        append(bounds, sizeof bounds, " from %s to %s", ratio_format(type->low, text[0]),
               ratio_format(type->high, text[1]));
    }
    append(rest, sizeof rest, ", not %s", ratio_format(amount, text[0]));
    if (type->kind == &kind_duration && amount.num != 0) {
        append(rest, sizeof rest, check->call->world->base == BASE_SECONDS ? " s" : " beats");
    }
    const char *advice = advice_on_amount(check->call->builtin->name, amount);
    if (advice) {
        append(rest, sizeof rest, ": %s", advice);
    } else if (in_range && fits_sign[type->sign]) {
        append(rest, sizeof rest, ": round it");
    } else if (type->mend) {
        append(rest, sizeof rest, ": %s", type->mend);
    }
    return needs(check, type, bounds, rest);
}

static bool check_choice(const Check *check, const Type *type, const char *word)
{
    char all[PHRASE_SIZE] = "";
    Guess guess = {.written = word};
    for (const char *const *choice = type->choices; *choice; choice++) {
        if (strcmp(*choice, word) == 0) {
            return true;
        }
    }
    for (const char *const *choice = type->choices; *choice; choice++) {
        guess_offer(&guess, *choice, strlen(*choice));
        append(all, sizeof all, "%s%s", !*all ? "" : choice[1] ? ", " : " or ", *choice);
    }
    return call_fail(check->call, check->place, "%s has no %s %.80s: %s %s%s",
                     check->call->builtin->name, check->parameter->name, word,
                     guess.best ? "did you mean" : "choose", guess.best ? guess.best : all,
                     guess.best ? "?" : "");
}

static bool check_value(const Check *check, const Type *type, Value *value);

static bool check_list(const Check *check, const Type *type, Value *value)
{
    const bool is_list = value->kind == &kind_list;
    const size_t count = is_list ? value->list.count : 1;
    Value *items = ARENA_NEW(check->call->arena, Value, count);
    if (!items) {
        return call_no_memory(check->call);
    }
    for (size_t i = 0; i < count; i++) {
        items[i] = is_list ? value->list.items[i] : *value;
        if (!check_value(check, type->items, &items[i])) {
            return false;
        }
    }
    *value = (Value){&kind_list, .list = {items, count}};
    return spend(check->call->evaluator, check->place, count);
}

// For a parameter that takes a knob. It must give what the parameter would take.
static bool check_knob(const Check *check, const Type *type, Value value)
{
    for (const Type *each = type; each; each = each->other) {
        if (each->kind == kind_given_by(value) ||
            (each->kind == &kind_duration && is_bare_zero(value))) {
            return true;
        }
    }
    char rest[PHRASE_SIZE] = "";
    append(rest, sizeof rest, ", and this gives %s: %s", kind_given_by(value)->name,
           kind_given_by(value) == &kind_truth      ? "write if c then a else b"
           : kind_given_by(value) == &kind_duration ? "leave out the unit, or divide by 1beat"
           : type->kind == &kind_duration           ? "give it a unit, or multiply by 1beat"
                                                    : "compare it with ==");
    return needs(check, type, "", rest);
}

static bool check_value(const Check *check, const Type *type, Value *value)
{
    const Type *const first = type;
    for (const Type *other = type->other; other; other = other->other) {
        type = other->kind == value->kind ? other : type;
    }
    if (!type->kind) {
        return true;
    }
    if (type == &a_knob && value->kind == &kind_knob) {
        return check_knob(check, first, *value);
    }
    if (type->items) {
        return check_list(check, type, value);
    }
    if (type->kind == &kind_duration && value->kind == &kind_number && value->number.num == 0) {
        value->kind = &kind_duration;
    }
    if (value->kind != type->kind) {
        return wrong_kind(check, type, *value);
    }
    if (type->kind == &kind_duration && !type->keeps_unit &&
        !settle_units(check->call->evaluator,
                      type->counts_bars && call_whole_bars(check->call, *value) ? 0
                                                                                : value->units)) {
        return false;
    }
    if (type->kind == &kind_duration && value->units & IN_BARS) {
        check->call->evaluator->counts_bars |= !type->follows_metre || value->units != IN_BARS;
    }
    if (type->kind == &kind_number || type->kind == &kind_duration) {
        return check_amount(check, type, value->number);
    }
    if (type->medium && !check_medium(check->call, value->tile, type->medium, check->place)) {
        return false;
    }
    if (type->has_post && ratio_is_endless(value->tile->dur)) {
        return call_fail(check->call, check->place,
                         "%s needs the Post of a tile that is endless: shorten it with take, as "
                         "in .take(4 bars)",
                         check->call->builtin->name);
    }
    return !type->choices || check_choice(check, type, value->string.chars);
}

bool check_argument(const Call *call, const Parameter *parameter, Argument *argument)
{
    const Check check = {call, parameter, argument->place};
    return check_value(&check, parameter->type, &argument->value);
}

static bool read_literal(const Call *call, Lexer *lexer, Token token, Value *value)
{
    if (token.kind == '-') {
        token = lexer_next(lexer);
        token.value.amount = ratio_neg(token.value.amount);
    }
    if (token.kind == TOKEN_DURATION) {
        return evaluate_duration(call->evaluator, token.value, call->place, value);
    }
    *value = (Value){&kind_number, .number = token.value.amount};
    if (token.kind == TOKEN_NUMBER) {
        return true;
    }
    const char *word = arena_string(call->arena, token.chars, token.size);
    if (!word) {
        return call_no_memory(call);
    }
    const bool truth = strcmp(word, "true") == 0;
    *value = truth || strcmp(word, "false") == 0
                 ? (Value){&kind_truth, .truth = truth}
                 : (Value){&kind_string, .string = {word, call->place}};
    return true;
}

// A default is read as a list of literals, whose brackets and commas are only for show.
bool default_argument(const Call *call, const Parameter *parameter, Argument *argument)
{
    const Text text = {"", parameter->fallback, strlen(parameter->fallback)};
    Lexer lexer = {&text, 0};
    Value *items = NULL;
    size_t count = 0;
    argument->place = call->place;
    if (plugin_builtin_transform(call->builtin)) {
        return true;
    }
    for (Token token; (token = lexer_next(&lexer)).kind != TOKEN_END;) {
        if (token.kind == '[' || token.kind == ',' || token.kind == ']') {
            continue;
        }
        if (!(items = arena_grow(call->arena, items, count, sizeof *items))) {
            return call_no_memory(call);
        }
        if (!read_literal(call, &lexer, token, &items[count++])) {
            return false;
        }
    }
    argument->value = count == 1 ? items[0] : (Value){&kind_list, .list = {items, count}};
    if (text.size == 0) {
        argument->value.kind = NULL;
    }
    return text.size == 0 || check_argument(call, parameter, argument);
}

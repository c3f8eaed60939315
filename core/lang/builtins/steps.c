#include "core/lang/builtins/steps.h"

#include "core/lang/lexer.h"
#include "core/lang/limits.h"

#include <string.h>

typedef struct {
    const Call *call;
    Grid *grid;
    const Notation *notation;
    const char *chars;
    const char *end;
    Place place; // Of the first character.
    size_t held; // The notes from this one on are those that a tie would lengthen.
    int depth;   // Of round brackets.
} Tune;

// One step as it is written.
typedef struct {
    const char *start;
    const char *end;  // Of its word or its brackets,
    const char *next; // and of the `*3` and `:80` that follow.
    int64_t times;
    uint8_t velocity; // 0 if it has none of its own.
} Step;

static Place place_of(const Tune *tune, const char *at)
{
    return (Place){tune->place.text, tune->place.offset + (size_t)(at - tune->chars)};
}

static bool refuse(const Tune *tune, const char *at, const char *problem)
{
    return call_fail(tune->call, place_of(tune, at), "%s", problem);
}

static const char *skip_spaces(const Tune *tune, const char *at)
{
    for (size_t size = 1; size > 0 && at < tune->end; at += size) {
        size =
            tune->notation->by_letter && *at == '|' ? 1 : lexer_space(at, (size_t)(tune->end - at));
    }
    return at;
}

static const char *word_end(const Tune *tune, const char *word)
{
    const char *at = word + 1;
    if (tune->notation->by_letter) {
        while (at < tune->end && (*at & 0xC0) == 0x80) {
            at++;
        }
        return at;
    }
    for (int open = 0; at < tune->end && !lexer_space(at, (size_t)(tune->end - at)); at++) {
        if (tune->notation->has_brackets && (*at == '(' || (*at == ')' && open > 0))) {
            open += *at == '(' ? 1 : -1;
        } else if (strchr("[]()*:", *at)) {
            break;
        }
    }
    return at;
}

static bool find_chord_end(const Tune *tune, Step *step)
{
    const char *at = step->start + 1 + strcspn(step->start + 1, "[]()");
    step->end = at + 1;
    return tune->notation->no_chord ? refuse(tune, step->start, tune->notation->no_chord)
           : !*at                   ? refuse(tune, step->start, "this chord is not closed: add a ]")
           : *at != ']' ? refuse(tune, at, "a chord holds only pitches: close it with ] first")
                        : true;
}

static bool find_group_end(const Tune *tune, Step *step)
{
    step->end = step->start + 1;
    for (size_t open = 1; open > 0; step->end++) {
        if (step->end == tune->end) {
            return refuse(tune, step->start, "this group is not closed: add a )");
        }
        open = open + (*step->end == '(') - (*step->end == ')');
    }
    return true;
}

static bool read_suffix(const Tune *tune, Step *step)
{
    const char *sign = step->next++;
    const int64_t most = *sign == '*' ? STROKE_LIMIT : 127;
    int64_t number = 0;
    for (; *step->next >= '0' && *step->next <= '9'; step->next++) {
        number = number > most ? number : 10 * number + (*step->next - '0');
    }
    const bool is_whole = tune->notation->by_letter || (*step->next != '.' && *step->next != '/');
    if (*sign == ':' && (number < 1 || number > most || !is_whole)) {
        return refuse(tune, sign, "a velocity is a whole number from 1 to 127, as in c4:80");
    }
    if (*sign == '*' && (number < 1 || !is_whole || (step->times *= number) > most)) {
        return call_fail(tune->call, place_of(tune, sign),
                         "* needs a whole number from 1 to the limit of %d, as in c4*3",
                         STROKE_LIMIT);
    }
    step->velocity = *sign == ':' ? (uint8_t)number : step->velocity;
    return true;
}

static bool find_step(const Tune *tune, const char *at, Step *step)
{
    *step = (Step){at, at, at, .times = 1};
    if (strchr("])*:", *at)) {
        return refuse(tune, at,
                      *at == ']' ? "this ] closes no chord: open one with ["
                      : *at == ')'
                          ? "this ) closes no group: open one with ("
                          : "this sign follows its step with no space, as in c4*3 or c4:80");
    }
    step->end = word_end(tune, at);
    if ((*at == '[' && !find_chord_end(tune, step)) ||
        (*at == '(' && !find_group_end(tune, step))) {
        return false;
    }
    for (step->next = step->end; *step->next == '*' || *step->next == ':';) {
        if (!read_suffix(tune, step)) {
            return false;
        }
    }
    return true;
}

// Sets the ends of the last notes. Doing so at each tie would take quadratic time.
static void release(Tune *tune)
{
    for (; tune->held < tune->grid->count; tune->held++) {
        tune->grid->notes[tune->held].end = tune->grid->steps;
    }
}

// Makes the grid fine enough to hold that many parts of a step. Each change at least doubles it, so
// there are few.
static bool refine(const Tune *tune, const char *at, int64_t parts)
{
    Grid *grid = tune->grid;
    const Wide factor = parts / wide_gcd(parts, grid->parts);
    if (factor * grid->parts > STEP_PART_LIMIT) {
        return call_fail(tune->call, place_of(tune, at),
                         "the steps of this string need a grid finer than the limit of %d to a "
                         "step: write it in parts, and join them with %%",
                         STEP_PART_LIMIT);
    }
    for (size_t i = 0; factor > 1 && i < grid->count; i++) {
        grid->notes[i].start *= (int64_t)factor;
        grid->notes[i].end *= (int64_t)factor;
    }
    grid->steps *= (int64_t)factor;
    grid->parts *= (int64_t)factor;
    return true;
}

static bool is_sign(const Step *step, const char *signs)
{
    return step->end == step->start + 1 && strchr(signs, *step->start);
}

static bool strike(const Tune *tune, const Step *step, uint8_t velocity)
{
    const int size = (int)(step->end - step->start);
    const StepWord word = {step->start, size, size < WORD_SHOWN ? size : WORD_SHOWN,
                           place_of(tune, step->start)};
    Grid *grid = tune->grid;
    const size_t first = grid->count;
    const bool done = tune->notation->strike(tune->call, grid, word);
    velocity = step->velocity ? step->velocity : velocity;
    for (size_t i = first; done && velocity && i < grid->count; i++) {
        grid->notes[i].velocity = velocity;
    }
    return done;
}

static bool strike_chord(const Tune *tune, const Step *chord, uint8_t velocity)
{
    Step step = {.next = chord->start + 1};
    for (const char *at; (at = skip_spaces(tune, step.next)) < chord->end - 1;) {
        if (!find_step(tune, at, &step)) {
            return false;
        }
        if (is_sign(&step, "~_")) {
            return refuse(tune, at, "a chord holds only pitches: close it with ] first");
        }
        if (step.times > 1) {
            return refuse(
                tune, step.end,
                "a chord is struck as one: write [c4 e4]*2, or (c4*2 e4) to share a step");
        }
        if (!strike(tune, &step, velocity)) {
            return false;
        }
    }
    return true;
}

// In these, a step lasts 1/`parts` of one at the top, and a `velocity` of 0 leaves its words' own.
static bool play_steps(Tune *tune, const char *at, const char *end, int64_t parts,
                       uint8_t velocity);

static bool play_group(Tune *tune, const Step *group, int64_t parts, uint8_t velocity)
{
    const char *end = group->end - 1;
    int64_t count = 0;
    Step step = {.next = group->start + 1};
    for (const char *at; (at = skip_spaces(tune, step.next)) < end; count++) {
        if (!find_step(tune, at, &step)) {
            return false;
        }
    }
    if (count == 0) {
        return refuse(tune, group->start, "this group is empty: for a rest, write ~");
    }
    if (tune->depth == GROUP_DEPTH_LIMIT) {
        return call_fail(tune->call, place_of(tune, group->start),
                         "groups are nested past the limit of %d: use a shorter step",
                         GROUP_DEPTH_LIMIT);
    }
    tune->depth++;
    const bool done = play_steps(tune, group->start + 1, end, parts * count, velocity);
    tune->depth--;
    return done;
}

static bool play_once(Tune *tune, const Step *step, int64_t parts, uint8_t velocity)
{
    if (*step->start == '(') {
        return play_group(tune, step, parts, velocity);
    }
    if (!is_sign(step, "_")) {
        release(tune);
    } else if (tune->grid->steps == 0) {
        return refuse(tune, step->start, "this tie has nothing to lengthen: for a rest, write ~");
    }
    const bool done = is_sign(step, tune->notation->by_letter ? "_~.-" : "_~") ||
                      (*step->start == '[' ? strike_chord : strike)(tune, step, velocity);
    tune->grid->steps += tune->grid->parts / parts;
    return done;
}

static bool play_steps(Tune *tune, const char *at, const char *end, int64_t parts, uint8_t velocity)
{
    for (Step step; (at = skip_spaces(tune, at)) < end; at = step.next) {
        if (!find_step(tune, at, &step) || !refine(tune, at, parts * step.times)) {
            return false;
        }
        // The string as a whole has paid for reading it once.
        const size_t work =
            step.times > 1 || tune->depth > 0 ? 1 + (size_t)(step.next - at) / WORK_A_STEP : 0;
        for (int64_t i = 0; i < step.times; i++) {
            if (!call_spend(tune->call, work) ||
                !play_once(tune, &step, parts * step.times,
                           step.velocity ? step.velocity : velocity)) {
                return false;
            }
        }
    }
    return true;
}

bool steps_read(const Call *call, Grid *grid, const Notation *notation, Value string)
{
    const char *chars = string.string.chars;
    const size_t length = strlen(chars);
    Tune tune = {call, grid, notation, chars, chars + length, .place = string.string.place};
    if (!call_spend(call, length / WORK_A_STEP) || !play_steps(&tune, chars, tune.end, 1, 0)) {
        return false;
    }
    release(&tune);
    return true;
}

const char *steps_habit(StepWord word)
{
    static const char *const habits[][2] = {
        {",", "put spaces between the steps, with no commas"},
        {"|", "leave out bar lines; round brackets share one step"},
        {"<>", "to take turns, join tiles with %, or give every a list of functions"},
        {"@", "to lengthen a step, follow it with _"},
        {"!", "write the step again, or use *2 to strike it twice within its time"},
        {"?", "to play notes at random, use .chance(0.5)"},
    };
    for (size_t i = 0; i < sizeof habits / sizeof *habits; i++) {
        for (const char *sign = habits[i][0]; *sign; sign++) {
            if (memchr(word.chars, *sign, (size_t)word.size)) {
                return habits[i][1];
            }
        }
    }
    return NULL;
}

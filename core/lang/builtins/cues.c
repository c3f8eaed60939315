// Scenes and triggers: tiles that a player starts and stops.
#include "core/lang/builtins/cues.h"

#include "core/lang/builtins/sound.h"
#include "core/lang/evaluator.h"

#include <string.h>

const Kind kind_cue = {"a cue"};
const Type a_cue = {&kind_cue, .what = "a cue, such as pedal(67), key(c2) or program(0)"};
static const Type a_program = {&kind_number,  "a program",   "programs count from 0",
                               .whole = true, .low = {0, 1}, .high = {127, 1}};

static const Type a_scene_cue = {&kind_cue, "a cue, such as pedal(67), key(c2) or program(0)",
                                 .leads_pair = true};
static const Type a_grid = {&kind_duration, .follows_metre = true, .sign = SIGN_NOT_NEGATIVE};
static const Type a_grace = {&kind_duration, .keeps_unit = true, .sign = SIGN_NOT_NEGATIVE};
static const Type some_names = {&kind_list, .items = &a_string};

double cue_length(const Call *call, size_t index, bool *in_seconds)
{
    const Value length = call->arguments[index].value;
    *in_seconds = length.units & IN_SECONDS;
    call->evaluator->transforms_take_seconds |= *in_seconds;
    const Ratio unit = unit_length(call->world, *in_seconds ? UNIT_SECONDS : UNIT_BEATS);
    return ratio_double(length.number) / ratio_double(unit);
}

static bool give_cue(Call *call, uint8_t status)
{
    Cue *cue = ARENA_NEW(call->arena, Cue, 1);
    if (!cue) {
        return call_no_memory(call);
    }
    *cue = (Cue){
        .channels = channels_at(call, 2), .status = status, .number = (uint8_t)whole_at(call, 0)};
    call->result = (Value){&kind_cue, .data = cue};
    return input_at(call, 1, &cue->input);
}

static bool run_key(Call *call)
{
    return give_cue(call, MIDI_NOTE_ON);
}

static bool run_pedal(Call *call)
{
    return give_cue(call, MIDI_CONTROL);
}

static bool run_program(Call *call)
{
    return give_cue(call, MIDI_PROGRAM);
}

// `on` is the index of that parameter, which `grace` follows.
static bool read_grid(Call *call, size_t on, Switch *rules)
{
    const Value grid = call->arguments[on].value;
    const Argument *grace = &call->arguments[on + 1];
    rules->grid = grid.number;
    rules->bars = grid.units == IN_BARS ? ratio_div(grid.number, call->world->bar) : RATIO_ZERO;
    rules->grace = cue_length(call, on + 1, &rules->grace_in_seconds);
    if (grace->value.number.num > 0 && grid.number.num == 0) {
        return call_fail(call, grace->place,
                         "grace is for a cue that comes just after a line: give the lines, as in "
                         "on: 1bar");
    }
    return grid.number.num == 0 || ratio_compare(grace->value.number, grid.number) < 0 ||
           call_fail(call, grace->place, "grace must be shorter than on: try grace: 1/4 beat");
}

// Plays each function of `pairs`, which are a cue and a function, from its cue. Any of `others`,
// in the order of SwitchCue, may be NULL.
static bool play_on_cues(Call *call, const Argument *pairs, const Cue *const others[SWITCH_CUES],
                         Switch rules)
{
    Arena *arena = call->arena;
    Switch *cues = ARENA_NEW(arena, Switch, 1);
    Cue *all_cues = ARENA_NEW(arena, Cue, switch_cue_count(&rules));
    if (!cues || !all_cues) {
        return call_no_memory(call);
    }
    *cues = rules;
    cues->cues = all_cues;
    for (size_t i = 0; i < SWITCH_CUES; i++) {
        all_cues[rules.count + i] = others[i] ? *others[i] : (Cue){0};
    }
    const Tile *x = tile_at(call, 0);
    const Tile *all = tile_rest(arena, x->dur);
    for (size_t i = 0; i < rules.count; i++) {
        const Tile *portion = tile_from_cue(arena, x);
        Value body;
        all_cues[i] = pairs[2 * i].given ? *(const Cue *)pairs[2 * i].value.data : (Cue){0};
        if (!give_tile(call, portion) ||
            !call_function(call, &pairs[2 * i + 1], call->result, &kind_tile, &body) ||
            !check_medium(call, body.tile, MEDIUM_MIDI, pairs[2 * i + 1].place)) {
            return false;
        }
        // Scenes never play at once, so unlike the sides of a `+` each keeps its own tempo and
        // lyrics.
        const Tile *scene = tile_on_cue(arena, portion, body.tile, cues, (uint8_t)i);
        all = tile_then(arena, tile_lasting(arena, all, RATIO_ZERO), scene);
    }
    return give_tile(call, all);
}

static bool read_names(Call *call, const Argument *given, Switch *rules)
{
    if (!given->given) {
        return true;
    }
    const Value *items = given->value.list.items;
    const size_t count = given->value.list.count;
    if (count != rules->count) {
        return call_fail(call, given->place, "scenes has %zu name%s for %zu scene%s: name each one",
                         count, count == 1 ? "" : "s", rules->count, rules->count == 1 ? "" : "s");
    }
    const char **names = ARENA_NEW(call->arena, const char *, count);
    if (!names) {
        return call_no_memory(call);
    }
    for (size_t i = 0; i < count; i++) {
        names[i] = items[i].string.chars;
        if (!*names[i]) {
            return call_fail(call, items[i].string.place, "a scene's name cannot be empty");
        }
        for (size_t k = 0; k < i; k++) {
            if (strcmp(names[k], names[i]) == 0) {
                return call_fail(call, items[i].string.place,
                                 "scenes %zu and %zu have the same name: rename one of them", k + 1,
                                 i + 1);
            }
        }
    }
    rules->names = names;
    return call_spend(call, count * count / 2);
}

static bool run_scenes(Call *call)
{
    enum { ON = 3, NAMES = 5, NEXT, PREVIOUS };
    const Cue *const others[SWITCH_CUES] = {
        [SWITCH_NEXT] = cue_at(call, NEXT), [SWITCH_PREVIOUS] = cue_at(call, PREVIOUS)};
    Switch rules = {.count = call->repeated_count / 2, .exclusive = true};
    if (rules.count > SCENE_LIMIT) {
        return call_fail(call, call->place, "there are more scenes than the limit of %d",
                         SCENE_LIMIT);
    }
    for (size_t i = 0; i < rules.count && !others[SWITCH_NEXT] && !others[SWITCH_PREVIOUS]; i++) {
        if (!call->repeated[2 * i].given) {
            return call_fail(call, call->repeated[2 * i].place,
                             "scenes needs a cue before each function, such as pedal(67), key(c2) "
                             "or program(0), unless it is given next: or previous:");
        }
    }
    return read_grid(call, ON, &rules) && read_names(call, &call->arguments[NAMES], &rules) &&
           play_on_cues(call, call->repeated, others, rules);
}

static bool run_when(Call *call)
{
    enum { UNTIL = 3, ON };
    const Cue *const others[SWITCH_CUES] = {[SWITCH_STOP] = cue_at(call, UNTIL)};
    Switch rules = {.count = 1};
    return read_grid(call, ON, &rules) && play_on_cues(call, &call->arguments[1], others, rules);
}

#define X NEEDS("x", a_midi_tile)
#define GRID MAY("on", a_grid, "0"), MAY("grace", a_grace, "0")
#define WHERE MAY("port", a_string, NO_DEFAULT), MAY("channel", a_channel, NO_DEFAULT)

static const Builtin builtins[] = {
    BUILTIN("scenes", run_scenes,
            PARAMETERS(X, MANY("cue", a_scene_cue), MANY("f", a_function), GRID,
                       MAY("names", some_names, NO_DEFAULT), MAY("next", a_cue, NO_DEFAULT),
                       MAY("previous", a_cue, NO_DEFAULT)),
            "Plays `f` of `x` from its cue until another's, beginning with the first.",
            "input.scenes(program(0), x => x, program(1), x => x.echo(1beat), on: 1bar)"),
    BUILTIN(
        "when", run_when,
        PARAMETERS(X, NEEDS("cue", a_cue), NEEDS("f", a_function), MAY("until", a_cue, NO_DEFAULT),
                   GRID),
        "At each cue, starts `f` of the rest of `x`, over any that are playing; `until` stops them "
        "all.",
        "input + input.when(pedal(67), x => x.take(1bar).loop().delay(1bar), until: pedal(66))"),
    BUILTIN("key", run_key, PARAMETERS(NEEDS("pitch", a_pitch), WHERE),
            "A cue: that key is struck.", "input.when(key(d4), x => tumbao)"),
    BUILTIN("pedal", run_pedal, PARAMETERS(MAY("controller", a_controller, "64"), WHERE),
            "A cue: that pedal, button or other controller rises to 64 or more.",
            "input.when(pedal(), x => waltz.loop(), until: pedal(), on: 1beat)"),
    BUILTIN("program", run_program, PARAMETERS(NEEDS("number", a_program), WHERE),
            "A cue: that program, from 0 to 127, is chosen.",
            "input.scenes(program(0), x => x, program(1, channel: 16), x => x.transpose(12))"),
    {0},
};

const Topic cues_topic = {"Scenes and triggers", .builtins = builtins};

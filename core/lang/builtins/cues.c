// Scenes and triggers: tiles that a player starts and stops.
#include "core/lang/builtins/cues.h"

#include "core/lang/builtins/sound.h"

const Kind kind_cue = {"a cue"};
const Type a_cue = {&kind_cue, .what = "a cue, such as pedal(67), key(c2) or program(0)"};
static const Type a_program = {&kind_number,  "a program",   "programs count from 0",
                               .whole = true, .low = {0, 1}, .high = {127, 1}};

static bool give_cue(Call *call, uint8_t status)
{
    Cue *cue = ARENA_NEW(call->arena, Cue, 1);
    if (!cue) {
        return call_no_memory(call);
    }
    *cue = (Cue){
        .channels = channels_at(call, 2), .status = status, .number = (uint8_t)whole_at(call, 0)};
    call->result = (Value){&kind_cue, .data = cue};
    return port_at(call, 1, &cue->input);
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

// Plays each function of `pairs`, which are a cue and a function, from its cue.
static bool play_on_cues(Call *call, const Argument *pairs, Switch rules)
{
    Arena *arena = call->arena;
    Switch *cues = ARENA_NEW(arena, Switch, 1);
    Cue *starts = ARENA_NEW(arena, Cue, rules.count);
    if (!cues || !starts) {
        return call_no_memory(call);
    }
    *cues = rules;
    cues->starts = starts;
    const Tile *x = tile_at(call, 0);
    const Tile *all = tile_rest(arena, x->dur);
    for (size_t i = 0; i < rules.count; i++) {
        const Tile *portion = tile_from_cue(arena, x);
        Value body;
        starts[i] = *(const Cue *)pairs[2 * i].value.data;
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

static bool run_scenes(Call *call)
{
    const Switch rules = {
        .count = call->repeated_count / 2, .exclusive = true, .grid = number_at(call, 3)};
    return rules.count <= SCENE_LIMIT
               ? play_on_cues(call, call->repeated, rules)
               : call_fail(call, call->place, "there are more scenes than the limit of %d",
                           SCENE_LIMIT);
}

static bool run_when(Call *call)
{
    const Argument *until = &call->arguments[3];
    return play_on_cues(call, &call->arguments[1],
                        (Switch){.count = 1,
                                 .stop = until->given ? until->value.data : NULL,
                                 .grid = number_at(call, 4)});
}

#define X NEEDS("x", a_midi_tile)
#define ON MAY("on", a_length, "0")
#define WHERE MAY("port", a_string, NO_DEFAULT), MAY("channel", a_channel, NO_DEFAULT)

static const Builtin builtins[] = {
    BUILTIN("scenes", run_scenes, PARAMETERS(X, MANY("cue", a_cue), MANY("f", a_function), ON),
            "Plays `f` of `x` from its cue until another's, beginning with the first.",
            "input.scenes(program(0), x => x, program(1), x => x.echo(1beat), on: 1bar)"),
    BUILTIN(
        "when", run_when,
        PARAMETERS(X, NEEDS("cue", a_cue), NEEDS("f", a_function), MAY("until", a_cue, NO_DEFAULT),
                   ON),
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

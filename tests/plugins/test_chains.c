// Random chains of the bundled transforms, with random arguments and knobs, on random playing.
#include "core/lang/words.h"
#include "core/transform/literal.h"
#include "tests/plugins/chain_host.h"

#include <string.h>

enum { CHAINS = 1200, EVENTS = 120, PROGRAM_SIZE = 2048, TRACKS = 2 };

#define ONE_OF(seed, ...)                                                                          \
    ((const char *[]){__VA_ARGS__}[random_below(seed, sizeof((const char *[]){__VA_ARGS__}) /      \
                                                          sizeof(const char *))])

static const char *random_amount(uint64_t *seed, const TuileParam *param)
{
    if (param->type == TUILE_DURATION) {
        return ONE_OF(seed, "0", "1/16 beat", "1/3 beat", "1beat", "3 beats", "40ms");
    }
    const char *low = param->low ? param->low : "0";
    const char *high = param->high ? param->high : "127";
    return ONE_OF(seed, low, high, "1", "2", "60", param_is_whole(param) ? "7" : "0.6");
}

static void add_argument(uint64_t *seed, const TuileParam *param, char *call)
{
    append(call, PROGRAM_SIZE, "%s: ", param->name);
    if (param->names) {
        int count = 1;
        while (param->names[count]) {
            count++;
        }
        const char *name = param->names[random_below(seed, count)];
        append(call, PROGRAM_SIZE, "\"%.*s\", ", (int)literal_name_size(name), name);
    } else if (param->type == TUILE_TEXT) {
        append(call, PROGRAM_SIZE, "\"%s\", ",
               ONE_OF(seed, "1", "64", "74", "bend", "pressure", "key_pressure", "program", "key",
                      "velocity", "note c4", "rpn 0", "nrpn 0", "F0 01 F7"));
    } else if (param->type == TUILE_RHYTHM) {
        append(call, PROGRAM_SIZE, "%s, ",
               ONE_OF(seed, "rest(1bar)", "rest(1/3 beat)", "rest(1beat)"));
    } else if (param->type == TUILE_SWITCH) {
        append(call, PROGRAM_SIZE, "%s, ", ONE_OF(seed, "true", "false"));
    } else {
        const char *first = random_amount(seed, param);
        const char *second = random_amount(seed, param);
        // One that is worked out can reach values that the transform's check would refuse.
        const char *knob = ONE_OF(seed, "cc(74, ", "random(", "1 * random(");
        if (param_takes_knob(param) && random_below(seed, 3) == 0) {
            append(call, PROGRAM_SIZE, "%s%s, %s), ", knob, first, second);
        } else {
            append(call, PROGRAM_SIZE, param_is_list(param) ? "[%s, %s], " : "%s, ", first, second);
        }
    }
}

// Tries arguments until the transform accepts them.
static void add_call(ChainHost *chains, uint64_t *seed, const TuileTransform *transform,
                     char *program)
{
    const size_t size = strlen(program);
    for (int tries = 0; tries == 0 || !chain_host_tile(chains, program); tries++) {
        assert_true(tries < 500);
        program[size] = '\0';
        append(program, PROGRAM_SIZE, ".%s(", transform->name);
        for (size_t i = 0; i < transform->param_count; i++) {
            if (!transform->params[i].fallback || random_below(seed, 2)) {
                add_argument(seed, &transform->params[i], program);
            }
        }
        append(program, PROGRAM_SIZE, ")");
    }
}

static bool all_is_released(const EventList *list)
{
    int down[TRACKS][MIDI_CHANNELS][2 * MIDI_KEYS] = {0}; // Keys, then in track 0 pedals.
    for (const MidiEvent *event = list->events; event < list->events + list->count; event++) {
        int *keys = down[event->track][event->status & 15];
        keys[event->data1] += midi_is_note_on(event) - midi_is_note_off(event);
        if (midi_type(event) == TYPE_PEDAL) {
            down[0][event->status & 15][MIDI_KEYS + event->data1] = event->data2;
        }
        if (keys[event->data1] < 0) {
            return false;
        }
    }
    static const int up[TRACKS][MIDI_CHANNELS][2 * MIDI_KEYS];
    return memcmp(down, up, sizeof up) == 0;
}

// A transform that is told to press a pedal is not to blame for leaving it down.
static bool presses_pedals(const char *program)
{
    return strstr(program, "\"64\"") || strstr(program, "mpe_");
}

static void nothing_sticks(void **state)
{
    ChainHost *chains = *state;
    const PluginLibrary *bundled = &chains->registry.libraries[0];
    size_t heard = 0;
    for (uint64_t chain = 0; chain < CHAINS; chain++) {
        uint64_t seed = chain;
        char program[PROGRAM_SIZE] = "input";
        for (int left = random_below(&seed, 4); left >= 0; left--) {
            const int any = random_below(&seed, (int)bundled->count);
            add_call(chains, &seed,
                     &bundled->transforms[left ? (size_t)any : chain % bundled->count], program);
        }
        MidiEvent events[EVENTS];
        test_input_compose(chain, events, EVENTS);
        const EventList output = chain_host_play(
            chains, chain_host_tile(chains, program), (EventList){&chains->arena, events, EVENTS},
            events[EVENTS - 1].time, random_below(&seed, 2) ? PLUGIN_LIVE : PLUGIN_AHEAD);
        if (!all_is_released(&output) || chains->counts.invalid ||
            (chains->counts.forgotten && !presses_pedals(program))) {
            fail_msg("chain %d: %s", (int)chain, program);
        }
        heard += output.count;
        arena_free(&chains->arena);
    }
    assert_true(heard > CHAINS * EVENTS / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(nothing_sticks)};
    return cmocka_run_group_tests(tests, chain_host_set_up, chain_host_tear_down);
}

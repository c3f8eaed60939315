// Seeded programs of transforms, knobs and rules within scenes, triggers and portions. None reads
// ahead, so each must strike the same notes live as from a file. Cues and notes often coincide.
#include "midi/file/reader.h"
#include "tests/core/render/rig.h"
#include "tests/support/test.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TEXT_SIZE = 1 << 14, STRIKE_LIMIT = 1 << 16, EVENTS = 40, CASES = 1000 };

#define COUNT_OF(items) ((int)(sizeof(items) / sizeof *(items)))

typedef struct {
    char chars[TEXT_SIZE];
    size_t size;
} Draft;

static __attribute__((format(printf, 2, 3))) void add(Draft *draft, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    draft->size +=
        (size_t)vsnprintf(draft->chars + draft->size, TEXT_SIZE - draft->size, format, arguments);
    va_end(arguments);
    assert_true(draft->size < TEXT_SIZE);
}

// In these, $K is a knob from 0 to 1, $C a cue, $D a duration and $F a function's body.
static const char *const knobs[] = {"cc(1, 0, 1)",
                                    "steps([0, 1], 1/2 beat)",
                                    "cycle([0, 1, 0])",
                                    "random(0, 1)",
                                    "ramp(0, 1, 2 bars)",
                                    "(if held(pedal(21)) then 1 else 0)",
                                    "item([0, 1], count($C))"};
static const char *const cues[] = {"pedal(20)", "key(c2)", "release(pedal(20))",
                                   "long(pedal(21), 1/2 beat)", "short(pedal(21), 1/2 beat)"};
static const char *const durations[] = {"1/2 beat", "3/4 beat", "1beat", "2 beats", "1bar"};
static const char *const phrases[] = {"notes('c4 e4 (g4 e4)')", "chords('C G')"};
static const char *const effects[] = {".transpose(7 * $K)",
                                      ".to(channel: 1 + 2 * $K)",
                                      ".keys(50 + 12 * $K, 127)",
                                      ".delay(round($K) * 1beat)",
                                      ".arp((1 + round($K)) * 1/4 beat)",
                                      ".chance(0.4 + 0.6 * $K)",
                                      ".where(e => e.key > 55 + 7 * $K)",
                                      ".on(note, e => [e, e.with(key: e.key + 3 + 9 * $K)])",
                                      ".on(control(64), e => if e.value > 0 then e else [])",
                                      ".arp(1/4 beat)",
                                      ".mono()",
                                      ".transpose(2)",
                                      ".delay($D)",
                                      ".take($D).repeat(3)",
                                      ".take($D).loop().take(3 bars)"};
static const char *const structures[] = {".every($D, x => $F)",
                                         ".every($D, [x => x, x => $F])",
                                         ".scenes(pedal(22), x => $F, pedal(23), x => $F)",
                                         ".when(pedal(23), x => $F, until: pedal(22))",
                                         ".split(e => e.key < 62, x => $F, x => x)",
                                         ".with_x(x => $F + $F)",
                                         ".with_x(x => x.take(1bar) % $F)"};

#define ANY_OF(items) (items)[random_below(seed, COUNT_OF(items))]

static void add_tile(Draft *draft, uint64_t *seed, const char *source, int depth);

static void expand(Draft *draft, uint64_t *seed, const char *form, int depth)
{
    for (; *form; form++) {
        if (*form != '$') {
            add(draft, "%c", *form == '\'' ? '"' : *form);
        } else if (*++form == 'F') {
            add_tile(draft, seed, "x", depth - 1);
        } else {
            expand(draft, seed,
                   *form == 'K'   ? ANY_OF(knobs)
                   : *form == 'C' ? ANY_OF(cues)
                                  : ANY_OF(durations),
                   depth);
        }
    }
}

static void add_tile(Draft *draft, uint64_t *seed, const char *source, int depth)
{
    expand(draft, seed, random_below(seed, 3) ? source : ANY_OF(phrases), depth);
    for (int left = random_below(seed, 3) + (depth == 2); left > 0; left--) {
        expand(draft, seed,
               depth > 0 && random_below(seed, 2) ? ANY_OF(structures) : ANY_OF(effects), depth);
    }
}

// Returns the tick of its last cue or strike. No key is struck while it is down.
static int add_input(Draft *draft, uint64_t *seed)
{
    static const int keys[] = {36, 57, 60, 62, 64, 67};
    static const int switches[] = {20, 21, 22, 23, 64};
    static const int gaps[] = {0, 0, 7, 120, 240, 480};
    int free_from[MIDI_KEYS] = {0};
    int tick = 0;
    add(draft, "division 480\n");
    for (int i = 0; i < EVENTS; i++) {
        const int kind = random_below(seed, 6);
        const int key = ANY_OF(keys);
        tick += ANY_OF(gaps);
        if (kind < 3 && tick >= free_from[key]) {
            const int length = 120 << random_below(seed, 4);
            add(draft, "%d note %d %d %d\n", tick, key, length, 1 + random_below(seed, 127));
            free_from[key] = tick + length + 1;
        } else if (kind == 3) {
            add(draft, "%d cc 1 %d\n", tick, random_below(seed, 128));
        } else if (kind > 3) {
            const int number = ANY_OF(switches);
            add(draft, "%d cc %d %d\n", tick, number, 127 * random_below(seed, 2));
        }
    }
    add(draft, "%d cc 64 0\n%d end\n", tick + 5, tick + 1000);
    return tick;
}

typedef struct {
    int64_t items[STRIKE_LIMIT]; // A tick, then a channel, key and velocity.
    size_t count;
    const char *fault; // Or NULL.
} Strikes;

static int in_order(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) -
           (*(const int64_t *)a < *(const int64_t *)b);
}

static void listen(const Smf *output, int until, Strikes *strikes)
{
    int down[MIDI_CHANNELS * MIDI_KEYS] = {0};
    int held = 0;
    SmfMerge *merge = smf_merge_new(output);
    *strikes = (Strikes){.count = 0};
    for (MidiEvent event; smf_merge_read(merge, &event, 1) == 1;) {
        if (midi_type(&event) != TYPE_NOTE) {
            continue;
        }
        const int key = (event.status & 0x0F) * MIDI_KEYS + event.data1;
        const int change = midi_is_note_on(&event) ? 1 : -1;
        held += change;
        strikes->fault =
            (down[key] += change) > 1 ? "a key is struck while it is down" : strikes->fault;
        if (change > 0 && event.time <= until) {
            assert_true(strikes->count < STRIKE_LIMIT);
            strikes->items[strikes->count++] = event.time << 20 | key << 8 | event.data2;
        }
    }
    smf_merge_free(merge);
    strikes->fault = held != 0 ? "a note is left down" : strikes->fault;
    qsort(strikes->items, strikes->count, sizeof *strikes->items, in_order);
}

// False if the program is past a limit.
static bool try_case(uint64_t number)
{
    static Strikes heard[2];
    static Draft program;
    static Draft input;
    uint64_t seed = number;
    program.size = input.size = 0;
    add(&program, "let with_x(x, f) = f(x)\n");
    add_tile(&program, &seed, "input", 2);
    const int until = add_input(&input, &seed);
    bool fair = true;
    for (int live = 0; fair && live < 2; live++) {
        const char *const options[] = {"live", live ? "true" : "false", "length", "8bars", NULL};
        Rig rig;
        rig_render(&rig, program.chars, (Bytes){(const uint8_t *)input.chars, input.size}, options,
                   false);
        fair = !strstr(rig.said, "limit");
        if (fair && !rig.output) {
            fail_msg("case %d: %s", (int)number, rig.said);
        } else if (fair) {
            listen(rig.output, until, &heard[live]);
        }
        rig_free(&rig);
    }
    const bool same = heard[0].count == heard[1].count &&
                      memcmp(heard[0].items, heard[1].items, heard->count * sizeof(int64_t)) == 0;
    const char *fault = heard[0].fault   ? heard[0].fault
                        : heard[1].fault ? heard[1].fault
                        : same           ? NULL
                                         : "the strikes differ live";
    if (fair && fault) {
        printf("%s%s\n", input.chars, program.chars);
        fail_msg("case %d: %s", (int)number, fault);
    }
    return fair;
}

// TUILE_CASES=100 runs a hundred times as many.
static void strikes_are_the_same(void **state)
{
    (void)state;
    const char *times = getenv("TUILE_CASES");
    long left = CASES * (times ? strtol(times, NULL, 10) : 1);
    for (uint64_t number = 1; left > 0; number++) {
        left -= try_case(number);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(strikes_are_the_same)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

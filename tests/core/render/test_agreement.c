// The engine against the slow evaluator, on random programs and performances.
#include "midi/file/reader.h"
#include "tests/core/render/performer.h"
#include "tests/core/render/rig.h"
#include "tests/support/test.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CHANNELS = 2, TICK_LIMIT = 200000, PROGRAM_SIZE = 1 << 14 };

typedef struct {
    bool live;
    bool seconds;
    int event_count;
    int depth;
    bool has_rules;
    bool is_written; // The input only moves its knobs.
} Kind;

// An on or an off, as a listener can tell them: see settle().
typedef struct {
    int64_t tick;
    int key; // With its channel.
    int velocity;
    int change; // In how many notes hold the key.
} Touch;

typedef struct {
    Touch *items;
    size_t count;
} Touches;

typedef struct {
    Arena arena;
    Kind kind;
    uint64_t number;
    Ratio tick;
    Performed input;
    char program[PROGRAM_SIZE];
    Touches expected;
    Touches pedalled; // The ons of notes that begin under the pedal.
} Trial;

static void require(const Trial *trial, bool condition, const char *what, int64_t tick)
{
    if (!condition) {
        printf("%.*s", trial->kind.event_count < 100 ? (int)trial->input.text.size : 0,
               trial->input.text.bytes);
        fail_msg("case %llu%s: %s at tick %lld of\n%s", (unsigned long long)trial->number,
                 trial->kind.live ? ", as live" : "", what, (long long)tick, trial->program);
    }
}

static void add(Trial *trial, Touches *touches, Touch touch)
{
    touches->items = arena_grow(&trial->arena, touches->items, touches->count, sizeof touch);
    assert_non_null(touches->items);
    touches->items[touches->count++] = touch;
}

static int by_key_and_time(const void *left, const void *right)
{
    const Touch *a = left;
    const Touch *b = right;
    return a->key != b->key ? a->key - b->key : (a->tick > b->tick) - (a->tick < b->tick);
}

// Leaves one touch for each tick at which a key is struck or falls silent: with the highest
// velocity, and with `change` saying whether the key then sounds.
static void settle(Touches *touches)
{
    size_t kept = 0;
    int held = 0;
    if (touches->count > 0) {
        qsort(touches->items, touches->count, sizeof(Touch), by_key_and_time);
    }
    for (size_t i = 0; i < touches->count;) {
        Touch all = touches->items[i];
        for (; i < touches->count && by_key_and_time(&all, &touches->items[i]) == 0; i++) {
            held += touches->items[i].change;
            all.velocity = touches->items[i].velocity > all.velocity ? touches->items[i].velocity
                                                                     : all.velocity;
        }
        all.change = held > 0;
        if (all.velocity > 0 || held == 0) {
            touches->items[kept++] = all;
        }
    }
    touches->count = kept;
}

static bool sounds(const Note *note)
{
    return note->pitch >= 0 && note->pitch < MIDI_KEYS;
}

static Ratio lead_in_of(const Trial *trial, Content content)
{
    Ratio first = RATIO_ZERO;
    for (size_t i = 0; i < content.count; i++) {
        if (sounds(&content.notes[i]) && !(trial->kind.live && content.notes[i].played)) {
            first = ratio_min(first, content.notes[i].start);
        }
    }
    return trial->kind.seconds ? ratio_neg(first)
                               : ratio_int(4 * ratio_ceil(ratio_div(first, ratio_int(-4))));
}

// Live, nothing goes out before the last tick that is needed to know it has come.
static int64_t tick_of(const Trial *trial, const Note *note, Ratio dated, Ratio known)
{
    const int64_t tick = ratio_round(ratio_div(dated, trial->tick));
    const Ratio arrival = ratio_div(known, trial->tick);
    const int64_t earliest = !trial->kind.live || !note->played ? 0
                             : trial->kind.seconds              ? ratio_round(arrival)
                                                                : ratio_floor(arrival);
    return tick > earliest ? tick : earliest;
}

static bool expect(Trial *trial, const Expression *expression)
{
    Content input = trial->input.content;
    Content content;
    input.dur = trial->kind.live ? RATIO_ENDLESS : input.dur;
    if (!reference_notes(&trial->arena, expression, input, &content) ||
        (trial->kind.is_written && !content.has_turns)) {
        return false;
    }
    // The player does not wait for a count-in.
    const Ratio lead_in = lead_in_of(trial, content);
    for (size_t i = 0; trial->kind.live && i < input.count; i++) {
        input.notes[i].start = ratio_sub(input.notes[i].start, lead_in);
        input.notes[i].end = ratio_sub(input.notes[i].end, lead_in);
    }
    if (trial->kind.live && lead_in.num > 0 &&
        !reference_notes(&trial->arena, expression, input, &content)) {
        return false;
    }
    for (size_t i = 0; i < content.count; i++) {
        const Note *note = &content.notes[i];
        const int64_t velocity = ratio_round(ratio_mul(note->gain, ratio_int(note->velocity)));
        const Touch on = {tick_of(trial, note, ratio_add(note->start, lead_in),
                                  note->mirrored ? note->played_to : note->played_from),
                          note->channel * MIDI_KEYS + note->pitch,
                          (int)(velocity < 1     ? 1
                                : velocity > 127 ? 127
                                                 : velocity),
                          1};
        const Touch off = {tick_of(trial, note, ratio_add(note->end, lead_in), note->played_to),
                           on.key, 0, -1};
        if (off.tick > TICK_LIMIT) {
            return false;
        }
        if (sounds(note)) {
            add(trial, &trial->expected, on);
            add(trial, &trial->expected, off);
        }
        if (sounds(note) && note->pedalled && !note->mirrored) {
            add(trial, &trial->pedalled, (Touch){on.tick, .key = note->channel});
        }
    }
    settle(&trial->expected);
    return true;
}

// Plays the file as a synthesizer would hear it. Its pedals go to `pedals`, with their values.
static Touches listen(Trial *trial, const Smf *output, Touches *pedals)
{
    Touches touches = {0};
    int held[CHANNELS * MIDI_KEYS] = {0};
    int pedal[CHANNELS] = {0};
    SmfMerge *merge = smf_merge_new(output);
    for (MidiEvent event; smf_merge_read(merge, &event, 1) == 1;) {
        const int channel = event.status & 0x0F;
        const int key = channel * MIDI_KEYS + event.data1;
        const bool on = midi_is_note_on(&event);
        if (midi_type(&event) == TYPE_NOTE) {
            held[key] += on ? 1 : -1;
            require(trial, held[key] >= 0, "an off with no note", event.time);
            require(trial, held[key] <= 1 || trial->input.overlaps,
                    "a key is struck while it is down", event.time);
            add(trial, &touches, (Touch){event.time, key, on ? event.data2 : 0, on ? 1 : -1});
        } else if (midi_type(&event) == TYPE_PEDAL) {
            add(trial, pedals,
                (Touch){event.time, channel, event.data2,
                        (event.data2 > 0) - (pedal[channel] > 0)});
            pedal[channel] = event.data2;
        }
    }
    smf_merge_free(merge);
    for (int key = 0; key < CHANNELS * MIDI_KEYS; key++) {
        require(trial, held[key] == 0 && pedal[key / MIDI_KEYS] == 0,
                "a note or pedal is left down", output->length);
    }
    settle(&touches);
    settle(pedals);
    return touches;
}

static void check_pedals(const Trial *trial, Touches pedals)
{
    const Touches *notes = &trial->pedalled;
    if (notes->count > 0) {
        qsort(notes->items, notes->count, sizeof(Touch), by_key_and_time);
    }
    bool down = false;
    for (size_t i = 0, at = 0; i < notes->count; i++) {
        for (; at < pedals.count && by_key_and_time(&pedals.items[at], &notes->items[i]) < 0;
             at++) {
            down = pedals.items[at].change;
        }
        const bool pressed = at < pedals.count &&
                             by_key_and_time(&pedals.items[at], &notes->items[i]) == 0 &&
                             pedals.items[at].velocity > 0;
        require(trial, down || pressed, "a note has lost its pedal", notes->items[i].tick);
    }
}

// Then a pedal may become longer notes, which the evaluator does not know of. test_laws judges
// that.
static bool may_copy_pedal(const Trial *trial, const Compiled *compiled)
{
    size_t readers = 0;
    for (size_t i = 0; i <= compiled->catalogue.source_count; i++) {
        const StagePlan *plan =
            i < compiled->catalogue.source_count ? compiled->catalogue.sources[i]->plan : NULL;
        const CommandList *list = plan                                    ? &plan->list
                                  : i == compiled->catalogue.source_count ? &compiled->list
                                                                          : NULL;
        for (size_t k = 0, own = 0; list && k < list->count; k++) {
            const Command *command = &list->commands[k];
            if (command->source->kind != SOURCE_PHRASE && command->types & TYPE_BIT(TYPE_NOTE)) {
                own += command->level_count > 1 ? 2 : 1;
                readers = own > readers ? own : readers;
            }
        }
    }
    return readers > 1 && trial->input.pedals;
}

static void keep_strikes(Touches *touches)
{
    size_t kept = 0;
    for (size_t i = 0; i < touches->count; i++) {
        touches->items[kept] = touches->items[i];
        touches->items[kept].change = 0;
        kept += touches->items[i].velocity > 0;
    }
    touches->count = kept;
}

// The evaluator does not know that a live stage lags by all that it reads ahead, nor that one with
// nothing to read is still run in every pass.
static bool may_lag(const Trial *trial, const Program *program, const char *said)
{
    const Catalogue *catalogue = &program->compiled.catalogue;
    bool lags = program->needs.reads_ahead > 0 || strstr(said, "never ends") ||
                (catalogue->stage_count > 1 && !trial->kind.is_written);
    for (size_t i = 0; i < catalogue->source_count; i++) {
        const Source *source = catalogue->sources[i];
        const StagePlan *plan = source->plan;
        lags |= plan && (plan->is_hurried || (source->live && plan->slack < plan->knob_start));
        for (size_t k = 0; plan && k < plan->list.count; k++) {
            const Command *fed = &plan->list.commands[k];
            lags |= fed->source->live && ratio_double(fed->stretch) < 1;
        }
    }
    return catalogue->stage_count > 0 && lags;
}

static bool compare(Trial *trial)
{
    const char *const options[] = {"live",  trial->kind.live ? "true" : "false",
                                   "limit", "voices=4000",
                                   "limit", "notes=8000",
                                   "limit", "history=20000",
                                   "limit", "pending=60000",
                                   NULL};
    Rig rig;
    rig_render(&rig, trial->program, trial->input.text, options, true);
    const Program *program = rig.tuile->program;
    if (trial->kind.live && program && may_lag(trial, program, rig.said)) {
        rig_free(&rig);
        return false;
    }
    require(trial, rig.output && !strstr(rig.said, "limit"), rig.said, 0);
    Touches pedals = {0};
    Touches heard = listen(trial, rig.output, &pedals);
    Touches *expected = &trial->expected;
    if (program && may_copy_pedal(trial, &program->compiled)) {
        keep_strikes(&heard);
        keep_strikes(expected);
        trial->pedalled.count = 0;
    }
    for (size_t i = 0; i < heard.count || i < expected->count; i++) {
        const Touch *a = i < heard.count ? &heard.items[i] : NULL;
        const Touch *b = i < expected->count ? &expected->items[i] : NULL;
        const bool same = a && b && by_key_and_time(a, b) == 0 && a->velocity == b->velocity &&
                          a->change == b->change;
        require(trial, same, "the notes differ",
                a && (!b || by_key_and_time(a, b) < 0) ? a->tick
                : b                                    ? b->tick
                                                       : 0);
    }
    check_pedals(trial, pedals);
    Rig quick;
    rig_render(&quick, trial->program, trial->input.text, options, false);
    require(trial, quick.output && rig_same_bytes(&rig, &quick), "the short cuts differ", 0);
    rig_free(&quick);
    rig_free(&rig);
    return true;
}

// False if the random program is no fair one.
static bool try_case(Kind kind, uint64_t number)
{
    Trial trial = {
        .kind = kind, .number = number, .tick = ratio(1, kind.seconds ? 30 : PERFORMER_PPQ)};
    uint64_t seed = number;
    trial.input = perform(&trial.arena, &seed, kind.event_count, trial.tick);
    const int depth = 1 + random_below(&seed, kind.depth);
    const Expression *expression =
        kind.has_rules
            ? random_ruled_expression(&trial.arena, &seed, depth, kind.live, kind.is_written)
            : random_expression(&trial.arena, &seed, depth, !kind.live);
    const size_t size = (size_t)snprintf(trial.program, PROGRAM_SIZE, "%s",
                                         kind.seconds ? "let base = rest(1s)\n" : "");
    print_expression(trial.program + size, PROGRAM_SIZE - size, expression,
                     kind.seconds ? "s" : "beats");
    const bool fair = expect(&trial, expression) && compare(&trial);
    arena_free(&trial.arena);
    return fair;
}

// TUILE_CASES=100 runs a hundred times as many.
static void try_cases(Kind kind, uint64_t first, long count)
{
    const char *times = getenv("TUILE_CASES");
    count *= times ? strtol(times, NULL, 10) : 1;
    for (uint64_t number = first; count > 0; number++) {
        count -= try_case(kind, number);
    }
}

static void files_in_beats(void **state)
{
    (void)state;
    try_cases((Kind){false, false, 30, 5, .has_rules = false}, 10000000, 1500);
}

static void files_in_seconds(void **state)
{
    (void)state;
    try_cases((Kind){false, true, 30, 4, .has_rules = false}, 20000000, 500);
}

// A copy lifts the pedal that its kin, who has stopped being a copy, has sent.
static void a_pedal_across_a_seam_between_copies(void **state)
{
    (void)state;
    assert_true(try_case((Kind){false, false, 30, 5, .has_rules = false}, 10008276));
}

static void as_live_in_beats(void **state)
{
    (void)state;
    try_cases((Kind){true, false, 30, 5, .has_rules = false}, 30000000, 1000);
}

static void as_live_in_seconds(void **state)
{
    (void)state;
    try_cases((Kind){true, true, 30, 4, .has_rules = false}, 40000000, 300);
}

static void knobs_and_rules(void **state)
{
    (void)state;
    try_cases((Kind){false, false, 16, 4, .has_rules = true}, 70000000, 700);
    try_cases((Kind){false, true, 16, 3, .has_rules = true}, 80000000, 200);
    try_cases((Kind){true, false, 16, 3, .has_rules = true}, 90000000, 400);
}

static void written_music_under_knobs(void **state)
{
    (void)state;
    try_cases((Kind){false, false, 60, 4, true, true}, 100000000, 400);
    try_cases((Kind){true, false, 60, 4, true, true}, 110000000, 400);
}

// These are long enough for history to be swept many times.
static void long_performances(void **state)
{
    (void)state;
    try_cases((Kind){false, false, 12000, 3, .has_rules = false}, 50000000, 12);
    try_cases((Kind){true, false, 12000, 3, .has_rules = false}, 60000000, 12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(files_in_beats),
        cmocka_unit_test(files_in_seconds),
        cmocka_unit_test(as_live_in_beats),
        cmocka_unit_test(as_live_in_seconds),
        cmocka_unit_test(long_performances),
        cmocka_unit_test(knobs_and_rules),
        cmocka_unit_test(written_music_under_knobs),
        cmocka_unit_test(a_pedal_across_a_seam_between_copies),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

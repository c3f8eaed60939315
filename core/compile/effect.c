// Compiles what an effect reads to a list of its own, and makes a source of the effect.
#include "core/compile/compiler.h"
#include "core/compile/sound.h"
#include "core/compile/summary.h"
#include "core/formula/amount.h"

#include <math.h>
#include <string.h>

enum { SLOWEST_BEAT = 17 }; // Seconds, in a MIDI file.

#define SHORTEST_RENEWED 0.1 // Seconds.
#define MOST_RINGING 32

struct CompiledEffect {
    CompiledEffect *next;
    const char *input;
    Stretch stretch;
    Surround surround;
    Source source;
    StagePlan plan;
    SoundPlan sound;
};

// Fixed sound under a player's knob is made anew when its turn comes, as written notes are.
static uint32_t renewing(const Tile *tile, const Surround *surround)
{
    return tile->has_dials && !tile->has_input ? stage_renewing(surround) : 0;
}

static bool serves(const CompiledEffect *known, const CompiledEffect *wanted, const Tile *tile)
{
    const bool same_input = known->input && wanted->input ? strcmp(known->input, wanted->input) == 0
                                                          : known->input == wanted->input;
    return same_input && known->surround.knobs.start == wanted->surround.knobs.start &&
           renewing(tile, &known->surround) == renewing(tile, &wanted->surround) &&
           ratio_equal(known->stretch.factor, wanted->stretch.factor) &&
           ratio_equal(known->stretch.mirror, wanted->stretch.mirror) &&
           (!known->plan.follows || memcmp(known->surround.repeats, wanted->surround.repeats,
                                           sizeof known->surround.repeats) == 0);
}

// The frames in which a list can have anything, to the nearest frame outside.
static Range frames_of(const CommandList *list, Ratio frame)
{
    Range frames = RANGE_NONE;
    for (size_t index = 0; index < list->count; index++) {
        const Command *each = &list->commands[index];
        const Range bounds = command_bounds(each);
        const double size = ratio_double(frame) * (double)each->den;
        const double low = floor((double)bounds.low / size + 1e-6);
        const double high = ceil((double)bounds.high / size);
        frames.low = wide_min(frames.low, (Wide)fmax(low, -0x1p61));
        frames.high = wide_max(frames.high, high < 0x1p61 ? (Wide)high : FAR);
    }
    return range_is_empty(frames) ? (Range){0, 0} : frames;
}

static bool is_live(const Catalogue *catalogue, const CommandList *list)
{
    bool live = catalogue && catalogue->switch_count > 0 && catalogue->inputs[0].live;
    for (size_t i = 0; i < list->count; i++) {
        live |= list->commands[i].source->live;
    }
    return live;
}

static bool compile_notes(Compiler *compiler, CompiledEffect *stage, const Tile *tile,
                          Range *frames)
{
    Arena *arena = compiler->arena;
    CompileOptions options = *compiler->options;
    Filter filter = FILTER_ALL;
    filter.port = stage->input;
    const Tile *x = tile_filter(arena, tile->inner, filter);
    Compiled *notes = ARENA_NEW(arena, Compiled, 1);
    if (!x || !notes) {
        return report_no_memory(compiler->report);
    }
    // Live input and a tempo map both count from the very start.
    options.lead_in = options.live || options.counts_beats ? options.lead_in : RATIO_ZERO;
    options.surround = &stage->surround;
    if (!compile(arena, x, &options, notes, compiler->report)) {
        return false;
    }
    Compiled *whole = compiler->compiled;
    whole->reads_input |= notes->reads_input;
    whole->reads_any |= notes->reads_any;
    whole->catalogue.command_count += notes->catalogue.command_count;
    compiler->work += 1000 + 4 * notes->catalogue.command_count;
    for (size_t i = 0; i < notes->missing_count; i++) {
        if (!want_input(compiler, notes->missing[i])) {
            return false;
        }
    }
    stage->sound.notes = notes;
    stage->sound.post = ratio_add(tile->dur, options.lead_in);
    stage->source.live = is_live(&notes->catalogue, &notes->list);
    *frames = frames_of(&notes->list, options.frame);
    frames->low = stage->source.live || options.counts_beats ? 0 : wide_min(frames->low, 0);
    const Ratio post = ratio_div(stage->sound.post, options.frame);
    frames->high = wide_max(frames->high, ratio_is_finite(post) ? ratio_ceil(post) : 0);
    if (options.counts_beats) {
        const Wide slowest = ratio_ceil(ratio_mul(options.second, ratio_int(SLOWEST_BEAT)));
        frames->high = is_far(frames->high) ? FAR : frames->high * slowest;
    }
    return true;
}

static bool compile_feed(Compiler *compiler, CompiledEffect *stage, const Tile *tile, Range *frames)
{
    CommandList *list = &stage->plan.list;
    Lister lister = {compiler, list, .surround = stage->surround};
    Branch branch = {tile->inner, {RATIO_ONE, RATIO_ZERO}, .route = route_direct()};
    branch.route.input = stage->input;
    const bool done = lister_add(&lister, branch);
    stage->surround = lister.surround;
    lister_free(&lister);
    stage->source.live = is_live(NULL, list);
    *frames = frames_of(list, compiler->options->frame);
    return done;
}

// An instrument's tail allows for its longest sample and is nearly always silence, so it is left
// out.
static Range heard_ticks(const CompiledEffect *stage, double tail)
{
    const double factor = ratio_double(stage->stretch.factor);
    const Range fed = stage_heard(stage_feed(&stage->plan), TYPE_BIT(TYPE_NOTE),
                                  ratio_double(stage->source.tick));
    const Wide start = (Wide)((double)stage->sound.start * factor);
    const Wide ring = stage->sound.notes ? 0 : (Wide)(tail * factor);
    return range_add(fed, (Range){-start, ring - start - 1});
}

// A reader begins at Pre, and lasts until the slowest span would have passed all of its input.
static Range reader_frames(const Compiler *compiler, const Effect *effect, Range input)
{
    const CompileOptions *options = compiler->options;
    const Amount *amounts = effect->amounts->items;
    const double rate = ratio_double(options->second) / ratio_double(options->frame);
    const double slowest =
        reader_slowest(amounts[READER_SPEED].reach.low, amounts[READER_SPEED].start, options->live);
    const double way = fmax((double)input.high - amounts[READER_PLACE].reach.low * rate, 0);
    const bool ends = slowest > 0 && !is_far(input.high) && way / slowest < 0x1p61;
    return (Range){0, ends ? (Wide)ceil(way / slowest) : FAR};
}

static bool compile_effect(Compiler *compiler, CompiledEffect *stage, const Tile *tile)
{
    const Effect *effect = tile->effect;
    const Ratio frame = compiler->options->frame;
    if (compiler->stage_depth == STAGE_DEPTH_LIMIT) {
        return report_error(compiler->report, effect->place,
                            "effects are chained past the limit of %d", STAGE_DEPTH_LIMIT);
    }
    stage->source = (Source){SOURCE_STAGE, effect->name,
                             .tick = ratio_div(frame, stage->stretch.factor), .plan = &stage->plan};
    stage->plan.sound = &stage->sound;
    stage->plan.list.outputs[stage->plan.list.output_count++] = DEFAULT_OUTPUT;
    Range frames = {0, 0};
    compiler->stage_depth++;
    const bool done =
        (effect_plays_notes(effect) ? compile_notes : compile_feed)(compiler, stage, tile, &frames);
    compiler->stage_depth--;
    stage->surround.follows |= renewing(tile, &stage->surround);
    stage_follow(&stage->plan, &stage->surround);
    stage->plan.written = stage->surround.knobs;
    stage->plan.knob_start = tile->has_input ? effect->knob_start : stage->plan.written.start;
    stage->sound.fed = frames;
    frames = effect->kind == EFFECT_READER ? reader_frames(compiler, effect, frames) : frames;
    stage->sound.effect = effect;
    stage->sound.start = (int64_t)frames.low;
    const double tail =
        effect->tail * ratio_double(compiler->options->second) / ratio_double(frame);
    const double length =
        ceil(((double)(frames.high - frames.low) + tail) * ratio_double(stage->stretch.factor));
    stage->source.length = length < 0x1p61 ? (int64_t)length : TICK_ENDLESS;
    stage->plan.heard = effect->kind == EFFECT_READER ? (Range){0, stage->source.length - 1}
                                                      : heard_ticks(stage, tail);
    compiler->compiled->catalogue.stage_count++;
    return done && (!effect->has_knobs || add_code(compiler, &effect->amounts->code));
}

// Each pass would have an effect of its own, and too many would ring at once.
static void spare_short_passes(KnobOrigin *origin, const Effect *effect)
{
    const double shortest = fmax(SHORTEST_RENEWED, effect->tail / MOST_RINGING) * FINE_TICKS;
    for (int i = 0; i < REPEAT_DEPTH_LIMIT; i++) {
        origin->repeats &= ~((uint32_t)((double)origin->steps[i] < shortest) << i);
    }
}

const Source *effect_source(Lister *lister, const Branch *branch, const Tile *tile, const void *key,
                            const char *input)
{
    Compiler *compiler = lister->compiler;
    const Effect *effect = tile->effect;
    CompiledEffect wanted;
    wanted.input = input;
    wanted.stretch =
        effect->kind == EFFECT_STRETCH ? effect->stretch : (Stretch){RATIO_ONE, RATIO_ENDLESS};
    if (!stage_surround(lister, branch, effect->place, &wanted.surround)) {
        return NULL;
    }
    if (tile->has_dials) {
        knob_origin_find(lister, branch, &wanted.surround);
        spare_short_passes(&wanted.surround.knobs, effect);
    }
    Slot *slot = compiler_slot(compiler, key);
    CompiledEffect *stage = slot ? slot->effects : NULL;
    for (; stage && !serves(stage, &wanted, tile); stage = stage->next) {
        compiler->work++;
    }
    if (stage) {
        return &stage->source;
    }
    stage = ARENA_NEW(compiler->arena, CompiledEffect, 1);
    if (!slot || !stage) {
        report_no_memory(compiler->report);
        return NULL;
    }
    *stage = (CompiledEffect){slot->effects, input, wanted.stretch, .surround = wanted.surround};
    slot->effects = stage;
    compiler->work += 100;
    return compile_effect(compiler, stage, tile) ? &stage->source : NULL;
}

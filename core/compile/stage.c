// Compiles what a stage reads to a list of its own, and makes a source of the stage.
#include "core/transform/stage.h"
#include "core/compile/compiler.h"
#include "core/transform/cursor.h"
#include "core/transform/knob_transforms.h"
#include "core/transform/rule.h"

#include <string.h>

enum { CHAIN_LIMIT = 1001, WORK_A_TRANSFORM = 100 };

// One tile is compiled again only where it would read something else.
struct CompiledStage {
    CompiledStage *next;
    const char *input;
    int32_t track;
    const char *track_name;
    Surround surround;
    Source source;
    StagePlan plan;
};

bool stage_surround(const Lister *lister, const Branch *branch, Place place, Surround *surround)
{
    *surround = (Surround){.count = lister->surround.count,
                           .within = lister->surround.within,
                           .entered = lister->surround.entered,
                           .last_cue = lister->surround.last_cue};
    memcpy(surround->repeats, lister->surround.repeats, sizeof surround->repeats);
    for (size_t depth = 0; depth < branch->depth; depth++) {
        const Step *step = &lister->steps[depth];
        for (int i = 0; i < surround->count; i++) {
            surround->entered |= surround->repeats[i]->repeat.portion == step->tile ? 1U << i : 0;
        }
        if (step->tile->kind == TILE_REPEAT && surround->count == REPEAT_DEPTH_LIMIT) {
            return report_error(lister->compiler->report, place,
                                "repeats are nested past the limit of %d", REPEAT_DEPTH_LIMIT);
        }
        if (step->tile->kind == TILE_REPEAT) {
            surround->repeats[surround->count++] = step->tile;
        }
        surround->within =
            cues_within(surround->within, step->tile, surround->repeats, surround->count);
    }
    return true;
}

// Written music that reads the player's knobs is played anew in each pass of these repeats, though
// it reads no portion.
uint32_t stage_renewing(const Surround *surround)
{
    uint32_t repeats = 0;
    for (int i = 0; i < surround->count; i++) {
        const Tile *portion = surround->repeats[i]->repeat.portion;
        repeats |= portion && portion->hop.num != 0 ? 1U << i : 0;
    }
    return (repeats & ~surround->entered) | surround->knobs.repeats;
}

static uint32_t renewing(const Tile *tile, const Surround *surround)
{
    return tile->has_knobs && !tile->has_input ? stage_renewing(surround) : 0;
}

// Live, so is fixed material with no end, at each cue. Else all that it has ever made would have
// to be kept for the next.
static uint32_t restarting(const StagePlan *plan, const Surround *surround)
{
    uint32_t repeats = 0;
    for (int i = 0; plan->restarts && i < surround->count; i++) {
        const Tile *repeat = surround->repeats[i];
        repeats |= repeat->repeat.cues && repeat->repeat.portion ? 1U << i : 0;
    }
    return repeats & ~surround->entered;
}

static bool is_fixed_and_endless(const CommandList *list)
{
    bool fixed = true;
    bool endless = false;
    for (size_t i = 0; i < list->count; i++) {
        const Command *command = &list->commands[i];
        fixed &= !command->source->live;
        endless |= command->source->plan && command->source->plan->restarts;
        for (int k = 0; k < command->level_count; k++) {
            fixed &= !command->levels[k].cues;
            endless |= command->levels[k].loops;
        }
    }
    return fixed && endless;
}

static bool reads_knobs_alike(const Tile *tile, const Surround *a, const Surround *b)
{
    return !tile->has_knobs || (a->knobs.start == b->knobs.start && a->hurries == b->hurries &&
                                renewing(tile, a) == renewing(tile, b));
}

static bool serves(const CompiledStage *stage, const Branch *branch, const Surround *surround)
{
    const Route *route = &branch->route;
    const bool same_input = stage->input && route->input ? strcmp(stage->input, route->input) == 0
                                                         : stage->input == route->input;
    return same_input && stage->track == route->track && stage->track_name == route->track_name &&
           reads_knobs_alike(branch->tile, &stage->surround, surround) &&
           restarting(&stage->plan, surround) == restarting(&stage->plan, &stage->surround) &&
           (!stage->plan.follows ||
            (stage->surround.within == surround->within &&
             memcmp(stage->surround.repeats, surround->repeats, sizeof surround->repeats) == 0));
}

void stage_follow(StagePlan *plan, const Surround *surround)
{
    plan->reads = surround->reads;
    plan->follows = surround->follows;
    plan->loops = surround->loops;
    plan->cuts_stream = surround->reads != 0;
    plan->cued = plan->one_by_one = surround->follows != 0;
    for (int i = 0; i < surround->count; i++) {
        if (surround->follows >> i & 1) {
            const Tile *portion = surround->repeats[i]->repeat.portion;
            const Ratio hop = portion ? portion->hop : RATIO_ZERO;
            const Switch *cues = surround->repeats[i]->repeat.cues;
            plan->cued &= cues != NULL;
            plan->one_by_one &= !portion || (cues && cues->exclusive);
            plan->cuts_stream &= !cues || cues->exclusive;
            plan->in_scene |= cues != NULL;
            plan->last_pass[i] = surround->last_pass[i];
            plan->is_followed |= surround->repeats[i]->repeat.is_followed;
            plan->hops[i] = (int64_t)wide_min((Wide)hop.num * FINE_TICKS / hop.den, INT64_MAX);
        }
    }
}

// What feeds the chain that ends with `tile`, and the number of its transforms. Maps between two
// others are among them. Any that come first are folded into the commands that feed it.
static const Tile *chain_input(const Tile *tile, size_t *count)
{
    const Tile *input = tile;
    for (size_t seen = 1;
         seen <= CHAIN_LIMIT && (tile->kind == TILE_STAGE || tile->kind == TILE_MAP);
         tile = tile->inner, seen++) {
        if (tile->kind == TILE_STAGE) {
            input = tile->inner;
            *count = seen;
        }
        if (stage_is_cursor(tile->stage)) {
            break;
        }
    }
    return input;
}

MessageTypes chain_judges(Compiler *compiler, const Tile *tile)
{
    MessageTypes judged = 0;
    size_t count = 0;
    for (const Tile *input = chain_input(tile, &count); tile != input; tile = tile->inner) {
        judged |= tile->stage->rule ? tile->stage->rule->judges : 0;
    }
    compiler->work += count / 16;
    return judged;
}

// "quantize, humanize". NULL when memory runs out.
static const char *chain_name(Arena *arena, const StagePlan *plan)
{
    size_t size = 1;
    for (size_t i = 0; i < plan->stage_count; i++) {
        size += strlen(plan->stages[i]->transform->name) + strlen(", ");
    }
    char *name = ARENA_NEW(arena, char, size);
    char *end = name;
    for (size_t i = 0; name && i < plan->stage_count; i++) {
        end = stpcpy(stpcpy(end, i > 0 ? ", " : ""), plan->stages[i]->transform->name);
    }
    return name;
}

static bool reads_only_portions(const StagePlan *plan)
{
    bool all = true;
    for (size_t i = 0; i < plan->list.count; i++) {
        const Command *command = &plan->list.commands[i];
        const StagePlan *inner = command->source->plan;
        all &= !command->loops && (!inner || !inner->follows || inner->cuts_stream) &&
               (!plan->reads || command_reads(command, 31 - __builtin_clz(plan->reads)));
    }
    return all;
}

static bool compile_stage(Compiler *compiler, CompiledStage *stage, const Tile *tile)
{
    StagePlan *plan = &stage->plan;
    const Tile *input = chain_input(tile, &plan->stage_count);
    if (compiler->stage_depth == STAGE_DEPTH_LIMIT || plan->stage_count == CHAIN_LIMIT) {
        return report_error(compiler->report, tile->stage->place,
                            "plugins are chained past the limit of %d, or nested past that of %d",
                            CHAIN_LIMIT - 1, STAGE_DEPTH_LIMIT);
    }
    const Stage **stages = ARENA_NEW(compiler->arena, const Stage *, plan->stage_count);
    int64_t *latest = ARENA_NEW(compiler->arena, int64_t, plan->stage_count);
    if (!stages || !latest) {
        return report_no_memory(compiler->report);
    }
    const Tile *link = tile;
    const MessageTypes judged = chain_judges(compiler, tile);
    for (size_t i = plan->stage_count; i-- > 0; link = link->inner) {
        stages[i] = link->stage;
        plan->listens |= stage_listens(link->stage);
        if (stage_listens(link->stage) && link->stage->knob_start > plan->knob_start) {
            plan->knob_start = link->stage->knob_start;
        }
        plan->follows_turns |= stage_follows_turns(link->stage);
        if (!add_formulas(compiler, link->stage)) {
            return false;
        }
    }
    plan->stages = stages;
    plan->looper = tile->stage->looper;
    compiler->work += WORK_A_TRANSFORM * plan->stage_count;
    Lister lister = {compiler, &plan->list, .surround = stage->surround};
    Branch branch = {input, {RATIO_ONE, RATIO_ZERO}, .route = route_direct()};
    branch.route.types &= ~TYPES_UNSTAGED | (judged ? TYPE_BIT(TYPE_CLOCK) : 0);
    branch.route.system = judged;
    branch.route.feeds_rule = true;
    branch.route.input = stage->input;
    branch.route.track = stage->track;
    branch.route.track_name = stage->track_name;
    compiler->stage_depth++;
    const bool done = (!stage_is_cursor(stages[0]) || cursor_prepare(&lister, &branch, stages)) &&
                      lister_add(&lister, branch);
    compiler->stage_depth--;
    if (plan->list.output_count == 0) {
        plan->list.outputs[plan->list.output_count++] = DEFAULT_OUTPUT;
    }
    plan->has_input = tile->has_input;
    plan->has_knobs = tile->has_knobs;
    if (tile->has_knobs) {
        plan->written = stage->surround.knobs;
        // The notes of an instrument do not know of the sections around it.
        const bool own = tile->has_input || (compiler->options->surround && plan->knob_start > 0);
        plan->knob_start = own ? plan->knob_start : plan->written.start;
        plan->is_hurried = !tile->has_input && stage->surround.hurries;
    }
    plan->restarts = compiler->options->live && !lister.surround.reads && !plan->has_knobs &&
                     !plan->looper && is_fixed_and_endless(&plan->list);
    lister.surround.follows |=
        renewing(tile, &lister.surround) | restarting(plan, &lister.surround);
    // A cursor with knobs loops over what it has read, as a fixed one does by repeats.
    lister.surround.loops |= stage_is_cursor(stages[0]) ? ~0U : 0;
    stage_follow(plan, &lister.surround);
    plan->cuts_stream &= reads_only_portions(plan);
    lister_free(&lister);
    stage->source = (Source){.kind = SOURCE_STAGE,
                             .name = chain_name(compiler->arena, plan),
                             .tick = ratio(1, FINE_TICKS),
                             .plan = plan};
    stage_measure(&stage->source, plan, tile, compiler->options, latest);
    compiler->compiled->catalogue.stage_count++;
    return done && (stage->source.name || report_no_memory(compiler->report));
}

// Else each pass of a repeat around it would run its stages anew.
static bool repeats_stages(const Lister *lister, const Branch *branch)
{
    const Tile *tile = branch->tile;
    if (tile->kind != TILE_REPEAT || !tile->has_stage ||
        !(tile->repeat.portion || tile->has_knobs)) {
        return false;
    }
    const TileKind above = tile->repeat.portion ? TILE_REPEAT : TILE_PORTION;
    bool repeated = tile->repeat.portion ? lister->surround.count > 0 : lister->surround.entered;
    for (size_t i = 0; i < branch->depth && !repeated; i++) {
        repeated = lister->steps[i].tile->kind == above;
    }
    return repeated;
}

// Else each portion would go through all its cues again, and nothing could be forgotten.
static bool is_portion_of_scenes(const Lister *lister, const Branch *branch)
{
    const Tile *above = branch->depth > 0 ? lister->steps[branch->depth - 1].tile : NULL;
    return branch->tile->has_cues && above && above->kind == TILE_PORTION &&
           above->inner == branch->tile;
}

bool record_passes(Lister *lister, Branch *branch)
{
    static const Stage thru = {.transform = &thru_transform};
    const Tile *tile = branch->tile;
    Compiler *compiler = lister->compiler;
    if (tile->medium == MEDIUM_SOUND || compiler->options->skips_stages ||
        !(repeats_stages(lister, branch) || is_portion_of_scenes(lister, branch))) {
        return true;
    }
    Slot *slot = compiler_slot(compiler, tile);
    Tile *copy = slot && !slot->recorded ? ARENA_NEW(compiler->arena, Tile, 1) : NULL;
    if (copy) {
        *copy = *tile;
        copy->has_stage = false;
        slot->recorded = stage_tile(compiler->arena, copy, &thru);
    }
    branch->tile = slot && slot->recorded ? slot->recorded : tile;
    return branch->tile != tile;
}

bool add_stage(Lister *lister, const Branch *branch)
{
    Compiler *compiler = lister->compiler;
    const Route *route = &branch->route;
    Surround surround;
    const bool judged = route->system && route->types & TYPE_BIT(TYPE_CLOCK);
    if (route->no_input || !(judged || route->types & ~TYPES_UNSTAGED)) {
        return true;
    }
    if (!stage_surround(lister, branch, branch->tile->stage->place, &surround)) {
        return false;
    }
    if (branch->tile->stage->looper) {
        surround = (Surround){.last_cue = surround.last_cue};
    } else if (branch->tile->has_knobs) {
        knob_origin_find(lister, branch, &surround);
    }
    Slot *slot = compiler_slot(compiler, branch->tile);
    CompiledStage *stage = slot ? slot->stages : NULL;
    for (; stage && !serves(stage, branch, &surround); stage = stage->next) {
        compiler->work++;
    }
    if (!stage) {
        stage = ARENA_NEW(compiler->arena, CompiledStage, 1);
        if (!slot || !stage) {
            return report_no_memory(compiler->report);
        }
        *stage = (CompiledStage){slot->stages, route->input, route->track, route->track_name,
                                 .surround = surround};
        slot->stages = stage;
        if (!compile_stage(compiler, stage, branch->tile)) {
            return false;
        }
    }
    stage->plan.readers++;
    return add_path(lister, branch, &stage->source, stage);
}

// Goes down every path of a tile, folding as it goes.
#include "base/memory.h"
#include "core/compile/compiler.h"
#include "core/compile/kin.h"
#include "core/compile/slack.h"
#include "core/transform/rule.h"

#include <math.h>
#include <string.h>

enum { WORK_A_MAP = 200 };

static bool make_room(void **items, size_t *room, size_t count, size_t size)
{
    if (count < *room) {
        return true;
    }
    void *larger = memory_resize(*items, (2 * count + 8) * size);
    if (larger) {
        *items = larger;
        *room = 2 * count + 8;
    }
    return larger != NULL;
}

static bool add_source(Lister *lister, const Branch *branch)
{
    const Tile *tile = branch->tile;
    if (tile->kind == TILE_INPUT) {
        return add_inputs(lister, branch);
    }
    if (tile->kind == TILE_STAGE) {
        return add_stage(lister, branch);
    }
    if (tile->kind == TILE_LOOPER) {
        return add_looper(lister, branch);
    }
    if (tile->kind == TILE_EFFECT) {
        return add_effect(lister, branch);
    }
    if (branch->route.input) {
        return true;
    }
    if (tile->kind == TILE_FILE) {
        return (tile->file->sound ? add_sound : add_path)(lister, branch, tile->file, tile->file);
    }
    if (tile->kind == TILE_REST || tile->phrase.count == 0) {
        return true;
    }
    const Phrase *phrase = &tile->phrase;
    const Source source = {.kind = SOURCE_PHRASE,
                           .tick = phrase->step,
                           .length = phrase->notes[phrase->count - 1].end,
                           .phrase = *phrase,
                           .first_track = lister->compiler->options->phrase_track};
    return add_path(lister, branch, &source, tile);
}

// A copy of the branch, to be taken up once all that lies below it is done. NULL with no memory.
static Branch *defer(Lister *lister, const Branch *branch)
{
    if (!make_room((void **)&lister->branches, &lister->branch_room, lister->branch_count,
                   sizeof *branch)) {
        return NULL;
    }
    Branch *later = &lister->branches[lister->branch_count++];
    *later = *branch;
    return later;
}

static bool defer_other_side(Lister *lister, Branch *branch)
{
    Arena *scratch = &lister->compiler->scratch;
    const bool layered = branch->tile->both.layered;
    if (layered &&
        (!branch->side || branch->in_sequence || side_depth(branch->side) != branch->depth)) {
        branch->side = side_new(scratch, branch->side, branch->depth);
    }
    branch->in_sequence = !layered;
    Branch *other = !layered || branch->side ? defer(lister, branch) : NULL;
    if (other) {
        other->tile = branch->tile->both.other;
        other->placement.offset = placed(branch->placement, branch->tile->both.offset);
        other->place += ratio_double(branch->tile->both.offset);
        other->side = layered ? side_beside(scratch, branch->side) : branch->side;
    }
    return other && (!layered || other->side);
}

// The branch goes on with what goes round the stage.
static bool defer_stage(Lister *lister, Branch *branch)
{
    Branch *stage = defer(lister, branch);
    const Rule *rule = branch->tile->kind == TILE_STAGE ? branch->tile->stage->rule : NULL;
    if (stage) {
        stage->staged = true;
        branch->route.types &= branch->tile->kind == TILE_LOOPER ? TYPES_CONDUCTOR : TYPES_UNSTAGED;
        const MessageTypes judged = chain_judges(lister->compiler, branch->tile);
        stage->route.system &= judged;
        branch->route.system &= (MessageTypes) ~(judged | (rule ? rule->drops : 0));
    }
    return stage != NULL;
}

bool lister_step(Lister *lister, Branch *branch)
{
    if (!make_room((void **)&lister->steps, &lister->step_room, branch->depth, sizeof(Step))) {
        return false;
    }
    lister->steps[branch->depth++] = (Step){branch->tile, branch->placement, branch->place};
    return true;
}

static bool is_in_its_repeat(const Lister *lister, const Branch *portion)
{
    bool found = false;
    for (int i = 0; i < lister->surround.count; i++) {
        found |= lister->surround.repeats[i]->repeat.portion == portion->tile;
    }
    for (size_t i = 0; i < portion->depth; i++) {
        const Tile *above = lister->steps[i].tile;
        found |= above->kind == TILE_REPEAT && above->repeat.portion == portion->tile;
    }
    return found;
}

static const ControlMap *control_map_of(const Tile *tile)
{
    return tile->kind == TILE_STAGE && tile->stage->rule ? tile->stage->rule->controls : NULL;
}

// A window sends the controllers in force as it opens, and could not tell which of two that land on
// one number came last. So only a path that has no window takes a rule on controllers into itself.
static bool folds_controls(const Lister *lister, const Branch *branch)
{
    const Tile *tile = branch->tile;
    if (!control_map_of(tile) || branch->depth > 0 || lister->surround.count > 0) {
        return false;
    }
    while (control_map_of(tile) || tile->kind == TILE_MAP ||
           (tile->kind >= TILE_CONDUCT && tile->kind <= TILE_ROUTE)) {
        tile = tile->inner;
        lister->compiler->work++;
    }
    return tile->kind == TILE_INPUT || tile->kind == TILE_FILE;
}

static void follow_move(Branch *branch, const Tile *move)
{
    branch->placement = (Placement){ratio_mul(branch->placement.scale, move->move.scale),
                                    placed(branch->placement, move->move.offset)};
    branch->hurries |= branch->placement.scale.num < branch->placement.scale.den;
    // So that `x.take(d) % x.drop(d)` reads its knobs as `x` does.
    branch->place += fmin(ratio_double(move->move.offset), 0);
}

// Goes down the left side to a source, or until nothing gets through. False with no memory.
static bool descend(Lister *lister, Branch *branch)
{
    Compiler *compiler = lister->compiler;
    bool done = true;
    for (; done && branch->tile->inner && !branch->staged && branch->route.types;
         branch->tile = branch->tile->inner, compiler->work++) {
        if (compiler->work > COMPILE_WORK_LIMIT) {
            return true;
        }
        if (!record_passes(lister, branch)) {
            return false;
        }
        const Tile *tile = branch->tile;
        switch (tile->kind) {
        case TILE_BOTH:
            done = defer_other_side(lister, branch);
            break;
        case TILE_MOVE:
            follow_move(branch, tile);
            break;
        case TILE_PORTION:
            done = (compiler->options->first_pass && !is_in_its_repeat(lister, branch)) ||
                   lister_step(lister, branch);
            break;
        case TILE_WINDOW:
        case TILE_CUT:
        case TILE_REPEAT:
            done = lister_step(lister, branch);
            break;
        case TILE_EFFECT:
            if (!compiler->options->skips_stages) {
                return true;
            }
            break;
        case TILE_STAGE:
            if (compiler->options->skips_stages) {
                branch->latency += (double)stage_lead(tile->stage) / FINE_TICKS *
                                   fabs(ratio_double(branch->placement.scale));
            } else if (folds_controls(lister, branch)) {
                branch->route.controls =
                    control_map_then(compiler->arena, control_map_of(tile), branch->route.controls);
                done = branch->route.controls != NULL;
                compiler->work += WORK_A_MAP;
            } else {
                done = defer_stage(lister, branch);
            }
            break;
        case TILE_LOOPER:
            compiler->compiled->skips_looper = compiler->options->skips_stages;
            done = compiler->options->skips_stages || defer_stage(lister, branch);
            break;
        case TILE_MAP:
            done = compiler->options->skips_stages ||
                   route_through_map(&branch->route, tile->stage, compiler->options->has_drums,
                                     compiler->arena);
            compiler->work += WORK_A_MAP;
            break;
        default:
            route_through(&branch->route, tile);
            compiler->work += 2;
        }
    }
    return done;
}

bool lister_add(Lister *lister, Branch branch)
{
    Compiler *compiler = lister->compiler;
    for (;;) {
        if (!descend(lister, &branch)) {
            return report_no_memory(compiler->report);
        }
        if (branch.route.types && compiler->work <= COMPILE_WORK_LIMIT &&
            !add_source(lister, &branch)) {
            return false;
        }
        if ((compiler->work += 4) > COMPILE_WORK_LIMIT) {
            return report_error(compiler->report, compiler->options->place,
                                "the program takes more than the limit of %d steps to compile: "
                                "use repeat or loop for what repeats",
                                COMPILE_WORK_LIMIT);
        }
        if (lister->branch_count == 0) {
            CommandList *list = lister->list;
            leads_finish(&lister->leads, list);
            // Even an empty list has an address, so that its end can be worked out.
            list->commands = list->count ? list->commands : ARENA_NEW(compiler->arena, Command, 1);
            return list->commands || report_no_memory(compiler->report);
        }
        branch = lister->branches[--lister->branch_count];
    }
}

void lister_free(Lister *lister)
{
    memory_free(lister->branches);
    memory_free(lister->steps);
}

static void classify(CommandList *list, const CompileOptions *options)
{
    Command *only = list->count == 1 ? list->commands : NULL;
    list->plain = only && only->source->file && command_is_whole(only) && !only->to_track.chosen &&
                  only->system == ANY_SYSTEM;
    list->verbatim = list->plain && only->source == options->inputs && only->offset == 0 &&
                     strcmp(list->outputs[only->port], DEFAULT_OUTPUT) == 0;
    if (list->verbatim) {
        only->types |= TYPE_BIT(TYPE_LABEL);
    }
}

// A recording that stands in for a port keeps its tempo, metre and key where they are.
static bool add_outside_tempo(Lister *lister, Branch branch)
{
    const CompileOptions *options = lister->compiler->options;
    CommandList *list = lister->list;
    const Source *first = options->inputs;
    if (options->input_count == 0 || !first->file) {
        return true;
    }
    if (list->verbatim && ratio_equal(list->commands[0].stretch, RATIO_ONE)) {
        // Under --bpm its ticks are those of another tempo.
        list->commands[0].types |=
            TYPES_CONDUCTOR & ~(first->keeps_tempo ? 0 : TYPE_BIT(TYPE_TEMPO));
        return true;
    }
    branch.route.types = TYPES_CONDUCTOR;
    branch.route.output = list->output_count > 0 ? list->outputs[0] : NULL;
    branch.withheld = 0;
    return add_path(lister, &branch, first, first);
}

// No cue is given later than this.
static int64_t last_cue(const CompileOptions *options)
{
    const double margin = 1; // For rounding.
    double last = 0;
    for (size_t i = 0; i < options->input_count; i++) {
        const double end =
            (double)options->inputs[i].length * ratio_double(options->inputs[i].tick);
        last = end > last ? end : last;
    }
    last = (last + margin) * FINE_TICKS;
    return last < 0x1p62 ? (int64_t)last : REPEAT_ENDLESS;
}

bool compile(Arena *arena, const Tile *tile, const CompileOptions *options, Compiled *compiled,
             const Report *report)
{
    *compiled = (Compiled){.catalogue = {.inputs = options->inputs,
                                         .input_count = options->input_count,
                                         .lead_in = options->lead_in}};
    Compiler compiler = {
        .arena = arena, .options = options, .report = report, .compiled = compiled};
    Lister lister = {&compiler, &compiled->list, .surround = {.last_cue = last_cue(options)}};
    lister.surround = options->surround ? *options->surround : lister.surround;
    const Branch root = {.tile = tile,
                         .placement = {RATIO_ONE, options->lead_in},
                         .route = route_direct(),
                         .withheld = options->live ? TYPES_CONDUCTOR : 0};
    bool done = lister_add(&lister, root);
    if (done) {
        classify(&compiled->list, options);
        done = !options->live || tile->medium == MEDIUM_SOUND || add_outside_tempo(&lister, root);
    }
    if (done) {
        leads_open(&compiled->list);
        slack_share(&compiled->list, &compiled->catalogue);
        knob_origin_count_runs(&compiled->list, &compiled->catalogue);
        done = kin_mark(&compiler.scratch, &compiled->list, &compiled->catalogue) ||
               report_no_memory(report);
    }
    if (compiled->list.output_count == 0) {
        compiled->list.outputs[compiled->list.output_count++] = DEFAULT_OUTPUT;
    }
    if (options->surround) {
        *options->surround = lister.surround;
    }
    compiled->steps = compiler.work;
    lister_free(&lister);
    arena_free(&compiler.scratch);
    return done;
}

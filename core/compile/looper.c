// A looper compiles to a stage with one run, wherever it stands.
//
// A stage in a scene has a run for each reader and each time that the scene starts, but a player
// has one loop. So a looper is lifted out of its scenes. In `input.scenes(c, x => f(x).looper(p))`
// it is fed `input.scenes(c, x => f(x))`, and the scene reads it from its cue, as it would an
// input.
#include "core/compile/compiler.h"
#include "core/transform/knob_transforms.h"
#include "core/transform/stage.h"

// Sets a bit for each repeat of `around` whose portion `x` reads. False when memory runs out.
static bool find_portions(Compiler *compiler, const Tile *x, const Surround *around,
                          uint32_t *found)
{
    typedef struct Rest {
        const Tile *tile;
        struct Rest *next;
    } Rest;
    Rest *rest = NULL;
    Rest *spare = NULL;
    while (x && around->count > 0 && ++compiler->work <= COMPILE_WORK_LIMIT) {
        for (int i = 0; i < around->count; i++) {
            *found |= (uint32_t)(around->repeats[i]->repeat.portion == x) << i;
        }
        if (x->kind == TILE_BOTH) {
            Rest *later = spare ? spare : ARENA_NEW(&compiler->scratch, Rest, 1);
            if (!later) {
                return false;
            }
            spare = later->next;
            *later = (Rest){x->both.other, rest};
            rest = later;
        }
        x = x->inner;
        if (!x && rest) {
            Rest *taken = rest;
            x = taken->tile;
            rest = taken->next;
            taken->next = spare;
            spare = taken;
        }
    }
    return true;
}

// The passes of `repeat`, with `body` in place of its own. NULL when memory runs out.
static const Tile *repeat_of(Arena *arena, const Tile *repeat, const Tile *body)
{
    Tile *copy = body ? ARENA_NEW(arena, Tile, 1) : NULL;
    if (copy) {
        *copy = *repeat;
        copy->inner = body;
        copy->has_stage = body->has_stage;
    }
    return copy;
}

// NULL after an error.
static const Tile *stage_of(Compiler *compiler, const Tile *looper, const Surround *around,
                            uint32_t scenes)
{
    Arena *arena = compiler->arena;
    LooperPlan *plan = ARENA_NEW(arena, LooperPlan, 1);
    TuileTransform *transform = ARENA_NEW(arena, TuileTransform, 1);
    Stage *stage = ARENA_NEW(arena, Stage, 1);
    if (!plan || !transform || !stage) {
        report_no_memory(compiler->report);
        return NULL;
    }
    plan->rules = looper->looper;
    *transform = thru_transform;
    transform->name = "looper";
    *stage = (Stage){.transform = transform, .place = plan->rules->place, .looper = plan};
    Filter filter = FILTER_ALL;
    filter.types &= ~(TYPE_BIT(TYPE_NOTE) - 1);
    const Tile *fed = tile_filter(arena, looper->inner, filter);
    for (int i = around->count; i-- > 0;) {
        const Tile *repeat = around->repeats[i];
        if (!(scenes >> i & 1)) {
            continue;
        }
        if (!repeat->repeat.cues || plan->scene_count == CUE_DEPTH_LIMIT) {
            report_error(compiler->report, stage->place,
                         repeat->repeat.cues
                             ? "the looper lies in more scenes than their limit of nesting"
                             : "a looper cannot work on one portion at a time: put it before "
                               "`every` and the like, or after them");
            return NULL;
        }
        LooperScene *scene = &plan->scenes[plan->scene_count++];
        scene->scene = repeat->repeat.scene;
        if (!share_switch(compiler, repeat->repeat.cues, &scene->switch_index)) {
            return NULL;
        }
        fed = repeat_of(arena, repeat, fed);
    }
    const Tile *staged = stage_tile(arena, fed, stage);
    if (!staged) {
        report_no_memory(compiler->report);
    }
    return staged && share_switch(compiler, &plan->rules->cues, &plan->switch_index) ? staged
                                                                                     : NULL;
}

// The steps by which a scene reads its input from its cue.
static bool step_into_scenes(Lister *lister, Branch *branch, const Surround *around,
                             uint32_t scenes)
{
    static const Tile from_cue = {TILE_WINDOW, .window = {.from = {0, 1}, {1, 0}}};
    branch->tile = &from_cue;
    bool done = !scenes || lister_step(lister, branch);
    for (int i = around->count; done && i-- > 0;) {
        branch->tile = around->repeats[i]->repeat.portion;
        done = !(scenes >> i & 1) || lister_step(lister, branch);
    }
    return done;
}

bool add_looper(Lister *lister, const Branch *branch)
{
    Compiler *compiler = lister->compiler;
    const Tile *looper = branch->tile;
    const Place place = looper->looper->place;
    Surround around;
    uint32_t scenes = 0;
    if (!stage_surround(lister, branch, place, &around)) {
        return false;
    }
    const Slot *known = find_portions(compiler, looper->inner, &around, &scenes)
                            ? compiler_slot(compiler, looper)
                            : NULL;
    Branch reader = *branch;
    if (!known || !step_into_scenes(lister, &reader, &around, scenes)) {
        return report_no_memory(compiler->report);
    }
    reader.tile = known->recorded ? known->recorded : stage_of(compiler, looper, &around, scenes);
    reader.route.types &= ~(TYPE_BIT(TYPE_NOTE) - 1);
    Slot *slot = reader.tile ? compiler_slot(compiler, looper) : NULL;
    if (!slot) {
        return reader.tile && report_no_memory(compiler->report);
    }
    slot->recorded = reader.tile;
    return add_stage(lister, &reader) &&
           (compiler->compiled->catalogue.looper_count <= LOOPER_LIMIT ||
            report_error(compiler->report, place,
                         "the program has more loopers than the limit of %d", LOOPER_LIMIT));
}

const LooperPlan *catalogue_looper(const Catalogue *catalogue, size_t index)
{
    for (size_t i = 0; index < catalogue->looper_count && i < catalogue->source_count; i++) {
        const StagePlan *plan = catalogue->sources[i]->plan;
        if (plan && plan->looper && index-- == 0) {
            return plan->looper;
        }
    }
    return NULL;
}

// Compiles paths of sound.
//
// Reading a source faster or slower changes its pitch, as tape does. Where a path asks for another
// pitch than that, it reads a stretched copy of the source, which all such paths share.
#include "core/compile/sound.h"

#include "core/compile/compiler.h"

#include <math.h>

// An irrational speed is rounded to this many steps in a power of two.
enum { PITCH_STEPS = 1 << 22 };

// The frames to read for each that is written. An overflow if that is out of all reach.
static Ratio pitch_of(Tuning tuning)
{
    const double pitch = ratio_double(tuning.tape) * exp2(tuning.semitones / 12);
    if (fabs(tuning.semitones) < 1e-9 || !(pitch > 0x1p-30 && pitch < 0x1p30)) {
        return fabs(tuning.semitones) < 1e-9 ? tuning.tape : RATIO_OVERFLOW;
    }
    int exponent = 0;
    const Ratio digits = ratio((Wide)round(frexp(pitch, &exponent) * PITCH_STEPS), PITCH_STEPS);
    const Ratio octaves = ratio_int((int64_t)1 << (exponent < 0 ? -exponent : exponent));
    return (exponent < 0 ? ratio_div : ratio_mul)(digits, octaves);
}

static bool check_pitch(const Compiler *compiler, Ratio pitch, Ratio stretch)
{
    const Place place = compiler->options->place;
    if (!ratio_is_finite(pitch) || ratio_double(pitch) > TAPE_LIMIT) {
        return report_error(compiler->report, place,
                            "sound is sped up or transposed past the limit of %d times its pitch",
                            TAPE_LIMIT);
    }
    const double factor = ratio_double(stretch);
    return (factor <= STRETCH_LIMIT && factor * STRETCH_LIMIT >= 1) ||
           report_error(compiler->report, place,
                        "sound is stretched or transposed past the limit of %d times: use grains "
                        "or speed",
                        STRETCH_LIMIT);
}

// The stretcher only goes forwards, and a copy that is read backwards would have to be kept whole.
// So a file that is reversed once is reversed first, from the end of its cut. Else this is endless.
static Ratio mirror_of(const Lister *lister, const Branch *branch, const Source *source)
{
    const Placement own = branch->placement;
    if (own.scale.num > 0 || source->plan || source->live) {
        return RATIO_ENDLESS;
    }
    Ratio end = source_dur(source);
    for (size_t index = 0; index < branch->depth; index++) {
        const Step *step = &lister->steps[index];
        if (step->tile->kind == TILE_REPEAT || step->tile->kind == TILE_PORTION) {
            return RATIO_ENDLESS;
        }
        if (step->tile->kind == TILE_CUT && step->placement.scale.num < 0) {
            const Ratio heard = placed(step->placement, step->tile->window.to);
            end = ratio_min(end, ratio_div(ratio_sub(heard, own.offset), own.scale));
        }
    }
    return ratio_is_finite(end) ? end : RATIO_ENDLESS;
}

// Makes the branch read the stretched copy. NULL after an error.
static const Source *stretched_copy(Lister *lister, Branch *branch, const Source *source,
                                    Ratio factor)
{
    Compiler *compiler = lister->compiler;
    const Stretch stretch = {factor, mirror_of(lister, branch, source)};
    const Tile *x = branch->tile;
    if (ratio_is_finite(stretch.mirror)) {
        x = tile_move(compiler->arena, tile_take(compiler->arena, x, stretch.mirror), ratio_int(-1),
                      RATIO_ZERO);
        branch->placement.scale = ratio_neg(branch->placement.scale);
    }
    x = tile_effect(
        compiler->arena, x,
        (Effect){EFFECT_STRETCH, "stretch", compiler->options->place, .stretch = stretch});
    if (!x) {
        report_no_memory(compiler->report);
        return NULL;
    }
    return effect_source(lister, branch, x, source,
                         source->kind == SOURCE_INPUT ? source->name : branch->route.input);
}

bool add_sound(Lister *lister, const Branch *branch, const Source *source, const void *key)
{
    Compiler *compiler = lister->compiler;
    Branch own = *branch;
    if (!(own.route.types &= TYPE_BIT(TYPE_NOTE))) {
        return true;
    }
    const Ratio scale = own.placement.scale;
    const Ratio pitch = pitch_of(own.route.tuning);
    const Ratio stretch = compiler->options->skips_stages
                              ? RATIO_ONE
                              : ratio_mul(pitch, scale.num < 0 ? ratio_neg(scale) : scale);
    if (!check_pitch(compiler, pitch, stretch) ||
        (!ratio_equal(stretch, RATIO_ONE) &&
         !(key = source = stretched_copy(lister, &own, source, stretch)))) {
        return false;
    }
    if (source->plan) {
        const SoundPlan *plan = source->plan->sound;
        const Ratio start = ratio_mul(ratio_int(plan->start), compiler->options->frame);
        own.placement.offset = placed(
            own.placement, plan->notes ? ratio_sub(start, plan->notes->catalogue.lead_in) : start);
    }
    return add_path(lister, &own, source, key);
}

bool add_effect(Lister *lister, const Branch *branch)
{
    const Tile *tile = branch->tile;
    if (branch->route.no_input || !(branch->route.types & TYPE_BIT(TYPE_NOTE))) {
        return true;
    }
    const Source *source = effect_source(lister, branch, tile, tile, branch->route.input);
    return source && add_sound(lister, branch, source, source);
}

bool place_tapers(Lister *lister, const Branch *branch, Command *command)
{
    PlacedTaper *tapers = NULL;
    int level = 0;
    for (size_t index = 0; index < branch->depth; index++) {
        const Step *step = &lister->steps[index];
        const Tile *tile = step->tile;
        level += tile->kind == TILE_REPEAT || tile->kind == TILE_PORTION;
        const Taper *taper = tile->kind == TILE_WINDOW ? tile->window.taper : NULL;
        if (!taper) {
            continue;
        }
        tapers = arena_grow(lister->compiler->arena, tapers, command->taper_count, sizeof *tapers);
        if (!tapers) {
            return report_no_memory(lister->compiler->report);
        }
        const double scale = ratio_double(step->placement.scale);
        const double offset = ratio_double(step->placement.offset);
        tapers[command->taper_count++] = (PlacedTaper){taper->shape, taper->levelled, level,
                                                       ratio_double(taper->from) * scale + offset,
                                                       ratio_double(taper->to) * scale + offset};
    }
    command->tapers = tapers;
    return true;
}

#include "core/compile/phase.h"

#include "core/compile/sound.h"
#include "core/compile/walk.h"
#include "core/transform/stage.h"

#include <math.h>

// What is known of a source, or of a list of commands.
typedef struct {
    Phase phase;
    Ratio pulse;    // The same as the period, for the durations that its transforms are given.
    bool is_played; // It has notes of the player's.
} Rhythm;

static Ratio size_of(Ratio length)
{
    return length.num < 0 ? ratio_neg(length) : length;
}

// 0 stands for no period at all.
static Ratio common_period(Ratio a, Ratio b)
{
    if (!ratio_is_finite(a) || !ratio_is_finite(b)) {
        return RATIO_ENDLESS;
    }
    if (a.num == 0 || b.num == 0) {
        return a.num ? a : b;
    }
    const Ratio both = ratio(a.num / wide_gcd(a.num, b.num) * b.num, wide_gcd(a.den, b.den));
    return ratio_is_finite(both) ? both : RATIO_ENDLESS;
}

// The portions of `grains` and `reader` are a texture, whose phase no one hears. So most lengths
// count only if they are whole in some unit.
static Ratio if_whole(Ratio length, Ratio unit)
{
    return ratio_div(length, unit).den == 1 ? length : RATIO_ZERO;
}

// Whether it lies later than `lead_in`.
static bool is_late(const Command *command, Wide position, Ratio lead_in)
{
    return (double)position / (double)command->den > ratio_double(lead_in) + 1e-9;
}

static Phase command_phase(const Command *command, Rhythm source, Ratio beat, Ratio lead_in)
{
    Phase phase = {.period = RATIO_ZERO};
    bool loops = false;
    for (const Level *level = command->levels; level < command->levels + command->level_count;
         level++) {
        const Ratio step = size_of(command_time(command, level->step));
        Ratio own = RATIO_ZERO;
        if (level->cues) {
            own = if_whole(level->cues->grid, beat);
        } else if (level->loops) {
            own = source.is_played ? RATIO_ZERO : step;
            phase.enters_late |=
                !source.is_played &&
                is_late(command, level->content.starts.high - level->step, lead_in);
        } else if (level->kind == LEVEL_REPEAT && level->last == REPEAT_ENDLESS) {
            own = if_whole(step, beat);
        }
        phase.period = common_period(phase.period, own);
        loops |= level->loops;
        // What a trigger has started keeps its own time 0 through a reload.
        if (level->cues && !level->cues->exclusive) {
            return (Phase){phase.period, .has_past = true};
        }
    }
    if (loops) {
        return (Phase){phase.period, source.is_played, phase.enters_late};
    }
    const Ratio within = ratio_mul(source.phase.period, size_of(command->stretch));
    const bool ends = !command->cued && !is_far(command->levels[0].content.starts.high);
    const Wide start = command->source->plan ? command->source->plan->start : 0;
    const Wide entry =
        wide_max(command->offset - start * command->scale, command->levels[0].content.starts.low);
    return (Phase){common_period(phase.period, within), source.phase.has_past || ends,
                   source.phase.enters_late ||
                       (within.num != 0 && is_late(command, entry, lead_in))};
}

static Rhythm list_rhythm(const CommandList *list, const Rhythm *sources, Ratio beat, Ratio lead_in)
{
    Rhythm all = {{.period = RATIO_ZERO}, RATIO_ZERO, false};
    for (const Command *command = list->commands; command && command < list->commands + list->count;
         command++) {
        if (command->types & TYPE_BIT(TYPE_NOTE)) {
            const Rhythm source = sources[command->source_index];
            const Phase own = command_phase(command, source, beat, lead_in);
            all.phase.period = common_period(all.phase.period, own.period);
            all.phase.has_past |= own.has_past;
            all.phase.enters_late |= own.enters_late;
            all.pulse =
                common_period(all.pulse, ratio_mul(source.pulse, size_of(command->stretch)));
            all.is_played |= source.is_played;
        }
    }
    return all;
}

// The `steps` among a stage's knobs are a rhythm too.
static Ratio steps_period(const StagePlan *plan)
{
    Ratio period = RATIO_ZERO;
    for (size_t i = 0; !plan->follows && i < plan->stage_count; i++) {
        const Code *code = plan->stages[i]->code;
        for (size_t k = 0; code && k < code->count; k++) {
            const CodeStep *step = &code->steps[k];
            const double ticks = step->op == OP_STEP ? round(step->value * step->number) : 0;
            period = common_period(period,
                                   ticks < 0x1p62 ? ratio((Wide)ticks, FINE_TICKS) : RATIO_ENDLESS);
        }
    }
    return period;
}

// Any duration may be a transform's step or period, if it is a note value.
static Rhythm stage_rhythm(const StagePlan *plan, const Rhythm *sources, Ratio beat)
{
    Rhythm all = list_rhythm(&plan->list, sources, beat, RATIO_ZERO);
    all.phase.period = common_period(all.phase.period, steps_period(plan));
    for (size_t k = 0; k < plan->stage_count; k++) {
        const Stage *stage = plan->stages[k];
        for (size_t i = 0; i < stage->transform->param_count; i++) {
            const uint32_t type = stage->transform->params[i].type;
            if ((type != TUILE_RHYTHM && type != TUILE_DURATION) || !stage->args[i].present) {
                continue;
            }
            const Ratio length = size_of(ratio(stage->args[i].whole, FINE_TICKS));
            if (type == TUILE_RHYTHM) {
                all.phase.period = common_period(all.phase.period, length);
            } else {
                all.pulse =
                    common_period(all.pulse, if_whole(length, ratio_div(beat, ratio_int(12))));
            }
        }
    }
    return all;
}

// False when memory runs out.
static bool find_rhythm(Arena *arena, const Compiled *compiled, Ratio beat, Rhythm *all)
{
    const Catalogue *catalogue = &compiled->catalogue;
    Rhythm *sources = ARENA_NEW(arena, Rhythm, catalogue->source_count);
    if (!sources) {
        return false;
    }
    for (size_t i = 0; i < catalogue->source_count; i++) {
        const Source *source = catalogue->sources[i];
        sources[i] = source->plan ? stage_rhythm(source->plan, sources, beat)
                                  : (Rhythm){{.period = RATIO_ZERO}, RATIO_ZERO, source->live};
        const Compiled *notes =
            source->plan && source->plan->sound ? source->plan->sound->notes : NULL;
        if (notes && !find_rhythm(arena, notes, beat, &sources[i])) {
            return false;
        }
    }
    *all = list_rhythm(&compiled->list, sources, beat, catalogue->lead_in);
    return true;
}

bool phase_find(Arena *arena, const Compiled *compiled, Ratio beat, Ratio bar, Phase *phase)
{
    Rhythm all;
    if (!find_rhythm(arena, compiled, beat, &all)) {
        return false;
    }
    *phase = all.phase;
    // An earlier time 0 would cut short what happens once, which a mere guess is not worth.
    if (!phase->has_past) {
        phase->period = common_period(phase->period, all.pulse);
    }
    if (phase->period.num != 0) {
        phase->period = common_period(common_period(phase->period, bar), ratio(1, FINE_TICKS));
    }
    return true;
}

static void split(Range *section, int64_t tick, double edge)
{
    edge = round(edge);
    if (edge > (double)tick && edge < (double)section->high) {
        section->high = (Wide)edge;
    } else if (edge <= (double)tick && edge > (double)section->low) {
        section->low = (Wide)edge;
    }
}

// A stage's ticks may be those of one pass, so there it is the window over it that counts.
static void split_by(Range *section, int64_t tick, const CommandList *list)
{
    for (const Command *command = list->commands; command && command < list->commands + list->count;
         command++) {
        Walk walk;
        if (command->of_song || command->cued || !walk_begin(command, NULL, RANGE_ALL, &walk)) {
            continue;
        }
        const Source *source = command->source;
        const Range read = source->plan ? command->levels[0].gate.keep.starts : walk_ticks(&walk);
        const double size =
            FINE_TICKS * (source->plan ? 1 / (double)command->den : ratio_double(source->tick));
        split(section, tick, (double)read.low * size);
        split(section, tick, (double)(read.high + 1) * size);
    }
}

Range phase_section(const Compiled *compiled, int64_t tick)
{
    const Catalogue *catalogue = &compiled->catalogue;
    Range section = {0, (Wide)1 << 60};
    split_by(&section, tick, &compiled->list);
    for (size_t i = 0; i < catalogue->source_count; i++) {
        const StagePlan *plan = catalogue->sources[i]->plan;
        if (plan && !plan->follows) {
            split_by(&section, tick, &plan->list);
        }
    }
    return (Range){section.low, section.high - 1};
}

// Ends a repeat of portions where its source really ends, as core/render/overtime.h does for notes.
#include "audio/instrument/note_feed.h"

static bool is_one_pass(const AudioSupply *supply, const Range passes[REPEAT_DEPTH_LIMIT],
                        Passes *own)
{
    bool one = true;
    for (int i = 0; supply_plan(supply)->follows >> i; i++) {
        one &= !(supply_plan(supply)->follows >> i & 1) || passes[i].low == passes[i].high;
        own->of[i] = (int64_t)passes[i].low;
    }
    return one;
}

// Live, an effect cannot be run ahead of its time, so only what it has made by now counts.
static bool sounds_from(AudioSupply *supply, int64_t frame, const Passes *outside,
                        const Range passes[REPEAT_DEPTH_LIMIT])
{
    const bool live = supply->audio->live;
    Passes own = *outside;
    if (!is_one_pass(supply, passes, &own) || (live && supply_plan(supply)->follows)) {
        return true;
    }
    EffectInstance *instance = live ? supply_instance(supply) : instance_for(supply, &own);
    if (instance && !live) {
        instance_make(instance, frame + 1);
    }
    return instance && (instance->tape.end == NO_END || frame < instance->tape.sounds);
}

static bool has_more(const AudioBoundCommand *bound, Range ticks, int repeat, const Passes *outside,
                     const Range passes[REPEAT_DEPTH_LIMIT])
{
    AudioSupply *supply = bound->supply;
    const StagePlan *plan = supply_plan(supply);
    if (!plan || !(plan->reads >> repeat & 1)) {
        return !plan || sounds_from(supply, (int64_t)ticks.low, outside, passes);
    }
    if (plan->sound->notes) {
        return notes_have_more(supply, repeat, outside, passes);
    }
    for (bound = supply->commands; bound < supply->commands + plan->list.count; bound++) {
        Range own[REPEAT_DEPTH_LIMIT];
        memcpy(own, passes, sizeof own);
        if (!audio_spend(supply->audio, WORK_LEVEL) || !command_reads(bound->command, repeat)) {
            continue;
        }
        ticks = command_ticks(bound->command, outside, own);
        if (!range_is_empty(ticks) && has_more(bound, ticks, repeat, outside, own)) {
            return true;
        }
    }
    return false;
}

bool audio_walk_has_more(const AudioBoundCommand *bound, const Walk *repeat)
{
    if (!walk_is_in_overtime(repeat)) {
        return true;
    }
    Range passes[REPEAT_DEPTH_LIMIT];
    const Range ticks = walk_ahead(repeat, passes);
    return !range_is_empty(ticks) &&
           has_more(bound, ticks, bound->command->levels[repeat->level].repeat, &repeat->passes,
                    passes);
}

#include "audio/render/dials.h"

#include "core/render/stage_run.h"

bool dials_create(EffectInstance *instance, double glide_seconds)
{
    AudioRenderer *audio = instance->supply->audio;
    const size_t count = instance->supply->effect->amounts->count;
    Dials *dials = instance->dials = audio_allocate(audio, 1, sizeof *dials + count * sizeof(Dial));
    if (dials) {
        dials->glide_steps = (int)ceil(glide_seconds * audio->rate / DIAL_STEP);
    }
    return dials != NULL;
}

// From the Pre of the effect's tile.
static int64_t time_of(const EffectInstance *instance, int64_t frame)
{
    const Wide frames = (Wide)frame + supply_plan(instance->supply)->sound->start;
    return time_held(wide_floor(frames * FINE_TICKS, instance->supply->audio->rate));
}

// Where that lies for the player's knobs: see KnobOrigin.
static int64_t knob_origin_of(const EffectInstance *instance)
{
    const StagePlan *plan = supply_plan(instance->supply);
    return time_held((Wide)pass_place(plan, &instance->passes) + plan->knob_start);
}

static void read_knobs(EffectInstance *instance, int64_t frame)
{
    AudioRenderer *audio = instance->supply->audio;
    const Amounts *amounts = instance->supply->effect->amounts;
    const Code *code = &amounts->code;
    Dials *dials = instance->dials;
    Moment moment = {.inputs = dials->inputs,
                     .time = time_of(instance, frame),
                     .origin = pass_origin(supply_plan(instance->supply), &instance->passes),
                     .beat = audio->knobs.tempo.beat,
                     .second = audio->knobs.tempo.second};
    bool changed = frame == 0 || code->moves & MOVES_WITH_TIME;
    for (size_t i = 0; i < code->input_count; i++) {
        const double value = knob_value_at(audio->knobs.values, code->inputs[i],
                                           knob_origin_of(instance) + moment.time, 0);
        changed |= value != dials->inputs[i];
        dials->inputs[i] = value;
    }
    if (!changed) {
        return;
    }
    Registers registers;
    code_run(code, &moment, &registers);
    for (size_t i = 0; i < amounts->count; i++) {
        const Amount *amount = &amounts->items[i];
        const double value = amount->value ? registers.of[amount->value] * amount->unit : NAN;
        const double target = lesser(greater(value, amount->reach.low), amount->reach.high);
        // A division by zero leaves it where it was.
        if (!isnan(value) && target != dials->of[i].target) {
            dials->of[i].target = target;
            dials->of[i].steps_left = dials->glide_steps;
        }
    }
}

size_t dials_reach(EffectInstance *instance, int64_t frame, size_t count)
{
    const Amounts *amounts = instance->supply->effect->amounts;
    const bool has_knobs = amounts->code.count > 0;
    Dials *dials = instance->dials;
    Dial *const end = dials->of + amounts->count;
    for (Dial *dial = dials->of; frame == 0 && dial < end; dial++) {
        dial->target = amounts->items[dial - dials->of].start;
    }
    if (frame % DIAL_STEP == 0) {
        if (has_knobs) {
            read_knobs(instance, frame);
        }
        dials->moved = frame == 0;
        for (Dial *dial = dials->of; dial < end; dial++) {
            const int steps = frame == 0 ? 0 : dial->steps_left;
            dial->from = frame == 0 ? dial->target : dial->to;
            dial->to = steps > 1 ? dial->from + (dial->target - dial->from) / steps : dial->target;
            dial->steps_left = steps > 0 ? steps - 1 : 0;
            dials->moved |= steps > 0;
        }
    }
    return has_knobs ? fewer(count, (size_t)(DIAL_STEP - frame % DIAL_STEP)) : count;
}

bool dials_are_final(const EffectInstance *instance, int64_t frame)
{
    const AudioRenderer *audio = instance->supply->audio;
    const Code *code = &instance->supply->effect->amounts->code;
    const int64_t time = time_of(instance, frame);
    bool final = !audio->live && code_next_step(code, time) == INT64_MAX;
    for (size_t i = 0; final && i < code->input_count; i++) {
        final = knob_next_change(audio->knobs.values, code->inputs[i],
                                 knob_origin_of(instance) + time) == INT64_MAX;
    }
    return final;
}

// The instances of an effect: one, or one for each pass of the repeats whose portions it reads.
#include "audio/render/state.h"

bool instance_add_spare(AudioSupply *supply)
{
    AudioRenderer *audio = supply->audio;
    EffectInstance *instance = audio_allocate(audio, 1, sizeof *instance);
    Plane *block = instance ? audio_allocate(audio, (size_t)audio->channels, sizeof(Plane)) : NULL;
    if (!block) {
        return false;
    }
    *instance = (EffectInstance){.supply = supply,
                                 .tape = audio_tape_blank(),
                                 .recording = audio_tape_blank(),
                                 .block = block};
    list_append(&supply->spare_instances, &instance->link);
    supply->instance_count++;
    return !supply->ops->create || supply->ops->create(instance);
}

static bool is_for(const EffectInstance *instance, const Passes *passes)
{
    const uint32_t follows = supply_plan(instance->supply)->follows;
    for (int i = 0; follows >> i; i++) {
        if (follows >> i & 1 && instance->passes.of[i] != passes->of[i]) {
            return false;
        }
    }
    return true;
}

void instance_start_scheduler(EffectInstance *instance, AudioScheduler *scheduler)
{
    const AudioSupply *supply = instance->supply;
    const StagePlan *plan = supply_plan(supply);
    audio_scheduler_start(scheduler, supply->audio, supply->commands, plan->list.count,
                          &instance->passes, plan->sound->start);
    scheduler->is_live = supply->source->live;
}

// Retires an instance that no voice is playing. If it is read again it is made again, since its
// input is still kept.
static void free_an_instance(AudioSupply *supply)
{
    audio_sweep(supply->audio);
    const bool scarce = supply->audio->live;
    for (Link *link = supply->instances.first; scarce && link && !supply->spare_instances.first;) {
        EffectInstance *instance = OWNER_OF(link, EffectInstance, link);
        link = link->next;
        if (instance->heard_at != supply->audio->sweeps) {
            instance_retire(instance);
        }
    }
}

static bool find_spare(AudioSupply *supply)
{
    AudioRenderer *audio = supply->audio;
    // A sweep looks at every instance, so a file render lets a few more be made between two.
    const bool due = audio->live || supply->instance_count >= supply->sweep_at;
    const bool plays = audio->running || (!audio->live && supply_plan(supply)->follows);
    if (!supply->spare_instances.first && plays && due) {
        free_an_instance(supply);
        const size_t more = supply->spare_instances.first ? 0 : supply->instance_count / 4;
        supply->sweep_at = supply->instance_count + more;
    }
    if (!supply->spare_instances.first && audio->live && audio->running) {
        audio->lost_windows++;
        return false;
    }
    audio->failed =
        audio->failed || (!supply->spare_instances.first && !instance_add_spare(supply));
    return !audio->failed;
}

EffectInstance *instance_for(AudioSupply *supply, const Passes *passes)
{
    for (Link *link = supply->instances.last; link; link = link->previous) {
        supply->audio->budget.owed += WORK_LOOK;
        if (is_for(OWNER_OF(link, EffectInstance, link), passes)) {
            return OWNER_OF(link, EffectInstance, link);
        }
    }
    if (!find_spare(supply)) {
        return NULL;
    }
    EffectInstance *instance = OWNER_OF(supply->spare_instances.last, EffectInstance, link);
    list_remove(&supply->spare_instances, &instance->link);
    list_append(&supply->instances, &instance->link);
    audio_spend(supply->audio, WORK_NEW_EFFECT);
    instance->passes = *passes;
    instance->idle = false;
    instance->muted_until = 0;
    instance_start_scheduler(instance, &instance->scheduler);
    supply->audio->failed |= supply->ops->start && !supply->ops->start(instance);
    return supply->audio->failed ? NULL : instance;
}

void instance_retire(EffectInstance *instance)
{
    AudioSupply *supply = instance->supply;
    audio_scheduler_clear(&instance->scheduler);
    audio_scheduler_clear(&instance->preview);
    audio_tape_erase(&supply->audio->history, &instance->tape);
    audio_tape_erase(&supply->audio->history, &instance->recording);
    list_remove(&supply->instances, &instance->link);
    list_append(&supply->spare_instances, &instance->link);
}

bool supply_can_reach(const AudioSupply *supply, int64_t frame)
{
    AudioRenderer *audio = supply->audio;
    const double hours = (double)frame / supply_density(supply) / audio->rate / 3600;
    if (hours > HOUR_LIMIT && !audio->program->options.makes_ports && !audio->failed) {
        audio->failed = !report_error(audio->report, supply->effect->place,
                                      "%s would have to play for longer than the limit of %d "
                                      "hours: use take and drop before it, not after",
                                      supply->effect->name, HOUR_LIMIT);
    }
    return !audio->failed;
}

static double work_of(EffectKind kind)
{
    const bool heavy = kind == EFFECT_REVERB || kind == EFFECT_CHORUS || kind == EFFECT_STRETCH;
    return heavy ? WORK_HEAVY_EFFECT : WORK_EFFECT;
}

static size_t frames_of_silence(Plane *planes, int channels, size_t count)
{
    for (int c = 0; c < channels; c++) {
        size_t own = 0;
        while (own < count && planes[c][own] == 0) {
            own++;
        }
        count = own;
    }
    return count;
}

void instance_make(EffectInstance *instance, int64_t end)
{
    AudioSupply *supply = instance->supply;
    AudioRenderer *audio = supply->audio;
    AudioTape *tape = &instance->tape;
    while (tape->end == NO_END && tape->made < end && !instance->idle &&
           supply_can_reach(instance->supply, time_min(end, instance->supply->source->length))) {
        const size_t count = frames_before(end, tape->made, BLOCK);
        const size_t made = instance->supply->ops->make(instance, instance->block, count);
        silence(instance->block, audio->channels, 0,
                frames_before(instance->muted_until, tape->made, made));
        if (tape->silent == tape->made) {
            tape->silent += (int64_t)frames_of_silence(instance->block, audio->channels, made);
        }
        audio_store(audio, tape, instance->block, made);
        tape->end = made < count ? tape->made : NO_END;
        audio_spend(audio, (double)made * work_of(supply->effect->kind));
        if (tape->made < end) {
            // What is dropped, or read backwards, must be played first.
            budget_earn(&audio->budget, tape->made > supply->furthest ? (double)made : 0);
            audio_sweep_if_due(audio);
            audio_show_progress(audio, "catching up", tape->made, 0);
        }
        supply->furthest = time_max(supply->furthest, tape->made);
    }
}

size_t instance_input(EffectInstance *instance, Plane *out, size_t count)
{
    const AudioSupply *supply = instance->supply;
    AudioScheduler *scheduler = &instance->scheduler;
    const int64_t from = scheduler->now;
    audio_scheduler_play(scheduler, out, count);
    const int64_t start = supply_plan(supply)->sound->start;
    const int64_t tail = (int64_t)(supply->effect->tail * supply->audio->rate);
    const int64_t end = scheduler->played > start ? scheduler->played + tail : start;
    instance->tape.sounds = time_min(end, scheduler->now) - start;
    return audio_scheduler_is_done(scheduler) ? frames_before(end, from, count) : count;
}

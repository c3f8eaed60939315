// Runs an audio renderer block by block, and reports what it lost.
#include "audio/instrument/synth.h"

#include <inttypes.h>

void audio_show_progress(const AudioRenderer *audio, const char *doing, int64_t frames,
                         int64_t total)
{
    const Progress *progress = &audio->options->progress;
    if (progress->show && frames / BLOCK % CHUNKS_PER_SWEEP == 0) {
        progress->show(progress->context, doing, (double)frames / audio->rate,
                       (double)total / audio->rate);
    }
}

bool audio_spend(AudioRenderer *audio, double steps)
{
    audio->budget.owed += steps * (audio->channels > 2 ? audio->channels / 2.0 : 1);
    if (budget_is_spent(&audio->budget) && !audio->failed) {
        audio->failed = !report_error(
            audio->report, audio->program->evaluation.place,
            "the sound takes more work than the limit of %.0f steps, besides what its length "
            "allows: use fewer or longer portions, put effects outside every, or raise that with "
            "--limit work=N",
            audio->budget.limit);
    }
    return !audio->failed;
}

void audio_earn(AudioRenderer *audio, size_t count)
{
    const bool sounds = audio->scheduler.played > audio->scheduler.now - (int64_t)count;
    budget_earn(&audio->budget,
                (double)count * greater(audio->channels / 2.0, 1) * (sounds ? 1 : SILENT_SHARE));
}

int64_t audio_renderer_latency(const AudioRenderer *audio)
{
    return audio->latency;
}

void audio_renderer_record(AudioRenderer *audio, size_t input, Plane *planes, size_t count)
{
    AudioSupply *supply = audio->inputs[input];
    if (supply) {
        for (int c = 0; c < audio->channels; c++) {
            audio->mended += samples_mend(planes[c], count);
        }
        audio_store(audio, &supply->tape, planes, count);
    }
}

void audio_renderer_push(AudioRenderer *audio, const MidiEvent *event)
{
    const Ratio frame = audio->program->sound.frame;
    audio_knobs_hear(audio, event);
    MidiEvent own = *event;
    own.time = (int64_t)wide_ceil((Wide)event->time * frame.num * FINE_TICKS, frame.den);
    EACH_SUPPLY(audio)
    {
        const EffectInstance *instance = supply_instance(supply);
        if (instance && !instance->idle && supply->ops == &instrument_effect &&
            supply->source->live) {
            note_feed_push(instrument_feed(instance), &own);
        }
    }
}

// Runs each effect on live input up to the present. Otherwise a voice that jumps ahead would make
// it catch up within one period.
static void keep_up(AudioRenderer *audio)
{
    EACH_SUPPLY(audio)
    {
        EffectInstance *instance = supply_instance(supply);
        if (instance && supply->source->live && !supply_plan(supply)->follows) {
            const double frames = ((double)audio->now - supply->lag) * supply_density(supply);
            instance_make(instance, (int64_t)lesser(frames, (double)supply->source->length));
        }
    }
}

static bool report_losses(const AudioRenderer *audio)
{
    const Report *report = audio->report;
    if (audio->lost_windows > 0) {
        report_say(report, audio->live ? SEVERITY_WARNING : SEVERITY_ERROR, NOWHERE,
                   "%" PRIu64 " windows of sound were lost to the limit of %zu voices at once, or "
                   "to an effect's of instances: raise the first with --limit voices=N",
                   audio->lost_windows, audio->voice_limit);
    }
    if (audio->lost_frames > 0) {
        report_say(report, SEVERITY_WARNING, NOWHERE,
                   "%.1fs of sound were lost for lack of room to remember them: raise that with "
                   "--limit seconds=N",
                   (double)audio->lost_frames / audio->rate);
    }
    if (audio->early_frames > 0) {
        report_say(report, SEVERITY_WARNING, NOWHERE,
                   "%" PRIu64 " frames were due before their input had arrived, and were silent: "
                   "add a delay",
                   audio->early_frames);
    }
    if (audio->mended > 0) {
        report_say(report, SEVERITY_WARNING, NOWHERE,
                   "%" PRIu64 " samples were NaN, infinite or absurdly large, and were silenced",
                   audio->mended);
    }
    return audio->live || audio->lost_windows == 0;
}

bool audio_renderer_play(AudioRenderer *audio, Plane *planes, size_t count)
{
    audio->now += (int64_t)count;
    if (audio->live) {
        audio_knobs_keep_up(audio);
        keep_up(audio);
    }
    audio_scheduler_play(&audio->scheduler, planes, count);
    for (int c = 0; c < audio->channels; c++) {
        audio->mended += samples_mend(planes[c], count);
    }
    audio_earn(audio, count);
    audio_sweep_if_due(audio);
    return !audio->failed && (audio->live || audio->lost_windows == 0 || report_losses(audio));
}

int64_t audio_renderer_played(const AudioRenderer *audio)
{
    return audio->scheduler.played + audio->latency;
}

bool audio_renderer_finished(const AudioRenderer *audio)
{
    return audio_scheduler_is_done(&audio->scheduler);
}

bool audio_renderer_report(AudioRenderer *audio)
{
    bool whole = report_losses(audio);
    audio_knobs_report(audio);
    audio_retire_all(audio);
    EACH_SUPPLY(audio)
    {
        if (supply->reader) {
            sound_reader_report(supply->reader);
        } else if (supply->ops && supply->ops->report) {
            whole &= supply->ops->report(supply);
        }
    }
    return whole;
}

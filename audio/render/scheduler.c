// Opens the windows of a list of commands as their times come, and adds up what they play.
#include "audio/render/state.h"

static AudioVoice *voice_of(Link *link)
{
    return OWNER_OF(link, AudioVoice, link);
}

// Finds when the voice opens and what it reads. False if it will play nothing.
static bool schedule(AudioVoice *voice)
{
    const AudioBoundCommand *bound = voice->bound;
    if (walk_at_window(&voice->walk)) {
        audio_voice_open(voice);
        voice->frames = audio_voice_frames(voice, voice->opens, voice->closes);
        return voice->opens < voice->closes;
    }
    if (walk_is_spent(&voice->walk)) {
        return false;
    }
    const Range ticks = walk_ticks(&voice->walk);
    voice->opens = rate_time(bound->rate, walk_earliest(&voice->walk));
    voice->frames = bound_frames(bound, ticks);
    return !range_is_empty(ticks) && audio_walk_may_sound(bound->supply, &voice->walk, ticks);
}

// False if there is no room for it.
static bool add_voice(AudioScheduler *scheduler, const AudioBoundCommand *bound, const Walk *walk)
{
    AudioRenderer *audio = scheduler->audio;
    audio->budget.owed += WORK_TASK + WORK_LEVEL;
    AudioVoice *voice = pool_take(&audio->voices);
    if (!voice) {
        audio->lost_windows++;
        return false;
    }
    voice->bound = bound;
    voice->walk = *walk;
    voice->instance = NULL;
    if (schedule(voice)) {
        list_append(&scheduler->waiting, &voice->link);
    } else {
        pool_return(&audio->voices, voice);
    }
    return true;
}

void audio_scheduler_start(AudioScheduler *scheduler, AudioRenderer *audio,
                           const AudioBoundCommand *commands, size_t count, const Passes *outside,
                           int64_t now)
{
    *scheduler = (AudioScheduler){audio,
                                  .now = now,
                                  .due = now,
                                  .played = now,
                                  .turned_at = -TIME_FAR,
                                  .is_live = scheduler == &audio->scheduler};
    for (const AudioBoundCommand *bound = commands; bound < commands + count; bound++) {
        Walk walk;
        if (bound->command->gain.value != 0 &&
            walk_begin(bound->command, outside, RANGE_ALL, &walk)) {
            add_voice(scheduler, bound, &walk);
        }
    }
}

// Adds a voice for each pass that opens before `end`. False if the repeat has no more passes.
static bool open_passes(AudioScheduler *scheduler, AudioVoice *repeat, int64_t end)
{
    bool alive = true;
    while (alive && repeat->opens < end) {
        if (!audio_walk_has_more(repeat->bound, &repeat->walk)) {
            return false;
        }
        Walk pass;
        const bool room =
            !walk_take(&repeat->walk, &pass) || add_voice(scheduler, repeat->bound, &pass);
        const int64_t opened = repeat->opens;
        // When voices run out, all further passes of the same instant are given up at once.
        alive = schedule(repeat) && (room || repeat->opens > opened);
    }
    return alive;
}

static void open_voices(AudioScheduler *scheduler, int64_t end)
{
    scheduler->due = NO_END;
    for (Link *link = scheduler->waiting.first; link;) {
        AudioVoice *voice = voice_of(link);
        const bool opens = voice->opens < end && walk_at_window(&voice->walk);
        const bool waits = !opens && open_passes(scheduler, voice, end);
        link = link->next;
        if (waits) {
            scheduler->due = time_min(scheduler->due, voice->opens);
            continue;
        }
        list_remove(&scheduler->waiting, &voice->link);
        if (opens) {
            list_append(&scheduler->playing, &voice->link);
            scheduler->audio->voices_playing++;
        } else {
            pool_return(&scheduler->audio->voices, voice);
        }
    }
}

static void close_voice(AudioScheduler *scheduler, AudioVoice *voice)
{
    list_remove(&scheduler->playing, &voice->link);
    pool_return(&scheduler->audio->voices, voice);
    scheduler->audio->voices_playing--;
}

void audio_scheduler_play(AudioScheduler *scheduler, Plane *out, size_t count)
{
    const int64_t end = scheduler->now + (int64_t)count;
    if (scheduler->due < end) {
        open_voices(scheduler, end);
    }
    silence(out, scheduler->audio->channels, 0, count);
    for (Link *link = scheduler->playing.first; link;) {
        AudioVoice *voice = voice_of(link);
        link = link->next;
        if (!audio_voice_play(voice, scheduler, out, count)) {
            close_voice(scheduler, voice);
        }
    }
    scheduler->now = end;
}

double audio_scheduler_peak(AudioScheduler *scheduler, Plane *block, size_t count, double peak)
{
    audio_scheduler_play(scheduler, block, count);
    for (int c = 0; c < scheduler->audio->channels; c++) {
        samples_mend(block[c], count);
        peak = samples_peak(block[c], count, peak);
    }
    return peak;
}

void audio_scheduler_clear(AudioScheduler *scheduler)
{
    while (scheduler->playing.first) {
        close_voice(scheduler, voice_of(scheduler->playing.first));
    }
    while (scheduler->waiting.first) {
        Link *link = scheduler->waiting.first;
        list_remove(&scheduler->waiting, link);
        pool_return(&scheduler->audio->voices, voice_of(link));
    }
}

void audio_scheduler_want(const AudioScheduler *scheduler)
{
    for (Link *link = scheduler->playing.first; link; link = link->next) {
        AudioVoice *voice = voice_of(link);
        voice->frames =
            audio_voice_frames(voice, time_max(voice->opens, scheduler->now), voice->closes);
        audio_voice_want(voice);
    }
    for (Link *link = scheduler->waiting.first; link; link = link->next) {
        audio_voice_want(voice_of(link));
    }
}

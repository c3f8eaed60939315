// Plays one window of a tape.
//
// Its edges are rounded once, to the nearest frame. At its own pace a window is moved by whole
// frames, and so is copied exactly. Every position is worked out from the frame's own number, so
// nothing drifts, and nothing depends on where a block or a window begins.
#include "audio/render/state.h"

// The scheduler's frame at which the voice has gone through so many of its source's.
static int64_t frame_of(const AudioVoice *voice, int64_t length)
{
    const double pace = voice->bound->pace;
    const double span = floor((double)length / pace + voice->slip + 0.5);
    return length == NO_END || fabs(span) >= (double)TIME_FAR
               ? (pace < 0 ? -TIME_FAR : TIME_FAR)
               : time_held((Wide)voice->anchor + (int64_t)span);
}

// Narrows the voice to a source of `length` frames.
static void fit_voice(AudioVoice *voice, int64_t length)
{
    const int64_t other = frame_of(voice, length);
    voice->opens = time_max(voice->opens, time_min(voice->anchor, other));
    voice->closes = time_min(voice->closes, time_max(voice->anchor, other));
}

void audio_voice_open(AudioVoice *voice)
{
    const AudioBoundCommand *bound = voice->bound;
    const Window window = walk_window(&voice->walk);
    const Range heard = range_meet(sound_bounds(window.gate.keep), window.gate.clip);
    const Ratio frame = bound->supply->audio->program->sound.frame;
    const long double exact = (long double)window.offset / (long double)bound->command->den *
                              (long double)frame.den / (long double)frame.num;
    voice->anchor = rate_time(bound->rate, window.offset);
    voice->slip = bound->kernel ? (double)(exact - (long double)voice->anchor) : 0;
    voice->opens = rate_time(bound->rate, heard.low);
    voice->closes = rate_time(bound->rate, heard.high);
    fit_voice(voice, bound->command->source->length);
}

// In fixed point. Backwards, it is as if the source had been reversed first.
static Wide position_at(const AudioVoice *voice, int64_t frame)
{
    const double pace = voice->bound->pace;
    const double bias = -voice->slip * pace - (pace < 0);
    return ((Wide)frame - voice->anchor) * voice->bound->step + (int64_t)(bias * POINT_ONE);
}

Range audio_voice_frames(const AudioVoice *voice, int64_t from, int64_t to)
{
    const Wide first = position_at(voice, from) >> POINT_BITS;
    const Wide last = position_at(voice, to - 1) >> POINT_BITS;
    const int reach = voice->bound->kernel ? voice->bound->kernel->reach : 0;
    return (Range){wide_min(first, last) - reach, wide_max(first, last) + reach};
}

// The chunk that holds frame `from`, or NULL for silence. Cuts `*count` to the frames that it has.
static const AudioChunk *stretch_at(AudioSupply *supply, AudioTape *tape, int64_t from,
                                    size_t *count)
{
    if (from < 0 || from >= tape->made) {
        *count = from < 0 ? frames_before(0, from, *count) : *count;
        return NULL;
    }
    *count = frames_before(tape->made, from, fewer(*count, (size_t)(BLOCK - from % BLOCK)));
    return audio_supply_chunk(supply, tape, from / BLOCK);
}

void audio_tape_add(AudioSupply *supply, AudioTape *tape, int64_t from, Plane *out, size_t at,
                    size_t count, double gain, const double *gains)
{
    for (size_t done = 0, part = 0; done < count; done += part, from += (int64_t)part) {
        part = count - done;
        const AudioChunk *chunk = stretch_at(supply, tape, from, &part);
        for (int c = 0; chunk && c < supply->audio->channels; c++) {
            samples_add(out[c] + at + done, chunk->planes[c] + from % BLOCK, part, gain,
                        gains ? gains + done : NULL);
        }
    }
}

static void read_backwards(const AudioVoice *voice, AudioTape *tape, int64_t from, size_t count)
{
    const AudioRenderer *audio = voice->bound->supply->audio;
    for (size_t left = count, part = 0; left > 0; left -= part, from += (int64_t)part) {
        part = left;
        const AudioChunk *chunk = stretch_at(voice->bound->supply, tape, from, &part);
        for (int c = 0; c < audio->channels; c++) {
            for (size_t i = 0; i < part; i++) {
                audio->block[c][left - 1 - i] =
                    chunk ? chunk->planes[c][(size_t)from % BLOCK + i] : 0;
            }
        }
    }
}

INLINE void narrow_all(float *restrict to, const Sample *restrict from, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        to[i] = (float)from[i];
    }
}

static void narrow(float *to, const Sample *from, size_t count);
VECTORISED(narrow, narrow_all, (float *to, const Sample *from, size_t count), (to, from, count))

void audio_gather(AudioSupply *supply, AudioTape *tape, int64_t from, size_t count)
{
    const AudioRenderer *audio = supply->audio;
    for (size_t done = 0, part = 0; done < count; done += part, from += (int64_t)part) {
        part = count - done;
        const AudioChunk *chunk = stretch_at(supply, tape, from, &part);
        for (int c = 0; c < audio->channels; c++) {
            float *to = audio->gathered + (size_t)c * GATHER_FRAMES + done;
            if (chunk) {
                narrow(to, chunk->planes[c] + from % BLOCK, part);
            } else {
                memset(to, 0, part * sizeof *to);
            }
        }
    }
}

static void read_between(const AudioVoice *voice, AudioTape *tape, int64_t now, size_t count)
{
    const AudioRenderer *audio = voice->bound->supply->audio;
    const Range frames = audio_voice_frames(voice, now, now + (int64_t)count);
    audio_gather(voice->bound->supply, tape, (int64_t)frames.low,
                 (size_t)(frames.high - frames.low) + 1);
    const Resampling reading = {voice->bound->kernel,
                                audio->gathered,
                                GATHER_FRAMES,
                                audio->channels,
                                (int64_t)(position_at(voice, now) - frames.low * POINT_ONE),
                                voice->bound->step};
    sinc_read(&reading, audio->block, count);
}

static void add_frames(const AudioVoice *voice, AudioTape *tape, int64_t now, Plane *out, size_t at,
                       size_t count, const double *gains)
{
    const AudioBoundCommand *bound = voice->bound;
    const AudioRenderer *audio = bound->supply->audio;
    if (!bound->kernel && bound->pace > 0) {
        audio_tape_add(bound->supply, tape, now - voice->anchor, out, at, count,
                       bound->command->gain.value, gains);
        return;
    }
    const double room = bound->kernel ? GATHER_FRAMES - 2 * bound->kernel->reach - 2 : 0;
    const size_t most = bound->kernel ? (size_t)lesser(room / fabs(bound->pace), BLOCK) : BLOCK;
    for (size_t done = 0, part = 0; done < count; done += part, now += (int64_t)part) {
        part = fewer(count - done, most);
        if (bound->kernel) {
            read_between(voice, tape, now, part);
        } else {
            read_backwards(voice, tape, voice->anchor - now - (int64_t)part, part);
        }
        for (int c = 0; c < audio->channels; c++) {
            samples_add(out[c] + at + done, audio->block[c], part, bound->command->gain.value,
                        gains ? gains + done : NULL);
        }
    }
}

// The tape, filled as far as the voice reads before `end`. NULL if there is none to be had.
static AudioTape *tape_for(AudioVoice *voice, int64_t now, int64_t end)
{
    AudioSupply *supply = voice->bound->supply;
    const int64_t needed = time_held(audio_voice_frames(voice, now, end).high + 1);
    if (!supply->ops) {
        const bool early = supply->tape.end == NO_END && needed > supply->tape.made;
        supply->audio->early_frames += early ? (uint64_t)(end - now) : 0;
        return &supply->tape;
    }
    voice->instance = voice->instance ? voice->instance : instance_for(supply, &voice->walk.passes);
    if (!voice->instance) {
        return NULL;
    }
    instance_make(voice->instance, needed);
    fit_voice(voice, voice->instance->tape.end);
    return &voice->instance->tape;
}

// The frame after the last of those before `end` that can hold sound. The compiler allows an effect
// its longest tail, so a voice may go on long after that.
static int64_t end_of_sound(const AudioVoice *voice, int64_t end)
{
    if (!voice->instance) {
        return end;
    }
    const AudioTape *tape = &voice->instance->tape;
    const double pace = voice->bound->pace;
    // In beats a rest before the first note counts, as only the instrument knows its length.
    if (pace > 0 && voice->bound->supply->audio->program->base == BASE_BEATS) {
        return time_min(end, frame_of(voice, tape->sounds));
    }
    const int64_t from = frame_of(voice, pace > 0 ? tape->silent : tape->sounds);
    const int64_t to = time_min(end, frame_of(voice, pace > 0 ? tape->sounds : tape->silent));
    return time_max(from, voice->opens) < to ? to : INT64_MIN;
}

bool audio_voice_play(AudioVoice *voice, AudioScheduler *scheduler, Plane *out, size_t count)
{
    const int64_t block_end = scheduler->now + (int64_t)count;
    const Fading fading = handover_fading(scheduler, voice->bound);
    if (fading == FADING_GONE) {
        return false;
    }
    if (voice->opens >= block_end || voice->closes <= scheduler->now) {
        return voice->closes > block_end;
    }
    AudioTape *tape =
        tape_for(voice, time_max(voice->opens, scheduler->now), time_min(voice->closes, block_end));
    const int64_t now = time_max(voice->opens, scheduler->now);
    const size_t frames = frames_before(time_min(voice->closes, block_end), now, count);
    const AudioBoundCommand *bound = voice->bound;
    const double cost = bound->kernel ? WORK_RESAMPLE * greater(fabs(bound->pace), 1) : WORK_COPY;
    if (tape && frames > 0 && audio_spend(scheduler->audio, cost * (double)frames)) {
        const size_t at = (size_t)(now - scheduler->now);
        const bool tapered = voice->bound->command->taper_count > 0;
        Plane gains;
        if (tapered) {
            taper_gains(voice, scheduler, count, at, frames, gains);
        }
        for (size_t i = 0; fading && !tapered && i < frames; i++) {
            gains[i] = 1;
        }
        if (fading) {
            handover_gains(scheduler, now, frames, gains);
        }
        add_frames(voice, tape, now, out, at, frames, tapered || fading ? gains : NULL);
        scheduler->played = time_max(scheduler->played, end_of_sound(voice, now + (int64_t)frames));
    }
    return tape && voice->closes > time_max(block_end, voice->opens);
}

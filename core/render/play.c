// A voice plays one window of a tape, and then follows its last notes to their ends.
#include "core/render/route_cache.h"

static inline __attribute__((always_inline)) void play(Voice *voice, Mixer *mixer,
                                                       const Record *record)
{
    if (mixer->no_route_cache || !route_cache_play(voice, mixer, record)) {
        voice->head.at = record + 1;
        voice_play(voice, record);
    }
}

void voice_catch_up(Voice *voice)
{
    for (const Record *record = NULL; (record = head_peek(&voice->head));) {
        voice->head.at++;
        play(voice, voice->scheduler->mixer, record);
    }
}

static __attribute__((noinline)) bool fill_or_end(Voice *voice, int64_t deadline)
{
    Tape *tape = voice->tape;
    const int64_t now = voice->scheduler->now;
    if (tape->known == TICK_ENDLESS) {
        deadline =
            time_min(deadline, time_map_at(&voice->time_map, time_max(tape->end, voice->first)));
    } else if (tape->fill) {
        const int64_t next = time_map_at(&voice->time_map, time_max(tape->known, voice->first));
        if (next <= now && next <= deadline) {
            tape->fill(tape->context);
            return true;
        }
        deadline = time_min(deadline, next);
    }
    if (deadline > now) {
        voice_sleep(voice, deadline);
    } else {
        voice_retire(voice);
    }
    return false;
}

// False if the voice has gone to sleep or retired, as the tape has nothing more for now.
static inline bool wind_on(Voice *voice, int64_t deadline, int64_t now)
{
    Tape *tape = voice->tape;
    if (tape->fill || tape->known == TICK_ENDLESS || deadline <= now) {
        return fill_or_end(voice, deadline);
    }
    voice_await(voice, tape, deadline);
    return false;
}

static int64_t deadline_of(const Voice *voice)
{
    return circle_first(&voice->holder.notes) ? voice->cut : voice->closes;
}

static __attribute__((noinline)) void play_past(Voice *voice, const Record *record)
{
    voice->head.at++;
    if (record->kind == RECORD_FOLLOWER) {
        voice_play(voice, record);
    } else if (record->type == TYPE_PEDAL && voice->holder.grips.first) {
        voice_follow_pedal(voice, record);
    }
}

// Plays the records of the head's tick, as far as this chunk has them.
static void play_tick(Voice *voice, Mixer *mixer)
{
    const Record *begin = voice->head.at;
    const Record *end = voice->head.chunk->end;
    const Record *record = begin;
    const int64_t tick = record->time;
    if (tick <= voice->last) {
        do {
            play(voice, mixer, record);
        } while (++record < end && record->time == tick);
    } else {
        do {
            play_past(voice, record);
        } while (++record < end && record->time == tick);
    }
    voice->head.at = record;
    mixer->options.work->done += WORK_RECORD * (uint64_t)(record - begin);
}

void voice_run(Voice *voice)
{
    Mixer *mixer = voice->scheduler->mixer;
    const int64_t now = voice->scheduler->now;
    for (;;) {
        const Record *record = head_peek(&voice->head);
        if (!record) {
            if (wind_on(voice, deadline_of(voice), now)) {
                continue;
            }
            return;
        }
        if (record->time < voice->first) {
            voice->head.at++;
            continue;
        }
        int64_t due = time_map_at(&voice->time_map, record->time);
        if (due > voice->closes || due > voice->cut) {
            const int64_t deadline = deadline_of(voice);
            if (due > deadline && deadline <= now) {
                voice_retire(voice);
                return;
            }
            if (due > deadline) {
                due = deadline;
            }
        }
        if (due > now || work_is_spent(mixer->options.work)) {
            voice_sleep(voice, due);
            return;
        }
        play_tick(voice, mixer);
    }
}

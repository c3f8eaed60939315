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
    return note_set_first(&voice->holder.notes) ? voice->cut : voice->closes;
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

// Until when the voice may play on with no look at the agenda: no other task is due before then.
static int64_t free_until(const Voice *voice)
{
    const Scheduler *scheduler = voice->scheduler;
    const Task *next = agenda_first(&scheduler->agenda);
    const int64_t until = next ? time_min(scheduler->until, next->due - 1) : scheduler->until;
    return scheduler->stages.first ? scheduler->now : time_max(until, scheduler->now);
}

// Plays the head's record, which is due, and those after it in its chunk up to `until`.
static void play_run(Voice *voice, Mixer *mixer, int64_t until)
{
    Scheduler *scheduler = voice->scheduler;
    const Record *begin = voice->head.at;
    const Record *end = voice->head.chunk->end;
    const Record *record = begin;
    for (;;) {
        play(voice, mixer, record);
        if (++record == end || record->time > voice->last) {
            break;
        }
        const int64_t due = time_map_at(&voice->time_map, record->time);
        if (due > until) {
            break;
        }
        scheduler->now = time_max(scheduler->now, due);
        mixer_move(mixer, scheduler->now);
    }
    voice->head.at = record;
    mixer->options.work->done += WORK_LOOK * (uint64_t)(record - begin);
}

// Plays the records of the head's tick, which lies past the window.
static void play_tick_past(Voice *voice, Mixer *mixer)
{
    const Record *begin = voice->head.at;
    while (voice->head.at < voice->head.chunk->end && voice->head.at->time == begin->time) {
        play_past(voice, voice->head.at);
    }
    mixer->options.work->done += WORK_LOOK * (uint64_t)(voice->head.at - begin);
}

// For a voice that takes no channel message. False if its chunk has nothing else.
static bool skip_channel_messages(Head *head)
{
    const Record *end = head->chunk->end;
    const Record *record = head->chunk->has_bytes ? head->at : end;
    while (record < end && record->kind < RECORD_BYTES) {
        record++;
    }
    head->at = record;
    return record < end;
}

void voice_run(Voice *voice)
{
    Scheduler *scheduler = voice->scheduler;
    Mixer *mixer = scheduler->mixer;
    for (;;) {
        if (!head_peek(&voice->head)) {
            if (wind_on(voice, deadline_of(voice), scheduler->now)) {
                continue;
            }
            return;
        }
        if (voice->bound->sparse && !skip_channel_messages(&voice->head)) {
            mixer->options.work->done += WORK_RECORD;
            continue;
        }
        const Record *record = voice->head.at;
        if (record->time < voice->first) {
            voice->head.at++;
            continue;
        }
        int64_t due = time_map_at(&voice->time_map, record->time);
        const int64_t edge = time_min(voice->closes, voice->cut);
        if (due > edge) {
            const int64_t deadline = deadline_of(voice);
            if (due > deadline && deadline <= scheduler->now) {
                voice_retire(voice);
                return;
            }
            due = time_min(due, deadline);
        }
        if (due > scheduler->now || work_is_spent(mixer->options.work)) {
            voice_sleep(voice, due);
            return;
        }
        if (record->time <= voice->last) {
            play_run(voice, mixer, time_min(free_until(voice), edge));
        } else {
            play_tick_past(voice, mixer);
        }
    }
}

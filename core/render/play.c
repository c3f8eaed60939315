// A voice plays one window of a tape, and then follows its last notes to their ends.
#include "core/render/route_cache.h"

// Voices that play parts of one reading must not overtake each other at a pedal, or it would catch
// other notes than it did; nor twins at any setting. So within an instant they take turns: each
// such message is one, and the notes between two are another. True if the voice has gone to sleep,
// as others are still in an earlier turn.
static bool wait_for_turn(Voice *voice, bool for_message)
{
    Scheduler *scheduler = voice->scheduler;
    voice->turn = voice->turn_at == scheduler->now ? voice->turn : 0;
    voice->turn_at = scheduler->now;
    if (voice->turn % 2 == for_message || voice->turn == TURN_LIMIT - 1) {
        return false;
    }
    const uint64_t order = voice->task.order | (uint64_t)++voice->turn << ORDER_TURN_SHIFT;
    const Task *next = agenda_first(&scheduler->agenda);
    if (!next || next->due > scheduler->now || next->order > order) {
        return false;
    }
    voice->task.order = order;
    voice_sleep(voice, scheduler->now);
    return true;
}

static bool is_restored(const Record *record)
{
    return record->kind == RECORD_BYTES
               ? record->data.cause & CAUSE_RESTORED
               : record->kind >= RECORD_CONTROL && record->cause & CAUSE_RESTORED;
}

// Each pass's stage is told the state afresh, in several messages for some settings. The output
// needs only what differs once they have all come.
static void skip_restored(Voice *voice)
{
    const int64_t tick = voice->head.at->time;
    for (const Record *record = NULL;
         (record = head_peek(&voice->head)) && record->time == tick && is_restored(record);) {
        voice->head.at++;
    }
    voice_chase(voice, voice->head, tick);
}

// Plays the head's record the long way, and moves on. False if the voice has gone to sleep.
static __attribute__((noinline)) bool play_slowly(Voice *voice)
{
    const Record *record = voice->head.at;
    const Command *command = voice->bound->command;
    const bool takes_turns = command->has_twin
                                 ? record->type >= TYPE_PEDAL || record->type == TYPE_SYSEX
                                 : command->has_kin && record->type == TYPE_PEDAL;
    if (is_restored(record) && record->time <= voice->last) {
        skip_restored(voice);
        return true;
    }
    if (takes_turns) {
        holder_begin(&voice->holder, voice->scheduler->mixer);
    }
    if (takes_turns && wait_for_turn(voice, true)) {
        return false;
    }
    voice->head.at++;
    if (record->time > voice->last && record->kind == RECORD_FOLLOWER &&
        mixer_find(voice->scheduler->mixer, &voice->holder, record->note.serial)) {
        voice->last_key_up = voice->scheduler->now;
    }
    if (record->time <= voice->last || record->kind == RECORD_FOLLOWER) {
        voice_play(voice, record);
    } else if (record->type == TYPE_PEDAL) {
        voice_follow_pedal(voice, record);
    }
    return !takes_turns || !wait_for_turn(voice, false);
}

static __attribute__((noinline)) void feed_all(Voice *voice)
{
    Scheduler *scheduler = voice->scheduler;
    for (const Record *record = NULL; (record = head_peek(&voice->head));) {
        scheduler->now = time_max(scheduler->now, time_map_at(&voice->time_map, record->time));
        if (!voice_feed(voice, TIME_FAR - 1)) {
            play_slowly(voice);
        }
    }
}

void voice_catch_up(Voice *voice)
{
    Mixer *mixer = voice->scheduler->mixer;
    if (mixer->chain) {
        feed_all(voice);
        return;
    }
    for (const Record *record = NULL; (record = head_peek(&voice->head));) {
        if (!mixer->no_route_cache && route_cache_play(voice, mixer, record, false)) {
            voice->head.at++;
        } else {
            play_slowly(voice);
        }
    }
}

// The voice that goes on after it must take the pedal and the bend before it lets go.
static void end(Voice *voice)
{
    if (!voice->holder.is_continued || !holder_holds_levers(&voice->holder, false) ||
        !wait_for_turn(voice, true)) {
        voice_retire(voice);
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
        end(voice);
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

// After a seam, its transforms must still hear the pedal: one that makes longer notes of it until
// it comes up, and one that moves notes for as far as it may move them.
static __attribute__((noinline)) int64_t deadline_at_seam(const Voice *voice)
{
    const Chain *chain = voice->scheduler->mixer->chain;
    if (voice->bound->command->cued || !voice_hands_over(voice) || !voice->tape->has_pedal) {
        return voice->closes;
    }
    if (holder_holds_levers(&voice->holder, true) && chain_holds_for_pedal(chain)) {
        return voice->cut;
    }
    return time_min(time_max(voice->closes, voice->last_key_up + chain_lead(chain)), voice->cut);
}

static inline int64_t deadline_of(const Voice *voice)
{
    return note_set_first(&voice->holder.notes) ? voice->cut
           : voice->bound->command->hands_over  ? deadline_at_seam(voice)
                                                : voice->closes;
}

// Until when the voice may play on with no look at the agenda: no other task is due before then.
static int64_t free_until(const Voice *voice)
{
    const Scheduler *scheduler = voice->scheduler;
    const Task *next = agenda_first(&scheduler->agenda);
    const int64_t until = next ? time_min(scheduler->until, next->due - 1) : scheduler->until;
    return scheduler->stages.first ? scheduler->now : time_max(until, scheduler->now);
}

// Plays the head's record, which is due, and those after it in its chunk up to `until`, for as long
// as the route caches serve. False if they do not for the head's.
static inline __attribute__((always_inline)) bool play_cached(Voice *voice, Mixer *mixer,
                                                              int64_t until, bool in_stage)
{
    const Record *record = voice->head.at;
    const Record *end = voice->head.chunk->end;
    bool served = true;
    for (int64_t tick = record->time;
         (served = route_cache_play(voice, mixer, record, in_stage)) && ++record != end;) {
        if (record->time == tick) {
            continue;
        }
        tick = record->time;
        const int64_t due = time_map_at(&voice->time_map, tick);
        if (due > until || tick > voice->last) {
            break;
        }
        if (due > mixer->time) {
            mixer_move(mixer, due);
        }
    }
    voice->scheduler->now = time_max(voice->scheduler->now, mixer->time);
    mixer->options.work->done += WORK_LOOK * (uint64_t)(record - voice->head.at + 1);
    voice->head.at = record;
    return served;
}

static __attribute__((noinline)) bool play_into_stage(Voice *voice, Mixer *mixer, int64_t until)
{
    return voice->bound->feeds_alone ? voice_feed(voice, until)
                                     : play_cached(voice, mixer, until, true);
}

// False if the voice has gone to sleep.
static inline bool play_run(Voice *voice, Mixer *mixer, int64_t until)
{
    const bool served = mixer->chain
                            ? (voice->bound->feeds_alone || !mixer->no_route_cache) &&
                                  play_into_stage(voice, mixer, until)
                            : !mixer->no_route_cache && play_cached(voice, mixer, until, false);
    return served || play_slowly(voice);
}

// The same for the records of the head's tick, which lies past the window.
static bool play_tick_past(Voice *voice, Mixer *mixer)
{
    const int64_t tick = voice->head.at->time;
    bool awake = true;
    while (awake && voice->head.at < voice->head.chunk->end && voice->head.at->time == tick) {
        mixer->options.work->done += WORK_LOOK;
        awake = play_slowly(voice);
    }
    return awake;
}

// For a voice that takes no channel message. False if its chunk has nothing else.
static bool skip_channel_messages(Head *head)
{
    const Record *end = head->chunk->end;
    const Record *record = head->chunk->has_bytes ? head->at : end;
    while (record < end && record->kind != RECORD_BYTES) {
        record++;
    }
    head->at = record;
    return record < end;
}

void voice_run(Voice *voice)
{
    Scheduler *scheduler = voice->scheduler;
    Mixer *mixer = scheduler->mixer;
    voice->task.order &= ~ORDER_TURN;
    if (voice->must_chase) {
        voice_chase(voice, voice->head, voice->first);
    }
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
                end(voice);
                return;
            }
            due = time_min(due, deadline);
        }
        if (due > scheduler->now || work_is_spent(mixer->options.work)) {
            voice_sleep(voice, due);
            return;
        }
        if (!(record->time <= voice->last
                  ? play_run(voice, mixer, time_min(free_until(voice), edge))
                  : play_tick_past(voice, mixer))) {
            return;
        }
    }
}

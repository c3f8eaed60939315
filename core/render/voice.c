// The life of a voice: which ticks it reads, and when it opens and ends.
#include "core/render/stage.h"

#include <string.h>

int64_t window_tick(const Command *command, const Window *window, Wide position)
{
    if (is_far(position)) {
        return command->source->length;
    }
    const Wide distance = position - window->offset;
    const Wide tick = command->scale > 0 ? wide_floor(distance, command->scale)
                                         : wide_floor(-distance, -command->scale);
    return (int64_t)wide_max(-1, wide_min(tick, command->source->length));
}

// Live, an edge cannot be passed before the source has come to it.
static int64_t time_of_edge(const Voice *voice, const Window *window, Wide position)
{
    const BoundCommand *bound = voice->bound;
    const int64_t time = rate_time(bound->rate, position);
    if (voice->tape->fill || !bound->command->source->live || bound->command->mirrored) {
        return time;
    }
    const int64_t tick = window_tick(bound->command, window, position);
    return time_max(time, bound_arrival(bound, voice->scheduler, voice->tape, tick));
}

void voice_aim(Voice *voice, const Window *window)
{
    const Wide closes = wide_min(window->closes, far_add(window->gate.keep.starts.high, 1));
    voice->last = window->last;
    voice->closes = time_of_edge(voice, window, closes);
    voice->cut = time_of_edge(voice, window, window->gate.clip.high);
    voice->last_key_up = voice->closes;
    Holder *holder = &voice->holder;
    holder->reading = reading_of(voice->bound->command, window, &voice->walk.passes);
    holder->closes = reading_steps(holder->reading.closes, voice->scheduler->mixer->options.steps);
}

// Older voices play first.
static uint64_t order_of(const Voice *voice)
{
    const uint64_t age = ++voice->scheduler->pools->voices_opened;
    return ORDER_VOICE | (age << ORDER_AGE_SHIFT & ~ORDER_TURN);
}

void voice_open(Voice *voice)
{
    Scheduler *scheduler = voice->scheduler;
    const BoundCommand *bound = voice->bound;
    const Command *command = bound->command;
    Window window = walk_window(&voice->walk);
    voice->tape = bound->supply.tape;
    if (!voice->tape && !stage_borrow(bound->supply.stages, voice)) {
        voice_retire(voice);
        return;
    }
    if (voice->tape->forgotten > 0 && !command->loops) {
        window.first = time_max(window.first, voice->tape->forgotten);
        if (window.first > window.last) {
            voice_retire(voice);
            return;
        }
    }
    voice->task.kind = TASK_VOICE;
    voice->task.order = order_of(voice);
    voice->first = window.first;
    voice->path = voice_path(voice, window.offset);
    voice->holder.echoes = scheduler->now > 0;
    voice->holder.copied = bound->copied;
    voice->holder.sets_up = command->sets_up;
    voice->holder.has_kin = command->has_kin;
    voice->holder.has_twin = command->has_twin;
    voice->holder.is_continued = command->is_continued;
    voice_aim(voice, &window);
    if (voice->stage) {
        stages_advance(scheduler);
    }
    voice->head = tape_seek(voice->tape, window.first);
    if (voice->tape->known == TICK_ENDLESS && window.first > voice->tape->end) {
        voice_retire(voice);
        return;
    }
    if (command->mirrored) {
        mirror_open(voice, &window);
        return;
    }
    const Wide start = far_add(window.offset, far_times(command->scale, window.first));
    voice->time_map = time_map_of(bound->rate, window.first, start, command->scale);
    memset(voice->route_caches, 0, sizeof voice->route_caches);
    // It waits for its turn, as the voice before it may still have something to send.
    voice->must_chase = true;
    voice_sleep(voice, scheduler->now);
}

void voice_retire(Voice *voice)
{
    Scheduler *scheduler = voice->scheduler;
    mixer_end_notes(scheduler->mixer, &voice->holder);
    if (!voice_hands_over(voice)) {
        mixer_let_go(scheduler->mixer, &voice->holder);
    }
    mixer_leave(scheduler->mixer, &voice->holder);
    voice_stop_waiting(voice);
    if (voice->task.queued) {
        agenda_remove(&scheduler->agenda, &voice->task);
    }
    if (voice->task.kind == TASK_MIRROR) {
        mirror_drop(voice);
    }
    list_remove(&scheduler->voices, &voice->in_scheduler);
    scheduler->busy--;
    if (voice->stage) {
        stage_give_back(voice->stage);
    }
    for (size_t i = 0; voice->task.kind == TASK_SPAWNER && i < voice->repeat.held_count; i++) {
        stage_give_back(voice->repeat.held[i]);
    }
    pool_return(&scheduler->pools->voices, voice);
}

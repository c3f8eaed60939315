#include "core/render/scheduler.h"

#include "core/render/stage.h"

#include <string.h>

static uint64_t mix(uint64_t hash, double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    hash = (hash ^ bits) * UINT64_C(0x9E3779B97F4A7C15);
    return hash ^ hash >> 29;
}

static bool bind_command(BoundCommand *bound, const Command *command, Supply supply,
                         Resolution resolution)
{
    const Ratio tick = command->source->tick;
    Rate arrival;
    if (!rate_of(resolution, command->den, &bound->rate) ||
        !rate_of(resolution, tick.den, &arrival)) {
        return false;
    }
    bound->command = command;
    bound->supply = supply;
    bound->arrival = time_map_of(arrival, 0, 0, tick.num);
    bound->gain = gain_fixed(command->gain);
    bound->match = WORD_SPARE | WORD_BUS | WORD_PORT |
                   (command->track < 0 && !command->to_track.chosen ? 0 : WORD_TRACK);
    bound->sparse = command->types < TYPE_BIT(TYPE_NOTE);
    // Windows that only cut one stream into pieces are one path. A voice adds where it lands.
    bound->path = mix(
        mix(mix(command->source_index + 1, ratio_double(command->stretch)), command->gain.value),
        command->track);
    return true;
}

BoundCommand *bind_commands(Arena *arena, const CommandList *list, const Supply *supplies,
                            Resolution resolution, bool *overflow)
{
    BoundCommand *commands = ARENA_NEW(arena, BoundCommand, list->count);
    uint16_t *copied = ARENA_NEW(arena, uint16_t, list->count);
    for (size_t i = 0; commands && copied && i < list->count; i++) {
        const Command *command = &list->commands[i];
        commands[i].copied = command->loops ? &copied[i] : NULL;
        commands[i].order = i + 1;
        if (!bind_command(&commands[i], command, supplies[command->source_index], resolution)) {
            *overflow = true;
            return NULL;
        }
    }
    return copied ? commands : NULL;
}

// Each pass of a stage counts time from its own origin. With that taken out, passes that only cut
// one stream into pieces are one path too.
uint64_t voice_path(const Voice *voice, Wide offset)
{
    const BoundCommand *bound = voice->bound;
    const Scheduler *scheduler = voice->scheduler;
    if (voice->stage && bound->command->source->plan->cuts_stream) {
        offset = far_add(offset,
                         -far_times(bound->command->scale, stage_scheduler(voice->stage)->origin));
    }
    return mix(bound->path, scheduler->mixer->chain
                                ? (double)(rate_time(bound->rate, offset) + (Wide)scheduler->origin)
                                : (double)offset / (double)bound->command->den);
}

void scheduler_init(Scheduler *scheduler, Pools *pools, const BoundCommand *commands, size_t count,
                    Mixer *mixer, Resolution resolution)
{
    Rate rate;
    rate_of(resolution, FINE_TICKS, &rate);
    *scheduler = (Scheduler){
        pools, commands, count, mixer, .fine = time_map_of(rate, 0, 0, 1), .hands_over = INT64_MAX};
}

Wide bound_position(const BoundCommand *bound, int64_t time)
{
    return wide_ceil((Wide)time * bound->rate.den, bound->rate.num);
}

void scheduler_start(Scheduler *scheduler, const Passes *outside, int64_t now, bool skips)
{
    scheduler->now = now;
    mixer_move(scheduler->mixer, now);
    for (const BoundCommand *bound = scheduler->commands;
         bound < scheduler->commands + scheduler->command_count; bound++) {
        const Range starts = {skips ? bound_position(bound, now) : -FAR, FAR};
        Walk walk;
        if (bound->copied) {
            *bound->copied = 0;
        }
        scheduler->pools->work->done += WORK_LEVEL;
        if (!(scheduler->mutes_song && bound->command->of_song) &&
            walk_begin(bound->command, outside, starts, &walk)) {
            spawner_new(scheduler, bound, &walk);
        }
    }
}

int64_t scheduler_deadline(const Scheduler *scheduler)
{
    const Task *first = agenda_first(&scheduler->agenda);
    const int64_t own = first ? first->due : TIME_FAR;
    return time_max(scheduler->stages.first ? time_min(own, stages_deadline(scheduler)) : own,
                    scheduler->now);
}

static inline void run(Task *task)
{
    if (task->kind == TASK_PENDING) {
        pending_run(OWNER_OF(task, Pending, task));
        return;
    }
    Voice *voice = OWNER_OF(task, Voice, task);
    voice_stop_waiting(voice);
    if (task->kind == TASK_VOICE) {
        voice_run(voice);
    } else if (task->kind == TASK_MIRROR) {
        mirror_run(voice);
    } else {
        spawner_run(voice);
    }
}

static void run_instant(Scheduler *scheduler, int64_t now, Work *work)
{
    scheduler->now = scheduler->until = now;
    mixer_move(scheduler->mixer, now);
    if (scheduler->pools->cue_has_come) {
        scheduler->pools->cue_has_come = false;
        spawners_find_stops(scheduler);
    }
    stages_advance(scheduler);
    for (Task *task = NULL;
         (task = agenda_first(&scheduler->agenda)) && task->due <= now && !work_is_spent(work);) {
        work->done += WORK_TASK;
        agenda_take(&scheduler->agenda, task);
        run(task);
    }
}

void scheduler_advance(Scheduler *scheduler, int64_t until)
{
    until = time_min(until, TIME_FAR - 1);
    Work *work = scheduler->pools->work;
    Mixer *mixer = scheduler->mixer;
    scheduler->until = until;
    const bool stage_is_done = scheduler->thru && stage_run_through(scheduler->thru, until);
    // One loop, as it cannot be foreseen whether a task begins a new instant.
    for (Task *task = NULL; stage_is_done || !scheduler->stages.first;) {
        if (!(task = agenda_first(&scheduler->agenda))) {
            return;
        }
        const int64_t due = time_max(task->due, scheduler->now);
        if (due > until || mixer->refused || work_is_spent(work)) {
            return;
        }
        scheduler->now = due;
        mixer_move(mixer, due);
        work->done += WORK_TASK;
        agenda_take(&scheduler->agenda, task);
        run(task);
    }
    for (int64_t due = scheduler_deadline(scheduler);
         due <= until && !mixer->refused && !work_is_spent(work);
         due = scheduler_deadline(scheduler)) {
        run_instant(scheduler, due, work);
    }
}

void scheduler_clear(Scheduler *scheduler)
{
    for (Task *task = NULL; (task = agenda_first(&scheduler->agenda));) {
        agenda_take(&scheduler->agenda, task);
        if (task->kind == TASK_PENDING) {
            pool_return(&scheduler->pools->pendings, OWNER_OF(task, Pending, task));
        }
    }
    // Every note ends before any pedal is lifted or bend centred.
    for (Link *link = scheduler->voices.first; link; link = link->next) {
        mixer_end_notes(scheduler->mixer, &OWNER_OF(link, Voice, in_scheduler)->holder);
    }
    while (scheduler->voices.first) {
        voice_retire(OWNER_OF(scheduler->voices.first, Voice, in_scheduler));
    }
}

void scheduler_wind_down(Scheduler *scheduler)
{
    for (Link *link = scheduler->voices.first; link;) {
        Voice *voice = OWNER_OF(link, Voice, in_scheduler);
        const int64_t cut = wind_down_cut(&scheduler->pools->wind_down, voice->bound->command);
        link = link->next;
        if (cut < TIME_FAR) {
            const int64_t time =
                time_max(time_map_at(&scheduler->fine, cut) - scheduler->lag, scheduler->now);
            Range *starts = &voice->walk.starts;
            starts->high = wide_min(starts->high, bound_position(voice->bound, time) - 1);
            voice_narrow(voice);
        }
    }
}

bool scheduler_lingers(const Scheduler *scheduler)
{
    for (const Link *link = scheduler->voices.first; link; link = link->next) {
        const Voice *voice = OWNER_OF(link, Voice, in_scheduler);
        const bool only_listens = voice->task.kind == TASK_SPAWNER && !voice->task.queued;
        // The loop may lie in a stage that has yet to start.
        if (!only_listens &&
            (voice->bound->supply.stages ||
             wind_down_spares(&scheduler->pools->wind_down, voice->bound->command))) {
            return true;
        }
    }
    return false;
}

void scheduler_stop_pass(Scheduler *scheduler, int cue_depth, int64_t stop)
{
    for (Link *link = scheduler->voices.first; link;) {
        Voice *voice = OWNER_OF(link, Voice, in_scheduler);
        link = link->next;
        voice_stop_pass(voice, cue_depth, stop);
    }
}

size_t scheduler_keep(Scheduler *scheduler)
{
    size_t count = 0;
    for (Link *link = scheduler->voices.first; link; link = link->next, count++) {
        Voice *voice = OWNER_OF(link, Voice, in_scheduler);
        if (voice->task.kind == TASK_SPAWNER) {
            spawner_keep(voice);
        } else if (voice->task.kind == TASK_MIRROR && voice->mirror.gathered) {
            continue;
        } else if (voice->task.kind == TASK_MIRROR || !voice->head.chunk) {
            tape_keep(voice->tape, voice->first, time_max(voice->first, voice->last));
        }
        if (voice->head.chunk) {
            head_peek(&voice->head); // It lets go of a chunk that it has read.
            head_keep(voice->head, voice->task.kind == TASK_SPAWNER ? TICK_ENDLESS : voice->last);
        }
    }
    return count;
}

void scheduler_silence(Scheduler *scheduler)
{
    for (Link *link = scheduler->voices.first; link; link = link->next) {
        Voice *voice = OWNER_OF(link, Voice, in_scheduler);
        const Command *command = voice->bound->command;
        mixer_end_notes(scheduler->mixer, &voice->holder);
        mixer_let_go(scheduler->mixer, &voice->holder);
        Tape *tape = voice->bound->supply.tape;
        if (tape && command->source->live && tape->last->end > tape->last->begin) {
            tape->forgotten = tape->last->end[-1].time + 1;
        }
        if (voice->task.kind == TASK_MIRROR) {
            voice->mirror.stops = scheduler->now - 1;
        } else if (voice->task.kind == TASK_VOICE) {
            if (command->source->live && !command->loops) {
                voice->head = (Head){voice->tape->last, voice->tape->last->end};
            }
            agenda_hasten(&scheduler->agenda, &voice->task, scheduler->now);
        }
    }
}

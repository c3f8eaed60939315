// Unrolls repeats as they fall due: by the clock, or by a tape of cues.
#include "core/render/overtime.h"
#include "core/render/stage_run.h"
#include "core/render/switch.h"

static const Level *level_of(const Walk *walk)
{
    return &walk->command->levels[walk->level];
}

static bool is_cued(const Walk *walk)
{
    return !walk_at_window(walk) && level_of(walk)->cues;
}

// When the walk must go on. False if it has nothing more to read.
static bool due_of(const Scheduler *scheduler, const BoundCommand *bound, const Walk *walk,
                   int64_t *due)
{
    const Command *command = bound->command;
    Tape *tape = bound->supply.tape;
    scheduler->pools->work->done += WORK_LEVEL * (uint64_t)(1 + command->level_count - walk->level);
    *due = rate_time(bound->rate, walk_earliest(walk));
    if (!command->source->live && !command->source->plan && !command->cued) {
        return true;
    }
    Range passes[REPEAT_DEPTH_LIMIT];
    const Range ticks = walk_ahead(walk, passes);
    if (range_is_empty(ticks)) {
        return false;
    }
    if (!tape) {
        return !(command->source->live || scheduler->pools->has_loopers) ||
               stage_pool_has_input(bound, ticks, &walk->passes, passes);
    }
    if (!wind_down_may_read(&scheduler->pools->wind_down, command, tape, ticks)) {
        return false;
    }
    if (command->source->live) {
        *due = time_max(*due, bound_arrival(bound, scheduler, tape, (int64_t)ticks.low));
    }
    return true;
}

Voice *spawner_new(Scheduler *scheduler, const BoundCommand *bound, const Walk *walk)
{
    int64_t due = 0;
    if (!due_of(scheduler, bound, walk, &due)) {
        return NULL;
    }
    Voice *spawner = pool_take(&scheduler->pools->voices);
    if (!spawner) {
        scheduler->pools->losses.counts[LOST_VOICES]++;
        return NULL;
    }
    *spawner = (Voice){{.kind = TASK_SPAWNER, .order = bound->order},
                       scheduler,
                       bound,
                       .repeat = {.stop = NO_STOP},
                       .walk = *walk};
    holder_init(&spawner->holder, scheduler->mixer);
    list_append(&scheduler->voices, &spawner->in_scheduler);
    scheduler->busy++;
    voice_sleep(spawner, due);
    return spawner;
}

// A pass that is due begins at once, so that passes keep their order.
static void begin_pass(const Voice *spawner, const Walk *pass)
{
    Scheduler *scheduler = spawner->scheduler;
    Voice *begun = spawner_new(scheduler, spawner->bound, pass);
    if (begun && begun->task.due <= scheduler->now) {
        agenda_remove(&scheduler->agenda, &begun->task);
        spawner_run(begun);
    }
}

static bool may_pass(Pools *pools)
{
    if (pools->passes_left == 0) {
        pools->losses.counts[LOST_REPEATS]++;
        return false;
    }
    pools->passes_left--;
    return true;
}

static bool has_more(const Voice *spawner)
{
    const Walk *walk = &spawner->walk;
    if (!walk_is_in_overtime(walk)) {
        return true;
    }
    Range passes[REPEAT_DEPTH_LIMIT];
    const Range ticks = walk_ahead(walk, passes);
    return overtime_has_more(spawner->scheduler->pools, spawner->bound, ticks,
                             level_of(walk)->repeat, &walk->passes, passes);
}

static void run_repeat(Voice *spawner)
{
    Scheduler *scheduler = spawner->scheduler;
    int64_t due = 0;
    while (!walk_is_spent(&spawner->walk) &&
           due_of(scheduler, spawner->bound, &spawner->walk, &due)) {
        if (due > scheduler->now) {
            voice_sleep(spawner, due);
            return;
        }
        if (work_is_spent(scheduler->pools->work) || !has_more(spawner) ||
            !may_pass(scheduler->pools)) {
            break;
        }
        Walk pass;
        if (walk_take(&spawner->walk, &pass)) {
            begin_pass(spawner, &pass);
        }
    }
    voice_retire(spawner);
}

void voice_narrow(Voice *voice)
{
    const bool holds = walk_narrow(&voice->walk);
    Scheduler *scheduler = voice->scheduler;
    if (voice->task.kind == TASK_SPAWNER) {
        if (!holds) {
            voice_retire(voice);
        } else if (!walk_at_window(&voice->walk)) {
            agenda_hasten(&scheduler->agenda, &voice->task, scheduler->now);
        }
        return;
    }
    const Window window = walk_window(&voice->walk);
    voice_aim(voice, &window);
    if (!holds) {
        voice->last = voice->first - 1;
        voice->closes = scheduler->now;
    }
    if (voice->task.kind == TASK_MIRROR) {
        voice->mirror.stops = voice->closes - 1;
    } else {
        agenda_hasten(&scheduler->agenda, &voice->task, scheduler->now);
    }
}

void voice_stop_pass(Voice *voice, int cue_depth, int64_t stop)
{
    if (voice->stage) {
        scheduler_stop_pass(stage_scheduler(voice->stage), cue_depth, stop);
    }
    for (size_t i = 0; voice->task.kind == TASK_SPAWNER && i < voice->repeat.held_count; i++) {
        scheduler_stop_pass(stage_scheduler(voice->repeat.held[i]), cue_depth, stop);
    }
    voice->walk.passes.stops[cue_depth] = stop;
    voice_narrow(voice);
}

// Whether the voice is in a pass of the spawner that is still going.
static bool is_unstopped(const Voice *spawner, const Voice *voice)
{
    const Walk *repeat = &spawner->walk;
    const Level *level = level_of(repeat);
    const Walk *walk = &voice->walk;
    spawner->scheduler->pools->work->done += WORK_LOOK;
    bool own = voice->bound == spawner->bound && walk->level > repeat->level &&
               walk->passes.stops[level->cue_depth] == NO_STOP;
    for (int i = 0; own && i < level->repeat; i++) {
        own = walk->passes.of[i] == repeat->passes.of[i];
    }
    return own;
}

static void stop_passes(const Voice *spawner, int64_t stop)
{
    for (Link *link = spawner->scheduler->voices.first; link;) {
        Voice *voice = OWNER_OF(link, Voice, in_scheduler);
        link = link->next;
        if (is_unstopped(spawner, voice)) {
            voice_stop_pass(voice, level_of(&spawner->walk)->cue_depth, stop);
        }
    }
}

// A loop outlasts its source, and with no spawner it would never hear its stop.
static bool owes_stop(const Voice *spawner)
{
    const Level *level = level_of(&spawner->walk);
    bool may_owe = level->stops && is_far(spawner->walk.starts.high);
    for (int depth = 0; depth < level->cue_depth; depth++) {
        may_owe &= spawner->walk.passes.stops[depth] == NO_STOP;
    }
    for (const Link *link = spawner->scheduler->voices.first; may_owe && link; link = link->next) {
        if (is_unstopped(spawner, OWNER_OF(link, Voice, in_scheduler))) {
            return true;
        }
    }
    return false;
}

static void find_stop(Voice *spawner)
{
    const Record *record = NULL;
    while (spawner->repeat.stop == NO_STOP && (record = head_peek(&spawner->repeat.ahead))) {
        spawner->repeat.ahead.at++;
        if (record->data1 == level_of(&spawner->walk)->scene && record->data2 == CUE_STOP) {
            spawner->repeat.stop = time_max(cue_heard_at(record) - walk_cued_at(&spawner->walk), 0);
            stop_passes(spawner, spawner->repeat.stop);
        }
    }
}

void spawners_find_stops(Scheduler *scheduler)
{
    for (Link *link = scheduler->voices.first; link; link = link->next) {
        Voice *voice = OWNER_OF(link, Voice, in_scheduler);
        scheduler->pools->work->done += WORK_LOOK;
        if (voice->task.kind == TASK_SPAWNER && is_cued(&voice->walk) && voice->head.chunk) {
            find_stop(voice);
        }
    }
    for (Link *link = scheduler->stages.first; link; link = link->next) {
        spawners_find_stops(stage_scheduler(OWNER_OF(link, StageRun, in_scheduler)));
    }
}

// For a pass that begins before its cue came. False if that leaves nothing of it.
static bool skip_past(const Voice *spawner, const Record *start, Walk *pass)
{
    const Command *command = pass->command;
    if (start->status == SKIP_NOTHING ||
        (start->status == SKIP_INPUT && (!command->source->live || command->loops))) {
        return true;
    }
    pass->starts.low =
        wide_max(pass->starts.low, bound_position(spawner->bound, spawner->scheduler->now));
    return walk_narrow(pass);
}

// No pass can begin before the next cue, and none can come before the present.
static void skip_to_next_cue(Voice *spawner)
{
    Walk *walk = &spawner->walk;
    const Tape *tape = &spawner->scheduler->pools->cue_tapes[level_of(walk)->switch_index];
    Head head = spawner->head;
    const Record *next = head_peek(&head);
    const int64_t tick = next ? next->time : time_min(tape->known, TIME_FAR);
    walk->first = time_max(walk->first, tick - walk_cued_at(walk));
}

// Its head is at the next start to play, and it knows the stop after that if there is one yet.
static void run_cues(Voice *spawner)
{
    Scheduler *scheduler = spawner->scheduler;
    Walk *walk = &spawner->walk;
    const Level *level = level_of(walk);
    Tape *tape = &scheduler->pools->cue_tapes[level->switch_index];
    const int64_t cued_at = walk_cued_at(walk);
    if (!spawner->head.chunk) {
        spawner->repeat.ahead = spawner->head = switch_seek(tape, level->cues, cued_at);
    }
    int64_t due = TIME_FAR;
    for (const Record *record = NULL; find_stop(spawner), (record = head_peek(&spawner->head));
         spawner->head.at++) {
        const int64_t tick = time_max(record->time - cued_at, 0);
        Walk pass;
        scheduler->pools->work->done += WORK_RECORD;
        if (record->data1 != level->scene || work_is_spent(scheduler->pools->work)) {
            continue;
        }
        if (record->data2 == CUE_STOP) {
            spawner->repeat.stop = NO_STOP;
        } else if (walk_take_cued(walk, tick, spawner->repeat.stop, &pass) &&
                   skip_past(spawner, record, &pass)) {
            const int64_t earliest = rate_time(spawner->bound->rate, walk_earliest(&pass));
            // A pass that was cued before the scheduler started must not hold up the next.
            const Wide origin =
                far_add(level->origin, far_add(walk->shift, far_times(level->step, tick)));
            if (earliest > scheduler->now && origin >= walk->starts.low) {
                due = earliest;
                break;
            }
            begin_pass(spawner, &pass);
        }
    }
    int64_t unused = 0;
    skip_to_next_cue(spawner);
    // The passes that linger need it to hear their stop.
    if ((!scheduler->pools->wind_down.lingers &&
         !due_of(scheduler, spawner->bound, walk, &unused) && !owes_stop(spawner)) ||
        (due == TIME_FAR && tape->known == TICK_ENDLESS)) {
        voice_retire(spawner);
    } else {
        voice_await(spawner, tape, due);
    }
}

void spawner_run(Voice *spawner)
{
    if (walk_at_window(&spawner->walk)) {
        voice_open(spawner);
        return;
    }
    if (!spawner->repeat.has_begun) {
        spawner->repeat.has_begun = true;
        stages_hold(spawner);
        if (spawner->bound->supply.stages && !is_cued(&spawner->walk)) {
            spawner->walk.first =
                time_max(spawner->walk.first,
                         stage_pool_first_pass(spawner->bound->supply.stages, &spawner->walk));
        }
    }
    if (is_cued(&spawner->walk)) {
        run_cues(spawner);
    } else {
        run_repeat(spawner);
    }
}

// Marks the cues that the repeats from `level` down will read, in these passes of those above.
static void keep_cues(Pools *pools, const Command *command, int level,
                      const Range passes[REPEAT_DEPTH_LIMIT])
{
    for (const Level *each = command->levels + level; each < command->levels + command->level_count;
         each++) {
        Wide tick = 0;
        for (uint32_t left = each->cues ? each->within : 0; left; left &= left - 1) {
            tick += passes[__builtin_ctz(left)].low;
        }
        if (each->cues) {
            Tape *tape = &pools->cue_tapes[each->switch_index];
            head_keep(switch_seek(tape, each->cues, time_held(tick)), TICK_ENDLESS);
        }
    }
}

void bound_keep(Pools *pools, const BoundCommand *bound, int level, Range ticks,
                const Passes *outside, const Range passes[REPEAT_DEPTH_LIMIT])
{
    pools->work->done += WORK_LEVEL * (uint64_t)bound->command->level_count;
    if (range_is_empty(ticks) || work_is_spent(pools->work)) {
        return;
    }
    keep_cues(pools, bound->command, level, passes);
    if (bound->supply.tape) {
        tape_keep(bound->supply.tape, (int64_t)ticks.low, (int64_t)ticks.high);
    } else {
        stage_pool_keep(bound->supply.stages, ticks, outside, passes);
    }
}

void spawner_keep(Voice *spawner)
{
    Pools *pools = spawner->scheduler->pools;
    Walk *walk = &spawner->walk;
    const bool listens = spawner->head.chunk != NULL;
    if (listens) {
        skip_to_next_cue(spawner);
        head_keep(spawner->repeat.ahead, TICK_ENDLESS);
    }
    Range passes[REPEAT_DEPTH_LIMIT];
    const Range ticks = walk_ahead(walk, passes);
    bound_keep(pools, spawner->bound, walk->level + listens, ticks, &walk->passes, passes);
}

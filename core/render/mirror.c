// A voice behind a mirror. Where a note lands depends on its end, so the voice first reads its
// whole window, and makes a pending task of each event. Played backwards, a controller takes the
// value that it had before, so that each note is still heard under the settings that it had.
#include "core/render/scheduler.h"

// The order of one voice's events at one instant.
enum { STEP_OFF, STEP_CONTROL, STEP_ON, STEP_LAST, STEP_SHIFT = ORDER_AGE_SHIFT - 2 };

static uint64_t order_of(const Voice *voice, uint64_t step, uint32_t count)
{
    return voice->task.order >> ORDER_AGE_SHIFT << ORDER_AGE_SHIFT | step << STEP_SHIFT |
           (count & ((1U << STEP_SHIFT) - 1));
}

static int64_t tick_after(int64_t tick)
{
    return tick + (tick < TICK_ENDLESS);
}

// The furthest position, on the side of notes' ends in the source, at which the gate does anything.
static Wide furthest_bound(const Command *command, const Gate *gate)
{
    const bool forwards = command->scale > 0;
    const Range kept = forwards ? gate->keep.ends : range_negate(gate->keep.starts);
    Wide bound = forwards ? gate->clip.high : -gate->clip.low;
    bound = is_far(kept.low) ? bound : wide_max(bound, kept.low);
    bound = is_far(kept.high) ? bound : wide_max(bound, kept.high);
    return forwards ? bound : -bound;
}

void mirror_open(Voice *voice, const Window *window)
{
    const Command *command = voice->bound->command;
    voice->task.kind = TASK_MIRROR;
    voice->task.order = order_of(voice, STEP_LAST, UINT32_MAX);
    voice->path += voice->task.order;
    voice->mirror.window = *window;
    voice->mirror.edge = window_tick(command, window, furthest_bound(command, &window->gate));
    voice->mirror.open = (List){0};
    voice->mirror.count = 0;
    voice->mirror.ends = voice->scheduler->now;
    voice->mirror.stops = TIME_FAR;
    voice->mirror.gathered = false;
    mirror_run(voice);
}

// Where what lasts from one tick to another lands. Empty if it does not.
static Extent landing(const Voice *voice, int64_t from, int64_t to)
{
    const Window *window = &voice->mirror.window;
    const Range span = range_add(range_of_steps(voice->bound->command->scale, from, to),
                                 (Range){window->offset, window->offset});
    return gate_apply(&window->gate, (Extent){{span.low, span.low}, {span.high, span.high}});
}

static Pending *pending_new(Voice *voice, const Record *record, uint64_t step)
{
    Pools *pools = voice->scheduler->pools;
    Pending *pending = pool_take(&pools->pendings);
    if (!pending) {
        pools->losses.counts[LOST_PENDING]++;
        return NULL;
    }
    const uint32_t count = voice->mirror.count++;
    const bool backwards = voice->bound->command->scale < 0;
    *pending = (Pending){
        {.kind = TASK_PENDING, .order = order_of(voice, step, backwards ? ~count : count)},
        .voice = voice,
        .record = *record};
    return pending;
}

static void schedule(Pending *pending, Extent extent)
{
    Voice *voice = pending->voice;
    Scheduler *scheduler = voice->scheduler;
    const int64_t date = rate_time(voice->bound->rate, extent.starts.low);
    const int64_t due = time_max(date, scheduler->now);
    pending->late = date < due;
    pending->ends = time_max(rate_time(voice->bound->rate, extent.ends.low), due);
    voice->mirror.ends = time_max(voice->mirror.ends, pending->ends);
    agenda_add(&scheduler->agenda, &pending->task, due);
}

// `off` is NULL for a note that lasts past the edge.
static void end_note(Voice *voice, Pending *note, const Record *off)
{
    const Extent extent =
        landing(voice, note->record.time, off ? off->time : tick_after(voice->mirror.edge));
    list_remove(&voice->mirror.open, &note->open);
    if (extent_is_empty(extent)) {
        pool_return(&voice->scheduler->pools->pendings, note);
        return;
    }
    note->off_status = off ? off->status : MIDI_NOTE_OFF | (note->record.status & 0x0F);
    note->off_velocity = off ? off->data2 : MIDI_RELEASE_VELOCITY;
    schedule(note, extent);
}

static void gather_off(Voice *voice, const Record *off)
{
    for (Link *link = voice->mirror.open.first; link; link = link->next) {
        Pending *note = OWNER_OF(link, Pending, open);
        if (note->record.note.serial == off->note.serial) {
            end_note(voice, note, off);
            return;
        }
        voice->scheduler->pools->work->done += WORK_LOOK;
    }
}

static void gather_other(Voice *voice, const Record *record)
{
    const Extent extent = landing(voice, record->time, record->time);
    if (extent_is_empty(extent) || record->kind == RECORD_STRAY || record->type == TYPE_END) {
        return;
    }
    // What sets an instrument up is still needed first.
    if (record->kind == RECORD_COPIED || record->type == TYPE_SYSEX) {
        voice_play(voice, record);
        return;
    }
    const bool sets = record->type <= TYPE_KEY || record->type > TYPE_KEY_PRESSURE;
    if (sets && voice->bound->command->scale < 0 &&
        extent.starts.low >= voice->mirror.window.closes) {
        return;
    }
    Pending *pending =
        pending_new(voice, record, record->kind == RECORD_FOLLOWER ? STEP_LAST : STEP_CONTROL);
    if (pending) {
        schedule(pending, extent);
    }
}

static void gather(Voice *voice, const Record *record)
{
    if (!command_takes(voice->bound->command, record->type, record->track)) {
        return;
    }
    if (record->kind == RECORD_FOLLOWER && record->type == TYPE_NOTE) {
        gather_off(voice, record);
    } else if (record->time < voice->first || record->time > voice->last) {
        return;
    } else if (record->kind != RECORD_NOTE) {
        gather_other(voice, record);
    } else {
        Pending *note = pending_new(voice, record, STEP_ON);
        if (note) {
            list_append(&voice->mirror.open, &note->open);
        }
    }
}

// False while it waits for a live tape.
static bool gather_all(Voice *voice)
{
    Tape *tape = voice->tape;
    for (Work *work = voice->scheduler->pools->work; !work_is_spent(work);
         work->done += WORK_RECORD) {
        const int64_t needed = voice->mirror.open.first ? voice->mirror.edge : voice->last;
        const Record *record = head_peek(&voice->head);
        if (record ? record->time > needed : tape->known == TICK_ENDLESS) {
            return true;
        }
        if (record) {
            voice->head.at++;
            gather(voice, record);
        } else if (tape->fill && tape->known <= needed) {
            tape->fill(tape->context);
        } else {
            const int64_t arrival = bound_arrival(voice->bound, voice->scheduler, tape, needed);
            if (tape->fill || arrival <= voice->scheduler->now) {
                return true;
            }
            voice_await(voice, tape, arrival);
            return false;
        }
    }
    return true;
}

static void chase(Voice *voice)
{
    const Command *command = voice->bound->command;
    const Window *window = &voice->mirror.window;
    // The last position of those whose events lie before the window.
    const Wide before = command->scale > 0 ? wide_max(window->opens, window->gate.keep.ends.low) - 1
                                           : window->opens + 1;
    int64_t tick = window_tick(command, window, before);
    tick = time_max(tick_after(time_min(tick, voice->last)), voice->first);
    voice_chase(voice, tape_seek(voice->tape, tick), tick);
}

void mirror_run(Voice *voice)
{
    if (voice->mirror.gathered) {
        voice_retire(voice);
        return;
    }
    if (!gather_all(voice)) {
        return;
    }
    while (voice->mirror.open.first) {
        end_note(voice, OWNER_OF(voice->mirror.open.first, Pending, open), NULL);
    }
    chase(voice);
    voice->mirror.gathered = true;
    voice_sleep(voice, time_max(voice->closes, voice->mirror.ends));
}

void mirror_drop(Voice *voice)
{
    for (Link *link = voice->mirror.open.first; link;) {
        Pending *note = OWNER_OF(link, Pending, open);
        link = link->next;
        pool_return(&voice->scheduler->pools->pendings, note);
    }
}

static void undo(Voice *voice, const Record *record)
{
    if (record->change.slot == SETTING_NONE) {
        return;
    }
    const Setting setting = voice->tape->settings->names[record->change.slot];
    SettingValue value = {record->change.before, record->track};
    if (value.value == SETTING_NONE && setting_is_held(setting.what)) {
        value.value = setting_at_rest(setting.what);
    }
    if (value.value != SETTING_NONE && setting.what != SETS_SELECTION) {
        voice_restore(voice, setting, value);
    }
}

void pending_run(Pending *pending)
{
    Voice *voice = pending->voice;
    Scheduler *scheduler = voice->scheduler;
    Record *record = &pending->record;
    const bool backwards = voice->bound->command->scale < 0;
    if (record->kind == RECORD_NOTE && pending->task.due <= voice->mirror.stops) {
        // A note that is late meets others that it never met in the source, as if by another path.
        const uint64_t path = voice->path;
        voice->path += (uint64_t)pending->late * record->note.serial << 32;
        voice_play(voice, record);
        voice->path = path;
        record->kind = RECORD_FOLLOWER;
        record->status = pending->off_status;
        record->data2 = pending->off_velocity;
        pending->task.order = order_of(voice, STEP_OFF, (uint32_t)pending->task.order);
        agenda_add(&scheduler->agenda, &pending->task, pending->ends);
        return;
    }
    if (backwards && record->type <= TYPE_KEY) {
        voice_send_conductor(voice, record->type, record->time - 1);
    } else if (backwards && (record->kind == RECORD_CONTROL || record->kind == RECORD_RESET)) {
        undo(voice, record);
    } else if (record->kind != RECORD_NOTE) {
        voice_play(voice, record);
    }
    pool_return(&scheduler->pools->pendings, pending);
}

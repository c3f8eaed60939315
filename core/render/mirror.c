// A voice behind a mirror. Where a note lands depends on its end, so the voice first reads its
// whole window, and makes a pending task of each event. Played backwards, a controller takes the
// value that it had before, so that each note is still heard under the settings that it had.
//
// Backwards, whatever is read later is due sooner. So the tasks wait on a stack, and enter the
// agenda only as they fall due, which keeps the time linear.
#include "core/render/scheduler.h"

// The order of one voice's events at one instant.
enum { STEP_OFF, STEP_CONTROL, STEP_ON, STEP_LAST, STEP_SHIFT = ORDER_AGE_SHIFT - 2 };

static uint64_t order_of(const Voice *voice, uint64_t step, uint32_t count)
{
    return voice->task.order >> ORDER_AGE_SHIFT << ORDER_AGE_SHIFT | step << STEP_SHIFT |
           (count & ((1U << STEP_SHIFT) - 1));
}

static bool is_backwards(const Voice *voice)
{
    return voice->bound->command->scale < 0;
}

static Pending *first_open(const Voice *voice)
{
    return (Pending *)note_set_first(&voice->mirror.open);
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
    voice->task.order = order_of(voice, STEP_OFF, 0);
    voice->path += voice->task.order;
    voice->mirror.window = *window;
    voice->mirror.edge = window_tick(command, window, furthest_bound(command, &window->gate));
    note_set_init(&voice->mirror.open, &voice->scheduler->pools->notes);
    voice->mirror.stack = NULL;
    voice->mirror.count = 0;
    voice->mirror.ends = voice->scheduler->now;
    voice->mirror.stops = TIME_FAR;
    voice->mirror.gathered = false;
    voice_sleep(voice, voice->scheduler->now);
}

// Where what lasts from one tick to another lands. Empty if it does not.
static Extent landing(const Voice *voice, int64_t from, int64_t to)
{
    const Window *window = &voice->mirror.window;
    const Range span = range_add(range_of_steps(voice->bound->command->scale, from, to),
                                 (Range){window->offset, window->offset});
    return gate_apply(&window->gate, (Extent){{span.low, span.low}, {span.high, span.high}});
}

static Pending *pending_new(Voice *voice, const Record *record)
{
    Pools *pools = voice->scheduler->pools;
    Pending *pending = pool_take(&pools->pendings);
    if (!pending) {
        pools->losses.counts[LOST_PENDING]++;
        return NULL;
    }
    const uint32_t count = voice->mirror.count++;
    *pending = (Pending){.voice = voice, .record = *record, .patch = UNSET};
    pending->ends = is_backwards(voice) ? ~count : count; // Until it is scheduled.
    return pending;
}

static void schedule(Pending *pending, uint64_t step, Extent extent)
{
    Voice *voice = pending->voice;
    Scheduler *scheduler = voice->scheduler;
    const int64_t date = rate_time(voice->bound->rate, extent.starts.low);
    const int64_t due = time_max(date, scheduler->now);
    pending->task =
        (Task){due, order_of(voice, step, (uint32_t)pending->ends), .kind = TASK_PENDING};
    pending->late = date < due;
    pending->ends = time_max(rate_time(voice->bound->rate, extent.ends.low), due);
    voice->mirror.ends = time_max(voice->mirror.ends, pending->ends);
    Pending *top = voice->mirror.stack;
    if (top && top->task.due < due) {
        agenda_add(&scheduler->agenda, &pending->task, due);
    } else {
        pending->task.sibling = top ? &top->task : NULL;
        voice->mirror.stack = pending;
    }
}

// `off` is NULL for a note that lasts past the edge.
static void end_note(Voice *voice, Pending *note, const Record *off)
{
    const Extent extent =
        landing(voice, note->record.time, off ? off->time : tick_after(voice->mirror.edge));
    notes_remove(&voice->scheduler->pools->notes, &note->open);
    if (extent_is_empty(extent)) {
        pool_return(&voice->scheduler->pools->pendings, note);
        return;
    }
    note->off_status = off ? off->status : MIDI_NOTE_OFF | (note->record.status & 0x0F);
    note->off_velocity = off ? off->data2 : MIDI_RELEASE_VELOCITY;
    // A note of no length keeps its place among the settings of its tick.
    const bool instant = off && off->time == note->record.time && is_backwards(voice);
    schedule(note, instant ? STEP_CONTROL : STEP_ON, extent);
}

static void gather_off(Voice *voice, const Record *off)
{
    NoteEntry *note =
        notes_find(&voice->scheduler->pools->notes, &voice->mirror.open, off->note.serial, NULL);
    if (note) {
        end_note(voice, (Pending *)note, off);
    }
}

static bool changes_setting(const Record *record)
{
    return (record->kind == RECORD_CONTROL || record->kind == RECORD_CHANGE) &&
           record->change.slot != NO_SLOT;
}

// What a setting was before the record. UNSET if that is not known.
static uint32_t value_before(const Voice *voice, const Record *record, Setting setting)
{
    const Mixer *mixer = voice->scheduler->mixer;
    if (record->change.before != UNSET || setting_is_held(setting.what)) {
        return record->change.before != UNSET ? record->change.before
                                              : setting_at_rest(setting.what);
    }
    return mixer->options.live && !setting_is_reset(setting.what)
               ? UNSET
               : instrument_default(voice->tape->instrument, setting);
}

// Backwards, a note that sounds through a program change begins on the far side of it.
static void keep_patches(Voice *voice, const Record *record)
{
    const Setting setting = voice->tape->instrument->names[record->change.slot];
    const NoteSet *open = &voice->mirror.open;
    for (NoteEntry *entry = setting.what == SETS_PATCH ? note_set_first(open) : NULL; entry;
         entry = note_set_next(open, entry)) {
        Pending *note = (Pending *)entry;
        voice->scheduler->pools->work->done += WORK_LOOK;
        if (note->patch == UNSET &&
            setting_on(note->record.word, SETS_PATCH).word == setting.word) {
            note->patch = value_before(voice, record, setting);
        }
    }
}

static void gather_other(Voice *voice, const Record *record)
{
    const Extent extent = landing(voice, record->time, record->time);
    if (extent_is_empty(extent) || record->kind == RECORD_STRAY || record->type == TYPE_END) {
        return;
    }
    // What sets an instrument up is still needed first, and copied bytes do not last.
    if (record->kind == RECORD_BYTES &&
        (record->type == TYPE_SYSEX || !voice->bound->command->source->file)) {
        voice_play(voice, record);
        return;
    }
    const bool sets =
        record->type <= TYPE_KEY || record->kind == RECORD_CONTROL || record->kind == RECORD_CHANGE;
    if (sets && is_backwards(voice) && extent.starts.low >= voice->mirror.window.closes) {
        return;
    }
    Pending *pending = pending_new(voice, record);
    if (pending) {
        schedule(pending, record->kind == RECORD_FOLLOWER ? STEP_LAST : STEP_CONTROL, extent);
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
        if (is_backwards(voice) && changes_setting(record)) {
            keep_patches(voice, record);
        }
        gather_other(voice, record);
    } else {
        Pending *note = pending_new(voice, record);
        if (note) {
            notes_add(&voice->scheduler->pools->notes, &voice->mirror.open, &note->open,
                      record->note.serial);
        }
    }
}

static Pending *pop(Voice *voice)
{
    Pending *top = voice->mirror.stack;
    voice->mirror.stack = top->task.sibling ? OWNER_OF(top->task.sibling, Pending, task) : NULL;
    return top;
}

// Moves what is due from the stack to the agenda. Returns when more will be, or TIME_FAR.
static int64_t queue_due(Voice *voice)
{
    Scheduler *scheduler = voice->scheduler;
    while (voice->mirror.stack && voice->mirror.stack->task.due <= scheduler->now) {
        agenda_add(&scheduler->agenda, &pop(voice)->task, scheduler->now);
    }
    return voice->mirror.stack ? voice->mirror.stack->task.due : TIME_FAR;
}

// False while it waits for a live tape.
static bool gather_all(Voice *voice)
{
    Tape *tape = voice->tape;
    for (Work *work = voice->scheduler->pools->work; !work_is_spent(work);
         work->done += WORK_RECORD) {
        const int64_t needed = first_open(voice) ? voice->mirror.edge : voice->last;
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
            voice_await(voice, tape, time_min(arrival, queue_due(voice)));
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

// It runs before its pending events of an instant while it has any on its stack, and last after
// them.
void mirror_run(Voice *voice)
{
    if (voice->mirror.gathered && !voice->mirror.stack) {
        voice_retire(voice);
        return;
    }
    if (!voice->mirror.gathered) {
        if (!gather_all(voice)) {
            return;
        }
        while (first_open(voice)) {
            end_note(voice, first_open(voice), NULL);
        }
        chase(voice);
        voice->mirror.gathered = true;
    }
    const int64_t due = queue_due(voice);
    if (voice->mirror.stack) {
        voice_sleep(voice, due);
    } else {
        voice->task.order = order_of(voice, STEP_LAST, UINT32_MAX);
        voice_sleep(voice, time_max(voice->closes, voice->mirror.ends));
    }
}

void mirror_drop(Voice *voice)
{
    Pools *pools = voice->scheduler->pools;
    for (Pending *note = NULL; (note = first_open(voice));) {
        notes_remove(&pools->notes, &note->open);
        pool_return(&pools->pendings, note);
    }
    while (voice->mirror.stack) {
        pool_return(&pools->pendings, pop(voice));
    }
}

static void undo(Voice *voice, const Record *record)
{
    const Setting setting = voice->tape->instrument->names[record->change.slot];
    const uint32_t value = value_before(voice, record, setting);
    if (value != UNSET && setting.what != SETS_SELECTION && setting.what != SETS_BANK &&
        setting_rank(setting.what) != RANK_NEVER) {
        voice_restore(voice, setting, (SettingValue){value, record->track, 0});
    }
}

static void strike(Pending *pending)
{
    Voice *voice = pending->voice;
    const Record *record = &pending->record;
    const uint64_t path = voice->path;
    // A note that is late meets others that it never met in the source, as if by another path.
    voice->path += (uint64_t)pending->late * record->note.serial;
    voice_strike(voice, record, pending->patch);
    voice->path = path;
}

void pending_run(Pending *pending)
{
    Voice *voice = pending->voice;
    Scheduler *scheduler = voice->scheduler;
    Record *record = &pending->record;
    const bool backwards = is_backwards(voice);
    if (record->kind == RECORD_NOTE && pending->task.due <= voice->mirror.stops) {
        strike(pending);
        record->kind = RECORD_FOLLOWER;
        record->status = pending->off_status;
        record->data2 = pending->off_velocity;
        pending->task.order = order_of(voice, STEP_OFF, (uint32_t)pending->task.order);
        agenda_add(&scheduler->agenda, &pending->task, pending->ends);
        return;
    }
    if (backwards && record->type <= TYPE_KEY) {
        voice_send_conductor(voice, record->type, record->time - 1);
    } else if (backwards && changes_setting(record)) {
        undo(voice, record);
    } else if (record->kind != RECORD_NOTE && !(backwards && record->kind == RECORD_CONTROL)) {
        voice_play(voice, record);
    }
    pool_return(&scheduler->pools->pendings, pending);
}

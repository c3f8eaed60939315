// Checks what a plugin emits, pairs its notes, and sends or queues it.
//
// A note takes its slot when it is emitted, and with it the room for its off: so a flood loses new
// notes and never a release.
#include "core/transform/instance.h"

// How far ahead a plugin may emit: more than a day, and far from any overflow.
#define HORIZON (TUILE_TICKS * 250000)

bool guard_spend(PluginRun *run, int64_t overdraft)
{
    if (run->credit <= 0 && run->host.now > run->refilled) {
        const int64_t price = TUILE_TICKS / PLUGIN_RATE;
        const int64_t earned = (run->host.now - run->refilled) / price;
        run->refilled += earned * price;
        run->credit += earned < PLUGIN_BURST ? earned : PLUGIN_BURST;
    }
    if (run->credit + overdraft <= 0) {
        run->counts.flooded++;
        return false;
    }
    run->credit--;
    return true;
}

bool guard_is_sysex(const uint8_t *bytes, size_t size)
{
    if (!bytes || size == 0 || size > MIDI_SYSEX_LIMIT || bytes[size - 1] != 0xF7) {
        return false;
    }
    uint8_t bits = 0;
    for (size_t i = 0; i + 1 < size; i++) {
        bits |= bytes[i];
    }
    return bits < 0x80;
}

static bool refuse(uint64_t *count)
{
    ++*count;
    return false;
}

static int64_t due_time(const PluginRun *run, int64_t time)
{
    const int64_t now = run->host.now;
    if (time <= now + run->hasten) {
        return now;
    }
    return time < now + HORIZON ? time - run->hasten : now + HORIZON;
}

static bool has_room(PluginRun *run, int64_t due, size_t reserve)
{
    if (due != run->reached && run->queue.count >= PLUGIN_QUEUE_LIMIT + reserve) {
        return refuse(&run->counts.flooded);
    }
    return guard_spend(run, (int64_t)reserve);
}

// The link to the note that an off or a key pressure means, or NULL.
static inline NoteSlot *find_note(NoteTable *table, const TuileEvent *event)
{
    NoteSlot *oldest = NULL;
    NoteSlot *link = notes_id_chain(table, event->note, event->data1);
    for (; *link; link = &table->slots[*link].next_by_id) {
        const OpenNote *note = &table->slots[*link];
        if (note->id != event->note) {
            continue;
        }
        if (note_is_on(note, event->route, event->channel, event->data1)) {
            return link;
        }
        oldest = oldest ? oldest : link;
    }
    return event->note ? oldest : NULL;
}

static MidiEvent event_for_note(const OpenNote *note, int64_t due, int type, uint8_t value)
{
    return event_on_route(due > note->start ? due : note->start, note->route, type | note->channel,
                          note->key, value);
}

// An off that came as an on of velocity 0 goes on so.
static inline MidiEvent off_for_note(const PluginRun *run, const OpenNote *note, int64_t due,
                                     uint8_t velocity)
{
    const bool as_on = run->arriving_as_on && velocity == MIDI_RELEASE_VELOCITY;
    return event_for_note(note, due, as_on ? MIDI_NOTE_ON : MIDI_NOTE_OFF, as_on ? 0 : velocity);
}

static bool emit_on(PluginRun *run, const TuileEvent *event, int64_t due)
{
    if (event->data1 >= MIDI_KEYS) {
        return refuse(&run->counts.out_of_range);
    }
    if (event->data2 > 127) {
        return refuse(&run->counts.invalid);
    }
    if (!has_room(run, due, 0)) {
        return false;
    }
    const NoteSlot slot = notes_take(&run->out);
    if (!slot) {
        return refuse(&run->counts.flooded);
    }
    OpenNote *slots = run->out.slots;
    slots[slot] = (OpenNote){.start = due,
                             .id = event->note,
                             .family = event->note == run->arriving_id ? run->arriving_family : 0,
                             .route = event->route,
                             .channel = event->channel,
                             .key = event->data1,
                             .velocity = event->data2,
                             .voiced = true};
    NoteSlot *link = notes_id_chain(&run->out, event->note, event->data1);
    while (*link) {
        link = &slots[*link].next_by_id;
    }
    *link = slot;

    MidiEvent on = event_for_note(&slots[slot], due, MIDI_NOTE_ON, event->data2);
    if (due != run->reached) {
        return pending_push(&run->queue, &on, slot);
    }
    outlet_strike(run, slot, &on);
    return true;
}

static inline void end_note(PluginRun *run, NoteSlot *link, int64_t due, uint8_t velocity)
{
    const NoteSlot slot = *link;
    const OpenNote *note = &run->out.slots[slot];
    *link = note->next_by_id;
    MidiEvent off = off_for_note(run, note, due, velocity);
    if (off.time == run->reached) {
        outlet_release(run, slot, &off);
    } else {
        pending_push(&run->queue, &off, slot);
    }
}

static bool emit_off(PluginRun *run, const TuileEvent *event, int64_t due)
{
    NoteSlot *link = find_note(&run->out, event);
    if (link) {
        const bool plain = event->type == TUILE_NOTE_ON || event->data2 > 127;
        end_note(run, link, due, plain ? MIDI_RELEASE_VELOCITY : event->data2);
    }
    return true;
}

static bool emit_message(PluginRun *run, MidiEvent *message)
{
    if ((message->data1 | message->data2) > 127) {
        return refuse(&run->counts.invalid);
    }
    const bool lifts = (message->status & 0xF0) == MIDI_CONTROL && message->data2 == 0 &&
                       midi_is_pedal(message->data1);
    if (!has_room(run, message->time, lifts ? QUEUE_PEDAL_ROOM : 0)) {
        return false;
    }
    if (message->time != run->reached) {
        return pending_push(&run->queue, message, 0) || refuse(&run->counts.flooded);
    }
    outlet_send(run, message);
    return true;
}

static bool emit_other(PluginRun *run, const TuileEvent *event, int64_t due)
{
    MidiEvent message =
        event_on_route(due, event->route, event->type | event->channel, event->data1, event->data2);
    switch (event->type) {
    case TUILE_KEY_PRESSURE:
        if (event->note) {
            const NoteSlot *link = find_note(&run->out, event);
            if (!link) {
                return true; // Its note was left out, or has ended.
            }
            message = event_for_note(&run->out.slots[*link], due, MIDI_KEY_PRESSURE, event->data2);
        }
        break;
    case TUILE_PROGRAM:
    case TUILE_PRESSURE:
        message.data2 = 0;
        break;
    case TUILE_CONTROL:
    case TUILE_BEND:
        break;
    case TUILE_SYSEX:
        if (!guard_is_sysex(event->bytes, event->size)) {
            return refuse(&run->counts.invalid);
        }
        message = event_on_route(due, event->route, MIDI_SYSEX, 0, 0);
        message.bytes = event->bytes;
        message.size = event->size;
        break;
    default:
        return refuse(&run->counts.invalid);
    }
    return emit_message(run, &message);
}

// Whether the event is the on or off that the plugin owes, with at most its velocity changed.
static inline bool keeps_step(const PluginRun *run, const TuileEvent *event)
{
    const TuileEvent *owed = run->owed;
    return owed && event->type == owed->type && event->note == owed->note &&
           event->time <= owed->time && event->route == owed->route &&
           event->channel == owed->channel && event->data1 == owed->data1 && event->data2 <= 127 &&
           (event->data2 > 0 || event->type == TUILE_NOTE_OFF);
}

static inline void send_in_step(PluginRun *run, const TuileEvent *event)
{
    OpenNote *note = &run->in.slots[run->owed_slot];
    note->voiced = event->type == TUILE_NOTE_ON;
    note->velocity = event->data2;
    run->owed = NULL;
    const MidiEvent sent = note->voiced
                               ? event_for_note(note, run->reached, MIDI_NOTE_ON, event->data2)
                               : off_for_note(run, note, run->reached, event->data2);
    run->sink.send(run->sink.context, &sent);
}

// Kept out of line, so that the short way round it saves few registers.
__attribute__((noinline)) static bool emit_checked(PluginRun *run, const TuileEvent *event)
{
    const bool names_a_note =
        event->type <= TUILE_NOTE_ON || (event->type == TUILE_KEY_PRESSURE && event->note);
    if (run->in_step && names_a_note) {
        outlet_fall_out_of_step(run);
    }
    const int64_t due = due_time(run, event->time);
    if (event->type == TUILE_NOTE_OFF || (event->type == TUILE_NOTE_ON && event->data2 == 0)) {
        return emit_off(run, event, due);
    }
    if (event->channel >= MIDI_CHANNELS || due == run->host.now + HORIZON) {
        return refuse(&run->counts.invalid);
    }
    return event->type == TUILE_NOTE_ON ? emit_on(run, event, due) : emit_other(run, event, due);
}

bool guard_emit(const TuileHost *host, const TuileEvent *event)
{
    PluginRun *run = run_of(host);
    if (event && keeps_step(run, event)) {
        send_in_step(run, event);
        return true;
    }
    return event ? emit_checked(run, event) : refuse(&run->counts.invalid);
}

void guard_end_forgotten_notes(PluginRun *run)
{
    for (size_t bucket = 0; bucket < NOTE_BUCKETS; bucket++) {
        for (NoteSlot *link = &run->out.by_id[bucket]; *link; run->counts.forgotten++) {
            end_note(run, link, run->host.now + run->backdate, MIDI_RELEASE_VELOCITY);
        }
    }
}

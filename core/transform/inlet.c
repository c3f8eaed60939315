// The first step of a run: hands the plugin its events, with notes paired and numbered.
#include "core/transform/instance.h"

// The link to the oldest input note on the event's key, or to the end of its chain.
static inline NoteSlot *oldest_on_key(NoteTable *table, const TuileEvent *event)
{
    NoteSlot *link = notes_key_chain(table, event->channel, event->data1);
    while (*link && !note_is_on(&table->slots[*link], event->route, event->channel, event->data1)) {
        link = &table->slots[*link].next_by_key;
    }
    return link;
}

static void process(PluginRun *run, const TuileEvent *event)
{
    run->credit += run->credit < PLUGIN_BURST ? PLUGIN_FAN_OUT : 0;
    run->process(run->state, &run->host, event);
}

static inline void process_note(PluginRun *run, const TuileEvent *event, NoteSlot slot)
{
    run->owed = run->in_step ? event : NULL;
    run->owed_slot = slot;
    process(run, event);
    if (run->owed) {
        outlet_fall_out_of_step(run);
    }
}

static inline void take_on(PluginRun *run, TuileEvent *on)
{
    const NoteSlot slot = notes_take(&run->in);
    if (!slot) {
        run->counts.flooded++;
        return;
    }
    OpenNote *slots = run->in.slots;
    NoteSlot *link = oldest_on_key(&run->in, on);
    run->arriving_id = on->note = run_new_note(&run->host);
    run->arriving_family = *link ? slots[*link].family : on->note;
    slots[slot] = (OpenNote){.start = on->time,
                             .id = on->note,
                             .family = run->arriving_family,
                             .route = on->route,
                             .channel = on->channel,
                             .key = on->data1};
    while (*link) {
        link = &slots[*link].next_by_key;
    }
    *link = slot;
    process_note(run, on, slot);
}

static inline void take_off(PluginRun *run, TuileEvent *off)
{
    NoteSlot *link = oldest_on_key(&run->in, off);
    const NoteSlot slot = *link;
    if (!slot) {
        return;
    }
    run->arriving_as_on = off->type == TUILE_NOTE_ON;
    off->data2 = run->arriving_as_on ? MIDI_RELEASE_VELOCITY : off->data2;
    off->type = TUILE_NOTE_OFF;
    off->note = run->in.slots[slot].id;
    process_note(run, off, slot);
    run->arriving_as_on = false;
    *link = run->in.slots[slot].next_by_key;
    notes_give_back(&run->in, slot);
}

static void take_message(PluginRun *run, TuileEvent *event)
{
    if (event->type == TUILE_KEY_PRESSURE) {
        const NoteSlot slot = *oldest_on_key(&run->in, event);
        event->note = slot ? run->in.slots[slot].id : 0;
    } else if (event->type == TUILE_CONTROL && midi_is_pedal(event->data1)) {
        const PedalDown pedal = {event->route, event->channel, event->data1};
        pedal_set_follow(&run->pedals_in, pedal, event->data2);
    }
    process(run, event);
}

static void go_round(PluginRun *run, MidiEvent event)
{
    event.time = run->reached + run->backdate;
    if (run->backdate == 0 || run->queue.count >= PLUGIN_QUEUE_LIMIT ||
        !pending_push(&run->queue, &event, 0)) {
        event.time = run->reached;
        outlet_send(run, &event);
    }
}

void plugin_run_feed(PluginRun *run, const MidiEvent *event)
{
    if (run->flushed) {
        return;
    }
    run_reach(run, event->time);
    TuileEvent taken = {.time = run->reached,
                        .route = route_of(event),
                        .type = event->status & 0xF0,
                        .channel = event->status & 0x0F,
                        .data1 = event->data1,
                        .data2 = event->data2};
    if (midi_is_note_on(event)) {
        take_on(run, &taken);
    } else if (midi_is_note_off(event)) {
        take_off(run, &taken);
    } else if (midi_has_channel(event->status)) {
        take_message(run, &taken);
    } else if (event->status == MIDI_SYSEX && guard_is_sysex(event->bytes, event->size)) {
        taken.bytes = event->bytes;
        taken.size = event->size;
        process(run, &taken);
    } else {
        go_round(run, *event);
    }
}

void inlet_end_notes(PluginRun *run)
{
    for (size_t bucket = 0; bucket < NOTE_BUCKETS; bucket++) {
        while (run->in.by_key[bucket]) {
            const OpenNote *note = &run->in.slots[run->in.by_key[bucket]];
            const MidiEvent off =
                event_on_route(run->reached, note->route, MIDI_NOTE_OFF | note->channel, note->key,
                               MIDI_RELEASE_VELOCITY);
            plugin_run_feed(run, &off);
        }
    }
}

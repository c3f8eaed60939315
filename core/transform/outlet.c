// The last step of a run: keeps keys and pedals right as events go to the sink.
#include "core/transform/instance.h"

static void deliver(PluginRun *run, MidiEvent *event)
{
    event->time -= run->backdate;
    run->sink.send(run->sink.context, event);
}

static bool share_a_key(const OpenNote *a, const OpenNote *b)
{
    return note_is_on(a, b->route, b->channel, b->key);
}

// `note` is about to start on the key that `held` sounds.
static void meet(PluginRun *run, OpenNote *held, OpenNote *note, const MidiEvent *on)
{
    if (held->family && held->family == note->family && held->id != note->id) {
        return; // They overlapped in the input, and pass as they came.
    }
    MidiEvent event = *on;
    if (held->start != note->start) {
        held->voiced = false;
        event.status = MIDI_NOTE_OFF | note->channel;
        event.data2 = MIDI_RELEASE_VELOCITY;
        deliver(run, &event);
        return;
    }
    note->voiced = false;
    if (note->velocity > held->velocity && run->sink.louder) {
        held->velocity = note->velocity;
        event.time -= run->backdate;
        run->sink.louder(run->sink.context, &event);
    }
}

void outlet_strike(PluginRun *run, NoteSlot slot, MidiEvent *on)
{
    OpenNote *slots = run->out.slots;
    OpenNote *note = &slots[slot];
    NoteSlot *link = notes_key_chain(&run->out, note->channel, note->key);
    for (; *link; link = &slots[*link].next_by_key) {
        if (slots[*link].voiced && share_a_key(&slots[*link], note)) {
            meet(run, &slots[*link], note, on);
        }
    }
    *link = slot;
    if (note->voiced) {
        deliver(run, on);
    }
}

// Lets a silent note on the same key, if there is one, carry on the sound of `note`.
static bool hand_over(NoteTable *table, NoteSlot first, const OpenNote *note)
{
    for (NoteSlot slot = first; slot; slot = table->slots[slot].next_by_key) {
        OpenNote *heir = &table->slots[slot];
        if (!heir->voiced && !heir->cut && share_a_key(heir, note)) {
            heir->voiced = true;
            heir->start = note->start;
            heir->velocity = note->velocity;
            return true;
        }
    }
    return false;
}

void outlet_release(PluginRun *run, NoteSlot slot, MidiEvent *off)
{
    const OpenNote *note = &run->out.slots[slot];
    NoteSlot *chain = notes_key_chain(&run->out, note->channel, note->key);
    NoteSlot *link = chain;
    while (*link != slot) {
        link = &run->out.slots[*link].next_by_key;
    }
    *link = note->next_by_key;
    if (note->voiced && !hand_over(&run->out, *chain, note)) {
        deliver(run, off);
    }
    notes_give_back(&run->out, slot);
}

void outlet_fall_out_of_step(PluginRun *run)
{
    for (size_t bucket = 0; bucket < NOTE_BUCKETS; bucket++) {
        for (NoteSlot in = run->in.by_key[bucket]; in; in = run->in.slots[in].next_by_key) {
            if (!run->in.slots[in].voiced) {
                continue;
            }
            const NoteSlot slot = notes_take(&run->out);
            OpenNote *note = &run->out.slots[slot];
            *note = run->in.slots[in];
            NoteSlot *by_key = notes_key_chain(&run->out, note->channel, note->key);
            NoteSlot *by_id = notes_id_chain(&run->out, note->id, note->key);
            note->next_by_key = *by_key;
            note->next_by_id = *by_id;
            *by_key = *by_id = slot;
        }
    }
    run->in_step = false;
    run->owed = NULL;
}

static bool shares_channel(const OpenNote *note, const MidiEvent *event)
{
    return note->channel == (event->status & 0x0F) && note->route >> 16 == route_of(event) >> 16;
}

static bool has_notes_on_channel(NoteTable *table, const MidiEvent *event)
{
    for (size_t bucket = 0; bucket < NOTE_BUCKETS; bucket++) {
        for (NoteSlot slot = table->by_key[bucket]; slot; slot = table->slots[slot].next_by_key) {
            if (shares_channel(&table->slots[slot], event)) {
                return true;
            }
        }
    }
    return false;
}

// Ends the notes that `all_off` silences, so that the plugin's own offs for them send nothing.
static void cut_notes(PluginRun *run, const MidiEvent *all_off)
{
    if (run->in_step && has_notes_on_channel(&run->in, all_off)) {
        outlet_fall_out_of_step(run);
    }
    OpenNote *slots = run->out.slots;
    for (int key = 0; key < MIDI_KEYS; key++) {
        NoteSlot slot = *notes_key_chain(&run->out, all_off->status & 0x0F, (uint8_t)key);
        for (; slot; slot = slots[slot].next_by_key) {
            OpenNote *note = &slots[slot];
            if (!shares_channel(note, all_off)) {
                continue;
            }
            if (note->voiced) {
                MidiEvent off =
                    event_on_route(all_off->time, note->route, MIDI_NOTE_OFF | note->channel,
                                   note->key, MIDI_RELEASE_VELOCITY);
                deliver(run, &off);
            }
            note->voiced = false;
            note->cut = true;
        }
    }
}

void outlet_send(PluginRun *run, MidiEvent *event)
{
    const PedalDown pedal = {route_of(event), event->status & 0x0F, event->data1};
    const bool is_control = (event->status & 0xF0) == MIDI_CONTROL;
    if (is_control && midi_ends_notes(event->data1)) {
        cut_notes(run, event);
    }
    if (is_control && midi_is_pedal(event->data1) &&
        !pedal_set_follow(&run->pedals_out, pedal, event->data2)) {
        run->counts.flooded++;
        return;
    }
    deliver(run, event);
}

void outlet_lift_pedals(PluginRun *run, int64_t time)
{
    // If the player left a pedal down, the plugin is not to blame.
    run->counts.forgotten += run->pedals_in.count ? 0 : run->pedals_out.count;
    for (size_t i = 0; i < run->pedals_out.count; i++) {
        const PedalDown *down = &run->pedals_out.down[i];
        MidiEvent up =
            event_on_route(time, down->route, MIDI_CONTROL | down->channel, down->controller, 0);
        deliver(run, &up);
    }
    run->pedals_out.count = 0;
}

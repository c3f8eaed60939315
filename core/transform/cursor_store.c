#include "core/transform/cursor_store.h"

enum { FIRST_ROOM = 64, LIVE_ROOM = 1 << 16, CENTRED = 0x40 };

static bool is_control(uint8_t type)
{
    return type >= TUILE_CONTROL;
}

bool store_make_room(CursorStore *store, const TuileHost *host)
{
    if (store->end - store->first < store->room) {
        return true;
    }
    const TuileMemory *memory = host->extension(host, TUILE_EXT_MEMORY);
    const size_t room = store->room ? 2 * store->room : FIRST_ROOM;
    const bool may_grow =
        !store->cannot_grow && (room <= LIVE_ROOM || instance_of(host)->pools.for_file);
    Stored *events = may_grow ? memory->take(host, room * sizeof *events) : NULL;
    store->cannot_grow = !events;
    if (!events) {
        return false;
    }
    for (uint64_t number = store->first; number < store->end; number++) {
        events[number & (room - 1)] = *store_at(store, number);
    }
    memory->give_back(host, store->events);
    store->events = events;
    store->room = room;
    return true;
}

// What a control goes back to before its first message, where that is known.
static uint16_t at_rest(const TuileEvent *event)
{
    if (event->type == TUILE_CONTROL) {
        return (uint16_t)(midi_is_pedal(event->data1) ? event->data1 << 8 : NO_SETTING);
    }
    return event->type == TUILE_BEND ? CENTRED : event->type == TUILE_PRESSURE ? 0 : NO_SETTING;
}

// NULL if there are too many.
static StoredControl *control_of(CursorStore *store, const TuileEvent *event)
{
    const uint8_t number = event->type == TUILE_CONTROL ? event->data1 : 0;
    StoredControl *control = store->controls;
    for (; control < store->controls + store->control_count; control++) {
        if (control->route == event->route && control->type == event->type &&
            control->channel == event->channel && control->number == number) {
            return control;
        }
    }
    if (store->control_count == STORED_CONTROLS) {
        return NULL;
    }
    const uint16_t rest = at_rest(event);
    *control = (StoredControl){event->route, event->type, event->channel, number, rest, rest, rest};
    store->control_count++;
    return control;
}

void store_add(CursorStore *store, const TuileHost *host, const TuileEvent *event, double at)
{
    Stored stored = {at,           {INFINITY},   event->route,
                     event->note,  event->type,  event->channel,
                     event->data1, event->data2, MIDI_RELEASE_VELOCITY};
    if (is_control(event->type)) {
        StoredControl *control = control_of(store, event);
        if (!control) {
            ((const TuileLoss *)host->extension(host, TUILE_EXT_LOSS))->count(host, 1);
            return;
        }
        stored.control = (uint16_t)(control - store->controls);
        stored.before = control->latest;
        control->latest = (uint16_t)(event->data1 << 8 | event->data2);
    }
    *store_at(store, store->end++) = stored;
}

void store_end_note(CursorStore *store, const TuileEvent *off, double at)
{
    for (uint64_t number = store->end; number-- > store->first;) {
        Stored *on = store_at(store, number);
        if (on->type == TUILE_NOTE_ON && on->note == off->note) {
            on->release = off->data2;
            on->other = at;
            return;
        }
    }
}

const Stored *store_step(CursorStore *store, bool forwards)
{
    const Stored *passed = store_at(store, forwards ? store->next++ : --store->next);
    if (is_control(passed->type)) {
        store->controls[passed->control].due =
            (uint16_t)(forwards ? passed->data1 << 8 | passed->data2 : passed->before);
    }
    return passed;
}

void store_seek(CursorStore *store, double at)
{
    while (store->next > store->first && store_at(store, store->next - 1)->at >= at) {
        store_step(store, false);
    }
    while (store->next < store->end && store_at(store, store->next)->at < at) {
        store_step(store, true);
    }
}

void store_forget_first(CursorStore *store)
{
    if (store->next == store->first) {
        store_step(store, true);
    }
    store->first++;
}

void store_send_control(StoredControl *control, const TuileHost *host)
{
    if (control->due != NO_SETTING) {
        control->sent = control->due;
        host->emit(host,
                   &(TuileEvent){host->now, .route = control->route, .type = control->type,
                                 .channel = control->channel, .data1 = (uint8_t)(control->due >> 8),
                                 .data2 = (uint8_t)control->due});
    }
}

void store_send_controls(CursorStore *store, const TuileHost *host)
{
    for (size_t i = 0; i < store->control_count; i++) {
        if (store->controls[i].due != store->controls[i].sent) {
            store_send_control(&store->controls[i], host);
        }
    }
}

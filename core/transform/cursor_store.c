#include "core/transform/cursor_store.h"

#include "midi/setting.h"

#include <string.h>

enum { FIRST_ROOM = 64, LIVE_ROOM = 1 << 16, CENTRED = 0x40 };

static const TuileMemory *memory_of(const TuileHost *host)
{
    return host->extension(host, TUILE_EXT_MEMORY);
}

static void count_loss(const TuileHost *host)
{
    ((const TuileLoss *)host->extension(host, TUILE_EXT_LOSS))->count(host, 1);
}

bool store_make_room(CursorStore *store, const TuileHost *host)
{
    if (store->end - store->first < store->room) {
        return true;
    }
    const TuileMemory *memory = memory_of(host);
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

// What a control goes back to before its first message.
static uint16_t at_rest(const TuileEvent *event)
{
    const uint8_t number = event->data1;
    if (event->type != TUILE_CONTROL) {
        return event->type == TUILE_BEND ? CENTRED : 0;
    }
    const uint32_t usual = number < CC_BANK_FINE ? setting_default(number) >> 8
                           : number < CC_SUSTAIN ? 0
                                                 : setting_default(number);
    return (uint16_t)(number << 8 | (usual & NO_HALF ? 0 : usual & 0x7F));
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
    *control = (StoredControl){event->route, event->type, event->channel, number,
                               rest,         NO_SETTING,  NO_SETTING};
    store->control_count++;
    return control;
}

void store_add(CursorStore *store, const TuileHost *host, const TuileEvent *event, double at)
{
    Stored stored = {at,           {INFINITY},   event->route,
                     event->note,  event->type,  event->channel,
                     event->data1, event->data2, MIDI_RELEASE_VELOCITY};
    if (event->type == STORED_LYRIC) {
        if (!(stored.lyric = memory_of(host)->take(host, sizeof *event + event->size))) {
            count_loss(host);
            return;
        }
        *stored.lyric = *event;
        stored.lyric->bytes =
            event->size ? memcpy(stored.lyric + 1, event->bytes, event->size) : NULL;
    } else if (stored_is_control(&stored)) {
        StoredControl *control = control_of(store, event);
        if (!control) {
            count_loss(host);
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
    if (stored_is_control(passed)) {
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

static void send_order(const TuileHost *host, const Stored *order)
{
    host->emit(host, &(TuileEvent){host->now, .route = order->route, .type = order->type,
                                   .channel = order->channel, .data1 = order->data1,
                                   .data2 = order->data2});
}

static void send_orders_before(CursorStore *store, const TuileHost *host, uint64_t end)
{
    for (; store->sent < end; store->sent++) {
        const Stored *order = store_at(store, store->sent);
        // These concern only the notes beside them.
        const bool is_passing = order->data1 == CC_PORTAMENTO_KEY ||
                                order->data1 == CC_FINE_VELOCITY || order->data1 == CC_SOUND_OFF ||
                                order->data1 == CC_NOTES_OFF;
        if (stored_is_order(order) && !is_passing) {
            send_order(host, order);
        }
    }
}

void store_forget_first(CursorStore *store, const TuileHost *host)
{
    if (store->next == store->first) {
        store_step(store, true);
    }
    send_orders_before(store, host, store->first + 1);
    const Stored *first = store_at(store, store->first++);
    if (first->type == STORED_LYRIC) {
        memory_of(host)->give_back(host, first->lyric);
    }
}

static void send_control(StoredControl *control, const TuileHost *host)
{
    control->sent = control->due;
    host->emit(host,
               &(TuileEvent){host->now, .route = control->route, .type = control->type,
                             .channel = control->channel, .data1 = (uint8_t)(control->due >> 8),
                             .data2 = (uint8_t)control->due});
}

static bool is_set_before(const CursorStore *store, size_t control, double soon)
{
    for (uint64_t number = store->next; number < store->end; number++) {
        const Stored *ahead = store_at(store, number);
        if (ahead->at > soon || (stored_is_control(ahead) && ahead->control == control)) {
            return ahead->at <= soon;
        }
    }
    return false;
}

void store_send_controls(CursorStore *store, const TuileHost *host, double soon)
{
    send_orders_before(store, host, store->next);
    for (size_t i = 0; i < store->control_count; i++) {
        if (store->controls[i].due != store->controls[i].sent && !is_set_before(store, i, soon)) {
            send_control(&store->controls[i], host);
        }
    }
}

void store_send_passed(CursorStore *store, const TuileHost *host, const Stored *passed,
                       bool forwards)
{
    if (passed->type == STORED_LYRIC) {
        instance_emit_meta(host, passed->lyric);
    } else if (stored_is_control(passed)) {
        send_control(&store->controls[passed->control], host);
    } else if (forwards) {
        send_orders_before(store, host, store->next - 1);
        send_order(host, passed);
        store->sent = store->sent > store->next ? store->sent : store->next;
    }
}

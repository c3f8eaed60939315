// How messages get into a backlog. flush.c takes them out.
#include "midi/ports/backend.h"

#include <string.h>

enum {
    BACKLOG_LIMIT = 1 << 15, // Messages. Past it only releases get in.
    RELEASE_ROOM = 1 << 17,  // Bytes that other messages must leave free for them.
    SWAMPED = 1 << 16,       // Bytes.
    // Until it is swamped, with one more read's worth, the longest message fits.
    BACKLOG_SIZE = MIDI_SYSEX_LIMIT + SWAMPED + RELEASE_ROOM + 2 * QUEUE_SHORTEST_MOVE,
};

// A burst is only late. Something gives way once the output has been behind for `patience`, and
// would need over `lag` for what waits, and that is at least so many bytes.
typedef struct {
    int64_t patience;
    int64_t lag;
    size_t bytes;
} Threshold;

static const Threshold thinning = {250 * MILLISECOND, 50 * MILLISECOND, 32};
static const Threshold shedding = {SECOND, 500 * MILLISECOND, 256};

#define THINNING_LASTS SECOND // After the last value that was thinned.
#define WARNING_INTERVAL (5 * SECOND)

bool backlogs_init(Ports *ports)
{
    const size_t count = ports->counts[PORT_OUTPUT];
    ports->backlogs = ARENA_NEW(&ports->arena, Backlog, count + 1);
    for (size_t port = 0; ports->backlogs && port < count; port++) {
        memset(&ports->backlogs[port], 0, sizeof(Backlog)); // The page faults happen now.
        if (!queue_init(&ports->backlogs[port].queue, &ports->arena, BACKLOG_SIZE)) {
            return false;
        }
    }
    ports->bulk_time = -1;
    return ports->backlogs != NULL;
}

void backlogs_free(Ports *ports)
{
    arena_free(&ports->arena);
}

// An output that has taken nothing has no speed yet: it may be about to take all.
static bool is_past(const Backlog *backlog, const Threshold *threshold, int64_t now)
{
    const int64_t behind = now - backlog->behind_since;
    const size_t bytes = backlog->queue.short_bytes;
    return behind > threshold->patience && bytes >= threshold->bytes && backlog->moved > 0 &&
           !backlog->holds_input &&
           (double)bytes * (double)behind > (double)threshold->lag * (double)backlog->moved;
}

static void count_loss(Ports *ports, size_t port, PortLoss loss, size_t count)
{
    const size_t kind = loss == PORT_LOSS_NOTE;
    int64_t *told_at = &ports->backlogs[port].told_at[kind];
    const int64_t now = ports_time(ports);
    ports->losses[loss] += count;
    if (count > 0 && (*told_at == 0 || now - *told_at > WARNING_INTERVAL)) {
        *told_at = now + 1;
        ports->slow_outputs[kind] |= PORT_BIT(port);
        wakeup_send(&ports->watcher_wakeup);
    }
}

static Strain strain_of(Ports *ports, size_t port)
{
    Backlog *backlog = &ports->backlogs[port];
    Queue *queue = &backlog->queue;
    const int64_t now = ports_time(ports);
    if (queue->count == 0) {
        return STRAIN_NONE;
    }
    if (now >= backlog->thins_until &&
        (is_past(backlog, &thinning, now) || queue->count >= BACKLOG_LIMIT)) {
        backlog->thins_until = now + THINNING_LASTS;
        count_loss(ports, port, PORT_LOSS_THINNED, triage_thin(&backlog->triage, queue));
    }
    return queue->count >= BACKLOG_LIMIT || !queue_has_room(queue, 3, RELEASE_ROOM) ? STRAIN_FULL
           : is_past(backlog, &shedding, now)                                       ? STRAIN_SHED
           : now < backlog->thins_until                                             ? STRAIN_THIN
                                                                                    : STRAIN_NONE;
}

// A message as it is on the wire.
typedef struct {
    uint8_t head[3];
    size_t head_size;
    size_t size; // With the event's own bytes, which follow the head.
} WireMessage;

static WireMessage on_the_wire(const MidiEvent *event)
{
    if (event->status == MIDI_ESCAPE) {
        WireMessage wire = {.size = event->size};
        for (size_t i = 0; i < wire.size && i < sizeof wire.head; i++) {
            wire.head[i] = event->bytes[i];
        }
        return wire;
    }
    const size_t head_size = 1 + (size_t)midi_data_size(event->status);
    return (WireMessage){{event->status, event->data1, event->data2},
                         head_size,
                         head_size + (event->status == MIDI_SYSEX ? event->size : 0)};
}

static bool add(Ports *ports, const MidiEvent *event, const WireMessage *wire, size_t spare)
{
    Backlog *backlog = &ports->backlogs[event->port];
    Queue *queue = &backlog->queue;
    const uint64_t position = queue->end;
    Waiting *message = queue_add(queue, wire->size, spare);
    if (!message) {
        return false;
    }
    message->time = event->time;
    message->order = ports->next_order++;
    memcpy(message->bytes, wire->head, wire->head_size);
    if (wire->size > wire->head_size) {
        memcpy(message->bytes + wire->head_size, event->bytes, wire->size - wire->head_size);
    }
    // System Reset, FF, must keep its place.
    message->overtakes = wire->size == 1 && wire->head[0] >= MIDI_CLOCK && wire->head[0] != 0xFF &&
                         event->time != ports->bulk_time;
    triage_note_added(&backlog->triage, queue, position);
    if (queue->count == 1) {
        backlog->behind_since = ports_time(ports);
        backlog->moved = 0;
        backlog->holds_input = false;
    }
    if (queue->count == 1 || message->overtakes) {
        backlog_send_newest(ports, event->port);
    }
    return true;
}

static bool post(Ports *ports, const MidiEvent *event, const WireMessage *wire)
{
    Backlog *backlog = &ports->backlogs[event->port];
    const Verdict verdict = triage_judge(&backlog->triage, &backlog->queue, wire->head, wire->size,
                                         strain_of(ports, event->port));
    if (verdict == VERDICT_THINNED) {
        backlog->thins_until = ports_time(ports) + THINNING_LASTS;
        count_loss(ports, event->port, PORT_LOSS_THINNED, 1);
    } else if (verdict == VERDICT_NOTE_LOST) {
        count_loss(ports, event->port, PORT_LOSS_NOTE, 1);
    } else if (verdict == VERDICT_LOST ||
               (verdict != VERDICT_SKIP &&
                !add(ports, event, wire, verdict == VERDICT_ADD ? RELEASE_ROOM : 0))) {
        watcher_count_loss(ports, PORT_LOSS_FAILED_SEND);
    }
    return verdict != VERDICT_NOTE_LOST && verdict != VERDICT_SKIP;
}

// The watcher warns if nothing hears it.
static void note_first_note(Ports *ports, size_t port)
{
    ports->played_outputs |= PORT_BIT(port);
    if (!(ports->connected[PORT_OUTPUT] & PORT_BIT(port))) {
        wakeup_send(&ports->watcher_wakeup);
    }
}

bool ports_send(Ports *ports, const MidiEvent *event)
{
    const WireMessage wire = on_the_wire(event);
    if (event->status < MIDI_NOTE_OFF || wire.size == 0) {
        return true;
    }
    const uint32_t limit = ports->backend->sysex_limit;
    if (wire.size - wire.head_size > MIDI_SYSEX_LIMIT || (limit > 0 && wire.size > limit)) {
        watcher_count_loss(ports, PORT_LOSS_LONG_SYSEX);
        return false;
    }
    if (event->port >= ports->counts[PORT_OUTPUT]) {
        watcher_count_loss(ports, PORT_LOSS_FAILED_SEND);
        return false;
    }
    if (midi_is_note_on(event) && !(ports->played_outputs & PORT_BIT(event->port))) {
        note_first_note(ports, event->port);
    }
    const uint64_t failures = ports->losses[PORT_LOSS_FAILED_SEND];
    return post(ports, event, &wire) && failures == ports->losses[PORT_LOSS_FAILED_SEND];
}

// One that is already thinning is behind a player, who cannot be held back.
bool backlogs_hold_input(Ports *ports)
{
    bool swamped = false;
    for (size_t port = 0; port < ports->counts[PORT_OUTPUT]; port++) {
        Backlog *backlog = &ports->backlogs[port];
        if (backlog->queue.end - backlog->queue.begin > SWAMPED) {
            backlog->holds_input |= ports_time(ports) >= backlog->thins_until;
            swamped = true;
        }
    }
    return swamped;
}

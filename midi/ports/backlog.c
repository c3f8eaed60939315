// Each output has a backlog, where messages wait in order for as long as the back end has no room.
// A message that finds it empty goes straight through.
#include "midi/ports/backend.h"

#include <stdalign.h>
#include <string.h>

enum {
    BACKLOG_LIMIT = 1 << 15, // Messages. Past it only releases that are owed get in.
    RELEASE_ROOM = 1 << 16,  // Bytes that other messages must leave free for them.
    SWAMPED = 1 << 16,       // Bytes.
    SHORTEST_MOVE = 1 << 14,
    // Until it is swamped, with one more read's worth, the longest message fits.
    BACKLOG_SIZE = MIDI_SYSEX_LIMIT + SWAMPED + RELEASE_ROOM + 2 * SHORTEST_MOVE,
};

typedef struct {
    int64_t time;
    uint32_t size;
    uint8_t bytes[];
} Waiting;

#define DRAIN_TIME (2 * SECOND) // After a stop, all that waits is sent for this long,
#define RELEASE_TIME SECOND     // and then only releases, for this long.

bool backlogs_init(Ports *ports)
{
    const size_t count = ports->counts[PORT_OUTPUT];
    for (size_t port = 0; port < count; port++) {
        Backlog *backlog = &ports->backlogs[port];
        if (!(backlog->bytes = arena_array(&ports->arena, BACKLOG_SIZE, 1))) {
            return false;
        }
        memset(backlog->bytes, 0, BACKLOG_SIZE); // The page faults happen now.
    }
    return instrument_init(&ports->pedals, &ports->arena,
                           count * MIDI_CHANNELS * (CC_HOLD - CC_SUSTAIN + 1));
}

void backlogs_free(Ports *ports)
{
    arena_free(&ports->arena);
}

static size_t room_for(size_t size)
{
    const size_t whole = offsetof(Waiting, bytes) + size;
    return whole + -whole % alignof(Waiting);
}

static Waiting *waiting_at(const Backlog *backlog, size_t at)
{
    return (Waiting *)(void *)(backlog->bytes + at);
}

// NULL unless `spare` bytes are left. The row moves to the front when it reaches the back, so that
// one message can have all that is free. So that a full one does not move for each short message,
// it moves only by a long way.
static Waiting *add_waiting(Backlog *backlog, size_t size, size_t spare)
{
    const size_t needed = room_for(size) + spare;
    if (backlog->end + needed > BACKLOG_SIZE && backlog->begin >= SHORTEST_MOVE) {
        backlog->end -= backlog->begin;
        memmove(backlog->bytes, backlog->bytes + backlog->begin, backlog->end);
        backlog->begin = 0;
    }
    if (backlog->end + needed > BACKLOG_SIZE) {
        return NULL;
    }
    Waiting *message = waiting_at(backlog, backlog->end);
    message->size = (uint32_t)size;
    backlog->end += room_for(size);
    backlog->waiting++;
    return message;
}

static void drop_oldest(Backlog *backlog)
{
    backlog->begin += room_for(waiting_at(backlog, backlog->begin)->size);
    backlog->sent = 0;
    if (--backlog->waiting == 0) {
        backlog->begin = backlog->end = 0;
    }
}

static bool is_release(const uint8_t *bytes, size_t size)
{
    if (size != 3) {
        return false;
    }
    const MidiEvent event = {.status = bytes[0], .data1 = bytes[1], .data2 = bytes[2]};
    const bool lifts = midi_is_pedal(event.data1) && event.data2 < PEDAL_DOWN;
    return midi_is_note_off(&event) ||
           ((event.status & 0xF0) == MIDI_CONTROL && (lifts || midi_ends_notes(event.data1)));
}

// For when only releases are still sent: a SysEx under way skips to its closing byte. True if
// nothing more of the message is to be sent.
static bool cut_short(Ports *ports, Backlog *backlog, const Waiting *message)
{
    const size_t size = message->size;
    const bool is_sysex = message->bytes[0] == MIDI_SYSEX;
    if (backlog->sent > 0 ? !is_sysex || backlog->sent == size - 1
                          : is_release(message->bytes, size)) {
        return false;
    }
    watcher_count_loss(ports, PORT_LOSS_FAILED_SEND);
    backlog->sent = backlog->sent > 0 ? size - 1 : size;
    return backlog->sent == size;
}

static bool flush(Ports *ports, size_t port)
{
    const size_t most =
        ports->backend->read ? RUN_LENGTH : SIZE_MAX; // JACK's period takes all that fits.
    Backlog *backlog = &ports->backlogs[port];
    bool moved = false;
    for (size_t run = 0; run < most && backlog->waiting > 0; run++) {
        const Waiting *message = waiting_at(backlog, backlog->begin);
        const size_t size = message->size;
        if (!ports->releases_only || !cut_short(ports, backlog, message)) {
            const Outgoing outgoing = {port, message->time, message->bytes + backlog->sent,
                                       size - backlog->sent, backlog->sent > 0};
            const size_t taken = ports->backend->write(ports, &outgoing);
            if (taken == 0) {
                break;
            }
            backlog->sent += taken;
        }
        moved = true;
        if (backlog->sent == size) {
            drop_oldest(backlog);
        }
    }
    return moved;
}

// A port has no buses.
static MidiEvent on_the_wire(const MidiEvent *event)
{
    MidiEvent plain = *event;
    plain.bus = 0;
    return plain;
}

// Whether the note or pedal that this releases got into the backlog. Other releases must not use up
// the room that is kept for those.
static bool is_owed(const Ports *ports, const MidiEvent *release)
{
    const int channel = release->status & 0x0F;
    if (midi_is_note_off(release)) {
        return ports->backlogs[release->port].keys[channel][release->data1] > 0;
    }
    return !midi_is_pedal(release->data1) ||
           release->data2 <
               instrument_controller(&ports->pedals, on_the_wire(release).word, release->data1);
}

static void track_held(Ports *ports, const MidiEvent *event)
{
    const int channel = event->status & 0x0F;
    if ((event->status & 0xE0) == MIDI_NOTE_OFF) {
        uint8_t *count = &ports->backlogs[event->port].keys[channel][event->data1];
        *count = (uint8_t)(midi_is_note_on(event) ? *count + (*count < UINT8_MAX)
                                                  : *count - (*count > 0));
    } else if ((event->status & 0xF0) == MIDI_CONTROL && midi_is_pedal(event->data1)) {
        const MidiEvent pedal = on_the_wire(event);
        instrument_receive(&ports->pedals, &pedal);
    }
}

static bool post(Ports *ports, const MidiEvent *event, const uint8_t *head, size_t head_size,
                 size_t body_size)
{
    Backlog *backlog = &ports->backlogs[event->port];
    const bool release = is_release(head, head_size) && is_owed(ports, event);
    if (backlog->waiting >= BACKLOG_LIMIT && !release) {
        return false;
    }
    Waiting *message = add_waiting(backlog, head_size + body_size, release ? 0 : RELEASE_ROOM);
    if (!message) {
        return false;
    }
    message->time = event->time;
    memcpy(message->bytes, head, head_size);
    if (body_size > 0) {
        memcpy(message->bytes + head_size, event->bytes, body_size);
    }
    track_held(ports, event);
    return true;
}

bool ports_send(Ports *ports, const MidiEvent *event)
{
    const uint8_t head[] = {event->status, event->data1, event->data2};
    const bool is_escape = event->status == MIDI_ESCAPE;
    const size_t head_size = is_escape ? 0 : 1 + (size_t)midi_data_size(event->status);
    const size_t body_size = is_escape || event->status == MIDI_SYSEX ? event->size : 0;
    if (event->status < MIDI_NOTE_OFF || head_size + body_size == 0) {
        return true;
    }
    const uint32_t limit = ports->backend->sysex_limit;
    if (body_size > MIDI_SYSEX_LIMIT || (limit > 0 && head_size + body_size > limit)) {
        watcher_count_loss(ports, PORT_LOSS_LONG_SYSEX);
        return false;
    }
    if (event->port >= ports->counts[PORT_OUTPUT] ||
        !post(ports, event, head, head_size, body_size)) {
        watcher_count_loss(ports, PORT_LOSS_FAILED_SEND);
        return false;
    }
    const uint64_t failures = ports->losses[PORT_LOSS_FAILED_SEND];
    if (ports->backlogs[event->port].waiting == 1) {
        flush(ports, event->port);
    }
    return failures == ports->losses[PORT_LOSS_FAILED_SEND];
}

bool backlogs_flush(Ports *ports)
{
    bool moved = false;
    for (size_t port = 0; port < ports->counts[PORT_OUTPUT]; port++) {
        moved |= flush(ports, port);
    }
    return moved;
}

static size_t count_waiting(const Ports *ports)
{
    size_t count = 0;
    for (size_t port = 0; port < ports->counts[PORT_OUTPUT]; port++) {
        count += ports->backlogs[port].waiting;
    }
    return count;
}

bool backlogs_waiting(const Ports *ports)
{
    return count_waiting(ports) > 0;
}

bool backlogs_swamped(const Ports *ports)
{
    bool swamped = false;
    for (size_t port = 0; port < ports->counts[PORT_OUTPUT]; port++) {
        swamped |= ports->backlogs[port].end - ports->backlogs[port].begin > SWAMPED;
    }
    return swamped;
}

bool backlogs_drained(Ports *ports, int64_t now)
{
    if (ports->stopping && ports->stop_time == 0) {
        ports->stop_time = now;
    }
    const int64_t waited = ports->stop_time > 0 ? now - ports->stop_time : 0;
    ports->releases_only = waited > DRAIN_TIME;
    if (waited > DRAIN_TIME + RELEASE_TIME) {
        ports->losses[PORT_LOSS_FAILED_SEND] += count_waiting(ports);
        return true;
    }
    return !backlogs_waiting(ports);
}

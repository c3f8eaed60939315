// How messages leave the backlogs.
//
// Outputs that share a listener are partners. Their messages leave in the order in which they came,
// so that none lands inside another's SysEx, and a busy output cannot starve a quiet one.
#include "midi/ports/backend.h"

enum { SONG_POSITION = 0xF2, SONG_SELECT = 0xF3, PACED_PIECE = 8 };

#define PACE_LEAD (10 * MILLISECOND) // How far an output with a speed may run ahead of it.
#define SPEED_MEMORY (4 * SECOND)
#define DRAIN_TIME (2 * SECOND) // After a stop, all that waits is sent for this long,
#define RELEASE_PATIENCE SECOND // and then only releases, until none has moved for this long.

static const Waiting *oldest(const Backlog *backlog)
{
    return queue_at(&backlog->queue, backlog->queue.begin);
}

static bool has_turn(const Ports *ports, size_t port, PortSet partners)
{
    const Backlog *own = &ports->backlogs[port];
    for (const Backlog *other = ports->backlogs; partners && !own->sent; other++, partners >>= 1) {
        if (partners & 1 && other->queue.count > 0 &&
            (other->sent > 0 || (int32_t)(oldest(other)->order - oldest(own)->order) < 0)) {
            return false;
        }
    }
    return true;
}

// Even a clock may not go inside a short message: not every device expects that.
static bool is_between_messages(const Ports *ports, PortSet outputs)
{
    for (const Backlog *each = ports->backlogs; outputs; each++, outputs >>= 1) {
        if (outputs & 1 && each->sent > 0 && oldest(each)->size <= 3) {
            return false;
        }
    }
    return true;
}

// What waits behind a long SysEx is late, but that does not make the output a slow one.
static void note_progress(Ports *ports, size_t port, const Waiting *message, size_t size)
{
    Backlog *backlog = &ports->backlogs[port];
    const int64_t now = ports->moved_at = ports_time(ports);
    backlog->moved += (int64_t)size;
    if (now - backlog->behind_since > SPEED_MEMORY) {
        backlog->behind_since += (now - backlog->behind_since) / 2;
        backlog->moved -= backlog->moved / 2;
    }
    const int64_t start = backlog->busy_until > now ? backlog->busy_until : now;
    const int64_t busy_until = start + (int64_t)size * ports->byte_times[port];
    PortSet outputs = ports->partners[port] | PORT_BIT(port);
    for (Backlog *each = ports->backlogs; outputs; each++, outputs >>= 1) {
        if (outputs & 1 && ports->byte_times[port] > 0) {
            each->busy_until = busy_until;
        }
        if (outputs & 1 && message->size >= LONG_MESSAGE) {
            each->behind_since = now;
            each->moved = 0;
        }
    }
}

// Offers the back end the message from byte `sent` on, and returns how much it took.
static size_t offer(Ports *ports, size_t port, const Waiting *message, size_t sent)
{
    const Backend *backend = ports->backend;
    Outgoing outgoing = {port, message->time, message->bytes + sent, message->size - sent,
                         sent > 0};
    if (ports->byte_times[port] > 0) {
        const int64_t lead = PACE_LEAD + ports->period;
        if (ports->backlogs[port].busy_until - ports_time(ports) > lead) {
            return 0;
        }
        const size_t piece = PACED_PIECE + (size_t)(MILLISECOND / ports->byte_times[port]);
        outgoing.size = backend->takes_pieces && outgoing.size > piece ? piece : outgoing.size;
    }
    const size_t taken = backend->write(ports, &outgoing);
    if (taken > 0) {
        note_progress(ports, port, message, taken);
    }
    return taken;
}

static bool is_cue(const Waiting *message)
{
    const uint8_t status = message->bytes[0];
    return status == SONG_POSITION || status == SONG_SELECT || (status & 0xF0) == MIDI_PROGRAM;
}

// Real-time messages keep their own order. Start and Continue also wait for the messages that say
// what is to start, and where.
static bool send_clocks(Ports *ports, size_t port)
{
    Backlog *backlog = &ports->backlogs[port];
    Queue *queue = &backlog->queue;
    bool moved = false;
    for (size_t run = 0; run < RUN_LENGTH;) {
        const uint64_t at = backlog->next_clock > queue->begin ? backlog->next_clock : queue->begin;
        backlog->next_clock = at;
        if (at >= queue->end) {
            break;
        }
        const Waiting *message = queue_at(queue, at);
        if (message->removed || !message->overtakes) {
            backlog->cue = !message->removed && is_cue(message) ? at : backlog->cue;
            backlog->next_clock = queue_after(queue, at);
            continue;
        }
        const bool starts = message->bytes[0] == MIDI_START || message->bytes[0] == MIDI_CONTINUE;
        if ((starts && backlog->cue >= queue->begin) ||
            !is_between_messages(ports, ports->partners[port] | PORT_BIT(port)) ||
            !offer(ports, port, message, 0)) {
            break;
        }
        queue_remove(queue, at);
        moved = true;
        run++;
    }
    return moved;
}

static bool send_oldest(Ports *ports, size_t port)
{
    Backlog *backlog = &ports->backlogs[port];
    if (backlog->queue.count == 0 || !has_turn(ports, port, ports->partners[port])) {
        return false;
    }
    const Waiting *message = oldest(backlog);
    const size_t taken = offer(ports, port, message, backlog->sent);
    backlog->sent += taken;
    if (backlog->sent == message->size) {
        triage_note_sent(&backlog->triage, message);
        queue_remove(&backlog->queue, backlog->queue.begin);
        backlog->sent = 0;
    }
    return taken > 0;
}

void backlog_send_newest(Ports *ports, size_t port)
{
    const Backlog *backlog = &ports->backlogs[port];
    if (backlog->queue.count > 1 || oldest(backlog)->overtakes) {
        send_clocks(ports, port);
        return;
    }
    for (size_t run = 0; run < RUN_LENGTH && send_oldest(ports, port); run++) {
    }
}

bool backlogs_flush(Ports *ports, int64_t now, int64_t period)
{
    const size_t count = ports->counts[PORT_OUTPUT];
    bool moved = false;
    ports->flush_time = now;
    ports->period = period;
    for (size_t port = 0; port < count; port++) {
        moved |= send_clocks(ports, port);
    }
    // A period takes all that fits.
    bool again = true;
    for (size_t run = 0; again && (period > 0 || run < RUN_LENGTH); run++) {
        again = false;
        for (size_t port = 0; port < count; port++) {
            again |= send_oldest(ports, port);
        }
        moved |= again;
    }
    return moved;
}

static size_t count_waiting(const Ports *ports)
{
    size_t count = 0;
    for (size_t port = 0; port < ports->counts[PORT_OUTPUT]; port++) {
        count += ports->backlogs[port].queue.count;
    }
    return count;
}

bool backlogs_waiting(const Ports *ports)
{
    return count_waiting(ports) > 0;
}

// A SysEx under way skips to its closing byte.
static void hurry(Ports *ports, Backlog *backlog)
{
    size_t lost = triage_hurry(&backlog->triage, &backlog->queue, backlog->sent > 0);
    if (backlog->sent > 0 && oldest(backlog)->bytes[0] == MIDI_SYSEX &&
        backlog->sent + 1 < oldest(backlog)->size) {
        backlog->sent = oldest(backlog)->size - 1U;
        lost++;
    }
    backlog->next_clock = 0;
    if (lost > 0) {
        watcher_count_loss(ports, PORT_LOSS_FAILED_SEND);
        ports->losses[PORT_LOSS_FAILED_SEND] += lost - 1;
    }
}

bool backlogs_drained(Ports *ports, int64_t now)
{
    if (!ports->draining) {
        ports->draining = true;
        ports->moved_at = ports_time(ports);
    }
    // A pipe's reader may take as long as it likes. A device or a program is stuck.
    const bool stuck = ports->backend->graph && ports_time(ports) - ports->moved_at > DRAIN_TIME;
    if ((ports->stopping || stuck) && ports->stop_time == 0) {
        ports->stop_time = now;
    }
    if (ports->stop_time > 0 && now - ports->stop_time > DRAIN_TIME && !ports->hurried) {
        ports->hurried = true;
        ports->moved_at = ports_time(ports);
        for (size_t port = 0; port < ports->counts[PORT_OUTPUT]; port++) {
            hurry(ports, &ports->backlogs[port]);
        }
    }
    if (ports->hurried && ports_time(ports) - ports->moved_at > RELEASE_PATIENCE) {
        ports->losses[PORT_LOSS_FAILED_SEND] += count_waiting(ports);
        return true;
    }
    return !backlogs_waiting(ports);
}

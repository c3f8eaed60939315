// Puts messages into the outputs' buffers, as many as will reach the listener in this period.
//
// That may be fewer than JACK says. A listener has one buffer for all its sources, and PipeWire
// repacks each message into a buffer of the same size without looking at its end.
#include "midi/ports/jack/jack.h"

#include <string.h>

enum {
    SMALLEST_PIECE = 64, // Of a SysEx that is too long for any one period.
    CLOCK_ROOM = 512,    // Other messages leave this free.
    HEADER_ROOM = 64,    // For what PipeWire puts before the first message.
    JACK_EVENT = 12,
    JACK_INLINE = 4,
    PIPEWIRE_EVENT = 16,
    PACKET = 24,
    PACKET_BYTES = 6,
};

// What a message takes of a buffer.
static size_t cost_of(JackServer server, size_t size)
{
    return server == SERVER_JACK       ? JACK_EVENT + (size > JACK_INLINE ? size : 0)
           : server == SERVER_PIPEWIRE ? PIPEWIRE_EVENT + (size + 7) / 8 * 8
                                       : PACKET * ((size + PACKET_BYTES - 1) / PACKET_BYTES);
}

static size_t longest_message(JackServer server, size_t room)
{
    const size_t header = server == SERVER_JACK ? JACK_EVENT : PIPEWIRE_EVENT;
    return room < PACKET                       ? 0
           : server == SERVER_PIPEWIRE_PACKETS ? room / PACKET * PACKET_BYTES
                                               : (room - header) / 8 * 8;
}

static size_t less(size_t a, size_t b)
{
    return a > b ? a - b : 0;
}

// The listener merges its sources by frame, in no set order within one. So a piece of SysEx goes
// after all that the partners have written, and they go on after it.
static int64_t first_free_offset(const Jack *jack, size_t port, PortSet partners, bool is_piece)
{
    int64_t first = jack->outputs[port].offset;
    for (const JackOutput *other = jack->outputs; partners; other++, partners >>= 1) {
        if (partners & 1 && other->used > 0 && (is_piece || other->has_piece) &&
            other->offset >= first) {
            first = other->offset + 1;
        }
    }
    return first;
}

static size_t used_by(const Jack *jack, PortSet outputs)
{
    size_t used = 0;
    for (; outputs; outputs &= outputs - 1) {
        used += jack->outputs[__builtin_ctzll(outputs)].used;
    }
    return used;
}

// A message that does not fit waits whole for the next period, if it can ever fit in one.
size_t jack_write(Ports *ports, const Outgoing *outgoing)
{
    Jack *jack = ports->state;
    JackOutput *output = &jack->outputs[outgoing->port];
    if (!output->buffer) {
        return outgoing->size;
    }
    const PortSet partners = ports->partners[outgoing->port];
    const bool is_clock = outgoing->size == 1 && outgoing->bytes[0] >= MIDI_CLOCK;
    const size_t capacity = less(output->capacity, HEADER_ROOM + (is_clock ? 0 : CLOCK_ROOM));
    // In packets, a piece that is not the first is dropped unless F7 comes before it.
    const size_t lead = outgoing->begun && jack->server == SERVER_PIPEWIRE_PACKETS;
    const size_t free_room = less(capacity, used_by(jack, partners | PORT_BIT(outgoing->port)));
    const size_t room = less(longest_message(jack->server, free_room), lead);
    const size_t size = outgoing->size < room ? outgoing->size : room;
    const bool is_piece = outgoing->begun || size < outgoing->size;
    if (size < outgoing->size &&
        (size < SMALLEST_PIECE ||
         (!outgoing->begun && outgoing->size <= longest_message(jack->server, capacity)))) {
        return 0;
    }
    const int64_t first = first_free_offset(jack, outgoing->port, partners, is_piece);
    const int64_t due = frame_at(&jack->clock, outgoing->time) - jack->frame;
    const int64_t offset = due <= first ? first : due < jack->length ? due : jack->length - 1;
    uint8_t *bytes = first < jack->length ? jack->call.jack_midi_event_reserve(
                                                output->buffer, (jack_nframes_t)offset, lead + size)
                                          : NULL;
    if (!bytes) {
        return 0;
    }
    bytes[0] = MIDI_ESCAPE;
    memcpy(bytes + lead, outgoing->bytes, size);
    output->offset = (jack_nframes_t)offset;
    output->used += cost_of(jack->server, lead + size);
    output->has_piece |= is_piece;
    return size;
}

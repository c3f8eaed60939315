// Sends no faster than the listeners read, be they programs or devices. The kernel would drop the
// excess.
#include "midi/ports/alsa/alsa.h"

enum { PIECE_SIZE = 256 }; // Of SysEx, as the kernel itself cuts it.

#define STUCK (500 * MILLISECOND) // A listener full for so long no longer holds the others back.

// False for SysEx, and for whatever else is not one short message.
static bool encode(Alsa *alsa, const Outgoing *outgoing, snd_seq_event_t *event)
{
    const uint8_t status = outgoing->bytes[0];
    if (outgoing->begun || status < MIDI_NOTE_OFF || status == MIDI_SYSEX ||
        outgoing->size != 1 + (size_t)midi_data_size(status)) {
        return false;
    }
    alsa->call.snd_midi_event_reset_encode(alsa->coder);
    alsa->call.snd_midi_event_encode(alsa->coder, outgoing->bytes, (long)outgoing->size, event);
    return event->type != SND_SEQ_EVENT_NONE;
}

// Outputs may share a listener, so what goes out of any counts against the cells of each.
static bool has_cells(Ports *ports, size_t port, uint64_t cells)
{
    Alsa *alsa = ports->state;
    AlsaOutput *output = &alsa->outputs[port];
    if (alsa->cells_sent + cells <= output->good_until) {
        return true;
    }
    AlsaRoom room;
    alsa_room(alsa->descriptor,
              (AlsaAddress){alsa->client, alsa_port_number(ports, PORT_OUTPUT, port)}, &room);
    GaugeSet in_use = 0;
    for (size_t each = 0; each < ports->counts[PORT_OUTPUT]; each++) {
        in_use |= alsa->outputs[each].gauges;
    }
    output->gauges = gauges_find(&alsa->gauges, &room, in_use);
    output->listeners = room.listeners;
    output->good_until = alsa->cells_sent + (uint64_t)(room.cells > 0 ? room.cells : 0);
    return alsa->cells_sent + cells <= output->good_until;
}

static uint64_t cells_for(size_t sysex_size)
{
    return 1 + (sysex_size + sizeof(snd_seq_event_t) - 1) / sizeof(snd_seq_event_t);
}

// How many of so many bytes may go now.
static size_t room_for(Ports *ports, size_t port, size_t wanted, bool is_sysex)
{
    Alsa *alsa = ports->state;
    AlsaOutput *output = &alsa->outputs[port];
    const size_t room = has_cells(ports, port, cells_for(is_sysex ? wanted : 0))
                            ? gauges_room(&alsa->gauges, output->gauges, wanted)
                            : 0;
    if (room > 0) {
        output->full_since = 0;
        return room;
    }
    const int64_t now = system_now();
    output->full_since = output->full_since ? output->full_since : now;
    return output->listeners > 1 && now - output->full_since >= STUCK ? wanted : 0;
}

// snd_seq_event_output_direct() would allocate for SysEx. A listener that is leaving loses nothing.
static bool send_event(const Alsa *alsa, snd_seq_event_t *event)
{
    int code = alsa->call.snd_seq_event_output_buffer(alsa->sequencer, event);
    code = code < 0 ? code : alsa->call.snd_seq_drain_output(alsa->sequencer);
    if (code != 0) {
        alsa->call.snd_seq_drop_output_buffer(alsa->sequencer);
    }
    return code == 0 || code == -ENOENT || code == -ENODEV;
}

size_t alsa_write(Ports *ports, const Outgoing *outgoing)
{
    Alsa *alsa = ports->state;
    snd_seq_event_t event = {0};
    const bool is_sysex = !encode(alsa, outgoing, &event);
    const size_t size = room_for(
        ports, outgoing->port, outgoing->size < PIECE_SIZE ? outgoing->size : PIECE_SIZE, is_sysex);
    if (size == 0) {
        return 0;
    }
    if (is_sysex) {
        event.type = SND_SEQ_EVENT_SYSEX;
        event.flags = SND_SEQ_EVENT_LENGTH_VARIABLE;
        event.data.ext = (snd_seq_ev_ext_t){(unsigned)size, (void *)outgoing->bytes};
    }
    event.source.port = (unsigned char)alsa_port_number(ports, PORT_OUTPUT, outgoing->port);
    snd_seq_ev_set_subs(&event);
    snd_seq_ev_set_direct(&event);
    const bool sent = send_event(alsa, &event);
    alsa->cells_sent += cells_for(is_sysex ? size : 0);
    if (!gauges_count(&alsa->gauges, alsa->outputs[outgoing->port].gauges, size) || !sent) {
        watcher_count_loss(ports, PORT_LOSS_FAILED_SEND);
    }
    return size;
}

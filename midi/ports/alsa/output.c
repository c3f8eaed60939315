// Sends no faster than the listeners read, and SysEx to a device no faster than a cable carries it.
// The kernel would drop the excess of either.
#include "midi/ports/alsa/alsa.h"

enum {
    PIECE_SIZE = 256,     // Of SysEx, as the kernel itself cuts it.
    DEVICE_BUFFER = 2048, // Half of what the kernel holds for a device.
};

#define BYTE_TIME (320 * MICROSECOND)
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

static bool cable_has_room(AlsaOutput *output, size_t size, int64_t now)
{
    const int64_t start = output->cable_free > now ? output->cable_free : now;
    if (start - now > DEVICE_BUFFER * BYTE_TIME) {
        return false;
    }
    output->cable_free = start + (int64_t)size * BYTE_TIME;
    return true;
}

// Outputs may share a listener, so what goes out of any counts against the room of each.
static bool has_room(Alsa *alsa, AlsaOutput *output, int port, int cells, size_t sysex_size)
{
    if (sysex_size == 0 && alsa->cells_sent < output->good_until) {
        return true;
    }
    const int64_t now = system_now();
    const AlsaRoom room = alsa_room(alsa->descriptor, (AlsaAddress){alsa->client, port});
    output->good_until = alsa->cells_sent + (uint64_t)(room.cells > 0 ? room.cells : 0);
    if (room.cells >= cells) {
        output->full_since = 0;
    } else if (output->full_since == 0) {
        output->full_since = now;
    }
    if (output->full_since > 0 && now - output->full_since < STUCK) {
        return false;
    }
    return !room.has_cable || sysex_size == 0 || cable_has_room(output, sysex_size, now);
}

// snd_seq_event_output_direct() would allocate for SysEx. A listener that is leaving loses nothing.
static void send_event(Ports *ports, const Alsa *alsa, snd_seq_event_t *event)
{
    int code = alsa->call.snd_seq_event_output_buffer(alsa->sequencer, event);
    code = code < 0 ? code : alsa->call.snd_seq_drain_output(alsa->sequencer);
    if (code != 0) {
        alsa->call.snd_seq_drop_output_buffer(alsa->sequencer);
    }
    if (code != 0 && code != -ENOENT && code != -ENODEV) {
        watcher_count_loss(ports, PORT_LOSS_FAILED_SEND);
    }
}

size_t alsa_write(Ports *ports, const Outgoing *outgoing)
{
    Alsa *alsa = ports->state;
    const int port = alsa_port_number(ports, PORT_OUTPUT, outgoing->port);
    snd_seq_event_t event = {0};
    size_t piece = 0;
    if (!encode(alsa, outgoing, &event)) {
        piece = outgoing->size < PIECE_SIZE ? outgoing->size : PIECE_SIZE;
        event.type = SND_SEQ_EVENT_SYSEX;
        event.flags = SND_SEQ_EVENT_LENGTH_VARIABLE;
        event.data.ext = (snd_seq_ev_ext_t){(unsigned)piece, (void *)outgoing->bytes};
    }
    const int cells = 1 + (int)((piece + sizeof event - 1) / sizeof event);
    if (!has_room(alsa, &alsa->outputs[outgoing->port], port, cells, piece)) {
        return 0;
    }
    alsa->cells_sent += (uint64_t)cells;
    event.source.port = (unsigned char)port;
    snd_seq_ev_set_subs(&event);
    snd_seq_ev_set_direct(&event);
    send_event(ports, alsa, &event);
    return piece > 0 ? piece : outgoing->size;
}

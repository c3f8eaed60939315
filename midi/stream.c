#include "midi/stream.h"

#include "base/memory.h"

enum { SYSEX_END = 0xF7 };

bool midi_stream_init(MidiStream *stream, uint32_t capacity)
{
    *stream = (MidiStream){.sysex = memory_raw(1 + (size_t)capacity), .capacity = capacity};
    if (stream->sysex) {
        stream->sysex[0] = MIDI_SYSEX;
    }
    return stream->sysex != NULL;
}

void midi_stream_free(MidiStream *stream)
{
    memory_free(stream->sysex);
    *stream = (MidiStream){0};
}

bool midi_stream_reset(MidiStream *stream)
{
    const bool in_sysex = midi_stream_in_sysex(stream);
    *stream = (MidiStream){.sysex = stream->sysex, .capacity = stream->capacity};
    return in_sysex;
}

static bool is_undefined(uint8_t status)
{
    return status == 0xF4 || status == 0xF5 || status == 0xF9 || status == 0xFD;
}

// A size of one past the capacity marks a SysEx that did not fit.
static StreamResult take_sysex(MidiStream *stream, uint8_t byte, MidiEvent *event)
{
    if (stream->size < stream->capacity) {
        stream->sysex[1 + stream->size] = byte;
    }
    stream->size += stream->size <= stream->capacity;
    if (byte != SYSEX_END) {
        return STREAM_EMPTY;
    }
    *event = (MidiEvent){.status = MIDI_SYSEX,
                         .bytes = stream->sysex ? stream->sysex + 1 : NULL,
                         .size = stream->size};
    midi_stream_reset(stream);
    return event->size <= stream->capacity ? STREAM_MESSAGE : STREAM_BROKEN_SYSEX;
}

static StreamResult take_status(MidiStream *stream, uint8_t status, MidiEvent *event)
{
    // A real-time message may stand anywhere, and disturbs nothing.
    if (status < MIDI_CLOCK) {
        midi_stream_reset(stream);
    }
    if (is_undefined(status) || status == SYSEX_END) {
        return STREAM_EMPTY;
    }
    if (status == MIDI_SYSEX || midi_data_size(status) > 0) {
        stream->status = status;
        return STREAM_EMPTY;
    }
    *event = (MidiEvent){.status = status};
    return STREAM_MESSAGE;
}

static StreamResult take_data(MidiStream *stream, uint8_t byte, MidiEvent *event)
{
    if (stream->status == 0) {
        return STREAM_EMPTY;
    }
    if (stream->has_data1) {
        *event = (MidiEvent){.status = stream->status, .data1 = stream->data1, .data2 = byte};
    } else if (midi_data_size(stream->status) == 1) {
        *event = (MidiEvent){.status = stream->status, .data1 = byte};
    } else {
        stream->data1 = byte;
        stream->has_data1 = true;
        return STREAM_EMPTY;
    }
    stream->has_data1 = false;
    if (!midi_has_channel(stream->status)) {
        stream->status = 0; // Only channel messages have a running status.
    }
    return STREAM_MESSAGE;
}

StreamResult midi_stream_read(MidiStream *stream, const uint8_t **at, const uint8_t *end,
                              MidiEvent *event)
{
    StreamResult result = STREAM_EMPTY;
    for (; result == STREAM_EMPTY && *at < end; ++*at) {
        const uint8_t byte = **at;
        const bool is_data = byte < MIDI_NOTE_OFF;
        if (!midi_stream_in_sysex(stream) || byte >= MIDI_CLOCK) {
            result = is_data ? take_data(stream, byte, event) : take_status(stream, byte, event);
        } else if (is_data || byte == SYSEX_END) {
            result = take_sysex(stream, byte, event);
        } else {
            // MIDI 1.0 lets any status end a SysEx. The byte stays, to begin its own message.
            return take_sysex(stream, SYSEX_END, event);
        }
    }
    return result;
}

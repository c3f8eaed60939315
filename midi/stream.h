// Cuts the bytes of a MIDI cable into whole messages, however they are split on the way.
#ifndef TUILE_MIDI_STREAM_H
#define TUILE_MIDI_STREAM_H

#include "midi/event.h"

// All zeros is a stream with no room for SysEx.
typedef struct {
    uint8_t *sysex; // It begins with F0.
    uint32_t capacity;
    uint32_t size;
    uint8_t status; // The message being read, or the running status; 0 for neither.
    uint8_t data1;
    bool has_data1;
} MidiStream;

typedef enum {
    STREAM_MESSAGE,      // The event holds one.
    STREAM_BROKEN_SYSEX, // One was dropped, as it had no room.
    STREAM_EMPTY,        // Every byte has been taken.
} StreamResult;

// `capacity` counts what follows the F0, with the F7. False if there is no memory.
bool midi_stream_init(MidiStream *stream, uint32_t capacity);
void midi_stream_free(MidiStream *stream);

// [real-time] Takes bytes from *at towards `end`, up to the next result. The event's time and port
// are 0, and its bytes last until the next call. Data with no status and the undefined status
// bytes are passed over, as the standard asks. A SysEx always ends in F7, even if another status
// ended it.
StreamResult midi_stream_read(MidiStream *stream, const uint8_t **at, const uint8_t *end,
                              MidiEvent *event);

// [real-time] Forgets the message being read. True if that was a SysEx.
bool midi_stream_reset(MidiStream *stream);

static inline bool midi_stream_in_sysex(const MidiStream *stream)
{
    return stream->status == MIDI_SYSEX;
}

#endif

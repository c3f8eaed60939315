// One timed MIDI message, the same for files and ports.
#ifndef TUILE_MIDI_EVENT_H
#define TUILE_MIDI_EVENT_H

#include "midi/word.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    MIDI_META = 0x7F, // No status byte: a file's FF is System Reset on a wire.
    MIDI_NOTE_OFF = 0x80,
    MIDI_NOTE_ON = 0x90,
    MIDI_KEY_PRESSURE = 0xA0,
    MIDI_CONTROL = 0xB0,
    MIDI_PROGRAM = 0xC0,
    MIDI_PRESSURE = 0xD0,
    MIDI_BEND = 0xE0,
    MIDI_SYSEX = 0xF0,  // `bytes` is what follows the F0, with the closing F7.
    MIDI_ESCAPE = 0xF7, // Files only: `bytes` go to the wire as they are.
    MIDI_CLOCK = 0xF8,
    MIDI_START = 0xFA,
    MIDI_CONTINUE = 0xFB,
    MIDI_STOP = 0xFC,
};

enum {
    META_TEXT = 0x01,
    META_TRACK_NAME = 0x03,
    META_LYRIC = 0x05,
    META_MARKER = 0x06,
    META_PORT = 0x21,
    META_END_OF_TRACK = 0x2F,
    META_TEMPO = 0x51,
    META_METRE = 0x58,
    META_KEY = 0x59,
};

enum {
    CC_BANK = 0,
    CC_MODULATION = 1,
    CC_DATA = 6,
    CC_VOLUME = 7,
    CC_PAN = 10,
    CC_EXPRESSION = 11,
    CC_BANK_FINE = 32,
    CC_DATA_FINE = 38,
    CC_SUSTAIN = 64,
    CC_PORTAMENTO = 65,
    CC_SOSTENUTO = 66,
    CC_SOFT = 67,
    CC_HOLD = 69,
    CC_PORTAMENTO_KEY = 84,
    CC_FINE_VELOCITY = 88,
    CC_INCREMENT = 96,
    CC_DECREMENT = 97,
    CC_NRPN_FINE = 98,
    CC_NRPN = 99,
    CC_RPN_FINE = 100,
    CC_RPN = 101,
    CC_SOUND_OFF = 120,
    CC_RESET = 121,
    CC_NOTES_OFF = 123,
    CC_MONO = 126,
    CC_POLY = 127,
};

enum {
    MIDI_KINDS_OF_TWO = 0x4F00, // A bit for each high half of a status that has two data bytes.
    MIDI_CHANNELS = 16,
    MIDI_KEYS = 128,
    MIDI_DRUM_CHANNEL = 9,
    MIDI_BEND_CENTRE = 0x2000,
    MIDI_RELEASE_VELOCITY = 64,  // For a note-off that no player made.
    MIDI_DEFAULT_TEMPO = 500000, // Microseconds a beat.
    MIDI_SYSEX_LIMIT = 1 << 20,  // Bytes in one message from a port.
};

typedef struct {
    int64_t time;
    const uint8_t *bytes; // SysEx, escape and meta events; borrowed.
    uint32_t size;
    union {
        struct {
            uint16_t track; // From 0; always 0 on a port.
            uint8_t bus;    // A file's port meta event in force: which set of 16 channels.
            uint8_t port;   // Which of the program's inputs or outputs.
            uint8_t status; // With its channel.
            uint8_t data1;  // For a meta event, its type.
            uint8_t data2;
            uint8_t spare; // Makes the word whole, and means nothing.
        };
        Word word;
    };
} MidiEvent;

// The deed of an off that no player made.
#define PLAIN_OFF word_of(MIDI_NOTE_OFF, 0, MIDI_RELEASE_VELOCITY)

// The first three are the conductor's: one value of each is in force at any time.
typedef enum {
    TYPE_TEMPO,
    TYPE_METRE,
    TYPE_KEY,
    TYPE_LABEL, // Names a track or file: name, instrument, copyright, port... at tick 0.
    TYPE_META,  // Every other meta event but lyrics: markers, texts, unknown ones.
    TYPE_END,   // End of track.
    TYPE_SYSEX,
    TYPE_LYRIC,
    TYPE_CLOCK, // Real-time and system common messages, also inside an escape.
    TYPE_NOTE,
    TYPE_KEY_PRESSURE,
    TYPE_PEDAL,
    TYPE_CONTROL, // Every other controller.
    TYPE_PROGRAM,
    TYPE_PRESSURE,
    TYPE_BEND,
    TYPE_COUNT,
} MidiType;

typedef uint32_t MidiTypes; // A bit for each MidiType.
#define TYPE_BIT(type) (1U << (type))
enum {
    CONDUCTOR_TYPES = TYPE_KEY + 1,
    TYPES_CONDUCTOR = (1 << CONDUCTOR_TYPES) - 1,
    TYPES_ALL = (1 << TYPE_COUNT) - 1,
};

MidiType midi_type(const MidiEvent *event);

// The bytes of a tempo, metre or key event as one big-endian number.
uint32_t midi_conductor_value(const MidiEvent *event);

// The event that sets `value`. It borrows `bytes`.
MidiEvent midi_conductor_event(MidiType type, uint32_t value, uint8_t bytes[4]);

// The value of a key signature that is so many semitones higher, with at most six accidentals.
uint32_t midi_transpose_key(uint32_t value, int semitones);

// For the status of a channel message: a program change or channel pressure.
static inline bool midi_has_one_value(uint8_t status)
{
    return (status & 0xE0) == MIDI_PROGRAM;
}

// Whether a byte is the status of any other channel message.
static inline bool midi_has_two_values(uint32_t byte)
{
    return MIDI_KINDS_OF_TWO >> (byte >> 4) & 1;
}

// How many data bytes follow a status byte other than SysEx's.
static inline int midi_data_size(uint8_t status)
{
    if (status < MIDI_SYSEX) {
        return midi_has_one_value(status) ? 1 : 2;
    }
    return status == 0xF2 ? 2 : status == 0xF1 || status == 0xF3;
}

static inline bool midi_has_channel(uint8_t status)
{
    return status >= MIDI_NOTE_OFF && status < MIDI_SYSEX;
}

static inline bool midi_is_note_on(const MidiEvent *event)
{
    return (event->status & 0xF0) == MIDI_NOTE_ON && event->data2 > 0;
}

static inline bool midi_is_note_off(const MidiEvent *event)
{
    return (event->status & 0xE0) == MIDI_NOTE_OFF && !midi_is_note_on(event);
}

static inline bool midi_is_pedal(uint8_t controller)
{
    return controller == CC_SUSTAIN || controller == CC_SOSTENUTO || controller == CC_SOFT ||
           controller == CC_HOLD;
}

// All Sound Off, All Notes Off, and the mode changes that imply it.
static inline bool midi_ends_notes(uint8_t controller)
{
    return controller == CC_SOUND_OFF || controller >= CC_NOTES_OFF;
}

// Reads one whole message as it is on a wire, and leaves the time and the port. The event borrows
// the bytes of a SysEx. False if they are not one message.
bool midi_from_bytes(const uint8_t *bytes, size_t size, MidiEvent *event);

// Reads a name such as c4, F#3, eb2 or c-1. The pitch may lie outside 0 to 127.
bool midi_parse_pitch(const char *name, size_t size, int *pitch);

// Writes the name of a pitch from 0 to 127, with sharps, and returns `name`.
const char *midi_pitch_name(uint8_t pitch, char name[8]);

// The value of a metre whose unit is a power of 2.
static inline uint32_t midi_metre(uint8_t count, uint8_t unit)
{
    return (uint32_t)count << 24 | (uint32_t)__builtin_ctz(unit) << 16 | 0x1808;
}

#endif

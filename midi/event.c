#include "midi/event.h"

#include <stdio.h>

static const struct {
    uint8_t meta;
    uint8_t size;
} conductor[CONDUCTOR_TYPES] = {{META_TEMPO, 3}, {META_METRE, 4}, {META_KEY, 2}};

static bool names_a_track(uint8_t meta)
{
    switch (meta) {
    case 0x00: // Sequence number
    case 0x02: // Copyright
    case META_TRACK_NAME:
    case 0x04: // Instrument
    case 0x09: // Device
    case 0x20: // Channel prefix
    case META_PORT:
    case 0x54: // SMPTE offset
        return true;
    default:
        return false;
    }
}

static MidiType meta_type(const MidiEvent *event)
{
    for (MidiType type = TYPE_TEMPO; type <= TYPE_KEY; type++) {
        // The standard lets a meta event grow: what is past the known bytes is ignored.
        if (event->data1 == conductor[type].meta && event->size >= conductor[type].size) {
            // A beat of no length would stop time; players ignore it.
            return type == TYPE_TEMPO && midi_conductor_value(event) == 0 ? TYPE_META : type;
        }
    }
    if (event->data1 == META_END_OF_TRACK) {
        return TYPE_END;
    }
    if (event->data1 == META_LYRIC) {
        return TYPE_LYRIC;
    }
    return event->time == 0 && names_a_track(event->data1) ? TYPE_LABEL : TYPE_META;
}

MidiType midi_type(const MidiEvent *event)
{
    switch (event->status & 0xF0) {
    case MIDI_NOTE_OFF:
    case MIDI_NOTE_ON:
        return TYPE_NOTE;
    case MIDI_KEY_PRESSURE:
        return TYPE_KEY_PRESSURE;
    case MIDI_CONTROL:
        return midi_is_pedal(event->data1) ? TYPE_PEDAL : TYPE_CONTROL;
    case MIDI_PROGRAM:
        return TYPE_PROGRAM;
    case MIDI_PRESSURE:
        return TYPE_PRESSURE;
    case MIDI_BEND:
        return TYPE_BEND;
    case MIDI_SYSEX:
        break;
    default:
        return meta_type(event);
    }
    if (event->status == MIDI_ESCAPE) {
        const uint8_t first = event->size > 0 ? event->bytes[0] : 0;
        return first > MIDI_SYSEX && first != MIDI_ESCAPE ? TYPE_CLOCK : TYPE_SYSEX;
    }
    return event->status == MIDI_SYSEX ? TYPE_SYSEX : TYPE_CLOCK;
}

uint32_t midi_conductor_value(const MidiEvent *event)
{
    uint32_t value = 0;
    for (MidiType type = TYPE_TEMPO; type <= TYPE_KEY; type++) {
        for (int i = 0; event->data1 == conductor[type].meta && i < conductor[type].size; i++) {
            value = value << 8 | event->bytes[i];
        }
    }
    return value;
}

MidiEvent midi_conductor_event(MidiType type, uint32_t value, uint8_t bytes[4])
{
    const uint8_t size = conductor[type].size;
    const uint32_t left_aligned = value << 8 * (4 - size);
    for (int i = 0; i < 4; i++) {
        bytes[i] = (uint8_t)(left_aligned >> (24 - 8 * i));
    }
    return (MidiEvent){
        .status = MIDI_META, .data1 = conductor[type].meta, .bytes = bytes, .size = size};
}

bool midi_from_bytes(const uint8_t *bytes, size_t size, MidiEvent *event)
{
    if (size == 0 || bytes[0] < MIDI_NOTE_OFF || bytes[0] == MIDI_ESCAPE) {
        return false;
    }
    const bool sysex = bytes[0] == MIDI_SYSEX;
    if (sysex ? size > 1 + MIDI_SYSEX_LIMIT || bytes[size - 1] != MIDI_ESCAPE
              : size != 1 + (size_t)midi_data_size(bytes[0])) {
        return false;
    }
    for (size_t i = 1; i < size - sysex; i++) {
        if (bytes[i] >= MIDI_NOTE_OFF) {
            return false;
        }
    }
    event->status = bytes[0];
    event->bytes = sysex ? bytes + 1 : NULL;
    event->size = sysex ? (uint32_t)size - 1 : 0;
    event->data1 = !sysex && size > 1 ? bytes[1] : 0;
    event->data2 = !sysex && size > 2 ? bytes[2] : 0;
    return true;
}

bool midi_parse_pitch(const char *name, size_t size, int *pitch)
{
    static const int degrees[] = {9, 11, 0, 2, 4, 5, 7};
    const int letter = size >= 2 ? (name[0] | 0x20) - 'a' : -1;
    if (letter < 0 || letter > 6) {
        return false;
    }
    const int accidental = (name[1] == '#') - (name[1] == 'b');
    const size_t at = accidental ? 2 : 1;
    int octave = 0;
    if (size == at + 1 && name[at] >= '0' && name[at] <= '9') {
        octave = name[at] - '0';
    } else if (size == at + 2 && name[at] == '-' && name[at + 1] == '1') {
        octave = -1;
    } else {
        return false;
    }
    *pitch = 12 * (octave + 1) + degrees[letter] + accidental;
    return true;
}

const char *midi_pitch_name(uint8_t pitch, char name[8])
{
    static const char names[][3] = {"c",  "c#", "d",  "d#", "e",  "f",
                                    "f#", "g",  "g#", "a",  "a#", "b"};
    snprintf(name, 8, "%.2s%d", names[pitch % 12], pitch / 12 - 1);
    return name;
}

uint32_t midi_transpose_key(uint32_t value, int semitones)
{
    if (semitones % 12 == 0) {
        return value;
    }
    const int sharps = (int)(value >> 8 & 0x7F) - (int)(value >> 8 & 0x80);
    const int fifths = ((sharps + semitones % 12 * 7) % 12 + 12) % 12;
    // Six sharps and six flats are one key, which is spelt as the first was.
    const int moved = fifths > 6 || (fifths == 6 && sharps < 0) ? fifths - 12 : fifths;
    return (uint32_t)(moved & 0xFF) << 8 | (value & 0xFF);
}

#include "midi/file/reader.h"

SmfReader smf_read_long(SmfReader reader, MidiEvent *event)
{
    const uint8_t *at = reader.at;
    const uint8_t first = *at++;
    const uint8_t type = first == SMF_META ? *at++ : 0;
    const uint32_t size = smf_number(&at);
    if (type == META_PORT && size == 1) {
        reader.origin = (reader.origin & WORD_TRACK) | (Word)*at << AT_BUS;
    }
    *event = (MidiEvent){reader.tick, at, size, .word = reader.origin};
    event->status = first == SMF_META ? MIDI_META : first;
    event->data1 = type;
    if (type == META_END_OF_TRACK) {
        reader.at = NULL;
        return reader;
    }
    reader.at = at + size;
    reader.tick += smf_number(&reader.at);
    return reader;
}

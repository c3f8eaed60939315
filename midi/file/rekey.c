#include "midi/file/rekey.h"

enum { LONGEST = 5 }; // A delta of two bytes, and a message of three.

void smf_rekey(SmfReader *reader, const uint8_t *end, SmfWriter *writer, size_t track,
               int64_t written, Rekeying *tables)
{
    SmfChunk *chunk = &writer->chunks[track];
    const int64_t first_delta = reader->tick - written;
    if (!reader->at || first_delta >= 1 << 14 || chunk->running != reader->running) {
        return;
    }
    // Back to the delta, which must be written in its shortest form.
    const uint8_t *at = reader->at - (first_delta > 0x7F ? 2 : 1);
    if (at[-1] & 0x80) {
        return;
    }
    uint8_t *out = chunk->at;
    size_t running = reader->running;
    int64_t ticks = 0;
    const size_t free = chunk->stop > out ? (size_t)(chunk->stop - out) : 0;
    const size_t room = free < (size_t)(end - at) ? free : (size_t)(end - at);
    // What is written is never longer than what is read.
    for (const uint8_t *stop = at + (room > LONGEST ? room - LONGEST : 0); at < stop;) {
        const uint8_t *from = at;
        uint8_t *to = out;
        uint32_t delta = *to++ = *from++;
        if (delta & 0x80) {
            if (delta == 0x80 || *from & 0x80) {
                break;
            }
            delta = (delta & 0x7F) << 7 | (*to++ = *from++);
        }
        size_t status = running;
        if (*from & 0x80) {
            status = *to = *from++;
            to += status != running;
        }
        const size_t key = from[0];
        const size_t value = from[1];
        const uint8_t new_key = tables->data1[status - MIDI_NOTE_OFF][key & 0x7F];
        if (new_key & REKEY_STOP) {
            break;
        }
        const RekeyedValue *new_value = &tables->data2[(status >> 4) - 8][value];
        int32_t *open = &tables->open[status & 0x0F][key];
        const int32_t count = *open + new_value->opens;
        *open = count > 0 ? count : 0;
        to[0] = new_key;
        to[1] = new_value->value;
        out = to + 2;
        at = from + 2;
        ticks += delta;
        running = status;
    }
    chunk->at = out;
    chunk->tick += ticks;
    chunk->running = reader->running = (uint8_t)running;
    reader->tick = written + ticks + smf_number(&at);
    reader->at = at;
}

#include "midi/text/describe.h"

#include "base/ratio.h"
#include "base/text.h"
#include "midi/text/vocabulary.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const char ellipsis[] = "...";

typedef struct {
    char *at;
    size_t room; // Not counting what is kept for the ellipsis.
    bool full;
} WordBuffer;

// Writes one short piece, whole or not at all.
__attribute__((format(printf, 2, 3))) static void put(WordBuffer *buffer, const char *format, ...)
{
    char piece[EVENT_WORDS_SIZE];
    va_list arguments;
    va_start(arguments, format);
    const size_t size = (size_t)vsnprintf(piece, sizeof piece, format, arguments);
    va_end(arguments);
    buffer->full = buffer->full || size > buffer->room;
    if (!buffer->full) {
        memcpy(buffer->at, piece, size);
        buffer->at += size;
        buffer->room -= size;
    }
}

static void put_hex(WordBuffer *buffer, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size && !buffer->full; i++) {
        put(buffer, " %02x", bytes[i]);
    }
}

// Characters that a terminal would act on, or that an editor might drop.
static bool is_invisible(uint32_t character)
{
    return character < 0x20 || (character >= 0x7F && character < 0xA0) || character == 0xFEFF ||
           (character >= 0x200B && character <= 0x200F) ||
           (character >= 0x2028 && character <= 0x202E) ||
           (character >= 0x2060 && character <= 0x2069);
}

static void put_string(WordBuffer *buffer, const char *chars, size_t size)
{
    static const char escaped[] = "\"\\\n\r\t";
    put(buffer, " \"");
    for (size_t at = 0; at < size && !buffer->full;) {
        uint32_t character = 0;
        const size_t length = text_next(chars + at, size - at, &character);
        const char *escape = memchr(escaped, chars[at], sizeof escaped - 1);
        if (escape) {
            put(buffer, "\\%c", "\"\\nrt"[escape - escaped]);
            at++;
        } else if (length == 0 || is_invisible(character)) {
            put(buffer, "\\x%02x", (uint8_t)chars[at++]);
        } else {
            put(buffer, "%.*s", (int)length, chars + at);
            at += length;
        }
    }
    put(buffer, "\"");
}

// Beats a minute, with the fewest decimals that read back as the same microseconds.
static void put_tempo(WordBuffer *buffer, int64_t tempo)
{
    int64_t scale = 1;
    for (int decimals = 0;; decimals++, scale *= 10) {
        const Wide minute = (Wide)MICROSECONDS_A_MINUTE * scale;
        const long long scaled = ratio_round(ratio(minute, tempo));
        if (ratio_round(ratio(minute, scaled)) == tempo) {
            put(buffer, " %lld%s%.*lld", scaled / scale, decimals ? "." : "", decimals,
                scaled % scale);
            return;
        }
    }
}

// A meta event that its own word cannot say exactly is written as bytes.
static bool says_meta(const EventWord *word, const MidiEvent *event)
{
    const uint8_t *bytes = event->bytes;
    if (word->shape == SHAPE_META || word->meta != event->data1) {
        return word->shape == SHAPE_META;
    }
    switch (word->shape) {
    case SHAPE_TEMPO:
        return event->size == 3 && midi_type(event) == TYPE_TEMPO;
    case SHAPE_METRE:
        return event->size == 4 && bytes[0] > 0 && bytes[1] <= METRE_POWER_LIMIT;
    case SHAPE_KEY:
        return event->size == 2 && (uint8_t)(bytes[0] + MOST_SHARPS) <= 2 * MOST_SHARPS &&
               bytes[1] <= 1;
    case SHAPE_PORT:
        return event->size == 1;
    default:
        return true;
    }
}

static bool says(const EventWord *word, const MidiEvent *event)
{
    if (event->status == MIDI_META) {
        return word->status == MIDI_META && says_meta(word, event);
    }
    if (word->shape == SHAPE_REAL_TIME) {
        return event->status == MIDI_ESCAPE && event->size == 1 && event->bytes[0] == word->status;
    }
    return word->status == (midi_has_channel(event->status) ? event->status & 0xF0 : event->status);
}

static void put_values(WordBuffer *buffer, Shape shape, const MidiEvent *event)
{
    const uint8_t *bytes = event->bytes;
    char pitch[8];
    switch (shape) {
    case SHAPE_KEY_VALUE:
        put(buffer, " %s %d", midi_pitch_name(event->data1, pitch), event->data2);
        break;
    case SHAPE_CONTROL:
        put(buffer, " %d %d", event->data1, event->data2);
        break;
    case SHAPE_VALUE:
        put(buffer, " %d", event->data1);
        break;
    case SHAPE_BEND:
        put(buffer, " %d", (event->data2 << 7 | event->data1) - MIDI_BEND_CENTRE);
        break;
    case SHAPE_TEMPO:
        put_tempo(buffer, midi_conductor_value(event));
        break;
    case SHAPE_METRE:
        put(buffer, " %d/%d", bytes[0], 1 << bytes[1]);
        if (bytes[2] != METRE_CLOCKS || bytes[3] != METRE_THIRTY_SECONDS) {
            put(buffer, " %d %d", bytes[2], bytes[3]);
        }
        break;
    case SHAPE_KEY:
        put(buffer, " %s %s", key_tonic((int8_t)bytes[0], bytes[1]), bytes[1] ? "minor" : "major");
        break;
    case SHAPE_TEXT:
        put_string(buffer, (const char *)bytes, event->size);
        break;
    case SHAPE_PORT:
        put(buffer, " %d", bytes[0]);
        break;
    case SHAPE_SYSEX:
    case SHAPE_META:
        put_hex(buffer, shape == SHAPE_META ? &event->data1 : &event->status, 1);
        put_hex(buffer, bytes, event->size);
        break;
    case SHAPE_ESCAPE:
        put_hex(buffer, bytes, event->size);
        break;
    default:
        break;
    }
}

const char *event_describe(const MidiEvent *event, char *text, size_t size)
{
    // A port's system message reads as a file would hold it: in an escape.
    const uint8_t wire[4] = {event->status, event->data1, event->data2};
    const MidiEvent escape = {
        .status = MIDI_ESCAPE, .bytes = wire, .size = 1 + (uint32_t)midi_data_size(wire[0])};
    if (event->status < MIDI_META || (event->status > MIDI_SYSEX && event->status != MIDI_ESCAPE)) {
        event = &escape;
    }
    const EventWord *word = event_words;
    while (!says(word, event)) {
        word++;
    }
    WordBuffer buffer = {.at = text, .room = size - sizeof ellipsis};
    put(&buffer, "%s", word->name);
    put_values(&buffer, word->shape, event);
    if (midi_has_channel(event->status) && (event->status & 0x0F) > 0) {
        put(&buffer, " channel %d", (event->status & 0x0F) + 1);
    }
    snprintf(buffer.at, sizeof ellipsis, "%s", buffer.full ? ellipsis : "");
    return text;
}

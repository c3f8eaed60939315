#include "midi/text/line.h"

#include "midi/text/vocabulary.h"

#include <stdio.h>
#include <string.h>

enum { DEFAULT_VELOCITY = 100, SLOWEST_TEMPO = 0xFFFFFF };

typedef struct {
    Scanner *scanner;
    Address address;
    uint8_t *bytes;
    EventLine *line;
} Parser;

bool scan_address(Scanner *scanner, Address *address)
{
    for (bool sound = true; sound;) {
        if (scanner_take(scanner, "track")) {
            sound = scanner_integer(scanner, "a track", 1, SMF_TRACK_LIMIT, &address->track);
        } else if (scanner_take(scanner, "channel") || scanner_take(scanner, "ch")) {
            sound = scanner_integer(scanner, "a channel", 1, MIDI_CHANNELS, &address->channel);
        } else {
            return true;
        }
    }
    return false;
}

static bool scan_byte(Scanner *scanner, const char *what, int low, int high, uint8_t *byte)
{
    int value = 0;
    const bool sound = scanner_integer(scanner, what, low, high, &value);
    *byte = (uint8_t)value;
    return sound;
}

// key: PITCH [LENGTH] address [["velocity"] NUMBER]
static bool scan_key_value(Parser *parser)
{
    Scanner *scanner = parser->scanner;
    EventLine *line = parser->line;
    MidiEvent *event = &line->event;
    int pitch = 0;
    if (!scanner_pitch(scanner, &pitch) ||
        (line->is_note && !scan_time(scanner, "a length", &line->length)) ||
        !scan_address(scanner, &parser->address)) {
        return false;
    }
    event->data1 = (uint8_t)pitch;
    if (event->status == MIDI_KEY_PRESSURE) {
        return scan_byte(scanner, "a pressure", 0, 127, &event->data2);
    }
    event->data2 = event->status == MIDI_NOTE_ON ? DEFAULT_VELOCITY : MIDI_RELEASE_VELOCITY;
    const bool given = scanner_take(scanner, "velocity") || token_is_numeric(scanner->token);
    return !given || scan_byte(scanner, "a velocity", line->is_note, 127, &event->data2);
}

// control: (NUMBER | NAME) NUMBER
static bool scan_control(Scanner *scanner, MidiEvent *event)
{
    bool named = false;
    for (int i = 0; i < MIDI_KEYS && !named && !token_is_numeric(scanner->token); i++) {
        named = controller_name(i) && scanner_take(scanner, controller_name(i));
        event->data1 = (uint8_t)i;
    }
    return (named || scan_byte(scanner, "a controller", 0, 127, &event->data1)) &&
           scan_byte(scanner, "a value", 0, 127, &event->data2);
}

static bool scan_bend(Scanner *scanner, MidiEvent *event)
{
    int bend = 0;
    if (!scanner_integer(scanner, "a bend", -MIDI_BEND_CENTRE, MIDI_BEND_CENTRE - 1, &bend)) {
        return false;
    }
    event->data1 = (uint8_t)((bend + MIDI_BEND_CENTRE) & 0x7F);
    event->data2 = (uint8_t)((bend + MIDI_BEND_CENTRE) >> 7);
    return true;
}

// tempo: NUMBER ["bpm"]
static bool scan_tempo(Scanner *scanner, uint8_t *bytes, MidiEvent *event)
{
    const Token token = scanner->token;
    Ratio bpm = RATIO_ZERO;
    const size_t size = ratio_parse(token.chars, token.size, &bpm);
    const Token unit = {token.chars + size, token.size - size};
    const Ratio exact = ratio_div(ratio_int(MICROSECONDS_A_MINUTE), bpm);
    const int64_t tempo = size > 0 && ratio_is_finite(exact) ? ratio_round(exact) : 0;
    if (tempo < 1 || tempo > SLOWEST_TEMPO || (unit.size > 0 && !token_is(unit, "bpm"))) {
        return scanner_expected(scanner, "beats a minute, such as 120 or 92.5, and at least 3.6");
    }
    scanner_advance(scanner);
    scanner_take(scanner, "bpm");
    *event = midi_conductor_event(TYPE_TEMPO, (uint32_t)tempo, bytes);
    return true;
}

// metre: NUMBER "/" NUMBER [NUMBER NUMBER]
static bool scan_metre(Scanner *scanner, uint8_t *bytes)
{
    const Token token = scanner->token;
    const char *slash = memchr(token.chars, '/', token.size);
    if (!slash) {
        return scanner_expected(scanner, "a metre such as 3/4 or 6/8");
    }
    scanner->token.size = (size_t)(slash - token.chars);
    if (!scan_byte(scanner, "a count", 1, 255, &bytes[0])) {
        return false;
    }
    scanner->token = (Token){slash + 1, (size_t)(token.chars + token.size - slash - 1)};
    static const char *const units[METRE_POWER_LIMIT + 1] = {"1",  "2",  "4",  "8",
                                                             "16", "32", "64", "128"};
    for (bytes[1] = 0; !scanner_take(scanner, units[bytes[1]]); bytes[1]++) {
        if (bytes[1] == METRE_POWER_LIMIT) {
            return scanner_expected(scanner, "a unit of 1, 2, 4, 8, 16, 32, 64 or 128");
        }
    }
    bytes[2] = METRE_CLOCKS;
    bytes[3] = METRE_THIRTY_SECONDS;
    return !token_is_numeric(scanner->token) ||
           (scan_byte(scanner, "the clocks in a click", 0, 255, &bytes[2]) &&
            scan_byte(scanner, "the thirty-second notes in a beat", 0, 255, &bytes[3]));
}

// key: TONIC ["major" | "minor"]
static bool scan_key(Scanner *scanner, uint8_t *bytes)
{
    const Scanner tonic = *scanner;
    scanner_advance(scanner);
    const bool minor = !scanner_take(scanner, "major") && scanner_take(scanner, "minor");
    for (int sharps = -MOST_SHARPS; sharps <= MOST_SHARPS; sharps++) {
        if (token_is(tonic.token, key_tonic(sharps, minor))) {
            bytes[0] = (uint8_t)sharps;
            bytes[1] = minor;
            return true;
        }
    }
    return scanner_expected(&tonic, "a key of at most seven sharps or flats, such as f# minor");
}

// A SysEx that begins with its f0 is taken as it stands; any other is also given its f7.
static bool scan_bytes(Scanner *scanner, Shape shape, uint8_t *bytes, MidiEvent *event)
{
    scanner_hex_bytes(scanner, bytes, &event->size);
    if (shape == SHAPE_ESCAPE) {
        return true;
    }
    if (event->size == 0) {
        return scanner_expected(scanner, "bytes of two hexadecimal digits, such as 7e 00");
    }
    if (shape == SHAPE_META || bytes[0] == MIDI_SYSEX) {
        event->data1 = shape == SHAPE_META ? bytes[0] : 0;
        memmove(bytes, bytes + 1, --event->size);
    } else if (bytes[event->size - 1] != MIDI_ESCAPE) {
        bytes[event->size++] = MIDI_ESCAPE;
    }
    return true;
}

static bool scan_values(Parser *parser, Shape shape)
{
    Scanner *scanner = parser->scanner;
    MidiEvent *event = &parser->line->event;
    uint8_t *bytes = parser->bytes;
    switch (shape) {
    case SHAPE_KEY_VALUE:
    case SHAPE_NOTE:
        return scan_key_value(parser);
    case SHAPE_CONTROL:
        return scan_control(scanner, event);
    case SHAPE_VALUE:
        return scan_byte(scanner, "a value", 0, 127, &event->data1);
    case SHAPE_BEND:
        return scan_bend(scanner, event);
    case SHAPE_TEMPO:
        return scan_tempo(scanner, bytes, event);
    case SHAPE_METRE:
        event->size = 4;
        return scan_metre(scanner, bytes);
    case SHAPE_KEY:
        event->size = 2;
        return scan_key(scanner, bytes);
    case SHAPE_PORT:
        event->size = 1;
        return scan_byte(scanner, "a port", 0, 255, bytes);
    case SHAPE_TEXT:
        return scanner_string(scanner, bytes, &event->size);
    case SHAPE_SYSEX:
    case SHAPE_ESCAPE:
    case SHAPE_META:
        return scan_bytes(scanner, shape, bytes, event);
    default:
        return true;
    }
}

static bool expected_word(const Scanner *scanner)
{
    char names[320];
    size_t size = 0;
    for (const EventWord *word = event_words; word->name && size < sizeof names; word++) {
        size += (size_t)snprintf(names + size, sizeof names - size, "%s%s", size ? ", " : "",
                                 word->name);
    }
    return scanner_expected(scanner, "an event (%s)", names);
}

bool scan_event(Scanner *scanner, Address address, uint8_t *bytes, EventLine *line)
{
    Parser parser = {scanner, address, bytes, line};
    if (!scan_time(scanner, "a time", &line->time) || !scan_address(scanner, &parser.address)) {
        return false;
    }
    const EventWord *word = event_words;
    while (word->name && !scanner_take(scanner, word->name)) {
        word++;
    }
    if (!word->name) {
        return expected_word(scanner);
    }
    line->is_note = word->shape == SHAPE_NOTE;
    line->event = (MidiEvent){.status = word->status, .data1 = word->meta, .bytes = bytes};
    if (!scan_values(&parser, word->shape) || !scan_address(scanner, &parser.address)) {
        return false;
    }
    line->event.track = (uint16_t)(parser.address.track - 1);
    if (midi_has_channel(word->status)) {
        line->event.status |= (uint8_t)(parser.address.channel - 1);
    }
    return scanner->token.size == 0 ||
           scanner_expected(scanner, "the end of a line such as: 0 %s%s%s", word->name,
                            *word->example ? " " : "", word->example);
}

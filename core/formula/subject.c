#include "core/formula/subject.h"

#include <math.h>
#include <string.h>

enum { WITH_VALUE = IS_AFTERTOUCH | ANY_CONTROL | IS_PRESSURE | IS_BEND };

const FieldInfo field_infos[FIELD_COUNT] = {
    [FIELD_TYPE] = {"type", ANY_MESSAGE, 0, ANY_MESSAGE},
    [FIELD_TIME] = {"time", ANY_MESSAGE, -INFINITY, INFINITY},
    [FIELD_PORT] = {"port", ANY_MESSAGE, 0, 0},
    [FIELD_TRACK] = {"track", ANY_MESSAGE, 1, UINT16_MAX},
    [FIELD_CHANNEL] = {"channel", ANY_OF_CHANNEL, 1, MIDI_CHANNELS},
    [FIELD_KEY] = {"key", IS_NOTE | IS_AFTERTOUCH, 0, 127},
    [FIELD_VELOCITY] = {"velocity", IS_NOTE, 1, 127},
    [FIELD_LENGTH] = {"length", IS_NOTE, 0, INFINITY},
    [FIELD_NUMBER] = {"number", ANY_CONTROL | IS_PROGRAM, 0, 127},
    [FIELD_VALUE] = {"value", WITH_VALUE, -MIDI_BEND_CENTRE, MIDI_BEND_CENTRE - 1},
    [FIELD_PREVIOUS] = {"previous", WITH_VALUE, -MIDI_BEND_CENTRE, MIDI_BEND_CENTRE - 1},
    [FIELD_BYTES] = {"bytes", IS_SYSEX, 0, 0},
    [FIELD_OLD] = {NULL, ANY_MESSAGE, -INFINITY, INFINITY},
};

Field field_named(const char *name)
{
    for (Field field = 0; field < FIELD_OLD; field++) {
        if (strcmp(field_infos[field].name, name) == 0) {
            return field;
        }
    }
    return FIELD_COUNT;
}

MessageTypes types_with(Fields fields)
{
    MessageTypes types = ANY_MESSAGE;
    for (Field field = 0; field < FIELD_COUNT; field++) {
        types &= fields & FIELD_BIT(field) ? field_infos[field].types : ANY_MESSAGE;
    }
    return types;
}

static MessageTypes system_type(uint8_t status)
{
    enum { SONG_POSITION = 0xF2 };
    switch (status) {
    case MIDI_CLOCK:
        return IS_CLOCK;
    case MIDI_START:
        return IS_START;
    case MIDI_CONTINUE:
        return IS_CONTINUE;
    case MIDI_STOP:
        return IS_STOP;
    default:
        return status == SONG_POSITION ? IS_POSITION : IS_SYSTEM;
    }
}

MessageTypes message_type(const MidiEvent *event)
{
    static const MessageTypes of_channel[] = {IS_NOTE,    IS_NOTE,     IS_AFTERTOUCH, IS_CONTROL,
                                              IS_PROGRAM, IS_PRESSURE, IS_BEND};
    if (midi_has_channel(event->status)) {
        const MessageTypes type = of_channel[(event->status >> 4) - 8];
        return type == IS_CONTROL && midi_is_pedal(event->data1) ? IS_PEDAL : type;
    }
    if (midi_type(event) != TYPE_CLOCK) {
        return event->status == MIDI_SYSEX ? IS_SYSEX : 0;
    }
    return system_type(event->status == MIDI_ESCAPE ? event->bytes[0] : event->status);
}

void subject_read(Subject *subject, const MidiEvent *event)
{
    double *fields = subject->fields;
    const MessageTypes type = subject->type = message_type(event);
    fields[FIELD_TYPE] = type;
    fields[FIELD_CHANNEL] = (event->status & 0x0F) + 1;
    fields[FIELD_KEY] = fields[FIELD_NUMBER] = event->data1;
    fields[FIELD_VELOCITY] = event->data2;
    fields[FIELD_VALUE] = fields[FIELD_PREVIOUS] =
        type == IS_BEND                     ? (event->data2 << 7 | event->data1) - MIDI_BEND_CENTRE
        : type & (IS_PRESSURE | IS_PROGRAM) ? event->data1
                                            : event->data2;
    subject->bytes = event->bytes;
    subject->size = event->size;
}

bool patterns_match(const Patterns *patterns, MessageTypes type, const MidiEvent *event,
                    const char *port)
{
    for (size_t i = 0; patterns->types & type && i < patterns->count; i++) {
        const Pattern *pattern = &patterns->items[i];
        if (pattern->types & type &&
            (pattern->number == ANY_NUMBER || pattern->number == event->data1) &&
            (!(type & ANY_OF_CHANNEL) || pattern->channels >> (event->status & 0x0F) & 1) &&
            (!pattern->port || (port && strcmp(pattern->port, port) == 0))) {
            return true;
        }
    }
    return false;
}

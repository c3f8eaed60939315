// The words of event text, in one table that serves both writing and reading.
#ifndef TUILE_MIDI_TEXT_VOCABULARY_H
#define TUILE_MIDI_TEXT_VOCABULARY_H

#include "midi/event.h"

enum {
    EVENT_TEXT_VERSION = 1,
    MICROSECONDS_A_MINUTE = 60000000,
    METRE_CLOCKS = 24,        // What a metre's last two bytes usually are: MIDI clocks in a click,
    METRE_THIRTY_SECONDS = 8, // and thirty-second notes in a beat.
    METRE_POWER_LIMIT = 7,    // The shortest unit of a metre is a 128th note.
    MOST_SHARPS = 7,
};

// What follows a word.
typedef enum {
    SHAPE_KEY_VALUE,
    SHAPE_NOTE,
    SHAPE_CONTROL,
    SHAPE_VALUE,
    SHAPE_BEND,
    SHAPE_REAL_TIME,
    SHAPE_SYSEX,
    SHAPE_ESCAPE,
    SHAPE_TEMPO,
    SHAPE_METRE,
    SHAPE_KEY,
    SHAPE_TEXT,
    SHAPE_PORT,
    SHAPE_END,
    SHAPE_META,
} Shape;

typedef struct {
    const char *name;
    Shape shape;
    uint8_t status;
    uint8_t meta;
    const char *example; // Of what follows the word.
} EventWord;

// Ends with a NULL name. Of two words for one event, the first is written.
extern const EventWord event_words[];

// The tonic of the key that has this many sharps, or flats if negative.
const char *key_tonic(int sharps, bool minor);

// The usual name of a controller, or NULL.
const char *controller_name(int controller);

#endif

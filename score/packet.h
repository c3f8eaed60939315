// OSC packets, through liblo.
#ifndef TUILE_SCORE_PACKET_H
#define TUILE_SCORE_PACKET_H

#include "score/message.h"

enum {
    PACKET_SIZE_LIMIT = 65536,
    PACKET_PADDING = 8, // liblo may look a word past the end of a packet that is cut short.
};

typedef struct Codec Codec;

// NULL after an error.
const Codec *codec_load(Arena *arena, const Report *report);

// Returns the packet's size, or 0 when memory runs out.
size_t packet_write(const Codec *codec, const OscMessage *message,
                    uint8_t packet[PACKET_SIZE_LIMIT]);

// Hands over each message, unless `take` is NULL. False at the first that is malformed.
bool packet_read(const Codec *codec, uint8_t *packet, size_t size,
                 void (*take)(void *context, const OscMessage *message), void *context);

#endif

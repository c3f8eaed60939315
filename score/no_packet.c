// Stands in for packet.c in a build without liblo. With no codec, no packet is ever handled.
#include "score/packet.h"

const Codec *codec_load(Arena *arena, const Report *report)
{
    (void)arena;
    report_error(report, NOWHERE, "this build has no OSC: install liblo's headers and build again");
    return NULL;
}

size_t packet_write(const Codec *codec, const OscMessage *message,
                    uint8_t packet[PACKET_SIZE_LIMIT])
{
    (void)codec, (void)message, (void)packet;
    return 0;
}

bool packet_read(const Codec *codec, uint8_t *packet, size_t size,
                 void (*take)(void *context, const OscMessage *message), void *context)
{
    (void)codec, (void)packet, (void)size, (void)take, (void)context;
    return false;
}

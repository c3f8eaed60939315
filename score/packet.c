#include "score/packet.h"

#include "base/system/library.h"

#include <float.h>
#include <lo/lo.h>
#include <string.h>

#define FUNCTIONS(F)                                                                               \
    F(lo_hires_val)                                                                                \
    F(lo_is_numerical_type)                                                                        \
    F(lo_message_add_float)                                                                        \
    F(lo_message_add_int32)                                                                        \
    F(lo_message_add_string)                                                                       \
    F(lo_message_deserialise)                                                                      \
    F(lo_message_free)                                                                             \
    F(lo_message_get_argv)                                                                         \
    F(lo_message_get_types)                                                                        \
    F(lo_message_length)                                                                           \
    F(lo_message_new)                                                                              \
    F(lo_message_serialise)

enum { ARGUMENT_LIMIT = 64, WORD = 4, BUNDLE_HEADER_SIZE = 16 };

struct Codec {
    FUNCTIONS(LIBRARY_POINTER)
};

const Codec *codec_load(Arena *arena, const Report *report)
{
    Codec *codec = ARENA_NEW(arena, Codec, 1);
    const bool loaded =
        codec ? library_load(codec, OSC_LIBRARY, FUNCTIONS(LIBRARY_NAME), "liblo", NOWHERE, report)
              : report_no_memory(report);
    return loaded ? codec : NULL;
}

static bool add_argument(const Codec *codec, lo_message built, const OscArgument *argument)
{
    switch (argument->type) {
    case LO_INT32:
        return codec->lo_message_add_int32(built, (int32_t)argument->number) == 0;
    case LO_FLOAT:
        return codec->lo_message_add_float(built, (float)argument->number) == 0;
    default:
        return codec->lo_message_add_string(built, argument->string) == 0;
    }
}

size_t packet_write(const Codec *codec, const OscMessage *message,
                    uint8_t packet[PACKET_SIZE_LIMIT])
{
    lo_message built = codec->lo_message_new();
    if (!built) {
        return 0;
    }
    size_t added = 0;
    while (added < message->count && add_argument(codec, built, &message->arguments[added])) {
        added++;
    }
    size_t size = 0;
    if (added == message->count &&
        codec->lo_message_length(built, message->address) <= PACKET_SIZE_LIMIT) {
        codec->lo_message_serialise(built, message->address, packet, &size);
    }
    codec->lo_message_free(built);
    return size;
}

// False for a value that no score can write.
static bool read_argument(const Codec *codec, char type, lo_arg *value, OscArgument *argument)
{
    if (type == LO_STRING || type == LO_SYMBOL) {
        *argument = (OscArgument){'s', 0, (const char *)value};
        return true;
    }
    *argument = (OscArgument){'i', type == LO_TRUE, NULL};
    if (!codec->lo_is_numerical_type((lo_type)type)) {
        return type == LO_TRUE || type == LO_FALSE;
    }
    const double number = (double)codec->lo_hires_val((lo_type)type, value);
    const bool in_range = number >= -FLT_MAX && number <= FLT_MAX;
    argument->number = type == LO_DOUBLE && in_range ? (float)number : number;
    return in_range;
}

static bool read_message(const Codec *codec, uint8_t *bytes, size_t size,
                         void (*take)(void *context, const OscMessage *message), void *context)
{
    const uint8_t *end = memchr(bytes, '\0', size);
    if (!end || bytes[0] != '/') {
        return false;
    }
    OscArgument arguments[ARGUMENT_LIMIT];
    OscMessage message = {(const char *)bytes, arguments, 0};
    // The first OSC senders left out the list of types when it was empty.
    const bool bare = size - (size_t)(end - bytes) <= WORD;
    lo_message read = bare ? NULL : codec->lo_message_deserialise(bytes, size, NULL);
    const char *types = read ? codec->lo_message_get_types(read) : "";
    lo_arg **values = *types ? codec->lo_message_get_argv(read) : NULL;
    size_t count = 0;
    while (values && types[count] && count < ARGUMENT_LIMIT &&
           read_argument(codec, types[count], values[count], &arguments[count])) {
        count++;
    }
    message.count = types[count] ? 0 : count;
    if (take && (bare || read)) {
        take(context, &message);
    }
    if (read) {
        codec->lo_message_free(read);
    }
    return bare || read;
}

// A bundle is a header and then its elements, each after its size. So one inside another is
// entered by stepping over its header, with no need to recurse.
bool packet_read(const Codec *codec, uint8_t *packet, size_t size,
                 void (*take)(void *context, const OscMessage *message), void *context)
{
    for (size_t at = 0, length = size;; at += WORD) {
        if (length == 0 || length % WORD != 0 || length > size - at) {
            return false;
        }
        if (length >= BUNDLE_HEADER_SIZE && memcmp(packet + at, "#bundle", sizeof "#bundle") == 0) {
            at += BUNDLE_HEADER_SIZE;
        } else if (read_message(codec, packet + at, length, take, context)) {
            at += length;
        } else {
            return false;
        }
        if (at == size) {
            return true;
        }
        length = 0;
        for (size_t i = 0; i < WORD; i++) {
            length = length << 8 | packet[at + i];
        }
    }
}

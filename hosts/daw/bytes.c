#include "hosts/daw/bytes.h"

#include <stdlib.h>
#include <string.h>

bool daw_bytes_add(DawBytes *to, const void *bytes, size_t size)
{
    if (!to->failed && size >= to->room - to->size) {
        const size_t room = to->size + size + 1 + to->size / 2;
        char *grown = realloc(to->bytes, room);
        to->failed = !grown;
        if (grown) {
            to->bytes = grown;
            to->room = room;
        }
    }
    if (to->failed) {
        return false;
    }
    if (size > 0) {
        memcpy(to->bytes + to->size, bytes, size);
    }
    to->size += size;
    to->bytes[to->size] = '\0';
    return true;
}

bool daw_bytes_add_u32(DawBytes *to, uint32_t value)
{
    const uint8_t bytes[] = {value & 0xFF, value >> 8 & 0xFF, value >> 16 & 0xFF,
                             (uint8_t)(value >> 24)};
    return daw_bytes_add(to, bytes, sizeof bytes);
}

bool daw_bytes_set(DawBytes *to, const void *bytes, size_t size)
{
    DawBytes copy = {0};
    if (!daw_bytes_add(&copy, bytes, size)) {
        return false;
    }
    daw_bytes_free(to);
    *to = copy;
    return true;
}

bool daw_bytes_copy(DawBytes *to, const DawBytes *from)
{
    return daw_bytes_set(to, from->bytes, from->size);
}

const char *daw_bytes_text(const DawBytes *bytes)
{
    return bytes->bytes ? bytes->bytes : "";
}

bool daw_bytes_equal(const DawBytes *a, const DawBytes *b)
{
    return a->size == b->size && memcmp(daw_bytes_text(a), daw_bytes_text(b), a->size) == 0;
}

void daw_bytes_free(DawBytes *bytes)
{
    free(bytes->bytes);
    *bytes = (DawBytes){0};
}

uint32_t daw_hash(uint32_t hash, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        hash = (hash ^ ((const uint8_t *)bytes)[i]) * UINT32_C(16777619);
    }
    return hash;
}

// Bytes that someone else owns.
#ifndef TUILE_BASE_BYTES_H
#define TUILE_BASE_BYTES_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    const uint8_t *bytes;
    size_t size;
} Bytes;

#endif

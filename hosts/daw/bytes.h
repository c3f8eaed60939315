// Bytes that grow. They always end in a NUL that is not counted, so text needs no other type.
#ifndef TUILE_HOSTS_DAW_BYTES_H
#define TUILE_HOSTS_DAW_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Zeroed, it is empty.
typedef struct {
    char *bytes;
    size_t size;
    size_t room;
    bool failed; // Memory ran out, and nothing has been added since.
} DawBytes;

bool daw_bytes_add(DawBytes *to, const void *bytes, size_t size);
bool daw_bytes_add_u32(DawBytes *to, uint32_t value); // Low byte first.

// `bytes` may be part of `to`, which is unchanged if memory runs out.
bool daw_bytes_set(DawBytes *to, const void *bytes, size_t size);
bool daw_bytes_copy(DawBytes *to, const DawBytes *from);

// Never NULL.
const char *daw_bytes_text(const DawBytes *bytes);
bool daw_bytes_equal(const DawBytes *a, const DawBytes *b);
void daw_bytes_free(DawBytes *bytes);

// FNV-1a. Begin with DAW_HASH_START.
#define DAW_HASH_START UINT32_C(2166136261)
uint32_t daw_hash(uint32_t hash, const void *bytes, size_t size);

#endif

// Large buffers that are about to be filled.
//
// In some virtual machines the first touch of a page costs more than all that we then do with it,
// and large pages save most of a render. Elsewhere they save little, and they cost where free
// memory has gone back to the host. So the price of a page is measured, and that decides.
#ifndef TUILE_BASE_SYSTEM_PAGES_H
#define TUILE_BASE_SYSTEM_PAGES_H

#include "base/bytes.h"

// The largest buffer that takes no more room than one of `size` bytes.
size_t pages_fitting(size_t size);

// How much to allocate for a buffer of `size` bytes.
size_t pages_room(size_t size);

// Where that buffer should begin, in a block of that room. It may write zeros.
uint8_t *pages_prepare(void *block, size_t size);

#endif

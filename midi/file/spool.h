// The memory that all tracks of a writer draw on. It is handed out in order and freed at once, so
// nothing is copied as a track grows, and few pages are touched but those that are filled.
#ifndef TUILE_MIDI_FILE_SPOOL_H
#define TUILE_MIDI_FILE_SPOOL_H

#include "base/bytes.h"

typedef struct SpoolBlock SpoolBlock;

// Ready for use when zeroed.
typedef struct {
    SpoolBlock *blocks;
    uint8_t *next;
    size_t room;
    size_t size; // Of all its blocks.
} Spool;

// Room that is not zeroed, and is aligned for pointers. NULL when memory runs out.
void *spool_take(Spool *spool, size_t size);
void spool_free(Spool *spool);

#endif

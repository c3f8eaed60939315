// Why a message of no note is on its way. It stays with the message through a chain.
#ifndef TUILE_CORE_TRANSFORM_CAUSE_H
#define TUILE_CORE_TRANSFORM_CAUSE_H

#include <stdint.h>

// Flags. They lie where a note has its family, clear of FAMILY_DRUM.
typedef uint32_t Cause;
enum {
    CAUSE_NONE = 0,     // A source has it there.
    CAUSE_RESTORED = 2, // A window sends it as it opens, and it may be in force already.
    CAUSE_PAST = 4,     // A pedal past the end of a window: it matters only to the last notes.
    CAUSE_OWN = 8,      // The program itself has made it.
    CAUSE_LOOPED = 16,  // A loop's controller, which the player has not moved since recording it.
};

#endif

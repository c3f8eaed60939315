// What the player has set, as bytes. Both calls are for the main thread, also while the engine
// plays.
//
//     "TUST", the version in 4 bytes, sections, and the CRC-32 of all that
//     section = a tag of 4 letters, the size of the rest in 4 bytes, the rest
//
// Numbers have their least byte first. A section that is not known is passed over. See
// saved_section.h for how to add one.
#ifndef TUILE_CORE_ENGINE_SAVED_STATE_H
#define TUILE_CORE_ENGINE_SAVED_STATE_H

#include "base/bytes.h"
#include "core/engine/engine.h"

// The bytes live in `arena`.
bool saved_state_write(const Engine *engine, Arena *arena, Bytes *state, const Report *report);

// It takes effect at the start of the engine's next call with a time. If it fails, nothing changes.
bool saved_state_read(Engine *engine, Bytes state, const Report *report);

uint32_t saved_state_checksum(Bytes bytes);

#endif

// One section of a saved state. To add one, fill in a SavedSection and list it in saved_state.c.
// All of this is for the main thread, also while the engine plays.
#ifndef TUILE_CORE_ENGINE_SAVED_SECTION_H
#define TUILE_CORE_ENGINE_SAVED_SECTION_H

#include "base/bytes.h"
#include "core/engine/engine.h"

// It grows in its arena, whose `failures` tell whether memory has run out.
typedef struct {
    Arena *arena;
    uint8_t *bytes;
    size_t size;
    size_t room;
} SavedWriter;

// A number has up to 8 bytes, the least first.
void saved_put(SavedWriter *writer, uint64_t number, size_t size);
void saved_put_bytes(SavedWriter *writer, const void *bytes, size_t size);

typedef struct {
    Bytes rest;
    bool overrun; // More was asked for than there is. Such a number is 0, and such bytes are NULL.
} SavedReader;

uint64_t saved_take(SavedReader *reader, size_t size);
const uint8_t *saved_take_bytes(SavedReader *reader, size_t size);

// A section that a state lacks is read as one of no bytes.
typedef struct {
    const char *tag; // Four letters.
    void (*write)(const Engine *engine, SavedWriter *writer);
    bool (*is_valid)(Bytes section);
    // Once all are valid: does what can fail, and changes nothing that is heard. May be NULL.
    bool (*prepare)(Engine *engine, Bytes section, const Report *report);
    void (*restore)(Engine *engine, Bytes section);
} SavedSection;

extern const SavedSection saved_scenes, saved_controllers, saved_loops, saved_knobs;

#endif

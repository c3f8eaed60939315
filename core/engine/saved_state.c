#include "core/engine/saved_state.h"

#include "core/engine/saved_section.h"
#include "core/engine/state.h"

#include <string.h>

// Version 1 had only the first two sections.
enum { VERSION = 2, WORD_SIZE = 4, HEAD_SIZE = 2 * WORD_SIZE, LEAST_ROOM = 1024 };

static const char signature[] = "TUST";
static const SavedSection *const sections[] = {&saved_scenes, &saved_controllers, &saved_loops,
                                               &saved_knobs};

enum { SECTION_COUNT = sizeof sections / sizeof(const SavedSection *) };

uint32_t saved_state_checksum(Bytes bytes)
{
    uint32_t table[UINT8_MAX + 1];
    for (uint32_t byte = 0; byte <= UINT8_MAX; byte++) {
        table[byte] = byte;
        for (int bit = 0; bit < 8; bit++) {
            table[byte] = table[byte] >> 1 ^ (table[byte] & 1 ? 0xEDB88320U : 0);
        }
    }
    uint32_t sum = UINT32_MAX;
    for (size_t i = 0; i < bytes.size; i++) {
        sum = sum >> 8 ^ table[(sum ^ bytes.bytes[i]) & UINT8_MAX];
    }
    return ~sum;
}

void saved_put_bytes(SavedWriter *writer, const void *bytes, size_t size)
{
    if (size > writer->room - writer->size) {
        const size_t room = 2 * (writer->size + size) + LEAST_ROOM;
        uint8_t *larger = writer->arena->failures ? NULL : arena_array(writer->arena, room, 1);
        if (!larger) {
            return;
        }
        writer->bytes = writer->size ? memcpy(larger, writer->bytes, writer->size) : larger;
        writer->room = room;
    }
    if (size > 0) {
        memcpy(writer->bytes + writer->size, bytes, size);
        writer->size += size;
    }
}

static void encode(uint8_t *bytes, uint64_t number, size_t size)
{
    for (size_t i = 0; i < size && i < sizeof number; i++) {
        bytes[i] = (uint8_t)(number >> 8 * i);
    }
}

void saved_put(SavedWriter *writer, uint64_t number, size_t size)
{
    uint8_t bytes[sizeof number];
    encode(bytes, number, size);
    saved_put_bytes(writer, bytes, size);
}

const uint8_t *saved_take_bytes(SavedReader *reader, size_t size)
{
    const uint8_t *bytes = reader->rest.bytes;
    reader->overrun |= size > reader->rest.size;
    if (reader->overrun) {
        return NULL;
    }
    reader->rest = (Bytes){size ? bytes + size : bytes, reader->rest.size - size};
    return bytes;
}

uint64_t saved_take(SavedReader *reader, size_t size)
{
    const uint8_t *bytes = saved_take_bytes(reader, size);
    uint64_t number = 0;
    for (size_t i = 0; bytes && i < size; i++) {
        number |= (uint64_t)bytes[i] << 8 * i;
    }
    return number;
}

bool saved_state_write(const Engine *engine, Arena *arena, Bytes *state, const Report *report)
{
    SavedWriter writer = {.arena = arena};
    saved_put_bytes(&writer, signature, WORD_SIZE);
    saved_put(&writer, VERSION, WORD_SIZE);
    for (size_t i = 0; i < SECTION_COUNT; i++) {
        saved_put_bytes(&writer, sections[i]->tag, WORD_SIZE);
        saved_put(&writer, 0, WORD_SIZE);
        const size_t start = writer.size;
        sections[i]->write(engine, &writer);
        if (arena->failures > 0) {
            return report_no_memory(report);
        }
        encode(writer.bytes + start - WORD_SIZE, writer.size - start, WORD_SIZE);
    }
    saved_put(&writer, saved_state_checksum((Bytes){writer.bytes, writer.size}), WORD_SIZE);
    *state = (Bytes){writer.bytes, writer.size};
    return arena->failures == 0 || report_no_memory(report);
}

static bool find_sections(SavedReader *reader, Bytes found[SECTION_COUNT])
{
    while (reader->rest.size > 0 && !reader->overrun) {
        const uint8_t *tag = saved_take_bytes(reader, WORD_SIZE);
        const size_t size = (size_t)saved_take(reader, WORD_SIZE);
        const uint8_t *bytes = saved_take_bytes(reader, size);
        for (size_t i = 0; tag && bytes && i < SECTION_COUNT; i++) {
            if (memcmp(tag, sections[i]->tag, WORD_SIZE) == 0) {
                found[i] = (Bytes){bytes, size};
            }
        }
    }
    bool valid = !reader->overrun;
    for (size_t i = 0; valid && i < SECTION_COUNT; i++) {
        valid = sections[i]->is_valid(found[i]);
    }
    return valid;
}

bool saved_state_read(Engine *engine, Bytes state, const Report *report)
{
    if (state.size < HEAD_SIZE + WORD_SIZE || memcmp(state.bytes, signature, WORD_SIZE) != 0) {
        return report_error(report, NOWHERE, "this is not a saved state of Tuile");
    }
    const Bytes body = {state.bytes, state.size - WORD_SIZE};
    SavedReader end = {.rest = {body.bytes + body.size, WORD_SIZE}};
    SavedReader reader = {.rest = {body.bytes + WORD_SIZE, body.size - WORD_SIZE}};
    const bool whole = saved_take(&end, WORD_SIZE) == saved_state_checksum(body);
    const uint64_t version = saved_take(&reader, WORD_SIZE);
    if (whole && version > VERSION) {
        return report_error(report, NOWHERE,
                            "the saved state has version %lu, and this Tuile reads up to version "
                            "%d: use a newer Tuile",
                            (unsigned long)version, VERSION);
    }
    Bytes found[SECTION_COUNT] = {0};
    if (!whole || version == 0 || !find_sections(&reader, found)) {
        return report_error(report, NOWHERE, "the saved state is damaged, and was not restored");
    }
    for (size_t i = 0; i < SECTION_COUNT; i++) {
        if (sections[i]->prepare && !sections[i]->prepare(engine, found[i], report)) {
            return false;
        }
    }
    for (size_t i = 0; i < SECTION_COUNT; i++) {
        sections[i]->restore(engine, found[i]);
    }
    engine->shared.restored = true;
    engine->shared.asked = true;
    return true;
}

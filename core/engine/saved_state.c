#include "core/engine/saved_state.h"

#include "core/engine/state.h"

#include <stdlib.h>
#include <string.h>

enum {
    VERSION = 1,
    WORD_SIZE = 4,
    HEAD_SIZE = 2 * WORD_SIZE, // Of the whole, and of a chunk.
    MOVE_SIZE = 4,             // Input, channel, controller and value.
    MOVE_LIMIT = MIDI_KEYS * MIDI_CHANNELS,
    NO_SCENE = UINT8_MAX,
    ROOM = 3 * HEAD_SIZE + SCENE_GROUPS + MOVE_LIMIT * MOVE_SIZE + WORD_SIZE,
};

static const char signature[] = "TUST";
static const char scenes_tag[] = "SCEN";      // A byte for each group.
static const char controllers_tag[] = "CTRL"; // The last move of each, oldest first.

uint32_t saved_state_checksum(Bytes bytes)
{
    uint32_t sum = UINT32_MAX;
    for (size_t i = 0; i < bytes.size; i++) {
        sum ^= bytes.bytes[i];
        for (int bit = 0; bit < 8; bit++) {
            sum = sum >> 1 ^ (sum & 1 ? 0xEDB88320U : 0);
        }
    }
    return ~sum;
}

static uint8_t *put_word(uint8_t *at, uint32_t word)
{
    for (int i = 0; i < WORD_SIZE; i++) {
        *at++ = (uint8_t)(word >> 8 * i);
    }
    return at;
}

static uint32_t word_at(const uint8_t *at)
{
    return at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

static uint8_t *put_head(uint8_t *at, const char *tag, size_t number)
{
    return put_word(put_word(at, word_at((const uint8_t *)tag)), (uint32_t)number);
}

typedef struct {
    uint64_t order;
    uint8_t bytes[MOVE_SIZE];
} Move;

static int by_order(const void *left, const void *right)
{
    const Move *a = left;
    const Move *b = right;
    return (a->order > b->order) - (a->order < b->order);
}

// No foot will be on a pedal when the state comes back, and nothing would lift it.
static bool is_saved(uint8_t controller)
{
    return !midi_is_pedal(controller) && controller < CC_SOUND_OFF;
}

static size_t list_moves(const Controllers *controllers, Move *moves)
{
    size_t count = 0;
    for (int i = 0; i < MOVE_LIMIT; i++) {
        const uint8_t controller = (uint8_t)(i / MIDI_CHANNELS);
        const uint8_t channel = (uint8_t)(i % MIDI_CHANNELS);
        const ControllerMove move = controllers_last(controllers, controller, channel);
        if (move.order > 0 && is_saved(controller)) {
            moves[count++] = (Move){move.order, {move.input, channel, controller, move.value}};
        }
    }
    qsort(moves, count, sizeof *moves, by_order);
    return count;
}

bool saved_state_write(const Engine *engine, Arena *arena, Bytes *state, const Report *report)
{
    uint8_t *bytes = arena_array(arena, ROOM, 1);
    Move *moves = ARENA_NEW(arena, Move, MOVE_LIMIT);
    if (!bytes || !moves) {
        return report_no_memory(report);
    }
    uint8_t *at = put_head(put_head(bytes, signature, VERSION), scenes_tag, SCENE_GROUPS);
    for (size_t group = 0; group < SCENE_GROUPS; group++) {
        const int scene = engine_scene(engine, group);
        *at++ = scene < 0 ? NO_SCENE : (uint8_t)scene;
    }
    const size_t count = list_moves(&engine->controllers, moves);
    at = put_head(at, controllers_tag, count * MOVE_SIZE);
    for (size_t i = 0; i < count; i++, at += MOVE_SIZE) {
        memcpy(at, moves[i].bytes, MOVE_SIZE);
    }
    at = put_word(at, saved_state_checksum((Bytes){bytes, (size_t)(at - bytes)}));
    *state = (Bytes){bytes, (size_t)(at - bytes)};
    return true;
}

typedef struct {
    Bytes scenes;
    Bytes moves;
} Chunks;

static bool find_chunks(const uint8_t *at, const uint8_t *end, Chunks *chunks)
{
    while (end - at >= HEAD_SIZE && word_at(at + WORD_SIZE) <= (size_t)(end - at - HEAD_SIZE)) {
        const Bytes chunk = {at + HEAD_SIZE, word_at(at + WORD_SIZE)};
        if (memcmp(at, scenes_tag, WORD_SIZE) == 0) {
            chunks->scenes = chunk;
        } else if (memcmp(at, controllers_tag, WORD_SIZE) == 0) {
            chunks->moves = chunk;
        }
        at += HEAD_SIZE + chunk.size;
    }
    return at == end;
}

static bool are_valid(const Chunks *chunks)
{
    bool valid = chunks->moves.size % MOVE_SIZE == 0;
    for (size_t i = 0; valid && i < chunks->scenes.size; i++) {
        valid = chunks->scenes.bytes[i] < SCENE_LIMIT || chunks->scenes.bytes[i] == NO_SCENE;
    }
    for (size_t i = 0; valid && i < chunks->moves.size; i += MOVE_SIZE) {
        const uint8_t *move = chunks->moves.bytes + i;
        valid = move[0] < PORT_LIMIT && move[1] < MIDI_CHANNELS && is_saved(move[2]) &&
                move[3] < MIDI_NOTE_OFF;
    }
    return valid;
}

static void take_over(Engine *engine, const Chunks *chunks)
{
    controllers_clear(&engine->controllers);
    for (size_t i = 0; i < chunks->moves.size; i += MOVE_SIZE) {
        const uint8_t *move = chunks->moves.bytes + i;
        controllers_follow(&engine->controllers,
                           &(MidiEvent){.port = move[0] < engine->options.inputs ? move[0] : 0,
                                        .status = MIDI_CONTROL | move[1],
                                        .data1 = move[2],
                                        .data2 = move[3]});
    }
    for (size_t group = 0; group < chunks->scenes.size; group++) {
        engine_ask_scene(engine, group, chunks->scenes.bytes[group], true);
    }
    engine->shared.restored = true;
    engine->shared.asked = true;
}

bool saved_state_read(Engine *engine, Bytes state, const Report *report)
{
    if (state.size < HEAD_SIZE + WORD_SIZE || memcmp(state.bytes, signature, WORD_SIZE) != 0) {
        return report_error(report, NOWHERE, "this is not a saved state of Tuile");
    }
    const Bytes body = {state.bytes, state.size - WORD_SIZE};
    const uint8_t *end = body.bytes + body.size;
    const bool whole = word_at(end) == saved_state_checksum(body);
    const uint32_t version = word_at(state.bytes + WORD_SIZE);
    if (whole && version != VERSION) {
        return report_error(report, NOWHERE,
                            "the saved state has version %lu, and this Tuile reads version %d: "
                            "use a newer Tuile",
                            (unsigned long)version, VERSION);
    }
    Chunks chunks = {0};
    if (!whole || !find_chunks(state.bytes + HEAD_SIZE, end, &chunks) || !are_valid(&chunks)) {
        return report_error(report, NOWHERE, "the saved state is damaged, and was not restored");
    }
    take_over(engine, &chunks);
    return true;
}

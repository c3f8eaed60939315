// The sections of a saved state for the scenes, and for where the controllers stand.
#include "core/engine/saved_section.h"
#include "core/engine/state.h"

#include <stdlib.h>

enum {
    MOVE_SIZE = 4, // Input, channel, controller and value.
    MOVE_LIMIT = MIDI_KEYS * MIDI_CHANNELS,
    NO_SCENE = UINT8_MAX,
};

static void write_scenes(const Engine *engine, SavedWriter *writer)
{
    for (size_t group = 0; group < SCENE_GROUPS; group++) {
        const int scene = engine_scene(engine, group);
        saved_put(writer, scene < 0 ? NO_SCENE : (uint8_t)scene, 1);
    }
}

static bool are_scenes(Bytes section)
{
    bool valid = true;
    for (size_t i = 0; valid && i < section.size; i++) {
        valid = section.bytes[i] < SCENE_LIMIT || section.bytes[i] == NO_SCENE;
    }
    return valid;
}

static void restore_scenes(Engine *engine, Bytes section)
{
    for (size_t group = 0; group < section.size; group++) {
        engine_ask_scene(engine, group, section.bytes[group], true);
    }
}

// A byte for each group.
const SavedSection saved_scenes = {"SCEN", write_scenes, are_scenes, NULL, restore_scenes};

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

static void write_moves(const Engine *engine, SavedWriter *writer)
{
    Move *moves = ARENA_NEW(writer->arena, Move, MOVE_LIMIT);
    const size_t count = moves ? list_moves(&engine->controllers, moves) : 0;
    for (size_t i = 0; i < count; i++) {
        saved_put_bytes(writer, moves[i].bytes, MOVE_SIZE);
    }
}

static bool are_moves(Bytes section)
{
    bool valid = section.size % MOVE_SIZE == 0;
    for (size_t i = 0; valid && i < section.size; i += MOVE_SIZE) {
        const uint8_t *move = section.bytes + i;
        valid = move[0] < PORT_LIMIT && move[1] < MIDI_CHANNELS && is_saved(move[2]) &&
                move[3] < MIDI_NOTE_OFF;
    }
    return valid;
}

static void restore_moves(Engine *engine, Bytes section)
{
    controllers_clear(&engine->controllers);
    for (size_t i = 0; i < section.size; i += MOVE_SIZE) {
        const uint8_t *move = section.bytes + i;
        controllers_follow(&engine->controllers,
                           &(MidiEvent){.port = move[0] < engine->options.inputs ? move[0] : 0,
                                        .status = MIDI_CONTROL | move[1],
                                        .data1 = move[2],
                                        .data2 = move[3]});
    }
}

// The last move of each controller, oldest first.
const SavedSection saved_controllers = {"CTRL", write_moves, are_moves, NULL, restore_moves};

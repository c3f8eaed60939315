// A rule that only turns one controller's value into another's, as tables. It can then be part of a
// command, as a map is, and notes do not have to go through a stage for its sake.
#ifndef TUILE_CORE_TRANSFORM_CONTROL_MAP_H
#define TUILE_CORE_TRANSFORM_CONTROL_MAP_H

#include "core/transform/stage.h"

enum { CONTROL_DROPPED = UINT8_MAX };

typedef struct {
    uint8_t number; // Or CONTROL_DROPPED.
    uint8_t value;
} ControlMove;

typedef struct ControlMap {
    const ControlMove *of[MIDI_KEYS]; // For each value. NULL for a controller that stays as it is.
} ControlMap;

// Sets the rule's `controls`, if it is such a rule. False when memory runs out.
bool control_map_find(Arena *arena, Rule *rule, const Code *code);

// What `first` does, and then `second`, which may be NULL. NULL when memory runs out.
const ControlMap *control_map_then(Arena *arena, const ControlMap *first, const ControlMap *second);

// [real-time] `map` may be NULL.
static inline ControlMove control_map_apply(const ControlMap *map, ControlMove move)
{
    return map && move.number < MIDI_KEYS && map->of[move.number] ? map->of[move.number][move.value]
                                                                  : move;
}

#endif

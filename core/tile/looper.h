// What one call of `looper` asks for.
#ifndef TUILE_CORE_TILE_LOOPER_H
#define TUILE_CORE_TILE_LOOPER_H

#include "base/text.h"
#include "core/tile/tile.h"

enum { LOOPER_LIMIT = 16 };

typedef enum { BUTTON_RECORD, BUTTON_UNDO, BUTTON_STOP, BUTTON_CLEAR, BUTTON_COUNT } LooperButton;

struct LooperRules {
    Switch cues;                        // With the grid. The first is that of BUTTON_RECORD.
    LooperButton buttons[BUTTON_COUNT]; // For each of its cues.
    bool hold_undoes;                   // Undo is a long press of the button that records.
    Place place;
};

#endif

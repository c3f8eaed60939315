#include "core/lang/builtins/phrase.h"

#include <string.h>

bool grid_strike(const Call *call, Grid *grid, uint8_t pitch, bool is_drum)
{
    grid->notes = arena_grow(call->arena, grid->notes, grid->count, sizeof *grid->notes);
    if (!grid->notes) {
        return call_no_memory(call);
    }
    grid->notes[grid->count++] = (PhraseNote){grid->steps, grid->steps + 1, pitch, grid->velocity,
                                              is_drum ? grid->drum_channel : grid->channel};
    return call_spend(call, 0);
}

// So many copies of one run of steps.
typedef struct {
    const char *steps;
    size_t size;
    size_t copies;
} Group;

// Bjorklund's way: deal the remainder out to the ends of the leading groups, until at most one
// group remains.
static bool deal(Arena *arena, Group *lead, Group *remainder)
{
    while (lead->copies > 0 && remainder->copies > 1) {
        char *joined = arena_array(arena, lead->size + remainder->size, 1);
        if (!joined) {
            return false;
        }
        memcpy(joined, lead->steps, lead->size);
        memcpy(joined + lead->size, remainder->steps, remainder->size);
        const size_t pairs = lead->copies < remainder->copies ? lead->copies : remainder->copies;
        const Group paired = {joined, lead->size + remainder->size, pairs};
        *remainder = lead->copies > pairs ? *lead : *remainder;
        remainder->copies -= pairs;
        *lead = paired;
    }
    return true;
}

bool grid_spread(const Call *call, Grid *grid, size_t hits, size_t steps, size_t rotate)
{
    Group lead = {"x", 1, hits};
    Group remainder = {".", 1, steps - hits};
    if (!deal(call->arena, &lead, &remainder)) {
        return call_no_memory(call);
    }
    const size_t led = lead.size * lead.copies;
    for (size_t i = 0; i < steps; i++, grid->steps++) {
        const size_t at = (i + rotate) % steps;
        const int step =
            at < led ? lead.steps[at % lead.size] : remainder.steps[(at - led) % remainder.size];
        if (step == 'x' && !grid_strike(call, grid, grid->pitch, false)) {
            return false;
        }
    }
    return call_spend(call, steps / WORK_A_STEP);
}

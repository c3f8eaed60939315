#include "core/compile/slack.h"

// Whether no later pass of it reads its source sooner than the first does.
static bool keeps_pace(const Step *step)
{
    const Tile *tile = step->tile;
    if (tile->kind != TILE_REPEAT) {
        return true;
    }
    const Ratio hop = tile->repeat.portion ? tile->repeat.portion->hop : RATIO_ZERO;
    return ratio_double(hop) <=
           ratio_double(tile->repeat.step) * ratio_double(step->placement.scale);
}

int64_t slack_of(const Lister *lister, const Branch *branch)
{
    const Ratio ticks = ratio_mul(branch->placement.offset, ratio_int(FINE_TICKS));
    bool steady = ratio_double(branch->placement.scale) >= 1 && ratio_is_finite(ticks);
    for (size_t i = 0; steady && i < branch->depth; i++) {
        steady = keeps_pace(&lister->steps[i]);
    }
    return steady
               ? (int64_t)wide_max(wide_min(wide_floor(ticks.num, ticks.den), -NO_SLACK), NO_SLACK)
               : NO_SLACK;
}

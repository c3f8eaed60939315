#include "core/transform/stage.h"

#include <math.h>

TuileValue knob_value(const TuileTransform *transform, const Knob *knob, uint8_t position)
{
    const double number =
        position == 127 ? knob->high : knob->low + (knob->high - knob->low) * position / 127;
    const double whole = floor(number + 0.5);
    const bool exact = transform->params[knob->param].type == TUILE_NUMBER;
    return (TuileValue){exact ? number : whole, (int64_t)fmin(whole, 0x1p62), .present = 1};
}

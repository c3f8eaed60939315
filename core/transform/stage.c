#include "core/transform/stage.h"

#include "core/formula/arithmetic.h"

TuileValue knob_value(const TuileTransform *transform, const Knob *knob, double number)
{
    number = number < knob->range.low    ? knob->range.low
             : number > knob->range.high ? knob->range.high
                                         : number;
    const double whole = rounded(number);
    const bool exact = transform->params[knob->param].type == TUILE_NUMBER;
    return (TuileValue){exact ? number : whole, (int64_t)whole, .present = 1};
}

int64_t stage_latency(const TuileTransform *transform, const TuileValue *args)
{
    const TuileLatency *latency =
        transform->extension ? transform->extension(TUILE_EXT_LATENCY) : NULL;
    return latency && latency->ticks ? latency->ticks(args) : 0;
}

bool stage_takes_slack(const Stage *stage)
{
    const TuileTransform *transform = stage->transform;
    return stage->latency > 0 &&
           (stage->rule || (transform->extension && transform->extension(TUILE_EXT_SLACK)));
}

void stage_set_lengths(const Stage *stage, TuileValue *args, double beat, double second,
                       LengthChoice choice)
{
    for (size_t i = 0; i < stage->length_count; i++) {
        const Length *length = &stage->lengths[i];
        const bool fixed = stage->transform->params[length->param].flags & TUILE_FIXED;
        if (choice == LENGTHS_ALL ||
            (!fixed && (length->in_seconds || choice == LENGTHS_UNFIXED))) {
            const double ticks = round(length->amount * (length->in_seconds ? second : beat));
            const double held = fmax(fmin(ticks != 0 ? ticks : 1, 0x1p52), -0x1p52);
            args[length->param] = (TuileValue){held, (int64_t)held, .present = 1};
        }
    }
}

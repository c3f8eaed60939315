#include "core/render/wind_down.h"

bool wind_down_spares(const WindDown *wind_down, const Command *command)
{
    const Switch *const *each = command->captured_by ? wind_down->lingers : NULL;
    while (each && *each && *each != command->captured_by) {
        each++;
    }
    return each && *each;
}

int64_t wind_down_cut(const WindDown *wind_down, const Command *command)
{
    if (!wind_down->has_begun || (command->source->live && !command->loops)) {
        return TIME_FAR;
    }
    return wind_down_spares(wind_down, command) ? wind_down->lingers_until : wind_down->since;
}

bool wind_down_may_read(const WindDown *wind_down, const Command *command, Tape *tape, Range ticks)
{
    if (tape->known != TICK_ENDLESS) {
        return true;
    }
    if (ticks.low > tape->end || !wind_down_spares(wind_down, command)) {
        return ticks.low <= tape->end;
    }
    Head head = tape_seek(tape, (int64_t)ticks.low);
    const Record *record = head_peek(&head);
    return record && record->time <= ticks.high;
}

#include "score/import/bars.h"

#include "midi/text/position.h"
#include "midi/text/vocabulary.h"

enum { WHOLE_NOTE = 4 * DRAFT_DIVISION, QUARTERS = 2 };

uint32_t metre_of(long count, int power)
{
    return (uint32_t)count << 24 | (uint32_t)power << 16 | METRE_CLOCKS << 8 | METRE_THIRTY_SECONDS;
}

int64_t metre_ticks(uint32_t metre)
{
    return metre_bar_length(metre) * DRAFT_DIVISION / BEAT_LENGTH;
}

// In the written unit, or a finer one. What no unit measures, such as a pickup of one triplet, is
// rounded up: the next change of metre then cuts the bar short.
static uint32_t metre_to_fit(int64_t length, uint32_t written)
{
    uint32_t metre = written;
    for (int power = (int)(written >> 16 & 0xFF); power <= METRE_POWER_LIMIT; power++) {
        const int64_t unit = WHOLE_NOTE >> power;
        const int64_t count = (length + unit - 1) / unit;
        if (count > UINT8_MAX) {
            break;
        }
        metre = metre_of((long)count, power);
        if (length % unit == 0) {
            break;
        }
    }
    return metre;
}

void draft_metres(Draft *draft, const PlayedMeasure *measures, size_t count)
{
    const uint32_t usual = metre_of(4, QUARTERS);
    uint32_t in_force = count > 0 && measures[0].metre ? 0 : usual;
    for (size_t i = 0; i < count; i++) {
        const PlayedMeasure *measure = &measures[i];
        uint32_t metre = measure->metre ? measure->metre : usual;
        const int64_t missing = metre_ticks(metre) - measure->length;
        const bool last = i + 1 == count;
        if (i > 0 && !last && measure[1].length == missing && measure[1].metre == measure->metre) {
            i++;
        } else if (missing < 0 || (missing > 0 && !last)) {
            metre = metre_to_fit(measure->length, metre);
        }
        if (metre != in_force) {
            draft_conductor(draft, measure->start, TYPE_METRE, metre);
            in_force = metre;
        }
    }
}

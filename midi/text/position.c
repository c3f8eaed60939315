#include "midi/text/position.h"

#include "midi/file/tempo.h"
#include "midi/text/vocabulary.h"

#include <stdio.h>

int64_t metre_bar_length(uint32_t metre)
{
    const int64_t count = metre >> 24;
    const uint32_t power = metre >> 16 & 0xFF;
    const int64_t whole_note = 4 * (int64_t)BEAT_LENGTH;
    return count > 0 && power <= METRE_POWER_LIMIT ? count * whole_note >> power : whole_note;
}

// Lengths here are in ticks times BEAT_LENGTH, in which every bar is whole.
static void move_to(BarCounter *counter, int64_t tick)
{
    const Smf *smf = counter->smf;
    const SmfChanges *metres = &smf->changes[TYPE_METRE];
    if (tick < counter->tick) {
        *counter = (BarCounter){.smf = smf};
    }
    while (counter->passed < metres->count && metres->items[counter->passed].tick <= tick) {
        const SmfChange *change = &metres->items[counter->passed++];
        const int64_t bar = metre_bar_length(counter->metre) * smf->division;
        if (metre_bar_length(change->value) != metre_bar_length(counter->metre)) {
            counter->bars += ((change->tick - counter->tick) * BEAT_LENGTH + bar - 1) / bar;
            counter->tick = change->tick;
            counter->metre = change->value;
        }
    }
}

// At most three decimals, rounded down so that a beat is never named before it comes.
static void put_decimal(char *text, size_t size, int64_t num, int64_t den, const char *unit)
{
    long long fraction = num % den * 1000 / den;
    int decimals = 3;
    for (; decimals > 0 && fraction % 10 == 0; decimals--) {
        fraction /= 10;
    }
    snprintf(text, size, "%lld%s%.*lld%s", (long long)(num / den), decimals ? "." : "", decimals,
             fraction, unit);
}

const char *describe_position(BarCounter *counter, int64_t tick, char text[POSITION_TEXT_SIZE])
{
    const uint16_t division = counter->smf->division;
    if (smf_is_smpte(division)) {
        int64_t num = 0;
        int64_t den = 1;
        smpte_tick_seconds(division, &num, &den);
        put_decimal(text, POSITION_TEXT_SIZE, tick * num, den, "s");
        return text;
    }
    move_to(counter, tick);
    const int64_t beat = (int64_t)BEAT_LENGTH * division;
    const int64_t bar = metre_bar_length(counter->metre) * division;
    const int64_t elapsed = (tick - counter->tick) * BEAT_LENGTH;
    const long long number = counter->bars + elapsed / bar + 1;
    const size_t size = (size_t)snprintf(text, POSITION_TEXT_SIZE, "%lld:", number);
    put_decimal(text + size, POSITION_TEXT_SIZE - size, elapsed % bar + beat, beat, "");
    return text;
}

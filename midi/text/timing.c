#include "midi/text/timing.h"

#include "midi/text/position.h"

#include <ctype.h>

static bool take_unit(Token word, WrittenTime *time)
{
    char unit[8];
    if (word.size > sizeof unit) {
        return false;
    }
    for (size_t i = 0; i < word.size; i++) {
        unit[i] = (char)tolower((uint8_t)word.chars[i]);
    }
    time->in_ticks = !duration_of(time->duration.amount, unit, word.size, &time->duration);
    return !time->in_ticks;
}

bool scan_time(Scanner *scanner, const char *what, WrittenTime *time)
{
    const Scanner number = *scanner;
    const Token token = scanner->token;
    *time = (WrittenTime){.in_ticks = true, .place = scanner_place(scanner)};
    const size_t size = ratio_parse(token.chars, token.size, &time->duration.amount);
    scanner_advance(scanner);
    bool sound = size > 0;
    if (sound && size < token.size) {
        sound = take_unit((Token){token.chars + size, token.size - size}, time);
    } else if (sound && take_unit(scanner->token, time)) {
        scanner_advance(scanner);
    }
    const Ratio amount = time->duration.amount;
    if (!sound || !ratio_is_finite(amount) || (time->in_ticks && amount.den != 1)) {
        return scanner_expected(&number, "%s in whole ticks, or such as 1/2beat, 2bars or 250ms",
                                what);
    }
    return true;
}

static bool follows_tempo(const Timing *timing, const WrittenTime *time)
{
    return !time->in_ticks && time->duration.unit == UNIT_SECONDS &&
           !smf_is_smpte(timing->division);
}

// In ticks, or in the unit of a TempoMap for a time that follows the tempo.
static Ratio exact(const Timing *timing, const WrittenTime *time)
{
    const Ratio amount = time->duration.amount;
    if (time->in_ticks) {
        return amount;
    }
    if (smf_is_smpte(timing->division)) {
        int64_t num = 0;
        int64_t den = 1;
        smpte_tick_seconds(timing->division, &num, &den);
        return ratio_mul(amount, ratio(den, num));
    }
    const Ratio beats[] = {[UNIT_SECONDS] = ratio_int(1000000),
                           [UNIT_BEATS] = RATIO_ONE,
                           [UNIT_BARS] = ratio(metre_bar_length(timing->metre), BEAT_LENGTH)};
    return ratio_mul(amount, ratio_mul(beats[time->duration.unit], ratio_int(timing->division)));
}

static bool too_late(const Timing *timing, const WrittenTime *time)
{
    return report_error(timing->report, time->place,
                        "this time is past the limit of 2^36 ticks, or has too many digits");
}

// Each tempo is placed by those before it, which is why they must be written in order.
static bool place_tempos(const Timing *timing, SmfChange *changes)
{
    SmfChange last = {.value = MIDI_DEFAULT_TEMPO};
    int64_t last_time = 0;
    for (size_t i = 0; i < timing->tempo_count; i++) {
        const WrittenTime *time = &timing->tempos[i].time;
        Ratio tick = exact(timing, time);
        if (follows_tempo(timing, time)) {
            const Ratio since = ratio_sub(tick, ratio_int(last_time));
            tick = ratio_add(ratio_div(since, ratio_int(last.value)), ratio_int(last.tick));
        }
        if (!ratio_is_finite(tick) || ratio_round(tick) > SMF_TICK_LIMIT) {
            return too_late(timing, time);
        }
        if (ratio_round(tick) < last.tick) {
            return report_error(timing->report, time->place,
                                "this tempo is earlier than the one above it: where times are in "
                                "seconds, write the tempos in order");
        }
        last_time += (ratio_round(tick) - last.tick) * last.value;
        last = changes[i] = (SmfChange){ratio_round(tick), timing->tempos[i].tempo, 0};
    }
    return true;
}

static bool make_map(Timing *timing)
{
    SmfChange *changes = ARENA_NEW(timing->arena, SmfChange, timing->tempo_count + 1);
    if (!changes) {
        return report_no_memory(timing->report);
    }
    if (!place_tempos(timing, changes)) {
        return false;
    }
    timing->map = tempo_map_new(&(Smf){.changes[TYPE_TEMPO] = {changes, timing->tempo_count}});
    return timing->map || report_no_memory(timing->report);
}

// The tick that lies `time` after `origin`, which is in the same unit as exact() gives for it.
static bool reach(Timing *timing, Ratio origin, const WrittenTime *time, int64_t *tick)
{
    const Ratio sum = ratio_add(origin, exact(timing, time));
    if (!ratio_is_finite(sum)) {
        return too_late(timing, time);
    }
    *tick = follows_tempo(timing, time) ? tempo_map_tick(timing->map, ratio_floor(sum))
                                        : ratio_round(sum);
    return *tick <= SMF_TICK_LIMIT || too_late(timing, time);
}

static bool prepare(Timing *timing, const WrittenTime *time)
{
    if (smf_is_smpte(timing->division) && !time->in_ticks && time->duration.unit != UNIT_SECONDS) {
        return report_error(timing->report, time->place,
                            "an SMPTE division has no beats: write ticks, s or ms");
    }
    return timing->map || !follows_tempo(timing, time) || make_map(timing);
}

bool timing_tick(Timing *timing, const WrittenTime *start, const WrittenTime *length, int64_t *tick)
{
    if (!prepare(timing, start) || !reach(timing, RATIO_ZERO, start, tick)) {
        return false;
    }
    if (!length || !prepare(timing, length)) {
        return !length;
    }
    // A sum in one unit is rounded only once, so that triplets meet end to end.
    const bool in_seconds = follows_tempo(timing, length);
    const Ratio origin = in_seconds == follows_tempo(timing, start)
                             ? exact(timing, start)
                             : ratio_int(in_seconds ? tempo_map_time(timing->map, *tick) : *tick);
    return reach(timing, origin, length, tick);
}

void timing_free(Timing *timing)
{
    tempo_map_free(timing->map);
}

// The MIDI clock that we send. Each output has a ratio: at 2/3, its listener counts two beats while
// we count three. Pulses are counted from the song's start, so no ratio drifts.
#include "core/engine/state.h"

enum { SONG_POSITION_LIMIT = 0x3FFF };

static void announce(Engine *engine, uint64_t outputs, int64_t time, uint8_t status, int64_t value)
{
    instances_send(
        engine, outputs,
        (MidiEvent){time, .status = status, .data1 = value & 0x7F, .data2 = value >> 7 & 0x7F});
}

static Ratio ratio_of(const Engine *engine, int output)
{
    const Ratio ratio = engine->options.clock_ratios[output];
    return ratio.num > 0 ? ratio : ratio_int(1);
}

// The output whose pulse comes first, and that pulse's time. TIME_FAR if none will come.
static int64_t first_pulse(const Engine *engine, int *output)
{
    const uint64_t outputs = engine->state == TRANSPORT_ROLLING ? engine->options.clock_outputs : 0;
    int64_t first = INT64_MAX;
    for (uint64_t rest = outputs; rest; rest &= rest - 1) {
        const int each = __builtin_ctzll(rest);
        const Ratio ratio = ratio_of(engine, each);
        const int64_t tick =
            (int64_t)wide_ceil((Wide)engine->next_pulses[each] * PULSE * ratio.den, ratio.num);
        if (tick < first) {
            first = tick;
            *output = each;
        }
    }
    return outputs ? clock_time(&engine->beats.clock, engine->pulse_origin + first) : TIME_FAR;
}

int64_t clock_out_next_pulse(const Engine *engine)
{
    return first_pulse(engine, &(int){0});
}

void clock_out_send_pulses(Engine *engine)
{
    int output = 0;
    for (int64_t due = 0; (due = first_pulse(engine, &output)) <= engine->now;) {
        announce(engine, (uint64_t)1 << output, due, MIDI_CLOCK, 0);
        engine->next_pulses[output]++;
    }
}

// A listener can join only at one of its sixteenth notes, so after a seek its clock waits for the
// next.
void clock_out_start(Engine *engine, bool moved)
{
    const int64_t position =
        time_max(clock_tick(&engine->beats.clock, engine->now) - engine->beats.song, 0);
    for (uint64_t rest = engine->options.clock_outputs; rest; rest &= rest - 1) {
        const int output = __builtin_ctzll(rest);
        const uint64_t bit = (uint64_t)1 << output;
        const Ratio ratio = ratio_of(engine, output);
        const int64_t sixteenths = (int64_t)wide_ceil((Wide)position * ratio.num,
                                                      (Wide)PULSE * PULSES_A_SIXTEENTH * ratio.den);
        if (moved) {
            engine->pulse_origin = engine->beats.song;
            engine->next_pulses[output] = sixteenths * PULSES_A_SIXTEENTH;
        }
        if (moved && sixteenths > 0) {
            announce(engine, bit, engine->now, MIDI_SONG_POSITION,
                     time_min(sixteenths, SONG_POSITION_LIMIT));
        }
        announce(engine, bit, engine->now, moved && sixteenths == 0 ? MIDI_START : MIDI_CONTINUE,
                 0);
    }
}

void clock_out_stop(Engine *engine)
{
    announce(engine, engine->options.clock_outputs, engine->now, MIDI_STOP, 0);
}

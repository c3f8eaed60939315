// While the song stands still, so does its instance, which must go on later with its loops in
// phase. But an arpeggio or an echo needs time to pass. So the first message of a pause starts the
// spare as a stand-in, on a timeline that never stops. That leaves out each command `of_song`.
#include "core/engine/state.h"

#include <string.h>

// What a program sends as it opens, such as a reset, the song has sent already. So the stand-in
// runs unheard for so long first, and then meets the player on a bar line if the section has room.
static int64_t run_up(const Program *program, Range section)
{
    enum { BAR_LIMIT = 16 };
    const Ratio period = program->phase.period;
    const bool fits = period.num > 0 && ratio_is_finite(period) &&
                      ratio_compare(period, ratio_mul(program->bar, ratio_int(BAR_LIMIT))) <= 0;
    const Ratio length = fits ? period : program->bar;
    const Wide ticks = wide_ceil((Wide)length.num * FINE_TICKS, length.den);
    return 2 * ticks <= section.high - section.low ? (int64_t)ticks : 1;
}

static void begin(Engine *engine)
{
    ProgramInstance *song = engine->current;
    ProgramInstance *stand_in = engine->spare;
    if (stand_in->playing) {
        swap_drop(engine, stand_in);
    }
    const Range section = phase_section(&song->program->compiled, instances_stamp(engine, song));
    const int64_t unheard = run_up(song->program, section);
    const int64_t stamp = (int64_t)section.low + unheard;
    instances_play(engine, engine->now);
    swap_hand_over(engine, song, stand_in, HANDOVER_PAUSE, stamp);
    instances_set_aside(engine, song);
    instrument_clear(&engine->pause.moved);
    engine->pause.song = song;
    engine->pause.section_end = (int64_t)section.high;
    engine->current = stand_in;
    engine->spare = NULL;

    renderer_mute_song(stand_in->renderer);
    stand_in->stands_in = true;
    const Timeline *line = instances_timeline(engine, stand_in);
    const int64_t origin = timeline_tick(line, engine->now) - stamp;
    loops_hand_over(engine, stand_in, line, origin);
    knobs_apply(engine, stand_in, 0, false);
    instances_add(engine, stand_in, origin, unheard);
    input_restate_held(engine, stand_in);
    instances_end_inputs(engine, stand_in);
}

void pause_end(Engine *engine)
{
    ProgramInstance *song = engine->pause.song;
    ProgramInstance *stand_in = engine->current;
    if (!song) {
        return;
    }
    loops_settle(engine);
    instances_rejoin(engine, song);
    const int64_t stamp = instances_stamp(engine, song);
    swap_hand_over(engine, stand_in, song, HANDOVER_RESUME, stamp);
    renderer_wind_down(stand_in->renderer, instances_stamp(engine, stand_in));
    loops_hand_over(engine, song, song->timeline, song->origin);
    engine->pause.song = NULL;
    engine->current = song;
    engine->spare = stand_in;
    song->output.opens_quietly = true;
    song->output.opens_at = stamp;
    input_restate_sounds(engine, song, &engine->pause.moved);
    instances_end_inputs(engine, song);
}

void pause_forget_song(Engine *engine)
{
    if (engine->pause.song) {
        engine->spare = engine->pause.song;
        engine->pause.song = NULL;
        renderer_reset(engine->spare->renderer);
    }
}

static bool holds_keys(const Engine *engine)
{
    static const KeyCounts none;
    bool holds = false;
    for (size_t input = 0; input < engine->options.inputs; input++) {
        holds |= memcmp(&engine->held[input].down, &none, sizeof none) != 0;
    }
    return holds;
}

void pause_keep_loops(Engine *engine)
{
    if (engine->state == TRANSPORT_STOPPED && !engine->pause.song && engine->spare &&
        !engine->must_restart && loops_are_running(engine)) {
        begin(engine);
    }
}

void pause_hear(Engine *engine, const MidiEvent *event)
{
    // The song is still in its section, so a stand-in that has come to the end of that starts anew.
    if (engine->pause.song && midi_is_note_on(event) &&
        instances_stamp(engine, engine->current) > engine->pause.section_end &&
        !holds_keys(engine)) {
        pause_end(engine);
    }
    if (!engine->pause.song && engine->spare) {
        begin(engine);
    }
    instrument_receive(&engine->pause.moved, event);
}

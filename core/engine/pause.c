// While the song stands still, so does its instance, which must go on later with its loops in
// phase. But an arpeggio or an echo needs time to pass. So the first message of a pause starts the
// spare as a stand-in, on a timeline that never stops. It plays no part of the song: see
// Command.of_song.
#include "core/engine/state.h"

#include <string.h>

static void begin(Engine *engine)
{
    ProgramInstance *song = engine->current;
    ProgramInstance *stand_in = engine->spare;
    if (stand_in->playing) {
        swap_drop(engine, stand_in);
    }
    const Range section = phase_section(&song->program->compiled, instances_stamp(engine, song));
    instances_play(engine, engine->now);
    swap_hand_over(engine, song, stand_in, HANDOVER_PAUSE, (int64_t)section.low);
    instances_set_aside(engine, song);
    instrument_clear(&engine->pause.moved);
    engine->pause.song = song;
    engine->pause.section_end = (int64_t)section.high;
    engine->current = stand_in;
    engine->spare = NULL;

    renderer_mute_song(stand_in->renderer);
    stand_in->stands_in = true;
    const Timeline *line = instances_timeline(engine, stand_in);
    const int64_t origin = timeline_tick(line, engine->now) - (int64_t)section.low;
    loops_hand_over(engine, stand_in, line, origin);
    knobs_apply(engine, stand_in, 0, false);
    instances_add(engine, stand_in, origin);
    stand_in->output.opens_quietly = true;
    stand_in->output.opens_at = (int64_t)section.low;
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

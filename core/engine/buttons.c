// The cues that the engine itself answers. Like any cue, they are not played.
#include "core/engine/state.h"

#include <math.h>

// Echoes and free loops do not care where the beats are, and are better left at an even tempo.
static bool are_beats_heard(const Engine *engine)
{
    const Program *program = engine->current ? engine->current->program : NULL;
    bool heard = program && program->phase.period.num != 0;
    for (size_t i = 0; program && i < program->compiled.catalogue.switch_count; i++) {
        heard |= program->compiled.catalogue.switches[i]->grid.num != 0;
    }
    return heard || engine->options.clock_outputs;
}

// Time cannot jump. So the nearest beat is taken to be this tap's, and the next is hurried or held
// back until it falls where the next tap will.
static void steer(Engine *engine, double bpm)
{
    const int64_t tick = clock_tick(&engine->beats.clock, engine->now) - engine->beats.song;
    const int64_t ahead = (tick + FINE_TICKS / 2) % FINE_TICKS - FINE_TICKS / 2;
    const bool steers = ahead != 0 && are_beats_heard(engine);
    engine->steers_until = steers ? engine->now + llround(60.0 * NANOSECONDS / bpm) : TIME_FAR;
    transport_set_rate(engine, steers ? rate_near_bpm(bpm * (1 - (double)ahead / FINE_TICKS))
                                      : rate_at_bpm(engine->options.bpm));
}

static void tap(Engine *engine)
{
    enum { PARTS = 1000 };
    const double bpm = taps_hear(&engine->taps, engine->now);
    if (bpm > 0) {
        engine->options.bpm = ratio(llround(bpm * PARTS), PARTS);
        instances_tell_tempo(engine, ratio_double(engine->options.bpm));
    }
    if (bpm > 0 && engine->state == TRANSPORT_ROLLING) {
        steer(engine, bpm);
    }
}

static void press(Engine *engine, size_t button)
{
    (button == BUTTON_PANIC ? input_panic : tap)(engine);
}

bool buttons_hear(Engine *engine, const MidiEvent *event)
{
    bool claimed = false;
    for (size_t i = 0; i < ENGINE_BUTTONS; i++) {
        const EngineButton *button = &engine->options.buttons[i];
        if (!(button->inputs >> event->port & 1)) {
            continue;
        }
        const CueTempo tempo = {(int64_t)(60.0 * NANOSECONDS / engine->bpm), NANOSECONDS};
        claimed |= cue_concerns(&button->cue, event);
        engine->button_inputs[i] =
            cue_concerns(&button->cue, event) ? event->port : engine->button_inputs[i];
        if (cue_hear(&button->cue, &engine->buttons[i], event, engine->now, tempo)) {
            press(engine, i);
        }
    }
    return claimed;
}

int64_t buttons_due(const Engine *engine)
{
    int64_t due = engine->steers_until;
    for (size_t i = 0; i < ENGINE_BUTTONS; i++) {
        if (engine->buttons[i].down) {
            due = time_min(due, cue_due(&engine->options.buttons[i].cue, &engine->buttons[i]));
        }
    }
    return due;
}

void buttons_reach(Engine *engine)
{
    if (engine->steers_until <= engine->now) {
        engine->steers_until = TIME_FAR;
        transport_set_rate(engine, rate_at_bpm(engine->options.bpm));
    }
    for (size_t i = 0; i < ENGINE_BUTTONS; i++) {
        if (cue_reach(&engine->options.buttons[i].cue, &engine->buttons[i], engine->now)) {
            press(engine, i);
        }
    }
}

void buttons_lose_input(Engine *engine, size_t input)
{
    for (size_t i = 0; i < ENGINE_BUTTONS; i++) {
        if (engine->button_inputs[i] == input) {
            engine->buttons[i] = (CueState){0};
        }
    }
}

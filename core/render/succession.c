// One renderer takes over from another, which winds down beside it.
#include "core/render/state.h"

bool renderer_passes_on_cues(const Renderer *renderer, const Renderer *successor, int64_t now)
{
    return renderer->cues && successor->cues &&
           cues_need_past(successor->cues, renderer->cues, now);
}

bool renderer_keeps_phase(const Renderer *renderer, const Handover *handover)
{
    return !renderer->cues || cues_keep_phase(renderer->cues, handover);
}

void renderer_hand_over(Renderer *renderer, Renderer *successor, const Handover *handover)
{
    renderer_move_to(renderer, handover->from);
    // The song may go on a little later than it stopped, and nothing of theirs may fall between.
    if (handover->kind == HANDOVER_RESUME && successor->cues) {
        cues_adopt_stops(successor->cues, renderer->cues, renderer_fine_now(successor));
    }
    if (successor->started) {
        renderer_move_to(successor, handover->to);
    }
    if (renderer->cues && successor->cues) {
        cues_adopt(successor->cues, renderer->cues, handover);
    }
    if (renderer->cues && successor->cues && handover->kind == HANDOVER_RELOAD &&
        handover->same_base) {
        renderer->pools.wind_down.lingers =
            cues_linger(renderer->cues, successor->cues, handover->from);
    }
    if (renderer->pools.knobs && successor->pools.knobs) {
        knob_values_adopt(successor->pools.knobs, renderer->pools.knobs, knobs_now(successor),
                          handover->to - handover->from);
    }
}

static void cut_short(Renderer *renderer)
{
    if (renderer->cues && !renderer_lingers(renderer)) {
        cues_end(renderer->cues, false);
    }
    FOR_EACH_STAGE (renderer) {
        stage_pool_wind_down(feed->stages);
    }
    scheduler_wind_down(&renderer->scheduler);
}

void renderer_wind_down(Renderer *renderer, int64_t now)
{
    WindDown *wind_down = &renderer->pools.wind_down;
    renderer_move_to(renderer, now);
    *wind_down = (WindDown){true, renderer_fine_now(renderer), wind_down->lingers, TIME_FAR};
    for (size_t i = 0; i < renderer->compiled->catalogue.input_count; i++) {
        renderer->inputs[i].open_tick = NO_TICK;
        renderer_end_if_idle(renderer, &renderer->inputs[i], renderer_input_tick(renderer, i));
    }
    cut_short(renderer);
}

bool renderer_lingers(const Renderer *renderer)
{
    return renderer->pools.wind_down.lingers && renderer->pools.wind_down.lingers_until == TIME_FAR;
}

static bool has_captures(const Renderer *renderer)
{
    bool has = scheduler_lingers(&renderer->scheduler);
    FOR_EACH_STAGE (renderer) {
        has = has || stage_pool_lingers(feed->stages);
    }
    return has;
}

bool renderer_is_behind(const Renderer *renderer, const Renderer *leader)
{
    return renderer_lingers(renderer) &&
           (!leader || cues_are_behind(renderer->cues, leader->cues) || !has_captures(renderer));
}

void renderer_follow(Renderer *renderer, const Renderer *leader, const Handover *handover)
{
    WindDown *wind_down = &renderer->pools.wind_down;
    renderer_move_to(renderer, handover->to);
    const bool goes_on = leader && has_captures(renderer);
    if (goes_on) {
        cues_follow(renderer->cues, leader->cues, handover);
    }
    wind_down->lingers_until = goes_on ? cues_linger_until(renderer->cues) : handover->to;
    if (!renderer_lingers(renderer)) {
        cut_short(renderer);
    }
}

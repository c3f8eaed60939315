#include "core/compile/slack.h"

#include "core/transform/stage.h"

// Whether no later pass of it reads its source sooner than the first does.
static bool keeps_pace(const Step *step)
{
    const Tile *tile = step->tile;
    if (tile->kind != TILE_REPEAT) {
        return true;
    }
    const Ratio hop = tile->repeat.portion ? tile->repeat.portion->hop : RATIO_ZERO;
    return ratio_double(hop) <=
           ratio_double(tile->repeat.step) * ratio_double(step->placement.scale);
}

int64_t slack_of(const Lister *lister, const Branch *branch)
{
    const Ratio ticks = ratio_mul(branch->placement.offset, ratio_int(FINE_TICKS));
    bool steady = ratio_double(branch->placement.scale) >= 1 && ratio_is_finite(ticks);
    for (size_t i = 0; steady && i < branch->depth; i++) {
        steady = keeps_pace(&lister->steps[i]);
    }
    return steady
               ? (int64_t)wide_max(wide_min(wide_floor(ticks.num, ticks.den), -NO_SLACK), NO_SLACK)
               : NO_SLACK;
}

// Plans are only constant once the compiler has done with them.
static StagePlan *plan_of(const Source *source)
{
    return (StagePlan *)source->plan;
}

// `outer` is the stage that the list feeds, or NULL.
static void share_among(const CommandList *list, const StagePlan *outer)
{
    const int64_t inherited = outer && outer->slack > 0 ? outer->slack : 0;
    for (size_t i = 0; i < list->count; i++) {
        const Command *each = &list->commands[i];
        StagePlan *plan = plan_of(each->source);
        if (plan) {
            plan->slack = (int64_t)wide_min(plan->slack, each->slack + inherited);
        }
    }
}

static void find_takers(StagePlan *plan)
{
    for (size_t i = 0; i < plan->stage_count; i++) {
        plan->takes_slack |= stage_takes_slack(plan->stages[i]);
    }
    for (size_t i = 0; i < plan->list.count; i++) {
        const StagePlan *inner = plan->list.commands[i].source->plan;
        plan->takes_slack |= inner && inner->takes_slack;
        plan->lends_slack |= inner && inner->takes_slack && inner->follows;
    }
}

static int64_t head_start(const StagePlan *plan)
{
    int64_t wanted = 0;
    for (size_t i = 0; i < plan->stage_count; i++) {
        wanted += stage_takes_slack(plan->stages[i]) ? plan->stages[i]->latency : 0;
    }
    const int64_t slack = plan->slack - plan->knob_start;
    const int64_t lacking = wanted - (slack > 0 ? slack : 0);
    return plan->listens && lacking > 0 && lacking <= FINE_TICKS ? lacking : 0;
}

void slack_share(const CommandList *list, const Catalogue *catalogue)
{
    for (size_t i = 0; i < catalogue->source_count; i++) {
        StagePlan *plan = plan_of(catalogue->sources[i]);
        if (plan) {
            plan->slack = -NO_SLACK;
            find_takers(plan);
        }
    }
    share_among(list, NULL);
    for (size_t i = catalogue->source_count; i-- > 0;) {
        StagePlan *plan = plan_of(catalogue->sources[i]);
        if (plan) {
            plan->head_start = head_start(plan);
            share_among(&plan->list, plan);
        }
    }
}

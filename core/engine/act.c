#include "core/engine/act.h"

#include "core/program/render.h"

#include <stdlib.h>
#include <string.h>

static bool hand_on(void *context, const MidiEvent *events, size_t count)
{
    Act *act = context;
    const Sink merger = merger_input_sink(&act->member);
    for (size_t i = 0; i < count; i++) {
        MidiEvent event = events[i];
        event.time = time_min(pace_time(&act->timeline->pace, act->origin + event.time), *act->now);
        merger.take(merger.context, &event, 1);
    }
    return true;
}

Act *act_new(const Program *program, const uint8_t *outputs, const RenderLimits *wanted,
             const Report *report)
{
    Act *act = calloc(1, sizeof *act);
    if (!act) {
        report_no_memory(report);
        return NULL;
    }
    RenderOptions options = program_render_options(program);
    render_limits_adjust(&options.limits, wanted);
    options.one_bus = true;
    options.merge_window = options.tempo.second / (NANOSECONDS / BLUR);
    options.sink = (Sink){hand_on, act};
    *act = (Act){program, .limits = options.limits, .tempo = options.tempo};
    memcpy(act->member.ports, outputs, program->compiled.list.output_count);
    act->member.renderer = renderer_new(&program->compiled, &options, report);
    if (!act->member.renderer) {
        free(act);
        return NULL;
    }
    return act;
}

void act_free(Act *act)
{
    if (act) {
        renderer_free(act->member.renderer);
        free(act);
    }
}

int64_t act_deadline(const Act *act)
{
    const int64_t due = renderer_deadline(act->member.renderer);
    return due < TIME_FAR ? pace_time(&act->timeline->pace, act->origin + due) : TIME_FAR;
}

uint64_t act_count_losses(const Act *act, Losses *losses)
{
    const Catalogue *catalogue = &act->program->compiled.catalogue;
    for (LossKind kind = 0; kind < LOSS_KINDS; kind++) {
        losses->counts[kind] += renderer_losses(act->member.renderer)->counts[kind];
    }
    uint64_t dropped = 0;
    for (size_t i = 0; catalogue->stage_count > 0 && i < catalogue->source_count; i++) {
        const StagePlan *plan = catalogue->sources[i]->plan;
        for (size_t k = 0; plan && k < plan->stage_count; k++) {
            const PluginCounts counts = renderer_stage_counts(act->member.renderer, i)[k];
            dropped += counts.invalid + counts.out_of_range + counts.flooded;
        }
    }
    return dropped;
}

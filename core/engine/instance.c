#include "core/engine/instance.h"

#include "base/memory.h"
#include "core/program/render.h"

// Input is stamped with the next tick, which may lie a nanosecond after it came.
static bool send_to_merger(void *context, const MidiEvent *events, size_t count)
{
    ProgramInstance *instance = context;
    bool taken = true;
    count = instance->is_muted ? 0 : count;
    for (const MidiEvent *event = events; taken && event < events + count; event++) {
        const int64_t due = clock_time(&instance->timeline->clock, instance->origin + event->time);
        taken = merger_take(&instance->output, event, time_min(due, *instance->now));
    }
    return taken;
}

RenderOptions program_instance_options(const Program *program, const RenderLimits *wanted)
{
    RenderOptions options = program_render_options(program);
    render_limits_adjust(&options.limits, wanted);
    options.one_bus = true;
    options.merge_window = options.tempo.second / (NANOSECONDS / MERGE_WINDOW);
    return options;
}

ProgramInstance *program_instance_new(const Program *program, const RenderOptions *options,
                                      const Report *report)
{
    ProgramInstance *instance =
        memory_new(sizeof *instance + program->input_count * sizeof(KeyCounts));
    if (!instance) {
        report_no_memory(report);
        return NULL;
    }
    *instance = (ProgramInstance){program, .tempo = options->tempo,
                                  .older_keys = (KeyCounts *)(instance + 1)};
    for (size_t port = 0; port < PORT_LIMIT; port++) {
        instance->inputs[port] = port < program->input_count ? (uint8_t)port : NO_INPUT;
        instance->output.ports[port] = (uint8_t)port;
    }
    RenderOptions own = *options;
    own.sink = own.sink.take ? own.sink : (Sink){send_to_merger, instance};
    instance->renderer = renderer_new(&program->compiled, &own, report);
    if (!instance->renderer) {
        memory_free(instance);
        return NULL;
    }
    return instance;
}

void program_instance_free(ProgramInstance *instance)
{
    if (instance) {
        renderer_free(instance->renderer);
        memory_free(instance);
    }
}

int64_t program_instance_deadline(const ProgramInstance *instance)
{
    const int64_t due = renderer_deadline(instance->renderer);
    return due < TIME_FAR ? clock_time(&instance->timeline->clock, instance->origin + due)
                          : TIME_FAR;
}

uint64_t program_instance_count_losses(const ProgramInstance *instance, Losses *losses)
{
    const Catalogue *catalogue = &instance->program->compiled.catalogue;
    const Losses *own = renderer_losses(instance->renderer);
    for (LossKind kind = 0; kind < LOSS_KINDS; kind++) {
        losses->counts[kind] += own->counts[kind];
    }
    uint64_t dropped = 0;
    for (size_t i = 0; catalogue->stage_count > 0 && i < catalogue->source_count; i++) {
        const StagePlan *plan = catalogue->sources[i]->plan;
        for (size_t k = 0; plan && k < plan->stage_count; k++) {
            const PluginCounts counts = renderer_stage_counts(instance->renderer, i)[k];
            dropped += counts.invalid + counts.out_of_range + counts.flooded + counts.unknown;
        }
    }
    return dropped;
}

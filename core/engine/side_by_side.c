// Instances that come and go on their own, as the boxes of a score do.
#include "core/engine/state.h"

static void push_setting(void *context, const MidiEvent *message)
{
    renderer_push(((const ProgramInstance *)context)->renderer, message);
}

void engine_join(Engine *engine, ProgramInstance *instance, int64_t now)
{
    if (!engine_reach(engine, now)) {
        return;
    }
    instance->output.opens_quietly = true;
    instances_add(engine, instance,
                  timeline_tick(instances_timeline(engine, instance), engine->now), 0);
    for (size_t input = 0; input < engine->options.inputs; input++) {
        instrument_send_all(&engine->inputs, (uint8_t)input, (Sender){push_setting, instance});
    }
}

void engine_leave(Engine *engine, ProgramInstance *instance, int64_t now)
{
    if (engine_reach(engine, now) && instance->playing) {
        instances_remove(engine, instance);
    }
}

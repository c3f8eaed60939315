// The public API: an engine's loopers.
#include "api/engine.h"
#include "api/output.h"
#include "core/engine/loops.h"

#define ALIKE(state) ((int)TUILE_LOOPER_##state == (int)LOOP_##state)
_Static_assert(ALIKE(EMPTY) && ALIKE(RECORDING) && ALIKE(PLAYING) && ALIKE(ADDING) &&
                   ALIKE(STOPPED),
               "a loop's state is cast to the public one");

size_t tuile_program_loopers(const TuileProgram *program)
{
    return tuile_of(program)->program->compiled.catalogue.looper_count;
}

bool tuile_engine_looper(const TuileEngine *engine, size_t index, TuileLooper *looper)
{
    LoopStatus status;
    if (!engine_loop_status(engine->engine, index, &status)) {
        return false;
    }
    const TuileLooper own = {.size = sizeof own,
                             .state = (TuileLooperState)status.state,
                             .waits = status.waits,
                             .settles = status.settles,
                             .layers = status.layers,
                             .take = status.take,
                             .length = status.length,
                             .place = status.place};
    api_write_sized(looper, &own, sizeof own);
    return true;
}

bool tuile_engine_write_loop(TuileEngine *engine, size_t index, const TuileOutput *output)
{
    USE_MEMORY(&engine->allocator);
    Output out;
    Arena arena = {0};
    Bytes file;
    const bool written =
        engine_write_loop(engine->engine, index, &arena, &file, output_open(&out, output)) &&
        output_write(&out, &file, 1);
    arena_free(&arena);
    return written;
}

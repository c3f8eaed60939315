// The public API: the engine inside a Tuile, which plays its program at a steady tempo.
#include "api/engine.h"

const char *tuile_input_name(const Tuile *tuile, size_t port)
{
    return tuile->program ? tuile_program_input(&tuile->shared, port) : NULL;
}

const char *tuile_output_name(const Tuile *tuile, size_t port)
{
    return tuile->program ? tuile_program_output(&tuile->shared, port) : NULL;
}

bool tuile_start(Tuile *tuile, TuileTaker taker, void *context)
{
    if (!tuile->program || !tuile->options.makes_ports || !taker) {
        return report_error(
            &tuile->report, NOWHERE,
            "playing live needs a taker, and a program compiled with the option live and no file");
    }
    tuile_engine_free(tuile->engine);
    tuile->engine = tuile_engine_new(
        &tuile->shared, &(TuileEngineOptions){sizeof(TuileEngineOptions), tuile->notifier.context,
                                              .listener = tuile->notifier.listener});
    if (tuile->engine) {
        // The listener keeps the context that it was given.
        tuile->engine->options.send = taker;
        tuile->engine->options.context = context;
        tuile_engine_follow(tuile->engine, 0, NULL);
    }
    return tuile->engine != NULL;
}

bool tuile_feed(Tuile *tuile, const TuileMidi *midi)
{
    return tuile->engine && tuile_engine_feed(tuile->engine, midi);
}

int64_t tuile_advance(Tuile *tuile, int64_t time)
{
    return tuile->engine ? tuile_engine_advance(tuile->engine, time) : TUILE_NO_DEADLINE;
}

void tuile_stop(Tuile *tuile, int64_t time)
{
    if (tuile->engine) {
        tuile_engine_stop(tuile->engine, time);
        tuile_engine_tell_losses(tuile->engine, TUILE_LOSSES_AND_MENDS);
        tuile_engine_free(tuile->engine);
        tuile->engine = NULL;
    }
}

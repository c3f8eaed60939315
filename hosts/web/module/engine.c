// The calls of tuile.h on engines that take a struct or a callback.
#include "hosts/web/module/host.h"

EXPORTED(web_engine_new)
TuileEngine *web_engine_new(TuileProgram *program, TuileStart start, TuileSync sync, size_t outputs,
                            uint64_t clock_outputs, bool tells_heard);
EXPORTED(web_feed)
bool web_feed(TuileEngine *engine, int64_t time, size_t input, const uint8_t *bytes, size_t size);
EXPORTED(web_follow) void web_follow(TuileEngine *engine, int64_t time, bool rolling, double bpm);
EXPORTED(web_status) void web_status(const TuileEngine *engine);
EXPORTED(web_looper) bool web_looper(const TuileEngine *engine, size_t index);
EXPORTED(web_write_loop) bool web_write_loop(TuileEngine *engine, size_t index);
EXPORTED(web_save) bool web_save(TuileEngine *engine);

static void tell_sent(void *context, const TuileMidi *midi)
{
    (void)context;
    host_midi(false, midi->time, midi->port, midi->bytes, midi->size);
}

static void tell_heard(void *context, const TuileMidi *midi)
{
    (void)context;
    host_midi(true, midi->time, midi->port, midi->bytes, midi->size);
}

TuileEngine *web_engine_new(TuileProgram *program, TuileStart start, TuileSync sync, size_t outputs,
                            uint64_t clock_outputs, bool tells_heard)
{
    const TuileEngineOptions options = {.size = sizeof options,
                                        .listener = listen_for_host,
                                        .send = tell_sent,
                                        .heard = tells_heard ? tell_heard : NULL,
                                        .start = start,
                                        .sync = sync,
                                        .outputs = outputs,
                                        .clock_outputs = clock_outputs};
    return tuile_engine_new(program, &options);
}

bool web_feed(TuileEngine *engine, int64_t time, size_t input, const uint8_t *bytes, size_t size)
{
    return tuile_engine_feed(engine, &(TuileMidi){time, input, bytes, size});
}

void web_follow(TuileEngine *engine, int64_t time, bool rolling, double bpm)
{
    const TuileTransport transport = {.size = sizeof transport, .rolling = rolling, .bpm = bpm};
    tuile_engine_follow(engine, time, &transport);
}

void web_status(const TuileEngine *engine)
{
    TuileStatus status = {.size = sizeof status};
    tuile_engine_status(engine, &status);
    host_number("motion", status.motion);
    host_number("bpm", status.bpm);
    host_number("beat", status.beat);
    host_number("barLine", status.bar_line);
    host_number("bar", status.bar);
    host_number("barNumber", (double)status.bar_number);
    host_number("programTime", status.program_time);
    host_number("held", (double)status.held);
    host_number("lost", (double)status.lost);
}

bool web_looper(const TuileEngine *engine, size_t index)
{
    TuileLooper looper = {.size = sizeof looper};
    const bool exists = tuile_engine_looper(engine, index, &looper);
    host_number("state", looper.state);
    host_number("waits", looper.waits);
    host_number("layers", (double)looper.layers);
    host_number("length", looper.length);
    host_number("place", looper.place);
    return exists;
}

bool web_write_loop(TuileEngine *engine, size_t index)
{
    return tuile_engine_write_loop(engine, index, &output_to_host);
}

bool web_save(TuileEngine *engine)
{
    return tuile_engine_save(engine, &output_to_host);
}

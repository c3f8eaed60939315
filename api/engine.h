// What a TuileEngine is made of.
#ifndef TUILE_API_ENGINE_H
#define TUILE_API_ENGINE_H

#include "api/state.h"
#include "core/engine/engine.h"

struct TuileEngine {
    Allocator allocator;
    TuileEngineOptions options;
    Notifier notifier;
    Engine *engine;

    // The main thread's.
    Arena arena;
    const char *inputs[PORT_LIMIT];
    size_t input_count;
    const char *outputs[PORT_LIMIT]; // As the first program named them. Any may be NULL.
    TuileProgram *latest;            // The last to be prepared, whose limits the warnings name.
    RenderLimits limits;
    EngineLosses told;

    _Atomic(ProgramInstance *) prepared;
    _Atomic(uint8_t *) long_sysex; // Room for any, once a program has had a file.

    // The audio thread's.
    uint8_t short_sysex[1 + BATCH_BYTES]; // Room for one that is being sent, with its F0.
    Transport count_in; // What a song that is rolling towards its start will then be,
    bool counts_in;     // if there is one.
};

// The callbacks that go to the embedder's.
EngineHost api_engine_host(TuileEngine *engine);

#endif

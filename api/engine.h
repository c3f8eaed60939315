// What a Tuile is made of, for the library's own files and for the command.
#ifndef TUILE_API_ENGINE_H
#define TUILE_API_ENGINE_H

#include "api/tuile.h"
#include "core/program/render.h"
#include "core/transform/registry.h"

typedef struct Stream Stream;

struct Tuile {
    Arena arena;
    Report report;
    Registry plugins;
    ProgramOptions options;
    ProgramInput inputs[PORT_LIMIT];
    Duration length;
    FileOptions rendering; // Its length is NULL, or the one above.
    Program *program;
    Stream *stream; // While it plays live.
};

// An input that is a port, or with `file` one that the engine takes over.
bool engine_add_input(Tuile *tuile, const char *name, Smf *file);

// `text` must outlive the engine.
bool engine_compile(Tuile *tuile, const Text *text);

size_t stream_peak_memory(const Stream *stream);
void stream_free(Stream *stream);

#endif

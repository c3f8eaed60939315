// What a Tuile is made of, for the library's own files and for the tools that look inside programs.
#ifndef TUILE_API_STATE_H
#define TUILE_API_STATE_H

#include "api/tuile.h"
#include "base/memory.h"
#include "core/program/render.h"
#include "core/transform/registry.h"

#include <stdatomic.h>

enum { WARNING_LIMIT = 32 };

// A program is the Tuile that compiled it, which lasts until its last user has gone.
struct TuileProgram {
    atomic_size_t users;
};

// A report that goes to a listener of the embedder's.
typedef struct {
    Report report;
    TuileListener listener;
    void *context;
} Notifier;

struct Tuile {
    TuileProgram shared; // First, for tuile_of().
    TuileEnvironment environment;
    Allocator allocator; // Zeroed for the C library's.
    Files files;
    const Files *disk; // NULL unless the environment has it.
    bool (*add_plugin_file)(Registry *registry, const char *path, const Report *report);
    Notifier notifier;
    Report report; // It also keeps the warnings, until the program is compiled.
    const char *warnings[WARNING_LIMIT];
    size_t warning_count;

    Arena arena;
    Registry plugins;
    ProgramOptions options;
    ProgramInput inputs[PORT_LIMIT];
    Duration length;
    FileOptions rendering; // Its length is NULL, or the one above.
    Cue panic;             // Its status is 0 for none.
    Cue tap;               // The same.
    Program *program;

    TuileHelp *help;
    size_t help_count;
    TuileEngine *engine; // From tuile_start() to tuile_stop().
};

static inline const Tuile *tuile_of(const TuileProgram *program)
{
    return (const Tuile *)(const void *)program;
}

// In environment.c.

// Until the end of the block, this thread's memory comes from `allocator`.
#define USE_MEMORY(allocator)                                                                      \
    __attribute__((cleanup(api_restore_memory), unused)) const Allocator *const outer_memory =     \
        memory_use((allocator)->allocate ? (allocator) : NULL)
void api_restore_memory(const Allocator *const *outer);

// For the object that holds the allocator itself. Zeroed, or NULL.
void *api_allocate(Allocator allocator, size_t size);
void api_release(Allocator allocator, void *block, size_t size);

// `listener` may be NULL.
const Report *api_notifier(Notifier *notifier, TuileListener listener, void *context);

// Copy a struct that begins with its size, as far as both sides know it. `theirs` may be NULL.
void api_read_sized(void *ours, size_t size, const void *theirs);
void api_write_sized(void *theirs, const void *ours, size_t size);

// For a Tuile whose `environment` is set.
bool api_open_environment(Tuile *tuile);

// In system/: gives it the disk and plugin files, as far as its environment has them.
void api_open_system(Tuile *tuile);

// In compile.c.

// False, after an error, if the program is already compiled.
bool api_is_open(const Tuile *tuile);

// A copy that lasts as long as the Tuile. NULL when memory runs out.
const char *api_name(Tuile *tuile, const char *path);

// An input that is a port, or with `file` one that the Tuile takes over.
bool api_add_input(Tuile *tuile, const char *name, Smf *file);

// `text` must outlive the Tuile.
bool api_compile(Tuile *tuile, const Text *text);

// In engine.c. The most that the pools of the program that is playing have used, in bytes.
size_t api_peak_memory(const TuileEngine *engine);

#endif

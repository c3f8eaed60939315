// What the targets share.
#include "tests/fuzz/fuzz.h"

#include "core/transform/registry.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const FuzzTarget *fuzz_target(const char *name)
{
    static const FuzzTarget targets[] = {
        {"file", fuzz_file},   {"bytes", fuzz_bytes},   {"language", fuzz_language},
        {"text", fuzz_text},   {"engine", fuzz_engine}, {"state", fuzz_state},
        {"daw", fuzz_daw},     {"card", fuzz_card},
#ifdef TUILE_SCORES
        {"score", fuzz_score},
#endif
    };
    for (size_t i = 0; i < sizeof targets / sizeof *targets; i++) {
        if (strcmp(targets[i].name, name) == 0) {
            return &targets[i];
        }
    }
    fprintf(stderr, "no fuzz target \"%s\"\n", name);
    exit(2);
}

void fuzz_fail(const char *promise, const char *file, int line)
{
    fprintf(stderr, "%s:%d: broken promise: %s\n", file, line, promise);
    abort();
}

bool fuzz_talks(void)
{
    static int talks = -1;
    talks = talks < 0 ? getenv("TUILE_FUZZ_TALKS") != NULL : talks;
    return talks;
}

static void read_message(void *context, const Message *message)
{
    (void)context;
    REQUIRE(strlen(message->text) > 0);
    REQUIRE(!message->file || !memchr(message->source, '\n', message->source_size));
    if (fuzz_talks()) {
        fprintf(stderr, "%s\n", message->text);
    }
}

const Report fuzz_report = {read_message, NULL};

Registry *fuzz_plugins(void)
{
    static Registry plugins;
    REQUIRE(registry_search(&plugins, &fuzz_report) && registry_find(&plugins, "arp"));
    return &plugins;
}

const RenderLimits fuzz_limits = {.voices = 256,
                                  .notes = 256,
                                  .history = 8192,
                                  .pending = 1024,
                                  .passes = 2000,
                                  .work = 5000000,
                                  .loop = 512};

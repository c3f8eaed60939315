// The fuzz targets. Each takes any bytes, and aborts if Tuile breaks a promise on them.
#ifndef TUILE_TESTS_FUZZ_FUZZ_H
#define TUILE_TESTS_FUZZ_FUZZ_H

#include "base/system/disk.h"
#include "core/program/render.h"

typedef struct {
    const char *name;
    void (*run)(Bytes input);
} FuzzTarget;

// Exits if there is none of that name.
const FuzzTarget *fuzz_target(const char *name);

void fuzz_file(Bytes input);
void fuzz_bytes(Bytes input);
void fuzz_language(Bytes input);
void fuzz_text(Bytes input);
void fuzz_score(Bytes input);
void fuzz_engine(Bytes input);
void fuzz_state(Bytes input);
void fuzz_daw(Bytes input);
void fuzz_card(Bytes input);

#define REQUIRE(promise) ((promise) ? (void)0 : fuzz_fail(#promise, __FILE__, __LINE__))
_Noreturn void fuzz_fail(const char *promise, const char *file, int line);

// Whether to print messages and events: TUILE_FUZZ_TALKS is set.
bool fuzz_talks(void);

// Reads every byte of a message.
extern const Report fuzz_report;

// The bundled plugins, loaded once: libFuzzer cannot have a library unloaded under it.
Registry *fuzz_plugins(void);

// Low enough for every run to be quick.
extern const RenderLimits fuzz_limits;

// Requires that the file is strict, and that its dump reads back as the same events.
void require_round_trip(const Smf *smf);

// Changes the program at the start of an engine's input by a whole call. Returns the new size.
size_t mutate_program(uint8_t *data, size_t size, size_t capacity, uint64_t seed);

#endif

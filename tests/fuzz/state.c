// The target `state`: an engine's saved state, as a DAW's project would hand it back.
#include "tests/fuzz/fuzz.h"

#include "api/tuile.h"
#include "core/engine/saved_state.h"
#include "midi/file/smf.h"
#include "tests/support/collector.h"

#include <string.h>

enum { PLAYED_NS = 200000000, CHECKSUM_SIZE = 4, STATE_LIMIT = 1 << 14 };

typedef struct {
    uint8_t bytes[STATE_LIMIT];
    size_t size;
} State;

static void require_valid(void *context, const TuileMidi *midi)
{
    (void)context;
    MidiEvent event = {0};
    REQUIRE(midi_from_bytes(midi->bytes, midi->size, &event));
}

static bool require_file(void *context, const void *bytes, size_t size)
{
    (void)context;
    Smf *file = smf_load(bytes, size, &fuzz_report);
    REQUIRE(file);
    smf_free(file);
    return true;
}

static TuileProgram *program(void)
{
    static const char text[] =
        "input.scenes(program(0), x => x.transpose(cc(20, 0, 12)), "
        "program(1), x => x.echo(1beat), on: 1bar) + "
        "input.looper(key(0), undo: key(1)) + input.looper(key(2), on: 1bar)";
    static TuileProgram *compiled;
    if (!compiled) {
        Tuile *tuile = tuile_new_in(&(TuileEnvironment){.size = sizeof(TuileEnvironment)},
                                    fuzz_report.say, NULL);
        REQUIRE(tuile && tuile_set(tuile, "live", "true") &&
                tuile_compile(tuile, NULL, text, sizeof text - 1));
        compiled = tuile_program(tuile);
        tuile_free(tuile);
    }
    return compiled;
}

// Whether a new engine takes it. `saved` is what the engine then holds.
static bool restore(Bytes state, State *saved)
{
    const TuileEngineOptions options = {sizeof options, NULL, fuzz_report.say,
                                        .send = require_valid};
    TuileEngine *engine = tuile_engine_new(program(), &options);
    REQUIRE(engine);
    const bool taken = tuile_engine_restore(engine, state.bytes, state.size);
    tuile_engine_feed(engine, &(TuileMidi){0, 0, (const uint8_t[]){MIDI_NOTE_ON, 60, 100}, 3});
    tuile_engine_advance(engine, 1);
    tuile_engine_advance(engine, PLAYED_NS);
    for (size_t i = 0; i < tuile_program_loopers(program()); i++) {
        (void)tuile_engine_write_loop(
            engine, i, &(TuileOutput){sizeof(TuileOutput), NULL, NULL, require_file});
    }
    const int scene = tuile_engine_scene(engine, 0);
    REQUIRE(scene == 0 || (taken && scene == 1));
    Collector collector;
    REQUIRE(tuile_engine_save(engine, collect(&collector, saved->bytes, sizeof saved->bytes)));
    saved->size = collector.size;
    tuile_engine_free(engine);
    return taken;
}

// Few changes leave the checksum right, so an input of even size is given one that is.
void fuzz_state(Bytes input)
{
    static State given;
    static State first;
    static State second;
    if (input.size % 2 == 0 && input.size >= CHECKSUM_SIZE && input.size <= STATE_LIMIT) {
        const size_t body = input.size - CHECKSUM_SIZE;
        const uint32_t sum = saved_state_checksum((Bytes){input.bytes, body});
        memcpy(given.bytes, input.bytes, body);
        for (size_t i = 0; i < CHECKSUM_SIZE; i++) {
            given.bytes[body + i] = (uint8_t)(sum >> 8 * i);
        }
        input.bytes = given.bytes;
    }
    if (restore(input, &first)) {
        REQUIRE(restore((Bytes){first.bytes, first.size}, &second));
        REQUIRE(first.size == second.size && memcmp(first.bytes, second.bytes, first.size) == 0);
    }
}

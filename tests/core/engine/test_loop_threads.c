// One thread records and undoes loops while the main thread saves, restores and writes them.
#include "tests/core/engine/host.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

enum { SAVES = 300, STATE_LIMIT = 1 << 16 };

typedef struct {
    TuileEngine *engine;
    atomic_bool done;
} Stage;

// Each layer has a pitch of its own, by its number.
static void *play(void *argument)
{
    Stage *stage = argument;
    for (int64_t step = 0; !stage->done; step++) {
        TuileLooper looper = {.size = sizeof looper};
        tuile_engine_looper(stage->engine, 0, &looper);
        const uint8_t key = step % 8 == 0 ? looper.layers > 3 : (uint8_t)(60 + looper.layers);
        const int64_t time = step * 20 * MS;
        tuile_engine_feed(stage->engine, &(TuileMidi){time, 0, (uint8_t[]){0x90, key, 64}, 3});
        tuile_engine_feed(stage->engine, &(TuileMidi){time + MS, 0, (uint8_t[]){0x80, key, 0}, 3});
        tuile_engine_advance(stage->engine, time + MS);
        if (step % 16 == 0) {
            sched_yield();
        }
    }
    return NULL;
}

// Restoring checks that a state is whole: its layers rise, and lie within their count.
static void every_state_that_is_saved_meanwhile_is_whole(void **unused)
{
    (void)unused;
    static uint8_t bytes[STATE_LIMIT];
    Collector state;
    TuileProgram *program = host_compile("input.looper(key(0), undo: key(1))", (HostOptions){0});
    const TuileEngineOptions options = {.size = sizeof options};
    Stage stage = {tuile_engine_new(program, &options), false};
    TuileEngine *judge = tuile_engine_new(program, &options);
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, play, &stage), 0);
    size_t last_size = 0;
    for (int changes = 0; changes < SAVES; sched_yield()) {
        assert_true(tuile_engine_save(stage.engine, collect(&state, bytes, sizeof bytes)));
        assert_true(tuile_engine_restore(judge, state.bytes, state.size));
        const bool changed = state.size != last_size;
        last_size = state.size;
        changes += changed;
        if (changed && changes % 10 == 0) {
            assert_true(tuile_engine_restore(stage.engine, state.bytes, state.size));
        }
        (void)tuile_engine_write_loop(stage.engine, 0, collect(&state, bytes, sizeof bytes));
    }
    stage.done = true;
    pthread_join(thread, NULL);
    tuile_engine_free(stage.engine);
    tuile_engine_free(judge);
    tuile_program_free(program);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_state_that_is_saved_meanwhile_is_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// Saving and restoring what the player has set.
#include "tests/core/engine/host.h"

#include "core/engine/saved_state.h"

#include <stdio.h>
#include <string.h>

static const char program[] = "input.scenes(program(0), x => x, program(1), "
                              "x => x.transpose(cc(20, 0, 12)).transpose(cc(67, 0, 1)), on: 1bar)";

// The state of save_a_session() in the first format: scene 1, and controller 20 at 127. Every
// later version must read it.
#define STORED PROJECT_ROOT "/tests/api/version_1.state"

static Written save_a_session(void)
{
    Host host;
    host_begin(&host, program, (HostOptions){0});
    host_play(&host, 100 * MS, "C001 B01410 B0147F B0437F B10750");
    host_wait(&host, 3 * SECONDS);
    const Written state = host_save(&host);
    host_end(&host);
    return state;
}

// The scene does not wait for the bar line, and the pedal is not down.
static void require_the_session(const Written *state)
{
    Host host;
    host_begin(&host, program, (HostOptions){0});
    host_play(&host, 100 * MS, "B01400 B01501");
    assert_true(tuile_engine_restore(host.engine, state->bytes, state->size));
    host_wait(&host, 200 * MS);
    assert_int_equal(tuile_engine_scene(host.engine, 0), 1);
    host.read = host.count;
    host_play(&host, 300 * MS, "903C40");
    assert_sent(&host, "300 904840");
    const Written again = host_save(&host);
    const Written original = save_a_session();
    assert_int_equal(again.size, original.size);
    assert_memory_equal(again.bytes, original.bytes, original.size);
    host_end(&host);
}

static void a_state_comes_back_in_another_engine(void **unused)
{
    (void)unused;
    const Written state = save_a_session();
    require_the_session(&state);
}

static void a_stored_state_of_version_1_is_read(void **unused)
{
    (void)unused;
    Written state;
    FILE *file = fopen(STORED, "rb");
    assert_non_null(file);
    state.size = fread(state.bytes, 1, sizeof state.bytes, file);
    fclose(file);
    require_the_session(&state);
}

static void it_follows_a_swap_that_has_not_yet_happened(void **unused)
{
    (void)unused;
    const Written state = save_a_session();
    Host host;
    host_begin(&host, "input", (HostOptions){0});
    TuileProgram *next = host_compile(program, host.options);
    assert_true(tuile_engine_prepare(host.engine, next, NULL) && tuile_engine_swap(host.engine) &&
                tuile_engine_restore(host.engine, state.bytes, state.size));
    tuile_program_free(next);
    host_wait(&host, 100 * MS);
    host.read = host.count;
    host_play(&host, 300 * MS, "903C40");
    assert_sent(&host, "300 904840");
    host_end(&host);
}

// Replaces the checksum with `more`, and a checksum that is right.
static Written sealed(Written state, const char *more, size_t size)
{
    memcpy(state.bytes + state.size - 4, more, size);
    state.size += size;
    const uint32_t sum = saved_state_checksum((Bytes){state.bytes, state.size - 4});
    for (size_t i = 0; i < 4; i++) {
        state.bytes[state.size - 4 + i] = (uint8_t)(sum >> 8 * i);
    }
    return state;
}

static void a_chunk_of_a_later_version_is_passed_over(void **unused)
{
    (void)unused;
    const Written state = sealed(save_a_session(), "NEWS\2\0\0\0ab", 10);
    require_the_session(&state);
}

static void refused(Host *host, Written state, const char *why)
{
    host->said[0] = '\0';
    assert_false(tuile_engine_restore(host->engine, state.bytes, state.size));
    assert_non_null(strstr(host->said, why));
}

static void a_damaged_state_changes_nothing(void **unused)
{
    (void)unused;
    const Written good = save_a_session();
    Host host;
    host_begin(&host, program, (HostOptions){0});
    host_play(&host, 100 * MS, "B01420");
    const Written before = host_save(&host);
    for (size_t bit = 0; bit < 8 * good.size; bit++) {
        Written state = good;
        state.size = bit / 8;
        refused(&host, state, "saved state");
        state.size = good.size;
        state.bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
        refused(&host, state, "saved state");
    }
    refused(&host, sealed(good, "NEWS\3\0\0\0ab", 10), "damaged");
    refused(&host, sealed(good, "CTRL\4\0\0\0\0\20\24\1", 12), "damaged");
    Written newer = good;
    newer.bytes[4]++;
    refused(&host, sealed(newer, "", 0), "use a newer Tuile");
    host_wait(&host, 200 * MS);
    const Written after = host_save(&host);
    assert_memory_equal(&after, &before, sizeof before);
    host_end(&host);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_state_comes_back_in_another_engine),
        cmocka_unit_test(a_stored_state_of_version_1_is_read),
        cmocka_unit_test(it_follows_a_swap_that_has_not_yet_happened),
        cmocka_unit_test(a_chunk_of_a_later_version_is_passed_over),
        cmocka_unit_test(a_damaged_state_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

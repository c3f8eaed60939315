// Knobs and rules in a live engine: sliders, reloads, saved state, and random play.
#include "tests/core/engine/host.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

#define PLAIN ((HostOptions){0})

// Strikes middle C, and says which key sounds.
static int key_for(Host *host, int64_t time)
{
    host_play(host, time, "903C40");
    const int key = host->sent[host->count - 1].data1;
    host_play(host, time + MS, "803C40");
    host->read = host->count;
    return key;
}

static void a_program_tells_its_sliders(void **state)
{
    (void)state;
    TuileProgram *program = host_compile(
        "input.transpose(slider('by', -12, 12)).delay(slider('wait', 1s, 250ms, start: 1beat))",
        PLAIN);
    const TuileSlider *by = tuile_program_slider(program, 0);
    const TuileSlider *wait = tuile_program_slider(program, 1);
    assert_string_equal(by->name, "by");
    assert_true(by->low == -12 && by->high == 12 && by->start == 0 && by->whole && !*by->unit);
    assert_true(wait->low == 1 && wait->high == 0.25 && wait->start == 0.5 && !wait->whole);
    assert_string_equal(wait->unit, "s");
    assert_null(tuile_program_slider(program, 2));
    tuile_program_free(program);
}

static void a_slider_moves_under_a_held_note_and_outlives_its_program(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input.transpose(slider('by', 0, 12))", PLAIN);
    host_play(&host, 100 * MS, "903E40");
    REAL_TIME(tuile_engine_set_slider(host.engine, "by", 99));
    REAL_TIME(tuile_engine_set_slider(host.engine, "later", 3));
    host_play(&host, 200 * MS, "803E40");
    assert_sent(&host, "100 903E40, 200 803E40");
    assert_true(tuile_engine_slider(host.engine, "by") == 12);
    assert_true(isnan(tuile_engine_slider(host.engine, "none")));
    assert_int_equal(key_for(&host, 300 * MS), 72);
    host_reload(&host, 400 * MS,
                "input.transpose(slider('by', 0, 7) + slider('later', 0, 7) + slider('new', 0, 7, "
                "start: 1))");
    assert_int_equal(key_for(&host, 500 * MS), 60 + 7 + 3 + 1);
    host_reload(&host, 600 * MS, "input.transpose(slider('new', 0, 7, start: 2))");
    assert_int_equal(key_for(&host, 700 * MS), 62);
    host_end(&host);
}

static void a_slider_reaches_a_rhythm_that_has_no_input(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "note(c4, 1beat).loop().transpose(slider('by', 0, 12))", PLAIN);
    host_wait(&host, 200 * MS);
    tuile_engine_set_slider(host.engine, "by", 2);
    host_wait(&host, 600 * MS);
    assert_sent(&host, "0 903C64, 500 803C40 903E64");
    host_end(&host);
}

static void a_slider_reaches_each_pass_of_a_loop_through_a_reload(void **state)
{
    (void)state;
    static const char program[] =
        "(note(c4, 1beat).transpose(slider('by', 0, 12)) % rest(1beat)).loop()";
    Host host;
    host_begin(&host, program, PLAIN);
    host_wait(&host, 700 * MS);
    tuile_engine_set_slider(host.engine, "by", 2);
    host_reload(&host, 1700 * MS, program);
    host_wait(&host, 2700 * MS);
    tuile_engine_set_slider(host.engine, "by", 4);
    host_wait(&host, 3600 * MS);
    assert_sent(&host, "0 903C64, 500 803C40, 1000 903E64, 1500 803E40, 2000 903E64, 2500 803E40, "
                       "3000 904064, 3500 804040");
    host_end(&host);
}

// Each pass has an instance of its own, of which there are only as many as may overlap.
static void short_loops_with_a_slider_lose_nothing_far_into_a_song(void **state)
{
    (void)state;
    static const char *const passes[] = {"note(c4, 1/4 beat)", "note(c4, 1/4 beat).repeat(16)"};
    static const char *const arounds[] = {".loop()", ".loop().every(1bar, x => x)",
                                          ".loop().scenes(pedal(20), x => x)", ".loop().sustain()"};
    for (size_t i = 0; i < 8; i++) {
        char program[200];
        snprintf(program, sizeof program, "%s.transpose(slider('by', 0, 12))%s", passes[i % 2],
                 arounds[i / 2]);
        Host host;
        host_begin(&host, program, (HostOptions){.sync = TUILE_SYNC_TRANSPORT, .stays = true});
        host_follow(&host, 0, song_at(0, true));
        tuile_engine_set_slider(host.engine, "by", 2);
        host_wait(&host, 990 * MS);
        host_sent(&host, (char[4096]){0});
        host_follow(&host, 995 * MS, song_at(1000, true));
        host_wait(&host, 1200 * MS);
        assert_sent(&host, "995 803E40 903E64, 1120 803E40 903E64");
        host_wait(&host, 60000 * MS);
        assert_int_equal(host_status(&host).lost, 0);
        host_end(&host);
    }
}

#define MEMORY(step) "remember(key(c2), 0, (old, e) => old + " step ")"

static void what_is_unchanged_carries_over_a_reload(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input.transpose(count(pedal(20)) + " MEMORY("2") ")", PLAIN);
    host_play(&host, 100 * MS, "B0147F B01400 B0147F 902440 802440 B0157F");
    assert_int_equal(key_for(&host, 200 * MS), 64);
    host_reload(&host, 300 * MS,
                "let n = " MEMORY("2") "\ninput.transpose(n).transpose(10 * count(pedal(20)))");
    assert_int_equal(key_for(&host, 400 * MS), 82);
    // The button is still down, so a higher value is no new press.
    host_play(&host, 450 * MS, "B0147E");
    host_reload(&host, 500 * MS,
                "input.transpose(" MEMORY(
                    "3") " + count(pedal(20)) + (if held(pedal(21)) then 12 else 0))");
    assert_int_equal(key_for(&host, 600 * MS), 74);
    host_call(&host, 700 * MS, tuile_engine_lose_input, 0);
    assert_int_equal(key_for(&host, 800 * MS), 62);
    host_end(&host);
}

static void steps_keep_their_phase_through_a_reload(void **state)
{
    (void)state;
    static const char text[] = "input.transpose(steps([0, 1, 2], 1bar))";
    Host host;
    host_begin(&host, text, PLAIN);
    host_reload(&host, 8500 * MS, text);
    assert_int_equal(key_for(&host, 8600 * MS), 61);
    host_end(&host);
}

static const char all_kinds[] = "input.transpose(count(pedal(20)) + slider('by', 0, 7) + cc(1, 0, "
                                "10) + last_key(c4, channel: 2) - c4)";

static void a_saved_state_has_them_all(void **state)
{
    (void)state;
    Host host;
    Written fresh;
    Written saved;
    host_begin(&host, all_kinds, PLAIN);
    host_wait(&host, 50 * MS);
    fresh = host_save(&host);
    host_play(&host, 100 * MS, "B0147F B01400 B0017F 915040 815040");
    tuile_engine_set_slider(host.engine, "by", 4);
    saved = host_save(&host);
    host_end(&host);

    host_begin(&host, all_kinds, PLAIN);
    assert_true(tuile_engine_restore(host.engine, saved.bytes, saved.size));
    assert_int_equal(key_for(&host, 100 * MS), 60 + 1 + 4 + 10 + 20);
    assert_true(tuile_engine_restore(host.engine, fresh.bytes, fresh.size));
    assert_int_equal(key_for(&host, 200 * MS), 60);
    host_end(&host);
}

static void rules_see_ports_and_the_transport(void **state)
{
    (void)state;
    Host host;
    host_begin(
        &host,
        "input.where(e => e.port != 'pads' or e.type != stop).on(start, e => [program(3), e])"
        ".where(e => e.type != continue).on(note, e => if e.port == 'pads' then e.with(channel: "
        "10) else e)",
        PLAIN);
    host_play(&host, 100 * MS, "FA FB FC");
    host_play(&host, 100 * MS, "1:FC");
    host_play(&host, 200 * MS, "903C40");
    host_play(&host, 200 * MS, "1:903C40");
    assert_sent(&host, "100 C003 FA FC, 200 903C40 993C40");
    host_end(&host);
}

typedef struct {
    TuileEngine *engine;
    atomic_bool stops;
    atomic_int highest;
} Hand;

static void *move_slider(void *context)
{
    Hand *hand = context;
    for (int i = 0; !hand->stops || i < 8; i++) {
        tuile_engine_set_slider(hand->engine, "by", i % 8);
        const int read = (int)tuile_engine_slider(hand->engine, "by");
        hand->highest = read > hand->highest ? read : hand->highest;
    }
    return NULL;
}

static void another_thread_moves_a_slider(void **state)
{
    (void)state;
    Host host;
    pthread_t thread;
    host_begin(&host, all_kinds, PLAIN);
    host_wait(&host, MS);
    Hand hand = {.engine = host.engine};
    assert_int_equal(pthread_create(&thread, NULL, move_slider, &hand), 0);
    for (int64_t i = 1; i <= 400; i++) {
        assert_in_range(key_for(&host, i * 10 * MS), 60, 67);
        if (i % 100 == 0) {
            host_reload(&host, i * 10 * MS + 5 * MS, all_kinds);
            host_save(&host);
        }
    }
    hand.stops = true;
    assert_int_equal(pthread_join(thread, NULL), 0);
    assert_in_range(hand.highest, 1, 7);
    host_end(&host);
}

static void random_program(uint64_t *seed, char *text, size_t size)
{
    static const char *const knobs[] = {"cc(1, 1, 9)",
                                        "cycle([1, 5, 2])",
                                        "random(1, 9)",
                                        "steps([1, 9], 1/3 beat)",
                                        "mod(count(pedal()), 9)",
                                        "(if held(key(c4)) then 9 else 1)",
                                        "9 / cc(1, 0, 9)"};
    static const char *const calls[] = {
        ".keys(58 + %s, 127)",
        ".to(channel: %s)",
        ".delay(clamp(%s, 0, 9) * 20ms)",
        ".transpose(%s)",
        ".echo(50ms, repeats: 2, transpose: %s)",
        ".where(e => %s > 3)",
        ".where(e => e.length > %s * 10ms)",
        ".on(pedal, e => if %s > 3 then e.with(channel: 2) else [])",
        ".on(note, e => [e.with(key: 60 + %s), note(e.key, 30ms)])",
        ".split(e => %s > 3, x => x.sustain(), x => x.arp())",
        ".every(1beat, x => x.drone(60 + %s))",
        ".scenes(program(0), x => x.polyphony(%s), program(1), x => x.chord())"};
    size_t used = (size_t)snprintf(text, size, "input");
    for (int left = 1 + random_below(seed, 3); left > 0; left--) {
        const char *call = calls[random_below(seed, sizeof calls / sizeof *calls)];
        const char *hole = strstr(call, "%s");
        used += (size_t)snprintf(text + used, size - used, "%.*s%s%s", (int)(hole - call), call,
                                 knobs[random_below(seed, sizeof knobs / sizeof *knobs)], hole + 2);
    }
}

// The engine is not stopped, so it is the program that must let everything go.
static void nothing_stays_down_when_the_player_lets_go(void **state)
{
    (void)state;
    static const char *const moves[] = {"903C40", "803C40", "903E40", "803E40", "B0407F", "B04000",
                                        "B00100", "B0017F", "B00140", "C000",   "C001"};
    for (uint64_t number = 1; number <= 150; number++) {
        uint64_t seed = number;
        char text[512];
        Host host;
        int64_t time = 0;
        int down[2] = {0};
        random_program(&seed, text, sizeof text);
        host_begin(&host, text, PLAIN);
        for (int i = 0; i < 60; i++) {
            int move = random_below(&seed, sizeof moves / sizeof *moves);
            move = move < 4 ? move / 2 * 2 + down[move / 2] : move;
            if (move < 4) {
                down[move / 2] ^= 1;
            }
            host_play(&host, time += random_below(&seed, 4) * (30 * MS), moves[move]);
        }
        host_play(&host, time, "803C40 803E40 B04000");
        host_wait(&host, time + 5 * SECONDS);
        if (memchr(host.down, true, sizeof host.down)) {
            fail_msg("seed %d leaves something down in\n%s", (int)number, text);
        }
        host_end(&host);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_program_tells_its_sliders),
        cmocka_unit_test(a_slider_moves_under_a_held_note_and_outlives_its_program),
        cmocka_unit_test(a_slider_reaches_a_rhythm_that_has_no_input),
        cmocka_unit_test(a_slider_reaches_each_pass_of_a_loop_through_a_reload),
        cmocka_unit_test(short_loops_with_a_slider_lose_nothing_far_into_a_song),
        cmocka_unit_test(what_is_unchanged_carries_over_a_reload),
        cmocka_unit_test(steps_keep_their_phase_through_a_reload),
        cmocka_unit_test(a_saved_state_has_them_all),
        cmocka_unit_test(rules_see_ports_and_the_transport),
        cmocka_unit_test(another_thread_moves_a_slider),
        cmocka_unit_test(nothing_stays_down_when_the_player_lets_go),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

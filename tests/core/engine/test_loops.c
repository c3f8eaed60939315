// Loops in an engine: through reloads, tempo changes, stops, panic and saved states. At 120, a bar
// lasts two seconds. tests/core/golden/looper.case has what the buttons do.
#include "tests/core/engine/host.h"

#include "midi/file/reader.h"

#include <stdio.h>
#include <string.h>

#define LOOPER "input.looper(key(0), undo: key(1), stop: key(2))"
#define RECORD "900040 800040"
#define UNDO "900140 800140"
#define STOP "900240 800240"

static TuileLooper looper_of(const Host *host, size_t index)
{
    TuileLooper looper = {.size = sizeof looper};
    REAL_TIME(assert_true(tuile_engine_looper(host->engine, index, &looper)));
    return looper;
}

static void skip_to(Host *host, int64_t time)
{
    host_wait(host, time);
    host->read = host->count;
}

// A loop from 1 s to 2 s, with c4 from 200 ms to 500 ms.
static void record_a_loop(Host *host)
{
    host_play(host, 1000 * MS, RECORD);
    host_play(host, 1200 * MS, "903C40");
    host_play(host, 1500 * MS, "803C40");
    host_play(host, 2000 * MS, RECORD);
}

static void an_edit_after_the_looper_changes_a_loop_in_phase(void **unused)
{
    (void)unused;
    Host host;
    host_begin(&host, LOOPER, (HostOptions){0});
    record_a_loop(&host);
    host_reload(&host, 2300 * MS, LOOPER ".transpose(12)");
    host_wait(&host, 3900 * MS);
    assert_sent(&host, "2200 903C40, 2500 803C40, 3200 904840, 3500 804840");
    assert_int_equal(host_instances(&host), 1);
    // This one counts seconds, and the last beats again.
    host_reload(&host, 4100 * MS, LOOPER ".delay(100ms)");
    host_reload(&host, 5250 * MS, "input.transpose(5).looper(key(0))");
    host_wait(&host, 6900 * MS);
    assert_sent(&host, "4300 903C40, 4600 803C40, 5300 903C40, 5600 803C40, 6200 903C40, "
                       "6500 803C40");
    host_end(&host);
}

static void a_layer_and_its_held_note_go_on_through_a_reload(void **unused)
{
    (void)unused;
    Host host;
    host_begin(&host, LOOPER, (HostOptions){0});
    host_play(&host, 1000 * MS, RECORD);
    host_play(&host, 1200 * MS, "903C40");
    host_reload(&host, 1300 * MS, LOOPER ".to(channel: 2)");
    host_play(&host, 1500 * MS, "803C40 903E40");
    host_play(&host, 1600 * MS, "803E40");
    host_play(&host, 2000 * MS, RECORD);
    host_wait(&host, 3000 * MS);
    assert_sent(&host, "2200 913C40, 2500 813C40 913E40, 2600 813E40");
    assert_int_equal(host_instances(&host), 1);
    host_end(&host);
}

static void stop_and_undo_end_the_notes_of_an_older_program(void **unused)
{
    (void)unused;
    for (int undoes = 0; undoes < 2; undoes++) {
        Host host;
        host_begin(&host, LOOPER, (HostOptions){0});
        record_a_loop(&host);
        host_reload(&host, 2300 * MS, LOOPER);
        host_play(&host, 2400 * MS, undoes ? UNDO : STOP);
        host_wait(&host, 4000 * MS);
        assert_sent(&host, "2200 903C40, 2400 803C40");
        host_end(&host);
    }
}

static void a_loop_follows_its_cue_and_waits_for_its_looper(void **unused)
{
    (void)unused;
    Host host;
    host_begin(&host, LOOPER, (HostOptions){.stays = true});
    record_a_loop(&host);
    host_reload(&host, 2100 * MS, "input.looper(key(9)).to(channel: 3) + " LOOPER);
    assert_int_equal(looper_of(&host, 0).state, TUILE_LOOPER_EMPTY);
    assert_int_equal(looper_of(&host, 1).state, TUILE_LOOPER_PLAYING);
    host_reload(&host, 3000 * MS, "input");
    assert_false(tuile_engine_looper(host.engine, 0, &(TuileLooper){.size = sizeof(TuileLooper)}));
    host_reload(&host, 5000 * MS, LOOPER);
    host_reload(&host, 6000 * MS, "input.looper(key(7)).to(channel: 2)");
    host_wait(&host, 6900 * MS);
    assert_sent(&host, "2200 903C40, 2500 803C40, 5200 903C40, 5500 803C40, 6200 913C40, "
                       "6500 813C40");
    host_end(&host);
}

static void the_player_keeps_what_they_took_before_a_reload(void **unused)
{
    (void)unused;
    Host host;
    host_begin(&host, "input + " LOOPER, (HostOptions){0});
    host_play(&host, 500 * MS, "C000 B00764");
    record_a_loop(&host);
    host_play(&host, 2600 * MS, "C028 B00714");
    host_reload(&host, 2700 * MS, "input + " LOOPER ".gain(0.5)");
    host.read = host.count;
    host_wait(&host, 3900 * MS);
    assert_sent(&host, "3200 903C20, 3500 803C40");
    host_end(&host);
}

static void panic_stops_a_loop_and_stop_starts_it(void **unused)
{
    (void)unused;
    Host host;
    host_begin(&host, LOOPER, (HostOptions){0});
    record_a_loop(&host);
    host_wait(&host, 2300 * MS);
    tuile_engine_panic(host.engine);
    skip_to(&host, 2301 * MS);
    assert_int_equal(host_status(&host).held, 0);
    assert_int_equal(looper_of(&host, 0).state, TUILE_LOOPER_STOPPED);
    host_play(&host, 5050 * MS, STOP);
    host_wait(&host, 6000 * MS);
    assert_sent(&host, "5250 903C40, 5550 803C40");
    host_end(&host);
}

static TuileTransport rolling(double bpm, int64_t position, double beat)
{
    return (TuileTransport){
        .rolling = true, .bpm = bpm, .has_position = true, .position = position, .beat = beat};
}

static void a_loop_follows_the_tempo_and_the_song(void **unused)
{
    (void)unused;
    Host host;
    host_begin(&host, LOOPER, (HostOptions){.sync = TUILE_SYNC_TRANSPORT});
    host_follow(&host, 0, rolling(120, 0, 0));
    record_a_loop(&host);
    host_follow(&host, 3000 * MS, rolling(60, 3000 * MS, 6));
    host_wait(&host, 4900 * MS);
    assert_sent(&host, "2200 903C40, 2500 803C40, 3400 903C40, 4000 803C40");

    TuileTransport stopped = rolling(60, 5500 * MS, 8.5);
    stopped.rolling = false;
    host_follow(&host, 5500 * MS, stopped);
    host_play(&host, 7000 * MS, "904040 804040");
    host_follow(&host, 9250 * MS, rolling(60, 5500 * MS, 8.5));
    host_wait(&host, 11900 * MS);
    assert_sent(&host, "5400 903C40, 5500 803C40, 11150 903C40, 11750 803C40");

    host_follow(&host, 12000 * MS, rolling(60, 100 * SECONDS, 100));
    host_wait(&host, 13900 * MS);
    assert_sent(&host, "12400 903C40, 13000 803C40");
    host_end(&host);
}

static void a_loop_can_be_made_while_the_song_is_stopped(void **unused)
{
    (void)unused;
    Host host;
    host_begin(&host, LOOPER, (HostOptions){.sync = TUILE_SYNC_TRANSPORT});
    record_a_loop(&host);
    host_wait(&host, 3900 * MS);
    assert_sent(&host, "2200 903C40, 2500 803C40, 3200 903C40, 3500 803C40");
    host_end(&host);
}

static void a_monitor_is_told_the_state_and_the_place(void **unused)
{
    (void)unused;
    Host host;
    host_begin(&host, "input.looper(key(0), on: 1bar)", (HostOptions){0});
    host_play(&host, 1000 * MS, RECORD);
    assert_true(looper_of(&host, 0).state == TUILE_LOOPER_EMPTY && looper_of(&host, 0).waits);
    host_play(&host, 3500 * MS, "903C40");
    TuileLooper looper = looper_of(&host, 0);
    assert_true(looper.state == TUILE_LOOPER_RECORDING && !looper.waits && looper.take == 0);
    assert_float_equal(looper.place, 3, 1e-6);
    host_play(&host, 3600 * MS, RECORD);
    host_wait(&host, 4250 * MS);
    looper = looper_of(&host, 0);
    assert_true(looper.state == TUILE_LOOPER_PLAYING && looper.settles);
    assert_true(looper.layers == 1 && looper.take == 1);
    assert_float_equal(looper.length, 4, 1e-6);
    assert_float_equal(looper.place, 0.5, 1e-6);
    host_play(&host, 6000 * MS, "803C40 " RECORD);
    assert_true(looper_of(&host, 0).state == TUILE_LOOPER_ADDING && !looper_of(&host, 0).settles);
    host_end(&host);
}

static Written save_two_layers(void)
{
    Host host;
    host_begin(&host, LOOPER, (HostOptions){0});
    record_a_loop(&host);
    host_play(&host, 2600 * MS, RECORD);
    host_play(&host, 2700 * MS, "914040 E10050");
    host_play(&host, 2800 * MS, "814040");
    const Written state = host_save(&host);
    host_end(&host);
    return state;
}

// The second layer was still open, with its bend off centre.
static void require_two_layers(Written state)
{
    Host host;
    host_begin(&host, LOOPER ".delay(0s)", (HostOptions){0});
    assert_true(tuile_engine_restore(host.engine, state.bytes, state.size));
    host_wait(&host, 1 * MS);
    assert_true(looper_of(&host, 0).state == TUILE_LOOPER_PLAYING &&
                looper_of(&host, 0).layers == 2);
    host_play(&host, 1000 * MS, UNDO);
    host_wait(&host, 2000 * MS);
    assert_sent(&host, "200 903C40, 500 803C40, 700 914040 E10050 E10040, 800 814040, "
                       "1200 903C40, 1500 803C40");
    host_end(&host);
}

static void loops_come_back_from_a_saved_state(void **unused)
{
    (void)unused;
    const Written state = save_two_layers();
    require_two_layers(state);
    // A host may ask for the state again before it has played anything.
    Host host;
    host_begin(&host, LOOPER, (HostOptions){0});
    assert_true(tuile_engine_restore(host.engine, state.bytes, state.size));
    require_two_layers(host_save(&host));
    host_end(&host);
}

// That of save_two_layers(), which every later version must read.
static void a_stored_state_of_version_2_is_read(void **unused)
{
    (void)unused;
    Written state;
    FILE *file = fopen(PROJECT_ROOT "/tests/api/version_2.state", "rb");
    assert_non_null(file);
    state.size = fread(state.bytes, 1, sizeof state.bytes, file);
    fclose(file);
    require_two_layers(state);
}

static void a_loop_goes_on_through_a_reload_in_a_pause(void **unused)
{
    (void)unused;
    Host host;
    host_begin(&host, LOOPER, (HostOptions){.sync = TUILE_SYNC_TRANSPORT});
    record_a_loop(&host);
    host_reload(&host, 2700 * MS, LOOPER ".transpose(12)");
    host_wait(&host, 3900 * MS);
    assert_sent(&host, "2200 903C40, 2500 803C40, 3200 904840, 3500 804840");
    host_end(&host);
}

static void a_restored_state_replaces_the_loop_that_plays(void **unused)
{
    (void)unused;
    Host host;
    host_begin(&host, LOOPER, (HostOptions){0});
    const Written empty = host_save(&host);
    const Written other = save_two_layers();
    record_a_loop(&host);
    host_wait(&host, 2300 * MS);
    assert_true(tuile_engine_restore(host.engine, other.bytes, other.size) &&
                tuile_engine_restore(host.engine, empty.bytes, empty.size));
    host_wait(&host, 2300 * MS);
    host_wait(&host, 5000 * MS);
    assert_sent(&host, "2200 903C40, 2300 803C40");
    host_end(&host);
}

static void a_loop_is_written_as_one_round(void **unused)
{
    (void)unused;
    Host host;
    uint8_t bytes[1024];
    Collector file;
    const TuileOutput output = *collect(&file, bytes, sizeof bytes);
    host_begin(&host, LOOPER, (HostOptions){0});
    assert_false(tuile_engine_write_loop(host.engine, 0, &output));
    host_play(&host, 980 * MS, "903040");
    host_play(&host, 1000 * MS, RECORD);
    host_play(&host, 1250 * MS, "803040");
    host_play(&host, 1750 * MS, "903C40");
    host_play(&host, 2000 * MS, RECORD);
    host_play(&host, 2250 * MS, "803C40");
    assert_true(tuile_engine_write_loop(host.engine, 0, &output));
    Smf *smf = smf_load(file.bytes, file.size, &(Report){report_ignore, NULL});
    assert_non_null(smf);
    char text[256] = "";
    SmfReader reader = smf_reader(smf, 0);
    for (MidiEvent event; smf_read(&reader, &event);) {
        append(text, sizeof text, "%d %02X%02X, ", (int)event.time, event.status, event.data1);
    }
    assert_string_equal(text,
                        "0 7F51, 0 7F58, 0 9030, 480 8030, 1440 903C, 1920 803C, 1920 7F2F, ");
    smf_free(smf);
    host_end(&host);
}

static void a_nervous_foot_does_not_hold_up_the_stop(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input.looper(key(0), stop: key(1), on: 1bar)", (HostOptions){0});
    for (int i = 0; i < 8; i++) {
        host_play(&host, (500 + 100 * i) * MS, "900040 800040");
    }
    host_play(&host, 2500 * MS, "903C40 803C40");
    host_play(&host, 5000 * MS, "903E40 803E40");
    host_play(&host, 7000 * MS, "900140 800140");
    host_wait(&host, 20000 * MS);
    assert_sent(&host, "4500 903C40 803C40, 6500 903C40 803C40");
    host_end(&host);
}

static void presses_past_the_limit_are_told(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input.looper(key(0), on: 1bar)", (HostOptions){0});
    for (int i = 0; i < 35; i++) {
        host_play(&host, (500 + i) * MS, "900040 800040");
    }
    assert_int_equal(host_status(&host).lost, 3);
    tuile_engine_tell_losses(host.engine, TUILE_NEW_LOSSES);
    assert_non_null(strstr(host.said, "3 presses of a looper's buttons lost to the limit of 32"));
    host_end(&host);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_edit_after_the_looper_changes_a_loop_in_phase),
        cmocka_unit_test(a_layer_and_its_held_note_go_on_through_a_reload),
        cmocka_unit_test(stop_and_undo_end_the_notes_of_an_older_program),
        cmocka_unit_test(a_loop_follows_its_cue_and_waits_for_its_looper),
        cmocka_unit_test(the_player_keeps_what_they_took_before_a_reload),
        cmocka_unit_test(panic_stops_a_loop_and_stop_starts_it),
        cmocka_unit_test(a_loop_follows_the_tempo_and_the_song),
        cmocka_unit_test(a_loop_can_be_made_while_the_song_is_stopped),
        cmocka_unit_test(a_monitor_is_told_the_state_and_the_place),
        cmocka_unit_test(loops_come_back_from_a_saved_state),
        cmocka_unit_test(a_stored_state_of_version_2_is_read),
        cmocka_unit_test(a_loop_goes_on_through_a_reload_in_a_pause),
        cmocka_unit_test(a_restored_state_replaces_the_loop_that_plays),
        cmocka_unit_test(a_loop_is_written_as_one_round),
        cmocka_unit_test(a_nervous_foot_does_not_hold_up_the_stop),
        cmocka_unit_test(presses_past_the_limit_are_told),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

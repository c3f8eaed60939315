// The host keeps the rules for MIDI whatever a transform does.
#include "tests/plugins/chain_host.h"

#include <string.h>

typedef void Process(void *state, const TuileHost *host, const TuileEvent *event);

static EventList play(ChainHost *chains, TuileTransform transform, EventList input, int64_t end,
                      int64_t latency)
{
    const Stage stage = {&transform, .latency = latency};
    const Tile source = {.kind = TILE_INPUT};
    const Tile tile = {TILE_STAGE, .inner = &source, .stage = &stage};
    chains->tempo = TEST_INPUT_TEMPO;
    return chain_host_play(chains, &tile, input, end, PLUGIN_AHEAD);
}

static const char *heard(ChainHost *chains, Process *process, const char *music)
{
    int64_t end;
    const EventList input = event_list_read(&chains->arena, music, &end);
    const EventList output = play(chains, (TuileTransform){.process = process}, input, end, 0);
    return event_list_write(&output);
}

// Defines a `process` that may change `e`, a copy of the event, and must emit it itself.
#define PROCESS(name, ...)                                                                         \
    static void name(void *state, const TuileHost *host, const TuileEvent *event)                  \
    {                                                                                              \
        TuileEvent e = *event;                                                                     \
        (void)state;                                                                               \
        __VA_ARGS__                                                                                \
    }

// clang-format off
PROCESS(pass, host->emit(host, &e);)
PROCESS(drop_releases, if (e.type != TUILE_NOTE_OFF && e.data2) { host->emit(host, &e); })
PROCESS(delay_ons, e.time += e.type == TUILE_NOTE_ON ? 2 * TUILE_TICKS : 0; host->emit(host, &e);)
PROCESS(go_back, e.time = INT64_MIN; host->emit(host, &e);)
PROCESS(drop_ids, e.note = 0; host->emit(host, &e);)
PROCESS(echo, host->emit(host, &e); e.time += 2 * TUILE_TICKS; host->emit(host, &e);)
PROCESS(end_twice, host->emit(host, &e); if (e.type == TUILE_NOTE_OFF) { host->emit(host, &e); })
PROCESS(late_by_one, e.time += TUILE_TICKS; host->emit(host, &e);)
// clang-format on

static void notes_stay_paired(void **state)
{
    ChainHost *chains = *state;
    assert_string_equal(heard(chains, pass, "c4@0-2 c4@1-3 e4@3-3"), "c4@0-2 c4@1-3 e4@3-3");
    assert_string_equal(heard(chains, pass, "c4@0 end@2"), "c4@0-2");
    assert_string_equal(heard(chains, delay_ons, "c4@0-1"), "c4@2-2");
    assert_string_equal(heard(chains, go_back, "c4@1-2"), "c4@1-2");
    assert_string_equal(heard(chains, drop_ids, "c4@0-3 e4@1-2 e4=5@1"), "c4@0-3 e4@1-2 e4=5@1");
    assert_string_equal(heard(chains, echo, "c4@0-1"), "c4@0-1 c4@2-3");
    assert_string_equal(heard(chains, echo, "c4@0-3"), "c4@0-2 c4@2-5");
    assert_string_equal(heard(chains, end_twice, "c4@0-2 c4@1-3"), "c4@0-2 c4@1-3");
    assert_int_equal(chains->counts.forgotten, 0);
}

static void what_is_forgotten_is_ended(void **state)
{
    ChainHost *chains = *state;
    assert_string_equal(heard(chains, drop_releases, "c4@0-1 cc64=30@0/2 cc64=0@1/2 end@3"),
                        "c4@0-3 cc64=30@0/2 cc64=0@3/2");
    assert_int_equal(chains->counts.forgotten, 2);
    assert_string_equal(heard(chains, late_by_one, "cc64=127@0 c4@0-1"),
                        "cc64=127@1 c4@1-2 cc64=0@2");
    assert_int_equal(chains->counts.forgotten, 0);
}

static void emit_nonsense(void *state, const TuileHost *host, const TuileEvent *event)
{
    static const uint8_t bytes[] = {0x01, 0x90, 0xF7};
    const TuileEvent nonsense[] = {
        {.type = 0x91},
        {.type = 0xF8},
        {.type = TUILE_CONTROL, .channel = 16},
        {.type = TUILE_CONTROL, .data2 = 128},
        {.type = TUILE_NOTE_ON, .data2 = 200},
        {.type = TUILE_PROGRAM, .time = INT64_MAX},
        {.type = TUILE_SYSEX, .size = 3},
        {.type = TUILE_SYSEX, .bytes = bytes, .size = 1},
        {.type = TUILE_SYSEX, .bytes = bytes, .size = 3},
        {.type = TUILE_NOTE_ON, .data1 = 128, .data2 = 1},
    };
    for (size_t i = 0; i < sizeof nonsense / sizeof *nonsense; i++) {
        assert_false(host->emit(host, &nonsense[i]));
    }
    pass(state, host, event);
}

static void nonsense_is_dropped_and_counted(void **state)
{
    ChainHost *chains = *state;
    assert_string_equal(heard(chains, emit_nonsense, "cc1=1@0"), "cc1=1@0");
    assert_int_equal(chains->counts.invalid, 9);
    assert_int_equal(chains->counts.out_of_range, 1);
}

// Floods before it passes anything that ends: for now on channel 1, and for later on channel 2.
static void flood(void *state, const TuileHost *host, const TuileEvent *event)
{
    const TuileEvent noise = {event->time + event->channel, .type = TUILE_PRESSURE};
    for (int i = 0; event->time > 0 && i < 100000; i++) {
        host->emit(host, &noise);
    }
    late_by_one(state, host, event);
}

static void a_flood_is_bounded_and_loses_no_release(void **state)
{
    static const char *const rows[][2] = {
        {"c4@0-1 cc64=9@0 cc64=0@1 e4@1-2 end@9", "c4@1-2 cc64=9@1 cc64=0@2"},
        {"c4@0-1/2 cc64=9@0/2 cc64=0@1/2 e4@1-2/2 end@9", "c4@1-2/2 cc64=9@1/2 cc64=0@2/2"},
    };
    ChainHost *chains = *state;
    for (size_t row = 0; row < 2; row++) {
        int64_t end;
        const EventList input = event_list_read(&chains->arena, rows[row][0], &end);
        EventList output = play(chains, (TuileTransform){.process = flood}, input, end, 0);
        assert_in_range(output.count, PLUGIN_QUEUE_LIMIT, 2 * PLUGIN_BURST + 2 * PLUGIN_RATE);
        assert_true(chains->counts.flooded > 300000);
        const size_t count = output.count;
        output.count = 0;
        for (size_t i = 0; i < count; i++) {
            output.events[output.count] = output.events[i];
            output.count += output.events[i].status != MIDI_PRESSURE;
        }
        assert_string_equal(event_list_write(&output), rows[row][1]);
    }
}

static void ring_for_ever(void *state, const TuileHost *host)
{
    (void)state;
    host->emit(host, &(TuileEvent){.type = TUILE_PRESSURE});
    host->wake_at(host, host->now);
}

static void an_alarm_cannot_stop_time(void **state)
{
    ChainHost *chains = *state;
    const TuileTransform transform = {
        .reset = ring_for_ever, .process = pass, .wake = ring_for_ever, .flush = ring_for_ever};
    const EventList output =
        play(chains, transform, (EventList){.arena = &chains->arena}, 2 * TUILE_TICKS, 0);
    assert_in_range(output.count, PLUGIN_RATE, PLUGIN_BURST + 2 * PLUGIN_RATE);
    assert_true(chains->counts.flooded > 0);
}

static void other_events_go_round_in_order(void **state)
{
    static const uint8_t bytes[] = {0x41, 0xF7};
    ChainHost *chains = *state;
    MidiEvent events[] = {{0, bytes, 2, .status = MIDI_SYSEX},
                          {0, bytes, 1, .status = MIDI_META, .data1 = META_MARKER},
                          {TUILE_TICKS, bytes, 1, .status = MIDI_SYSEX},
                          {TUILE_TICKS, .status = MIDI_CLOCK}};
    const EventList input = {&chains->arena, events, 4};
    const EventList late = play(chains, (TuileTransform){.process = late_by_one}, input, 0, 0);
    const EventList level =
        play(chains, (TuileTransform){.process = late_by_one}, input, 0, TUILE_TICKS);
    assert_string_equal(event_list_write(&late), "7F41@0 F041F7@1 F041@1 F8@1");
    assert_string_equal(event_list_write(&level), "F041F7@0 7F41@0 F041@1 F8@1");
}

static void waiting_sysex_reuses_its_room(void **state)
{
    enum { SIZE = 20000, COUNT = 40 };
    ChainHost *chains = *state;
    MidiEvent events[COUNT];
    for (int i = 0; i < COUNT; i++) {
        uint8_t *bytes = memset(ARENA_NEW(&chains->arena, uint8_t, SIZE), i, SIZE);
        bytes[SIZE - 1] = 0xF7;
        events[i] = (MidiEvent){i * TUILE_TICKS / 3, bytes, SIZE, .status = MIDI_SYSEX};
    }
    const EventList output = play(chains, (TuileTransform){.process = late_by_one},
                                  (EventList){&chains->arena, events, COUNT}, 0, 0);
    assert_int_equal(output.count, COUNT);
    for (int i = 0; i < COUNT; i++) {
        assert_memory_equal(output.events[i].bytes, events[i].bytes, SIZE);
    }
}

static void tell_tempo(void *state, const TuileHost *host)
{
    (void)state;
    host->emit(host, &(TuileEvent){.time = host->now,
                                   .route = host->route,
                                   .type = TUILE_CONTROL,
                                   .data1 = (uint8_t)(host->origin / host->bar),
                                   .data2 = (uint8_t)host->tempo});
}

static void a_transform_sees_tempo_and_position(void **state)
{
    ChainHost *chains = *state;
    EventList list = {.arena = &chains->arena};
    const TuileTransform transform = {.reset = tell_tempo, .process = pass, .change = tell_tempo};
    const Stage stage = {.transform = &transform};
    PluginRun *run = plugin_run_new(&stage, TEST_INPUT_TEMPO, PLUGIN_LIVE, event_list_sink(&list));
    plugin_run_reset(run, 12 * TUILE_TICKS, &(MidiEvent){.track = 5, .port = 2});
    assert_int_equal(list.count, 0);
    plugin_run_advance(run, plugin_run_deadline(run));
    plugin_run_tempo(run, TUILE_TICKS, (PluginTempo){TUILE_TICKS, 4 * TUILE_TICKS, TUILE_TICKS});
    plugin_run_advance(run, TUILE_TICKS);
    plugin_run_free(run);
    assert_string_equal(event_list_write(&list), "cc3=120@0 cc3=60@1");
    assert_int_equal(list.events[0].track, 5);
    assert_int_equal(list.events[0].port, 2);
}

static void a_restart_does_not_replay_the_past(void **state)
{
    ChainHost *chains = *state;
    EventList list = {.arena = &chains->arena};
    const Tile *tile = chain_host_tile(chains, "input.lfo(1, 4 beats, 0, 80, saw, step: 1beat)");
    PluginRun *run =
        plugin_run_new(tile->stage, chains->tempo, PLUGIN_LIVE, event_list_sink(&list));
    plugin_run_restart(run, 101 * TUILE_TICKS);
    plugin_run_advance(run, 102 * TUILE_TICKS);
    plugin_run_free(run);
    assert_string_equal(event_list_write(&list), "cc1=20@101 cc1=40@102");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(notes_stay_paired),
        cmocka_unit_test(what_is_forgotten_is_ended),
        cmocka_unit_test(nonsense_is_dropped_and_counted),
        cmocka_unit_test(a_flood_is_bounded_and_loses_no_release),
        cmocka_unit_test(an_alarm_cannot_stop_time),
        cmocka_unit_test(other_events_go_round_in_order),
        cmocka_unit_test(waiting_sysex_reuses_its_room),
        cmocka_unit_test(a_restart_does_not_replay_the_past),
        cmocka_unit_test(a_transform_sees_tempo_and_position),
    };
    return cmocka_run_group_tests(tests, chain_host_set_up, chain_host_tear_down);
}

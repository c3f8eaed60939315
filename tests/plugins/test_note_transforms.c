// The bundled transforms of pitch, playing, time and velocity, on cases worked out beforehand.
#include "tests/plugins/chain_host.h"

#define TRIAD(times) "e4@" times " c4@" times " g4@" times

// clang-format off
CASES(pitch, PLUGIN_AHEAD,
    {"snap()", "c#4@0-1 e4@1-2 f#4@2-3", "c4@0-1 e4@1-2 f4@2-3"},
    {"snap(pentatonic)", "f4@0-1 f#4@1-2 b4@2-3", "e4@0-1 g4@1-2 c5@2-3"},
    {"snap(minor, d2, up)", "f#4@0-1 b4@1-2", "g4@0-1 c5@1-2"},
    {"snap([0, 7], round: down)", "f#4@0-1 b4@1-2", "c4@0-1 g4@1-2"},
    {"snap(round: drop)", "c4@0-2 c#4@0-1 c#4=9@0.5", "c4@0-2"},
    {"snap([1])", "c-1@0-1 g9@1-2", "c#-1@0-1 c#9@1-2"},
    {"snap(drums: false)", "c#4@0-1/10 c#4@0-1", "c#4@0-1/10 c4@0-1"},
    {"snap()", "c4@0-2 c#4@1-3 c#4=9@1.5", "c4@0-1 c4@1-3 c4=9@1.5"},
    {"snap()", "c4@0-1*50 c#4@0-2*90", "c4@0-2*90"},
    {"diatonic(2)", "c4@0-1 d4@1-2 b4@2-3 c#4@3-4", "e4@0-1 f4@1-2 d5@2-3 f4@3-4"},
    {"diatonic(-8, major, g4)", "g4@0-1", "f#3@0-1"},
    {"harmonize([2, 4])", "d4@0-1 b4@1-2", "d4@0-1 f4@0-1 a4@0-1 b4@1-2 d5@1-2 f5@1-2"},
    {"chord()", "c4@0-1 c4=7@0.5", "c4@0-1 e4@0-1 g4@0-1 c4=7@0.5 e4=7@0.5 g4=7@0.5"},
    {"chord(minor, inversion: 1)", "c4@0-1", "d#4@0-1 g4@0-1 c5@0-1"},
    {"chord(inversion: -1)", "c4@0-1", "g3@0-1 c4@0-1 e4@0-1"},
    {"chord([0, 7])", "c4@0-2 g4@1-3", "c4@0-2 g4@0-1 g4@1-3 d5@1-3"},
    {"chord([12, 0])", "g9@0-1", "g9@0-1"},
    {"invert()", "e4@0-1 c4@1-2", "g#3@0-1 c4@1-2"},
    {"invert(63.5)", "c4@0-1 e4@1-2", "g4@0-1 d#4@1-2"},
    {"wrap_keys(c3, c4)", "d1@0-1 c6@1-2 e3@2-3 d4@3-4", "d3@0-1 c4@1-2 e3@2-3 d3@3-4"},
    {"map_keys([c4, d4], [36, 38])", "c4@0-1 d4@1-2 e4@2-3", "c2@0-1 d2@1-2 e4@2-3"},
    {"map_keys([c4, c4], [c2, c3], others: false)", "c4@0-1 e4@1-2", "c2@0-1 c3@0-1"})

CASES(patterns, PLUGIN_AHEAD,
    {"arp(1beat)", TRIAD("0-4"), "c4@0-0.5 e4@1-1.5 g4@2-2.5 c4@3-3.5"},
    {"arp(1beat, down, gate: 1)", TRIAD("0-4"), "g4@0-1 e4@1-2 c4@2-3 g4@3-4"},
    {"arp(1beat, both, gate: 1)", TRIAD("0-6"), "c4@0-1 e4@1-2 g4@2-3 e4@3-4 c4@4-5 e4@5-6"},
    {"arp(1beat, played, gate: 1)", TRIAD("0-3"), "e4@0-1 c4@1-2 g4@2-3"},
    {"arp(1beat, octaves: 2, gate: 1)", "c4@0-4*70 g4@0-4", "c4@0-1*70 g4@1-2 c5@2-3*70 g5@3-4"},
    {"arp(1/3 beat, gate: 1)", "c4@0.5-1", "c4@0.5-5:6 c4@5:6-7:6"},
    {"arp(1beat, sync: true)", "c4@0.5-2.5", "c4@1-1.5 c4@2-2.5"},
    {"arp(1beat, gate: 1.5)", "c4@0-2", "c4@0-1 c4@1-2.5"},
    {"arp(1beat)", "c4@0-2 e4@0.5-1/2", "c4@0-0.5 e4@0.5-1/2 c4@1-1.5"},
    {"latch().arp(1beat)", "c4@0-0.1 e4@0-0.1 end@3", "c4@0-0.5 e4@1-1.5 c4@2-2.5"},
    {"strum(1/4 beat)", TRIAD("0-2"), "c4@0-2 e4@0.25-2 g4@0.5-2"},
    {"strum(1beat, down)", TRIAD("0-0.5"), "g4@0-0.5 e4@1-1.5 c4@2-2.5"},
    {"strum(1/4 beat, both)", "c4@0-1 e4@0-1 c4@1-2 e4@1-2", "c4@0-1 e4@0.25-1 e4@1-2 c4@1.25-2"},
    {"strum(1/2 beat, wait: 1/4 beat)", "e4@0-2 c4@0.1-2", "c4@0.25-2 e4@0.75-2"},
    {"strum(1/4 beat)", "c4@0-1 e4@0-1 e4=8@0 e4=9@0.125", "c4@0-1 e4@0.25-1 e4=9@0.25"},
    {"strum()", "c4@0-1 e4@0-1", "c4@0-1 e4@0.05-1"})

CASES(holding, PLUGIN_AHEAD,
    {"latch()", "c4@0-1 e4@0.5-1 g4@2-3 end@5", "c4@0-2 e4@0.5-2 g4@2-5"},
    {"latch()", "c4@0-1 cc123=0@2 end@5", "c4@0-2 cc123=0@2"},
    {"toggle()", "c4@0-1 e4@1-2 c4@3-4 end@6", "c4@0-3 e4@1-6"},
    {"sustain()", "c4@0-1 cc64=127@0.5 e4@1-2 g4@2-5 cc64=63@3", "c4@0-3 e4@1-3 g4@2-5"},
    {"sustain()", "cc64=127@0 c4@0-1 c4@2-3 e4@0-1/2 end@4", "c4@0-2 e4@0-1/2 c4@2-4"},
    {"sostenuto()", "c4@0-1 cc66=127@0.5 e4@1-2 cc66=0@3", "c4@0-3 e4@1-2"},
    {"note_length(add: 1beat)", "c4@0-0.25 e4@1-4", "c4@0-1.25 e4@1-5"},
    {"note_length(add: 1beat, min: 1.5 beats, max: 3 beats)", "c4@0-0.25 d4@0-1 e4@0-2.5", "c4@0-1.5 d4@0-2 e4@0-3"},
    {"note_length(1beat)", "c4@0-0.25 e4@1-4", "c4@0-1 e4@1-2"},
    {"note_length(min: 1beat, max: 2 beats)", "c4@0-0.5 e4@0-1.5 g4@0-3", "c4@0-1 e4@0-1.5 g4@0-2"},
    {"choke([f#2, a#2])", "a#2@0-4 c2@0-4 f#2@1-2", "a#2@0-1 c2@0-4 f#2@1-2"},
    {"dedupe()", "c4@0-2 c4@1-3 c4@3-4", "c4@0-3 c4@3-4"},
    {"dedupe(1/2 beat)", "c4@0-2 c4@0.25-2.5 c4@1-3", "c4@0-1 c4@1-3"})

CASES(voices, PLUGIN_AHEAD,
    {"mono()", "c4@0-4 e4@1-2", "c4@0-1 e4@1-2 c4@2-4"},
    {"mono(low)", "e4@0-3 g4@1-4 c4@2-2.5", "e4@0-2 c4@2-2.5 e4@2.5-3 g4@3-4"},
    {"mono(high)", TRIAD("0-1"), "g4@0-1"},
    {"mono(first)", "c4@0-2 e4@1-3", "c4@0-2 e4@2-3"},
    {"mono()", "c4@0-0 e4@1-2 g4@1-2/2", "c4@0-0 e4@1-2 g4@1-2/2"},
    {"mono()", "c4@0-3 c4=5@0 e4@1-2 c4=9@1.5", "c4@0-1 c4=5@0 e4@1-2 c4@2-3 c4=9@2"},
    {"keep_voice()", "c4@0-1 g4@0-1 c4=5@0 g4=9@0", "g4@0-1 g4=9@0"},
    {"polyphony(2)", "c4@0-4 e4@1-4 g4@2-3", "c4@0-2 e4@1-4 g4@2-3"},
    {"polyphony(2, first)", "c4@0-4 e4@1-2.5 g4@2-3", "c4@0-4 e4@1-2.5"},
    {"polyphony(2, loud)", "c4@0-1*90 e4@0-1*20 g4@0-1", "c4@0-1*90 g4@0-1"},
    {"keep_voice()", "c4@0-1 g4@0.04-1 e4@1-2", "g4@0.04-1 e4@1-2"},
    {"keep_voice(1, from: bottom)", TRIAD("0-0.01"), "c4@0-0.01"},
    {"keep_voice(2, last: 9)", TRIAD("0-1") " cc1=5@0.5", "e4@0-1 c4@0-1 cc1=5@0.5"},
    {"keep_voice()", "g4@0-1.02 e4@1-2", "g4@0-1.02 e4@1-2"},
    {"keep_hand(left)", "c3@0-1 a3@1-2 c4@2-3 d4@3-4 c5@4-5", "c3@0-1 a3@1-2 c4@2-3 d4@3-4"},
    {"keep_hand(right)", "c5@0-1 e4@1-2 b3@2-3 c3@3-4", "c5@0-1 e4@1-2 b3@2-3"})

CASES(timing, PLUGIN_AHEAD,
    {"quantize(1beat)", "c4@0.25-1 cc1=9@0.7 e4@1.5-2", "c4@0-0.75 cc1=9@0.7 e4@2-2.5"},
    {"quantize(1beat, strength: 0.5)", "c4@0.8-1 e4@2.4-3", "c4@0.9-1.1 e4@2.2-2.8"},
    {"quantize(1beat, ends: true)", "c4@0.1-0.2 e4@1.1-3.4", "c4@0-1 e4@1-3"},
    {"quantize(1beat)", "c4@-0.9-0", "c4@-1--0.1"},
    {"quantize(1beat)", "program=5@0.2 c4@0.3-1", "program=5@0.2 c4@0.2-0.9"},
    {"swing()", "c4@0-0.5 e4@0.5-1 cc1=9@1.25", "c4@0-2:3 e4@2:3-1 cc1=9@4:3"},
    {"swing(0.75, 1/4 beat)", "c4@0.25-0.5 e4@-0.25-0", "e4@-0.125-0 c4@0.375-0.5"},
    {"humanize(0, velocity: 0)", "c4@0-1", "c4@0-1"},
    {"chance(0)", "c4@0-1 cc1=9@0", "cc1=9@0"},
    {"chance(1)", "c4@0-1", "c4@0-1"})

#define ZONE "cc101=0@0 cc100=6@0 cc6=2@0 "

CASES(moves_among_messages, PLUGIN_AHEAD,
    {"quantize(1beat)", "e4@1.5-2 cc1=9@1.7 cc1=8@2.1", "e4@2-2.5 cc1=9@2 cc1=8@2.1"},
    {"quantize(1beat)", "cc1=8@0.9 cc1=9@1.1 e4@1.2-2", "cc1=8@0.9 cc1=9@1 e4@1-1.8"},
    {"quantize(1beat)", "cc1=9@1.1/2 e4@1.2-2", "e4@1-1.8 cc1=9@1.1/2"},
    {"quantize(1beat)", "c4@0.6-2 cc0=1@0.7 program=5@0.8", "c4@1-2.4 cc0=1@1 program=5@1"},
    {"quantize(1beat)", "cc123=0@1.1 c4@1.2-2", "cc123=0@1.1 c4@1.1-1.9"},
    {"quantize(1beat)", "cc64=127@0 cc64=0@1.9 c4@1.2-2", "cc64=127@0 c4@1-1.9 cc64=0@1.9"},
    {"quantize(1beat)", "cc64=127@0 c4@0.8-1.8 cc64=0@1.9", "cc64=127@0 c4@1-1.9 cc64=0@1.9"},
    {"quantize(1beat)", "cc64=127@0 c4@0.8-1.8 cc64=90@1.9 cc64=0@3",
     "cc64=127@0 c4@1-2 cc64=90@1.9 cc64=0@3"},
    {"quantize(1beat)", "c4@0.8-1.8 cc64=127@1.9 cc64=0@3", "c4@1-2 cc64=127@2 cc64=0@3"},
    {"quantize(1beat)", "cc64=127@0 c4@0.8-1.8 c4@1.8-2.8 cc64=0@4",
     "cc64=127@0 c4@1-2 c4@2-3 cc64=0@4"},
    {"quantize(1beat)", "c4@0.8-2 cc66=127@0.9 e4@1.1-2 cc66=0@3",
     "c4@1-2.2 cc66=127@1 e4@1-1.9 cc66=0@3"},
    {"quantize(1beat)", ZONE "c4@0.8-2/2 bend=9@1.5/2 c4@0.8-2/4 bend=9@1.5/4",
     ZONE "c4@1-2.2/2 c4@1-2.2/4 bend=9@1.5/4 bend=9@1.7/2"},
    {"quantize(1beat)", ZONE "c4@0.8-2/2 program=5@0.9", ZONE "c4@1-2.2/2 program=5@1"},
    {"strum(1beat)", "cc64=127@0 c4@0-0.5 e4@0-0.5 cc64=0@0.75",
     "cc64=127@0 c4@0-0.5 e4@1-1.25 cc64=0@1.25"})

CASES(timing_live, PLUGIN_LIVE,
    {"quantize(1beat)", "c4@0.25-1 e4@1.75-2", "c4@0.25-1 e4@2-2.25"},
    {"quantize(1beat, forward: true)", "c4@0.25-1 e4@2-3", "c4@1-1.75 e4@2-3"},
    {"quantize(1beat)", "cc1=9@1.1 e4@1.2-2", "cc1=9@1.1 e4@1.2-2"},
    {"keep_voice(wait: 1/4 beat)", TRIAD("0-1"), "g4@0.25-1"},
    {"swing()", "e4@0.5-1", "e4@2:3-1"})

CASES(velocity, PLUGIN_AHEAD,
    {"velocity(80)", "c4@0-1*3 e4@0-1", "c4@0-1*80 e4@0-1*80"},
    {"velocity(40, 103)", "c4@0-1*1 e4@0-1*64 g4@0-1*127", "c4@0-1*40 e4@0-1*72 g4@0-1*103"},
    {"velocity(127, 1)", "c4@0-1", "c4@0-1*28"},
    {"velocity(curve: 2)", "c4@0-1*64 e4@0-1*127", "c4@0-1*33 e4@0-1*127"},
    {"add_velocity(30)", "c4@0-1*10 e4@0-1", "c4@0-1*40 e4@0-1*127"},
    {"add_velocity(slope: -6)", "c2@0-1 c4@0-1 f#5@0-1", "c2@0-1*112 c4@0-1 f#5@0-1*91"},
    {"add_velocity(low: 30, high: 90)", "c4@0-1*10 e4@0-1", "c4@0-1*30 e4@0-1*90"},
    {"keep_velocity(64, 99)", "c4@0-1*63 e4@0-1*64 g4@0-1", "e4@0-1*64"},
    {"keep_velocity(64)", "c4@0-2*10 c4@1-3", "c4@1-3"})

CASES(knobs, PLUGIN_AHEAD,
    {"transpose(cc(74, -12, 12))", "c4@0-2 cc74=127@1 c4=9@1 e4@1-2",
     "c4@0-2 cc74=127@1 c4=9@1 e5@1-2"},
    {"transpose(cc(74, 0, 12, start: 7))", "g9@0-2 c4@0-1 cc74=0@1", "g4@0-1 cc74=0@1"},
    {"transpose(cc(1, 2, 4, channel: 2))", "cc1=127@0 c4@0-1", "cc1=127@0 d4@0-1"},
    {"gain(cc(7, 0, 1))", "c4@0-2 cc7=0@1 e4@1-2 cc7=64@2 g4@2-3",
     "c4@0-2 cc7=0@1 cc7=64@2 g4@2-3*50"},
    {"chord(inversion: cc(1, 0, 2))", "c4@0-2 cc1=127@1", "c4@0-2 e4@0-2 g4@0-2 cc1=127@1"},
    {"arp(cc(1, 1beat, 1/2 beat))", "c4@0-2 cc1=127@0.75",
     "c4@0-0.5 cc1=127@0.75 c4@1-1.25 c4@1.5-1.75"},
    {"polyphony(cc(1, 2, 1))", "c4@0-2 e4@0-2 cc1=127@1", "c4@0-1 e4@0-2 cc1=127@1"})
// clang-format on

static EventList play_steady_notes(ChainHost *chains, const char *program)
{
    EventList input = {.arena = &chains->arena};
    for (int64_t i = 0; i < 2000; i++) {
        const MidiEvent event = {i * TUILE_TICKS, .status = i % 2 ? MIDI_NOTE_OFF : MIDI_NOTE_ON,
                                 .data1 = 60, .data2 = 64};
        event_list_sink(&input).send(&input, &event);
    }
    return chain_host_play(chains, chain_host_tile(chains, program), input, 0, PLUGIN_AHEAD);
}

static void chance_follows_its_odds_and_its_seed(void **state)
{
    const EventList list = play_steady_notes(*state, "input.chance(1/4, seed: 1)");
    const EventList same = play_steady_notes(*state, "input.chance(1/4, seed: 1)");
    const EventList other = play_steady_notes(*state, "input.chance(1/4, seed: 2)");
    assert_in_range(list.count / 2, 200, 300);
    assert_string_equal(event_list_write(&list), event_list_write(&same));
    assert_string_not_equal(event_list_write(&list), event_list_write(&other));
}

static void humanize_fills_its_bounds_and_keeps_lengths(void **state)
{
    const EventList list = play_steady_notes(*state, "input.humanize(1/10 beat, velocity: 5)");
    int early = 0;
    unsigned velocities = 0;
    assert_int_equal(list.count, 2000);
    assert_true(list.events[0].time >= 0);
    for (size_t i = 0; i < list.count; i += 2) {
        const int64_t drift = list.events[i].time - (int64_t)i * TUILE_TICKS;
        assert_in_range(drift + TUILE_TICKS / 10, 0, TUILE_TICKS / 5);
        assert_int_equal(list.events[i + 1].time - list.events[i].time, TUILE_TICKS);
        early += drift < -TUILE_TICKS / 20;
        velocities |= 1U << (list.events[i].data2 - 59);
    }
    assert_in_range(early, 200, 300);
    assert_int_equal(velocities, 0x7FF);
}

static void a_random_arpeggio_draws_on_the_held_notes(void **state)
{
    ChainHost *chains = *state;
    int64_t end;
    const EventList list =
        chain_host_play(chains, chain_host_tile(chains, "input.arp(1beat, random)"),
                        event_list_read(&chains->arena, TRIAD("0-300"), &end), 0, PLUGIN_AHEAD);
    int counts[MIDI_KEYS] = {0};
    int repeats = 0;
    for (size_t i = 0; i < list.count; i += 2) {
        counts[list.events[i].data1]++;
        repeats += i > 0 && list.events[i].data1 == list.events[i - 2].data1;
    }
    assert_int_equal(counts[60] + counts[64] + counts[67], 300);
    assert_in_range(counts[67], 70, 130);
    assert_in_range(repeats, 70, 130);
}

static void legato_starts_a_note_before_it_ends_the_last(void **state)
{
    ChainHost *chains = *state;
    int64_t end;
    const EventList input = event_list_read(&chains->arena, "c4@0-2 e4@1-3", &end);
    const EventList apart =
        chain_host_play(chains, chain_host_tile(chains, "input.mono()"), input, 0, PLUGIN_AHEAD);
    const EventList tied = chain_host_play(
        chains, chain_host_tile(chains, "input.mono(legato: true)"), input, 0, PLUGIN_AHEAD);
    assert_string_equal(event_list_write(&tied), "c4@0-1 e4@1-3");
    assert_true(midi_is_note_off(&apart.events[1]));
    assert_true(midi_is_note_on(&tied.events[1]));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pitch),
        cmocka_unit_test(patterns),
        cmocka_unit_test(holding),
        cmocka_unit_test(voices),
        cmocka_unit_test(timing),
        cmocka_unit_test(moves_among_messages),
        cmocka_unit_test(timing_live),
        cmocka_unit_test(velocity),
        cmocka_unit_test(knobs),
        cmocka_unit_test(chance_follows_its_odds_and_its_seed),
        cmocka_unit_test(humanize_fills_its_bounds_and_keeps_lengths),
        cmocka_unit_test(a_random_arpeggio_draws_on_the_held_notes),
        cmocka_unit_test(legato_starts_a_note_before_it_ends_the_last),
    };
    return cmocka_run_group_tests(tests, chain_host_set_up, chain_host_tear_down);
}

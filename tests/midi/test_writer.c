// Writing files, and merging their tracks again.
#include "midi/file/reader.h"
#include "tests/midi/files.h"
#include "tests/support/test.h"

#include <string.h>

static const MidiEvent on = {.status = MIDI_NOTE_ON, .data1 = 60, .data2 = 100};
static const MidiEvent end = {.status = MIDI_META, .data1 = META_END_OF_TRACK};

static void running_status_never_crosses_meta_or_sysex(void **state)
{
    (void)state;
    const MidiEvent marker = {.status = MIDI_META, .data1 = META_MARKER};
    const MidiEvent sysex = {.status = MIDI_SYSEX, .bytes = (const uint8_t *)"\xF7", .size = 1};
    const MidiEvent song_position = {.status = 0xF2, .data1 = 1, .data2 = 2};
    const MidiEvent events[] = {on, on, marker, on, sysex, on, song_position, on};
    Arena arena = {0};
    SmfWriter *writer = smf_writer_new(1);
    assert_true(smf_write(writer, 0, 1000, &end));
    for (int64_t i = 0; i < 8; i++) {
        assert_true(smf_write(writer, 0, i > 0 ? 128 : 0, &events[i]));
    }
    const Bytes file = written(&arena, writer, 0, 480);
    const Bytes expected = BYTES("MThd\0\0\0\6\0\0\0\1\1\xE0MTrk\0\0\0\x27"
                                 "\0\x90\x3C\x64\x81\0\x3C\x64\0\xFF\6\0\0\x90\x3C\x64"
                                 "\0\xF0\1\xF7\0\x90\x3C\x64\0\xF7\3\xF2\1\2\0\x90\x3C\x64"
                                 "\x86\x68\xFF\x2F\0");
    assert_int_equal(file.size, expected.size);
    assert_memory_equal(file.bytes, expected.bytes, file.size);
    arena_free(&arena);
}

static void a_gap_too_long_for_one_delta_is_bridged(void **state)
{
    (void)state;
    Arena arena = {0};
    SmfWriter *writer = smf_writer_new(2);
    assert_true(smf_write(writer, 0, 0x0FFFFFFF, &on));
    assert_true(smf_write(writer, 0, 0x1FFFFFFF, &on));
    Smf *smf = load(written(&arena, writer, 0, 96));
    assert_int_equal(smf->format, 1);
    assert_events(smf, "0/2 end; 268435455 on c4 100; 536870910 text \"\"; 536870911 on c4 100; "
                       "536870911 end");
    smf_free(smf);
    arena_free(&arena);
}

static void check_failure(int64_t tick, const MidiEvent *event, const char *cause)
{
    KeptError error;
    SmfWriter *writer = smf_writer_new(1);
    assert_true(smf_write(writer, 0, 5, &on));
    assert_false(smf_write(writer, 0, tick, event));
    assert_false(smf_writer_finish(writer, 0, 96, &(SmfPieces){0}, keep_error(&error)));
    assert_non_null(strstr(error.text, cause));
    smf_writer_free(writer);
}

static void finishing_says_why_a_write_failed(void **state)
{
    (void)state;
    check_failure(4, &on, "earlier than the one before");
    check_failure(SMF_TICK_LIMIT + 1, &on, "limit of 2^36 ticks");
    check_failure(5, &(MidiEvent){.status = MIDI_SYSEX, .size = SMF_SIZE_LIMIT},
                  "limit of 256 MiB");
}

static void a_sysex_of_100_kb_stays_whole(void **state)
{
    (void)state;
    enum { SIZE = 100000 };
    Arena arena = {0};
    uint8_t *bytes = arena_array(&arena, SIZE, 1);
    for (int i = 0; i < SIZE; i++) {
        bytes[i] = (uint8_t)(i < SIZE - 1 ? i % 127 : MIDI_ESCAPE);
    }
    SmfWriter *writer = smf_writer_new(1);
    MidiEvent event = {.status = MIDI_SYSEX, .bytes = bytes, .size = SIZE};
    assert_true(smf_write(writer, 0, 0, &event));
    Smf *smf = load(written(&arena, writer, 0, 96));
    SmfReader reader = smf_reader(smf, 0);
    assert_true(smf_read(&reader, &event));
    assert_int_equal(event.size, SIZE);
    assert_memory_equal(event.bytes, bytes, SIZE);
    assert_round_trips(smf);
    smf_free(smf);
    arena_free(&arena);
}

// Enough for many pieces in each track, and for blocks that may come in large pages.
static void tracks_that_grow_in_turns_keep_their_events(void **state)
{
    (void)state;
    enum { TRACKS = 3, EVENTS = 400000, LONG_EVERY = 997 };
    static const uint8_t text[70000];
    Arena arena = {0};
    SmfWriter *writer = smf_writer_new(TRACKS);
    for (uint32_t i = 0; i < EVENTS; i++) {
        const MidiEvent lyric = {.status = MIDI_META,
                                 .data1 = META_TEXT,
                                 .bytes = text,
                                 .size = i % 2 ? i % 200 : i % (uint32_t)sizeof text};
        const MidiEvent note = {
            .status = (uint8_t)(MIDI_NOTE_ON | i % 5), .data1 = (uint8_t)(i % 127), .data2 = 1};
        assert_true(
            smf_write(writer, i % TRACKS, (int64_t)i * 50, i % LONG_EVERY ? &note : &lyric));
    }
    Smf *smf = load(written(&arena, writer, 1, 96));
    assert_int_equal(smf->repair_count, 0);
    assert_int_equal(smf->event_count, EVENTS + TRACKS);
    for (uint32_t track = 0; track < TRACKS; track++) {
        SmfReader reader = smf_reader(smf, track);
        MidiEvent event;
        for (uint32_t i = track; i < EVENTS && smf_read(&reader, &event); i += TRACKS) {
            assert_int_equal(event.time, (int64_t)i * 50);
            assert_int_equal(event.status, i % LONG_EVERY ? MIDI_NOTE_ON | i % 5 : MIDI_META);
            assert_int_equal(event.data1, i % LONG_EVERY ? i % 127 : META_TEXT);
        }
    }
    smf_free(smf);
    arena_free(&arena);
}

static void check_merge(size_t tracks, uint64_t seed)
{
    Arena arena = {0};
    SmfWriter *writer = smf_writer_new(tracks);
    size_t count = tracks;
    for (size_t track = 0; track < tracks; track++) {
        for (int64_t tick = 0; random_below(&seed, 3) > 0; count++) {
            tick += 100 * (int64_t)random_below(&seed, 4);
            assert_true(smf_write(writer, track, tick, &on));
        }
    }
    Smf *smf = load(written(&arena, writer, 1, 96));
    SmfMerge *merge = smf_merge_new(smf);
    MidiEvent last = {0};
    for (MidiEvent event; smf_merge_read(merge, &event, 1); last = event, count--) {
        assert_true(event.time > last.time ||
                    (event.time == last.time && event.track >= last.track));
    }
    assert_int_equal(count, 0);
    smf_merge_free(merge);
    smf_free(smf);
    arena_free(&arena);
}

static void any_number_of_tracks_merge_by_tick_then_track(void **state)
{
    (void)state;
    for (size_t tracks = 1; tracks < 40; tracks++) {
        check_merge(tracks, tracks);
    }
    check_merge(SMF_TRACK_LIMIT, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(running_status_never_crosses_meta_or_sysex),
        cmocka_unit_test(a_gap_too_long_for_one_delta_is_bridged),
        cmocka_unit_test(finishing_says_why_a_write_failed),
        cmocka_unit_test(a_sysex_of_100_kb_stays_whole),
        cmocka_unit_test(tracks_that_grow_in_turns_keep_their_events),
        cmocka_unit_test(any_number_of_tracks_merge_by_tick_then_track),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// The keys of a file that have more ons than offs.
#include "base/system/thread.h"
#include "midi/file/reader.h"
#include "midi/file/unended.h"
#include "tests/midi/files.h"
#include "tests/support/test.h"

typedef struct {
    int64_t tick;
    uint16_t track;
    uint8_t status;
    uint8_t key;
    uint8_t velocity;
} Line;

static UnendedKeys find_in(Arena *arena, const Line *lines, size_t count)
{
    SmfWriter *writer = smf_writer_new(2);
    assert_non_null(writer);
    for (const Line *line = lines; line < lines + count; line++) {
        const MidiEvent event = {.word = word_of(line->status, line->key, line->velocity)};
        assert_true(smf_write(writer, line->track, line->tick, &event));
    }
    Smf *smf = load(written(arena, writer, 1, 96));
    UnendedKeys found;
    assert_true(smf_find_unended(smf, arena, &found));
    smf_free(smf);
    return found;
}

static Word note(Word track, uint8_t status, uint8_t key)
{
    return track << AT_TRACK | word_of(status, key, 100);
}

static void notes_that_overlap_and_all_end_are_not_found(void **state)
{
    (void)state;
    static const Line lines[] = {{0, 0, 0x90, 60, 9}, {1, 0, 0x90, 60, 9}, {2, 0, 0x80, 60, 9},
                                 {3, 0, 0xA0, 60, 9}, {4, 0, 0x90, 60, 0}, {5, 0, 0xB0, 60, 9}};
    Arena arena = {0};
    assert_int_equal(find_in(&arena, lines, sizeof lines / sizeof *lines).count, 0);
    arena_free(&arena);
}

static void a_key_counts_from_when_it_was_last_up(void **state)
{
    (void)state;
    const int64_t late = SMF_TICK_LIMIT - 2;
    const Line lines[] = {{0, 0, 0x92, 60, 9},
                          {5, 0, 0x82, 60, 9},
                          {late, 0, 0x92, 60, 9},
                          {late + 1, 0, 0x92, 60, 9},
                          {late + 2, 0, 0x82, 60, 9}};
    Arena arena = {0};
    const UnendedKeys found = find_in(&arena, lines, sizeof lines / sizeof *lines);
    assert_int_equal(found.count, 1);
    assert_true(key_is_unended(&found, note(0, 0x82, 60), late));
    assert_false(key_is_unended(&found, note(0, 0x92, 60), late - 1));
    assert_false(key_is_unended(&found, note(0, 0x93, 60), late));
    assert_false(key_is_unended(&found, note(1, 0x92, 60), late));
    arena_free(&arena);
}

static void an_earlier_off_or_one_in_another_track_ends_nothing(void **state)
{
    (void)state;
    static const Line lines[] = {
        {0, 0, 0x80, 60, 9}, {1, 0, 0x90, 60, 9}, {2, 0, 0x90, 62, 9}, {3, 1, 0x80, 62, 9}};
    Arena arena = {0};
    const UnendedKeys found = find_in(&arena, lines, sizeof lines / sizeof *lines);
    assert_int_equal(found.count, 2);
    assert_true(key_is_unended(&found, note(0, 0x90, 60), 1));
    assert_true(key_is_unended(&found, note(0, 0x90, 62), 2));
    arena_free(&arena);
}

// Follows one key through a track, event by event. Returns since when it is down, or -1.
static int64_t down_since(const Smf *smf, Word key)
{
    int64_t since = -1;
    int open = 0;
    SmfReader reader = smf_reader(smf, word_track(key));
    for (MidiEvent event; smf_read(&reader, &event);) {
        if (!((event.word ^ key) & (WORD_CHANNEL | WORD_DATA1))) {
            since = open == 0 ? event.time : since;
            open += midi_is_note_on(&event) - (open > 0 && midi_is_note_off(&event));
        }
    }
    return open > 0 ? since : -1;
}

static void two_threads_find_what_a_plain_count_does(void **state)
{
    (void)state;
    enum { TRACKS = 4, CHANNELS = 2, KEYS = 6 };
    Arena arena = {0};
    uint64_t seed = 3;
    SmfWriter *writer = smf_writer_new(TRACKS);
    assert_non_null(writer);
    for (int i = 0, tick = 0; i < 2 * SMF_LARGE; i++, tick += random_below(&seed, 200)) {
        const int kind = random_below(&seed, 40) ? random_below(&seed, 2) : random_below(&seed, 7);
        MidiEvent event = {.status = (uint8_t)(MIDI_NOTE_OFF + 16 * kind)};
        event.status |= (uint8_t)random_below(&seed, CHANNELS);
        event.data1 = (uint8_t)random_below(&seed, KEYS);
        event.data2 = (uint8_t)random_below(&seed, 4);
        assert_true(smf_write(writer, (size_t)random_below(&seed, TRACKS), tick, &event));
    }
    Smf *smf = load(written(&arena, writer, 1, 96));
    WorkerThread thread;
    worker_thread_begin(&thread);
    UnendedKeys found;
    assert_true(smf_find_unended(smf, &arena, &found));
    worker_thread_end(&thread);
    size_t count = 0;
    for (int i = 0; i < TRACKS * CHANNELS * KEYS; i++) {
        const Word key =
            note((Word)(i / KEYS / CHANNELS), (uint8_t)(i / KEYS % CHANNELS), (uint8_t)(i % KEYS));
        const int64_t since = down_since(smf, key);
        count += since >= 0;
        assert_int_equal(key_is_unended(&found, key, since >= 0 ? since : smf->length), since >= 0);
        assert_false(key_is_unended(&found, key, since - 1));
    }
    assert_true(count > 0 && count < (size_t)TRACKS * CHANNELS * KEYS);
    assert_int_equal(found.count, count);
    smf_free(smf);
    arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(notes_that_overlap_and_all_end_are_not_found),
        cmocka_unit_test(a_key_counts_from_when_it_was_last_up),
        cmocka_unit_test(an_earlier_off_or_one_in_another_track_ends_nothing),
        cmocka_unit_test(two_threads_find_what_a_plain_count_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

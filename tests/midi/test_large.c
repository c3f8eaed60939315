// What only a large file meets: the second thread, the merge's slices, and skimming.
#include "base/system/thread.h"
#include "midi/file/skim.h"
#include "tests/midi/files.h"
#include "tests/support/test.h"

#include <stdlib.h>
#include <string.h>

enum { EVENTS = SMF_LARGE * 3 / 2 };

static MidiEvent invent_event(uint64_t *seed, int channel)
{
    static const uint8_t tempo[] = {7, 0xA1, 0x20};
    const int rare = random_below(seed, 200);
    const int kind = rare < 7 ? rare : random_below(seed, 2);
    return rare == 7
               ? (MidiEvent){.status = MIDI_META, .data1 = META_TEMPO, .bytes = tempo, .size = 3}
               : (MidiEvent){.status = (uint8_t)(MIDI_NOTE_OFF + 16 * kind + channel),
                             .data1 = (uint8_t)random_below(seed, 128),
                             .data2 = (uint8_t)random_below(seed, 128)};
}

// Its density leaps, from thousands of events at one tick to long silences.
static Bytes invent_file(Arena *arena, uint64_t seed, int tracks, int events)
{
    static const int gaps[] = {1, 2, 30, 300, 100000};
    SmfWriter *writer = smf_writer_new((size_t)tracks);
    assert_non_null(writer);
    int64_t tick = 0;
    for (int i = 0, gap = 1, channel = 0; i < events; i++, tick += random_below(&seed, gap)) {
        gap = random_below(&seed, events / 30) ? gap : gaps[random_below(&seed, 5)];
        channel = random_below(&seed, 60) ? channel : random_below(&seed, 3);
        const MidiEvent event = invent_event(&seed, channel);
        assert_true(smf_write(writer, (size_t)random_below(&seed, tracks), tick, &event));
    }
    return written(arena, writer, 1, 96);
}

// Each event is the next of its track, and none comes before the one before it.
static void assert_merges(const Smf *smf, Worker *worker)
{
    SmfReader *readers = calloc(smf->track_count, sizeof *readers);
    SmfMerge *merge = smf_merge_ahead(smf, worker);
    assert_true(readers && merge);
    for (size_t track = 0; track < smf->track_count; track++) {
        readers[track] = smf_reader(smf, track);
    }
    size_t total = 0;
    MidiEvent last = {0};
    MidiEvent *run = NULL;
    for (size_t count = 0; (count = smf_merge_next(merge, &run, 1000)) > 0; total += count) {
        for (const MidiEvent *event = run; event < run + count; last = *event++) {
            MidiEvent own = {0};
            assert_true(smf_read(&readers[event->track], &own));
            assert_true(own.time == event->time && own.word == event->word &&
                        own.bytes == event->bytes);
            assert_true(event->time > last.time ||
                        (event->time == last.time && event->track >= last.track));
        }
    }
    assert_int_equal(total, smf->event_count);
    assert_int_equal(smf_merge_next(merge, &run, 1), 0);
    smf_merge_free(merge);
    free(readers);
}

// It gives what the whole merge gives, less the channel messages; and again after a rewind.
static void assert_sparse_merges(const Smf *smf)
{
    SmfMerge *whole = smf_merge_new(smf);
    SmfMerge *sparse = smf_merge_sparse(smf);
    assert_true(whole && sparse);
    for (int round = 0; round < 2; round++) {
        MidiEvent own = {0};
        for (MidiEvent event; smf_merge_read(whole, &event, 1) == 1;) {
            if (!midi_has_channel(event.status)) {
                assert_int_equal(smf_merge_read(sparse, &own, 1), 1);
                assert_true(own.time == event.time && own.word == event.word &&
                            own.bytes == event.bytes && own.size == event.size);
            }
        }
        assert_int_equal(smf_merge_read(sparse, &own, 1), 0);
        smf_merge_rewind(whole);
        smf_merge_rewind(sparse);
    }
    smf_merge_free(whole);
    smf_merge_free(sparse);
}

static void tracks_are_merged_at_any_density(void **state)
{
    (void)state;
    static const int track_counts[] = {1, 3, 16, 9000};
    WorkerThread thread;
    worker_thread_begin(&thread);
    for (uint64_t i = 0; i < 4; i++) {
        Arena arena = {0};
        Smf *smf = load(invent_file(&arena, i, track_counts[i], EVENTS));
        assert_merges(smf, NULL);
        assert_merges(smf, worker_current());
        assert_sparse_merges(smf);
        smf_merge_free(smf_merge_ahead(smf, worker_current())); // While its first run is read.
        smf_free(smf);
        arena_free(&arena);
    }
    worker_thread_end(&thread);
}

static void assert_same_sums(const Smf *a, const Smf *b)
{
    assert_same_music(a, b);
    assert_int_equal(a->length, b->length);
    assert_memory_equal(a->first, b->first, sizeof a->first);
    assert_memory_equal(a->last, b->last, sizeof a->last);
    assert_int_equal(a->changes[TYPE_TEMPO].count, b->changes[TYPE_TEMPO].count);
    assert_int_equal(a->repair_count, b->repair_count);
    for (size_t i = 0; i < a->repair_count; i++) {
        assert_string_equal(a->repairs[i].text, b->repairs[i].text);
    }
}

static void two_threads_load_a_damaged_file_as_one_does(void **state)
{
    (void)state;
    Arena arena = {0};
    const Bytes sound = invent_file(&arena, 5, 6, EVENTS);
    int repaired = 0;
    for (uint64_t number = 0; number < 8; number++) {
        uint64_t seed = number;
        uint8_t *bytes = exact_copy(sound);
        // Half the damage is to the length of the first track.
        bytes[number % 2 ? 20 : random_below(&seed, (int)sound.size)] ^=
            (uint8_t)(0x80 >> number / 2 % 2);
        KeptError errors[2];
        Smf *alone = smf_load(bytes, sound.size, keep_error(&errors[0]));
        WorkerThread thread;
        worker_thread_begin(&thread);
        Smf *shared = smf_load(bytes, sound.size, keep_error(&errors[1]));
        worker_thread_end(&thread);
        assert_int_equal(!alone, !shared);
        if (alone && shared) {
            assert_same_sums(alone, shared);
            repaired += alone->repair_count > 0;
        } else {
            assert_string_equal(errors[0].text, errors[1].text);
        }
        smf_free(alone);
        smf_free(shared);
        free(bytes);
    }
    assert_true(repaired > 0);
    arena_free(&arena);
}

// Reads `count` messages one by one. Each must be sound, of two data bytes, and on the channels.
static void assert_skimmed(SmfReader reader, SmfReader skimmed, size_t count, uint16_t channels)
{
    for (MidiEvent event = {0}; count > 0; count--) {
        assert_true(*reader.at < MIDI_SYSEX && smf_read(&reader, &event));
        assert_true(midi_has_two_values(event.status) && channels >> (event.status & 0x0F) & 1);
        assert_true(event.data1 < 128 && event.data2 < 128 && reader.tick - event.time < 1 << 14);
    }
    assert_ptr_equal(skimmed.at, reader.at);
    assert_int_equal(skimmed.tick, reader.tick);
    assert_int_equal(skimmed.running, reader.running);
}

static void skimming_passes_only_what_reading_would(void **state)
{
    (void)state;
    if (!smf_can_skim()) {
        print_message("This processor never skims, so there is nothing to compare.\n");
        return;
    }
    size_t total = 0;
    for (uint64_t number = 0; number < 3000; number++) {
        Arena arena = {0};
        uint64_t seed = number;
        const Bytes file = invent_file(&arena, number, 1, 100);
        uint8_t *bytes = exact_copy(file);
        const int start = SMF_HEADER_SIZE + SMF_CHUNK_HEADER_SIZE + 1;
        bytes[start + random_below(&seed, (int)file.size - start)] ^= 0x80;
        const uint16_t channels = (uint16_t)(number % 2 ? UINT16_MAX : random_below(&seed, 8));
        const SmfReader reader = {.at = bytes + start, .running = MIDI_NOTE_ON};
        SmfReader skimmed = reader;
        const size_t count = smf_skim(&skimmed, bytes + file.size, channels);
        assert_skimmed(reader, skimmed, count, channels);
        total += count;
        free(bytes);
        arena_free(&arena);
    }
    assert_true(total > 10000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tracks_are_merged_at_any_density),
        cmocka_unit_test(two_threads_load_a_damaged_file_as_one_does),
        cmocka_unit_test(skimming_passes_only_what_reading_would),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// Damaged files and texts are either refused with a message, or read as something that survives.
#include "midi/text/load.h"
#include "tests/midi/files.h"
#include "tests/support/test.h"

#include <stdlib.h>
#include <string.h>

enum { ROUNDS = 3000, ROOM = 1024 };

static const char sample[] = "tuile events 1\nformat 1\ndivision 96\n"
                             "0 tempo 90\n0 metre 6/8 36 8\n0 key eb major\n0 name \"A\\xe9\"\n"
                             "1s tempo 133.3\ntrack 2\n0 port 1\n0 sysex f0 7e 7f 09 01 f7\n"
                             "0 program 4\n0 note c#4 1/2beat 90\n1 on e4\n1bar on e4 0\n"
                             "250ms cc sustain 127 channel 3\n20000 bend -300\n9 clock\n"
                             "track 3\n5 aftertouch 60 1\n6 pressure 2\n7 meta 7f 00 80\n";

static size_t mutate(uint8_t *bytes, size_t size, Bytes alphabet, uint64_t *seed)
{
    const size_t at = (size_t)random_below(seed, (int)size);
    const size_t span = 1 + (size_t)random_below(seed, size - at < 12 ? (int)(size - at) : 12);
    switch (random_below(seed, 8)) {
    case 0:
        return at + 1;
    case 1:
        memmove(bytes + at, bytes + at + span, size - at - span);
        return size > span ? size - span : 1;
    case 2:
        memmove(bytes + at + span, bytes + at, size - at);
        return size + span;
    case 3:
        bytes[at] = (uint8_t)random_below(seed, 256);
        return size;
    default:
        bytes[at] = alphabet.bytes[random_below(seed, (int)alphabet.size)];
        return size;
    }
}

static bool is_read(Bytes input)
{
    Arena arena = {0};
    Heard heard;
    const Report report = listener(&heard);
    uint8_t *copy = exact_copy(input);
    Smf *smf = load_midi_or_text(&arena, "damaged", (Bytes){copy, input.size}, NOWHERE, &report);
    const bool read = smf != NULL;
    assert_int_equal(heard.errors, read ? 0 : 1);
    if (read) {
        assert_round_trips(smf);
    }
    smf_free(smf);
    free(copy);
    arena_free(&arena);
    return read;
}

static void damage(Bytes original, Bytes alphabet)
{
    int read = 0;
    for (uint64_t round = 0; round < ROUNDS; round++) {
        uint8_t bytes[ROOM];
        uint64_t seed = round;
        size_t size = original.size;
        memcpy(bytes, original.bytes, size);
        for (int left = random_below(&seed, 3); left >= 0; left--) {
            size = mutate(bytes, size, alphabet, &seed);
        }
        read += is_read((Bytes){bytes, size});
    }
    assert_in_range(read, ROUNDS / 50, ROUNDS - ROUNDS / 50);
}

static void damaged_files(void **state)
{
    (void)state;
    Arena arena = {0};
    Heard heard;
    const Report report = listener(&heard);
    Smf *smf = load_midi_or_text(&arena, "sample", BYTES(sample), NOWHERE, &report);
    assert_non_null(smf);
    damage(rewritten(&arena, smf), BYTES("\0\1\2\x2F\x51\x58\x7F\x80\x90\xC0\xF0\xF2\xF7\xF8\xFF"));
    smf_free(smf);
    arena_free(&arena);
}

static void damaged_texts(void **state)
{
    (void)state;
    damage(BYTES(sample), BYTES("0012999 \n#\"\\/.-:sf"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(damaged_files),
        cmocka_unit_test(damaged_texts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

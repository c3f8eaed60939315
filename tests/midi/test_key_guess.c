// The key that notes suggest, and keys as signatures.
#include "midi/key_guess.h"
#include "tests/support/test.h"

static void hear(KeyGuess *guess, int64_t time, int status, int pitch)
{
    key_guess_hear(guess, &(MidiEvent){time, .status = (uint8_t)status, .data1 = (uint8_t)pitch,
                                       .data2 = 100});
}

static void play(KeyGuess *guess, int64_t *time, int pitch, int64_t length)
{
    hear(guess, *time, MIDI_NOTE_ON, pitch);
    hear(guess, *time += length, MIDI_NOTE_OFF, pitch);
}

static void assert_key(const KeyGuess *guess, int tonic, bool minor)
{
    MusicalKey key;
    assert_true(key_guess_best(guess, &key));
    assert_int_equal(key.tonic, tonic);
    assert_int_equal(key.minor, minor);
}

static void a_tune_is_found_in_every_key_and_any_unit(void **state)
{
    static const int scales[2][8] = {{0, 2, 4, 5, 7, 9, 11, 12}, {0, 2, 3, 5, 7, 8, 10, 12}};
    static const int tune[] = {0, 1, 2, 3, 4, 4, 5, 6, 7, 4, 2, 0};
    (void)state;
    for (int i = 0; i < 2 * PITCH_CLASSES; i++) {
        for (int64_t unit = 1; unit < INT64_MAX / 1000000; unit *= 1000000) {
            KeyGuess guess = {0};
            int64_t time = 0;
            for (size_t note = 0; note < sizeof tune / sizeof *tune; note++) {
                play(&guess, &time, 48 + i / 2 + scales[i % 2][tune[note]], unit);
            }
            assert_key(&guess, i / 2, i % 2);
        }
    }
}

static void a_long_third_outweighs_many_short_ones(void **state)
{
    KeyGuess guess = {0};
    int64_t time = 0;
    (void)state;
    for (int i = 0; i < 10; i++) {
        play(&guess, &time, 64, 1);
    }
    play(&guess, &time, 63, 500);
    play(&guess, &time, 67, 500);
    play(&guess, &time, 60, 500);
    assert_key(&guess, 0, true);
}

static void drums_and_stray_offs_are_not_heard(void **state)
{
    KeyGuess guess = {0};
    (void)state;
    hear(&guess, 0, MIDI_NOTE_ON | MIDI_DRUM_CHANNEL, 42);
    hear(&guess, 5, MIDI_NOTE_OFF, 61);
    hear(&guess, 9, MIDI_NOTE_OFF | MIDI_DRUM_CHANNEL, 42);
    assert_false(key_guess_best(&guess, &(MusicalKey){0}));
    // Notes that have no length yet are counted.
    hear(&guess, 9, MIDI_NOTE_ON, 62);
    hear(&guess, 9, MIDI_NOTE_ON, 66);
    hear(&guess, 9, MIDI_NOTE_ON, 69);
    assert_key(&guess, 2, false);
}

static void signatures_and_keys_agree(void **state)
{
    (void)state;
    assert_int_equal(key_of_signature(0xF900).tonic, 11); // C flat
    assert_int_equal(key_of_signature(0x0301).tonic, 6);  // F sharp minor
    assert_int_equal(signature_of_key((MusicalKey){3, true}), 0xFA01);
    for (int i = 0; i < 2 * PITCH_CLASSES; i++) {
        const MusicalKey key =
            key_of_signature(signature_of_key((MusicalKey){(uint8_t)(i / 2), i % 2}));
        assert_int_equal(2 * key.tonic + key.minor, i);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tune_is_found_in_every_key_and_any_unit),
        cmocka_unit_test(a_long_third_outweighs_many_short_ones),
        cmocka_unit_test(drums_and_stray_offs_are_not_heard),
        cmocka_unit_test(signatures_and_keys_agree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

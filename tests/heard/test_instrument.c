// Holds the product's instrument to the model of a receiver, in both directions.
#include "midi/instrument.h"
#include "tests/heard/improvise.h"
#include "tests/heard/play.h"
#include "tests/heard/receiver.h"
#include "tests/support/test.h"

#include <string.h>

// An instrument, and all that was sent to it.
typedef struct {
    Instrument instrument;
    Song song;
} Device;

static MidiEvent event_of(const SongMessage *message)
{
    const uint8_t *bytes = message->bytes;
    return bytes[0] == MIDI_SYSEX
               ? (MidiEvent){0, bytes + 1, (uint32_t)message->size - 1, .status = MIDI_SYSEX}
               : (MidiEvent){.word = word_of(bytes[0], bytes[1], bytes[2])};
}

static void record(void *context, const MidiEvent *event)
{
    Song *song = context;
    uint8_t bytes[SONG_MESSAGE_SIZE] = {event->status};
    if (event->status == MIDI_SYSEX && event->bytes) {
        memcpy(bytes + 1, event->bytes, event->size);
        song_add_bytes(song, 0, 0, bytes, event->size + 1);
    } else {
        song_add(song, 0, 0, event->status, event->data1, event->data2);
    }
}

static void deliver(void *context, const MidiEvent *event)
{
    Device *device = context;
    record(&device->song, event);
    instrument_receive(&device->instrument, event);
}

static void deliver_song(Device *device, Arena *arena, const Song *song, size_t count)
{
    assert_true(instrument_init(&device->instrument, arena, 512));
    device->song = (Song){.division = 1};
    for (size_t i = 0; i < count; i++) {
        const MidiEvent event = event_of(&song->messages[i]);
        if (event.status >= MIDI_CONTROL && event.status <= MIDI_SYSEX) {
            deliver(device, &event);
        }
    }
}

// What a note would sound like on each channel at the end of the song.
static Heard probe(Song *song)
{
    for (int channel = 0; channel < MIDI_CHANNELS; channel++) {
        song_add(song, 0, 0, MIDI_NOTE_ON | channel, 60, 100);
    }
    return hear(song);
}

static void assert_same_sound(Song *wanted, Song *got, uint64_t seed)
{
    Heard left = probe(wanted);
    Heard right = probe(got);
    for (int i = 0; i < MIDI_CHANNELS; i++) {
        const char *difference =
            timbre_difference(&left.notes[i].timbre, &right.notes[i].timbre, SAME_TIMBRE);
        if (difference) {
            fail_msg("seed %d, channel %d: %s", (int)seed, i + 1, difference);
        }
    }
    heard_free(&left);
    heard_free(&right);
    song_free(wanted);
    song_free(got);
}

static void it_holds_what_a_receiver_does(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < seed_count(300); seed++) {
        Arena arena = {0};
        Song song = improvise(seed, WITH_ALL | (seed % 4 ? 0 : WITH_MPE));
        Device device;
        deliver_song(&device, &arena, &song, song.count * (seed % 7 + 1) / 8);
        Heard heard = probe(&device.song);
        for (uint8_t i = 0; i < (uint8_t)MIDI_CHANNELS; i++) {
            const Timbre *timbre = &heard.notes[i].timbre;
            const Word place = word_of(i, 0, 0);
            for (uint8_t controller = 1; controller < (uint8_t)CC_SOUND_OFF; controller++) {
                if (controller != CC_BANK_FINE) {
                    assert_int_equal(instrument_controller(&device.instrument, place, controller),
                                     timbre->controllers[controller]);
                }
            }
            for (int k = 0; k < timbre->parameter_count; k++) {
                assert_int_equal(
                    instrument_parameter(&device.instrument, place, timbre->parameters[k].number),
                    timbre->parameters[k].value);
            }
            assert_int_equal(instrument_is_drums(&device.instrument, place), timbre->drums);
            assert_int_equal(instrument_manager(&device.instrument, place) == 0, timbre->member);
        }
        Song again = {.division = 1};
        instrument_send_all(&device.instrument, 0, (Sender){record, &again});
        assert_same_sound(&device.song, &again, seed);
        heard_free(&heard);
        song_free(&song);
        arena_free(&arena);
    }
}

static void it_goes_from_any_state_to_any_other(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < seed_count(300); seed++) {
        Arena arena = {0};
        Song songs[] = {improvise(seed, WITH_ALL), improvise(~seed, WITH_ALL)};
        Device from;
        Device to;
        deliver_song(&from, &arena, &songs[0], songs[0].count / 2);
        deliver_song(&to, &arena, &songs[1], songs[1].count / 2);
        const Instrument *both[] = {&to.instrument, &from.instrument};
        for (int pass = 0; pass < 2 * RANK_NEVER; pass++) {
            for (size_t slot = 0; slot < both[pass % 2]->count; slot++) {
                const Setting setting = both[pass % 2]->names[slot];
                uint32_t value = instrument_get(&to.instrument, setting);
                value = value == UNSET ? instrument_default(&from.instrument, setting) : value;
                if (setting_rank(setting.what) == pass / 2 &&
                    !setting_is_same(setting.what, value,
                                     instrument_get(&from.instrument, setting))) {
                    instrument_send(&from.instrument, setting, (SettingValue){value, 0, 0},
                                    (Sender){deliver, &from});
                }
            }
        }
        // A bank that waits, and what is selected, show in what comes next.
        for (int channel = 0; channel < 3 && seed % 2; channel++) {
            song_add(&from.song, 0, 0, MIDI_PROGRAM | channel, 1, 0);
            song_add(&to.song, 0, 0, MIDI_PROGRAM | channel, 1, 0);
            song_add(&from.song, 0, 0, MIDI_CONTROL | channel, CC_DATA, 5);
            song_add(&to.song, 0, 0, MIDI_CONTROL | channel, CC_DATA, 5);
        }
        assert_same_sound(&to.song, &from.song, seed);
        song_free(&songs[0]);
        song_free(&songs[1]);
        arena_free(&arena);
    }
}

static void it_lets_go_of_pedals_and_bend(void **state)
{
    (void)state;
    Arena arena = {0};
    Device device;
    deliver_song(&device, &arena, NULL, 0);
    const MidiEvent lift = {.word = word_of(MIDI_CONTROL | 2, CC_SUSTAIN, 0)};
    assert_false(instrument_is_release(&device.instrument, &lift));
    deliver(&device, &(MidiEvent){.word = word_of(MIDI_CONTROL | 2, CC_SUSTAIN, 127)});
    deliver(&device, &(MidiEvent){.word = word_of(MIDI_BEND | 3, 0, 100)});
    assert_true(instrument_is_release(&device.instrument, &lift));
    assert_false(instrument_is_at_rest(&device.instrument));
    instrument_let_go(&device.instrument, (Sender){deliver, &device});
    assert_true(instrument_is_at_rest(&device.instrument));
    assert_int_equal(device.song.count, 4);
    song_free(&device.song);
    arena_free(&arena);
}

static void key_signatures_go_round_the_circle_of_fifths(void **state)
{
    (void)state;
    assert_int_equal(midi_transpose_key(0x0000, 2), 0x0200);   // C to D.
    assert_int_equal(midi_transpose_key(0x0001, 1), 0xFB01);   // A minor to B flat minor.
    assert_int_equal(midi_transpose_key(0x0100, -13), 0x0600); // G to F sharp.
    assert_int_equal(midi_transpose_key(0xFF00, 1), 0xFA00);   // F to G flat.
    assert_int_equal(midi_transpose_key(0x0700, 24), 0x0700);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_holds_what_a_receiver_does),
        cmocka_unit_test(it_goes_from_any_state_to_any_other),
        cmocka_unit_test(it_lets_go_of_pedals_and_bend),
        cmocka_unit_test(key_signatures_go_round_the_circle_of_fifths),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

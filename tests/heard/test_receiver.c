// Holds the model of a receiver to FluidSynth, which plays the same songs.
#include "tests/heard/improvise.h"
#include "tests/heard/play.h"
#include "tests/heard/receiver.h"
#include "tests/support/test.h"

#include <fluidsynth.h>
#include <unistd.h>

#define SOUND_FONT "/usr/share/sounds/sf2/TimGM6mb.sf2"

enum { VOICES = 2048, BLOCK = 320 };

typedef struct {
    fluid_synth_t *synth;
    size_t ringing; // Notes that were found ringing after their keys had come up.
} Check;

static void send_message(fluid_synth_t *synth, const SongMessage *message)
{
    const uint8_t *bytes = message->bytes;
    const int channel = bytes[0] & 15;
    switch (bytes[0] >> 4) {
    case 0x8:
        fluid_synth_noteoff(synth, channel, bytes[1]);
        break;
    case 0x9:
        fluid_synth_noteon(synth, channel, bytes[1], bytes[2]);
        break;
    case 0xB:
        fluid_synth_cc(synth, channel, bytes[1], bytes[2]);
        break;
    case 0xC:
        fluid_synth_program_change(synth, channel, bytes[1]);
        break;
    case 0xE:
        fluid_synth_pitch_bend(synth, channel, bytes[2] << 7 | bytes[1]);
        break;
    default:
        if (bytes[0] == 0xF0) {
            fluid_synth_sysex(synth, (const char *)bytes + 1, message->size - 2, NULL, NULL, NULL,
                              0);
        }
    }
}

static void check_timbre(fluid_synth_t *synth, const HeardNote *note, bool parameters)
{
    static const int controllers[] = {1, 7, 10, 11, 64};
    int font = 0;
    int bank = 0;
    int value = 0;
    fluid_synth_get_program(synth, note->channel, &font, &bank, &value);
    assert_int_equal(value, note->timbre.program);
    fluid_synth_get_pitch_bend(synth, note->channel, &value);
    assert_int_equal(value - 8192, note->timbre.bend);
    for (size_t i = 0; i < sizeof controllers / sizeof *controllers; i++) {
        fluid_synth_get_cc(synth, note->channel, controllers[i], &value);
        assert_int_equal(value, note->timbre.controllers[controllers[i]]);
    }
    if (parameters) {
        const HeardParameter *first = note->timbre.parameters;
        fluid_synth_get_pitch_wheel_sens(synth, note->channel, &value);
        assert_int_equal(
            value, note->timbre.parameter_count && first->number == 0 ? first->value >> 7 : 2);
    }
}

// At the end of a tick, FluidSynth must sound just the keys that the model does.
static void check_ringing(Check *check, const Heard *heard, int64_t tick)
{
    static fluid_voice_t *voices[VOICES];
    bool held[16][128] = {{false}};
    bool wanted[16][128] = {{false}};
    fluid_synth_get_voicelist(check->synth, voices, VOICES, -1);
    for (fluid_voice_t **voice = voices; voice < voices + VOICES && *voice; voice++) {
        held[fluid_voice_get_channel(*voice)][fluid_voice_get_key(*voice)] = true;
    }
    for (const HeardNote *note = heard->notes; note < heard->notes + heard->count; note++) {
        const bool rings = note->start <= tick && tick < note->stop && tick < note->restruck;
        wanted[note->channel][note->key] |= rings;
        check->ringing += rings && note->release <= tick;
    }
    assert_memory_equal(held, wanted, sizeof held);
}

static void check_song(Check *check, const Song *song, bool ringing, bool parameters)
{
    Heard heard = hear(song);
    const HeardNote *note = heard.notes;
    float sound[2 * BLOCK];
    fluid_synth_system_reset(check->synth);
    // Notes neither fade while they ring, nor linger once they stop.
    for (int channel = 0; channel < 16; channel++) {
        fluid_synth_set_gen(check->synth, channel, GEN_VOLENVSUSTAIN, -2000);
        fluid_synth_set_gen(check->synth, channel, GEN_VOLENVRELEASE, -30000);
    }
    for (size_t i = 0; i < song->count; i++) {
        const SongMessage *message = &song->messages[i];
        if (message->bytes[0] >> 4 == 9 && message->bytes[2] > 0) {
            check_timbre(check->synth, note++, parameters);
        }
        if (ringing || message->bytes[0] >= 0xB0) {
            send_message(check->synth, message);
        }
        if (ringing && (i + 1 == song->count || message[1].tick > message->tick)) {
            fluid_synth_write_float(check->synth, BLOCK, sound, 0, 2, sound, 1, 2);
            check_ringing(check, &heard, message->tick);
        }
    }
    assert_int_equal(note - heard.notes, heard.count);
    heard_free(&heard);
}

static Check open_synth(fluid_settings_t *settings)
{
    fluid_set_log_function(FLUID_WARN, NULL, NULL);
    fluid_settings_setnum(settings, "synth.sample-rate", 8000);
    fluid_settings_setint(settings, "synth.polyphony", VOICES);
    fluid_settings_setint(settings, "synth.min-note-length", 0);
    fluid_settings_setint(settings, "synth.reverb.active", 0);
    fluid_settings_setint(settings, "synth.chorus.active", 0);
    fluid_settings_setint(settings, "synth.device-id", 16);
    Check check = {new_fluid_synth(settings), 0};
    assert_int_not_equal(fluid_synth_sfload(check.synth, SOUND_FONT, 1), FLUID_FAILED);
    return check;
}

// FluidSynth has no data increments.
static void drop_increments(Song *song)
{
    for (SongMessage *each = song->messages; each < song->messages + song->count; each++) {
        if (each->bytes[0] >> 4 == 0xB && (each->bytes[1] == 96 || each->bytes[1] == 97)) {
            each->bytes[1] = 3;
        }
    }
}

static void fluidsynth_agrees(void **state)
{
    (void)state;
    if (access(SOUND_FONT, R_OK) != 0) {
        print_message("timgm6mb-soundfont is not installed\n");
        skip();
    }
    real_song(0);
    fluid_settings_t *settings = new_fluid_settings();
    Check check = open_synth(settings);
    for (uint64_t seed = 0; seed < seed_count(60); seed++) {
        // A reset ends FluidSynth's notes, which the model leaves to their keys.
        const bool resets = seed % 2;
        Song song = improvise(seed, resets ? WITH_ALL : WITH_ALL & ~WITH_RESETS);
        drop_increments(&song);
        check_song(&check, &song, !resets, true);
        song_free(&song);
    }
    assert_true(check.ringing > 1000);
    for (size_t i = 0; real_song(i); i++) {
        Song song = song_read(real_song(i));
        check_song(&check, &song, false, true);
        song_free(&song);
    }
    delete_fluid_synth(check.synth);
    delete_fluid_settings(settings);
}

static void a_song_comes_back_as_it_was_written(void **state)
{
    (void)state;
    Song song = improvise(1, WITH_ALL);
    Song back = play("input", scratch_song(&song, "input.mid"));
    assert_int_equal(back.count, song.count);
    assert_int_equal(back.end, song.end);
    for (size_t i = 0; i < song.count; i++) {
        assert_int_equal(back.messages[i].tick, song.messages[i].tick);
        assert_memory_equal(back.messages[i].bytes, song.messages[i].bytes, SONG_MESSAGE_SIZE);
    }
    song_free(&back);
    song_free(&song);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fluidsynth_agrees),
        cmocka_unit_test(a_song_comes_back_as_it_was_written),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// Reading files, sound and faulty, whose bytes are spelled out.
#include "midi/file/reader.h"
#include "midi/file/tempo.h"
#include "tests/midi/files.h"
#include "tests/support/test.h"

#include <stdlib.h>
#include <string.h>

#define HEADER(format, tracks) "MThd\0\0\0\6\0" format "\0" tracks "\0\x60"
#define ONE HEADER("\0", "\1")
#define TWO HEADER("\1", "\2")
#define TRACK(length) "MTrk\0\0\0" length
#define NOTE "\0\x90\x3C\x40\x60\x80\x3C\0"
#define END "\0\xFF\x2F\0"
#define NOTE_TRACK TRACK("\x0C") NOTE END
#define NOTE_EVENTS "0 on c4 64; 96 off c4 0; 96 end"
#define TWO_NOTES "0 on c4 64; 0/2 on c4 64; 96 off c4 0; 96 end; 96/2 off c4 0; 96/2 end"

// `repair` is how the only repair's sentence begins, or NULL if there should be none.
static void check(Bytes file, const char *events, const char *repair)
{
    uint8_t *copy = exact_copy(file);
    Smf *smf = load((Bytes){copy, file.size});
    assert_events(smf, events);
    assert_int_equal(smf->repair_count, repair ? 1 : 0);
    if (repair && strncmp(smf->repairs[0].text, repair, strlen(repair)) != 0) {
        fail_msg("\"%s\" does not begin with \"%s\"", smf->repairs[0].text, repair);
    }
    assert_round_trips(smf);
    smf_free(smf);
    free(copy);
}

static void running_status_carries_over_meta_and_sysex(void **state)
{
    (void)state;
    check(BYTES(ONE TRACK("\x17") "\0\x90\x3C\x40\0\xFF\1\1x\1\x3E\x40\0\xF0\1\xF7\1\x40\x40" END),
          "0 on c4 64; 0 text \"x\"; 1 on d4 64; 1 sysex f0 f7; 2 on e4 64; 2 end", NULL);
}

static void wrappers_and_unknown_chunks_are_passed(void **state)
{
    (void)state;
    check(BYTES("RIFF\x46\0\0\0RMIDDISP\3\0\0\0xyz\0data\x22\0\0\0" ONE NOTE_TRACK
                "LIST\4\0\0\0INFO"),
          NOTE_EVENTS, NULL);
    check(BYTES("MThd\0\0\0\x08\0\0\0\1\0\x60??" NOTE_TRACK), NOTE_EVENTS, NULL);
    check(BYTES("junk" ONE NOTE_TRACK), NOTE_EVENTS, "byte 4: the bytes before the header");
    check(BYTES(ONE "XFIH\0\0\0\4MTrk" NOTE_TRACK), NOTE_EVENTS, "byte 14: a chunk that is not");
    check(BYTES(TWO NOTE_TRACK "\0\0\0" NOTE_TRACK), TWO_NOTES, "byte 34: stray bytes");
    check(BYTES(ONE NOTE_TRACK "\x1A\x1A"), NOTE_EVENTS, "byte 34: the bytes after the last");
    check(BYTES(ONE NOTE_TRACK ONE NOTE_TRACK), NOTE_EVENTS, "byte 34: the bytes after the last");
}

static void wrong_headers_are_mended(void **state)
{
    (void)state;
    check(BYTES(HEADER("\0", "\2") NOTE_TRACK NOTE_TRACK), TWO_NOTES, "byte 8: format 0 cannot");
    check(BYTES(HEADER("\7", "\2") NOTE_TRACK NOTE_TRACK), TWO_NOTES, "byte 8: the format is not");
    check(BYTES(HEADER("\1", "\1") NOTE_TRACK NOTE_TRACK), TWO_NOTES, "byte 10: the header's");
    check(BYTES(TWO NOTE_TRACK), NOTE_EVENTS, "byte 10: the header's count of tracks");
    check(BYTES("MThd\0\0\0\0\0\0\0\1\0\x60" NOTE_TRACK), NOTE_EVENTS, "byte 4: the header's");
}

static void wrong_track_lengths_lose_nothing(void **state)
{
    (void)state;
    const char *repair = "track 1, byte 18: the track's length is wrong";
    check(BYTES(TWO TRACK("\0") NOTE END NOTE_TRACK), TWO_NOTES, repair);
    check(BYTES(TWO TRACK("\x08") NOTE END NOTE_TRACK), TWO_NOTES, repair);
    check(BYTES(TWO TRACK("\x0E") NOTE END NOTE_TRACK), TWO_NOTES, repair);
    check(BYTES(TWO TRACK("\x20") NOTE END NOTE_TRACK), TWO_NOTES, repair);
    check(BYTES(TWO "MTrk\xFF\xFF\xFF\xFF" NOTE END NOTE_TRACK), TWO_NOTES, repair);
    check(BYTES(TWO TRACK("\x0E") NOTE END "\0\0" NOTE_TRACK), TWO_NOTES,
          "track 1, byte 34: the bytes after the end-of-track");
}

static void unfinished_tracks_are_ended(void **state)
{
    (void)state;
    check(BYTES(TWO TRACK("\x08") NOTE TRACK("\x08") NOTE), TWO_NOTES,
          "track 1, byte 30: the track has no end-of-track");
    check(BYTES(ONE TRACK("\0")), "0 end", "track 1, byte 22: the track has no end-of-track");
    const char *repair = "track 1, byte 30: the track is cut short";
    check(BYTES(ONE TRACK("\x40") NOTE "\x10\x90\x3E"), NOTE_EVENTS, repair);
    check(BYTES(ONE TRACK("\x0F") NOTE "\0\xFF\1\xFF\xFF\xFF\x7F"), NOTE_EVENTS, repair);
    check(BYTES(ONE TRACK("\x0C") NOTE "\4\xFF\x2F"), "0 on c4 64; 96 off c4 0; 100 end", repair);
}

static void illegal_bytes_keep_the_times_right(void **state)
{
    (void)state;
    check(BYTES(ONE TRACK("\x11") "\0\x90\x3C\x40\1\xF8\2\xF2\1\1\3\x3C\0" END),
          "0 on c4 64; 6 on c4 0; 6 end", "track 1, byte 27: system messages");
    check(BYTES(ONE TRACK("\x08") "\0\x90\x3C\x80" END), "0 on c4 127; 0 end",
          "track 1, byte 25: values above 127");
}

static void odd_meta_events_are_kept(void **state)
{
    (void)state;
    check(BYTES(ONE TRACK("\x16") "\0\xFF\x59\2\3\xFF\0\xFF\x51\3\0\0\0\0\xFF\xE0\1\x80" END),
          "0 meta 59 03 ff; 0 meta 51 00 00 00; 0 meta e0 80; 0 end", NULL);
}

static void check_refusal(Bytes file, const char *expected)
{
    KeptError error;
    assert_null(smf_load(file.bytes, file.size, keep_error(&error)));
    assert_string_equal(error.text, expected);
}

static void refusals_give_the_cause_and_the_place(void **state)
{
    (void)state;
    check_refusal(BYTES(""), "not a MIDI file: it is empty");
    check_refusal(BYTES("RIFF\4\0\0\0WAVE"), "not a MIDI file: it does not begin with MThd");
    check_refusal(BYTES("MThd\0\0"), "byte 6: the file ends inside its header: copy it again");
    check_refusal(BYTES(ONE), "byte 14: the file ends before its first track: copy it again");
    check_refusal(BYTES("MThd\0\0\0\6\0\0\0\1\xE7\0" NOTE_TRACK),
                  "byte 12: the division is 0 ticks: the file is damaged");
    check_refusal(
        BYTES(TWO NOTE_TRACK TRACK("\7") "\0\x3C\x40" END),
        "track 2, byte 43: a data byte comes before any status byte: the file is damaged");
    check_refusal(
        BYTES(ONE TRACK("\x08") "\x81\x81\x81\x81" END),
        "track 1, byte 22: a time or length has more than four bytes: the file is damaged");
}

static void format_2_plays_its_tracks_in_turn(void **state)
{
    (void)state;
    check(BYTES(HEADER("\2", "\2") NOTE_TRACK NOTE_TRACK),
          NOTE_EVENTS "; 96/2 on c4 64; 192/2 off c4 0; 192/2 end", NULL);
}

static void a_port_holds_for_the_rest_of_its_track(void **state)
{
    (void)state;
    Smf *smf = load(BYTES(TWO TRACK("\x11") "\0\xFF\x21\1\2" NOTE END NOTE_TRACK));
    assert_int_equal(smf->bus_count, 3);
    assert_int_equal(smf->first[TYPE_LABEL], 0);
    assert_int_equal(smf->first[TYPE_SYSEX], -1);
    assert_int_equal(smf->last[TYPE_END], 96);
    for (size_t track = 0; track < 2; track++) {
        SmfReader reader = smf_reader(smf, track);
        for (MidiEvent event; smf_read(&reader, &event);) {
            assert_int_equal(event.bus, track == 0 ? 2 : 0);
        }
    }
    smf_free(smf);
}

static void a_longer_tempo_event_counts(void **state)
{
    (void)state;
    Smf *smf = load(BYTES(ONE TRACK("\x0C") "\0\xFF\x51\4\0\1\2\3" END));
    assert_int_equal(smf_change_at(&smf->changes[TYPE_TEMPO], 0)->value, 0x102);
    smf_free(smf);
}

static void tempos_count_in_every_track(void **state)
{
    (void)state;
    // The second track is mended, and must still count once.
    Smf *smf = load(BYTES(TWO TRACK("\x0B") "\x14\xFF\x51\3\0\0\x04" END TRACK(
        "\x0E") "\x0A\xFF\x51\3\0\0\x09\0\xFF\x51\3\0\1\0"));
    const SmfChanges *tempos = &smf->changes[TYPE_TEMPO];
    assert_int_equal(tempos->count, 3);
    assert_null(smf_change_at(tempos, 9));
    assert_int_equal(smf_change_at(tempos, 10)->value, 256);
    assert_int_equal(smf_change_at(tempos, 20)->track, 0);

    TempoMap *map = tempo_map_new(smf);
    const int64_t at_20 = 10 * MIDI_DEFAULT_TEMPO + 10 * 256;
    assert_int_equal(tempo_map_time(map, 23), at_20 + 12);
    assert_int_equal(tempo_map_tick(map, at_20 + 1), 20);
    assert_int_equal(tempo_map_tick(map, at_20 + 2), 21);
    for (int64_t tick = 0; tick < 30; tick++) {
        assert_int_equal(tempo_map_tick(map, tempo_map_time(map, tick)), tick);
    }
    tempo_map_free(map);
    smf_free(smf);
}

static void smpte_ticks_have_a_fixed_length(void **state)
{
    (void)state;
    Smf *smf = load(BYTES("MThd\0\0\0\6\0\0\0\1\xE7\x28" NOTE_TRACK));
    int64_t num = 0;
    int64_t den = 0;
    assert_true(smf_is_smpte(smf->division));
    smpte_tick_seconds(smf->division, &num, &den);
    assert_int_equal(num * 1000, den);
    smpte_tick_seconds(0xE304, &num, &den);
    assert_int_equal(num * 120000, den * 1001);
    assert_round_trips(smf);
    smf_free(smf);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(running_status_carries_over_meta_and_sysex),
        cmocka_unit_test(wrappers_and_unknown_chunks_are_passed),
        cmocka_unit_test(wrong_headers_are_mended),
        cmocka_unit_test(wrong_track_lengths_lose_nothing),
        cmocka_unit_test(unfinished_tracks_are_ended),
        cmocka_unit_test(illegal_bytes_keep_the_times_right),
        cmocka_unit_test(odd_meta_events_are_kept),
        cmocka_unit_test(refusals_give_the_cause_and_the_place),
        cmocka_unit_test(format_2_plays_its_tracks_in_turn),
        cmocka_unit_test(a_port_holds_for_the_rest_of_its_track),
        cmocka_unit_test(a_longer_tempo_event_counts),
        cmocka_unit_test(tempos_count_in_every_track),
        cmocka_unit_test(smpte_ticks_have_a_fixed_length),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "tests/core/program/made_files.h"

#include "midi/file/reader.h"
#include "midi/text/join.h"
#include "tests/support/test.h"

enum { BEAT = 96, LOWEST_KEY = 24, OFF_THE_GRID = 5 };

Bytes chord_file(Arena *arena, Chords chords)
{
    SmfWriter *writer = smf_writer_new(1);
    assert_non_null(writer);
    int64_t tick = OFF_THE_GRID;
    for (int half = 0; half < 2 * chords.chords; half++, tick += BEAT) {
        for (int i = 0; i < chords.notes; i++, tick += chords.spread) {
            const int key = i % chords.keys;
            const int status = (half % 2 ? MIDI_NOTE_OFF : MIDI_NOTE_ON) | key % MIDI_CHANNELS;
            const MidiEvent event = {
                .word = word_of((uint8_t)status, (uint8_t)(LOWEST_KEY + key / MIDI_CHANNELS), 90)};
            assert_true(smf_write(writer, 0, tick, &event));
        }
    }
    Bytes file;
    assert_true(join_written(arena, writer, 1, BEAT, &file, NULL));
    smf_writer_free(writer);
    return file;
}

static size_t count(const Smf *file, bool (*is_wanted)(const MidiEvent *event))
{
    size_t found = 0;
    for (size_t track = 0; track < file->track_count; track++) {
        SmfReader reader = smf_reader(file, track);
        for (MidiEvent event; smf_read(&reader, &event);) {
            found += is_wanted(&event);
        }
    }
    return found;
}

size_t count_ons(const Smf *file)
{
    return count(file, midi_is_note_on);
}

size_t count_offs(const Smf *file)
{
    return count(file, midi_is_note_off);
}

void assert_plays(const char *program, Bytes input, size_t notes)
{
    Rig rig;
    rig_render(&rig, program, input, NULL, false);
    assert_string_equal(rig.said, "");
    assert_non_null(rig.output);
    assert_int_equal(count_ons(rig.output), notes);
    assert_int_equal(count_offs(rig.output), notes);
    rig_free(&rig);
}

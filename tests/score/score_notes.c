// No note or pedal sticks, whatever the score, the cues and the playing.
#include "midi/file/reader.h"
#include "midi/text/join.h"
#include "score/midi/render.h"
#include "tests/score/invent.h"
#include "tests/support/test.h"

enum { ROUNDS = 150, KEYS = 4, PLAYED_EVENTS = 80, PPQ = 500 }; // A tick is a millisecond.

static const char *const expressions[] = {
    "input",
    "input.transpose(1)",
    "input.echo(130ms, repeats: 4)",
    "input.every(300ms, reverse).delay(300ms)",
    "input.take(200ms).loop()",
    "notes('c4 [c#4 d4] _', step: 70ms).loop()",
    "note(c4, 100 beats)",
};

// Keys, pedal and bend at random, so that much is left down.
static Smf *improvise(Arena *arena, uint64_t *seed)
{
    static const uint8_t kinds[] = {MIDI_NOTE_ON, MIDI_NOTE_ON, MIDI_NOTE_OFF, MIDI_CONTROL,
                                    MIDI_BEND};
    SmfWriter *writer = smf_writer_new(1);
    assert_non_null(writer);
    for (int i = 0, tick = 0; i < PLAYED_EVENTS; i++, tick += 25 * random_below(seed, 3)) {
        const uint8_t status = kinds[random_below(seed, sizeof kinds)];
        const int first = status == MIDI_CONTROL ? CC_SUSTAIN : 60 + random_below(seed, KEYS);
        smf_write(writer, 0, tick,
                  &(MidiEvent){.status = status,
                               .data1 = (uint8_t)first,
                               .data2 = (uint8_t)random_below(seed, 128)});
    }
    Bytes file;
    assert_true(join_written(arena, writer, 0, PPQ, &file, &strict_report));
    smf_writer_free(writer);
    return smf_load(file.bytes, file.size, &(Report){report_ignore, NULL});
}

typedef struct {
    int64_t times[MOST_BOXES][2];
    int count;
} Spans;

static void note_span(void *context, const Notice *notice)
{
    if (notice->kind == NOTICE_FIRED) {
        ((Spans *)context)->times[notice->point / 2][side_of(notice->point)] =
            milliseconds(notice->time);
    }
}

static bool is_covered(const Spans *spans, int64_t from, int64_t to)
{
    for (int box = 0; box < spans->count; box++) {
        if (spans->times[box][START] <= from && from < spans->times[box][END]) {
            return to <= spans->times[box][END] || is_covered(spans, spans->times[box][END], to);
        }
    }
    return from == to;
}

// Nothing may be down while no box is playing. Returns the number of notes.
static int assert_released(const Smf *smf, const Spans *spans)
{
    int down[MIDI_KEYS] = {0};
    int sounding = 0;
    int notes = 0;
    bool pedal = false;
    bool bent = false;
    int64_t last = 0;
    SmfReader reader = smf_reader(smf, 0);
    for (MidiEvent event; smf_read(&reader, &event); last = event.time) {
        assert_true((!sounding && !pedal && !bent) || is_covered(spans, last, event.time));
        if (midi_is_note_on(&event)) {
            down[event.data1]++, sounding++, notes++;
        } else if (midi_is_note_off(&event) && down[event.data1] > 0) {
            down[event.data1]--, sounding--;
        }
        pedal = event.status == MIDI_CONTROL ? event.data2 > 0 : pedal;
        bent =
            event.status == MIDI_BEND ? (event.data2 << 7 | event.data1) != MIDI_BEND_CENTRE : bent;
    }
    assert_true(!sounding && !pedal && !bent);
    return notes;
}

static void nothing_sounds_outside_the_boxes(void **state)
{
    (void)state;
    int notes = 0;
    for (uint64_t round = 0, seed = 4; round < ROUNDS; round++) {
        Arena arena = {0};
        Invention invention;
        invent_score(&arena, &seed,
                     (Style){true, expressions, sizeof expressions / sizeof *expressions},
                     &invention);
        CueSheet sheet = invent_cues(&arena, &seed, invention.score);
        Spans spans = {.count = invention.count};
        assert_true(dry_run(invention.net, &sheet, (NoticeTaker){note_span, .context = &spans},
                            &strict_report));
        Smf *played = improvise(&arena, &seed);
        const ProgramOptions options = {&(ProgramInput){"in", .file = played}, 1, .ppq = PPQ};
        const RenderLimits limits = {.voices = 256, .notes = 512, .history = 4096, .pending = 512};
        ScoreRendering take;
        assert_true(
            score_render(&arena, invention.net, &sheet, &options, &limits, &take, &strict_report));
        Smf *heard = smf_load(take.file.bytes, take.file.size, &(Report){report_ignore, NULL});
        assert_non_null(heard);
        notes += assert_released(heard, &spans);
        smf_free(heard);
        smf_free(played);
        arena_free(&arena);
    }
    assert_true(notes > 10 * ROUNDS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(nothing_sounds_outside_the_boxes)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

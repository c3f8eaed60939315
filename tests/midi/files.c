#include "tests/midi/files.h"

#include "midi/file/reader.h"
#include "midi/text/describe.h"
#include "midi/text/dump.h"
#include "midi/text/join.h"
#include "midi/text/load.h"
#include "tests/support/test.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void hear(void *context, const Message *message)
{
    Heard *heard = context;
    heard->errors += message->severity == SEVERITY_ERROR;
    heard->warnings += message->severity == SEVERITY_WARNING;
    if (message->file) {
        snprintf(heard->text, sizeof heard->text, "%zu:%zu: %s", message->line, message->column,
                 message->text);
    } else {
        snprintf(heard->text, sizeof heard->text, "%s", message->text);
    }
}

Report listener(Heard *heard)
{
    *heard = (Heard){0};
    return (Report){hear, heard};
}

Smf *load(Bytes file)
{
    KeptError error;
    Smf *smf = smf_load(file.bytes, file.size, keep_error(&error));
    if (!smf) {
        fail_msg("refused: %s", error.text);
        abort();
    }
    return smf;
}

uint8_t *exact_copy(Bytes bytes)
{
    uint8_t *copy = malloc(bytes.size ? bytes.size : 1);
    assert_non_null(copy);
    return copy ? memcpy(copy, bytes.bytes, bytes.size) : NULL;
}

// Gathers what is written to a stream in memory.
typedef struct {
    FILE *stream;
    char *chars;
    size_t size;
} Gathering;

static void begin_gathering(Gathering *gathering)
{
    gathering->stream = open_memstream(&gathering->chars, &gathering->size);
    assert_non_null(gathering->stream);
}

static Bytes gathered(Arena *arena, Gathering *gathering)
{
    assert_int_equal(fclose(gathering->stream), 0);
    const char *copy = arena_string(arena, gathering->chars, gathering->size);
    assert_non_null(copy);
    free(gathering->chars);
    return (Bytes){(const uint8_t *)copy, gathering->size};
}

Bytes written(Arena *arena, SmfWriter *writer, int format, uint16_t division)
{
    Bytes file;
    Heard heard;
    const Report report = listener(&heard);
    assert_true(join_written(arena, writer, format, division, &file, &report));
    smf_writer_free(writer);
    return file;
}

Bytes rewritten(Arena *arena, const Smf *smf)
{
    SmfWriter *writer = smf_writer_new(smf->track_count);
    SmfMerge *merge = smf_merge_new(smf);
    MidiEvent events[7];
    size_t total = 0;
    for (size_t count = 0; (count = smf_merge_read(merge, events, 7)) > 0; total += count) {
        for (const MidiEvent *event = events; event < events + count; event++) {
            const int64_t tick = event->time - smf->tracks[event->track].start;
            assert_true(smf_write(writer, event->track, tick, event));
        }
    }
    assert_int_equal(total, smf->event_count);
    smf_merge_free(merge);
    return written(arena, writer, smf->format, smf->division);
}

static bool put_line(void *stream, const char *line, size_t size)
{
    return fwrite(line, size, 1, stream) == 1;
}

Bytes dumped(Arena *arena, const Smf *smf)
{
    Gathering text;
    begin_gathering(&text);
    assert_true(event_text_dump(smf, put_line, text.stream));
    return gathered(arena, &text);
}

void assert_events(const Smf *smf, const char *expected)
{
    Arena arena = {0};
    Gathering text;
    begin_gathering(&text);
    SmfMerge *merge = smf_merge_new(smf);
    const char *separator = "";
    for (MidiEvent event; smf_merge_read(merge, &event, 1); separator = "; ") {
        char words[256];
        fprintf(text.stream, "%s%lld", separator, (long long)event.time);
        if (event.track > 0) {
            fprintf(text.stream, "/%d", event.track + 1);
        }
        fprintf(text.stream, " %s", event_describe(&event, words, sizeof words));
    }
    smf_merge_free(merge);
    assert_string_equal((const char *)gathered(&arena, &text).bytes, expected);
    arena_free(&arena);
}

static void assert_same_event(const MidiEvent *a, const MidiEvent *b)
{
    assert_int_equal(a->time, b->time);
    assert_int_equal(a->status, b->status);
    assert_int_equal(a->data1, b->data1);
    assert_int_equal(a->data2, b->data2);
    if (midi_type(a) != TYPE_END) {
        assert_int_equal(a->size, b->size);
        assert_memory_equal(a->bytes, b->bytes, a->size);
    }
}

void assert_same_music(const Smf *a, const Smf *b)
{
    assert_int_equal(a->format, b->format);
    assert_int_equal(a->division, b->division);
    assert_int_equal(a->track_count, b->track_count);
    assert_int_equal(a->event_count, b->event_count);
    for (size_t track = 0; track < a->track_count; track++) {
        SmfReader readers[] = {smf_reader(a, track), smf_reader(b, track)};
        MidiEvent events[2] = {0};
        while (smf_read(&readers[0], &events[0])) {
            assert_true(smf_read(&readers[1], &events[1]));
            assert_same_event(&events[0], &events[1]);
        }
    }
}

void assert_round_trips(const Smf *smf)
{
    Arena arena = {0};
    const Bytes forms[] = {rewritten(&arena, smf), dumped(&arena, smf)};
    for (int i = 0; i < 2; i++) {
        Heard heard;
        const Report report = listener(&heard);
        Smf *again = load_midi_or_text(&arena, "again", forms[i], NOWHERE, &report);
        assert_string_equal(heard.text, "");
        assert_same_music(smf, again);
        smf_free(again);
    }
    arena_free(&arena);
}

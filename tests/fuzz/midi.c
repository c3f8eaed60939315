// MIDI files, and the bytes of a cable.
#include "core/draw/svg.h"
#include "midi/file/reader.h"
#include "midi/stream.h"
#include "midi/text/dump.h"
#include "midi/text/load.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

static bool same_event(const MidiEvent *a, const MidiEvent *b)
{
    // Bytes in an end-of-track mean nothing, and are never written.
    const bool same_bytes =
        midi_type(a) == TYPE_END ||
        (a->size == b->size && (a->size == 0 || memcmp(a->bytes, b->bytes, a->size) == 0));
    return a->time == b->time && a->status == b->status && a->data1 == b->data1 &&
           a->data2 == b->data2 && same_bytes;
}

static bool add_line(void *context, const char *line, size_t size)
{
    markup_add(context, "%.*s", (int)size, line);
    return true;
}

static size_t require_same_track(const Smf *first, const Smf *second, size_t track)
{
    SmfReader readers[] = {smf_reader(first, track), smf_reader(second, track)};
    size_t count = 0;
    for (MidiEvent a, b; smf_read(&readers[0], &a); count++) {
        REQUIRE(a.data2 < 0x80 && (a.data1 < 0x80 || a.status == MIDI_META));
        REQUIRE(smf_read(&readers[1], &b) && same_event(&a, &b));
    }
    REQUIRE(!readers[1].at);
    return count;
}

void require_round_trip(const Smf *smf)
{
    Arena arena = {0};
    Markup dump = {0};
    REQUIRE(event_text_dump(smf, add_line, &dump));
    const Bytes text = {(const uint8_t *)dump.chars, dump.size};
    Smf *again = load_midi_or_text(&arena, "dump", text, NOWHERE, &fuzz_report);
    REQUIRE(again && again->repair_count == 0 && again->track_count == smf->track_count);
    REQUIRE(again->format == smf->format && again->division == smf->division);
    size_t count = 0;
    for (size_t i = 0; i < smf->track_count; i++) {
        count += require_same_track(smf, again, i);
    }
    REQUIRE(count == smf->event_count);
    smf_free(again);
    markup_free(&dump);
    arena_free(&arena);
}

static void render_with(const Smf *smf, const char *chars, bool live)
{
    const Text text = {"program", chars, strlen(chars)};
    const ProgramInput input = {DEFAULT_INPUT, .file = smf};
    const ProgramOptions options = {&input, 1, .live = live};
    Program *program = program_load(&text, &options, &fuzz_report);
    Rendering rendering = {0};
    if (program &&
        render_file(program, &(FileOptions){.limits = fuzz_limits}, &rendering, &fuzz_report)) {
        Smf *output = rendering_load(&rendering, &fuzz_report);
        REQUIRE(output && output->repair_count == 0);
        smf_free(output);
    }
    rendering_free(&rendering);
    program_free(program);
}

void fuzz_file(Bytes input)
{
    static const char *const programs[] = {"input", "input.transpose(3)", "input.reverse()",
                                           "input.drop(1beat) + input.delay(100ms)"};
    KeptError error;
    Smf *smf = smf_load(input.bytes, input.size, keep_error(&error));
    if (!smf) {
        REQUIRE(strlen(error.text) > 0);
        return;
    }
    require_round_trip(smf);
    // Rendering is slow beside reading, so only some sizes get it.
    if (input.size % 32 < 8) {
        render_with(smf, programs[input.size % 4], input.size % 8 >= 4);
    }
    smf_free(smf);
}

// A digest of the messages, when the bytes come `piece` at a time.
static uint64_t read_in_pieces(Bytes input, size_t piece, uint32_t capacity)
{
    MidiStream stream;
    uint64_t digest = 0;
    REQUIRE(midi_stream_init(&stream, capacity));
    for (size_t done = 0; done < input.size; done += piece) {
        const uint8_t *at = input.bytes + done;
        const uint8_t *end = input.size - done > piece ? at + piece : input.bytes + input.size;
        MidiEvent event;
        for (StreamResult got; (got = midi_stream_read(&stream, &at, end, &event)) != STREAM_EMPTY;
             digest = 31 * digest + 1) {
            if (got == STREAM_BROKEN_SYSEX) {
                continue;
            }
            REQUIRE(event.status >= 0x80 && event.data1 < 0x80 && event.data2 < 0x80);
            REQUIRE(event.size <= capacity && (event.size > 0) == (event.status == MIDI_SYSEX));
            digest = 31 * digest + (uint64_t)(event.status << 16 | event.data1 << 8 | event.data2);
            for (uint32_t i = 0; i < event.size; i++) {
                REQUIRE(i + 1 < event.size ? event.bytes[i] < 0x80 : event.bytes[i] == MIDI_ESCAPE);
                digest = 31 * digest + event.bytes[i];
            }
        }
        REQUIRE(at == end);
    }
    midi_stream_free(&stream);
    return digest;
}

void fuzz_bytes(Bytes input)
{
    const uint32_t capacity = (uint32_t)(input.size % 40);
    const uint64_t whole = read_in_pieces(input, input.size, capacity);
    REQUIRE(read_in_pieces(input, 1, capacity) == whole);
    REQUIRE(read_in_pieces(input, 2 + input.size % 5, capacity) == whole);
}

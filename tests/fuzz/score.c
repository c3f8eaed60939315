// Scores: read, drawn, moved and played. What is no score is imported, as MusicXML or MIDI.
#include "score/draw.h"
#include "score/import/convert.h"
#include "score/import/import.h"
#include "score/midi/render.h"
#include "score/move.h"
#include "score/packet.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

enum { FEW_SECTIONS = 200 }; // One changed byte can make thousands, which would only be slow.

static Bytes bytes_of(const Markup *markup)
{
    return (Bytes){(const uint8_t *)markup->chars, markup->size};
}

static void draw(Arena *arena, const Score *score)
{
    Markup svg = {0};
    Document picture;
    score_draw(score, &svg);
    REQUIRE(xml_read(arena, "picture", bytes_of(&svg), &picture, &fuzz_report));
    markup_free(&svg);
}

static void move(Arena *arena, const Score *score, size_t choice)
{
    Score moved;
    Bytes file;
    if (score->box_count > 0 &&
        score_move(arena, score, (int)(choice % (size_t)score->box_count),
                   (int64_t)(choice % 7 * 700), (int64_t)(1 + choice % 5 * 500), &moved,
                   &fuzz_report) &&
        score_rewrite(arena, &moved, &file, &fuzz_report)) {
        const Score *again = score_read(arena, "moved", file, &fuzz_report);
        REQUIRE(again && net_compile(arena, again, &fuzz_report));
    }
}

static void play(Arena *arena, const Net *net, size_t choice)
{
    const Score *score = net->score;
    const ProgramOptions options = {
        .live = true, .makes_ports = true, .plugins = fuzz_plugins(), .work = fuzz_limits.work};
    CueSheet sheet = {0};
    ScoreRendering recording;
    for (int i = 0; i < score->cue_count; i++) {
        const int64_t time = (int64_t)((choice + 3 * (size_t)i) % 11) * 500 * MILLISECOND;
        cue_sheet_add(arena, &sheet, (Heard){&i, 1, time});
    }
    // A soloist who hurries, drags, and strikes keys that are right or near.
    for (int i = 0; i < score->solo.count; i++) {
        const Onset *onset = &score->solo.onsets[(choice * (size_t)i) % 5 ? i : i / 2];
        const int64_t time = score->solo.onsets[i].date * (int64_t)(1 + choice % 7) / 4;
        MidiEvent note = {.status = MIDI_NOTE_ON, .data2 = 1};
        while (!key_set_has(&onset->keys, note.data1)) {
            note.data1++;
        }
        note.data1 ^= (choice + (size_t)i) % 6 == 0;
        cue_sheet_add_note(arena, &sheet, score, &note, time * MILLISECOND);
    }
    score_render(arena, net, &sheet, &options, &fuzz_limits, &recording, &fuzz_report);
}

static void import(Arena *arena, Bytes input)
{
    Import import;
    smf_free(load_song(arena, "item", input, musicxml_to_midi, NOWHERE, &fuzz_report));
    const char *const solo[] = {input.size % 4 ? "1" : "o"};
    const ImportOptions options = {(int)(input.size % 3), solo, input.size % 5 < 2};
    if (import_read(arena, "item", input, options, &import, &fuzz_report) &&
        import.sections.count < FEW_SECTIONS) {
        Markup xml = {0};
        import.title = import.title ? import.title : "item";
        ScoreCue cue;
        REQUIRE(cue_parse(arena, "pedal(67)", NOWHERE, &cue, &fuzz_report));
        import_write(&import, "item.mid", &cue, &xml);
        const Score *score = score_read(arena, "imported", bytes_of(&xml), &fuzz_report);
        REQUIRE(score && net_compile(arena, score, &fuzz_report));
        markup_free(&xml);
    }
}

static void read_packet(Arena *arena, Bytes input)
{
    const Codec *codec = codec_load(arena, &fuzz_report);
    uint8_t *packet = arena_array(arena, input.size + PACKET_PADDING, 1);
    if (codec) {
        packet_read(codec, memcpy(packet, input.bytes, input.size), input.size, NULL, NULL);
    }
}

void fuzz_score(Bytes input)
{
    Arena arena = {0};
    const Score *score = score_read(&arena, "score", input, &fuzz_report);
    const Net *net = score ? net_compile(&arena, score, &fuzz_report) : NULL;
    if (score) {
        draw(&arena, score);
    } else if (input.size > 0 && (*input.bytes == '/' || *input.bytes == '#')) {
        read_packet(&arena, input);
    } else {
        import(&arena, input);
    }
    if (net) {
        move(&arena, score, input.size);
        play(&arena, net, input.size);
    }
    arena_free(&arena);
}

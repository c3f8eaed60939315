// medley EVENTS OUTPUT SONG...: real songs end to end in 16 tracks, up to so many events.
#include "base/system/disk.h"
#include "midi/file/reader.h"
#include "midi/file/writer.h"
#include "tools/cli/cli.h"

#include <stdlib.h>

enum { TRACKS = 16, PPQ = 480, ROOM_ABOVE = 12 };

typedef struct {
    SmfWriter *writer;
    int64_t start;
    long left;
    int open[TRACKS][MIDI_CHANNELS][MIDI_KEYS];
} Medley;

// Peers are to give the same events, so no note is left open and none can be transposed away.
static bool keeps(Medley *medley, const MidiEvent *event, size_t track)
{
    if (midi_type(event) != TYPE_NOTE) {
        return medley->left > 0 || midi_type(event) == TYPE_PEDAL;
    }
    int *open = &medley->open[track][event->status & 0x0F][event->data1];
    const bool on = midi_is_note_on(event);
    const bool kept = on ? medley->left > 0 && event->data1 < MIDI_KEYS - ROOM_ABOVE : *open > 0;
    *open += !kept ? 0 : on ? 1 : -1;
    return kept;
}

static void close_notes(Medley *medley)
{
    for (size_t i = 0; i < (size_t)TRACKS * MIDI_CHANNELS * MIDI_KEYS; i++) {
        const size_t track = i / MIDI_KEYS / MIDI_CHANNELS;
        const MidiEvent off = {.status = (uint8_t)(MIDI_NOTE_OFF | i / MIDI_KEYS % MIDI_CHANNELS),
                               .data1 = i % MIDI_KEYS};
        while (keeps(medley, &off, track)) {
            smf_write(medley->writer, track, medley->start, &off);
        }
    }
}

static bool add_song(Medley *medley, const char *path)
{
    Arena arena = {0};
    Bytes content;
    Smf *song = disk_read(&arena, path, SMF_SIZE_LIMIT, &content, &terminal)
                    ? smf_load(content.bytes, content.size, &terminal)
                    : NULL;
    SmfMerge *merge = song ? smf_merge_new(song) : NULL;
    for (MidiEvent event; merge && smf_merge_read(merge, &event, 1) == 1;) {
        if (keeps(medley, &event, event.track % TRACKS)) {
            smf_write(medley->writer, event.track % TRACKS, medley->start + event.time, &event);
            medley->left -= midi_type(&event) != TYPE_END;
        }
    }
    medley->start += song ? song->length : 0;
    close_notes(medley);
    const bool done = merge || report_error(&terminal, NOWHERE, "%s is not a song", path);
    smf_merge_free(merge);
    smf_free(song);
    arena_free(&arena);
    return done;
}

int main(int argc, char **argv)
{
    static Medley medley;
    if (argc < 4) {
        fputs("Usage: medley EVENTS OUTPUT SONG...\n", stderr);
        return EXIT_WRONG_CALL;
    }
    medley.writer = smf_writer_new(TRACKS);
    medley.left = strtol(argv[1], NULL, 10);
    bool done = medley.writer != NULL;
    for (int i = 0; done && medley.left > 0; i++) {
        done = add_song(&medley, argv[3 + i % (argc - 3)]);
    }
    SmfPieces file;
    done = done && smf_writer_finish(medley.writer, 1, PPQ, &file, &terminal) &&
           disk_write(argv[2], file.pieces, file.count, &terminal);
    smf_writer_free(medley.writer);
    return done ? EXIT_DONE : EXIT_BAD_INPUT;
}

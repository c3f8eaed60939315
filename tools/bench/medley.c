// medley EVENTS OUTPUT SONG...: real songs end to end in 16 tracks, up to so many events.
// They are taken as they come, with their stray offs and the pedals that they leave down.
#include "base/system/disk.h"
#include "midi/file/reader.h"
#include "midi/file/writer.h"
#include "tools/cli/cli.h"

#include <stdlib.h>

enum { TRACKS = 16, PPQ = 480 };

typedef struct {
    SmfWriter *writer;
    int64_t start;
    long left;
    int open[TRACKS][MIDI_CHANNELS][MIDI_KEYS];
} Medley;

// The last song is cut short: past the count, only the offs of its open notes are kept.
static bool keeps(Medley *medley, const MidiEvent *event, size_t track)
{
    if (midi_type(event) != TYPE_NOTE) {
        return medley->left > 0;
    }
    int *open = &medley->open[track][event->status & 0x0F][event->data1];
    const bool on = midi_is_note_on(event);
    const bool kept = medley->left > 0 || (!on && *open > 0);
    *open += on ? kept : -(*open > 0);
    return kept;
}

static int64_t tick_of(const Medley *medley, const Smf *song, int64_t tick)
{
    return medley->start + (tick * PPQ + song->division / 2) / song->division;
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
            smf_write(medley->writer, event.track % TRACKS, tick_of(medley, song, event.time),
                      &event);
            medley->left -= midi_type(&event) != TYPE_END;
        }
    }
    medley->start = song ? tick_of(medley, song, song->length) : medley->start;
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

// agree notes|strikes A B: compares two MIDI files, whatever tracks and channels they use. Prints
// how many notes or strikes the first has, and how many are in only one of the two.
//
// Notes are their ons, with velocity, and their offs. A strike is a key at a tick, counted once.
#include "base/system/disk.h"
#include "midi/file/reader.h"
#include "tools/cli/cli.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    uint64_t *items; // Each a tick, a key and a velocity, in order.
    size_t count;
} Marks;

static int ascending(const void *left, const void *right)
{
    const uint64_t *a = left;
    const uint64_t *b = right;
    return (*a > *b) - (*a < *b);
}

static void add_marks(Marks *marks, SmfReader reader, bool strikes)
{
    for (MidiEvent event; smf_read(&reader, &event);) {
        const bool on = midi_is_note_on(&event);
        if (on || (!strikes && midi_is_note_off(&event))) {
            marks->items[marks->count++] = (uint64_t)event.time << 16 | (uint64_t)event.data1 << 8 |
                                           (on && !strikes ? event.data2 : 0);
        }
    }
}

static void drop_repeats(Marks *marks)
{
    size_t kept = 0;
    for (size_t i = 0; i < marks->count; i++) {
        if (kept == 0 || marks->items[kept - 1] != marks->items[i]) {
            marks->items[kept++] = marks->items[i];
        }
    }
    marks->count = kept;
}

static bool read_marks(Arena *arena, const char *path, bool strikes, Marks *marks)
{
    Bytes content;
    Smf *file = disk_read(arena, path, SMF_SIZE_LIMIT, &content, &terminal)
                    ? smf_load(content.bytes, content.size, &terminal)
                    : NULL;
    *marks = (Marks){file ? ARENA_NEW(arena, uint64_t, file->event_count) : NULL, 0};
    for (size_t track = 0; marks->items && track < file->track_count; track++) {
        add_marks(marks, smf_reader(file, track), strikes);
    }
    smf_free(file);
    if (!marks->items) {
        return report_error(&terminal, NOWHERE, "cannot compare %s", path);
    }
    qsort(marks->items, marks->count, sizeof *marks->items, ascending);
    if (strikes) {
        drop_repeats(marks);
    }
    return true;
}

static size_t count_unshared(Marks a, Marks b)
{
    size_t shared = 0;
    for (size_t i = 0, j = 0; i < a.count && j < b.count;) {
        const int order = ascending(&a.items[i], &b.items[j]);
        shared += order == 0;
        i += order <= 0;
        j += order >= 0;
    }
    return a.count + b.count - 2 * shared;
}

int main(int argc, char **argv)
{
    const bool strikes = argc == 4 && strcmp(argv[1], "strikes") == 0;
    if (argc != 4 || (!strikes && strcmp(argv[1], "notes") != 0)) {
        fputs("Usage: agree notes|strikes A B\n", stderr);
        return EXIT_WRONG_CALL;
    }
    Arena arena = {0};
    Marks a;
    Marks b;
    const bool done =
        read_marks(&arena, argv[2], strikes, &a) && read_marks(&arena, argv[3], strikes, &b);
    if (done) {
        printf("%zu %zu\n", a.count, count_unshared(a, b));
    }
    arena_free(&arena);
    return done ? EXIT_DONE : EXIT_BAD_INPUT;
}

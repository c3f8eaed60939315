#include "midi/text/assemble.h"

#include "midi/text/join.h"

#include <stdlib.h>

static int compare_entries(const void *left, const void *right)
{
    const ListedEvent *a = left;
    const ListedEvent *b = right;
    // The last key puts the on of a note of no length before its off.
    const int64_t differences[] = {
        a->event.track - b->event.track,   a->event.time - b->event.time,
        b->goes_first - a->goes_first,     (int64_t)a->offset - b->offset,
        b->event.status - a->event.status,
    };
    for (size_t i = 0; i < sizeof differences / sizeof *differences; i++) {
        if (differences[i] != 0) {
            return differences[i] < 0 ? -1 : 1;
        }
    }
    return 0;
}

// In format 2 the text gives ticks as they are played, and the file counts from each track's start.
static bool write_entries(const EventList *list, SmfWriter *writer, SmfPieces *file,
                          const Report *report)
{
    int64_t start = 0;
    for (size_t i = 0; i < list->count; i++) {
        const ListedEvent *entry = &list->entries[i];
        if (list->format == 2 && i > 0 && entry->event.track != entry[-1].event.track) {
            start = entry[-1].event.time;
        }
        if (entry->event.time < start) {
            return report_error(report, (Place){list->text, entry->offset},
                                "format 2 plays its tracks in turn, and the one before lasts until "
                                "tick %lld: move this event, or use format 1",
                                (long long)start);
        }
        if (!smf_write(writer, entry->event.track, entry->event.time - start, &entry->event)) {
            break;
        }
    }
    KeptError error;
    return smf_writer_finish(writer, list->format, list->division, file, keep_error(&error)) ||
           report_error(report, NOWHERE, "%s: %s", list->text->name, error.text);
}

Smf *event_list_assemble(Arena *arena, EventList *list, const Report *report)
{
    qsort(list->entries, list->count, sizeof *list->entries, compare_entries);
    const size_t tracks = list->count ? list->entries[list->count - 1].event.track + 1U : 1;
    SmfWriter *writer = smf_writer_new(tracks);
    SmfPieces pieces = {0};
    Bytes file;
    const bool written =
        (writer ? write_entries(list, writer, &pieces, report) : report_no_memory(report)) &&
        join_pieces(arena, pieces, &file, report);
    smf_writer_free(writer);
    return written ? smf_load(file.bytes, file.size, report) : NULL;
}

#include "score/import/draft.h"

#include "midi/text/join.h"

#include <stdlib.h>

void draft_add(Draft *draft, MidiEvent event)
{
    Drafted *items =
        draft->failed ? NULL : arena_grow(draft->arena, draft->items, draft->count, sizeof *items);
    draft->failed = !items;
    if (items) {
        items[draft->count] = (Drafted){event, draft->count};
        draft->items = items;
        draft->count++;
    }
}

void draft_meta(Draft *draft, uint16_t track, int64_t tick, uint8_t type, const void *bytes,
                size_t size)
{
    const uint8_t *copy = (const uint8_t *)arena_string(draft->arena, bytes, size);
    draft->failed |= !copy;
    draft_add(draft, (MidiEvent){tick, copy, (uint32_t)size, .track = track, .status = MIDI_META,
                                 .data1 = type});
}

void draft_conductor(Draft *draft, int64_t tick, MidiType type, uint32_t value)
{
    uint8_t bytes[4];
    const MidiEvent event = midi_conductor_event(type, value, bytes);
    draft_meta(draft, 0, tick, event.data1, event.bytes, event.size);
}

// At one tick, keys are released before any is struck.
static int compare_drafted(const void *left, const void *right)
{
    const Drafted *a = left;
    const Drafted *b = right;
    if (a->event.time != b->event.time) {
        return a->event.time < b->event.time ? -1 : 1;
    }
    const int order = midi_is_note_off(&b->event) - midi_is_note_off(&a->event);
    return order ? order : (a->order > b->order) - (a->order < b->order);
}

bool draft_finish(Draft *draft, size_t track_count, Bytes *file, const Report *report)
{
    SmfWriter *writer = draft->failed ? NULL : smf_writer_new(track_count);
    if (!writer) {
        return report_no_memory(report);
    }
    qsort(draft->items, draft->count, sizeof(Drafted), compare_drafted);
    for (size_t i = 0; i < draft->count; i++) {
        const MidiEvent *event = &draft->items[i].event;
        smf_write(writer, event->track, event->time, event);
    }
    const bool finished = join_written(draft->arena, writer, 0, DRAFT_DIVISION, file, report);
    smf_writer_free(writer);
    return finished;
}

// A phrase as a tape: one chunk, made at set-up.
#include "core/render/tape.h"

#include <stdlib.h>

// At one time: the ends of earlier notes, then each new note, with its end if it has no length.
static int compare(const void *left, const void *right)
{
    const Record *a = left;
    const Record *b = right;
    const bool a_is_new = a->note.onset == a->time;
    const bool b_is_new = b->note.onset == b->time;
    if (a->time != b->time) {
        return a->time < b->time ? -1 : 1;
    }
    if (a_is_new != b_is_new) {
        return a_is_new - b_is_new;
    }
    if (a->note.serial != b->note.serial) {
        return a->note.serial < b->note.serial ? -1 : 1;
    }
    return a->kind - b->kind;
}

bool tape_init_phrase(Tape *tape, Arena *arena, const Phrase *phrase)
{
    const size_t count = 2 * phrase->count;
    Record *records = ARENA_NEW(arena, Record, count);
    Chunk *chunk = ARENA_NEW(arena, Chunk, 1);
    if (!records || !chunk) {
        return false;
    }
    struct {
        int64_t end;
        uint32_t family;
    } keys[MIDI_KEYS] = {0};
    for (size_t i = 0; i < phrase->count; i++) {
        const PhraseNote *note = &phrase->notes[i];
        if (note->start >= keys[note->pitch].end) {
            keys[note->pitch].family = (uint32_t)i << 1;
        }
        keys[note->pitch].end =
            note->end > keys[note->pitch].end ? note->end : keys[note->pitch].end;
        Record *on = &records[2 * i];
        Record *off = on + 1;
        *on = *off = (Record){.time = note->start,
                              .kind = RECORD_NOTE,
                              .type = TYPE_NOTE,
                              .status = MIDI_NOTE_ON | note->channel,
                              .data1 = note->pitch,
                              .data2 = note->velocity,
                              .note = {note->start, (uint32_t)i + 1, keys[note->pitch].family}};
        off->time = note->end;
        off->kind = RECORD_FOLLOWER;
        off->status = MIDI_NOTE_OFF | note->channel;
        off->data2 = MIDI_RELEASE_VELOCITY;
    }
    qsort(records, count, sizeof *records, compare);
    *chunk = (Chunk){.begin = records, .end = records + count};
    *tape = (Tape){.chunks = &tape->last,
                   .count = 1,
                   .last = chunk,
                   .known = TICK_ENDLESS,
                   .end = records[count - 1].time};
    return true;
}

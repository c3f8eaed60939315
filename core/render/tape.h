// A tape holds what is still needed of one source, as records in the order of their time.
//
// Voices read it through heads of their own, each at its own pace, so an echo of 64 repeats stores
// its input once. It is made of chunks, and a sweep takes back those that no voice, present or to
// come, will read: from the middle too, so a loop's four bars do not keep the hours after them.
// All but set-up is [real-time].
#ifndef TUILE_CORE_RENDER_TAPE_H
#define TUILE_CORE_RENDER_TAPE_H

#include "base/heap.h"
#include "base/pool.h"
#include "core/compile/source.h"
#include "core/render/losses.h"
#include "core/transform/cause.h"
#include "midi/instrument.h"

typedef enum {
    RECORD_NOTE,
    RECORD_FOLLOWER, // A note's off or aftertouch.
    RECORD_STRAY,    // The same, with no note to follow.
    RECORD_CONTROL,  // Any other channel message.
    RECORD_CHANGE,   // One setting that the SysEx or the reset beside it changes.
    RECORD_BYTES,    // SysEx or a meta event.
} RecordKind;

enum { CHUNK_RECORDS = 1024 };

typedef struct {
    int64_t time;
    union {
        struct {
            uint16_t track;
            uint8_t bus;
            uint8_t port;
            uint8_t status;
            uint8_t data1;
            uint8_t data2;
            uint8_t kind : 3;
            uint8_t drum : 1; // An on of a part that has been made drums.
            uint8_t type : 4;
        };
        Word word;
    };
    union {
        struct {
            int64_t onset; // Only while a phrase is sorted.
            uint32_t serial;
            uint32_t family; // Of an on: see OpenNote.
        } note;
        struct {
            const uint8_t *bytes;
            uint32_t size;
            Cause cause;
        } data;
        struct {
            Change change;
            Cause cause;
        };
    };
} Record;

// A record's word with nothing but these two.
static inline Word record_tag(RecordKind kind, MidiType type)
{
    Record record = {.word = 0};
    record.kind = kind & 0x7;
    record.type = type & 0xF;
    return record.word;
}

static inline bool record_is(Word word, RecordKind kind, MidiType type)
{
    return (word & WORD_SPARE) == record_tag(kind, type);
}

typedef struct Chunk {
    struct Chunk *next;
    Record *begin;
    Record *end;
    const Record *limit; // Of its room.
    int64_t from;   // The earliest window that it concerns: it may end notes begun long before.
    int64_t reach;  // For the sweep: how far the windows that start here go.
    bool changes;   // Some record in it changes a setting.
    bool has_bytes; // Some record in it is no channel message.
    List copies;    // Of the bytes of its records.
    size_t copied;  // Their size.
    size_t setting_count;
    const SettingValue *settings; // As they were before its first record.
} Chunk;

// The chunks that all tapes draw on.
typedef struct {
    Pool chunks;
    Heap *heap; // For copies.
    // Set-ups stay for good, and among the copies would split the room that a long one needs.
    Heap setups;
    Losses *losses;
    size_t capacity;
    size_t left;
    size_t reserve;       // So many are kept for releases.
    size_t sweep_at;      // When so few are left.
    size_t setting_limit; // Of a tape's instrument.
    bool grows;
    bool starved;
    unsigned refusals;
    size_t (*sweep)(void *context); // Returns the number of readers that it asked.
    void *context;
    Record lost; // Takes what finds no memory.
} History;

// SysEx that comes before the first note, or between a reset and the next note, sets an instrument
// up. It is kept apart from the chunks, for windows that open past it.
typedef struct {
    Link in_tape;
    bool first; // Of its set-up.
    Record record;
    uint8_t status; // As before any copy.
    uint8_t bytes[];
} SetupMessage;

typedef struct {
    History *history;
    Chunk **chunks; // In order, with gaps where some were swept.
    size_t count;
    size_t room;
    Chunk *last;
    const Instrument *instrument; // As its records leave it. NULL if they can set nothing.
    List setup;                   // Of SetupMessage.
    size_t setup_size;
    bool has_pedal;
    int64_t known; // Every record before this time is there; endless once it has ended.
    int64_t end;   // The time at which it ended.
    // Moves `known` on. NULL for a live tape, whose tick t arrives at t + lag.
    void (*fill)(void *context);
    void *context;
    int64_t lag;
    int64_t forgotten; // After a panic, only loops play what came before this time.
    List waiting;      // Voices that have read all of a live tape.
} Tape;

typedef struct {
    Chunk *chunk;
    const Record *at;
} Head;

// With room for `records`, and for `releases` more once those are used up. One that `grows`
// allocates as it is used. The caller sets `heap`, `losses`, `setting_limit` and the sweep.
bool history_init(History *history, Arena *arena, size_t records, size_t releases, size_t tapes,
                  bool grows);
bool history_recover(History *history);

// Whether there is room for something new. There always is for a release.
static inline bool history_admits(History *history)
{
    return !history->starved || history_recover(history);
}

bool tape_init(Tape *tape, Arena *arena, History *history, const Instrument *instrument);
bool tape_init_phrase(Tape *tape, Arena *arena, const Phrase *phrase);

// Makes it empty, and not ended.
void tape_clear(Tape *tape);

// Begins a new chunk. False if memory has run out, which is counted as a loss.
bool tape_grow(Tape *tape);

// Whether tape_add() will call nothing.
static inline bool tape_has_room(const Tape *tape)
{
    return tape->last->end != tape->last->limit;
}

// Room for one more record, which the caller fills before it changes the settings.
static inline Record *tape_add(Tape *tape)
{
    if (!tape_has_room(tape) && !tape_grow(tape)) {
        return &tape->history->lost;
    }
    return tape->last->end++;
}

// The same for a record that is no channel message, with its bytes set; with `copy`, to a copy,
// which has an F0 before it. NULL if there is no room for that.
Record *tape_add_bytes(Tape *tape, const uint8_t *bytes, uint32_t size, bool copy);

// Keeps a copy of such a record as part of a set-up, unless those are past their limit.
void tape_add_setup(Tape *tape, const Record *record, bool first);

// At the first record whose time is `tick` or later.
Head tape_seek(Tape *tape, int64_t tick);

// The settings in force before the head's record, by their slots. Returns their number.
size_t head_settings(const Tape *tape, Head head, SettingValue values[SETTING_LIMIT]);

// NULL where the tape stops for now.
static inline const Record *head_peek(Head *head)
{
    if (head->at == head->chunk->end) {
        if (!head->chunk->next) {
            return NULL;
        }
        head->chunk = head->chunk->next;
        head->at = head->chunk->begin;
    }
    return head->at;
}

// Before a sweep, each reader says what it needs: notes that begin in a range of ticks, or those
// from its head up to a tick.
void tape_keep(Tape *tape, int64_t first, int64_t last);
void head_keep(Head head, int64_t last);
void tape_sweep(Tape *tape);

#endif

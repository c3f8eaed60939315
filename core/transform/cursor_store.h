// What a cursor keeps of its input, in order, and the controls that are in force where it is.
// All of it is [real-time], and ready for use when zeroed.
#ifndef TUILE_CORE_TRANSFORM_CURSOR_STORE_H
#define TUILE_CORE_TRANSFORM_CURSOR_STORE_H

#include "core/transform/instance.h"

enum { STORED_LYRIC = MIDI_META & 0xF0 }; // The type of the one meta event that a cursor is given.

enum { STORED_CONTROLS = 256, NO_SETTING = UINT16_MAX };

typedef struct {
    double at;
    union {
        double other;      // For an on: where its note ends. Infinite until that is known.
        TuileEvent *lyric; // A block of the host's, with its bytes.
        struct {
            uint16_t control; // Which of the store's.
            uint16_t before;  // Its setting until then.
        };
    };
    uint32_t route;
    uint32_t note;
    uint8_t type;
    uint8_t channel;
    uint8_t data1;
    uint8_t data2;
    uint8_t release; // For an on: the velocity of its off.
} Stored;

// A setting is a message's two data bytes.
typedef struct {
    uint32_t route;
    uint8_t type;
    uint8_t channel;
    uint8_t number;
    uint16_t latest; // In the input.
    uint16_t due;    // Where the cursor is. NO_SETTING until it has met one.
    uint16_t sent;
} StoredControl;

// Events are numbered from the first that ever came.
typedef struct {
    Stored *events;
    size_t room; // A power of 2.
    bool cannot_grow;
    uint64_t first;
    uint64_t end;
    uint64_t next; // The first that lies ahead of the cursor.
    uint64_t sent; // The orders before this have been sent at least once.
    size_t control_count;
    StoredControl controls[STORED_CONTROLS];
} CursorStore;

static inline Stored *store_at(const CursorStore *store, uint64_t number)
{
    return &store->events[number & (store->room - 1)];
}

// A parameter's messages and the modes mean something only in their sequence. So they are no
// controls, but orders: they are sent as the cursor passes them forwards, and never undone.
static inline bool stored_is_order(const Stored *stored)
{
    const uint8_t number = stored->data1;
    return stored->type == TUILE_CONTROL &&
           (number == CC_DATA || number == CC_DATA_FINE || number == CC_PORTAMENTO_KEY ||
            number == CC_FINE_VELOCITY || (number >= CC_INCREMENT && number <= CC_RPN) ||
            number >= CC_SOUND_OFF);
}

static inline bool stored_is_control(const Stored *stored)
{
    return stored->type >= TUILE_CONTROL && !stored_is_order(stored);
}

// False if it is full.
bool store_make_room(CursorStore *store, const TuileHost *host);

// There must be room.
void store_add(CursorStore *store, const TuileHost *host, const TuileEvent *event, double at);

// Tells a note where it ends, if that is still kept.
void store_end_note(CursorStore *store, const TuileEvent *off, double at);

// Takes the cursor over one event, and gives that.
const Stored *store_step(CursorStore *store, bool forwards);

// Takes the cursor to just before `at`.
void store_seek(CursorStore *store, double at);
void store_forget_first(CursorStore *store, const TuileHost *host);

// Sends the orders that the cursor has leapt over for the first time, and the controls that differ
// from what is due, but for those that it will find set before `soon`.
void store_send_controls(CursorStore *store, const TuileHost *host, double soon);

// Sends what the cursor has just stepped over, if it is no note.
void store_send_passed(CursorStore *store, const TuileHost *host, const Stored *passed,
                       bool forwards);

#endif

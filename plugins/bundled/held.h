// Notes that a transform holds: to sound later, to end later, or to choose among.
#ifndef TUILE_PLUGINS_BUNDLED_HELD_H
#define TUILE_PLUGINS_BUNDLED_HELD_H

#include "list.h"
#include "parts.h"
#include "ranking.h"

// A transform's own struct for a note may begin with this.
typedef struct {
    IdEntry entry; // In the table until its key comes up.
    TuileEvent on;
    void *part;
    int64_t serial;   // Counts the notes in the order in which they came.
    int64_t end;      // When its key came up, if `up`.
    uint8_t pressure; // The latest, if held_press() is told.
    bool up;
    bool sounding; // Its on has been emitted, and not its off.

    // For the transform to keep it in a list, and in a ranking, of its own.
    Link link;
    Ranked ranked;
} HeldNote;

// Empty when zeroed.
typedef struct {
    NoteTable table;
    Parts parts;
    int64_t serials;
} Held;

static inline HeldNote *linked_note(Link *link)
{
    return OWNER(link, HeldNote, link);
}

static inline HeldNote *ranked_note(Ranked *ranked)
{
    return OWNER(ranked, HeldNote, ranked);
}

// A new note of `size` bytes. NULL if there is no room, or was none for `part`.
static inline HeldNote *held_add(Held *held, const TuileHost *host, const TuileEvent *on,
                                 void *part, size_t size)
{
    HeldNote *note = part ? note_table_add(&held->table, host, on->note, size) : NULL;
    if (note) {
        note->on = *on;
        note->part = part;
        note->serial = held->serials++;
        note->pressure = 0;
        note->up = false;
        note->sounding = false;
    }
    return note;
}

// Marks the note of this off as up, and returns it; or NULL.
static inline HeldNote *held_lift(Held *held, const TuileEvent *off)
{
    HeldNote *note = id_map_remove(&held->table.map, off->note);
    if (note) {
        note->up = true;
        note->end = off->time;
    }
    return note;
}

// The caller has taken it out of its own list and ranking.
static inline void held_drop(Held *held, HeldNote *note)
{
    if (!note->up) {
        id_map_remove(&held->table.map, note->on.note);
    }
    free_list_put(&held->table.items, note);
}

// If the event is key pressure, keeps it with its note: the host ignores it until that sounds.
void held_press(Held *held, const TuileEvent *event);

// Emits the note's on, and then any pressure that was kept.
void emit_held(const TuileHost *host, const HeldNote *note, int64_t time);

// Each acts now, and only if the note is not already so.
void held_strike(HeldNote *note, const TuileHost *host);
void held_silence(HeldNote *note, const TuileHost *host);

// For a transform that only needs the notes of each part, oldest first.
typedef struct {
    Part part;
    List notes;
} ListedPart;

// `part` begins with a ListedPart. NULL if there is no room.
HeldNote *held_list(Held *held, const TuileHost *host, const TuileEvent *on, void *part);

// Takes such a note out of its part's list, and drops it. NULL is ignored.
void held_unlist(Held *held, HeldNote *note);

#endif

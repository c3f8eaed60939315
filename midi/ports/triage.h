// What gives way when an output is slower than the music.
//
// First the continuous controllers: a new value takes the place of one that still waits. If that is
// not enough, new notes are left out, each with its off. The release of whatever got in always gets
// in too.
#ifndef TUILE_MIDI_PORTS_TRIAGE_H
#define TUILE_MIDI_PORTS_TRIAGE_H

#include "midi/event.h"
#include "midi/ports/queue.h"

// What a channel keeps a value of: each controller, each key's pressure, its own, and its bend.
enum { TRIAGE_VALUES = 2 * MIDI_KEYS + 2 };

typedef enum { STRAIN_NONE, STRAIN_THIN, STRAIN_SHED, STRAIN_FULL } Strain;

typedef enum {
    VERDICT_ADD,
    VERDICT_ADD_RELEASE, // It may use the room that is kept for those.
    VERDICT_THINNED,     // Its value has been written over an older one.
    VERDICT_NOTE_LOST,
    VERDICT_SKIP, // The off of a lost note.
    VERDICT_LOST,
} Verdict;

typedef struct {
    uint8_t admitted[MIDI_KEYS];    // How often each key is down, after all that got in,
    uint8_t sounding[MIDI_KEYS];    // after what has left,
    uint8_t lost[MIDI_KEYS];        // and in the notes that were left out.
    uint8_t pedals[CC_HOLD + 1];    // After all that got in.
    uint64_t latest[TRIAGE_VALUES]; // The position of each one's newest message.
    uint64_t fence;                 // Of the newest message that no value may pass.
} TriageChannel;

// Ready for use when zeroed.
typedef struct {
    TriageChannel channels[MIDI_CHANNELS];
} Triage;

// All are [real-time]. `bytes` are the first three of a message of any `size`.

Verdict triage_judge(Triage *triage, Queue *queue, const uint8_t bytes[3], size_t size,
                     Strain strain);
void triage_note_added(Triage *triage, const Queue *queue, uint64_t position);
void triage_note_sent(Triage *triage, const Waiting *message);

// Thins the controllers that already wait. Returns how many it removed, as the next does.
size_t triage_thin(Triage *triage, Queue *queue);

// For a stop that cannot wait. It leaves what puts the device at rest: the offs of notes that have
// sounded, the lifts of pedals, the last value of each continuous controller, and Stop.
// The oldest message stays too if it has `begun`.
size_t triage_hurry(Triage *triage, Queue *queue, bool begun);

#endif

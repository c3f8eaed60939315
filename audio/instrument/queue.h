// The events that an instrument has still to play, with the pedals worked into them. [real-time]
#ifndef TUILE_AUDIO_INSTRUMENT_QUEUE_H
#define TUILE_AUDIO_INSTRUMENT_QUEUE_H

#include "audio/instrument/note_feed.h"
#include "midi/instrument.h"

enum { SYNTH_QUEUE_SIZE = 1 << 16 };

typedef struct {
    uint64_t struck; // The number of the event that began its note.
    uint16_t down;   // Note-ons that await their offs.
    bool sounding;
    bool caught; // By the sostenuto pedal.
} KeyState;

typedef struct {
    uint64_t first; // Events are numbered as they come.
    uint64_t next;
    uint64_t lost;         // Notes.
    Instrument instrument; // With a bus for each bank.
    KeyState keys[PARTS][MIDI_KEYS];
    SynthEvent ring[SYNTH_QUEUE_SIZE];
} SynthQueue;

// For a queue that is zeroed. False when memory runs out.
bool synth_queue_init(SynthQueue *queue, Arena *arena);
void synth_queue_clear(SynthQueue *queue);

// Takes a channel message or a SysEx.
void synth_queue_add(SynthQueue *queue, int64_t frame, const MidiEvent *event);

// Ends every note that still sounds.
void synth_queue_release(SynthQueue *queue, int64_t frame);

static inline SynthEvent *synth_queue_front(SynthQueue *queue)
{
    return queue->first < queue->next ? &queue->ring[queue->first % SYNTH_QUEUE_SIZE] : NULL;
}

#endif

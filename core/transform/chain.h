// A chain: adjacent transforms with one way in, one way out and one clock.
//
// Whatever they do, what comes out is good MIDI, in which each note has an id of its own and an
// off. Notes may overlap on a key: the output's mixer merges them. Each transform takes a whole run
// of events from the queue of the one before it.
//
// Times are in ticks (TUILE_TICKS to a unit of the time base) from the Pre of the chain's tile, and
// those given to a chain never decrease. All but chain_new() and chain_free() is [real-time].
#ifndef TUILE_CORE_TRANSFORM_CHAIN_H
#define TUILE_CORE_TRANSFORM_CHAIN_H

#include "core/transform/instance.h"

typedef struct {
    const Stage *const *stages; // The first takes the input.
    size_t count;
    const int64_t *latest; // For each, the last date at which it may begin anything. May be NULL.
    PluginCounts *counts;  // For each.
    PluginPools pools;
    PluginMode mode;
} ChainOptions;

typedef struct {
    Link link; // For its owner.
    Instance *last;
    int64_t dur;   // Once its input has ended: until when each transform is kept going.
    int64_t until; // Its output is complete up to and at this date.
    uint32_t last_id;
    ChainEvent note; // That is being fed.
    Instance instances[];
} Chain;

// It must be reset before use. NULL when memory runs out, here or in a plugin.
Chain *chain_new(Arena *arena, const ChainOptions *options, PluginTempo tempo);

// Lets plugins free what they have made. The rest is the arena's.
void chain_free(Chain *chain);

// Before a live chain is reset: its output may come so many ticks late. Returns how late it will.
int64_t chain_share_slack(Chain *chain, int64_t slack);

// Starts afresh, and sends nothing: not even the offs of notes still open. `origin` is
// where the new time 0 lies in the piece; it also varies random choices. What is made from nothing
// gets the track, bus and port of `home`. Its first instant is `time`.
// `knob_origin` is where time 0 lies among the moves of knobs; if NULL, each stage says.
void chain_reset(Chain *chain, int64_t origin, const int64_t *knob_origin, Word home,
                 PluginTempo tempo, int64_t time);

// As a reset to the same origin, but in mid-stream, as for a panic: the transforms take up again at
// `time`, and do not live through what came before.
void chain_restart(Chain *chain, int64_t time);

// Until it is reset, its transforms only answer their input. A message that one sends by the clock,
// as an LFO does, is left to the program that has taken over.
void chain_wind_down(Chain *chain);

// Gives its memory back, and ignores input until it is reset.
void chain_stop(Chain *chain);

// For a note-on that is about to be fed.
static inline uint32_t chain_new_id(Chain *chain)
{
    return next_note_id(&chain->last_id);
}

// As chain_feed_note(), for a chain that is neither stopped nor flushed, nor past `time`.
static inline void chain_feed_running(Chain *chain, int64_t time, Word word, uint32_t id,
                                      uint32_t family)
{
    const bool as_on = (word & WORD_DEED) == word_of(MIDI_NOTE_ON, 0, 0);
    ChainEvent *note = &chain->note;
    note->event.time = time;
    note->event.note = id;
    event_set_word(&note->event, word ^ as_on * (word_of(MIDI_NOTE_ON, 0, 0) ^ PLAIN_OFF));
    note->family = family;
    note->kind = as_on ? CHAIN_OFF_AS_ON : CHAIN_PLAYED;
    instance_process(chain->instances, note);
}

// Takes an on, an off or a key pressure. `family` is that of an on: see OpenNote.
static inline void chain_feed_note(Chain *chain, int64_t time, Word word, uint32_t id,
                                   uint32_t family)
{
    Instance *first = chain->instances;
    if (!first->flushed) {
        chain_feed_running(chain, time > first->reached ? time : first->reached, word, id, family);
    }
}

// Takes an event of no note. All but channel messages and SysEx goes round the transforms.
void chain_feed(Chain *chain, const MidiEvent *event, Cause cause);

void chain_set_tempo(Chain *chain, int64_t time, PluginTempo tempo);

// How much earlier its transforms may move a note.
int64_t chain_lead(const Chain *chain);

// Whether some transform has kept a pedal that is down to itself, and has notes sounding.
bool chain_holds_for_pedal(const Chain *chain);

// When it next needs chain_advance(), or TUILE_NEVER. That may be the time of the last event fed,
// and there may be one straight after a reset.
int64_t chain_deadline(const Chain *chain);

// Does all that is due up to and at `time`. Feed the events of that instant first, and take its
// output afterwards.
void chain_advance(Chain *chain, int64_t time);

// The input has ended at `time`, with all its notes. A later transform is flushed once its own has,
// and not before `dur`. The deadlines that remain are finite.
void chain_flush(Chain *chain, int64_t time, int64_t dur);

// The next events of its output, and their number; 0 for none. Hand them to chain_discard() before
// any other call.
static inline size_t chain_take(Chain *chain, const ChainEvent **taken)
{
    return queue_take_run(&chain->last->queue, chain->until, taken);
}

static inline void chain_discard(Chain *chain, const ChainEvent *taken, size_t count)
{
    queue_free_bytes(&chain->last->queue, taken + count - 1);
}

// An event of the output as MIDI. One of kind CHAIN_TEMPO is none.
static inline Word chain_word(const ChainEvent *event)
{
    const Word as_on = event->kind == CHAIN_OFF_AS_ON;
    return word_of_event(&event->event) ^ as_on * (word_of(MIDI_NOTE_ON, 0, 0) ^ PLAIN_OFF);
}

// Whether all its output has been taken, after which no note or pedal is down. Then `end` is the
// date at which that ends.
bool chain_has_ended(const Chain *chain, int64_t *end);

#endif

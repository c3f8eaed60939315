// Moves notes in time so that each still sounds as it was played.
//
// A note's sound depends on the order of its on and off among the other messages of its channel.
// A mover keeps that order where it matters:
//
//   Message                     A note moved later past it      A note moved earlier past it
//   program, reset, sostenuto   The message waits for its on.   Its on stops at the message.
//   controller, bend, pressure  The message waits for its on.   The message comes along.
//   press or lift of a pedal    Its off stops at the message,   Its off stops at the message.
//                               or else the message waits.
//
// On a member channel of an MPE zone, every setting moves as far as the channel's newest note.
//
// Nearly everything is emitted at once, for its new time. Two things are held back, since what
// comes next may move them: a setting that a note may take along, and an off that a pedal may stop.
#ifndef TUILE_PLUGINS_BUNDLED_MOVER_H
#define TUILE_PLUGINS_BUNDLED_MOVER_H

#include "controls.h"
#include "list.h"
#include "ranking.h"

// Before every time, and far from overflow.
#define LONG_AGO (INT64_MIN / 4)

// Times are those of the output, without the latency.
typedef struct MoverChannel {
    int64_t on_floor;  // No note may start before this,
    int64_t off_floor; // nor end before this.
    int64_t last_on;   // The latest on that has been emitted,
    int64_t last_off;  // and the latest off.
    int64_t shift;     // Of the newest note.
    int32_t keys_down;
    int64_t pedalled_until; // Until then a pedal is likely to move, and late offs are held for it.

    uint8_t pedals_down;       // A bit for each, from the sustain pedal up.
    int64_t last_pedal;        // The last message that could move a pedal,
    int64_t last_pedal_played; // and its time in the input.
    int64_t last_setting;      // That has been emitted.
    List held_settings;        // In order.
    List held_offs;
    struct MoverChannel *manager; // If it is a member of an MPE zone.
    Selection selection; // Followed on the first and the last channel, which can set up a zone.
} MoverChannel;

typedef struct {
    int64_t played; // When the note began in the input.
    int64_t shift;
} Move;

typedef struct {
    IdEntry entry;
    Move move;
} MovedNote;

enum { SLOT_BITS = 7 };

typedef struct {
    Part part;
    MoverChannel channels[CHANNELS];
    // An open note takes the slot of its id, which spares most of them the hash table.
    uint32_t slot_ids[1 << SLOT_BITS];
    Move slot_moves[1 << SLOT_BITS];
} MoverInstrument;

typedef struct {
    MoverInstrument *instrument; // That of the event in hand: see mover_channel().
    int64_t latency;
    int64_t tile_start; // 0, unless the owner lets notes of the tile move into a pickup this far.
    Ranking held_settings; // Of all channels, soonest first.
    Ranking held_offs;
    FreeList held_items;
    int64_t serials;
    int64_t owner_alarm;
    NoteTable crowded_out; // The open notes whose slots were taken.
    Parts instruments;
} Mover;

// Call it in the transform's `reset`. `latency` is what the transform declares.
void mover_reset(Mover *mover, int64_t latency);

// Call these in its `wake` and `flush`.
void mover_wake(void *mover, const TuileHost *host);
void mover_flush(void *mover, const TuileHost *host);

// The mover has the instance's alarm. This makes it ring at `time` too.
void mover_wake_at(Mover *mover, const TuileHost *host, int64_t time);

// Takes any event but an on or an off. No note that comes after it in the input will be asked to
// start before `earliest`.
void mover_message(Mover *mover, const TuileHost *host, MoverChannel *channel,
                   const TuileEvent *event, int64_t earliest);

// What of the notes before it a message must stay behind: 0 for a mere setting. For SysEx, the
// answer is for the channel in `event`.
enum { AFTER_ONS = 1, AFTER_OFFS = 2 };
unsigned mover_order(const MoverChannel *channel, const TuileEvent *event);

// The rare parts of the functions below.
MoverChannel *mover_find_channel(Mover *mover, const TuileHost *host, const TuileEvent *event);
bool mover_crowd_out(Mover *mover, const TuileHost *host, const TuileEvent *on, Move move);
Move mover_find_crowded(Mover *mover, const TuileEvent *event);
void mover_release_before(Mover *mover, const TuileHost *host, MoverChannel *channel, Move move,
                          int64_t earliest);
bool mover_hold_off(Mover *mover, const TuileHost *host, MoverChannel *channel,
                    const TuileEvent *off, Move move, int64_t time);

// Call it for each event, before any other that takes it. NULL if there is no room: drop the event.
static inline MoverChannel *mover_channel(Mover *mover, const TuileHost *host,
                                          const TuileEvent *event)
{
    MoverInstrument *instrument = mover->instrument;
    return instrument && instrument->part.entry.id == instrument_id(event)
               ? &instrument->channels[event->channel]
               : mover_find_channel(mover, host, event);
}

// Nothing moves from the tile into a pickup.
static inline int64_t tile_floor(const Mover *mover, int64_t played)
{
    return played >= 0 ? mover->tile_start : LONG_AGO;
}

static inline uint32_t slot_of(const TuileEvent *event)
{
    return id_hash(event->note) >> (32 - SLOT_BITS);
}

// Starts a note at `time`, or as soon after as it may, and returns when. `earliest` is as for
// mover_message().
static inline int64_t mover_on(Mover *mover, const TuileHost *host, MoverChannel *channel,
                               const TuileEvent *on, int64_t time, int64_t earliest)
{
    MoverInstrument *instrument = mover->instrument;
    const uint32_t slot = slot_of(on);
    time = greater(time, greater(channel->on_floor, tile_floor(mover, on->time)));
    const Move move = {on->time, time - on->time};
    if (!instrument->slot_ids[slot]) {
        instrument->slot_ids[slot] = on->note;
        instrument->slot_moves[slot] = move;
    } else if (!mover_crowd_out(mover, host, on, move)) {
        return time;
    }
    channel->last_on = greater(channel->last_on, time);
    channel->shift = move.shift;
    channel->keys_down++;
    if (mover->held_settings.root || mover->held_offs.root) {
        mover_release_before(mover, host, channel, move, earliest);
    }
    emit_at(host, on, time + mover->latency);
    return time;
}

// How the note of an off or a key pressure was moved. After its off, a note is forgotten.
static inline Move mover_move_of(Mover *mover, const TuileEvent *event)
{
    MoverInstrument *instrument = mover->instrument;
    const uint32_t slot = slot_of(event);
    if (instrument->slot_ids[slot] != event->note || !event->note) {
        return mover_find_crowded(mover, event);
    }
    instrument->slot_ids[slot] = event->type == TUILE_NOTE_OFF ? 0 : event->note;
    return instrument->slot_moves[slot];
}

// Ends a note at `time`, or as near to it as the pedal allows.
static inline void mover_off(Mover *mover, const TuileHost *host, MoverChannel *channel,
                             const TuileEvent *off, Move move, int64_t time)
{
    time = greater(time, channel->off_floor);
    channel->keys_down--;
    if (host->now < channel->pedalled_until && time > host->now &&
        mover_hold_off(mover, host, channel, off, move, time)) {
        return;
    }
    channel->last_off = greater(channel->last_off, time);
    emit_at(host, off, time + mover->latency);
}

#endif

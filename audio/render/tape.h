// An audio tape holds what is still needed of one sound, in chunks of one block each. Any chunk may
// be missing.
//
// Now and then a sweep asks every voice which frames it will still read, and frees the other
// chunks. So a loop keeps its bar and an echo its delay, and neither keeps what lies between. Live,
// all of this is [real-time].
#ifndef TUILE_AUDIO_RENDER_TAPE_H
#define TUILE_AUDIO_RENDER_TAPE_H

#include "audio/signal.h"
#include "base/arena.h"
#include "base/list.h"
#include "core/compile/gate.h"

#define NO_END INT64_MAX

typedef struct {
    List chunks; // In their order; for a file, the longest unused first.
    size_t chunk_count;
    int64_t made; // The frames before this have been recorded.
    int64_t end;  // Or NO_END, while that is not known.
    // Of an effect: it is silent before the one, and from the other its tail is spent.
    int64_t silent;
    int64_t sounds;
    // Since the last sweep.
    int64_t keep_from;
    Range wanted;
} AudioTape;

typedef struct AudioChunk {
    Link link;
    struct AudioChunk *next; // In its bucket, or among the spare ones.
    const AudioTape *tape;
    int64_t index;
    bool wanted;
    Plane planes[];
} AudioChunk;

enum { CHUNK_BUCKETS = 1 << 13 };

// The chunks of all tapes.
typedef struct {
    Arena *arena;
    int channels;
    size_t room;  // How many more may be allocated.
    size_t taken; // Since the last sweep.
    AudioChunk *spare;
    AudioChunk *buckets[CHUNK_BUCKETS];
} AudioHistory;

// Allocates spare chunks now, and touches them. False when memory runs out.
bool audio_history_stock(AudioHistory *history, size_t count);

// An empty one, for a tape that has no chunks.
AudioTape audio_tape_blank(void);

// NULL if the tape lacks that chunk.
AudioChunk *audio_tape_chunk(const AudioHistory *history, const AudioTape *tape, int64_t index);

// The new chunk's samples are not set. NULL if there is no room.
AudioChunk *audio_tape_add_chunk(AudioHistory *history, AudioTape *tape, int64_t index);
void audio_tape_drop_chunk(AudioHistory *history, AudioTape *tape, AudioChunk *chunk);

// Adds frames at the end of what is made. False if some were lost for lack of room.
bool audio_tape_record(AudioHistory *history, AudioTape *tape, Plane *planes, size_t count);

void audio_tape_want(const AudioHistory *history, AudioTape *tape, Range frames);

// Drops what was not wanted since the last sweep.
void audio_tape_sweep(AudioHistory *history, AudioTape *tape, bool in_order);

void audio_tape_erase(AudioHistory *history, AudioTape *tape);

#endif

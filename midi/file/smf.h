// A Standard MIDI File in memory.
//
// Loading checks every byte once and rewrites any track that needs repair. So the tracks of an
// Smf are strictly well formed, each ends with an end-of-track, and readers check nothing.
#ifndef TUILE_MIDI_FILE_SMF_H
#define TUILE_MIDI_FILE_SMF_H

#include "base/report.h"
#include "midi/event.h"

#define SMF_SIZE_LIMIT ((size_t)256 << 20) // Bytes, read or written.
#define SMF_TICK_LIMIT ((int64_t)1 << 36)  // Keeps ticks times tempo inside 63 bits.

enum {
    SMF_TRACK_LIMIT = 65535,
    SMF_LARGE = 100000, // Events. From here on, a second thread saves more than it costs.
    SMF_HEADER_SIZE = 14,
    SMF_CHUNK_HEADER_SIZE = 8, // A name and a length.
    SMF_META = 0xFF,           // In a file, what stands for MIDI_META.
};

typedef struct {
    const uint8_t *begin;
    const uint8_t *end;
    int64_t start;   // 0, but in format 2 the tick at which the track before it ends.
    int64_t finish;  // The tick of its end-of-track, `start` included.
    uint8_t *mended; // Holds the bytes of a track that was repaired; else NULL.
} SmfTrack;

// A tempo, metre or key that takes effect.
typedef struct {
    int64_t tick;
    uint32_t value; // See midi_conductor_value().
    uint16_t track;
} SmfChange;

typedef struct {
    SmfChange *items; // From all tracks, in playing order.
    size_t count;
} SmfChanges;

typedef struct {
    char text[256]; // A sentence, with where the repair was first needed.
} SmfRepair;

typedef struct {
    int format;        // 0, 1 or 2. Format 0 has exactly one track.
    uint16_t division; // As in the header: ticks a beat, or SMPTE when the top bit is set.
    SmfTrack *tracks;  // At least one.
    size_t track_count;
    int64_t length; // The tick of the last end-of-track.
    size_t event_count;
    int bus_count;    // One more than the highest port meta event.
    bool makes_drums; // Some message may make a part drums that is not on channel 10.
    SmfChanges changes[CONDUCTOR_TYPES];
    // The ticks of the first and last event of each type before TYPE_NOTE; -1 if there is none.
    int64_t first[TYPE_NOTE];
    int64_t last[TYPE_NOTE];
    SmfRepair *repairs; // One for each kind of repair.
    size_t repair_count;
} Smf;

// Reads formats 0 to 2, bare or in a RIFF wrapper. `bytes` must outlive the result.
// The worker_current() shares the checking of a large file.
// NULL if the file is refused; the error gives the cause, with the track and byte.
Smf *smf_load(const uint8_t *bytes, size_t size, const Report *report);
void smf_free(Smf *smf);

// Whether the bytes begin as a MIDI file does, however broken the rest.
bool smf_recognise(const uint8_t *bytes, size_t size);

static inline bool smf_is_smpte(uint16_t division)
{
    return division >> 15;
}

// The last change at or before `tick`, or NULL.
const SmfChange *smf_change_at(const SmfChanges *changes, int64_t tick);

#endif

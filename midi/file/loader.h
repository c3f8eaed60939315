// What the steps of smf_load() share: smf.c finds the tracks, scan.c checks each one and sums it
// up, and mend.c rewrites those that fail the check.
#ifndef TUILE_MIDI_FILE_LOADER_H
#define TUILE_MIDI_FILE_LOADER_H

#include "midi/file/smf.h"

typedef enum {
    REPAIR_LEADING_BYTES,
    REPAIR_HEADER_LENGTH,
    REPAIR_FORMAT,
    REPAIR_FORMAT_0,
    REPAIR_TRACK_COUNT,
    REPAIR_UNKNOWN_CHUNK,
    REPAIR_STRAY_BYTES,
    REPAIR_TRAILING_BYTES,
    REPAIR_TRACK_LENGTH,
    REPAIR_AFTER_END,
    REPAIR_NO_END,
    REPAIR_CUT_SHORT,
    REPAIR_SYSTEM_MESSAGE,
    REPAIR_DATA_RANGE,
    REPAIR_KINDS,
} Repair;

typedef enum { SCAN_GOING, SCAN_ENDED, SCAN_FAULT, SCAN_NO_MEMORY } ScanState;

// The sums of one track, as those of an Smf.
typedef struct {
    ScanState state;
    const uint8_t *stop;
    size_t event_count;
    int bus_count;
    bool makes_drums;
    MidiTypes types; // Those before TYPE_NOTE that it has.
    int64_t first[TYPE_NOTE];
    int64_t last[TYPE_NOTE];
    SmfChanges changes[CONDUCTOR_TYPES];
} TrackScan;

// The tracks that stand where their headers say. They are scanned first, on two threads.
typedef struct {
    SmfTrack *tracks;
    TrackScan *scans;
    size_t count;
} Prescan;

typedef struct {
    Smf *smf;
    const uint8_t *file; // Messages count bytes from here.
    size_t track;        // For messages: the track being read, from 1; 0 outside any.
    uint32_t repaired;   // A bit for each Repair that has been noted.
    Prescan prescan;
    const Report *report;
} Loader;

// Both are false when loading must stop, and the error is then set.
bool loader_note(Loader *loader, Repair repair, const uint8_t *at);
bool loader_refuse(Loader *loader, const uint8_t *at, const char *cause);

// `track` has its `begin` and `start`, and an `end` that it may not pass.
void track_scan(TrackScan *scan, const SmfTrack *track);
void track_scan_free(TrackScan *scan);

// These make such a track whole, and return where it stopped in the file, or NULL if the file is
// refused. The first adds its scan to the file's sums, after mending it if need be.
const uint8_t *smf_settle_track(Loader *loader, SmfTrack *track, TrackScan *scan);
const uint8_t *smf_mend_track(Loader *loader, SmfTrack *track);

// Makes room for one more item in an array of `count` that only these have grown. They return the
// array, which may have moved, or NULL; the second then reports it.
void *smf_grow(void *items, size_t count, size_t size);
void *loader_grow(Loader *loader, void *items, size_t count, size_t size);

// Puts changes that were gathered track by track into playing order.
bool smf_sort_changes(SmfChanges *changes);

// Reads a variable-length number. False if it reaches `end`, or has more than four bytes.
static inline bool smf_checked_number(const uint8_t **at, const uint8_t *end, uint32_t *number)
{
    *number = 0;
    for (int i = 0; i < 4 && *at < end; i++) {
        const uint8_t byte = *(*at)++;
        *number = *number << 7 | (byte & 0x7FU);
        if (byte < 0x80) {
            return true;
        }
    }
    return false;
}

// Reads the meta event, SysEx or escape whose first byte is at `*at`. False as for a number, or if
// its bytes pass `end`: `*at` is then `end`.
bool smf_checked_long_event(const uint8_t **at, const uint8_t *end, MidiEvent *event);

static inline bool smf_begins_long_event(uint8_t byte)
{
    return byte == SMF_META || byte == MIDI_SYSEX || byte == MIDI_ESCAPE;
}

#endif

// The one pass over a track that checks it and sums it up. It touches nothing but its TrackScan, so
// two threads can share the tracks.
#include "base/memory.h"
#include "midi/file/loader.h"
#include "midi/file/skim.h"
#include "midi/setting.h"

static bool add_change(SmfChanges *changes, SmfChange change)
{
    SmfChange *items = smf_grow(changes->items, changes->count, sizeof *items);
    if (items) {
        changes->items = items;
        items[changes->count++] = change;
    }
    return items != NULL;
}

static ScanState sum_up(TrackScan *scan, const MidiEvent *event)
{
    const MidiType type = midi_type(event);
    scan->first[type] = scan->types & TYPE_BIT(type) ? scan->first[type] : event->time;
    scan->last[type] = event->time;
    scan->types |= TYPE_BIT(type);
    scan->event_count++;
    Setting part;
    uint32_t map = 0;
    scan->makes_drums |= midi_drum_part(event, &part, &map) && part.channel != MIDI_DRUM_CHANNEL;
    if (event->data1 == META_PORT && event->size == 1 && event->bytes[0] >= scan->bus_count) {
        scan->bus_count = event->bytes[0] + 1;
    }
    if (type <= TYPE_KEY &&
        !add_change(&scan->changes[type],
                    (SmfChange){.tick = event->time, .value = midi_conductor_value(event)})) {
        return SCAN_NO_MEMORY;
    }
    return type == TYPE_END ? SCAN_ENDED : SCAN_GOING;
}

// Passes a sound channel message and the delta after it, or else leaves the reader as it is.
static inline bool pass_message(SmfReader *reader, const uint8_t *end, bool *makes_drums)
{
    enum { SHORTEST = 4 }; // With the end-of-track, at least so much is left.
    const uint8_t *at = reader->at;
    if (end - at < SHORTEST) {
        return false;
    }
    const uint8_t status = *at & 0x80 ? *at++ : reader->running;
    if (midi_has_two_values(status) && !((at[0] | at[1]) & 0x80)) {
        if (__builtin_expect(at[0] == CC_BANK, false)) {
            *makes_drums |= (status & 0xF0) == MIDI_CONTROL &&
                            (status & 0x0F) != MIDI_DRUM_CHANNEL && midi_is_drum_bank(at[1]);
        }
        at += 2;
    } else if (midi_has_one_value(status) && !(at[0] & 0x80)) {
        at++;
    } else {
        return false;
    }
    uint32_t delta = *at;
    if (delta < 0x80) {
        at++;
    } else if (!smf_checked_number(&at, end, &delta)) {
        return false;
    }
    *reader = (SmfReader){at, reader->tick + delta, .running = status};
    return true;
}

static size_t pass_messages(SmfReader *reader, const uint8_t *end, bool *makes_drums)
{
    size_t count = 0;
    if (smf_can_skim()) {
        while (pass_message(reader, end, makes_drums)) {
            count += 1 + smf_skim(reader, end, UINT16_MAX);
        }
        return count;
    }
    SmfReader own = *reader; // Stays in registers.
    while (pass_message(&own, end, makes_drums)) {
        count++;
    }
    *reader = own;
    return count;
}

// Passes a delta, the channel messages after it, and then the one other event that must follow.
static ScanState pass_to_long_event(TrackScan *scan, SmfReader *reader, const uint8_t *end)
{
    uint32_t delta = 0;
    MidiEvent event;
    if (!smf_checked_number(&reader->at, end, &delta)) {
        return SCAN_FAULT;
    }
    reader->tick += delta;
    scan->event_count += pass_messages(reader, end, &scan->makes_drums);
    if (reader->at == end || !smf_begins_long_event(*reader->at) ||
        !smf_checked_long_event(&reader->at, end, &event)) {
        return SCAN_FAULT;
    }
    event.time = reader->tick;
    return sum_up(scan, &event);
}

void track_scan(TrackScan *scan, const SmfTrack *track)
{
    SmfReader reader = {.at = track->begin, .tick = track->start};
    *scan = (TrackScan){.state = SCAN_GOING};
    while (scan->state == SCAN_GOING) {
        scan->state = pass_to_long_event(scan, &reader, track->end);
    }
    scan->stop = reader.at;
}

void track_scan_free(TrackScan *scan)
{
    for (int type = 0; type < CONDUCTOR_TYPES; type++) {
        memory_free(scan->changes[type].items);
        scan->changes[type].items = NULL;
    }
}

// Adds what the scan has found to the file's sums.
static bool add_scan(Smf *smf, const TrackScan *scan, uint16_t track)
{
    for (int type = 0; type < TYPE_NOTE; type++) {
        if (!(scan->types & TYPE_BIT(type))) {
            continue;
        }
        if (smf->first[type] < 0 || scan->first[type] < smf->first[type]) {
            smf->first[type] = scan->first[type];
        }
        smf->last[type] = scan->last[type] > smf->last[type] ? scan->last[type] : smf->last[type];
        for (size_t i = 0; type <= TYPE_KEY && i < scan->changes[type].count; i++) {
            const SmfChange *change = &scan->changes[type].items[i];
            if (!add_change(&smf->changes[type], (SmfChange){change->tick, change->value, track})) {
                return false;
            }
        }
    }
    smf->bus_count = scan->bus_count > smf->bus_count ? scan->bus_count : smf->bus_count;
    smf->makes_drums |= scan->makes_drums;
    smf->event_count += scan->event_count;
    return true;
}

const uint8_t *smf_settle_track(Loader *loader, SmfTrack *track, TrackScan *scan)
{
    const uint8_t *begin = track->begin;
    const uint8_t *stop = scan->stop;
    if (scan->state == SCAN_FAULT) {
        if (!(stop = smf_mend_track(loader, track))) {
            return NULL;
        }
        track_scan_free(scan);
        track_scan(scan, track);
    }
    if (scan->state != SCAN_ENDED || !add_scan(loader->smf, scan, (uint16_t)(loader->track - 1))) {
        report_no_memory(loader->report);
        return NULL;
    }
    track->end = scan->stop;
    track->finish = scan->last[TYPE_END];
    if (track->finish > SMF_TICK_LIMIT) {
        loader_refuse(loader, begin, "the track is longer than the limit of 2^36 ticks");
        return NULL;
    }
    return stop;
}

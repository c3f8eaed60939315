#include "midi/file/skim.h"

SmfReader smf_read_long(SmfReader reader, MidiEvent *event)
{
    const uint8_t *at = reader.at;
    const uint8_t first = *at++;
    const uint8_t type = first == SMF_META ? *at++ : 0;
    const uint32_t size = smf_number(&at);
    if (type == META_PORT && size == 1) {
        reader.origin = (reader.origin & WORD_TRACK) | (Word)*at << AT_BUS;
    }
    *event = (MidiEvent){reader.tick, at, size, .word = reader.origin};
    event->status = first == SMF_META ? MIDI_META : first;
    event->data1 = type;
    if (type == META_END_OF_TRACK) {
        reader.at = NULL;
        return reader;
    }
    reader.at = at + size;
    reader.tick += smf_number(&reader.at);
    return reader;
}

void smf_pass_messages(SmfReader *reader, const uint8_t *end)
{
    const bool skims = smf_can_skim();
    for (MidiEvent event; reader->at && *reader->at < MIDI_SYSEX && smf_read(reader, &event);) {
        if (skims) {
            smf_skim(reader, end, UINT16_MAX);
        }
    }
}

size_t smf_read_packed(SmfReader *reader, const uint8_t *end, TickSpan span, Packed *packed,
                       size_t room)
{
    const bool skims = smf_can_skim();
    size_t count = 0;
    SmfReader own = *reader; // Stays in registers.
    while (own.at && own.tick < span.before && count < room && *own.at < MIDI_SYSEX) {
        size_t skimmed = 0;
        if (skims && midi_has_two_values(*own.at & 0x80 ? *own.at : own.running)) {
            *reader = own;
            skimmed = smf_skim_packed(reader, end, span, packed + count, room - count);
            own = *reader;
        }
        MidiEvent event;
        if (skimmed == 0 && smf_read(&own, &event)) {
            packed[count++] = packed_of(event.word, event.time - span.from);
        }
        count += skimmed;
    }
    *reader = own;
    return count;
}

typedef struct {
    const SmfTrack *tracks;
    size_t count;
    size_t large; // Bytes.
    SharedWork *run;
    void *context;
} SharedTracks;

// Two rounds: large tracks go first, or one thread could be left alone with the last of them.
static void run_track(void *context, size_t item, int side)
{
    const SharedTracks *shared = context;
    const SmfTrack *track = &shared->tracks[item % shared->count];
    if (((size_t)(track->end - track->begin) >= shared->large) == (item < shared->count)) {
        shared->run(shared->context, item % shared->count, side);
    }
}

void smf_share_tracks(Worker *worker, const SmfTrack *tracks, size_t count, SharedWork *run,
                      void *context)
{
    enum { BYTES_AN_EVENT = 4, LARGE_SHARE = 8 };
    size_t size = 0;
    for (size_t i = 0; i < count; i++) {
        size += (size_t)(tracks[i].end - tracks[i].begin);
    }
    SharedTracks shared = {tracks, count, size / LARGE_SHARE, run, context};
    const bool worth_it = count > 1 && size / BYTES_AN_EVENT >= SMF_LARGE;
    worker_share(worth_it ? worker : NULL, 2 * count, run_track, &shared);
}

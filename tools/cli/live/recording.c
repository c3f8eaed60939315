// The file has one track. Each flush writes a batch of events over its end-of-track, with a new
// one behind them.
#include "tools/cli/live/recording.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    DIVISION = 9600, // 52 microseconds a tick at 120.
    EVENTS_AT = SMF_HEADER_SIZE + SMF_CHUNK_HEADER_SIZE,
    TEMPO_LIMIT = 0xFFFFFF,
};

static const uint8_t track_end[] = {0, 0xFF, META_END_OF_TRACK, 0};

bool recording_open(Recording *recording, const char *path, const Report *report)
{
    struct stat status;
    if (strcmp(path, "-") == 0 || (stat(path, &status) == 0 && !S_ISREG(status.st_mode))) {
        return report_error(report, NOWHERE, "cannot record to %s: give the name of a file", path);
    }
    *recording =
        (Recording){path, open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666), .report = report};
    return recording->descriptor >= 0 ||
           report_error(report, NOWHERE, "cannot record to %s: %s", path, strerror(errno));
}

static bool write_at(const Recording *recording, off_t at, const uint8_t *bytes, size_t size)
{
    for (ssize_t written = 0; size > 0; at += written, bytes += written, size -= (size_t)written) {
        written = pwrite(recording->descriptor, bytes, size, at);
        if (written <= 0) {
            return false;
        }
    }
    return true;
}

// The length goes first: killed between the two, the file still has whole events and their end.
static bool write_events(const Recording *recording, const uint8_t *bytes, size_t size)
{
    const uint32_t length = (uint32_t)(recording->size - EVENTS_AT) + (uint32_t)size;
    const uint8_t digits[] = {(uint8_t)(length >> 24), (uint8_t)(length >> 16),
                              (uint8_t)(length >> 8), (uint8_t)length};
    return write_at(recording, EVENTS_AT - (off_t)sizeof digits, digits, sizeof digits) &&
           write_at(recording, recording->size, bytes, size);
}

static void give_up(Recording *recording, const char *reason)
{
    recording->failed = true;
    report_error(recording->report, NOWHERE, "the recording in %s ends here: %s", recording->path,
                 reason);
    if (recording->size > 0 && ftruncate(recording->descriptor, recording->size) == 0) {
        write_events(recording, track_end, sizeof track_end);
    }
}

// `batch` is a whole file.
static void write_batch(Recording *recording, Bytes batch)
{
    if (recording->size == 0) {
        if (ftruncate(recording->descriptor, 0) != 0 ||
            !write_at(recording, 0, batch.bytes, EVENTS_AT)) {
            give_up(recording, strerror(errno));
            return;
        }
        recording->size = EVENTS_AT;
    }
    const uint8_t *events = batch.bytes + EVENTS_AT;
    const size_t size = batch.size - EVENTS_AT;
    if ((size_t)recording->size + size > SMF_SIZE_LIMIT) {
        give_up(recording, "it is as large as a MIDI file may be");
    } else if (!write_events(recording, events, size)) {
        give_up(recording, strerror(errno));
    }
    recording->size += (off_t)(size - sizeof track_end);
    recording->tick = recording->latest;
}

void recording_flush(Recording *recording)
{
    if (!recording->batch) {
        return;
    }
    SmfPieces file;
    KeptError error;
    uint8_t *bytes = smf_writer_finish(recording->batch, 0, DIVISION, &file, keep_error(&error))
                         ? malloc(file.size)
                         : NULL;
    if (bytes) {
        smf_join(file, bytes);
        write_batch(recording, (Bytes){bytes, file.size});
    } else {
        give_up(recording, *error.text ? error.text : "out of memory");
    }
    free(bytes);
    smf_writer_free(recording->batch);
    recording->batch = NULL;
}

static double tick_at(const Recording *recording, int64_t time)
{
    return recording->changed_tick +
           fmax((double)(time - recording->changed), 0) / 1e9 * recording->ticks_a_second;
}

void recording_add(Recording *recording, const MidiEvent *event)
{
    if (recording->failed) {
        return;
    }
    if (!recording->batch && !(recording->batch = smf_writer_new(1))) {
        give_up(recording, "out of memory");
        return;
    }
    const int64_t tick = llround(tick_at(recording, event->time));
    recording->latest = tick > recording->latest ? tick : recording->latest;
    smf_write(recording->batch, 0, recording->latest - recording->tick, event);
}

static void add_tempo(Recording *recording, int64_t time, double bpm)
{
    const uint32_t tempo = (uint32_t)fmin(round(60e6 / bpm), TEMPO_LIMIT);
    if (tempo != recording->tempo) {
        uint8_t bytes[4];
        MidiEvent event = midi_conductor_event(TYPE_TEMPO, tempo, bytes);
        event.time = time;
        recording->tempo = tempo;
        recording_add(recording, &event);
    }
}

void recording_begin(Recording *recording, double bpm, bool counts_beats)
{
    recording->counts_beats = counts_beats;
    add_tempo(recording, 0, bpm);
    recording_flush(recording);
}

void recording_set_tempo(Recording *recording, int64_t time, double bpm)
{
    add_tempo(recording, time, bpm);
    recording->changed_tick = tick_at(recording, time);
    recording->changed = time;
    recording->ticks_a_second =
        DIVISION * (recording->counts_beats ? bpm / 60 : 1e6 / recording->tempo);
}

bool recording_close(Recording *recording, int64_t time)
{
    if (recording->size > 0) {
        recording_add(recording,
                      &(MidiEvent){time, .status = MIDI_META, .data1 = META_END_OF_TRACK});
        recording_flush(recording);
    }
    if (close(recording->descriptor) != 0 && !recording->failed) {
        recording->size = 0;
        give_up(recording, strerror(errno));
    }
    return !recording->failed;
}

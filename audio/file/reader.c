#include "audio/file/reader.h"

#include "audio/file/sndfile.h"

#include <soxr.h>
#include <stdio.h>
#include <stdlib.h>

// After this many frames of the lower rate, the resampler's output no longer depends on where it
// began.
enum { RUN_UP = 1024 };

#define SOXR_FUNCTIONS(F) F(soxr_create) F(soxr_process) F(soxr_delete) F(soxr_io_spec)

typedef struct {
    SOXR_FUNCTIONS(LIBRARY_POINTER)
} Soxr;

struct SoundReader {
    const Sound *sound;
    SoundFormat format;
    Place place;
    const Report *report;
    OpenSound open;
    int64_t file_at;    // The next frame of the file.
    int64_t damaged_at; // Or -1.
    bool not_finite;
    Soxr soxr;
    soxr_t resampler;
    int64_t fed;    // The next frame to read for it...
    int64_t at;     // ...and the next that it gives.
    size_t waiting; // The frames at the end of `raw` that it has not taken.
    Sample *raw;    // Interleaved, with the file's channels.
    Sample *resampled;
};

static bool resamples(const SoundReader *reader)
{
    return reader->sound->format.rate != reader->format.rate;
}

SoundReader *sound_reader_new(const Sound *sound, SoundFormat format, Place place,
                              const Report *report)
{
    const size_t samples = BLOCK * (size_t)sound->format.channels;
    SoundReader *reader = calloc(1, sizeof *reader + 2 * samples * sizeof(Sample));
    if (!reader) {
        report_no_memory(report);
        return NULL;
    }
    Sample *room = (Sample *)(reader + 1);
    *reader =
        (SoundReader){sound,         format,           place,       report,
                      .file_at = -1, .damaged_at = -1, .raw = room, .resampled = room + samples};
    KeptError error;
    if (resamples(reader) &&
        !library_load(&reader->soxr, SOXR_LIBRARY, SOXR_FUNCTIONS(LIBRARY_NAME), "libsoxr0",
                      NOWHERE, keep_error(&error))) {
        report_error(report, place, "%s needs another rate, but %s", sound->path, error.text);
        free(reader);
        return NULL;
    }
    return reader;
}

void sound_reader_rest(SoundReader *reader)
{
    sound_close(&reader->open);
    if (reader->resampler) {
        reader->soxr.soxr_delete(reader->resampler);
    }
    reader->resampler = NULL;
}

void sound_reader_free(SoundReader *reader)
{
    if (reader) {
        sound_reader_rest(reader);
        free(reader);
    }
}

static void note_damage(SoundReader *reader, int64_t frame)
{
    reader->damaged_at = reader->damaged_at < 0 ? frame : reader->damaged_at;
}

static bool seek(SoundReader *reader, int64_t from)
{
    OpenSound *open = &reader->open;
    if (!open->file) {
        reader->file_at = 0;
        if (!sound_open(open, reader->sound, reader->place, reader->report) ||
            open->info.channels != reader->sound->format.channels) {
            return false;
        }
    }
    if (from == reader->file_at || open->library.sf_seek(open->file, from, SEEK_SET) == from) {
        return true;
    }
    // The end of a file that is cut short may be out of the reach of a seek, but not of reading.
    sound_close(open);
    bool done = seek(reader, 0);
    for (int64_t at = 0; done && at < from; at += BLOCK) {
        const sf_count_t count = (sf_count_t)frames_before(from, at, BLOCK);
        done = open->library.sf_readf_double(open->file, reader->raw, count) == count;
    }
    return done;
}

static void read_raw(SoundReader *reader, int64_t from, size_t count)
{
    const size_t channels = (size_t)reader->sound->format.channels;
    const size_t there = frames_before(reader->sound->frames, from, count);
    size_t got = 0;
    if (there > 0 && (reader->damaged_at < 0 || from < reader->damaged_at) && seek(reader, from)) {
        got = (size_t)reader->open.library.sf_readf_double(reader->open.file, reader->raw,
                                                           (sf_count_t)there);
    }
    if (got < there) {
        note_damage(reader, from + (int64_t)got);
        sound_close(&reader->open);
    }
    reader->file_at = there > 0 ? from + (int64_t)got : reader->file_at;
    if (reader->sound->format.samples >= SAMPLES_FLOAT) {
        reader->not_finite |= samples_mend(reader->raw, got * channels) > 0;
    }
    memset(reader->raw + got * channels, 0, (count - got) * channels * sizeof(Sample));
}

static void resample(SoundReader *reader, size_t count)
{
    const size_t channels = (size_t)reader->sound->format.channels;
    for (size_t done = 0; done < count;) {
        if (reader->waiting == 0) {
            read_raw(reader, reader->fed, BLOCK);
            reader->fed += BLOCK;
            reader->waiting = BLOCK;
        }
        size_t taken = 0;
        size_t made = 0;
        const Sample *next = reader->raw + (BLOCK - reader->waiting) * channels;
        if (!reader->resampler ||
            reader->soxr.soxr_process(reader->resampler, next, reader->waiting, &taken,
                                      reader->resampled + done * channels, count - done, &made)) {
            note_damage(reader, reader->fed - BLOCK);
            memset(reader->resampled, 0, count * channels * sizeof(Sample));
            break;
        }
        reader->waiting -= taken;
        done += made;
    }
    reader->at += (int64_t)count;
}

// Starts a little early, at a frame that both rates have.
static void start_resampler(SoundReader *reader, int64_t from)
{
    const SoundFormat own = reader->sound->format;
    const int rate = reader->format.rate;
    const int64_t common = (int64_t)wide_gcd(own.rate, rate);
    const int64_t run_up = RUN_UP * (int64_t)(rate > own.rate ? rate / own.rate + 1 : 1);
    const int64_t periods = from > run_up ? (from - run_up) / (rate / common) : 0;
    const soxr_io_spec_t io = reader->soxr.soxr_io_spec(SOXR_FLOAT64_I, SOXR_FLOAT64_I);
    if (reader->resampler) {
        reader->soxr.soxr_delete(reader->resampler);
    }
    reader->resampler =
        reader->soxr.soxr_create(own.rate, rate, (unsigned)own.channels, NULL, &io, NULL, NULL);
    reader->fed = periods * (own.rate / common);
    reader->at = periods * (rate / common);
    reader->waiting = 0;
    while (reader->at < from) {
        resample(reader, frames_before(from, reader->at, BLOCK));
    }
}

// Mono goes to every channel. Channels too many are folded in turn onto those that there are.
static void spread(const Sample *frames, size_t from, Plane *planes, size_t to, size_t count)
{
    for (size_t c = 0; c < to; c++) {
        const size_t first = from == 1 ? 0 : c;
        const size_t folded = first < from ? (from - first + to - 1) / to : 0;
        if (folded == 1) {
            for (size_t i = 0; i < count; i++) {
                planes[c][i] = frames[i * from + first];
            }
            continue;
        }
        memset(planes[c], 0, count * sizeof(Sample));
        for (size_t own = first; own < from; own += to) {
            for (size_t i = 0; i < count; i++) {
                planes[c][i] += frames[i * from + own] / (double)folded;
            }
        }
    }
}

void sound_read(SoundReader *reader, int64_t from, Plane *planes, size_t count)
{
    if (!resamples(reader)) {
        read_raw(reader, from, count);
    } else {
        if (!reader->resampler || from != reader->at) {
            start_resampler(reader, from);
        }
        resample(reader, count);
    }
    spread(resamples(reader) ? reader->resampled : reader->raw,
           (size_t)reader->sound->format.channels, planes, (size_t)reader->format.channels, count);
}

void sound_reader_report(const SoundReader *reader)
{
    const Sound *sound = reader->sound;
    if (reader->not_finite) {
        report_say(
            reader->report, SEVERITY_WARNING, reader->place,
            "%s has samples that are NaN, infinite or absurdly large: they are read as silence",
            sound->path);
    }
    if (reader->damaged_at >= 0) {
        report_say(reader->report, SEVERITY_WARNING, reader->place,
                   "%s is damaged at %.3fs: the rest is read as silence", sound->path,
                   (double)reader->damaged_at / sound->format.rate);
    }
}

// Opens a sound file, and finds out how much of it is really there.
#include "audio/audio.h"
#include "audio/file/sndfile.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    LOG_SIZE = 8192,
    PROBE_SAMPLES = 4096,
    UNKNOWN_SIZE = 0x7F000000, // A header written to a pipe claims about this size.
};

static sf_count_t content_size(void *context)
{
    return (sf_count_t)((OpenSound *)context)->content.size;
}

static sf_count_t content_seek(sf_count_t offset, int whence, void *context)
{
    OpenSound *open = context;
    const sf_count_t from = whence == SEEK_SET   ? 0
                            : whence == SEEK_CUR ? open->at
                                                 : content_size(open);
    if (offset < -from || offset > SF_COUNT_MAX - from) {
        return -1;
    }
    return open->at = from + offset;
}

static sf_count_t content_read(void *to, sf_count_t count, void *context)
{
    OpenSound *open = context;
    const sf_count_t left = content_size(open) - open->at;
    if (left <= 0 || count <= 0) {
        return 0;
    }
    count = count < left ? count : left;
    memcpy(to, open->content.bytes + open->at, (size_t)count);
    open->at += count;
    return count;
}

static sf_count_t content_tell(void *context)
{
    return ((OpenSound *)context)->at;
}

bool sound_open(OpenSound *own, const Sound *sound, Place place, const Report *report)
{
    int descriptor = -1;
    *own = (OpenSound){.content = sound->content};
    if (!sndfile_load(&own->library, place, report)) {
        return false;
    }
    if (sound->content.bytes) {
        SF_VIRTUAL_IO io = {content_size, content_seek, content_read, NULL, content_tell};
        own->file = own->library.sf_open_virtual(&io, SFM_READ, &own->info, own);
    } else if ((descriptor = open(sound->path, O_RDONLY | O_CLOEXEC)) < 0) {
        return report_error(report, place, "cannot read %s: %s", sound->path, strerror(errno));
    } else {
        // libsndfile closes the descriptor when it fails, whatever it is told, so it must own it.
        own->file = own->library.sf_open_fd(descriptor, SFM_READ, &own->info, SF_TRUE);
    }
    return own->file || report_error(report, place, "cannot read %s as sound: %s", sound->path,
                                     own->library.sf_strerror(NULL));
}

void sound_close(OpenSound *open)
{
    if (open->file) {
        open->library.sf_close(open->file);
    }
    open->file = NULL;
}

static SampleFormat samples_of(int format)
{
    switch (format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_PCM_S8:
    case SF_FORMAT_PCM_U8:
        return SAMPLES_8;
    case SF_FORMAT_PCM_24:
        return SAMPLES_24;
    case SF_FORMAT_PCM_32:
        return SAMPLES_32;
    case SF_FORMAT_FLOAT:
        return SAMPLES_FLOAT;
    case SF_FORMAT_DOUBLE:
        return SAMPLES_DOUBLE;
    default:
        return SAMPLES_16;
    }
}

// libsndfile mends the sizes in a header by itself, and tells of that only in its log.
static bool was_mended(const OpenSound *open)
{
    char log[LOG_SIZE] = "";
    open->library.sf_command(open->file, SFC_GET_LOG_INFO, log, sizeof log);
    static const char *const chunks[] = {"data : ", "SSND : "};
    for (size_t i = 0; i < sizeof chunks / sizeof *chunks; i++) {
        char *rest = strstr(log, chunks[i]);
        const long long claimed = rest ? strtoll(rest + strlen(chunks[i]), &rest, 10) : 0;
        if (claimed > 0 && claimed < UNKNOWN_SIZE && strncmp(rest, " (should be", 11) == 0) {
            return true;
        }
    }
    return strstr(log, "lacks an end-of-stream bit") != NULL;
}

static bool has_last_frame(const OpenSound *open)
{
    double frame[CHANNEL_LIMIT];
    const sf_count_t frames = open->info.frames;
    return frames == 0 ||
           (frames < SF_COUNT_MAX && open->library.sf_seek(open->file, frames - 1, SEEK_SET) >= 0 &&
            open->library.sf_readf_double(open->file, frame, 1) == 1);
}

static int64_t count_frames(const OpenSound *open)
{
    double samples[PROBE_SAMPLES];
    const sf_count_t most = PROBE_SAMPLES / open->info.channels;
    int64_t count = 0;
    for (sf_count_t got = most; got == most; count += got) {
        got = open->library.sf_readf_double(open->file, samples, most);
    }
    return count;
}

static bool is_within_limits(const Sound *sound, Place place, const Report *report)
{
    const SoundFormat format = sound->format;
    if (format.channels > CHANNEL_LIMIT) {
        return report_error(report, place, "%s has %d channels, past the limit of %d: split it",
                            sound->path, format.channels, CHANNEL_LIMIT);
    }
    return (format.rate >= LOWEST_RATE && format.rate <= HIGHEST_RATE) ||
           report_error(report, place, "%s has a rate of %d Hz, outside the limits of %d to %d",
                        sound->path, format.rate, LOWEST_RATE, HIGHEST_RATE);
}

bool sound_probe(Sound *sound, Place place, const Report *report)
{
    OpenSound open;
    bool done = sound_open(&open, sound, place, report);
    const SF_INFO info = open.info;
    sound->format = (SoundFormat){info.samplerate, info.channels, samples_of(info.format)};
    sound->frames = info.frames;
    done = done && is_within_limits(sound, place, report);
    bool cut_short = done && was_mended(&open);
    if (done && !has_last_frame(&open)) {
        // A decoder that has failed to seek does not recover.
        sound_close(&open);
        done = sound_open(&open, sound, place, report);
        sound->frames = done ? count_frames(&open) : 0;
        const bool streamed =
            (info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_FLAC && info.frames == SF_COUNT_MAX;
        cut_short = done && sound->frames < info.frames && !streamed;
    }
    if (cut_short) {
        report_say(report, SEVERITY_WARNING, place,
                   "%s is cut short: it is read as far as it goes, which is %.3fs", sound->path,
                   (double)sound->frames / info.samplerate);
    }
    sound_close(&open);
    return done;
}

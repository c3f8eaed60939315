#include "audio/file/writer.h"

#include "audio/file/ogg.h"
#include "audio/file/sndfile.h"
#include "base/system/outfile.h"
#include "core/program/sound.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    BUFFER_FRAMES = 16 * BLOCK,
    FLAC_CHANNEL_LIMIT = 8,
    FLAC_ANY_RATE_LIMIT = 65535, // Above it, a frame's header counts in tens.
    FLAC_RATE_LIMIT = 655350,
    OGG_RATE_LIMIT = 200000
};

#define RIFF_LIMIT INT64_C(0xFFFF0000) // Bytes of sound in a WAV or an AIFF.

static const struct {
    int subtype;
    int bits;
} sample_formats[] = {
    [SAMPLES_8] = {SF_FORMAT_PCM_S8, 8},     [SAMPLES_16] = {SF_FORMAT_PCM_16, 16},
    [SAMPLES_24] = {SF_FORMAT_PCM_24, 24},   [SAMPLES_32] = {SF_FORMAT_PCM_32, 32},
    [SAMPLES_FLOAT] = {SF_FORMAT_FLOAT, 32}, [SAMPLES_DOUBLE] = {SF_FORMAT_DOUBLE, 64},
};

struct SoundWriter {
    Sndfile library;
    SNDFILE *file;
    Outfile out;
    SoundFormat format;
    const Report *report;
    int64_t room; // In frames.
    int64_t frames;
    uint64_t clipped;
    int64_t first_clipped;
    double peak;
    size_t buffered;
    Plane zeros;
    _Alignas(double) char buffer[]; // Interleaved, in the narrowest type that libsndfile takes.
};

static int bits_of(const SoundWriter *writer)
{
    return sample_formats[writer->format.samples].bits;
}

static bool is_floating(const SoundWriter *writer)
{
    return writer->format.samples >= SAMPLES_FLOAT;
}

static bool fit_flac(SoundWriter *writer, const char *path, bool insists)
{
    if (writer->format.channels > FLAC_CHANNEL_LIMIT) {
        return report_error(writer->report, NOWHERE,
                            "FLAC holds %d channels at most: write a .wav, or give --channels",
                            FLAC_CHANNEL_LIMIT);
    }
    if (writer->format.samples <= SAMPLES_24) {
        return true;
    }
    writer->format.samples = SAMPLES_24;
    report_say(writer->report, insists ? SEVERITY_ERROR : SEVERITY_WARNING, NOWHERE,
               "FLAC holds 24 bits at most, so %s %s: write a .wav to keep more", path,
               insists ? "cannot have more" : "is rounded to those");
    return !insists;
}

// 0 after an error.
static int choose_format(SoundWriter *writer, const char *path, bool insists, int64_t frames)
{
    const SoundKind kind = sound_kind_of(path);
    const int rate = writer->format.rate;
    const int most = kind == SOUND_OGG    ? OGG_RATE_LIMIT
                     : kind == SOUND_FLAC ? FLAC_RATE_LIMIT
                                          : rate;
    if (rate > most) {
        return report_error(writer->report, NOWHERE,
                            "%s cannot have a rate of %d Hz, as its format holds %d at most: write "
                            "a .wav, or give --rate",
                            path, rate, most);
    }
    if (kind == SOUND_FLAC && rate > FLAC_ANY_RATE_LIMIT && rate % 10 != 0) {
        return report_error(writer->report, NOWHERE,
                            "%s cannot have a rate of %d Hz, as above %d FLAC holds only multiples "
                            "of 10: write a .wav, or give --rate %d",
                            path, rate, FLAC_ANY_RATE_LIMIT, (rate + 5) / 10 * 10);
    }
    if (kind == SOUND_OGG) {
        writer->format.samples = SAMPLES_DOUBLE;
        return SF_FORMAT_OGG | SF_FORMAT_VORBIS;
    }
    if (kind == SOUND_FLAC) {
        return fit_flac(writer, path, insists)
                   ? SF_FORMAT_FLAC | sample_formats[writer->format.samples].subtype
                   : 0;
    }
    const int subtype = sample_formats[writer->format.samples].subtype;
    const int64_t room = RIFF_LIMIT / writer->format.channels / (bits_of(writer) / 8);
    const bool large = kind != SOUND_AIFF && frames > room / 2;
    writer->room = large ? writer->room : room;
    if (kind == SOUND_AIFF) {
        return SF_FORMAT_AIFF | subtype;
    }
    return (large ? SF_FORMAT_RF64 : SF_FORMAT_WAV) |
           (subtype == SF_FORMAT_PCM_S8 ? SF_FORMAT_PCM_U8 : subtype);
}

static bool fail(const SoundWriter *writer)
{
    return report_error(writer->report, NOWHERE, "cannot write %s: %s", writer->out.path,
                        writer->library.sf_strerror(writer->file));
}

static bool open_file(SoundWriter *writer, const char *path, bool insists, int64_t frames)
{
    const int format = choose_format(writer, path, insists, frames);
    SF_INFO info = {
        .samplerate = writer->format.rate, .channels = writer->format.channels, .format = format};
    if (!format || !sndfile_load(&writer->library, NOWHERE, writer->report) ||
        !outfile_open(&writer->out, path, writer->report)) {
        return false;
    }
    writer->file = writer->library.sf_open_fd(dup(writer->out.file), SFM_WRITE, &info, SF_TRUE);
    if (!writer->file) {
        return fail(writer);
    }
    // The PEAK chunk holds the time of day, and a program should always give the same bytes.
    writer->library.sf_command(writer->file, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
    if ((format & SF_FORMAT_TYPEMASK) == SF_FORMAT_RF64) {
        writer->library.sf_command(writer->file, SFC_RF64_AUTO_DOWNGRADE, NULL, SF_TRUE);
    }
    if ((format & SF_FORMAT_TYPEMASK) == SF_FORMAT_FLAC) {
        // Else a file with no frames would have no header either.
        writer->library.sf_command(writer->file, SFC_UPDATE_HEADER_NOW, NULL, 0);
    }
    return true;
}

SoundWriter *sound_writer_new(const char *path, SoundFormat format, bool insists, int64_t frames,
                              const Report *report)
{
    const size_t size = BUFFER_FRAMES * (size_t)format.channels * sizeof(double);
    SoundWriter *writer = calloc(1, sizeof *writer + size);
    if (!writer) {
        report_no_memory(report);
        return NULL;
    }
    writer->out.file = -1;
    writer->format = format;
    writer->report = report;
    writer->room = INT64_MAX;
    if (!open_file(writer, path, insists, frames)) {
        sound_writer_free(writer);
        return NULL;
    }
    return writer;
}

void sound_writer_free(SoundWriter *writer)
{
    if (writer) {
        if (writer->file) {
            writer->library.sf_close(writer->file);
        }
        outfile_close(&writer->out);
        free(writer);
    }
}

static bool flush(SoundWriter *writer)
{
    const Sndfile *library = &writer->library;
    const sf_count_t count = (sf_count_t)writer->buffered;
    const void *frames = writer->buffer;
    writer->buffered = 0;
    return (is_floating(writer) ? library->sf_writef_double(writer->file, frames, count)
            : bits_of(writer) <= 16
                ? library->sf_writef_short(writer->file, frames, count)
                : library->sf_writef_int(writer->file, frames, count)) == count ||
           fail(writer);
}

bool sound_writer_catch_up(SoundWriter *writer)
{
    if (!flush(writer)) {
        return false;
    }
    const SoundKind kind = sound_kind_of(writer->out.path);
    if (kind == SOUND_WAV || kind == SOUND_AIFF) {
        writer->library.sf_command(writer->file, SFC_UPDATE_HEADER_NOW, NULL, 0);
    }
    return true;
}

SoundWriter *sound_writer_begin_take(const char *path, SoundFormat format, const Report *report)
{
    const SoundKind kind = sound_kind_of(path);
    struct stat status;
    if (kind == SOUND_NONE || kind == SOUND_OTHER ||
        (stat(path, &status) == 0 && !S_ISREG(status.st_mode))) {
        report_error(report, NOWHERE,
                     "cannot record sound to %s: give a file whose name ends with .wav, .flac, "
                     ".aiff or .ogg",
                     path);
        return NULL;
    }
    format.samples = kind == SOUND_FLAC ? SAMPLES_24 : SAMPLES_FLOAT;
    SoundWriter *writer = sound_writer_new(path, format, true, INT64_MAX, report);
    if (writer && !(sound_writer_catch_up(writer) && outfile_keep(&writer->out, report))) {
        sound_writer_free(writer);
        return NULL;
    }
    return writer;
}

bool sound_writer_end_take(SoundWriter *writer)
{
    if (!flush(writer)) {
        return false;
    }
    const int error = writer->library.sf_close(writer->file);
    writer->file = NULL;
    return !error || fail(writer);
}

// To the nearest of `bits` bits, which are the high ones of the result.
INLINE void round_to(int32_t *restrict to, const Sample *restrict from, size_t count, int bits)
{
    const double scale = (double)((int64_t)1 << (bits - 1));
    const double step = 0x1p31 / scale;
    const double rounder = 0x1.8p52; // Adding it leaves no room for a fraction.
    for (size_t i = 0; i < count; i++) {
        const double held = greater(lesser(from[i] * scale, scale - 1), -scale);
        to[i] = (int32_t)((held + rounder - rounder) * step);
    }
}

static void quantize(int32_t *to, const Sample *from, size_t count, int bits);
VECTORISED(quantize, round_to, (int32_t * to, const Sample *from, size_t count, int bits),
           (to, from, count, bits))

static void buffer_plane(SoundWriter *writer, const Sample *plane, size_t channel, size_t count)
{
    const size_t step = (size_t)writer->format.channels;
    const size_t first = writer->buffered * step + channel;
    void *buffer = writer->buffer;
    if (is_floating(writer)) {
        for (size_t i = 0; i < count; i++) {
            ((double *)buffer)[first + i * step] = plane[i];
        }
        return;
    }
    int32_t whole[BLOCK];
    quantize(whole, plane, count, bits_of(writer));
    if (bits_of(writer) <= 16) {
        for (size_t i = 0; i < count; i++) {
            ((int16_t *)buffer)[first + i * step] = (int16_t)(whole[i] >> 16);
        }
    } else {
        for (size_t i = 0; i < count; i++) {
            ((int32_t *)buffer)[first + i * step] = whole[i];
        }
    }
}

// Full scale itself is let pass, though a whole number stops one step short of it.
static void count_clipping(SoundWriter *writer, const Sample *plane, size_t count)
{
    const double full_scale = 1 + 1e-9;
    const double peak = samples_peak(plane, count, 0);
    for (size_t i = 0; peak > full_scale && i < count; i++) {
        const int64_t frame = writer->frames + (int64_t)i;
        if (fabs(plane[i]) > full_scale &&
            (writer->clipped++ == 0 || frame < writer->first_clipped)) {
            writer->first_clipped = frame;
        }
    }
    writer->peak = greater(peak, writer->peak);
}

bool sound_write(SoundWriter *writer, Plane *planes, size_t count)
{
    if (writer->frames + (int64_t)count > writer->room) {
        return report_error(writer->report, NOWHERE,
                            "%s would be larger than the 4 GiB that it can hold: write a .flac",
                            writer->out.path);
    }
    if (writer->buffered + count > BUFFER_FRAMES && !flush(writer)) {
        return false;
    }
    for (size_t c = 0; c < (size_t)writer->format.channels; c++) {
        const Sample *plane = planes ? planes[c] : writer->zeros;
        count_clipping(writer, plane, count);
        buffer_plane(writer, plane, c, count);
    }
    writer->buffered += count;
    writer->frames += (int64_t)count;
    return true;
}

double sound_writer_peak(const SoundWriter *writer)
{
    return writer->peak;
}

// A program should always give the same bytes. Files that are joined end to end need different
// numbers, so this one comes of the sound.
static bool settle_serial(const SoundWriter *writer)
{
    uint64_t mix = 0;
    memcpy(&mix, &writer->peak, sizeof mix);
    mix = (mix ^ (uint64_t)writer->frames) * 0x9E3779B97F4A7C15U;
    const int error = sound_kind_of(writer->out.path) == SOUND_OGG
                          ? ogg_set_serial(writer->out.file, (uint32_t)(mix >> 33))
                          : 0;
    return !error || report_error(writer->report, NOWHERE, "cannot write %s: %s", writer->out.path,
                                  strerror(error));
}

bool sound_writer_finish(SoundWriter *writer)
{
    if (!sound_writer_end_take(writer) || !settle_serial(writer) ||
        !outfile_keep(&writer->out, writer->report)) {
        return false;
    }
    if (writer->clipped > 0) {
        report_say(writer->report, SEVERITY_WARNING, NOWHERE,
                   "%" PRIu64 " sample%s %s, the first at %.3fs; the peak is %.1f dB over full "
                   "scale: end the sound with .gain(%.2g) or .normalize()",
                   writer->clipped, writer->clipped == 1 ? "" : "s",
                   is_floating(writer) ? "will be clipped when played" : "clipped",
                   (double)writer->first_clipped / writer->format.rate, 20 * log10(writer->peak),
                   0.95 / writer->peak);
    }
    return true;
}

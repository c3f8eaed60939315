#include "audio/trace.h"

#include "audio/file/reader.h"

#include <stdlib.h>

static void halve(SoundTrace *trace)
{
    for (size_t i = 0; i < trace->count; i += 2) {
        const size_t other = i + (i + 1 < trace->count);
        trace->low[i / 2] = fminf(trace->low[i], trace->low[other]);
        trace->high[i / 2] = fmaxf(trace->high[i], trace->high[other]);
    }
    trace->count = (trace->count + 1) / 2;
    trace->frames_each *= 2;
}

void trace_add(SoundTrace *trace, int64_t from, Plane *planes, int channels, size_t count)
{
    trace->frames_each = time_max(trace->frames_each, 1);
    trace->frames = time_max(trace->frames, from + (int64_t)count);
    while (trace->frames > trace->frames_each * TRACE_POINTS) {
        halve(trace);
    }
    for (size_t at = 0, part = 0; at < count; at += part) {
        const int64_t frame = from + (int64_t)at;
        const size_t point = (size_t)(frame / trace->frames_each);
        part = frames_before(((int64_t)point + 1) * trace->frames_each, frame, count - at);
        double low = point < trace->count ? trace->low[point] : planes ? planes[0][at] : 0;
        double high = point < trace->count ? trace->high[point] : low;
        for (int c = 0; planes && c < channels; c++) {
            for (size_t i = at; i < at + part; i++) {
                low = lesser(low, planes[c][i]);
                high = greater(high, planes[c][i]);
            }
        }
        trace->low[point] = (float)low;
        trace->high[point] = (float)high;
        trace->count = point < trace->count ? trace->count : point + 1;
    }
}

bool trace_file(SoundTrace *trace, const Program *program, const Source *source, int64_t frames,
                const Report *report)
{
    const SoundFormat format = program->sound.format;
    const Sound *sound = source->sound;
    frames = time_min(frames, (int64_t)((Wide)sound->frames * format.rate / sound->format.rate));
    Plane *block = calloc((size_t)format.channels, sizeof(Plane));
    SoundReader *reader = block ? sound_reader_new(sound, format, NOWHERE, report) : NULL;
    for (int64_t from = 0; reader && from < frames; from += BLOCK) {
        const size_t count = frames_before(frames, from, BLOCK);
        sound_read(reader, from, block, count);
        trace_add(trace, from, block, format.channels, count);
    }
    const bool done = reader || (!block && report_no_memory(report));
    sound_reader_free(reader);
    free(block);
    return done;
}

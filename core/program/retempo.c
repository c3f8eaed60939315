// A file at another tempo.
#include "core/program/loading.h"
#include "midi/file/reader.h"
#include "midi/text/join.h"

enum { SLOWEST_TEMPO = 0xFFFFFF };

uint32_t smf_opening_tempo(const Smf *smf)
{
    const SmfChange *change = smf_change_at(&smf->changes[TYPE_TEMPO], 0);
    return change ? change->value : MIDI_DEFAULT_TEMPO;
}

static void write_tempo(SmfWriter *writer, size_t track, int64_t tick, uint64_t tempo)
{
    uint8_t bytes[4];
    tempo = tempo < 1 ? 1 : tempo > SLOWEST_TEMPO ? SLOWEST_TEMPO : tempo;
    const MidiEvent event = midi_conductor_event(TYPE_TEMPO, (uint32_t)tempo, bytes);
    smf_write(writer, track, tick, &event);
}

static void copy_tracks(SmfWriter *writer, const Smf *smf, uint64_t tempo)
{
    const uint64_t opening = smf_opening_tempo(smf);
    if (!smf_change_at(&smf->changes[TYPE_TEMPO], 0)) {
        write_tempo(writer, 0, 0, tempo);
    }
    for (size_t track = 0; track < smf->track_count; track++) {
        SmfReader reader = smf_reader(smf, track);
        for (MidiEvent event; smf_read(&reader, &event);) {
            const int64_t tick = event.time - smf->tracks[track].start;
            if (event.status == MIDI_META && midi_type(&event) == TYPE_TEMPO) {
                write_tempo(writer, track, tick,
                            (midi_conductor_value(&event) * tempo + opening / 2) / opening);
            } else {
                smf_write(writer, track, tick, &event);
            }
        }
    }
}

Smf *smf_at_tempo(Arena *arena, const Smf *smf, uint32_t tempo, const Report *report)
{
    SmfWriter *writer = smf_writer_new(smf->track_count);
    if (!writer) {
        report_no_memory(report);
        return NULL;
    }
    copy_tracks(writer, smf, tempo);
    Bytes file;
    const bool written = join_written(arena, writer, smf->format, smf->division, &file, report);
    smf_writer_free(writer);
    return written ? smf_load(file.bytes, file.size, report) : NULL;
}

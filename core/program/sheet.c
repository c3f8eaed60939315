#include "core/program/sheet.h"

#include "core/compile/walk.h"
#include "midi/file/reader.h"

#include <string.h>

enum { META_INSTRUMENT = 0x04 };

// The source that has the track, or NULL for that of the phrases.
static const Source *source_of(const Sheet *sheet, size_t track)
{
    for (const Medium *medium = sheet->program->media; medium; medium = medium->next) {
        const Source *source = medium->source;
        if (track - source->first_track < source->file->track_count) {
            return source;
        }
    }
    return NULL;
}

static void write_meta(Sheet *sheet, size_t index, int64_t tick, uint8_t type, const void *bytes,
                       size_t size)
{
    const MidiEvent event = {
        .status = MIDI_META, .data1 = type, .bytes = bytes, .size = (uint32_t)size};
    smf_write(sheet->writer, index, tick, &event);
}

// A track that goes to a named output takes that name, and keeps its own as its instrument's.
static void open_track(Sheet *sheet, size_t index)
{
    const CommandList *list = &sheet->program->compiled.list;
    const size_t track = index % sheet->track_count;
    const char *output = list->outputs[index / sheet->track_count];
    const bool renamed = list->output_count > 1 || strcmp(output, DEFAULT_OUTPUT) != 0;
    const Source *source = source_of(sheet, track);
    sheet->tracks[index].used = true;
    if (renamed) {
        write_meta(sheet, index, 0, META_TRACK_NAME, output, strlen(output));
    }
    if (!source || list->verbatim) {
        return;
    }
    SmfReader reader = smf_reader(source->file, track - source->first_track);
    for (MidiEvent event; smf_read(&reader, &event) && event.time == 0;) {
        if (midi_type(&event) == TYPE_LABEL) {
            event.data1 = renamed && event.data1 == META_TRACK_NAME ? META_INSTRUMENT : event.data1;
            sheet->tracks[index].bus = event.bus;
            smf_write(sheet->writer, index, 0, &event);
        }
    }
}

static size_t place_meta(Sheet *sheet, const MidiEvent *event, size_t index)
{
    const MidiType type = midi_type(event);
    if (type == TYPE_TEMPO) {
        sheet->tempo_time += (Wide)(event->time - sheet->tempo_tick) * sheet->tempo;
        sheet->tempo_tick = event->time;
        sheet->tempo = midi_conductor_value(event);
    }
    return type <= TYPE_KEY && index >= sheet->home_tracks ? 0 : index;
}

static __attribute__((noinline)) bool write_unusual(Sheet *sheet, const MidiEvent *event,
                                                    size_t index)
{
    const bool meta = event->status == MIDI_META;
    index = meta ? place_meta(sheet, event, index) : index;
    SheetTrack *track = &sheet->tracks[index];
    const int64_t tick = event->time - track->start;
    if (!track->used && !(meta && event->data1 == META_END_OF_TRACK)) {
        open_track(sheet, index);
    }
    if (meta && event->data1 == META_PORT && event->size == 1) {
        track->bus = event->bytes[0];
    } else if (!meta && event->bus != track->bus && !sheet->program->compiled.list.verbatim) {
        track->bus = event->bus;
        write_meta(sheet, index, tick, META_PORT, &track->bus, 1);
    }
    track->usual_bus = track->used && track->start == 0 ? track->bus + 1 : 0;
    return smf_write(sheet->writer, index, tick, event);
}

static bool take(void *context, const MidiEvent *events, size_t count)
{
    Sheet *sheet = context;
    SmfWriter *writer = sheet->writer;
    const SheetTrack *tracks = sheet->tracks;
    const size_t track_count = sheet->track_count;
    for (const MidiEvent *event = events; event < events + count; event++) {
        const size_t index = event->port * track_count + event->track;
        const bool usual = tracks[index].usual_bus == event->bus + 1 &&
                           smf_write_quickly(writer, index, event->time, event);
        if (!usual && !write_unusual(sheet, event, index)) {
            return false;
        }
    }
    return true;
}

Sink sheet_sink(Sheet *sheet)
{
    return (Sink){take, sheet};
}

static bool has_own_tempo(const CommandList *list)
{
    for (size_t i = 0; i < list->count; i++) {
        const Smf *file = list->commands[i].source->file;
        Window window;
        if (list->commands[i].types & TYPE_BIT(TYPE_TEMPO) && file &&
            file->changes[TYPE_TEMPO].count > 0 &&
            walk_first_windows(&list->commands[i], NULL, &window, 1)) {
            return true;
        }
    }
    return false;
}

static void open_tracks(Sheet *sheet, const Smf *input, bool whole)
{
    const Program *program = sheet->program;
    const CommandList *list = &program->compiled.list;
    const bool read = input && program->compiled.reads_input;
    sheet->format = read && input->format > 0;
    if (read && input->format == 2 && whole && list->verbatim &&
        program->evaluation.tile->kind == TILE_INPUT && program->division == input->division) {
        sheet->format = 2;
    }
    for (size_t i = 0; i < (read && list->output_count == 1 ? input->track_count : 1); i++) {
        sheet->tracks[i].start = sheet->format == 2 ? input->tracks[i].start : 0;
        open_track(sheet, i);
    }
    if (!has_own_tempo(list) && (!input || program->tempo != MIDI_DEFAULT_TEMPO)) {
        uint8_t bytes[4];
        const MidiEvent tempo = midi_conductor_event(TYPE_TEMPO, program->tempo, bytes);
        take(sheet, &tempo, 1);
    }
}

bool sheet_init(Sheet *sheet, Arena *arena, const Program *program, bool whole,
                const Report *report)
{
    const size_t ports = program->compiled.list.output_count;
    *sheet = (Sheet){program, .track_count = program->track_count, .tempo = MIDI_DEFAULT_TEMPO};
    sheet->home_tracks = program->media ? program->media->source->file->track_count : 1;
    // With no phrase, their track is not needed, and the most that a file can have still fit.
    const size_t count = ports * sheet->track_count - (program->compiled.list.plain && ports == 1);
    if (count > SMF_TRACK_LIMIT) {
        return report_error(report, NOWHERE,
                            "the output could have more tracks than the limit of %d",
                            SMF_TRACK_LIMIT);
    }
    sheet->tracks = ARENA_NEW(arena, SheetTrack, ports * sheet->track_count);
    sheet->writer = smf_writer_new(count);
    if (!sheet->tracks || !sheet->writer) {
        return report_no_memory(report);
    }
    open_tracks(sheet, program->input_count > 0 ? program->inputs[0].file : NULL, whole);
    return true;
}

void sheet_free(Sheet *sheet)
{
    smf_writer_free(sheet->writer);
    sheet->writer = NULL;
}

// Lists the tracks in use: by source, then by output.
static size_t list_tracks(const Sheet *sheet, uint16_t *tracks)
{
    size_t count = 0;
    for (size_t first = 0, size = 0; first < sheet->track_count; first += size) {
        const Source *source = source_of(sheet, first);
        size = source ? source->file->track_count : 1;
        for (size_t i = 0; i < size * sheet->program->compiled.list.output_count; i++) {
            const size_t index = i / size * sheet->track_count + first + i % size;
            if (sheet->tracks[index].used) {
                tracks[count++] = (uint16_t)index;
            }
        }
    }
    return count;
}

bool sheet_finish(Sheet *sheet, Arena *arena, int64_t end, SmfPieces *file, const Report *report)
{
    const Program *program = sheet->program;
    if (end > 0) {
        write_meta(sheet, 0, end, META_END_OF_TRACK, NULL, 0);
    }
    uint16_t *tracks =
        ARENA_NEW(arena, uint16_t, program->compiled.list.output_count * sheet->track_count);
    if (!tracks) {
        return report_no_memory(report);
    }
    MidiError error;
    return smf_writer_finish_some(sheet->writer, tracks, list_tracks(sheet, tracks), sheet->format,
                                  program->division, file, &error) ||
           report_error(report, NOWHERE, "%s", error.text);
}

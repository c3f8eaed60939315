#include "core/program/smf_output.h"

#include "core/compile/walk.h"
#include "midi/file/reader.h"

#include <string.h>

enum { META_INSTRUMENT = 0x04 };

// The source that has the track, or NULL for that of the phrases.
static const Source *source_of(const SmfOutput *smf_output, size_t track)
{
    for (const Medium *medium = smf_output->program->media; medium; medium = medium->next) {
        const Source *source = medium->source;
        if (track - source->first_track < source->file->track_count) {
            return source;
        }
    }
    return NULL;
}

static void write_meta(SmfOutput *smf_output, size_t index, int64_t tick, uint8_t type,
                       const void *bytes, size_t size)
{
    const MidiEvent event = {
        .status = MIDI_META, .data1 = type, .bytes = bytes, .size = (uint32_t)size};
    smf_write(smf_output->writer, index, tick, &event);
}

// A track that goes to a named output takes that name, and keeps its own as its instrument's.
static void open_track(SmfOutput *smf_output, size_t index)
{
    const CommandList *list = &smf_output->program->compiled.list;
    const size_t track = index % smf_output->track_count;
    const char *output = list->outputs[index / smf_output->track_count];
    const bool renamed = list->output_count > 1 || strcmp(output, DEFAULT_OUTPUT) != 0;
    const Source *source = source_of(smf_output, track);
    smf_output->tracks[index].used = true;
    const char *name = renamed ? output : NULL;
    for (size_t i = 0; !source && i < smf_output->program->new_track_count; i++) {
        const NewTrack *added = &smf_output->program->new_tracks[i];
        name = added->number == track && added->name ? added->name : name;
    }
    if (name) {
        write_meta(smf_output, index, 0, META_TRACK_NAME, name, strlen(name));
    }
    if (!source || list->verbatim) {
        return;
    }
    SmfReader reader = smf_reader(source->file, track - source->first_track);
    for (MidiEvent event; smf_read(&reader, &event) && event.time == 0;) {
        if (midi_type(&event) == TYPE_LABEL) {
            event.data1 = renamed && event.data1 == META_TRACK_NAME ? META_INSTRUMENT : event.data1;
            smf_output->tracks[index].bus = event.bus;
            smf_write(smf_output->writer, index, 0, &event);
        }
    }
}

static size_t place_meta(SmfOutput *smf_output, const MidiEvent *event, size_t index)
{
    const MidiType type = midi_type(event);
    if (type == TYPE_TEMPO) {
        smf_output->tempo_time += (Wide)(event->time - smf_output->tempo_tick) * smf_output->tempo;
        smf_output->tempo_tick = event->time;
        smf_output->tempo = midi_conductor_value(event);
    }
    return type <= TYPE_KEY && index >= smf_output->home_tracks ? 0 : index;
}

static __attribute__((noinline)) bool write_unusual(SmfOutput *smf_output, const MidiEvent *event,
                                                    size_t index)
{
    const bool meta = event->status == MIDI_META;
    index = meta ? place_meta(smf_output, event, index) : index;
    OutputTrack *track = &smf_output->tracks[index];
    const int64_t tick = event->time - track->start;
    if (!track->used && !(meta && event->data1 == META_END_OF_TRACK)) {
        open_track(smf_output, index);
    }
    if (meta && event->data1 == META_PORT && event->size == 1) {
        track->bus = event->bytes[0];
    } else if (!meta && event->bus != track->bus && !smf_output->program->compiled.list.verbatim) {
        track->bus = event->bus;
        write_meta(smf_output, index, tick, META_PORT, &track->bus, 1);
    }
    track->usual_bus = track->used && track->start == 0 ? track->bus + 1 : 0;
    return smf_write(smf_output->writer, index, tick, event);
}

// Writes the events that need no more than a pen, and returns the first that does.
static __attribute__((noinline)) const MidiEvent *
write_usual(const SmfOutput *smf_output, const MidiEvent *event, const MidiEvent *end)
{
    SmfChunk *chunks = smf_output->writer->chunks;
    const OutputTrack *tracks = smf_output->tracks;
    const size_t track_count = smf_output->track_count;
    for (; event < end; event++) {
        const size_t index = event->port * track_count + event->track;
        if (tracks[index].usual_bus != event->bus + 1 || !midi_has_two_values(event->status) ||
            !smf_pen_put(&chunks[index].pen, event->time, event->status, event->data1,
                         event->data2)) {
            break;
        }
    }
    return event;
}

static bool take(void *context, const MidiEvent *events, size_t count)
{
    SmfOutput *smf_output = context;
    for (const MidiEvent *end = events + count;
         (events = write_usual(smf_output, events, end)) < end; events++) {
        if (!write_unusual(smf_output, events,
                           events->port * smf_output->track_count + events->track)) {
            return false;
        }
    }
    return true;
}

Sink smf_output_sink(SmfOutput *smf_output)
{
    return (Sink){take, smf_output};
}

static bool has_own(const CommandList *list, MidiType type)
{
    for (size_t i = 0; i < list->count; i++) {
        const Smf *file = list->commands[i].source->file;
        Window window;
        if (list->commands[i].types & TYPE_BIT(type) && file && file->changes[type].count > 0 &&
            walk_first_windows(&list->commands[i], NULL, &window, 1)) {
            return true;
        }
    }
    return false;
}

static void open_tracks(SmfOutput *smf_output, const Smf *input, bool whole)
{
    const Program *program = smf_output->program;
    const CommandList *list = &program->compiled.list;
    const bool read = input && program->compiled.reads_input;
    smf_output->format = read && input->format > 0;
    if (read && input->format == 2 && whole && list->verbatim &&
        program->evaluation.tile->kind == TILE_INPUT && program->division == input->division) {
        smf_output->format = 2;
    }
    for (size_t i = 0; i < (read && list->output_count == 1 ? input->track_count : 1); i++) {
        smf_output->tracks[i].start = smf_output->format == 2 ? input->tracks[i].start : 0;
        open_track(smf_output, i);
    }
    if (!has_own(list, TYPE_TEMPO) && (!input || program->tempo != MIDI_DEFAULT_TEMPO)) {
        uint8_t bytes[4];
        const MidiEvent tempo = midi_conductor_event(TYPE_TEMPO, program->tempo, bytes);
        take(smf_output, &tempo, 1);
    }
    if (program->options.metre && !has_own(list, TYPE_METRE)) {
        uint8_t bytes[4];
        const MidiEvent metre = midi_conductor_event(TYPE_METRE, program->options.metre, bytes);
        take(smf_output, &metre, 1);
    }
}

bool smf_output_init(SmfOutput *smf_output, Arena *arena, const Program *program, bool whole,
                     const Report *report)
{
    const size_t ports = program->compiled.list.output_count;
    *smf_output =
        (SmfOutput){program, .track_count = program->track_count, .tempo = MIDI_DEFAULT_TEMPO};
    smf_output->home_tracks = program->media ? program->media->source->file->track_count : 1;
    // With no phrase, their track is not needed, and the most that a file can have still fit.
    const size_t count =
        ports * smf_output->track_count - (program->compiled.list.plain && ports == 1);
    if (count > SMF_TRACK_LIMIT) {
        return report_error(report, NOWHERE,
                            "the output could have more tracks than the limit of %d",
                            SMF_TRACK_LIMIT);
    }
    smf_output->tracks = ARENA_NEW(arena, OutputTrack, ports * smf_output->track_count);
    smf_output->writer = smf_writer_new(count);
    if (!smf_output->tracks || !smf_output->writer) {
        return report_no_memory(report);
    }
    open_tracks(smf_output, program->input_count > 0 ? program->inputs[0].file : NULL, whole);
    return true;
}

void smf_output_free(SmfOutput *smf_output)
{
    smf_writer_free(smf_output->writer);
    smf_output->writer = NULL;
}

// Lists the tracks in use: by source, then by output.
static size_t list_tracks(const SmfOutput *smf_output, uint16_t *tracks)
{
    size_t count = 0;
    for (size_t first = 0, size = 0; first < smf_output->track_count; first += size) {
        const Source *source = source_of(smf_output, first);
        size = source ? source->file->track_count : 1;
        for (size_t i = 0; i < size * smf_output->program->compiled.list.output_count; i++) {
            const size_t index = i / size * smf_output->track_count + first + i % size;
            if (smf_output->tracks[index].used) {
                tracks[count++] = (uint16_t)index;
            }
        }
    }
    return count;
}

bool smf_output_finish(SmfOutput *smf_output, Arena *arena, int64_t end, SmfPieces *file,
                       const Report *report)
{
    const Program *program = smf_output->program;
    if (end > 0) {
        write_meta(smf_output, 0, end, META_END_OF_TRACK, NULL, 0);
    }
    uint16_t *tracks =
        ARENA_NEW(arena, uint16_t, program->compiled.list.output_count * smf_output->track_count);
    if (!tracks) {
        return report_no_memory(report);
    }
    return smf_writer_finish_some(smf_output->writer, tracks, list_tracks(smf_output, tracks),
                                  smf_output->format, program->division, file, report);
}

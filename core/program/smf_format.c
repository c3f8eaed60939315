// A player meets the events of one tick track by track. So an event may move to another track only
// if it overtakes nothing that it depends on.
#include "core/program/smf_format.h"

#include "base/arena.h"
#include "midi/file/reader.h"

enum { META_COPYRIGHT = 0x02, BUSES = UINT8_MAX + 1, PARTS = BUSES * MIDI_CHANNELS };

// The arrays that end in `_home` give a track of the result. 0 is the first.
typedef struct {
    const Smf *smf;
    SmfWriter *writer;
    size_t track_count;
    uint16_t part_home[PARTS]; // For each channel of each bus. After find_parts(), 1 if it plays.
    uint16_t *track_home;
    uint8_t *buses; // In force in each track of the result.
} Layout;

static size_t part_of(const MidiEvent *event)
{
    return (size_t)event->bus * MIDI_CHANNELS + (event->status & 0x0F);
}

static bool is_sysex(const MidiEvent *event)
{
    return event->status >= MIDI_SYSEX && midi_type(event) == TYPE_SYSEX;
}

static bool is_port(const MidiEvent *event)
{
    return event->status == MIDI_META && event->data1 == META_PORT && event->size == 1;
}

// A copyright notice is about the piece, and so outlives its track.
static bool describes_track(const MidiEvent *event)
{
    return event->status == MIDI_META && event->data1 != META_COPYRIGHT &&
           (midi_type(event) == TYPE_LABEL || event->data1 == META_TRACK_NAME || is_port(event));
}

static void find_parts(Layout *layout)
{
    for (size_t track = 0; track < layout->smf->track_count; track++) {
        SmfReader reader = smf_reader(layout->smf, track);
        for (MidiEvent event; smf_read(&reader, &event);) {
            if (midi_is_note_on(&event)) {
                layout->part_home[part_of(&event)] = 1;
            }
        }
    }
}

// Gives the marked homes their tracks, in order.
static void number_homes(Layout *layout, uint16_t *homes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        homes[i] = homes[i] ? (uint16_t)layout->track_count++ : 0;
    }
}

// A track stays if it speaks to a channel that plays. A SysEx does so only where, in the first
// track, it would overtake such a message.
static void choose_tracks(Layout *layout, SmfMerge *merge)
{
    int64_t spoken = -1; // The last tick of such a message, outside the first track.
    for (MidiEvent event; smf_merge_read(merge, &event, 1);) {
        if (event.track > 0 &&
            (midi_has_channel(event.status) ? layout->part_home[part_of(&event)] != 0
                                            : event.time == spoken && is_sysex(&event))) {
            layout->track_home[event.track] = 1;
            spoken = event.time;
        }
    }
    smf_merge_rewind(merge);
    number_homes(layout, layout->track_home, layout->smf->track_count);
}

static void put(Layout *layout, size_t track, const MidiEvent *event)
{
    if (is_port(event)) {
        layout->buses[track] = event->bus;
    } else if (event->status != MIDI_META && event->bus != layout->buses[track]) {
        layout->buses[track] = event->bus;
        const MidiEvent port = {
            .status = MIDI_META, .data1 = META_PORT, .bytes = &event->bus, .size = 1};
        smf_write(layout->writer, track, event->time, &port);
    }
    smf_write(layout->writer, track, event->time, event);
}

// Tempo, metre and key all go to the first track, where they keep their order.
static void write_by_track(Layout *layout, SmfMerge *merge)
{
    for (MidiEvent event; smf_merge_read(merge, &event, 1);) {
        const size_t home = layout->track_home[event.track];
        if (event.track == 0 || home > 0 || !describes_track(&event)) {
            put(layout, midi_type(&event) <= TYPE_KEY ? 0 : home, &event);
        }
    }
}

static size_t count_sysex_on_tick(SmfReader reader)
{
    size_t count = 0;
    const int64_t tick = reader.tick;
    for (MidiEvent event; reader.tick == tick && smf_read(&reader, &event);) {
        count += is_sysex(&event);
    }
    return count;
}

// A setting that a SysEx follows on its tick stays in the first track with it, as a reset would
// undo it. One that follows a note of its channel must stay behind that note.
static void write_by_channel(Layout *layout, int64_t *last_notes)
{
    SmfReader reader = smf_reader(layout->smf, 0);
    while (reader.at) {
        const int64_t tick = reader.tick;
        size_t sysex_ahead = count_sysex_on_tick(reader);
        for (MidiEvent event; reader.tick == tick && smf_read(&reader, &event);) {
            size_t home = midi_has_channel(event.status) ? layout->part_home[part_of(&event)] : 0;
            if (midi_type(&event) == TYPE_NOTE) {
                last_notes[home] = tick + 1; // So that 0 is never.
            }
            home = sysex_ahead > 0 && last_notes[home] != tick + 1 ? 0 : home;
            sysex_ahead -= is_sysex(&event);
            if (!is_port(&event)) {
                put(layout, home, &event);
            }
        }
    }
}

static bool lay_out(Layout *layout, Arena *arena, FileFormat format, SmfMerge *merge)
{
    const Smf *smf = layout->smf;
    const bool by_channel = format == FORMAT_1 && smf->format == 0;
    if (!(layout->track_home = ARENA_NEW(arena, uint16_t, smf->track_count))) {
        return false;
    }
    if (by_channel) {
        find_parts(layout);
        number_homes(layout, layout->part_home, PARTS);
    } else if (format != FORMAT_0) {
        find_parts(layout);
        choose_tracks(layout, merge);
    }
    int64_t *last_notes = ARENA_NEW(arena, int64_t, layout->track_count);
    layout->buses = ARENA_NEW(arena, uint8_t, layout->track_count);
    layout->writer = smf_writer_new(layout->track_count);
    if (!last_notes || !layout->buses || !layout->writer) {
        return false;
    }
    if (by_channel) {
        write_by_channel(layout, last_notes);
    } else {
        write_by_track(layout, merge);
    }
    return true;
}

bool smf_reformat(const Smf *smf, FileFormat format, SmfWriter **writer, SmfPieces *file,
                  const Report *report)
{
    Layout layout = {.smf = smf, .track_count = 1};
    Arena arena = {0};
    SmfMerge *merge = smf_merge_new(smf);
    const bool done = merge && lay_out(&layout, &arena, format, merge);
    smf_merge_free(merge);
    arena_free(&arena);
    *writer = layout.writer;
    const int number = format == FORMAT_AS_IT_COMES ? smf->format > 0 : format == FORMAT_1;
    return done ? smf_writer_finish(*writer, number, smf->division, file, report)
                : report_no_memory(report);
}

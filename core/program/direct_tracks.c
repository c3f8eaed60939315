// The short cut where no two notes can meet: each track is changed on its own, a run at a time, and
// two threads share the tracks.
#include "core/program/direct_parts.h"

#include "midi/file/skim.h"

#include <string.h>

enum { NOTE_STATUSES = 2 * MIDI_CHANNELS };

// What becomes of the second data byte of a note-on or off.
typedef struct {
    uint8_t value;
    bool moves_drum;
    int16_t opens; // 1 for an on, and -1 for an off.
} Velocity;

typedef struct {
    uint8_t keys[MIDI_KEYS];
    Velocity velocities[MIDI_KEYS];
} Row;

typedef struct {
    Row rows[NOTE_STATUSES]; // By status, from note-off.
} Tables;

// What one thread has found.
typedef struct {
    int32_t open[MIDI_CHANNELS][MIDI_KEYS]; // Notes of its track, by their key in the source.
    Losses losses;
    Pedals pedals;
} Side;

typedef struct {
    const Direct *direct;
    Tables tables;
    uint16_t unkept_channels; // A bit for each.
    Side sides[WORKER_SIDES];
} Copier;

static void make_tables(Tables *tables, const Command *command)
{
    NoteTables own[MIDI_CHANNELS];
    direct_tables(command, own);
    for (int off = 0, on = MIDI_CHANNELS; off < MIDI_CHANNELS; off++, on++) {
        const bool moves_drums = command->lanes[off].moves_drums;
        if (off > 0 && moves_drums == command->lanes[off - 1].moves_drums &&
            memcmp(&own[off - 1], &own[off], sizeof *own) == 0) {
            tables->rows[off] = tables->rows[off - 1];
            tables->rows[on] = tables->rows[on - 1];
            continue;
        }
        for (int value = 0; value < MIDI_KEYS; value++) {
            tables->rows[off].keys[value] = tables->rows[on].keys[value] = own[off].keys[value];
            tables->rows[off].velocities[value] = (Velocity){(uint8_t)value, false, -1};
            tables->rows[on].velocities[value] = (Velocity){
                own[off].velocities[value], value > 0 && moves_drums, value > 0 ? 1 : -1};
        }
    }
}

// Ons and offs come in no order that a processor can foresee, so no branch tells them apart.
static inline void count_note(int32_t *open, const Velocity *velocity)
{
    *open = *open + velocity->opens > 0 ? *open + velocity->opens : 0;
}

// For a note-on or off. False if it is left out.
static bool change_note(const Tables *tables, Side *side, MidiEvent *event)
{
    const size_t row = (size_t)event->status - MIDI_NOTE_OFF;
    const Velocity *velocity = &tables->rows[row].velocities[event->data2];
    const uint8_t key = tables->rows[row].keys[event->data1];
    count_note(&side->open[row % MIDI_CHANNELS][event->data1], velocity);
    side->losses.counts[LOST_TO_RANGE] += key == MAP_OFF_KEYBOARD && velocity->opens > 0;
    side->losses.counts[MOVED_DRUMS] |= key < MIDI_KEYS && velocity->moves_drum;
    event->data1 = key;
    event->data2 = velocity->value;
    return key < MIDI_KEYS;
}

static void copy_event(const Copier *copier, Side *side, MidiEvent event)
{
    const Direct *direct = copier->direct;
    const MidiType type = midi_type(&event);
    uint8_t bytes[4];
    if (command_takes(direct->command, type, event.track) &&
        (type == TYPE_NOTE ? change_note(&copier->tables, side, &event)
                           : direct_change(direct, &side->pedals, type, &event, bytes))) {
        const int64_t start = direct->output->tracks[event.track].start;
        smf_write(direct->output->writer, event.track,
                  time_map_at(&direct->time_map, event.time) - start, &event);
    }
}

// As copy_event(), for as long as the reader has notes that are easily written.
static inline __attribute__((always_inline)) void
copy_notes(const Copier *copier, Side *side, SmfReader *reader, SmfPen *track_pen, bool moves)
{
    // All of these stay in registers.
    const TimeMap map = copier->direct->time_map;
    const uint8_t *at = reader->at;
    int64_t tick = reader->tick;
    size_t running = reader->running;
    SmfPen pen = *track_pen;
    bool moves_drum = false;
    for (;;) {
        const uint8_t *data = at;
        const size_t status = *at & 0x80 ? *data++ : running;
        const size_t row = status - MIDI_NOTE_OFF;
        if (row >= NOTE_STATUSES) {
            break;
        }
        const Velocity *velocity = &copier->tables.rows[row].velocities[data[1]];
        int32_t *open = &side->open[row % MIDI_CHANNELS][data[0]];
        const uint8_t key = copier->tables.rows[row].keys[data[0]];
        const int64_t time = moves ? time_map_near(&map, tick) : tick;
        if (key < MIDI_KEYS && smf_pen_put(&pen, time, status, key, velocity->value)) {
            moves_drum |= velocity->moves_drum;
        } else if (key != MAP_DROPS) {
            break;
        }
        count_note(open, velocity);
        running = status;
        at = data + 2;
        tick += smf_number(&at);
    }
    side->losses.counts[MOVED_DRUMS] |= moves_drum;
    *reader = (SmfReader){at, tick, reader->origin, (uint8_t)running};
    *track_pen = pen;
}

// By channel and key. A channel that is left out may have been skimmed, so its counts mean nothing.
static void close_notes(const Copier *copier, Side *side, size_t track, int64_t tick)
{
    static const int32_t none[MIDI_KEYS];
    for (int channel = 0; channel < MIDI_CHANNELS; channel++) {
        int32_t *open = side->open[channel];
        if (copier->unkept_channels >> channel & 1 || memcmp(open, none, sizeof none) == 0) {
            continue;
        }
        for (int key = 0; key < MIDI_KEYS; key++) {
            const Word off =
                word_of((uint8_t)(MIDI_NOTE_OFF | channel), (uint8_t)key, MIDI_RELEASE_VELOCITY);
            side->losses.counts[CLOSED_NOTES] += (uint64_t)open[key];
            while (open[key] > 0) {
                copy_event(copier, side, (MidiEvent){tick, .word = off | (Word)track << AT_TRACK});
            }
        }
    }
}

static void copy_track(void *context, size_t track, int side_number)
{
    Copier *copier = context;
    Side *side = &copier->sides[side_number];
    const Direct *direct = copier->direct;
    const Smf *file = direct->command->source->file;
    const bool has_notes = command_takes(direct->command, TYPE_NOTE, (uint16_t)track);
    const bool quick = has_notes && direct->output->tracks[track].start == 0;
    const uint16_t skimmed = !smf_can_skim()                           ? 0
                             : direct->command->track < 0 || has_notes ? copier->unkept_channels
                                                                       : UINT16_MAX;
    SmfPen *pen = smf_writer_assign(direct->output->writer, track, side_number);
    SmfReader reader = smf_reader(file, track);
    for (MidiEvent event; smf_read(&reader, &event);) {
        copy_event(copier, side, event);
        if (reader.at && skimmed) {
            smf_skim(&reader, file->tracks[track].end, skimmed);
        }
        if (reader.at && quick && direct->moves) {
            copy_notes(copier, side, &reader, pen, true);
        } else if (reader.at && quick) {
            copy_notes(copier, side, &reader, pen, false);
        }
    }
    close_notes(copier, side, track, file->tracks[track].finish);
}

bool direct_by_track(const Direct *direct, Arena *arena, Losses *losses)
{
    const Smf *file = direct->command->source->file;
    Copier *copier = ARENA_NEW(arena, Copier, 1);
    if (!copier || !pedals_init(&copier->sides[0].pedals, arena, file) ||
        !pedals_init(&copier->sides[1].pedals, arena, file)) {
        return false;
    }
    copier->direct = direct;
    for (int channel = 0; channel < MIDI_CHANNELS; channel++) {
        copier->unkept_channels |= (uint16_t)(!direct->command->lanes[channel].kept << channel);
    }
    make_tables(&copier->tables, direct->command);
    smf_share_tracks(worker_current(), file->tracks, file->track_count, copy_track, copier);
    for (int kind = 0; kind < LOSS_KINDS; kind++) {
        losses->counts[kind] +=
            copier->sides[0].losses.counts[kind] + copier->sides[1].losses.counts[kind];
    }
    pedals_join(&copier->sides[0].pedals, &copier->sides[1].pedals);
    losses->counts[LIFTED_PEDALS] += pedals_lift(&copier->sides[0].pedals, direct);
    return true;
}

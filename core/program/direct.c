#include "core/program/direct.h"

#include "midi/file/rekey.h"

#include <string.h>

enum { ON_KIND = 1, PEDAL_KINDS = CC_HOLD - CC_SUSTAIN + 1, BUS_LIMIT = 16 };

typedef struct {
    int64_t tick;
    bool down;
} Pedal;

typedef struct {
    const Command *command;
    SmfWriter *writer;
    TimeMap line;
    bool moves; // Else ticks stay as they are.
    Rekeying tables;
    Pedal pedals[BUS_LIMIT][MIDI_CHANNELS][PEDAL_KINDS];
    Losses *losses;
} Copier;

static bool line_for(const Command *command, Resolution resolution, TimeMap *line)
{
    Rate rate;
    if (!rate_of(resolution, command->den, &rate)) {
        return false;
    }
    *line = time_map_of(rate, 0, 0, command->scale);
    return true;
}

bool direct_suits(const Program *program, Resolution resolution)
{
    const CommandList *list = &program->compiled.list;
    const Command *command = list->commands;
    TimeMap line;
    if (!list->verbatim || program->options.live || command->source->tempo ||
        resolution.truncates || command->types != TYPES_ALL || command->track >= 0 ||
        command->gain.value == 0 || program->compiled.catalogue.switch_count > 0 ||
        command->source->file->bus_count > BUS_LIMIT || !line_for(command, resolution, &line)) {
        return false;
    }
    for (int i = 0; i < MIDI_CHANNELS; i++) {
        if (!command->lanes[i].kept || command->lanes[i].channel != i || command->lanes[i].drone) {
            return false;
        }
    }
    // Where ticks run together, the order among tracks can matter.
    return line.whole > 0 || command->source->file->track_count == 1;
}

// -1 if the lane does not keep it. It may be out of range.
static int pitch_of(const Lane *lane, int key)
{
    return key < lane->low || key > lane->high ? -1 : (uint16_t)(key + lane->shift);
}

static bool is_pitch(int pitch)
{
    return pitch >= 0 && pitch < MIDI_KEYS;
}

// Whatever must be counted or thought about stops the copying.
static void make_tables(Copier *copier)
{
    const uint64_t gain = gain_fixed(copier->command->gain);
    Rekeying *tables = &copier->tables;
    for (size_t kind = 0; kind < sizeof tables->data2 / sizeof *tables->data2; kind++) {
        for (int index = 0; index < MIDI_KEYS; index++) {
            const uint8_t data = (uint8_t)index;
            const bool on = kind == ON_KIND && data > 0;
            tables->data2[kind][data] = (RekeyedValue){on ? gain_velocity(gain, data) : data,
                                                       (int8_t)(on ? 1 : -(kind <= ON_KIND))};
        }
    }
    memset(tables->data1, REKEY_STOP, sizeof tables->data1);
    for (int status = MIDI_NOTE_OFF; status < MIDI_SYSEX; status++) {
        const Lane *lane = &copier->command->lanes[status & 0x0F];
        uint8_t *row = tables->data1[status - MIDI_NOTE_OFF];
        for (int data = 0; data < MIDI_KEYS && midi_data_size((uint8_t)status) == 2; data++) {
            const int pitch = status < MIDI_CONTROL ? pitch_of(lane, data) : data;
            row[data] = is_pitch(pitch) ? (uint8_t)pitch : REKEY_STOP;
        }
        if ((status & 0xF0) == MIDI_CONTROL) {
            memset(row + CC_SUSTAIN, REKEY_STOP, PEDAL_KINDS);
            row[CC_PORTAMENTO_KEY] = row[CC_RESET] = REKEY_STOP;
        }
    }
}

static void move_pedal(Copier *copier, const MidiEvent *event, int controller, bool down)
{
    Pedal *pedal = &copier->pedals[event->bus][event->status & 0x0F][controller - CC_SUSTAIN];
    if (event->time >= pedal->tick) {
        *pedal = (Pedal){event->time, down};
    }
}

static void change_control(Copier *copier, MidiEvent *event)
{
    if (midi_is_pedal(event->data1)) {
        move_pedal(copier, event, event->data1, event->data2 > 0);
    } else if (event->data1 == CC_PORTAMENTO_KEY) {
        event->data2 =
            lane_nearest_key(&copier->command->lanes[event->status & 0x0F], event->data2);
    }
    for (int pedal = CC_SUSTAIN; event->data1 == CC_RESET && pedal <= CC_SOFT; pedal++) {
        move_pedal(copier, event, pedal, false);
    }
}

// False if the message is dropped.
static bool change_key(Copier *copier, MidiEvent *event)
{
    const int channel = event->status & 0x0F;
    const int pitch = pitch_of(&copier->command->lanes[channel], event->data1);
    int32_t *open = &copier->tables.open[channel][event->data1];
    if (midi_is_note_on(event)) {
        ++*open;
        event->data2 = copier->tables.data2[ON_KIND][event->data2].value;
        copier->losses->counts[LOST_TO_RANGE] += pitch >= MIDI_KEYS;
    } else if (midi_is_note_off(event) && *open > 0) {
        --*open;
    }
    event->data1 = (uint8_t)pitch;
    return is_pitch(pitch);
}

static void close_notes(Copier *copier, size_t track, int64_t tick)
{
    for (int channel = 0; channel < MIDI_CHANNELS; channel++) {
        for (int key = 0; key < MIDI_KEYS; key++) {
            while (copier->tables.open[channel][key] > 0) {
                MidiEvent off = {.status = (uint8_t)(MIDI_NOTE_OFF | channel),
                                 .data1 = (uint8_t)key,
                                 .data2 = MIDI_RELEASE_VELOCITY};
                copier->losses->counts[CLOSED_NOTES]++;
                if (change_key(copier, &off)) {
                    smf_write(copier->writer, track, tick, &off);
                }
            }
        }
    }
}

// The first drum that is moved is worth a hint, so until then each stops the copying.
static void watch_drums(Copier *copier, bool watching)
{
    for (int channel = 0; channel < MIDI_CHANNELS; channel++) {
        const Lane *lane = &copier->command->lanes[channel];
        uint8_t *row = copier->tables.data1[(MIDI_NOTE_ON | channel) - MIDI_NOTE_OFF];
        for (int key = 0; lane->moves_drums && key < MIDI_KEYS; key++) {
            row[key] = watching ? REKEY_STOP : copier->tables.data1[channel][key];
        }
    }
}

static void copy_track(Copier *copier, size_t track, int64_t start)
{
    const Smf *file = copier->command->source->file;
    uint64_t *drums = &copier->losses->counts[MOVED_DRUMS];
    SmfReader reader = smf_reader(file, track);
    bool has_notes = false;
    for (MidiEvent event; smf_read(&reader, &event);) {
        const int64_t tick = time_map_at(&copier->line, event.time) - start;
        has_notes |= midi_has_channel(event.status);
        if (event.status >= MIDI_NOTE_OFF && event.status < MIDI_CONTROL) {
            if (!change_key(copier, &event)) {
                continue;
            }
            if (!*drums && midi_is_note_on(&event) &&
                copier->command->lanes[event.status & 0x0F].moves_drums) {
                ++*drums;
                watch_drums(copier, false);
            }
        } else if ((event.status & 0xF0) == MIDI_CONTROL) {
            change_control(copier, &event);
        } else if (!reader.at && has_notes) {
            close_notes(copier, track, tick);
        }
        if (smf_write(copier->writer, track, tick, &event) && !copier->moves &&
            midi_has_channel(event.status)) {
            smf_rekey(&reader, file->tracks[track].end, copier->writer, track, event.time,
                      &copier->tables);
        }
    }
}

bool direct_render(const Program *program, Resolution resolution, SmfOutput *smf_output,
                   Losses *losses)
{
    Copier copier = {program->compiled.list.commands, smf_output->writer, .losses = losses};
    const Smf *file = copier.command->source->file;
    line_for(copier.command, resolution, &copier.line);
    copier.moves = copier.line.whole != 1 || copier.line.part != 0;
    make_tables(&copier);
    watch_drums(&copier, true);
    for (size_t track = 0; track < file->track_count; track++) {
        copy_track(&copier, track, smf_output->tracks[track].start);
    }
    for (int i = 0; i < file->bus_count * MIDI_CHANNELS * PEDAL_KINDS; i++) {
        const int channel = i / PEDAL_KINDS;
        if (copier.pedals[channel / MIDI_CHANNELS][channel % MIDI_CHANNELS][i % PEDAL_KINDS].down) {
            return false;
        }
    }
    return true;
}

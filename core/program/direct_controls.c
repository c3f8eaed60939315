// What the short cut does with all but notes. Its tracks may come in any order, so it dates each
// move of a pedal to learn which are left down.
#include "core/program/direct_parts.h"

enum { PEDAL_KINDS = CC_HOLD - CC_SUSTAIN + 1 };

struct PedalMove {
    int64_t tick;
    uint64_t order; // Among the moves of a tick: by track, and then as they came.
    Word message;
};

bool pedals_init(Pedals *pedals, Arena *arena, const Smf *file)
{
    const size_t count = (size_t)file->bus_count * MIDI_CHANNELS * PEDAL_KINDS;
    *pedals = (Pedals){ARENA_NEW(arena, PedalMove, count), count, 0};
    return pedals->moves != NULL;
}

static void keep_later(PedalMove *last, const PedalMove *move)
{
    if (move->tick != last->tick ? move->tick > last->tick : move->order > last->order) {
        *last = *move;
    }
}

static void move_pedal(Pedals *pedals, const MidiEvent *event, uint8_t pedal, uint8_t depth)
{
    const size_t channel = (size_t)event->bus * MIDI_CHANNELS + (event->status & 0x0F);
    const PedalMove move = {event->time, (uint64_t)event->track << 32 | ++pedals->seen,
                            (event->word & ~(WORD_DATA1 | WORD_DATA2)) | word_of(0, pedal, depth)};
    keep_later(&pedals->moves[channel * PEDAL_KINDS + pedal - CC_SUSTAIN], &move);
}

void pedals_join(Pedals *pedals, const Pedals *other)
{
    for (size_t i = 0; i < pedals->count; i++) {
        keep_later(&pedals->moves[i], &other->moves[i]);
    }
}

size_t pedals_lift(const Pedals *pedals, const Direct *direct)
{
    const int64_t end = time_map_at(&direct->time_map, direct->command->source->file->length);
    size_t count = 0;
    for (size_t i = 0; i < pedals->count; i++) {
        if (word_data2(pedals->moves[i].message) > 0) {
            const MidiEvent lift = {.word = word_with_value(pedals->moves[i].message, 0)};
            smf_write(direct->output->writer, lift.track,
                      end - direct->output->tracks[lift.track].start, &lift);
            count++;
        }
    }
    return count;
}

static void change_conductor(const Command *command, MidiType type, MidiEvent *event,
                             uint8_t bytes[4])
{
    const uint32_t own = midi_conductor_value(event);
    const uint32_t value = command_conductor_value(command, type, own);
    if (value != own) {
        const MidiEvent changed = midi_conductor_event(type, value, bytes);
        event->bytes = changed.bytes;
        event->size = changed.size;
    }
}

bool direct_change(const Direct *direct, Pedals *pedals, MidiType type, MidiEvent *event,
                   uint8_t bytes[4])
{
    const Lane *lane = &direct->command->lanes[event->status & 0x0F];
    if (type > TYPE_NOTE && !lane->kept) {
        return false;
    }
    if (type == TYPE_KEY_PRESSURE) {
        event->data1 = direct_key(direct->command, lane, event->data1);
        return event->data1 < MIDI_KEYS;
    }
    if (type <= TYPE_KEY) {
        change_conductor(direct->command, type, event, bytes);
    } else if (type == TYPE_PEDAL) {
        move_pedal(pedals, event, event->data1, event->data2);
    } else if (type == TYPE_CONTROL && event->data1 == CC_PORTAMENTO_KEY) {
        event->data2 = lane_nearest_key(lane, event->data2);
    } else if (type == TYPE_CONTROL && event->data1 == CC_RESET) {
        for (int pedal = CC_SUSTAIN; pedal <= CC_SOFT; pedal++) {
            move_pedal(pedals, event, (uint8_t)pedal, 0);
        }
    } else if (type == TYPE_CONTROL) {
        const ControlMove move =
            control_map_apply(direct->command->controls, (ControlMove){event->data1, event->data2});
        event->data1 = move.number;
        event->data2 = move.value;
        return move.number != CONTROL_DROPPED;
    } else if (type == TYPE_SYSEX && midi_reset_standard(event)) {
        for (int i = 0; i < MIDI_CHANNELS * PEDAL_KINDS; i++) {
            const MidiEvent lift = {
                event->time, .word = word_on_channel(event->word, (uint8_t)(i / PEDAL_KINDS))};
            move_pedal(pedals, &lift, (uint8_t)(CC_SUSTAIN + i % PEDAL_KINDS), 0);
        }
    }
    return true;
}

bool direct_passes(const Direct *direct, uint8_t status, uint8_t data1)
{
    const ControlMap *controls = direct->command->controls;
    const MidiType type = midi_type(&(MidiEvent){.word = word_of(status, data1, 0)});
    return type > TYPE_PEDAL && direct->command->types & TYPE_BIT(type) &&
           direct->command->lanes[status & 0x0F].kept &&
           !(type == TYPE_CONTROL && (data1 == CC_PORTAMENTO_KEY || data1 == CC_RESET ||
                                      (controls && controls->of[data1])));
}

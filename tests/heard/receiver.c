#include "tests/heard/receiver.h"

#include "tests/support/test.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BUSES = 4, CHANNELS = 16, NULL_NUMBER = 0x3FFF, MIDDLE = 0x2000, NONE = -1 };

typedef struct {
    size_t note;
    bool caught; // By the sostenuto pedal.
} Ringing;

typedef struct {
    Timbre timbre;
    int bank_coarse; // For the next program change.
    int bank_fine;
    int numbers[2]; // The RPN and the NRPN that were chosen.
    bool nrpn;      // Which was chosen last.
    int presses;
    int manager; // Of its MPE zone, or NONE.
    Ringing *ringing;
    size_t ringing_count;
} Part;

typedef struct {
    Heard heard;
    Part parts[BUSES * CHANNELS];
    bool gs[BUSES]; // There, bank 127 is not drums.
    int64_t now;
} Receiver;

static bool is_down(const Receiver *receiver, const Part *part, int pedal)
{
    return part->timbre.controllers[pedal] >= 64 ||
           (part->manager != NONE &&
            receiver->parts[part->manager].timbre.controllers[pedal] >= 64);
}

// Stops the notes that nothing holds, or all.
static void damp(Receiver *receiver, Part *part, bool all)
{
    size_t kept = 0;
    for (size_t i = 0; i < part->ringing_count; i++) {
        HeardNote *note = &receiver->heard.notes[part->ringing[i].note];
        part->ringing[i].caught &= is_down(receiver, part, 66);
        if (!all &&
            (note->release == NEVER || is_down(receiver, part, 64) || part->ringing[i].caught)) {
            part->ringing[kept++] = part->ringing[i];
            continue;
        }
        note->stop = receiver->now;
        note->release = note->release == NEVER ? receiver->now : note->release;
        note->press = note->stop == note->release ? NO_PRESS : note->press;
    }
    part->ringing_count = kept;
}

// `key` may be NONE, for every key.
static void release(Receiver *receiver, Part *part, int key)
{
    const Part *pedal = part->manager == NONE || part->timbre.controllers[64] >= 64
                            ? part
                            : &receiver->parts[part->manager];
    for (size_t i = 0; i < part->ringing_count; i++) {
        HeardNote *note = &receiver->heard.notes[part->ringing[i].note];
        if (note->release == NEVER && (key == NONE || note->key == key)) {
            note->release = receiver->now;
            note->press = is_down(receiver, part, 64) ? pedal->presses - 1 : NO_PRESS;
            if (key != NONE) {
                break;
            }
        }
    }
    damp(receiver, part, false);
}

static void strike(Receiver *receiver, Part *part, const SongMessage *message)
{
    for (size_t i = 0; i < part->ringing_count; i++) {
        HeardNote *note = &receiver->heard.notes[part->ringing[i].note];
        if (note->key == message->bytes[1] && note->restruck == NEVER) {
            note->restruck = receiver->now;
        }
    }
    Ringing *grown = realloc(part->ringing, (part->ringing_count + 1) * sizeof *grown);
    if (!grown) {
        abort();
    }
    part->ringing = grown;
    part->ringing[part->ringing_count++] = (Ringing){receiver->heard.count, false};
    receiver->heard.notes[receiver->heard.count++] =
        (HeardNote){receiver->now,
                    NEVER,
                    NEVER,
                    NEVER,
                    .track = message->track,
                    .channel = (int)(part - receiver->parts),
                    .key = message->bytes[1],
                    .velocity = message->bytes[2],
                    .press = NO_PRESS,
                    .timbre = part->timbre};
}

// Bend range is two semitones, tunings and most NRPNs are centred, and modulation is 50 cents.
static int parameter_default(const Timbre *timbre, int number)
{
    if (number == 0) {
        return (timbre->member ? 48 : 2) << 7;
    }
    return number == 5 ? 64 : number <= 2 || number >= HEARD_NRPN ? MIDDLE : 0;
}

static int parameter_value(const Timbre *timbre, int number)
{
    for (int i = 0; i < timbre->parameter_count; i++) {
        if (timbre->parameters[i].number == number) {
            return timbre->parameters[i].value;
        }
    }
    return parameter_default(timbre, number);
}

static void set_parameter(Timbre *timbre, int number, int value)
{
    const Timbre old = *timbre;
    int at = 0;
    timbre->parameter_count = 0;
    for (; at < old.parameter_count && old.parameters[at].number < number; at++) {
        timbre->parameter_count++;
    }
    if (value != parameter_default(timbre, number)) {
        assert_true(old.parameter_count < HEARD_PARAMETERS);
        timbre->parameters[timbre->parameter_count++] =
            (HeardParameter){(uint16_t)number, (uint16_t)value};
    }
    for (; at < old.parameter_count; at++) {
        if (old.parameters[at].number != number) {
            timbre->parameters[timbre->parameter_count++] = old.parameters[at];
        }
    }
}

static void set_zone(Receiver *receiver, int manager, int members)
{
    const int first = manager - manager % CHANNELS;
    for (int i = first; i < first + CHANNELS; i++) {
        Part *part = &receiver->parts[i];
        const bool inside = i != manager && abs(i - manager) <= members;
        if (inside || part->manager == manager || (i == manager && members > 0)) {
            set_parameter(&part->timbre, 0, parameter_default(&part->timbre, 0));
            part->manager = inside ? manager : NONE;
            part->timbre.member = inside;
            part->timbre.drums = !inside && i % CHANNELS == 9;
        }
    }
}

static void enter_data(Receiver *receiver, Part *part, int controller, int data)
{
    if (part->numbers[part->nrpn] == NULL_NUMBER) {
        return;
    }
    const int number = part->numbers[part->nrpn] | (part->nrpn ? HEARD_NRPN : 0);
    const int channel = (int)(part - receiver->parts);
    if (number == 6) {
        if (controller == 6 && channel % CHANNELS % 15 == 0) {
            set_zone(receiver, channel, data);
        }
        return;
    }
    int value = parameter_value(&part->timbre, number);
    if (controller == 6 || controller == 38) {
        value = controller == 6 ? data << 7 : (value & ~0x7F) | data;
    } else if (number == 0) { // RP-018: by a cent, which carries into the semitones.
        const int cents = (value >> 7) * 100 + (value & 0x7F) + (controller == 96 ? 1 : -1);
        value = cents < 0 ? 0 : cents / 100 << 7 | cents % 100;
    } else { // Coarse tuning and the tuning selections have no fine half.
        value += (controller == 96 ? 1 : -1) * (number >= 2 && number <= 4 ? 128 : 1);
    }
    if (value >= 0 && value <= 0x3FFF) {
        set_parameter(&part->timbre, number, value);
    }
}

static void reset_controllers(Part *part)
{
    uint8_t *controllers = part->timbre.controllers;
    controllers[1] = controllers[33] = controllers[43] = 0;
    controllers[11] = 127;
    memset(controllers + 64, 0, 4);
    part->timbre.bend = part->timbre.pressure = 0;
    part->numbers[0] = part->numbers[1] = NULL_NUMBER;
}

static void set_controller(Receiver *receiver, Part *part, int controller, int value)
{
    uint8_t *controllers = part->timbre.controllers;
    part->presses += controller == 64 && controllers[64] < 64 && value >= 64;
    if (controller == 66 && controllers[66] < 64 && value >= 64) {
        for (size_t i = 0; i < part->ringing_count; i++) {
            part->ringing[i].caught = receiver->heard.notes[part->ringing[i].note].release == NEVER;
        }
    }
    controllers[controller] = (uint8_t)value;
    if (controller < 32) {
        controllers[controller + 32] = 0;
    }
}

static void control(Receiver *receiver, Part *part, int controller, int value)
{
    if (controller == 0 || controller == 32) {
        *(controller == 0 ? &part->bank_coarse : &part->bank_fine) = value;
    } else if (controller == 6 || controller == 38 || controller == 96 || controller == 97) {
        enter_data(receiver, part, controller, value);
    } else if (controller >= 98 && controller <= 101) {
        part->nrpn = controller < 100;
        int *number = &part->numbers[part->nrpn];
        *number = controller % 2 ? value << 7 | (*number & 0x7F) : (*number & ~0x7F) | value;
    } else if (controller == 120) {
        damp(receiver, part, true);
    } else if (controller == 121) {
        reset_controllers(part);
    } else if (controller >= 123) {
        release(receiver, part, NONE);
    } else if (controller < HEARD_CONTROLLERS && controller != 84 && controller != 88) {
        set_controller(receiver, part, controller, value);
    }
    for (int i = 0; i < BUSES * CHANNELS; i++) {
        if (receiver->parts[i].ringing_count > 0) {
            damp(receiver, &receiver->parts[i], false);
        }
    }
}

// A reset is taken to lift the pedals and to leave the keys, since instruments differ in that.
static void power_on(Receiver *receiver, int bus, bool gs)
{
    receiver->gs[bus] = gs;
    for (int i = 0; i < CHANNELS; i++) {
        Part *part = &receiver->parts[bus * CHANNELS + i];
        part->timbre =
            (Timbre){.drums = i == 9, .controllers = {[7] = 100, [8] = 64, [10] = 64, [91] = 40}};
        memset(part->timbre.controllers + 70, 64, 10);
        part->bank_coarse = part->bank_fine = 0;
        part->manager = NONE;
        reset_controllers(part);
        damp(receiver, part, false);
    }
}

static void system_exclusive(Receiver *receiver, int bus, const uint8_t *bytes)
{
    Part *parts = &receiver->parts[(size_t)bus * CHANNELS];
    const bool gs = bytes[1] == 0x41 && bytes[3] == 0x42 && bytes[4] == 0x12;
    const bool xg = bytes[1] == 0x43 && bytes[2] >> 4 == 1 && bytes[3] == 0x4C;
    if ((bytes[1] == 0x7E && bytes[3] == 9 && (bytes[4] == 1 || bytes[4] == 3)) ||
        (gs && (bytes[5] == 0x40 || bytes[5] == 0) && bytes[6] == 0 && bytes[7] == 0x7F)) {
        power_on(receiver, bus, gs);
    } else if (xg && bytes[4] == 0 && bytes[5] == 0 && (bytes[6] == 0x7E || bytes[6] == 0x7F)) {
        power_on(receiver, bus, false);
    } else if (gs && bytes[5] == 0x40 && bytes[6] >> 4 == 1 && bytes[7] == 0x15) {
        static const int channels[] = {9, 0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 13, 14, 15};
        parts[channels[bytes[6] & 15]].timbre.drums = bytes[8] != 0;
    } else if (xg && bytes[4] == 8 && bytes[5] < CHANNELS && bytes[6] == 7) {
        parts[bytes[5]].timbre.drums = bytes[7] != 0;
    }
}

static void receive(Receiver *receiver, const SongMessage *message)
{
    const uint8_t *bytes = message->bytes;
    const int bus = message->bus % BUSES;
    Part *part = &receiver->parts[bus * CHANNELS + (bytes[0] & 15)];
    const int kind = bytes[0] & 0xF0;
    if (kind == 0x90 && bytes[2] > 0) {
        strike(receiver, part, message);
    } else if (kind == 0x80 || kind == 0x90) {
        release(receiver, part, bytes[1]);
    } else if (kind == 0xB0) {
        control(receiver, part, bytes[1], bytes[2]);
    } else if (kind == 0xC0) {
        part->timbre.drums &= (bytes[0] & 15) == 9 || part->timbre.bank >> 7 < 126;
        part->timbre.program = bytes[1];
        part->timbre.bank = part->bank_coarse << 7 | part->bank_fine;
        part->timbre.drums |= !receiver->gs[bus] && part->bank_coarse >= 126;
    } else if (kind == 0xD0) {
        part->timbre.pressure = bytes[1];
    } else if (kind == 0xE0) {
        part->timbre.bend = (bytes[2] << 7 | bytes[1]) - MIDDLE;
    } else if (bytes[0] == 0xF0) {
        system_exclusive(receiver, bus, bytes);
    }
}

Heard hear(const Song *song)
{
    size_t ons = 1;
    for (size_t i = 0; i < song->count; i++) {
        ons += song->messages[i].bytes[0] >> 4 == 9 && song->messages[i].bytes[2] > 0;
    }
    Receiver receiver = {.heard.notes = calloc(ons, sizeof(HeardNote))};
    if (!receiver.heard.notes) {
        abort();
    }
    for (int bus = 0; bus < BUSES; bus++) {
        power_on(&receiver, bus, false);
    }
    int tempo = 500000;
    int metre = 404;
    double seconds = 0;
    size_t dated = 0;
    for (size_t i = 0; i < song->count; i++) {
        const SongMessage *message = &song->messages[i];
        const uint8_t *bytes = message->bytes;
        seconds += (double)(message->tick - receiver.now) * tempo / 1e6 / song->division;
        receiver.now = message->tick;
        receive(&receiver, message);
        if (bytes[0] == SONG_META && bytes[1] == 0x51) {
            tempo = bytes[2] << 16 | bytes[3] << 8 | bytes[4];
        } else if (bytes[0] == SONG_META && bytes[1] == 0x58) {
            metre = bytes[2] * 100 + (1 << (bytes[3] & 7));
        }
        for (; dated < receiver.heard.count &&
               (i + 1 == song->count || message[1].tick > message->tick);
             dated++) {
            HeardNote *note = &receiver.heard.notes[dated];
            note->tempo = tempo;
            note->metre = metre;
            note->seconds = seconds;
        }
    }
    for (Part *part = receiver.parts; part < receiver.parts + (size_t)BUSES * CHANNELS; part++) {
        receiver.heard.levers_left += is_down(&receiver, part, 64) || is_down(&receiver, part, 66);
        free(part->ringing);
    }
    return receiver.heard;
}

void heard_free(Heard *heard)
{
    free(heard->notes);
    *heard = (Heard){0};
}

static int by_start(const void *left, const void *right)
{
    const HeardNote *a = left;
    const HeardNote *b = right;
    const int64_t order[] = {a->start - b->start, a->channel - b->channel, a->key - b->key,
                             a->release - b->release, a->track - b->track};
    for (size_t i = 0; i < sizeof order / sizeof *order; i++) {
        if (order[i]) {
            return order[i] < 0 ? -1 : 1;
        }
    }
    return 0;
}

void heard_sort(Heard *heard)
{
    qsort(heard->notes, heard->count, sizeof *heard->notes, by_start);
}

static const char *differs(const char *what, int number, int wanted, int got)
{
    static char text[80];
    if (wanted == got) {
        return NULL;
    }
    const int size = snprintf(text, sizeof text, number == NONE ? "%s" : "%s %d", what, number);
    snprintf(text + size, sizeof text - (size_t)size, " is %d, not %d", got, wanted);
    return text;
}

const char *timbre_difference(const Timbre *wanted, const Timbre *got, int aspects)
{
    const char *text = NULL;
    if (aspects & SAME_PATCH) {
        text = differs("program", NONE, wanted->program, got->program);
        text = text ? text : differs("bank", NONE, wanted->bank, got->bank);
        text = text ? text : differs("being drums", NONE, wanted->drums, got->drums);
    }
    if (aspects & SAME_BEND) {
        text = text ? text : differs("bend", NONE, wanted->bend, got->bend);
        text = text ? text : differs("pressure", NONE, wanted->pressure, got->pressure);
    }
    for (int i = 0; !text && i < HEARD_CONTROLLERS; i++) {
        const bool pedal = i == 64 || i == 66 || i == 67 || i == 69;
        if (aspects & (pedal ? SAME_PEDALS : SAME_CONTROLLERS)) {
            text = differs("controller", i, wanted->controllers[i], got->controllers[i]);
        }
    }
    const int count =
        aspects & SAME_PARAMETERS ? wanted->parameter_count + got->parameter_count : 0;
    for (int i = 0; !text && i < count; i++) {
        const int number = i < wanted->parameter_count
                               ? wanted->parameters[i].number
                               : got->parameters[i - wanted->parameter_count].number;
        text = differs("parameter", number, parameter_value(wanted, number),
                       parameter_value(got, number));
    }
    return text;
}

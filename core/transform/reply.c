#include "core/transform/reply.h"

#include "core/formula/arithmetic.h"

static void send(Instance *instance, TuileEvent event, int64_t time)
{
    event.time = time + instance->latency;
    instance_emit(&instance->host, &event);
}

void reply_pass(Instance *instance, int64_t time)
{
    if (instance->arriving->kind == CHAIN_ROUND) {
        instance_pass_round(instance, instance->arriving);
    } else {
        send(instance, instance->arriving->event, time);
    }
}

bool replies_are_known(const Rule *rule, const Registers *registers)
{
    bool known = true;
    for (const Reply *reply = rule->replies; reply < rule->replies + rule->reply_count; reply++) {
        if (!reply_is_sent(reply, registers)) {
            continue;
        }
        for (ReplyPart part = 0; part < PART_COUNT; part++) {
            known &= !isnan(registers->of[reply->parts[part]]);
        }
        for (size_t i = 0; i < reply->size; i++) {
            known &= !isnan(registers->of[reply->bytes[i]]);
        }
    }
    return known;
}

static int held_to(double value, int low, int high)
{
    return value <= low ? low : value >= high ? high : (int)rounded(value);
}

static uint8_t byte_of(double value)
{
    return (uint8_t)held_to(value, 0, 127);
}

void reply_fill(TuileEvent *event, const Reply *reply, const Registers *registers)
{
    const double *values = registers->of;
    const Register *parts = reply->parts;
    if (parts[PART_CHANNEL] && event->type < TUILE_SYSEX) {
        event->channel = (uint8_t)(held_to(values[parts[PART_CHANNEL]], 1, MIDI_CHANNELS) - 1);
    }
    if (parts[PART_NUMBER] && event->type <= TUILE_PROGRAM) {
        event->data1 = byte_of(values[parts[PART_NUMBER]]);
    }
    if (parts[PART_VELOCITY] && event->type == TUILE_NOTE_ON) {
        event->data2 = (uint8_t)held_to(values[parts[PART_VELOCITY]], 1, 127);
    }
    if (!parts[PART_VALUE] || event->type == TUILE_NOTE_ON || event->type >= TUILE_SYSEX) {
        return;
    }
    const double value = values[parts[PART_VALUE]];
    if (event->type == TUILE_BEND) {
        const int bend = held_to(value + MIDI_BEND_CENTRE, 0, 2 * MIDI_BEND_CENTRE - 1);
        event->data1 = bend & 0x7F;
        event->data2 = (uint8_t)(bend >> 7);
    } else {
        *(midi_has_one_value(event->type) ? &event->data1 : &event->data2) = byte_of(value);
    }
}

static void send_sysex(Instance *instance, TuileEvent event, const Reply *reply,
                       const double *values, int64_t time)
{
    uint8_t bytes[REPLY_BYTE_LIMIT + 1];
    for (size_t i = 0; i < reply->size; i++) {
        bytes[i] = byte_of(values[reply->bytes[i]]);
    }
    bytes[reply->size] = 0xF7;
    event.bytes = bytes;
    event.size = (uint32_t)reply->size + 1;
    send(instance, event, time);
}

// A window that opens sends its controllers again, which is no reason to strike a note.
static void send_note(Instance *instance, TuileEvent on, double length, int64_t time)
{
    if (!instance_is_restoring(instance)) {
        const double longest = (double)PLUGIN_DURATION_LIMIT * (double)TUILE_TICKS;
        on.note = instance->host.new_note(&instance->host);
        send(instance, on, time);
        on.type = TUILE_NOTE_OFF;
        on.data2 = MIDI_RELEASE_VELOCITY;
        send(instance, on, time + (int64_t)rounded(fmin(fmax(length, 0), longest)));
    }
}

// Returns what it has sent, but for the time and the bytes.
static TuileEvent send_reply(Instance *instance, const Reply *reply, const Registers *registers,
                             int64_t time)
{
    static const uint8_t types[] = {
        [REPLY_NOTE] = TUILE_NOTE_ON,      [REPLY_CONTROL] = TUILE_CONTROL,
        [REPLY_PROGRAM] = TUILE_PROGRAM,   [REPLY_BEND] = TUILE_BEND,
        [REPLY_PRESSURE] = TUILE_PRESSURE, [REPLY_SYSEX] = TUILE_SYSEX};
    TuileEvent event = instance->arriving->event;
    if (reply->kind == REPLY_ITSELF && event.type == TUILE_SYSEX) {
        reply_pass(instance, time);
        return event;
    }
    if (reply->kind != REPLY_ITSELF) {
        event = (TuileEvent){.route = event.route,
                             .type = types[reply->kind],
                             .channel = event.type < TUILE_SYSEX ? event.channel : 0};
    }
    reply_fill(&event, reply, registers);
    if (reply->kind == REPLY_SYSEX) {
        send_sysex(instance, event, reply, registers->of, time);
    } else if (reply->kind == REPLY_NOTE) {
        send_note(instance, event, registers->of[reply->parts[PART_LENGTH]], time);
    } else {
        send(instance, event, time);
    }
    return event;
}

// A reply that gives the pedal a value of its own, as a latch does, has taken charge of it.
static void note_pedal(Kept *pedal, const Reply *reply, const TuileEvent *sent)
{
    const bool as_played = reply->kind == REPLY_ITSELF && !reply->parts[PART_VALUE];
    const unsigned bit = 1U << sent->channel;
    pedal->down = (uint16_t)((pedal->down & ~bit) | (as_played && sent->data2 >= 64 ? bit : 0));
    pedal->touched = (uint16_t)((pedal->touched & ~bit) | (as_played && sent->data2 ? bit : 0));
}

static void lift_pedal(Instance *instance, Kept *pedal, int64_t time)
{
    TuileEvent lift = instance->arriving->event;
    const unsigned channels = lift.data2 == 0 ? pedal->touched : lift.data2 < 64 ? pedal->down : 0;
    for (lift.channel = 0; channels >> lift.channel; lift.channel++) {
        if (channels >> lift.channel & 1) {
            send(instance, lift, time);
            note_pedal(pedal, &(Reply){.kind = REPLY_ITSELF}, &lift);
        }
    }
}

void replies_send(Instance *instance, const Registers *registers, int64_t time, Kept *pedal)
{
    const Rule *rule = instance->stage->rule;
    for (size_t i = 0; registers && i < rule->reply_count; i++) {
        const Reply *reply = &rule->replies[i];
        if (!reply_is_sent(reply, registers)) {
            continue;
        }
        const TuileEvent sent = send_reply(instance, reply, registers, time);
        if (pedal && sent.type == TUILE_CONTROL && sent.data1 == pedal->first.event.data1) {
            note_pedal(pedal, reply, &sent);
        }
    }
    if (pedal) {
        lift_pedal(instance, pedal, time);
    }
}

#include "hosts/daw/output.h"

enum { NOTE_OFF = 0x80, NOTE_ON = 0x90, CONTROL = 0xB0, BEND = 0xE0, CENTRE = 64 };
enum { KEYS = 128, SUSTAIN = 64, SOSTENUTO = 66, SOFT = 67, HOLD = 69 };
enum { FIRST_PEDAL = KEYS - SUSTAIN, BENT = KEYS + 63, NOTHING = -1 };

// Which bit of a DawHeld the message sets or clears.
static int bit_of(const uint8_t *bytes, bool *down)
{
    const int data = bytes[1] & 0x7F;
    switch (bytes[0] & 0xF0) {
    case NOTE_ON:
    case NOTE_OFF:
        *down = bytes[0] >= NOTE_ON && bytes[2] > 0;
        return data;
    case CONTROL:
        *down = bytes[2] > 0;
        return data == SUSTAIN || data == SOSTENUTO || data == SOFT || data == HOLD
                   ? FIRST_PEDAL + data
                   : NOTHING;
    case BEND:
        *down = data != 0 || bytes[2] != CENTRE;
        return BENT;
    default:
        return NOTHING;
    }
}

bool daw_output_send(DawOutput *output, uint32_t frame, const uint8_t *bytes, size_t size)
{
    const bool sent = output->sink.write(output->sink.context, frame, bytes, size);
    bool down = false;
    const int bit = size == 3 ? bit_of(bytes, &down) : NOTHING;
    if (bit == NOTHING) {
        return sent;
    }
    const uint64_t mask = UINT64_C(1) << bit % 64;
    uint64_t *held = &output->down.bits[bytes[0] & 0x0F][bit / 64];
    uint64_t *owed = &output->owed.bits[bytes[0] & 0x0F][bit / 64];
    if (sent) {
        *held = down ? *held | mask : *held & ~mask;
        *owed &= ~mask;
    } else if (!down) {
        *owed |= *held & mask;
        output->owes = true;
    }
    return sent || !down;
}

void daw_output_let_go(DawOutput *output)
{
    output->owed = output->down;
    output->owes = true;
}

void daw_output_pay(DawOutput *output, void (*send)(void *, const uint8_t *, size_t), void *context)
{
    output->owes = false;
    for (uint8_t channel = 0; channel < 16; channel++) {
        for (int word = 0; word < 3; word++) {
            for (uint64_t left = output->owed.bits[channel][word]; left; left &= left - 1) {
                const int bit = 64 * word + __builtin_ctzll(left);
                const uint8_t key[] = {NOTE_OFF | channel, (uint8_t)bit, CENTRE};
                const uint8_t pedal[] = {CONTROL | channel, (uint8_t)(bit - FIRST_PEDAL), 0};
                const uint8_t bend[] = {BEND | channel, 0, CENTRE};
                send(context, bit < KEYS ? key : bit == BENT ? bend : pedal, 3);
            }
        }
    }
}

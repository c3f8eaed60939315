#include "midi/setting.h"

#include <string.h>

enum {
    CC_BALANCE = 8,
    CC_SOUND_FIRST = 70,
    CC_SOUND_LAST = 79,
    CC_REVERB = 91,
    RPN_TUNING_BANK = 4,
    RPN_MODULATION_DEPTH = 5,
    CENTRE = 64,
};

// The channel of each of the blocks in which GS keeps its parts.
static const uint8_t gs_channels[] = {9, 0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 13, 14, 15};

uint16_t message_setting(Word message)
{
    const uint8_t controller = word_data1(message);
    switch (word_status(message) & 0xF0) {
    case MIDI_PROGRAM:
        return SETS_PATCH;
    case MIDI_PRESSURE:
        return SETS_PRESSURE;
    case MIDI_BEND:
        return SETS_BEND;
    default:
        break;
    }
    switch (controller) {
    case CC_RPN:
    case CC_RPN_FINE:
    case CC_NRPN:
    case CC_NRPN_FINE:
        return SETS_SELECTION;
    case CC_DATA:
    case CC_DATA_FINE:
    case CC_INCREMENT:
    case CC_DECREMENT:
        return SETS_PARAMETER;
    case CC_MONO:
    case CC_POLY:
        return SETS_MONO;
    case CC_PORTAMENTO_KEY: // These two speak only of the next note.
    case CC_FINE_VELOCITY:
        return SETS_NOTHING;
    default:
        return controller < CC_SUSTAIN     ? controller % CC_BANK_FINE
               : controller < CC_SOUND_OFF ? controller
                                           : SETS_NOTHING;
    }
}

int setting_rank(uint16_t what)
{
    switch (what) {
    case SETS_DRUMS:
    case SETS_MONO:
    case SETS_PARAMETER + RPN_ZONE:
        return RANK_SETUP;
    case SETS_PATCH:
        return RANK_PATCH;
    case SETS_SELECTION:
    case SETS_BEND:
        return RANK_LAST;
    case SETS_STANDARD:
    case SETS_ZONES:
        return RANK_NEVER;
    default:
        return what >= SETS_PARAMETER ? RANK_PARAMETER : RANK_CONTROL;
    }
}

MidiType setting_type(uint16_t what)
{
    switch (what) {
    case SETS_PATCH:
        return TYPE_PROGRAM;
    case SETS_PRESSURE:
        return TYPE_PRESSURE;
    case SETS_BEND:
        return TYPE_BEND;
    case SETS_DRUMS:
    case SETS_STANDARD:
        return TYPE_SYSEX;
    default:
        return setting_is_held(what) ? TYPE_PEDAL : TYPE_CONTROL;
    }
}

bool setting_is_reset(uint16_t what)
{
    return what == CC_MODULATION || what == CC_EXPRESSION ||
           (what >= CC_SUSTAIN && what <= CC_SOFT) ||
           (what >= SETS_PRESSURE && what <= SETS_SELECTION);
}

static uint32_t coarse_only(uint32_t coarse)
{
    return coarse << 8 | NO_HALF;
}

static uint32_t parameter_default(int number)
{
    if (number & NRPN) {
        // GS and XG change a part's sound, and a drum's filter, envelope and pitch, from a centre.
        const int group = number >> 7 & 0x7F;
        return group == 1 || (group >= 0x14 && group <= 0x19) ? coarse_only(CENTRE) : UNSET;
    }
    switch (number) {
    case RPN_BEND_RANGE:
        return coarse_only(2);
    case RPN_FINE_TUNING:
    case RPN_COARSE_TUNING:
        return coarse_only(CENTRE);
    case RPN_MODULATION_DEPTH:
        return CENTRE;
    default:
        return number <= RPN_ZONE ? coarse_only(0) : UNSET;
    }
}

uint32_t setting_default(uint16_t what)
{
    switch (what) {
    case SETS_BANK:
        return NO_HALVES;
    case SETS_PATCH:
        return NO_HALVES << 8;
    case CC_VOLUME:
        return coarse_only(100);
    case CC_BALANCE:
    case CC_PAN:
        return coarse_only(CENTRE);
    case CC_EXPRESSION:
        return coarse_only(127);
    case CC_REVERB:
        return 40;
    case SETS_BEND:
        return MIDI_BEND_CENTRE;
    case SETS_SELECTION:
        return selection_of(NO_PARAMETER);
    default:
        break;
    }
    if (what >= SETS_PARAMETER) {
        return parameter_default(what - SETS_PARAMETER);
    }
    return what < CC_BANK_FINE                               ? coarse_only(0)
           : what >= CC_SOUND_FIRST && what <= CC_SOUND_LAST ? CENTRE
                                                             : 0;
}

// The same number for all the values that sound alike.
static uint32_t as_heard(uint16_t what, uint32_t value)
{
    if (what == SETS_SELECTION) {
        return selected_parameter(value);
    }
    if (what == SETS_DRUMS) {
        return value & 0x7F;
    }
    if (what == SETS_PATCH) {
        return as_heard(SETS_BANK, value >> 8) << 8 | (value & 0x7F);
    }
    if (what == SETS_BANK) {
        return value & (value & 0x7F ? FINE_FIRST | 0x7F7F : 0x7F7F);
    }
    if (setting_has_halves(what) && value >> 8 & NO_HALF && setting_default(what) != UNSET) {
        value = (value & ~0xFF00U) | (setting_default(what) & 0xFF00);
    }
    return setting_has_halves(what) ? value & ~(uint32_t)NO_HALF : value;
}

bool setting_is_same(uint16_t what, uint32_t a, uint32_t b)
{
    return a != UNSET && b != UNSET && (a == b || as_heard(what, a) == as_heard(what, b));
}

uint16_t parameter_value(uint16_t parameter, uint32_t value, uint32_t by_default)
{
    by_default = by_default == UNSET ? coarse_only(CENTRE) : by_default;
    value = value == UNSET ? by_default : value;
    const int coarse = (int)((value >> 8 & NO_HALF ? by_default : value) >> 8 & 0x7F);
    const int fine = (int)((value & 0xFFFF) == NO_HALVES ? by_default & 0x7F : value & 0x7F);
    const int steps = (int)(value >> 16 & 0x7F) - (int)(value >> 16 & 0x80);
    int sum = coarse * 128 + fine;
    if (parameter == RPN_BEND_RANGE && steps) {
        const int cents = coarse * 100 + fine + steps;
        sum = cents / 100 * 128 + cents % 100;
    } else {
        sum += steps * (parameter >= RPN_COARSE_TUNING && parameter <= RPN_TUNING_BANK ? 128 : 1);
    }
    return (uint16_t)(sum < 0 ? 0 : sum > 0x3FFF ? 0x3FFF : sum);
}

// What follows the maker's header of a message for any device number, or NULL.
static const uint8_t *gs_address(const MidiEvent *event)
{
    const uint8_t *bytes = event->bytes;
    const bool gs = event->status == MIDI_SYSEX && event->size >= 9 && bytes[0] == 0x41 &&
                    bytes[2] == 0x42 && bytes[3] == 0x12;
    return gs ? bytes + 4 : NULL;
}

static const uint8_t *xg_address(const MidiEvent *event)
{
    const uint8_t *bytes = event->bytes;
    const bool xg = event->status == MIDI_SYSEX && event->size >= 8 && bytes[0] == 0x43 &&
                    bytes[1] >> 4 == 1 && bytes[2] == 0x4C;
    return xg ? bytes + 3 : NULL;
}

Standard midi_reset_standard(const MidiEvent *event)
{
    const uint8_t *gs = gs_address(event);
    const uint8_t *xg = xg_address(event);
    const uint8_t *bytes = event->bytes;
    if (gs && (gs[0] == 0x40 || gs[0] == 0) && gs[1] == 0 && gs[2] == 0x7F && gs[3] <= 1) {
        return STANDARD_GS;
    }
    if (xg && xg[0] == 0 && xg[1] == 0 && (xg[2] == 0x7E || xg[2] == 0x7F)) {
        return STANDARD_XG;
    }
    const bool gm = event->status == MIDI_SYSEX && event->size == 5 && bytes[0] == 0x7E &&
                    bytes[2] == 0x09 && (bytes[3] == 1 || bytes[3] == 3);
    return gm ? STANDARD_GM : STANDARD_NONE;
}

bool midi_drum_part(const MidiEvent *event, Setting *setting, uint32_t *value)
{
    const uint8_t *gs = gs_address(event);
    const uint8_t *xg = xg_address(event);
    *setting = setting_on(event->word, SETS_DRUMS);
    if (gs && gs[0] == 0x40 && gs[1] >> 4 == 1 && gs[2] == 0x15) {
        setting->channel = gs_channels[gs[1] & 0x0F];
        *value = STANDARD_GS << 8 | (gs[3] & 0x7FU);
        return true;
    }
    if (xg && xg[0] == 0x08 && xg[1] < MIDI_CHANNELS && xg[2] == 0x07) {
        setting->channel = xg[1];
        *value = STANDARD_XG << 8 | (xg[3] & 0x7FU);
        return true;
    }
    return false;
}

bool midi_may_make_drums(const MidiEvent *event)
{
    Setting setting;
    uint32_t value = 0;
    if ((event->status & 0xF0) == MIDI_CONTROL) {
        return event->data1 == CC_BANK && midi_is_drum_bank(event->data2);
    }
    return midi_drum_part(event, &setting, &value);
}

MidiEvent midi_drum_message(Setting setting, SettingValue value, uint8_t bytes[DRUM_MESSAGE_SIZE])
{
    const uint8_t map = value.value & 0x7F;
    const uint8_t part = setting.channel;
    const uint8_t block =
        (uint8_t)(0x10 | (part == MIDI_DRUM_CHANNEL ? 0 : part + (part < MIDI_DRUM_CHANNEL)));
    const uint8_t sum = (uint8_t)(-(0x40 + block + 0x15 + map) & 0x7F);
    const uint8_t gs[] = {0x41, 0x10, 0x42, 0x12, 0x40, block, 0x15, map, sum, 0xF7};
    const uint8_t xg[] = {0x43, 0x10, 0x4C, 0x08, part, 0x07, map, 0xF7};
    const bool is_xg = value.value >> 8 == STANDARD_XG;
    const uint32_t size = is_xg ? sizeof xg : sizeof gs;
    memcpy(bytes, is_xg ? xg : gs, size);
    return (MidiEvent){.bytes = bytes,
                       .size = size,
                       .track = value.track,
                       .bus = setting.bus,
                       .port = setting.port,
                       .status = MIDI_SYSEX};
}

#include "core/render/settings.h"

#include <string.h>

const Reset settings_resets[RESET_COUNT] = {
    {CC_MODULATION, 0},
    {CC_EXPRESSION, 127},
    {CC_SUSTAIN, 0},
    {CC_PORTAMENTO, 0},
    {CC_SOSTENUTO, 0},
    {CC_SOFT, 0},
    {SETS_PRESSURE, 0},
    {SETS_BEND, MIDI_BEND_CENTRE},
    {SETS_SELECTION, SELECTS_NOTHING},
};

static const Change no_change = {SETTING_NONE, SETTING_NONE, SETTING_NONE, SETTING_NONE};

// Where in the index the setting is, or would go.
static size_t find(const Settings *settings, Setting setting)
{
    size_t at = (size_t)(setting.word * UINT64_C(0x9E3779B97F4A7C15) >> 51);
    for (;; at++) {
        at %= sizeof settings->index / sizeof *settings->index;
        if (!settings->index[at] || settings->names[settings->index[at] - 1].word == setting.word) {
            return at;
        }
    }
}

void settings_clear(Settings *settings)
{
    if (settings->count > 0) {
        memset(settings->index, 0, sizeof settings->index);
        settings->count = 0;
    }
}

size_t settings_slot(const Settings *settings, Setting setting)
{
    const size_t entry = settings->index[find(settings, setting)];
    return entry ? entry - 1 : SETTING_NONE;
}

uint16_t settings_value(const Settings *settings, Setting setting)
{
    const size_t slot = settings_slot(settings, setting);
    return slot == SETTING_NONE ? SETTING_NONE : settings->values[slot].value;
}

Change settings_set(Settings *settings, Setting setting, SettingValue value)
{
    Change change = no_change;
    uint16_t *entry = &settings->index[find(settings, setting)];
    if (*entry) {
        change.before = settings->values[*entry - 1].value;
    } else if (settings->count < SETTING_LIMIT) {
        settings->names[settings->count++] = setting;
        *entry = (uint16_t)settings->count;
    } else {
        return change;
    }
    change.slot = (uint16_t)(*entry - 1);
    change.after = value.value;
    settings->values[change.slot] = value;
    return change;
}

static Change set(Settings *settings, Word message, int what, int value)
{
    return settings_set(settings, setting_on(message, (uint16_t)what),
                        (SettingValue){(uint16_t)value, word_track(message)});
}

static Change select_parameter(Settings *settings, Word message)
{
    const int old = settings_value(settings, setting_on(message, SETS_SELECTION));
    const int kept = old == SETTING_NONE ? 0 : old;
    const bool coarse = word_data1(message) == CC_RPN || word_data1(message) == CC_NRPN;
    const int number =
        coarse ? word_data2(message) << 7 | (kept & 0x7F) : (kept & 0x3F80) | word_data2(message);
    return set(settings, message, SETS_SELECTION,
               number | (word_data1(message) <= CC_NRPN ? SELECTS_NRPN : 0));
}

static Change enter_data(Settings *settings, Word message)
{
    const uint16_t selection = settings_value(settings, setting_on(message, SETS_SELECTION));
    const uint16_t what = SETS_PARAMETER | selection;
    Change change = no_change;
    if (selection == SETTING_NONE || (selection & SELECTS_NOTHING) == SELECTS_NOTHING) {
        return change;
    }
    if (word_data1(message) == CC_DATA) {
        change = set(settings, message, what, word_data2(message) << 8 | BYTE_UNSET);
    } else if (word_data1(message) == CC_DATA_FINE) {
        const int old = settings_value(settings, setting_on(message, what));
        const int coarse = old == SETTING_NONE ? BYTE_UNSET : old >> 8;
        change = set(settings, message, what, coarse << 8 | word_data2(message));
    }
    change.selection = selection;
    return change;
}

Change settings_apply(Settings *settings, Word message)
{
    switch (word_status(message) & 0xF0) {
    case MIDI_PROGRAM:
        return set(settings, message, SETS_PROGRAM, word_data1(message));
    case MIDI_PRESSURE:
        return set(settings, message, SETS_PRESSURE, word_data1(message));
    case MIDI_BEND:
        return set(settings, message, SETS_BEND, word_bend(message));
    default:
        break;
    }
    switch (word_data1(message)) {
    case CC_RPN:
    case CC_RPN_FINE:
    case CC_NRPN:
    case CC_NRPN_FINE:
        return select_parameter(settings, message);
    case CC_DATA:
    case CC_DATA_FINE:
    case CC_INCREMENT:
    case CC_DECREMENT:
        return enter_data(settings, message);
    case CC_PORTAMENTO_KEY: // These two speak only of the next note.
    case CC_FINE_VELOCITY:
        return no_change;
    default:
        return word_data1(message) < CC_SOUND_OFF
                   ? set(settings, message, word_data1(message), word_data2(message))
                   : no_change;
    }
}

Word setting_message(Setting setting, SettingValue value)
{
    const Word place = (setting.word & ~WORD_TRACK) | (Word)value.track << AT_TRACK;
    if (setting.what < SETS_PROGRAM) {
        return place | word_of(MIDI_CONTROL, (uint8_t)setting.what, (uint8_t)value.value);
    }
    if (setting.what == SETS_BEND) {
        return place | word_of(MIDI_BEND, value.value & 0x7F, (uint8_t)(value.value >> 7));
    }
    return place | word_of(setting.what == SETS_PROGRAM ? MIDI_PROGRAM : MIDI_PRESSURE,
                           value.value & 0x7F, 0);
}

int setting_rank(uint16_t what)
{
    switch (what) {
    case CC_BANK:
    case CC_BANK_FINE:
        return RANK_BANK;
    case SETS_PROGRAM:
        return RANK_PROGRAM;
    case SETS_SELECTION:
    case SETS_BEND:
        return RANK_LAST;
    default:
        return what >= SETS_PARAMETER ? RANK_PARAMETER : RANK_CONTROL;
    }
}

MidiType setting_type(uint16_t what)
{
    switch (what) {
    case SETS_PROGRAM:
        return TYPE_PROGRAM;
    case SETS_PRESSURE:
        return TYPE_PRESSURE;
    case SETS_BEND:
        return TYPE_BEND;
    default:
        return setting_is_held(what) ? TYPE_PEDAL : TYPE_CONTROL;
    }
}

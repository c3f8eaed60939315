#include "midi/instrument.h"

#include <string.h>

enum { STEP_LIMIT = 32, MEMBER_BEND_RANGE = 48, UPPER_MANAGER = MIDI_CHANNELS - 1 };

static const Change no_change = {NO_SLOT, NO_PARAMETER, UNSET, UNSET};

bool instrument_init(Instrument *instrument, Arena *arena, size_t limit)
{
    size_t size = 2;
    limit = limit < SETTING_LIMIT ? limit : SETTING_LIMIT;
    while (size < 2 * limit) {
        size *= 2;
    }
    *instrument = (Instrument){.limit = limit,
                               .mask = size - 1,
                               .index = ARENA_NEW(arena, uint16_t, size),
                               .names = arena_buffer(arena, limit * sizeof(Setting)),
                               .values = arena_buffer(arena, limit * sizeof(SettingValue))};
    return instrument->index && instrument->names && instrument->values;
}

void instrument_clear(Instrument *instrument)
{
    if (instrument->count > 0) {
        memset(instrument->index, 0, (instrument->mask + 1) * sizeof *instrument->index);
    }
    instrument->count = 0;
    instrument->has_drums = instrument->has_zones = false;
}

// Where in the index the setting is, or would go.
static uint16_t *find(const Instrument *instrument, Setting setting)
{
    for (size_t at = (size_t)(setting.word * UINT64_C(0x9E3779B97F4A7C15) >> 48);; at++) {
        uint16_t *entry = &instrument->index[at & instrument->mask];
        if (!*entry || instrument->names[*entry - 1].word == setting.word) {
            return entry;
        }
    }
}

size_t instrument_slot(const Instrument *instrument, Setting setting)
{
    return (uint16_t)(*find(instrument, setting) - 1);
}

uint32_t instrument_get(const Instrument *instrument, Setting setting)
{
    const size_t slot = instrument_slot(instrument, setting);
    return slot == NO_SLOT ? UNSET : instrument->values[slot].value;
}

Change instrument_set(Instrument *instrument, Setting setting, SettingValue value)
{
    Change change = no_change;
    uint16_t *entry = find(instrument, setting);
    if (*entry) {
        change.before = instrument->values[*entry - 1].value;
    } else if (instrument->count < instrument->limit) {
        instrument->names[instrument->count++] = setting;
        *entry = (uint16_t)instrument->count;
    } else {
        return change;
    }
    change.slot = (uint16_t)(*entry - 1);
    change.after = value.value;
    instrument->values[change.slot] = value;
    return change;
}

static Change set(Instrument *instrument, Word message, int what, uint32_t value)
{
    return instrument_set(instrument, setting_on(message, (uint16_t)what),
                          (SettingValue){value, word_track(message), 0});
}

static uint32_t get_or(const Instrument *instrument, Word place, int what, uint32_t otherwise)
{
    const uint32_t value = instrument_get(instrument, setting_on(place, (uint16_t)what));
    return value == UNSET ? otherwise : value;
}

int instrument_manager(const Instrument *instrument, Word place)
{
    const uint32_t zones =
        instrument->has_zones ? get_or(instrument, word_on_channel(place, 0), SETS_ZONES, 0) : 0;
    const uint32_t member = zones >> (word_status(place) & 0x0F);
    return member & 1 ? 0 : member >> MIDI_CHANNELS & 1 ? UPPER_MANAGER : NO_MANAGER;
}

uint32_t instrument_default(const Instrument *instrument, Setting setting)
{
    if (setting.what == SETS_PARAMETER + RPN_BEND_RANGE &&
        instrument_manager(instrument, setting.word) != NO_MANAGER) {
        return MEMBER_BEND_RANGE << 8 | NO_HALF;
    }
    if (setting.what == SETS_DRUMS) {
        return (get_or(instrument, setting.word, SETS_DRUMS, 0) & 0xFF00) |
               (setting.channel == MIDI_DRUM_CHANNEL);
    }
    return setting_default(setting.what);
}

uint8_t instrument_controller(const Instrument *instrument, Word place, uint8_t controller)
{
    const uint16_t what = controller < CC_SUSTAIN ? controller % CC_BANK_FINE : controller;
    const uint32_t value = get_or(instrument, place, what, setting_default(what));
    if (controller >= CC_BANK_FINE) {
        return value & 0x7F;
    }
    return (value >> 8 & NO_HALF ? setting_default(what) : value) >> 8 & 0x7F;
}

uint16_t instrument_parameter(const Instrument *instrument, Word place, uint16_t parameter)
{
    const Setting setting = setting_on(place, SETS_PARAMETER | parameter);
    return parameter_value(parameter, instrument_get(instrument, setting),
                           instrument_default(instrument, setting));
}

bool instrument_made_drums(const Instrument *instrument, Word place)
{
    if (!instrument->has_drums) {
        return false;
    }
    // GS keeps melodic sounds in the banks where the others keep drums.
    return get_or(instrument, place, SETS_DRUMS, 0) & 0x7F ||
           (midi_is_drum_bank(get_or(instrument, place, SETS_PATCH, 0) >> 16 & 0xFF) &&
            get_or(instrument, word_on_channel(place, 0), SETS_STANDARD, 0) != STANDARD_GS);
}

bool instrument_is_drums(const Instrument *instrument, Word place)
{
    return instrument_made_drums(instrument, place) ||
           ((word_status(place) & 0x0F) == MIDI_DRUM_CHANNEL &&
            instrument_manager(instrument, place) == NO_MANAGER);
}

static uint16_t selected(const Instrument *instrument, Word place)
{
    return selected_parameter(instrument_get(instrument, setting_on(place, SETS_SELECTION)));
}

// `value` may be UNSET.
static void reset_slot(Instrument *instrument, size_t slot, uint32_t value, const MidiEvent *event,
                       const ChangeListener *listener)
{
    if (slot == NO_SLOT || instrument->values[slot].value == value ||
        instrument->values[slot].value == UNSET) {
        return;
    }
    if (listener) {
        listener->change(listener->context, (Change){(uint16_t)slot, NO_PARAMETER,
                                                     instrument->values[slot].value, value});
    }
    instrument->values[slot] = (SettingValue){value, event->track, 0};
}

static void reset_all(Instrument *instrument, const MidiEvent *event,
                      const ChangeListener *listener)
{
    for (size_t slot = 0; slot < instrument->count; slot++) {
        const Setting setting = instrument->names[slot];
        if (setting.port == event->port && setting.bus == event->bus &&
            setting.what != SETS_STANDARD) {
            const bool gone = setting.what == SETS_ZONES || setting.what == SETS_DRUMS;
            reset_slot(instrument, slot, gone ? UNSET : setting_default(setting.what), event,
                       listener);
        }
    }
}

static void reset_controllers(Instrument *instrument, const MidiEvent *event,
                              const ChangeListener *listener)
{
    for (uint16_t what = 0; what <= (uint16_t)SETS_SELECTION; what++) {
        if (setting_is_reset(what)) {
            reset_slot(instrument, instrument_slot(instrument, setting_on(event->word, what)),
                       setting_default(what), event, listener);
        }
    }
}

// A zone takes its members from the other, and gives each of its channels a new bend range.
static void set_zone(Instrument *instrument, const MidiEvent *event, const ChangeListener *listener)
{
    const bool lower = (event->status & 0x0F) == 0;
    const int count = event->data2 < UPPER_MANAGER ? event->data2 : UPPER_MANAGER;
    const uint32_t members = ((1U << count) - 1) << (lower ? 1 : UPPER_MANAGER - count);
    const uint32_t taken = members | (count > 0 ? 1U << (event->status & 0x0F) : 0);
    const Word first = word_on_channel(event->word, 0);
    const uint32_t zones = get_or(instrument, first, SETS_ZONES, 0);
    const uint32_t before = (lower ? zones : zones >> MIDI_CHANNELS) & 0xFFFF;
    const uint32_t other = (lower ? zones >> MIDI_CHANNELS : zones) & 0xFFFF & ~taken;
    instrument->has_zones = true;
    set(instrument, first, SETS_ZONES,
        lower ? other << MIDI_CHANNELS | members : members << MIDI_CHANNELS | other);
    for (int channel = 0; channel < MIDI_CHANNELS; channel++) {
        const Setting range = setting_on(word_on_channel(first, (uint8_t)channel), SETS_PARAMETER);
        if ((taken | before) >> channel & 1) {
            reset_slot(instrument, instrument_slot(instrument, range), UNSET, event, listener);
        }
    }
}

void instrument_reset_for(Instrument *instrument, const MidiEvent *event,
                          const ChangeListener *listener)
{
    if ((event->status & 0xF0) != MIDI_CONTROL) {
        if (event->status == MIDI_SYSEX && midi_reset_standard(event)) {
            reset_all(instrument, event, listener);
        }
    } else if (event->data1 == CC_RESET) {
        reset_controllers(instrument, event, listener);
    } else if (event->data1 == CC_DATA && (event->status & 0x0F) % UPPER_MANAGER == 0 &&
               selected(instrument, event->word) == RPN_ZONE) {
        set_zone(instrument, event, listener);
    }
}

static Change select_parameter(Instrument *instrument, Word message)
{
    const uint32_t nrpn = word_data1(message) <= CC_NRPN;
    const uint32_t at = 14 * nrpn + 7 * (word_data1(message) % 2U);
    const uint32_t old = get_or(instrument, message, SETS_SELECTION, selection_of(NO_PARAMETER));
    return set(instrument, message, SETS_SELECTION,
               (old & 0xFFFFFFF & ~(0x7FU << at)) | (uint32_t)word_data2(message) << at |
                   nrpn << 28);
}

// Instruments differ in what an increment does, so increments are kept, to be sent as they came.
static Change enter_data(Instrument *instrument, Word message)
{
    const uint16_t parameter = selected(instrument, message);
    const int controller = word_data1(message);
    if (parameter == NO_PARAMETER) {
        return no_change;
    }
    uint32_t value = get_or(instrument, message, SETS_PARAMETER | parameter, NO_HALVES);
    const uint32_t steps = value >> 16;
    if (steps && (controller == CC_DATA_FINE || steps == STEP_LIMIT || steps == 256 - STEP_LIMIT)) {
        const uint32_t sum = instrument_parameter(instrument, message, parameter);
        value = sum >> 7 << 8 | (sum & 0x7F);
    }
    if (controller == CC_DATA) {
        value = (uint32_t)word_data2(message) << 8 | NO_HALF;
    } else if (controller == CC_DATA_FINE) {
        value = (value & 0xFF00) | word_data2(message);
    } else {
        value = (value + (controller == CC_INCREMENT ? 1U << 16 : 255U << 16)) & 0xFFFFFF;
    }
    Change change = set(instrument, message, SETS_PARAMETER | parameter, value);
    change.parameter = parameter;
    return change;
}

static Change set_half(Instrument *instrument, Word message)
{
    const int what = word_data1(message) % CC_BANK_FINE;
    const uint32_t half = word_data2(message);
    if (word_data1(message) >= CC_BANK_FINE) {
        return set(instrument, message, what,
                   (get_or(instrument, message, what, NO_HALVES) & 0xFF00) | half);
    }
    if (what != SETS_BANK) {
        return set(instrument, message, what, half << 8 | NO_HALF);
    }
    instrument->has_drums |= midi_is_drum_bank((uint8_t)half);
    return set(instrument, message, what,
               FINE_FIRST | half << 8 | (get_or(instrument, message, what, NO_HALVES) & 0xFF));
}

static Change channel_message(Instrument *instrument, Word message)
{
    const uint16_t what = message_setting(message);
    switch (what) {
    case SETS_PATCH:
        return set(instrument, message, what,
                   get_or(instrument, message, SETS_BANK, NO_HALVES) << 8 | word_data1(message));
    case SETS_PRESSURE:
        return set(instrument, message, what, word_data1(message));
    case SETS_BEND:
        return set(instrument, message, what, word_bend(message));
    case SETS_SELECTION:
        return select_parameter(instrument, message);
    case SETS_PARAMETER:
        return enter_data(instrument, message);
    case SETS_MONO:
        return set(instrument, message, what,
                   word_data1(message) == CC_MONO ? word_data2(message) + 1U : 0);
    case SETS_NOTHING:
        return no_change;
    default:
        return what < CC_BANK_FINE ? set_half(instrument, message)
                                   : set(instrument, message, what, word_data2(message));
    }
}

static Change system_exclusive(Instrument *instrument, const MidiEvent *event)
{
    Setting setting;
    uint32_t value = midi_reset_standard(event);
    if (value) {
        return set(instrument, word_on_channel(event->word, 0), SETS_STANDARD, value);
    }
    if (!midi_drum_part(event, &setting, &value)) {
        return no_change;
    }
    instrument->has_drums = true;
    return instrument_set(instrument, setting, (SettingValue){value, event->track, 0});
}

Change instrument_apply(Instrument *instrument, const MidiEvent *event)
{
    if (event->status >= MIDI_CONTROL && event->status < MIDI_SYSEX) {
        return channel_message(instrument, event->word);
    }
    return event->status == MIDI_SYSEX ? system_exclusive(instrument, event) : no_change;
}

void instrument_receive(Instrument *instrument, const MidiEvent *event)
{
    instrument_apply(instrument, event);
    if (instrument_may_reset(event)) {
        instrument_reset_for(instrument, event, NULL);
    }
}

bool instrument_has(const Instrument *instrument, const MidiEvent *event)
{
    const MidiType type = midi_type(event);
    const uint16_t what = type >= TYPE_CONTROL ? message_setting(event->word) : SETS_NOTHING;
    const uint32_t value = instrument_get(instrument, setting_on(event->word, what));
    if (what == SETS_PATCH) {
        const uint32_t bank = instrument_get(instrument, setting_on(event->word, SETS_BANK));
        return setting_is_same(what, value, (bank == UNSET ? NO_HALVES : bank) << 8 | event->data1);
    }
    return what < SETS_PATCH && value != UNSET &&
           instrument_controller(instrument, event->word, event->data1) == event->data2;
}

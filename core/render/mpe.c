// MPE gives each note a channel for its bend, pressure and timbre. Voices that play one source at
// different times would meet on those channels, so where the output has a zone, each channel of
// each path borrows a member channel for itself. It keeps its own if it can.
#include "core/render/scheduler.h"

enum { CC_TIMBRE = 74, NO_CHANNEL = -1 };

static const uint16_t expression[] = {SETS_BEND, SETS_PRESSURE, CC_TIMBRE};

// The sixteen channels of one port and bus.
typedef struct {
    const Mixer *mixer;
    Word place;
    Channel *channels;
} Zones;

static int manager_of(const Zones *zones, int channel)
{
    return instrument_manager(&zones->mixer->instrument,
                              word_on_channel(zones->place, (uint8_t)channel));
}

static int borrowed(const Zones *zones, uint64_t path)
{
    for (int i = 0; i < MIDI_CHANNELS; i++) {
        if (zones->channels[i].borrower == path && manager_of(zones, i) != NO_MANAGER) {
            return i;
        }
    }
    return NO_CHANNEL;
}

// The silent one that has rested longest, so that releases ring out.
static int free_member(const Zones *zones, int home)
{
    const Channel *channels = zones->channels;
    const int manager = manager_of(zones, home);
    int best = NO_CHANNEL;
    for (int i = 0; i < MIDI_CHANNELS; i++) {
        if ((best == NO_CHANNEL || channels[i].last_used <= channels[best].last_used) &&
            manager_of(zones, i) == manager && channel_held(zones->mixer, &channels[i]) == 0) {
            best = i;
        }
    }
    return best;
}

// What was withheld while the note had no channel.
static void send_expression(Voice *voice, const Record *record, Word on)
{
    Mixer *mixer = voice->scheduler->mixer;
    SettingValue *values = voice->scheduler->pools->settings;
    const size_t count = head_settings(voice->tape, voice->head, values);
    Seat *seat = mixer_seat(mixer, &voice->holder, record->status & 0x0F, on);
    for (size_t i = 0; seat && i < sizeof expression / sizeof *expression; i++) {
        const uint16_t what = expression[i];
        const size_t slot =
            count > 0 ? instrument_slot(voice->tape->instrument, setting_on(record->word, what))
                      : NO_SLOT;
        const bool set = slot < count && values[slot].value != UNSET &&
                         voice->bound->command->types & TYPE_BIT(setting_type(what));
        if (set || instrument_get(&mixer->instrument, setting_on(on, what)) != UNSET) {
            const uint32_t value = set ? values[slot].value : setting_default(what);
            seat_restore(mixer, seat, what, (SettingValue){value, word_track(on), 0});
        }
    }
}

static uint64_t borrower(const Voice *voice, uint8_t origin)
{
    return voice->path + origin;
}

// False if the channel of `place` is no member, or the voice does not borrow.
static bool zones_of(Voice *voice, Word place, Zones *zones)
{
    Mixer *mixer = voice->scheduler->mixer;
    mixer_clear_zone(mixer, &voice->holder, place);
    *zones = (Zones){mixer, place, mixer_channel_of(mixer, word_on_channel(place, 0))};
    return !voice->bound->command->mirrored &&
           instrument_manager(&mixer->instrument, place) != NO_MANAGER;
}

uint8_t voice_place_key(Voice *voice, const Record *record, Word message)
{
    Mixer *mixer = voice->scheduler->mixer;
    const uint8_t home = word_status(message) & 0x0F;
    Zones zones;
    if (!zones_of(voice, message, &zones)) {
        return home;
    }
    const uint64_t path = borrower(voice, record->status & 0x0F);
    int own = borrowed(&zones, path);
    if (own == NO_CHANNEL && record->kind == RECORD_NOTE) {
        own = zones.channels[home].borrower ? free_member(&zones, home) : home;
    }
    if (own == NO_CHANNEL) {
        return home;
    }
    zones.channels[own].last_used = ++mixer->zone_clock;
    if (record->kind == RECORD_NOTE) {
        zones.channels[own].borrower = path;
        send_expression(voice, record, word_on_channel(message, (uint8_t)own));
    }
    return (uint8_t)own;
}

bool voice_place_setting(Voice *voice, uint8_t origin, Setting *setting)
{
    const bool expressive =
        setting->what == SETS_BEND || setting->what == SETS_PRESSURE || setting->what == CC_TIMBRE;
    Zones zones;
    if (!expressive || !zones_of(voice, setting->word, &zones)) {
        return true;
    }
    const int own = borrowed(&zones, borrower(voice, origin));
    setting->channel = own == NO_CHANNEL ? setting->channel : (uint8_t)own;
    return own != NO_CHANNEL || !zones.channels[setting->channel].borrower;
}

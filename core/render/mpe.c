// MPE gives each note a channel for its bend, pressure and timbre. Voices that play one source at
// different times would meet on those channels, so where the output has a zone, each channel of
// each path borrows a member channel for itself. It keeps its own if it can.
#include "core/render/scheduler.h"

enum { CC_TIMBRE = 74, ZONE_LOWER = 1, ZONE_UPPER, NO_CHANNEL = -1 };

static const Reset expression[] = {
    {SETS_BEND, MIDI_BEND_CENTRE}, {SETS_PRESSURE, 0}, {CC_TIMBRE, 64}};

bool mixer_set_zone(Mixer *mixer, Word message)
{
    const bool lower = (word_status(message) & 0x0F) == 0;
    const uint8_t zone = lower ? ZONE_LOWER : ZONE_UPPER;
    bool changed = false;
    for (int i = 0; i < MIDI_CHANNELS; i++) {
        Channel *channel = mixer_channel(mixer, word_port(message), word_bus(message),
                                         (size_t)(lower ? i : MIDI_CHANNELS - 1 - i));
        const bool input = i > 0 && i <= word_data2(message);
        const bool other = channel->zone != zone && (i > 0 || word_data2(message) == 0);
        const uint8_t now = input ? zone : other ? channel->zone : 0;
        changed |= now != channel->zone;
        channel->zone = now;
        channel->used = true;
    }
    mixer->has_zones = !mixer->options.plain;
    mixer->no_route_cache |= mixer->has_zones;
    return changed;
}

static int borrowed(const Channel *channels, uint64_t path)
{
    for (int i = 0; i < MIDI_CHANNELS; i++) {
        if (channels[i].zone && channels[i].borrower == path) {
            return i;
        }
    }
    return NO_CHANNEL;
}

// The silent one that has rested longest, so that releases ring out.
static int free_member(const Channel *channels, int home)
{
    int best = NO_CHANNEL;
    for (int i = 0; i < MIDI_CHANNELS; i++) {
        const Channel *channel = &channels[i];
        if (channel->zone == channels[home].zone && channel->held == 0 &&
            (best == NO_CHANNEL || channel->last_used <= channels[best].last_used)) {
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
    const size_t count = head_settings(voice->head, values);
    for (size_t i = 0; i < sizeof expression / sizeof *expression; i++) {
        const Setting own = setting_on(record->word, expression[i].what);
        const Setting sent = setting_on(on, own.what);
        const size_t slot = count > 0 ? settings_slot(voice->tape->settings, own) : SETTING_NONE;
        const bool set =
            slot < count && voice->bound->command->types & TYPE_BIT(setting_type(own.what));
        if (set || settings_value(&mixer->settings, sent) != SETTING_NONE) {
            const SettingValue value = {set ? values[slot].value : expression[i].value,
                                        word_track(on)};
            mixer_restore(mixer, &voice->holder, own.channel, sent, value);
        }
    }
}

static uint64_t borrower(const Voice *voice, uint8_t origin)
{
    return voice->path + origin;
}

static Channel *zone_of(const Voice *voice, Setting setting)
{
    Channel *channels = mixer_channel(voice->scheduler->mixer, setting.port, setting.bus, 0);
    return channels[setting.channel].zone && !voice->bound->command->mirrored ? channels : NULL;
}

uint8_t voice_place_key(Voice *voice, const Record *record, Word message)
{
    const uint8_t home = word_status(message) & 0x0F;
    Channel *channels = zone_of(voice, setting_on(message, 0));
    if (!channels) {
        return home;
    }
    const uint64_t path = borrower(voice, record->status & 0x0F);
    int own = borrowed(channels, path);
    if (own == NO_CHANNEL && record->kind == RECORD_NOTE) {
        own = channels[home].borrower ? free_member(channels, home) : home;
    }
    if (own == NO_CHANNEL) {
        return home;
    }
    channels[own].last_used = ++voice->scheduler->mixer->zone_clock;
    if (record->kind == RECORD_NOTE) {
        channels[own].borrower = path;
        send_expression(voice, record, word_on_channel(message, (uint8_t)own));
    }
    return (uint8_t)own;
}

bool voice_place_setting(const Voice *voice, uint8_t origin, Setting *setting)
{
    const bool expressive =
        setting->what == SETS_BEND || setting->what == SETS_PRESSURE || setting->what == CC_TIMBRE;
    Channel *channels = expressive ? zone_of(voice, *setting) : NULL;
    if (!channels) {
        return true;
    }
    const int own = borrowed(channels, borrower(voice, origin));
    setting->channel = own == NO_CHANNEL ? setting->channel : (uint8_t)own;
    return own != NO_CHANNEL || !channels[setting->channel].borrower;
}

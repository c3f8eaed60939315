// The mixer's channel messages other than notes.
//
// A pedal stands at the deepest that any voice holds it. The bend is the latest voice's, and goes
// back to the one before when that voice ends. The rest pass as they come.
#include "core/render/mixer.h"

enum { RPN_ZONE = 6 };

static Lever *lever_of(const Mixer *mixer, Setting setting)
{
    const int index = setting.what == SETS_BEND ? LEVER_COUNT - 1 : setting.what - CC_SUSTAIN;
    return &mixer_channel_of(mixer, setting.word)->levers[index];
}

static bool sets_zone(Word message, uint16_t selection)
{
    return selection == RPN_ZONE && word_data1(message) == CC_DATA &&
           (word_status(message) & 0x0F) % (MIDI_CHANNELS - 1) == 0;
}

static void send(Mixer *mixer, Word message)
{
    mixer_send_word(mixer, message);
    if (sets_zone(message, settings_apply(&mixer->settings, message).selection)) {
        mixer_set_zone(mixer, message);
    }
}

static void send_simple(Mixer *mixer, Setting setting, int what, int value, uint16_t track)
{
    send(mixer, setting_message(setting_on(setting.word, (uint16_t)what),
                                (SettingValue){(uint16_t)value, track}));
}

static void send_selection(Mixer *mixer, Setting setting, int selection, uint16_t track)
{
    const bool nrpn = selection & SELECTS_NRPN;
    send_simple(mixer, setting, nrpn ? CC_NRPN : CC_RPN, selection >> 7 & 0x7F, track);
    send_simple(mixer, setting, nrpn ? CC_NRPN_FINE : CC_RPN_FINE, selection & 0x7F, track);
}

static void send_setting(Mixer *mixer, Setting setting, SettingValue value)
{
    if (setting.what == SETS_SELECTION) {
        send_selection(mixer, setting, value.value, value.track);
    } else if (setting.what >= SETS_PARAMETER) {
        send_selection(mixer, setting, setting.what - SETS_PARAMETER, value.track);
        if (value.value >> 8 != BYTE_UNSET) {
            send_simple(mixer, setting, CC_DATA, value.value >> 8, value.track);
        }
        if ((value.value & 0xFF) != BYTE_UNSET) {
            send_simple(mixer, setting, CC_DATA_FINE, value.value & 0xFF, value.track);
        }
    } else {
        send_simple(mixer, setting, setting.what, value.value, value.track);
    }
}

// Where the grips on a lever put it.
static uint16_t position_of(const Mixer *mixer, const Lever *lever, uint16_t what)
{
    uint16_t position = setting_at_rest(what);
    for (const Link *link = lever->grips.last; link; link = link->previous) {
        const uint16_t value = OWNER_OF(link, Grip, on_lever)->value.value;
        if (what == SETS_BEND || value == 127) {
            return value;
        }
        position = value > position ? value : position;
        mixer->options.work->done += WORK_LOOK;
    }
    return position;
}

static uint16_t position_sent(const Mixer *mixer, Setting setting)
{
    const uint16_t value = settings_value(&mixer->settings, setting);
    return value == SETTING_NONE ? setting_at_rest(setting.what) : value;
}

static void send_lever(Mixer *mixer, Setting setting, SettingValue value)
{
    // A player takes a tick's events track by track, and must meet the last of them last.
    Lever *lever = lever_of(mixer, setting);
    if (lever->sent_at != mixer->now || lever->track < value.track) {
        lever->track = value.track;
    }
    lever->sent_at = mixer->now;
    mixer_channel_of(mixer, setting.word)->used = true;
    send_simple(mixer, setting, setting.what, value.value, lever->track);
}

static void settle(Mixer *mixer, Setting setting, uint16_t track)
{
    const uint16_t position = position_of(mixer, lever_of(mixer, setting), setting.what);
    if (position != position_sent(mixer, setting)) {
        send_lever(mixer, setting, (SettingValue){position, track});
    }
}

static Grip *grip_of(const Mixer *mixer, const Holder *holder, uint8_t origin, Setting setting)
{
    for (Link *link = lever_of(mixer, setting)->grips.first; link; link = link->next) {
        Grip *grip = OWNER_OF(link, Grip, on_lever);
        if (grip->holder == holder && grip->origin == origin) {
            return grip;
        }
        mixer->options.work->done += WORK_LOOK;
    }
    return NULL;
}

static void drop_grip(Mixer *mixer, Grip *grip)
{
    list_remove(&lever_of(mixer, grip->setting)->grips, &grip->on_lever);
    list_remove(&grip->holder->grips, &grip->in_holder);
    pool_return(mixer->options.grips, grip);
}

// `always` sends a message of the source even if it changes nothing, where that is harmless.
static void move_lever(Mixer *mixer, Holder *holder, uint8_t origin, Setting setting,
                       SettingValue value, bool always)
{
    Lever *lever = lever_of(mixer, setting);
    Grip *grip = grip_of(mixer, holder, origin, setting);
    if (grip) {
        drop_grip(mixer, grip);
    }
    const bool alone = !lever->grips.first;
    if (value.value != setting_at_rest(setting.what)) {
        grip = pool_take(mixer->options.grips);
        if (!grip) {
            mixer->options.losses->counts[LOST_NOTES]++;
            return;
        }
        *grip = (Grip){.holder = holder, .setting = setting, .value = value, .origin = origin};
        list_append(&lever->grips, &grip->on_lever);
        list_append(&holder->grips, &grip->in_holder);
    }
    if (!alone && setting.what != SETS_BEND) {
        settle(mixer, setting, value.track);
    } else if (always || value.value != position_sent(mixer, setting)) {
        send_lever(mixer, setting, value);
    }
}

static void reset_controllers(Mixer *mixer, Holder *holder, uint8_t origin, Word message)
{
    for (const Reset *reset = settings_resets; reset < settings_resets + RESET_COUNT; reset++) {
        const Setting setting = setting_on(message, reset->what);
        if (settings_value(&mixer->settings, setting) != SETTING_NONE) {
            settings_set(&mixer->settings, setting,
                         (SettingValue){reset->value, word_track(message)});
        }
        if (!setting_is_held(reset->what)) {
            continue;
        }
        Grip *grip = grip_of(mixer, holder, origin, setting);
        if (grip) {
            drop_grip(mixer, grip);
        }
        settle(mixer, setting, word_track(message));
    }
}

void mixer_control(Mixer *mixer, Holder *holder, uint8_t origin, Word message, uint16_t selection)
{
    const int kind = word_status(message) & 0xF0;
    const Setting setting =
        setting_on(message, kind == MIDI_BEND ? SETS_BEND : word_data1(message));
    if (kind == MIDI_BEND || (kind == MIDI_CONTROL && midi_is_pedal(word_data1(message)))) {
        const int value = kind == MIDI_BEND ? word_bend(message) : word_data2(message);
        move_lever(mixer, holder, origin, setting,
                   (SettingValue){(uint16_t)value, word_track(message)}, true);
        return;
    }
    // The voice's own notes have been ended one by one; those that remain are others'.
    if (kind == MIDI_CONTROL && midi_ends_notes(word_data1(message)) && !mixer->options.plain &&
        mixer_channel_of(mixer, setting.word)->held > 0) {
        return;
    }
    // Setting a zone up again would end its notes.
    if (holder->echoes && sets_zone(message, selection) && !mixer_set_zone(mixer, message)) {
        return;
    }
    if (selection != SETTING_NONE &&
        selection != settings_value(&mixer->settings, setting_on(message, SETS_SELECTION))) {
        send_selection(mixer, setting, selection, word_track(message));
    }
    send(mixer, message);
    if (kind == MIDI_CONTROL && word_data1(message) == CC_RESET) {
        reset_controllers(mixer, holder, origin, message);
    }
}

void mixer_restore(Mixer *mixer, Holder *holder, uint8_t origin, Setting setting,
                   SettingValue value)
{
    if (setting_is_held(setting.what)) {
        move_lever(mixer, holder, origin, setting, value, false);
        return;
    }
    Channel *channel = mixer_channel_of(mixer, setting.word);
    const int rank = setting_rank(setting.what);
    if (value.value == settings_value(&mixer->settings, setting) &&
        !(rank == RANK_PROGRAM && channel->needs_program)) {
        return;
    }
    if (rank <= RANK_PROGRAM) {
        channel->needs_program = rank == RANK_BANK;
        channel->used = true;
    }
    send_setting(mixer, setting, value);
}

void mixer_ease(Mixer *mixer, Holder *holder, uint8_t origin, Setting setting, SettingValue value)
{
    const Grip *grip = grip_of(mixer, holder, origin, setting);
    if (grip && value.value < grip->value.value) {
        move_lever(mixer, holder, origin, setting, value, false);
    }
}

void mixer_let_go(Mixer *mixer, Holder *holder)
{
    while (holder->grips.first) {
        Grip *grip = OWNER_OF(holder->grips.first, Grip, in_holder);
        const Grip was = *grip;
        const bool leads = lever_of(mixer, was.setting)->grips.last == &grip->on_lever &&
                           position_sent(mixer, was.setting) == was.value.value;
        drop_grip(mixer, grip);
        if (was.setting.what != SETS_BEND) {
            mixer->options.losses->counts[LIFTED_PEDALS] += mixer->options.plain;
            settle(mixer, was.setting, was.value.track);
        } else if (leads && !mixer->options.plain) {
            settle(mixer, was.setting, was.value.track);
        }
    }
}

void mixer_resend(Mixer *mixer, uint8_t port)
{
    const Settings *settings = &mixer->settings;
    for (int rank = 0; rank < RANK_COUNT; rank++) {
        for (size_t slot = 0; slot < settings->count; slot++) {
            const Setting setting = settings->names[slot];
            if (setting.port != port || setting_rank(setting.what) != rank) {
                continue;
            }
            // A parameter is sent by selecting it, which must not be what stays selected.
            const Setting selection = setting_on(setting.word, SETS_SELECTION);
            const uint16_t selected = settings_value(settings, selection);
            send_setting(mixer, setting, settings->values[slot]);
            if (rank == RANK_PARAMETER) {
                settings_set(&mixer->settings, selection,
                             (SettingValue){selected, settings->values[slot].track});
            }
        }
    }
}

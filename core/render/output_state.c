// What the mixer's outputs hold, and where each setting came from.
#include "core/render/seat.h"

// Who is sending.
typedef struct {
    Mixer *mixer;
    const Holder *holder;
    const Seat *seat;
    Cause cause;
} Teller;

// Puts the settings that are new on the lists of their channels.
static void list_new_settings(Mixer *mixer)
{
    for (; mixer->listed < mixer->instrument.count; mixer->listed++) {
        Channel *channel = mixer_channel_of(mixer, mixer->instrument.names[mixer->listed].word);
        mixer->origins[mixer->listed] = (SettingOrigin){.meant = UNSET, .next = channel->settings};
        channel->settings = (uint16_t)(mixer->listed + 1);
        channel->used = true;
    }
}

static void note_origin(const Teller *teller, size_t slot, uint32_t value)
{
    Mixer *mixer = teller->mixer;
    if (slot == NO_SLOT) {
        return;
    }
    list_new_settings(mixer);
    SettingOrigin *origin = &mixer->origins[slot];
    const bool own = teller->cause == CAUSE_OWN;
    if (own && (mixer->own_time != mixer->time || !mixer->own_era)) {
        mixer->own_time = mixer->time;
        mixer->own_era = mixer_new_era(mixer);
    }
    origin->era = mixer->era;
    origin->setter = teller->holder->era;
    origin->cause = (uint8_t)teller->cause;
    origin->by_copy = teller->seat && teller->seat->is_copy;
    if (teller->cause & CAUSE_OWN || teller->holder->sets_up) {
        origin->meant = value;
    }
}

static void note_change(void *context, Change change)
{
    note_origin(context, change.slot, change.after);
}

static void tell(void *context, const MidiEvent *message)
{
    const Teller *teller = context;
    Mixer *mixer = teller->mixer;
    // Only what a stage says first can turn out to be in force already.
    mixer->first_told = mixer->told++ ? mixer->first_told : mixer->time;
    const Cause hidden = mixer->time == mixer->first_told ? CAUSE_NONE : CAUSE_RESTORED;
    MidiEvent marked = *message;
    marked.word = (marked.word & ~WORD_SPARE) | (teller->seat ? teller->seat->mark : 0);
    mixer_send_for(mixer, &marked, teller->cause & ~hidden);
    note_change(context, instrument_apply(&mixer->instrument, message));
    if (instrument_may_reset(message)) {
        instrument_reset_for(&mixer->instrument, message, &(ChangeListener){note_change, context});
        list_new_settings(mixer);
        mixer->has_zones = mixer->instrument.has_zones && !mixer->options.plain;
        mixer->no_route_cache |= mixer->has_zones;
    }
}

void mixer_tell(Mixer *mixer, const Holder *holder, const Seat *seat, const MidiEvent *message,
                Cause cause)
{
    tell(&(Teller){mixer, holder, seat, cause}, message);
}

void mixer_tell_setting(Mixer *mixer, const Seat *seat, uint16_t what, SettingValue value,
                        Cause cause)
{
    instrument_send(&mixer->instrument, setting_on(seat->place, what), value,
                    (Sender){tell, &(Teller){mixer, seat->holder, seat, cause}});
}

void mixer_confirm(Mixer *mixer, const Seat *seat, size_t slot, Cause cause)
{
    if (slot != NO_SLOT) {
        note_origin(&(Teller){mixer, seat->holder, seat, cause}, slot,
                    mixer->instrument.values[slot].value);
    }
}

static void send_again(void *context, const MidiEvent *message)
{
    mixer_send(context, message);
}

void mixer_resend(Mixer *mixer, uint8_t port)
{
    instrument_send_all(&mixer->instrument, port, (Sender){send_again, mixer});
}

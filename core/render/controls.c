// Programs, controllers and parameters on a channel that several voices share.
//
// They pass as they come, and the latest holds. But a copy gives way to the player, and any voice
// to what the program itself sends at that instant.
#include "core/render/seat.h"

static bool is_before(uint32_t era, uint32_t other)
{
    return (int32_t)(era - other) < 0;
}

static size_t slot_of(const Mixer *mixer, const Seat *seat, uint16_t what)
{
    return instrument_slot(&mixer->instrument, setting_on(seat->place, what));
}

static bool player_has_set(const Mixer *mixer, const Seat *seat, uint16_t what)
{
    const size_t slot = slot_of(mixer, seat, what);
    return slot != NO_SLOT && !mixer->origins[slot].by_copy;
}

// The voice before a seam can be late with a message, as its transform has moved it.
static bool is_overtaken(const Mixer *mixer, const Holder *holder, const SettingOrigin *origin)
{
    return holder->is_continued && !holder_is_open(holder, mixer) &&
           is_before(holder->era, origin->setter) && !(origin->cause & CAUSE_RESTORED);
}

static bool gives_way(Mixer *mixer, Seat *seat, uint16_t what, Cause cause)
{
    if (seat_is_copy(mixer, seat) && cause != CAUSE_OWN && cause != CAUSE_LOOPED) {
        return what == SETS_SELECTION || player_has_set(mixer, seat, what) ||
               (what == SETS_BANK && player_has_set(mixer, seat, SETS_PATCH));
    }
    const bool sent_own = mixer->own_era && mixer->own_time == mixer->time;
    const size_t slot =
        sent_own || seat->holder->is_continued ? slot_of(mixer, seat, what) : NO_SLOT;
    if (slot == NO_SLOT || cause == CAUSE_OWN || what == SETS_SELECTION) {
        return false;
    }
    const SettingOrigin *origin = &mixer->origins[slot];
    return (sent_own && origin->cause == CAUSE_OWN && !is_before(origin->era, mixer->own_era) &&
            origin->setter != seat->holder->era) ||
           is_overtaken(mixer, seat->holder, origin);
}

void seat_restore(Mixer *mixer, Seat *seat, uint16_t what, SettingValue value)
{
    const Lever lever = lever_of(what);
    const Cause cause = CAUSE_RESTORED | (value.mark & CAUSE_OWN);
    if (lever != NO_LEVER) {
        seat_move(mixer, seat, lever, (LeverValue){(uint16_t)value.value, value.track}, cause);
        return;
    }
    seat->patch = what == SETS_PATCH ? UNSET : seat->patch;
    if (gives_way(mixer, seat, what, cause)) {
        return;
    }
    const Instrument *instrument = &mixer->instrument;
    const size_t slot = slot_of(mixer, seat, what);
    uint32_t sent = slot == NO_SLOT ? UNSET : instrument->values[slot].value;
    const Setting standard = setting_on(word_on_channel(seat->place, 0), SETS_STANDARD);
    if (sent == UNSET && instrument_get(instrument, standard) != UNSET) {
        sent = instrument_default(instrument, setting_on(seat->place, what));
    }
    if (setting_is_same(what, value.value, sent)) {
        mixer_confirm(mixer, seat, slot, cause);
    } else {
        mixer_tell_setting(mixer, seat, what, value, cause);
    }
}

// ---- Defaults ----

// What is set on the seat's channel since this era is its own, or its kin's. False if the channel
// is not its to clear.
static bool first_era(const Mixer *mixer, const Seat *seat, uint32_t *era)
{
    *era = seat->holder->era;
    for (Link *link = seat->channel->seats.last; link; link = link->previous) {
        const Holder *other = OWNER_OF(link, Seat, on_channel)->holder;
        mixer->options.work->done += WORK_LOOK;
        if (other == seat->holder || !holder_is_open(other, mixer)) {
            continue;
        }
        if (!holders_are_kin(seat->holder, other)) {
            return false;
        }
        *era = is_before(other->era, *era) ? other->era : *era;
    }
    return seat->holder->reading.root != NULL;
}

static void clear_setting(Mixer *mixer, Seat *seat, size_t slot, uint16_t track)
{
    const Setting setting = mixer->instrument.names[slot];
    uint32_t value = mixer->origins[slot].meant;
    if (value == UNSET || lever_of(setting.what) != NO_LEVER) {
        value = mixer_default(mixer, setting);
    }
    if (value != UNSET && lever_of(setting.what) >= LEVER_BEND &&
        mixer->instrument.values[slot].value != UNSET) {
        seat_restore(mixer, seat, setting.what, (SettingValue){value, track, 0});
    }
}

void seat_clear_channel(Mixer *mixer, Seat *seat, uint16_t track)
{
    uint32_t era = 0;
    unsigned ranks = seat->channel->settings && first_era(mixer, seat, &era) ? 1 : 0;
    // A program is sent with its bank, which must not replace one that the voice has chosen.
    const size_t bank = ranks ? slot_of(mixer, seat, SETS_BANK) : NO_SLOT;
    const SettingValue chosen = bank != NO_SLOT && !is_before(mixer->origins[bank].era, era)
                                    ? mixer->instrument.values[bank]
                                    : (SettingValue){.value = UNSET};
    // The first round also finds which of the others have anything to do.
    for (int rank = 0; rank < RANK_NEVER; rank++) {
        for (size_t next = ranks >> rank & 1 ? seat->channel->settings : 0; next;
             next = mixer->origins[next - 1].next) {
            mixer->options.work->done += WORK_LOOK;
            if (is_before(mixer->origins[next - 1].era, era)) {
                const int own = setting_rank(mixer->instrument.names[next - 1].what);
                ranks |= 1U << own;
                if (own == rank) {
                    clear_setting(mixer, seat, next - 1, track);
                }
            }
        }
    }
    if (chosen.value != UNSET && ranks >> RANK_PATCH & 1) {
        seat_restore(mixer, seat, SETS_BANK, chosen);
    }
}

static bool is_left_over(const Mixer *mixer, const Seat *seat, size_t slot)
{
    uint32_t era = 0;
    return slot != NO_SLOT && is_before(mixer->origins[slot].era, seat->holder->era) &&
           first_era(mixer, seat, &era) && is_before(mixer->origins[slot].era, era);
}

void mixer_clear_zone(Mixer *mixer, Holder *holder, Word on)
{
    const int manager = instrument_manager(&mixer->instrument, on);
    Seat *seat =
        manager == NO_MANAGER || !holder->reading.root
            ? NULL
            : mixer_seat(mixer, holder, (uint8_t)manager, word_on_channel(on, (uint8_t)manager));
    if (seat && !seat->has_played &&
        is_left_over(mixer, seat, slot_of(mixer, seat, SETS_PARAMETER + RPN_ZONE))) {
        seat->has_played = true;
        seat_clear_channel(
            mixer, seat,
            mixer->instrument.values[slot_of(mixer, seat, SETS_PARAMETER + RPN_ZONE)].track);
    }
}

// A program change counts on the bank, and a fine half or an increment on the value before it.
// Those must not be what earlier music has left.
static void clear_under(Mixer *mixer, Seat *seat, uint16_t what, Word message)
{
    const uint8_t controller = word_data1(message);
    const bool builds = what == SETS_PATCH || what == SETS_BANK ||
                        (setting_has_halves(what) && controller >= CC_BANK_FINE);
    const size_t slot =
        builds ? slot_of(mixer, seat, what == SETS_PATCH ? SETS_BANK : what) : NO_SLOT;
    if (is_left_over(mixer, seat, slot)) {
        clear_setting(mixer, seat, slot, word_track(message));
    }
}

// ---- Messages ----

// Of those that set nothing.
static bool is_left_out(Mixer *mixer, Seat *seat, Word message)
{
    const uint8_t controller = word_data1(message);
    if (controller >= CC_SOUND_OFF && seat_is_copy(mixer, seat)) {
        return true;
    }
    // The voice's own notes have been ended one by one; those that remain are others'.
    return (controller == CC_SOUND_OFF || controller == CC_NOTES_OFF) && !mixer->options.plain &&
           channel_held(mixer, seat->channel) > 0;
}

// Setting a zone up again would end its notes.
static bool repeats_zone(const Mixer *mixer, const Seat *seat, uint16_t what, Word message)
{
    return what == SETS_PARAMETER + RPN_ZONE && seat->holder->echoes &&
           word_data1(message) == CC_DATA &&
           instrument_get(&mixer->instrument, setting_on(message, what)) >> 8 ==
               word_data2(message);
}

static void select_parameter(Mixer *mixer, const Seat *seat, uint16_t parameter, uint16_t track)
{
    const uint32_t sent =
        instrument_get(&mixer->instrument, setting_on(seat->place, SETS_SELECTION));
    if (parameter != ANY_PARAMETER && parameter != selected_parameter(sent)) {
        mixer_tell_setting(mixer, seat, SETS_SELECTION,
                           (SettingValue){selection_of(parameter), track, 0}, CAUSE_NONE);
    }
}

static void send_unless_repeated(Mixer *mixer, Seat *seat, Word message, uint16_t parameter,
                                 Cause cause)
{
    if (seat->holder->has_twin && mixer_has_repeated(mixer, seat->holder, message)) {
        return;
    }
    if (message_setting(message) == SETS_PARAMETER) {
        select_parameter(mixer, seat, parameter, word_track(message));
    }
    mixer_tell(mixer, seat->holder, seat, &(MidiEvent){.word = message}, cause);
}

void mixer_control(Mixer *mixer, Holder *holder, uint8_t origin, Word message, uint16_t parameter,
                   Cause cause)
{
    Seat *seat = mixer_seat(mixer, holder, origin, message);
    uint16_t what = message_setting(message);
    const Lever lever = lever_of(what);
    if (!seat) {
        return;
    }
    if (lever != NO_LEVER) {
        const uint16_t value = lever == LEVER_BEND       ? word_bend(message)
                               : lever == LEVER_PRESSURE ? word_data1(message)
                                                         : word_data2(message);
        const size_t slot = holder->is_continued ? slot_of(mixer, seat, what) : NO_SLOT;
        if (slot == NO_SLOT || !is_overtaken(mixer, holder, &mixer->origins[slot])) {
            seat_move(mixer, seat, lever, (LeverValue){value, word_track(message)}, cause);
        }
    } else if (what == SETS_NOTHING) {
        if (!is_left_out(mixer, seat, message)) {
            send_unless_repeated(mixer, seat, message, parameter, cause);
        }
        if (word_data1(message) == CC_RESET) {
            seat_reset(mixer, seat, false, word_track(message));
        }
    } else {
        what = what == SETS_PARAMETER ? what | (parameter & (NRPN | NO_PARAMETER)) : what;
        const bool aimless = what == SETS_PARAMETER + NO_PARAMETER && seat_is_copy(mixer, seat);
        if (aimless || gives_way(mixer, seat, what, cause)) {
            return;
        }
        if (repeats_zone(mixer, seat, what, message)) {
            mixer_confirm(mixer, seat, slot_of(mixer, seat, what), cause);
        } else {
            clear_under(mixer, seat, what, message);
            send_unless_repeated(mixer, seat, message, parameter, cause);
        }
    }
}

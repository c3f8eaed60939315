// Pedals, bend and pressure on a channel that several voices share.
//
// A pedal stands at the deepest that any voice holds it. A copy's pedal is not sent: its notes are
// held for as long instead. The bend is the latest voice's, and goes back to the one before when
// that voice ends. A copy's bend and pressure go out only while the player holds nothing.
#include "core/render/keys.h"

static const uint16_t settings[LEVER_COUNT] = {CC_SUSTAIN, CC_SOSTENUTO, CC_SOFT,
                                               CC_HOLD,    SETS_BEND,    SETS_PRESSURE};

Lever lever_of(uint16_t what)
{
    Lever lever = 0;
    while (lever < LEVER_COUNT && settings[lever] != what) {
        lever++;
    }
    return lever;
}

uint16_t lever_setting(Lever lever)
{
    return settings[lever];
}

static uint16_t at_rest(Lever lever)
{
    return lever == LEVER_BEND ? MIDI_BEND_CENTRE : 0;
}

static bool is_down(const Seat *seat, Lever pedal)
{
    return seat->levers[pedal].value >= PEDAL_DOWN;
}

static bool sustains(const Seat *seat)
{
    return is_down(seat, LEVER_SUSTAIN) || is_down(seat, LEVER_HOLD);
}

// `always` sends it even if it is in force.
static void send(Mixer *mixer, const Seat *seat, Lever lever, LeverValue value, Cause cause,
                 bool always)
{
    const Instrument *instrument = &mixer->instrument;
    const size_t slot = instrument_slot(instrument, setting_on(seat->place, settings[lever]));
    const uint32_t sent = slot == NO_SLOT ? at_rest(lever) : instrument->values[slot].value;
    // A transform may work otherwise once it knows that a pedal is in use.
    const bool is_news =
        mixer->chain && slot == NO_SLOT && lever < LEVER_BEND && cause & CAUSE_RESTORED;
    if (value.value != sent || always || is_news) {
        mixer_tell_setting(mixer, seat, settings[lever],
                           (SettingValue){value.value, value.track, 0}, cause);
    } else {
        mixer_confirm(mixer, seat, slot, cause);
    }
}

// ---- Pedals ----

// Of all the seats but `seat` that send their pedals.
static uint16_t deepest_other(const Mixer *mixer, const Seat *seat, Lever pedal)
{
    uint16_t depth = 0;
    FOR_EACH_SEAT (other, seat->channel->seats, on_channel) {
        if (other != seat && !other->is_copy && other->levers[pedal].value > depth) {
            depth = other->levers[pedal].value;
        }
        mixer->options.work->done += WORK_LOOK;
    }
    return depth;
}

static void send_pedal(Mixer *mixer, const Seat *seat, Lever pedal, Cause cause, bool always)
{
    const uint16_t others = deepest_other(mixer, seat, pedal);
    LeverValue own = seat->levers[pedal];
    own.value = seat->is_copy || others > own.value ? others : own.value;
    send(mixer, seat, pedal, own, cause, always && others == 0);
}

// The seat whose pedals hold the note, which in an MPE zone is on the manager channel.
static Seat *pedalling_seat(const Mixer *mixer, const Hold *hold)
{
    const int manager = instrument_manager(&mixer->instrument, hold->seat->place);
    if (manager == NO_MANAGER) {
        return hold->seat;
    }
    FOR_EACH_SEAT (seat, hold->seat->holder->seats, in_holder) {
        if (seat->catches && seat->place == word_on_channel(hold->seat->place, (uint8_t)manager)) {
            return seat;
        }
    }
    return hold->seat;
}

static bool holds(const Seat *seat, const Hold *hold)
{
    return seat->catches && (sustains(seat) || (hold->caught && is_down(seat, LEVER_SOSTENUTO)));
}

bool mixer_catch(Mixer *mixer, Hold *hold)
{
    Seat *seat = pedalling_seat(mixer, hold);
    if (!holds(seat, hold)) {
        return false;
    }
    notes_remove(mixer->options.table, &hold->note);
    circle_append(&seat->ringing, &hold->note.in_set);
    return true;
}

// Sostenuto takes the notes whose keys are down as it is pressed.
static void mark_caught(const Mixer *mixer, const Seat *seat)
{
    const NoteSet *notes = &seat->holder->notes;
    for (NoteEntry *note = note_set_first(notes); note; note = note_set_next(notes, note)) {
        ((Hold *)note)->caught |= pedalling_seat(mixer, (Hold *)note) == seat;
        mixer->options.work->done += WORK_LOOK;
    }
}

// Ends the notes that the seat's pedals no longer hold.
static void update_catch(Mixer *mixer, Seat *seat)
{
    const bool catches = seat->is_copy && (sustains(seat) || is_down(seat, LEVER_SOSTENUTO));
    seat->holder->catching += (uint32_t)(catches - seat->catches);
    seat->catches = catches;
    for (Link *link = sustains(seat) && catches ? NULL : circle_first(&seat->ringing); link;) {
        Hold *hold = (Hold *)note_in_set(link);
        link = circle_next(&seat->ringing, link);
        mixer->options.work->done += WORK_LOOK;
        if (!holds(seat, hold)) {
            circle_remove(&hold->note.in_set);
            mixer_end_hold(mixer, hold, PLAIN_OFF);
        }
    }
}

void seat_end_ringing(Mixer *mixer, Seat *seat)
{
    seat->is_copy = false;
    update_catch(mixer, seat);
}

void seat_settle(Mixer *mixer, Seat *seat)
{
    for (Lever pedal = 0; pedal < LEVER_BEND; pedal++) {
        if (seat->levers[pedal].value > 0) {
            send_pedal(mixer, seat, pedal, CAUSE_NONE, false);
        }
    }
    update_catch(mixer, seat);
}

static void set_pedal(Mixer *mixer, Seat *seat, Lever pedal, LeverValue value)
{
    const bool was_down = is_down(seat, pedal);
    seat->levers[pedal] = value;
    if (seat->is_copy) {
        update_catch(mixer, seat);
    }
    if (seat->is_copy && pedal == LEVER_SOSTENUTO && !was_down && is_down(seat, pedal)) {
        mark_caught(mixer, seat);
    }
}

void seat_ease(Mixer *mixer, Seat *seat, Lever lever, LeverValue value)
{
    if (value.value < seat->levers[lever].value) {
        set_pedal(mixer, seat, lever, value);
        send_pedal(mixer, seat, lever, CAUSE_NONE, false);
    }
}

// ---- Bend and pressure ----

// Notes that ring under its pedal would be bent too.
static bool player_holds(const Mixer *mixer, const Seat *copy)
{
    FOR_EACH_SEAT (other, copy->channel->seats, on_channel) {
        mixer->options.work->done += WORK_LOOK;
        if (!other->is_copy && other->holder->reading.root == copy->holder->reading.root &&
            (other->held > 0 || sustains(other))) {
            return true;
        }
    }
    return false;
}

static void displace(Seat *seat)
{
    seat->displaced = seat->alert = true;
}

static void send_expression(Mixer *mixer, Seat *seat, Lever lever, Cause cause, bool always)
{
    const uint64_t sent = mixer->told;
    send(mixer, seat, lever, seat->levers[lever], cause, always && !seat->is_copy);
    if (lever == LEVER_BEND) {
        seat->bent = seat->channel->bender ? seat->channel->bender->bent + 1 : 1;
        seat->channel->bender = seat;
    }
    if (mixer->told == sent) {
        return;
    }
    FOR_EACH_SEAT (other, seat->channel->seats, on_channel) {
        mixer->options.work->done += WORK_LOOK;
        if (other != seat && (seat->is_copy || other->is_copy)) {
            displace(other);
        }
    }
}

void seat_take_back(Mixer *mixer, Seat *seat, uint16_t track)
{
    if (seat_is_copy(mixer, seat) && player_holds(mixer, seat)) {
        displace(seat);
        return;
    }
    seat->displaced = false;
    for (Lever lever = LEVER_BEND; lever < LEVER_COUNT; lever++) {
        seat->levers[lever].track = track;
        send_expression(mixer, seat, lever, CAUSE_NONE, false);
    }
}

// The bend goes to the latest of those who still hold one.
static void give_up_bend(Mixer *mixer, const Seat *seat)
{
    Seat *heir = NULL;
    FOR_EACH_SEAT (other, seat->channel->seats, on_channel) {
        mixer->options.work->done += WORK_LOOK;
        if (other->is_copy) {
            displace(other);
        } else if (other->levers[LEVER_BEND].value != MIDI_BEND_CENTRE &&
                   (!heir || other->bent > heir->bent)) {
            heir = other;
        }
    }
    seat->channel->bender = heir;
    const uint16_t bend = heir ? heir->levers[LEVER_BEND].value : MIDI_BEND_CENTRE;
    send(mixer, seat, LEVER_BEND, (LeverValue){bend, seat->levers[LEVER_BEND].track}, CAUSE_NONE,
         false);
}

// ---- All of them ----

// Across a seam, the voice before and the voice after have one foot and one wheel. With `twins`, so
// have those that are open together.
static void carry_to_kin(Mixer *mixer, const Seat *seat, Lever lever, LeverValue value, bool twins)
{
    const bool open = holder_is_open(seat->holder, mixer);
    if (!seat->holder->has_kin) {
        return;
    }
    FOR_EACH_SEAT (other, seat->channel->seats, on_channel) {
        mixer->options.work->done += WORK_LOOK;
        if (other != seat && other->origin == seat->origin &&
            (twins || holder_is_open(other->holder, mixer) != open) &&
            holders_are_kin(seat->holder, other->holder)) {
            if (lever < LEVER_BEND) {
                set_pedal(mixer, other, lever, value);
            } else {
                other->levers[lever] = value;
            }
            // A copy sends no pedal, so its kin must send their own.
            if (lever < LEVER_BEND && seat->is_copy && !other->is_copy) {
                send_pedal(mixer, other, lever, CAUSE_NONE, false);
            }
        }
    }
}

void seat_move(Mixer *mixer, Seat *seat, Lever lever, LeverValue value, Cause cause)
{
    const bool is_copy = seat_is_copy(mixer, seat);
    const bool played = !(cause & CAUSE_RESTORED);
    if (played) {
        carry_to_kin(mixer, seat, lever, value, false);
    }
    // What changes nothing is passed on as it came, but only by one of two twins.
    const bool always = played && !(seat->holder->has_twin &&
                                    mixer_has_repeated(mixer, seat->holder,
                                                       seat->place ^ (lever << 14 | value.value)));
    if (lever < LEVER_BEND) {
        set_pedal(mixer, seat, lever, value);
        if (!is_copy) {
            send_pedal(mixer, seat, lever, cause, always);
        }
        return;
    }
    seat->levers[lever] = value;
    if (is_copy && player_holds(mixer, seat)) {
        displace(seat);
    } else {
        send_expression(mixer, seat, lever, cause, always);
    }
}

void seat_reset(Mixer *mixer, Seat *seat, bool all, uint16_t track)
{
    for (Lever lever = 0; lever < LEVER_COUNT; lever++) {
        if (all || setting_is_reset(settings[lever])) {
            const LeverValue rest = {at_rest(lever), track};
            carry_to_kin(mixer, seat, lever, rest, true);
            seat->levers[lever] = rest;
        }
    }
    update_catch(mixer, seat);
    if (seat->is_copy) {
        displace(seat);
        return;
    }
    // What others hold comes back.
    for (Lever pedal = 0; pedal < LEVER_BEND; pedal++) {
        send_pedal(mixer, seat, pedal, CAUSE_NONE, false);
    }
    give_up_bend(mixer, seat);
}

void mixer_let_go(Mixer *mixer, Holder *holder)
{
    FOR_EACH_SEAT (seat, holder->seats, in_holder) {
        for (Lever pedal = 0; pedal < LEVER_BEND; pedal++) {
            mixer->options.losses->counts[LIFTED_PEDALS] +=
                mixer->options.plain && seat->levers[pedal].value > 0;
            seat_ease(mixer, seat, pedal, (LeverValue){0, seat->levers[pedal].track});
        }
        const bool bent = seat->levers[LEVER_BEND].value != MIDI_BEND_CENTRE;
        seat->levers[LEVER_BEND].value = MIDI_BEND_CENTRE;
        if (bent && seat->channel->bender == seat && !mixer->options.plain) {
            give_up_bend(mixer, seat);
        }
    }
}

bool holder_holds_levers(const Holder *holder, bool pedals)
{
    FOR_EACH_SEAT (seat, holder->seats, in_holder) {
        for (Lever lever = 0; lever < (pedals ? LEVER_BEND : LEVER_PRESSURE); lever++) {
            if (seat->levers[lever].value != at_rest(lever)) {
                return true;
            }
        }
    }
    return false;
}

#include "core/render/seat.h"

Seat *holder_seat(const Holder *holder, const Mixer *mixer, uint8_t origin, Word place)
{
    const Channel *channel = mixer_channel_of(mixer, place);
    Seat *newest = channel->seats.last ? OWNER_OF(channel->seats.last, Seat, on_channel) : NULL;
    if (!newest || (newest->holder == holder && newest->origin == origin)) {
        return newest;
    }
    FOR_EACH_SEAT (seat, holder->seats, in_holder) {
        if (seat->channel == channel && seat->origin == origin) {
            return seat;
        }
    }
    return NULL;
}

// When a copy has played all that its player will have.
static int64_t catches_up(const Mixer *mixer, const Holder *copy, const Holder *player)
{
    const Reading *own = &copy->reading;
    const double time = reading_until(&player->reading) * own->stretch + own->delay;
    const int64_t steps = own->stretch > 0 ? reading_steps(time, mixer->options.steps) + 1 : 0;
    return steps > player->closes ? steps : player->closes;
}

static bool leads(const Mixer *mixer, const Seat *player, const Seat *copy)
{
    mixer->options.work->done += WORK_LOOK;
    return holder_is_open(player->holder, mixer) &&
           reading_leads(&player->holder->reading, &copy->holder->reading);
}

static void set_copy(Mixer *mixer, Seat *seat, bool is_copy)
{
    if (seat->is_copy != is_copy) {
        seat->is_copy = is_copy;
        seat->mark = is_copy && mixer->options.has_tracks ? WORD_SPARE : 0;
        seat_settle(mixer, seat);
    }
}

// In an MPE zone a copy borrows member channels, and so has those to itself.
static bool can_be_copy(const Mixer *mixer, const Seat *seat)
{
    return seat->holder->reading.root &&
           instrument_manager(&mixer->instrument, seat->place) == NO_MANAGER;
}

static void follow(const Mixer *mixer, Seat *copy, const Holder *player)
{
    const int64_t until = catches_up(mixer, copy->holder, player);
    copy->copy_until = until > copy->copy_until ? until : copy->copy_until;
    if (copy->holder->copied && copy->holder->copied != player->copied) {
        *copy->holder->copied |= (uint16_t)(1U << word_status(copy->place));
    }
}

// A loop stays a copy when its player has finished, or it would undo their last settings.
static bool find_player(const Mixer *mixer, Seat *seat)
{
    FOR_EACH_SEAT (other, seat->channel->seats, on_channel) {
        if (leads(mixer, other, seat)) {
            follow(mixer, seat, other->holder);
            return true;
        }
    }
    const Holder *holder = seat->holder;
    const bool outlasts = (holder->copied && *holder->copied >> word_status(seat->place) & 1) ||
                          reading_leads(&seat->channel->player, &holder->reading);
    seat->copy_until = outlasts ? INT64_MAX : seat->copy_until;
    return outlasts;
}

bool seat_is_copy(Mixer *mixer, Seat *seat)
{
    if (seat->is_copy && (mixer->time > seat->copy_until || mixer->instrument.has_zones)) {
        set_copy(mixer, seat,
                 can_be_copy(mixer, seat) &&
                     (mixer->time <= seat->copy_until || find_player(mixer, seat)));
    }
    return seat->is_copy;
}

static void take_rank(Mixer *mixer, Seat *seat)
{
    set_copy(mixer, seat, find_player(mixer, seat));
    if (seat->is_copy) {
        return;
    }
    FOR_EACH_SEAT (other, seat->channel->seats, on_channel) {
        if (holder_is_open(other->holder, mixer) && leads(mixer, seat, other)) {
            follow(mixer, other, seat->holder);
            set_copy(mixer, other, true);
        }
    }
}

static void add_to_holder(Holder *holder, Seat *seat)
{
    Link *before = holder->seats.last;
    while (before && OWNER_OF(before, Seat, in_holder)->channel > seat->channel) {
        before = before->previous;
    }
    list_insert(&holder->seats, before, &seat->in_holder);
}

Seat *mixer_seat(Mixer *mixer, Holder *holder, uint8_t origin, Word place)
{
    Seat *seat = holder_seat(holder, mixer, origin, place);
    if (seat) {
        return seat;
    }
    if (!(seat = pool_take(mixer->options.seats))) {
        mixer->options.losses->counts[LOST_NOTES]++;
        return NULL;
    }
    holder_begin(holder, mixer);
    *seat = (Seat){.alert = holder->reading.root != NULL,
                   .origin = origin,
                   .patch = UNSET,
                   .keys = mixer_channel_of(mixer, place)->keys,
                   .channel = mixer_channel_of(mixer, place),
                   .holder = holder,
                   .place = setting_on(place, 0).word,
                   .levers[LEVER_BEND].value = MIDI_BEND_CENTRE};
    circle_clear(&seat->ringing);
    if (can_be_copy(mixer, seat)) {
        take_rank(mixer, seat);
    }
    seat->channel->used = true;
    list_append(&seat->channel->seats, &seat->on_channel);
    add_to_holder(holder, seat);
    return seat;
}

void seat_prepare(Mixer *mixer, Seat *seat, uint16_t track)
{
    seat->alert = false;
    if (!seat->has_played) {
        seat->has_played = true;
        seat_clear_channel(mixer, seat, track);
    }
    if (seat->patch != UNSET) {
        seat_restore(mixer, seat, SETS_PATCH, (SettingValue){seat->patch, track, 0});
    }
    if (seat->displaced) {
        seat_take_back(mixer, seat, track);
    }
}

bool mixer_has_repeated(Mixer *mixer, const Holder *holder, uint64_t message)
{
    Repeats *repeats = mixer->options.repeats;
    if (!mixer->instant || mixer->instant_time != mixer->time) {
        mixer->instant_time = mixer->time;
        mixer->instant = ++repeats->instants;
    }
    const uint64_t delay = (uint64_t)reading_steps(holder->reading.delay, 1 / READING_SLACK / 100);
    return repeats_count(repeats, mixer->instant, message + delay * UINT64_C(0xD6E8FEB86659FD93),
                         holder->notes.spread);
}

uint32_t channel_held(const Mixer *mixer, const Channel *channel)
{
    uint32_t held = 0;
    FOR_EACH_SEAT (seat, channel->seats, on_channel) {
        held += seat->held;
        mixer->options.work->done += WORK_LOOK;
    }
    return held;
}

void mixer_leave(Mixer *mixer, Holder *holder)
{
    while (holder->seats.first) {
        Seat *seat = OWNER_OF(holder->seats.first, Seat, in_holder);
        if (!seat->is_copy && holder->reading.root && __builtin_isinf(holder->reading.closes)) {
            seat->channel->player = holder->reading;
        }
        seat_end_ringing(mixer, seat);
        list_remove(&holder->seats, &seat->in_holder);
        list_remove(&seat->channel->seats, &seat->on_channel);
        seat->channel->bender = seat->channel->bender == seat ? NULL : seat->channel->bender;
        pool_return(mixer->options.seats, seat);
    }
}

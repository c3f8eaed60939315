// What a mover does with the messages between its notes.
#include "mover_held.h"
#include "sysex.h"

// Holding an off back has a cost, which is paid only for so long after a pedal has moved.
enum { PEDAL_BEATS = 32 };

// The channels whose notes a message concerns.
typedef struct {
    MoverChannel *first;
    MoverChannel *end;
} Span;

void mover_reset(Mover *mover, int64_t latency)
{
    mover->latency = latency;
    mover->owner_alarm = TUILE_NEVER;
}

MoverChannel *mover_find_channel(Mover *mover, const TuileHost *host, const TuileEvent *event)
{
    const uint32_t known = mover->instruments.map.count;
    MoverInstrument *instrument =
        instrument_of(&mover->instruments, host, event, sizeof *instrument);
    for (int i = 0; mover->instruments.map.count > known && i < CHANNELS; i++) {
        MoverChannel *channel = &instrument->channels[i];
        channel->on_floor = channel->off_floor = LONG_AGO;
        channel->last_on = channel->last_off = channel->pedalled_until = LONG_AGO;
        channel->last_setting = channel->last_pedal = channel->last_pedal_played = LONG_AGO;
    }
    mover->instrument = instrument;
    return instrument ? &instrument->channels[event->channel] : NULL;
}

bool mover_crowd_out(Mover *mover, const TuileHost *host, const TuileEvent *on, Move move)
{
    MovedNote *note = note_table_add(&mover->crowded_out, host, on->note, sizeof *note);
    if (note) {
        note->move = move;
    }
    return note != NULL;
}

Move mover_find_crowded(Mover *mover, const TuileEvent *event)
{
    const MovedNote *note = event->type == TUILE_NOTE_OFF
                                ? note_table_drop(&mover->crowded_out, event)
                                : id_map_find(&mover->crowded_out.map, event->note);
    return note ? note->move : (Move){event->time, 0};
}

// ---- MPE zones ----

static void set_zone(MoverChannel channels[CHANNELS], int manager, int members)
{
    for (int i = 0; i < CHANNELS; i++) {
        const int distance = manager ? manager - i : i;
        MoverChannel *channel = &channels[i];
        if (distance > 0 && distance <= members) {
            channel->manager = &channels[manager];
        } else if (channel->manager == &channels[manager] || (distance == 0 && members > 0)) {
            channel->manager = NULL;
        }
    }
}

static void follow_zones(MoverChannel *channel, const TuileEvent *event)
{
    if (event->type != TUILE_CONTROL || event->channel % (CHANNELS - 1) != 0) {
        return;
    }
    selection_follow(&channel->selection, event);
    if (event->data1 == CC_DATA &&
        same_control(channel->selection.in, (Control){CONTROL_RPN, RPN_MPE})) {
        set_zone(channel - event->channel, event->channel, event->data2);
    }
}

// A manager speaks for its members too.
static Span span_of(MoverChannel *channel, const TuileEvent *event)
{
    MoverChannel *all = channel - event->channel;
    Span span = {channel, channel + 1};
    while (span.first > all && span.first[-1].manager == channel) {
        span.first--;
    }
    while (span.end < all + CHANNELS && span.end->manager == channel) {
        span.end++;
    }
    return span;
}

// ---- Messages ----

static unsigned pedal_bit(const TuileEvent *event)
{
    const bool holds_notes = is_control(event, CC_SUSTAIN) || is_control(event, CC_SOSTENUTO) ||
                             is_control(event, CC_HOLD);
    return holds_notes ? 1U << (event->data1 - CC_SUSTAIN) : 0;
}

static unsigned order_of(const MoverChannel *channel, const TuileEvent *event)
{
    const unsigned pedal = pedal_bit(event);
    if (pedal) {
        const bool down = event->data2 >= 64;
        const bool catches = down && event->data1 == CC_SOSTENUTO;
        return down == ((channel->pedals_down & pedal) != 0) ? 0
               : catches                                     ? AFTER_ONS | AFTER_OFFS
                                                             : AFTER_OFFS;
    }
    if (is_control(event, CC_RESET)) {
        return channel->pedals_down ? AFTER_ONS | AFTER_OFFS : AFTER_ONS;
    }
    return event->type == TUILE_PROGRAM || is_panic(event) ? AFTER_ONS : 0;
}

static unsigned order_of_sysex(const MoverChannel *channel, int number, SysexMeaning meaning)
{
    if (meaning.resets) {
        // A member's notes may be held by its manager's pedal.
        const bool pedalled =
            channel->pedals_down || (channel->manager && channel->manager->pedals_down);
        return pedalled ? AFTER_ONS | AFTER_OFFS : AFTER_ONS;
    }
    return meaning.new_sound_on == number ? AFTER_ONS : 0;
}

unsigned mover_order(const MoverChannel *channel, const TuileEvent *event)
{
    return event->type == TUILE_SYSEX
               ? order_of_sysex(channel, event->channel, sysex_meaning(event))
               : order_of(channel, event);
}

// The earliest time for a message that must stay behind these ends of the channel's notes.
static int64_t after_notes(const MoverChannel *channel, unsigned order)
{
    return greater(order & AFTER_ONS ? channel->last_on : LONG_AGO,
                   order & AFTER_OFFS ? mover_soonest_end(channel) : LONG_AGO);
}

// After a lift that has waited, the next press keeps some of its distance, for the dampers to fall.
static int64_t after_pedal(const MoverChannel *channel, const TuileHost *host,
                           const TuileEvent *event)
{
    return channel->last_pedal + lesser(host->beat / 32, event->time - channel->last_pedal_played);
}

static int64_t after_settings(Mover *mover, const TuileHost *host, MoverChannel *channel)
{
    mover_release_settings(mover, host, channel, TUILE_NEVER);
    return channel->last_setting;
}

// Keeps the channel's notes on their own sides of a message that is about to go out at `time`.
static void part_notes(Mover *mover, const TuileHost *host, MoverChannel *channel, int64_t time,
                       unsigned order)
{
    if (order & AFTER_ONS) {
        channel->on_floor = greater(channel->on_floor, time);
    }
    if (order & AFTER_OFFS) {
        mover_release_offs(mover, host, channel, time);
        channel->off_floor = greater(channel->off_floor, time);
        channel->pedalled_until = time + PEDAL_BEATS * host->beat;
    }
}

// A pedal, a program change or a mode message: it keeps its time, unless it has to wait.
static void pass_in_place(Mover *mover, const TuileHost *host, MoverChannel *channel,
                          const TuileEvent *event, unsigned order)
{
    const unsigned pedal = pedal_bit(event);
    const bool among_pedals = event->type == TUILE_CONTROL;
    const Span span = span_of(channel, event);
    int64_t time =
        greater(event->time, among_pedals ? after_pedal(channel, host, event) : LONG_AGO);
    for (const MoverChannel *each = span.first; each < span.end; each++) {
        time = greater(time, after_notes(each, order));
    }
    if (!pedal) {
        time = channel->last_setting = greater(time, after_settings(mover, host, channel));
    }
    if (among_pedals) {
        channel->last_pedal = time;
        channel->last_pedal_played = event->time;
    }
    if (pedal) {
        channel->pedalled_until = time + PEDAL_BEATS * host->beat;
    }
    if (order & AFTER_OFFS) {
        channel->pedals_down = (uint8_t)(pedal ? channel->pedals_down ^ pedal : 0);
    }
    for (MoverChannel *each = span.first; each < span.end; each++) {
        part_notes(mover, host, each, time, order);
    }
    emit_at(host, event, time + mover->latency);
}

// Any SysEx keeps its place among the settings of every channel.
static void pass_sysex(Mover *mover, const TuileHost *host, MoverChannel channels[CHANNELS],
                       const TuileEvent *event)
{
    const SysexMeaning meaning = sysex_meaning(event);
    int64_t time = event->time;
    unsigned orders[CHANNELS];
    for (int i = 0; i < CHANNELS; i++) {
        MoverChannel *channel = &channels[i];
        orders[i] = order_of_sysex(channel, i, meaning);
        time = greater(time, after_notes(channel, orders[i]));
        time = greater(time, after_settings(mover, host, channel));
        time = greater(time, meaning.resets ? channel->last_pedal : LONG_AGO);
    }
    for (int i = 0; i < CHANNELS; i++) {
        MoverChannel *channel = &channels[i];
        part_notes(mover, host, channel, time, orders[i]);
        channel->last_setting = time;
        if (meaning.resets) {
            channel->last_pedal = time;
            channel->last_pedal_played = event->time;
            channel->pedals_down = 0;
            channel->manager = NULL;
            channel->selection = (Selection){0};
        }
    }
    emit_at(host, event, time + mover->latency);
}

static int64_t setting_time(const Mover *mover, MoverChannel *channel, const TuileEvent *event)
{
    if (channel->manager) {
        return greater(event->time + channel->shift, tile_floor(mover, event->time));
    }
    const Span span = span_of(channel, event);
    int64_t time = event->time;
    for (const MoverChannel *each = span.first; each < span.end; each++) {
        time = greater(time, each->last_on);
    }
    return time;
}

void mover_message(Mover *mover, const TuileHost *host, MoverChannel *channel,
                   const TuileEvent *event, int64_t earliest)
{
    if (event->type == TUILE_KEY_PRESSURE) {
        emit_at(host, event, event->time + mover_move_of(mover, event).shift + mover->latency);
        return;
    }
    if (event->type == TUILE_SYSEX) {
        pass_sysex(mover, host, channel - event->channel, event);
        return;
    }
    const unsigned order = order_of(channel, event);
    if (order || pedal_bit(event)) {
        pass_in_place(mover, host, channel, event, order);
    } else {
        mover_place_setting(mover, host, channel, event, setting_time(mover, channel, event),
                            earliest);
    }
    follow_zones(channel, event);
}

// mpe_collapse: plays an MPE zone on one channel.
#include "held.h"
#include "zone.h"

enum { COLLAPSE_CHANNEL = ZONE_SIDE + 1, COLLAPSE_BEND };
enum { MANAGER_RANGE = 2, MEMBER_RANGE = 48 }; // Semitones, until RPN 0 says otherwise.

// Timbre, pressure and ranges are 1 more than in MIDI, so that 0 means that none has come.
typedef struct {
    int16_t bend; // From the centre.
    uint8_t timbre;
    uint8_t pressure;
} Expression;

typedef struct {
    Expression expression;
    Selection selection;
    List notes; // Oldest first.
} Member;

// Each instrument has its own.
typedef struct {
    Part part;
    Member members[CHANNELS]; // By distance from the manager.
    List notes;               // Of all the members, oldest first.
    Expression sent;
    uint8_t ranges[2]; // Of the manager and of the members.
    uint8_t leader;    // The member whose expression the channel follows.
    Control selected;  // On the one channel, by whichever member did so last.
} Zone;

typedef struct {
    HeldNote held; // Linked in its member.
    Link in_zone;
} ZoneNote;

static double semitones(const Zone *zone, int member)
{
    const uint8_t range = zone->ranges[member > 0];
    const int fallback = member ? MEMBER_RANGE : MANAGER_RANGE;
    return zone->members[member].expression.bend * (range ? range - 1 : fallback) /
           (double)BEND_CENTRE;
}

static void follow_leader(Zone *zone, const TuileHost *host, const TuileEvent *out)
{
    const double sum = semitones(zone, 0) + (zone->leader ? semitones(zone, zone->leader) : 0);
    const int bend = rounded_within(sum / host->args[COLLAPSE_BEND].number * BEND_CENTRE,
                                    -BEND_CENTRE, BEND_CENTRE - 1);
    if (bend != zone->sent.bend) {
        zone->sent.bend = (int16_t)bend;
        emit_bend(host, out, BEND_CENTRE + bend);
    }
    const uint8_t timbre = zone->members[zone->leader].expression.timbre;
    if (timbre && timbre != zone->sent.timbre) {
        zone->sent.timbre = timbre;
        emit_message(host, out, TUILE_CONTROL, CC_TIMBRE, timbre - 1);
    }
}

static void press_note(const TuileHost *host, const HeldNote *note, const TuileEvent *out,
                       int pressure)
{
    const TuileEvent on = on_channel(&note->on, out->channel);
    emit_pressure(host, &on, pressure, out->time);
}

static void collapse_on(Held *held, Zone *zone, const TuileHost *host, const TuileEvent *on,
                        const TuileEvent *out)
{
    const uint8_t index = zone_channel(host, on->channel);
    Member *member = &zone->members[index];
    HeldNote *note = held_add(held, host, on, member, sizeof(ZoneNote));
    if (!note) {
        return;
    }
    list_append(&member->notes, &note->link);
    list_append(&zone->notes, &((ZoneNote *)note)->in_zone);
    zone->leader = index;
    follow_leader(zone, host, out);
    host->emit(host, out);
    if (member->expression.pressure > 1) {
        press_note(host, note, out, member->expression.pressure - 1);
    }
}

static void collapse_later(Held *held, Zone *zone, const TuileHost *host, const TuileEvent *event,
                           const TuileEvent *out)
{
    host->emit(host, out);
    HeldNote *note = event->type == TUILE_NOTE_OFF ? held_lift(held, event) : NULL;
    if (note) {
        list_remove(&((Member *)note->part)->notes, &note->link);
        list_remove(&zone->notes, &((ZoneNote *)note)->in_zone);
        held_drop(held, note);
    }
    const ZoneNote *newest = OWNER(zone->notes.last, ZoneNote, in_zone);
    if (newest) {
        zone->leader = zone_channel(host, newest->held.on.channel);
        follow_leader(zone, host, out);
    }
}

// False if the event is not expression, and is to go on as it is.
static bool collapse_expression(Zone *zone, const TuileHost *host, const TuileEvent *event,
                                const TuileEvent *out)
{
    const int member = zone_channel(host, event->channel);
    Expression *expression = &zone->members[member].expression;
    if (event->type == TUILE_BEND) {
        expression->bend = (int16_t)(bend_of(event) - BEND_CENTRE);
    } else if (member && is_control(event, CC_TIMBRE)) {
        expression->timbre = event->data2 + 1;
    } else if (member && event->type == TUILE_PRESSURE) {
        expression->pressure = event->data1 + 1;
        for (Link *link = zone->members[member].notes.last; link; link = link->previous) {
            press_note(host, linked_note(link), out, event->data1);
        }
    } else {
        return false;
    }
    follow_leader(zone, host, out);
    return true;
}

static void collapse_event(Held *held, Zone *zone, Selection *selection, const TuileHost *host,
                           const TuileEvent *event)
{
    const TuileEvent out = on_channel(event, (uint8_t)(host->args[COLLAPSE_CHANNEL].whole - 1));
    if (selection_take(selection, host, &out)) {
        return;
    }
    const Control control = control_of(selection, event);
    if (event->type == TUILE_NOTE_ON) {
        collapse_on(held, zone, host, event, &out);
    } else if (is_of_note(event)) {
        collapse_later(held, zone, host, event, &out);
    } else if (same_control(control, (Control){CONTROL_RPN, RPN_BEND_RANGE})) {
        uint8_t *range = &zone->ranges[zone_channel(host, event->channel) > 0];
        *range = is_control(event, CC_DATA) ? event->data2 + 1 : *range;
    } else if (!same_control(control, (Control){CONTROL_RPN, RPN_MPE}) &&
               !collapse_expression(zone, host, event, &out)) {
        selection_pass(selection, host, &out);
    }
}

static void mpe_collapse(void *state, const TuileHost *host, const TuileEvent *event)
{
    Held *held = state;
    if (event->type == TUILE_SYSEX ||
        zone_channel(host, event->channel) > host->args[ZONE_MEMBERS].whole) {
        host->emit(host, event);
        return;
    }
    Zone *zone = instrument_of(&held->parts, host, event, sizeof *zone);
    if (!zone) {
        return;
    }
    Selection *selection = &zone->members[zone_channel(host, event->channel)].selection;
    selection->out = zone->selected;
    collapse_event(held, zone, selection, host, event);
    zone->selected = selection->out;
}

const TuileTransform mpe_collapse_transform = {
    .name = "mpe_collapse",
    .help = "Plays an MPE zone on one channel. Bend and timbre follow the newest note.",
    .example = "input.mpe_collapse(bend: 12)",
    PARAMS(ZONE_PARAMS, CHANNEL_PARAM,
           {"bend", TUILE_NUMBER, 0, "2", RANGE(0.01, 127),
            .help = "The synthesizer's bend range, in semitones."}),
    .state_size = sizeof(Held),
    .process = mpe_collapse,
};

// To and from MPE, where each note has a member channel for its expression, and a manager channel
// at one end of the sixteen speaks for the whole zone.
#include "controls.h"

enum { ZONE_MEMBERS, ZONE_SIDE };

// clang-format off
#define ZONE_PARAMS                                                                                \
    {"members", TUILE_INTEGER, TUILE_FIXED, "15", RANGE(1, 15),                                    \
     .help = "How many channels the zone has for notes."},                                         \
    {"zone", TUILE_CHOICE, 0, "lower", NAMES("lower", "upper"),                                    \
     .help = "The lower zone is managed on channel 1, the upper on 16."}
// clang-format on

// Counts channels from the manager, which is 0. It is its own inverse.
static uint8_t zone_channel(const TuileHost *host, int channel)
{
    return (uint8_t)(host->args[ZONE_SIDE].whole ? CHANNELS - 1 - channel : channel);
}

static TuileEvent on_channel(const TuileEvent *event, uint8_t channel)
{
    TuileEvent moved = *event;
    moved.channel = channel;
    return moved;
}

// Each instrument has its own zone, which is known by its part on channel 0.
static int zone_index(Parts *zones, const TuileHost *host, const TuileEvent *event)
{
    const TuileEvent first = on_channel(event, 0);
    return part_index(zones, host, &first);
}

typedef struct {
    uint32_t last_used;
    uint16_t notes;
    bool pressed;
} Member;

typedef struct {
    Held held; // As they went out.
    Parts zones;
    Member members[PART_LIMIT][CHANNELS];
    uint32_t clock;
} Spread;

// The emptiest channel, and of those the one that has rested longest, so that releases ring out.
static int free_member(const Member members[CHANNELS], int64_t count)
{
    int best = 1;
    for (int i = 2; i <= count; i++) {
        const int fewer = members[best].notes - members[i].notes;
        if (fewer > 0 || (fewer == 0 && members[i].last_used < members[best].last_used)) {
            best = i;
        }
    }
    return best;
}

static void spread_on(Spread *spread, const TuileHost *host, Member *members, const TuileEvent *on)
{
    const int index = free_member(members, host->args[ZONE_MEMBERS].whole);
    const TuileEvent moved = on_channel(on, zone_channel(host, index));
    if (!held_add(&spread->held, host, &moved)) {
        return;
    }
    if (members[index].pressed) {
        emit_message(host, &moved, TUILE_PRESSURE, 0, 0);
    }
    members[index] = (Member){++spread->clock, (uint16_t)(members[index].notes + 1), false};
    host->emit(host, &moved);
}

static void spread_later(Spread *spread, const TuileHost *host, Member *members,
                         const TuileEvent *event)
{
    HeldNote *note = held_find(&spread->held, event);
    if (!note) {
        return;
    }
    const TuileEvent moved = on_channel(event, note->on.channel);
    Member *member = &members[zone_channel(host, moved.channel)];
    if (event->type == TUILE_KEY_PRESSURE) {
        member->pressed = event->data2 > 0;
        emit_message(host, &moved, TUILE_PRESSURE, event->data2, 0);
        return;
    }
    member->notes--;
    member->last_used = ++spread->clock;
    host->emit(host, &moved);
    held_drop(&spread->held, note);
}

static void mpe_spread(void *state, const TuileHost *host, const TuileEvent *event)
{
    Spread *spread = state;
    if (event->type == TUILE_SYSEX) {
        host->emit(host, event);
        return;
    }
    const TuileEvent managed = on_channel(event, zone_channel(host, 0));
    const int known = spread->zones.count;
    const int zone = zone_index(&spread->zones, host, event);
    if (zone < 0) {
        return;
    }
    if (zone == known) {
        parameter_send(&(Selection){0}, host, &managed, (Control){CONTROL_RPN, RPN_MPE},
                       (int)host->args[ZONE_MEMBERS].whole, -1);
    }
    if (event->type == TUILE_NOTE_ON) {
        spread_on(spread, host, spread->members[zone], event);
    } else if (is_of_note(event)) {
        spread_later(spread, host, spread->members[zone], event);
    } else {
        host->emit(host, &managed);
    }
}

const TuileTransform mpe_spread_transform = {
    .name = "mpe_spread",
    .help = "Announces an MPE zone, and gives each note a channel of it.",
    .example = "input.mpe_spread(members: 7)",
    PARAMS(ZONE_PARAMS),
    .state_size = sizeof(Spread),
    .process = mpe_spread,
};

enum { COLLAPSE_CHANNEL = ZONE_SIDE + 1, COLLAPSE_BEND };
enum { MANAGER_RANGE = 2, MEMBER_RANGE = 48 }; // Semitones, until RPN 0 says otherwise.

// Timbre, pressure and ranges are 1 more than in MIDI, so that 0 means that none has come.
typedef struct {
    int16_t bend; // From the centre.
    uint8_t timbre;
    uint8_t pressure;
} Expression;

typedef struct {
    Expression of[CHANNELS]; // By distance from the manager.
    Expression sent;
    uint8_t ranges[2]; // Of the manager and of the members.
    uint8_t leader;    // The member whose expression the channel follows.
    Control selected;  // On the one channel, by whichever member did so last.
} Zone;

typedef struct {
    Held held;
    Selections selections;
    Parts zone_parts;
    Zone zones[PART_LIMIT];
} Collapse;

static double semitones(const Zone *zone, int member)
{
    const uint8_t range = zone->ranges[member > 0];
    const int fallback = member ? MEMBER_RANGE : MANAGER_RANGE;
    return zone->of[member].bend * (range ? range - 1 : fallback) / (double)BEND_CENTRE;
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
    const uint8_t timbre = zone->of[zone->leader].timbre;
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

static void collapse_note(Held *held, Zone *zone, const TuileHost *host, const TuileEvent *event,
                          const TuileEvent *out)
{
    if (event->type == TUILE_NOTE_ON) {
        const HeldNote *note = held_add(held, host, event);
        if (note) {
            zone->leader = zone_channel(host, event->channel);
            follow_leader(zone, host, out);
            host->emit(host, out);
            if (zone->of[zone->leader].pressure > 1) {
                press_note(host, note, out, zone->of[zone->leader].pressure - 1);
            }
        }
        return;
    }
    host->emit(host, out);
    held_drop(held, event->type == TUILE_NOTE_OFF ? held_find(held, event) : NULL);
    EACH_HELD (note, held) {
        const TuileEvent beside = on_channel(event, note->on.channel);
        if (in_part_of(note, &beside)) {
            zone->leader = zone_channel(host, note->on.channel);
            follow_leader(zone, host, out);
            return;
        }
    }
}

// False if the event is not expression, and is to go on as it is.
static bool collapse_expression(Held *held, Zone *zone, const TuileHost *host,
                                const TuileEvent *event, const TuileEvent *out)
{
    const int member = zone_channel(host, event->channel);
    Expression *expression = &zone->of[member];
    if (event->type == TUILE_BEND) {
        expression->bend = (int16_t)(bend_of(event) - BEND_CENTRE);
    } else if (member && is_control(event, CC_TIMBRE)) {
        expression->timbre = event->data2 + 1;
    } else if (member && event->type == TUILE_PRESSURE) {
        expression->pressure = event->data1 + 1;
        EACH_HELD (note, held) {
            if (in_part_of(note, event)) {
                press_note(host, note, out, event->data1);
            }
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
    if (is_of_note(event)) {
        collapse_note(held, zone, host, event, &out);
    } else if (same_control(control, (Control){CONTROL_RPN, RPN_BEND_RANGE})) {
        uint8_t *range = &zone->ranges[zone_channel(host, event->channel) > 0];
        *range = is_control(event, CC_DATA) ? event->data2 + 1 : *range;
    } else if (!same_control(control, (Control){CONTROL_RPN, RPN_MPE}) &&
               !collapse_expression(held, zone, host, event, &out)) {
        selection_pass(selection, host, &out);
    }
}

static void mpe_collapse(void *state, const TuileHost *host, const TuileEvent *event)
{
    Collapse *collapse = state;
    if (event->type == TUILE_SYSEX ||
        zone_channel(host, event->channel) > host->args[ZONE_MEMBERS].whole) {
        host->emit(host, event);
        return;
    }
    const int part = part_index(&collapse->selections.parts, host, event);
    const int index = zone_index(&collapse->zone_parts, host, event);
    if (part < 0 || index < 0) {
        return;
    }
    Zone *zone = &collapse->zones[index];
    Selection *selection = &collapse->selections.of[part];
    selection->out = zone->selected;
    collapse_event(&collapse->held, zone, selection, host, event);
    zone->selected = selection->out;
}

const TuileTransform mpe_collapse_transform = {
    .name = "mpe_collapse",
    .help = "Plays an MPE zone on one channel. Bend and timbre follow the newest note.",
    .example = "input.mpe_collapse(bend: 12)",
    PARAMS(ZONE_PARAMS, CHANNEL_PARAM,
           {"bend", TUILE_NUMBER, 0, "2", RANGE(0.01, 127),
            .help = "The synthesizer's bend range, in semitones."}),
    .state_size = sizeof(Collapse),
    .process = mpe_collapse,
};

// mpe_spread: announces an MPE zone, and gives each note a member channel.
#include "zone.h"

typedef struct {
    uint64_t last_used;
    int64_t notes;
    bool pressed;
} Member;

// Each instrument has its own.
typedef struct {
    Part part;
    Member members[CHANNELS]; // By distance from the manager.
    bool announced;
} Zone;

typedef struct {
    IdEntry entry;
    uint8_t channel;
} SpreadNote;

typedef struct {
    NoteTable notes;
    Parts zones;
    uint64_t clock;
} Spread;

// The emptiest channel, and of those the one that has rested longest, so that releases ring out.
static int free_member(const Member members[CHANNELS], int64_t count)
{
    int best = 1;
    for (int i = 2; i <= count; i++) {
        const int64_t fewer = members[best].notes - members[i].notes;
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
    SpreadNote *note = note_table_add(&spread->notes, host, on->note, sizeof *note);
    if (!note) {
        return;
    }
    note->channel = moved.channel;
    if (members[index].pressed) {
        emit_message(host, &moved, TUILE_PRESSURE, 0, 0);
    }
    members[index] = (Member){++spread->clock, members[index].notes + 1, false};
    host->emit(host, &moved);
}

static void spread_later(Spread *spread, const TuileHost *host, Member *members,
                         const TuileEvent *event)
{
    const SpreadNote *note = id_map_find(&spread->notes.map, event->note);
    if (!note) {
        return;
    }
    const TuileEvent moved = on_channel(event, note->channel);
    Member *member = &members[zone_channel(host, moved.channel)];
    if (event->type == TUILE_KEY_PRESSURE) {
        member->pressed = event->data2 > 0;
        emit_message(host, &moved, TUILE_PRESSURE, event->data2, 0);
        return;
    }
    member->notes--;
    member->last_used = ++spread->clock;
    host->emit(host, &moved);
    note_table_drop(&spread->notes, event);
}

static void mpe_spread(void *state, const TuileHost *host, const TuileEvent *event)
{
    Spread *spread = state;
    if (event->type == TUILE_SYSEX) {
        host->emit(host, event);
        return;
    }
    const TuileEvent managed = on_channel(event, zone_channel(host, 0));
    Zone *zone = instrument_of(&spread->zones, host, event, sizeof *zone);
    if (!zone) {
        return;
    }
    if (!zone->announced) {
        zone->announced = true;
        parameter_send(&(Selection){0}, host, &managed, (Control){CONTROL_RPN, RPN_MPE},
                       (int)host->args[ZONE_MEMBERS].whole, -1);
    }
    if (event->type == TUILE_NOTE_ON) {
        spread_on(spread, host, zone->members, event);
    } else if (is_of_note(event)) {
        spread_later(spread, host, zone->members, event);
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

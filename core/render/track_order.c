#include "core/render/track_order.h"

#include "midi/setting.h"

// On a channel, two rows of events must each keep their order: ons with all that gives them their
// sound, and offs with the pedals that may catch them.
enum { WITH_ONS, WITH_OFFS, ROWS };

enum { ONS = 1 << WITH_ONS, OFFS = 1 << WITH_OFFS };

typedef struct {
    uint8_t rows;  // A bit for each in which it stands.
    uint8_t binds; // Of a setting: those in which the notes count too. A lift catches no note.
    bool is_note;
} Role;

static Role role_of(const MidiEvent *event)
{
    switch (midi_type(event)) {
    case TYPE_NOTE:
        return (Role){midi_is_note_on(event) ? ONS : OFFS, 0, true};
    case TYPE_PEDAL: {
        const uint8_t rows =
            event->data1 == CC_SUSTAIN || event->data1 == CC_HOLD ? OFFS : ONS | OFFS;
        return (Role){rows, event->data2 >= PEDAL_DOWN ? rows : 0, false};
    }
    case TYPE_CONTROL:
        return (Role){event->data1 == CC_RESET ? ONS | OFFS : ONS, ONS, false};
    case TYPE_PROGRAM:
    case TYPE_PRESSURE:
    case TYPE_BEND:
        return (Role){ONS, ONS, false};
    case TYPE_SYSEX:
        return (Role){ONS | OFFS, ONS, false};
    default:
        return (Role){0};
    }
}

// The highest track so far of the notes and of the settings, in each row of each channel.
typedef struct {
    int notes[MIDI_CHANNELS][ROWS];
    int settings[MIDI_CHANNELS][ROWS];
    bool has_zones;
} Bounds;

static bool is_setting(const MidiEvent *event)
{
    return event->status >= MIDI_CONTROL;
}

// SysEx, or a setting of what may be the manager of an MPE zone.
static bool is_for_all(const MidiEvent *event, bool has_zones)
{
    return event->status >= MIDI_SYSEX ||
           (has_zones && is_setting(event) && (event->status & 0x0F) % (MIDI_CHANNELS - 1) == 0);
}

static int greater(int a, int b)
{
    return a > b ? a : b;
}

// Returns the lowest track, from `track` up, in which the event comes after those before it.
static int follow(Bounds *bounds, const MidiEvent *event, int track)
{
    const Role role = role_of(event);
    const bool on_all = is_for_all(event, bounds->has_zones);
    const int first = on_all ? 0 : event->status & 0x0F;
    const int end = on_all ? MIDI_CHANNELS : first + 1;
    for (int i = first * ROWS; i < end * ROWS && !role.is_note; i++) {
        const int row = i % ROWS;
        track = role.rows >> row & 1 ? greater(track, bounds->settings[i / ROWS][row]) : track;
        track = role.binds >> row & 1 ? greater(track, bounds->notes[i / ROWS][row]) : track;
    }
    for (int i = first * ROWS; i < end * ROWS && !event->spare; i++) {
        int *bound = &(role.is_note ? bounds->notes : bounds->settings)[i / ROWS][i % ROWS];
        *bound = role.rows >> i % ROWS & 1 ? greater(*bound, track) : *bound;
    }
    return track;
}

static Word instrument_of(const MidiEvent *event)
{
    return event->word & (WORD_BUS | WORD_PORT);
}

// Forwards, it raises settings behind what comes before them. Backwards, with the tracks counted
// from the other end, it lowers them before what follows.
static void sweep(MidiEvent *events, size_t count, Word instrument, bool has_zones, bool backwards)
{
    const int flip = backwards ? UINT16_MAX : 0;
    Bounds bounds = {.has_zones = has_zones};
    for (size_t i = 0; i < count; i++) {
        MidiEvent *event = &events[backwards ? count - 1 - i : i];
        if (instrument_of(event) == instrument) {
            event->track = (uint16_t)(follow(&bounds, event, event->track ^ flip) ^ flip);
        }
    }
}

// Whether some channel with a setting has an event in a lower track than one before it.
static bool is_out_of_order(const MidiEvent *events, size_t count, bool has_zones)
{
    uint16_t tracks[MIDI_CHANNELS] = {0};
    unsigned with_settings = 0;
    unsigned out_of_order = 0;
    for (const MidiEvent *event = events; event < events + count; event++) {
        const unsigned channel = event->status & 0x0F;
        if (is_for_all(event, has_zones)) {
            return true;
        }
        if (event->status != MIDI_META && (is_setting(event) || !event->spare)) {
            with_settings |= (unsigned)is_setting(event) << channel;
            out_of_order |= (unsigned)(event->track < tracks[channel]) << channel;
            tracks[channel] = event->track;
        }
    }
    return with_settings & out_of_order;
}

// Where a setting stands between two notes whose tracks are the wrong way round, the later wins.
static void order_tick(MidiEvent *events, size_t count, bool has_zones)
{
    for (Word instrument = 0, next = 0; next != WORD_PLACE; instrument = next) {
        next = WORD_PLACE;
        for (const MidiEvent *event = events; event < events + count; event++) {
            const Word own = instrument_of(event);
            next = own > instrument && own < next ? own : next;
        }
        sweep(events, count, instrument, has_zones, true);
        sweep(events, count, instrument, has_zones, false);
        sweep(events, count, instrument, has_zones, true);
    }
}

void order_tracks(MidiEvent *events, size_t count, bool has_zones)
{
    for (size_t at = 0; at < count; at++) {
        if (!is_setting(&events[at])) {
            continue;
        }
        size_t first = at;
        while (first > 0 && events[first - 1].time == events[at].time) {
            first--;
        }
        while (at + 1 < count && events[at + 1].time == events[first].time) {
            at++;
        }
        if (is_out_of_order(events + first, at + 1 - first, has_zones)) {
            order_tick(events + first, at + 1 - first, has_zones);
        }
    }
}

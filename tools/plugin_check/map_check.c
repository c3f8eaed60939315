#include "tools/plugin_check/bare_host.h"
#include "tools/plugin_check/extensions.h"

#include <string.h>

enum { KEYS = 128, CHANNELS = 16, VALUES = 128 };

#define CLAIMS "claims to be a map, but "

// What becomes of a note-on. All zero if it is left out.
typedef struct {
    uint8_t key;
    uint8_t velocity;
} Outcome;

typedef struct {
    BareHost bare;
    uint32_t kind;
    const char *fault;
} MapCheck;

static void find(MapCheck *check, bool found, const char *fault)
{
    check->fault = found && !check->fault ? fault : check->fault;
}

static bool same_but_for_data(const TuileEvent *a, const TuileEvent *b)
{
    return a->time == b->time && a->route == b->route && a->note == b->note && a->type == b->type &&
           a->channel == b->channel;
}

// Returns what it emits for the event, or NULL for nothing.
static const TuileEvent *call(MapCheck *check, const TuileEvent *event)
{
    BareHost *bare = &check->bare;
    bare->emitted = 0;
    bare->host.now = event->time;
    bare->transform->process(NULL, &bare->host, event);
    find(check, bare->emitted > 1,
         CLAIMS "emits several events for one: answer TUILE_NO_MAP for such arguments");
    find(check, bare->alarm != TUILE_NEVER, CLAIMS "sets the alarm: a map has no time");
    find(check, bare->emitted && !same_but_for_data(event, &bare->last),
         CLAIMS "changes an event's time, type, route, channel or id: a map may change only a "
                "note's key and velocity");
    return bare->emitted ? &bare->last : NULL;
}

// `elsewhere` varies all that a map may not read.
static Outcome strike(MapCheck *check, int channel, int key, int velocity, uint32_t elsewhere)
{
    const TuileEvent on = {.time = elsewhere * (TUILE_TICKS / 7),
                           .route = elsewhere * 0x10001U,
                           .note = 1 + elsewhere,
                           .type = TUILE_NOTE_ON,
                           .channel = (uint8_t)channel,
                           .data1 = (uint8_t)key,
                           .data2 = (uint8_t)velocity};
    check->bare.host.origin = on.time;
    check->bare.host.tempo = 120 + elsewhere % 50;
    const TuileEvent *out = call(check, &on);
    find(check, out && out->data2 >= VALUES, CLAIMS "gives a velocity above 127: hold it to 127");
    return out && out->data2 ? (Outcome){out->data1, out->data2} : (Outcome){0};
}

static void try_note(MapCheck *check, int channel, int key, int velocity)
{
    const Outcome got = strike(check, channel, key, velocity, 0);
    const Outcome again = strike(check, channel, key, velocity, (uint32_t)(key + velocity));
    find(check, got.key != again.key || got.velocity != again.velocity,
         CLAIMS "does not always make the same of one note: read no time, tempo, route or id, and "
                "remember nothing");
    if (check->kind == TUILE_MAPS_KEYS) {
        const Outcome other = strike(check, channel, key, 100, 0);
        find(check, got.velocity && got.velocity != velocity,
             "claims to map keys, but changes a velocity: answer TUILE_MAPS_NOTES");
        find(check, got.key != other.key || !got.velocity != !other.velocity,
             "claims to map keys, but reads the velocity: answer TUILE_MAPS_NOTES");
    } else if (check->kind == TUILE_MAPS_VELOCITIES) {
        const bool drum = check->bare.drum;
        check->bare.drum = false;
        const Outcome other = strike(check, 0, 60, velocity, 0);
        check->bare.drum = drum;
        find(check, got.velocity && got.key != key,
             "claims to map velocities, but changes a key: answer TUILE_MAPS_NOTES");
        find(check, got.velocity != other.velocity,
             "claims to map velocities, but reads the key, the channel or TuileDrums: answer "
             "TUILE_MAPS_NOTES");
    }
}

static void try_message(MapCheck *check, TuileEvent event)
{
    const bool of_note = event.type <= TUILE_KEY_PRESSURE;
    event.note = of_note;
    const TuileEvent *out = call(check, &event);
    const bool kept = out && (of_note || out->data1 == event.data1) && out->data2 == event.data2 &&
                      out->size == event.size &&
                      (!event.size || (out->bytes && !memcmp(out->bytes, event.bytes, event.size)));
    find(check, !kept,
         CLAIMS "drops or changes an event that is no note-on: emit every other as it came");
}

static void try_messages(MapCheck *check, uint8_t channel, uint8_t data)
{
    static const uint8_t types[] = {TUILE_NOTE_OFF, TUILE_KEY_PRESSURE, TUILE_CONTROL, TUILE_BEND};
    for (size_t i = 0; i < sizeof types; i++) {
        for (int value = 0; value < VALUES; value += 127 / 2) {
            try_message(check, (TuileEvent){.type = types[i],
                                            .channel = channel,
                                            .data1 = data,
                                            .data2 = (uint8_t)value});
        }
    }
    try_message(check, (TuileEvent){.type = TUILE_PROGRAM, .channel = channel, .data1 = data});
    try_message(check, (TuileEvent){.type = TUILE_PRESSURE, .channel = channel, .data1 = data});
    const uint8_t bytes[] = {data, channel, 0xF7};
    try_message(check, (TuileEvent){.type = TUILE_SYSEX, .bytes = bytes, .size = sizeof bytes});
}

const char *check_map(const Stage *stage, Doing *doing)
{
    const TuileTransform *transform = stage->transform;
    const TuileMap *map = transform->extension ? transform->extension(TUILE_EXT_MAP) : NULL;
    if (!map) {
        return NULL;
    }
    doing("saying what kind of map it is");
    MapCheck check = {bare_host(stage), map->kind ? map->kind(stage->args) : UINT32_MAX, NULL};
    if (check.kind > TUILE_MAPS_NOTES) {
        return CLAIMS "of no known kind: give TuileMap a function that returns TUILE_MAPS_KEYS or "
                      "the like";
    }
    if (check.kind == TUILE_NO_MAP) {
        return NULL;
    }
    doing("being called as a map, with a NULL state");
    for (int place = 0; place < 2 * CHANNELS * KEYS && !check.fault; place++) {
        const int key = place % KEYS;
        const int channel = place / KEYS % CHANNELS;
        check.bare.drum = place >= CHANNELS * KEYS;
        for (int velocity = 1; velocity < VALUES; velocity++) {
            try_note(&check, channel, key, velocity);
        }
        try_messages(&check, (uint8_t)channel, (uint8_t)key);
    }
    return check.fault;
}

// Folds a map into a route. What the tiles above it do to a note becomes tables, and its own
// answers are composed with those.
#include "core/compile/route.h"
#include "core/compile/summary.h"

#include <string.h>

// A velocity and a key with which to ask a map of the other alone.
enum { ANY_VELOCITY = 100, ANY_KEY = 60 };

static NoteMap identity(void)
{
    NoteMap map;
    memset(&map, 0, sizeof map); // Maps are compared as bytes.
    for (int i = 0; i < MIDI_KEYS; i++) {
        map.keys[i] = map.velocities[i] = (uint8_t)i;
    }
    return map;
}

static uint8_t key_through(const RouteLane *lane, int key)
{
    const int64_t pitch = lane->drone ? lane->shift : (int64_t)key + lane->shift;
    return key < lane->low || key > lane->high ? MAP_DROPS
           : pitch < 0 || pitch >= MIDI_KEYS   ? MAP_OFF_KEYBOARD
           : lane->map                         ? lane->map->keys[pitch]
                                               : (uint8_t)pitch;
}

// All that a lane and a gain do to a note, as one map.
static NoteMap tables_of(const RouteLane *lane, uint64_t gain)
{
    NoteMap map = identity();
    if (lane->map) {
        memcpy(&map, lane->map, sizeof map);
    }
    for (int i = 0; i < MIDI_KEYS; i++) {
        const uint8_t velocity = gain && i ? gain_velocity(gain, (uint8_t)i) : 0;
        map.keys[i] = key_through(lane, i);
        map.velocities[i] = lane->map ? lane->map->velocities[velocity] : velocity;
    }
    return map;
}

// The tables of a map of the key alone or of the velocity alone.
static NoteMap ask(const Stage *stage, uint32_t kind, uint8_t channel, bool drum)
{
    NoteMap map = identity();
    for (int i = 0; i < MIDI_KEYS; i++) {
        if (kind == TUILE_MAPS_KEYS) {
            map.keys[i] = map_call(stage, channel, drum, (KeyStrike){(uint8_t)i, ANY_VELOCITY}).key;
        } else if (i > 0) {
            const KeyStrike strike =
                map_call(stage, channel, drum, (KeyStrike){ANY_KEY, (uint8_t)i});
            map.velocities[i] = strike.key < MIDI_KEYS ? strike.velocity : 0;
        }
    }
    return map;
}

// Makes `map` do what `first` does, and then what it did.
static void compose(NoteMap *map, const NoteMap *first)
{
    const NoteMap then = *map;
    for (int i = 0; i < MIDI_KEYS; i++) {
        map->keys[i] = first->keys[i] < MIDI_KEYS ? then.keys[first->keys[i]] : first->keys[i];
        map->velocities[i] = then.velocities[first->velocities[i]];
    }
}

static bool are_alike(const NoteMap *a, const NoteMap *b)
{
    return a->call == b->call && a->next == b->next && a->channel == b->channel &&
           memcmp(a->keys, b->keys, sizeof a->keys) == 0 &&
           memcmp(a->velocities, b->velocities, sizeof a->velocities) == 0;
}

// `like` itself if it is the same, which it is for most channels. NULL when memory runs out.
static const NoteMap *keep(Arena *arena, const NoteMap *map, const NoteMap *like)
{
    if (like && are_alike(like, map)) {
        return like;
    }
    NoteMap *copy = ARENA_NEW(arena, NoteMap, 1);
    return copy ? memcpy(copy, map, sizeof *map) : NULL;
}

bool route_through_map(Route *route, const Stage *map, bool drums, Arena *arena)
{
    const uint32_t kind = map_kind(map);
    const uint64_t gain = gain_fixed(route->gain);
    MapCall *call = ARENA_NEW(arena, MapCall, 1);
    const NoteMap *kept = NULL;
    NoteMap own = identity();
    Lane after[MIDI_CHANNELS];
    route_lanes(route->lanes, after);
    for (int i = 0; call && i < (drums ? ROUTE_LANES : MIDI_CHANNELS); i++) {
        const uint8_t channel = (uint8_t)(i % MIDI_CHANNELS);
        RouteLane *lane = &route->lanes[i];
        NoteMap whole = tables_of(lane, gain);
        if (kind == TUILE_MAPS_NOTES) {
            own.call = map;
            own.channel = channel;
            own.next = keep(arena, &whole, own.next);
            whole = own;
        } else {
            own = kind == TUILE_MAPS_KEYS || i == 0 ? ask(map, kind, channel, i >= MIDI_CHANNELS)
                                                    : own;
            compose(&whole, &own);
        }
        kept = keep(arena, &whole, kept);
        if (!kept || (own.call && !own.next)) {
            return false;
        }
        *lane = (RouteLane){0,          INT32_MIN,
                            INT32_MAX,  lane->channel,
                            lane->kept, .moves_drums = lane->moves_drums,
                            .map = kept};
    }
    if (call) {
        const Lane *first = route_summary(&(Command){.lanes = after}).lane;
        *call = (MapCall){map, route->maps, *first, route->gain.value};
        route->maps = call;
        route->gain = gain_of(RATIO_ONE);
    }
    return call != NULL;
}

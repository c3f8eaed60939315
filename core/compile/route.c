#include "core/compile/route.h"

#include <string.h>

// A thousand of the largest transpositions; a filter with no bound stays beyond it.
#define SHIFT_LIMIT (1000 * (int64_t)PITCH_LIMIT)

static int32_t held_to(int64_t value, int64_t low, int64_t high)
{
    return (int32_t)(value < low ? low : value > high ? high : value);
}

Route route_direct(void)
{
    Route route = {.gain = gain_of(RATIO_ONE),
                   .tuning = {RATIO_ONE, 0},
                   .types = TYPES_ALL,
                   .system = ANY_SYSTEM,
                   .track = -1,
                   .speed = 1};
    for (int i = 0; i < ROUTE_LANES; i++) {
        route.lanes[i] = (RouteLane){.low = INT32_MIN,
                                     .high = INT32_MAX,
                                     .channel = (uint8_t)(i % MIDI_CHANNELS),
                                     .kept = true};
    }
    return route;
}

static void transpose(RouteLane *lane, int64_t by)
{
    lane->low = held_to(lane->low - by, INT32_MIN, INT32_MAX);
    lane->high = held_to(lane->high - by, INT32_MIN, INT32_MAX);
    if (!lane->drone) {
        lane->shift = held_to(lane->shift + by, -SHIFT_LIMIT, SHIFT_LIMIT);
    }
}

static void drone(RouteLane *lane, int32_t pitch)
{
    const bool heard = lane->low <= pitch && pitch <= lane->high;
    lane->low = heard ? INT32_MIN : INT32_MAX;
    lane->high = heard ? INT32_MAX : INT32_MIN;
    lane->shift += lane->drone ? 0 : pitch;
    lane->drone = true;
}

static void filter(Route *route, const Filter *filter)
{
    for (int i = 0; i < ROUTE_LANES; i++) {
        RouteLane *lane = &route->lanes[i];
        lane->kept &= filter->channels >> i % MIDI_CHANNELS & 1;
        lane->low = lane->low > filter->low ? lane->low : filter->low;
        lane->high = lane->high < filter->high ? lane->high : filter->high;
    }
    route->types &= filter->types | TYPES_CONDUCTOR;
    if (filter->track >= 0) {
        route->types &=
            route->track < 0 || route->track == filter->track ? TYPES_ALL : TYPES_CONDUCTOR;
        route->track = filter->track;
    }
    if (filter->track_name) {
        route->types &= !route->track_name || strcmp(route->track_name, filter->track_name) == 0
                            ? TYPES_ALL
                            : TYPES_CONDUCTOR;
        route->track_name = filter->track_name;
    }
    if (filter->port) {
        route->no_input |= route->input && strcmp(route->input, filter->port) != 0;
        route->input = filter->port;
    }
}

void route_through(Route *route, const Tile *tile)
{
    switch (tile->kind) {
    case TILE_TUNE:
        route->tuning.tape = ratio_mul(route->tuning.tape, tile->tuning.tape);
        route->tuning.semitones += tile->tuning.semitones;
        break;
    case TILE_TRANSPOSE:
        route->tuning.semitones += tile->transpose.by;
        for (int i = 0; i < ROUTE_LANES; i++) {
            RouteLane *lane = &route->lanes[i];
            const bool drums =
                (i == MIDI_DRUM_CHANNEL || i >= MIDI_CHANNELS) && tile->transpose.by != 0;
            if (!drums || tile->transpose.drums != DRUMS_STAY) {
                transpose(lane, tile->transpose.by);
                lane->moves_drums |= drums && i % MIDI_CHANNELS == MIDI_DRUM_CHANNEL &&
                                     !lane->drone && tile->transpose.drums == DRUMS_UNSAID;
            }
        }
        break;
    case TILE_DRONE:
        for (int i = 0; i < ROUTE_LANES; i++) {
            drone(&route->lanes[i], tile->drone);
        }
        break;
    case TILE_GAIN:
        route->gain = gain_times(route->gain, tile->gain);
        break;
    case TILE_FILTER:
        filter(route, &tile->filter);
        break;
    case TILE_CONDUCT:
        route->types &= ~tile->conduct.without;
        route->speed *= tile->conduct.speed;
        break;
    case TILE_ROUTE:
        route->to_track = route->to_track.chosen ? route->to_track : tile->route.track;
        route->output = route->output ? route->output : tile->route.port;
        for (int i = 0; i < ROUTE_LANES && tile->route.channel >= 0; i++) {
            route->lanes[i] = route->lanes[i - i % MIDI_CHANNELS + tile->route.channel];
        }
        break;
    default:
        break;
    }
}

void route_lanes(const RouteLane own[MIDI_CHANNELS], Lane lanes[MIDI_CHANNELS])
{
    for (int i = 0; i < MIDI_CHANNELS; i++) {
        const RouteLane *lane = &own[i];
        lanes[i] = (Lane){
            .shift = (int16_t)held_to(lane->shift, INT16_MIN, INT16_MAX),
            .low = (uint8_t)(lane->high < 0 ? MIDI_KEYS : held_to(lane->low, 0, MIDI_KEYS)),
            .high = (uint8_t)held_to(lane->high, 0, MIDI_KEYS - 1),
            .channel = lane->channel,
            .kept = lane->kept,
            .drone = lane->drone,
            .moves_drums = lane->moves_drums,
            .map = lane->map,
        };
    }
}

#include "core/transform/map.h"

#include "core/transform/rule.h"

#include <string.h>

// A host for one call.
typedef struct {
    TuileHost host;
    KeyStrike result;
    bool drum;
} Probe;

static bool emit(const TuileHost *host, const TuileEvent *event)
{
    if (!event || event->type != TUILE_NOTE_ON || event->data2 == 0 || event->data2 > 127) {
        return false;
    }
    ((Probe *)host)->result =
        (KeyStrike){event->data1 < MIDI_KEYS ? event->data1 : MAP_OFF_KEYBOARD, event->data2};
    return event->data1 < MIDI_KEYS;
}

static void wake_at(const TuileHost *host, int64_t time)
{
    (void)host;
    (void)time;
}

static uint32_t new_note(const TuileHost *host)
{
    (void)host;
    return 1;
}

static bool is_drum(const TuileHost *host, const TuileEvent *on)
{
    return on->channel == MIDI_DRUM_CHANNEL || ((const Probe *)host)->drum;
}

static const void *extension(const TuileHost *host, const char *name)
{
    static const TuileDrums drums = {is_drum};
    (void)host;
    return name && strcmp(name, TUILE_EXT_DRUMS) == 0 ? &drums : NULL;
}

uint32_t map_kind(const Stage *stage)
{
    const TuileTransform *transform = stage->transform;
    if (transform == &where_map) {
        return where_map_kind(stage);
    }
    const TuileMap *map = transform->extension ? transform->extension(TUILE_EXT_MAP) : NULL;
    const uint32_t kind = map && map->kind && stage->knob_count == 0 && stage->latency == 0
                              ? map->kind(stage->args)
                              : TUILE_NO_MAP;
    return kind <= TUILE_MAPS_NOTES ? kind : TUILE_NO_MAP;
}

KeyStrike map_call(const Stage *stage, uint8_t channel, bool drum, KeyStrike strike)
{
    if (stage->transform == &where_map) {
        return where_map_keeps(stage, channel, strike.key, strike.velocity)
                   ? strike
                   : (KeyStrike){MAP_DROPS, 0};
    }
    Probe probe = {{.size = sizeof(TuileHost),
                    .args = stage->args,
                    .beat = TUILE_TICKS,
                    .bar = 4 * TUILE_TICKS,
                    .second = 2 * TUILE_TICKS,
                    .tempo = 120,
                    .emit = emit,
                    .wake_at = wake_at,
                    .new_note = new_note,
                    .extension = extension},
                   {MAP_DROPS, 0},
                   drum};
    const TuileEvent on = {.note = 2,
                           .type = TUILE_NOTE_ON,
                           .channel = channel,
                           .data1 = strike.key,
                           .data2 = strike.velocity};
    stage->transform->process(NULL, &probe.host, &on);
    return probe.result;
}

KeyStrike map_apply(const NoteMap *map, bool drum, KeyStrike strike)
{
    for (; map && strike.key < MIDI_KEYS; map = map->next) {
        const bool is_on = strike.velocity != MAP_NO_VELOCITY;
        strike = (KeyStrike){map->keys[strike.key], map->velocities[strike.velocity]};
        strike.key = is_on && strike.velocity == 0 ? MAP_DROPS : strike.key;
        if (map->call && is_on && strike.key < MIDI_KEYS) {
            strike = map_call(map->call, map->channel, drum, strike);
        }
    }
    return strike;
}

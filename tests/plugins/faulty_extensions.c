// A transform for each misuse of an extension that `tuile plugins check` looks for, and two that
// have none.
#include <string.h>
#include <tuile/plugin.h>

// Defines a transform that claims to be a map of that kind, and emits `e`, a copy of each event,
// once the statements have run. `on` says whether that is a note-on.
#define MAP(id, map_kind, ...)                                                                     \
    static void id##_process(void *state, const TuileHost *host, const TuileEvent *event)          \
    {                                                                                              \
        TuileEvent e = *event;                                                                     \
        const bool on = e.type == TUILE_NOTE_ON;                                                   \
        (void)state;                                                                               \
        __VA_ARGS__                                                                                \
        host->emit(host, &e);                                                                      \
    }                                                                                              \
    static uint32_t id##_kind(const TuileValue *args)                                              \
    {                                                                                              \
        (void)args;                                                                                \
        return map_kind;                                                                           \
    }                                                                                              \
    static const void *id##_extension(const char *name)                                            \
    {                                                                                              \
        static const TuileMap map = {id##_kind};                                                   \
        return strcmp(name, TUILE_EXT_MAP) == 0 ? &map : NULL;                                     \
    }                                                                                              \
    static const TuileTransform id = {                                                             \
        .name = #id, .state_size = 1, .process = id##_process, .extension = id##_extension};

// Defines a transform that passes each event on, and runs the statements for each note-on. `kept`
// is a pointer that it keeps, even through a reset if it has `create` as its `maker`.
#define USER(id, maker, ...)                                                                       \
    static void id##_process(void *state, const TuileHost *host, const TuileEvent *event)          \
    {                                                                                              \
        const TuileMemory *memory = host->extension(host, TUILE_EXT_MEMORY);                       \
        TuileEvent e = *event;                                                                     \
        uint8_t *kept = *(uint8_t **)state;                                                        \
        if (e.type == TUILE_NOTE_ON) {                                                             \
            __VA_ARGS__                                                                            \
        }                                                                                          \
        *(uint8_t **)state = kept;                                                                 \
        host->emit(host, &e);                                                                      \
    }                                                                                              \
    static const TuileTransform id = {                                                             \
        .name = #id, .state_size = sizeof(void *), .create = (maker), .process = id##_process};

static void *create(const TuileHost *host)
{
    static uint8_t *kept;
    (void)host;
    return &kept;
}

static void *create_early(const TuileHost *host)
{
    const TuileMemory *memory = host->extension(host, TUILE_EXT_MEMORY);
    memory->take(host, 8);
    return create(host);
}

#define TAKE() (kept = memory->take(host, 8))
#define GIVE_BACK() memory->give_back(host, kept)

// clang-format off
MAP(maps_both, TUILE_MAPS_NOTES, if (on) { e.data1 = e.data2; e.data2 = 1 + e.channel; })
MAP(odd_kind, 9, (void)on;)
MAP(doubles, TUILE_MAPS_NOTES, if (on && e.data1 == 127) { host->emit(host, &e); })
MAP(delays, TUILE_MAPS_NOTES, e.time += on;)
MAP(counts, TUILE_MAPS_NOTES, *(char *)state = on;)
MAP(reads_time, TUILE_MAPS_NOTES, if (on && e.time > TUILE_TICKS) { e.data2 = 1; })
MAP(keys_louder, TUILE_MAPS_KEYS, if (on) { e.data2 = 127; })
MAP(keys_by_force, TUILE_MAPS_KEYS, if (on && e.data2 == 3) { return; })
MAP(force_moves, TUILE_MAPS_VELOCITIES, if (on) { e.data1 /= 2; })
MAP(force_by_channel, TUILE_MAPS_VELOCITIES, if (on && e.channel == 15) { e.data2 = 1; })
MAP(eats_pedal, TUILE_MAPS_KEYS, if (!on && e.type == TUILE_CONTROL && e.data1 == 64) { return; })

USER(borrows, NULL, if (TAKE()) { kept[7] = 1; } GIVE_BACK();)
USER(overruns, NULL, if (!kept && TAKE()) { kept[8] = 1; })
USER(returns_twice, NULL, TAKE(); GIVE_BACK(); GIVE_BACK();)
USER(writes_late, NULL, if (TAKE()) { GIVE_BACK(); kept[0] = 1; })
USER(outlives_reset, create, if (kept || TAKE()) { kept[0] = 1; })
USER(takes_early, create_early, (void)memory;)
USER(trusts_zeros, NULL, if (TAKE()) { e.data2 = kept[0] ? 1 : 2; } GIVE_BACK();)
USER(trusts_room, NULL, TAKE()[0] = 1; GIVE_BACK();)
USER(hoards, NULL, TAKE();)

static const TuileTransform *const transforms[] = {
    &maps_both, &odd_kind, &doubles, &delays, &counts, &reads_time, &keys_louder, &keys_by_force,
    &force_moves, &force_by_channel, &eats_pedal,
    &borrows, &overruns, &returns_twice, &writes_late, &outlives_reset, &takes_early,
    &trusts_zeros, &trusts_room, &hoards, NULL};
// clang-format on

const TuileLibrary tuile_plugin = {TUILE_ABI, "faulty_extensions", "1", transforms};

// map_keys: replaces some keys with others.
#include "kit.h"

enum { MAP_FROM, MAP_TO, MAP_OTHERS };

static const char *check_map(const TuileValue *args)
{
    return args[MAP_TO].count != 1 && args[MAP_TO].count != args[MAP_FROM].count
               ? "from and to differ in length: give a key in to for each in from, or one for all"
               : NULL;
}

static void map_keys(void *state, const TuileHost *host, const TuileEvent *event)
{
    (void)state;
    const TuileValue *from = &host->args[MAP_FROM];
    const TuileValue *to = &host->args[MAP_TO];
    bool mapped = false;
    for (uint32_t i = 0; i < from->count && is_of_note(event); i++) {
        if (from->items[i] == event->data1) {
            emit_on_key(host, event, to->items[i % to->count]);
            mapped = true;
        }
    }
    const bool dropped =
        !host->args[MAP_OTHERS].whole &&
        (event->type == TUILE_NOTE_ON || (event->type == TUILE_KEY_PRESSURE && !event->note));
    if (!mapped && !dropped) {
        host->emit(host, event);
    }
}

// A key that is named twice plays two notes, which a map cannot.
static bool names_a_key_twice(const TuileValue *from)
{
    bool named[KEYS] = {false};
    for (uint32_t i = 0; i < from->count; i++) {
        if (named[from->items[i]]) {
            return true;
        }
        named[from->items[i]] = true;
    }
    return false;
}

MAP_EXTENSION(extension, names_a_key_twice(&args[MAP_FROM]) ? TUILE_NO_MAP : TUILE_MAPS_KEYS)

const TuileTransform map_keys_transform = {
    .name = "map_keys",
    .help = "Replaces some keys with others, as between two drum kits.",
    .example = "input.map_keys([c4, d4, e4], [36, 38, 42])",
    PARAMS({"from", TUILE_LIST, RANGE(0, 127), .help = "Keys. One named twice plays two notes."},
           {"to", TUILE_LIST, RANGE(0, 127), .help = "A key for each, or one for all."},
           {"others", TUILE_SWITCH, 0, "true", .help = "False drops the keys not named."}),
    .check = check_map,
    .process = map_keys,
    .extension = extension,
};

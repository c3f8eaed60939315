#include "core/compile/lead.h"

#include "core/compile/walk.h"

// Something of the whole piece that a side has.
typedef struct Claim {
    struct Claim *next;
    MidiType type;
    const Source *source; // For SysEx.
    int32_t track;
    uint8_t port;
    const Side *side; // The first that made it.
} Claim;

typedef struct {
    Side *outer;
    size_t depth;
    Claim *claims;
} Layer;

struct Side {
    Layer *layer;
};

static Side *side_of(Arena *arena, Layer *layer)
{
    Side *side = layer ? ARENA_NEW(arena, Side, 1) : NULL;
    if (side) {
        side->layer = layer;
    }
    return side;
}

Side *side_new(Arena *arena, Side *outer, size_t depth)
{
    Layer *layer = ARENA_NEW(arena, Layer, 1);
    if (layer) {
        *layer = (Layer){outer, depth, NULL};
    }
    return side_of(arena, layer);
}

Side *side_beside(Arena *arena, const Side *side)
{
    return side_of(arena, side->layer);
}

size_t side_depth(const Side *side)
{
    return side->layer->depth;
}

// One that covers `like`, or NULL.
static Claim *find(Leads *leads, Claim *claims, const Claim *like)
{
    for (Claim *claim = claims; claim; claim = claim->next, leads->work++) {
        if (claim->type == like->type && claim->source == like->source &&
            claim->port == like->port && (claim->track < 0 || claim->track == like->track)) {
            return claim;
        }
    }
    return NULL;
}

// The same, but it is added if there is none. NULL when memory runs out.
static Claim *make(Leads *leads, Arena *arena, Claim **claims, const Claim *like)
{
    Claim *claim = find(leads, *claims, like);
    if (!claim && (claim = ARENA_NEW(arena, Claim, 1))) {
        *claim = *like;
        claim->next = *claims;
        *claims = claim;
    }
    return claim;
}

static bool is_led(Leads *leads, const Side *side, const Claim *like)
{
    for (; side; side = side->layer->outer) {
        const Claim *claim = find(leads, side->layer->claims, like);
        if (claim && claim->side != side) {
            return true;
        }
    }
    return false;
}

// The number of steps that lie outside the outermost point which events from `low` to `high` reach.
static size_t depth_reached(const Step *steps, size_t count, double low, double high)
{
    for (size_t depth = count; depth > 0; depth--) {
        const Tile *tile = steps[depth - 1].tile;
        const Placement placement = steps[depth - 1].placement;
        if (tile->kind == TILE_REPEAT || tile->kind == TILE_PORTION) {
            // Some pass is likely to bring them into any window.
            return 0;
        }
        const double from = ratio_double(placed(placement, tile->window.from));
        const double to = ratio_double(placed(placement, tile->window.to));
        if (placement.scale.num > 0 ? high < from || low >= to : low > from || high <= to) {
            return depth;
        }
    }
    return 0;
}

static double landing(const Source *source, Placement placement, int64_t tick)
{
    const Ratio time = tick == TICK_ENDLESS ? RATIO_ENDLESS : ratio_int(tick);
    return ratio_double(placed(placement, ratio_mul(time, source->tick)));
}

// It holds in each `+` that lies behind at least `depth` steps.
static bool take_lead(Leads *leads, Arena *arena, Side *side, Claim claim, size_t depth)
{
    for (; side && side->layer->depth >= depth; side = side->layer->outer) {
        claim.side = side;
        if (!make(leads, arena, &side->layer->claims, &claim)) {
            return false;
        }
    }
    return true;
}

static bool keep_side(Leads *leads, Arena *arena, Side *side, size_t index)
{
    for (; leads->count <= index; leads->count++) {
        leads->sides = arena_grow(arena, leads->sides, leads->count, sizeof(Side *));
        if (!leads->sides) {
            return false;
        }
    }
    leads->sides[index] = side;
    return true;
}

bool leads_add(Leads *leads, Arena *arena, Side *side, Command *command, size_t index, bool plays,
               const Step *steps, size_t count, Placement placement)
{
    static const MidiType whole_piece[] = {TYPE_TEMPO, TYPE_METRE, TYPE_KEY,
                                           TYPE_META,  TYPE_LYRIC, TYPE_SYSEX};
    const Source *source = command->source;
    const Command *reader = source->plan && source->plan->sysex ? source->plan->sysex : command;
    bool done = keep_side(leads, arena, side, index);
    for (size_t i = 0; done && i < sizeof whole_piece / sizeof *whole_piece; i++) {
        const MidiType type = whole_piece[i];
        const bool sysex = type == TYPE_SYSEX;
        const Claim claim = {NULL, type, sysex ? reader->source : NULL, sysex ? reader->track : -1,
                             .port = sysex ? command->port : 0};
        int64_t first = 0;
        int64_t last = 0;
        if (!(command->types & TYPE_BIT(type))) {
            continue;
        }
        if (is_led(leads, side, &claim)) {
            command->types &= ~(TYPE_BIT(type) | (sysex ? TYPE_BIT(TYPE_CLOCK) : 0));
            command->own_sysex |= sysex && source->plan;
        } else if (!source_has(source, type, &first, &last)) {
            continue;
        } else if (type <= TYPE_KEY) {
            // What is in force enters with any window.
            done = !plays || take_lead(leads, arena, side, claim, 0);
        } else {
            const bool forwards = placement.scale.num > 0;
            done = take_lead(leads, arena, side, claim,
                             depth_reached(steps, count,
                                           landing(source, placement, forwards ? first : last),
                                           landing(source, placement, forwards ? last : first)));
        }
    }
    return done;
}

// A file with no tempo or metre has the default one, unless another side has a real one.
static void keep_assumptions(Leads *leads, const Side *side, Command *command)
{
    for (MidiType type = TYPE_TEMPO; type <= TYPE_KEY; type++) {
        if (command->assumes & TYPE_BIT(type) &&
            is_led(leads, side, &(Claim){.type = type, .track = -1})) {
            command->assumes &= ~TYPE_BIT(type);
        }
    }
}

void leads_finish(Leads *leads, CommandList *list)
{
    for (size_t i = 0; i < list->count && i < leads->count; i++) {
        keep_assumptions(leads, leads->sides[i], &list->commands[i]);
    }
}

static Opening opening(const CommandList *list, MidiType type)
{
    const Command *lead = NULL;
    Window first = {0};
    for (size_t i = 0; i < list->count; i++) {
        const Command *command = &list->commands[i];
        Window window;
        // Music in no key may as well be in that of what follows.
        const bool assumes = type != TYPE_KEY && command->assumes & TYPE_BIT(type);
        if (!(assumes || command_conducts(command, type)) ||
            walk_first_windows(command, NULL, &window, 1) == 0) {
            continue;
        }
        if (!lead ||
            (double)window.opens / (double)command->den < (double)first.opens / (double)lead->den) {
            lead = command;
            first = window;
        }
    }
    Opening found = {0};
    if (lead && first.opens > 0 && command_conducts(lead, type) &&
        source_change_at(lead->source, type, lead->scale > 0 ? first.first : first.last,
                         &found.change)) {
        found.command = lead;
        found.change.value = command_conductor_value(lead, type, found.change.value);
    }
    return found;
}

void leads_open(CommandList *list)
{
    for (MidiType type = TYPE_TEMPO; type <= TYPE_KEY; type++) {
        list->openings[type] = opening(list, type);
    }
}

// Makes a command of one path that has reached its source.
#include "core/compile/slack.h"

#include <math.h>
#include <string.h>

enum {
    // A repeat faster than this could keep a processor busy with no time passing.
    PASSES_A_SECOND_LIMIT = 50000,
    FAST_PASS_LIMIT = 10000,
    CLAIMS_A_STEP = 16, // Of work.
};

static Slot *find_slot(const Compiler *compiler, const void *key)
{
    size_t at = (size_t)((uintptr_t)key * UINT64_C(0x9E3779B97F4A7C15) >> 40);
    for (;; at++) {
        Slot *slot = &compiler->slots[at & (compiler->slot_count - 1)];
        if (!slot->key || slot->key == key) {
            return slot;
        }
    }
}

Slot *compiler_slot(Compiler *compiler, const void *key)
{
    if (2 * compiler->slots_used >= compiler->slot_count) {
        const Slot *old = compiler->slots;
        const size_t old_count = compiler->slot_count;
        compiler->slot_count = old_count ? 4 * old_count : 16;
        compiler->slots = ARENA_NEW(&compiler->scratch, Slot, compiler->slot_count);
        if (!compiler->slots) {
            return NULL;
        }
        for (size_t i = 0; i < old_count; i++) {
            if (old[i].key) {
                *find_slot(compiler, old[i].key) = old[i];
            }
        }
    }
    Slot *slot = find_slot(compiler, key);
    compiler->slots_used += !slot->key;
    slot->key = key;
    return slot;
}

static void *copy_of(Arena *arena, const void *items, size_t size)
{
    void *copy = arena_array(arena, 1, size);
    return copy ? memcpy(copy, items, size) : NULL;
}

// Commands that read one source share it. `key` is what identifies it.
static bool share_source(Compiler *compiler, const void *key, Command *command)
{
    Catalogue *all = &compiler->compiled->catalogue;
    Slot *slot = compiler_slot(compiler, key);
    if (slot && !slot->index) {
        const Source *source = command->source;
        if (source->kind == SOURCE_PHRASE) {
            source = copy_of(compiler->arena, source, sizeof *source);
        }
        all->sources = arena_grow(compiler->arena, all->sources, all->source_count, sizeof(void *));
        if (!source || !all->sources) {
            return false;
        }
        all->sources[all->source_count++] = source;
        all->looper_count += source->plan && source->plan->looper;
        slot->index = (uint32_t)all->source_count;
    }
    if (slot) {
        command->source_index = slot->index - 1;
        command->source = all->sources[command->source_index];
    }
    return slot != NULL;
}

// -1 after an error.
static int name_index(const Compiler *compiler, const char **names, size_t *count, const char *name)
{
    for (size_t i = 0; i < *count; i++) {
        if (strcmp(names[i], name) == 0) {
            return (int)i;
        }
    }
    if (*count == PORT_LIMIT) {
        report_error(compiler->report, compiler->options->place,
                     "the program has more inputs or outputs than the limit of %d", PORT_LIMIT);
        return -1;
    }
    names[*count] = name;
    return (int)(*count)++;
}

bool want_input(Compiler *compiler, const char *name)
{
    Compiled *compiled = compiler->compiled;
    compiled->reads_input = true;
    compiled->reads_any |= !name;
    for (size_t i = 0; name && i < compiler->options->input_count; i++) {
        name = strcmp(name, compiler->options->inputs[i].name) == 0 ? NULL : name;
    }
    return !name || name_index(compiler, compiled->missing, &compiled->missing_count, name) >= 0;
}

bool share_switch(Compiler *compiler, const Switch *cues, size_t *index)
{
    Catalogue *all = &compiler->compiled->catalogue;
    while (*index < all->switch_count && all->switches[*index] != cues) {
        ++*index;
    }
    if (*index < all->switch_count) {
        return true;
    }
    if (all->switch_count == SWITCH_LIMIT) {
        return report_error(compiler->report, compiler->options->place,
                            "the program has more sets of cues than the limit of %d", SWITCH_LIMIT);
    }
    all->switches = arena_grow(compiler->arena, all->switches, all->switch_count, sizeof(void *));
    if (!all->switches) {
        return report_no_memory(compiler->report);
    }
    all->switches[all->switch_count++] = cues;
    bool done = true;
    for (size_t i = 0; done && i < switch_cue_count(cues); i++) {
        done = !cues->cues[i].status || want_input(compiler, cues->cues[i].input);
    }
    return done;
}

// `like` itself if they are the same, as they mostly are. NULL when memory runs out.
static const Lane *keep_lanes(Arena *arena, const RouteLane *own, const Lane *like)
{
    Lane lanes[MIDI_CHANNELS];
    route_lanes(own, lanes);
    return like && memcmp(like, lanes, sizeof lanes) == 0 ? like
                                                          : copy_of(arena, lanes, sizeof lanes);
}

static bool keep_command(Lister *lister, const void *key, Command command, const Route *route)
{
    Compiler *compiler = lister->compiler;
    Arena *arena = compiler->arena;
    CommandList *list = lister->list;
    const Command *last = list->count ? &list->commands[list->count - 1] : NULL;
    command.lanes = keep_lanes(arena, route->lanes, last ? last->lanes : NULL);
    command.drum_lanes = compiler->options->has_drums
                             ? keep_lanes(arena, route->lanes + MIDI_CHANNELS, command.lanes)
                             : command.lanes;
    Level *levels = copy_of(arena, command.levels, (size_t)command.level_count * sizeof *levels);
    list->commands = arena_grow(arena, list->commands, list->count, sizeof command);
    if (!command.lanes || !command.drum_lanes || !levels || !list->commands ||
        !share_source(compiler, key, &command)) {
        return report_no_memory(compiler->report);
    }
    command.levels = levels;
    list->commands[list->count++] = command;
    compiler->compiled->catalogue.command_count++;
    compiler->compiled->catalogue.mirrors |= command.mirrored;
    compiler->compiled->catalogue.repeats |= command.level_count > 1;
    for (int i = 0; i < command.level_count; i++) {
        if (levels[i].cues && !share_switch(compiler, levels[i].cues, &levels[i].switch_index)) {
            return false;
        }
    }
    return true;
}

static bool is_too_fast(const Compiler *compiler, const Command *command)
{
    const double least =
        ratio_double(compiler->options->second) * (double)command->den / PASSES_A_SECOND_LIMIT;
    double passes = 1;
    for (int i = 0; i < command->level_count; i++) {
        const Level *level = &command->levels[i];
        if (level->kind == LEVEL_REPEAT && !level->cues &&
            (double)wide_max(level->step, -level->step) < least) {
            passes *= (double)(level->last - level->first) + 1;
        }
    }
    return passes > FAST_PASS_LIMIT;
}

static bool check_fold(const Compiler *compiler, FoldStatus status, const Command *command)
{
    const Report *report = compiler->report;
    const Place place = compiler->options->place;
    switch (status) {
    case FOLD_OVERFLOW:
        return report_error(report, place,
                            "overflow: the times of this program are too large or too fine to be "
                            "held exactly; use simpler fractions");
    case FOLD_TOO_DEEP:
        return report_error(report, place,
                            "repeats are nested past the limit of %d, or cues past that of %d",
                            REPEAT_DEPTH_LIMIT, CUE_DEPTH_LIMIT);
    case FOLD_LOOSE_PORTION:
        return report_error(report, place,
                            "this differs from one portion to the next, so it is not known in "
                            "advance: use sections, or take and drop");
    case FOLD_EMPTY:
        return true;
    case FOLD_DONE:
        break;
    }
    if (compiler->compiled->catalogue.command_count == COMMAND_LIMIT) {
        return report_error(report, place,
                            "the program has more voices than the limit of %d commands: use "
                            "repeat or loop for what repeats",
                            COMMAND_LIMIT);
    }
    return !is_too_fast(compiler, command) ||
           report_error(report, place,
                        "a repeat is faster than the limit of %d passes a second: make it longer",
                        PASSES_A_SECOND_LIMIT);
}

static bool choose_ports(Lister *lister, Command *command, const char *output)
{
    CommandList *list = lister->list;
    const CommandList *inner = command->source->plan ? &command->source->plan->list : NULL;
    const size_t count = inner ? inner->output_count : 1;
    uint8_t ports[PORT_LIMIT] = {0};
    for (size_t i = 0; i < count; i++) {
        const char *own = inner ? inner->outputs[i] : DEFAULT_OUTPUT;
        const int port =
            name_index(lister->compiler, list->outputs, &list->output_count, output ? output : own);
        if (port < 0) {
            return false;
        }
        ports[i] = (uint8_t)port;
    }
    command->port = ports[0];
    command->ports = inner ? copy_of(lister->compiler->arena, ports, count) : NULL;
    return !inner || command->ports || report_no_memory(lister->compiler->report);
}

static MidiTypes types_in(const Source *source)
{
    if (source->kind == SOURCE_PHRASE) {
        return TYPE_BIT(TYPE_NOTE);
    }
    if (!source->file) {
        return TYPES_ALL & ~TYPES_UNSTAGED;
    }
    return TYPES_ALL & ~TYPE_BIT(TYPE_LABEL) & ~(source->keeps_tempo ? 0 : TYPE_BIT(TYPE_TEMPO));
}

// Live, system messages go round the renderer, unless a rule must see them.
static MidiTypes types_taken(const Source *source, const Route *route)
{
    const bool recorded = source->plan || (source->live ? route->feeds_rule : source->file != NULL);
    return route->types & ((types_in(source) & ~TYPE_BIT(TYPE_CLOCK)) |
                           (recorded && route->system ? TYPE_BIT(TYPE_CLOCK) : 0));
}

static void pass_system(CommandList *list, const Command *command, const Route *route)
{
    const Source *source = command->source;
    const bool passes =
        source->kind == SOURCE_INPUT && source->live && route->types & TYPE_BIT(TYPE_CLOCK);
    for (int type = FIRST_SYSTEM_TYPE; passes && type < MESSAGE_TYPE_COUNT; type++) {
        list->system_outputs[type - FIRST_SYSTEM_TYPE] |= (uint64_t)(route->system >> type & 1)
                                                          << command->port;
    }
}

// Those of the tempo, metre and key that get through, and of which its file has none.
static MidiTypes assumed_types(const Command *command, MidiTypes types)
{
    const bool known = command->source->file && !command->source->live;
    MidiTypes assumed = 0;
    for (MidiType type = TYPE_TEMPO; known && type <= TYPE_KEY; type++) {
        assumed |= command_conducts(command, type) ? 0 : types & TYPE_BIT(type);
    }
    return assumed;
}

bool add_command(Lister *lister, const Branch *branch, const Source *source, const void *key)
{
    Compiler *compiler = lister->compiler;
    const Route *route = &branch->route;
    Command command = {.source = source,
                       .latency = branch->latency,
                       .slack = source->plan ? slack_of(lister, branch) : 0,
                       .gain = route->gain,
                       .maps = route->maps,
                       .controls = route->controls,
                       .speed = route->speed,
                       .to_track = route->to_track,
                       .types = types_taken(source, route),
                       .system = route->system,
                       .track = source->plan ? -1 : route->track,
                       .key_shift = (int8_t)fmod(route->tuning.semitones, 12)};
    if (!choose_ports(lister, &command, route->output)) {
        return false;
    }
    pass_system(lister->list, &command, route);
    if (!command.types) {
        return true;
    }
    Placement placement = branch->placement;
    if (source->plan) {
        placement.offset = placed(placement, ratio(source->plan->start, FINE_TICKS));
    } else if (source->live) {
        placement.offset = placed(placement, ratio_neg(compiler->options->lead_in));
    }
    Level levels[LEVEL_LIMIT];
    const FoldStatus status =
        fold(&command, lister->steps, branch->depth, placement, &lister->surround, levels);
    compiler->work += 4 * branch->depth;
    if (!check_fold(compiler, status, &command) ||
        (status == FOLD_DONE && source_is_sound(source) &&
         !place_tapers(lister, branch, &command))) {
        return false;
    }
    command.types &= ~branch->withheld;
    command.assumes = assumed_types(&command, route->types & ~branch->withheld);
    if (!leads_add(&lister->leads, &compiler->scratch, branch->side, &command, lister->list->count,
                   status == FOLD_DONE, lister->steps, branch->depth, placement)) {
        return report_no_memory(compiler->report);
    }
    compiler->work += lister->leads.work / CLAIMS_A_STEP;
    lister->leads.work = 0;
    return status == FOLD_EMPTY || !(command.types || command.own_sysex) ||
           keep_command(lister, key, command, route);
}

bool add_inputs(Lister *lister, const Branch *branch)
{
    const CompileOptions *options = lister->compiler->options;
    const char *wanted = branch->route.input;
    Branch each = *branch;
    Arena *scratch = &lister->compiler->scratch;
    for (size_t i = 0; i < options->input_count && !branch->route.no_input; i++) {
        const Source *input = &options->inputs[i];
        if ((wanted && strcmp(wanted, input->name) != 0) ||
            (branch->tile->medium == MEDIUM_SOUND && !input->sound)) {
            continue;
        }
        // The inputs are the sides of a `+`.
        if (!wanted && options->input_count > 1) {
            each.side = each.side == branch->side ? side_new(scratch, branch->side, branch->depth)
                                                  : side_beside(scratch, each.side);
            if (!each.side) {
                return report_no_memory(lister->compiler->report);
            }
        }
        if (!(input->sound ? add_sound : add_path)(lister, &each, input, input)) {
            return false;
        }
    }
    return want_input(lister->compiler, wanted);
}

#include "core/compile/fold.h"

#include "core/compile/sound.h"

#include <string.h>

// Keeps products of a remainder and a rate well inside 128 bits.
#define DEN_LIMIT ((int64_t)1 << 60)

typedef struct {
    int64_t den;
    bool overflow;
} Lattice;

static void admit(Lattice *lattice, Ratio time)
{
    if (ratio_is_endless(time) || (time.den != 0 && lattice->den % time.den == 0)) {
        return;
    }
    const Wide den = time.den ? lattice->den / wide_gcd(lattice->den, time.den) * time.den : FAR;
    lattice->overflow |= den > DEN_LIMIT;
    lattice->den = den > DEN_LIMIT ? 1 : (int64_t)den;
}

static Wide position(Lattice *lattice, Ratio time)
{
    if (ratio_is_endless(time)) {
        return time.num * FAR;
    }
    const Wide result = (Wide)time.num * (lattice->den / time.den);
    lattice->overflow |= is_far(2 * result);
    return result;
}

static bool is_level(const Step *step)
{
    return step->tile->kind == TILE_REPEAT || step->tile->kind == TILE_PORTION;
}

// How far one pass moves the output.
static Ratio stride(const Step *step)
{
    const Tile *tile = step->tile;
    return ratio_mul(step->placement.scale,
                     tile->kind == TILE_REPEAT ? tile->repeat.step : ratio_neg(tile->hop));
}

static Gate gate_of(Lattice *lattice, const Step *step)
{
    const Wide from = position(lattice, placed(step->placement, step->tile->window.from));
    const Wide to = position(lattice, placed(step->placement, step->tile->window.to));
    const bool cut = step->tile->kind == TILE_CUT;
    Gate gate = GATE_OPEN;
    if (step->placement.scale.num > 0) {
        gate.keep.starts = (Range){from, far_add(to, -1)};
        gate.clip.high = cut ? to : FAR;
    } else {
        gate.keep.ends = (Range){far_add(to, 1), from};
        gate.clip.low = cut ? to : -FAR;
    }
    return gate;
}

// The levels of a command, while they are made.
typedef struct {
    Lattice lattice;
    Level *levels;
    int count;
    const Tile *tiles[REPEAT_DEPTH_LIMIT]; // Of each repeat...
    Level *repeats[REPEAT_DEPTH_LIMIT];    // ...and its level, which for one outside is a stand-in.
    Level outside[REPEAT_DEPTH_LIMIT];
    int repeat_count;
    int cue_depth;
    uint32_t within;   // As for a Level.
    uint32_t followed; // A bit for each repeat whose portion moves the source.
} Folding;

static int64_t last_pass(const Tile *tile, int64_t last_cue)
{
    const Switch *cues = tile->repeat.cues;
    if (!cues) {
        return tile->repeat.count == REPEAT_ENDLESS ? REPEAT_ENDLESS : tile->repeat.count - 1;
    }
    const Wide wait = wide_ceil((Wide)cues->grid.num * FINE_TICKS, cues->grid.den);
    return (int64_t)wide_min(last_cue + wait, REPEAT_ENDLESS);
}

uint32_t cues_within(uint32_t within, const Tile *step, const Tile *const *repeats, int count)
{
    if (step->kind == TILE_REPEAT) {
        return step->repeat.cues ? within | 1U << (count - 1) : within;
    }
    while (step->kind == TILE_PORTION && count-- > 0) {
        if (repeats[count]->repeat.portion == step) {
            return within & ((1U << count) - 1);
        }
    }
    return within;
}

static FoldStatus add_repeat(Folding *folding, Level *level, const Tile *tile, int64_t last_cue)
{
    if (folding->repeat_count == REPEAT_DEPTH_LIMIT ||
        (tile->repeat.cues && folding->cue_depth == CUE_DEPTH_LIMIT)) {
        return FOLD_TOO_DEEP;
    }
    level->kind = LEVEL_REPEAT;
    level->repeat = folding->repeat_count++;
    level->last = last_pass(tile, last_cue);
    level->count = tile->repeat.cues ? REPEAT_ENDLESS : tile->repeat.count;
    level->cues = tile->repeat.cues;
    level->scene = tile->repeat.scene;
    level->cue_depth = folding->cue_depth;
    folding->cue_depth += level->cues != NULL;
    folding->tiles[level->repeat] = tile;
    folding->repeats[level->repeat] = level;
    return FOLD_DONE;
}

static FoldStatus add_portion(Folding *folding, Level *level, const Tile *tile)
{
    int index = folding->repeat_count - 1;
    while (index >= 0 && folding->tiles[index]->repeat.portion != tile) {
        index--;
    }
    if (index < 0) {
        return FOLD_LOOSE_PORTION;
    }
    Level *repeat = folding->repeats[index];
    level->kind = LEVEL_PORTION;
    level->repeat = index;
    level->cue_depth = repeat->cue_depth;
    level->stops = repeat->cues != NULL;
    if (level->step != 0) {
        folding->followed |= 1U << index;
        // A portion that moves through its source has passes until the source's content ends.
        repeat->last = repeat->cues ? repeat->last : REPEAT_ENDLESS;
    }
    return FOLD_DONE;
}

static FoldStatus add_step(Folding *folding, const Step *step, int64_t last_cue)
{
    Level *level = &folding->levels[folding->count - 1];
    if (!is_level(step)) {
        const Gate gate = gate_of(&folding->lattice, step);
        level->gate = gate_compose(&level->gate, &gate);
        return FOLD_DONE;
    }
    if (folding->count++ == LEVEL_LIMIT) {
        return FOLD_TOO_DEEP;
    }
    *++level = (Level){.step = position(&folding->lattice, stride(step)),
                       .gate = GATE_OPEN,
                       .origin = position(&folding->lattice, step->placement.offset),
                       .within = folding->within};
    const FoldStatus status = step->tile->kind == TILE_REPEAT
                                  ? add_repeat(folding, level, step->tile, last_cue)
                                  : add_portion(folding, level, step->tile);
    if (status == FOLD_DONE) {
        folding->within =
            cues_within(folding->within, step->tile, folding->tiles, folding->repeat_count);
    }
    return status;
}

// A stage reads portions on behalf of the command that reads it.
static void follow_stage(Folding *folding, const StagePlan *plan)
{
    folding->followed |= plan->reads;
    for (int i = 0; i < folding->repeat_count; i++) {
        Level *repeat = folding->repeats[i];
        if (plan->reads >> i & 1 && !repeat->cues &&
            (plan->last_pass[i] > repeat->last || repeat->last == REPEAT_ENDLESS)) {
            repeat->last = plan->last_pass[i];
        }
    }
}

// The repeats whose portions a path has not yet entered when it comes to a loop: in the stage that
// it reads, or with `own` among its levels too.
static uint32_t looped_within(const Command *command, const Folding *folding, int outside_count,
                              bool own)
{
    uint32_t entered = 0;
    for (int i = 0; i < folding->count; i++) {
        const Level *level = &folding->levels[i];
        if (level->kind == LEVEL_PORTION && level->repeat < outside_count) {
            entered |= 1U << level->repeat;
        }
        if (own && level->kind == LEVEL_REPEAT && !(folding->followed >> level->repeat & 1)) {
            return ~entered;
        }
    }
    return command->source->plan ? command->source->plan->loops & ~entered : 0;
}

// When a cued pass stops, what it has already read from its portion rings out. All else would go on
// for ever, and so is stopped: what does not come from the portion, and any loop over it.
static void choose_stops(Command *command, Folding *folding)
{
    uint32_t triggers = 0;
    for (int i = 0; i < folding->repeat_count; i++) {
        const Switch *cues = folding->tiles[i]->repeat.cues;
        triggers |= (uint32_t)(cues && !cues->exclusive) << i;
    }
    command->cued = folding->cue_depth > 0;
    const uint32_t looped = looped_within(command, folding, folding->repeat_count, false);
    for (Level *level = folding->levels + folding->count; level-- > folding->levels;) {
        if (level->kind != LEVEL_REPEAT) {
            continue;
        }
        const bool followed = folding->followed >> level->repeat & 1;
        level->stops = level->cues && (command->loops || looped >> level->repeat & 1 || !followed);
        level->loops = !followed && !level->cues && level->last == REPEAT_ENDLESS;
        command->loops |= !followed;
        command->of_song |= level->loops && !(level->within & triggers);
    }
    command->of_song |= !command->source->live && !(folding->within & triggers);
}

static void find_capture(Command *command, const Folding *folding, int outside_count)
{
    const Source *source = command->source;
    const Level *cued = NULL;
    command->captured_by = NULL;
    if (!source->live || (source->plan && !source->plan->has_input)) {
        return;
    }
    for (int i = 0; i < folding->repeat_count; i++) {
        if (folding->repeats[i]->cues) {
            cued = folding->repeats[i];
        } else if (i >= outside_count && !(folding->followed >> i & 1)) {
            command->captured_by = cued ? cued->cues : NULL;
            command->captured_in = cued ? cued->scene : 0;
            return;
        }
    }
}

static Extent source_extent(const Command *command)
{
    const Source *source = command->source;
    const Phrase *phrase = &source->phrase;
    Range starts = range_of_steps(command->scale, 0, source->length);
    const Range ends = starts;
    if (source->kind == SOURCE_PHRASE) {
        starts = range_of_steps(command->scale, phrase->notes[0].start,
                                phrase->notes[phrase->count - 1].start);
    }
    const Extent extent = command->scale > 0 ? (Extent){starts, ends} : (Extent){ends, starts};
    return extent_move(extent, (Range){command->offset, command->offset});
}

// From the source outwards: what each level can hold, and which passes of a portion hold anything.
static bool bound_content(const Command *command, const Folding *folding, Extent content)
{
    Level *levels = folding->levels;
    for (Level *level = levels + command->level_count; level-- > levels;) {
        level->content = content = gate_apply(&level->gate, content);
        if (extent_is_empty(content)) {
            return false;
        }
        if (level->kind == LEVEL_ROOT) {
            break;
        }
        Level *repeat = folding->repeats[level->repeat];
        const Range passes =
            range_meet(steps_within(extent_moves(content, level[-1].gate.keep), level->step),
                       (Range){repeat->first, repeat->last});
        if (range_is_empty(passes)) {
            return false;
        }
        repeat->first = (int64_t)passes.low;
        repeat->last = (int64_t)passes.high;
        content = extent_move(content, range_of_steps(level->step, repeat->first, repeat->last));
    }
    return true;
}

static Wide tick_position(const Command *command, Wide tick)
{
    const Wide distance =
        far_times(command->scale, (int64_t)wide_min(wide_max(tick, -tick), INT64_MAX));
    return far_add(tick < 0 ? -distance : distance, command->offset);
}

// Where a stage has an instance for each pass, the first instance's content stands for all.
static Range heard_of(const Command *command, Folding *folding, int outside_count)
{
    const StagePlan *plan = command->source->plan;
    if (plan && range_is_empty(plan->heard)) {
        return RANGE_NONE;
    }
    Extent content = source_extent(command);
    if (plan) {
        const Wide from = tick_position(command, plan->heard.low);
        const Wide to = tick_position(command, plan->heard.high);
        content.starts = content.ends = (Range){wide_min(from, to), wide_max(from, to)};
    }
    for (int i = 0; i < outside_count; i++) {
        folding->outside[i].last = 0;
    }
    Level kept[LEVEL_LIMIT];
    const size_t size = (size_t)folding->count * sizeof *kept;
    memcpy(kept, folding->levels, size);
    const Range heard =
        bound_content(command, folding, content) ? command_bounds(command) : RANGE_NONE;
    memcpy(folding->levels, kept, size);
    return heard;
}

static Lattice lattice_of(const Step *steps, size_t count, Ratio tick, Ratio offset)
{
    Lattice lattice = {1, false};
    admit(&lattice, tick);
    admit(&lattice, offset);
    for (size_t i = 0; i < count; i++) {
        const Step *step = &steps[i];
        if (is_level(step)) {
            admit(&lattice, stride(step));
            admit(&lattice, step->placement.offset);
        } else {
            admit(&lattice, placed(step->placement, step->tile->window.from));
            admit(&lattice, placed(step->placement, step->tile->window.to));
        }
    }
    return lattice;
}

static FoldStatus add_levels(Folding *folding, const Step *steps, size_t count,
                             const Surround *surround)
{
    FoldStatus status = FOLD_DONE;
    for (int i = 0; i < surround->count && status == FOLD_DONE; i++) {
        folding->outside[i] = (Level){0};
        status =
            add_repeat(folding, &folding->outside[i], surround->repeats[i], surround->last_cue);
    }
    folding->levels[folding->count++] = (Level){.kind = LEVEL_ROOT, .gate = GATE_OPEN};
    for (size_t i = 0; i < count && status == FOLD_DONE; i++) {
        status = add_step(folding, &steps[i], surround->last_cue);
    }
    return folding->lattice.overflow ? FOLD_OVERFLOW : status;
}

FoldStatus fold(Command *command, const Step *steps, size_t count, Placement placement,
                Surround *surround, Level levels[LEVEL_LIMIT])
{
    const Ratio tick = ratio_mul(placement.scale, command->source->tick);
    Folding folding;
    folding.lattice = lattice_of(steps, count, tick, placement.offset);
    if (folding.lattice.overflow) {
        return FOLD_OVERFLOW;
    }
    folding.levels = levels;
    folding.count = folding.repeat_count = folding.cue_depth = 0;
    folding.followed = 0;
    folding.within = surround->within;
    command->den = folding.lattice.den;
    command->scale = position(&folding.lattice, tick);
    command->offset = position(&folding.lattice, placement.offset);
    command->stretch = placement.scale;
    command->mirrored = placement.scale.num < 0;
    for (size_t i = 0; i < count; i++) {
        command->mirrored |= steps[i].placement.scale.num < 0;
    }
    const FoldStatus status = add_levels(&folding, steps, count, surround);
    if (status != FOLD_DONE) {
        return status;
    }
    command->levels = levels;
    command->level_count = folding.count;
    if (command->source->plan) {
        follow_stage(&folding, command->source->plan);
    }
    choose_stops(command, &folding);
    find_capture(command, &folding, surround->count);
    if (!bound_content(command, &folding, source_extent(command))) {
        return FOLD_EMPTY;
    }
    for (int i = 0; i < surround->count; i++) {
        if (folding.followed >> i & 1) {
            const int64_t last = folding.outside[i].last;
            surround->reads |= 1U << i;
            surround->last_pass[i] = last > surround->last_pass[i] ? last : surround->last_pass[i];
        }
    }
    surround->loops |= looped_within(command, &folding, surround->count, true);
    uint32_t renewed = command->source->plan ? command->source->plan->follows : 0;
    // Cues count from the start of the scene that they lie in.
    for (int i = 0; i < folding.count; i++) {
        renewed |= levels[i].cues ? levels[i].within : 0;
    }
    surround->follows |= surround->reads | (renewed & ((1U << surround->count) - 1));
    command->heard = command->source->plan || surround->count > 0
                         ? heard_of(command, &folding, surround->count)
                         : command_bounds(command);
    return FOLD_DONE;
}

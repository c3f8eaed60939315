// Finds each command's windows. Those of a transform are followed back to what feeds it.
#include "core/compile/summary.h"
#include "core/draw/sketch.h"
#include "core/transform/cursor.h"

#include <math.h>

enum {
    RIBBON_LIMIT = 160,  // Of one voice.
    RIBBONS_ACROSS = 72, // Passes that lie closer than this many would are thinned out.
    VISIT_LIMIT = 200000,
};

// From the time of a list of commands to that of the picture, and the part of it that is seen.
typedef struct {
    double scale;
    double offset;
    double low;
    double high;
} View;

typedef struct {
    Sketch *sketch;
    SketchVoice *voice;
    int visits;
} Search;

static void search_command(Search *search, const Command *command, const Passes *outside,
                           View view);

static double time_of(const Command *command, Wide position)
{
    return is_far(position) ? (position > 0 ? INFINITY : -INFINITY)
                            : (double)position / (double)command->den;
}

static bool is_full(Search *search)
{
    const bool full = search->voice->ribbon_count == RIBBON_LIMIT || search->visits >= VISIT_LIMIT;
    search->voice->thinned |= full;
    return full;
}

// The time of the source's tick 0.
static double start_of(const Sketch *sketch, const Source *source)
{
    const StagePlan *plan = source->plan;
    return !plan         ? 0
           : plan->sound ? (double)plan->sound->start * ratio_double(sketch->program->sound.frame)
                         : (double)plan->start / (double)FINE_TICKS;
}

// Where a reader with knobs reads is only known as it plays.
static bool keeps_time(const StagePlan *plan)
{
    return plan->sound ? plan->sound->effect->kind != EFFECT_READER
                       : !stage_is_cursor(plan->stages[0]);
}

static void search_window(Search *search, const Walk *walk, View view)
{
    const Command *command = walk->command;
    const Source *source = command->source;
    const Window window = walk_window(walk);
    const double stretch = ratio_double(command->stretch);
    const double offset = time_of(command, window.offset);
    const double opens = most(time_of(command, window.opens), view.low);
    const Wide last = wide_min(window.closes, far_add(window.gate.keep.starts.high, 1));
    const double closes = least(time_of(command, last), view.high);
    if (!(closes - opens > (view.high - view.low) * 1e-9)) {
        return;
    }
    const double start = start_of(search->sketch, source);
    const double ends[] = {start + (opens - offset) / stretch, start + (closes - offset) / stretch};
    const View inner = {view.scale * stretch, view.offset + view.scale * (offset - start * stretch),
                        least(ends[0], ends[1]), most(ends[0], ends[1])};
    for (size_t i = 0; source->plan && keeps_time(source->plan) && i < source->plan->list.count;
         i++) {
        search_command(search, &source->plan->list.commands[i], &walk->passes, inner);
    }
    const double lands = view.offset + view.scale * (view.scale > 0 ? opens : closes);
    if (!source->plan && lands < search->sketch->end) {
        const double origin = sketch_origin(search->sketch, source);
        search->voice->ribbons[search->voice->ribbon_count++] = (Ribbon){
            {origin + inner.low, origin + inner.high},
            {inner.offset + inner.scale * inner.low, inner.offset + inner.scale * inner.high},
            sketch_shows(search->sketch, source)};
    }
}

static void search_walk(Search *search, Walk *walk, View view)
{
    if (walk_at_window(walk)) {
        search_window(search, walk, view);
        return;
    }
    const Command *command = walk->command;
    const Level *repeat = &command->levels[walk->level];
    const double room = (search->sketch->end - search->sketch->begin) / RIBBONS_ACROSS;
    const double step = fabs(time_of(command, repeat->step) * view.scale);
    const int64_t skipped = step > 0 ? (int64_t)least(room / step, 1e15) : 0;
    const double end = view.scale > 0
                           ? least(view.high, (search->sketch->end - view.offset) / view.scale)
                           : view.high;
    while (!walk_is_spent(walk) && time_of(command, walk_earliest(walk)) < end &&
           !is_full(search)) {
        Walk pass;
        search->visits++;
        if (walk_take(walk, &pass)) {
            search_walk(search, &pass, view);
        }
        search->voice->thinned |= skipped > 0 && !walk_is_spent(walk);
        if (walk_is_spent(walk) || (Wide)walk->last - walk->first < skipped) {
            break;
        }
        *(repeat->step < 0 ? &walk->last : &walk->first) += repeat->step < 0 ? -skipped : skipped;
    }
}

// Where a cued command lands is up to the player.
static void search_command(Search *search, const Command *command, const Passes *outside, View view)
{
    Walk walk;
    search->visits++;
    if (command->types & TYPE_BIT(TYPE_NOTE) && !command->cued && !is_full(search) &&
        walk_begin(command, outside, RANGE_ALL, &walk)) {
        search_walk(search, &walk, view);
    }
}

bool sketch_find_ribbons(Sketch *sketch)
{
    // A window that goes on is seen to leave the page.
    const View view = {1, 0, sketch->begin, 2 * sketch->end - sketch->begin};
    for (SketchVoice *voice = sketch->voices; voice < sketch->voices + sketch->voice_count;
         voice++) {
        Search search = {sketch, voice, 0};
        voice->ribbons = ARENA_NEW(&sketch->arena, Ribbon, RIBBON_LIMIT);
        if (!voice->ribbons) {
            return false;
        }
        for (const Command *command = voice->first; command <= voice->last; command++) {
            search_command(&search, command, NULL, view);
        }
    }
    return true;
}

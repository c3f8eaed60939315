// Feeds a cursor on notes: see core/transform/cursor.h.
#include "core/transform/cursor.h"
#include "core/compile/compiler.h"
#include "core/tile/sound.h"

#include <string.h>

// Units of the time base. It knows so much beyond its span, for the ends of long notes.
enum { FORESIGHT = 64 };

// Whether any of what the branch plays depends on the player. It compiles that to find out.
static bool find_if_live(const Lister *feeder, const Branch *branch, bool *live)
{
    Compiler *compiler = feeder->compiler;
    CommandList *list = ARENA_NEW(compiler->arena, CommandList, 1);
    Lister lister = {compiler, list, .surround = feeder->surround};
    const bool done = list ? lister_add(&lister, *branch) : report_no_memory(compiler->report);
    for (size_t i = 0; done && i < list->count; i++) {
        *live |= list->commands[i].source->live || list->commands[i].cued;
    }
    lister_free(&lister);
    return done;
}

bool cursor_prepare(const Lister *feeder, Branch *branch, const Stage **stage)
{
    const Compiler *compiler = feeder->compiler;
    Stage *copy = ARENA_NEW(compiler->arena, Stage, 1);
    TuileValue *args = ARENA_NEW(compiler->arena, TuileValue, CURSOR_PARAMS);
    if (!copy || !args) {
        return report_no_memory(compiler->report);
    }
    *copy = **stage;
    copy->args = memcpy(args, copy->args, CURSOR_PARAMS * sizeof *args);
    *stage = copy;
    branch->route.types &= ~TYPE_BIT(TYPE_CLOCK);
    bool live = false;
    if (compiler->options->live && !find_if_live(feeder, branch, &live)) {
        return false;
    }
    if (live) {
        return true;
    }
    const Knob *knobs = copy->knobs;
    const double ahead = (double)copy->latency;
    copy->latency = 0;
    const int64_t haste = (int64_t)fmax(ceil(knobs[PARAM_SPEED].reach.high), 1);
    const int64_t lead = (int64_t)ceil((ahead / FINE_TICKS + FORESIGHT) / (double)haste);
    args[PARAM_HASTE].whole = haste;
    args[PARAM_LEAD].whole = lead * FINE_TICKS;
    branch->placement = (Placement){ratio(1, haste), ratio_int(-lead)};
    return true;
}

Wide cursor_last_unit(const Stage *stage, Wide fed, bool live)
{
    const Knob *knobs = stage->knobs;
    const double slowest =
        reader_slowest(knobs[PARAM_SPEED].reach.low, stage->args[PARAM_SPEED].number, live);
    const double haste = fmax((double)stage->args[PARAM_HASTE].whole, 1);
    const double length =
        ((double)fed + (double)stage->args[PARAM_LEAD].whole / FINE_TICKS) * haste;
    const double last = (length - knobs[PARAM_PLACE].reach.low / FINE_TICKS) / slowest;
    return is_far(fed) || slowest == 0 || last > 0x1p60 ? FAR : (Wide)ceil(last);
}

// How much room a run gets.
#include "core/program/render.h"

// Played live, all of this is locked in memory.
static const RenderLimits live_limits = {.voices = 8192,
                                         .notes = 16384,
                                         .history = 1 << 19,
                                         .pending = 1 << 16,
                                         .passes = 1 << 18,
                                         .passes_renew = true};
static const RenderLimits file_limits = {.voices = 1 << 17,
                                         .notes = 1 << 18,
                                         .history = 1 << 20,
                                         .pending = 1 << 18,
                                         .passes = FILE_PASS_LIMIT};

enum { SHORT_HISTORY = 1 << 17, HISTORY_LIMIT = 1 << 23, PENDING_LIMIT = 1 << 21 };

static int64_t fine_ticks(Ratio length)
{
    return time_max(
        time_held(wide_floor(2 * (Wide)length.num * FINE_TICKS + length.den, 2 * (Wide)length.den)),
        1);
}

static size_t grown(size_t limit, size_t wanted, size_t most)
{
    return wanted < limit ? limit : wanted < most ? wanted : most;
}

RenderOptions program_render_options(const Program *program)
{
    RenderLimits limits = program->options.live ? live_limits : file_limits;
    if (program->options.live && program->needs.remembers == 0) {
        limits.history = SHORT_HISTORY;
    }
    // Files that are known whole can be remembered and reversed whole.
    size_t events = 0;
    for (const Medium *medium = program->media; medium; medium = medium->next) {
        events += medium->source->live ? 0 : medium->source->file->event_count;
        limits.work += WORK_STEPS_AN_EVENT * medium->source->file->event_count;
    }
    limits.work += WORK_STEP_LIMIT;
    limits.plugins = PLUGIN_MIB_LIMIT;
    limits.history = grown(limits.history, 2 * events, HISTORY_LIMIT);
    limits.pending = grown(limits.pending, 2 * events, PENDING_LIMIT);
    return (RenderOptions){
        .resolution = {ratio_int(FINE_TICKS), false},
        .counts_beats = program->base == BASE_BEATS,
        .tempo = {fine_ticks(program->beat), fine_ticks(program->bar), fine_ticks(program->second)},
        .limits = limits};
}

RenderOptions program_file_options(const Program *program, const RenderLimits *wanted)
{
    RenderOptions options = program_render_options(program);
    options.limits.passes = FILE_PASS_LIMIT;
    options.limits.passes_renew = false;
    render_limits_adjust(&options.limits, wanted);
    return options;
}

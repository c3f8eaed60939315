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

// Live, for a program that remembers none of its input: with stages or cues, and with neither.
enum { SHORT_HISTORY = 1 << 17, SHORTEST_HISTORY = 1 << 14 };

// A file render has room for each event of its files, and for what transforms make of it.
enum { RECORDS_AN_EVENT = 2, STAGED_RECORDS_AN_EVENT = 16 };

static int64_t fine_ticks(Ratio length)
{
    return time_max(
        time_held(wide_floor(2 * (Wide)length.num * FINE_TICKS + length.den, 2 * (Wide)length.den)),
        1);
}

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

// Files that are known whole can be remembered and reversed whole.
static void make_room_for_files(const Program *program, RenderLimits *limits, size_t an_event)
{
    size_t events = 0;
    for (const Medium *medium = program->media; medium; medium = medium->next) {
        events += medium->source->live ? 0 : medium->source->file->event_count;
    }
    limits->history = larger(limits->history, an_event * events);
    limits->pending = larger(limits->pending, an_event * events);
}

RenderOptions program_render_options(const Program *program)
{
    RenderLimits limits = program->options.live ? live_limits : file_limits;
    const Catalogue *catalogue = &program->compiled.catalogue;
    if (program->options.live && program->needs.remembers == 0) {
        limits.history =
            catalogue->stage_count + catalogue->switch_count > 0 ? SHORT_HISTORY : SHORTEST_HISTORY;
    }
    for (const Medium *medium = program->media; medium; medium = medium->next) {
        limits.work += WORK_STEPS_AN_EVENT * medium->source->file->event_count;
    }
    limits.work += WORK_STEP_LIMIT;
    limits.plugins = PLUGIN_MIB_LIMIT;
    make_room_for_files(program, &limits, RECORDS_AN_EVENT);
    return (RenderOptions){
        .resolution = {ratio_int(FINE_TICKS), false},
        .live = program->options.live,
        .counts_beats = program->base == BASE_BEATS,
        .tempo = {fine_ticks(program->beat), fine_ticks(program->bar), fine_ticks(program->second)},
        .limits = limits};
}

RenderOptions program_file_options(const Program *program, const RenderLimits *wanted)
{
    RenderOptions options = program_render_options(program);
    options.limits.passes = FILE_PASS_LIMIT;
    options.limits.passes_renew = false;
    options.limits.grows = !program->options.live;
    if (options.limits.grows && program->compiled.catalogue.stage_count > 0) {
        make_room_for_files(program, &options.limits, STAGED_RECORDS_AN_EVENT);
    }
    render_limits_adjust(&options.limits, wanted);
    return options;
}

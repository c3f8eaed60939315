// How much room a run gets.
#include "core/program/render.h"

// Played live, all of this is locked in memory.
static const RenderLimits live_limits = {.voices = 8192,
                                         .notes = 16384,
                                         .history = 1 << 19,
                                         .pending = 1 << 16,
                                         .passes = 1 << 18,
                                         .passes_renew = true,
                                         .loop = LOOP_EVENT_LIMIT};
static const RenderLimits file_limits = {.voices = 1 << 17,
                                         .notes = 1 << 18,
                                         .history = 1 << 20,
                                         .pending = 1 << 18,
                                         .passes = FILE_PASS_LIMIT,
                                         .loop = LOOP_EVENT_LIMIT};

// Live, for a program that remembers none of its input: with stages or cues, and with neither.
enum { SHORT_HISTORY = 1 << 17, SHORTEST_HISTORY = 1 << 14 };

// One voice can hold no more than its port has down, and a port has 2048 keys.
enum { ONE_VOICE_NOTES = 2560, ONE_VOICE_HISTORY = 1 << 12 };

// Scenes play one at a time. The others only ring out.
enum {
    SCENE_VOICES = 512,
    SCENE_VOICES_A_COMMAND = 16,
    SCENE_NOTES = 8192,
    SCENE_HISTORY = 1 << 15
};

enum { VOICES_AN_INSTANCE = 256 };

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

static bool repeats_only_scenes(const CommandList *list)
{
    for (size_t i = 0; i < list->count; i++) {
        const Command *command = &list->commands[i];
        for (int k = 0; k < command->level_count; k++) {
            const Level *level = &command->levels[k];
            if (level->kind == LEVEL_REPEAT && !(level->cues && level->cues->exclusive)) {
                return false;
            }
        }
    }
    return true;
}

// Whether all that it plays is MIDI from ports, with no repeat but scenes.
static bool follows_player(const Program *program)
{
    const Catalogue *catalogue = &program->compiled.catalogue;
    bool follows = !program->media && repeats_only_scenes(&program->compiled.list);
    for (size_t i = 0; follows && i < catalogue->source_count; i++) {
        const Source *source = catalogue->sources[i];
        follows = source->live && !source_is_sound(source) &&
                  (!source->plan || repeats_only_scenes(&source->plan->list));
    }
    return follows;
}

static RenderLimits live_limits_for(const Program *program)
{
    const Catalogue *catalogue = &program->compiled.catalogue;
    const bool follows = follows_player(program);
    RenderLimits limits = live_limits;
    size_t history =
        catalogue->stage_count + catalogue->switch_count > 0 ? SHORT_HISTORY : SHORTEST_HISTORY;
    if (follows && catalogue->repeats) {
        const size_t voices = SCENE_VOICES + SCENE_VOICES_A_COMMAND * catalogue->command_count;
        limits.voices = voices < limits.voices ? voices : limits.voices;
        limits.notes = SCENE_NOTES;
        history = SCENE_HISTORY;
    } else if (follows && catalogue->command_count == 1 && program->needs.remembers == 0) {
        limits.notes = ONE_VOICE_NOTES;
        history = ONE_VOICE_HISTORY;
    }
    limits.history = program->needs.remembers == 0 ? history : limits.history;
    return limits;
}

// Files that are known whole can be remembered and reversed whole.
static void make_room_for_files(const Program *program, RenderLimits *limits, size_t an_event)
{
    size_t events = 0;
    for (const Medium *medium = program->media; medium; medium = medium->next) {
        events += medium->source->live ? 0 : medium->source->file->event_count;
    }
    limits->history = larger(limits->history, an_event * events);
    limits->loop = program->options.live ? limits->loop : larger(limits->loop, an_event * events);
    limits->pending = larger(limits->pending, an_event * events);
}

RenderOptions program_render_options(const Program *program)
{
    RenderLimits limits = program->options.live ? live_limits_for(program) : file_limits;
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

void render_limits_adjust(RenderLimits *limits, const RenderLimits *wanted)
{
    if (wanted->voices > limits->voices) {
        limits->more_instances += (wanted->voices - limits->voices - 1) / VOICES_AN_INSTANCE + 1;
    }
    limits->voices = wanted->voices ? wanted->voices : limits->voices;
    limits->notes = wanted->notes ? wanted->notes : limits->notes;
    limits->history = wanted->history ? wanted->history : limits->history;
    limits->pending = wanted->pending ? wanted->pending : limits->pending;
    limits->passes = wanted->passes ? wanted->passes : limits->passes;
    limits->loop = wanted->loop ? wanted->loop : limits->loop;
    limits->work = wanted->work ? wanted->work : limits->work;
    limits->plugins = wanted->plugins ? wanted->plugins : limits->plugins;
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

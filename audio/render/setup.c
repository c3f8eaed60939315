// Makes and frees an audio renderer.
#include "audio/render/state.h"

#include <stdlib.h>

enum {
    LIVE_VOICES = 8192,
    FILE_VOICES = 1 << 17,
    FILE_SECONDS = 7200, // Of sound kept at once.
};

static const EffectOps *const effect_ops[] = {
    [EFFECT_SYNTH] = &instrument_effect, [EFFECT_INSTRUMENT] = &instrument_effect,
    [EFFECT_CLIP] = &clip_effect,        [EFFECT_CHORUS] = &chorus_effect,
    [EFFECT_REVERB] = &reverb_effect,    [EFFECT_NORMALIZE] = &normalize_effect,
    [EFFECT_GAIN] = &gain_effect,        [EFFECT_READER] = &reader_effect,
    [EFFECT_STRETCH] = &stretch_effect,
};

static const Passes no_passes = {.stops = {NO_STOP, NO_STOP, NO_STOP, NO_STOP}};

void *audio_allocate(AudioRenderer *audio, size_t count, size_t size)
{
    void *items = arena_array(&audio->arena, count, size);
    if (!items) {
        report_no_memory(audio->report);
    }
    return items;
}

static bool bind_command(AudioRenderer *audio, const Command *command, AudioBoundCommand *bound)
{
    const Ratio frame = audio->program->sound.frame;
    const bool exact =
        ratio_equal(ratio(wide_max(command->scale, -command->scale), command->den), frame);
    const double pace = exact ? (command->scale < 0 ? -1 : 1) : command_pace(command, frame);
    *bound = (AudioBoundCommand){command, &audio->supplies[command->source_index], .pace = pace,
                                 .step = llround(pace * POINT_ONE)};
    if (!rate_of((Resolution){ratio_div(RATIO_ONE, frame), false}, command->den, &bound->rate)) {
        return report_error(audio->report, audio->program->evaluation.place,
                            "overflow: the times of this program are too fine to be held exactly; "
                            "use simpler fractions");
    }
    return exact || (bound->kernel = kernel_for(&audio->kernels, &audio->arena, pace)) ||
           report_no_memory(audio->report);
}

static const AudioBoundCommand *bind_commands(AudioRenderer *audio, const CommandList *list)
{
    AudioBoundCommand *commands = audio_allocate(audio, list->count, sizeof *commands);
    for (size_t i = 0; commands && i < list->count; i++) {
        if (!bind_command(audio, &list->commands[i], &commands[i])) {
            return NULL;
        }
    }
    return commands;
}

static bool make_supply(AudioRenderer *audio, const Source *source)
{
    AudioSupply *supply = &audio->supplies[audio->supply_count++];
    *supply = (AudioSupply){audio, source, .tape = audio_tape_blank()};
    if (source->plan) {
        supply->effect = source->plan->sound->effect;
        supply->ops = effect_ops[supply->effect->kind];
        supply->commands = bind_commands(audio, &source->plan->list);
        return supply->commands && (!supply->ops->prepare || supply->ops->prepare(supply));
    }
    if (source->live) {
        audio->inputs[source - audio->program->inputs] = supply;
        return true;
    }
    supply->tape.made = supply->tape.end = source->length;
    supply->reader =
        sound_reader_new(source->sound, audio->program->sound.format, NOWHERE, audio->report);
    return supply->reader != NULL;
}

// An effect with only one instance gets it now. Live, so that no file is read later, every chunk
// that will be played is loaded.
static bool start(AudioRenderer *audio, const AudioBoundCommand *commands, size_t count,
                  int64_t now)
{
    audio_scheduler_start(&audio->scheduler, audio, commands, count, NULL, now);
    EACH_SUPPLY(audio)
    {
        if (supply->ops && !supply_plan(supply)->follows && !instance_for(supply, &no_passes)) {
            return false;
        }
    }
    if (audio->live && !audio_load_files(audio)) {
        return false;
    }
    EACH_SUPPLY(audio)
    {
        if (supply->ops && supply->ops->prime && supply_instance(supply)) {
            supply->ops->prime(supply_instance(supply));
        }
    }
    return !audio->failed;
}

void audio_retire_all(AudioRenderer *audio)
{
    audio_scheduler_clear(&audio->scheduler);
    EACH_SUPPLY(audio)
    {
        while (supply_instance(supply)) {
            instance_retire(supply_instance(supply));
        }
    }
}

bool audio_measure_peak(AudioRenderer *audio, const AudioSupply *effect, double *peak)
{
    const StagePlan *plan = supply_plan(effect);
    Plane *block = audio_allocate(audio, (size_t)audio->channels, sizeof(Plane));
    const bool live = audio->live;
    audio->live = false;
    audio->supply_count--;
    audio->failed = !block || !start(audio, effect->commands, plan->list.count, plan->sound->start);
    while (!audio->failed && !audio_scheduler_is_done(&audio->scheduler)) {
        *peak = audio_scheduler_peak(&audio->scheduler, block, BLOCK, *peak);
        audio_earn(audio, BLOCK);
        audio_sweep_if_due(audio);
        audio_show_progress(audio, "measuring", audio->scheduler.now - plan->sound->start, 0);
    }
    audio_retire_all(audio);
    audio_sweep(audio);
    EACH_SUPPLY(audio)
    {
        supply->furthest = 0;
    }
    audio->supply_count++;
    audio->live = live;
    return !audio->failed;
}

static bool reserve(AudioRenderer *audio)
{
    const Catalogue *catalogue = &audio->compiled.catalogue;
    const size_t channels = (size_t)audio->channels;
    const size_t voices = audio->options->limits.voices;
    const size_t seconds = audio->options->seconds_kept;
    audio->voice_limit = voices ? voices : audio->live ? LIVE_VOICES : FILE_VOICES;
    // Live, the limits on voices and instances bound each period.
    const size_t work = audio->options->limits.work;
    audio->budget.limit = audio->live ? 0 : work ? (double)work : WORK_STEP_LIMIT;
    audio->seconds_kept = seconds ? (double)seconds : FILE_SECONDS;
    audio->history.arena = &audio->arena;
    audio->history.channels = audio->channels;
    audio->history.room =
        (size_t)(audio->seconds_kept * audio->rate / BLOCK) + 2 * (size_t)CHUNKS_PER_SWEEP;
    audio->supplies = ARENA_NEW(&audio->arena, AudioSupply, catalogue->source_count);
    audio->gathered = ARENA_NEW(&audio->arena, float, channels *GATHER_FRAMES);
    audio->block = ARENA_NEW(&audio->arena, Plane, channels);
    audio->levellings = ARENA_NEW(&audio->arena, Levelling, LEVELLINGS);
    return (audio->supplies && audio->gathered && audio->block && audio->levellings &&
            pool_init(&audio->voices, &audio->arena, audio->voice_limit + catalogue->command_count,
                      sizeof(AudioVoice))) ||
           report_no_memory(audio->report);
}

static bool set_up(AudioRenderer *audio)
{
    const Compiled *compiled = &audio->compiled;
    if (!program_compile_heard(audio->program, &audio->arena, &audio->compiled, audio->report) ||
        !reserve(audio) || !audio_knobs_open(audio)) {
        return false;
    }
    for (size_t i = 0; i < compiled->catalogue.source_count; i++) {
        if (!make_supply(audio, compiled->catalogue.sources[i])) {
            return false;
        }
    }
    audio->commands = bind_commands(audio, &compiled->list);
    size_t chunks = 0;
    if (!audio->commands || (audio->live && !audio_forecast(audio, &chunks)) ||
        !start(audio, audio->commands, compiled->list.count, -audio->latency)) {
        return false;
    }
    audio->running = true;
    audio->history.room = audio->live ? 0 : audio->history.room;
    return audio_history_stock(&audio->history, chunks) || report_no_memory(audio->report);
}

AudioRenderer *audio_renderer_new(const Program *program, const FileOptions *options,
                                  const Report *report)
{
    AudioRenderer *audio = calloc(1, sizeof *audio);
    if (!audio) {
        report_no_memory(report);
        return NULL;
    }
    audio->program = program;
    audio->options = options;
    audio->report = report;
    audio->channels = program->sound.format.channels;
    audio->rate = program->sound.format.rate;
    audio->live = program->options.live;
    if (!set_up(audio)) {
        audio_renderer_free(audio);
        return NULL;
    }
    return audio;
}

void audio_renderer_free(AudioRenderer *audio)
{
    if (!audio) {
        return;
    }
    audio_retire_all(audio);
    EACH_SUPPLY(audio)
    {
        for (Link *link = supply->spare_instances.first; link && supply->ops->destroy;
             link = link->next) {
            supply->ops->destroy(OWNER_OF(link, EffectInstance, link));
        }
        sound_reader_free(supply->reader);
    }
    playback_free(audio->knobs.playback);
    arena_free(&audio->arena);
    free(audio);
}

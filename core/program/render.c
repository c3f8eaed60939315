#include "core/program/render.h"

#include "core/engine/recordings.h"
#include "core/program/direct.h"
#include "core/program/loading.h"
#include "core/program/write_behind.h"
#include "midi/text/join.h"

#include <inttypes.h>
#include <math.h>

enum { MICROSECONDS = 1000000 };

typedef struct {
    const Program *program;
    const FileOptions *options;
    RenderOptions render;
    Renderer *renderer;
    SmfOutput *smf_output;
    const Report *report;
    Engine *engine; // With --as-live, it drives the renderer.
} FileRun;

Ratio program_duration(const Program *program, Duration duration)
{
    return ratio_mul(duration.amount, duration.unit == UNIT_SECONDS ? program->second
                                      : duration.unit == UNIT_BEATS ? program->beat
                                                                    : program->bar);
}

// The renderer counts the file's ticks, unless they follow the tempo while the program does not.
static void choose_resolution(FileRun *run)
{
    const Program *program = run->program;
    Resolution *resolution = &run->render.resolution;
    if (smf_is_smpte(program->division)) {
        int64_t num = 0;
        int64_t den = 0;
        smpte_tick_seconds(program->division, &num, &den);
        resolution->steps = ratio_div(ratio(den, num), program->second);
    } else if (program->base == BASE_BEATS) {
        resolution->steps = ratio_int(program->division);
    } else {
        *resolution = (Resolution){ratio(2 * (Wide)program->division * MICROSECONDS, 1), true};
        run->render.file_tempo = run->smf_output->tempo;
    }
    // As on a port, strikes of one key within a millisecond are one.
    if (program->options.live && !smf_is_smpte(program->division)) {
        run->render.merge_window =
            (int64_t)program->division * (MICROSECONDS / 1000) / program->tempo;
    }
}

static int64_t steps_in(const FileRun *run, Ratio time)
{
    Rate rate;
    return ratio_is_finite(time) && rate_of(run->render.resolution, time.den, &rate)
               ? rate_time(rate, time.num)
               : TIME_FAR;
}

// A length in seconds is reached at a beat that depends on each tempo written so far.
static bool end_follows_tempo(const FileRun *run)
{
    const Duration *length = run->options->length;
    return length && length->unit == UNIT_SECONDS && run->program->base == BASE_BEATS &&
           !smf_is_smpte(run->program->division);
}

// The tick at a time that is given in halves of microseconds times ppq.
static int64_t tick_at(const SmfOutput *smf_output, Wide halves)
{
    const Wide since = halves - 2 * smf_output->tempo_time + smf_output->tempo;
    return time_held(smf_output->tempo_tick + wide_max(since, 0) / (2 * (Wide)smf_output->tempo));
}

static int64_t end_of(const FileRun *run)
{
    const Duration *length = run->options->length;
    if (end_follows_tempo(run)) {
        const Wide steps = 2 * (Wide)run->program->division * MICROSECONDS;
        return tick_at(run->smf_output, length->amount.num * steps / length->amount.den);
    }
    return length ? steps_in(run, program_duration(run->program, *length)) : TIME_FAR;
}

static void advance(const FileRun *run, int64_t until)
{
    if (run->engine) {
        engine_advance(run->engine, until);
    } else {
        renderer_advance(run->renderer, until);
    }
}

// Plays what is due before `time`. False if the end comes first.
static bool play_before(const FileRun *run, int64_t time)
{
    while (end_follows_tempo(run) && !renderer_refused(run->renderer)) {
        const int64_t due = renderer_deadline(run->renderer);
        if (due >= time_min(time, end_of(run))) {
            break;
        }
        advance(run, due);
    }
    const int64_t end = end_of(run);
    if (time >= end) {
        advance(run, end - 1);
    }
    return time < end && !renderer_refused(run->renderer);
}

// Gives the input files to an engine as a player would: each event when its time has come.
static bool perform(FileRun *run, ProgramInstance *instance)
{
    const Program *program = run->program;
    const EngineOptions options = {.inputs = program->input_count,
                                   .outputs = 1,
                                   .bpm = program_bpm(program),
                                   .notes = 1,
                                   .side_by_side = true,
                                   .counts_steps = true};
    Recordings recordings;
    const bool ready = recordings_open(&recordings, program->inputs, program->input_count,
                                       run->render.resolution, run->report) &&
                       (run->engine = engine_new(&options, run->report));
    if (ready) {
        engine_join(run->engine, instance, 0);
    }
    for (size_t i = 0; ready && i < program->input_count; i++) {
        if (!program->inputs[i].file) {
            engine_end_input(run->engine, i, 0, 0);
        }
    }
    while (ready && recordings.next &&
           (!run->options->length || play_before(run, recordings.time))) {
        recordings_feed(&recordings, run->engine);
    }
    recordings_close(&recordings);
    return ready;
}

static bool reads_much(const Program *program)
{
    size_t events = 0;
    for (const Medium *medium = program->media; medium; medium = medium->next) {
        events += medium->source->file->event_count;
    }
    return events >= SMF_LARGE;
}

static bool play(FileRun *run, Rendering *rendering, int64_t *end)
{
    run->render.sink = smf_output_sink(run->smf_output);
    run->render.worker = reads_much(run->program) ? worker_current() : NULL;
    // A length in seconds asks the output for its tempo as it goes.
    WriteBehind *behind = write_behind_begin(
        &rendering->arena, end_follows_tempo(run) ? NULL : run->render.worker, &run->render.sink);
    ProgressWatch watch = {run->options->progress, .doing = "rendering"};
    progress_watch(&watch, run->program, end_of(run), &run->render);
    ProgramInstance *instance = program_instance_new(run->program, &run->render, run->report);
    if (!instance) {
        return false;
    }
    watch.renderer = run->renderer = instance->renderer;
    bool done = true;
    if (run->program->options.live) {
        done = perform(run, instance);
    } else {
        renderer_start(run->renderer, 0, false);
    }
    if (done) {
        play_before(run, TIME_FAR);
    }
    if (done && run->options->length && !renderer_finished(run->renderer)) {
        *end = TIME_FAR;
        renderer_stop(run->renderer, end_of(run));
    } else if (done && !renderer_finished(run->renderer) && !renderer_refused(run->renderer)) {
        done = report_error(run->report, NOWHERE,
                            "overflow: the music goes on longer than a MIDI file can hold");
    }
    progress_end(&watch);
    rendering->losses = *renderer_losses(run->renderer);
    rendering->peak_memory = renderer_peak_memory(run->renderer);
    done &= program_report_stages(run->program, run->renderer, run->report);
    engine_free(run->engine);
    program_instance_free(instance);
    write_behind_end(behind);
    return done;
}

// Even in silence. A recording that stands in for a port has no Post, but it does end.
static bool lasts_for_ever(const Program *program)
{
    return ratio_equal(program->evaluation.tile->dur, RATIO_ENDLESS) &&
           !(program->options.live && program->compiled.reads_input);
}

static bool is_playable(const FileRun *run)
{
    const Needs *needs = &run->program->needs;
    const Place place = run->program->evaluation.place;
    const uint64_t limit = run->render.limits.passes;
    if (run->program->compiled.reads_input && !run->program->inputs[0].file) {
        return report_error(run->report, place,
                            "the program reads input, and there is none: give -i FILE");
    }
    if (run->program->options.sound.soundfont) {
        return report_error(run->report, NOWHERE,
                            "--soundfont is for sound, and the output is MIDI: end its name with "
                            ".wav, .flac, .aiff or .ogg");
    }
    if (run->options->length) {
        return true;
    }
    if ((isinf(needs->last) && needs->last > 0) || lasts_for_ever(run->program)) {
        return report_error(
            run->report, place,
            "the program never ends: give --length, as in --length 8bars or --length 30s");
    }
    return needs->passes <= (double)limit ||
           report_error(run->report, place,
                        "a repeat has more passes than the limit of %" PRIu64
                        ": give --length, or raise it with --limit passes=N",
                        limit);
}

// Where the program's Post falls, if the file would otherwise end before it.
static int64_t post_of(const FileRun *run)
{
    const Program *program = run->program;
    const CommandList *list = &program->compiled.list;
    if (lasts_for_ever(program)) {
        return TIME_FAR;
    }
    const Ratio post = program_post(program);
    const bool ends_there =
        list->verbatim &&
        ratio_equal(post, ratio_mul(source_dur(list->commands->source), list->commands->stretch));
    return !ratio_is_finite(post) || ends_there ? 0 : steps_in(run, post);
}

static bool reformat(Rendering *rendering, FileFormat format, const Report *report)
{
    Smf *smf = rendering_load(rendering, report);
    smf_output_free(&rendering->smf_output);
    const bool done =
        smf && smf_reformat(smf, format, &rendering->reformatted, &rendering->file, report);
    smf_free(smf);
    return done;
}

bool render_file(const Program *program, const FileOptions *options, Rendering *rendering,
                 const Report *report)
{
    *rendering = (Rendering){0};
    SmfOutput *smf_output = &rendering->smf_output;
    FileRun run = {program, options, program_file_options(program, &options->limits),
                   .smf_output = smf_output, .report = report};
    run.render.no_short_cut = options->no_short_cut;
    run.render.stops_cues = !options->length && program->needs.loops_on_cue;
    if (!is_playable(&run) ||
        !smf_output_init(smf_output, &rendering->arena, program, !options->length, report)) {
        return false;
    }
    choose_resolution(&run);
    int64_t end = post_of(&run);
    Direct direct;
    const bool in_place = direct_plan(&direct, smf_output, run.render.resolution);
    const bool short_cut = in_place && !options->length && !options->no_short_cut;
    run.render.has_tracks = !in_place;
    if (short_cut && !direct_render(&direct, &rendering->arena, &rendering->losses)) {
        return report_no_memory(report);
    }
    if (!short_cut && !play(&run, rendering, &end)) {
        return false;
    }
    end = time_min(end, end_of(&run));
    const bool given_up = rendering->losses.counts[LOST_THE_REST] > 0;
    return (given_up ||
            smf_output_finish(smf_output, &rendering->arena,
                              run.render.file_tempo && end > 0 ? tick_at(smf_output, end) : end,
                              &rendering->file, report)) &&
           program_report_losses(program, &rendering->losses, &run.render.limits,
                                 !program->options.live, report) &&
           ((options->format == FORMAT_AS_IT_COMES && !program->names_tracks) ||
            reformat(rendering, options->format, report));
}

Smf *rendering_load(Rendering *rendering, const Report *report)
{
    Bytes file;
    return join_pieces(&rendering->arena, rendering->file, &file, report)
               ? smf_load(file.bytes, file.size, report)
               : NULL;
}

void rendering_free(Rendering *rendering)
{
    smf_output_free(&rendering->smf_output);
    smf_writer_free(rendering->reformatted);
    rendering->reformatted = NULL;
    arena_free(&rendering->arena);
}

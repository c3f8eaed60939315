#include "base/memory.h"
#include "core/formula/amount.h"
#include "core/program/loading.h"
#include "core/transform/cursor.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define ALL_BUT_ENDLESS 1e9 // Beats or seconds.

CompileOptions program_compile_options(const Program *program, Place place)
{
    bool has_drums = program->options.live;
    for (const Medium *medium = program->media; medium; medium = medium->next) {
        has_drums |= medium->source->file->makes_drums;
    }
    return (CompileOptions){.has_drums = has_drums,
                            .inputs = program->inputs,
                            .input_count = program->input_count,
                            .phrase_track = (uint16_t)(program->track_count - 1),
                            .live = program->options.live,
                            .lead_in = RATIO_ZERO,
                            .second = program->second,
                            .place = place,
                            .frame = program->sound.frame,
                            .counts_beats = program->base == BASE_BEATS};
}

static bool find_onsets(void *context, const Tile *x, Place place, Ratio times[2])
{
    Program *program = context;
    const CompileOptions options = program_compile_options(program, place);
    Arena scratch = {0};
    Compiled compiled;
    bool done = compile(&scratch, x, &options, &compiled, program->report);
    if (done && compiled.reads_input && options.live) {
        done = report_error(program->report, place,
                            "live input is not known in advance, so it has no head or tail: use "
                            "take and drop");
    }
    done = done && first_onsets(program, &compiled, false, times);
    arena_free(&scratch);
    return done;
}

// Of the input `name`. Of the longest for NULL, or for a name that no input has.
static Ratio input_dur(void *context, const char *name)
{
    const Program *program = context;
    if (program->options.live || program->input_count == 0) {
        return RATIO_ENDLESS;
    }
    Ratio dur = RATIO_ZERO;
    bool found = false;
    for (size_t i = 0; i < program->input_count; i++) {
        if (!name || strcmp(name, program->inputs[i].name) == 0) {
            dur = ratio_max(dur, source_dur(&program->inputs[i]));
            found = true;
        }
    }
    return found ? dur : input_dur(context, NULL);
}

static EvaluationStatus evaluate_once(Program *program, const Syntax *syntax, const Smf *first)
{
    static const Songs songs = {survey_song_map, survey_outline, conductor_new, retime_tile,
                                tracks_find,     tracks_check,   tracks_add};
    program->surveyed.tile = NULL;
    media_set_pace(program, first);
    if (!media_measure(program)) {
        return EVALUATION_FAILED;
    }
    const World world = {.base = program->base,
                         .beat = program->beat,
                         .bar = program->bar,
                         .input_dur = input_dur(program, NULL),
                         .context = program,
                         .file = media_open_file,
                         .onsets = find_onsets,
                         .strokes = survey_strokes,
                         .plugins = program->options.plugins,
                         .second = program->second,
                         .input_medium = sounds_input_medium,
                         .named_input_dur = input_dur,
                         .songs = &songs,
                         .settings = program->options.settings,
                         .setting_count = program->options.setting_count,
                         .by_the_clock =
                             !program->options.live &&
                             (program->base == BASE_SECONDS || smf_is_smpte(program->division)),
                         .live = program->options.live,
                         .bar_count = program->bar_count,
                         .only_input = program->options.one_input ? DEFAULT_INPUT : NULL};
    return lang_evaluate(&program->arena, syntax, &world, &program->evaluation, program->report);
}

static const Smf *first_file(const Program *program)
{
    return program->media ? program->media->source->file : NULL;
}

// Live, the opening tempo and metre that a program states stand for --bpm and --metre. So does its
// metre where there is no input. Says whether there were any.
static bool take_openings(Program *program, bool *taken)
{
    ProgramOptions *options = &program->options;
    const bool sets_tempo =
        options->live && !options->bpm.num && program->conducted & TYPE_BIT(TYPE_TEMPO);
    const bool sets_metre = (options->live || program->input_count == 0) && !options->bar.num &&
                            program->conducted & TYPE_BIT(TYPE_METRE);
    const SongMap *song_map = NULL;
    if ((sets_tempo || sets_metre) &&
        !survey_song_map(program, program->evaluation.tile, RATIO_ZERO, program->evaluation.place,
                         &song_map)) {
        return false;
    }
    if (song_map && sets_tempo && song_map->has_tempo) {
        // A file's microseconds cannot hold 90 exactly.
        const double bpm =
            60 * ratio_double(ratio_div(song_map->tempos->second, song_map->tempos->beat));
        options->bpm = ratio((Wide)round(fmin(fmax(bpm, 4), 6000) * 100), 100);
    }
    options->bar = song_map && sets_metre ? song_map->metres->bar : options->bar;
    *taken = song_map != NULL;
    return true;
}

// The time base is known only once the program has named its durations. With no input, so is the
// tempo: it is that of the first file that the program reads.
static bool evaluate(Program *program, const Syntax *syntax)
{
    const Smf *input = first_file(program);
    EvaluationStatus status = evaluate_once(program, syntax, input);
    if (status == EVALUATION_NEEDS_SECONDS ||
        (status == EVALUATION_DONE && sounds_need_seconds(program))) {
        program->base = BASE_SECONDS;
        status = evaluate_once(program, syntax, input);
    }
    if (status == EVALUATION_DONE && !input && first_file(program) && !program->options.live &&
        smf_opening_tempo(first_file(program)) != program->tempo) {
        status = evaluate_once(program, syntax, first_file(program));
    }
    bool again = false;
    if (status == EVALUATION_DONE && !take_openings(program, &again)) {
        return false;
    }
    if (again) {
        status =
            evaluate_once(program, syntax, program->options.live ? input : first_file(program));
    }
    arena_free(&program->surveyed.arena);
    program->surveyed.tile = NULL;
    return status == EVALUATION_DONE &&
           (program->evaluation.tile->medium != MEDIUM_MIXED ||
            report_error(
                program->report, program->evaluation.place,
                "some inputs are MIDI and some sound: pick one with input.from(\"NAME\")"));
}

// A rule tells where a message is from by its track, so each port gets one that no file has.
static void tell_ports_apart(Program *program)
{
    for (size_t i = 0; program->evaluation.asks_origins && i < program->input_count; i++) {
        if (!program->inputs[i].file) {
            program->inputs[i].first_track = (uint16_t)(UINT16_MAX - i);
        }
    }
}

// How much of the input the readers with knobs have within reach, besides what a slow span trails.
static double kept_by_readers(const Program *program)
{
    const Catalogue *catalogue = &program->compiled.catalogue;
    double kept = 0;
    for (size_t i = 0; program->compiled.reads_input && i < catalogue->source_count; i++) {
        const StagePlan *plan = catalogue->sources[i]->plan;
        if (plan && plan->sound && plan->sound->effect->kind == EFFECT_READER) {
            const Amount *own = plan->sound->effect->amounts->items;
            const Bounds place = own[READER_PLACE].reach;
            kept = fmax(kept, own[READER_SPAN].reach.high + place.high - place.low);
        } else if (plan && plan->has_input && stage_is_cursor(plan->stages[0])) {
            const Knob *own = plan->stages[0]->knobs;
            const Bounds place = own[PARAM_PLACE].reach;
            kept = fmax(kept, (own[PARAM_SPAN].reach.high + place.high - place.low) / FINE_TICKS);
        }
    }
    return kept;
}

static bool compile_with(Program *program, Ratio lead_in)
{
    tell_ports_apart(program);
    CompileOptions options = program_compile_options(program, program->evaluation.place);
    options.lead_in = lead_in;
    const Tile *tile = program->evaluation.tile;
    if (!compile(&program->arena, tile, &options, &program->compiled, program->report)) {
        return false;
    }
    // A loop of sound is seldom whole bars, and a reload has to play through its period.
    const Ratio bar = tile->medium == MEDIUM_SOUND ? RATIO_ZERO : program->bar;
    if (program->options.live &&
        !phase_find(&program->arena, &program->compiled, program->beat, bar, &program->phase)) {
        return report_no_memory(program->report);
    }
    Arena scratch = {0};
    Compiled unstaged = program->compiled;
    options.skips_stages = true;
    const bool done = unstaged.catalogue.stage_count == 0 ||
                      compile(&scratch, tile, &options, &unstaged, program->report);
    program->needs = done ? needs_of(&unstaged.list) : program->needs;
    if (done && program->compiled.catalogue.stage_count > 0) {
        // A stage may make something of nothing, so only its own commands know when it ends.
        const Needs staged = needs_of(&program->compiled.list);
        // To its readers a looper is endless, but it stops with the input.
        const bool loops =
            unstaged.skips_looper && (staged.last > ALL_BUT_ENDLESS || staged.loops_on_cue);
        program->needs.loops_on_cue |= loops;
        program->needs.last =
            isinf(staged.last) && !program->needs.loops_on_cue ? staged.last : program->needs.last;
        program->needs.passes = loops ? program->needs.passes : staged.passes;
        program->needs.remembers += kept_by_readers(program);
        // What it makes may also get through a window that what it reads does not.
        program->needs.first = fmin(program->needs.first, staged.first);
    }
    program->sound.pickup = done ? ratio_min(sounds_pickup(program, &unstaged.list),
                                             sounds_pickup(program, &program->compiled.list))
                                 : RATIO_ZERO;
    arena_free(&scratch);
    return done;
}

static bool make_ports(Program *program)
{
    const Compiled *compiled = &program->compiled;
    const bool unnamed =
        program->input_count == 0 && (compiled->reads_any || compiled->missing_count == 0);
    if (program->input_count + unnamed + compiled->missing_count > PORT_LIMIT) {
        return report_error(program->report, program->evaluation.place,
                            "the program has more inputs than the limit of %d", PORT_LIMIT);
    }
    if (unnamed) {
        media_add_port(program, DEFAULT_INPUT);
    }
    for (size_t i = 0; i < compiled->missing_count; i++) {
        if (!unnamed || strcmp(compiled->missing[i], DEFAULT_INPUT) != 0) {
            media_add_port(program, compiled->missing[i]);
        }
    }
    return (!unnamed && compiled->missing_count == 0) || compile_with(program, RATIO_ZERO);
}

static bool check_inputs(Program *program)
{
    const Compiled *compiled = &program->compiled;
    if (compiled->missing_count > 0 && tracks_have_name(program, compiled->missing[0])) {
        return report_error(program->report, program->evaluation.place,
                            "there is no input \"%s\": for the track, write from(track: \"%s\")",
                            compiled->missing[0], compiled->missing[0]);
    }
    return compiled->missing_count == 0 ||
           report_error(program->report, program->evaluation.place,
                        "there is no input \"%s\": give it as -i %s=FILE%s", compiled->missing[0],
                        compiled->missing[0],
                        program->media ? ", or pick a track with from(track: 1)" : "");
}

// Moves everything later, if a note would begin before time 0.
static bool make_room_for_pickup(Program *program)
{
    Ratio onsets[2] = {RATIO_ENDLESS};
    if (program->evaluation.tile->medium == MEDIUM_SOUND) {
        onsets[0] = program->sound.pickup;
    } else if (program->needs.first < 0 && !survey_pickup(program, onsets)) {
        return false;
    }
    if (onsets[0].num >= 0) {
        return true;
    }
    Ratio lead_in = ratio_neg(onsets[0]);
    const Ratio bars = ratio_div(lead_in, program->bar);
    if (program->base == BASE_BEATS && ratio_is_finite(bars)) {
        lead_in = ratio_mul(ratio_int(ratio_ceil(bars)), program->bar);
    }
    return compile_with(program, lead_in);
}

static void check_tempo(const Program *program)
{
    const Smf *file = first_file(program);
    if (program->base == BASE_BEATS || !program->evaluation.names_beats || !file ||
        !program->media->source->keeps_tempo) {
        return;
    }
    const SmfChanges *tempos = &file->changes[TYPE_TEMPO];
    for (size_t i = 0; i < tempos->count; i++) {
        if (tempos->items[i].tick > 0 && tempos->items[i].value != smf_opening_tempo(file)) {
            const bool sound = program->evaluation.tile->medium == MEDIUM_SOUND;
            report_say(
                program->report, SEVERITY_WARNING, NOWHERE,
                "the tempo changes, but the program %s seconds, so its beats keep the "
                "opening tempo of %.4g: write every duration in beats%s to follow the changes",
                sound ? "counts" : "names", 6e7 / program->tempo,
                sound ? ", and combine the notes before one synth," : "");
            return;
        }
    }
}

static bool load(Program *program, const Text *text)
{
    const Syntax *syntax =
        lang_parse(&program->arena, text, program->options.files, program->report);
    if (!syntax || !media_open_inputs(program) || !evaluate(program, syntax) ||
        !sliders_check_settings(program)) {
        return false;
    }
    if (program->options.sound.ports && program->options.makes_ports) {
        sounds_add_knob_ports(program);
    }
    if (!compile_with(program, RATIO_ZERO)) {
        return false;
    }
    if (!(program->options.makes_ports ? make_ports(program) : check_inputs(program))) {
        return false;
    }
    check_tempo(program);
    knobs_advise(program);
    return make_room_for_pickup(program) &&
           (!sounds_forget_ends(program) ||
            compile_with(program, program->compiled.catalogue.lead_in));
}

Program *program_load(const Text *text, const ProgramOptions *options, const Report *report)
{
    Program *program = memory_new(sizeof *program);
    if (!program) {
        report_no_memory(report);
        return NULL;
    }
    program->options = *options;
    program->report = report;
    if (!load(program, text)) {
        program_free(program);
        return NULL;
    }
    program->report = NULL;
    return program;
}

Ratio program_bpm(const Program *program)
{
    return ratio_mul(ratio_int(60), ratio_div(program->second, program->beat));
}

Ratio program_post(const Program *program)
{
    return ratio_add(program->evaluation.tile->dur, program->compiled.catalogue.lead_in);
}

void program_free(Program *program)
{
    if (program) {
        media_free(program);
        arena_free(&program->surveyed.arena);
        arena_free(&program->arena);
        memory_free(program);
    }
}

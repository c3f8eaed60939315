// How much room a run gets, and what it says when that was not enough.
#include "core/program/render.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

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
        .grain = {ratio_int(FINE_TICKS), false},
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

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

static void report_mends(const uint64_t counts[LOSS_KINDS], const Report *report)
{
    static const struct {
        LossKind kind;
        const char *thing;
        const char *what;
    } mends[] = {
        {LOST_TO_RANGE, "note", "dropped, for a pitch outside 0 to 127"},
        {CLOSED_NOTES, "note", "left open, and closed at the end of the track"},
        {LIFTED_PEDALS, "pedal", "left down, and lifted at the end"},
    };
    for (size_t i = 0; i < sizeof mends / sizeof *mends; i++) {
        const uint64_t count = counts[mends[i].kind];
        if (count > 0) {
            report_say(report, SEVERITY_WARNING, NOWHERE, "%" PRIu64 " %s%s %s", count,
                       mends[i].thing, count == 1 ? " was" : "s were", mends[i].what);
        }
    }
}

bool program_report_losses(const Program *program, const Losses *losses, const RenderLimits *limits,
                           bool strict, const Report *report)
{
    const struct {
        LossKind kind;
        const char *thing;
        uint64_t limit;
        const char *of;
        const char *name;
    } overloads[] = {
        {LOST_NOTES, "note", limits->notes, "notes at once", "notes"},
        {LOST_HISTORY, "event", limits->history, "events remembered", "history"},
        {LOST_PENDING, "event", limits->pending, "events waiting to be played backwards",
         "pending"},
        {LOST_VOICES, "window", limits->voices, "voices at once, or to a plugin's of instances",
         "voices"},
        {LOST_REPEATS, "repeat", limits->passes, "passes", "passes"},
    };
    if (losses->counts[LOST_THE_REST] > 0) {
        return report_error(report, NOWHERE,
                            "rendering takes more than the limit of %zu steps of work: make it "
                            "shorter or thinner, or raise it with --limit work=N",
                            limits->work);
    }
    bool whole = true;
    for (size_t i = 0; i < sizeof overloads / sizeof *overloads; i++) {
        const uint64_t count = losses->counts[overloads[i].kind];
        if (count > 0) {
            report_say(report, strict ? SEVERITY_ERROR : SEVERITY_WARNING, NOWHERE,
                       "%" PRIu64 " %s%s lost to the limit of %" PRIu64
                       " %s: raise it with --limit %s=N",
                       count, overloads[i].thing, plural(count), overloads[i].limit,
                       overloads[i].of, overloads[i].name);
            whole = false;
        }
    }
    report_mends(losses->counts, report);
    if (losses->counts[MOVED_DRUMS] > 0 && program->media) {
        report_say(report, SEVERITY_HINT, NOWHERE,
                   "transpose moved notes on channel 10: if they are drums, add drums: false");
    }
    return whole || !strict;
}

void program_report_stages(const Program *program, const Renderer *renderer, const Report *report)
{
    report_stages(&program->compiled.catalogue, renderer, report);
}

void report_stages(const Catalogue *catalogue, const Renderer *renderer, const Report *report)
{
    for (size_t i = 0; i < catalogue->source_count; i++) {
        const Source *source = catalogue->sources[i];
        const PluginCounts counts =
            source->plan ? renderer_stage_counts(renderer, i) : (PluginCounts){0};
        const struct {
            uint64_t count;
            const char *what;
        } faults[] = {
            {counts.invalid, "sent messages that are not valid MIDI, which were dropped"},
            {counts.out_of_range, "made notes with a pitch outside 0 to 127, which were dropped"},
            {counts.flooded, "sent a flood of events, and some were dropped"},
            {counts.forgotten, "left notes or pedals down, which were released"},
        };
        for (size_t k = 0; k < sizeof faults / sizeof *faults; k++) {
            if (faults[k].count > 0) {
                report_say(report, SEVERITY_WARNING, source->plan->stage->place,
                           "%s %s: %" PRIu64 " in all", source->name, faults[k].what,
                           faults[k].count);
            }
        }
    }
}

Ratio ratio_near(double value)
{
    if (fabs(value) > 0x1p52) {
        return (Ratio){value < 0 ? -1 : 1, 0};
    }
    const double slack = 1e-7; // The needs count a tick more than they read.
    for (int64_t den = 1; den < 1000; den++) {
        const double num = round(value * (double)den);
        if (fabs(num / (double)den - value) < slack) {
            return ratio((Wide)num, den);
        }
    }
    return ratio((Wide)ceil((value - slack) * 1e6), 1000000);
}

const char *program_length_text(const Program *program, Ratio length, char text[LENGTH_TEXT_SIZE])
{
    char number[RATIO_TEXT_SIZE];
    const bool several = length.num > length.den || length.num <= 0;
    const char *unit = program->base == BASE_SECONDS ? "s" : several ? " beats" : " beat";
    if (ratio_is_finite(length)) {
        snprintf(text, LENGTH_TEXT_SIZE, "%s%s", ratio_format(length, number), unit);
    } else {
        snprintf(text, LENGTH_TEXT_SIZE, "endless");
    }
    return text;
}

void program_report_needs(const Program *program, const Report *report)
{
    const Needs *needs = &program->needs;
    const Ratio ahead = ratio_near(needs->reads_ahead);
    char text[LENGTH_TEXT_SIZE];
    const bool hears_sound = program->input_count > 0 && program->inputs[0].sound;
    if (hears_sound && ahead.num > 0) {
        const bool endless = ratio_is_endless(ahead);
        report_say(report, SEVERITY_WARNING, NOWHERE, "the program reads the future, %s%s: %s",
                   endless ? "further and further" : "by up to ",
                   endless ? "" : program_length_text(program, ahead, text),
                   endless ? "its sound cannot be played live"
                           : "live, all its sound is heard that much later");
    } else if (ratio_is_endless(ahead)) {
        report_say(report, SEVERITY_WARNING, NOWHERE,
                   "the program reads the future, further and further: live, what is dated before "
                   "it arrives is played on arrival");
    } else if (ahead.num > 0) {
        program_length_text(program, ahead, text);
        report_say(report, SEVERITY_WARNING, NOWHERE,
                   "the program reads the future, by up to %s: live, that is played on arrival, "
                   "unless you add .delay(%s)",
                   text, text);
    }
    if (isinf(needs->remembers)) {
        report_say(report, SEVERITY_WARNING, NOWHERE,
                   "the program's memory grows for ever, as it keeps more and more of its input: "
                   "live, %s lost once that is full; take or every would bound it",
                   hears_sound ? "some sound is" : "new notes are");
    }
    if (needs->piles_up) {
        report_say(report, SEVERITY_WARNING, NOWHERE,
                   "the program grows for ever, as each pass adds a voice that never ends: take "
                   "would end them");
    }
}

// What a run says of the events that it lost or mended.
#include "core/program/program.h"

#include "core/looper/loop.h"

#include <inttypes.h>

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
        {LOST_TO_ZERO, "message", "not remembered, for a division by zero"},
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
        {LOST_KNOB_MOVES, "knob's move", limits->history, "events remembered", "history"},
        {LOST_PENDING, "event", limits->pending, "events waiting to be played backwards",
         "pending"},
        {LOST_VOICES, "window", limits->voices,
         "voices at once, or live to a plugin's of instances", "voices"},
        {LOST_LOOP, "event", limits->loop, "events in a loop", "loop"},
        {LOST_REPEATS, "repeat", limits->passes, "passes", "passes"},
    };
    if (losses->counts[LOST_THE_REST] > 0) {
        return report_error(report, NOWHERE,
                            "rendering takes more than the limit of %zu steps of work: make it "
                            "shorter or thinner, or raise it with --limit work=N",
                            limits->work);
    }
    if (losses->counts[LOST_TO_MEMORY] > 0 && limits->grows) {
        return report_error(report, NOWHERE,
                            "out of memory, or transforms need more than the limit of %zu MiB: "
                            "raise it with --limit plugins=MIB",
                            limits->plugins);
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
    if (losses->counts[LOST_PRESSES] > 0) {
        const uint64_t count = losses->counts[LOST_PRESSES];
        whole = false;
        report_say(report, strict ? SEVERITY_ERROR : SEVERITY_WARNING, NOWHERE,
                   "%" PRIu64
                   " press%s of a looper's buttons lost to the limit of %d that wait for a "
                   "line of \"on\": is its cue one that is sent all the time?",
                   count, count == 1 ? "" : "es", PRESS_LIMIT);
    }
    if (losses->counts[LOST_TO_MEMORY] > 0) {
        whole = false;
        report_say(report, strict ? SEVERITY_ERROR : SEVERITY_WARNING, NOWHERE,
                   "events were lost to the limit of the memory for SysEx and for what transforms "
                   "hold: raise it with --limit history=N");
    }
    report_mends(losses->counts, report);
    if (losses->counts[MOVED_DRUMS] > 0 && program->media) {
        report_say(report, SEVERITY_HINT, NOWHERE,
                   "transpose moved notes on channel 10: if they are drums, add drums: false");
    }
    return whole || !strict;
}

bool program_report_stages(const Program *program, const Renderer *renderer, const Report *report)
{
    return report_stages(&program->compiled.catalogue, renderer, report);
}

static void report_faults(const Stage *stage, PluginCounts counts, bool floods_fail,
                          const Report *report)
{
    const char *name = stage->transform->name;
    if (floods_fail && counts.flooded > 0) {
        report_error(report, stage->place,
                     "%s sent a flood of events, past the limit of %d a beat or second: make it "
                     "send fewer",
                     name, PLUGIN_FILE_FACTOR * PLUGIN_RATE);
        return;
    }
    const struct {
        uint64_t count;
        const char *what;
    } faults[] = {
        {counts.invalid, "sent messages that are not valid MIDI, which were dropped"},
        {counts.out_of_range, "made notes with a pitch outside 0 to 127, which were dropped"},
        {counts.flooded, "sent a flood of events, and some were dropped"},
        {counts.forgotten, "left notes or pedals down, which were released"},
        {counts.unknown, "met a division by zero, and dropped those messages"},
        {counts.too_late, "dated events past the limit of its tail, and they were dropped"},
    };
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        if (faults[i].count > 0) {
            report_say(report, SEVERITY_WARNING, stage->place, "%s %s: %" PRIu64 " in all", name,
                       faults[i].what, faults[i].count);
        }
    }
}

bool report_stages(const Catalogue *catalogue, const Renderer *renderer, const Report *report)
{
    const bool floods_fail = renderer_limits(renderer)->grows;
    bool whole = true;
    for (size_t i = 0; i < catalogue->source_count; i++) {
        const StagePlan *plan = catalogue->sources[i]->plan;
        for (size_t k = 0; plan && k < plan->stage_count; k++) {
            const PluginCounts counts = renderer_stage_counts(renderer, i)[k];
            report_faults(plan->stages[k], counts, floods_fail, report);
            whole &= !floods_fail || counts.flooded == 0;
        }
    }
    return whole;
}

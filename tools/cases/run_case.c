#include "tools/cases/run_case.h"

#include "midi/text/timing.h"
#include "tools/cases/compare.h"

#include <errno.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { LIVE, RENDER, MODES };

typedef struct {
    Arena arena;
    const Case *self;
    const Report *report;
    bool modes[MODES];
    Tolerance tolerance;
    bool *met; // For each part: the message that it expects has come.
    Played played[MODES];
    Transcript heard[MODES];
    Smf *expected;
} CaseRun;

static bool read_mode(CaseRun *run)
{
    const Part *part = case_part(run->self, "mode", NULL);
    const char *mode = part ? part->value : "live";
    const bool both = strcasecmp(mode, "both") == 0;
    run->modes[LIVE] = both || strcasecmp(mode, "live") == 0;
    run->modes[RENDER] = both || strcasecmp(mode, "render") == 0;
    return !part || run->modes[LIVE] || run->modes[RENDER] ||
           report_error(run->report, part->value_place, "the mode is live, render or both");
}

static bool read_tolerance(CaseRun *run)
{
    const Part *part = case_part(run->self, "tolerance", NULL);
    if (!part) {
        return true;
    }
    const Place place = part->value_place;
    Scanner scanner =
        scanner_open(place.text, place.offset, place.offset + strlen(part->value), run->report);
    WrittenTime time;
    if (!scan_time(&scanner, "a tolerance", &time)) {
        return false;
    }
    if (scanner.token.size > 0 || (!time.in_ticks && time.duration.unit == UNIT_BARS)) {
        return report_error(run->report, place, "write a tolerance as 2ms, 1/32 beat or ticks");
    }
    Tolerance *tolerance = &run->tolerance;
    *(time.in_ticks                      ? &tolerance->ticks
      : time.duration.unit == UNIT_BEATS ? &tolerance->beats
                                         : &tolerance->seconds) =
        ratio_double(time.duration.amount);
    return true;
}

static bool expects_message(const Part *part, const char *word)
{
    return strcmp(part->heading->word, word) == 0;
}

// A message that the case expects is ticked off. Any other is passed on.
static void listen(void *context, const Message *message)
{
    const CaseRun *run = context;
    const char *word = message->severity == SEVERITY_ERROR ? "error" : "warning";
    bool expected = false;
    for (const Part *part = NULL; (part = case_part(run->self, word, part));) {
        if (strstr(message->text, part->value)) {
            expected = run->met[part - run->self->parts] = true;
        }
    }
    if (!expected) {
        run->report->say(run->report->context, message);
    }
}

static bool messages_came(const CaseRun *run)
{
    bool all = true;
    for (size_t i = 0; i < run->self->count; i++) {
        const Part *part = &run->self->parts[i];
        if (!run->met[i] && (expects_message(part, "error") || expects_message(part, "warning"))) {
            all = report_error(run->report, part->place, "no %s says \"%s\"", part->heading->word,
                               part->value);
        }
        run->met[i] = false;
    }
    return all;
}

static bool play(CaseRun *run, CasePlay *player, int mode)
{
    const Report listener = {listen, run};
    Played *played = &run->played[mode];
    const bool done = player(&run->arena, run->self, mode == LIVE, played, &listener);
    if (case_part(run->self, "error", NULL)) {
        return messages_came(run);
    }
    return done && messages_came(run) &&
           transcribe(&run->arena, played->file, played, &run->heard[mode], run->report) &&
           transcript_releases_all(&run->arena, &run->heard[mode], run->report);
}

static bool agrees(CaseRun *run, const Smf *expected, int mode, const Report *report)
{
    Transcript wanted;
    if (transcribe(&run->arena, expected, &run->played[mode], &wanted, report) &&
        transcripts_agree(&run->arena, &wanted, &run->heard[mode], run->tolerance, report)) {
        return true;
    }
    return run->modes[LIVE] && run->modes[RENDER] &&
           report_error(report, NOWHERE, "that was in the mode %s",
                        mode == LIVE ? "live" : "render");
}

static bool all_agree(CaseRun *run, const Smf *expected, const Report *report)
{
    return (!run->modes[LIVE] || agrees(run, expected, LIVE, report)) &&
           (!run->modes[RENDER] || agrees(run, expected, RENDER, report));
}

static bool is_absent(CaseRun *run, const Part *expect)
{
    const char *path = expect ? case_path(&run->arena, expect, expect->value) : NULL;
    return !expect || (*expect->value && path && access(path, F_OK) != 0 && errno == ENOENT);
}

static CaseVerdict check_events(CaseRun *run, Revision *revision)
{
    const Report *report = run->report;
    const Part *expect = case_part(run->self, "expect", NULL);
    if (!is_absent(run, expect)) {
        // What cannot be read is not written over: it may hold a heading gone astray.
        if (!(run->expected = part_events(&run->arena, expect, report))) {
            return CASE_FAILED;
        }
        if (all_agree(run, run->expected, report)) {
            return CASE_PASSED;
        }
    } else if (!revision) {
        report_error(report, expect ? expect->value_place : run->self->place,
                     "%s: write it, or record it with tuile test --update",
                     expect ? "this file does not exist" : "this case has no \"expect:\"");
    }
    if (!revision) {
        return CASE_FAILED;
    }
    const Played *first = &run->played[run->modes[LIVE] ? LIVE : RENDER];
    if (run->modes[LIVE] && run->modes[RENDER] && !agrees(run, first->file, RENDER, report)) {
        report_error(report, NOWHERE, "live and render differ: give the case one mode");
        return CASE_FAILED;
    }
    const bool by_track = run->expected && run->expected->track_count > 1;
    return revise_case(revision, run->self, first, by_track, report) ? CASE_REVISED : CASE_FAILED;
}

static CaseVerdict check(CaseRun *run, Revision *revision)
{
    const Case *self = run->self;
    CasePlay *player = case_player(self, run->report);
    const Part *error = case_part(self, "error", NULL);
    const Part *expect = case_part(self, "expect", NULL);
    run->met = ARENA_NEW(&run->arena, bool, self->count + 1);
    if (!run->met) {
        report_no_memory(run->report);
        return CASE_FAILED;
    }
    if (player && error && expect) {
        report_error(run->report, self->place,
                     "this case has both \"error:\" and \"expect:\": keep one of them");
    }
    if (!player || (error && expect)) {
        return CASE_FAILED;
    }
    bool sound = read_mode(run) && read_tolerance(run);
    for (int mode = 0; sound && mode < MODES; mode++) {
        sound = !run->modes[mode] || play(run, player, mode);
    }
    if (!sound || error || (!expect && case_part(self, "warning", NULL))) {
        return sound ? CASE_PASSED : CASE_FAILED;
    }
    return check_events(run, revision);
}

CaseVerdict run_case(const Case *self, Revision *revision, const Report *report)
{
    CaseRun run = {.self = self, .report = report};
    const CaseVerdict verdict = check(&run, revision);
    smf_free(run.expected);
    smf_free(run.played[LIVE].file);
    smf_free(run.played[RENDER].file);
    arena_free(&run.arena);
    return verdict;
}

#include "tools/cases/judge.h"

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
} Trial;

static bool read_mode(Trial *trial)
{
    const Part *part = case_part(trial->self, "mode", NULL);
    const char *mode = part ? part->value : "live";
    const bool both = strcasecmp(mode, "both") == 0;
    trial->modes[LIVE] = both || strcasecmp(mode, "live") == 0;
    trial->modes[RENDER] = both || strcasecmp(mode, "render") == 0;
    return !part || trial->modes[LIVE] || trial->modes[RENDER] ||
           report_error(trial->report, part->value_place, "the mode is live, render or both");
}

static bool read_tolerance(Trial *trial)
{
    const Part *part = case_part(trial->self, "tolerance", NULL);
    if (!part) {
        return true;
    }
    const Place place = part->value_place;
    Scanner scanner =
        scanner_open(place.text, place.offset, place.offset + strlen(part->value), trial->report);
    WrittenTime time;
    if (!scan_time(&scanner, "a tolerance", &time)) {
        return false;
    }
    if (scanner.token.size > 0 || (!time.in_ticks && time.duration.unit == UNIT_BARS)) {
        return report_error(trial->report, place, "write a tolerance as 2ms, 1/32 beat or ticks");
    }
    Tolerance *tolerance = &trial->tolerance;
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
    const Trial *trial = context;
    const char *word = message->severity == SEVERITY_ERROR ? "error" : "warning";
    bool expected = false;
    for (const Part *part = NULL; (part = case_part(trial->self, word, part));) {
        if (strstr(message->text, part->value)) {
            expected = trial->met[part - trial->self->parts] = true;
        }
    }
    if (!expected) {
        trial->report->say(trial->report->context, message);
    }
}

static bool messages_came(const Trial *trial)
{
    bool all = true;
    for (size_t i = 0; i < trial->self->count; i++) {
        const Part *part = &trial->self->parts[i];
        if (!trial->met[i] &&
            (expects_message(part, "error") || expects_message(part, "warning"))) {
            all = report_error(trial->report, part->place, "no %s says \"%s\"", part->heading->word,
                               part->value);
        }
        trial->met[i] = false;
    }
    return all;
}

static bool play(Trial *trial, CasePlay *player, int mode)
{
    const Report listener = {listen, trial};
    Played *played = &trial->played[mode];
    const bool done = player(&trial->arena, trial->self, mode == LIVE, played, &listener);
    if (case_part(trial->self, "error", NULL)) {
        return messages_came(trial);
    }
    return done && messages_came(trial) &&
           transcribe(&trial->arena, played->file, played, &trial->heard[mode], trial->report) &&
           transcript_releases_all(&trial->arena, &trial->heard[mode], trial->report);
}

static bool agrees(Trial *trial, const Smf *expected, int mode, const Report *report)
{
    Transcript wanted;
    if (transcribe(&trial->arena, expected, &trial->played[mode], &wanted, report) &&
        transcripts_agree(&trial->arena, &wanted, &trial->heard[mode], trial->tolerance, report)) {
        return true;
    }
    return trial->modes[LIVE] && trial->modes[RENDER] &&
           report_error(report, NOWHERE, "that was in the mode %s",
                        mode == LIVE ? "live" : "render");
}

static bool all_agree(Trial *trial, const Smf *expected, const Report *report)
{
    return (!trial->modes[LIVE] || agrees(trial, expected, LIVE, report)) &&
           (!trial->modes[RENDER] || agrees(trial, expected, RENDER, report));
}

static bool is_absent(Trial *trial, const Part *expect)
{
    const char *path = expect ? case_path(&trial->arena, expect, expect->value) : NULL;
    return !expect || (*expect->value && path && access(path, F_OK) != 0 && errno == ENOENT);
}

static CaseVerdict judge_events(Trial *trial, Revision *revision)
{
    const Report *report = trial->report;
    const Part *expect = case_part(trial->self, "expect", NULL);
    if (!is_absent(trial, expect)) {
        // What cannot be read is not written over: it may hold a heading gone astray.
        if (!(trial->expected = part_events(&trial->arena, expect, report))) {
            return CASE_FAILED;
        }
        if (all_agree(trial, trial->expected, report)) {
            return CASE_PASSED;
        }
    } else if (!revision) {
        report_error(report, expect ? expect->value_place : trial->self->place,
                     "%s: write it, or record it with tuile test --update",
                     expect ? "this file does not exist" : "this case has no \"expect:\"");
    }
    if (!revision) {
        return CASE_FAILED;
    }
    const Played *first = &trial->played[trial->modes[LIVE] ? LIVE : RENDER];
    if (trial->modes[LIVE] && trial->modes[RENDER] && !agrees(trial, first->file, RENDER, report)) {
        report_error(report, NOWHERE, "live and render differ: give the case one mode");
        return CASE_FAILED;
    }
    const bool by_track = trial->expected && trial->expected->track_count > 1;
    return revise_case(revision, trial->self, first, by_track, report) ? CASE_REVISED : CASE_FAILED;
}

static CaseVerdict judge(Trial *trial, Revision *revision)
{
    const Case *self = trial->self;
    CasePlay *player = case_player(self, trial->report);
    const Part *error = case_part(self, "error", NULL);
    const Part *expect = case_part(self, "expect", NULL);
    trial->met = ARENA_NEW(&trial->arena, bool, self->count + 1);
    if (!trial->met) {
        report_no_memory(trial->report);
        return CASE_FAILED;
    }
    if (player && error && expect) {
        report_error(trial->report, self->place,
                     "this case has both \"error:\" and \"expect:\": keep one of them");
    }
    if (!player || (error && expect)) {
        return CASE_FAILED;
    }
    bool sound = read_mode(trial) && read_tolerance(trial);
    for (int mode = 0; sound && mode < MODES; mode++) {
        sound = !trial->modes[mode] || play(trial, player, mode);
    }
    if (!sound || error || (!expect && case_part(self, "warning", NULL))) {
        return sound ? CASE_PASSED : CASE_FAILED;
    }
    return judge_events(trial, revision);
}

CaseVerdict case_judge(const Case *self, Revision *revision, const Report *report)
{
    Trial trial = {.self = self, .report = report};
    const CaseVerdict verdict = judge(&trial, revision);
    smf_free(trial.expected);
    smf_free(trial.played[LIVE].file);
    smf_free(trial.played[RENDER].file);
    arena_free(&trial.arena);
    return verdict;
}

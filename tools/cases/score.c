// A case that plays an interactive score, as `tuile score render` would. Its boxes always play as
// live, whatever the mode.
#include "tools/cases/kinds.h"

#ifdef TUILE_SCORES

#include "api/state.h"
#include "score/midi/render.h"

static const Net *load_net(Arena *arena, const Part *part, const Report *report)
{
    const char *path = case_path(arena, part, part->value);
    Bytes content = {0};
    const bool read =
        path ? disk_read_named(arena, path, XML_SIZE_LIMIT, &content, part->value_place, report)
             : report_no_memory(report);
    const Score *score = read ? score_read(arena, path, content, report) : NULL;
    return score ? net_compile(arena, score, report) : NULL;
}

static bool record(Arena *arena, const Case *self, const Tuile *tuile, ScoreRendering *recording)
{
    const Report *report = &tuile->report;
    const Net *net = load_net(arena, case_part(self, "score", NULL), report);
    CueSheet sheet = {0};
    bool sound = net != NULL;
    for (const Part *part = NULL; sound && (part = case_part(self, "cue", part));) {
        sound = cue_sheet_parse(arena, &sheet, net->score, part->value, part->value_place, report);
    }
    if (sound && tuile->rendering.length) {
        return report_error(report, self->place, "a score ends with its boxes: remove --length");
    }
    return sound && score_render(arena, net, &sheet, &tuile->options, &tuile->rendering.limits,
                                 recording, report);
}

bool case_play_score(Arena *arena, const Case *self, bool live, Played *played,
                     const Report *report)
{
    (void)live;
    Tuile *tuile = tuile_new(report->say, report->context);
    ScoreRendering recording = {0};
    const bool done = tuile ? case_prepare(tuile, self) && record(arena, self, tuile, &recording)
                            : report_no_memory(report);
    tuile_free(tuile);
    played->outputs = recording.outputs;
    played->output_count = recording.output_count;
    played->bytes = recording.file;
    return done && played_load(arena, played, report);
}

#else

bool case_play_score(Arena *arena, const Case *self, bool live, Played *played,
                     const Report *report)
{
    (void)arena, (void)live, (void)played;
    return report_error(report, self->place,
                        "this build has no scores: install libxml2's headers and build again");
}

#endif

#include "tools/cases/kinds.h"

#include "midi/text/read.h"
#include "score/import/convert.h"

#include <string.h>

static const Heading headings[] = {
    {"case", PART_VALUE},
    {"input", PART_NAME | PART_VALUE | PART_BODY},
    {"options", PART_VALUE | PART_MANY},
    {"mode", PART_VALUE},
    {"tolerance", PART_VALUE},
    {"expect", PART_VALUE | PART_BODY},
    {"warning", PART_VALUE | PART_MANY},
    {"error", PART_VALUE},
    {"program", PART_VALUE | PART_BODY | PART_MIXED},
    {"score", PART_VALUE},
    {"cue", PART_VALUE | PART_MANY},
};

const Heading *heading_of(Token word)
{
    for (size_t i = 0; i < sizeof headings / sizeof *headings; i++) {
        if (token_is(word, headings[i].word)) {
            return &headings[i];
        }
    }
    return NULL;
}

static bool is_own(const Case *self, const Part *part)
{
    return part && part->place.offset >= self->place.offset;
}

// A case's own program or score takes the place of a shared one.
CasePlay *case_player(const Case *self, const Report *report)
{
    const Part *program = case_part(self, "program", NULL);
    const Part *score = case_part(self, "score", NULL);
    if (program && score && is_own(self, program) == is_own(self, score)) {
        report_error(report, self->place,
                     "this case has both \"program:\" and \"score:\": keep one of them");
        return NULL;
    }
    if (score && !is_own(self, program)) {
        return case_play_score;
    }
    for (const Part *cue = NULL; program && (cue = case_part(self, "cue", cue));) {
        if (is_own(self, cue) || !score) {
            report_error(report, cue->place,
                         "\"cue:\" is for a score: a program's cues go in its \"input:\"");
            return NULL;
        }
    }
    if (!program) {
        report_error(report, self->place, "this case has nothing to play: give it a \"program:\"");
    }
    return program ? case_play_program : NULL;
}

Smf *part_events(Arena *arena, const Part *part, const Report *report)
{
    if (!*part->value) {
        return event_text_read(arena, part->place.text, part->body, part->end, report);
    }
    const char *path = case_path(arena, part, part->value);
    Bytes content;
    if (!path) {
        report_no_memory(report);
        return NULL;
    }
    return disk_read_named(arena, path, SMF_SIZE_LIMIT, &content, part->value_place, report)
               ? load_song(arena, path, content, musicxml_to_midi, part->value_place, report)
               : NULL;
}

bool played_load(Arena *arena, Played *played, const Report *report)
{
    played->file = load_midi_or_text(arena, "the output", played->bytes, NOWHERE, report);
    return played->file != NULL;
}

#include "core/cases/kinds.h"

#include "core/notation/load.h"
#include "core/notation/read.h"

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

static const CaseKind kinds[] = {
    {"program", case_play_program},
    {"score", case_play_score},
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

const CaseKind *kind_of(const Case *self)
{
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        if (case_part(self, kinds[i].word, NULL)) {
            return &kinds[i];
        }
    }
    return NULL;
}

Smf *part_events(Arena *arena, const Part *part, const Report *report)
{
    if (!*part->value) {
        return notation_read(arena, part->place.text, part->body, part->end, report);
    }
    const char *path = case_path(arena, part, part->value);
    Bytes content;
    if (!path) {
        report_no_memory(report);
        return NULL;
    }
    return disk_read_named(arena, path, SMF_SIZE_LIMIT, &content, part->value_place, report)
               ? notation_load(arena, path, content, part->value_place, report)
               : NULL;
}

bool played_load(Arena *arena, Played *played, const Report *report)
{
    played->file = notation_load(arena, "the output", played->bytes, NOWHERE, report);
    return played->file != NULL;
}

// The language, event text and test cases.
#include "midi/text/load.h"
#include "tests/fuzz/fuzz.h"
#include "tools/cases/run_case.h"

#include <string.h>

void fuzz_language(Bytes input)
{
    Arena arena = {0};
    const Text *text = text_decode(&arena, "program", input.bytes, input.size);
    const ProgramOptions options = {
        .live = true, .makes_ports = true, .plugins = fuzz_plugins(), .work = fuzz_limits.work};
    Program *program = program_load(text, &options, &fuzz_report);
    if (program) {
        program_report_needs(program, &fuzz_report);
    }
    program_free(program);
    arena_free(&arena);
}

// A case may load a library, raise a limit or, when it is revised, write a file that it names.
static bool is_harmless(const Case *self)
{
    for (size_t i = 0; i < self->count; i++) {
        const Part *part = &self->parts[i];
        if (strstr(part->value, "--plugin") || strstr(part->value, "--limit") ||
            (strcmp(part->heading->word, "expect") == 0 && *part->value)) {
            return false;
        }
    }
    return true;
}

// The case with an option in front, which keeps the renderer's pools small.
static Case with_low_limits(Arena *arena, const Case *self)
{
    Case copy = *self;
    copy.parts = ARENA_NEW(arena, Part, ++copy.count);
    copy.parts[0] = (Part){heading_of((Token){"options", strlen("options")}), "",
                           "--limit voices=256 --limit notes=256 --limit history=8192 "
                           "--limit pending=1024 --limit passes=2000 --limit work=5000000",
                           self->place, .value_place = self->place};
    for (size_t i = 0; i < self->count; i++) {
        copy.parts[i + 1] = self->parts[i];
    }
    return copy;
}

static void run_cases(Arena *arena, Bytes input)
{
    CaseFile file;
    if (!case_file_parse(arena, "fuzz.case", input, &file, &fuzz_report)) {
        return;
    }
    Revision revision = {.arena = arena, .content = input, .text = file.text};
    for (size_t i = 0; i < file.count && i < 4; i++) {
        if (is_harmless(&file.cases[i])) {
            const Case limited = with_low_limits(arena, &file.cases[i]);
            run_case(&limited, input.size % 2 ? &revision : NULL, &fuzz_report);
        }
    }
}

void fuzz_text(Bytes input)
{
    Arena arena = {0};
    Smf *smf = load_midi_or_text(&arena, "events", input, NOWHERE, &fuzz_report);
    if (smf) {
        require_round_trip(smf);
    } else {
        run_cases(&arena, input);
    }
    smf_free(smf);
    arena_free(&arena);
}

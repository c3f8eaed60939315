// A cue outside any program, as in an option or a score. The language reads it.
#include "core/program/program.h"

#include <stdio.h>
#include <string.h>

bool program_read_cue(Arena *arena, const char *written, Cue *cue, const Report *report)
{
    enum { LONGEST_CUE = 230 };
    char chars[LONGEST_CUE + 32];
    const size_t size = (size_t)snprintf(chars, sizeof chars, "input.when(%s\n, x => x)", written);
    // With no function in it, it cannot take long to evaluate.
    if (strlen(written) > LONGEST_CUE || strstr(written, "=>")) {
        return report_error(report, NOWHERE, "it is more than one short call");
    }
    const Text *text = text_decode(arena, "cue", (const uint8_t *)chars, size);
    if (!text) {
        return report_no_memory(report);
    }
    const ProgramOptions options = {.live = true, .makes_ports = true};
    Program *program = program_load(text, &options, report);
    bool read = program && (program->compiled.catalogue.switch_count == 1 ||
                            report_error(report, NOWHERE, "it is more than one short call"));
    if (read) {
        *cue = *program->compiled.catalogue.switches[0]->cues;
        read = !cue->input || (cue->input = arena_string(arena, cue->input, strlen(cue->input))) ||
               report_no_memory(report);
    }
    program_free(program);
    return read;
}

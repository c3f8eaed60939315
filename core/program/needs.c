// What a program needs in order to play live, in words.
#include "core/program/program.h"

#include <math.h>
#include <stdio.h>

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

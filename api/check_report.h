// What `tuile check` says of a program: in words, or as JSON.
#ifndef TUILE_API_CHECK_REPORT_H
#define TUILE_API_CHECK_REPORT_H

#include "api/output.h"

enum { WINDOWS_SHOWN = 4 };

void check_report_text(Markup *out, const Program *program);
void check_report_json(Markup *out, const Program *program, const char *const *warnings,
                       size_t warning_count);

// Their parts on sliders and rules.
void check_knobs_text(Markup *out, const Program *program);
void check_knobs_json(Markup *out, const Program *program);

#endif

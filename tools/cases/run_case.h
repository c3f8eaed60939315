// Plays one case, and says whether it went as expected.
#ifndef TUILE_TOOLS_CASES_RUN_CASE_H
#define TUILE_TOOLS_CASES_RUN_CASE_H

#include "tools/cases/revise.h"

typedef enum { CASE_PASSED, CASE_FAILED, CASE_REVISED } CaseVerdict;

// The report gets the engine's messages, and why the case failed. With a `revision`, a case whose
// only fault is in its expected events gets new ones.
CaseVerdict run_case(const Case *self, Revision *revision, const Report *report);

#endif

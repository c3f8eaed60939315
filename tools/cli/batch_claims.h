// Decides which job may write each output of a batch, before anything is written.
#ifndef TUILE_TOOLS_CLI_BATCH_CLAIMS_H
#define TUILE_TOOLS_CLI_BATCH_CLAIMS_H

#include "tools/cli/batch_jobs.h"

// Sets the claims and rivals of each job. Those that are shared must come first in the list.
// False if memory runs out or the list fails.
bool settle_claims(const Jobs *jobs);

#endif

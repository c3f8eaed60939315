// Finds the files of a batch: those that are named, in folders, or in lists.
#ifndef TUILE_TOOLS_CLI_BATCH_FIND_H
#define TUILE_TOOLS_CLI_BATCH_FIND_H

#include "tools/cli/batch_jobs.h"
#include "tools/cli/progress.h"

// Ready for use when zeroed, but for `jobs` and `meter`.
typedef struct {
    Jobs *jobs;
    Meter *meter;    // Or NULL.
    size_t problems; // Folders, lists and paths that could not be read. Each has been reported.
    size_t outputs;  // Listed files that were left out, as they lie in the output folder.
    bool no_memory;
} Finder;

void find_file(Finder *finder, JobKind kind, const char *path);

// With `under_name`, the results go to a folder of the same name, and else straight to the output.
void find_in_folder(Finder *finder, const char *path, bool under_name);

// "-" is standard input.
void find_in_list(Finder *finder, const char *path);

#endif

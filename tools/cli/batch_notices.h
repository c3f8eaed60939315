// The messages of a batch. Those that many files share are said once, with a count.
#ifndef TUILE_TOOLS_CLI_BATCH_NOTICES_H
#define TUILE_TOOLS_CLI_BATCH_NOTICES_H

#include "tools/cli/batch_jobs.h"
#include "tools/cli/cli.h"
#include "tools/cli/progress.h"

#include <pthread.h>

enum { NOTICE_KINDS = 256 }; // Any further ones are said as they come.

typedef struct {
    uint64_t key;
    size_t files;
    JobId job;       // The earliest that has said it,
    Message message; // in these words,
    char *strings;   // which lie here.
} NoticeKind;

// Ready for use when zeroed, but for its lock.
typedef struct {
    NoticeKind kinds[NOTICE_KINDS];
    size_t count;
    Meter meter;
    pthread_mutex_t lock; // For all of that, and for standard error.
} Notices;

// The context of notices_take(), for one job.
typedef struct {
    Notices *notices;
    const Job *job;
    bool counted[NOTICE_KINDS];
} JobNotices;

// An error about a file is said at once. Errors about the program, warnings and hints are kept.
void notices_take(void *context, const Message *message);

// Says and frees what was kept.
void notices_finish(Notices *notices);

#endif

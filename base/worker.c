#include "base/worker.h"

#include <stdatomic.h>

static _Thread_local Worker *current;

typedef struct {
    SharedWork *run;
    void *context;
    size_t count;
    atomic_size_t next;
} Share;

Worker *worker_use(Worker *worker)
{
    Worker *before = current;
    current = worker;
    return before;
}

Worker *worker_current(void)
{
    return current;
}

void worker_post(Worker *worker, WorkerJob *job)
{
    if (worker) {
        worker->post(worker, job);
    } else {
        job->run(job->context);
    }
}

void worker_wait(Worker *worker, const WorkerJob *job)
{
    if (worker) {
        worker->wait(worker, job);
    }
}

static void take_items(Share *share, int side)
{
    for (size_t item = 0; (item = share->next++) < share->count;) {
        share->run(share->context, item, side);
    }
}

static void take_items_beside(void *context)
{
    take_items(context, 1);
}

void worker_share(Worker *worker, size_t count, SharedWork *run, void *context)
{
    Share share = {run, context, count, 0};
    WorkerJob job = {.run = take_items_beside, .context = &share};
    if (worker) {
        worker->post(worker, &job);
    }
    take_items(&share, 0);
    worker_wait(worker, &job);
}

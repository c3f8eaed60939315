// A second thread for the work on a large file, where the caller of the library has one to lend.
//
// Everything here takes a NULL worker, and then does the same work in line.
#ifndef TUILE_BASE_WORKER_H
#define TUILE_BASE_WORKER_H

#include <stdbool.h>
#include <stddef.h>

enum { WORKER_SIDES = 2 };

// Jobs that are out together must not depend on each other: either thread may run any of them.
typedef struct WorkerJob {
    void (*run)(void *context);
    void *context;
    struct WorkerJob *next; // These two are the worker's.
    bool out;
} WorkerJob;

typedef struct Worker {
    void (*post)(struct Worker *worker, WorkerJob *job);
    void (*wait)(struct Worker *worker, const WorkerJob *job);
} Worker;

// Lends a worker to what this thread does next. Returns the one that it replaces.
Worker *worker_use(Worker *worker);
Worker *worker_current(void);

// Wait for a job before you touch its data, or post it again. One that is not out needs no waiting.
void worker_post(Worker *worker, WorkerJob *job);
void worker_wait(Worker *worker, const WorkerJob *job);

// Runs every item below `count`, and returns when all are done. Calls that overlap differ in
// `side`, which is below WORKER_SIDES.
typedef void SharedWork(void *context, size_t item, int side);
void worker_share(Worker *worker, size_t count, SharedWork *run, void *context);

#endif

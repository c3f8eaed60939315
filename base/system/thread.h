// A worker that is a thread of the system.
#ifndef TUILE_BASE_SYSTEM_THREAD_H
#define TUILE_BASE_SYSTEM_THREAD_H

#include "base/memory.h"
#include "base/worker.h"

#include <pthread.h>

// Its fields are private.
typedef struct {
    Worker worker;
    Worker *replaced;
    const Allocator *allocator;
    enum { THREAD_UNTRIED, THREAD_RUNNING, THREAD_ABSENT } state;
    pthread_t id;
    pthread_mutex_t lock; // For the rest, and for the jobs that are out.
    pthread_cond_t changed;
    WorkerJob *queue;
    bool closing;
} WorkerThread;

// Between these two, the calling thread has a worker_current(). The thread is made only when a job
// comes; if it cannot be, or there is one core, jobs run in line. No job may be out at the end.
void worker_thread_begin(WorkerThread *thread);
void worker_thread_end(WorkerThread *thread);

// How many cores this process may use.
size_t core_count(void);

#endif

#define _GNU_SOURCE // For sched_getaffinity().
#include "base/system/thread.h"

#include <sched.h>
#include <signal.h>
#include <unistd.h>

size_t core_count(void)
{
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        return (size_t)CPU_COUNT(&allowed);
    }
#endif
    const long count = sysconf(_SC_NPROCESSORS_ONLN);
    return count > 1 ? (size_t)count : 1;
}

// With the lock held: runs the oldest job, or else sleeps until something changes.
static void work_or_sleep(WorkerThread *thread)
{
    WorkerJob *job = thread->queue;
    if (!job) {
        pthread_cond_wait(&thread->changed, &thread->lock);
        return;
    }
    thread->queue = job->next;
    pthread_mutex_unlock(&thread->lock);
    job->run(job->context);
    pthread_mutex_lock(&thread->lock);
    job->out = false;
    pthread_cond_signal(&thread->changed);
}

static void *serve(void *context)
{
    WorkerThread *thread = context;
    memory_use(thread->allocator);
    pthread_mutex_lock(&thread->lock);
    while (!thread->closing) {
        work_or_sleep(thread);
    }
    pthread_mutex_unlock(&thread->lock);
    return NULL;
}

// The thread takes no signal: those are the application's.
static bool start(WorkerThread *thread)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    thread->allocator = memory_current();
    const bool started = pthread_create(&thread->id, NULL, serve, thread) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

static void post(Worker *worker, WorkerJob *job)
{
    WorkerThread *thread = (WorkerThread *)worker;
    if (thread->state == THREAD_UNTRIED) {
        thread->state = core_count() > 1 && start(thread) ? THREAD_RUNNING : THREAD_ABSENT;
    }
    if (thread->state == THREAD_ABSENT) {
        job->run(job->context);
        return;
    }
    pthread_mutex_lock(&thread->lock);
    WorkerJob **last = &thread->queue;
    while (*last) {
        last = &(*last)->next;
    }
    *last = job;
    job->next = NULL;
    job->out = true;
    pthread_mutex_unlock(&thread->lock);
    pthread_cond_signal(&thread->changed);
}

// The waiting thread takes jobs too. That evens out the load, and covers for a core that is busy.
static void wait_for(Worker *worker, const WorkerJob *job)
{
    WorkerThread *thread = (WorkerThread *)worker;
    pthread_mutex_lock(&thread->lock);
    while (job->out) {
        work_or_sleep(thread);
    }
    pthread_mutex_unlock(&thread->lock);
}

void worker_thread_begin(WorkerThread *thread)
{
    *thread = (WorkerThread){.worker = {post, wait_for},
                             .lock = PTHREAD_MUTEX_INITIALIZER,
                             .changed = PTHREAD_COND_INITIALIZER};
    thread->replaced = worker_use(&thread->worker);
}

void worker_thread_end(WorkerThread *thread)
{
    worker_use(thread->replaced);
    if (thread->state == THREAD_RUNNING) {
        pthread_mutex_lock(&thread->lock);
        thread->closing = true;
        pthread_mutex_unlock(&thread->lock);
        pthread_cond_signal(&thread->changed);
        pthread_join(thread->id, NULL);
    }
    pthread_cond_destroy(&thread->changed);
    pthread_mutex_destroy(&thread->lock);
}

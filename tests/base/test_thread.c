#include "base/system/thread.h"
#include "tests/support/test.h"

#include <sched.h>
#include <stdatomic.h>

enum { ITEMS = 20000, ROUNDS = 2000 };

typedef struct {
    int runs[ITEMS];
    size_t sums[WORKER_SIDES]; // Not atomic: TSan sees two threads on one side.
} Tally;

static void tally_item(void *context, size_t item, int side)
{
    Tally *tally = context;
    tally->runs[item]++;
    tally->sums[side] += item;
}

static void each_shared_item_runs_once(void **state)
{
    (void)state;
    static Tally tally;
    WorkerThread thread;
    worker_share(worker_current(), ITEMS, tally_item, &tally);
    assert_int_equal(tally.sums[1], 0);
    worker_thread_begin(&thread);
    worker_share(worker_current(), ITEMS, tally_item, &tally);
    worker_thread_end(&thread);
    assert_null(worker_current());
    for (size_t i = 0; i < ITEMS; i++) {
        assert_int_equal(tally.runs[i], 2);
    }
    assert_int_equal(tally.sums[0] + tally.sums[1], (size_t)ITEMS * (ITEMS - 1));
}

static void add_one(void *context)
{
    ++*(int *)context;
}

static void a_job_is_done_once_it_is_waited_for(void **state)
{
    (void)state;
    int counts[2] = {0};
    WorkerJob jobs[] = {{.run = add_one, .context = &counts[0]},
                        {.run = add_one, .context = &counts[1]}};
    WorkerThread thread;
    worker_thread_begin(&thread);
    for (int i = 0; i < 2 * ROUNDS; i++) {
        worker_wait(worker_current(), &jobs[i % 2]);
        assert_int_equal(counts[i % 2], i / 2);
        worker_post(worker_current(), &jobs[i % 2]);
    }
    worker_wait(worker_current(), &jobs[1]);
    worker_wait(worker_current(), &jobs[0]);
    worker_thread_end(&thread);
    assert_int_equal(counts[0] + counts[1], 2 * ROUNDS);
}

typedef struct {
    pthread_t thread;
    const Allocator *allocator;
    atomic_bool done;
} Visit;

static void visit(void *context)
{
    Visit *seen = context;
    seen->thread = pthread_self();
    seen->allocator = memory_current();
    seen->done = true;
}

static void a_job_runs_beside_its_poster_with_the_same_allocator(void **state)
{
    (void)state;
    static const Allocator allocator;
    Visit seen = {0};
    WorkerJob job = {.run = visit, .context = &seen};
    WorkerThread thread;
    memory_use(&allocator);
    worker_thread_begin(&thread);
    worker_post(worker_current(), &job);
    while (!seen.done) {
        sched_yield();
    }
    worker_wait(worker_current(), &job);
    worker_thread_end(&thread);
    memory_use(NULL);
    assert_ptr_equal(seen.allocator, &allocator);
    assert_int_equal(!pthread_equal(seen.thread, pthread_self()), core_count() > 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_shared_item_runs_once),
        cmocka_unit_test(a_job_is_done_once_it_is_waited_for),
        cmocka_unit_test(a_job_runs_beside_its_poster_with_the_same_allocator),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

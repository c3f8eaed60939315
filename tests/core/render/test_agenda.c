// The agenda's row, heap and chains against a search through every task.
#include "core/render/agenda.h"
#include "tests/support/test.h"

enum { MOST_TASKS = 60, STEPS = 3000 };

static Task *earliest(Task *tasks, int count)
{
    Task *first = NULL;
    for (Task *task = tasks; task < tasks + count; task++) {
        if (task->queued && (!first || task->due < first->due ||
                             (task->due == first->due && task->order < first->order))) {
            first = task;
        }
    }
    return first;
}

static void check(int count, uint64_t seed)
{
    Agenda agenda = {0};
    Task tasks[MOST_TASKS];
    for (int i = 0; i < count; i++) {
        tasks[i] = (Task){.order = (uint64_t)i, .kind = i % 5 ? TASK_VOICE : TASK_PENDING};
    }
    for (int64_t step = 0; step < STEPS; step++) {
        Task *task = &tasks[random_below(&seed, count)];
        Task *first = agenda_first(&agenda);
        const int64_t due = step / 8 + random_below(&seed, 4);
        const int deed = random_below(&seed, 8);
        assert_ptr_equal(first, earliest(tasks, count));
        if (deed == 0) { // As a note wakes its voices.
            for (int left = random_below(&seed, 12); left > 0 && task < tasks + count;
                 left--, task++) {
                agenda_hasten(&agenda, task, due);
                assert_true(task->queued && task->due <= due);
            }
        } else if (deed > 2 && first) {
            agenda_take(&agenda, first);
        } else if (task->queued) {
            agenda_remove(&agenda, task);
        } else {
            agenda_add(&agenda, task, due);
        }
    }
}

static void the_earliest_task_is_always_first(void **state)
{
    (void)state;
    for (int count = 1; count <= MOST_TASKS; count++) {
        check(count, (uint64_t)count);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_earliest_task_is_always_first)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// What is due, earliest first. It is a pairing heap, which needs no memory but its tasks' own.
// Most programs have only a few voices at a time, which take turns at every tick: those stand in
// a short row instead, which is kept in order with no branch to foresee.
// All of it is [real-time].
#ifndef TUILE_CORE_RENDER_AGENDA_H
#define TUILE_CORE_RENDER_AGENDA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { ROW_LENGTH = 8 };

typedef enum { TASK_SPAWNER, TASK_VOICE, TASK_MIRROR, TASK_PENDING } TaskKind;
typedef enum { QUEUED_NOWHERE, QUEUED_IN_ROW, QUEUED_IN_HEAP } Queued;

typedef struct Task {
    int64_t due;
    uint64_t order; // Among tasks due together.
    struct Task *child;
    struct Task *sibling;
    struct Task *above; // Its parent if it is a first child, else the sibling before it.
    TaskKind kind;
    Queued queued;
} Task;

// Empty when zeroed.
typedef struct {
    Task *heap;
    Task *newest; // The last to be put in the heap, if it is still there.
    size_t count;
    Task *row[ROW_LENGTH]; // The earliest is last.
} Agenda;

void agenda_heap_add(Agenda *agenda, Task *task);
void agenda_remove(Agenda *agenda, Task *task);

static inline bool task_is_before(const Task *a, const Task *b)
{
    return a->due - (a->order < b->order) < b->due;
}

static inline void agenda_add(Agenda *agenda, Task *task, int64_t due)
{
    task->due = due;
    size_t place = agenda->count;
    if (task->kind != TASK_VOICE || place == ROW_LENGTH) {
        agenda_heap_add(agenda, task);
        return;
    }
    const Task key = *task;
    for (size_t i = agenda->count++; i-- > 0;) {
        Task *other = agenda->row[i];
        const size_t moves = task_is_before(other, &key);
        agenda->row[i + moves] = other;
        place -= moves;
    }
    agenda->row[place] = task;
    task->queued = QUEUED_IN_ROW;
}

// NULL if it is empty.
static inline Task *agenda_first(const Agenda *agenda)
{
    if (agenda->count == 0) {
        return agenda->heap;
    }
    Task *first = agenda->row[agenda->count - 1];
    return agenda->heap && task_is_before(agenda->heap, first) ? agenda->heap : first;
}

// Removes what agenda_first() gave.
static inline void agenda_take(Agenda *agenda, Task *first)
{
    if (first == agenda->heap) {
        agenda_remove(agenda, first);
    } else {
        agenda->count--;
        first->queued = QUEUED_NOWHERE;
    }
}

// Has `task` run at `due`, unless it is queued to run sooner.
static inline void agenda_hasten(Agenda *agenda, Task *task, int64_t due)
{
    if (task->queued && task->due > due) {
        agenda_remove(agenda, task);
    }
    if (!task->queued) {
        agenda_add(agenda, task, due);
    }
}

#endif

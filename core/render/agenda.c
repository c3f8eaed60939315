#include "core/render/agenda.h"

static void put_under(Task *top, Task *under)
{
    under->sibling = top->child;
    under->above = top;
    if (top->child) {
        top->child->above = under;
    }
    top->child = under;
}

// Makes one heap of two.
static Task *meld(Task *a, Task *b)
{
    const bool swap = task_is_before(b, a);
    put_under(swap ? b : a, swap ? a : b);
    return swap ? b : a;
}

// Makes one heap of `first` and its siblings: in pairs from the left, then into one from the
// right. This is what keeps the heap shallow.
static Task *meld_all(Task *first)
{
    Task *pairs = NULL;
    while (first) {
        Task *second = first->sibling;
        Task *rest = second ? second->sibling : NULL;
        Task *pair = second ? meld(first, second) : first;
        pair->sibling = pairs;
        pairs = pair;
        first = rest;
    }
    Task *top = pairs;
    for (Task *pair = top ? top->sibling : NULL; pair;) {
        Task *next = pair->sibling;
        top = meld(top, pair);
        pair = next;
    }
    return top;
}

void agenda_heap_add(Agenda *agenda, Task *task)
{
    task->child = NULL;
    task->queued = QUEUED_IN_HEAP;
    // Tasks that come in order, as all that one note wakes do, form a chain that needs no sorting.
    if (agenda->newest && task_is_before(agenda->newest, task)) {
        put_under(agenda->newest, task);
    } else {
        agenda->heap = agenda->heap ? meld(agenda->heap, task) : task;
    }
    agenda->newest = task;
}

static void leave_row(Agenda *agenda, const Task *task)
{
    size_t kept = 0;
    for (size_t i = 0; i < agenda->count; i++) {
        agenda->row[kept] = agenda->row[i];
        kept += agenda->row[i] != task;
    }
    agenda->count = kept;
}

void agenda_remove(Agenda *agenda, Task *task)
{
    if (task->queued == QUEUED_IN_ROW) {
        leave_row(agenda, task);
    } else if (task == agenda->heap) {
        agenda->heap = meld_all(task->child);
    } else {
        *(task->above->child == task ? &task->above->child : &task->above->sibling) = task->sibling;
        if (task->sibling) {
            task->sibling->above = task->above;
        }
        if (task->child) {
            agenda->heap = meld(agenda->heap, meld_all(task->child));
        }
    }
    agenda->newest = task == agenda->newest ? NULL : agenda->newest;
    task->queued = QUEUED_NOWHERE;
}

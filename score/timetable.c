#include "score/timetable.h"

bool timetable_init(Arena *arena, Timetable *timetable, int item_count)
{
    const size_t count = (size_t)item_count;
    *timetable = (Timetable){ARENA_NEW(arena, int64_t, count), ARENA_NEW(arena, int, count),
                             ARENA_NEW(arena, int, count + 1), 0};
    for (size_t i = 0; timetable->due && i < count; i++) {
        timetable->due[i] = NEVER;
    }
    return timetable->due && timetable->slot && timetable->heap;
}

static bool sooner(const Timetable *timetable, int a, int b)
{
    return timetable->due[a] != timetable->due[b] ? timetable->due[a] < timetable->due[b] : a < b;
}

static void put(Timetable *timetable, int slot, int item)
{
    timetable->heap[slot] = item;
    timetable->slot[item] = slot;
}

void timetable_offer(Timetable *timetable, int item, int64_t due)
{
    if (timetable_taken(timetable, item) || due >= timetable->due[item]) {
        return;
    }
    timetable->due[item] = due;
    int slot = timetable->slot[item] ? timetable->slot[item] : ++timetable->count;
    for (; slot > 1 && sooner(timetable, item, timetable->heap[slot / 2]); slot /= 2) {
        put(timetable, slot, timetable->heap[slot / 2]);
    }
    put(timetable, slot, item);
}

int64_t timetable_next(const Timetable *timetable)
{
    return timetable->count ? timetable->due[timetable->heap[1]] : NEVER;
}

int timetable_take(Timetable *timetable)
{
    const int first = timetable->heap[1];
    const int last = timetable->heap[timetable->count--];
    int slot = 1;
    for (int child = 2; child <= timetable->count; slot = child, child *= 2) {
        child += child < timetable->count &&
                 sooner(timetable, timetable->heap[child + 1], timetable->heap[child]);
        if (sooner(timetable, last, timetable->heap[child])) {
            break;
        }
        put(timetable, slot, timetable->heap[child]);
    }
    put(timetable, slot, last);
    timetable->slot[first] = -1;
    return first;
}

void timetable_go_back(Timetable *timetable, int item_count, int64_t time, int64_t shift)
{
    timetable->count = 0;
    for (int item = 0; item < item_count; item++) {
        const bool stays = timetable_taken(timetable, item) && timetable->due[item] <= time;
        timetable->due[item] = stays ? timetable->due[item] + shift : NEVER;
        timetable->slot[item] = stays ? -1 : 0;
    }
}

// Lists. None of these copies its list or goes deeper for a longer one.
#include "core/lang/builtin.h"
#include "core/lang/function_sum.h"
#include "core/lang/limits.h"

static const Type a_list = {.kind = &kind_list};
static const Type anything = {0};
static const Type some_bytes = {&kind_bytes, .other = &a_knob};
static const Type a_list_or_bytes = {&kind_list, .other = &some_bytes};
static const Type an_index = {&kind_number, "a whole number", .whole = true, .other = &a_knob};

static bool give_list(Call *call, const Value *items, size_t count)
{
    call->result = (Value){&kind_list, .list = {items, count}};
    return true;
}

static bool run_map(Call *call)
{
    const Value list = call->arguments[0].value;
    Value *items = ARENA_NEW(call->arena, Value, list.list.count);
    if (!items) {
        return call_no_memory(call);
    }
    for (size_t i = 0; i < list.list.count; i++) {
        if (!call_function(call, &call->arguments[1], list.list.items[i], NULL, &items[i])) {
            return false;
        }
    }
    return give_list(call, items, list.list.count);
}

static bool run_range(Call *call)
{
    const int64_t first = whole_at(call, 0);
    const Wide size = (Wide)whole_at(call, 1) - first + 1;
    if (size > RANGE_LIMIT) {
        return call_fail(call, call->place,
                         "this range has more items than the limit of %d: use repeat, loop or "
                         "every for what repeats",
                         RANGE_LIMIT);
    }
    const size_t count = size > 0 ? (size_t)size : 0;
    Value *items = ARENA_NEW(call->arena, Value, count);
    if (!items) {
        return call_no_memory(call);
    }
    for (size_t i = 0; i < count; i++) {
        items[i] = (Value){&kind_number, .number = ratio_int(first + (int64_t)i)};
    }
    return call_spend(call, count) && give_list(call, items, count);
}

static bool run_item(Call *call)
{
    const Value list = call->arguments[0].value;
    const int64_t count = (int64_t)list.list.count;
    if (list.kind == &kind_knob || call->arguments[1].value.kind == &kind_knob) {
        return knob_item(call, list, call->arguments[1].value);
    }
    if (count == 0) {
        return call_fail(call, call->arguments[0].place,
                         "item needs a list that is not empty: put something in it");
    }
    call->result = list.list.items[(whole_at(call, 1) % count + count) % count];
    return true;
}

static bool run_fold(Call *call)
{
    const Value list = call->arguments[0].value;
    call->result = call->arguments[1].value;
    for (size_t i = 0; i < list.list.count; i++) {
        if (!call_function_of_two(call, &call->arguments[2], call->result, list.list.items[i],
                                  &call->result)) {
            return false;
        }
    }
    return true;
}

// This is no fold of the library's, because no tile can start one: a rest of any length would
// outlast some tile, and cannot be added to a function.
static bool run_stack(Call *call)
{
    const Argument *list = &call->arguments[0];
    const Value *items = list->value.list.items;
    if (list->value.list.count == 0) {
        return give_tile(call, tile_rest(call->arena, RATIO_ZERO));
    }
    const Kind *due = items->kind == &kind_function ? &kind_function : &kind_tile;
    for (size_t i = 0; i < list->value.list.count; i++) {
        const Value so_far = call->result;
        if (items[i].kind != due) {
            return call_fail(call, list->place,
                             "stack needs all tiles or all functions, and item %zu is %s%s", i,
                             items[i].kind->name,
                             items[i].kind == &kind_number
                                 ? ": make notes of pitches with map(p => note(p, 1beat))"
                                 : ": mend it, or leave it out");
        }
        call->result = items[i];
        if (!call_spend(call, 1) ||
            (i > 0 && !(due == &kind_tile
                            ? give_tile(call, tile_layer(call->arena, so_far.tile, items[i].tile))
                            : function_sum(call->evaluator, so_far, items[i], &call->result)))) {
            return false;
        }
    }
    return true;
}

#define LIST NEEDS("list", a_list)

static const Builtin builtins[] = {
    BUILTIN("range", run_range, PARAMETERS(NEEDS("a", a_whole_number), NEEDS("b", a_whole_number)),
            "The whole numbers from `a` up to `b`, with both ends; none if `b` is below `a`.",
            "input.canon(1beat, range(1, 3))"),
    BUILTIN("item", run_item, PARAMETERS(NEEDS("list", a_list_or_bytes), NEEDS("i", an_index)),
            "The item at `i`, which counts from 0 and wraps, so that -1 is the last.",
            "item([march, waltz, tumbao], 4)"),
    BUILTIN("map", run_map, PARAMETERS(LIST, NEEDS("f", a_function)),
            "The list of `f` of each item.", "input.canon(1beat, [1, 2, 3].map(n => 4 * n))"),
    BUILTIN("fold", run_fold, PARAMETERS(LIST, NEEDS("start", anything), NEEDS("f", a_function)),
            "`f` of `start` and the first item, then `f` of that and the next, and so on.",
            "fold([7, 12], march, (x, n) => x % x.transpose(n))"),
    BUILTIN("stack", run_stack, PARAMETERS(LIST), "The `+` of its tiles, or of its functions.",
            "stack([0, 4, 7].map(n => march.transpose(n)))"),
    {0},
};

const Topic lists_topic = {"Lists", .builtins = builtins};

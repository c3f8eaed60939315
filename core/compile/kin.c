#include "core/compile/kin.h"

#include "core/compile/reading.h"

#include <math.h>
#include <stdlib.h>

// A command's first window.
typedef struct {
    Reading reading;
    Command *command;
} Member;

static int order_of(double a, double b)
{
    return fabs(a - b) < READING_SLACK || a == b ? 0 : a < b ? -1 : 1;
}

// By reading, and then by the time at which they open.
static int compare(const void *left, const void *right)
{
    const Reading *a = &((const Member *)left)->reading;
    const Reading *b = &((const Member *)right)->reading;
    const int orders[] = {(a->root > b->root) - (a->root < b->root),
                          order_of(a->stretch, b->stretch), order_of(a->delay, b->delay)};
    const int order = orders[0] ? orders[0] : orders[1] ? orders[1] : orders[2];
    return order ? order : order_of(a->opens, b->opens);
}

static bool opens_at(const Member *members, size_t count, Reading like, double time)
{
    like.opens = time;
    return bsearch(&(Member){like, NULL}, members, count, sizeof *members, compare) != NULL;
}

// As under `every`, whose passes each read on from the last. Any scene may follow any other. Where
// functions take turns, the last is continued by the next pass of the first, which is in `members`.
static bool goes_on_in_next_pass(const Command *command, const Reading *first,
                                 const Member *members, size_t count)
{
    const StagePlan *plan = command->source->plan;
    for (const Level *level = command->levels; level < command->levels + command->level_count;
         level++) {
        if (level->kind != LEVEL_REPEAT) {
            continue;
        }
        const double step = (double)level->step / (double)command->den;
        double read =
            plan && plan->reads >> level->repeat & 1
                ? ratio_double(command->stretch) * (double)plan->hops[level->repeat] / FINE_TICKS
                : 0;
        for (const Level *portion = level + 1; portion < command->levels + command->level_count;
             portion++) {
            read -=
                portion->repeat == level->repeat ? (double)portion->step / (double)command->den : 0;
        }
        if (read != 0 && order_of(read, step) == 0 && first->stretch > 0 &&
            (level->cues || first->closes - first->opens > step - READING_SLACK ||
             (count > 0 && opens_at(members, count, *first, first->closes - step)))) {
            return true;
        }
    }
    return false;
}

// They are all of one reading.
static void mark_group(const Member *members, size_t count, Catalogue *catalogue)
{
    double reach = -INFINITY; // Of those that open sooner.
    for (size_t i = 0; i < count; i++) {
        const Reading *reading = &members[i].reading;
        Command *command = members[i].command;
        const bool goes_on = !command->mirrored && goes_on_in_next_pass(command, reading, NULL, 0);
        // One of no length still has its messages.
        const double ends = goes_on && !command->cued
                                ? INFINITY
                                : fmax(reading->closes, reading->opens + 2 * READING_SLACK);
        command->is_continued =
            goes_on || (!command->mirrored && reading->closes > reading->opens &&
                        (opens_at(members, count, *reading, reading->closes) ||
                         goes_on_in_next_pass(command, reading, members, count)));
        command->has_twin = reach > reading->opens + READING_SLACK ||
                            (i + 1 < count && members[i + 1].reading.opens < ends - READING_SLACK);
        reach = fmax(reach, ends);
        catalogue->has_twins |= command->has_twin;
        command->has_kin = command->is_continued || count > 1;
    }
}

static bool mark_list(Arena *scratch, const CommandList *list, Catalogue *catalogue)
{
    Member *members = ARENA_NEW(scratch, Member, list->count);
    size_t count = 0;
    for (size_t i = 0; members && i < list->count; i++) {
        Command *command = &list->commands[i];
        Window window;
        if (command->source->kind != SOURCE_PHRASE && command->types & ~TYPES_UNSTAGED &&
            !source_is_sound(command->source) && walk_first_windows(command, NULL, &window, 1)) {
            members[count] = (Member){reading_of(command, &window, NULL), command};
            count += members[count].reading.root != NULL;
        }
    }
    if (count > 1) {
        qsort(members, count, sizeof *members, compare);
    }
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && reading_is_same(&members[first].reading, &members[end].reading)) {
            end++;
        }
        mark_group(members + first, end - first, catalogue);
    }
    return members != NULL;
}

// `sounds` has an item for each source.
static void find_notes(const CommandList *list, bool *sounds)
{
    for (size_t i = 0; i < list->count; i++) {
        const Command *command = &list->commands[i];
        const Source *source = command->source;
        bool *found = &sounds[command->source_index];
        if (!*found && !source->plan && command->types & TYPE_BIT(TYPE_NOTE)) {
            *found = !source->file || source->live || source_find_note(source, command->track);
        }
    }
}

static void mark_setting_up(const CommandList *list, const bool *sounds)
{
    for (size_t index = 0; index < list->count; index++) {
        Command *command = &list->commands[index];
        const StagePlan *plan = command->source->plan;
        command->sets_up = plan || !sounds[command->source_index];
        for (size_t i = 0; plan && command->sets_up && i < plan->list.count; i++) {
            command->sets_up = plan->list.commands[i].sets_up;
        }
    }
}

static void hand_over(const CommandList *list)
{
    for (size_t index = 0; index < list->count; index++) {
        const Command *command = &list->commands[index];
        const StagePlan *plan =
            command->is_continued || command->hands_over ? command->source->plan : NULL;
        for (size_t i = 0; plan && !plan->looper && i < plan->list.count; i++) {
            plan->list.commands[i].hands_over = true;
        }
    }
}

// The stages' lists come first, each after those that feed it. Some are empty.
static const CommandList *list_at(const CommandList *own, const Catalogue *catalogue, size_t index)
{
    static const CommandList none;
    const StagePlan *plan =
        index < catalogue->source_count ? catalogue->sources[index]->plan : NULL;
    return plan ? &plan->list : index < catalogue->source_count ? &none : own;
}

bool kin_mark(Arena *scratch, CommandList *list, Catalogue *catalogue)
{
    const size_t lists = catalogue->source_count + 1;
    bool *sounds = ARENA_NEW(scratch, bool, lists);
    bool done = sounds != NULL;
    for (size_t i = 0; done && i < lists && !list->plain; i++) {
        find_notes(list_at(list, catalogue, i), sounds);
        done = mark_list(scratch, list_at(list, catalogue, i), catalogue);
    }
    for (size_t i = 0; done && i < lists && !list->plain; i++) {
        mark_setting_up(list_at(list, catalogue, i), sounds);
        hand_over(list_at(list, catalogue, lists - 1 - i));
    }
    return done;
}

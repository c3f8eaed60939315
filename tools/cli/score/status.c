#include "tools/cli/score/status.h"

#include "tools/cli/cli.h"

#include <inttypes.h>
#include <string.h>

enum { SHOWN_LIMIT = 6 };

bool status_init(Arena *arena, Status *status, const Score *score)
{
    *status = (Status){.score = score,
                       .solo = NO_DATE,
                       .boxes = ARENA_NEW(arena, Link, (size_t)score->box_count),
                       .points = ARENA_NEW(arena, Link, 2 * (size_t)score->box_count)};
    return status->boxes && status->points;
}

void status_update(Status *status, const Notice *notice)
{
    const int point = notice->point;
    if (notice->kind == NOTICE_SOLO) {
        status->solo = notice->date / MILLISECOND;
    } else if (notice->kind == NOTICE_AWAITED) {
        list_append(&status->awaited, &status->points[point]);
    } else if (notice->kind != NOTICE_FIRED) {
        return;
    } else if (side_of(point) == START) {
        list_append(&status->playing, &status->boxes[point / 2]);
    } else {
        list_remove(&status->playing, &status->boxes[point / 2]);
    }
    if (notice->kind == NOTICE_FIRED && point_at(status->score, point)->cue_count > 0) {
        list_remove(&status->awaited, &status->points[point]);
    }
    status->changed = true;
}

static void print(const char *before, const char *text)
{
    fputs(before, stderr);
    print_text(stderr, text, strlen(text));
}

static void print_awaited(const Score *score, int number)
{
    const Point *point = point_at(score, number);
    for (size_t i = 0; i < point->cue_count; i++) {
        print(i ? " or " : "", score->cues[point->cues[i]].text);
    }
    print(side_of(number) == START ? " to start " : " to end ", box_at(score, number)->name);
}

void status_print(Status *status)
{
    if (!status->changed ||
        (!status->playing.first && !status->awaited.first && status->solo == NO_DATE)) {
        return;
    }
    status->changed = false;
    const Link *link = status->playing.first;
    fputs(link ? "playing " : "silent", stderr);
    for (int shown = 0; link && shown < SHOWN_LIMIT; link = link->next, shown++) {
        print(shown ? ", " : "", status->score->boxes[link - status->boxes].name);
    }
    fputs(link ? " and more" : "", stderr);
    link = status->awaited.first;
    for (int shown = 0; link && shown < SHOWN_LIMIT; link = link->next, shown++) {
        fputs(shown ? ", " : "; awaiting ", stderr);
        print_awaited(status->score, (int)(link - status->points));
    }
    fputs(link ? " and more" : "", stderr);
    if (status->solo != NO_DATE) {
        print("; awaiting ", status->score->solo.name);
        fprintf(stderr, " at %" PRId64 " ms", status->solo);
        status->solo = NO_DATE;
    }
    fputc('\n', stderr);
}

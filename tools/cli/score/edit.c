// `tuile score check`, `move` and `draw`: what a composer does between performances.
#include "score/draw.h"
#include "score/move.h"
#include "tools/cli/score/score.h"

#include <inttypes.h>
#include <string.h>

static const char *plural(int count, const char *ending)
{
    return count == 1 ? "" : ending;
}

int score_check_action(const Call *call)
{
    const Net *net = call_net(call);
    if (!net || !call_check_expressions(call, net->score)) {
        return EXIT_BAD_INPUT;
    }
    const Score *score = net->score;
    int cued = 0;
    int unbounded = 0;
    for (int i = 0; i < net->transition_count; i++) {
        cued += net->transitions[i].cued != NONE;
        unbounded += net->transitions[i].cued != NONE && net->transitions[i].late == NO_DATE;
    }
    printf("%d box%s, %d relation%s, %" PRId64 " ms as written\n", score->box_count,
           plural(score->box_count, "es"), score->relation_count,
           plural(score->relation_count, "s"), score_length(score));
    printf("%d interactive point%s, %d with no latest time\n", cued, plural(cued, "s"), unbounded);
    int entries = 0;
    for (int i = 0; i < score->solo.count; i++) {
        entries += score->solo.onsets[i].entry;
    }
    if (score->solo.count > 0) {
        printf("a solo with %d onset%s and %d entr%s\n", score->solo.count,
               plural(score->solo.count, "s"), entries, entries == 1 ? "y" : "ies");
    }
    return EXIT_DONE;
}

static void print_moves(FILE *stream, const Score *score, const Score *moved)
{
    for (int i = 0; i < score->box_count; i++) {
        const Box *boxes[] = {&score->boxes[i], &moved->boxes[i]};
        const int64_t origins[] = {box_origin(score, boxes[0]), box_origin(moved, boxes[1])};
        const Point *old = boxes[0]->points;
        const Point *new = boxes[1]->points;
        if (old[END].date - origins[0] != new[END].date - origins[1] ||
            old[START].date - origins[0] != new[START].date - origins[1]) {
            print_text(stream, boxes[0]->id, strlen(boxes[0]->id));
            fprintf(stream, " now runs from %" PRId64 " to %" PRId64 "\n",
                    new[START].date - origins[1], new[END].date - origins[1]);
        }
    }
}

// Leaves `date` alone if there is no text.
static bool read_time(const char *text, int64_t least, int64_t *date)
{
    return !text || (date_parse(text, strlen(text), date) && *date >= least);
}

int score_move_action(const Call *call)
{
    const char *output = call_option(call, "output") ? call_output(call) : call_operand(call, 0);
    int64_t date = NO_DATE;
    int64_t length = NO_DATE;
    if (!read_time(call_operand(call, 2), 0, &date)) {
        return wrong_call("score", "%s is not a date: write milliseconds from 0 up, or 1.5s",
                          call_operand(call, 2));
    }
    if (!read_time(call_option(call, "length"), 1, &length)) {
        return wrong_call("score", "%s is not a length: write milliseconds from 1 up, or 1.5s",
                          call_option(call, "length"));
    }
    if (!call_names_output(call, WRITES_SCORE)) {
        return EXIT_WRONG_CALL;
    }
    const Score *score = score_load(call->arena, call_operand(call, 0), &terminal);
    const int box = score ? score_find_box(score, call_operand(call, 1), &terminal) : NONE;
    if (box == NONE) {
        return EXIT_BAD_INPUT;
    }
    const Point *points = score->boxes[box].points;
    date = date != NO_DATE ? date : points[START].date - box_origin(score, &score->boxes[box]);
    length = length != NO_DATE ? length : points[END].date - points[START].date;
    Score moved;
    Bytes file;
    if (!score_move(call->arena, score, box, date, length, &moved, &terminal) ||
        !score_rewrite(call->arena, &moved, &file, &terminal) ||
        !disk_write(output, &file, 1, &terminal)) {
        return EXIT_BAD_INPUT;
    }
    print_moves(strcmp(output, "-") == 0 ? stderr : stdout, score, &moved);
    return EXIT_DONE;
}

int score_draw_action(const Call *call)
{
    if (!call_names_output(call, WRITES_SVG) || !call_spares_operand(call)) {
        return EXIT_WRONG_CALL;
    }
    const Score *score = score_load(call->arena, call_operand(call, 0), &terminal);
    if (!score) {
        return EXIT_BAD_INPUT;
    }
    Markup svg = {0};
    score_draw(score, &svg);
    Bytes file;
    const bool saved =
        markup_bytes(&svg, &file, &terminal) && disk_write(call_output(call), &file, 1, &terminal);
    markup_free(&svg);
    return exit_status(saved);
}

// What must hold of every score, whatever the performer or the composer does with it.
#include "score/move.h"
#include "tests/score/invent.h"
#include "tests/support/test.h"

#include <string.h>

enum { ROUNDS = 1000, POINTS = 2 * MOST_BOXES };

typedef struct {
    int64_t times[MOST_BOXES][2];
    int fired;
    int64_t last;
    int ignored;
} Outcome;

static void hear(void *context, const Notice *notice)
{
    Outcome *outcome = context;
    assert_true(notice->time >= outcome->last);
    outcome->last = notice->time;
    outcome->ignored += notice->cue != NONE;
    if (notice->kind == NOTICE_FIRED) {
        outcome->times[notice->point / 2][side_of(notice->point)] = notice->time / MILLISECOND;
        outcome->fired++;
    }
}

static Outcome perform(const Invention *invention, CueSheet *sheet)
{
    Outcome outcome = {0};
    assert_true(
        dry_run(invention->net, sheet, (NoticeTaker){hear, .context = &outcome}, &strict_report));
    assert_int_equal(outcome.fired, 2 * invention->count);
    return outcome;
}

static void assert_relations(const Invention *invention, int64_t times[][2])
{
    for (int a = 0; a < invention->count; a++) {
        const int parent = invention->parents[a];
        assert_true(times[a][START] >= (parent == NONE ? 0 : times[parent][START]));
        assert_true(times[a][START] < times[a][END]);
        assert_true(parent == NONE || times[a][END] <= times[parent][END]);
        for (int b = 0; b < invention->count; b++) {
            if (invention->relations[a][b]) {
                assert_non_null(relation_between(times[a], times[b]));
                assert_string_equal(relation_between(times[a], times[b]),
                                    invention->relations[a][b]);
            }
        }
    }
}

static void every_relation_holds_in_every_performance(void **state)
{
    (void)state;
    int changed = 0;
    int ignored = 0;
    for (uint64_t round = 0, seed = 1; round < ROUNDS; round++) {
        Arena arena = {0};
        Invention invention;
        invent_score(&arena, &seed, (Style){.nested = true}, &invention);
        const Outcome plain = perform(&invention, &(CueSheet){0});
        assert_memory_equal(plain.times, invention.dates, sizeof plain.times);
        CueSheet sheet = invent_cues(&arena, &seed, invention.score);
        Outcome outcome = perform(&invention, &sheet);
        assert_relations(&invention, outcome.times);
        changed += memcmp(outcome.times, plain.times, sizeof plain.times) != 0;
        ignored += outcome.ignored;
        arena_free(&arena);
    }
    assert_true(changed > ROUNDS / 2 && ignored > ROUNDS);
}

static int64_t date_at(const Invention *invention, int point)
{
    return invention->dates[point / 2][point % 2];
}

// Whether the two points belong to one box, or to boxes that are related.
static bool are_linked(const Invention *invention, int p, int q)
{
    return p / 2 == q / 2 || invention->relations[p / 2][q / 2] ||
           invention->relations[q / 2][p / 2];
}

// Whether `p` comes before `q`, with no other point of the two boxes between them.
static bool precedes(const Invention *invention, int p, int q)
{
    const int64_t from = date_at(invention, p);
    const int64_t to = date_at(invention, q);
    const int64_t others[] = {date_at(invention, p ^ 1), date_at(invention, q ^ 1)};
    const bool apart = (others[0] > from && others[0] < to) || (others[1] > from && others[1] < to);
    return are_linked(invention, p, q) && from < to && !apart;
}

static void gather(const Invention *invention, int point, bool together[POINTS])
{
    together[point] = true;
    for (int other = 0; other < 2 * invention->count; other++) {
        if (!together[other] && are_linked(invention, point, other) &&
            date_at(invention, point) == date_at(invention, other)) {
            gather(invention, other, together);
        }
    }
}

static void assert_timing(const Invention *invention, const Outcome *outcome, int point)
{
    bool together[POINTS] = {false};
    gather(invention, point, together);
    int64_t due = NONE;
    bool cued = false;
    for (int q = 0; q < 2 * invention->count; q++) {
        cued |= together[q] && invention->cued[q / 2][q % 2];
        for (int p = 0; together[q] && p < 2 * invention->count; p++) {
            const int64_t time =
                outcome->times[p / 2][p % 2] + date_at(invention, q) - date_at(invention, p);
            due = precedes(invention, p, q) && time > due ? time : due;
        }
    }
    const int64_t lateness =
        outcome->times[point / 2][point % 2] - (due == NONE ? date_at(invention, point) : due);
    assert_true(cued || lateness == 0);
    assert_true(lateness <= invention->late[point / 2][point % 2]);
    assert_true(-lateness <= invention->early[point / 2][point % 2]);
}

static void a_point_follows_its_predecessors_within_its_window(void **state)
{
    (void)state;
    for (uint64_t round = 0, seed = 2; round < ROUNDS; round++) {
        Arena arena = {0};
        Invention invention;
        invent_score(&arena, &seed, (Style){0}, &invention);
        CueSheet sheet = invent_cues(&arena, &seed, invention.score);
        const Outcome outcome = perform(&invention, &sheet);
        for (int point = 0; point < 2 * invention.count; point++) {
            assert_timing(&invention, &outcome, point);
        }
        arena_free(&arena);
    }
}

static bool holds(const Invention *invention, int outer, int box)
{
    const int parent = invention->parents[box];
    return parent != NONE && (parent == outer || holds(invention, outer, parent));
}

static void assert_moved(Arena *arena, const Invention *invention, const Score *moved, int box,
                         int64_t date, bool keeps_lengths)
{
    Bytes file;
    assert_true(score_rewrite(arena, moved, &file, &strict_report));
    const Score *saved = score_read(arena, "moved", file, &strict_report);
    int64_t times[MOST_BOXES][2];
    for (int i = 0; i < invention->count; i++) {
        times[i][START] = saved->boxes[i].points[START].date;
        times[i][END] = saved->boxes[i].points[END].date;
        assert_true(!keeps_lengths || holds(invention, i, box) ||
                    times[i][END] - times[i][START] ==
                        invention->dates[i][END] - invention->dates[i][START]);
        assert_int_equal(saved->boxes[i].points[START].late, invention->late[i][START]);
    }
    assert_int_equal(saved->boxes[box].points[START].date - box_origin(saved, &saved->boxes[box]),
                     date);
    assert_relations(invention, times);
}

static void a_move_keeps_relations_and_lengths(void **state)
{
    (void)state;
    int done = 0;
    for (uint64_t round = 0, seed = 3; round < ROUNDS; round++) {
        Arena arena = {0};
        Invention invention;
        invent_score(&arena, &seed, (Style){.nested = true}, &invention);
        const int box = random_below(&seed, invention.count);
        const int64_t date = random_below(&seed, 15 * GRID);
        KeptError error;
        Score moved;
        const int64_t length = invention.dates[box][END] - invention.dates[box][START];
        if (score_move(&arena, invention.score, box, date, length, &moved, keep_error(&error))) {
            assert_moved(&arena, &invention, &moved, box, date, true);
            done++;
        } else if (!strstr(error.text, "cannot move")) {
            fail_msg("%s", error.text);
        }
        arena_free(&arena);
    }
    assert_true(done > ROUNDS * 3 / 4);
}

static void a_new_length_keeps_relations(void **state)
{
    (void)state;
    int done = 0;
    for (uint64_t round = 0, seed = 4; round < ROUNDS; round++) {
        Arena arena = {0};
        Invention invention;
        invent_score(&arena, &seed, (Style){.nested = true}, &invention);
        const int box = random_below(&seed, invention.count);
        const Box *old = &invention.score->boxes[box];
        const int64_t date = round % 2 ? random_below(&seed, 15 * GRID)
                                       : old->points[START].date - box_origin(invention.score, old);
        const int64_t length = 10 + random_below(&seed, 15 * GRID);
        KeptError error;
        Score moved;
        if (score_move(&arena, invention.score, box, date, length, &moved, keep_error(&error))) {
            const Point *points = moved.boxes[box].points;
            assert_int_equal(points[END].date - points[START].date, length);
            assert_moved(&arena, &invention, &moved, box, date, false);
            done++;
        } else if (!strstr(error.text, "cannot move")) {
            fail_msg("%s", error.text);
        }
        arena_free(&arena);
    }
    assert_in_range(done, ROUNDS * 2 / 3, ROUNDS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_relation_holds_in_every_performance),
        cmocka_unit_test(a_point_follows_its_predecessors_within_its_window),
        cmocka_unit_test(a_move_keeps_relations_and_lengths),
        cmocka_unit_test(a_new_length_keeps_relations),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

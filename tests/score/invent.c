#include "tests/score/invent.h"

#include "core/draw/svg.h"
#include "tests/support/test.h"

#include <inttypes.h>

enum { STEPS = 12 };

static void refuse(void *context, const Message *message)
{
    (void)context;
    if (message->severity == SEVERITY_ERROR) {
        fail_msg("%s", message->text);
    }
}

const Report strict_report = {refuse, NULL};

const char *relation_between(const int64_t a[2], const int64_t b[2])
{
    if (a[END] <= b[START]) {
        return a[END] < b[START] ? "before" : "meets";
    }
    if (a[START] == b[START]) {
        return a[END] == b[END] ? "equals" : a[END] < b[END] ? "starts" : NULL;
    }
    if (a[START] > b[START]) {
        return a[END] == b[END] ? "finishes" : a[END] < b[END] ? "during" : NULL;
    }
    return a[END] < b[END] ? "overlaps" : NULL;
}

static int64_t steps(uint64_t *seed, int64_t below)
{
    return GRID * (int64_t)random_below(seed, (int)(below / GRID));
}

static void write_point(Markup *xml, uint64_t *seed, Invention *self, int box, Side side,
                        int64_t origin)
{
    const int64_t date = self->dates[box][side] - origin;
    self->early[box][side] = self->late[box][side] = NO_DATE;
    self->cued[box][side] = random_below(seed, 4) == 0;
    if (!self->cued[box][side]) {
        return;
    }
    markup_add(xml, "<interaction-point event='%d'", side);
    if (random_below(seed, 3) == 0) {
        self->early[box][side] = steps(seed, date + GRID);
        markup_add(xml, " earliest='%" PRId64 "'", date - self->early[box][side]);
    }
    if (random_below(seed, 3) == 0) {
        self->late[box][side] = steps(seed, (int64_t)4 * GRID);
        markup_add(xml, " latest='%" PRId64 "'", date + self->late[box][side]);
    }
    markup_add(xml, "><control-message>/%d</control-message></interaction-point>",
               random_below(seed, INVENTED_CUES));
}

// Dates lie on a coarse grid, so that points often coincide.
static void write_box(Markup *xml, uint64_t *seed, Style style, Invention *self, int parent)
{
    const int box = self->count++;
    const int64_t origin = parent == NONE ? 0 : self->dates[parent][START];
    const int64_t room = parent == NONE ? (int64_t)STEPS * GRID : self->dates[parent][END] - origin;
    const int64_t start = steps(seed, room);
    const int64_t duration = GRID + steps(seed, room - start);
    self->parents[box] = parent;
    self->dates[box][START] = origin + start;
    self->dates[box][END] = origin + start + duration;
    markup_add(xml, "<box id='b%d' start-date='%" PRId64 "' duration='%" PRId64 "'>", box, start,
               duration);
    if (style.expression_count > 0) {
        markup_add(xml, "<expression>%s</expression>",
                   style.expressions[random_below(seed, style.expression_count)]);
    }
    write_point(xml, seed, self, box, START, origin);
    write_point(xml, seed, self, box, END, origin);
    while (style.nested && self->count < MOST_BOXES && random_below(seed, 3) == 0) {
        write_box(xml, seed, style, self, box);
    }
    markup_add(xml, "</box>\n");
}

void invent_score(Arena *arena, uint64_t *seed, Style style, Invention *self)
{
    Markup xml = {0};
    *self = (Invention){0};
    markup_add(&xml, "<score>\n");
    for (const int wanted = 2 + random_below(seed, MOST_BOXES - 1); self->count < wanted;) {
        write_box(&xml, seed, style, self, NONE);
    }
    for (int left = random_below(seed, 3 * self->count); left > 0; left--) {
        const int a = random_below(seed, self->count);
        const int b = random_below(seed, self->count);
        const char *type = relation_between(self->dates[a], self->dates[b]);
        if (a != b && type) {
            self->relations[a][b] = type;
            markup_add(&xml,
                       "<allen-relation type='%s'><motherbox>b%d</motherbox>"
                       "<childbox>b%d</childbox></allen-relation>\n",
                       type, a, b);
        }
    }
    markup_add(&xml, "</score>\n");
    assert_false(xml.failed);
    self->score =
        score_read(arena, "random", (Bytes){(const uint8_t *)xml.chars, xml.size}, &strict_report);
    self->net = net_compile(arena, self->score, &strict_report);
    markup_free(&xml);
}

CueSheet invent_cues(Arena *arena, uint64_t *seed, const Score *score)
{
    CueSheet sheet = {0};
    for (int left = score->cue_count ? random_below(seed, 12) : 0; left > 0; left--) {
        const int64_t date = random_below(seed, 2) ? steps(seed, (int64_t)2 * STEPS * GRID)
                                                   : random_below(seed, 2 * STEPS * GRID);
        const int cue = random_below(seed, score->cue_count);
        assert_true(cue_sheet_add(arena, &sheet, (Heard){&cue, 1, date * MILLISECOND}));
    }
    return sheet;
}

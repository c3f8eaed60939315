// Random forms of repeats, endings and jumps. Each is written as MusicXML, and also played out here
// from its plan, with no reading of signs.
#include "core/draw/svg.h"
#include "score/import/musicxml.h"
#include "tests/score/invent.h"
#include "tests/support/test.h"

#include <stdio.h>
#include <string.h>

enum { ROUNDS = 3000, MOST_STRAINS = 16, MOST_MEASURES = 256, MOST_PLAYED = 2048, MOST_PASSES = 5 };

typedef struct {
    int first;
    int count;
} Run;

// Measures that are played `passes` times, each time followed by that pass's ending, if it has any.
typedef struct {
    Run body;
    int passes;
    Run endings[MOST_PASSES];
    int end; // Past its last measure.
    bool after_jump;
} Strain;

typedef struct {
    uint64_t *seed;
    Strain strains[MOST_STRAINS];
    int strain_count;
    char signs[MOST_MEASURES][512];
    int measure_count;
    int order[MOST_PLAYED];
    int played;
} Form;

static int choose(const Form *form, int below)
{
    return random_below(form->seed, below);
}

#define SIGN(form, measure, ...) append((form)->signs[measure], sizeof *(form)->signs, __VA_ARGS__)

static Run add_run(Form *form)
{
    const Run run = {form->measure_count, 1 + choose(form, 3)};
    form->measure_count += run.count;
    return run;
}

static int last_of(Run run)
{
    return run.first + run.count - 1;
}

// A bar line is the right one of a measure, or the left one of the next.
static void open_repeat(Form *form, int measure)
{
    const bool before = measure > 0 && choose(form, 4) == 0;
    SIGN(form, measure - before, "<barline location='%s'><repeat direction='forward'/></barline>",
         before ? "right" : "left");
}

static void close_repeat(Form *form, const Strain *strain, int measure, bool counted)
{
    char times[32] = "";
    if (counted) {
        snprintf(times, sizeof times, " times='%d'", strain->passes);
    }
    SIGN(form, measure, "<barline location='right'><repeat direction='backward'%s%s/></barline>",
         times, strain->after_jump ? " after-jump='yes'" : "");
}

static void mark_ending(Form *form, Run run, const char *number, const char *close)
{
    SIGN(form, run.first, "<barline location='left'><ending type='start' number='%s'/></barline>",
         number);
    SIGN(form, last_of(run), "<barline><ending type='%s' number='%s'/></barline>", close, number);
}

// The passes before the last share one or two endings, as in "1, 3" and "2". The last may have
// none.
static void add_endings(Form *form, Strain *strain)
{
    char numbers[2][32] = {"", ""};
    Run runs[2] = {{0}};
    for (int pass = 0; pass + 1 < strain->passes; pass++) {
        const int which = pass > 0 ? choose(form, 2) : 0;
        append(numbers[which], sizeof *numbers, "%s%d", *numbers[which] ? ", " : "", pass + 1);
        runs[which] = runs[which].count ? runs[which] : add_run(form);
        strain->endings[pass] = runs[which];
    }
    const bool has_last = choose(form, 3) > 0;
    for (int i = 0; i < 2 && runs[i].count; i++) {
        // A bracket may be shorter than its ending, if another follows.
        const bool shorter = has_last && choose(form, 3) == 0;
        mark_ending(form, shorter ? (Run){runs[i].first, 1} : runs[i], numbers[i], "stop");
        close_repeat(form, strain, last_of(runs[i]), choose(form, 2));
    }
    if (has_last) {
        char number[16];
        snprintf(number, sizeof number, "%d", strain->passes);
        strain->endings[strain->passes - 1] = add_run(form);
        mark_ending(form, strain->endings[strain->passes - 1], number,
                    choose(form, 2) ? "stop" : "discontinue");
    }
}

// `fresh` is true where a repeat needs no opening sign, even after music that is played once.
static void add_strain(Form *form, bool fresh)
{
    Strain *strain = &form->strains[form->strain_count++];
    const Strain *before = form->strain_count > 1 ? strain - 1 : NULL;
    const int passes = choose(form, 3) == 0 ? 1 : choose(form, 3) ? 2 : 2 + choose(form, 4);
    *strain = (Strain){add_run(form), passes, .after_jump = choose(form, 5) == 0};
    const bool is_ending = before && before->endings[0].count > 0 &&
                           before->endings[before->passes - 1].count == 0 && choose(form, 2);
    if (passes > 1 && is_ending && !fresh) {
        char number[16];
        snprintf(number, sizeof number, "%d", before->passes);
        mark_ending(form, (Run){strain->body.first, 1}, number, "discontinue");
        open_repeat(form, strain->body.first);
    } else if (passes > 1 && (!(fresh || !before || before->passes > 1) || choose(form, 2))) {
        open_repeat(form, strain->body.first);
    }
    if (passes > 1 && choose(form, 2)) {
        add_endings(form, strain);
    } else if (passes > 1) {
        close_repeat(form, strain, last_of(strain->body), passes > 2 || choose(form, 2));
    }
    strain->end = form->measure_count;
}

// Plays strains from the measure `from`. It stops after `until`, the last time that it comes.
static void play(Form *form, int first, int last, bool jumped, int from, int until)
{
    for (const Strain *strain = &form->strains[first]; strain <= &form->strains[last]; strain++) {
        const bool once = jumped && !strain->after_jump;
        for (int pass = once ? strain->passes - 1 : 0; strain->end > from && pass < strain->passes;
             pass++) {
            const Run runs[] = {strain->body, strain->endings[pass]};
            for (int i = 0; i < 2; i++) {
                for (int measure = runs[i].first; measure <= last_of(runs[i]); measure++) {
                    form->order[form->played] = measure;
                    form->played += measure >= from;
                    if (measure == until && pass == strain->passes - 1) {
                        return;
                    }
                }
            }
            from = 0;
        }
    }
}

static int closing_measure(const Strain *strain)
{
    const Run last = strain->endings[strain->passes - 1];
    return last_of(last.count ? last : strain->body);
}

// A measure of the strain's last pass.
static int any_measure(const Form *form, const Strain *strain)
{
    return choose(form, 2) ? closing_measure(strain)
                           : strain->body.first + choose(form, strain->body.count);
}

static void add_sound(Form *form, int measure, const char *name, const char *value)
{
    const bool inside = choose(form, 2);
    SIGN(form, measure, "%s<sound %s='%s'/>%s", inside ? "<direction>" : "", name, value,
         inside ? "</direction>" : "");
}

// Some strains, and perhaps a jump back. What follows them is a coda, or just goes on.
static void add_movement(Form *form, int number, bool is_last, bool *fresh)
{
    const int first = form->strain_count;
    const char name[] = {(char)('a' + number), '\0'};
    for (int count = 1 + choose(form, 4); count > 0; count--) {
        add_strain(form, *fresh);
        *fresh = false;
    }
    const int last = form->strain_count - 1;
    const Strain *closing = &form->strains[last];
    play(form, first, last, false, 0, NONE);
    if (closing_measure(closing) + 1 != closing->end || choose(form, 4) == 0) {
        return;
    }
    const int target = number == 0 && choose(form, 2) ? 0 : first + choose(form, last - first + 1);
    const Run body = form->strains[target].body;
    const int from = target == 0 && choose(form, 2) ? 0 : body.first + choose(form, body.count);
    const int leaving = any_measure(form, &form->strains[target + choose(form, last - target + 1)]);
    const int until = leaving >= from && choose(form, 4) > 0 ? leaving : NONE;
    if (from == 0) {
        add_sound(form, closing->end - 1, "dacapo", "yes");
    } else {
        add_sound(form, from, "segno", name);
        add_sound(form, closing->end - 1, "dalsegno", name);
    }
    if (until != NONE && is_last) {
        add_sound(form, until, "fine", "yes");
    } else if (until != NONE) {
        add_sound(form, until, "tocoda", name);
        add_sound(form, closing->end, "coda", name);
    }
    play(form, first, last, true, from, until);
    *fresh = true;
}

static void write_form(const Form *form, Markup *xml)
{
    // The signs stand in the first of two parts, or in both.
    const bool both = choose(form, 2);
    markup_add(xml, "<score-partwise><part-list><score-part/><score-part/></part-list>");
    for (int part = 0; part < 2; part++) {
        markup_add(xml, "<part>\n");
        for (int i = 0; i < form->measure_count; i++) {
            markup_add(xml, "<measure number='%d'>%s</measure>\n", i,
                       part == 0 || both ? form->signs[i] : "");
        }
        markup_add(xml, "</part>");
    }
    markup_add(xml, "</score-partwise>");
}

static void a_form_is_played_as_it_was_planned(void **state)
{
    (void)state;
    static Form form;
    for (uint64_t round = 0, seed = 1; round < ROUNDS; round++) {
        Arena arena = {0};
        Markup xml = {0};
        Manuscript manuscript;
        bool fresh = true;
        memset(&form, 0, sizeof form);
        form.seed = &seed;
        for (int i = 0, count = 1 + choose(&form, 3); i < count; i++) {
            add_movement(&form, i, i + 1 == count, &fresh);
        }
        write_form(&form, &xml);
        const Bytes file = {(const uint8_t *)xml.chars, xml.size};
        assert_true(manuscript_open(&arena, "form", file, &manuscript, &strict_report));
        for (size_t i = 0; i < manuscript.order_count || i < (size_t)form.played; i++) {
            const int read = i < manuscript.order_count ? (int)manuscript.order[i] : NONE;
            const int planned = i < (size_t)form.played ? form.order[i] : NONE;
            if (read != planned) {
                puts(xml.chars);
                fail_msg("form %d, step %zu: measure %d, and not %d", (int)round, i, read, planned);
            }
        }
        markup_free(&xml);
        arena_free(&arena);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_form_is_played_as_it_was_planned)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

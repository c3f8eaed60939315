// Questions about a score.
#include "score/score.h"

#include "base/duration.h"

#include <string.h>

bool date_parse(const char *text, size_t size, int64_t *date)
{
    for (; size > 0 && *text == ' '; size--) {
        text++;
    }
    while (size > 0 && text[size - 1] == ' ') {
        size--;
    }
    Ratio value = RATIO_OVERFLOW;
    Duration duration;
    if (ratio_parse(text, size, &value) != size) {
        const bool seconds = duration_parse(text, size, &duration) && duration.unit == UNIT_SECONDS;
        value = seconds ? ratio_mul(duration.amount, ratio_int(1000)) : RATIO_OVERFLOW;
    }
    if (size == 0 || !ratio_is_finite(value) || value.num < 0) {
        return false;
    }
    *date = ratio_round(value);
    return *date <= DATE_LIMIT;
}

int score_find_box(const Score *score, const char *name, const Report *report)
{
    int named[2] = {NONE, NONE};
    for (int i = 0; i < score->box_count; i++) {
        if (strcmp(score->boxes[i].id, name) == 0) {
            return i;
        }
        if (strcmp(score->boxes[i].name, name) == 0) {
            named[named[0] != NONE] = i;
        }
    }
    if (named[1] != NONE) {
        report_error(report, NOWHERE, "several boxes are named %s: give an id, such as %s or %s",
                     name, score->boxes[named[0]].id, score->boxes[named[1]].id);
        return NONE;
    }
    if (named[0] == NONE) {
        report_error(report, NOWHERE, "no box %s: give a box's id or name", name);
    }
    return named[0];
}

static size_t find_cue(const Score *score, const ScoreCue *cue, int *found)
{
    for (int low = 0, high = score->cue_count; low < high;) {
        *found = low + (high - low) / 2;
        const int order = cue_compare(cue, &score->cues[*found]);
        if (order == 0) {
            return 1;
        }
        low = order > 0 ? *found + 1 : low;
        high = order < 0 ? *found : high;
    }
    return 0;
}

size_t score_match(const Score *score, const OscMessage *given, int cues[MATCH_LIMIT])
{
    const ScoreCue whole = {.osc = *given};
    const ScoreCue address = {.osc = {.address = given->address}};
    const size_t count = find_cue(score, &whole, cues);
    return count + (given->count > 0 ? find_cue(score, &address, &cues[count]) : 0);
}

int64_t score_length(const Score *score)
{
    int64_t length = 0;
    for (int i = 0; i < score->box_count; i++) {
        const int64_t end = score->boxes[i].points[END].date;
        length = end > length ? end : length;
    }
    return length;
}

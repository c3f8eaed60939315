#include "base/duration.h"

#include <string.h>

bool duration_of(Ratio amount, const char *word, size_t size, Duration *duration)
{
    static const struct {
        const char *word;
        Unit unit;
        int64_t parts;
    } units[] = {{"ms", UNIT_SECONDS, 1000}, {"s", UNIT_SECONDS, 1}, {"beat", UNIT_BEATS, 1},
                 {"beats", UNIT_BEATS, 1},   {"bar", UNIT_BARS, 1},  {"bars", UNIT_BARS, 1}};
    for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
        if (strlen(units[i].word) == size && memcmp(units[i].word, word, size) == 0) {
            *duration = (Duration){ratio_div(amount, ratio_int(units[i].parts)), units[i].unit};
            return true;
        }
    }
    return false;
}

bool duration_parse(const char *text, size_t size, Duration *duration)
{
    Ratio amount;
    size_t at = ratio_parse(text, size, &amount);
    if (at == 0) {
        return false;
    }
    while (at < size && text[at] == ' ') {
        at++;
    }
    return duration_of(amount, text + at, size - at, duration) && ratio_is_finite(duration->amount);
}

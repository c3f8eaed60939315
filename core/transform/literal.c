#include "core/transform/literal.h"

#include "midi/event.h"

#include <string.h>

static const char separators[] = " [],";

static bool read_word(const char *word, size_t size, Ratio *amount)
{
    int value = size == strlen("true") && strncmp(word, "true", size) == 0;
    const bool known = value || (size == strlen("false") && strncmp(word, "false", size) == 0) ||
                       midi_parse_pitch(word, size, &value);
    *amount = ratio_int(value);
    return known;
}

bool literal_next(const char **text, Literal *literal)
{
    const char *at = *text += strspn(*text, separators);
    const bool negative = *at == '-';
    Ratio *amount = &literal->value.amount;
    *literal = (Literal){0};
    const size_t digits = ratio_parse(at + negative, strlen(at + negative), amount);
    if (digits == 0) {
        const size_t size = strcspn(at, separators);
        const bool read = read_word(at, size, amount);
        *text += read ? size : 0;
        return read;
    }
    at += negative + digits;
    *amount = negative ? ratio_neg(*amount) : *amount;
    const char *unit = at + strspn(at, " ");
    const size_t size = strcspn(unit, separators);
    literal->has_unit = duration_of(*amount, unit, size, &literal->value);
    if (!ratio_is_finite(*amount)) {
        return false;
    }
    *text = literal->has_unit ? unit + size : at;
    return true;
}

size_t literal_name_size(const char *name)
{
    return strcspn(name, "=");
}

int literal_find_name(const TuileParam *param, const char *word)
{
    const size_t size = strlen(word);
    for (int i = 0; param->names && param->names[i]; i++) {
        if (literal_name_size(param->names[i]) == size &&
            strncmp(param->names[i], word, size) == 0) {
            return i;
        }
    }
    return -1;
}

const char *literal_expand(const TuileParam *param, const char *text)
{
    const int index = literal_find_name(param, text);
    const char *sign = index < 0 ? NULL : strchr(param->names[index], '=');
    return sign ? sign + 1 : text;
}

#include "base/ratio.h"

#include <inttypes.h>
#include <stdio.h>

Wide wide_gcd(Wide a, Wide b)
{
    a = a < 0 ? -a : a;
    b = b < 0 ? -b : b;
    while (b != 0) {
        const Wide rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

Ratio ratio(Wide num, Wide den)
{
    if (den == 0) {
        return (Ratio){(num > 0) - (num < 0), 0};
    }
    if (den != 1) {
        const Wide common = den < 0 ? -wide_gcd(num, den) : wide_gcd(num, den);
        num /= common;
        den /= common;
    }
    if (num > INT64_MAX || num < -INT64_MAX || den > INT64_MAX) {
        return RATIO_OVERFLOW;
    }
    return (Ratio){(int64_t)num, (int64_t)den};
}

Ratio ratio_add(Ratio a, Ratio b)
{
    if (a.den == 0 && ratio_equal(a, b)) {
        return a;
    }
    return ratio((Wide)a.num * b.den + (Wide)b.num * a.den, (Wide)a.den * b.den);
}

Ratio ratio_sub(Ratio a, Ratio b)
{
    return ratio_add(a, ratio_neg(b));
}

Ratio ratio_mul(Ratio a, Ratio b)
{
    return ratio((Wide)a.num * b.num, (Wide)a.den * b.den);
}

Ratio ratio_div(Ratio a, Ratio b)
{
    return b.num == 0 ? RATIO_OVERFLOW : ratio_mul(a, ratio(b.den, b.num));
}

int ratio_compare(Ratio a, Ratio b)
{
    const bool both_endless = a.den == 0 && b.den == 0;
    const Wide left = both_endless ? a.num : (Wide)a.num * b.den;
    const Wide right = both_endless ? b.num : (Wide)b.num * a.den;
    return (left > right) - (left < right);
}

Ratio ratio_max(Ratio a, Ratio b)
{
    return ratio_is_overflow(a) || (!ratio_is_overflow(b) && ratio_compare(a, b) > 0) ? a : b;
}

Ratio ratio_min(Ratio a, Ratio b)
{
    return ratio_is_overflow(a) || (!ratio_is_overflow(b) && ratio_compare(a, b) < 0) ? a : b;
}

int64_t ratio_floor(Ratio a)
{
    return (int64_t)wide_floor(a.num, a.den);
}

int64_t ratio_ceil(Ratio a)
{
    return (int64_t)wide_ceil(a.num, a.den);
}

int64_t ratio_round(Ratio a)
{
    return (int64_t)wide_floor(2 * (Wide)a.num + a.den, 2 * (Wide)a.den);
}

static bool digit_at(const char *text, size_t size, size_t at)
{
    return at < size && text[at] >= '0' && text[at] <= '9';
}

static size_t parse_decimal(const char *text, size_t size, Ratio *value)
{
    const Wide most = (Wide)1 << 120;
    Wide num = 0;
    Wide den = 1;
    bool fraction = false;
    bool fits = true;
    size_t at = 0;
    for (; at < size; at++) {
        if (!fraction && text[at] == '.' && digit_at(text, size, at + 1)) {
            fraction = true;
        } else if (!digit_at(text, size, at)) {
            break;
        } else if ((fits = fits && num < most && den < most)) {
            num = num * 10 + (text[at] - '0');
            den *= fraction ? 10 : 1;
        }
    }
    *value = fits ? ratio(num, den) : RATIO_OVERFLOW;
    return at;
}

size_t ratio_parse(const char *text, size_t size, Ratio *value)
{
    size_t at = parse_decimal(text, size, value);
    if (at > 0 && digit_at(text, size, at + 1) && text[at] == '/') {
        Ratio divisor;
        at += 1 + parse_decimal(text + at + 1, size - at - 1, &divisor);
        *value = ratio_div(*value, divisor);
    }
    return at;
}

const char *ratio_format(Ratio a, char text[RATIO_TEXT_SIZE])
{
    const int64_t million = 1000000;
    if (a.den == 0) {
        snprintf(text, RATIO_TEXT_SIZE, "%s", a.num ? "endless" : "overflow");
    } else if (a.den == 1) {
        snprintf(text, RATIO_TEXT_SIZE, "%" PRId64, a.num);
    } else if (million % a.den != 0) {
        snprintf(text, RATIO_TEXT_SIZE, "%" PRId64 "/%" PRId64, a.num, a.den);
    } else {
        const int64_t size = a.num < 0 ? -a.num : a.num;
        int end = snprintf(text, RATIO_TEXT_SIZE, "%s%" PRId64 ".%06" PRId64, a.num < 0 ? "-" : "",
                           size / a.den, size % a.den * (million / a.den));
        while (text[--end] == '0') {
            text[end] = '\0';
        }
    }
    return text;
}

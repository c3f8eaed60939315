// Exact fractions.
//
// As with floating point, a zero denominator stands for the two infinities and for "overflow".
// Overflow spreads through every operation, so one check at the end of a formula is enough.
#ifndef TUILE_BASE_RATIO_H
#define TUILE_BASE_RATIO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

__extension__ typedef __int128 Wide;

// In lowest terms, with den >= 0.
typedef struct {
    int64_t num;
    int64_t den;
} Ratio;

#define RATIO_ZERO ((Ratio){0, 1})
#define RATIO_ONE ((Ratio){1, 1})
#define RATIO_ENDLESS ((Ratio){1, 0})
#define RATIO_OVERFLOW ((Ratio){0, 0})

Ratio ratio(Wide num, Wide den);
Ratio ratio_add(Ratio a, Ratio b);
Ratio ratio_sub(Ratio a, Ratio b);
Ratio ratio_mul(Ratio a, Ratio b);
Ratio ratio_div(Ratio a, Ratio b); // Overflow when b is 0.
Ratio ratio_max(Ratio a, Ratio b);
Ratio ratio_min(Ratio a, Ratio b);

// Negative, zero or positive. Neither may be an overflow.
int ratio_compare(Ratio a, Ratio b);

// For finite values. Halves round up.
int64_t ratio_floor(Ratio a);
int64_t ratio_ceil(Ratio a);
int64_t ratio_round(Ratio a);

// Reads 3, 0.6, .5 or 2/3 from the start of `text`, and returns how many bytes that took: 0 if
// there is no number. Too many digits, or a zero denominator, give an overflow.
size_t ratio_parse(const char *text, size_t size, Ratio *value);

// Writes 3, 0.6 or 2/3, exactly, and returns `text`.
enum { RATIO_TEXT_SIZE = 48 };
const char *ratio_format(Ratio a, char text[RATIO_TEXT_SIZE]);

Wide wide_gcd(Wide a, Wide b);

// `den` is positive.
static inline Wide wide_floor(Wide num, Wide den)
{
    return num >= 0 ? num / den : -((den - 1 - num) / den);
}

static inline Wide wide_ceil(Wide num, Wide den)
{
    return -wide_floor(-num, den);
}

static inline Ratio ratio_int(int64_t value)
{
    return (Ratio){value, 1};
}

static inline Ratio ratio_neg(Ratio a)
{
    return (Ratio){-a.num, a.den};
}

static inline bool ratio_is_finite(Ratio a)
{
    return a.den != 0;
}

static inline bool ratio_is_endless(Ratio a)
{
    return a.den == 0 && a.num != 0;
}

static inline bool ratio_is_overflow(Ratio a)
{
    return a.den == 0 && a.num == 0;
}

static inline bool ratio_equal(Ratio a, Ratio b)
{
    return a.num == b.num && a.den == b.den;
}

static inline double ratio_double(Ratio a)
{
    return (double)a.num / (double)a.den;
}

#endif

#include "audio/instrument/envelope.h"

// A struck string, roughly, and a sample that is only kept from clicking as it is cut off.
static const Envelope struck = {ENVELOPE_OWN, 0.004, 0.4, 0.35, 0.03};
static const Envelope as_sampled = {ENVELOPE_TRAPEZOID, 0, 0, 1, 0.01};

// Stands for no time at all, and can still be divided by.
#define INSTANT 1e-9

Contour contour_of(Envelope envelope, bool sampled, int rate, double length)
{
    const bool own = envelope.shape == ENVELOPE_OWN;
    envelope = !own || envelope.attack > 0 ? envelope : sampled ? as_sampled : struck;
    envelope.attack = greater(envelope.attack * rate, INSTANT);
    envelope.decay = greater(envelope.decay * rate, INSTANT);
    envelope.release = own ? lesser(envelope.release * rate, length / 2) : envelope.release * rate;
    envelope.release =
        greater(envelope.shape == ENVELOPE_HYPERBOLA ? envelope.attack : envelope.release, INSTANT);
    return (Contour){envelope, length, !isinf(length)};
}

void contour_release(Contour *contour, double age)
{
    if (isinf(contour->length)) {
        contour->length = age + floor(contour->envelope.release);
    }
}

INLINE double level_at(EnvelopeShape shape, const Contour *contour, double x)
{
    const Envelope *envelope = &contour->envelope;
    const double a = envelope->attack;
    const double rise = lesser((x + INSTANT) * (1 / a), 1);
    const double fall = lesser((contour->length - x) * (1 / envelope->release), 1);
    const double drop = 1 - envelope->sustain;
    switch (shape) {
    case ENVELOPE_TRAPEZOID:
        return lesser(rise, fall);
    case ENVELOPE_ADSR:
        return (rise - drop * lesser(greater((x - a) * (1 / envelope->decay), 0), 1)) * fall;
    case ENVELOPE_HYPERBOLA:
        return x / (x + a) * fall;
    default:
        return rise * (1 - drop * x / (x + envelope->decay)) * fall;
    }
}

INLINE void trace_as(EnvelopeShape shape, Contour contour, double age, double *levels, int count)
{
    for (int i = 0; i < count; i++) {
        levels[i] = level_at(shape, &contour, age + i);
    }
}

// The product of two hyperbolas, scaled to be 1 at the middle.
static void trace_hyperbola(const Contour *contour, double age, double *levels, int count)
{
    const double a = contour->envelope.attack;
    const double length = contour->length;
    const double scale = (length + 2 * a) / length * (length + 2 * a) / length;
    for (int i = 0; i < count; i++) {
        const double x = age + i;
        levels[i] = scale * x * (length - x) / ((x + a) * (length - x + a));
    }
}

void contour_trace(const Contour *contour, double age, double *levels, size_t count)
{
    switch (contour->envelope.shape) {
    case ENVELOPE_TRAPEZOID:
        trace_as(ENVELOPE_TRAPEZOID, *contour, age, levels, (int)count);
        break;
    case ENVELOPE_ADSR:
        trace_as(ENVELOPE_ADSR, *contour, age, levels, (int)count);
        break;
    case ENVELOPE_HYPERBOLA:
        if (contour->foreseen) {
            trace_hyperbola(contour, age, levels, (int)count);
        } else {
            trace_as(ENVELOPE_HYPERBOLA, *contour, age, levels, (int)count);
        }
        break;
    case ENVELOPE_OWN:
        trace_as(ENVELOPE_OWN, *contour, age, levels, (int)count);
        break;
    }
}

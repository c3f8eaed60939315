#include "hosts/daw/trail.h"

static const double least_gap = 0.01;
static const double memory = 0.6; // In seconds. Over more, a ramp is no parabola.

void daw_trail_add(DawTrail *trail, DawSighting sighting)
{
    if (trail->count == 0 ||
        sighting.seconds - trail->items[(trail->count - 1) % DAW_TRAIL].seconds >= least_gap) {
        trail->items[trail->count++ % DAW_TRAIL] = sighting;
    }
}

static double determinant(const double *a, const double *b, const double *c)
{
    return a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0]) +
           a[2] * (b[0] * c[1] - b[1] * c[0]);
}

// Least squares, from the sums of the times' powers and of those times the beats.
DawCurve daw_trail_fit(const DawTrail *trail, DawSighting now)
{
    enum { ENOUGH_TO_BEND = 5 };
    double t[5] = {1};
    double b[5] = {0};
    for (size_t i = 0; i < trail->count && i < DAW_TRAIL; i++) {
        const DawSighting seen = trail->items[(trail->count - 1 - i) % DAW_TRAIL];
        const double time = seen.seconds - now.seconds;
        if (time < -memory && t[0] >= 2) {
            break;
        }
        double power = 1;
        for (size_t k = 0; k < 5 && time < 0; k++) {
            t[k] += power;
            b[k] += power * (seen.beat - now.beat);
            power *= time;
        }
    }
    if (t[0] < 2) {
        return (DawCurve){.beat = now.beat};
    }
    if (t[0] < ENOUGH_TO_BEND) {
        const double speed = (t[0] * b[1] - t[1] * b[0]) / (t[0] * t[2] - t[1] * t[1]);
        return (DawCurve){now.beat + (b[0] - speed * t[1]) / t[0], speed, 0};
    }
    const double whole = determinant(t, t + 1, t + 2);
    return (DawCurve){now.beat + determinant(b, t + 1, t + 2) / whole,
                      determinant(t, b, t + 2) / whole, 2 * determinant(t, t + 1, b) / whole};
}

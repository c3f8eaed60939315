// The windows of grains, and fades.
//
// A grain that overlaps others is divided by the sum of all their windows, so that together they
// are level whatever the window, the hop or the rounding of their edges.
#include "audio/render/state.h"

// cos(z pi / 2) for z in [-1, 1], within 1e-8. With the factor 1 - z^2 it keeps its sign.
INLINE double arch(double z)
{
    const double y = z * z;
    return (1 - y) *
           (1 + y * (-0.2337005501 +
                     y * (0.0199689578 + y * (-0.0008945230 + y * (0.0000247373 - y * 4.6e-7)))));
}

// exp(-(z / 0.4)^2 / 2), as a short series to the 16th power.
INLINE double bell(double z)
{
    const double t = z * z * (-3.125 / 16);
    double value = 1 + t * (1 + t * (1.0 / 2 + t * (1.0 / 6 + t * (1.0 / 24 + t / 120))));
    for (int i = 0; i < 4; i++) {
        value *= value;
    }
    return value;
}

// `x` runs from 0 to 1.
INLINE double shape_at(TaperShape shape, double x)
{
    const double z = 2 * x - 1;
    switch (shape) {
    case TAPER_TRIANGLE:
        return 1 - fabs(z);
    case TAPER_SINE:
        return arch(z);
    case TAPER_HAMMING:
        return 0.08 + 0.92 * arch(z) * arch(z);
    case TAPER_HANN:
        return arch(z) * arch(z);
    case TAPER_GAUSS:
        return bell(z);
    case TAPER_RISE:
        return x;
    case TAPER_SINE_RISE:
        return arch(1 - x);
    default:
        return 1;
    }
}

// Frame i is at (first + i) / length of the shape.
typedef struct {
    TaperShape shape;
    double first;
    double length;
} Curve;

INLINE void trace_as(TaperShape shape, const Curve *curve, double *restrict values, int count)
{
    const double first = curve->first;
    const double step = 1 / curve->length;
    for (int i = 0; i < count; i++) {
        values[i] = shape_at(shape, lesser(greater((first + i) * step, 0), 1));
    }
}

// Each shape gets a loop of its own, which can then be vectorised.
INLINE void trace_any(const Curve *curve, double *values, int count)
{
    // clang-format off
    switch (curve->shape) {
    case TAPER_FLAT: trace_as(TAPER_FLAT, curve, values, count); break;
    case TAPER_TRIANGLE: trace_as(TAPER_TRIANGLE, curve, values, count); break;
    case TAPER_SINE: trace_as(TAPER_SINE, curve, values, count); break;
    case TAPER_HAMMING: trace_as(TAPER_HAMMING, curve, values, count); break;
    case TAPER_HANN: trace_as(TAPER_HANN, curve, values, count); break;
    case TAPER_GAUSS: trace_as(TAPER_GAUSS, curve, values, count); break;
    case TAPER_RISE: trace_as(TAPER_RISE, curve, values, count); break;
    case TAPER_SINE_RISE: trace_as(TAPER_SINE_RISE, curve, values, count); break;
    }
    // clang-format on
}

static void trace(const Curve *curve, double *values, int count);
VECTORISED(trace, trace_any, (const Curve *curve, double *values, int count),
           (curve, values, count))

void taper_trace(TaperShape shape, double first, double length, double *values, size_t count)
{
    trace(&(Curve){shape, first, length}, values, (int)count);
}

// A taper in frames, with its copies if it is levelled.
typedef struct {
    const PlacedTaper *taper;
    Wide shift;   // Of pass 0, for a levelled one.
    double start; // Of the same.
    double length;
    double hop;
    int64_t pass;
} Grains;

static Grains grains_of(const AudioVoice *voice, const PlacedTaper *taper)
{
    const Command *command = voice->bound->command;
    const double frame = ratio_double(voice->bound->supply->audio->program->sound.frame);
    const double position = frame * (double)command->den;
    Grains grains = {taper, .length = (taper->to - taper->from) / frame};
    for (const Level *level = command->levels + 1; level <= command->levels + taper->level;
         level++) {
        const int64_t pass = voice->walk.passes.of[level->repeat];
        if (taper->levelled && level == command->levels + taper->level) {
            grains.hop = (double)level->step / position;
            grains.pass = pass;
        } else {
            grains.shift += level->step * pass;
        }
    }
    grains.start = taper->from / frame + (double)grains.shift / position;
    return grains;
}

static Curve curve_of(const Grains *grains, int64_t pass, int64_t frame)
{
    const double start = grains->start + (double)pass * grains->hop;
    return (Curve){grains->taper->shape, (double)frame - start + FRAME_MIDDLE, grains->length};
}

static void add_up(const Grains *grains, int64_t from, size_t count, double *sums)
{
    const double before = ((double)from - grains->start) / grains->hop;
    const double after = before + (double)count / grains->hop;
    const double overlap = grains->length / grains->hop;
    const int64_t first = (int64_t)greater(floor(lesser(before, after) - overlap), 0);
    const int64_t last = (int64_t)ceil(greater(before, after));
    memset(sums, 0, count * sizeof *sums);
    for (int64_t pass = first; pass <= last; pass++) {
        Curve curve = curve_of(grains, pass, from);
        const double low = greater(ceil(lesser(curve.length, 0) - curve.first), 0);
        const double high = lesser(ceil(greater(curve.length, 0) - curve.first), (double)count);
        if (low < high) {
            Plane values;
            curve.first += low;
            trace(&curve, values, (int)(high - low));
            samples_add(sums + (size_t)low, values, (size_t)(high - low), 1, NULL);
        }
    }
}

// All the grains that sound in a block need the same, so the first works it out for the others.
static const double *levelling_for(const Grains *grains, const AudioScheduler *scheduler,
                                   size_t count)
{
    const uint64_t hash =
        ((uintptr_t)grains->taper + (uint64_t)grains->shift) * 0x9E3779B97F4A7C15U;
    Levelling *known = &scheduler->audio->levellings[(hash >> 40) % LEVELLINGS];
    if (known->taper != grains->taper || known->shift != grains->shift ||
        known->from != scheduler->now || known->count != count) {
        known->taper = grains->taper;
        known->shift = grains->shift;
        known->from = scheduler->now;
        known->count = count;
        add_up(grains, scheduler->now, count, known->inverse);
        for (size_t i = 0; i < count; i++) {
            known->inverse[i] = 1 / greater(known->inverse[i], 1e-300);
        }
    }
    return known->inverse;
}

void taper_gains(const AudioVoice *voice, const AudioScheduler *scheduler, size_t block, size_t at,
                 size_t count, double *gains)
{
    const Command *command = voice->bound->command;
    for (size_t k = 0; k < command->taper_count; k++) {
        const Grains grains = grains_of(voice, &command->tapers[k]);
        Curve curve = curve_of(&grains, grains.pass, scheduler->now);
        Plane own;
        double *values = k == 0 ? gains : own;
        curve.first += (double)at;
        trace(&curve, values, (int)count);
        if (grains.taper->levelled) {
            const double *inverse = levelling_for(&grains, scheduler, block) + at;
            for (size_t i = 0; i < count; i++) {
                values[i] = lesser(values[i] * inverse[i], 1);
            }
        }
        for (size_t i = 0; k > 0 && i < count; i++) {
            gains[i] *= own[i];
        }
    }
}

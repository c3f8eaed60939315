#include "audio/render/sinc.h"

enum { LANES = 8, NARROWEST_REACH = 16, FINEST_PHASE_BITS = 7 };

#define KAISER_BETA 8.6

typedef float Lanes __attribute__((vector_size(LANES * sizeof(float)), aligned(sizeof(float))));
typedef float Half __attribute__((vector_size(LANES / 2 * sizeof(float))));

static double bessel_i0(double x)
{
    double sum = 1;
    double term = 1;
    for (int k = 1; term > 1e-10 * sum; k++) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

// The weights for a position `phase` past a frame. They add up to 1, so a level stays level.
static void weigh(float *weights, int reach, double width, double phase)
{
    double sum = 0;
    for (int i = 0; i < 2 * reach; i++) {
        const double distance = i - (reach - 1) - phase;
        const double angle = PI * distance / width;
        const double edge = distance / reach;
        const double window = bessel_i0(KAISER_BETA * sqrt(greater(1 - edge * edge, 0)));
        weights[i] = (float)(fabs(angle) < 1e-9 ? window : window * sin(angle) / angle);
        sum += weights[i];
    }
    for (int i = 0; i < 2 * reach; i++) {
        weights[i] = (float)(weights[i] / sum);
    }
}

static bool make_kernel(Kernel *kernel, Arena *arena, int index)
{
    const double width = exp2((double)index / KERNELS_AN_OCTAVE);
    const int reach = (int)ceil(NARROWEST_REACH * width / (LANES / 2.0) - 1e-9) * (LANES / 2);
    const int octaves = index / KERNELS_AN_OCTAVE;
    const int bits = octaves < FINEST_PHASE_BITS ? FINEST_PHASE_BITS - octaves : 0;
    const size_t taps = 2 * (size_t)reach;
    const size_t phases = (size_t)1 << bits;
    float *room = ARENA_NEW(arena, float, (2 * phases + 1) * taps + LANES);
    if (!room) {
        return false;
    }
    float *table = room + (LANES - (uintptr_t)room / sizeof *room % LANES) % LANES;
    for (size_t phase = 0; phase <= phases; phase++) {
        float *row = table + 2 * phase * taps;
        weigh(row, reach, width, (double)phase / (double)phases);
        for (size_t i = 0; phase > 0 && i < taps; i++) {
            (row - taps)[i] = row[i] - (row - 2 * taps)[i];
        }
    }
    *kernel = (Kernel){reach, bits, table};
    return true;
}

const Kernel *kernel_for(Kernels *kernels, Arena *arena, double pace)
{
    // What a pace 1% too fast for its kernel folds back lies far above hearing.
    const double wanted = ceil(KERNELS_AN_OCTAVE * log2(greater(fabs(pace) / 1.01, 1)));
    const int index = (int)lesser(wanted, KERNEL_COUNT - 1);
    Kernel *kernel = &kernels->of[index];
    return kernel->table || make_kernel(kernel, arena, index) ? kernel : NULL;
}

const Kernel *kernels_up_to(Kernels *kernels, Arena *arena, double pace)
{
    const Kernel *widest = kernel_for(kernels, arena, pace);
    for (int index = 0; widest && &kernels->of[index] < widest; index++) {
        if (!kernels->of[index].table && !make_kernel(&kernels->of[index], arena, index)) {
            return NULL;
        }
    }
    return widest;
}

INLINE Sample total(const Lanes *sums)
{
    const Lanes all = *sums;
    const Half half =
        (Half){all[0], all[1], all[2], all[3]} + (Half){all[4], all[5], all[6], all[7]};
    const Half quarter = half + (Half){half[2], half[3], half[2], half[3]};
    return quarter[0] + quarter[1];
}

// Two channels share the work of finding the weights.
INLINE void read_pair(const Resampling *reading, int channel, Plane *out, size_t count, size_t taps)
{
    const Kernel *kernel = reading->kernel;
    const int other = channel + (channel + 1 < reading->channels);
    const float *left = reading->frames + (size_t)channel * reading->stride;
    const float *right = reading->frames + (size_t)other * reading->stride;
    const float *table = kernel->table;
    const int fine_bits = POINT_BITS - kernel->phase_bits;
    const float fine_unit = 1 / (float)((int64_t)1 << fine_bits);
    const int64_t pace = reading->pace;
    int64_t position = reading->position - (kernel->reach - 1) * POINT_ONE;
    for (size_t i = 0; i < count; i++, position += pace) {
        const int64_t first = position >> POINT_BITS;
        const float *row = table + (size_t)((position & (POINT_ONE - 1)) >> fine_bits) * 2 * taps;
        const float between = (float)(position & (((int64_t)1 << fine_bits) - 1)) * fine_unit;
        Lanes sums[2] = {{0}, {0}};
        for (size_t k = 0; k < taps; k += LANES) {
            const Lanes weights =
                *(const Lanes *)(row + k) + between * *(const Lanes *)(row + taps + k);
            sums[0] += weights * *(const Lanes *)(left + first + k);
            sums[1] += weights * *(const Lanes *)(right + first + k);
        }
        out[other][i] = total(&sums[1]);
        out[channel][i] = total(&sums[0]);
    }
}

INLINE void read_all(const Resampling *reading, Plane *out, size_t count)
{
    const int reach = reading->kernel->reach;
    for (int channel = 0; channel < reading->channels; channel += 2) {
        if (reach == NARROWEST_REACH) {
            read_pair(reading, channel, out, count, 2 * (size_t)NARROWEST_REACH);
        } else {
            read_pair(reading, channel, out, count, 2 * (size_t)reach);
        }
    }
}

VECTORISED(sinc_read, read_all, (const Resampling *reading, Plane *out, size_t count),
           (reading, out, count))

// Reads a signal between its frames, through a windowed sinc.
//
// Up to 83% of the lower of the two Nyquist frequencies it is flat, and all else is 80 dB down.
#ifndef TUILE_AUDIO_RENDER_SINC_H
#define TUILE_AUDIO_RENDER_SINC_H

#include "audio/signal.h"
#include "base/arena.h"

enum {
    POINT_BITS = 44, // Positions in a signal are in fixed point.
    KERNELS_AN_OCTAVE = 8,
    KERNEL_COUNT = 8 * KERNELS_AN_OCTAVE + 1,
};

#define POINT_ONE ((int64_t)1 << POINT_BITS)

typedef struct {
    int reach; // A position needs the frames from `reach` - 1 before it to `reach` after.
    int phase_bits;
    const float *table; // For each phase: its weights, then their steps to the next phase's.
} Kernel;

// The faster a signal is read, the wider the kernel. Ready for use when zeroed.
typedef struct {
    Kernel of[KERNEL_COUNT];
} Kernels;

// For reading `pace` frames a step. It allocates only the first time. NULL when memory runs out.
const Kernel *kernel_for(Kernels *kernels, Arena *arena, double pace);

// Makes all those that any pace up to that can need, and gives the widest.
const Kernel *kernels_up_to(Kernels *kernels, Arena *arena, double pace);

typedef struct {
    const Kernel *kernel;
    const float *frames; // Each channel's are `stride` after the last's.
    size_t stride;
    int channels;
    int64_t position; // From `frames`.
    int64_t pace;
} Resampling;

// [real-time] Writes `count` frames from the start of `out`.
void sinc_read(const Resampling *reading, Plane *out, size_t count);

#endif

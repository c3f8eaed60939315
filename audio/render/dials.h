// The amounts of one instance of an effect, smoothed.
//
// Knobs are read once in each step of DIAL_STEP frames, at its first frame, so a file and a live
// session read them alike. A dial then glides in a straight line to what it has read.
#ifndef TUILE_AUDIO_RENDER_DIALS_H
#define TUILE_AUDIO_RENDER_DIALS_H

#include "audio/render/state.h"
#include "core/formula/amount.h"

enum { DIAL_STEP = 64 };

#define GLIDE_SECONDS 0.01

typedef struct {
    double from; // At the end of the step before this one,
    double to;   // and of this one.
    double target;
    int steps_left;
} Dial;

struct Dials {
    int glide_steps;
    bool moved;                      // Some dial does in this step, or it is the first.
    double inputs[CODE_INPUT_LIMIT]; // As they were last read.
    Dial of[];
};

// Sets the instance's dials. False after an error.
bool dials_create(EffectInstance *instance, double glide_seconds);

// [real-time] Each frame of the instance must be come to in order, from 0. Returns how many of
// `count` frames from `frame` lie in one step.
size_t dials_reach(EffectInstance *instance, int64_t frame, size_t count);

// [real-time] Whether no knob will ever move after that frame. Live, one always may.
bool dials_are_final(const EffectInstance *instance, int64_t frame);

static inline double dial_at(const Dial *dial, int64_t frame)
{
    return dial->from + (dial->to - dial->from) * (double)(frame % DIAL_STEP + 1) / DIAL_STEP;
}

#endif

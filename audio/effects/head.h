// The head with which a moving cursor reads sound. Positions are in frames from where the span has
// slid to, and times in frames from the start of a step. All of it is [real-time].
#ifndef TUILE_AUDIO_EFFECTS_HEAD_H
#define TUILE_AUDIO_EFFECTS_HEAD_H

#include "audio/render/dials.h"

typedef struct {
    double place;
    double length;
} SpanShape;

typedef struct {
    double at;
    double bias; // It reads so much further on, as a fixed run does: see audio/render/voice.c.
    bool rides;  // It has the span's speed, and so neither wraps nor has a window.
} ReadHead;

// What holds for one cursor through one step.
typedef struct {
    AudioSupply *supply;
    AudioTape *tape;
    int64_t slid; // On the tape,
    double slip;  // and so much further.
    double span_speed;
    double speed;
    const Kernel *kernel;
    const Dial *gain;
    double fade_from; // How much of the new head is heard, beside the old.
    double fade_to;
} HeadStep;

// Puts it `offset` into the span, or as far as that comes round.
void head_place(ReadHead *head, const HeadStep *step, SpanShape span, double offset);

// Adds one step to `out`, and moves the heads on. `old` is NULL unless it is fading out.
void head_play(ReadHead *head, SpanShape span, ReadHead *old, SpanShape old_span,
               const HeadStep *step, Plane *out);

#endif

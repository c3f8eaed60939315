#include "core/transform/knob_transforms.h"

#include "midi/event.h"

#include <math.h>

static void pass(void *state, const TuileHost *host, const TuileEvent *event)
{
    (void)state;
    host->emit(host, event);
}

const TuileTransform thru_transform = {.name = "thru", .process = pass};

static void transpose(void *state, const TuileHost *host, const TuileEvent *event)
{
    enum { BY, DRUMS };
    (void)state;
    TuileEvent moved = *event;
    if (event->type == TUILE_NOTE_ON &&
        (host->args[DRUMS].whole || event->channel != MIDI_DRUM_CHANNEL)) {
        const int64_t key = event->data1 + host->args[BY].whole;
        moved.data1 = key >= 0 && key < MIDI_KEYS ? (uint8_t)key : UINT8_MAX;
    }
    host->emit(host, &moved);
}

static const TuileParam transpose_params[] = {
    {"n", TUILE_INTEGER, .fallback = "0"},
    {"drums", TUILE_SWITCH, .fallback = "true"},
};

const TuileTransform knob_transpose = {
    .name = "transpose", .params = transpose_params, .param_count = 2, .process = transpose};

static void gain(void *state, const TuileHost *host, const TuileEvent *event)
{
    (void)state;
    const double factor = host->args[0].number;
    TuileEvent scaled = *event;
    if (event->type == TUILE_NOTE_ON) {
        if (factor <= 0) {
            return;
        }
        scaled.data2 = (uint8_t)fmin(fmax(floor(event->data2 * factor + 0.5), 1), 127);
    }
    host->emit(host, &scaled);
}

static const TuileParam gain_params[] = {{"g", TUILE_NUMBER, .fallback = "1"}};

const TuileTransform knob_gain = {
    .name = "gain", .params = gain_params, .param_count = 1, .process = gain};

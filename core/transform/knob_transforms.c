#include "core/transform/knob_transforms.h"

#include "midi/event.h"

#include <math.h>

#define PARAMS(list) .params = (list), .param_count = sizeof(list) / sizeof *(list)

static void pass(void *state, const TuileHost *host, const TuileEvent *event)
{
    (void)state;
    host->emit(host, event);
}

const TuileTransform thru_transform = {.name = "thru", .process = pass};

// The host counts a note that has left the keyboard.
static void move_key(TuileEvent *on, int64_t by)
{
    const int64_t key = on->data1 + by;
    on->data1 = key >= 0 && key < MIDI_KEYS ? (uint8_t)key : UINT8_MAX;
}

// False if the note is removed.
static bool scale_velocity(TuileEvent *on, double factor)
{
    on->data2 = (uint8_t)fmin(fmax(floor(on->data2 * factor + 0.5), 1), 127);
    return factor > 0;
}

static void transpose(void *state, const TuileHost *host, const TuileEvent *event)
{
    enum { BY, DRUMS };
    (void)state;
    TuileEvent moved = *event;
    if (event->type == TUILE_NOTE_ON) {
        const TuileDrums *drums =
            host->args[DRUMS].whole ? NULL : host->extension(host, TUILE_EXT_DRUMS);
        move_key(&moved, drums && drums->is_drum(host, event) ? 0 : host->args[BY].whole);
    }
    host->emit(host, &moved);
}

static const TuileParam transpose_params[] = {
    {"n", TUILE_INTEGER, .fallback = "0"},
    {"drums", TUILE_SWITCH, .fallback = "true"},
};

const TuileTransform knob_transpose = {"transpose", PARAMS(transpose_params), .process = transpose};

static void gain(void *state, const TuileHost *host, const TuileEvent *event)
{
    (void)state;
    TuileEvent scaled = *event;
    if (event->type != TUILE_NOTE_ON || scale_velocity(&scaled, host->args[0].number)) {
        host->emit(host, &scaled);
    }
}

static const TuileParam gain_params[] = {{"g", TUILE_NUMBER, .fallback = "1", .low = "0"}};

const TuileTransform knob_gain = {"gain", PARAMS(gain_params), .process = gain};

static void drone(void *state, const TuileHost *host, const TuileEvent *event)
{
    (void)state;
    TuileEvent moved = *event;
    moved.data1 = event->type == TUILE_NOTE_ON ? (uint8_t)host->args[0].whole : event->data1;
    host->emit(host, &moved);
}

static const TuileParam drone_params[] = {{"pitch", .type = TUILE_PITCH}};

const TuileTransform knob_drone = {"drone", PARAMS(drone_params), .process = drone};

static void keys(void *state, const TuileHost *host, const TuileEvent *event)
{
    (void)state;
    if (event->type != TUILE_NOTE_ON ||
        (event->data1 >= host->args[0].whole && event->data1 <= host->args[1].whole)) {
        host->emit(host, event);
    }
}

static const TuileParam keys_params[] = {{"low", .type = TUILE_INTEGER},
                                         {"high", .type = TUILE_INTEGER}};

const TuileTransform knob_keys = {"keys", PARAMS(keys_params), .process = keys};

static void to_channel(void *state, const TuileHost *host, const TuileEvent *event)
{
    enum { CHANNEL, ALL };
    (void)state;
    const int64_t channels = event->type == TUILE_SYSEX ? 1
                             : event->type <= TUILE_KEY_PRESSURE
                                 ? 1 << (host->args[CHANNEL].whole - 1)
                                 : host->args[ALL].whole;
    TuileEvent moved = *event;
    for (moved.channel = 0; channels >> moved.channel; moved.channel++) {
        if (channels >> moved.channel & 1) {
            host->emit(host, &moved);
        }
    }
}

static const TuileParam channel_params[] = {{"channel", TUILE_INTEGER, .low = "1", .high = "16"},
                                            {"all", TUILE_INTEGER, .flags = TUILE_FIXED}};

const TuileTransform knob_channel = {"to", PARAMS(channel_params), .process = to_channel};

enum { DELAY, GAIN, BY };

// The latest time given to a message of no note. They keep their order as the delay shrinks, so
// that no lift overtakes its press.
typedef struct {
    int64_t last;
} Delay;

static void reset_delay(void *state, const TuileHost *host)
{
    (void)host;
    ((Delay *)state)->last = INT64_MIN;
}

static void delay(void *state, const TuileHost *host, const TuileEvent *event)
{
    int64_t *last = &((Delay *)state)->last;
    TuileEvent late = *event;
    late.time += host->args[DELAY].whole;
    if (!event->note) {
        late.time = *last = late.time > *last ? late.time : *last;
    }
    host->emit(host, &late);
}

static const TuileParam delay_params[] = {{"d", TUILE_DURATION, .low = "0"}};

const TuileTransform knob_delay = {"delay", PARAMS(delay_params), .state_size = sizeof(Delay),
                                   .reset = reset_delay, .process = delay};

static void echo(void *state, const TuileHost *host, const TuileEvent *event)
{
    TuileEvent copy = *event;
    if (event->type == TUILE_NOTE_ON) {
        move_key(&copy, host->args[BY].whole);
    }
    if (event->type != TUILE_NOTE_ON || scale_velocity(&copy, host->args[GAIN].number)) {
        delay(state, host, &copy);
    }
}

static const TuileParam echo_params[] = {{"d", TUILE_DURATION, .low = "0"},
                                         {"decay", TUILE_NUMBER, .low = "0"},
                                         {"transpose", .type = TUILE_INTEGER}};

const TuileTransform knob_echo = {"echo", PARAMS(echo_params), .state_size = sizeof(Delay),
                                  .reset = reset_delay, .process = echo};

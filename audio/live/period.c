// What runs in the server's threads: each period is cut into quanta for the renderer.
#include "audio/live/jack.h"

#define THRESHOLD 0.01 // The level that ends the wait for a first sound: -40 dB.

static void begin_if_heard(SoundClient *client, size_t frames)
{
    for (size_t i = 0; client->phase == CLIENT_WAITING && i < client->input_count; i++) {
        const PortGroup *input = &client->inputs[i];
        for (int c = 0; !input->takes_notes && c < input->count; c++) {
            if (samples_peak(input->quantum[c], frames, 0) >= THRESHOLD) {
                deck_begin(client);
            }
        }
    }
}

// Passes on the notes before frame `end` of the period. Frame `at` is the next of the quantum.
static void take_notes(SoundClient *client, size_t index, size_t at, size_t end)
{
    PortGroup *input = &client->inputs[index];
    const uint32_t count = client->call.jack_midi_get_event_count(input->buffers[0]);
    for (jack_midi_event_t got; input->notes_taken < count; input->notes_taken++) {
        if (client->call.jack_midi_event_get(&got, input->buffers[0], input->notes_taken) != 0) {
            continue;
        }
        if (got.time >= end) {
            return;
        }
        const uint8_t *bytes = got.buffer;
        if (got.size < 2 || !midi_has_channel(bytes[0]) ||
            got.size != 1 + (size_t)midi_data_size(bytes[0]) ||
            (bytes[1] | bytes[got.size - 1]) >> 7) {
            continue;
        }
        const size_t late = client->filled + (got.time > at ? got.time - at : 0);
        const MidiEvent event = {.port = (uint8_t)index,
                                 .status = bytes[0],
                                 .data1 = bytes[1],
                                 .data2 = got.size > 2 ? bytes[2] : 0};
        if (midi_is_note_on(&event)) {
            deck_begin(client);
        }
        if (client->phase != CLIENT_IDLE) {
            deck_hear(client, &event, late);
        }
    }
}

static void instance_input(SoundClient *client, size_t at, size_t count)
{
    for (size_t i = 0; i < client->input_count; i++) {
        const PortGroup *input = &client->inputs[i];
        if (input->takes_notes) {
            take_notes(client, i, at, at + count);
        }
        for (int c = 0; !input->takes_notes && c < input->count; c++) {
            const float *from = input->buffers[c];
            for (size_t k = 0; k < count; k++) {
                input->quantum[c][client->filled + k] = from[at + k];
            }
        }
    }
}

static void measure(const PortGroup *group, _Atomic float *peak)
{
    for (int c = 0; !group->takes_notes && c < group->count; c++) {
        const float own = (float)lesser(samples_peak(group->quantum[c], QUANTUM, 0), LOUDEST);
        if (own > *peak) {
            *peak = own;
        }
    }
}

static void play_quantum(SoundClient *client)
{
    begin_if_heard(client, QUANTUM);
    deck_play_quantum(client);
    for (size_t i = 0; i < client->input_count; i++) {
        measure(&client->inputs[i], &client->peaks[0]);
    }
    measure(&client->output, &client->peaks[1]);
}

static void give_output(SoundClient *client, size_t from, size_t at, size_t count)
{
    const PortGroup *output = &client->output;
    uint64_t clipped = 0;
    for (int c = 0; c < output->count; c++) {
        float *to = output->buffers[c];
        for (size_t k = 0; k < count; k++) {
            to[at + k] = (float)output->quantum[c][from + k];
            clipped += fabsf(to[at + k]) > 1;
        }
    }
    client->clipped += clipped;
}

static void find_buffers(const SoundClient *client, PortGroup *group, jack_nframes_t length)
{
    group->notes_taken = 0;
    for (int c = 0; c < group->count; c++) {
        group->buffers[c] = client->call.jack_port_get_buffer(group->ports[c], length);
    }
}

int client_play_period(jack_nframes_t length, void *argument)
{
    SoundClient *client = argument;
    client->pulse.periods++;
    find_buffers(client, &client->output, length);
    for (size_t i = 0; i < client->input_count; i++) {
        find_buffers(client, &client->inputs[i], length);
    }
    // A period may be shorter than a quantum, and until time 0 none may be filled.
    if (client->phase == CLIENT_WAITING) {
        deck_swap(client);
    }
    if (length % QUANTUM != 0) {
        client->buffered = true;
    }
    const bool buffered = client->buffered;
    // Until time 0, quanta are counted afresh from each period.
    begin_if_heard(client, client->filled);
    client->filled = client->phase < CLIENT_PLAYING ? 0 : client->filled;
    for (size_t at = 0, count = 0; at < length; at += count) {
        count = fewer(length - at, QUANTUM - client->filled);
        instance_input(client, at, count);
        if (buffered) {
            give_output(client, client->filled, at, count);
        }
        client->filled = (client->filled + count) % QUANTUM;
        if (client->filled == 0) {
            play_quantum(client);
        }
        if (!buffered) {
            give_output(client, 0, at, count);
        }
    }
    return 0;
}

static void widen(const SoundClient *client, const PortGroup *group,
                  jack_latency_callback_mode_t mode, jack_latency_range_t *all)
{
    for (int c = 0; c < group->count; c++) {
        jack_latency_range_t own;
        client->call.jack_port_get_latency_range(group->ports[c], mode, &own);
        all->min = own.min < all->min ? own.min : all->min;
        all->max = own.max > all->max ? own.max : all->max;
    }
}

void client_tell_latency(jack_latency_callback_mode_t mode, void *argument)
{
    const SoundClient *client = argument;
    const bool forwards = mode == JackCaptureLatency;
    const PortGroup *from = forwards ? client->inputs : &client->output;
    const PortGroup *to = forwards ? &client->output : client->inputs;
    jack_latency_range_t range = {UINT32_MAX, 0};
    for (size_t i = 0; i < (forwards ? client->input_count : 1); i++) {
        widen(client, &from[i], mode, &range);
    }
    const jack_nframes_t own = (jack_nframes_t)client->latency + (client->buffered ? QUANTUM : 0);
    range = (jack_latency_range_t){(range.min < range.max ? range.min : range.max) + own,
                                   range.max + own};
    for (size_t i = 0; i < (forwards ? 1 : client->input_count); i++) {
        for (int c = 0; c < to[i].count; c++) {
            client->call.jack_port_set_latency_range(to[i].ports[c], mode, &range);
        }
    }
}

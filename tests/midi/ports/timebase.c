// A JACK timebase master that rolls the transport, and ends when another client stops it.
//
// It always reports the start of bar 2, in 6/8 at 180 eighths a minute, and dates that two seconds
// before the period. JACK's own tools never give such an offset. With any argument, it instead
// plays at 240, and goes from 4/4 to 3/4 at beat 8.
#define _GNU_SOURCE // For jack_open.h.
#include "tests/midi/ports/jack_open.h"

#include <jack/jack.h>
#include <poll.h>
#include <stdbool.h>

static void report(jack_transport_state_t state, jack_nframes_t frames, jack_position_t *at,
                   int moved, void *argument)
{
    (void)state, (void)frames, (void)moved, (void)argument;
    at->valid = JackPositionBBT | JackBBTFrameOffset;
    at->beats_per_bar = 6;
    at->beat_type = 8;
    at->beats_per_minute = 180;
    at->ticks_per_beat = 1920;
    at->bar = 2;
    at->beat = 1;
    at->tick = 0;
    at->bbt_offset = 2 * at->frame_rate;
}

static void report_change(jack_transport_state_t state, jack_nframes_t frames, jack_position_t *at,
                          int moved, void *argument)
{
    report(state, frames, at, moved, argument);
    const long ticks = (long)(at->frame * 4.0 * at->ticks_per_beat / at->frame_rate);
    const int beats = (int)(ticks / (long)at->ticks_per_beat);
    at->beats_per_bar = beats < 8 ? 4 : 3;
    at->beat_type = 4;
    at->beats_per_minute = 240;
    at->bar = 1 + (beats < 8 ? beats / 4 : 2 + (beats - 8) / 3);
    at->beat = 1 + (beats < 8 ? beats % 4 : (beats - 8) % 3);
    at->tick = (int)(ticks % (long)at->ticks_per_beat);
    at->bbt_offset = 0;
}

// A master is asked for its position only in a period that it takes part in.
static int take_part(jack_nframes_t frames, void *argument)
{
    (void)frames, (void)argument;
    return 0;
}

static void await_state(const jack_client_t *client, jack_transport_state_t state)
{
    for (jack_position_t at; jack_transport_query(client, &at) != state ||
                             !(at.valid & JackPositionBBT) || at.ticks_per_beat != 1920;) {
        poll(NULL, 0, 5);
    }
}

int main(int argc, char **argv)
{
    (void)argv;
    jack_client_t *client = open_in_turn("timebase");
    if (!client || jack_set_process_callback(client, take_part, NULL) != 0 ||
        jack_set_timebase_callback(client, false, argc > 1 ? report_change : report, NULL) != 0 ||
        jack_activate(client) != 0) {
        return 1;
    }
    await_state(client, JackTransportStopped);
    jack_transport_start(client);
    await_state(client, JackTransportRolling);
    await_state(client, JackTransportStopped);
    close_in_time(client);
    return 0;
}

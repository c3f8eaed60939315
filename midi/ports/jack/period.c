// Plays one period. The client gets its inputs and deadlines in the order of their frames, and what
// it sends goes to the right frame of this same period.
#include "midi/ports/jack/jack.h"

static int64_t time_of(const Jack *jack, jack_nframes_t offset)
{
    return frame_time(&jack->clock, jack->frame + offset);
}

static void fetch(const Jack *jack, JackInput *input)
{
    input->has_next =
        input->taken < input->count &&
        jack->call.jack_midi_event_get(&input->next, input->buffer, input->taken++) == 0;
}

static void open_inputs(Ports *ports, Jack *jack)
{
    for (size_t port = 0; port < ports->counts[PORT_INPUT]; port++) {
        JackInput *input = &jack->inputs[port];
        input->buffer =
            jack->call.jack_port_get_buffer(jack->ports[PORT_INPUT][port], jack->length);
        input->count = jack->call.jack_midi_get_event_count(input->buffer);
        input->taken = 0;
        fetch(jack, input);
        if (jack->call.jack_midi_get_lost_event_count(input->buffer) > 0) {
            watcher_count_loss(ports, PORT_LOSS_OVERRUN);
            ports->lost_inputs |= PORT_BIT(port);
        }
    }
}

static void tell_changes(Ports *ports, Jack *jack)
{
    for (size_t port = 0; port < ports->counts[PORT_INPUT]; port++) {
        if (jack->lost_inputs & PORT_BIT(port)) {
            realtime_reset_stream(ports, &jack->inputs[port].stream);
        }
    }
    realtime_tell_changes(ports, jack->lost_inputs, jack->returned_outputs, time_of(jack, 0));
    jack->lost_inputs = atomic_exchange(&ports->lost_inputs, 0);
    jack->returned_outputs = atomic_exchange(&ports->returned_outputs, 0);
}

// The offset of the earliest input, or the period's length.
static jack_nframes_t next_offset(const Ports *ports, const Jack *jack)
{
    jack_nframes_t offset = jack->length;
    for (size_t port = 0; port < ports->counts[PORT_INPUT]; port++) {
        const JackInput *input = &jack->inputs[port];
        offset = input->has_next && input->next.time < offset ? input->next.time : offset;
    }
    return offset;
}

static void receive_at(Ports *ports, Jack *jack, jack_nframes_t offset)
{
    const int64_t time = time_of(jack, offset);
    for (size_t port = 0; port < ports->counts[PORT_INPUT]; port++) {
        for (JackInput *input = &jack->inputs[port]; input->has_next && input->next.time == offset;
             fetch(jack, input)) {
            realtime_receive(ports, port, &input->stream, input->next.buffer, input->next.size,
                             time);
        }
    }
    realtime_advance(ports, time);
}

// A deadline that has already passed is met a frame later, so that time always moves on.
static void advance_before(Ports *ports, const Jack *jack, jack_nframes_t offset)
{
    while (ports->deadline != PORTS_FINISHED && ports->deadline != PORTS_NO_DEADLINE) {
        const int64_t next = ports->deadline > ports->now
                                 ? ports->deadline
                                 : frame_time(&jack->clock, frame_at(&jack->clock, ports->now) + 1);
        if (frame_at(&jack->clock, next) >= jack->frame + offset) {
            return;
        }
        realtime_advance(ports, next);
    }
}

static void play(Ports *ports, Jack *jack)
{
    open_inputs(ports, jack);
    tell_changes(ports, jack);
    realtime_advance(ports, time_of(jack, 0));
    for (;;) {
        const jack_nframes_t offset = next_offset(ports, jack);
        advance_before(ports, jack, offset);
        if (offset == jack->length || ports->deadline == PORTS_FINISHED) {
            break;
        }
        receive_at(ports, jack, offset);
    }
    if (realtime_should_finish(ports)) {
        realtime_finish(ports, ports->now);
        jack->phase = JACK_DRAINING;
    }
}

// An idle period before the music lets the first connections take effect, and one after it lets
// the last messages be heard.
static void run_phase(Ports *ports, Jack *jack)
{
    switch (jack->phase) {
    case JACK_IDLE:
        jack->phase = JACK_READY;
        break;
    case JACK_READY:
        jack->phase = JACK_PLAYING;
        // fall through
    case JACK_PLAYING:
        play(ports, jack);
        break;
    case JACK_DRAINING:
        jack->phase = backlogs_drained(ports, system_now()) ? JACK_DRAINED : JACK_DRAINING;
        break;
    case JACK_DRAINED:
        jack->phase = JACK_ENDED;
        realtime_end(ports);
        break;
    case JACK_ENDED:
        break;
    }
}

static void follow_rate(Jack *jack)
{
    const int64_t rate = jack->call.jack_get_sample_rate(jack->client);
    if (rate != jack->clock.rate && rate > 0) {
        jack->clock = (FrameClock){jack->frame, time_of(jack, 0), rate};
    }
}

int jack_play_period(jack_nframes_t length, void *argument)
{
    Ports *ports = argument;
    Jack *jack = ports->state;
    jack->pulse.periods++;
    const bool ours = ports->started && !atomic_flag_test_and_set(&jack->taken);
    if (ours) {
        follow_rate(jack);
    }
    if (ours && !jack_follow_transport(jack, length)) {
        atomic_flag_clear(&jack->taken);
        return 0;
    }
    for (size_t port = 0; port < ports->counts[PORT_OUTPUT]; port++) {
        void *buffer = jack->call.jack_port_get_buffer(jack->ports[PORT_OUTPUT][port], length);
        jack->call.jack_midi_clear_buffer(buffer);
        if (ours) {
            jack->outputs[port] = (JackOutput){
                .buffer = buffer, .capacity = jack->call.jack_midi_max_event_size(buffer)};
        }
    }
    if (ours) {
        jack->length = length;
        backlogs_flush(ports, time_of(jack, 0), time_of(jack, length) - time_of(jack, 0));
        run_phase(ports, jack);
        jack->frame += length;
        atomic_flag_clear(&jack->taken);
    }
    return 0;
}

void jack_finish_alone(Ports *ports)
{
    Jack *jack = ports->state;
    for (size_t port = 0; port < ports->counts[PORT_OUTPUT]; port++) {
        jack->outputs[port].buffer = NULL;
    }
    if (jack->phase < JACK_PLAYING) {
        realtime_advance(ports, ports->now);
    }
    if (jack->phase < JACK_DRAINING) {
        realtime_finish(ports, ports->now);
    }
    realtime_end(ports);
}

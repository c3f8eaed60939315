// A live performance, as the main thread sees it: OSC in and out, and the terminal.
#include "base/system/system.h"
#include "score/osc.h"
#include "tools/cli/score/midi.h"
#include "tools/cli/score/status.h"

#include <inttypes.h>

typedef struct {
    Conductor conductor;
    Midi midi;
    Status status;
    Osc *osc;
    Alarm alarm;
    uint64_t strangers; // OSC messages that were no cue.
} Show;

// A signal handler can reach nothing but a static.
static Wakeup interruption;

static void interrupt(int signal)
{
    (void)signal;
    wakeup_send(&interruption);
}

static void take_message(void *context, const OscMessage *message)
{
    Show *show = context;
    show->strangers += !conductor_give(&show->conductor, message);
}

static void announce(Show *show, const Notice *notice)
{
    if (notice->kind == NOTICE_FIRED) {
        osc_send(show->osc, notice->point);
    }
    print_notice(show->conductor.score, notice);
    status_update(&show->status, notice);
}

static void pass_news(Show *show)
{
    for (Notice notice; conductor_notice(&show->conductor, &notice);) {
        announce(show, &notice);
    }
    fflush(stdout);
    status_print(&show->status);
}

// Without MIDI this thread steps the net itself. Returns as a PortsClient's `advance` does.
static int64_t step(Conductor *conductor)
{
    if (!conductor->ports) {
        return conductor_client(conductor).advance(conductor, system_now());
    }
    const bool running = ports_running(conductor->ports);
    ports_report_notices(conductor->ports, &terminal);
    return running ? PORTS_NO_DEADLINE : PORTS_FINISHED;
}

static void perform(Show *show)
{
    Ports *ports = show->conductor.ports;
    atomic_store(&show->conductor.ready, true);
    if (ports) {
        ports_wake(ports);
    }
    for (bool interrupted = false;;) {
        const int64_t deadline = step(&show->conductor);
        pass_news(show);
        if (deadline == PORTS_FINISHED || interrupted) {
            return;
        }
        struct pollfd watched[4] = {{interruption.descriptor, POLLIN, 0},
                                    {osc_descriptor(show->osc), POLLIN, 0},
                                    {ports ? ports_descriptor(ports) : -1, POLLIN, 0}};
        alarm_wait(&show->alarm, watched, 3, deadline);
        interrupted = watched[0].revents;
        if (watched[1].revents) {
            osc_receive(show->osc, take_message, show);
        }
    }
}

void warn_of(uint64_t count, const char *what)
{
    if (count > 0) {
        report_say(&terminal, SEVERITY_WARNING, NOWHERE, "%s: %" PRIu64, what, count);
    }
}

// A performance that is cut short still ends its boxes, or their applications would play on.
static void wind_up(Show *show)
{
    pass_news(show);
    while (show->status.playing.last) {
        const int box = (int)(show->status.playing.last - show->status.boxes);
        const Notice end = {NOTICE_FIRED, point_of(box, END), NONE, .time = show->conductor.now};
        osc_send(show->osc, end.point);
        print_notice(show->conductor.score, &end);
        list_remove(&show->status.playing, show->status.playing.last);
    }
    warn_of(osc_counters(show->osc).bad_packets, "bad OSC packets ignored");
    warn_of(show->strangers, "OSC messages that were no cue");
    warn_of(osc_counters(show->osc).lost, "OSC messages that no application received");
}

static int play(const Call *call, Show *show)
{
    const OscOptions options = {call_option(call, "listen"), call_option(call, "allow-host")};
    if (!(show->osc = osc_open(call->arena, show->conductor.score, options, &terminal))) {
        return EXIT_BAD_INPUT;
    }
    const struct sigaction action = {.sa_handler = interrupt, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGHUP, &action, NULL);
    signal(SIGPIPE, SIG_IGN);
    const int status = midi_begin(call, &show->midi, &show->conductor);
    if (status == EXIT_DONE) {
        if (osc_descriptor(show->osc) >= 0) {
            fprintf(stderr, "listening for OSC on port %d\n", osc_port(show->osc));
        }
        perform(show);
    }
    const bool stopped = midi_end(&show->midi, &show->conductor);
    wind_up(show);
    return status ? status : exit_status(stopped);
}

int score_play(const Call *call, const Net *net)
{
    Show show = {0};
    const bool ready = conductor_init(call->arena, &show.conductor, net) &&
                       status_init(call->arena, &show.status, net->score) &&
                       alarm_open(&show.alarm) && wakeup_open(&interruption);
    const int status = ready ? play(call, &show) : exit_status(report_no_memory(&terminal));
    osc_close(show.osc);
    alarm_close(&show.alarm);
    conductor_free(&show.conductor);
    return status;
}

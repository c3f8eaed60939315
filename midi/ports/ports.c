// The main thread's side of the ports.
#include "midi/ports/wiring.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NOTICES_SIZE = 1 << 16 };

// The first is the usual one.
static const Backend *const backends[] = {
#ifdef ALSA_LIBRARY
    &alsa_backend,
#endif
#ifdef RTMIDI_LIBRARY
    &rtmidi_backend,
#endif
#ifdef JACK_LIBRARY
    &jack_backend,
#endif
    &raw_backend,    NULL,
};

static const Backend *find_backend(const char *name, const Report *report)
{
    char built[64] = "";
    for (const Backend *const *each = backends; *each; each++) {
        if (!name || strcmp(name, (*each)->name) == 0) {
            return *each;
        }
        const size_t at = strlen(built);
        snprintf(built + at, sizeof built - at, "%s%s", at ? ", " : "", (*each)->name);
    }
    report_error(report, NOWHERE, "this build has no back end \"%.64s\": choose among %s", name,
                 built);
    return NULL;
}

bool ports_has_backend(const char *backend, const Report *report)
{
    return find_backend(backend, report) != NULL;
}

bool ports_list(const char *backend, PortList *list, const Report *report)
{
    *list = (PortList){0};
    const Backend *found = find_backend(backend, report);
    const sigset_t signals = system_hold_signals();
    const bool listed = found && found->list(list, report);
    system_release_signals(&signals);
    if (!listed) {
        port_list_free(list);
    }
    return listed;
}

static bool copy_side(Ports *ports, PortDirection direction, const PortSide *side,
                      const Report *report)
{
    const char *word = direction_name(direction);
    if (side->count > PORTS_LIMIT || side->binding_count > PORTS_LIMIT) {
        return report_error(report, NOWHERE, "too many %ss: the limit is %d", word, PORTS_LIMIT);
    }
    ports->counts[direction] = side->count;
    for (size_t port = 0; port < side->count; port++) {
        ports->bauds[direction][port] = side->bauds ? side->bauds[port] : 0;
        ports->byte_times[port] = byte_time_at(ports->bauds[PORT_OUTPUT][port]);
        ports->names[direction][port] = strdup(side->names[port]);
        if (!ports->names[direction][port]) {
            return ports_no_memory(report);
        }
    }
    for (size_t i = 0; i < side->binding_count; i++) {
        const PortBinding *given = &side->bindings[i];
        if (given->port >= side->count || !given->pattern[0]) {
            return report_error(report, NOWHERE, "an %s is bound to nothing: name a port", word);
        }
        char *pattern = strdup(given->pattern);
        if (!pattern) {
            return ports_no_memory(report);
        }
        ports->bindings[ports->binding_count++] = (Binding){direction, given->port, pattern};
    }
    return true;
}

static bool prepare(Ports *ports, const PortsConfig *config, const Report *report)
{
    if (!copy_side(ports, PORT_INPUT, &config->inputs, report) ||
        !copy_side(ports, PORT_OUTPUT, &config->outputs, report)) {
        return false;
    }
    ports->deadline = PORTS_NO_DEADLINE;
    ports->name = strdup(config->name ? config->name : "tuile");
    const bool allocated =
        ports->name && ring_init(&ports->notices, NOTICES_SIZE) && backlogs_init(ports);
    if (!allocated || (ports->backend->graph && !(ports->wiring = wiring_new(ports)))) {
        return ports_no_memory(report);
    }
    if (!wakeup_open(&ports->main_wakeup) || !wakeup_open(&ports->realtime_wakeup) ||
        !wakeup_open(&ports->watcher_wakeup) || !alarm_open(&ports->alarm)) {
        return report_error(report, NOWHERE, "cannot open the ports: %s", strerror(errno));
    }
    return true;
}

Ports *ports_open(const PortsConfig *config, const Report *report)
{
    Ports *ports = calloc(1, sizeof *ports);
    if (!ports) {
        ports_no_memory(report);
        return NULL;
    }
    ports->backend = find_backend(config->backend, report);
    const sigset_t signals = system_hold_signals();
    const bool opened =
        ports->backend && prepare(ports, config, report) && ports->backend->open(ports, report);
    system_release_signals(&signals);
    if (!opened) {
        ports_close(ports);
        return NULL;
    }
    return ports;
}

bool ports_start(Ports *ports, const PortsClient *client, const Report *report)
{
    const bool needs_realtime = ports->backend->read != NULL;
    ports->client = *client;
    ports->has_watcher = system_start_thread(&ports->watcher, watcher_run, ports, false);
    ports->has_realtime =
        needs_realtime && system_start_thread(&ports->realtime, loop_run, ports, true);
    if (!ports->has_watcher || ports->has_realtime != needs_realtime) {
        return report_error(report, NOWHERE, "cannot start a thread: see the limits in ulimit -a");
    }
    system_lock_memory(); // After the threads' stacks exist, and before playing: it is slow.
    ports->started = true;
    ports_wake(ports);
    return true;
}

int ports_descriptor(const Ports *ports)
{
    return ports->main_wakeup.descriptor;
}

bool ports_running(Ports *ports)
{
    wakeup_clear(&ports->main_wakeup);
    return !ports->ended && !ports->failure;
}

bool ports_notice(Ports *ports, PortsNotice *notice)
{
    size_t size = 0;
    const void *record = ring_peek(&ports->notices, &size);
    if (record) {
        memcpy(notice, record, size);
        ring_drop(&ports->notices);
    }
    return record != NULL;
}

bool ports_stop(Ports *ports, const Report *report)
{
    ports->stopping = true;
    if (ports->has_realtime) {
        ports_wake(ports);
        pthread_join(ports->realtime, NULL);
    } else if (ports->started && ports->backend->stop) {
        ports->backend->stop(ports);
    }
    if (ports->has_watcher) {
        ports->watcher_stopping = true;
        wakeup_send(&ports->watcher_wakeup);
        pthread_join(ports->watcher, NULL);
    }
    ports->has_realtime = ports->has_watcher = false;
    const char *failure = ports->failure;
    return !failure || report_error(report, NOWHERE, "%s", failure);
}

void ports_close(Ports *ports)
{
    if (!ports) {
        return;
    }
    ports_stop(ports, &(Report){report_ignore, NULL});
    if (ports->abandoned) {
        return;
    }
    if (ports->state) {
        const sigset_t signals = system_hold_signals();
        ports->backend->close(ports);
        system_release_signals(&signals);
    }
    for (size_t port = 0; port < PORTS_LIMIT; port++) {
        free(ports->names[PORT_INPUT][port]);
        free(ports->names[PORT_OUTPUT][port]);
    }
    backlogs_free(ports);
    for (size_t i = 0; i < ports->binding_count; i++) {
        free(ports->bindings[i].pattern);
    }
    wakeup_close(&ports->main_wakeup);
    wakeup_close(&ports->realtime_wakeup);
    wakeup_close(&ports->watcher_wakeup);
    alarm_close(&ports->alarm);
    wiring_free(ports->wiring);
    ring_free(&ports->notices);
    free(ports->name);
    free(ports);
}

void ports_wake(Ports *ports)
{
    wakeup_send(&ports->realtime_wakeup);
}

PortsCounters ports_counters(const Ports *ports)
{
    return (PortsCounters){
        .overruns = ports->losses[PORT_LOSS_OVERRUN],
        .broken_sysex = ports->losses[PORT_LOSS_BROKEN_SYSEX],
        .failed_sends = ports->losses[PORT_LOSS_FAILED_SEND] + ports->losses[PORT_LOSS_LONG_SYSEX],
        .lost_notes = ports->losses[PORT_LOSS_NOTE],
        .thinned = ports->losses[PORT_LOSS_THINNED],
        .late = ports->late,
    };
}

uint64_t ports_connected(const Ports *ports, PortDirection direction)
{
    return ports->connected[direction];
}

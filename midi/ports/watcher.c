// The watcher does what is too slow for the real-time thread, and too urgent for a main thread that
// may be held up by its terminal: it connects devices, and writes the notices.
#include "midi/ports/backend.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

// When nobody reads the notices, the newest are dropped.
static void post(Ports *ports, const PortsNotice *notice)
{
    ring_push(&ports->notices, notice, offsetof(PortsNotice, text) + strlen(notice->text) + 1);
    ports_notify(ports);
}

void watcher_say(Ports *ports, bool warning, PortDirection direction, size_t port,
                 const char *format, ...)
{
    PortsNotice notice = {.warning = warning};
    const int at = snprintf(notice.text, sizeof notice.text, "%s \"%.64s\" ",
                            direction_name(direction), ports->names[direction][port]);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(notice.text + at, sizeof notice.text - (size_t)at, format, arguments);
    va_end(arguments);
    post(ports, &notice);
}

void watcher_count_loss(Ports *ports, PortLoss loss)
{
    if (ports->losses[loss]++ == 0) {
        wakeup_send(&ports->watcher_wakeup);
    }
}

static void tell_loss(Ports *ports, PortLoss loss)
{
    static const char *const texts[PORT_LOSS_KINDS] = {
        [PORT_LOSS_OVERRUN] = "input came faster than it could be read, and some was lost",
        [PORT_LOSS_BROKEN_SYSEX] =
            "an incoming SysEx was dropped: it never ended, or was over 1 MiB",
        [PORT_LOSS_FAILED_SEND] =
            "output was lost: a listener is slower than the music, or is stuck",
        [PORT_LOSS_LONG_SYSEX] = "a SysEx was not sent: it is over 1 MiB",
    };
    const Backend *backend = ports->backend;
    PortsNotice notice = {.warning = true};
    if (loss == PORT_LOSS_LONG_SYSEX && backend->sysex_limit > 0) {
        snprintf(notice.text, sizeof notice.text,
                 "a SysEx was not sent: %s carries at most %u bytes, so use another back end",
                 backend->name, (unsigned)backend->sysex_limit);
    } else {
        snprintf(notice.text, sizeof notice.text, "%s", texts[loss]);
    }
    post(ports, &notice);
}

static void tell_slow_outputs(Ports *ports)
{
    const PortSet thinned = atomic_exchange(&ports->slow_outputs[0], 0);
    const PortSet shed = atomic_exchange(&ports->slow_outputs[1], 0);
    for (size_t port = 0; port < ports->counts[PORT_OUTPUT]; port++) {
        if (thinned & PORT_BIT(port)) {
            watcher_say(ports, true, PORT_OUTPUT, port,
                        "is slower than the music, so its controllers are thinned");
        }
        if (shed & PORT_BIT(port)) {
            watcher_say(ports, true, PORT_OUTPUT, port,
                        "is slower than the music, so output was lost: new notes are left out");
        }
    }
}

void *watcher_run(void *argument)
{
    Ports *ports = argument;
    bool told[PORT_LOSS_KINDS] = {false};
    for (;;) {
        const bool last = ports->watcher_stopping;
        tell_slow_outputs(ports);
        for (PortLoss loss = 0; loss < PORT_LOSS_THINNED; loss++) {
            if (ports->losses[loss] > 0 && !told[loss]) {
                tell_loss(ports, loss);
                told[loss] = true;
            }
        }
        if (last) {
            return NULL;
        }
        const bool over = ports->failure || ports->ended;
        wakeup_wait(&ports->watcher_wakeup,
                    over ? REFRESH_ON_CALL : ports->backend->refresh(ports));
    }
}

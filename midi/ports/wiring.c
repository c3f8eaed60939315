// A binding is connected once each time that its device appears, so a connection that the user
// breaks by hand stays broken.
#include "midi/ports/wiring.h"

#include <stdlib.h>

enum { ARRIVALS_SIZE = 1 << 17, RETRY_MILLISECONDS = 500 };

typedef enum {
    ATTACHMENT_WAITING,
    ATTACHMENT_CHOSEN,
    ATTACHMENT_REFUSED,
    ATTACHMENT_IN
} AttachmentState;

typedef struct {
    AttachmentState state;
    OutsidePort peer; // The last one chosen,
    MatchRank rank;   // and how well the pattern named it: MATCH_NONE if there was none yet.
    size_t matches;   // In the last snapshot, so that a tie is told once.
} Attachment;

struct Wiring {
    Ports *ports;
    const Graph *graph;
    Snapshot snapshot;
    Ring arrivals;
    PortSet accounted_for; // Outputs that have had a listener, or a warning that they have none.
    Attachment attachments[];
};

Wiring *wiring_new(Ports *ports)
{
    Wiring *wiring = calloc(1, sizeof *wiring + ports->binding_count * sizeof(Attachment));
    if (!wiring || !ring_init(&wiring->arrivals, ARRIVALS_SIZE)) {
        free(wiring);
        return NULL;
    }
    wiring->ports = ports;
    wiring->graph = ports->backend->graph;
    for (size_t i = 0; i < ports->binding_count; i++) {
        wiring->attachments[i].rank = MATCH_NONE;
    }
    return wiring;
}

void wiring_free(Wiring *wiring)
{
    if (wiring) {
        snapshot_free(&wiring->snapshot);
        ring_free(&wiring->arrivals);
        free(wiring);
    }
}

void wiring_appeared(Wiring *wiring, const OutsidePort *port)
{
    ring_push(&wiring->arrivals, port, sizeof *port);
}

// Takes out of the last snapshot the ports that have been made anew, so that they count as new.
static void forget_remade_ports(Wiring *wiring)
{
    PortList *known = &wiring->snapshot.outside;
    size_t size = 0;
    for (const OutsidePort *arrival; (arrival = ring_peek(&wiring->arrivals, &size));
         ring_drop(&wiring->arrivals)) {
        for (size_t i = known->count; i-- > 0;) {
            const OutsidePort *port = &known->items[i];
            if (port->client_number == arrival->client_number && port->number == arrival->number &&
                (port->number >= 0 || port_same_names(port, arrival))) {
                known->items[i] = known->items[--known->count];
            }
        }
    }
}

// Adds to `fresh` the ports that the last snapshot lacked.
static bool renew_snapshot(Wiring *wiring, PortList *fresh)
{
    Snapshot snapshot;
    bool complete = snapshot_make(&snapshot, wiring->ports, wiring->graph);
    for (size_t i = 0; complete && i < snapshot.outside.count; i++) {
        const OutsidePort *port = &snapshot.outside.items[i];
        const OutsidePort *known = port_list_find(&wiring->snapshot.outside, port);
        if (!known || known->readable != port->readable || known->writable != port->writable) {
            complete = port_list_add(fresh, port);
        }
    }
    if (!complete) {
        snapshot_free(&snapshot);
        return false;
    }
    snapshot_publish(wiring->ports, &snapshot);
    snapshot_tell_changes(wiring->ports, &wiring->snapshot, &snapshot);
    snapshot_free(&wiring->snapshot);
    wiring->snapshot = snapshot;
    return true;
}

static bool is_remembered(const Wiring *wiring, const OutsidePort *port)
{
    for (size_t i = 0; i < wiring->ports->binding_count; i++) {
        if (port_same(&wiring->attachments[i].peer, port)) {
            return true;
        }
    }
    return false;
}

// Among devices with one name: the one that has the binding's numbers, or else one that no other
// binding has.
static const OutsidePort *find_namesake(const Wiring *wiring, const Attachment *attachment,
                                        PortDirection direction, const PortList *fresh)
{
    const OutsidePort *found = NULL;
    for (size_t i = 0; i < fresh->count; i++) {
        const OutsidePort *port = &fresh->items[i];
        if (port_same_names(port, &attachment->peer) && port_serves(port, direction) &&
            (port_same(port, &attachment->peer) || (!found && !is_remembered(wiring, port)))) {
            found = port;
        }
    }
    return found;
}

// Bindings that shared a device still do, under its new numbers.
static void renumber(Wiring *wiring, OutsidePort was, const OutsidePort *now)
{
    for (size_t i = 0; i < wiring->ports->binding_count; i++) {
        if (port_same(&wiring->attachments[i].peer, &was)) {
            wiring->attachments[i].peer = *now;
        }
    }
}

// A device that returns may have other numbers, or a name with another process number in it. But
// neither a stranger that takes its numbers nor "Port 10" may stand in for "Port 1".
static Match seek_again(Wiring *wiring, const Attachment *attachment, const Binding *binding,
                        const PortList *fresh)
{
    const OutsidePort *namesake = find_namesake(wiring, attachment, binding->direction, fresh);
    if (namesake) {
        renumber(wiring, attachment->peer, namesake);
        return (Match){namesake, 1, attachment->rank};
    }
    const Match match = port_seek(fresh, binding->direction, binding->pattern);
    const bool is_twin = match.count == 1 && port_same_names(match.port, &attachment->peer);
    return match.rank <= attachment->rank && match.rank != MATCH_NUMBERS && !is_twin ? match
                                                                                     : (Match){0};
}

static void choose(Wiring *wiring, Attachment *attachment, const Binding *binding,
                   const PortList *fresh)
{
    const bool first = attachment->rank == MATCH_NONE;
    const PortList *list = first ? &wiring->snapshot.outside : fresh;
    const Match match = first ? port_seek(list, binding->direction, binding->pattern)
                              : seek_again(wiring, attachment, binding, fresh);
    if (match.count == 1) {
        *attachment =
            (Attachment){.state = ATTACHMENT_CHOSEN, .peer = *match.port, .rank = match.rank};
    } else if (match.count > 1 && match.count != attachment->matches) {
        KeptError tie;
        port_match(list, binding->direction, binding->pattern, keep_error(&tie));
        watcher_say(wiring->ports, true, binding->direction, binding->port, "waits: %s", tie.text);
    }
    attachment->matches = match.count;
}

// True if it made a connection.
static bool attach(Wiring *wiring, size_t index)
{
    Attachment *attachment = &wiring->attachments[index];
    const Binding *binding = &wiring->ports->bindings[index];
    const Connection connection = {binding->direction, binding->port, attachment->peer, false};
    const bool linked = snapshot_has_connection(&wiring->snapshot, &connection);
    const char *refusal =
        linked ? NULL : wiring->graph->connect(wiring->ports, index, &attachment->peer);
    if (refusal && attachment->state != ATTACHMENT_REFUSED) {
        const PortLabel label = port_label(&attachment->peer);
        watcher_say(wiring->ports, true, binding->direction, binding->port,
                    "cannot connect to %s, and keeps trying: %s", label.text, refusal);
    }
    attachment->state = refusal ? ATTACHMENT_REFUSED : ATTACHMENT_IN;
    return !linked && !refusal;
}

static bool refresh_attachment(Wiring *wiring, size_t index, const PortList *fresh)
{
    Attachment *attachment = &wiring->attachments[index];
    const Binding *binding = &wiring->ports->bindings[index];
    const OutsidePort *peer = port_list_find(&wiring->snapshot.outside, &attachment->peer);
    if (attachment->state != ATTACHMENT_WAITING && (!peer || port_list_find(fresh, peer))) {
        attachment->state = ATTACHMENT_WAITING;
        if (!peer) {
            const PortLabel label = port_label(&attachment->peer);
            watcher_say(wiring->ports, true, binding->direction, binding->port,
                        "has lost %s, and waits for it", label.text);
        }
        if (wiring->graph->forget) {
            wiring->graph->forget(wiring->ports, index);
        }
    }
    if (attachment->state == ATTACHMENT_WAITING) {
        choose(wiring, attachment, binding, fresh);
    }
    return (attachment->state == ATTACHMENT_CHOSEN || attachment->state == ATTACHMENT_REFUSED) &&
           attach(wiring, index);
}

// An output with a binding has already been said to wait.
static void tell_unheard(Wiring *wiring, PortSet played)
{
    Ports *ports = wiring->ports;
    wiring->accounted_for |= ports->connected[PORT_OUTPUT];
    for (size_t i = 0; i < ports->binding_count; i++) {
        const Binding *binding = &ports->bindings[i];
        wiring->accounted_for |= binding->direction == PORT_OUTPUT ? PORT_BIT(binding->port) : 0;
    }
    for (size_t port = 0; port < ports->counts[PORT_OUTPUT]; port++) {
        if (played & ~wiring->accounted_for & PORT_BIT(port)) {
            watcher_say(ports, true, PORT_OUTPUT, port,
                        "is playing, but nothing hears it: connect it, or give -o %.64s=PORT",
                        ports->names[PORT_OUTPUT][port]);
        }
    }
    wiring->accounted_for |= played;
}

// A new snapshot follows each round that connects, which also tells the user of the connection.
int wiring_refresh(Ports *ports)
{
    Wiring *wiring = ports->wiring;
    const PortSet played = ports->played_outputs;
    bool connected = true;
    bool retry = false;
    while (connected) {
        PortList fresh = {0};
        forget_remade_ports(wiring);
        const bool surveyed = renew_snapshot(wiring, &fresh);
        connected = false;
        retry = !surveyed;
        for (size_t i = 0; surveyed && i < ports->binding_count; i++) {
            connected |= refresh_attachment(wiring, i, &fresh);
            retry |= wiring->attachments[i].state == ATTACHMENT_REFUSED;
        }
        port_list_free(&fresh);
    }
    tell_unheard(wiring, played);
    return retry ? RETRY_MILLISECONDS : REFRESH_ON_CALL;
}

bool wiring_begin(Wiring *wiring, const Report *report)
{
    Ports *ports = wiring->ports;
    PortList outside = {0};
    bool clear = wiring->graph->list(ports, &outside) || ports_no_memory(report);
    for (size_t i = 0; clear && i < ports->binding_count; i++) {
        const Binding *binding = &ports->bindings[i];
        KeptError miss;
        if (!port_match(&outside, binding->direction, binding->pattern, keep_error(&miss))) {
            clear = port_seek(&outside, binding->direction, binding->pattern).count == 0 ||
                    report_error(report, NOWHERE, "%s", miss.text);
            watcher_say(ports, true, binding->direction, binding->port, "waits: %s", miss.text);
        }
    }
    port_list_free(&outside);
    if (clear) {
        wiring_refresh(ports);
    }
    return clear;
}

// A binding is connected once each time that its device appears, so a connection that the user
// breaks by hand stays broken.
#include "midi/ports/wiring.h"

#include <stdlib.h>

enum { ARRIVALS_SIZE = 1 << 17, RETRY_MILLISECONDS = 500 };

typedef enum { PLUG_WAITING, PLUG_CHOSEN, PLUG_REFUSED, PLUG_IN } PlugState;

typedef struct {
    PlugState state;
    OutsidePort peer; // The last one chosen,
    Rank rank;        // and how well the pattern named it: RANK_NONE if there was none yet.
    size_t matches;   // In the last survey, so that a tie is told once.
} Plug;

struct Wiring {
    Ports *ports;
    const Graph *graph;
    Survey survey;
    Ring arrivals;
    Plug plugs[];
};

Wiring *wiring_new(Ports *ports)
{
    Wiring *wiring = calloc(1, sizeof *wiring + ports->binding_count * sizeof(Plug));
    if (!wiring || !ring_init(&wiring->arrivals, ARRIVALS_SIZE)) {
        free(wiring);
        return NULL;
    }
    wiring->ports = ports;
    wiring->graph = ports->backend->graph;
    for (size_t i = 0; i < ports->binding_count; i++) {
        wiring->plugs[i].rank = RANK_NONE;
    }
    return wiring;
}

void wiring_free(Wiring *wiring)
{
    if (wiring) {
        survey_free(&wiring->survey);
        ring_free(&wiring->arrivals);
        free(wiring);
    }
}

void wiring_appeared(Wiring *wiring, const OutsidePort *port)
{
    ring_push(&wiring->arrivals, port, sizeof *port);
}

// Takes out of the last survey the ports that have been made anew, so that they count as new.
static void take_arrivals(Wiring *wiring)
{
    PortList *known = &wiring->survey.outside;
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

// Adds to `fresh` the ports that the last survey lacked.
static bool resurvey(Wiring *wiring, PortList *fresh)
{
    Survey survey;
    bool complete = survey_take(&survey, wiring->ports, wiring->graph);
    for (size_t i = 0; complete && i < survey.outside.count; i++) {
        const OutsidePort *port = &survey.outside.items[i];
        const OutsidePort *known = port_list_find(&wiring->survey.outside, port);
        if (!known || known->readable != port->readable || known->writable != port->writable) {
            complete = port_list_add(fresh, port);
        }
    }
    if (!complete) {
        survey_free(&survey);
        return false;
    }
    survey_tell_changes(wiring->ports, &wiring->survey, &survey);
    survey_free(&wiring->survey);
    wiring->survey = survey;
    return true;
}

static bool is_remembered(const Wiring *wiring, const OutsidePort *port)
{
    for (size_t i = 0; i < wiring->ports->binding_count; i++) {
        if (port_same(&wiring->plugs[i].peer, port)) {
            return true;
        }
    }
    return false;
}

// Of devices with one name, the one with the plug's own numbers, or else one that is nobody's.
static const OutsidePort *find_namesake(const Wiring *wiring, const Plug *plug,
                                        PortDirection direction, const PortList *fresh)
{
    const OutsidePort *found = NULL;
    for (size_t i = 0; i < fresh->count; i++) {
        const OutsidePort *port = &fresh->items[i];
        if (port_same_names(port, &plug->peer) && port_serves(port, direction) &&
            (port_same(port, &plug->peer) || (!found && !is_remembered(wiring, port)))) {
            found = port;
        }
    }
    return found;
}

// Bindings that shared a device still do, under its new numbers.
static void renumber(Wiring *wiring, OutsidePort was, const OutsidePort *now)
{
    for (size_t i = 0; i < wiring->ports->binding_count; i++) {
        if (port_same(&wiring->plugs[i].peer, &was)) {
            wiring->plugs[i].peer = *now;
        }
    }
}

// A device that returns may have other numbers, or a name with another process number in it. But
// neither a stranger that takes its numbers nor "Port 10" may stand in for "Port 1".
static Match seek_again(Wiring *wiring, const Plug *plug, const Binding *binding,
                        const PortList *fresh)
{
    const OutsidePort *namesake = find_namesake(wiring, plug, binding->direction, fresh);
    if (namesake) {
        renumber(wiring, plug->peer, namesake);
        return (Match){namesake, 1, plug->rank};
    }
    const Match match = port_seek(fresh, binding->direction, binding->pattern);
    const bool is_twin = match.count == 1 && port_same_names(match.port, &plug->peer);
    return match.rank <= plug->rank && match.rank != RANK_NUMBERS && !is_twin ? match : (Match){0};
}

static void choose(Wiring *wiring, Plug *plug, const Binding *binding, const PortList *fresh)
{
    const bool first = plug->rank == RANK_NONE;
    const PortList *list = first ? &wiring->survey.outside : fresh;
    const Match match = first ? port_seek(list, binding->direction, binding->pattern)
                              : seek_again(wiring, plug, binding, fresh);
    if (match.count == 1) {
        *plug = (Plug){.state = PLUG_CHOSEN, .peer = *match.port, .rank = match.rank};
    } else if (match.count > 1 && match.count != plug->matches) {
        KeptError tie;
        port_match(list, binding->direction, binding->pattern, keep_error(&tie));
        watcher_say(wiring->ports, true, binding->direction, binding->port, "waits: %s", tie.text);
    }
    plug->matches = match.count;
}

// True if it made a connection.
static bool plug_in(Wiring *wiring, size_t index)
{
    Plug *plug = &wiring->plugs[index];
    const Binding *binding = &wiring->ports->bindings[index];
    const Link link = {binding->direction, binding->port, plug->peer, false};
    const bool linked = survey_has_link(&wiring->survey, &link);
    const char *refusal = linked ? NULL : wiring->graph->connect(wiring->ports, index, &plug->peer);
    if (refusal && plug->state != PLUG_REFUSED) {
        const PortLabel label = port_label(&plug->peer);
        watcher_say(wiring->ports, true, binding->direction, binding->port,
                    "cannot connect to %s, and keeps trying: %s", label.text, refusal);
    }
    plug->state = refusal ? PLUG_REFUSED : PLUG_IN;
    return !linked && !refusal;
}

static bool tend_plug(Wiring *wiring, size_t index, const PortList *fresh)
{
    Plug *plug = &wiring->plugs[index];
    const Binding *binding = &wiring->ports->bindings[index];
    const OutsidePort *peer = port_list_find(&wiring->survey.outside, &plug->peer);
    if (plug->state != PLUG_WAITING && (!peer || port_list_find(fresh, peer))) {
        plug->state = PLUG_WAITING;
        if (!peer) {
            const PortLabel label = port_label(&plug->peer);
            watcher_say(wiring->ports, true, binding->direction, binding->port,
                        "has lost %s, and waits for it", label.text);
        }
        if (wiring->graph->forget) {
            wiring->graph->forget(wiring->ports, index);
        }
    }
    if (plug->state == PLUG_WAITING) {
        choose(wiring, plug, binding, fresh);
    }
    return (plug->state == PLUG_CHOSEN || plug->state == PLUG_REFUSED) && plug_in(wiring, index);
}

// Surveys again after each round that connects, which also tells the user of it.
int wiring_tend(Ports *ports)
{
    Wiring *wiring = ports->wiring;
    bool connected = true;
    bool retry = false;
    while (connected) {
        PortList fresh = {0};
        take_arrivals(wiring);
        const bool surveyed = resurvey(wiring, &fresh);
        connected = false;
        retry = !surveyed;
        for (size_t i = 0; surveyed && i < ports->binding_count; i++) {
            connected |= tend_plug(wiring, i, &fresh);
            retry |= wiring->plugs[i].state == PLUG_REFUSED;
        }
        port_list_free(&fresh);
    }
    return retry ? RETRY_MILLISECONDS : TEND_ON_CALL;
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
        wiring_tend(ports);
    }
    return clear;
}

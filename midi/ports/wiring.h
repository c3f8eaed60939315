// Keeps each binding connected, on the back ends whose ports form a graph. Whenever the graph may
// have changed, the watcher surveys it afresh and compares it with the last survey.
#ifndef TUILE_MIDI_PORTS_WIRING_H
#define TUILE_MIDI_PORTS_WIRING_H

#include "midi/ports/backend.h"
#include "midi/ports/match.h"

// A connection of one of our ports, whoever made it.
typedef struct {
    PortDirection direction;
    size_t port;
    OutsidePort peer;
    bool peer_is_ours;
} Link;

typedef struct {
    PortList outside;
    Link *links;
    size_t link_count;
} Survey;

// These run on the watcher, or on the main thread while it opens the ports.
typedef struct Graph {
    // False if there is no memory. `link` names one of our ports, and the list is already made.
    bool (*list)(Ports *ports, PortList *list);
    bool (*add_links)(Ports *ports, Link link, Survey *survey);

    // NULL, or why it could not be done.
    const char *(*connect)(Ports *ports, size_t binding, const OutsidePort *peer);

    // The binding's peer has gone. May be NULL.
    void (*forget)(Ports *ports, size_t binding);
} Graph;

typedef struct Wiring Wiring;

// NULL if there is no memory.
Wiring *wiring_new(Ports *ports);
void wiring_free(Wiring *wiring);

// Connects what is there at the start. False for a tie.
bool wiring_begin(Wiring *wiring, const Report *report);

// As Backend's `tend`.
int wiring_tend(Ports *ports);

// [real-time] From one thread. A port has been made: if it looks like one in the last survey, its
// device has gone and come back since. Its numbers identify it or, if it has none, its names.
void wiring_appeared(Wiring *wiring, const OutsidePort *port);

// False if there is no memory.
bool survey_take(Survey *survey, Ports *ports, const Graph *graph);
bool survey_add_link(Survey *survey, const Link *link);
bool survey_has_link(const Survey *survey, const Link *link);
void survey_free(Survey *survey);

// Tells the user of links made and broken, and of new ones that close a loop.
void survey_tell_changes(Ports *ports, const Survey *before, const Survey *after);

#endif

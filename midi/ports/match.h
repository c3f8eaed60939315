// Lists of outside ports, and how well a pattern names each.
#ifndef TUILE_MIDI_PORTS_MATCH_H
#define TUILE_MIDI_PORTS_MATCH_H

#include "midi/ports/ports.h"

// The best first.
typedef enum {
    MATCH_NUMBERS,
    MATCH_FULL_NAME,
    MATCH_PORT_NAME,
    MATCH_CLIENT_NAME,
    MATCH_ANY_CASE,
    MATCH_PART,
    MATCH_NONE,
} MatchRank;

typedef struct {
    const OutsidePort *port; // The first of the best rank, or NULL.
    size_t count;            // Over 1 for a tie.
    MatchRank rank;
} Match;

Match port_seek(const PortList *list, PortDirection direction, const char *pattern);

typedef struct {
    char text[2 * PORT_NAME_SIZE + 32];
} PortLabel;

// As in "Keystation:Port 1" (20:0).
PortLabel port_label(const OutsidePort *port);

// A port with no numbers, that is neither readable nor writable. Long names are cut.
OutsidePort port_named(const char *client, const char *name);

// The same, from `client:name`.
OutsidePort port_from_full_name(const char *full_name);

bool port_same_names(const OutsidePort *a, const OutsidePort *b);
bool port_same(const OutsidePort *a, const OutsidePort *b);
bool port_serves(const OutsidePort *port, PortDirection direction);

// False if there is no memory.
bool port_list_add(PortList *list, const OutsidePort *port);
OutsidePort *port_list_find(const PortList *list, const OutsidePort *port);

#endif

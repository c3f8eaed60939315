#include "midi/ports/match.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { SPELLING_SIZE = 2 * PORT_NAME_SIZE, ROOM_FOR_THE_REST = 32 };

OutsidePort port_named(const char *client, const char *name)
{
    OutsidePort port = {.client_number = -1, .number = -1};
    snprintf(port.client, sizeof port.client, "%s", client);
    snprintf(port.name, sizeof port.name, "%s", name);
    return port;
}

OutsidePort port_from_full_name(const char *full_name)
{
    const char *colon = strchr(full_name, ':');
    OutsidePort port = port_named("", colon ? colon + 1 : full_name);
    snprintf(port.client, sizeof port.client, "%.*s", colon ? (int)(colon - full_name) : 0,
             full_name);
    return port;
}

bool port_same_names(const OutsidePort *a, const OutsidePort *b)
{
    return strcmp(a->client, b->client) == 0 && strcmp(a->name, b->name) == 0;
}

bool port_same(const OutsidePort *a, const OutsidePort *b)
{
    return a->client_number == b->client_number && a->number == b->number && port_same_names(a, b);
}

bool port_serves(const OutsidePort *port, PortDirection direction)
{
    return direction == PORT_INPUT ? port->readable : port->writable;
}

PortLabel port_label(const OutsidePort *port)
{
    PortLabel label;
    const int at = snprintf(label.text, sizeof label.text, "\"%s%s%s\"", port->client,
                            port->client[0] ? ":" : "", port->name);
    if (port->number >= 0) {
        snprintf(label.text + at, sizeof label.text - (size_t)at, " (%d:%d)", port->client_number,
                 port->number);
    }
    return label;
}

bool port_list_add(PortList *list, const OutsidePort *port)
{
    OutsidePort *items = realloc(list->items, (list->count + 1) * sizeof *items);
    if (items) {
        list->items = items;
        items[list->count++] = *port;
    }
    return items != NULL;
}

OutsidePort *port_list_find(const PortList *list, const OutsidePort *port)
{
    for (size_t i = 0; i < list->count; i++) {
        if (port_same(&list->items[i], port)) {
            return &list->items[i];
        }
    }
    return NULL;
}

void port_list_free(PortList *list)
{
    free(list->items);
    *list = (PortList){0};
}

static bool has_part(const char *text, const char *part, size_t size)
{
    while (*text && strncasecmp(text, part, size) != 0) {
        text++;
    }
    return *text || size == 0;
}

static bool is_number(const char *text, size_t size)
{
    return size > 0 && strspn(text, "0123456789") >= size;
}

static bool spells(const char *digits, int number)
{
    return strtol(digits, NULL, 10) == number;
}

// `client:port`, where each half is a number or a part of a name.
static MatchRank rank_halves(const OutsidePort *port, const char *pattern, const char *colon)
{
    const size_t size = (size_t)(colon - pattern);
    const char *tail = colon + 1;
    if (port->number < 0 || !is_number(tail, strlen(tail))) {
        const bool fits =
            has_part(port->client, pattern, size) && has_part(port->name, tail, strlen(tail));
        return fits ? MATCH_PART : MATCH_NONE;
    }
    if (!spells(tail, port->number)) {
        return MATCH_NONE;
    }
    if (is_number(pattern, size)) {
        return spells(pattern, port->client_number) ? MATCH_NUMBERS : MATCH_NONE;
    }
    if (strlen(port->client) == size && strncmp(port->client, pattern, size) == 0) {
        return MATCH_FULL_NAME;
    }
    return has_part(port->client, pattern, size) ? MATCH_PART : MATCH_NONE;
}

static MatchRank rank(const OutsidePort *port, const char *pattern)
{
    char full[SPELLING_SIZE];
    snprintf(full, sizeof full, "%s:%s", port->client, port->name);
    const char *const names[] = {full, port->name, port->client};
    bool in_any_case = false;
    for (int i = 0; i < 3; i++) {
        if (strcmp(names[i], pattern) == 0) {
            return (MatchRank)(MATCH_FULL_NAME + i);
        }
        in_any_case |= strcasecmp(names[i], pattern) == 0;
    }
    if (in_any_case) {
        return MATCH_ANY_CASE;
    }
    const size_t size = strlen(pattern);
    if (is_number(pattern, size) && spells(pattern, port->client_number)) {
        return MATCH_NUMBERS;
    }
    const char *colon = strrchr(pattern, ':');
    const MatchRank halves = colon ? rank_halves(port, pattern, colon) : MATCH_NONE;
    const bool only_numbers = colon && port->number >= 0 && strspn(pattern, "0123456789:") == size;
    return halves == MATCH_NONE && !only_numbers && has_part(full, pattern, size) ? MATCH_PART
                                                                                  : halves;
}

Match port_seek(const PortList *list, PortDirection direction, const char *pattern)
{
    Match best = {.rank = MATCH_NONE};
    for (size_t i = 0; i < list->count; i++) {
        const OutsidePort *port = &list->items[i];
        const MatchRank found = port_serves(port, direction) ? rank(port, pattern) : MATCH_NONE;
        if (found < best.rank) {
            best = (Match){port, 1, found};
        } else if (found == best.rank && best.port) {
            best.count++;
        }
    }
    return best;
}

enum { LISTING_SIZE = 1024 };

// Appends the ports of one rank to `text`. With no match, that is all that could have served.
static void list_candidates(const PortList *list, PortDirection direction, const char *pattern,
                            MatchRank wanted, char text[LISTING_SIZE])
{
    size_t shown = 0;
    size_t hidden = 0;
    size_t at = strlen(text);
    for (size_t i = 0; i < list->count; i++) {
        const OutsidePort *port = &list->items[i];
        if (!port_serves(port, direction) || rank(port, pattern) != wanted) {
            continue;
        }
        const PortLabel label = port_label(port);
        if (at + strlen(label.text) + ROOM_FOR_THE_REST > LISTING_SIZE * 7 / 8) {
            hidden++;
        } else {
            at += (size_t)sprintf(text + at, "%s %s", shown++ ? "," : "", label.text);
        }
    }
    if (hidden > 0) {
        sprintf(text + at, " and %zu more", hidden);
    } else if (shown == 0) {
        sprintf(text + at, " none");
    }
}

const OutsidePort *port_match(const PortList *list, PortDirection direction, const char *pattern,
                              const Report *report)
{
    const Match match = port_seek(list, direction, pattern);
    if (match.count == 1) {
        return match.port;
    }
    char text[LISTING_SIZE];
    if (match.count > 1) {
        snprintf(text, sizeof text, "\"%.200s\" matches %zu ports: choose among", pattern,
                 match.count);
    } else {
        snprintf(text, sizeof text, "no port matches \"%.200s\"; those that %s are", pattern,
                 direction == PORT_INPUT ? "send" : "listen");
    }
    list_candidates(list, direction, pattern, match.rank, text);
    report_error(report, NOWHERE, "%s", text);
    return NULL;
}

// A score as a timed Petri net.
//
// A transition is a set of points that fire together. A place lies between two transitions that are
// linked: the first puts a token in it, which is ready after the written gap. A transition with a
// token in each of its places is enabled, and fires when the last is ready, or on its cue.
#ifndef TUILE_SCORE_NET_H
#define TUILE_SCORE_NET_H

#include "score/allen.h"
#include "score/groups.h"

typedef struct {
    int from; // Transitions.
    int to;
    int64_t gap; // In milliseconds.
    const Bond *bond;
} NetPlace;

typedef struct {
    int inputs;      // How many places lead to it.
    int64_t opening; // It is not due before this date, whatever its places say.
    int cued;        // One of its interactive points, or NONE.
    int64_t early;   // The narrowest of its points' windows.
    int64_t late;
} Transition;

typedef struct {
    const Score *score;
    Transition *transitions; // Those that end a box come first.
    int transition_count;
    NetPlace *places;
    int place_count;
    int *transition_of; // For each point.
    Groups points;      // Of each transition: the ends, inner first, then the starts, outer first.
    Groups inputs;      // Places, for each transition.
    Groups outputs;
} Net;

// NULL if the relations form a cycle or the dates break them; the errors name the boxes.
const Net *net_compile(Arena *arena, const Score *score, const Report *report);

// For net_compile().
bool net_check(Arena *arena, const Net *net, const Bonds *bonds, const Report *report);

#endif

// A score's OSC, over UDP. liblo encodes and decodes; the sockets are ours, as liblo's server
// cannot be kept to one address. None of this is real-time.
#ifndef TUILE_SCORE_OSC_H
#define TUILE_SCORE_OSC_H

#include "score/score.h"

typedef struct Osc Osc;

typedef struct {
    const char *listen; // An address of this machine; NULL for loopback.
    bool allow_host;    // Applications may be on other machines.
} OscOptions;

typedef struct {
    uint64_t bad_packets;
    uint64_t lost; // Messages that could not be sent, or that no program was there to take.
} OscCounters;

// Refuses any application that is not at localhost or a loopback address. It looks no name up,
// as that would already reach the network.
bool osc_check_hosts(const Score *score, const Report *report);

// Opens what the score needs, which may be nothing. NULL after an error.
Osc *osc_open(Arena *arena, const Score *score, OscOptions options, const Report *report);
void osc_close(Osc *osc); // Accepts NULL.

// Readable when cues have come; -1 if the score takes none by OSC.
int osc_descriptor(const Osc *osc);
int osc_port(const Osc *osc);

// Reads one packet, if one has come. A bundle's messages count at once, whatever its time tag.
void osc_receive(Osc *osc, void (*take)(void *context, const OscMessage *message), void *context);

// Sends a point's messages to its box's application.
void osc_send(Osc *osc, int point);

OscCounters osc_counters(const Osc *osc);

#endif

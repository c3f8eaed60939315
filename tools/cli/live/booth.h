// The booth joins a player to the ports. It runs on their real-time thread, and tells the main
// thread what happens through a queue, which it never waits for.
#ifndef TUILE_TOOLS_CLI_LIVE_BOOTH_H
#define TUILE_TOOLS_CLI_LIVE_BOOTH_H

#include "core/engine/player.h"
#include "midi/ports/ports.h"
#include "midi/ports/ring.h"

typedef enum {
    NEWS_HEARD = PORT_INPUT, // These two are followed by the event's bytes,
    NEWS_SENT = PORT_OUTPUT,
    NEWS_PACE,   // this by a Ratio, the rate of beats from the event's time on,
    NEWS_STATUS, // and this by a PlayerStatus.
} NewsKind;

typedef struct {
    NewsKind kind;
    MidiEvent event;
    uint8_t more[];
} News;

// Zero it, and fill the first five fields before the ports start.
typedef struct {
    Ports *ports;
    Player *player;
    bool follows_transport;
    bool tells[2];     // The events, by PortDirection.
    bool tells_status; // All of it. Losses are always told.

    Ring news;
    atomic_bool reader_awake;     // Else the next news rings the ports' descriptor.
    atomic_uint_least64_t untold; // Events for which the queue had no room.
    int64_t transport_time;
    int64_t glance; // When to look at the status, or TIME_FAR if nothing has happened.
    PlayerStatus status;
    int64_t ended; // When the music did.
} Booth;

// Once `tells` is set. False when memory runs out.
bool booth_open(Booth *booth);
void booth_close(Booth *booth);

PlayerHost booth_host(Booth *booth);
PortsClient booth_client(Booth *booth);

#endif

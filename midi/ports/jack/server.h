// Joins the JACK server, for MIDI or for sound, and knows how PipeWire's JACK library differs.
#ifndef TUILE_MIDI_PORTS_JACK_SERVER_H
#define TUILE_MIDI_PORTS_JACK_SERVER_H

#include "base/report.h"

#include <jack/jack.h>
#include <stdatomic.h>

typedef enum {
    SERVER_JACK,
    SERVER_PIPEWIRE,
    SERVER_PIPEWIRE_PACKETS, // From 1.3 to 1.6.2, which carry MIDI in packets of six bytes.
} JackServer;

// From what jack_get_version_string() gives, as "3.0.0.0 (using PipeWire 0.3.65)".
JackServer jack_server_of(const char *version);

// A name that is taken gets -01, -02 and so on after it.
jack_client_t *jack_join(const char *name, JackServer *server, const Report *report);

// Closes the client. Its process callback is not called again.
void jack_leave(jack_client_t *client, JackServer server);

// Whether the server has gone. PipeWire 0.3 says so after any error, such as when another client's
// port vanishes as it is being looked at. So there it has gone only if the periods stop too.
typedef struct {
    atomic_uint periods; // The client counts them.
    atomic_uint periods_then;
    _Atomic int64_t shut_down_at;
} JackPulse;

typedef enum { PULSE_ALIVE, PULSE_IN_DOUBT, PULSE_DEAD } JackHealth;

void jack_pulse_shut_down(JackPulse *pulse); // From the callback of jack_on_shutdown().
JackHealth jack_pulse_health(const JackPulse *pulse, JackServer server);

#endif

// JACK names a socket after the client that is opening, but not after its server. So the clients of
// tests that run side by side take turns, by the lock that live.sh takes for JACK's own tools.
#ifndef TUILE_TESTS_MIDI_PORTS_JACK_OPEN_H
#define TUILE_TESTS_MIDI_PORTS_JACK_OPEN_H

#include <fcntl.h>
#include <jack/jack.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

static inline jack_client_t *open_in_turn(const char *name)
{
    const char *path = getenv("JACK_CLIENTS_LOCK");
    const int lock = path ? open(path, O_RDONLY | O_CREAT | O_CLOEXEC, 0600) : -1;
    if (lock >= 0) {
        flock(lock, LOCK_EX);
    }
    jack_client_t *client = jack_client_open(name, JackNoStartServer, NULL);
    if (lock >= 0) {
        close(lock);
    }
    return client;
}

#endif

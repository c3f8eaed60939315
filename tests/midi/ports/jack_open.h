// JACK names a socket after the client that is opening, but not after its server. So the clients of
// tests that run side by side take turns, by the lock that live.sh takes for JACK's own tools.
#ifndef TUILE_TESTS_MIDI_PORTS_JACK_OPEN_H
#define TUILE_TESTS_MIDI_PORTS_JACK_OPEN_H

#include <fcntl.h>
#include <jack/jack.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/file.h>
#include <time.h>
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

static inline void *close_now(void *client)
{
    jack_client_close(client);
    return NULL;
}

// JACK 2 can hang once the server has let a client go: see jack_leave().
static inline void close_in_time(jack_client_t *client)
{
    pthread_t closer;
    jack_deactivate(client);
    const struct timespec until = {time(NULL) + 10, 0};
    if (pthread_create(&closer, NULL, close_now, client) == 0) {
        pthread_timedjoin_np(closer, NULL, &until);
    }
}

#endif

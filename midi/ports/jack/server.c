#define _GNU_SOURCE // For pthread_timedjoin_np().
#include "midi/ports/jack/server.h"

#include "base/system/library.h"
#include "base/system/system.h"

#include <jack/session.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { NAMESAKES_LIMIT = 99, NAME_SIZE = 512, PIPEWIRE_TRIES = 5, CLOSING_SECONDS = 5 };
enum { LAST_PERIODS = 2 }; // That a server may still play as it goes.

#define PULSE_PATIENCE SECOND

// clang-format off
#define JOIN_FUNCTIONS(F) \
    F(jack_set_error_function) F(jack_set_info_function) F(jack_free) F(jack_get_version_string) \
    F(jack_client_open) F(jack_client_close) F(jack_client_get_uuid) \
    F(jack_get_uuid_for_client_name) F(jack_deactivate)
// clang-format on

typedef struct {
    JOIN_FUNCTIONS(LIBRARY_POINTER)
} JoinLibrary;

JackServer jack_server_of(const char *version)
{
    static const char words[] = "PipeWire ";
    const char *at = version ? strstr(version, words) : NULL;
    if (!at) {
        return SERVER_JACK;
    }
    long number = 0;
    at += strlen(words);
    for (int part = 0; part < 3; part++) {
        char *end = NULL;
        number = number * 1000 + strtol(at, &end, 10) % 1000;
        at = end + (*end == '.');
    }
    return number >= 1003000 && number < 1006003 ? SERVER_PIPEWIRE_PACKETS : SERVER_PIPEWIRE;
}

static void say_nothing(const char *text)
{
    (void)text;
}

// PipeWire lets two clients have one name, and the later then takes the other's ports for its own.
// All agree on which came first.
static bool owns_name(const JoinLibrary *call, jack_client_t *client, const char *name)
{
    char *ids[] = {call->jack_client_get_uuid(client),
                   call->jack_get_uuid_for_client_name(client, name)};
    const bool owns = !ids[0] || !ids[1] || strcmp(ids[0], ids[1]) == 0;
    call->jack_free(ids[0]);
    call->jack_free(ids[1]);
    return owns;
}

// The errors that JackPulse tells of also make an opening fail.
static jack_client_t *open_client(const JoinLibrary *call, const char *name, JackServer server,
                                  jack_status_t *status)
{
    // JACK names a socket after the client that is opening, but not after its server. Two of one
    // name that open at once would take it from each other.
    const int lock = library_lock((LibraryFunction *)call->jack_client_open);
    jack_client_t *client = NULL;
    for (int tries = server == SERVER_JACK ? 1 : PIPEWIRE_TRIES; !client && tries > 0; tries--) {
        client = call->jack_client_open(name, JackNoStartServer, status);
    }
    library_unlock(lock);
    return client;
}

jack_client_t *jack_join(const char *name, JackServer *server, const Report *report)
{
    JoinLibrary call;
    if (!library_load(&call, JACK_LIBRARY, JOIN_FUNCTIONS(LIBRARY_NAME), "jackd2 or pipewire-jack",
                      NOWHERE, report)) {
        return NULL;
    }
    call.jack_set_error_function(say_nothing);
    call.jack_set_info_function(say_nothing);
    const JackServer kind = jack_server_of(call.jack_get_version_string());
    *server = kind;
    jack_status_t status = 0;
    for (int number = 0; number <= NAMESAKES_LIMIT; number++) {
        char own[NAME_SIZE];
        snprintf(own, sizeof own, number ? "%.500s-%02d" : "%.500s", name, number);
        jack_client_t *client = open_client(&call, own, kind, &status);
        if (!client) {
            break;
        }
        if (kind == SERVER_JACK || owns_name(&call, client, own)) {
            return client;
        }
        call.jack_client_close(client);
    }
    if (!(status & JackServerFailed)) {
        report_error(report, NOWHERE,
                     "the JACK server refused the client \"%.100s\": try a shorter --name", name);
    } else if (kind == SERVER_JACK) {
        report_error(report, NOWHERE,
                     "no JACK server is running: start jackd or, under PipeWire, put pw-jack "
                     "before the command");
    } else {
        report_error(report, NOWHERE, "PipeWire is not running: systemctl --user start pipewire");
    }
    return NULL;
}

// It was loaded to make the client.
static bool load_again(JoinLibrary *call)
{
    return library_load(call, JACK_LIBRARY, JOIN_FUNCTIONS(LIBRARY_NAME), "jackd2", NOWHERE,
                        &(Report){report_ignore, NULL});
}

static void *close_client(void *client)
{
    JoinLibrary call;
    if (load_again(&call)) {
        call.jack_client_close(client);
    }
    return NULL;
}

// JACK 2 closes a client by cancelling the thread that hears of other clients. If one is coming or
// going just then, that thread dies with a lock, and the closing waits for it for ever. Nothing
// else of the client's runs by then, so it can be left to that.
void jack_leave(jack_client_t *client, JackServer server)
{
    JoinLibrary call;
    pthread_t closer;
    if (server == SERVER_JACK && load_again(&call)) {
        call.jack_deactivate(client);
    }
    if (server != SERVER_JACK || pthread_create(&closer, NULL, close_client, client) != 0) {
        close_client(client);
        return;
    }
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec += CLOSING_SECONDS;
    if (pthread_timedjoin_np(closer, NULL, &until) != 0) {
        pthread_detach(closer);
    }
}

void jack_pulse_shut_down(JackPulse *pulse)
{
    pulse->shut_down_at = system_now();
    pulse->periods_then = pulse->periods;
}

JackHealth jack_pulse_health(const JackPulse *pulse, JackServer server)
{
    const unsigned then = pulse->periods_then;
    const int64_t time = pulse->shut_down_at;
    if (time == 0 || (server != SERVER_JACK && pulse->periods - then > LAST_PERIODS)) {
        return PULSE_ALIVE;
    }
    return server == SERVER_JACK || system_now() - time > PULSE_PATIENCE ? PULSE_DEAD
                                                                         : PULSE_IN_DOUBT;
}

#include "score/osc.h"

#include "score/packet.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define LOOPBACK "127.0.0.1"

struct Osc {
    const Score *score;
    const Codec *codec;
    int listener;
    int *senders; // For each application.
    OscCounters counters;
    uint8_t received[PACKET_SIZE_LIMIT + PACKET_PADDING];
    uint8_t sent[PACKET_SIZE_LIMIT];
};

static const char *spell_out(const char *host)
{
    return strcasecmp(host, "localhost") == 0 ? LOOPBACK : host;
}

static bool is_loopback(const char *host)
{
    struct in_addr four;
    struct in6_addr six;
    if (inet_pton(AF_INET, spell_out(host), &four) == 1) {
        return ntohl(four.s_addr) >> 24 == 127;
    }
    return inet_pton(AF_INET6, host, &six) == 1 && IN6_IS_ADDR_LOOPBACK(&six);
}

bool osc_check_hosts(const Score *score, const Report *report)
{
    for (int i = 0; i < score->application_count; i++) {
        const Application *application = &score->applications[i];
        if (!is_loopback(application->host)) {
            return report_error(report, xml_child(application->element, "ip")->place,
                                "this score sends to %s, which is not this machine's loopback: "
                                "add --allow-host if you trust it",
                                application->host);
        }
    }
    return true;
}

// Binds or connects. Returns the socket, or -1 and the cause.
static int open_socket(const char *host, int port, bool listens, const char **cause)
{
    const struct addrinfo wanted = {.ai_socktype = SOCK_DGRAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *found = NULL;
    char service[16];
    snprintf(service, sizeof service, "%d", port);
    const int error = getaddrinfo(spell_out(host), service, &wanted, &found);
    if (error || !found) {
        *cause = gai_strerror(error);
        return -1;
    }
    // Of a name's addresses, most OSC programs listen only on IPv4.
    const struct addrinfo *chosen = found;
    for (const struct addrinfo *each = found; each; each = each->ai_next) {
        chosen = chosen->ai_family != AF_INET && each->ai_family == AF_INET ? each : chosen;
    }
    int opened = socket(chosen->ai_family, SOCK_DGRAM, 0);
    const bool ready = opened >= 0 && fcntl(opened, F_SETFD, FD_CLOEXEC) == 0 &&
                       (listens ? fcntl(opened, F_SETFL, O_NONBLOCK) == 0 &&
                                      bind(opened, chosen->ai_addr, chosen->ai_addrlen) == 0
                                : connect(opened, chosen->ai_addr, chosen->ai_addrlen) == 0);
    *cause = strerror(errno);
    if (!ready && opened >= 0) {
        close(opened);
        opened = -1;
    }
    freeaddrinfo(found);
    return opened;
}

static bool open_listener(Osc *osc, const char *host, const Report *report)
{
    const Score *score = osc->score;
    const char *cause = NULL;
    if (score->port == NONE) {
        return report_error(report, score->document.root->place,
                            "the cue %s has no port to come to: add an <osc-receiving-port>",
                            score->cues[0].text);
    }
    osc->listener = open_socket(host, score->port, true, &cause);
    return osc->listener >= 0 ||
           report_error(report, xml_child(score->document.root, "osc-receiving-port")->place,
                        "cannot listen on %s, port %d: %s", host, score->port, cause);
}

static bool open_senders(Osc *osc, const Report *report)
{
    for (int i = 0; i < osc->score->application_count; i++) {
        const Application *application = &osc->score->applications[i];
        const char *cause = NULL;
        osc->senders[i] = open_socket(application->host, application->port, false, &cause);
        if (osc->senders[i] < 0) {
            return report_error(report, application->element->place, "cannot send to %s: %s",
                                application->host, cause);
        }
    }
    return true;
}

Osc *osc_open(Arena *arena, const Score *score, OscOptions options, const Report *report)
{
    if (!options.allow_host && !osc_check_hosts(score, report)) {
        return NULL;
    }
    Osc *osc = ARENA_NEW(arena, Osc, 1);
    if (!osc || !(osc->senders = ARENA_NEW(arena, int, (size_t)score->application_count))) {
        report_no_memory(report);
        return NULL;
    }
    osc->score = score;
    osc->listener = -1;
    for (int i = 0; i < score->application_count; i++) {
        osc->senders[i] = -1;
    }
    const bool listens = score_takes_osc(score);
    if (!listens && score->application_count == 0) {
        return osc;
    }
    if (!(osc->codec = codec_load(arena, report)) || !open_senders(osc, report) ||
        (listens && !open_listener(osc, options.listen ? options.listen : LOOPBACK, report))) {
        osc_close(osc);
        return NULL;
    }
    return osc;
}

// The system tells of a message that no program took when the next is sent, or when it is asked.
static bool was_refused(int sender)
{
    int error = 0;
    socklen_t size = sizeof error;
    return getsockopt(sender, SOL_SOCKET, SO_ERROR, &error, &size) == 0 && error != 0;
}

void osc_close(Osc *osc)
{
    for (int i = NONE; osc && i < osc->score->application_count; i++) {
        const int opened = i == NONE ? osc->listener : osc->senders[i];
        if (opened >= 0) {
            close(opened);
        }
    }
}

int osc_descriptor(const Osc *osc)
{
    return osc->listener;
}

int osc_port(const Osc *osc)
{
    union {
        struct sockaddr any;
        struct sockaddr_in four;
        struct sockaddr_in6 six;
    } address;
    socklen_t size = sizeof address;
    if (getsockname(osc->listener, &address.any, &size) != 0) {
        return osc->score->port;
    }
    return ntohs(address.any.sa_family == AF_INET ? address.four.sin_port : address.six.sin6_port);
}

void osc_receive(Osc *osc, void (*take)(void *context, const OscMessage *message), void *context)
{
    const ssize_t size = recv(osc->listener, osc->received, PACKET_SIZE_LIMIT, 0);
    if (size < 0) {
        return;
    }
    memset(osc->received + size, 0, PACKET_PADDING);
    if (packet_read(osc->codec, osc->received, (size_t)size, NULL, NULL)) {
        packet_read(osc->codec, osc->received, (size_t)size, take, context);
    } else {
        osc->counters.bad_packets++;
    }
}

void osc_send(Osc *osc, int point)
{
    const int application = box_at(osc->score, point)->application;
    const Point *source = point_at(osc->score, point);
    for (size_t i = 0; application != NONE && i < source->message_count; i++) {
        const int sender = osc->senders[application];
        const size_t size = packet_write(osc->codec, &source->messages[i], osc->sent);
        osc->counters.lost += was_refused(sender);
        osc->counters.lost += size == 0 || send(sender, osc->sent, size, 0) < 0;
        osc->counters.lost += was_refused(sender);
    }
}

OscCounters osc_counters(const Osc *osc)
{
    return osc->counters;
}

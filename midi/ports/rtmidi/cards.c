// RtMidi does not say when a card's buffer is full. On ALSA, that back end's gauges can tell.
#include "midi/ports/rtmidi/rtmidi.h"

#ifdef ALSA_LIBRARY

#include "midi/ports/alsa/gauge.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

enum { FIRST_CARD_CLIENT = 16, FIRST_USER_CLIENT = 128, PORTS_A_CLIENT = 256 };

struct Cards {
    int descriptor; // Of the sequencer, only to ask it.
    Gauges gauges;
};

Cards *cards_open(Ports *ports)
{
    const RtMidi *rtmidi = ports->state;
    Cards *cards = rtmidi->api == RTMIDI_API_LINUX_ALSA ? calloc(1, sizeof *cards) : NULL;
    if (cards && ((cards->descriptor = open("/dev/snd/seq", O_WRONLY | O_CLOEXEC)) < 0 ||
                  !gauges_open(&cards->gauges, ports, cards->descriptor))) {
        cards_close(cards);
        return NULL;
    }
    return cards;
}

void cards_close(Cards *cards)
{
    if (cards) {
        gauges_close(&cards->gauges);
        if (cards->descriptor >= 0) {
            close(cards->descriptor);
        }
        free(cards);
    }
}

int cards_address(const OutsidePort *peer)
{
    return peer && peer->client_number >= FIRST_CARD_CLIENT &&
                   peer->client_number < FIRST_USER_CLIENT
               ? peer->client_number * PORTS_A_CLIENT + peer->number
               : 0;
}

static GaugeSet gauges_of(const RtMidi *rtmidi, size_t port)
{
    AlsaRoom room;
    room.device_count = 0;
    for (size_t i = 0; i < rtmidi->endpoint_count && room.device_count < ALSA_DEVICES_LIMIT; i++) {
        const Endpoint *endpoint = &rtmidi->endpoints[i];
        const int card = endpoint->card;
        if (card && endpoint->direction == PORT_OUTPUT && endpoint->port == port) {
            room.devices[room.device_count++] =
                (AlsaAddress){card / PORTS_A_CLIENT, card % PORTS_A_CLIENT};
        }
    }
    return gauges_find(&rtmidi->cards->gauges, &room, ~(GaugeSet)0);
}

bool cards_have_room(const RtMidi *rtmidi, const Outgoing *outgoing)
{
    return !rtmidi->cards || gauges_take_whole(&rtmidi->cards->gauges,
                                               gauges_of(rtmidi, outgoing->port), outgoing->size);
}

void cards_count(const RtMidi *rtmidi, const Outgoing *outgoing)
{
    if (rtmidi->cards) {
        gauges_count(&rtmidi->cards->gauges, gauges_of(rtmidi, outgoing->port), outgoing->size);
    }
}

#else

Cards *cards_open(Ports *ports)
{
    (void)ports;
    return NULL;
}

void cards_close(Cards *cards)
{
    (void)cards;
}

int cards_address(const OutsidePort *peer)
{
    (void)peer;
    return 0;
}

bool cards_have_room(const RtMidi *rtmidi, const Outgoing *outgoing)
{
    (void)rtmidi, (void)outgoing;
    return true;
}

void cards_count(const RtMidi *rtmidi, const Outgoing *outgoing)
{
    (void)rtmidi, (void)outgoing;
}

#endif

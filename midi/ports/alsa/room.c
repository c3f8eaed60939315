#include "midi/ports/alsa/room.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>

#include <sound/asound.h>

#include <sound/asequencer.h>

enum {
    MOST_CELLS = 256, // So that a new listener behind Midi Through is soon seen.
    MOST_HOPS = 4,
    PORTS_A_DEVICE = 32,
    PORT_TYPE_UMP = 1 << 7, // Older headers lack it.
};

bool alsa_peer(int descriptor, AlsaAddress port, bool listener, int index, AlsaAddress *peer)
{
    struct snd_seq_query_subs query = {
        .root = {(unsigned char)port.client, (unsigned char)port.port},
        .type = listener ? SNDRV_SEQ_QUERY_SUBS_READ : SNDRV_SEQ_QUERY_SUBS_WRITE,
        .index = index,
    };
    const bool found = ioctl(descriptor, SNDRV_SEQ_IOCTL_QUERY_SUBS, &query) == 0;
    *peer = (AlsaAddress){query.addr.client, query.addr.port};
    return found;
}

static void measure(int descriptor, AlsaAddress port, int hops, AlsaRoom *room)
{
    AlsaAddress listener;
    for (int i = 0; hops < MOST_HOPS && alsa_peer(descriptor, port, true, i, &listener); i++) {
        struct snd_seq_client_pool pool = {.client = listener.client};
        if (listener.client == SNDRV_SEQ_CLIENT_DUMMY) {
            measure(descriptor, listener, hops + 1, room);
        } else if (ioctl(descriptor, SNDRV_SEQ_IOCTL_GET_CLIENT_POOL, &pool) != 0) {
            continue;
        } else if (pool.input_pool > 0) {
            const int cells = pool.input_free - pool.input_pool / 4; // The rest is for others.
            room->cells = cells < room->cells ? cells : room->cells;
            room->listeners++;
        } else if (room->device_count < ALSA_DEVICES_LIMIT) {
            room->devices[room->device_count++] = listener;
            room->listeners++;
        }
    }
}

void alsa_room(int descriptor, AlsaAddress port, AlsaRoom *room)
{
    room->cells = MOST_CELLS;
    room->listeners = room->device_count = 0;
    measure(descriptor, port, 0, room);
}

// A virtual card has a client for each device, whose port is named "VirMIDI CARD-DEVICE". A real
// one has one client, with 32 port numbers for each device, or for MIDI 2.0 one for each group.
bool alsa_card_port(int descriptor, AlsaAddress port, AlsaCardPort *found)
{
    struct snd_seq_client_info client = {.client = port.client};
    struct snd_seq_port_info info = {
        .addr = {(unsigned char)port.client, (unsigned char)port.port}};
    if (ioctl(descriptor, SNDRV_SEQ_IOCTL_GET_CLIENT_INFO, &client) != 0 ||
        ioctl(descriptor, SNDRV_SEQ_IOCTL_GET_PORT_INFO, &info) != 0 || client.card < 0 ||
        !(info.type & SNDRV_SEQ_PORT_TYPE_PORT)) {
        return false;
    }
    const char *dash = strrchr(info.name, '-');
    if (info.type & SNDRV_SEQ_PORT_TYPE_SOFTWARE && dash) {
        *found = (AlsaCardPort){client.card, (int)strtol(dash + 1, NULL, 10), -1};
    } else {
        const int number = info.type & PORT_TYPE_UMP ? 0 : port.port;
        *found = (AlsaCardPort){client.card, number / PORTS_A_DEVICE, number % PORTS_A_DEVICE};
    }
    return true;
}

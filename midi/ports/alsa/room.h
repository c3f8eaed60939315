// Who listens to a port, and how much more they can take.
//
// The kernel keeps a small pool of cells for each client, 200 by default, and when that overflows
// it throws away everything in it. libasound tells a client only of its own pool, so this asks the
// kernel, whose header cannot be included beside libasound's.
#ifndef TUILE_MIDI_PORTS_ALSA_ROOM_H
#define TUILE_MIDI_PORTS_ALSA_ROOM_H

#include <stdbool.h>
#include <stddef.h>

enum { ALSA_DEVICES_LIMIT = 64 };

typedef struct {
    int client;
    int port;
} AlsaAddress;

typedef struct {
    int cells; // That the fullest program among them can safely take.
    size_t listeners;
    size_t device_count; // The kernel's own clients, which have no cells.
    AlsaAddress devices[ALSA_DEVICES_LIMIT];
} AlsaRoom;

// [real-time] One of the ports that listen to `port`, or that it listens to. False past the last.
bool alsa_peer(int descriptor, AlsaAddress port, bool listener, int index, AlsaAddress *peer);

// [real-time] Listeners behind Midi Through count too.
void alsa_room(int descriptor, AlsaAddress port, AlsaRoom *room);

// The raw MIDI port that stands behind one of the sequencer's.
typedef struct {
    int card;
    int device;
    int subdevice; // -1 on a virtual card, where what we send is the input of its readers.
} AlsaCardPort;

// False if there is none, as for a card's own synthesizer.
bool alsa_card_port(int descriptor, AlsaAddress port, AlsaCardPort *found);

#endif

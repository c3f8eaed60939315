// What an instrument holds: the state that messages leave behind on its channels.
//
// That is banks and programs, controllers with their fine halves, RPN and NRPN, bend, pressure and
// pedals, drum parts and MPE zones. Resets count. Only what was set takes room, so one instrument
// serves any number of ports. Keys are not its business. All but set-up is [real-time].
#ifndef TUILE_MIDI_INSTRUMENT_H
#define TUILE_MIDI_INSTRUMENT_H

#include "base/arena.h"
#include "midi/setting.h"

enum {
    SETTING_LIMIT = 4096, // The most that an instrument can remember.
    LIVE_SETTING_LIMIT = 2048,
    INSTRUMENT_BYTES_A_SETTING = 20,
    NO_SLOT = 0xFFFF,
    NO_MANAGER = -1,
};

// A setting keeps its slot until the instrument is cleared.
typedef struct {
    size_t count;
    size_t limit; // Further settings are not remembered.
    size_t mask;
    uint16_t *index; // Slots plus one; open addressing.
    Setting *names;
    SettingValue *values;
    bool has_drums; // Some message may have made a part drums.
    bool has_zones;
} Instrument;

// What a message did to one setting.
typedef struct {
    uint16_t slot;      // NO_SLOT if it set nothing.
    uint16_t parameter; // For data entry, the one that was selected. Else NO_PARAMETER.
    uint32_t before;
    uint32_t after;
} Change;

// Is told of a change just before it is made.
typedef struct {
    void (*change)(void *context, Change change);
    void *context;
} ChangeListener;

// Takes a message, which lasts for the call.
typedef struct {
    void (*send)(void *context, const MidiEvent *message);
    void *context;
} Sender;

// False when memory runs out.
bool instrument_init(Instrument *instrument, Arena *arena, size_t limit);
void instrument_clear(Instrument *instrument);

// Follows any event. One that sets nothing is ignored.
void instrument_receive(Instrument *instrument, const MidiEvent *event);

// The same in two steps, for a caller that keeps a history. The first does what the event sets.
// The second does what it resets, and `listener` may be NULL.
Change instrument_apply(Instrument *instrument, const MidiEvent *event);
void instrument_reset_for(Instrument *instrument, const MidiEvent *event,
                          const ChangeListener *listener);

// False for most of the events with which the second step has nothing to do.
static inline bool instrument_may_reset(const MidiEvent *event)
{
    return event->status == MIDI_SYSEX || event->data1 == CC_RESET || event->data1 == CC_DATA;
}

size_t instrument_slot(const Instrument *instrument, Setting setting);
Change instrument_set(Instrument *instrument, Setting setting, SettingValue value);

// UNSET if no message has set it.
uint32_t instrument_get(const Instrument *instrument, Setting setting);

// Whether a program change, or a controller that is no pedal, is in force already.
bool instrument_has(const Instrument *instrument, const MidiEvent *event);

// What General MIDI starts with. UNSET for an NRPN of which that is not known.
uint32_t instrument_default(const Instrument *instrument, Setting setting);

// These ask about the port, bus and channel of a word, and give the default for what is not set.

// From 0 to 127. It may be a fine half.
uint8_t instrument_controller(const Instrument *instrument, Word place, uint8_t controller);

// 14 bits, with increments worked in. `parameter` has NRPN for one of those.
uint16_t instrument_parameter(const Instrument *instrument, Word place, uint16_t parameter);

// Channel 10 outside a zone, or a part for which instrument_made_drums() holds.
bool instrument_is_drums(const Instrument *instrument, Word place);

// By a GS or XG message, or by the bank of its program.
bool instrument_made_drums(const Instrument *instrument, Word place);

// The manager channel of the MPE zone of which the channel is a member, or NO_MANAGER.
int instrument_manager(const Instrument *instrument, Word place);

// ---- instrument_send.c: the way back, from settings to messages ----
//
// These do not change the instrument. The sender is expected to, by instrument_receive().

// The messages that give a setting this value. A parameter stays selected afterwards.
void instrument_send(const Instrument *instrument, Setting setting, SettingValue value,
                     Sender sender);

// Lifts every pedal that is down, and centres every bend.
void instrument_let_go(const Instrument *instrument, Sender sender);
bool instrument_is_at_rest(const Instrument *instrument);

// Every setting of a port, for a device that has lost them. Its sender must not change it.
void instrument_send_all(const Instrument *instrument, uint8_t port, Sender sender);

// Whether the event is a pedal coming up, or a bend coming back to the centre.
bool instrument_is_release(const Instrument *instrument, const MidiEvent *event);

#endif

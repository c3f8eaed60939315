// The state that channel messages leave behind: programs, controllers, parameters and bend.
//
// It is kept of each source, to know what a window must send when it opens, and of the output,
// to send only what differs. All of it is [real-time].
#ifndef TUILE_CORE_RENDER_SETTINGS_H
#define TUILE_CORE_RENDER_SETTINGS_H

#include "midi/event.h"

// Until the renderer uses midi/instrument.h, which has these names too.
#define setting_rank settings_rank
#define setting_type settings_type

enum {
    SETTING_LIMIT = 4096,  // Further ones are played, but not sent again.
    SETTING_NONE = 0xFFFF, // For a slot, and for a value never set.
};

// What is set, if not a controller from 0 to 119. A selection's value, like a parameter's number,
// is 14 bits with SELECTS_NRPN. A parameter's value is a coarse byte and a fine one.
enum {
    SETS_PROGRAM = 128,
    SETS_PRESSURE,
    SETS_BEND,
    SETS_SELECTION,
    SETS_PARAMETER = 1 << 15, // Plus its number.
    SELECTS_NRPN = 1 << 14,
    SELECTS_NOTHING = SELECTS_NRPN - 1,
    BYTE_UNSET = 0x80,
};

// The order in which to send settings: each may depend on those before.
enum { RANK_BANK, RANK_PROGRAM, RANK_CONTROL, RANK_PARAMETER, RANK_LAST, RANK_COUNT };

// It lies as the word of its messages does, with `what` for the track. See setting_on().
typedef union {
    struct {
        uint16_t what;
        uint8_t bus;
        uint8_t port;
        uint8_t channel;
    };
    Word word;
} Setting;

typedef struct {
    uint16_t value;
    uint16_t track; // That set it.
} SettingValue;

// A setting keeps its slot for good. Empty when zeroed.
typedef struct {
    size_t count;
    uint16_t index[2 * SETTING_LIMIT]; // Slots plus one; open addressing.
    Setting names[SETTING_LIMIT];
    SettingValue values[SETTING_LIMIT];
} Settings;

// What one message did.
typedef struct {
    uint16_t slot;
    uint16_t before;
    uint16_t after;
    uint16_t selection; // The parameter that it was meant for, if it is data entry.
} Change;

// What Reset All Controllers restores, by RP-015.
typedef struct {
    uint16_t what;
    uint16_t value;
} Reset;
enum { RESET_COUNT = 9 };
extern const Reset settings_resets[RESET_COUNT];

void settings_clear(Settings *settings);
size_t settings_slot(const Settings *settings, Setting setting);
uint16_t settings_value(const Settings *settings, Setting setting);
Change settings_set(Settings *settings, Setting setting, SettingValue value);

// For a controller, program, pressure or bend. Reset All Controllers is left to the caller.
Change settings_apply(Settings *settings, Word message);

// The message that sets a controller, program, pressure or bend.
Word setting_message(Setting setting, SettingValue value);

int setting_rank(uint16_t what);
MidiType setting_type(uint16_t what);

// The setting `what` of the channel that a message, or another setting, is on.
static inline Setting setting_on(Word word, uint16_t what)
{
    return (Setting){.word = (word & (WORD_BUS | WORD_PORT | WORD_CHANNEL)) | (Word)what
                                                                                  << AT_TRACK};
}

static inline Setting setting_of(const MidiEvent *event, uint16_t what)
{
    return setting_on(event->word, what);
}

// Pedals and bend are held: they are let go when their voice ends.
static inline bool setting_is_held(uint16_t what)
{
    return what == SETS_BEND || (what < MIDI_KEYS && midi_is_pedal((uint8_t)what));
}

static inline uint16_t setting_at_rest(uint16_t what)
{
    return what == SETS_BEND ? MIDI_BEND_CENTRE : 0;
}

#endif

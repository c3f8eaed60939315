// One thing that an instrument holds on a channel, and what is known of it with no instrument.
#ifndef TUILE_MIDI_SETTING_H
#define TUILE_MIDI_SETTING_H

#include "midi/event.h"

#define UNSET UINT32_MAX

// What is set, and how its value lies. A number below these is a controller: from 1 to 31 with its
// fine half as two halves, and from 64 as its own value.
enum {
    SETS_BANK = CC_BANK, // Two halves, and FINE_FIRST. It waits for a program change.
    SETS_PATCH = 128,    // The bank at the last program change, times 256, plus the program.
    SETS_PRESSURE,
    SETS_BEND,
    SETS_SELECTION, // See selected_parameter().
    SETS_MONO,      // 0 for Poly On; else one more than the value of Mono On.
    SETS_DRUMS,     // The Standard of the message, times 256, plus its drum map or 0.
    SETS_STANDARD,  // That of the last reset. It is on the first channel.
    SETS_ZONES,     // The members of the lower zone, and 16 bits up of the upper. Likewise.
    SETS_NOTHING,
    SETS_PARAMETER = 1 << 15, // Plus its number. Two halves, and 16 bits up a count of increments.
};

enum {
    NO_HALF = 0x80, // Two halves are the coarse times 256, plus the fine. Either may be this.
    NO_HALVES = NO_HALF << 8 | NO_HALF,
    FINE_FIRST = 1 << 16, // Some instruments forget a bank's fine half when they get the coarse.
    NRPN = 1 << 14,       // In the number of a parameter.
    NO_PARAMETER = NRPN - 1,
    RPN_BEND_RANGE = 0,
    RPN_FINE_TUNING = 1,
    RPN_COARSE_TUNING = 2,
    RPN_ZONE = 6,
    PEDAL_DOWN = 64,
};

typedef enum { STANDARD_NONE, STANDARD_GM, STANDARD_GS, STANDARD_XG } Standard;

// The order in which to send settings: each may depend on those before.
enum { RANK_SETUP, RANK_PATCH, RANK_CONTROL, RANK_PARAMETER, RANK_LAST, RANK_NEVER };

// It lies as the word of its messages does, with `what` for the track.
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
    uint32_t value;
    uint16_t track; // That set it.
    uint8_t mark;   // For the instrument's owner.
} SettingValue;

// The setting `what` of the channel that a message, or another setting, is on.
static inline Setting setting_on(Word word, uint16_t what)
{
    return (Setting){.word = (word & (WORD_BUS | WORD_PORT | WORD_CHANNEL)) | (Word)what
                                                                                  << AT_TRACK};
}

// Pedals and bend are held: they are let go when whoever moved them leaves.
static inline bool setting_is_held(uint16_t what)
{
    return what == SETS_BEND || (what < MIDI_KEYS && midi_is_pedal((uint8_t)what));
}

static inline uint32_t setting_at_rest(uint16_t what)
{
    return what == SETS_BEND ? MIDI_BEND_CENTRE : 0;
}

static inline bool setting_has_halves(uint16_t what)
{
    return what < CC_BANK_FINE || what >= SETS_PARAMETER;
}

// A selection is 14 bits of RPN, 14 of NRPN, and a bit that says that an NRPN was chosen last.
static inline uint16_t selected_parameter(uint32_t selection)
{
    const uint32_t nrpn = selection >> 28 & 1;
    const uint32_t number = selection >> 14 * nrpn & NO_PARAMETER;
    return (uint16_t)(number == NO_PARAMETER ? number : number | nrpn * NRPN);
}

static inline uint32_t selection_of(uint16_t parameter)
{
    return parameter & NRPN ? (uint32_t)parameter << 14 | NO_PARAMETER
                            : (uint32_t)NO_PARAMETER << 14 | parameter;
}

// What a channel message of no note sets. For data entry it is SETS_PARAMETER, with no number.
uint16_t message_setting(Word message);

int setting_rank(uint16_t what);
MidiType setting_type(uint16_t what);

// Whether Reset All Controllers restores it, by RP-015.
bool setting_is_reset(uint16_t what);

// What General MIDI starts with outside an MPE zone, or UNSET.
uint32_t setting_default(uint16_t what);

// Whether two values sound the same. UNSET is like no other.
bool setting_is_same(uint16_t what, uint32_t a, uint32_t b);

// The 14 bits of a parameter's value, with its increments worked in as RP-018 says.
uint16_t parameter_value(uint16_t parameter, uint32_t value, uint32_t by_default);

// For the coarse half of a bank: GM2's drums, and XG's effects and drums.
static inline bool midi_is_drum_bank(uint8_t coarse)
{
    return coarse == 120 || coarse == 126 || coarse == 127;
}

// For GM or GM2 System On, GS Reset and XG System On. STANDARD_NONE for any other event.
Standard midi_reset_standard(const MidiEvent *event);

// For a GS or XG message that makes a part drums, or no longer: its SETS_DRUMS. Else false.
bool midi_drum_part(const MidiEvent *event, Setting *setting, uint32_t *value);

// Whether the event is one of those, or selects a bank of drums.
bool midi_may_make_drums(const MidiEvent *event);

// The message for a SETS_DRUMS. It borrows `bytes`.
enum { DRUM_MESSAGE_SIZE = 10 };
MidiEvent midi_drum_message(Setting setting, SettingValue value, uint8_t bytes[DRUM_MESSAGE_SIZE]);

#endif

// A plain model of a General MIDI receiver, by which the tests judge what would be heard.
//
// It follows MIDI 1.0, RP-015 (controller 121) and the MPE specification, and shares no code with
// the product. An off ends the oldest note of its key.
#ifndef TUILE_TESTS_HEARD_RECEIVER_H
#define TUILE_TESTS_HEARD_RECEIVER_H

#include "tests/heard/song.h"

enum { HEARD_CONTROLLERS = 120, HEARD_PARAMETERS = 48, HEARD_NRPN = 1 << 14, NO_PRESS = -1 };
#define NEVER INT64_MAX

typedef struct {
    uint16_t number; // 14 bits, and HEARD_NRPN.
    uint16_t value;  // 14 bits.
} HeardParameter;

// What a channel sounds like at one moment.
typedef struct {
    int bank; // 14 bits, as it stood at the program change.
    int program;
    bool drums;
    bool member; // Of an MPE zone.
    int bend;    // From -8192.
    int pressure;
    uint8_t controllers[HEARD_CONTROLLERS]; // Bank select, data entry and selections stay 0.
    int parameter_count;                    // Those off their defaults, by rising number.
    HeardParameter parameters[HEARD_PARAMETERS];
} Timbre;

typedef struct {
    int64_t start;
    int64_t release;  // When its key came up, or NEVER.
    int64_t stop;     // When it stopped ringing, or NEVER.
    int64_t restruck; // When its key was struck again before that, or NEVER.
    double seconds;   // Of `start`.
    int track;
    int channel; // From 0, and 16 more for each bus.
    int key;
    int velocity;
    int press; // Which press of its channel's sustain pedal held it, from 0, or NO_PRESS.
    int tempo; // Microseconds a beat, once the tick of its start is over.
    int metre; // Likewise: 304 is 3/4.
    Timbre timbre;
} HeardNote;

// The notes in the order of their ons.
typedef struct {
    HeardNote *notes;
    size_t count;
    int levers_left; // Channels that end with a pedal down.
} Heard;

// The song must be sorted.
Heard hear(const Song *song);
void heard_free(Heard *heard);

// Sorts by start, channel, key and release.
void heard_sort(Heard *heard);

enum {
    SAME_PATCH = 1,       // Bank, program, and whether it is drums.
    SAME_CONTROLLERS = 2, // But for pedals.
    SAME_PARAMETERS = 4,
    SAME_BEND = 8, // And pressure.
    SAME_PEDALS = 16,
    SAME_TIMBRE = 31,
};

// The first of `aspects` in which they differ, in words that last until the next call, or NULL.
const char *timbre_difference(const Timbre *wanted, const Timbre *got, int aspects);

#endif

// A live engine, and what a synthesizer at its output would have down.
#ifndef TUILE_TESTS_CORE_RENDER_LISTENER_H
#define TUILE_TESTS_CORE_RENDER_LISTENER_H

#include "api/state.h"

#define MILLISECOND INT64_C(1000000)

typedef struct {
    Tuile *tuile;
    char said[1024];  // The notices.
    char heard[1024]; // The first messages, each as "MILLISECONDS:HEX ".
    size_t ons;
    size_t largest; // Bytes in a message.
    int64_t time;
    int held[MIDI_CHANNELS][MIDI_KEYS];
    int pedals[MIDI_CHANNELS];
} Listener;

// Starts it. `limit` may be NULL.
void listener_start(Listener *listener, const char *program, const char *limit);
void listener_feed(Listener *listener, int64_t time, uint8_t status, uint8_t data1, uint8_t data2);

// Stops and frees it, and asserts that nothing is left down.
void listener_stop(Listener *listener, int64_t time);

#endif

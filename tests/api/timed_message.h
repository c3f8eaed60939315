// What test_one_engine.c and simulated_ports.c give each other.
#ifndef TUILE_TESTS_API_TIMED_MESSAGE_H
#define TUILE_TESTS_API_TIMED_MESSAGE_H

#include "midi/event.h"

enum { SENT_DESCRIPTOR = 3 };

typedef struct {
    int64_t time; // Nanoseconds from the start.
    uint32_t size;
    uint8_t bytes[4];
} TimedMessage;

static inline TimedMessage timed_message(const MidiEvent *event, int64_t time)
{
    const int data = midi_data_size(event->status);
    return (TimedMessage){
        time, 1 + (uint32_t)data, {event->status, event->data1, data > 1 ? event->data2 : 0}};
}

#endif

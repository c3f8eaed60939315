// The one MIDI output. It knows what it has left down on the instrument, so that it can release
// that whoever played it, and it tries again with a release that the host had no room for.
// All of it is [real-time].
#ifndef TUILE_HOSTS_DAW_OUTPUT_H
#define TUILE_HOSTS_DAW_OUTPUT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    void *context;
    // False if there is no room. The bytes last for the call.
    bool (*write)(void *context, uint32_t frame, const uint8_t *bytes, size_t size);
} DawSink;

// For each channel a bit for each key, then for each pedal, and for the bend.
typedef struct {
    uint64_t bits[16][3];
} DawHeld;

typedef struct {
    DawSink sink;
    DawHeld down;
    DawHeld owed; // Those that should be up by now.
    bool owes;
} DawOutput;

// False if the message is lost.
bool daw_output_send(DawOutput *output, uint32_t frame, const uint8_t *bytes, size_t size);

// All that is down is now owed.
void daw_output_let_go(DawOutput *output);

// Gives `send` each release that is owed.
void daw_output_pay(DawOutput *output, void (*send)(void *, const uint8_t *, size_t),
                    void *context);

#endif

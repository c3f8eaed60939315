// What the formats, and the tool that describes them, have in common.
#ifndef TUILE_HOSTS_DAW_FORMATS_COMMON_H
#define TUILE_HOSTS_DAW_FORMATS_COMMON_H

#include "hosts/daw/effect.h"

#include <math.h>
#include <string.h>

// Projects find the plugin by these, so they never change.
#define DAW_LV2_URI "urn:tuile:effect"
#define DAW_LV2_WINDOW DAW_LV2_URI "#window"
#define DAW_LV2_STATE DAW_LV2_URI "#state"
#define DAW_CLAP_ID "tuile.effect"
#define DAW_VST3_ID 0x5475696C, 0x65454646, 0x9C3B41D7, 0xA85E20F6

#define DAW_NAME "Tuile"
#define DAW_SUMMARY "Transforms MIDI with one small program"
#define DAW_EXPORT __attribute__((visibility("default")))

enum {
    DAW_LV2_IN,
    DAW_LV2_OUT,
    DAW_LV2_PARAMETERS,
    DAW_LV2_FREEWHEEL = DAW_LV2_PARAMETERS + DAW_PARAMETERS,
};

// An LV2 port counts scenes from 1, since hosts show its bare number, and has "enabled" for bypass.
static inline float daw_lv2_port_value(size_t index, float value)
{
    return index == DAW_SCENE ? value + 1 : index == DAW_BYPASS ? 1 - value : value;
}

// CLAP and VST3 point to a SysEx, which must therefore last until the block ends.
typedef struct {
    size_t size;
    uint8_t bytes[1 << 18];
} DawSysexStore;

// NULL if it is full.
static inline const uint8_t *daw_store_sysex(DawSysexStore *store, const uint8_t *bytes,
                                             size_t size)
{
    if (size > sizeof store->bytes - store->size) {
        return NULL;
    }
    store->size += size;
    return memcpy(store->bytes + store->size - size, bytes, size);
}

// From a number between 0 and 1.
static inline int daw_midi_value(double value, int highest)
{
    return value > 0 ? (int)(fmin(value, 1) * highest + 0.5) : 0;
}

// Hosts hand on MIDI's note-on of velocity 0 as it is, so that alone is a release.
static inline void daw_hear_note(Daw *daw, uint32_t frame, bool on, int channel, int key,
                                 double velocity)
{
    const int value = daw_midi_value(velocity, 127);
    const uint8_t bytes[] = {(uint8_t)((on ? 0x90 : 0x80) | channel), (uint8_t)key,
                             (uint8_t)(on && velocity > 0 && value == 0 ? 1 : value)};
    if (channel >= 0 && channel < 16 && key >= 0 && key < 128) {
        daw_hear(daw, frame, bytes, sizeof bytes);
    }
}

#endif

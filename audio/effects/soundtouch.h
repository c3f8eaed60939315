// The class soundtouch::SoundTouch, called from C.
//
// Only Debian's family ships the library's C wrapper, and linking to C++ would slow the start of
// every command. So its methods are loaded by the names that the Itanium C++ ABI gives them. Those
// spell out the types of the arguments, so a library that differs is refused.
#ifndef TUILE_AUDIO_EFFECTS_SOUNDTOUCH_H
#define TUILE_AUDIO_EFFECTS_SOUNDTOUCH_H

#include "base/report.h"

// The object is a few pointers and numbers, and this is ample room for it.
enum { SOUNDTOUCH_OBJECT_SIZE = 4096 };

typedef struct {
    void (*construct)(void *object);
    void (*destruct)(void *object);
    void (*setChannels)(void *object, unsigned channels);
    void (*setSampleRate)(void *object, unsigned rate);
    void (*setTempo)(void *object, double tempo);
    bool (*setSetting)(void *object, int setting, int value);
    int (*getSetting)(const void *object, int setting);
    void (*putSamples)(void *object, const float *frames, unsigned count);
    unsigned (*receiveSamples)(void *object, float *frames, unsigned most);
    void (*clear)(void *object);
} SoundTouch;

bool soundtouch_load(SoundTouch *library, const Report *report);

#endif

// Why a call into midi/ failed, as a sentence for the user.
#ifndef TUILE_BASE_ERROR_H
#define TUILE_BASE_ERROR_H

#include <stdbool.h>

typedef struct {
    char text[1024];
} MidiError;

// Always false, so that a failing function can return it.
__attribute__((format(printf, 2, 3))) bool midi_fail(MidiError *error, const char *format, ...);

#endif

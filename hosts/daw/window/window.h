// The effect's window, inside one of the host's on X11. All calls are for the host's GUI thread.
#ifndef TUILE_HOSTS_DAW_WINDOW_WINDOW_H
#define TUILE_HOSTS_DAW_WINDOW_WINDOW_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#include "hosts/daw/view.h"

enum { DAW_FRAME_MS = 33 };

typedef struct DawWindow DawWindow;

typedef struct {
    void *context;
    void (*touch)(void *context, size_t index, bool down); // Around a run of the next.
    void (*edit)(void *context, size_t index, float value);
} DawWindowHost;

typedef struct {
    uint32_t width;
    uint32_t height;
} DawSize;

// The nearest size that the window can have. Zeroed gives the usual one.
DawSize daw_window_fit(DawSize size, double scale);

// NULL if there is no display, or no OpenGL.
DawWindow *daw_window_open(Daw *daw, uintptr_t parent, DawSize size, double scale,
                           DawWindowHost host);
void daw_window_close(DawWindow *window); // Accepts NULL.

// Call it every DAW_FRAME_MS or so.
void daw_window_idle(DawWindow *window);
void daw_window_resize(DawWindow *window, DawSize size);
uintptr_t daw_window_id(DawWindow *window);

#ifdef __cplusplus
}
#endif

#endif

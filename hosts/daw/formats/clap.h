// What the files of the CLAP plugin share.
#ifndef TUILE_HOSTS_DAW_FORMATS_CLAP_H
#define TUILE_HOSTS_DAW_FORMATS_CLAP_H

#include "hosts/daw/formats/clap_later.h"
#include "hosts/daw/formats/common.h"
#include "hosts/daw/window/window.h"

#include <clap/ext/gui.h>
#include <clap/ext/params.h>
#include <clap/ext/state.h>
#include <clap/ext/timer-support.h>
#include <stdatomic.h>

typedef struct {
    clap_plugin_t clap;
    const clap_host_t *host;
    const clap_host_params_t *host_params; // Any of these three may be NULL.
    const clap_host_state_t *host_state;
    const clap_host_timer_support_t *host_timers;
    Daw *daw;
    double rate;
    atomic_bool offline;

    uint32_t changes; // That the host has been told of,
    uint32_t names;   // and a hash of the parameters as it knows them.

    // A bit for each parameter: the window has taken hold of it, and has let go.
    _Atomic uint32_t taken;
    _Atomic uint32_t left;

    DawWindow *window;
    DawSize size;
    double scale;
    clap_id timer;

    bool keys[16][128]; // That note events have left down.
    const clap_output_events_t *out;
    DawSysexStore sysex;
} Plugin;

static inline Plugin *plugin_of(const clap_plugin_t *clap)
{
    return clap->plugin_data;
}

// In clap_parameters.c.

extern const clap_plugin_params_t daw_clap_parameters;

// [audio] Tells the host what the window, an edit or a cue has done to the parameters.
void daw_clap_tell_values(Plugin *plugin, const clap_output_events_t *out);

// [main] Has the host read the parameters again, and their names if those have changed.
void daw_clap_rescan(Plugin *plugin);

// In clap_window.c.

extern const clap_plugin_gui_t daw_clap_gui;
extern const clap_plugin_timer_support_t daw_clap_timer;

// In clap_presets.c.

extern const ClapPresetLoad daw_clap_preset_load;
extern const ClapPresetFactory daw_clap_preset_factory;

#endif

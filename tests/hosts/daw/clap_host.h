// A small CLAP host, which loads the built plugin as any other would.
#ifndef TUILE_TESTS_HOSTS_DAW_CLAP_HOST_H
#define TUILE_TESTS_HOSTS_DAW_CLAP_HOST_H

#include "hosts/daw/bytes.h"

#include <clap/entry.h>
#include <clap/ext/params.h>
#include <clap/plugin.h>
#include <stdatomic.h>

enum { HOST_EVENTS = 4096 };

typedef union {
    clap_event_header_t header;
    clap_event_midi_t midi;
    clap_event_midi_sysex_t sysex;
    clap_event_note_t note;
    clap_event_param_value_t value;
    clap_event_param_gesture_t gesture;
    clap_event_transport_t transport;
} HostEvent;

typedef struct {
    HostEvent items[HOST_EVENTS];
    uint32_t count;
} HostEvents;

typedef struct {
    clap_host_t clap;
    void *library;
    const clap_plugin_entry_t *entry;
    const clap_plugin_t *plugin;
    const clap_plugin_params_t *params;
    double rate;
    double bpm;
    bool rolling;
    int64_t position;
    HostEvents in;  // For the next block.
    HostEvents out; // Of the last.
    atomic_bool wants_callback;
    uint32_t rescans; // The flags of all so far.
    bool is_dirty;
    bool has_timer;
} Host;

// It is active, stopped, and at 120 bpm in 4/4. Any failure here ends the process.
Host *host_open(const char *path, double rate);
void host_close(Host *host);

const void *host_extension(const Host *host, const char *id);
HostEvent *host_add(Host *host, uint32_t frame, uint16_t type, size_t size);
void host_add_midi(Host *host, uint32_t frame, int status, int first, int second);

void host_process(Host *host, uint32_t frames);

// Gives the plugin its turn on the main thread, if it has asked for one.
void host_idle(Host *host);

// The streams take and give only a few bytes at a time.
bool host_save(const Host *host, DawBytes *state);
bool host_load(const Host *host, const DawBytes *state);

// Loads a state that has only this program.
void host_set_program(const Host *host, const char *text);

#endif

#include "tests/hosts/daw/clap_host.h"

#include "hosts/daw/project.h"

#include <clap/ext/state.h>
#include <clap/ext/timer-support.h>
#include <clap/plugin-factory.h>
#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { STREAM_PART = 23 };

static void require(bool holds, const char *what)
{
    if (!holds) {
        fprintf(stderr, "clap_host: cannot %s\n", what);
        exit(1);
    }
}

static Host *host_of(const clap_host_t *clap)
{
    return clap->host_data;
}

static void ignore(const clap_host_t *clap)
{
    (void)clap;
}

static void request_callback(const clap_host_t *clap)
{
    host_of(clap)->wants_callback = true;
}

static void rescan(const clap_host_t *clap, clap_param_rescan_flags flags)
{
    host_of(clap)->rescans |= flags;
}

static void mark_dirty(const clap_host_t *clap)
{
    host_of(clap)->is_dirty = true;
}

static bool add_timer(const clap_host_t *clap, uint32_t period, clap_id *id)
{
    *id = period;
    return host_of(clap)->has_timer = true;
}

static bool remove_timer(const clap_host_t *clap, clap_id id)
{
    (void)id;
    host_of(clap)->has_timer = false;
    return true;
}

static const void *get_extension(const clap_host_t *clap, const char *id)
{
    static const clap_host_params_t params = {rescan, NULL, ignore};
    static const clap_host_state_t state = {mark_dirty};
    static const clap_host_timer_support_t timers = {add_timer, remove_timer};
    (void)clap;
    return !strcmp(id, CLAP_EXT_PARAMS)          ? (const void *)&params
           : !strcmp(id, CLAP_EXT_STATE)         ? (const void *)&state
           : !strcmp(id, CLAP_EXT_TIMER_SUPPORT) ? (const void *)&timers
                                                 : NULL;
}

Host *host_open(const char *path, double rate)
{
    Host *host = calloc(1, sizeof *host);
    require(host, "allocate");
    host->clap =
        (clap_host_t){CLAP_VERSION_INIT, host, "test", "", "", "1", get_extension, ignore, ignore,
                      request_callback};
    host->rate = rate;
    host->bpm = 120;
    host->library = dlopen(path, RTLD_NOW);
    require(host->library, host->library ? "" : dlerror());
    host->entry = dlsym(host->library, "clap_entry");
    require(host->entry && host->entry->init(path), "enter the library");
    const clap_plugin_factory_t *factory = host->entry->get_factory(CLAP_PLUGIN_FACTORY_ID);
    const clap_plugin_t *plugin = factory->create_plugin(
        factory, &host->clap, factory->get_plugin_descriptor(factory, 0)->id);
    require(plugin && plugin->init(plugin) && plugin->activate(plugin, rate, 1, 1 << 16) &&
                plugin->start_processing(plugin),
            "start the plugin");
    host->plugin = plugin;
    host->params = host_extension(host, CLAP_EXT_PARAMS);
    return host;
}

void host_close(Host *host)
{
    host->plugin->stop_processing(host->plugin);
    host->plugin->deactivate(host->plugin);
    host->plugin->destroy(host->plugin);
    require(!host->has_timer, "close a plugin that has left its timer running");
    host->entry->deinit();
    dlclose(host->library);
    free(host);
}

const void *host_extension(const Host *host, const char *id)
{
    const void *extension = host->plugin->get_extension(host->plugin, id);
    require(extension, id);
    return extension;
}

HostEvent *host_add(Host *host, uint32_t frame, uint16_t type, size_t size)
{
    require(host->in.count < HOST_EVENTS, "add an event");
    HostEvent *event = memset(&host->in.items[host->in.count++], 0, sizeof *event);
    event->header = (clap_event_header_t){(uint32_t)size, frame, .type = type};
    return event;
}

void host_add_midi(Host *host, uint32_t frame, int status, int first, int second)
{
    memcpy(host_add(host, frame, CLAP_EVENT_MIDI, sizeof(clap_event_midi_t))->midi.data,
           (uint8_t[]){(uint8_t)status, (uint8_t)first, (uint8_t)second}, 3);
}

static uint32_t count_events(const clap_input_events_t *list)
{
    return ((const HostEvents *)list->ctx)->count;
}

static const clap_event_header_t *get_event(const clap_input_events_t *list, uint32_t index)
{
    return &((const HostEvents *)list->ctx)->items[index].header;
}

static bool push_event(const clap_output_events_t *list, const clap_event_header_t *event)
{
    HostEvents *out = list->ctx;
    require(out->count == 0 || out->items[out->count - 1].header.time <= event->time,
            "take events that are out of order");
    if (out->count == HOST_EVENTS) {
        return false;
    }
    memcpy(&out->items[out->count++], event, event->size);
    return true;
}

void host_process(Host *host, uint32_t frames)
{
    const double seconds = (double)host->position / host->rate;
    const double beat = seconds * host->bpm / 60;
    const clap_event_transport_t transport = {
        .header = {sizeof transport, .type = CLAP_EVENT_TRANSPORT},
        .flags = CLAP_TRANSPORT_HAS_TEMPO | CLAP_TRANSPORT_HAS_BEATS_TIMELINE |
                 CLAP_TRANSPORT_HAS_SECONDS_TIMELINE | CLAP_TRANSPORT_HAS_TIME_SIGNATURE |
                 (host->rolling ? CLAP_TRANSPORT_IS_PLAYING : 0),
        .song_pos_beats = llround(beat * (double)CLAP_BEATTIME_FACTOR),
        .song_pos_seconds = llround(seconds * (double)CLAP_SECTIME_FACTOR),
        .tempo = host->bpm,
        .bar_start = (int64_t)(beat / 4) * 4 * CLAP_BEATTIME_FACTOR,
        .tsig_num = 4,
        .tsig_denom = 4};
    const clap_process_t block = {-1, frames, &transport,
                                  .in_events =
                                      &(clap_input_events_t){&host->in, count_events, get_event},
                                  .out_events = &(clap_output_events_t){&host->out, push_event}};
    host->out.count = 0;
    require(host->plugin->process(host->plugin, &block) == CLAP_PROCESS_CONTINUE, "process");
    host->in.count = 0;
    host->position += host->rolling ? frames : 0;
}

void host_idle(Host *host)
{
    if (atomic_exchange(&host->wants_callback, false)) {
        host->plugin->on_main_thread(host->plugin);
    }
}

static int64_t write_part(const clap_ostream_t *stream, const void *bytes, uint64_t size)
{
    size = size < STREAM_PART ? size : STREAM_PART;
    return daw_bytes_add(stream->ctx, bytes, size) ? (int64_t)size : -1;
}

static int64_t read_part(const clap_istream_t *stream, void *bytes, uint64_t size)
{
    DawBytes *left = stream->ctx;
    size = size < STREAM_PART ? size : STREAM_PART;
    size = size < left->size ? size : left->size;
    memcpy(bytes, left->bytes, size);
    left->bytes += size;
    left->size -= size;
    return (int64_t)size;
}

bool host_save(const Host *host, DawBytes *state)
{
    const clap_plugin_state_t *calls = host_extension(host, CLAP_EXT_STATE);
    return calls->save(host->plugin, &(clap_ostream_t){state, write_part});
}

bool host_load(const Host *host, const DawBytes *state)
{
    const clap_plugin_state_t *calls = host_extension(host, CLAP_EXT_STATE);
    DawBytes left = *state;
    return calls->load(host->plugin, &(clap_istream_t){&left, read_part});
}

void host_set_program(const Host *host, const char *text)
{
    DawProject project = {.timing = DAW_USUAL_TIMING};
    DawBytes state = {0};
    require(daw_bytes_set(&project.text, text, strlen(text)) &&
                daw_bytes_copy(&project.draft, &project.text) &&
                daw_project_write(&project, &state) && host_load(host, &state),
            "set the program");
    daw_project_free(&project);
    daw_bytes_free(&state);
}

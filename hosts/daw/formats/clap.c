// The effect as CLAP: its entry point, its life, its blocks and its state.
#include "hosts/daw/formats/clap.h"

#include <clap/entry.h>
#include <clap/ext/note-ports.h>
#include <clap/plugin-factory.h>
#include <stdlib.h>

static const char *const features[] = {"note-effect", "utility", NULL};

static const clap_plugin_descriptor_t descriptor = {.clap_version = CLAP_VERSION_INIT,
                                                    .id = DAW_CLAP_ID,
                                                    .name = DAW_NAME,
                                                    .vendor = DAW_NAME,
                                                    .url = "",
                                                    .manual_url = "",
                                                    .support_url = "",
                                                    .version = TUILE_VERSION,
                                                    .description = DAW_SUMMARY,
                                                    .features = (const char **)features};

static void ask_for_main_thread(void *context)
{
    const Plugin *plugin = context;
    plugin->host->request_callback(plugin->host);
}

static bool init(const clap_plugin_t *clap)
{
    Plugin *plugin = plugin_of(clap);
    const clap_host_t *host = plugin->host;
    plugin->host_params = host->get_extension(host, CLAP_EXT_PARAMS);
    plugin->host_state = host->get_extension(host, CLAP_EXT_STATE);
    plugin->host_timers = host->get_extension(host, CLAP_EXT_TIMER_SUPPORT);
    plugin->daw = daw_new(ask_for_main_thread, plugin);
    plugin->changes = plugin->daw ? daw_changes(plugin->daw) : 0;
    return plugin->daw != NULL;
}

static void destroy(const clap_plugin_t *clap)
{
    daw_clap_gui.destroy(clap);
    daw_free(plugin_of(clap)->daw);
    free(plugin_of(clap));
}

static void on_main_thread(const clap_plugin_t *clap)
{
    Plugin *plugin = plugin_of(clap);
    const uint32_t changes = daw_changes(plugin->daw);
    if (changes != plugin->changes) {
        plugin->changes = changes;
        daw_clap_rescan(plugin);
        if (plugin->host_state) {
            plugin->host_state->mark_dirty(plugin->host);
        }
    }
}

static bool activate(const clap_plugin_t *clap, double rate, uint32_t shortest, uint32_t longest)
{
    (void)shortest;
    (void)longest;
    plugin_of(clap)->rate = rate;
    daw_set_rate(plugin_of(clap)->daw, rate);
    return true;
}

static void interrupt(const clap_plugin_t *clap)
{
    daw_interrupt(plugin_of(clap)->daw);
}

static bool start_processing(const clap_plugin_t *clap)
{
    (void)clap;
    return true;
}

static size_t size_of_message(uint8_t status)
{
    return status < 0xF0 ? ((status & 0xE0) == 0xC0 ? 2 : 3)
                         : (status == 0xF2 ? 3 : 1 + (size_t)(status == 0xF1 || status == 0xF3));
}

static bool write_midi(void *context, uint32_t frame, const uint8_t *bytes, size_t size)
{
    Plugin *plugin = context;
    if (bytes[0] == 0xF0 || size > 3) {
        const clap_event_midi_sysex_t event = {{sizeof event, frame, .type = CLAP_EVENT_MIDI_SYSEX},
                                               .buffer =
                                                   daw_store_sysex(&plugin->sysex, bytes, size),
                                               .size = (uint32_t)size};
        return event.buffer && plugin->out->try_push(plugin->out, &event.header);
    }
    clap_event_midi_t event = {.header = {sizeof event, frame, .type = CLAP_EVENT_MIDI}};
    memcpy(event.data, bytes, size);
    return plugin->out->try_push(plugin->out, &event.header);
}

static void read_transport(const Plugin *plugin, uint32_t frame, const clap_event_transport_t *now)
{
    const uint32_t flags = now->flags;
    const bool has_metre = flags & CLAP_TRANSPORT_HAS_TIME_SIGNATURE;
    const DawPosition position = {
        .rolling = flags & CLAP_TRANSPORT_IS_PLAYING,
        .bpm = flags & CLAP_TRANSPORT_HAS_TEMPO ? now->tempo : 0,
        .slope = flags & CLAP_TRANSPORT_HAS_TEMPO ? now->tempo_inc : 0,
        .has_frame = flags & CLAP_TRANSPORT_HAS_SECONDS_TIMELINE,
        .frame = round((double)now->song_pos_seconds / (double)CLAP_SECTIME_FACTOR * plugin->rate),
        .has_beat = flags & CLAP_TRANSPORT_HAS_BEATS_TIMELINE,
        .beat = (double)now->song_pos_beats / (double)CLAP_BEATTIME_FACTOR,
        .has_bar_line = true,
        .bar_line = (double)now->bar_start / (double)CLAP_BEATTIME_FACTOR,
        .beats = has_metre ? now->tsig_num : 0,
        .unit = has_metre ? now->tsig_denom : 0};
    daw_locate(plugin->daw, frame, &position);
}

// The port asks for MIDI, but Qtractor sends these all the same. In a release, -1 means all.
static void read_note(Plugin *plugin, const clap_event_note_t *note)
{
    const bool on = note->header.type == CLAP_EVENT_NOTE_ON;
    const bool is_one = on || (note->channel >= 0 && note->key >= 0);
    for (int channel = 0; channel < 16; channel++) {
        for (int key = 0; key < 128 && (note->channel < 0 || channel == note->channel); key++) {
            bool *down = &plugin->keys[channel][key];
            if (is_one ? channel == note->channel && key == note->key
                       : *down && (note->key < 0 || key == note->key)) {
                *down = on && note->velocity > 0;
                daw_hear_note(plugin->daw, note->header.time, on, channel, key, note->velocity);
            }
        }
    }
}

static void read_event(Plugin *plugin, const clap_event_header_t *event)
{
    const clap_event_midi_t *midi = (const void *)event;
    const clap_event_midi_sysex_t *sysex = (const void *)event;
    const clap_event_param_value_t *change = (const void *)event;
    switch (event->space_id == CLAP_CORE_EVENT_SPACE_ID ? event->type : -1) {
    case CLAP_EVENT_MIDI:
        daw_hear(plugin->daw, event->time, midi->data, size_of_message(midi->data[0]));
        break;
    case CLAP_EVENT_MIDI_SYSEX:
        daw_hear(plugin->daw, event->time, sysex->buffer, sysex->size);
        break;
    case CLAP_EVENT_NOTE_ON:
    case CLAP_EVENT_NOTE_OFF:
    case CLAP_EVENT_NOTE_CHOKE:
        read_note(plugin, (const void *)event);
        break;
    case CLAP_EVENT_PARAM_VALUE:
        if (change->param_id < DAW_PARAMETERS) {
            daw_automate(plugin->daw, event->time, change->param_id,
                         change->param_id < DAW_SLIDERS ? change->value : trunc(change->value));
        }
        break;
    case CLAP_EVENT_TRANSPORT:
        read_transport(plugin, event->time, (const void *)event);
        break;
    default:
        break;
    }
}

static clap_process_status process(const clap_plugin_t *clap, const clap_process_t *block)
{
    Plugin *plugin = plugin_of(clap);
    const clap_input_events_t *in = block->in_events;
    plugin->out = block->out_events;
    plugin->sysex.size = 0;
    daw_clap_tell_values(plugin, plugin->out);
    daw_begin(plugin->daw, block->frames_count, (DawSink){plugin, write_midi}, plugin->offline);
    if (block->transport && block->frames_count > 0) {
        read_transport(plugin, 0, block->transport);
    }
    for (uint32_t i = 0, count = in->size(in); i < count; i++) {
        read_event(plugin, in->get(in, i));
    }
    daw_end(plugin->daw);
    return CLAP_PROCESS_CONTINUE;
}

static uint32_t count_ports(const clap_plugin_t *clap, bool is_input)
{
    (void)clap;
    (void)is_input;
    return 1;
}

static bool describe_port(const clap_plugin_t *clap, uint32_t index, bool is_input,
                          clap_note_port_info_t *info)
{
    (void)clap;
    const uint32_t dialects = CLAP_NOTE_DIALECT_MIDI | CLAP_NOTE_DIALECT_MIDI_MPE;
    *info = is_input ? (clap_note_port_info_t){0, dialects, CLAP_NOTE_DIALECT_MIDI, "In"}
                     : (clap_note_port_info_t){0, dialects, CLAP_NOTE_DIALECT_MIDI, "Out"};
    return index == 0;
}

static bool save(const clap_plugin_t *clap, const clap_ostream_t *stream)
{
    DawBytes state = {0};
    bool saved = daw_save(plugin_of(clap)->daw, &state);
    for (size_t done = 0; saved && done < state.size;) {
        const int64_t size = stream->write(stream, state.bytes + done, state.size - done);
        saved = size > 0;
        done += (size_t)size;
    }
    daw_bytes_free(&state);
    return saved;
}

static bool load(const clap_plugin_t *clap, const clap_istream_t *stream)
{
    DawBytes state = {0};
    char part[4096];
    int64_t size = 0;
    while (state.size <= DAW_STATE_LIMIT && (size = stream->read(stream, part, sizeof part)) > 0) {
        if (!daw_bytes_add(&state, part, (size_t)size)) {
            break;
        }
    }
    if (size == 0) {
        daw_load(plugin_of(clap)->daw, state.bytes, state.size);
        daw_clap_rescan(plugin_of(clap));
    }
    daw_bytes_free(&state);
    return size == 0;
}

static bool needs_real_time(const clap_plugin_t *clap)
{
    (void)clap;
    return false;
}

static bool set_render_mode(const clap_plugin_t *clap, int32_t mode)
{
    plugin_of(clap)->offline = mode == RENDER_OFFLINE;
    return true;
}

static const void *get_extension(const clap_plugin_t *clap, const char *id)
{
    static const clap_plugin_note_ports_t ports = {count_ports, describe_port};
    static const clap_plugin_state_t state = {save, load};
    static const ClapRender render = {needs_real_time, set_render_mode};
    static const struct {
        const char *id;
        const void *calls;
    } extensions[] = {{CLAP_EXT_NOTE_PORTS, &ports},
                      {CLAP_EXT_STATE, &state},
                      {CLAP_EXT_PARAMS, &daw_clap_parameters},
                      {CLAP_EXT_GUI, &daw_clap_gui},
                      {CLAP_EXT_TIMER_SUPPORT, &daw_clap_timer},
                      {RENDER_EXTENSION, &render},
                      {PRESET_EXTENSION, &daw_clap_preset_load}};
    (void)clap;
    for (size_t i = 0; i < sizeof extensions / sizeof *extensions; i++) {
        if (strcmp(id, extensions[i].id) == 0) {
            return extensions[i].calls;
        }
    }
    return NULL;
}

static uint32_t count_plugins(const clap_plugin_factory_t *factory)
{
    (void)factory;
    return 1;
}

static const clap_plugin_descriptor_t *describe(const clap_plugin_factory_t *factory,
                                                uint32_t index)
{
    (void)factory;
    return index == 0 ? &descriptor : NULL;
}

static const clap_plugin_t *create(const clap_plugin_factory_t *factory, const clap_host_t *host,
                                   const char *id)
{
    (void)factory;
    const bool fits = clap_version_is_compatible(host->clap_version) && !strcmp(id, DAW_CLAP_ID);
    Plugin *plugin = fits ? calloc(1, sizeof *plugin) : NULL;
    if (!plugin) {
        return NULL;
    }
    plugin->clap = (clap_plugin_t){.desc = &descriptor,
                                   .plugin_data = plugin,
                                   .init = init,
                                   .destroy = destroy,
                                   .activate = activate,
                                   .deactivate = interrupt,
                                   .start_processing = start_processing,
                                   .stop_processing = interrupt,
                                   .reset = interrupt,
                                   .process = process,
                                   .get_extension = get_extension,
                                   .on_main_thread = on_main_thread};
    plugin->host = host;
    plugin->scale = 1;
    return &plugin->clap;
}

static bool open_library(const char *path)
{
    (void)path;
    return true;
}

static void close_library(void)
{
}

static const void *get_factory(const char *id)
{
    static const clap_plugin_factory_t factory = {count_plugins, describe, create};
    return strcmp(id, CLAP_PLUGIN_FACTORY_ID) == 0 ? (const void *)&factory
           : strcmp(id, PRESET_FACTORY) == 0       ? (const void *)&daw_clap_preset_factory
                                                   : NULL;
}

DAW_EXPORT const clap_plugin_entry_t clap_entry = {CLAP_VERSION_INIT, open_library, close_library,
                                                   get_factory};

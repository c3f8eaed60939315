// A CLAP plugin to stand after ours. It adds "FRAME HEX" to the file $CAUGHT for each note.
#include <clap/entry.h>
#include <clap/ext/note-ports.h>
#include <clap/plugin-factory.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// clang-format off
static const clap_plugin_descriptor_t descriptor = {
    CLAP_VERSION_INIT, "catcher", "Catcher", "", "", "", "", "1", "", (const char *[]){NULL}};

static bool agree(const clap_plugin_t *plugin) { return plugin != NULL; }
static void rest(const clap_plugin_t *plugin) { (void)plugin; }
static bool open_library(const char *path) { return path != NULL; }
static void close_library(void) {}
static uint32_t count_plugins(const clap_plugin_factory_t *factory) { return factory != NULL; }
static uint32_t count_ports(const clap_plugin_t *plugin, bool in) { return plugin && in; }
// clang-format on

static bool activate(const clap_plugin_t *plugin, double rate, uint32_t least, uint32_t most)
{
    return plugin && rate > 0 && least <= most;
}

static clap_process_status process(const clap_plugin_t *plugin, const clap_process_t *block)
{
    (void)plugin;
    for (uint32_t i = 0; i < block->in_events->size(block->in_events); i++) {
        const clap_event_note_t *note = (const void *)block->in_events->get(block->in_events, i);
        FILE *file = note->header.type <= CLAP_EVENT_NOTE_OFF ? fopen(getenv("CAUGHT"), "a") : NULL;
        if (file) {
            fprintf(file, "%ld %X%02X\n", (long)(block->steady_time + note->header.time),
                    note->header.type == CLAP_EVENT_NOTE_ON ? 0x90 : 0x80, note->key);
            fclose(file);
        }
    }
    return CLAP_PROCESS_CONTINUE;
}

static bool get_port(const clap_plugin_t *plugin, uint32_t index, bool in,
                     clap_note_port_info_t *info)
{
    *info = (clap_note_port_info_t){0, CLAP_NOTE_DIALECT_CLAP, CLAP_NOTE_DIALECT_CLAP, "In"};
    return index < count_ports(plugin, in);
}

static const void *get_extension(const clap_plugin_t *plugin, const char *id)
{
    static const clap_plugin_note_ports_t ports = {count_ports, get_port};
    return plugin && strcmp(id, CLAP_EXT_NOTE_PORTS) == 0 ? &ports : NULL;
}

static const clap_plugin_descriptor_t *describe(const clap_plugin_factory_t *factory, uint32_t i)
{
    return i < count_plugins(factory) ? &descriptor : NULL;
}

static const clap_plugin_t *create(const clap_plugin_factory_t *factory, const clap_host_t *host,
                                   const char *id)
{
    static const clap_plugin_t plugin = {&descriptor, NULL, agree, rest,    activate,      rest,
                                         agree,       rest, rest,  process, get_extension, rest};
    return factory && host && id ? &plugin : NULL;
}

static const void *get_factory(const char *id)
{
    static const clap_plugin_factory_t factory = {count_plugins, describe, create};
    return strcmp(id, CLAP_PLUGIN_FACTORY_ID) == 0 ? &factory : NULL;
}

const clap_plugin_entry_t clap_entry = {CLAP_VERSION_INIT, open_library, close_library,
                                        get_factory};

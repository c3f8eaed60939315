// The parts of CLAP 1.2 that the effect uses and the headers in DPF 1.6 lack: offline rendering and
// presets. A struct of the host's is declared only as far as it is read.
#ifndef TUILE_HOSTS_DAW_FORMATS_CLAP_LATER_H
#define TUILE_HOSTS_DAW_FORMATS_CLAP_LATER_H

#include <clap/plugin.h>

#define RENDER_EXTENSION "clap.render"
#define PRESET_EXTENSION "clap.preset-load/2"
#define PRESET_FACTORY "clap.preset-discovery-factory/2"

enum { RENDER_OFFLINE = 1, PRESETS_IN_PLUGIN = 1, PRESETS_FROM_FACTORY = 1 };

typedef struct {
    bool (*needs_real_time)(const clap_plugin_t *plugin);
    bool (*set)(const clap_plugin_t *plugin, int32_t mode);
} ClapRender;

typedef struct {
    bool (*load)(const clap_plugin_t *plugin, uint32_t kind, const char *location, const char *key);
} ClapPresetLoad;

typedef struct {
    const char *format;
    const char *id;
} ClapPluginId;

typedef struct ClapPresetReceiver {
    void *data;
    void (*on_error)(const struct ClapPresetReceiver *self, int32_t error, const char *message);
    bool (*begin_preset)(const struct ClapPresetReceiver *self, const char *name, const char *key);
    void (*add_plugin_id)(const struct ClapPresetReceiver *self, const ClapPluginId *id);
} ClapPresetReceiver;

typedef struct {
    uint32_t flags;
    const char *name;
    uint32_t kind;
    const char *location;
} ClapPresetLocation;

typedef struct ClapPresetIndexer {
    clap_version_t clap_version;
    const char *name, *vendor, *url, *version;
    void *data;
    bool (*declare_filetype)(const struct ClapPresetIndexer *self, const void *type);
    bool (*declare_location)(const struct ClapPresetIndexer *self, const ClapPresetLocation *place);
} ClapPresetIndexer;

typedef struct {
    clap_version_t clap_version;
    const char *id, *name, *vendor;
} ClapProviderInfo;

typedef struct ClapPresetProvider {
    const ClapProviderInfo *info;
    void *data;
    bool (*init)(const struct ClapPresetProvider *self);
    void (*destroy)(const struct ClapPresetProvider *self);
    bool (*get_metadata)(const struct ClapPresetProvider *self, uint32_t kind, const char *location,
                         const ClapPresetReceiver *receiver);
    const void *(*get_extension)(const struct ClapPresetProvider *self, const char *id);
} ClapPresetProvider;

typedef struct ClapPresetFactory {
    uint32_t (*count)(const struct ClapPresetFactory *self);
    const ClapProviderInfo *(*get_info)(const struct ClapPresetFactory *self, uint32_t index);
    const ClapPresetProvider *(*create)(const struct ClapPresetFactory *self,
                                        const ClapPresetIndexer *indexer, const char *id);
} ClapPresetFactory;

#endif

// The examples as CLAP's presets. Each one's key is its name.
#include "hosts/daw/formats/clap.h"

#include <stdlib.h>

static const ClapProviderInfo info = {CLAP_VERSION_INIT, DAW_CLAP_ID ".examples",
                                      DAW_NAME " examples", DAW_NAME};

static bool load(const clap_plugin_t *clap, uint32_t kind, const char *location, const char *key)
{
    (void)location;
    for (const DawExample *example = daw_examples; example->name; example++) {
        if (kind == PRESETS_IN_PLUGIN && key && strcmp(key, example->name) == 0) {
            const bool runs = daw_start_over(plugin_of(clap)->daw, example->text);
            daw_clap_rescan(plugin_of(clap));
            return runs;
        }
    }
    return false;
}

static bool init(const ClapPresetProvider *provider)
{
    static const ClapPresetLocation place = {PRESETS_FROM_FACTORY, "Examples", PRESETS_IN_PLUGIN,
                                             NULL};
    const ClapPresetIndexer *indexer = provider->data;
    return indexer->declare_location(indexer, &place);
}

static void destroy(const ClapPresetProvider *provider)
{
    free((void *)provider);
}

static bool list(const ClapPresetProvider *provider, uint32_t kind, const char *location,
                 const ClapPresetReceiver *receiver)
{
    (void)provider;
    (void)location;
    for (const DawExample *example = daw_examples;
         kind == PRESETS_IN_PLUGIN && example->name &&
         receiver->begin_preset(receiver, example->name, example->name);
         example++) {
        receiver->add_plugin_id(receiver, &(ClapPluginId){"clap", DAW_CLAP_ID});
    }
    return kind == PRESETS_IN_PLUGIN;
}

static const void *get_extension(const ClapPresetProvider *provider, const char *id)
{
    (void)provider;
    (void)id;
    return NULL;
}

static uint32_t count(const ClapPresetFactory *factory)
{
    (void)factory;
    return 1;
}

static const ClapProviderInfo *describe(const ClapPresetFactory *factory, uint32_t index)
{
    (void)factory;
    return index == 0 ? &info : NULL;
}

static const ClapPresetProvider *create(const ClapPresetFactory *factory,
                                        const ClapPresetIndexer *indexer, const char *id)
{
    (void)factory;
    ClapPresetProvider *provider = strcmp(id, info.id) == 0 ? malloc(sizeof *provider) : NULL;
    if (provider) {
        *provider =
            (ClapPresetProvider){&info, (void *)indexer, init, destroy, list, get_extension};
    }
    return provider;
}

const ClapPresetLoad daw_clap_preset_load = {load};
const ClapPresetFactory daw_clap_preset_factory = {count, describe, create};

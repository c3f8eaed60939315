// Transforms from plugins as functions of the language.
#ifndef TUILE_CORE_LANG_PLUGIN_BUILTINS_H
#define TUILE_CORE_LANG_PLUGIN_BUILTINS_H

#include "core/lang/knob.h"
#include "core/transform/registry.h"
#include "core/transform/stage.h"

enum {
    PLUGIN_LIST_LIMIT = 4096,
};

typedef struct PluginBuiltins {
    const Builtin *functions; // In the order of the registry.
    size_t count;
    const Builtin *yielded; // Bundled transforms whose names a plugin has taken.
    size_t yielded_count;
} PluginBuiltins;

// Makes a function of each transform loaded so far. Fails if the language already has its name.
bool plugin_builtins(Arena *arena, const Registry *registry, PluginBuiltins *plugin_functions,
                     const Report *report);

// The same, but the registry keeps them for the next program that uses it.
bool plugin_builtins_kept(Registry *registry, PluginBuiltins *plugin_functions,
                          const Report *report);

// Whether the language keeps this name from plugins.
bool plugin_name_is_taken(const char *name);

// The transform behind a function, or NULL for any other function. A transform applies its own
// defaults, so that one in seconds does not change a program's time base.
const TuileTransform *plugin_builtin_transform(const Builtin *builtin);

// Gives the stage of a call whose parameters are a tile and then those of `transform`.
bool give_stage(Call *call, const TuileTransform *transform);

// The same for a transform that delays: what it plays is a copy of its input. `*longest` is the
// most that its first argument can be, in the time base.
bool give_late_stage(Call *call, const TuileTransform *transform, Ratio *longest);

#endif

// The public API: the functions and names of the language.
#include "api/output.h"
#include "core/lang/plugin_builtins.h"
#include "core/lang/reference.h"

#include <string.h>

static void add_choices(Markup *out, const Parameter *parameter)
{
    const Type *type = parameter->type->items ? parameter->type->items : parameter->type;
    if (type->choices) {
        markup_add(out, "\n  %s:", parameter->name);
        for (const char *const *choice = type->choices; *choice; choice++) {
            markup_add(out, " %s%c", *choice, choice[1] ? ',' : '\n');
        }
    }
}

// A plugin's words may hold anything.
static void add_safely(Markup *out, const char *before, const char *text)
{
    markup_add(out, "%s", before);
    markup_add_visibly(out, text);
}

static void add_param(Markup *out, const TuileParam *param)
{
    markup_add(out, "  %-10s", param->name);
    add_safely(out, " ", param->help);
    if (param->low || param->high) {
        add_safely(out, " (", param->low ? param->low : "");
        add_safely(out,
                   !param->high ? " or more"
                   : param->low ? " to "
                                : "up to ",
                   param->high ? param->high : "");
        markup_add(out, ")");
    }
    for (const char *const *name = param->names; name && *name; name++) {
        add_safely(out, name == param->names || strchr(*name, '=') ? "\n               " : ", ",
                   *name);
    }
    markup_add(out, "\n");
}

static void add_entry(Markup *out, const Entry *entry)
{
    add_safely(out, "", entry->signature);
    add_safely(out, "\n\n  ", entry->help);
    const TuileTransform *transform =
        entry->builtin ? plugin_builtin_transform(entry->builtin) : NULL;
    markup_add(out, "%s", transform && transform->param_count ? "\n\n" : "\n");
    for (size_t i = 0; transform && i < transform->param_count; i++) {
        add_param(out, &transform->params[i]);
    }
    const Parameter *parameter = entry->builtin && !transform ? entry->builtin->parameters : NULL;
    for (; parameter && parameter->name; parameter++) {
        add_choices(out, parameter);
    }
    if (*entry->example) {
        add_safely(out, "\nExample:\n  ", entry->example);
        markup_add(out, "\n");
    }
    if (entry->source) {
        markup_add(out, "\nIn the library:\n  %s\n", entry->source);
    }
}

// A plugin that fails to load is reported, and takes no help away but the plugins'.
static bool list_entries(Tuile *tuile, Reference *reference)
{
    PluginBuiltins plugins = {0};
    bool done = reference_add_known(&tuile->arena, reference);
    if (done && registry_search(&tuile->plugins, &tuile->report)) {
        plugin_builtins(&tuile->arena, &tuile->plugins, &plugins, &tuile->report);
    }
    size_t kept = 0;
    for (size_t i = 0; i < reference->count; i++) {
        const bool yields =
            plugins.count > 0 && registry_find(&tuile->plugins, reference->entries[i].name);
        reference->entries[kept] = reference->entries[i];
        kept += !yields;
    }
    reference->count = kept;
    for (size_t i = 0; done && i < plugins.count; i++) {
        done = reference_add(&tuile->arena, reference, "From plugins", &plugins.functions[i]);
    }
    return done;
}

static bool make_help(Tuile *tuile)
{
    Reference reference = {0};
    TuileHelp *help = list_entries(tuile, &reference)
                          ? ARENA_NEW(&tuile->arena, TuileHelp, reference.count)
                          : NULL;
    for (size_t i = 0; help && i < reference.count; i++) {
        const Entry *entry = &reference.entries[i];
        Markup text = {0};
        add_entry(&text, entry);
        const char *page = text.failed ? NULL : arena_string(&tuile->arena, text.chars, text.size);
        markup_free(&text);
        help[i] = (TuileHelp){entry->topic, entry->name,    entry->signature,
                              entry->help,  entry->example, page};
        help = page ? help : NULL;
    }
    tuile->help = help;
    tuile->help_count = help ? reference.count : 0;
    return help || report_no_memory(&tuile->report);
}

const TuileHelp *tuile_help(Tuile *tuile, size_t index)
{
    USE_MEMORY(&tuile->allocator);
    return (tuile->help || make_help(tuile)) && index < tuile->help_count ? &tuile->help[index]
                                                                          : NULL;
}

// tuile plugins: lists the transforms that programs can call, or hands on to `new` or `check`.
#include "tools/cli/plugins.h"

#include "api/system/plugin_files.h"
#include "core/lang/plugin_builtins.h"
#include "tools/cli/cli.h"

#include <string.h>

static void print_then(const char *text, const char *after)
{
    print_visibly(stdout, text);
    fputs(after, stdout);
}

static void print_library(const PluginLibrary *library)
{
    print_then(library->name, " ");
    print_then(library->version, " (");
    print_then(library->path, ")\n");
    for (size_t i = 0; i < library->count; i++) {
        printf("  %-14s ", library->transforms[i].name);
        print_then(library->transforms[i].help, "\n");
    }
    putchar('\n');
}

const Option plugin_options[] = {{"plugin", 0, OPTION_VALUES}, {0}};

bool load_named_plugins(Registry *registry, const Arguments *arguments)
{
    bool loaded = true;
    for (size_t i = 0; loaded && i < argument_count(arguments, "plugin"); i++) {
        loaded = plugin_files_add(registry, argument(arguments, "plugin", i), &terminal);
    }
    return loaded;
}

static int list(const Arguments *arguments)
{
    Registry registry = INSTALLED_PLUGINS;
    const char *own = plugin_files_user_folder(&registry.arena);
    const bool loaded =
        (registry.arena.failures == 0 || report_no_memory(&terminal)) &&
        load_named_plugins(&registry, arguments) && registry_search(&registry, &terminal) &&
        plugin_builtins(&registry.arena, &registry, &(PluginBuiltins){0}, &terminal);
    if (loaded) {
        for (size_t i = 0; i < registry.count; i++) {
            print_library(&registry.libraries[i]);
        }
        puts("tuile help NAME shows the parameters of each.");
        fputs("Your own go in ", stdout);
        print_then(own ? own : "a folder of TUILE_PLUGIN_PATH", "\n");
    }
    registry_free(&registry);
    return loaded ? EXIT_DONE : EXIT_BAD_INPUT;
}

static int act(const Arguments *arguments)
{
    const size_t words = argument_count(arguments, WORD);
    const char *action = words ? argument(arguments, WORD, 0) : "list";
    const bool is_new = strcmp(action, "new") == 0;
    if (strcmp(action, "list") == 0 && words <= 1) {
        return list(arguments);
    }
    if (!is_new && strcmp(action, "check") != 0) {
        return wrong_call("plugins", "plugins has no action %s: try new or check", action);
    }
    if (words != 2 || arguments->count != 2) {
        return wrong_call("plugins", "%s takes one %s", action, is_new ? "name" : "file");
    }
    return (is_new ? plugins_new : plugins_check)(argument(arguments, WORD, 1));
}

static int run(int argc, char **argv)
{
    return with_arguments("plugins", argc, argv, plugin_options, act);
}

const Subcommand plugins_subcommand = {
    "plugins", "List plugins, start a new one, or check one",
    "Usage: tuile plugins [--plugin FILE]...\n"
    "       tuile plugins new NAME\n"
    "       tuile plugins check FILE\n\n"
    "With no action, lists the transforms of every plugin: those named with --plugin, then those\n"
    "in the folders of TUILE_PLUGIN_PATH, in ~/.local/share/tuile/plugins, and bundled.\n\n"
    "  new    writes a small project in the folder NAME, to build with make\n"
    "  check  tries a plugin, in a child process, for crashes, hangs, stuck notes, invalid\n"
    "         messages, floods, allocation while processing, and results that do not repeat\n",
    run};

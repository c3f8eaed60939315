// tuile help: the subcommands and the functions, or one of them in full.
#include "api/system/plugin_files.h"
#include "core/lang/plugin_builtins.h"
#include "core/lang/reference.h"
#include "core/lang/words.h"
#include "tools/cli/cli.h"
#include "tools/cli/plugins.h"

#include <string.h>

enum { WIDTH = 80, MARGIN = 26 };

static void print_names(const Reference *reference)
{
    int column = 0;
    for (size_t i = 0; i < reference->count; i++) {
        const Entry *entry = &reference->entries[i];
        const bool opens_topic = i == 0 || strcmp(entry->topic, entry[-1].topic) != 0;
        if (opens_topic || column + 1 + (int)strlen(entry->name) > WIDTH) {
            column = printf("\n  %-*s", MARGIN - 3, opens_topic ? entry->topic : "") - 1;
        }
        column += printf(" %s", entry->name);
    }
    putchar('\n');
}

static void print_overview(const Reference *reference)
{
    puts("Tuile transforms MIDI, live or from files, with one small program.\n\n"
         "Usage: tuile COMMAND [ARGUMENT...]\n\n"
         "Commands:");
    for (const Subcommand *const *each = subcommands; *each; each++) {
        printf("  %-9s %s\n", (*each)->name, (*each)->summary);
    }
    fputs("\nFunctions and names, where x.f(a) is f(x, a):", stdout);
    print_names(reference);
    puts("\n  a % b plays b after a, and a + b plays them together.\n\n"
         "Try: tuile render -e 'tumbao.repeat(4)' -o tumbao.mid\n"
         "tuile help NAME tells more of a command or a function.");
}

static void print_choices(const Parameter *parameter)
{
    const Type *type = parameter->type->items ? parameter->type->items : parameter->type;
    if (type->choices) {
        printf("\n  %s:", parameter->name);
        for (const char *const *choice = type->choices; *choice; choice++) {
            printf(" %s%c", *choice, choice[1] ? ',' : '\n');
        }
    }
}

// A plugin's words may hold anything.
static void print_safely(const char *before, const char *text)
{
    fputs(before, stdout);
    print_visibly(stdout, text);
}

static void print_param(const TuileParam *param)
{
    printf("  %-10s", param->name);
    print_safely(" ", param->help);
    if (param->low || param->high) {
        print_safely(" (", param->low ? param->low : "");
        print_safely(!param->high ? " or more"
                     : param->low ? " to "
                                  : "up to ",
                     param->high ? param->high : "");
        putchar(')');
    }
    for (const char *const *name = param->names; name && *name; name++) {
        print_safely(name == param->names || strchr(*name, '=') ? "\n               " : ", ",
                     *name);
    }
    putchar('\n');
}

static void print_entry(const Entry *entry)
{
    print_safely("", entry->signature);
    print_safely("\n\n  ", entry->help);
    const TuileTransform *transform =
        entry->builtin ? plugin_builtin_transform(entry->builtin) : NULL;
    fputs(transform && transform->param_count ? "\n\n" : "\n", stdout);
    for (size_t i = 0; transform && i < transform->param_count; i++) {
        print_param(&transform->params[i]);
    }
    const Parameter *parameter = entry->builtin && !transform ? entry->builtin->parameters : NULL;
    for (; parameter && parameter->name; parameter++) {
        print_choices(parameter);
    }
    if (*entry->example) {
        print_safely("\nExample:\n  ", entry->example);
        putchar('\n');
    }
    if (entry->source) {
        printf("\nIn the library:\n  %s\n", entry->source);
    }
}

static int explain(const Reference *reference, const char *name)
{
    Guess guess = {.written = name};
    for (const Subcommand *const *each = subcommands; *each; each++) {
        if (strcmp((*each)->name, name) == 0) {
            fputs((*each)->usage, stdout);
            return EXIT_DONE;
        }
        guess_offer(&guess, (*each)->name, strlen((*each)->name));
    }
    for (size_t i = 0; i < reference->count; i++) {
        const Entry *entry = &reference->entries[i];
        if (strcmp(entry->name, name) == 0) {
            print_entry(entry);
            return EXIT_DONE;
        }
        guess_offer(&guess, entry->name, strlen(entry->name));
    }
    return guess.best
               ? wrong_call(NULL, "no command or function %s: did you mean %s?", name, guess.best)
               : wrong_call(NULL, "no command or function %s", name);
}

// A plugin that fails to load is reported, and takes no help away but the plugins'.
static bool add_plugin_builtin(Arena *arena, Registry *registry, Reference *reference)
{
    PluginBuiltins plugged = {0};
    bool done = true;
    if (registry_search(registry, &terminal)) {
        plugin_builtins(arena, registry, &plugged, &terminal);
    }
    for (size_t i = 0; done && i < plugged.count; i++) {
        done = reference_add(arena, reference, "From plugins", &plugged.functions[i]);
    }
    return done;
}

static int help(const Arguments *arguments)
{
    if (argument_count(arguments, WORD) > 1) {
        return wrong_call("help", "help takes one name at most");
    }
    const char *name = argument(arguments, WORD, 0);
    Arena arena = {0};
    Registry registry = INSTALLED_PLUGINS;
    Reference reference = {0};
    const bool ready = load_named_plugins(&registry, arguments) &&
                       ((reference_add_known(&arena, &reference) &&
                         add_plugin_builtin(&arena, &registry, &reference)) ||
                        report_no_memory(&terminal));
    int status = ready ? EXIT_DONE : EXIT_BAD_INPUT;
    if (ready && name) {
        status = explain(&reference, name);
    } else if (ready) {
        print_overview(&reference);
    }
    arena_free(&arena);
    registry_free(&registry);
    return status;
}

static int run(int argc, char **argv)
{
    return with_arguments("help", argc, argv, plugin_options, help);
}

const Subcommand help_subcommand = {
    "help", "Explain a command or a function",
    "Usage: tuile help [COMMAND | FUNCTION] [--plugin FILE]...\n\n"
    "With no name, lists them all. For a function, shows its parameters and an example.\n",
    run};

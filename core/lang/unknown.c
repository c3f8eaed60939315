// Names that the parser could not resolve: the transforms of plugins, and typos.
#include "core/lang/builtins/drums.h"
#include "core/lang/evaluator.h"
#include "core/lang/library.h"
#include "core/lang/scope.h"
#include "core/lang/words.h"

#include <string.h>

// What users of other tools are likely to write.
static const char *habit_mend(const char *name)
{
    static const char *const habits[][2] = {
        {"in", "write input"},
        {"thru", "write input"},
        {"beat", "a unit follows a number, as in 1beat"},
        {"beats", "a unit follows a number, as in 2 beats"},
        {"bar", "a unit follows a number, as in 1bar"},
        {"bars", "a unit follows a number, as in 2 bars"},
        {"volume", "did you mean gain?"},
        {"channel", "write from(channel: 1) to keep one, or to(channel: 1) to send there"},
        {"filter", "did you mean from, or keys?"},
        {"track", "write from(track: 2) to keep one"},
        {"solo", "write from(track: 2) or from(channel: 2) to keep one"},
        {"remove", "say what to keep, as in from(channel: [1, 2]) or keys(c3, c6)"},
        {"drums", "drums are on channel 10, as in from(channel: 10)"},
        {"slice", "write drop(4 bars).take(2 bars) for bars 5 and 6"},
        {"crop", "write drop(4 bars).take(2 bars) for bars 5 and 6"},
        {"merge", "write a + b to play two tiles together"},
        {"concat", "write a % b to play one tile after another"},
        {"append", "write a % b to play one tile after another"},
        {"bpm", "write tempo(100), or give --bpm 100"},
        {"yes", "write true"},
        {"no", "write false"},
        {"slow", "did you mean stretch?"},
        {"slower", "write faster(0.8) to lower the tempo, or stretch(2) to lengthen the notes"},
        {"fast", "did you mean compress?"},
        {"ply", "did you mean ratchet?"},
        {"struct", "did you mean chop?"},
        {"cat", "write a % b, or chain([a, b])"},
        {"seq", "write a % b, or chain([a, b])"},
        {"rev", "did you mean reverse?"},
        {"degrade", "did you mean chance?"},
        {"degradeBy", "did you mean chance?"},
        {"sound", "write drums as notes(\"kick snare\"), or hits(\"x.x.\", hat)"},
        {"MThd", "this is a MIDI file, so give it with -i"},
    };
    for (size_t i = 0; i < sizeof habits / sizeof *habits; i++) {
        if (strcmp(habits[i][0], name) == 0) {
            return habits[i][1];
        }
    }
    const bool is_note_letter = strchr("abcdefg", name[0] | 0x20) && !name[1];
    return is_note_letter ? "a pitch has an octave, as in c4 or f#3; to change key, use to_key"
                          : NULL;
}

static bool fail_unknown(const Evaluator *evaluator, const Node *node)
{
    const char *sort = node->is_called ? "function" : "name";
    Guess guess = {.written = node->name};
    for (const Symbol *symbol = node->scope->newest; symbol; symbol = symbol->older) {
        if (symbol->name == node->name && symbol->definition) {
            return fail(evaluator, node->place,
                        "%s is not defined yet: move its let above this one; nothing can be "
                        "defined by itself, so use loop or repeat",
                        node->name);
        }
        if (symbol->name != node->name && (symbol->definition || symbol->was_parameter)) {
            guess_offer(&guess, symbol->name, strlen(symbol->name));
        }
    }
    guess_offer_known(&guess);
    for (size_t i = 0; i < evaluator->plugin_functions.count; i++) {
        const char *name = evaluator->plugin_functions.functions[i].name;
        guess_offer(&guess, name, strlen(name));
    }
    guess_offer_drums(&guess);
    const char *mend = habit_mend(node->name);
    if (!mend && guess.best) {
        return fail(evaluator, node->place, "no %s %s: did you mean %.*s?", sort, node->name,
                    guess.best_size, guess.best);
    }
    return fail(evaluator, node->place, "no %s %s: %s", sort, node->name,
                mend              ? mend
                : node->is_called ? "tuile help lists them all"
                                  : "define it with let, or put it in quotes if it is a string");
}

static const Builtin *find_among(const Builtin *functions, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++) {
        if (strcmp(functions[i].name, name) == 0) {
            return &functions[i];
        }
    }
    return NULL;
}

bool find_plugin_builtin(Evaluator *evaluator, const Node *name, const Builtin **function)
{
    Registry *registry = evaluator->world->plugins;
    PluginBuiltins *all = &evaluator->plugin_functions;
    if (registry && all->count == 0 &&
        !(registry_search(registry, evaluator->report) &&
          plugin_builtins_kept(registry, all, evaluator->report))) {
        return false;
    }
    *function = name->place.text == &library_text
                    ? find_among(all->yielded, all->yielded_count, name->name)
                    : NULL;
    *function = *function ? *function : find_among(all->functions, all->count, name->name);
    return true;
}

bool find_free(Evaluator *evaluator, const Node *name, Value *value)
{
    const Builtin *found = NULL;
    if (!find_plugin_builtin(evaluator, name, &found)) {
        return false;
    }
    found = found ? found : builtin_find(name->name);
    return found ? evaluate_builtin(evaluator, found, name->place, value)
                 : fail_unknown(evaluator, name);
}

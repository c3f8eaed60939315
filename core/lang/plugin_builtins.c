// A transform's parameters become the types of a built-in, so its arguments are checked alike.
#include "core/lang/plugin_builtins.h"

#include "core/lang/library.h"
#include "core/lang/rhythm_argument.h"
#include "core/transform/literal.h"
#include "core/transform/reserved.h"

#include <string.h>

// For an end that the plugin leaves open. Every whole number within it is exact as a double.
#define FAR_END INT64_C(1000000000000000)

// The types that one parameter may need, in one allocation.
typedef struct {
    Type amount;
    Type named;
    Type list;
} Types;

static const Type a_word_as_number = {.kind = &kind_number};
static const Type a_word = {&kind_string, "a string or a number", .other = &a_word_as_number};
static const Type some_words = {&kind_list, .items = &a_word};

static Ratio range_end(const char *text, int64_t open)
{
    Literal end;
    return text && literal_next(&text, &end) ? end.value.amount : ratio_int(open);
}

// The range of a duration is checked in the call, where the tempo is known.
static Type amount_type(const TuileParam *param)
{
    if (param->type == TUILE_DURATION) {
        return (Type){&kind_duration, .keeps_unit = true};
    }
    Type type = param->type == TUILE_PITCH ? a_pitch
                : param_is_whole(param)    ? a_whole_number
                                           : (Type){.kind = &kind_number};
    type.low = range_end(param->low, param->type == TUILE_PITCH ? 0 : -FAR_END);
    type.high = range_end(param->high, param->type == TUILE_PITCH ? MIDI_KEYS - 1 : FAR_END);
    return type;
}

static const char *const *words_of(Arena *arena, const char *const *names)
{
    size_t count = 0;
    while (names[count]) {
        count++;
    }
    const char **words = ARENA_NEW(arena, const char *, count + 1);
    for (size_t i = 0; words && i < count; i++) {
        if (!(words[i] = arena_string(arena, names[i], literal_name_size(names[i])))) {
            return NULL;
        }
    }
    return words;
}

// NULL when memory runs out.
static const Type *type_of(Arena *arena, const TuileParam *param)
{
    if (param->type == TUILE_SWITCH || param->type == TUILE_TEXT) {
        return param->type == TUILE_SWITCH ? &a_truth : &some_words;
    }
    if (param->type == TUILE_RHYTHM) {
        return &a_rhythm;
    }
    Types *types = ARENA_NEW(arena, Types, 1);
    const char *const *words = param->names ? words_of(arena, param->names) : NULL;
    if (!types || (param->names && !words)) {
        return NULL;
    }
    const Type *knob = param_takes_knob(param) ? &a_knob : NULL;
    types->named = (Type){&kind_string, "a word", .choices = words, .other = knob};
    types->amount = amount_type(param);
    types->amount.choices = words; // As choices, so that a program may write them with no quotes.
    types->list = (Type){&kind_list, .items = &types->amount};
    Type *type = param_is_list(param) ? &types->list : &types->amount;
    type->other = words ? &types->named : knob;
    return param->type == TUILE_CHOICE ? &types->named : type;
}

static bool run_transform(Call *call)
{
    return give_stage(call, call->builtin->data);
}

const TuileTransform *plugin_builtin_transform(const Builtin *builtin)
{
    return builtin->run == run_transform ? builtin->data : NULL;
}

static bool make_function(Arena *arena, const TuileTransform *transform, Builtin *function)
{
    Parameter *parameters = ARENA_NEW(arena, Parameter, transform->param_count + 2);
    if (!parameters) {
        return false;
    }
    parameters[0] = (Parameter)NEEDS("x", a_tile);
    for (size_t i = 0; i < transform->param_count; i++) {
        const TuileParam *param = &transform->params[i];
        parameters[i + 1] = (Parameter){param->name, type_of(arena, param), param->fallback, false};
        if (!parameters[i + 1].type) {
            return false;
        }
    }
    const char *example = transform->example ? transform->example : "";
    *function =
        (Builtin){transform->name, run_transform, parameters, transform->help, example, transform};
    return true;
}

bool plugin_name_is_taken(const char *name)
{
    Place place;
    return strcmp(name, "let") == 0 ||
           (name_is_reserved(name) && (builtin_find(name) || library_find(name, &place)));
}

bool plugin_builtins(Arena *arena, const Registry *registry, PluginBuiltins *plugin_functions,
                     const Report *report)
{
    Builtin *functions[2] = {NULL, NULL};
    size_t counts[2] = {0, 0};
    for (size_t i = 0; i < registry->count; i++) {
        const PluginLibrary *library = &registry->libraries[i];
        for (size_t j = 0; j < library->count; j++) {
            const TuileTransform *transform = &library->transforms[j];
            if (plugin_name_is_taken(transform->name)) {
                return report_error(report, NOWHERE,
                                    "a clash of names: %s, in the plugin %s, is already built "
                                    "into the language; rename it",
                                    transform->name, library->path);
            }
            const bool yields = registry_find(registry, transform->name) != transform;
            Builtin *list = functions[yields] =
                arena_grow(arena, functions[yields], counts[yields], sizeof *list);
            if (!list || !make_function(arena, transform, &list[counts[yields]++])) {
                return report_no_memory(report);
            }
        }
    }
    *plugin_functions = (PluginBuiltins){functions[0], counts[0], functions[1], counts[1]};
    return true;
}

bool plugin_builtins_kept(Registry *registry, PluginBuiltins *plugin_functions,
                          const Report *report)
{
    if (registry->builtins_of != registry->count) {
        PluginBuiltins *made = ARENA_NEW(&registry->arena, PluginBuiltins, 1);
        if (made ? !plugin_builtins(&registry->arena, registry, made, report)
                 : !report_no_memory(report)) {
            return false;
        }
        registry->builtins = made;
        registry->builtins_of = registry->count;
    }
    *plugin_functions = registry->builtins ? *registry->builtins : (PluginBuiltins){0};
    return true;
}

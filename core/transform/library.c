#include "core/transform/library.h"

#include "core/transform/literal.h"
#include "midi/event.h"

#include <string.h>

// The size of a struct up to the end of the last member that it had in version 1.0.
#define FIRST_SIZE(type, last) (offsetof(type, last) + sizeof(void *))

typedef struct {
    Arena *arena;
    const char *path;
    const Report *report;
    TuileAbi abi;
} Loading;

bool plugin_is_name(const char *name)
{
    const size_t size = name ? strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_") : 0;
    return size > 0 && size <= PLUGIN_NAME_LIMIT && name[size] == '\0' && *name >= 'a';
}

// What the plugin's version lacks stays zero, and what ours lacks is left behind.
static void copy_sized(void *ours, size_t our_size, const void *theirs, size_t their_size)
{
    memcpy(ours, theirs, our_size < their_size ? our_size : their_size);
}

static bool is_within(const char *bound, int side, Ratio amount)
{
    Literal end;
    return !bound || !literal_next(&bound, &end) ||
           ratio_compare(amount, end.value.amount) * side >= 0;
}

// Durations in different units can only be compared once there is a tempo.
static bool is_value(const TuileParam *param, const char *text, bool many)
{
    const bool is_duration = param->type == TUILE_DURATION;
    size_t count = 0;
    for (Literal literal; literal_next(&text, &literal); count++) {
        const Ratio amount = literal.value.amount;
        const bool fits = is_duration ? literal.has_unit || amount.num == 0
                                      : !literal.has_unit && is_within(param->low, 1, amount) &&
                                            is_within(param->high, -1, amount);
        if (!fits || (param_is_whole(param) && amount.den != 1)) {
            return false;
        }
    }
    return !*text && (count == 1 || (many && count > 1));
}

static const char *names_fault(const TuileParam *param)
{
    if (param->type == TUILE_CHOICE) {
        return param->names && param->names[0] ? NULL : "is a choice with no names";
    }
    for (const char *const *name = param->names; name && *name; name++) {
        const char *sign = strchr(*name, '=');
        if (!sign || !is_value(param, sign + 1, param_is_list(param))) {
            return "has a name that is not of the form word=value, with a value in its range";
        }
    }
    return NULL;
}

static const char *param_fault(const TuileParam *param)
{
    if (!plugin_is_name(param->name) || strcmp(param->name, "x") == 0) {
        return "needs a name of lower-case letters, digits and _, other than x";
    }
    if (param->type < TUILE_NUMBER || param->type > TUILE_RHYTHM) {
        return "has no known type";
    }
    if (param->type == TUILE_RHYTHM && (param->names || (param->fallback && *param->fallback))) {
        return "is a rhythm, which can have no default and no names";
    }
    if ((param->low && !is_value(param, param->low, false)) ||
        (param->high && !is_value(param, param->high, false))) {
        return "has a range that cannot be read, or that is empty";
    }
    const char *fault = names_fault(param);
    if (fault || !param->fallback || !*param->fallback || param->type == TUILE_TEXT) {
        return fault;
    }
    const bool fits =
        param->type == TUILE_CHOICE
            ? literal_find_name(param, param->fallback) >= 0
            : is_value(param, literal_expand(param, param->fallback), param_is_list(param));
    return fits ? NULL : "has a default that is not one of its values";
}

static bool ill_made(const Loading *loading, const char *transform, const char *fault)
{
    return report_error(loading->report, NOWHERE,
                        "in the plugin %s, %.80s %s: mend the plugin, or remove it", loading->path,
                        transform ? transform : "a transform", fault);
}

static bool adopt_params(const Loading *loading, TuileTransform *transform)
{
    TuileParam *params = ARENA_NEW(loading->arena, TuileParam, transform->param_count + 1);
    if (!params) {
        return report_no_memory(loading->report);
    }
    for (size_t i = 0; i < transform->param_count; i++) {
        const size_t size = loading->abi.param_size;
        TuileParam *param = &params[i];
        copy_sized(param, sizeof *param, (const char *)transform->params + i * size, size);
        param->help = param->help ? param->help : "";
        const char *fault = param_fault(param);
        for (size_t before = 0; !fault && before < i; before++) {
            fault = strcmp(params[before].name, param->name) == 0 ? "comes twice" : NULL;
        }
        if (fault) {
            return report_error(
                loading->report, NOWHERE,
                "in the plugin %s, parameter %zu (%.80s) of %s %s: mend the plugin, or remove it",
                loading->path, i + 1, param->name ? param->name : "", transform->name, fault);
        }
    }
    transform->params = params;
    return true;
}

static bool adopt_transform(const Loading *loading, TuileTransform *ours,
                            const TuileTransform *theirs)
{
    int pitch;
    copy_sized(ours, sizeof *ours, theirs, loading->abi.transform_size);
    ours->help = ours->help ? ours->help : "";
    if (!plugin_is_name(ours->name) || midi_parse_pitch(ours->name, strlen(ours->name), &pitch)) {
        return ill_made(loading, ours->name,
                        "needs a name of lower-case letters, digits and _ that is not a pitch");
    }
    if (!ours->process) {
        return ill_made(loading, ours->name, "has no process function");
    }
    if (ours->param_count > PLUGIN_PARAM_LIMIT || (ours->param_count && !ours->params)) {
        return ill_made(loading, ours->name, "has a param_count above 64, or one with no params");
    }
    return adopt_params(loading, ours);
}

static bool check_abi(const Loading *loading)
{
    const TuileAbi abi = loading->abi;
    if (abi.major != TUILE_ABI_MAJOR) {
        return report_error(loading->report, NOWHERE,
                            "the plugin %s is for version %u.%u of the plugin ABI, and this Tuile "
                            "has version %d.%d: build it again with this <tuile/plugin.h>",
                            loading->path, abi.major, abi.minor, TUILE_ABI_MAJOR, TUILE_ABI_MINOR);
    }
    return (abi.library_size >= FIRST_SIZE(TuileLibrary, transforms) &&
            abi.transform_size >= FIRST_SIZE(TuileTransform, extension) &&
            abi.param_size >= FIRST_SIZE(TuileParam, names)) ||
           ill_made(loading, "tuile_plugin", "does not begin with TUILE_ABI");
}

bool plugin_library_adopt(Arena *arena, const TuileLibrary *entry, PluginLibrary *library,
                          const Report *report)
{
    const Loading *loading = &(Loading){arena, library->path, report, entry->abi};
    if (!check_abi(loading)) {
        return false;
    }
    size_t count = 0;
    while (entry->transforms && count <= PLUGIN_TRANSFORM_LIMIT && entry->transforms[count]) {
        count++;
    }
    if (count == 0 || count > PLUGIN_TRANSFORM_LIMIT) {
        return ill_made(loading, "tuile_plugin", "must list from 1 to 1024 transforms, then NULL");
    }
    TuileTransform *transforms = ARENA_NEW(loading->arena, TuileTransform, count);
    if (!transforms) {
        return report_no_memory(loading->report);
    }
    for (size_t i = 0; i < count; i++) {
        if (!adopt_transform(loading, &transforms[i], entry->transforms[i])) {
            return false;
        }
    }
    library->name = entry->name ? entry->name : "";
    library->version = entry->version ? entry->version : "";
    library->transforms = transforms;
    library->count = count;
    library->entry = entry;
    return true;
}

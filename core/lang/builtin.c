#include "core/lang/builtin.h"

#include "core/lang/words.h"
#include "core/transform/reserved.h"

#include <string.h>

extern const Topic sources_topic, combining_topic, time_topic, portions_topic, readers_topic,
    routing_topic, songs_topic, sound_topic, cues_topic, gestures_topic, knobs_topic, values_topic;

extern const Topic lists_topic, drums_topic, looper_topic, numbers_topic, rules_topic,
    messages_topic;

const Topic *const topics[] = {&sources_topic, &combining_topic, &time_topic,   &portions_topic,
                               &readers_topic, &routing_topic,   &songs_topic,  &sound_topic,
                               &cues_topic,    &gestures_topic,  &looper_topic, &knobs_topic,
                               &rules_topic,   &messages_topic,  &values_topic, &numbers_topic,
                               &lists_topic,   &drums_topic,     NULL};

const Builtin *builtin_find(const char *name)
{
    for (const Topic *const *topic = topics; *topic; topic++) {
        for (const Builtin *builtin = (*topic)->builtins; builtin->name; builtin++) {
            if (strcmp(builtin->name, name) == 0) {
                return builtin;
            }
        }
    }
    return NULL;
}

const Builtin *builtin_find_reserved(const char *name)
{
    return name_is_reserved(name) ? builtin_find(name) : NULL;
}

const char *builtin_signature(const Builtin *builtin, char text[SIGNATURE_SIZE])
{
    text[0] = '\0';
    append(text, SIGNATURE_SIZE, "%s%s", builtin->name, builtin->parameters ? "(" : "");
    for (const Parameter *each = builtin->parameters; each && each->name; each++) {
        append(text, SIGNATURE_SIZE, "%s%s", each == builtin->parameters ? "" : ", ", each->name);
        if (each->fallback) {
            append(text, SIGNATURE_SIZE, ":%s%s", *each->fallback ? " " : "", each->fallback);
        }
        if (each->repeats && !each[1].repeats) {
            append(text, SIGNATURE_SIZE, ", ...");
        }
    }
    append(text, SIGNATURE_SIZE, "%s", builtin->parameters ? ")" : "");
    return text;
}

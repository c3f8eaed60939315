// Gives each command a colour, and says in a musician's words what it does.
#include "core/compile/summary.h"
#include "core/draw/sketch.h"
#include "core/transform/stage.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { SIMPLE_FRACTION = 24 }; // A greater denominator is written as a decimal.

__attribute__((format(printf, 2, 3))) static void say(char *caption, const char *format, ...)
{
    const size_t size = strlen(caption);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(caption + size, CAPTION_SIZE - size, format, arguments);
    va_end(arguments);
}

static void say_length(char *caption, const Program *program, const char *before, Ratio length,
                       const char *after)
{
    length = length.num < 0 ? ratio_neg(length) : length;
    const Ratio bars = ratio_div(length, program->bar);
    const double value = ratio_double(length);
    say(caption, "%s", before);
    if (program->base == BASE_SECONDS) {
        say(caption, value < 1 ? "%.4gms" : "%.6gs", value < 1 ? 1000 * value : value);
    } else if (bars.den == 1) {
        say(caption, "%lld bar%s", (long long)bars.num, bars.num == 1 ? "" : "s");
    } else if (length.den > 1 && length.den <= SIMPLE_FRACTION) {
        say(caption, "%lld/%lld beat%s", (long long)length.num, (long long)length.den,
            value > 1 ? "s" : "");
    } else {
        say(caption, "%.6g beat%s", value, value > 1 ? "s" : "");
    }
    say(caption, "%s", after);
}

static void say_source(char *caption, const Program *program, const Source *source)
{
    if (source->kind == SOURCE_STAGE) {
        say(caption, "%s", source->name);
    } else if (source->kind == SOURCE_FILE) {
        const char *slash = strrchr(source->name, '/');
        say(caption, "%.40s", slash ? slash + 1 : source->name);
    } else {
        const bool named = source->kind == SOURCE_INPUT && program->input_count > 1;
        say(caption, "%.40s", named ? source->name : source_kind_name(source));
    }
}

static void say_time(char *caption, const Program *program, const Command *command)
{
    Window window;
    if (!command->cued && command->source->kind != SOURCE_STAGE &&
        walk_first_windows(command, NULL, &window, 1)) {
        const WindowSummary first = window_summary(command, &window);
        const Ratio origin =
            command->source->live ? RATIO_ZERO : program->compiled.catalogue.lead_in;
        const Ratio wait = ratio_sub(ratio_sub(first.at, first.start), origin);
        if (ratio_is_finite(wait) && wait.num != 0) {
            say_length(caption, program, ", ", wait, wait.num > 0 ? " later" : " earlier");
        }
    }
    const Ratio stretch = command->scale < 0 ? ratio_neg(command->stretch) : command->stretch;
    say(caption, "%s", command->scale < 0 ? ", backwards" : "");
    if (ratio_is_finite(stretch) && stretch.num != stretch.den) {
        const bool slower = stretch.num > stretch.den;
        const Ratio factor = slower ? stretch : ratio_div(RATIO_ONE, stretch);
        if (factor.den > 1 && factor.den <= SIMPLE_FRACTION) {
            say(caption, ", %lld/%lld", (long long)factor.num, (long long)factor.den);
        } else {
            say(caption, ", %.6g", ratio_double(factor));
        }
        say(caption, " times as %s", slower ? "slow" : "fast");
    }
}

static void say_repeats(char *caption, const Program *program, const Command *command)
{
    RepeatSummary repeats[REPEAT_DEPTH_LIMIT];
    if (command->cued) {
        say(caption, ", on cue");
    } else if (repeat_summaries(command, repeats) > 0) {
        const StagePlan *plan = command->source->plan;
        const bool moves_on = repeats[0].step_in.num != 0 || (plan && plan->follows & 1);
        say(caption, "%s", moves_on ? ", a new window every " : ", again every ");
        if (program->base == BASE_BEATS && ratio_equal(repeats[0].step_out, program->bar)) {
            say(caption, "bar");
        } else {
            say_length(caption, program, "", repeats[0].step_out, "");
        }
    }
}

static void say_lane(char *caption, const Lane *lane, double gain)
{
    char names[2][8];
    if (lane->low <= lane->high && (lane->low > 0 || lane->high < MIDI_KEYS - 1)) {
        say(caption, ", keys %s to %s", midi_pitch_name(lane->low, names[0]),
            midi_pitch_name(lane->high, names[1]));
    }
    if (lane->drone) {
        say(caption, ", all on %s", midi_pitch_name(lane_nearest_key(lane, 0), names[0]));
    } else if (lane->shift != 0) {
        const int size = lane->shift < 0 ? -lane->shift : lane->shift;
        say(caption, size == 12 ? ", an octave %s" : ", %s %d", lane->shift < 0 ? "down" : "up",
            size);
    }
    if (gain != 1) {
        say(caption, ", gain %.3g", gain);
    }
}

static void say_route(char *caption, const Program *program, const Command *command)
{
    const RouteSummary route = route_summary(command);
    const Lane *lane = route.lane;
    const char *output = program->compiled.list.outputs[command->port];
    say_lane(caption, lane, command->gain.value);
    for (const MapCall *map = command->maps; map; map = map->next) {
        say(caption, ", %.40s", map->stage->transform->name);
        say_lane(caption, &map->lane, map->gain);
    }
    if (route.one_channel && route.channels != 1U << lane->channel) {
        say(caption, ", channel %d", lane->channel + 1);
    }
    if (strcmp(output, DEFAULT_OUTPUT) != 0) {
        say(caption, ", to %.40s", output);
    }
}

static bool same_maps(const MapCall *a, const MapCall *b)
{
    for (; a && b && a->stage->transform == b->stage->transform; a = a->next) {
        b = b->next;
    }
    return !a && !b;
}

// A cursor that starts within its span is two commands: the way to its first wrap, and the rest.
static bool continues(const Command *before, const Command *command)
{
    RepeatSummary repeats[REPEAT_DEPTH_LIMIT];
    Window windows[2];
    return before->source == command->source && before->port == command->port &&
           same_maps(before->maps, command->maps) && before->gain.value == command->gain.value &&
           ratio_equal(before->stretch, command->stretch) &&
           route_summary(before).lane->shift == route_summary(command).lane->shift &&
           repeat_summaries(before, repeats) == 0 && repeat_summaries(command, repeats) > 0 &&
           !command->cued && walk_first_windows(before, NULL, &windows[0], 1) &&
           walk_first_windows(command, NULL, &windows[1], 1) &&
           ratio_equal(command_time(before, windows[0].closes),
                       command_time(command, windows[1].opens));
}

// Shares `total` voices out among the colours, and returns how many there are; with 0, only that.
static size_t share_out(Sketch *sketch, size_t total, size_t sizes[VOICE_COLOURS])
{
    const CommandList *list = &sketch->program->compiled.list;
    const Command *before = NULL;
    size_t count = 0;
    for (size_t index = 0; index < list->count; index++) {
        const Command *command = &list->commands[index];
        if (!(command->types & TYPE_BIT(TYPE_NOTE))) {
            continue;
        }
        const bool begins = !before || !continues(before, command);
        count += begins;
        before = command;
        // The first voice keeps a colour to itself.
        const size_t colour = total <= VOICE_COLOURS || count == 1
                                  ? count - 1
                                  : 1 + (count - 2) * (VOICE_COLOURS - 1) / (total - 1);
        if (total > 0) {
            SketchVoice *voice = &sketch->voices[colour];
            voice->first = voice->first ? voice->first : command;
            voice->last = command;
            sizes[colour] += begins;
            sketch->voice_count = colour + 1;
        }
    }
    return count;
}

void sketch_find_voices(Sketch *sketch)
{
    size_t sizes[VOICE_COLOURS] = {0};
    share_out(sketch, share_out(sketch, 0, sizes), sizes);
    for (size_t i = 0; i < sketch->voice_count; i++) {
        SketchVoice *voice = &sketch->voices[i];
        say_source(voice->caption, sketch->program, voice->first->source);
        say_time(voice->caption, sketch->program, voice->first);
        say_route(voice->caption, sketch->program, voice->first);
        say_repeats(voice->caption, sketch->program, sizes[i] > 1 ? voice->first : voice->last);
        if (sizes[i] > 1) {
            say(voice->caption, " (and %zu more)", sizes[i] - 1);
        }
    }
}

// The evaluator's one path for errors, its limits, and its services to built-ins.
#include "core/lang/evaluator.h"
#include "core/lang/library.h"
#include "core/lang/limits.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

__attribute__((format(printf, 3, 0))) static void say(const Evaluator *evaluator, Place place,
                                                      const char *format, va_list arguments)
{
    char text[1024];
    vsnprintf(text, sizeof text, format, arguments);
    if (place.text == &library_text) {
        const LibraryCall *library_call = &evaluator->library_call;
        report_error(evaluator->report, library_call->place, "in %s, %s", library_call->name, text);
    } else {
        report_error(evaluator->report, place, "%s", text);
    }
}

bool fail(const Evaluator *evaluator, Place place, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(evaluator, place, format, arguments);
    va_end(arguments);
    return false;
}

bool call_fail(const Call *call, Place place, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(call->evaluator, place, format, arguments);
    va_end(arguments);
    return false;
}

bool call_no_memory(const Call *call)
{
    return report_no_memory(call->evaluator->report);
}

bool fail_overflow(const Evaluator *evaluator, Place place)
{
    return fail(evaluator, place,
                "overflow: the result is too large or too fine to be held exactly; use smaller "
                "numbers or simpler fractions");
}

bool spend(Evaluator *evaluator, Place place, size_t steps)
{
    const char *const mend = "use repeat, loop or every for what repeats";
    if ((evaluator->steps += steps) > STEP_LIMIT) {
        return fail(evaluator, place, "the program takes more than the limit of %d steps: %s",
                    STEP_LIMIT, mend);
    }
    return (evaluator->arena->size - evaluator->uncounted) >> 20 < MEMORY_LIMIT_MIB ||
           fail(evaluator, place, "the program takes more than the limit of %d MiB: %s",
                MEMORY_LIMIT_MIB, mend);
}

bool call_spend(const Call *call, size_t steps)
{
    return spend(call->evaluator, call->place, steps);
}

bool make_tile(const Evaluator *evaluator, Place place, const Tile *tile, Value *value)
{
    if (!tile) {
        return report_no_memory(evaluator->report);
    }
    *value = (Value){&kind_tile, .tile = tile};
    if (tile->medium == MEDIUM_MIXED && tile->kind != TILE_INPUT) {
        return fail(
            evaluator, place,
            "MIDI and sound do not mix: make sound of the notes with synth(x), or pick "
            "one input with input.from(\"NAME\"); name one that only moves knobs \"knobs\"");
    }
    return !ratio_is_overflow(tile->dur) || fail_overflow(evaluator, place);
}

bool give_tile(Call *call, const Tile *tile)
{
    return make_tile(call->evaluator, call->place, tile, &call->result);
}

bool port_at(const Call *call, size_t index, const char **name)
{
    const Argument *port = &call->arguments[index];
    *name = port->given ? port->value.string.chars : NULL;
    return !*name || **name ||
           call_fail(call, port->place, "a port's name cannot be empty: name it, or leave it out");
}

const char *input_meant(Evaluator *evaluator, const char *name)
{
    const char *only = evaluator->world->only_input;
    evaluator->joins_inputs |= only && strcmp(name, only) != 0;
    return only ? only : name;
}

bool input_at(const Call *call, size_t index, const char **name)
{
    if (!port_at(call, index, name)) {
        return false;
    }
    *name = *name ? input_meant(call->evaluator, *name) : NULL;
    return true;
}

uint16_t channels_at(const Call *call, size_t index)
{
    return (uint16_t)(call->arguments[index].given ? 1U << (whole_at(call, index) - 1)
                                                   : UINT16_MAX);
}

Place call_user_place(const Call *call, Place place)
{
    return place.text == &library_text ? call->evaluator->library_call.place : place;
}

bool call_function(Call *call, const Argument *function, Value argument, const Kind *due,
                   Value *result)
{
    const Invocation invocation = {.place = function->place, .receiver = &argument};
    return apply(call->evaluator, function->value, &invocation, result) &&
           (!due || result->kind == due ||
            call_fail(call, function->place, "%s needs a function that gives %s, not %s",
                      call->builtin->name, due->name, result->kind->name));
}

bool call_function_of_two(Call *call, const Argument *function, Value first, Value second,
                          Value *result)
{
    const Invocation invocation = {function->place, &first, .second = &second};
    return apply(call->evaluator, function->value, &invocation, result);
}

static bool may_ask(const Call *call)
{
    return ++call->evaluator->questions <= QUESTION_LIMIT ||
           call_fail(call, call->place,
                     "file, head and tail are called more than the limit of %d times: name a "
                     "result with let, and use it again",
                     QUESTION_LIMIT);
}

const Tile *call_file(Call *call, Value path)
{
    const World *world = call->world;
    const size_t before = call->arena->size;
    const Tile *tile =
        may_ask(call) ? world->file(world->context, path.string.chars, path.string.place) : NULL;
    call->evaluator->uncounted += call->arena->size - before;
    return tile;
}

bool call_onsets(Call *call, const Tile *x, Ratio times[2])
{
    const World *world = call->world;
    return may_ask(call) &&
           world->onsets(world->context, x, call_user_place(call, call->place), times);
}

bool call_song_map(Call *call, const Tile *x, Ratio until, const SongMap **song_map)
{
    const World *world = call->world;
    *song_map = NULL;
    return !world->songs || world->songs->song_map(world->context, x, until,
                                                   call_user_place(call, call->place), song_map);
}

bool call_outline(Call *call, const Tile *x, OutlineGoal goal, Outline *outline)
{
    const World *world = call->world;
    return world->songs->outline(world->context, x, goal, call_user_place(call, call->place),
                                 outline);
}

const Tile *call_conductor(Call *call, MidiType type, const uint32_t *values, size_t count,
                           Ratio dur)
{
    enum { STEPS_A_CONDUCTOR = 100 };
    const World *world = call->world;
    return call_spend(call, STEPS_A_CONDUCTOR)
               ? world->songs->conductor(world->context, type, values, count, dur)
               : NULL;
}

int64_t call_whole_bars(const Call *call, Value duration)
{
    const Ratio bars = ratio_div(duration.number, call->world->bar);
    return duration.units == IN_BARS && bars.den == 1 && bars.num > 0 && bars.num <= INT32_MAX
               ? bars.num
               : 0;
}

bool call_bar_lines(Call *call, const Tile *x, int64_t bars, const SongMap **song_map)
{
    enum { LONGEST_BAR = 1024 }; // In either time base.
    if (!call_song_map(call, x, bars ? ratio_int(bars * LONGEST_BAR) : RATIO_ENDLESS, song_map)) {
        return false;
    }
    // Any other portion may lie elsewhere in a bar in each pass.
    const Tile *portion = *song_map ? tile_loose_portion(x) : NULL;
    *song_map = portion && !portion->by_bars ? NULL : *song_map;
    return true;
}

bool call_add_reader(Call *call, Reader reader)
{
    Evaluator *evaluator = call->evaluator;
    evaluator->readers =
        arena_grow(call->arena, evaluator->readers, evaluator->reader_count, sizeof reader);
    if (!evaluator->readers) {
        return call_no_memory(call);
    }
    evaluator->readers[evaluator->reader_count++] = reader;
    return true;
}

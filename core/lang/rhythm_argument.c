#include "core/lang/rhythm_argument.h"

#include "core/lang/limits.h"
#include "core/transform/stage.h"

#include <math.h>
#include <stdlib.h>

const Type a_rhythm = {&kind_tile, "a rhythm",
                       "make a tile of it, as in hits(\"x..x..x.\", hat) or notes(\"c4 ~ c4\")",
                       .medium = MEDIUM_MIDI};

static int64_t ticks_near(double ticks)
{
    return llround(fmax(fmin(ticks, 0x1p60), -0x1p60));
}

static int64_t ticks_of(Ratio time)
{
    return ticks_near(ratio_double(time) * (double)TUILE_TICKS);
}

static int compare(const void *left, const void *right)
{
    const int64_t a = ((const TuileOnset *)left)->time;
    const int64_t b = ((const TuileOnset *)right)->time;
    return (a > b) - (a < b);
}

// Notes that begin together are one onset, as long and as loud as any. Returns how many are left.
static size_t merge(TuileOnset *onsets, size_t count)
{
    TuileOnset *last = onsets;
    qsort(onsets, count, sizeof *onsets, compare);
    for (const TuileOnset *each = onsets + 1; each < onsets + count; each++) {
        if (each->time != last->time) {
            *++last = *each;
        }
        last->length = each->length > last->length ? each->length : last->length;
        last->velocity = each->velocity > last->velocity ? each->velocity : last->velocity;
    }
    return (size_t)(last + 1 - onsets);
}

static bool refuse(const Call *call, const Argument *argument, const char *fault)
{
    return call_fail(call, argument->place, "%s loops this tile as a rhythm, but %s",
                     call->builtin->name, fault);
}

static bool hear_strokes(Call *call, const Argument *argument, const Tile *x, Strokes *strokes)
{
    const World *world = call->world;
    if (!world->strokes(world->context, x, call_user_place(call, argument->place), RHYTHM_LIMIT + 1,
                        strokes) ||
        !call_spend(call, strokes->count)) {
        return false;
    }
    if (strokes->count > RHYTHM_LIMIT) {
        return call_fail(call, argument->place,
                         "this rhythm has more notes than the limit of %d: give only what repeats",
                         RHYTHM_LIMIT);
    }
    if (strokes->is_live) {
        return refuse(call, argument,
                      "what is played or turned live is not known in advance: write the rhythm, or "
                      "name a file");
    }
    return strokes->count > 0 || refuse(call, argument, "it has no notes: give it one");
}

bool rhythm_argument(Call *call, const Argument *argument, TuileValue *value)
{
    const Tile *x = argument->value.tile;
    x = x->kind == TILE_REPEAT && !x->repeat.portion ? x->inner : x;
    if (ratio_is_endless(x->dur)) {
        return refuse(call, argument,
                      "it is endless: give one round of it, as in .take(1bar), with no live input");
    }
    const int64_t loop = ticks_of(x->dur);
    if (loop <= 0) {
        return refuse(call, argument, "it does not last: give it a length, as in .take(1bar)");
    }
    if (loop > PLUGIN_DURATION_LIMIT * TUILE_TICKS) {
        return call_fail(call, argument->place,
                         "this rhythm lasts more than the limit of %d beats or seconds: shorten it",
                         PLUGIN_DURATION_LIMIT);
    }
    Strokes strokes;
    if (!hear_strokes(call, argument, x, &strokes)) {
        return false;
    }
    TuileOnset *onsets = ARENA_NEW(call->arena, TuileOnset, strokes.count);
    if (!onsets) {
        return call_no_memory(call);
    }
    for (size_t i = 0; i < strokes.count; i++) {
        const Stroke *stroke = &strokes.items[i];
        const int64_t start = ticks_of(stroke->start);
        const int64_t length = ticks_of(stroke->end) - start;
        onsets[i] =
            (TuileOnset){(start % loop + loop) % loop, length > 0 ? length : 1, stroke->velocity};
    }
    *value = (TuileValue){(double)ticks_of(strokes.items->start), loop, .onsets = onsets,
                          .count = (uint32_t)merge(onsets, strokes.count), .present = 1};
    return true;
}

// The ticks that it had were rounded, and times on a grid of beats must come back to it.
static int64_t rescaled(double ticks, Ratio unit)
{
    enum { GRAIN = 16 };
    return GRAIN * ticks_near(fmin(ticks / ratio_double(unit), 0x1p56) / GRAIN);
}

bool rhythm_rescale(Arena *arena, TuileValue *rhythm, Ratio unit)
{
    TuileOnset *onsets = ARENA_NEW(arena, TuileOnset, rhythm->count);
    if (!onsets) {
        return false;
    }
    const int64_t loop = rescaled((double)rhythm->whole, unit);
    rhythm->whole = loop > 0 ? loop : 1;
    rhythm->number = (double)rescaled(fmax(rhythm->number, -0x1p46), unit);
    for (uint32_t i = 0; i < rhythm->count; i++) {
        const TuileOnset *old = &rhythm->onsets[i];
        const int64_t length = rescaled((double)old->length, unit);
        onsets[i] = (TuileOnset){rescaled((double)old->time, unit) % rhythm->whole,
                                 length > 0 ? length : 1, old->velocity};
    }
    rhythm->onsets = onsets;
    rhythm->count = (uint32_t)merge(onsets, rhythm->count);
    return true;
}

#include "core/tile/song_map.h"

#include "core/tile/cue.h"

#include <math.h>

// Sums over many tempos would overflow, so a count of beats is never finer than this.
static Ratio bounded(Ratio exact, double near)
{
    return ratio_is_finite(exact) && exact.den <= FINE_TICKS
               ? exact
               : ratio((Wide)round(near * FINE_TICKS), FINE_TICKS);
}

// The last mark at or before a time, or with `by_beats` a count of beats.
static const TempoMark *tempo_at(const SongMap *song_map, Ratio place, bool by_beats)
{
    size_t low = 0;
    for (size_t high = song_map->tempo_count; high - low > 1;) {
        const size_t middle = low + (high - low) / 2;
        const TempoMark *mark = &song_map->tempos[middle];
        *(ratio_compare(by_beats ? mark->beats : mark->time, place) <= 0 ? &low : &high) = middle;
    }
    return &song_map->tempos[low];
}

static Ratio beats_at(const SongMap *song_map, Ratio time)
{
    const TempoMark *mark = tempo_at(song_map, time, false);
    const Ratio since = ratio_sub(time, mark->time);
    return bounded(ratio_add(mark->beats, ratio_div(since, mark->beat)),
                   ratio_double(mark->beats) +
                       (ratio_double(time) - ratio_double(mark->time)) / ratio_double(mark->beat));
}

bool song_map_init(SongMap *song_map, Arena *arena, Ratio beat, Ratio second, Ratio bar)
{
    *song_map = (SongMap){arena_grow(arena, NULL, 0, sizeof(TempoMark)), 1,
                          arena_grow(arena, NULL, 0, sizeof(MetreMark)), 1, false};
    if (!song_map->tempos || !song_map->metres) {
        return false;
    }
    song_map->tempos[0] = (TempoMark){RATIO_ZERO, RATIO_ZERO, beat, second};
    song_map->metres[0] = (MetreMark){RATIO_ZERO, 0, bar};
    return true;
}

bool song_map_add_tempo(SongMap *song_map, Arena *arena, Ratio time, Ratio beat, Ratio second)
{
    const TempoMark *last = &song_map->tempos[song_map->tempo_count - 1];
    song_map->has_tempo = true;
    if (ratio_equal(last->beat, beat) && ratio_equal(last->second, second)) {
        return true;
    }
    time = ratio_max(time, last->time);
    const TempoMark mark = {time, beats_at(song_map, time), beat, second};
    if (!ratio_equal(time, last->time)) {
        song_map->tempos =
            arena_grow(arena, song_map->tempos, song_map->tempo_count++, sizeof mark);
    }
    if (song_map->tempos) {
        song_map->tempos[song_map->tempo_count - 1] = mark;
    }
    return song_map->tempos != NULL;
}

static int64_t bars_before(const MetreMark *mark, Ratio beats)
{
    const Ratio bars = ratio_div(ratio_sub(beats, mark->beats), mark->bar);
    return mark->bars + (ratio_is_finite(bars) ? ratio_ceil(bars) : 0);
}

bool song_map_add_metre(SongMap *song_map, Arena *arena, Ratio time, Ratio bar)
{
    const MetreMark *last = &song_map->metres[song_map->metre_count - 1];
    if (ratio_equal(last->bar, bar)) {
        return true;
    }
    const Ratio beats = ratio_max(beats_at(song_map, time), last->beats);
    const MetreMark mark = {beats, bars_before(last, beats), bar};
    if (mark.bars > last->bars) {
        song_map->metres =
            arena_grow(arena, song_map->metres, song_map->metre_count++, sizeof mark);
    }
    if (song_map->metres) {
        song_map->metres[song_map->metre_count - 1] = mark;
    }
    return song_map->metres != NULL;
}

Ratio song_map_bar_line(const SongMap *song_map, int64_t bars)
{
    size_t low = 0;
    for (size_t high = song_map->metre_count; high - low > 1;) {
        const size_t middle = low + (high - low) / 2;
        *(song_map->metres[middle].bars <= bars ? &low : &high) = middle;
    }
    const MetreMark *metre = &song_map->metres[low];
    const Ratio beats =
        ratio_add(metre->beats, ratio_mul(ratio_int(bars - metre->bars), metre->bar));
    if (!ratio_is_finite(beats)) {
        return beats;
    }
    const TempoMark *tempo = tempo_at(song_map, beats, true);
    return ratio_add(tempo->time, ratio_mul(ratio_sub(beats, tempo->beats), tempo->beat));
}

int64_t song_map_bars_before(const SongMap *song_map, Ratio time)
{
    const Ratio beats = beats_at(song_map, time);
    const MetreMark *mark = &song_map->metres[song_map->metre_count - 1];
    while (mark > song_map->metres && ratio_compare(mark->beats, beats) > 0) {
        mark--;
    }
    return bars_before(mark, beats);
}

int64_t song_map_steady_from(const SongMap *song_map)
{
    const TempoMark *tempo = &song_map->tempos[song_map->tempo_count - 1];
    while (tempo > song_map->tempos && ratio_equal(tempo[-1].beat, tempo->beat)) {
        tempo--;
    }
    const int64_t by_tempo = song_map_bars_before(song_map, tempo->time);
    const int64_t by_metre = song_map->metres[song_map->metre_count - 1].bars;
    return by_tempo > by_metre ? by_tempo : by_metre;
}

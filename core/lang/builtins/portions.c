// Taking a tile apart, and putting the portions back.
#include "core/lang/builtins/shapes.h"
#include "core/lang/builtins/sound.h"
#include "core/lang/evaluator.h"

// Calls a function on a portion, which may be NULL or have overflowed. Its first pass lies at
// `start` in the call's tile.
static bool transform(Call *call, const Argument *function, Ratio start, const Tile **portion)
{
    Evaluator *evaluator = call->evaluator;
    const double outer = evaluator->portion_start;
    Value result = {0};
    evaluator->portion_start += ratio_double(start);
    const bool done = give_tile(call, *portion) &&
                      call_function(call, function, call->result, &kind_tile, &result);
    evaluator->portion_start = outer;
    *portion = result.tile;
    return done;
}

static const Type a_size = {&kind_duration, .counts_bars = true, .sign = SIGN_POSITIVE};

static const Type some_functions = {&kind_list, .items = &a_function};
static const Type a_function_or_turns = {&kind_function, .other = &some_functions};

// A function is called only once, on a portion whose window moves with each pass. Those of a list
// each take every nth portion, and the one at `first` begins. `x` lies `from_pre` into the call's
// tile.
static bool give_each(Call *call, const Tile *x, Ratio from_pre, Ratio d, bool by_bars,
                      size_t first)
{
    Arena *arena = call->arena;
    const Argument *given = &call->arguments[2];
    const bool is_list = given->value.kind == &kind_list;
    const size_t turns = is_list ? given->value.list.count : 1;
    if (turns == 0) {
        return call_fail(call, given->place,
                         "every needs a function in this list: write one as x => x.transpose(7)");
    }
    const Ratio hop = ratio_mul(d, ratio_int((int64_t)turns));
    const Ratio portions = ratio_div(x->dur, d);
    const int64_t last =
        ratio_is_finite(portions) ? (ratio_ceil(portions) - 1) % (int64_t)turns : -1;
    const Tile *all = NULL;
    for (size_t turn = 0; turn < turns; turn++) {
        const Argument function = {is_list ? given->value.list.items[(first + turn) % turns]
                                           : given->value,
                                   given->place, true};
        const Ratio start = ratio_mul(d, ratio_int((int64_t)turn));
        const Tile *from = turn > 0 ? shifted(arena, x, ratio_neg(start)) : x;
        const Tile *portion = (by_bars ? tile_bars : tile_portion)(arena, from, hop, d);
        const Tile *body = portion;
        if (!transform(call, &function, ratio_add(from_pre, start), &body)) {
            return false;
        }
        const Tile *each = tile_each(arena, portion, body, hop, ratio_sub(x->dur, start));
        each = turns > 1 && (int64_t)turn != last ? tile_followed(arena, each) : each;
        if (!give_tile(call,
                       all ? tile_then(arena, tile_lasting(arena, all, start), each) : each)) {
            return false;
        }
        all = call->result.tile;
    }
    return true;
}

// Portions of one length, from `start` on.
typedef struct {
    Ratio start;
    Ratio size;
    size_t before; // How many portions come before them.
} BarRun;

// A map does not last through a call of the program's function, so these are listed first.
static bool list_runs(Call *call, const SongMap *song_map, int64_t bars, BarRun **runs,
                      size_t *count)
{
    const int64_t steady = song_map_steady_from(song_map);
    for (int64_t bar = 0; bar < steady + bars; bar += bars) {
        const Ratio start = song_map_bar_line(song_map, bar);
        const Ratio size = ratio_sub(song_map_bar_line(song_map, bar + bars), start);
        if (!call_spend(call, 1)) {
            return false;
        }
        if (*count > 0 && ratio_equal((*runs)[*count - 1].size, size)) {
            continue;
        }
        if (*count > 0 && ratio_compare(start, tile_at(call, 0)->dur) >= 0) {
            break;
        }
        if (!(*runs = arena_grow(call->arena, *runs, *count, sizeof **runs))) {
            return call_no_memory(call);
        }
        (*runs)[(*count)++] = (BarRun){start, size, (size_t)(bar / bars)};
    }
    return true;
}

static bool run_every(Call *call)
{
    Arena *arena = call->arena;
    const Tile *x = tile_at(call, 0);
    const int64_t bars = call_whole_bars(call, call->arguments[1].value);
    const SongMap *song_map = NULL;
    BarRun *runs = NULL;
    size_t count = 0;
    if (bars && (!call_bar_lines(call, x, 0, &song_map) ||
                 (song_map && !list_runs(call, song_map, bars, &runs, &count)))) {
        return false;
    }
    if (count == 0) {
        return give_each(call, x, RATIO_ZERO, number_at(call, 1), false, 0);
    }
    const Tile *all = NULL;
    for (size_t i = 0; i < count; i++) {
        const Ratio start = runs[i].start;
        const Tile *part = i > 0 ? tile_drop(arena, x, start) : x;
        part = i + 1 < count ? tile_take(arena, part, ratio_sub(runs[i + 1].start, start)) : part;
        if (!give_tile(call, part) ||
            !give_each(call, part, start, runs[i].size, true, runs[i].before) ||
            !give_tile(call, all ? tile_then(arena, all, call->result.tile) : call->result.tile)) {
            return false;
        }
        all = call->result.tile;
    }
    return true;
}

// Whole bars count on from the last bar line at or before `start`.
static bool section_length(Call *call, Value written, Ratio start, Ratio *d)
{
    const int64_t bars = call_whole_bars(call, written);
    const SongMap *song_map = NULL;
    if (bars && !call_bar_lines(call, tile_at(call, 0), 0, &song_map)) {
        return false;
    }
    *d = written.number;
    if (song_map && ratio_is_finite(start)) {
        int64_t bar = song_map_bars_before(song_map, start);
        bar -= !ratio_equal(song_map_bar_line(song_map, bar), start);
        *d = ratio_sub(song_map_bar_line(song_map, bar + bars), song_map_bar_line(song_map, bar));
    }
    return true;
}

static bool run_sections(Call *call)
{
    Arena *arena = call->arena;
    const Tile *all = tile_rest(arena, RATIO_ZERO);
    for (size_t i = 0; all && i < call->repeated_count; i += 2) {
        Ratio d;
        if (!section_length(call, call->repeated[i].value, all->dur, &d)) {
            return false;
        }
        const Tile *section = tile_take(arena, tile_drop(arena, tile_at(call, 0), all->dur), d);
        if (!transform(call, &call->repeated[i + 1], all->dur, &section)) {
            return false;
        }
        all = tile_then(arena, all, tile_lasting(arena, section, d));
    }
    return give_tile(call, all);
}

static bool run_grains(Call *call)
{
    const Tile *x = tile_at(call, 0);
    const Ratio hop_in = number_at(call, 2);
    const Ratio hop_out = number_at(call, 3);
    const Tile *grain = tile_portion(call->arena, x, hop_in, number_at(call, 1));
    const Ratio dur = ratio_mul(x->dur, ratio_div(hop_out, hop_in));
    const bool overlaps = ratio_compare(number_at(call, 1), hop_out) > 0;
    TaperShape window = overlaps ? TAPER_HANN : TAPER_FLAT;
    if (!read_window(call, &call->arguments[4], &window) ||
        !check_overlap(call, x, number_at(call, 1), hop_out)) {
        return false;
    }
    const Tile *shaped = sound_grain(call->arena, grain, window, overlaps);
    return give_tile(call, tile_each(call->arena, grain, shaped, hop_out, dur));
}

static bool run_head(Call *call)
{
    const Tile *x = tile_at(call, 0);
    Ratio onsets[2];
    return call_onsets(call, x, onsets) &&
           give_tile(call, ratio_is_endless(onsets[1]) ? x : tile_take(call->arena, x, onsets[1]));
}

static bool run_tail(Call *call)
{
    const Tile *x = tile_at(call, 0);
    Ratio onsets[2];
    return call_onsets(call, x, onsets) &&
           give_tile(call, ratio_is_endless(onsets[1]) ? tile_rest(call->arena, RATIO_ZERO)
                                                       : tile_drop(call->arena, x, onsets[1]));
}

#define X NEEDS("x", a_tile)

static const Builtin builtins[] = {
    BUILTIN("every", run_every, PARAMETERS(X, NEEDS("d", a_size), NEEDS("f", a_function_or_turns)),
            "Cuts `x` into portions of length `d`, and puts `f` of each in its place. The "
            "functions of a list take turns.",
            "input.every(1bar, x => x.reverse().delay(1bar))"),
    BUILTIN("sections", run_sections, PARAMETERS(X, MANY("d", a_size), MANY("f", a_function)),
            "As `every`, with a length and a function for each portion; it lasts their sum.",
            "input.sections(2 bars, x => x.canon(1beat, 7), 2 bars, x => x.echo(1beat))"),
    BUILTIN("grains", run_grains,
            PARAMETERS(X, NEEDS("size", a_positive_duration), NEEDS("hop_in", a_positive_duration),
                       NEEDS("hop_out", a_positive_duration), MAY("window", a_window, NO_DEFAULT)),
            "Portions of length `size`, taken every `hop_in` and played every `hop_out`.",
            "input.grains(1beat, 1/2 beat, 1beat)"),
    BUILTIN("head", run_head, PARAMETERS(NEEDS("x", a_midi_tile)),
            "All before the second onset of a tile that is known in advance.",
            "head(march).repeat(4)"),
    BUILTIN("tail", run_tail, PARAMETERS(NEEDS("x", a_midi_tile)),
            "All from the second onset, so that `head(x) % tail(x)` is `x`.",
            "tail(march) % head(march)"),
    {0},
};

const Topic portions_topic = {"Portions", .builtins = builtins};

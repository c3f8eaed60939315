// The plot of a reader with knobs: where its span and its cursors are, under the output's time.
//
// It reads the knobs twice in each pixel, and between two readings all goes in straight lines.
#include "core/draw/page.h"
#include "core/formula/knob_values.h"
#include "core/render/playback.h"

#include <math.h>

enum { PLOT_HEIGHT = 150, STEPS = 2 * PLOT_WIDTH, SHORTEST_RUN = 4 }; // The last in steps.

// In the time base.
typedef struct {
    double low; // Where the span begins.
    double length;
    double slide;
    double speeds[DRAWN_CURSOR_LIMIT];
} Pose;

typedef struct {
    Page *page;
    const MovingReader *reader;
    Pose *poses; // STEPS, and one for the end.
    double step;
    double top;
    double low; // What the bottom and the top stand for.
    double high;
} Plot;

static KnobValues *hear_knobs(Arena *arena, const Program *program, CueTempo tempo,
                              uint64_t *ignored)
{
    const KnobOptions options = {
        program->evaluation.knobs, program->evaluation.knob_count, 0, tempo, ignored, ignored};
    KnobValues *values = knob_values_new(arena, &options);
    Playback *playback = values ? playback_new(program->inputs, program->input_count) : NULL;
    if (!playback) {
        return NULL;
    }
    for (const MidiEvent *event = NULL; (event = playback_next(playback));) {
        const Source *input = &program->inputs[event->port];
        knob_values_hear(values, event, input->name,
                         time_held(wide_floor((Wide)event->time * input->tick.num * FINE_TICKS,
                                              input->tick.den)));
    }
    playback_free(playback);
    knob_values_reach(values, TIME_FAR - 1);
    return values;
}

// A division by zero leaves a value as it was.
static double value_or(const Registers *registers, Register at, double unit, double before)
{
    return isfinite(registers->of[at]) ? registers->of[at] / unit : before;
}

// False when memory runs out.
static bool take_poses(Plot *plot, Arena *arena)
{
    const Program *program = plot->page->sketch->program;
    const MovingReader *reader = plot->reader;
    const PluginTempo tempo = program_render_options(program).tempo;
    uint64_t ignored = 0;
    KnobValues *values = hear_knobs(arena, program, (CueTempo){tempo.beat, tempo.second}, &ignored);
    Registers *registers = ARENA_NEW(arena, Registers, 1);
    if (!values || !registers || !(plot->poses = ARENA_NEW(arena, Pose, STEPS + 1))) {
        return false;
    }
    Pose now = {0};
    double slid = 0;
    double place = 0;
    for (int i = 0; i <= STEPS; i++) {
        double inputs[CODE_INPUT_LIMIT];
        Moment moment = {.inputs = inputs,
                         .time = (int64_t)least(i * plot->step * FINE_TICKS, 0x1p60),
                         .beat = tempo.beat,
                         .second = tempo.second};
        for (size_t k = 0; k < reader->code.input_count; k++) {
            inputs[k] = knob_value_at(values, reader->code.inputs[k], moment.time, 0);
        }
        code_run(&reader->code, &moment, registers);
        place = value_or(registers, reader->place, FINE_TICKS, place);
        now.low = slid + place;
        now.length = most(value_or(registers, reader->span, FINE_TICKS, now.length), 1e-9);
        now.slide = value_or(registers, reader->speed, 1, now.slide);
        for (size_t k = 0; k < reader->cursor_count; k++) {
            now.speeds[k] = value_or(registers, reader->speeds[k], 1, now.speeds[k]);
        }
        plot->poses[i] = now;
        plot->low = least(plot->low, now.low);
        plot->high = most(plot->high, now.low + now.length);
        slid += now.slide * plot->step;
    }
    return arena->failures == 0;
}

static void add_point(const Plot *plot, char verb, double step, double value)
{
    markup_add(&plot->page->svg, "%c%.1f %.1f", verb,
               page_x(plot->page, plot->page->sketch->pre + step * plot->step),
               plot->top + PLOT_HEIGHT * (plot->high - value) / (plot->high - plot->low));
}

static void draw_span(const Plot *plot)
{
    markup_add(&plot->page->svg, "<path class='span' fill='#4b5563' fill-opacity='.08' "
                                 "stroke='#9ca3af' stroke-width='.6' d='");
    for (int i = 0; i <= 2 * STEPS + 1; i += i == STEPS ? 1 : 2) {
        const int step = i > STEPS ? 2 * STEPS + 1 - i : i;
        const Pose *pose = &plot->poses[step];
        add_point(plot, i == 0 ? 'M' : 'L', step, pose->low + (i > STEPS ? pose->length : 0));
    }
    markup_add(&plot->page->svg, "z'/>\n");
}

static double wrapped(double offset, double length)
{
    return offset - length * whole_below(offset / length);
}

// Where it wraps too often for its runs to be told apart, only the span is seen.
static void draw_cursor(const Plot *plot, size_t index)
{
    const Pose *first = plot->poses;
    double at = first->low + plot->reader->starts[index] * first->length;
    bool joined = false;
    markup_add(&plot->page->svg, "<path class='cursor' stroke='%s' d='",
               voice_colour(index % VOICE_COLOURS));
    for (int i = 0; i < STEPS; i++) {
        const Pose *now = &plot->poses[i];
        const double way = now->speeds[index] * plot->step;
        const double drift = way - now->slide * plot->step;
        const double slack = 1e-9 * (now->length + fabs(at));
        double offset = at - now->low;
        if (offset < -slack || offset > now->length + slack) {
            offset = wrapped(offset, now->length);
            at = now->low + offset;
            joined = false;
        }
        const bool seen = fabs(drift) * SHORTEST_RUN < now->length;
        const double edge = drift > 0 ? now->length : 0;
        const double wrap = drift == 0 ? INFINITY : (edge - offset) / drift;
        if (seen && !joined) {
            add_point(plot, 'M', i, at);
        }
        if (seen && wrap < 1) {
            add_point(plot, 'L', i + wrap, at + way * wrap);
            add_point(plot, 'M', i + wrap, at + way * wrap - (drift > 0 ? 1 : -1) * now->length);
        }
        at += way + (wrap < 1 ? wrapped(offset + drift, now->length) - offset - drift : 0);
        const Pose *next = now + 1;
        if (seen && (i + 1 == STEPS || next->speeds[index] != now->speeds[index] ||
                     next->slide != now->slide || next->length != now->length ||
                     fabs(next->low - now->low - now->slide * plot->step) > slack)) {
            add_point(plot, 'L', i + 1, at);
        }
        joined = seen;
    }
    markup_add(&plot->page->svg, "'/>\n");
}

void page_moving_reader(Page *page, const MovingReader *reader)
{
    const Sketch *sketch = page->sketch;
    Plot plot = {page,         reader,   .step = (sketch->end - sketch->pre) / STEPS,
                 page->y + 34, INFINITY, -INFINITY};
    Arena arena = {0};
    if (plot.step > 0 && take_poses(&plot, &arena)) {
        plot.high = most(plot.high, plot.low + 1e-6 * (1 + fabs(plot.low)));
        page->y = plot.top;
        markup_add(&page->svg,
                   "<text class='name' x='%d' y='%.0f'>Where each cursor reads, in %s</text>\n"
                   "<rect x='%d' y='%.0f' width='%d' height='%d' fill='#f8f9fb'/>\n"
                   "<g class='small' text-anchor='end'><text x='%d' y='%.0f'>%.3g</text>"
                   "<text x='%d' y='%.0f'>%.3g</text></g>\n",
                   PLOT_LEFT, plot.top - 8,
                   sketch->program->base == BASE_SECONDS ? "seconds" : "beats", PLOT_LEFT, plot.top,
                   PLOT_WIDTH, PLOT_HEIGHT, PLOT_LEFT - 6, plot.top + 8, plot.high, PLOT_LEFT - 6,
                   plot.top + PLOT_HEIGHT, plot.low);
        page_grid(page, &page->lower, PLOT_HEIGHT);
        draw_span(&plot);
        for (size_t i = 0; i < reader->cursor_count; i++) {
            draw_cursor(&plot, i);
        }
        page->y += PLOT_HEIGHT + 6;
    } else {
        page->svg.failed |= plot.step > 0;
    }
    arena_free(&arena);
}

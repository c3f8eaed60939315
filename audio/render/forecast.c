// What a live program needs: how late it must be heard, and how much it must remember.
//
// Sound cannot be played on arrival as a note can. So where a program reads ahead, or an effect
// does, all of its output waits by that much. Times here are in frames of the output.
#include "audio/render/state.h"

enum {
    GROWING_SECONDS = 120, // Kept for a program whose memory grows for ever.
    LATENCY_LIMIT = 600,   // Seconds.
    INSTANCE_LIMIT = 64,   // Of one effect.
    SPARE_CHUNKS = 6,      // For each tape: its ends are part chunks, and voices read around them.
};

// What the readers of one supply ask of it, in the time of the live input.
typedef struct {
    double earliest; // How long after its own time a frame is first read...
    double latest;   // ...and last.
    double windows;  // The frames that are kept for good.
    double instances;
} Demand;

static Reach reach_in_frames(const AudioBoundCommand *bound)
{
    const double frame = ratio_double(bound->supply->audio->program->sound.frame);
    const Reach reach = reach_of(bound->command);
    const double around = bound->kernel
                              ? (bound->kernel->reach + 1) / supply_density(bound->supply) +
                                    greater(1 / fabs(bound->pace), 1)
                              : 0;
    return (Reach){floor(reach.least_delay / frame - around + 1e-4),
                   reach.most_delay / frame + around, reach.span / frame + 2 * around};
}

// How far the input must have come, beyond a frame of the list, before that frame can be played.
static double list_lag(const AudioBoundCommand *commands, size_t count)
{
    double lag = -INFINITY;
    for (const AudioBoundCommand *bound = commands; bound < commands + count; bound++) {
        if (bound->command->source->live) {
            lag = greater(bound->supply->lag - reach_in_frames(bound).least_delay, lag);
        }
    }
    return lag;
}

static bool find_latency(AudioRenderer *audio)
{
    const Program *program = audio->program;
    double lookahead = 0;
    bool by_portions = false;
    for (AudioSupply *supply = audio->supplies; supply < audio->supplies + audio->supply_count;
         supply++) {
        const StagePlan *plan = supply_plan(supply);
        if (plan && supply->source->live && plan->list.count > 0) {
            supply->lag = list_lag(supply->commands, plan->list.count) +
                          (double)plan->sound->start + supply->lookahead;
            // What it reads may follow a knob, so it must not run ahead of its time.
            if (audio->knobs.values) {
                supply->lag = greater(supply->lag, (double)plan->sound->start);
            }
            lookahead += supply->lookahead;
            by_portions |= plan->follows != 0;
        }
    }
    double lag = greater(list_lag(audio->commands, audio->compiled.list.count), 0);
    // That was for the first pass of each effect on a portion. Later ones may fall behind.
    const double overall = program->needs.reads_ahead / ratio_double(program->sound.frame);
    lag = by_portions && overall > lag + 1 ? overall + lookahead : lag;
    if (lag > (double)LATENCY_LIMIT * audio->rate) {
        return report_error(audio->report, program->evaluation.place,
                            "the program reads %s, and live sound cannot be played before it "
                            "arrives: bound that with take or every, or add a delay",
                            isinf(lag) ? "the future, further and further"
                                       : "more than ten minutes ahead");
    }
    audio->latency = (int64_t)ceil(lag);
    return true;
}

// The passes of a command that can be playing at once.
static double overlap_of(const AudioBoundCommand *bound)
{
    const Command *command = bound->command;
    const double length = (double)command->source->length * fabs((double)command->scale);
    double passes = 1;
    for (const Level *level = command->levels; level < command->levels + command->level_count;
         level++) {
        if (level->kind == LEVEL_REPEAT &&
            supply_plan(bound->supply)->follows >> level->repeat & 1) {
            const Extent content = level->content;
            const double span = greater((double)(content.ends.high - content.starts.low), length);
            passes *= ceil(span / fabs((double)level->step)) + 1;
        }
    }
    return passes;
}

// The commands are played `lag` after their own time, by `instances` schedulers.
static void add_demands(const AudioRenderer *audio, Demand *demands,
                        const AudioBoundCommand *commands, size_t count, double lag,
                        double instances)
{
    for (const AudioBoundCommand *bound = commands; bound < commands + count; bound++) {
        Demand *demand = &demands[bound->supply - audio->supplies];
        const Reach reach = reach_in_frames(bound);
        const bool follows = supply_plan(bound->supply) && supply_plan(bound->supply)->follows;
        demand->instances += follows ? instances * overlap_of(bound) : 0;
        demand->earliest = lesser(reach.least_delay + lag, demand->earliest);
        if (reach.most_delay + greater(lag, 0) < reach.span || isinf(reach.span)) {
            demand->latest = greater(reach.most_delay + lag, demand->latest);
        } else {
            demand->windows += reach.span;
        }
    }
}

// In frames of the output, for all the supply's instances.
static double frames_kept(const AudioSupply *supply, const Demand *demand)
{
    if (supply->reader) {
        return 0;
    }
    if (supply->ops && supply_plan(supply)->follows) {
        return demand->instances * (double)supply->source->length / supply_density(supply);
    }
    const double first = supply->source->live ? supply->lag : demand->earliest;
    const double kept = (isinf(demand->latest) && demand->latest < 0 ? 0 : demand->latest - first);
    return lesser(greater(kept, 0) + demand->windows,
                  (double)supply->source->length / supply_density(supply));
}

static void pass_demand_on(const AudioRenderer *audio, Demand *demands, const AudioSupply *supply)
{
    const StagePlan *plan = supply_plan(supply);
    const Demand *demand = &demands[supply - audio->supplies];
    const double start = (double)plan->sound->start;
    if (!plan->follows) {
        const double lag = supply->source->live ? supply->lag : demand->earliest;
        add_demands(audio, demands, supply->commands, plan->list.count, lag - start, 1);
        return;
    }
    // An instance runs when it is read, which may be as late as the program reads any input.
    const Program *program = audio->program;
    const double late = program->needs.remembers / ratio_double(program->sound.frame) +
                        (double)audio->latency +
                        (double)supply->source->length / supply_density(supply);
    add_demands(audio, demands, supply->commands, plan->list.count, 0, demand->instances);
    for (size_t i = 0; i < plan->list.count; i++) {
        demands[supply->commands[i].supply - audio->supplies].windows += late;
    }
}

bool audio_forecast(AudioRenderer *audio, size_t *chunks)
{
    Demand *demands = audio_allocate(audio, audio->supply_count, sizeof *demands);
    if (!demands || !find_latency(audio)) {
        return false;
    }
    for (size_t i = 0; i < audio->supply_count; i++) {
        demands[i] = (Demand){INFINITY, -INFINITY, 0, 0};
    }
    add_demands(audio, demands, audio->commands, audio->compiled.list.count, (double)audio->latency,
                1);
    double frames = 2.0 * CHUNKS_PER_SWEEP * BLOCK;
    bool grows = false;
    for (size_t i = audio->supply_count; i-- > 0;) {
        AudioSupply *supply = &audio->supplies[i];
        Demand *demand = &demands[i];
        demand->instances = lesser(demand->instances, INSTANCE_LIMIT);
        const double kept = frames_kept(supply, demand) * supply_density(supply);
        const bool bounded = kept < audio->seconds_kept * audio->rate;
        grows |= !bounded;
        frames += (bounded ? kept : 0) + (demand->instances + 1) * SPARE_CHUNKS * BLOCK;
        if (supply->ops && supply->ops->want) {
            frames += greater(demand->instances, 1) * (supply->keeps + 2.0 * SPARE_CHUNKS * BLOCK);
        }
        for (int k = 0; k < (int)demand->instances; k++) {
            if (!instance_add_spare(supply)) {
                return false;
            }
        }
        if (supply->ops) {
            pass_demand_on(audio, demands, supply);
        }
    }
    const double growing = audio->options->seconds_kept ? audio->seconds_kept : GROWING_SECONDS;
    frames += grows ? growing * audio->rate : 0;
    *chunks = (size_t)(lesser(frames,
                              audio->seconds_kept * audio->rate + 2.0 * CHUNKS_PER_SWEEP * BLOCK) /
                       BLOCK);
    return true;
}

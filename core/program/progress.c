#include "core/program/progress.h"

enum { TELLINGS = 200 };

static bool take(void *context, const MidiEvent *events, size_t count)
{
    ProgressWatch *watch = context;
    const int64_t time = watch->renderer ? renderer_time(watch->renderer) : 0;
    if (time >= watch->next && time < watch->total) {
        watch->next = time + watch->total / TELLINGS + 1;
        watch->progress.show(watch->progress.context, watch->doing,
                             (double)time * watch->seconds_a_step,
                             (double)watch->total * watch->seconds_a_step);
    }
    return watch->sink.take(watch->sink.context, events, count);
}

void progress_watch(ProgressWatch *watch, const Program *program, int64_t end,
                    RenderOptions *options)
{
    const double steps = ratio_double(options->resolution.steps);
    const double last = program->needs.last * steps;
    const double total = last < (double)end ? last : (double)end;
    if (watch->progress.show && total >= 1 && total < (double)TIME_FAR / 2) {
        watch->seconds_a_step = 1 / (steps * ratio_double(program->second));
        watch->total = (int64_t)total;
        watch->next = 1;
        watch->sink = options->sink;
        options->sink = (Sink){take, watch};
    }
}

void progress_end(const ProgressWatch *watch)
{
    if (watch->total > 0) {
        watch->progress.show(watch->progress.context, NULL, 0, 0);
    }
}

// Plays a studio, and says what it lost.
#include "audio/render/state.h"

#include <inttypes.h>

void studio_show(const Studio *studio, const char *doing, int64_t frames, int64_t total)
{
    const Progress *progress = &studio->options->progress;
    if (progress->show && frames / BLOCK % PAGES_A_SWEEP == 0) {
        progress->show(progress->context, doing, (double)frames / studio->rate,
                       (double)total / studio->rate);
    }
}

int64_t studio_latency(const Studio *studio)
{
    return studio->latency;
}

void studio_record(Studio *studio, size_t input, Plane *planes)
{
    Feed *feed = studio->inputs[input];
    if (feed) {
        for (int c = 0; c < studio->channels; c++) {
            studio->mended += samples_mend(planes[c], QUANTUM);
        }
        studio_keep(studio, &feed->reel, planes, QUANTUM);
    }
}

void studio_hear(Studio *studio, const MidiEvent *event)
{
    const Ratio frame = studio->program->sound.frame;
    MidiEvent own = *event;
    own.time = (int64_t)wide_ceil((Wide)event->time * frame.num * FINE_TICKS, frame.den);
    EACH_FEED (studio) {
        const Take *take = feed_take(feed);
        if (take && !take->idle && feed->machine == &band_machine && feed->source->live) {
            band_receive(take, &own);
        }
    }
}

// An effect on live input keeps up with it. Else a reader that jumps would ask too much at once.
static void keep_up(Studio *studio)
{
    EACH_FEED (studio) {
        Take *take = feed_take(feed);
        if (take && feed->source->live && !feed_plan(feed)->follows) {
            const double frames = ((double)studio->now - feed->lag) * feed_density(feed);
            take_make(take, (int64_t)lesser(frames, (double)feed->source->length));
        }
    }
}

static bool report_losses(const Studio *studio)
{
    const Report *report = studio->report;
    if (studio->lost_windows > 0) {
        report_say(report, studio->live ? SEVERITY_WARNING : SEVERITY_ERROR, NOWHERE,
                   "%" PRIu64 " windows of sound were lost to the limit of %zu voices at once, or "
                   "to an effect's of takes: raise the first with --limit voices=N",
                   studio->lost_windows, studio->voice_limit);
    }
    if (studio->lost_frames > 0) {
        report_say(report, SEVERITY_WARNING, NOWHERE,
                   "%.1fs of sound were lost for lack of room to remember them: raise that with "
                   "--limit seconds=N",
                   (double)studio->lost_frames / studio->rate);
    }
    if (studio->early_frames > 0) {
        report_say(report, SEVERITY_WARNING, NOWHERE,
                   "%" PRIu64 " frames were due before their input had arrived, and were silent: "
                   "add a delay",
                   studio->early_frames);
    }
    if (studio->mended > 0) {
        report_say(report, SEVERITY_WARNING, NOWHERE,
                   "%" PRIu64 " samples were NaN, infinite or absurdly large, and were silenced",
                   studio->mended);
    }
    return studio->live || studio->lost_windows == 0;
}

bool studio_play(Studio *studio, Plane *planes, size_t count)
{
    studio->now += (int64_t)count;
    if (studio->live) {
        keep_up(studio);
    }
    desk_play(&studio->desk, planes, count);
    for (int c = 0; c < studio->channels; c++) {
        studio->mended += samples_mend(planes[c], count);
    }
    studio_tidy(studio);
    return !studio->failed && (studio->live || studio->lost_windows == 0 || report_losses(studio));
}

int64_t studio_played(const Studio *studio)
{
    return studio->desk.played + studio->latency;
}

bool studio_finished(const Studio *studio)
{
    return desk_is_done(&studio->desk);
}

bool studio_report(Studio *studio)
{
    bool whole = report_losses(studio);
    studio_retire_all(studio);
    EACH_FEED (studio) {
        if (feed->reader) {
            sound_reader_report(feed->reader);
        } else if (feed->machine && feed->machine->report) {
            whole &= feed->machine->report(feed);
        }
    }
    return whole;
}

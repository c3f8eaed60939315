// Sets a studio up.
#include "audio/render/state.h"

#include <stdlib.h>

enum {
    LIVE_HEADS = 8192,
    FILE_HEADS = 1 << 17,
    FILE_SECONDS = 7200, // Of sound kept at once.
};

static const Machine *const machines[] = {
    [EFFECT_SYNTH] = &band_machine,      [EFFECT_INSTRUMENT] = &band_machine,
    [EFFECT_CLIP] = &clip_machine,       [EFFECT_CHORUS] = &chorus_machine,
    [EFFECT_REVERB] = &reverb_machine,   [EFFECT_NORMALIZE] = &normalize_machine,
    [EFFECT_STRETCH] = &stretch_machine,
};

static const Passes no_passes = {.stops = {NO_STOP, NO_STOP, NO_STOP, NO_STOP}};

void *studio_allocate(Studio *studio, size_t count, size_t size)
{
    void *items = arena_array(&studio->arena, count, size);
    if (!items) {
        report_no_memory(studio->report);
    }
    return items;
}

static bool make_track(Studio *studio, const Command *command, Track *track)
{
    const Ratio frame = studio->program->sound.frame;
    const bool exact =
        ratio_equal(ratio(wide_max(command->scale, -command->scale), command->den), frame);
    const double pace = exact ? (command->scale < 0 ? -1 : 1) : command_pace(command, frame);
    *track = (Track){command, &studio->feeds[command->source_index], .pace = pace,
                     .step = llround(pace * POINT_ONE)};
    if (!rate_of((Resolution){ratio_div(RATIO_ONE, frame), false}, command->den, &track->rate)) {
        return report_error(studio->report, studio->program->evaluation.place,
                            "overflow: the times of this program are too fine to be held exactly; "
                            "use simpler fractions");
    }
    return exact || (track->kernel = kernel_for(&studio->kernels, &studio->arena, pace)) ||
           report_no_memory(studio->report);
}

static const Track *make_tracks(Studio *studio, const CommandList *list)
{
    Track *tracks = studio_allocate(studio, list->count, sizeof *tracks);
    for (size_t i = 0; tracks && i < list->count; i++) {
        if (!make_track(studio, &list->commands[i], &tracks[i])) {
            return NULL;
        }
    }
    return tracks;
}

static bool make_feed(Studio *studio, const Source *source)
{
    Feed *feed = &studio->feeds[studio->feed_count++];
    *feed = (Feed){studio, source, .reel = reel_blank()};
    if (source->plan) {
        feed->effect = source->plan->sound->effect;
        feed->machine = machines[feed->effect->kind];
        feed->tracks = make_tracks(studio, &source->plan->list);
        return feed->tracks && (!feed->machine->prepare || feed->machine->prepare(feed));
    }
    if (source->live) {
        studio->inputs[source - studio->program->inputs] = feed;
        return true;
    }
    feed->reel.made = feed->reel.end = source->length;
    feed->reader =
        sound_reader_new(source->sound, studio->program->sound.format, NOWHERE, studio->report);
    return feed->reader != NULL;
}

// Effects that follow no repeat are all there from the start. Live, files are then read for good.
static bool start(Studio *studio, const Track *tracks, size_t count, int64_t now)
{
    desk_start(&studio->desk, studio, tracks, count, NULL, now);
    EACH_FEED (studio) {
        if (feed->machine && !feed_plan(feed)->follows && !take_for(feed, &no_passes)) {
            return false;
        }
    }
    return !studio->live || studio_load_files(studio);
}

void studio_retire_all(Studio *studio)
{
    desk_clear(&studio->desk);
    EACH_FEED (studio) {
        while (feed_take(feed)) {
            take_retire(feed_take(feed));
        }
    }
}

bool studio_rehearse(Studio *studio, const Feed *feed, double *peak)
{
    const StagePlan *plan = feed_plan(feed);
    Plane *block = studio_allocate(studio, (size_t)studio->channels, sizeof(Plane));
    const bool live = studio->live;
    studio->live = false;
    studio->feed_count--;
    studio->failed = !block || !start(studio, feed->tracks, plan->list.count, plan->sound->start);
    while (!studio->failed && !desk_is_done(&studio->desk)) {
        *peak = desk_peak(&studio->desk, block, BLOCK, *peak);
        studio_tidy(studio);
        studio_show(studio, "measuring", studio->desk.now - plan->sound->start, 0);
    }
    studio_retire_all(studio);
    studio_sweep(studio);
    studio->feed_count++;
    studio->live = live;
    return !studio->failed;
}

static bool reserve(Studio *studio)
{
    const Catalogue *catalogue = &studio->compiled.catalogue;
    const size_t channels = (size_t)studio->channels;
    const size_t voices = studio->options->limits.voices;
    const size_t seconds = studio->options->seconds_kept;
    studio->voice_limit = voices ? voices : studio->live ? LIVE_HEADS : FILE_HEADS;
    studio->seconds_kept = seconds ? (double)seconds : FILE_SECONDS;
    studio->shelf.arena = &studio->arena;
    studio->shelf.channels = studio->channels;
    studio->shelf.room =
        (size_t)(studio->seconds_kept * studio->rate / BLOCK) + 2 * (size_t)PAGES_A_SWEEP;
    studio->feeds = ARENA_NEW(&studio->arena, Feed, catalogue->source_count);
    studio->gathered = ARENA_NEW(&studio->arena, float, channels *GATHER_FRAMES);
    studio->block = ARENA_NEW(&studio->arena, Plane, channels);
    studio->levellings = ARENA_NEW(&studio->arena, Levelling, LEVELLINGS);
    return (studio->feeds && studio->gathered && studio->block && studio->levellings &&
            pool_init(&studio->heads, &studio->arena,
                      studio->voice_limit + catalogue->command_count, sizeof(Head))) ||
           report_no_memory(studio->report);
}

static bool set_up(Studio *studio)
{
    const Compiled *compiled = &studio->compiled;
    if (!program_compile_heard(studio->program, &studio->arena, &studio->compiled,
                               studio->report) ||
        !reserve(studio)) {
        return false;
    }
    for (size_t i = 0; i < compiled->catalogue.source_count; i++) {
        if (!make_feed(studio, compiled->catalogue.sources[i])) {
            return false;
        }
    }
    studio->tracks = make_tracks(studio, &compiled->list);
    size_t pages = 0;
    if (!studio->tracks || (studio->live && !studio_forecast(studio, &pages)) ||
        !start(studio, studio->tracks, compiled->list.count, -studio->latency)) {
        return false;
    }
    studio->running = true;
    studio->shelf.room = studio->live ? 0 : studio->shelf.room;
    return shelf_stock(&studio->shelf, pages) || report_no_memory(studio->report);
}

Studio *studio_new(const Program *program, const FileOptions *options, const Report *report)
{
    Studio *studio = calloc(1, sizeof *studio);
    if (!studio) {
        report_no_memory(report);
        return NULL;
    }
    studio->program = program;
    studio->options = options;
    studio->report = report;
    studio->channels = program->sound.format.channels;
    studio->rate = program->sound.format.rate;
    studio->live = program->options.live;
    if (!set_up(studio)) {
        studio_free(studio);
        return NULL;
    }
    return studio;
}

void studio_free(Studio *studio)
{
    if (!studio) {
        return;
    }
    studio_retire_all(studio);
    EACH_FEED (studio) {
        for (Link *link = feed->spare_takes.first; link && feed->machine->destroy;
             link = link->next) {
            feed->machine->destroy(OWNER_OF(link, Take, link));
        }
        sound_reader_free(feed->reader);
    }
    arena_free(&studio->arena);
    free(studio);
}

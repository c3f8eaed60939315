// Where pages come from, and when they are taken back.
//
// A file can be read again, so unless the program is live its pages are only a cache.
#include "audio/render/state.h"

enum {
    PAGES_A_READ = 16,
    CACHED_PAGES = 512, // Of all files, and some more for each head that is playing.
    SAFE_PAGES = 64,    // The newest of a reel, which an overload does not take.
};

static bool is_cache(const Feed *feed)
{
    return feed->reader && !feed->studio->live;
}

static void out_of_room(Studio *studio)
{
    if (!studio->failed && studio->shelf.room > 0) {
        report_no_memory(studio->report);
    } else if (!studio->failed) {
        report_error(studio->report, studio->program->evaluation.place,
                     "the program keeps more sound at once than the limit of %.0f seconds: render "
                     "a part of it to a file first, or raise that with --limit seconds=N",
                     studio->seconds_kept);
    }
    studio->failed = true;
}

static void note_open(Studio *studio, SoundReader *reader)
{
    for (size_t i = 0; i < OPEN_FILE_LIMIT; i++) {
        if (studio->open_files[i] == reader) {
            return;
        }
    }
    SoundReader **slot = &studio->open_files[studio->files_opened++ % OPEN_FILE_LIMIT];
    if (*slot) {
        sound_reader_rest(*slot);
    }
    *slot = reader;
}

static bool load_pages(Feed *feed, int64_t first, int64_t last)
{
    Studio *studio = feed->studio;
    Reel *reel = &feed->reel;
    note_open(studio, feed->reader);
    for (int64_t index = first; index <= last && index * BLOCK < reel->end; index++) {
        Page *page = reel_page(&studio->shelf, reel, index);
        page = page ? page : reel_add_page(&studio->shelf, reel, index);
        if (!page) {
            out_of_room(studio);
            return false;
        }
        sound_read(feed->reader, index * BLOCK, page->planes, BLOCK);
    }
    return true;
}

const Page *feed_page(Feed *feed, Reel *reel, int64_t index)
{
    Shelf *shelf = &feed->studio->shelf;
    Page *page = reel_page(shelf, reel, index);
    if (!is_cache(feed)) {
        return page;
    }
    if (page) {
        list_remove(&reel->pages, &page->link);
        list_append(&reel->pages, &page->link);
        return page;
    }
    while (reel->page_count > CACHED_PAGES + feed->studio->heads_playing * 2 * PAGES_A_READ) {
        reel_drop_page(shelf, reel, OWNER_OF(reel->pages.first, Page, link));
    }
    const int64_t first = index - index % PAGES_A_READ;
    load_pages(feed, first, first + PAGES_A_READ - 1);
    return reel_page(shelf, reel, index);
}

// Makes room by leaving a gap in the longest recording, behind all that reads it promptly.
static void give_up_a_page(Studio *studio)
{
    Reel *longest = NULL;
    EACH_FEED (studio) {
        Reel *reel = feed_take(feed) ? &feed_take(feed)->reel : &feed->reel;
        if (!feed->reader && reel->page_count > (longest ? longest->page_count : SAFE_PAGES)) {
            longest = reel;
        }
    }
    if (longest) {
        Link *link = longest->pages.last;
        for (int i = 0; i < SAFE_PAGES; i++) {
            link = link->previous;
        }
        reel_drop_page(&studio->shelf, longest, OWNER_OF(link, Page, link));
        studio->lost_frames += BLOCK;
    }
}

void studio_keep(Studio *studio, Reel *reel, Plane *planes, size_t count)
{
    const bool turns_page = (reel->made + BLOCK - 1) % BLOCK + (int64_t)count >= BLOCK;
    const bool overloads = studio->live && studio->running;
    if (overloads && turns_page && !studio->shelf.spare) {
        give_up_a_page(studio);
    }
    if (reel_record(&studio->shelf, reel, planes, count)) {
        return;
    }
    if (overloads) {
        studio->lost_frames += count;
    } else {
        out_of_room(studio);
    }
}

static bool is_among(const Take *take, const Range passes[REPEAT_DEPTH_LIMIT])
{
    const uint32_t follows = feed_plan(take->feed)->follows;
    for (int i = 0; follows >> i; i++) {
        if (follows >> i & 1 && !range_holds(passes[i], take->passes.of[i])) {
            return false;
        }
    }
    return true;
}

// Takes that are still to be made will want their own input.
static void want(Feed *feed, Range frames, const Passes *outside,
                 const Range passes[REPEAT_DEPTH_LIMIT])
{
    const Shelf *shelf = &feed->studio->shelf;
    if (!feed->machine) {
        reel_want(shelf, &feed->reel, frames);
        return;
    }
    for (Link *link = feed->takes.first; link; link = link->next) {
        Take *take = OWNER_OF(link, Take, link);
        if (is_among(take, passes)) {
            take->wanted = true;
            reel_want(shelf, &take->reel, frames);
        }
    }
    const StagePlan *plan = feed_plan(feed);
    for (size_t i = 0; plan->follows && i < plan->list.count; i++) {
        const Track *track = &feed->tracks[i];
        Range inner[REPEAT_DEPTH_LIMIT];
        memcpy(inner, passes, sizeof inner);
        const Range ticks = command_ticks(track->command, outside, inner);
        if (!range_is_empty(ticks)) {
            want(track->feed, track_frames(track, ticks), outside, inner);
        }
    }
}

void head_want(const Head *head)
{
    Feed *feed = head->track->feed;
    if (head->take) {
        head->take->wanted = true;
        head->take->heard_at = feed->studio->sweeps;
        reel_want(&feed->studio->shelf, &head->take->reel, head->frames);
        return;
    }
    Range passes[REPEAT_DEPTH_LIMIT] = {0};
    if (feed->machine && feed_plan(feed)->follows) {
        walk_ahead(&head->walk, passes);
    }
    want(feed, head->frames, &head->walk.passes, passes);
}

// Readers come later in the catalogue than what they read, so all have spoken by a feed's turn.
static void sweep_takes(Feed *feed)
{
    for (Link *link = feed->takes.first; link;) {
        Take *take = OWNER_OF(link, Take, link);
        link = link->next;
        if (!take->wanted) {
            take_retire(take);
            continue;
        }
        if (take->reel.wanted.high < take->reel.made && take->reel.end == NO_END) {
            take->idle = true;
            desk_clear(&take->desk);
        }
        desk_want(&take->desk);
        desk_want(&take->scout);
        take->wanted = false;
        reel_sweep(&feed->studio->shelf, &take->reel, true);
    }
}

static void sweep_effects(Studio *studio)
{
    studio->sweeps++;
    desk_want(&studio->desk);
    for (size_t i = studio->feed_count; i-- > 0;) {
        sweep_takes(&studio->feeds[i]);
    }
}

void studio_sweep(Studio *studio)
{
    sweep_effects(studio);
    for (size_t i = 0; i < studio->feed_count; i++) {
        Feed *feed = &studio->feeds[i];
        reel_sweep(&studio->shelf, &feed->reel, !is_cache(feed));
    }
    studio->shelf.taken = 0;
}

void studio_tidy(Studio *studio)
{
    if (studio->shelf.taken >= PAGES_A_SWEEP) {
        studio_sweep(studio);
    }
}

bool studio_load_files(Studio *studio)
{
    sweep_effects(studio);
    for (size_t i = 0; i < studio->feed_count; i++) {
        Feed *feed = &studio->feeds[i];
        const Range wanted = feed->reel.wanted;
        if (feed->reader && !range_is_empty(wanted)) {
            if (!load_pages(feed, (int64_t)wanted.low / BLOCK, (int64_t)wanted.high / BLOCK)) {
                return false;
            }
            sound_reader_rest(feed->reader);
        }
    }
    return true;
}

// Opens the windows of a list of commands as their times come, and adds up what they play.
#include "audio/render/state.h"

static Head *head_of(Link *link)
{
    return OWNER_OF(link, Head, link);
}

// The reel that a walk will read, if that is one and the same for all its passes.
static const Reel *only_reel(const Feed *feed)
{
    if (!feed->machine) {
        return &feed->reel;
    }
    return feed_take(feed) && !feed_plan(feed)->follows ? &feed_take(feed)->reel : NULL;
}

// False if it will play nothing.
static bool schedule(Head *head)
{
    const Track *track = head->track;
    if (walk_at_window(&head->walk)) {
        head_open(head);
        head->frames = head_frames(head, head->opens, head->closes);
        return head->opens < head->closes;
    }
    if (walk_is_spent(&head->walk)) {
        return false;
    }
    const Range ticks = walk_ticks(&head->walk);
    const Reel *reel = only_reel(track->feed);
    head->opens = rate_time(track->rate, walk_earliest(&head->walk));
    head->frames = track_frames(track, ticks);
    return !range_is_empty(ticks) && (!reel || ticks.low <= reel->end);
}

// False if there is no room for it.
static bool add_head(Desk *desk, const Track *track, const Walk *walk)
{
    Studio *studio = desk->studio;
    Head *head = pool_take(&studio->heads);
    if (!head) {
        studio->lost_windows++;
        return false;
    }
    head->track = track;
    head->walk = *walk;
    head->take = NULL;
    if (schedule(head)) {
        list_append(&desk->waiting, &head->link);
    } else {
        pool_return(&studio->heads, head);
    }
    return true;
}

void desk_start(Desk *desk, Studio *studio, const Track *tracks, size_t count,
                const Passes *outside, int64_t now)
{
    *desk = (Desk){studio, .now = now, .due = now, .played = now};
    for (const Track *track = tracks; track < tracks + count; track++) {
        Walk walk;
        if (track->command->gain.value != 0 &&
            walk_begin(track->command, outside, RANGE_ALL, &walk)) {
            add_head(desk, track, &walk);
        }
    }
}

// Takes the passes that open before `end`. They join the end of the list. False if no more remain.
static bool take_passes(Desk *desk, Head *repeat, int64_t end)
{
    bool alive = true;
    while (alive && repeat->opens < end) {
        Walk pass;
        const bool room = !walk_take(&repeat->walk, &pass) || add_head(desk, repeat->track, &pass);
        const int64_t opened = repeat->opens;
        // With no room, a heap of passes at one instant is given up whole.
        alive = schedule(repeat) && (room || repeat->opens > opened);
    }
    return alive;
}

static void open_heads(Desk *desk, int64_t end)
{
    desk->due = NO_END;
    for (Link *link = desk->waiting.first; link;) {
        Head *head = head_of(link);
        const bool opens = head->opens < end && walk_at_window(&head->walk);
        const bool waits = !opens && take_passes(desk, head, end);
        link = link->next;
        if (waits) {
            desk->due = time_min(desk->due, head->opens);
            continue;
        }
        list_remove(&desk->waiting, &head->link);
        if (opens) {
            list_append(&desk->playing, &head->link);
            desk->studio->heads_playing++;
        } else {
            pool_return(&desk->studio->heads, head);
        }
    }
}

static void close_head(Desk *desk, Head *head)
{
    list_remove(&desk->playing, &head->link);
    pool_return(&desk->studio->heads, head);
    desk->studio->heads_playing--;
}

void desk_play(Desk *desk, Plane *out, size_t count)
{
    const int64_t end = desk->now + (int64_t)count;
    if (desk->due < end) {
        open_heads(desk, end);
    }
    silence(out, desk->studio->channels, 0, count);
    for (Link *link = desk->playing.first; link;) {
        Head *head = head_of(link);
        link = link->next;
        if (!head_play(head, desk, out, count)) {
            close_head(desk, head);
        }
    }
    desk->now = end;
}

double desk_peak(Desk *desk, Plane *block, size_t count, double peak)
{
    desk_play(desk, block, count);
    for (int c = 0; c < desk->studio->channels; c++) {
        samples_mend(block[c], count);
        peak = samples_peak(block[c], count, peak);
    }
    return peak;
}

void desk_clear(Desk *desk)
{
    while (desk->playing.first) {
        close_head(desk, head_of(desk->playing.first));
    }
    while (desk->waiting.first) {
        Link *link = desk->waiting.first;
        list_remove(&desk->waiting, link);
        pool_return(&desk->studio->heads, head_of(link));
    }
}

void desk_want(const Desk *desk)
{
    for (Link *link = desk->playing.first; link; link = link->next) {
        Head *head = head_of(link);
        head->frames = head_frames(head, time_max(head->opens, desk->now), head->closes);
        head_want(head);
    }
    for (Link *link = desk->waiting.first; link; link = link->next) {
        head_want(head_of(link));
    }
}

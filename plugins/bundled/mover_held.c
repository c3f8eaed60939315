#include "mover_held.h"

typedef struct {
    Link link;     // In its channel.
    Ranked ranked; // Its key is the time at which it is to go out.
    MoverChannel *channel;
    int64_t soonest; // Of an off: how far a pedal may bring it back.
    TuileEvent event;
} HeldEvent;

static HeldEvent *linked_event(Link *link)
{
    return OWNER(link, HeldEvent, link);
}

static HeldEvent *ranked_event(Ranked *ranked)
{
    return OWNER(ranked, HeldEvent, ranked);
}

static Ranking *ranking_for(Mover *mover, const TuileEvent *event)
{
    return event->type == TUILE_NOTE_OFF ? &mover->held_offs : &mover->held_settings;
}

static List *list_for(MoverChannel *channel, const TuileEvent *event)
{
    return event->type == TUILE_NOTE_OFF ? &channel->held_offs : &channel->held_settings;
}

static int64_t first_time(const Ranking *ranking)
{
    const Ranked *first = ranking_first(ranking);
    return first ? first->key : TUILE_NEVER;
}

static void set_alarm(const Mover *mover, const TuileHost *host)
{
    const int64_t first = lesser(first_time(&mover->held_settings), first_time(&mover->held_offs));
    const int64_t due = first == TUILE_NEVER ? first : first + host->lookahead;
    host->wake_at(host, lesser(mover->owner_alarm, due));
}

void mover_wake_at(Mover *mover, const TuileHost *host, int64_t time)
{
    mover->owner_alarm = time;
    set_alarm(mover, host);
}

// NULL if there is no room.
static HeldEvent *hold(Mover *mover, const TuileHost *host, MoverChannel *channel,
                       const TuileEvent *event, int64_t time)
{
    HeldEvent *held = free_list_take(&mover->held_items, host, sizeof *held);
    if (held) {
        held->channel = channel;
        held->event = *event;
        list_append(list_for(channel, event), &held->link);
        ranking_add(ranking_for(mover, event), &held->ranked, time, mover->serials++);
        set_alarm(mover, host);
    }
    return held;
}

static void send_event(const Mover *mover, const TuileHost *host, MoverChannel *channel,
                       const TuileEvent *event, int64_t time)
{
    if (event->type == TUILE_NOTE_OFF) {
        channel->last_off = greater(channel->last_off, time);
    } else {
        time = channel->last_setting = greater(channel->last_setting, time);
    }
    emit_at(host, event, time + mover->latency);
}

static void release(Mover *mover, const TuileHost *host, HeldEvent *held, int64_t time)
{
    list_remove(list_for(held->channel, &held->event), &held->link);
    ranking_remove(ranking_for(mover, &held->event), &held->ranked);
    send_event(mover, host, held->channel, &held->event, time);
    free_list_put(&mover->held_items, held);
}

static void release_list(Mover *mover, const TuileHost *host, const List *list, int64_t time)
{
    for (HeldEvent *held; (held = linked_event(list->first));) {
        release(mover, host, held, lesser(held->ranked.key, time));
    }
}

void mover_release_settings(Mover *mover, const TuileHost *host, MoverChannel *channel,
                            int64_t time)
{
    release_list(mover, host, &channel->held_settings, time);
}

void mover_release_offs(Mover *mover, const TuileHost *host, MoverChannel *channel, int64_t time)
{
    release_list(mover, host, &channel->held_offs, time);
}

static void release_due(Mover *mover, const TuileHost *host, const Ranking *ranking, int64_t until)
{
    for (Ranked *first; (first = ranking_first(ranking)) && first->key <= until;) {
        release(mover, host, ranked_event(first), first->key);
    }
}

void mover_wake(void *mover, const TuileHost *host)
{
    release_due(mover, host, &((Mover *)mover)->held_offs, host->now - host->lookahead);
    release_due(mover, host, &((Mover *)mover)->held_settings, host->now - host->lookahead);
    set_alarm(mover, host);
}

void mover_flush(void *mover, const TuileHost *host)
{
    release_due(mover, host, &((Mover *)mover)->held_offs, TUILE_NEVER);
    release_due(mover, host, &((Mover *)mover)->held_settings, TUILE_NEVER);
}

// ---- Offs ----

// A pedal may take up to half of a note's length.
bool mover_hold_off(Mover *mover, const TuileHost *host, MoverChannel *channel,
                    const TuileEvent *off, Move move, int64_t time)
{
    HeldEvent *held = hold(mover, host, channel, off, time);
    if (held) {
        held->soonest = lesser(time, move.played + move.shift + (off->time - move.played) / 2);
    }
    return held != NULL;
}

int64_t mover_soonest_end(const MoverChannel *channel)
{
    int64_t time = channel->last_off;
    for (Link *link = channel->held_offs.first; link; link = link->next) {
        time = greater(time, linked_event(link)->soonest);
    }
    return time;
}

// A note that ends as another starts must end first, as it did in the input.
static void release_offs_at(Mover *mover, const TuileHost *host, int64_t time)
{
    const int64_t rank = ranking_rank(&mover->held_offs, &(Ranked){.key = time, .tie = INT64_MIN});
    for (Ranked *off; (off = ranking_at(&mover->held_offs, rank)) && off->key == time;) {
        release(mover, host, ranked_event(off), time);
    }
}

// ---- Settings ----

// No note can take a setting back past this.
static int64_t furthest_back(const Mover *mover, const MoverChannel *channel, const TuileHost *host,
                             int64_t earliest)
{
    return greater(greater(earliest, host->now - host->lookahead),
                   greater(channel->on_floor, tile_floor(mover, host->now)));
}

void mover_place_setting(Mover *mover, const TuileHost *host, MoverChannel *channel,
                         const TuileEvent *event, int64_t time, int64_t earliest)
{
    const HeldEvent *last = linked_event(channel->held_settings.last);
    time = greater(time, last ? last->ranked.key : channel->last_setting);
    // On a silent member channel it may be meant for a note of this instant, which moves later.
    const bool may_move = time > furthest_back(mover, channel, host, earliest) ||
                          (channel->manager && channel->keys_down == 0);
    if (!may_move || !hold(mover, host, channel, event, time)) {
        mover_release_settings(mover, host, channel, time);
        send_event(mover, host, channel, event, time);
    }
}

// Brings the channel's held settings before a note that starts at `start`. If another note may yet
// start sooner, they stay held, for the smallest step of time before this one.
static void bring_before(Mover *mover, const TuileHost *host, MoverChannel *channel, int64_t start,
                         int64_t earliest)
{
    if (start <= furthest_back(mover, channel, host, earliest)) {
        mover_release_settings(mover, host, channel, start);
        return;
    }
    for (Link *link = channel->held_settings.last; link; link = link->previous) {
        Ranked *ranked = &linked_event(link)->ranked;
        if (ranked->key < start) {
            break;
        }
        ranking_remove(&mover->held_settings, ranked);
        ranking_add(&mover->held_settings, ranked, start - 1, ranked->tie);
        set_alarm(mover, host);
    }
}

void mover_release_before(Mover *mover, const TuileHost *host, MoverChannel *channel, Move move,
                          int64_t earliest)
{
    const int64_t start = move.played + move.shift;
    if (mover->held_offs.root) {
        release_offs_at(mover, host, start);
    }
    MoverChannel *shared = channel->manager ? channel->manager : channel;
    if (shared->held_settings.first) {
        bring_before(mover, host, shared, start, earliest);
    }
    for (HeldEvent *held;
         channel->manager && (held = linked_event(channel->held_settings.first));) {
        const bool with_note = held->event.time == move.played;
        release(mover, host, held, with_note ? start : lesser(held->ranked.key, start));
    }
}

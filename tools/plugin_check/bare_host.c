#include "tools/plugin_check/bare_host.h"

#include "tools/plugin_check/test_input.h"

#include <string.h>

// An alarm that rings more often between two events is a flood, which another check finds.
enum { EVENTS = 500, MOST_RINGS = 100 };

static bool emit(const TuileHost *host, const TuileEvent *event)
{
    BareHost *bare = (BareHost *)host;
    if (event) {
        const uint8_t message[] = {event->type, event->channel, event->data1, event->data2};
        digest_add(&bare->digest, (uint64_t)event->time);
        for (size_t i = 0; i < sizeof message; i++) {
            digest_add(&bare->digest, message[i]);
        }
        bare->last = *event;
        bare->emitted++;
    }
    return event != NULL;
}

static void wake_at(const TuileHost *host, int64_t time)
{
    ((BareHost *)host)->alarm = time;
}

static uint32_t new_note(const TuileHost *host)
{
    return ++((BareHost *)host)->last_id;
}

static bool is_drum(const TuileHost *host, const TuileEvent *on)
{
    return on->channel == MIDI_DRUM_CHANNEL || ((const BareHost *)host)->drum;
}

static const void *extension(const TuileHost *host, const char *name)
{
    static const TuileDrums drums = {is_drum};
    if (name && strcmp(name, TUILE_EXT_DRUMS) == 0) {
        return &drums;
    }
    return name && strcmp(name, TUILE_EXT_MEMORY) == 0 ? ((const BareHost *)host)->memory : NULL;
}

BareHost bare_host(const Stage *stage)
{
    return (BareHost){.host = {.size = sizeof(TuileHost),
                               .args = stage->args,
                               .beat = TUILE_TICKS,
                               .bar = 4 * TUILE_TICKS,
                               .second = 2 * TUILE_TICKS,
                               .tempo = 120,
                               .emit = emit,
                               .wake_at = wake_at,
                               .new_note = new_note,
                               .extension = extension,
                               .lookahead = stage->latency},
                      .transform = stage->transform,
                      .alarm = TUILE_NEVER};
}

static void deliver(BareHost *bare, void *state, const TuileEvent *event)
{
    TuileHost *host = &bare->host;
    for (int rings = 0; bare->transform->wake && bare->alarm < event->time && rings < MOST_RINGS;
         rings++) {
        host->now = bare->alarm > host->now ? bare->alarm : host->now;
        bare->alarm = TUILE_NEVER;
        bare->transform->wake(state, host);
    }
    host->now = event->time;
    bare->transform->process(state, host, event);
}

// The oldest open note on the key of `event`, or NULL.
static TuileEvent *open_note(TuileEvent *ons, size_t count, const TuileEvent *event)
{
    for (TuileEvent *on = ons; on < ons + count; on++) {
        if (on->note && on->route == event->route && on->channel == event->channel &&
            on->data1 == event->data1) {
            return on;
        }
    }
    return NULL;
}

void bare_host_play(BareHost *bare, void *state, uint64_t seed)
{
    MidiEvent music[EVENTS];
    TuileEvent ons[EVENTS];
    size_t count = 0;
    test_input_compose(seed, music, EVENTS);
    const int64_t start = bare->host.now - music[0].time;
    for (const MidiEvent *played = music; played < music + EVENTS; played++) {
        TuileEvent event = {start + played->time,
                            played->bytes,
                            played->size,
                            played->track,
                            .type = played->status & 0xF0,
                            .channel = played->status & 0x0F,
                            .data1 = played->data1,
                            .data2 = played->data2};
        TuileEvent *on = NULL;
        if (event.type == TUILE_NOTE_ON) {
            event.note = ++bare->last_id;
            ons[count++] = event;
        } else if (event.type <= TUILE_KEY_PRESSURE && (on = open_note(ons, count, &event))) {
            event.note = on->note;
            on->note = event.type == TUILE_NOTE_OFF ? 0 : on->note;
        }
        deliver(bare, state, &event);
    }
    for (TuileEvent *off = ons; off < ons + count; off++) {
        off->type = TUILE_NOTE_OFF;
        off->time = bare->host.now;
        if (off->note) {
            deliver(bare, state, off);
        }
    }
}

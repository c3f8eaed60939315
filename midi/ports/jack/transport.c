// Reads JACK's transport as one song, though periods are missed and the metre changes.
#include "midi/ports/jack/jack.h"

#include <math.h>

// An asynchronous server does not wait for a client that is late, and its transport rolls on. That
// is no seek, as long as it has gone no further than the time that has passed.
static int64_t frames_missed(const Jack *jack, jack_nframes_t frame, int64_t now)
{
    const JackSong *song = &jack->song;
    const int64_t missed = (jack_nframes_t)(frame - song->frame - song->length);
    const double passed = (double)(now - song->seen_at) / SECOND * (double)jack->clock.rate;
    return (double)missed <= 1.25 * passed + 2.0 * song->length ? missed : 0;
}

static double bar_length(const PortsTransport *transport)
{
    return transport->count * 4 / transport->unit;
}

// JACK gives bars and beats of the present metre, and so nothing of how long earlier bars were.
// They are taken to be the same, unless we were there when the metre changed.
static double bar_line(JackSong *song, const PortsTransport *last, const PortsTransport *now,
                       double in_bar, bool rolled_on)
{
    const bool changed = !last->has_tempo || bar_length(last) != bar_length(now);
    if (changed && rolled_on && last->has_tempo) {
        const double passed = (double)(now->time - last->time) / SECOND * last->bpm / 60;
        song->first_bar = now->bar_number;
        song->first_beat = round((last->beat + passed - in_bar) * 4) / 4;
    } else if (changed || now->bar_number < song->first_bar) {
        song->first_bar = 1;
        song->first_beat = 0;
    }
    return song->first_beat + ((double)now->bar_number - song->first_bar) * bar_length(now);
}

// JACK counts beats of the metre's own unit, from 1.
static void read_beats(Jack *jack, const jack_position_t *at, const PortsTransport *last,
                       bool rolled_on)
{
    PortsTransport *now = &jack->transport;
    const double quarters = 4 / (double)at->beat_type;
    now->bpm = at->beats_per_minute * quarters;
    now->bar_number = at->bar;
    now->count = at->beats_per_bar;
    now->unit = at->beat_type;
    // The position may be that of some frames before the period.
    const double stale = at->valid & JackBBTFrameOffset ? at->bbt_offset : 0;
    const double in_bar = ((double)at->beat - 1 + at->tick / at->ticks_per_beat) * quarters +
                          stale / (double)jack->clock.rate * now->bpm / 60;
    now->bar_line = bar_line(&jack->song, last, now, in_bar, rolled_on);
    now->beat = now->bar_line + in_bar;
}

bool jack_follow_transport(Jack *jack, jack_nframes_t length)
{
    JackSong *song = &jack->song;
    const PortsTransport last = jack->transport;
    const int64_t now = system_now();
    jack_position_t at;
    const bool rolling = jack->call.jack_transport_query(jack->client, &at) == JackTransportRolling;
    const bool rolls = rolling && last.rolling;
    // A late call may have played the period that the next call is for.
    if (rolls && at.frame == song->frame && song->missed > 0) {
        song->missed--;
        return false;
    }
    const int64_t missed = rolls ? frames_missed(jack, at.frame, now) : 0;
    const bool rolled_on =
        rolls && at.frame == (jack_nframes_t)(song->frame + song->length + missed);
    jack->frame += missed;
    *song = (JackSong){at.frame,        length,          now, length ? missed / length : 0,
                       song->first_bar, song->first_beat};
    jack->transport = (PortsTransport){
        .time = frame_time(&jack->clock, jack->frame),
        .position = frame_time(&(FrameClock){.rate = jack->clock.rate}, at.frame),
        .rolling = rolling,
        .has_tempo = (at.valid & JackPositionBBT) && at.beats_per_minute > 0 && at.beat_type > 0 &&
                     at.ticks_per_beat > 0,
    };
    if (jack->transport.has_tempo) {
        read_beats(jack, &at, &last, rolled_on);
    }
    return true;
}

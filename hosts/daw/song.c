#include "hosts/daw/song.h"

#include <float.h>
#include <math.h>

static const double coarse = 1.0 / 800; // In beats: a little more than the coarsest tick in use.
static const double fine = 1e-5;
static const double far = 1e12; // No frame or beat is further from 0.

static double bar_of(const DawSong *song)
{
    return 4.0 * song->beats / song->unit;
}

static double beats_in(double frames, double bpm, double rate)
{
    return frames * bpm / (60 * rate);
}

static DawSong song_at(const DawSong *song, double clock, double rate)
{
    DawSong now = *song;
    const double passed = song->rolling ? clock - song->clock : 0;
    now.clock = clock;
    now.frame += passed;
    now.beat += beats_in(passed, song->bpm, rate);
    return now;
}

// How far off a host's beat may be: a tick if it looks rounded to one. It may have been a float.
static double error_of(double beat)
{
    const double noise = fine + fabs(beat) * FLT_EPSILON;
    return fabs(remainder(beat, 1.0 / 1920)) < noise ? coarse : noise;
}

static double latest_bar_line(const DawSong *song, double beat)
{
    const double bar = bar_of(song);
    return song->bar_line + floor((beat + coarse - song->bar_line) / bar) * bar;
}

// The beat, if the tempo changed on a simple beat within the last `span` beats, and that explains
// what the host says. `expected` is where the old tempo would have led.
static double after_change(double given, double expected, double span, double ratio)
{
    static const double grids[] = {1, 1.0 / 4, 1.0 / 12};
    for (size_t i = 0; i < sizeof grids / sizeof *grids; i++) {
        const double change = floor((expected + coarse) / grids[i]) * grids[i];
        const double beat = change + (expected - change) * ratio;
        if (expected - change <= span + coarse && fabs(beat - given) <= error_of(given)) {
            return beat;
        }
    }
    return fabs(expected - given) <= error_of(given) ? expected : given;
}

// The beat after a seek: the first that agrees with the host of a song at one tempo, and of the
// stretch that was playing.
static double after_seek(const DawSong *old, const DawPosition *given, double rate)
{
    const double plain = beats_in(given->frame, given->bpm, rate);
    const double same = old->beat + beats_in(given->frame - old->frame, given->bpm, rate);
    const double error = error_of(given->beat);
    if (!given->has_frame) {
        return given->beat;
    }
    if (!given->has_beat || given->frame < 0 || fabs(plain - given->beat) <= error) {
        return plain;
    }
    return fabs(same - given->beat) <= error ? same : given->beat;
}

// Fills in what the host left out, and leaves out what makes no sense.
static DawPosition checked(DawSong *song, DawPosition given)
{
    given.bpm = given.bpm >= 1 && given.bpm <= 10000 ? given.bpm : song->bpm;
    const double typed = round(given.bpm * 1000) / 1000; // Before a float spoiled it.
    given.bpm = fabs(typed - given.bpm) < typed * FLT_EPSILON ? typed : given.bpm;
    given.has_frame &= fabs(given.frame) < far;
    given.has_beat &= fabs(given.beat) < far;
    if (given.beats != song->beats || given.unit != song->unit) {
        const DawTiming timing = {1000, (uint16_t)given.beats, (uint16_t)given.unit};
        if (timing.beats != given.beats || timing.unit != given.unit ||
            !daw_timing_is_valid(timing)) {
            given.beats = song->beats;
            given.unit = song->unit;
        }
    }
    // As VST3, Ardour 7 gives four times the bar's number. That can look right by chance.
    const double into = given.beat - given.bar_line;
    given.has_bar_line &= given.has_beat && (given.counts_bars || !song->bad_bar_lines);
    if (given.has_bar_line && !(into > -coarse && into < 4.0 * given.beats / given.unit + coarse)) {
        song->bad_bar_lines = true;
        given.has_bar_line = false;
    }
    return given;
}

static bool has_moved(const DawSong *now, const DawPosition *given, double span, double rate)
{
    const double slip = beats_in(span, fabs(given->bpm - now->bpm), rate);
    const bool same_frame = given->has_frame && fabs(given->frame - now->frame) < 2;
    const bool same_beat =
        given->has_beat && fabs(given->beat + now->offset - now->beat) < coarse + slip;
    return (given->has_frame || given->has_beat) && !same_frame && !same_beat;
}

static void seek(DawSong *now, const DawPosition *given, double rate)
{
    now->beat = after_seek(now, given, rate);
    now->frame = given->has_frame ? given->frame : now->beat * 60 * rate / given->bpm;
    now->offset = 0;
    if (given->has_bar_line) {
        now->bar_line = given->bar_line;
    } else if (given->beats != now->beats || given->unit != now->unit ||
               now->beat < now->bar_line) {
        now->bar_line = 0;
    }
}

// A change of metre begins a bar, which is most likely one that the old metre had too.
static void change_metre(DawSong *now, const DawPosition *given, double span)
{
    const double line = latest_bar_line(now, now->beat);
    const bool just_passed = now->beat - line <= span + coarse;
    if (just_passed && given->has_bar_line && given->counts_bars) {
        now->offset = line - given->bar_line;
    }
    now->bar_line = given->has_bar_line ? given->bar_line + now->offset : just_passed ? line : 0;
}

DawSongChange daw_song_hear(DawSong *song, const DawPosition *position, double clock, double span,
                            double rate)
{
    const DawPosition given = checked(song, *position);
    DawSong now = song_at(song, clock, rate);
    const bool new_metre = given.beats != now.beats || given.unit != now.unit;
    const bool new_tempo = given.bpm != now.bpm;
    bool changed = new_metre || new_tempo;
    const bool moved = given.rolling != now.rolling || has_moved(&now, &given, span, rate);
    if (moved || !now.rolling) {
        seek(&now, &given, rate);
    } else {
        const double beats = beats_in(span, now.bpm, rate);
        if (new_metre) {
            change_metre(&now, &given, beats);
        }
        const double beat = given.beat + now.offset;
        if (given.has_beat && now.frame >= 0 && new_tempo) {
            now.beat = after_change(beat, now.beat, beats, given.bpm / now.bpm);
        } else if (given.has_beat && now.frame >= 0 && fabs(beat - now.beat) > coarse) {
            now.beat = beat;
            changed = true;
        }
    }
    if (!moved && !changed) {
        return DAW_SONG_SAME;
    }
    now.rolling = given.rolling;
    now.bpm = given.bpm;
    now.beats = given.beats;
    now.unit = given.unit;
    *song = now;
    return moved ? DAW_SONG_MOVED : DAW_SONG_CHANGED;
}

TuileTransport daw_song_transport(const DawSong *song, double clock, double rate)
{
    const DawSong now = song_at(song, clock, rate);
    return (TuileTransport){.size = sizeof(TuileTransport),
                            .rolling = now.rolling,
                            .bpm = now.bpm,
                            .has_position = true,
                            .position = llround(fmax(fmin(now.frame * 1e9 / rate, 1e18), -1e18)),
                            .beat = now.beat,
                            .bar = bar_of(&now),
                            .bar_line = latest_bar_line(&now, now.beat),
                            .exact = true};
}

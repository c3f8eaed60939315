#include "hosts/daw/song.h"

#include <float.h>
#include <math.h>

// In beats.
static const double tick = 1.0 / 1920;
static const double coarse = 1.0 / 800; // A little more than the coarsest tick in use.
static const double far = 1e12;         // No frame or beat is further from 0.

static double bar_of(const DawSong *song)
{
    return 4.0 * song->beats / song->unit;
}

static double beats_in(double frames, double bpm, double rate)
{
    return frames * bpm / (60 * rate);
}

static DawPlace place_at(const DawSong *song, double clock, double rate)
{
    const DawPlace *at = &song->at;
    const double passed = song->rolling ? clock - at->clock : 0;
    const double bpm = fmax(at->bpm + at->slope * passed, 1);
    return (DawPlace){clock, at->frame + passed,
                      at->beat + beats_in(passed, (at->bpm + bpm) / 2, rate), bpm, at->slope};
}

// A host's beat may have been a float.
static double noise(double beat)
{
    return 2e-6 + fabs(beat) * FLT_EPSILON;
}

// How far off a host's beat can be.
static double error_of(const DawSong *song, double beat)
{
    return song->has_no_ticks ? noise(beat) : coarse;
}

// How far off it is likely to be.
static double rounding_of(const DawSong *song, double beat)
{
    return song->has_no_ticks || song->rounds_badly ? error_of(song, beat) : tick / 2 + 2e-6;
}

static double latest_bar_line(const DawSong *song, double beat)
{
    const double bar = bar_of(song);
    return song->bar_line + floor((beat + coarse - song->bar_line) / bar) * bar;
}

static void correct(DawSong *song, DawPlace *place, double by)
{
    place->beat += by;
    song->low -= by;
    song->high -= by;
}

// Moves a guess as little as the host's beats so far allow. True if it has moved.
static bool narrow(DawSong *song, DawPlace *now, double given)
{
    const double rounding = rounding_of(song, given);
    song->low = fmax(song->low, given - rounding - now->beat);
    song->high = fmin(song->high, given + rounding - now->beat);
    const double by = song->low > song->high ? (song->low + song->high) / 2
                                             : fmin(fmax(0, song->low), song->high);
    if (fabs(by) < 1e-7) {
        return false;
    }
    correct(song, now, by);
    return true;
}

static void guess(DawSong *song, DawPlace *now, double beat, double given)
{
    now->beat = song->has_no_ticks && fabs(beat - given) > noise(given) ? given : beat;
    song->certainty = song->has_no_ticks ? DAW_BEAT_SURE : DAW_BEAT_GUESSED;
    song->low = -INFINITY;
    song->high = INFINITY;
    narrow(song, now, given);
}

// Fills in what the host left out, and leaves out what makes no sense.
static DawPosition checked(DawSong *song, DawPosition given)
{
    given.bpm = given.bpm >= 1 && given.bpm <= 10000 ? given.bpm : song->told_bpm;
    given.slope = given.rolling && fabs(given.slope) < 1 ? given.slope : 0;
    const double typed = round(given.bpm * 1000) / 1000; // Before a float spoiled it.
    given.bpm = fabs(typed - given.bpm) < typed * FLT_EPSILON ? typed : given.bpm;
    given.has_frame &= fabs(given.frame) < far;
    given.has_beat &= fabs(given.beat) < far;
    song->tells_slopes |= given.slope != 0;
    if (given.has_beat && !song->has_no_ticks) {
        song->has_no_ticks = fabs(given.beat - rint(given.beat / tick) * tick) > noise(given.beat);
    }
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

static bool has_moved(const DawSong *song, const DawPlace *now, const DawPosition *given,
                      double span, double rate)
{
    const double slip = beats_in(span, fabs(given->bpm - now->bpm), rate);
    const bool same_frame = given->has_frame && fabs(given->frame - now->frame) < 2;
    const bool same_beat =
        given->has_beat && fabs(given->beat + song->offset - now->beat) < coarse + slip;
    return (given->has_frame || given->has_beat) && !same_frame && !same_beat;
}

// The beat is the first that agrees with the host of a song at one tempo, and of the stretch that
// was playing. Else it is the host's, which is right if it is a simple one.
static void seek(DawSong *song, DawPlace *now, const DawPosition *given, double rate)
{
    const double plain = beats_in(given->frame, given->bpm, rate);
    const double same = now->beat + beats_in(given->frame - now->frame, given->bpm, rate);
    const double error = error_of(song, given->beat);
    song->certainty = DAW_BEAT_SURE;
    if (!given->has_beat) {
        now->beat = given->has_frame ? plain : now->beat;
    } else if (given->has_frame && (given->frame < 0 || fabs(plain - given->beat) <= error)) {
        now->beat = plain;
    } else if (given->has_frame && fabs(same - given->beat) <= error) {
        guess(song, now, same, given->beat);
    } else if (fabs(remainder(given->beat, 0.25)) > noise(given->beat)) {
        guess(song, now, given->beat, given->beat);
    } else {
        now->beat = given->beat;
    }
    now->frame = given->has_frame ? given->frame : now->beat * 60 * rate / given->bpm;
    now->bpm = given->bpm;
    now->slope = given->slope;
    song->turn = song->offset = 0;
    song->trail.count = 0;
    if (given->has_bar_line) {
        song->bar_line = given->bar_line;
    } else if (given->beats != song->beats || given->unit != song->unit ||
               now->beat < song->bar_line) {
        song->bar_line = 0;
    }
}

// A change of metre begins a bar, which is most likely one that the old metre had too.
static void change_metre(DawSong *song, double beat, const DawPosition *given, double span)
{
    const double line = latest_bar_line(song, beat);
    const bool just_passed = beat - line <= span + coarse;
    if (just_passed && given->has_bar_line && given->counts_bars) {
        song->offset = line - given->bar_line;
    }
    song->bar_line = given->has_bar_line ? given->bar_line + song->offset : just_passed ? line : 0;
    song->trail.count = 0;
}

// The tempo has leapt within the last `span` beats: on a simple one, if that explains the host's.
static void after_leap(DawSong *song, DawPlace *now, double given, double span, double ratio)
{
    static const double grids[] = {1, 1.0 / 4, 1.0 / 12};
    const double error = error_of(song, given);
    for (size_t i = 0; i < sizeof grids / sizeof *grids; i++) {
        const double change = floor((now->beat + error) / grids[i]) * grids[i];
        const double beat = change + (now->beat - change) * ratio;
        if (now->beat - change <= span + error && fabs(beat - given) <= error) {
            now->beat = beat;
            if (song->certainty != DAW_BEAT_SURE) {
                guess(song, now, beat, given);
            }
            return;
        }
    }
    guess(song, now, fabs(now->beat - given) <= error ? now->beat : given, given);
}

// Two like changes in a row are a ramp, which is then expected to go on. But some hosts hold each
// tempo for its block, and their beats show it.
static void change_tempo(DawSong *song, DawPlace *now, const DawPosition *given, double span,
                         double rate)
{
    const DawPlace *last = &song->at;
    const double passed = now->clock - last->clock;
    const double turn = (given->bpm - song->told_bpm) / fmax(fmin(passed, span), 1);
    const double held = last->beat + beats_in(passed, last->bpm, rate);
    const double ramped = last->beat + beats_in(passed, (last->bpm + given->bpm) / 2, rate);
    const double beat = given->beat + song->offset;
    const bool has_beat = given->has_beat && now->frame >= 0;
    const bool is_like = passed <= span && turn * song->turn > 0 && turn / song->turn < 4;
    const bool ramps =
        is_like && (!has_beat || (song->has_no_ticks ? fabs(ramped - beat) < fabs(held - beat)
                                                     : fabs(ramped - beat) < coarse));
    if (has_beat && ramps) {
        guess(song, now, ramped, beat);
    } else if (has_beat) {
        after_leap(song, now, beat, beats_in(span, now->bpm, rate), given->bpm / now->bpm);
    }
    now->bpm = given->bpm;
    now->slope = given->slope == 0 && ramps && !song->tells_slopes ? turn : given->slope;
    song->turn = turn;
    song->trail.count = 0;
}

// The host's beats do not keep to its tempo. Further off than any tempo would bring it, the beat
// has leapt.
static void fit(DawSong *song, DawPlace *now, double given, double span, double rate)
{
    const DawCurve curve = daw_trail_fit(&song->trail, (DawSighting){now->clock / rate, given});
    const double bpm = 60 * curve.speed;
    const bool fits = fabs(given - now->beat) < coarse + 3 * beats_in(span, now->bpm, rate) &&
                      bpm > song->told_bpm / 8 && bpm < song->told_bpm * 8;
    const bool is_over = song->trail.count > 2 * (size_t)DAW_TRAIL &&
                         fabs(bpm - song->told_bpm) < 0.02 && fabs(60 * curve.growth) < 0.2;
    if (song->certainty != DAW_BEAT_FITTED) {
        song->rounds_badly = false; // That was this, beginning.
    }
    guess(song, now, fits ? curve.beat : given, given);
    now->bpm = fits && !is_over ? bpm : song->told_bpm;
    now->slope = fits && !is_over ? 60 * curve.growth / rate : 0;
    song->certainty = fits && !is_over ? DAW_BEAT_FITTED : song->certainty;
    song->trail.count = fits ? song->trail.count : 0;
}

// True if anything is not as it was expected.
static bool keep_tempo(DawSong *song, DawPlace *now, const DawPosition *given, double span,
                       double rate)
{
    const bool is_fitted = song->certainty == DAW_BEAT_FITTED;
    const bool turns = !is_fitted && (now->slope != 0 || given->slope != 0);
    if (turns) {
        daw_song_level(song);
        *now = place_at(song, now->clock, rate);
        now->slope = given->slope;
    }
    song->turn = 0;
    if (!given->has_beat || now->frame < 0) {
        return turns;
    }
    const double beat = given->beat + song->offset;
    const double off = fabs(beat - now->beat);
    if (is_fitted || off > coarse) {
        fit(song, now, beat, span, rate);
        return true;
    }
    if (song->certainty == DAW_BEAT_GUESSED) {
        return narrow(song, now, beat) || turns;
    }
    song->rounds_badly |= off > 0.75 * tick;
    return turns;
}

DawSongChange daw_song_hear(DawSong *song, const DawPosition *position, double clock, double span,
                            double rate)
{
    const DawPosition given = checked(song, *position);
    DawPlace now = place_at(song, clock, rate);
    const bool new_metre = given.beats != song->beats || given.unit != song->unit;
    const bool new_tempo = given.bpm != song->told_bpm;
    const bool moved = given.rolling != song->rolling || has_moved(song, &now, &given, span, rate);
    bool changed = moved || new_metre || new_tempo;
    if (moved || (changed && !song->rolling)) {
        seek(song, &now, &given, rate);
    } else if (song->rolling) {
        if (new_metre) {
            change_metre(song, now.beat, &given, beats_in(span, now.bpm, rate));
        }
        if (new_tempo) {
            change_tempo(song, &now, &given, span, rate);
        } else {
            changed |= keep_tempo(song, &now, &given, span, rate);
        }
    }
    if (given.rolling && given.has_beat && now.frame >= 0) {
        daw_trail_add(&song->trail, (DawSighting){clock / rate, given.beat + song->offset});
    }
    if (!changed) {
        return DAW_SONG_SAME;
    }
    song->at = now;
    song->rolling = given.rolling;
    song->told_bpm = given.bpm;
    song->beats = given.beats;
    song->unit = given.unit;
    return moved ? DAW_SONG_MOVED : DAW_SONG_CHANGED;
}

void daw_song_level(DawSong *song)
{
    song->at.slope = 0;
}

bool daw_song_hear_key(DawSong *song, double clock, double rate)
{
    if (song->certainty == DAW_BEAT_SURE || !song->rolling || song->low > song->high) {
        return false;
    }
    const DawPlace now = place_at(song, clock, rate);
    const double half_frame = beats_in(0.49, now.bpm, rate);
    const double off = -remainder(now.beat, 1.0 / 48);
    const double by = fmin(fmax(off, song->low), song->high);
    if (fabs(off) < half_frame || fabs(off - by) > half_frame) {
        return false;
    }
    correct(song, &song->at, by);
    return true;
}

TuileTransport daw_song_transport(const DawSong *song, double clock, double rate)
{
    const DawPlace now = place_at(song, clock, rate);
    return (TuileTransport){.size = sizeof(TuileTransport),
                            .rolling = song->rolling,
                            .bpm = fmax(now.bpm + now.slope * DAW_RAMP_STEP / 2, 1),
                            .has_position = true,
                            .position = llround(fmax(fmin(now.frame * 1e9 / rate, 1e18), -1e18)),
                            .beat = now.beat,
                            .bar = bar_of(song),
                            .bar_line = latest_bar_line(song, now.beat),
                            .exact = true};
}

// How one live program takes over from another. All of it is [real-time].
//
// What the player has played rings out in the old program, and what they play next is the new
// one's. All else is the song: fixed sound and loops. That fades from the old to the new where it
// meets the player's sound, so an effect on both rings out too.
#include "audio/instrument/synth.h"
#include "core/formula/amount.h"

static bool is_played_instrument(const AudioSupply *supply)
{
    return supply->ops == &instrument_effect && supply->source->live && supply_instance(supply);
}

// The next from `supply` on, or NULL.
static const AudioSupply *played_instrument(const AudioRenderer *audio, const AudioSupply *supply)
{
    for (; supply < audio->supplies + audio->supply_count; supply++) {
        if (is_played_instrument(supply)) {
            return supply;
        }
    }
    return NULL;
}

static int64_t ticks_played(const AudioRenderer *audio)
{
    return time_held((Wide)audio->now * FINE_TICKS / audio->rate);
}

void audio_renderer_adopt(AudioRenderer *audio, const AudioRenderer *older)
{
    if (audio->knobs.values && older->knobs.values) {
        const int64_t now = ticks_played(audio);
        knob_values_adopt(audio->knobs.values, older->knobs.values,
                          now - time_held(catalogue_lead_ticks(&audio->compiled.catalogue)),
                          now - ticks_played(older));
    }
    const AudioSupply *own = played_instrument(audio, audio->supplies);
    const AudioSupply *theirs = played_instrument(older, older->supplies);
    while (own && theirs) {
        note_feed_adopt(instrument_feed(supply_instance(own)),
                        instrument_feed(supply_instance(theirs)));
        own = played_instrument(audio, own + 1);
        theirs = played_instrument(older, theirs + 1);
    }
}

void audio_renderer_turn(AudioRenderer *audio, SongTurn turn)
{
    audio->turn = turn;
    audio->scheduler.turned_at = audio->scheduler.now;
    EACH_SUPPLY(audio)
    {
        for (Link *link = supply->instances.first; link; link = link->next) {
            AudioScheduler *scheduler = &OWNER_OF(link, EffectInstance, link)->scheduler;
            scheduler->turned_at = scheduler->now;
        }
        if (turn == SONG_FADES_OUT && is_played_instrument(supply)) {
            note_feed_wind_down(instrument_feed(supply_instance(supply)));
        }
    }
}

// A reader with knobs loops too, if its span can fall behind the player.
static bool is_of_song(const AudioBoundCommand *bound)
{
    const Effect *effect = bound->supply->effect;
    return !bound->command->source->live || bound->command->loops ||
           (effect && effect->kind == EFFECT_READER &&
            effect->amounts->items[READER_SPEED].reach.low < 1);
}

Fading handover_fading(const AudioScheduler *scheduler, const AudioBoundCommand *bound)
{
    const SongTurn turn = scheduler->audio->turn;
    if (turn == SONG_PLAYS || !scheduler->is_live || !is_of_song(bound)) {
        return FADING_NONE;
    }
    const bool is_over = scheduler->now >= scheduler->turned_at + TURN_FRAMES;
    return turn == SONG_WAITS || !is_over ? FADING_NOW
           : turn == SONG_FADES_OUT       ? FADING_GONE
                                          : FADING_NONE;
}

void handover_gains(const AudioScheduler *scheduler, int64_t from, size_t count, double *gains)
{
    const SongTurn turn = scheduler->audio->turn;
    for (size_t i = 0; i < count; i++) {
        const double in =
            lesser((double)(from + (int64_t)i + 1 - scheduler->turned_at) / TURN_FRAMES, 1);
        gains[i] *= turn == SONG_WAITS ? 0 : turn == SONG_FADES_IN ? in : 1 - in;
    }
}

// What the definitions give, worked out from what the player does and from nothing in core/.
#include "tests/gig/gig.h"

#include <math.h>
#include <string.h>

#define SLACK 1e-3            // Beats.
#define PICKUP (200 * MS)     // 50 ms, at any tempo that may have come since.
#define LINGERS (2 * SECONDS) // An arpeggio's last step; a late press on the grid.

static bool is_recording(const FreeLoop *loop)
{
    return loop->state == TUILE_LOOPER_RECORDING || loop->state == TUILE_LOOPER_ADDING;
}

static bool plays(const FreeLoop *loop)
{
    return loop->audible &&
           (loop->state == TUILE_LOOPER_PLAYING || loop->state == TUILE_LOOPER_ADDING);
}

// A clock is followed too loosely for times to be known.
static bool is_in_step(const Gig *gig, unsigned epoch)
{
    return epoch == gig->epoch && gig->sync != TUILE_SYNC_CLOCK;
}

void judge_strike(Gig *gig, int key, uint8_t velocity)
{
    PlayedKey *own = &gig->keys[key];
    const bool *scenes = gig->scenes;
    own->down = own->owed[AFTER] = own->owed[WITHIN] = true;
    own->velocity = velocity;
    own->pitches[AFTER] = (uint8_t)(key + scenes[SWITCH_FIRST] + 2 * scenes[SWITCH_SECOND]);
    own->pitches[WITHIN] = (uint8_t)(key + (scenes[SWITCH_OUTER] ? 8 : 4 * scenes[SWITCH_INNER]));
    own->struck_at = gig->now;
    own->rings_until = INT64_MAX;
    own->echoes[velocity]++;
    own->in_scene_loop[velocity] |= scenes[SWITCH_LOOPER];
    if (is_recording(&gig->loop)) {
        gig->loop.keys[key] = (LoopedKey){true, velocity, gig->loop.layers, gig->beat, gig->epoch};
    }
}

// ---- The free looper ----

static void keep_layers(FreeLoop *loop, size_t layers)
{
    for (LoopedKey *key = loop->keys; key < loop->keys + MIDI_KEYS; key++) {
        key->recorded &= key->layer < layers;
    }
    loop->layers = layers;
    loop->state = layers == 0                           ? TUILE_LOOPER_EMPTY
                  : loop->state == TUILE_LOOPER_STOPPED ? TUILE_LOOPER_STOPPED
                                                        : TUILE_LOOPER_PLAYING;
}

static void begin_layer(Gig *gig, TuileLooperState state)
{
    FreeLoop *loop = &gig->loop;
    loop->state = state;
    loop->began = gig->beat;
    loop->began_epoch = gig->epoch;
    for (int key = 0; key < MIDI_KEYS; key++) {
        const PlayedKey *own = &gig->keys[key];
        if (own->velocity && gig->now - own->struck_at < PICKUP && !loop->keys[key].recorded) {
            loop->keys[key] = (LoopedKey){true, own->velocity, loop->layers, 0, 0};
        }
    }
}

static void close_layer(Gig *gig, TuileLooperState state)
{
    FreeLoop *loop = &gig->loop;
    if (loop->layers++ == 0) {
        loop->length = is_in_step(gig, loop->began_epoch) ? gig->beat - loop->began : 0;
        loop->audible |= state == TUILE_LOOPER_PLAYING;
    }
    loop->state = state;
}

static void start_loop(Gig *gig)
{
    gig->epoch += !plays(&gig->loop);
    gig->loop.audible = true;
    gig->loop.state = TUILE_LOOPER_PLAYING;
}

void judge_stop_loop(Gig *gig)
{
    FreeLoop *loop = &gig->loop;
    if (is_recording(loop)) {
        close_layer(gig, TUILE_LOOPER_STOPPED);
    }
    loop->state = loop->layers ? TUILE_LOOPER_STOPPED : TUILE_LOOPER_EMPTY;
}

void judge_press(Gig *gig, int button)
{
    FreeLoop *loop = &gig->loop;
    loop->pressed_at = gig->now;
    if (button == CLEAR) {
        keep_layers(loop, 0);
    } else if (button == UNDO) {
        keep_layers(loop, loop->layers - (loop->layers > 0 && !is_recording(loop)));
    } else if (button == STOP) {
        (loop->state == TUILE_LOOPER_STOPPED ? start_loop : judge_stop_loop)(gig);
    } else if (is_recording(loop)) {
        close_layer(gig, TUILE_LOOPER_PLAYING);
    } else if (loop->state == TUILE_LOOPER_EMPTY) {
        begin_layer(gig, TUILE_LOOPER_RECORDING);
    } else {
        start_loop(gig);
        begin_layer(gig, TUILE_LOOPER_ADDING);
    }
}

// An open layer is kept if anything is in it, which the judge cannot know: it may be a pedal.
void judge_restore(Gig *gig)
{
    FreeLoop *loop = &gig->loop;
    const size_t layers = gig_looper(gig, 0).layers;
    bool has_notes = false;
    for (const LoopedKey *key = loop->keys; key < loop->keys + MIDI_KEYS; key++) {
        has_notes |= key->recorded && key->layer == loop->layers && key->epoch > 0;
    }
    const bool adds = loop->state == TUILE_LOOPER_ADDING && (has_notes || layers > loop->layers);
    keep_layers(loop, loop->layers + adds);
}

void judge_state(Gig *gig)
{
    FreeLoop *loop = &gig->loop;
    const TuileLooper told = gig_looper(gig, 0);
    REQUIRE(gig, told.state == loop->state && told.layers == loop->layers,
            "the looper is in state %d with %zu layers, not %d with %zu", (int)told.state,
            told.layers, (int)loop->state, loop->layers);
    REQUIRE(gig, loop->layers == 0 || loop->length == 0 || fabs(told.length - loop->length) < SLACK,
            "the loop has %g beats, not %g", told.length, loop->length);
    loop->length = loop->layers > 0 && gig->sync != TUILE_SYNC_CLOCK ? told.length : 0;
}

static void judge_looped(Gig *gig, int key, uint8_t velocity)
{
    const FreeLoop *loop = &gig->loop;
    LoopedKey *own = &gig->loop.keys[key];
    REQUIRE(gig, plays(loop) && own->recorded && own->velocity == velocity,
            "the loop plays key %d, which it should not", key);
    if (is_in_step(gig, own->epoch) && loop->length > 0) {
        REQUIRE(gig, fabs(gig->beat - own->beat - loop->length) < SLACK,
                "key %d comes after %g beats, in a loop of %g", key, gig->beat - own->beat,
                loop->length);
        gig->timed++;
    }
    // One that comes with a press may be a pickup, played late.
    own->epoch = gig->now - loop->pressed_at > MS ? gig->epoch : 0;
    own->beat = gig->beat;
}

// ---- Notes ----

static bool answers_key(Gig *gig, int channel, int pitch, uint8_t velocity)
{
    for (PlayedKey *key = gig->keys; key < gig->keys + MIDI_KEYS; key++) {
        if (key->owed[channel] && key->pitches[channel] == pitch && key->velocity == velocity) {
            key->owed[channel] = false;
            return true;
        }
    }
    return false;
}

void judge_note(Gig *gig, int channel, int pitch, uint8_t velocity)
{
    PlayedKey *key = &gig->keys[pitch];
    bool given = false;
    gig->notes[channel]++;
    if (channel == AFTER || channel == WITHIN) {
        given = answers_key(gig, channel, pitch, velocity);
    } else if (channel == ECHO) {
        given = key->echoes[velocity]-- > 0;
    } else if (channel == ARP) {
        given = key->velocity && gig->now - LINGERS < key->rings_until;
    } else if (channel == RIFF) {
        given = gig->riffs > 0 && (pitch == 24 || pitch == 26);
    } else if (channel == SCENE_LOOP) {
        given = gig->scenes[SWITCH_LOOPER] && key->in_scene_loop[velocity];
    } else if ((given = channel == FREE_LOOP + (int)gig->version % 2)) {
        judge_looped(gig, pitch - (int)gig->version, velocity);
    }
    REQUIRE(gig, given, "nothing gives pitch %d at %d on channel %d", pitch, velocity, channel + 1);
}

static void judge_keys_down(Gig *gig, int channel)
{
    bool held[MIDI_KEYS] = {0};
    for (const PlayedKey *key = gig->keys; key < gig->keys + MIDI_KEYS; key++) {
        REQUIRE(gig, !key->owed[channel], "key %d never sounded on channel %d",
                (int)(key - gig->keys), channel + 1);
        held[key->pitches[channel]] |= key->down;
    }
    for (int pitch = 0; pitch < MIDI_KEYS; pitch++) {
        REQUIRE(gig, held[pitch] || !gig->down[JUDGED][channel][pitch],
                "pitch %d is down on channel %d, and its key is up", pitch, channel + 1);
    }
}

void judge_moment(Gig *gig)
{
    const FreeLoop *loop = &gig->loop;
    const TuileLooper in_scene = gig_looper(gig, 1);
    judge_keys_down(gig, AFTER);
    judge_keys_down(gig, WITHIN);
    for (int key = 0; key < MIDI_KEYS; key++) {
        PlayedKey *own = &gig->keys[key];
        const LoopedKey *looped = &loop->keys[key];
        if (!own->down && !gig->pedal && own->rings_until > gig->now) {
            own->rings_until = gig->now;
        }
        if (in_scene.state == TUILE_LOOPER_EMPTY && gig->now - own->struck_at > LINGERS &&
            gig->rolling) {
            memset(own->in_scene_loop, 0, sizeof own->in_scene_loop);
        }
        REQUIRE(gig,
                !plays(loop) || !looped->recorded || !is_in_step(gig, looped->epoch) ||
                    gig->beat < looped->beat + loop->length + SLACK,
                "the loop has left out key %d", key);
        REQUIRE(gig,
                plays(loop) ||
                    !(gig->down[JUDGED][FREE_LOOP][key] || gig->down[JUDGED][FREE_LOOP + 1][key]),
                "pitch %d is down, and its loop is silent", key);
    }
}

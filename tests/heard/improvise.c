#include "tests/heard/improvise.h"

#include "tests/support/test.h"

enum { BAR = 4 * IMPROVISED_BEAT, LENGTH = IMPROVISED_BARS * BAR, MEMBERS = 15 };

typedef struct {
    Song song;
    uint64_t seed;
    unsigned with;
} Improviser;

static int below(Improviser *self, int limit)
{
    return random_below(&self->seed, limit);
}

// Often on a beat or a bar line, where programs cut.
static int any_tick(Improviser *self)
{
    static const int grids[] = {1, 1, 1, IMPROVISED_BEAT / 4, IMPROVISED_BEAT, BAR};
    const int grid = grids[below(self, 6)];
    return below(self, LENGTH - IMPROVISED_BEAT) / grid * grid;
}

// Notes are on tracks 1 to 3.
static int any_track(Improviser *self, int own)
{
    return self->with & WITH_TRACKS && below(self, 2) ? 4 * below(self, 2) : own;
}

static void add_parameter(Improviser *self, int tick, int track, int status)
{
    Song *song = &self->song;
    const bool nrpn = below(self, 3) == 0;
    if (below(self, 4)) {
        song_add(song, tick, track, status, nrpn ? 99 : 101, nrpn);
        song_add(song, tick, track, status, nrpn ? 98 : 100,
                 nrpn ? 32 + below(self, 2) : below(self, 3));
    }
    const int way = below(self, 5);
    if (way < 4) {
        song_add(song, tick, track, status, 6, 1 + below(self, 70));
    }
    if (way >= 2) {
        song_add(song, tick, track, status, way == 2 ? 38 : 96 + below(self, 2), below(self, 90));
    }
    if (below(self, 3) == 0) {
        song_add(song, tick, track, status, 101, 127);
        song_add(song, tick, track, status, 100, 127);
    }
}

static void add_setting(Improviser *self, int tick, int track, int channel)
{
    static const int controllers[] = {1, 7, 7, 10, 11, 11, 33, 39, 43, 74, 91, 93};
    Song *song = &self->song;
    const int kind = below(self, 12);
    if (kind < 3 && self->with & WITH_PATCHES) {
        for (int half = 0; half <= 32; half += 32) {
            if (below(self, 2)) {
                song_add(song, tick, track, 0xB0 | channel, half, below(self, 3) * 4);
            }
        }
        if (kind) {
            song_add(song, tick, track, 0xC0 | channel, below(self, 6) * 8, 0);
        }
    } else if (kind >= 3 && kind < 7 && self->with & WITH_CONTROLLERS) {
        song_add(song, tick, track, 0xB0 | channel, controllers[below(self, 12)], below(self, 128));
    } else if (kind == 7 && self->with & WITH_PARAMETERS) {
        add_parameter(self, tick, track, 0xB0 | channel);
    } else if (kind == 8 && self->with & WITH_RESETS && below(self, 2)) {
        song_add(song, tick, track, 0xB0 | channel, 121, 0);
    } else if (kind > 8 && self->with & WITH_BEND) {
        song_add(song, tick, track, (kind == 9 ? 0xD0 : 0xE0) | channel,
                 (kind == 9) * below(self, 128), below(self, 3) ? below(self, 128) : 64);
    }
}

static void add_pedalling(Improviser *self, int own, int channel)
{
    const int track = any_track(self, own);
    for (int tick = below(self, 2) * below(self, BAR); tick < LENGTH - 2;) {
        int lift = tick + 1 + below(self, BAR);
        lift = below(self, 3) ? lift : lift + IMPROVISED_BEAT - lift % IMPROVISED_BEAT;
        lift = lift < LENGTH ? lift : LENGTH - 1;
        song_add(&self->song, tick, track, 0xB0 | channel, 64, below(self, 4) ? 127 : 90);
        song_add(&self->song, lift, track, 0xB0 | channel, 64, 0);
        tick = lift + 1 + below(self, 2) * below(self, BAR);
    }
}

static void add_notes(Improviser *self, int track, int channel)
{
    int free_at[128] = {0};
    int member = 0;
    for (int tick = below(self, 2) * below(self, BAR); tick < LENGTH - IMPROVISED_BEAT;) {
        const int key = 48 + below(self, 24);
        int end = tick + 20 + below(self, below(self, 5) ? IMPROVISED_BEAT : BAR);
        end = end < LENGTH ? end : LENGTH - 1;
        const int own = self->with & WITH_MPE ? 1 + member++ % MEMBERS : channel;
        if (free_at[key] <= tick && (!(self->with & WITH_MPE) || free_at[own] <= tick)) {
            free_at[key] = free_at[own] = end + IMPROVISED_BEAT;
            if (self->with & WITH_MPE) {
                song_add(&self->song, tick, track, 0xE0 | own, 0, 60 + below(self, 9));
                song_add(&self->song, tick, track, 0xB0 | own, 74, below(self, 128));
                song_add(&self->song, tick, track, 0xD0 | own, below(self, 128), 0);
                song_add(&self->song, (tick + end) / 2, track, 0xE0 | own, 0, below(self, 128));
            }
            song_add(&self->song, tick, track, 0x90 | own, key, 1 + below(self, 127));
            song_add(&self->song, end, track, 0x80 | own, key, 64);
        }
        tick += below(self, 2 * IMPROVISED_BEAT);
        tick += below(self, 3) ? 0 : IMPROVISED_BEAT - tick % IMPROVISED_BEAT;
    }
}

static void add_resets(Improviser *self)
{
    static const uint8_t resets[][12] = {
        {6, 0xF0, 0x7E, 0x7F, 0x09, 0x01, 0xF7},
        {11, 0xF0, 0x41, 0x10, 0x42, 0x12, 0x40, 0x00, 0x7F, 0x00, 0x41, 0xF7},
        {9, 0xF0, 0x43, 0x10, 0x4C, 0x00, 0x00, 0x7E, 0x00, 0xF7},
    };
    static const uint8_t drums[] = {0xF0, 0x41, 0x10, 0x42, 0x12, 0x40,
                                    0x13, 0x15, 0x02, 0x16, 0xF7};
    const uint8_t *reset = resets[below(self, 3)];
    if (below(self, 2)) {
        song_add_bytes(&self->song, 0, 0, reset + 1, reset[0]);
        if (reset == resets[1] && !(self->with & WITH_MPE)) {
            song_add_bytes(&self->song, 0, 0, drums, sizeof drums);
        }
    }
    if (below(self, 4) == 0 && !(self->with & WITH_MPE)) {
        song_add_bytes(&self->song, any_tick(self), 0, reset + 1, reset[0]);
    }
}

Song improvise(uint64_t seed, unsigned with)
{
    Improviser self = {{.division = IMPROVISED_BEAT, .end = LENGTH}, seed, with};
    if (with & WITH_RESETS) {
        add_resets(&self);
    }
    for (int i = with & WITH_TEMPO ? below(&self, 3) : 0; i > 0; i--) {
        const uint8_t tempo[] = {SONG_META, 0x51, (uint8_t)(4 + below(&self, 10)), 0, 0};
        song_add_bytes(&self.song, below(&self, 2) ? 0 : any_tick(&self), 0, tempo, sizeof tempo);
    }
    if (with & WITH_MPE) {
        song_add(&self.song, 0, 0, 0xB0, 101, 0);
        song_add(&self.song, 0, 0, 0xB0, 100, 6);
        song_add(&self.song, 0, 0, 0xB0, 6, MEMBERS);
        song_add(&self.song, 0, 0, 0xB0, 101, 127);
        song_add(&self.song, 0, 0, 0xB0, 100, 127);
    }
    for (int channel = 0; channel < (with & WITH_MPE ? 1 : 3); channel++) {
        const int track = 1 + channel;
        for (int i = below(&self, 6); i > 0; i--) {
            add_setting(&self, 0, any_track(&self, track), channel);
        }
        for (int i = below(&self, 20); i > 0; i--) {
            add_setting(&self, any_tick(&self), any_track(&self, track), channel);
        }
        if (with & WITH_PEDAL && below(&self, 4)) {
            add_pedalling(&self, track, channel);
        }
        add_notes(&self, track, channel);
        for (int i = below(&self, 4); i > 0; i--) {
            add_setting(&self, any_tick(&self), track, channel);
        }
    }
    song_sort(&self.song);
    return self.song;
}

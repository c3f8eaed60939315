// The gig's player, who does everything in any order. TUILE_CASES=100 plays a hundred times as many
// gigs, and TUILE_SEED=N begins with another.
#include "tests/gig/gig.h"

#include <stdlib.h>
#include <string.h>

#define HOUR (3600 * SECONDS)
#define BOUNCE (400 * MS) // The player's foot takes longer.

enum { MEMORY_SLACK = 1 << 20 }; // The engine keeps the last two states that it has restored.

static int roll(Gig *gig, int below)
{
    return random_below(&gig->seed, below);
}

static void tap(Gig *gig, int button)
{
    gig_send(gig, FEET, MIDI_CONTROL, button, 127);
    gig_send(gig, FEET, MIDI_CONTROL, button, 0);
}

// ---- Hands ----

static void strike(Gig *gig)
{
    const int key = LOWEST_KEY + roll(gig, KEY_COUNT);
    const PlayedKey *own = &gig->keys[key];
    if (!own->down && !gig->loop.keys[key].recorded && gig->now - own->struck_at > BOUNCE) {
        const uint8_t velocity = (uint8_t)(1 + roll(gig, 127));
        judge_strike(gig, key, velocity);
        gig_send(gig, KEYS, MIDI_NOTE_ON, key, velocity);
    }
}

static void release_keys(Gig *gig, int odds)
{
    for (int key = LOWEST_KEY; key < LOWEST_KEY + KEY_COUNT; key++) {
        if (gig->keys[key].down && roll(gig, odds) == 0) {
            gig->keys[key].down = false;
            gig_send(gig, KEYS, roll(gig, 2) ? MIDI_NOTE_OFF : MIDI_NOTE_ON, key, 0);
        }
    }
}

static void release(Gig *gig)
{
    release_keys(gig, 2);
}

static void move_pedal(Gig *gig)
{
    gig->pedal = !gig->pedal;
    gig_send(gig, KEYS, MIDI_CONTROL, CC_SUSTAIN, gig->pedal ? 127 : 0);
}

static void move_wheel(Gig *gig)
{
    if (roll(gig, 2)) {
        gig_send(gig, KEYS, MIDI_BEND, 0, roll(gig, 2) ? 64 : roll(gig, 128));
    } else {
        gig_send(gig, KEYS, MIDI_CONTROL, 1 + roll(gig, 2), roll(gig, 128));
    }
}

// ---- Feet ----

// Time stands still from a Stop until the next message, so the wait begins with one.
static void outlast_a_bounce(Gig *gig)
{
    if (gig->now - gig->loop.pressed_at < BOUNCE || gig->loop.began_epoch != gig->epoch) {
        gig_send(gig, FEET, MIDI_CONTROL, RECORD, 0);
        gig_wait(gig, BOUNCE);
    }
}

static void press(Gig *gig, int button)
{
    outlast_a_bounce(gig);
    judge_press(gig, button);
    tap(gig, button);
    judge_state(gig);
}

static void press_looper(Gig *gig)
{
    static const int buttons[] = {RECORD, RECORD, RECORD, RECORD, RECORD, UNDO, STOP, CLEAR};
    press(gig, buttons[roll(gig, sizeof buttons / sizeof *buttons)]);
}

static void press_scene_looper(Gig *gig)
{
    tap(gig, roll(gig, 4) ? SCENE_RECORD : SCENE_CLEAR);
}

static void turn_switch(Gig *gig, int which)
{
    gig->scenes[which] = !gig->scenes[which];
    tap(gig, FIRST_SWITCH + which);
}

static void change_scene(Gig *gig)
{
    turn_switch(gig, roll(gig, SWITCHES));
}

static void stop_riffs(Gig *gig)
{
    gig->riffs = 0;
    tap(gig, RIFF_STOP);
}

static void press_riff(Gig *gig)
{
    if (gig->riffs++ < 2) {
        tap(gig, RIFF_START);
    } else {
        stop_riffs(gig);
    }
}

// ---- The rest of the stage ----

static void forget_keys(Gig *gig)
{
    for (PlayedKey *key = gig->keys; key < gig->keys + MIDI_KEYS; key++) {
        key->down = false;
    }
    gig->pedal = false;
}

static void unplug(Gig *gig)
{
    const size_t input = (size_t)roll(gig, 2);
    if (input == KEYS) {
        forget_keys(gig);
    }
    gig_unplug(gig, input);
}

static void panic(Gig *gig)
{
    outlast_a_bounce(gig);
    gig_note(gig, "panic");
    judge_stop_loop(gig);
    gig->riffs = 0;
    tuile_engine_panic(gig->engine);
    gig_wait(gig, 0);
    gig_wait(gig, MS);
    judge_state(gig);
}

static void reload(Gig *gig)
{
    gig_reload(gig, (size_t)roll(gig, VERSIONS));
    judge_state(gig);
}

static void restore(Gig *gig)
{
    gig->loop.audible &= gig->rolling;
    gig_save_and_restore(gig);
    judge_restore(gig);
    judge_state(gig);
}

static void change_tempo(Gig *gig)
{
    if (gig->sync == TUILE_SYNC_NONE) {
        return;
    }
    gig->bpm = 60 + roll(gig, 140);
    if (gig->version == VERSION_IN_SECONDS) {
        gig->epoch++;
        gig->loop.length = 0;
    }
    if (gig->sync == TUILE_SYNC_TRANSPORT) {
        gig_follow(gig);
        judge_state(gig);
    }
}

// A song goes on at the pulse after Start or Continue.
static void move_song(Gig *gig, bool rolling, int message)
{
    gig->epoch++;
    gig->rolling = rolling;
    gig->loop.audible = rolling;
    if (gig->sync == TUILE_SYNC_TRANSPORT) {
        gig_follow(gig);
    } else {
        gig_send(gig, FEET, message, 0, 0);
        gig_wait(gig, rolling ? 50 * MS : 0);
    }
}

static void stop_or_continue(Gig *gig)
{
    if (gig->sync != TUILE_SYNC_NONE && (!gig->rolling || roll(gig, 3) == 0)) {
        move_song(gig, !gig->rolling, gig->rolling ? MIDI_STOP : MIDI_CONTINUE);
    }
}

static void seek(Gig *gig)
{
    const int sixteenths = roll(gig, 2) ? 16 * roll(gig, 8) : roll(gig, 4000);
    if (gig->sync == TUILE_SYNC_TRANSPORT) {
        gig->song_beat = sixteenths / 4.0;
        gig->song_time = sixteenths * (125 * MS);
        gig->epoch += gig->rolling;
        gig_follow(gig);
    } else if (gig->sync == TUILE_SYNC_CLOCK && (gig->rolling || sixteenths == 0)) {
        move_song(gig, true, MIDI_START);
    } else if (gig->sync == TUILE_SYNC_CLOCK) {
        gig_send(gig, FEET, 0xF2, sixteenths & 0x7F, sixteenths >> 7);
    }
}

static bool is_silent(const Gig *gig)
{
    static const Gig silent;
    return memcmp(gig->down, silent.down, sizeof gig->down) == 0 &&
           memcmp(gig->levers, silent.levers, sizeof gig->levers) == 0;
}

// The player lets go of everything, with no help from panic.
static void rest(Gig *gig)
{
    release_keys(gig, 1);
    if (gig->pedal) {
        move_pedal(gig);
    }
    gig_send(gig, KEYS, MIDI_BEND, 0, 64);
    stop_riffs(gig);
    if (gig->loop.state != TUILE_LOOPER_STOPPED) {
        press(gig, STOP);
    }
    if (gig->scenes[SWITCH_LOOPER]) {
        turn_switch(gig, SWITCH_LOOPER);
    }
    // A note of the loop in the scene rings out, for as long as it was once held.
    for (int waits = 0; waits == 0 || (waits < 20 && !is_silent(gig)); waits++) {
        gig_wait(gig, 5 * SECONDS);
    }
    for (int i = 0; i < 2 * MIDI_CHANNELS; i++) {
        const bool *down = gig->down[i / MIDI_CHANNELS][i % MIDI_CHANNELS];
        const bool *levers = gig->levers[i / MIDI_CHANNELS][i % MIDI_CHANNELS];
        REQUIRE(gig, !memchr(down, true, MIDI_KEYS) && !levers[0] && !levers[1],
                "%s stays down on output %d, channel %d",
                levers[0]   ? "the pedal"
                : levers[1] ? "the bend"
                            : "a note",
                i / MIDI_CHANNELS, i % MIDI_CHANNELS + 1);
    }
    for (PlayedKey *key = gig->keys; key < gig->keys + MIDI_KEYS; key++) {
        memset(key->echoes, 0, sizeof key->echoes);
    }
    size_t *usual = &gig->memory_at_rest[gig->version];
    for (int waits = 0; waits < 20 && *usual && gig->memory > *usual + MEMORY_SLACK; waits++) {
        gig_wait(gig, 5 * SECONDS);
    }
    REQUIRE(gig, !*usual || gig->memory <= *usual + MEMORY_SLACK,
            "memory has grown from %zu to %zu bytes", *usual, gig->memory);
    *usual = *usual && *usual < gig->memory ? *usual : gig->memory;
}

// ---- The gig ----

typedef struct {
    void (*act)(Gig *gig);
    int odds;
    bool restarts; // The program.
} Deed;

static const Deed deeds[] = {
    {strike, 700, false},      {release, 600, false},
    {move_pedal, 80, false},   {move_wheel, 150, false},
    {press_looper, 60, false}, {press_scene_looper, 40, false},
    {change_scene, 80, false}, {press_riff, 15, false},
    {change_tempo, 20, false}, {stop_or_continue, 25, false},
    {unplug, 5, false},        {panic, 3, false},
    {restore, 3, false},       {rest, 5, false},
    {reload, 6, true},         {seek, 8, true},
};

// With `one_run`, the same pools must last the whole gig.
static void play_a_gig(uint64_t seed, TuileSync sync, int64_t duration, bool one_run)
{
    static Gig gig;
    int total = 0;
    for (size_t i = 0; i < sizeof deeds / sizeof *deeds; i++) {
        total += deeds[i].odds;
    }
    gig_begin(&gig, seed, sync);
    while (gig.now < duration) {
        const Deed *deed = deeds;
        for (int left = roll(&gig, total); left >= deed->odds; deed++) {
            left -= deed->odds;
        }
        if (!(one_run && deed->restarts)) {
            deed->act(&gig);
        }
        judge_moment(&gig);
        gig_wait(&gig, MS * (2 + roll(&gig, roll(&gig, 3) ? 600 : 10)) + roll(&gig, 1000000));
        judge_moment(&gig);
    }
    rest(&gig);
    for (int channel = 0; channel <= FREE_LOOP; channel++) {
        REQUIRE(&gig, gig.notes[channel] > 0, "channel %d was never heard", channel + 1);
    }
    REQUIRE(&gig, gig.timed > 100 || sync == TUILE_SYNC_CLOCK, "only %zu notes were timed",
            gig.timed);
    gig_end(&gig);
}

static long setting(const char *name, long usual)
{
    const char *given = getenv(name);
    return given ? strtol(given, NULL, 10) : usual;
}

static void play_gigs(TuileSync sync, int64_t duration, bool one_run)
{
    const long first = setting("TUILE_SEED", 1);
    for (long seed = first; seed < first + setting("TUILE_CASES", 1); seed++) {
        play_a_gig((uint64_t)seed, sync, duration, one_run);
    }
}

static void at_a_steady_tempo(void **unused)
{
    (void)unused;
    play_gigs(TUILE_SYNC_NONE, HOUR, false);
}

static void under_a_transport(void **unused)
{
    (void)unused;
    play_gigs(TUILE_SYNC_TRANSPORT, HOUR, false);
}

static void under_a_midi_clock(void **unused)
{
    (void)unused;
    play_gigs(TUILE_SYNC_CLOCK, HOUR, false);
}

static void in_one_run_of_its_program(void **unused)
{
    (void)unused;
    play_gigs(TUILE_SYNC_TRANSPORT, 3 * HOUR, true);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(at_a_steady_tempo),
        cmocka_unit_test(under_a_transport),
        cmocka_unit_test(under_a_midi_clock),
        cmocka_unit_test(in_one_run_of_its_program),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// The whole real-time path, on its own thread: raw ports, the booth with its queue, and the player.
#include "tests/core/engine/gig.h"

#include "base/system/system.h"
#include "tools/cli/live/booth.h"
#include "tools/plugin_check/allocations.h"

#include <stdio.h>
#include <unistd.h>

enum { RELOADS = 12, NOTES = 50, PATIENCE_MS = 30000 };

typedef struct {
    Booth booth; // First, so that the rig is the client's context too.
    bool begun;
    size_t allocations; // Of the real-time thread, from its first call to its last.
    int keys[2];        // Pipes.
    int synth[2];
} Rig;

static int64_t advance(void *context, int64_t now)
{
    Rig *rig = context;
    rig->allocations = rig->begun ? rig->allocations : allocations_of_this_thread();
    rig->begun = true;
    return booth_client(&rig->booth).advance(context, now);
}

static void finish(void *context, int64_t now)
{
    Rig *rig = context;
    booth_client(&rig->booth).finish(context, now);
    rig->allocations = allocations_of_this_thread() - rig->allocations;
}

static void rig_open(Rig *rig)
{
    static const char *const inputs[] = {"in"};
    static const char *const outputs[] = {"out"};
    char paths[2][32];
    assert_int_equal(pipe(rig->keys) | pipe(rig->synth), 0);
    snprintf(paths[0], sizeof paths[0], "/dev/fd/%d", rig->keys[0]);
    snprintf(paths[1], sizeof paths[1], "/dev/fd/%d", rig->synth[1]);
    const PortsConfig config = {"raw",
                                "tuile",
                                {inputs, 1, &(PortBinding){0, paths[0]}, 1},
                                {outputs, 1, &(PortBinding){0, paths[1]}, 1}};
    KeptError error;
    Booth *booth = &rig->booth;
    *booth = (Booth){ports_open(&config, keep_error(&error)), .tells = {true, true},
                     .tells_status = true};
    assert_non_null(booth->ports);
    assert_true(booth_open(booth));
    const PlayerOptions options = {2, 1, {120, 1}, .host = booth_host(booth)};
    booth->player = player_new(&options, gig_act("input", RATIO_ZERO), NULL);
    PortsClient client = booth_client(booth);
    client.advance = advance;
    client.finish = finish;
    assert_true(ports_start(booth->ports, &client, keep_error(&error)));
}

// Plays some bytes, then a Tune Request, and counts the note-ons up to its return.
static size_t round_trip(const Rig *rig, const uint8_t *bytes, size_t size)
{
    assert_int_equal(write(rig->keys[1], bytes, size), size);
    assert_int_equal(write(rig->keys[1], "\xF6", 1), 1);
    size_t notes = 0;
    for (uint8_t byte = 0; byte != 0xF6; notes += byte == MIDI_NOTE_ON) {
        assert_int_equal(poll(&(struct pollfd){rig->synth[0], POLLIN, 0}, 1, PATIENCE_MS), 1);
        assert_int_equal(read(rig->synth[0], &byte, 1), 1);
    }
    return notes;
}

static void the_real_time_thread_never_allocates(void **state)
{
    (void)state;
    static const uint8_t phrase[] = {0x90, 60, 64, 0xB0, 64, 127, 0xF0, 1, 2, 0xF7, 0x80, 60, 64};
    static const char *const programs[] = {"input.wrap_keys(c2, c3)",
                                           "input + input.to(channel: 2).echo(1ms)"};
    Rig rig = {.begun = false};
    rig_open(&rig);
    Booth *booth = &rig.booth;
    round_trip(&rig, phrase, 0);

    size_t collected = 0;
    size_t notes = 0;
    size_t told = 0;
    for (size_t i = 0; i < RELOADS; i++) {
        assert_null(player_offer(booth->player, gig_act(programs[i % 2], RATIO_ZERO)));
        player_ask_panic(booth->player);
        round_trip(&rig, phrase, 0);
        round_trip(&rig, phrase, 0);
        for (size_t k = 0; k < NOTES; k++) {
            notes += round_trip(&rig, phrase, sizeof phrase);
        }
        collected += gig_drop(player_collect(booth->player));
        size_t size = 0;
        for (const News *news = NULL; (news = ring_peek(&booth->news, &size));) {
            told += news->kind == NEWS_HEARD && news->event.status == MIDI_SYSEX;
            ring_drop(&booth->news);
        }
    }
    assert_int_equal(notes, RELOADS * NOTES);
    assert_int_equal(told, RELOADS * NOTES);

    ports_close(booth->ports);
    assert_int_equal(collected + gig_drop(player_collect(booth->player)), 1 + RELOADS);
    assert_int_equal(rig.allocations, 0);
    assert_true(allocations_of_this_thread() > 0); // So the count does work.
    player_free(booth->player);
    booth_close(booth);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_real_time_thread_never_allocates)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

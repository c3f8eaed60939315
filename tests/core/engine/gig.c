#include "tests/core/engine/gig.h"

#include "tools/plugin_check/allocations.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REAL_TIME(call)                                                                            \
    do {                                                                                           \
        const size_t before = allocations_so_far();                                                \
        call;                                                                                      \
        assert_int_equal(allocations_so_far(), before);                                            \
    } while (0)

static void fail_on_error(void *context, const Message *message)
{
    (void)context;
    if (message->severity == SEVERITY_ERROR) {
        fail_msg("%s", message->text);
    }
}

Act *gig_act(const char *text, Ratio bpm)
{
    static const uint8_t outputs[GIG_OUTPUTS] = {0, 1};
    static const RenderLimits limits = {.voices = 1024, .notes = 1024, .history = 1 << 15};
    Tuile *tuile = tuile_new(fail_on_error, NULL);
    assert_non_null(tuile);
    tuile->options.live = true;
    tuile->options.bpm = bpm;
    assert_true(engine_add_input(tuile, "in", NULL) && engine_add_input(tuile, "pads", NULL) &&
                tuile_compile(tuile, NULL, text, strlen(text)));
    Act *act = act_new(tuile->program, outputs, &limits, &tuile->report);
    assert_non_null(act);
    act->owner = tuile;
    return act;
}

size_t gig_drop(Act *acts)
{
    size_t count = 0;
    for (Act *next = NULL; acts; acts = next, count++) {
        Tuile *tuile = acts->owner;
        next = acts->next;
        act_free(acts);
        tuile_free(tuile);
    }
    return count;
}

static void on_send(void *context, const MidiEvent *event)
{
    Gig *gig = context;
    assert_in_range(gig->count, 0, GIG_LOG_LIMIT - 1);
    MidiEvent *copy = &gig->sent[gig->count++];
    *copy = *event;
    copy->time -= GIG_EPOCH;
    assert_in_range(copy->time, gig->count > 1 ? copy[-1].time : 0, gig->now);
    bool *down = gig->down[event->port][event->status & 0x0F];
    if (midi_type(event) == TYPE_NOTE) {
        down[event->data1] = midi_is_note_on(event);
    } else if (midi_type(event) == TYPE_PEDAL && event->data1 == CC_SUSTAIN) {
        down[MIDI_KEYS] = event->data2 > 0;
    }
}

static void on_heard(void *context, const MidiEvent *event)
{
    (void)event;
    ((Gig *)context)->heard++;
}

static void on_paced(void *context, int64_t time, Ratio rate)
{
    assert_in_range(time - GIG_EPOCH, 0, ((Gig *)context)->now);
    assert_true(rate.num > 0);
}

static void on_call(void *context)
{
    (void)context;
}

// The main thread's part.
static void tend(Gig *gig)
{
    gig->acts -= gig_drop(player_collect(gig->player));
    if (player_needs_understudy(gig->player)) {
        player_set_understudy(gig->player, gig_act(gig->text, gig->options.bpm));
        gig->acts++;
    }
}

static void advance(Gig *gig)
{
    REAL_TIME(gig->deadline = player_play(gig->player, GIG_EPOCH + gig->now));
    assert_true(gig->deadline == PLAYER_FINISHED || gig->deadline > GIG_EPOCH + gig->now);
    tend(gig);
}

void gig_begin(Gig *gig, const char *text, PlayerOptions options)
{
    options.inputs = 2;
    options.outputs = GIG_OUTPUTS;
    options.bpm = options.bpm.num ? options.bpm : ratio_int(120);
    options.host = (PlayerHost){gig, on_send, on_heard, on_paced, on_call};
    const size_t before = allocations_so_far();
    *gig = (Gig){.options = options, .text = text, .acts = 1};
    gig->sent = malloc(GIG_LOG_LIMIT * sizeof *gig->sent);
    gig->player = player_new(&options, gig_act(text, options.bpm), &(Report){fail_on_error, NULL});
    assert_non_null(gig->sent);
    assert_true(allocations_so_far() > before); // So the count does work.
    tend(gig);
    advance(gig);
}

void gig_end(Gig *gig)
{
    static const bool nothing[sizeof gig->down];
    REAL_TIME(player_stop(gig->player, GIG_EPOCH + gig->now));
    assert_memory_equal(gig->down, nothing, sizeof nothing);
    assert_int_equal(gig_drop(player_collect(gig->player)) +
                         gig_drop(player_set_understudy(gig->player, NULL)),
                     gig->acts);
    player_free(gig->player);
    free(gig->sent);
}

static void wait_before(Gig *gig, int64_t time)
{
    while (gig->deadline != PLAYER_FINISHED && gig->deadline < GIG_EPOCH + time) {
        gig->now = gig->deadline - GIG_EPOCH;
        gig->wake_ups++;
        advance(gig);
    }
    gig->now = gig->deadline == PLAYER_FINISHED ? gig->now : time_max(gig->now, time);
}

void gig_wait(Gig *gig, int64_t time)
{
    wait_before(gig, time);
    advance(gig);
}

static void hear(Gig *gig, MidiEvent event)
{
    wait_before(gig, event.time);
    event.time = GIG_EPOCH + gig->now;
    REAL_TIME(player_hear(gig->player, &event));
}

void gig_event(Gig *gig, MidiEvent event)
{
    hear(gig, event);
    advance(gig);
}

void gig_play(Gig *gig, int64_t time, const char *messages)
{
    const bool pads = messages[1] == ':';
    for (const char *at = messages + (pads ? 2 : 0); *at; at += *at == ' ') {
        char *end = NULL;
        const unsigned long number = strtoul(at, &end, 16);
        const unsigned long bytes = number << 4 * (6 - (end - at));
        hear(gig, (MidiEvent){time, .port = pads, .status = (uint8_t)(bytes >> 16),
                              .data1 = (uint8_t)(bytes >> 8), .data2 = (uint8_t)bytes});
        at = end;
    }
    advance(gig);
}

void gig_reload(Gig *gig, int64_t time, const char *text)
{
    wait_before(gig, time);
    gig->text = text;
    gig->acts += 1 - gig_drop(player_set_understudy(gig->player, NULL));
    assert_null(player_offer(gig->player, gig_act(text, gig->options.bpm)));
    advance(gig);
}

void gig_follow(Gig *gig, Transport transport)
{
    wait_before(gig, transport.time);
    transport.time += GIG_EPOCH;
    REAL_TIME(player_follow(gig->player, &transport));
    advance(gig);
}

void gig_call(Gig *gig, int64_t time, void (*call)(Player *, size_t, int64_t), size_t port)
{
    wait_before(gig, time);
    REAL_TIME(call(gig->player, port, GIG_EPOCH + time));
    advance(gig);
}

const char *gig_sent(Gig *gig, char text[4096])
{
    char *at = text;
    for (long long last = -1; gig->read < gig->count && at < text + 4000; gig->read++) {
        const MidiEvent *event = &gig->sent[gig->read];
        const long long time = (event->time + MS / 2) / MS;
        if (event->status == MIDI_CLOCK) {
            continue;
        }
        if (time != last) {
            at += snprintf(at, 32, "%s%lld", last < 0 ? "" : ", ", time);
        }
        last = time;
        at += snprintf(at, 32, " %s%02X%02X%02X", event->port ? "1:" : "", event->status,
                       event->data1, event->data2);
        at -= 2 * (ptrdiff_t)(2 - midi_data_size(event->status));
        *at = '\0';
    }
    return text;
}

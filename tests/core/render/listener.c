#include "tests/core/render/listener.h"

#include "tests/support/test.h"

#include <stdio.h>
#include <string.h>

static void keep(void *context, const TuileNotice *notice)
{
    Listener *listener = context;
    const size_t size = strlen(listener->said);
    snprintf(listener->said + size, sizeof listener->said - size, "%s\n", notice->text);
}

static void hear(void *context, const TuileMidi *midi)
{
    Listener *listener = context;
    const uint8_t *bytes = midi->bytes;
    assert_true(midi->time >= listener->time);
    listener->time = midi->time;
    listener->largest = midi->size > listener->largest ? midi->size : listener->largest;
    if (midi->size != 3) {
        return;
    }
    const MidiEvent event = {.status = bytes[0], .data1 = bytes[1], .data2 = bytes[2]};
    int *held = &listener->held[bytes[0] & 0x0F][bytes[1]];
    listener->ons += midi_is_note_on(&event);
    *held += midi_is_note_on(&event) - (midi_is_note_off(&event) && *held > 0);
    if (midi_type(&event) == TYPE_PEDAL) {
        listener->pedals[bytes[0] & 0x0F] = bytes[2];
    }
    if (listener->ons < 20) {
        const size_t size = strlen(listener->heard);
        snprintf(listener->heard + size, sizeof listener->heard - size, "%g:%02X%02X%02X ",
                 (double)midi->time / MILLISECOND, bytes[0], bytes[1], bytes[2]);
    }
}

void listener_start(Listener *listener, const char *program, const char *limit)
{
    *listener = (Listener){.tuile = tuile_new(keep, listener)};
    assert_true(tuile_set(listener->tuile, "live", "true"));
    assert_true(!limit || tuile_set(listener->tuile, "limit", limit));
    if (!tuile_compile(listener->tuile, "test", program, strlen(program))) {
        fail_msg("%s", listener->said);
    }
    assert_true(tuile_start(listener->tuile, hear, listener));
}

void listener_feed(Listener *listener, int64_t time, uint8_t status, uint8_t data1, uint8_t data2)
{
    const uint8_t bytes[] = {status, data1, data2};
    assert_true(tuile_feed(listener->tuile, &(TuileMidi){time, 0, bytes, sizeof bytes}));
}

void listener_stop(Listener *listener, int64_t time)
{
    tuile_stop(listener->tuile, time);
    tuile_free(listener->tuile);
    for (int i = 0; i < MIDI_CHANNELS * MIDI_KEYS; i++) {
        assert_int_equal(listener->held[i / MIDI_KEYS][i % MIDI_KEYS], 0);
        assert_int_equal(listener->pedals[i / MIDI_KEYS], 0);
    }
}

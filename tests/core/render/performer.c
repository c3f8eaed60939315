#include "tests/core/render/performer.h"

#include "midi/event.h"
#include "tests/support/test.h"

#include <stdio.h>

enum { LINE_SIZE = 64, TRACKS = 2, KEYS = 4, LOWEST = 60, DEPTH = 3 };

typedef struct {
    Performed performed;
    char *text;
    uint64_t *seed;
    Ratio tick;
    int time;
    bool may_overlap;
    size_t open[TRACKS][KEYS][DEPTH]; // Indexes of notes, oldest first.
    int open_count[TRACKS][KEYS];
    bool pedal[TRACKS];
} Performer;

// Each track has the channel of its own number.
static void say(Performer *performer, int track, const char *what, int a, int b)
{
    Bytes *text = &performer->performed.text;
    char values[LINE_SIZE / 2];
    snprintf(values, sizeof values, b < 0 ? "%d" : "%d %d", a, b);
    text->size +=
        (size_t)snprintf(performer->text + text->size, LINE_SIZE, "%d track %d %s %s channel %d\n",
                         performer->time, track + 1, what, values, track + 1);
}

static void release(Performer *performer, int track, int key)
{
    size_t *open = performer->open[track][key];
    Note *note = &performer->performed.content.notes[open[0]];
    note->end = note->played_to = ratio_mul(ratio_int(performer->time), performer->tick);
    performer->open_count[track][key]--;
    for (int i = 1; i < DEPTH; i++) {
        open[i - 1] = open[i];
    }
}

static void touch_key(Performer *performer, int track, int key)
{
    int *count = &performer->open_count[track][key];
    if (*count > 0 &&
        (*count == DEPTH || !performer->may_overlap || random_below(performer->seed, 4))) {
        const bool as_on = random_below(performer->seed, 2);
        say(performer, track, as_on ? "on" : "off", LOWEST + key, as_on ? 0 : 40);
        release(performer, track, key);
        return;
    }
    Content *content = &performer->performed.content;
    const Ratio now = ratio_mul(ratio_int(performer->time), performer->tick);
    const int velocity = 1 + random_below(performer->seed, 127);
    performer->performed.overlaps |= *count > 0;
    performer->open[track][key][(*count)++] = content->count;
    content->notes[content->count++] = (Note){
        now,  now,   RATIO_ONE, LOWEST + key, velocity,          track, performer->pedal[track],
        true, false, now,       now,          .speed = RATIO_ONE};
    say(performer, track, "on", LOWEST + key, velocity);
}

static void move_pedal(Performer *performer, int track, bool down)
{
    const Content *content = &performer->performed.content;
    const Ratio now = ratio_mul(ratio_int(performer->time), performer->tick);
    performer->pedal[track] = down;
    // A pedal lifted on the tick of a note does nothing for it.
    for (size_t i = content->count;
         !down && i-- > 0 && ratio_equal(content->notes[i].start, now);) {
        content->notes[i].pedalled &= content->notes[i].channel != track;
    }
}

static void play_one(Performer *performer)
{
    uint64_t *seed = performer->seed;
    const int track = random_below(seed, TRACKS);
    const int key = random_below(seed, KEYS);
    const int value = random_below(seed, 128);
    const int kind = random_below(seed, 20);
    if (kind < 3 && performer->performed.pedals) {
        move_pedal(performer, track, value > 60);
        say(performer, track, "cc", CC_SUSTAIN, value > 60 ? value : 0);
    } else if (kind == 3) {
        say(performer, track, "cc", key ? CC_MODULATION : CC_PORTAMENTO_KEY, value);
    } else if (kind == 4) {
        say(performer, track, key ? "bend" : "program", value % 3 ? value : 0, -1);
    } else if (kind == 5) {
        say(performer, track, "aftertouch", LOWEST + key, value);
    } else {
        touch_key(performer, track, key);
    }
}

Performed perform(Arena *arena, uint64_t *seed, int event_count, Ratio tick)
{
    Performer performer = {.seed = seed, .tick = tick, .may_overlap = random_below(seed, 3) == 0};
    Performed *performed = &performer.performed;
    performed->pedals = random_below(seed, 2);
    performer.text =
        arena_array(arena, (size_t)event_count + 3 + (size_t)TRACKS * KEYS * DEPTH, LINE_SIZE);
    performed->content.notes = ARENA_NEW(arena, Note, (size_t)event_count);
    assert_true(performer.text && performed->content.notes);
    performed->text = (Bytes){
        (const uint8_t *)performer.text,
        (size_t)snprintf(performer.text, LINE_SIZE, "division %d\n0 tempo 150\n", PERFORMER_PPQ)};
    for (int i = 0; i < event_count; i++) {
        play_one(&performer);
        performer.time += random_below(seed, 3) ? random_below(seed, 5) : 0;
    }
    for (int i = 0; i < TRACKS * KEYS; i++) {
        while (performer.open_count[i / KEYS][i % KEYS] > 0) {
            // With more ons than offs, they would not count as overlapping.
            if (performed->overlaps) {
                say(&performer, i / KEYS, "off", LOWEST + i % KEYS, MIDI_RELEASE_VELOCITY);
            }
            release(&performer, i / KEYS, i % KEYS);
        }
    }
    performed->text.size +=
        (size_t)snprintf(performer.text + performed->text.size, LINE_SIZE,
                         "%d track 1 end\n%d track 2 end\n", performer.time, performer.time);
    performed->content.dur = ratio_mul(ratio_int(performer.time), tick);
    return *performed;
}

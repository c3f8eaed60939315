#include "score/listener.h"

#include "core/engine/clock.h"
#include "core/tile/cue_state.h"
#include "score/groups.h"
#include "score/timetable.h"

#include <string.h>

// One cue on one input. A cue of any number has one for each.
typedef struct {
    Cue cue;
    CueState state;
    int index; // Among the score's cues.
    size_t input;
} Watch;

enum { KINDS = 3, SUBJECTS = KINDS * MIDI_KEYS };

struct Listener {
    Watch *watches;
    int count;
    Groups by_subject; // Watches, for each input's keys, controllers and programs.
    int *timed;        // Those of long presses.
    int timed_count;
    CueTempo tempo;
    int *found;
};

static int subject_of(size_t input, int status, int number)
{
    const int kind = status == MIDI_CONTROL ? 1 : status == MIDI_PROGRAM ? 2 : 0;
    return (int)input * SUBJECTS + kind * MIDI_KEYS + number;
}

static bool add_watches(Arena *arena, Listener *self, const Cue *cue, int index, size_t input)
{
    const bool any = cue->number == CUE_ANY_NUMBER;
    for (int number = 0; number < (any ? MIDI_KEYS : 1); number++) {
        if (!(self->watches =
                  arena_grow(arena, self->watches, (size_t)self->count, sizeof(Watch)))) {
            return false;
        }
        Watch *watch = &self->watches[self->count++];
        *watch = (Watch){*cue, .index = index, .input = input};
        watch->cue.number = any ? (uint8_t)number : cue->number;
    }
    return true;
}

static bool index_watches(Arena *arena, Listener *self, size_t input_count)
{
    self->timed = ARENA_NEW(arena, int, (size_t)self->count);
    self->found = ARENA_NEW(arena, int, (size_t)self->count);
    if (!self->timed || !self->found ||
        !groups_init(arena, &self->by_subject, (int)input_count * SUBJECTS, self->count)) {
        return false;
    }
    for (int i = self->count - 1; i >= 0; i--) {
        const Watch *watch = &self->watches[i];
        groups_push(&self->by_subject,
                    subject_of(watch->input, watch->cue.status, watch->cue.number), i);
        if (watch->cue.gesture == GESTURE_LONG) {
            self->timed[self->timed_count++] = i;
        }
    }
    return true;
}

Listener *listener_new(Arena *arena, const Score *score, const ProgramInput *inputs,
                       size_t input_count, Ratio bpm, const Report *report)
{
    Listener *self = ARENA_NEW(arena, Listener, 1);
    for (int i = 0; self && i < score->cue_count; i++) {
        const Cue *cue = &score->cues[i].midi;
        const int before = self->count;
        for (size_t input = 0; cue->status != 0 && input < input_count; input++) {
            if ((!cue->input || strcmp(cue->input, inputs[input].name) == 0) &&
                !add_watches(arena, self, cue, i, input)) {
                return NULL;
            }
        }
        if (cue->input && self->count == before) {
            report_say(report, SEVERITY_WARNING, NOWHERE,
                       "no input can give the cue %s: add -i %s=FILE", score->cues[i].text,
                       cue->input);
        }
    }
    if (self) {
        self->tempo = (CueTempo){(int64_t)(60.0 * NANOSECONDS / ratio_double(bpm)), NANOSECONDS};
    }
    return self && index_watches(arena, self, input_count) ? self : NULL;
}

int64_t listener_due(const Listener *self)
{
    int64_t first = CUE_NEVER;
    for (int i = 0; i < self->timed_count; i++) {
        const Watch *watch = &self->watches[self->timed[i]];
        first = time_min(first, cue_due(&watch->cue, &watch->state));
    }
    return first < CUE_NEVER ? first : NEVER;
}

Heard listener_reach(Listener *self)
{
    Heard heard = {self->found, 0, listener_due(self)};
    for (int i = 0; heard.time != NEVER && i < self->timed_count; i++) {
        Watch *watch = &self->watches[self->timed[i]];
        if (cue_reach(&watch->cue, &watch->state, heard.time)) {
            self->found[heard.count++] = watch->index;
        }
    }
    return heard;
}

static void show(Listener *self, Watch *watch, const MidiEvent *event, Heard *heard)
{
    cue_reach(&watch->cue, &watch->state, heard->time);
    if (cue_hear(&watch->cue, &watch->state, event, heard->time, self->tempo)) {
        self->found[heard->count++] = watch->index;
    }
}

Heard listener_hear(Listener *self, const MidiEvent *event, int64_t time)
{
    Heard heard = {self->found, 0, time};
    const int status = event->status & 0xF0;
    // These two can let go a cue of another number.
    if (status == MIDI_PROGRAM || (status == MIDI_CONTROL && event->data1 >= CC_SOUND_OFF)) {
        for (int i = 0; i < self->count; i++) {
            if (self->watches[i].input == event->port) {
                show(self, &self->watches[i], event, &heard);
            }
        }
    } else if (status == MIDI_NOTE_ON || status == MIDI_NOTE_OFF || status == MIDI_CONTROL) {
        EACH_IN_GROUP (i, self->by_subject, subject_of(event->port, status, event->data1 & 0x7F)) {
            show(self, &self->watches[i], event, &heard);
        }
    }
    return heard;
}

Heard listener_lose_input(Listener *self, size_t input, int64_t time)
{
    Heard heard = {self->found, 0, time};
    for (Watch *watch = self->watches; watch && watch < self->watches + self->count; watch++) {
        if (watch->input == input) {
            cue_reach(&watch->cue, &watch->state, time);
            self->found[heard.count] = watch->index;
            heard.count += cue_let_go(&watch->cue, &watch->state);
        }
    }
    return heard;
}

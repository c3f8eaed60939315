#include "core/formula/knob_values.h"

#include <math.h>
#include <string.h>

// Ticks. A reader's time may be rounded otherwise than that of the same event here.
enum { INSTANT = 2 };

// For `e.previous`: the controllers, then a key's pressure, the channel's, and the bend.
enum { LEVELS_A_CHANNEL = 2 * MIDI_KEYS + 2 };

typedef struct {
    int64_t time;
    double value;
} Change;

typedef struct {
    Change *changes;
    uint64_t count; // Of all that it has had. Change n lies at n & mask.
    uint64_t mask;
    uint64_t hint; // How many changes lay before the last reading.
    double start;
    uint64_t turn;
    CueState cue;
    uint16_t *levels; // Each is a value plus MIDI_BEND_CENTRE + 1, or 0. NULL if none is read.
} KnobHistory;

struct KnobValues {
    KnobOptions options;
    Arena *arena;
    uint64_t version;
    bool has_timers;
    KnobHistory histories[];
};

// Each is `input`, with its `history`.
#define FOR_EACH_INPUT(values)                                                                     \
    for (KnobHistory *history = (values)->histories;                                               \
         history < (values)->histories + (values)->options.count; history++)                       \
        for (const KnobInput *input = (values)->options.inputs[history - (values)->histories];     \
             input; input = NULL)

uint64_t slider_identity(const char *name)
{
    return identity_add_text(KNOB_SLIDER, name);
}

static bool listens_on(const KnobInput *input, const char *port)
{
    return !input->cue.input || (port && strcmp(input->cue.input, port) == 0);
}

static bool follows_cue(const KnobInput *input)
{
    return input->kind == KNOB_HELD || input->kind == KNOB_COUNT;
}

bool knob_hears(const KnobInput *input, const MidiEvent *event, const char *port)
{
    if (follows_cue(input)) {
        return cue_concerns(&input->cue, event) && listens_on(input, port);
    }
    return input->kind != KNOB_SLIDER && !midi_is_note_off(event) &&
           patterns_match(&input->what, message_type(event), event, port);
}

bool knob_hears_notes(const KnobInput *input)
{
    return follows_cue(input) ? input->cue.status == MIDI_NOTE_ON
                              : input->what.types & (IS_NOTE | IS_AFTERTOUCH);
}

bool knob_has_timer(const KnobInput *input)
{
    return follows_cue(input) && input->cue.gesture >= GESTURE_LONG;
}

KnobValues *knob_values_new(Arena *arena, const KnobOptions *options)
{
    KnobValues *values =
        arena_array(arena, 1, sizeof(KnobValues) + options->count * sizeof(KnobHistory));
    if (!values) {
        return NULL;
    }
    *values = (KnobValues){*options, arena, .version = 0};
    FOR_EACH_INPUT (values) {
        const bool has_levels = input->code && input->code->fields & FIELD_BIT(FIELD_PREVIOUS);
        history->changes = options->room ? ARENA_NEW(arena, Change, options->room) : NULL;
        history->mask = (uint64_t)options->room - 1;
        history->levels = has_levels
                              ? ARENA_NEW(arena, uint16_t, (size_t)MIDI_CHANNELS * LEVELS_A_CHANNEL)
                              : NULL;
        values->has_timers |= knob_has_timer(input);
        if ((options->room && !history->changes) || (has_levels && !history->levels)) {
            return NULL;
        }
    }
    knob_values_reset(values);
    return values;
}

void knob_values_reset(KnobValues *values)
{
    FOR_EACH_INPUT (values) {
        *history = (KnobHistory){history->changes, .mask = history->mask, .start = input->start,
                                 .levels = history->levels};
        if (history->levels) {
            memset(history->levels, 0, sizeof(uint16_t) * MIDI_CHANNELS * LEVELS_A_CHANNEL);
        }
    }
    values->version++;
}

void knob_values_set_tempo(KnobValues *values, CueTempo tempo)
{
    values->options.tempo = tempo;
}

static const Change *change_at(const KnobHistory *history, uint64_t number)
{
    return &history->changes[number & history->mask];
}

static double latest(const KnobHistory *history)
{
    return history->count ? change_at(history, history->count - 1)->value : history->start;
}

static void put(KnobValues *values, KnobHistory *history, int64_t time, double value)
{
    Change *changes = values->options.room ? history->changes
                                           : arena_grow(values->arena, history->changes,
                                                        (size_t)history->count, sizeof(Change));
    if (!changes) {
        return; // The arena has counted that.
    }
    history->changes = changes;
    const int64_t last = history->count ? change_at(history, history->count - 1)->time : time;
    changes[history->count++ & history->mask] = (Change){time > last ? time : last, value};
    values->version++;
}

// With `always`, even if nothing has changed: a rule counts on one change for each message.
static void follow_cue(KnobValues *values, KnobHistory *history, const KnobInput *input,
                       int64_t time, bool fires, bool always)
{
    const double value = input->kind == KNOB_HELD ? cue_is_down(&input->cue, &history->cue)
                                                  : latest(history) + fires;
    if (always || value != latest(history)) {
        put(values, history, time, value);
    }
}

void knob_values_reach(KnobValues *values, int64_t now)
{
    if (!values->has_timers) {
        return;
    }
    FOR_EACH_INPUT (values) {
        const int64_t due = cue_due(&input->cue, &history->cue);
        if (follows_cue(input) && cue_reach(&input->cue, &history->cue, now)) {
            follow_cue(values, history, input, due, true, false);
        }
    }
}

static void note_level(uint16_t *levels, const MidiEvent *event, Subject *subject)
{
    const int place = subject->type & ANY_CONTROL      ? event->data1
                      : subject->type == IS_AFTERTOUCH ? MIDI_KEYS + event->data1
                                                       : 2 * MIDI_KEYS + (subject->type == IS_BEND);
    uint16_t *level = &levels[(event->status & 0x0F) * LEVELS_A_CHANNEL + place];
    if (*level) {
        subject->fields[FIELD_PREVIOUS] = *level - MIDI_BEND_CENTRE - 1;
    }
    *level = (uint16_t)(subject->fields[FIELD_VALUE] + MIDI_BEND_CENTRE + 1);
}

static double remembered(KnobValues *values, KnobHistory *history, const KnobInput *input,
                         const MidiEvent *event, const char *port, int64_t now)
{
    const Code *code = input->code;
    const CueTempo tempo = values->options.tempo;
    Subject subject = {.port = port};
    subject_read(&subject, event);
    subject.fields[FIELD_TIME] = (double)now;
    subject.fields[FIELD_TRACK] = event->track + 1;
    subject.fields[FIELD_OLD] = latest(history);
    if (!(subject.type & types_with(code->fields))) {
        return latest(history);
    }
    if (history->levels) {
        note_level(history->levels, event, &subject);
    }
    double inputs[CODE_INPUT_LIMIT];
    for (size_t i = 0; i < code->input_count; i++) {
        inputs[i] = latest(&values->histories[code->inputs[i]->index]);
    }
    Moment moment = {&subject, inputs, now, 0, tempo.beat, tempo.second, .turn = history->turn++};
    Registers registers;
    code_run(code, &moment, &registers);
    const double value = registers.of[input->result];
    *values->options.unknown += isnan(value) != 0;
    return isnan(value) ? latest(history) : value;
}

void knob_values_hear(KnobValues *values, const MidiEvent *event, const char *port, int64_t now)
{
    knob_values_reach(values, now);
    FOR_EACH_INPUT (values) {
        const bool heard = knob_hears(input, event, port);
        if (follows_cue(input) && listens_on(input, port)) {
            const bool fires =
                cue_hear(&input->cue, &history->cue, event, now, values->options.tempo);
            follow_cue(values, history, input, now, fires, heard);
        } else if (heard) {
            put(values, history, now,
                input->code ? remembered(values, history, input, event, port, now) : event->data2);
        }
    }
}

void knob_values_let_go(KnobValues *values, const char *port, int64_t now)
{
    FOR_EACH_INPUT (values) {
        if (follows_cue(input) && listens_on(input, port)) {
            follow_cue(values, history, input, now, cue_let_go(&input->cue, &history->cue), false);
        }
    }
}

void knob_values_assume(KnobValues *values, const KnobInput *input, const MidiEvent *event)
{
    KnobHistory *history = &values->histories[input->index];
    if (history->count == 0) {
        cue_hear(&input->cue, &history->cue, event, 0, values->options.tempo);
        history->cue.long_at = CUE_NEVER;
        follow_cue(values, history, input, -CUE_NEVER, false, false);
    }
}

static double within_range(const KnobInput *input, double value)
{
    const TuileSlider *slider = &input->slider;
    return input->kind != KNOB_SLIDER ? value
                                      : fmin(fmax(value, fmin(slider->low, slider->high)),
                                             fmax(slider->low, slider->high));
}

void knob_values_set(KnobValues *values, const KnobInput *input, double value, int64_t now)
{
    KnobHistory *history = &values->histories[input->index];
    value = within_range(input, value);
    if (history->count == 0 || value != latest(history)) {
        put(values, history, now, value);
    }
}

void knob_values_adopt(KnobValues *values, const KnobValues *older, int64_t now, int64_t shift)
{
    FOR_EACH_INPUT (values) {
        for (size_t i = 0; i < older->options.count; i++) {
            const KnobHistory *theirs = &older->histories[i];
            if (theirs->count > 0 && older->options.inputs[i]->identity == input->identity) {
                put(values, history, now, within_range(input, latest(theirs)));
                history->turn = theirs->turn;
                history->cue = theirs->cue;
                history->cue.long_at += history->cue.long_at < CUE_NEVER ? shift : 0;
            }
        }
    }
}

bool knob_values_latest(const KnobValues *values, size_t index, double *value)
{
    *value = latest(&values->histories[index]);
    return values->histories[index].count > 0;
}

uint64_t knob_values_version(const KnobValues *values)
{
    return values->version;
}

static uint64_t oldest(const KnobHistory *history)
{
    return history->count > history->mask ? history->count - history->mask - 1 : 0;
}

// The number of the first change after `time`. Most readings are near the one before.
static uint64_t first_after(KnobHistory *history, int64_t time)
{
    uint64_t low = oldest(history);
    uint64_t high = history->count;
    for (uint64_t guess = history->hint ? history->hint - 1 : 0; low < high; guess++) {
        const bool near = guess <= history->hint + 1 && guess >= low && guess < high;
        const uint64_t middle = near ? guess : low + (high - low) / 2;
        if (change_at(history, middle)->time > time) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return history->hint = low;
}

double knob_value_at(KnobValues *values, const KnobInput *input, int64_t time, uint32_t nth)
{
    KnobHistory *history = &values->histories[input->index];
    const uint64_t first = nth > 0 ? first_after(history, time - INSTANT - 1) : 0;
    uint64_t count = first_after(history, time + INSTANT);
    count = nth > 0 && first + nth < count ? first + nth : count;
    if (count > 0 && count == oldest(history)) {
        ++*values->options.forgotten;
        count++;
    }
    return count > 0 ? change_at(history, count - 1)->value : history->start;
}

int64_t knob_next_change(KnobValues *values, const KnobInput *input, int64_t time)
{
    KnobHistory *history = &values->histories[input->index];
    const uint64_t next = first_after(history, time + INSTANT);
    return next < history->count ? change_at(history, next)->time : INT64_MAX;
}

#include "core/looper/loop.h"

#include <math.h>
#include <string.h>

int word_control(Word word)
{
    switch (word_status(word) & 0xF0) {
    case MIDI_CONTROL:
        return word_data1(word);
    case MIDI_PROGRAM:
        return CONTROL_PROGRAM;
    case MIDI_PRESSURE:
        return CONTROL_PRESSURE;
    case MIDI_BEND:
        return CONTROL_BEND;
    default:
        return CONTROL_COUNT;
    }
}

bool control_is_lever(int control)
{
    return control == CONTROL_PRESSURE || control == CONTROL_BEND ||
           (control < MIDI_KEYS && midi_is_pedal((uint8_t)control));
}

bool lever_is_at_rest(Word word)
{
    const int control = word_control(word);
    return control == CONTROL_BEND       ? word_bend(word) == MIDI_BEND_CENTRE
           : control == CONTROL_PRESSURE ? word_data1(word) == 0
                                         : word_data2(word) == 0;
}

bool control_sustains(int control)
{
    return control == CC_SUSTAIN || control == CC_SOSTENUTO || control == CC_HOLD;
}

bool control_is_parameter(int control)
{
    return control == CC_DATA || control == CC_DATA_FINE ||
           (control >= CC_INCREMENT && control <= CC_RPN);
}

Loop *loop_new(Arena *arena, size_t limit)
{
    Loop *loop = ARENA_NEW(arena, Loop, 1);
    limit = limit < INT32_MAX ? limit : INT32_MAX;
    if (!loop || !(loop->items = ARENA_NEW(arena, LoopItem, limit + LOOP_RESERVE)) ||
        !instrument_init(&loop->player, arena, LIVE_SETTING_LIMIT) ||
        !instrument_init(&loop->levers, arena, LOOP_RESERVE)) {
        return NULL;
    }
    loop->limit = limit;
    loop->scale = 1;
    loop_empty(loop);
    return loop;
}

void loop_begin_change(Loop *loop)
{
    __atomic_fetch_add(&loop->version, 1, __ATOMIC_SEQ_CST);
}

void loop_end_change(Loop *loop)
{
    __atomic_fetch_add(&loop->version, 1, __ATOMIC_SEQ_CST);
}

// ---- The ring ----

static bool comes_before(const LoopItem *a, const LoopItem *b)
{
    return a->due != b->due ? a->due < b->due : a->event.flags & ~b->event.flags & EVENT_LIFT;
}

// It goes after all that are due as soon, which is nearly always last.
void loop_link(Loop *loop, uint32_t index, int64_t due)
{
    LoopItem *items = loop->items;
    LoopItem *item = &items[index];
    item->due = due;
    if (loop->first == NO_EVENT) {
        loop->first = item->next = item->previous = index;
        return;
    }
    uint32_t before = items[loop->first].previous;
    if (comes_before(item, &items[loop->first])) {
        loop->first = index;
    } else {
        while (comes_before(item, &items[before])) {
            before = items[before].previous;
        }
    }
    item->previous = before;
    item->next = items[before].next;
    items[item->next].previous = items[before].next = index;
}

static void unlink_item(Loop *loop, uint32_t index)
{
    const LoopItem *item = &loop->items[index];
    loop->items[item->previous].next = item->next;
    loop->items[item->next].previous = item->previous;
    if (loop->first == index) {
        loop->first = item->next == index ? NO_EVENT : item->next;
    }
}

void loop_turn(Loop *loop)
{
    const uint32_t index = loop->first;
    unlink_item(loop, index);
    loop_link(loop, index, loop->items[index].due + loop->head.length);
}

static void delay_all(Loop *loop, int64_t delay)
{
    for (uint32_t i = 0; delay != 0 && i < loop->head.count; i++) {
        loop->items[i].due += delay;
    }
}

void loop_shift(Loop *loop, int64_t shift)
{
    LOOP_SHARE(loop->head.origin, loop->head.origin + shift);
    delay_all(loop, shift);
}

void loop_wind(Loop *loop, int64_t time)
{
    if (loop->first == NO_EVENT) {
        return;
    }
    const int64_t since = time - loop->items[loop->first].due;
    delay_all(loop, since - phase_of(since, loop->head.length));
    while (loop->items[loop->first].due < time) {
        loop_turn(loop);
    }
}

// ---- Events ----

static void take_note_of(Loop *loop, uint32_t index)
{
    const LoopEvent *event = &loop->items[index].event;
    const int channel = word_status(event->word) & 0x0F;
    const int control = word_control(event->word);
    if (control < CONTROL_COUNT) {
        loop->last_control[channel][control] = index;
    }
    if (!word_is_note(event->word) &&
        (!control_sustains(control) || lever_is_at_rest(event->word))) {
        return;
    }
    if (loop->first_note[channel] == NO_EVENT) {
        loop->first_note[channel] = index;
    }
    const LoopEvent *first = &loop->items[loop->first_note[channel]].event;
    if (event->layer != first->layer ||
        (event->layer > 0 && event->at - first->at >= loop->head.length)) {
        loop->layered |= (uint16_t)(1U << channel);
    }
}

uint32_t loop_store(Loop *loop, LoopEvent event)
{
    const uint32_t index = loop->head.count;
    LoopItem *item = &loop->items[index];
    LOOP_SHARE(item->event.at, event.at);
    LOOP_SHARE(item->event.length, event.length);
    LOOP_SHARE(item->event.ring, event.ring);
    LOOP_SHARE(item->event.word, event.word);
    LOOP_SHARE(item->event.layer, event.layer);
    LOOP_SHARE(item->event.release, event.release);
    LOOP_SHARE(item->event.flags, event.flags);
    LOOP_SHARE(loop->head.count, index + 1);
    item->serial = ++loop->serial;
    loop->unended += event.ring == NOT_ENDED;
    take_note_of(loop, index);
    return index;
}

static uint32_t add(Loop *loop, LoopEvent event, size_t limit)
{
    if (loop->head.count >= limit) {
        return NO_EVENT;
    }
    event.layer = loop->head.layers;
    const uint32_t index = loop_store(loop, event);
    if (loop->head.length > 0) {
        loop_link(loop, index, loop->head.origin + event.at + loop->head.length);
    }
    return index;
}

uint32_t loop_add(Loop *loop, LoopEvent event)
{
    return add(loop, event, loop->limit);
}

void loop_end_note(Loop *loop, LoopItem *note, int64_t ring)
{
    loop->unended -= note->event.ring == NOT_ENDED;
    LOOP_SHARE(note->event.length, time_min(note->event.length, ring));
    LOOP_SHARE(note->event.ring, ring);
}

void loop_take_out(Loop *loop, uint32_t index)
{
    LoopEvent *event = &loop->items[index].event;
    if (event->word && loop->head.length > 0) {
        unlink_item(loop, index);
    }
    loop->unended -= event->word && event->ring == NOT_ENDED;
    loop->cuts++;
    LOOP_SHARE(event->word, 0);
}

void loop_cut(Loop *loop, uint32_t count)
{
    for (uint32_t i = count; i < loop->head.count; i++) {
        loop_take_out(loop, i);
    }
    LOOP_SHARE(loop->head.count, count);
    loop->cuts++;
    memset(loop->first_note, 0xFF, sizeof loop->first_note);
    memset(loop->last_control, 0xFF, sizeof loop->last_control);
    loop->layered = 0;
    for (uint32_t i = 0; i < count; i++) {
        take_note_of(loop, i);
    }
}

void loop_empty(Loop *loop)
{
    LOOP_SHARE(loop->head.count, 0);
    LOOP_SHARE(loop->head.length, 0);
    LOOP_SHARE(loop->head.layers, 0);
    LOOP_SHARE(loop->head.state, LOOP_EMPTY);
    loop->first = NO_EVENT;
    loop->unended = 0;
    loop->layer_end = -TIME_FAR;
    loop_cut(loop, 0);
}

uint32_t loop_layer_start(const Loop *loop, uint32_t layer)
{
    uint32_t start = loop->head.count;
    while (start > 0 && loop->items[start - 1].event.layer >= layer) {
        start--;
    }
    return start;
}

void loop_set_length(Loop *loop, int64_t length)
{
    LOOP_SHARE(loop->head.length, length);
    for (uint32_t i = 0; i < loop->head.count; i++) {
        loop_link(loop, i, loop->head.origin + loop->items[i].event.at + length);
    }
}

typedef struct {
    Loop *loop;
    int64_t at;
} Lifter;

static void add_rest(void *context, const MidiEvent *message)
{
    const Lifter *lifter = context;
    add(lifter->loop, (LoopEvent){.at = lifter->at, .word = message->word, .flags = EVENT_LIFT},
        lifter->loop->limit + LOOP_RESERVE);
}

void loop_lift_levers(Loop *loop, int64_t at)
{
    Instrument *levers = &loop->levers;
    Lifter lifter = {loop, at};
    instrument_clear(levers);
    for (uint32_t i = loop_layer_start(loop, loop->head.layers); i < loop->head.count; i++) {
        const LoopEvent *event = &loop->items[i].event;
        if (control_is_lever(word_control(event->word))) {
            instrument_receive(levers, &(MidiEvent){.word = event->word});
            lifter.at = time_max(lifter.at, time_min(event->at + 1, LOOP_TIME_LIMIT));
        }
    }
    for (size_t slot = 0; slot < levers->count; slot++) {
        SettingValue value = levers->values[slot];
        if (value.value != setting_at_rest(levers->names[slot].what)) {
            value.value = setting_at_rest(levers->names[slot].what);
            instrument_send(levers, levers->names[slot], value, (Sender){add_rest, &lifter});
        }
    }
}

static int64_t scaled(int64_t ticks, double factor)
{
    const double limit = (double)LOOP_TIME_LIMIT;
    return ticks == NOT_ENDED || factor == 1
               ? ticks
               : llround(fmax(fmin((double)ticks * factor, limit), -limit));
}

void loop_convert(Loop *loop, int64_t now, int64_t then, double factor)
{
    LoopHead *head = &loop->head;
    for (LoopItem *item = loop->items; item < loop->items + head->count; item++) {
        LOOP_SHARE(item->event.at, scaled(item->event.at, factor));
        LOOP_SHARE(item->event.length, scaled(item->event.length, factor));
        LOOP_SHARE(item->event.ring, scaled(item->event.ring, factor));
        item->due = then + scaled(item->due - now, factor);
    }
    for (size_t i = 0; i < loop->press_count; i++) {
        loop->presses[i].time = then + scaled(loop->presses[i].time - now, factor);
    }
    LOOP_SHARE(head->length,
               head->length ? time_max(scaled(head->length, factor), SHORTEST_LOOP) : 0);
    LOOP_SHARE(head->origin, then + scaled(head->origin - now, factor));
    LOOP_SHARE(head->song, then + scaled(head->song - now, factor));
    loop->layer_start = scaled(loop->layer_start, factor);
    loop->layer_end = loop->last_press = -TIME_FAR;
    loop->scale *= factor;
}

static bool is_layered(const Loop *loop, Word word)
{
    return loop->layered >> (word_status(word) & 0x0F) & 1;
}

bool loop_plays(const Loop *loop, const LoopEvent *event)
{
    const int control = word_control(event->word);
    if (control == CONTROL_COUNT || control_is_parameter(control)) {
        return event->word != 0;
    }
    if (control_is_lever(control)) {
        return !control_sustains(control) || !is_layered(loop, event->word);
    }
    const LoopEvent *last =
        &loop->items[loop->last_control[word_status(event->word) & 0x0F][control]].event;
    return event->layer == last->layer &&
           (event->layer == 0 || last->at - event->at < loop->head.length);
}

// A key that the pedal caught comes up a tick late, and so after a press of the same instant.
int64_t loop_note_length(const Loop *loop, const LoopEvent *note)
{
    const bool rings = note->flags & EVENT_OVER_SEAM || is_layered(loop, note->word);
    return time_min(rings ? note->ring : note->length + (note->ring > note->length),
                    loop->head.length);
}

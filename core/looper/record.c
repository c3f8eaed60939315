// How a looper's input becomes the layers of its loop.
#include "core/looper/state.h"

#include <math.h>
#include <string.h>

static bool is_on_channel(Word a, Word b)
{
    return setting_on(a, 0).word == setting_on(b, 0).word;
}

static bool is_down(const Loop *loop, Word place, uint8_t pedal)
{
    return instrument_controller(&loop->player, place, pedal) >= PEDAL_DOWN;
}

static bool sustains(const Loop *loop, Word place)
{
    return is_down(loop, place, CC_SUSTAIN) || is_down(loop, place, CC_HOLD);
}

static uint32_t add(Looper *looper, int64_t time, LoopEvent event)
{
    Loop *loop = looper->loop;
    const int control = word_control(event.word);
    event.at = time - loop->head.origin;
    const uint32_t index = loop_add(loop, event);
    looper->pools->losses.counts[LOST_LOOP] += index == NO_EVENT;
    if (index != NO_EVENT && control < CONTROL_COUNT) {
        loop->fates[word_status(event.word) & 0x0F][control] = CONTROL_KEPT;
    }
    return index;
}

// ---- Notes ----

// In the loop's present time base.
static int64_t age_of(const Looper *looper, const LoopNote *note, int64_t time)
{
    const int64_t age = time_max(time - note->onset, 0);
    const double factor = looper->loop->scale / looper->scale;
    return factor == 1 ? age : llround(fmin((double)age * factor, (double)LOOP_TIME_LIMIT));
}

// Drops the notes that have ended at `time`, or are no longer in the loop.
static void end_notes(Looper *looper, int64_t time, bool all)
{
    Loop *loop = looper->loop;
    LoopNotes *held = &looper->held;
    size_t kept = 0;
    looper->pools->work->done += WORK_LOOK * held->count;
    for (const LoopNote *note = held->notes; note < held->notes + held->count; note++) {
        LoopItem *item = loop_item(loop, note->index, note->serial);
        const int64_t age = age_of(looper, note, time);
        if (item && (all || (note->key_up && !note->sustained && !note->caught) ||
                     (loop->head.length > 0 && time - note->onset >= loop->head.length))) {
            loop_end_note(loop, item, age);
        } else if (item) {
            held->notes[kept++] = *note;
        }
    }
    held->count = kept;
}

void record_end_notes(Looper *looper, bool all)
{
    end_notes(looper, looper->now, all);
}

int64_t record_deadline(const Looper *looper)
{
    const int64_t length = looper->loop->head.length;
    return looper->held.count > 0 && length > 0 ? looper->held.notes->onset + length : TIME_FAR;
}

static void begin_note(Looper *looper, const Recent *on)
{
    Loop *loop = looper->loop;
    if (looper->held.count == looper->note_limit) {
        looper->pools->losses.counts[LOST_NOTES]++;
        return;
    }
    const uint32_t index = add(looper, on->time,
                               (LoopEvent){.length = NOT_ENDED,
                                           .ring = NOT_ENDED,
                                           .word = on->word,
                                           .release = MIDI_RELEASE_VELOCITY,
                                           .flags = on->drum ? EVENT_DRUM : 0});
    if (index != NO_EVENT) {
        looper->held.notes[looper->held.count++] =
            (LoopNote){on->time,
                       on->word,
                       on->note,
                       index,
                       loop->items[index].serial,
                       .sustained = sustains(loop, on->word)};
    }
}

static LoopNote *held_note(const Looper *looper, uint32_t id)
{
    for (size_t i = looper->held.count; i-- > 0;) {
        LoopNote *note = &looper->held.notes[i];
        if (note->id == id && !note->key_up && loop_item(looper->loop, note->index, note->serial)) {
            return note;
        }
    }
    return NULL;
}

static void release_key(Looper *looper, const Recent *off)
{
    LoopNote *note = held_note(looper, off->note);
    if (note) {
        LoopEvent *event = &looper->loop->items[note->index].event;
        LOOP_SHARE(event->length, age_of(looper, note, off->time));
        LOOP_SHARE(event->release, word_data2(off->word));
        note->key_up = true;
        end_notes(looper, off->time, false);
    }
}

// A pedal that is pressed once a note's layer is closed is not that note's.
static void follow_pedals(Looper *looper, Word place, bool catches, int64_t time)
{
    const Loop *loop = looper->loop;
    const bool sustained = sustains(loop, place);
    const bool sostenuto = is_down(loop, place, CC_SOSTENUTO);
    for (LoopNote *note = looper->held.notes; note < looper->held.notes + looper->held.count;
         note++) {
        const LoopItem *item = loop_item(loop, note->index, note->serial);
        if (item && is_on_channel(note->word, place)) {
            const bool open = !(item->event.flags & EVENT_OVER_SEAM);
            note->sustained = sustained && (open || note->sustained);
            note->caught = sostenuto && (note->caught || (open && catches && !note->key_up));
        }
    }
    end_notes(looper, time, false);
}

// ---- Events ----

static void take(Looper *looper, const Recent *event, bool records)
{
    const int kind = word_status(event->word) & 0xF0;
    if (kind == MIDI_NOTE_OFF) {
        release_key(looper, event);
    } else if (records && kind == MIDI_NOTE_ON) {
        begin_note(looper, event);
    } else if (records && (kind != MIDI_KEY_PRESSURE || held_note(looper, event->note))) {
        add(looper, event->time, (LoopEvent){.word = event->word});
    }
}

static void hear(Looper *looper, const Recent *event)
{
    Loop *loop = looper->loop;
    const int control = word_control(event->word);
    const bool catches = control == CC_SOSTENUTO && !is_down(loop, event->word, CC_SOSTENUTO);
    if (control < CONTROL_COUNT) {
        instrument_receive(&loop->player, &(MidiEvent){.word = event->word});
    }
    if (control < CONTROL_COUNT && !looper->has_left) {
        loop->fates[word_status(event->word) & 0x0F][control] = CONTROL_MOVED;
    }
    if (control_sustains(control)) {
        follow_pedals(looper, event->word, catches, event->time);
    }
    looper->recent[looper->recent_count++ % RECENT_LIMIT] = *event;
    take(looper, event, loop_records(loop) && !looper->has_left);
}

// A reset in a loop would undo the player's controllers on every round. Its levers are kept.
static void hear_reset(Looper *looper, Word reset, int64_t time)
{
    const Word rests[] = {word_of(MIDI_CONTROL, CC_SUSTAIN, 0),
                          word_of(MIDI_CONTROL, CC_SOSTENUTO, 0), word_of(MIDI_CONTROL, CC_SOFT, 0),
                          word_of(MIDI_PRESSURE, 0, 0),
                          word_of(MIDI_BEND, 0, MIDI_BEND_CENTRE >> 7)};
    for (size_t i = 0; i < sizeof rests / sizeof *rests; i++) {
        const Word rest = (reset & WORD_PLACE & ~WORD_DATA1) | rests[i];
        const uint16_t what = message_setting(rest);
        const uint32_t value = instrument_get(&looper->loop->player, setting_on(rest, what));
        if (value != UNSET && value != setting_at_rest(what)) {
            hear(looper, &(Recent){.time = time, .word = rest});
        }
    }
    instrument_receive(&looper->loop->player, &(MidiEvent){.word = reset});
}

void record_event(Looper *looper, const ChainEvent *event, int64_t time)
{
    const Word word = word_of_event(&event->event) & ~WORD_SPARE;
    const uint32_t note = event->event.note;
    const int control = word_control(word);
    looper->pools->work->done += WORK_RECORD;
    if (event->kind > CHAIN_OFF_AS_ON || !midi_has_channel(word_status(word)) ||
        (!note && control == CONTROL_COUNT)) {
        return;
    }
    if (control == CC_RESET) {
        hear_reset(looper, word, time);
    } else if (note || ((control < CC_SOUND_OFF || control >= MIDI_KEYS) &&
                        !(event->family & CAUSE_RESTORED &&
                          instrument_has(&looper->loop->player, &(MidiEvent){.word = word})))) {
        hear(looper,
             &(Recent){time, word, note, word_is_note(word) && event->family & FAMILY_DRUM});
    }
}

// ---- Layers ----

typedef struct {
    Looper *looper;
    int64_t first; // Of the layer's pickups.
    int64_t start;
} Opener;

// A lever must not move before the seam, where the layer puts it at rest.
static void add_setup(void *context, const MidiEvent *message)
{
    const Opener *opener = context;
    const Loop *loop = opener->looper->loop;
    const int control = word_control(message->word);
    const bool lever = control_is_lever(control);
    if (control == CONTROL_COUNT || (control >= CC_SOUND_OFF && control < MIDI_KEYS)) {
        return;
    }
    if (lever ? !lever_is_at_rest(message->word)
        : control_is_parameter(control)
            ? loop->head.layers == 0
            : loop->head.layers == 0 ||
                  loop->last_control[message->status & 0x0F][control] == NO_EVENT) {
        add(opener->looper, lever ? opener->start : opener->first,
            (LoopEvent){.word = message->word, .flags = EVENT_SETUP});
    }
}

static const Recent *recent_at(const Looper *looper, size_t number)
{
    return &looper->recent[number % RECENT_LIMIT];
}

void layer_begin(Looper *looper, int64_t time)
{
    Loop *loop = looper->loop;
    const int64_t from = time_min(time_max(time - looper->early, loop->layer_end), time);
    const size_t end = looper->recent_count;
    size_t first = end;
    Opener opener = {looper, time, time};
    for (; first > 0 && end - first < RECENT_LIMIT && recent_at(looper, first - 1)->time >= from;
         first--) {
        const Recent *event = recent_at(looper, first - 1);
        opener.first = word_is_note(event->word) ? time_min(event->time, time) : opener.first;
    }
    loop->layer_start = time - loop->head.origin;
    for (uint8_t port = 0; port < looper->output->ports; port++) {
        instrument_send_all(&loop->player, port, (Sender){add_setup, &opener});
    }
    for (; first < end; first++) {
        const Recent *event = recent_at(looper, first);
        take(looper, event, event->time >= time || word_control(event->word) == CONTROL_COUNT);
    }
}

// The player who strikes the first note again a little early would be heard twice at the seam.
static bool begins_loop(const Looper *looper, const LoopEvent *note)
{
    const Loop *loop = looper->loop;
    for (const LoopItem *item = loop->items; &item->event < note; item++) {
        if (item->event.at > looper->early) {
            return false;
        }
        if (word_is_note(item->event.word) && !((item->event.word ^ note->word) & WORD_PLACE)) {
            return true;
        }
    }
    return false;
}

static void drop_doubles(Looper *looper)
{
    Loop *loop = looper->loop;
    const int64_t from = time_max(loop->head.length - looper->early, looper->early + 1);
    for (uint32_t i = loop->head.count; i-- > 0 && loop->items[i].event.at >= from;) {
        looper->pools->work->done += WORK_TASK;
        if (word_is_note(loop->items[i].event.word) && begins_loop(looper, &loop->items[i].event)) {
            loop_take_out(loop, i);
        }
    }
}

// What came after a late press's bar line is not the layer's.
static void cut_after(Loop *loop, uint32_t start, int64_t end)
{
    uint32_t count = loop->head.count;
    for (; count > start && loop->items[count - 1].event.at >= end; count--) {
        const Word word = loop->items[count - 1].event.word;
        if (word_control(word) < CONTROL_COUNT) {
            loop->fates[word_status(word) & 0x0F][word_control(word)] = CONTROL_MOVED;
        }
    }
    if (count < loop->head.count) {
        loop_cut(loop, count);
    }
}

void layer_close(Looper *looper, int64_t time)
{
    Loop *loop = looper->loop;
    const int64_t end = time - loop->head.origin;
    const uint32_t start = loop_layer_start(loop, loop->head.layers);
    cut_after(loop, start, end);
    if (loop->head.length == 0) {
        loop_set_length(loop, end);
    }
    if (loop->head.layers == 0) {
        drop_doubles(looper);
    }
    for (LoopItem *item = &loop->items[start]; item < loop->items + loop->head.count; item++) {
        if (word_is_note(item->event.word) && item->event.ring > end - item->event.at) {
            LOOP_SHARE(item->event.flags, (uint8_t)(item->event.flags | EVENT_OVER_SEAM));
        }
    }
    loop_lift_levers(loop, end);
    LOOP_SHARE(loop->head.layers, loop->head.layers + 1);
    loop->layer_end = time;
    loop->has_closed = true;
    end_notes(looper, looper->now, false);
}

// How a loop is played onto its stage's tape.
#include "core/looper/state.h"

#include <math.h>

// The tape's tick for what is sent now. Its readers are told.
static int64_t tick_now(const Looper *looper)
{
    StageOutput *output = looper->output;
    output->recorded = time_max(output->recorded, looper->now - looper->offset - output->start);
    tape_wake(&output->recorder->tape, output->recorded);
    looper->pools->work->done += WORK_TASK;
    return output->recorded;
}

// The program that recorded the event may have had more outputs.
static Word routed(const Looper *looper, Word word)
{
    return word_port(word) < looper->output->ports ? word : word & ~WORD_PORT;
}

static void send(const Looper *looper, Word word, Cause cause)
{
    recorder_add_message(looper->output->recorder, &(MidiEvent){tick_now(looper), .word = word},
                         cause);
}

// ---- Notes ----

static void follow(const Looper *looper, const LoopNote *note, MidiType type, Word deed)
{
    Recorder *recorder = looper->output->recorder;
    OpenNote *open = recorder_open_note(recorder, note->id);
    if (open) {
        recorder_follow(recorder, open, type, tick_now(looper), deed);
    }
}

// A note's length may become known while it sounds, and an undo ends it.
static int64_t end_of(const Looper *looper, const LoopNote *note)
{
    const Loop *loop = looper->loop;
    const LoopItem *item = loop_item(loop, note->index, note->serial);
    if (!item) {
        return looper->now;
    }
    const int64_t length = loop_note_length(loop, &item->event);
    return note->onset + (loop->scale == looper->scale
                              ? length
                              : llround((double)length * looper->scale / loop->scale));
}

static void end_notes(Looper *looper, int64_t until)
{
    LoopNotes *sounding = &looper->sounding;
    size_t kept = 0;
    for (const LoopNote *note = sounding->notes; note < sounding->notes + sounding->count; note++) {
        const LoopItem *item = loop_item(looper->loop, note->index, note->serial);
        if (end_of(looper, note) > until) {
            sounding->notes[kept++] = *note;
        } else {
            follow(looper, note, TYPE_NOTE,
                   item ? word_of(MIDI_NOTE_OFF, 0, item->event.release) : PLAIN_OFF);
        }
    }
    sounding->count = kept;
}

// One that is late keeps its end, unless that has passed too. Each is a family of its own, so
// the layers that meet on a key strike it again.
static void strike(Looper *looper, uint32_t index, int64_t due)
{
    const LoopItem *item = &looper->loop->items[index];
    if (looper->sounding.count == looper->note_limit) {
        looper->pools->losses.counts[LOST_NOTES]++;
        return;
    }
    const bool over = due + loop_note_length(looper->loop, &item->event) <= looper->now;
    const LoopNote note = {over ? looper->now : due, routed(looper, item->event.word),
                           next_note_id(&looper->last_id), index, .serial = item->serial};
    looper->sounding.notes[looper->sounding.count++] = note;
    recorder_begin(looper->output->recorder, tick_now(looper), note.word, note.id,
                   note.id << 1 | (item->event.flags & EVENT_DRUM ? FAMILY_DRUM : 0));
}

static void press_key(const Looper *looper, Word word)
{
    for (size_t i = looper->sounding.count; i-- > 0;) {
        const LoopNote *note = &looper->sounding.notes[i];
        if (!((note->word ^ word) & WORD_PLACE)) {
            follow(looper, note, TYPE_KEY_PRESSURE, word & WORD_DEED);
            return;
        }
    }
}

// ---- Controls ----

static bool is_moved(const Instrument *instrument, Word lever)
{
    const uint16_t what = message_setting(lever);
    const uint32_t value = instrument_get(instrument, setting_on(lever, what));
    return value != UNSET && value != setting_at_rest(what);
}

// Whether the loop moves the controller even on the player's channel: it has recorded a movement,
// and the player has let go of it. The player's sound stays theirs.
static bool is_automated(const Loop *loop, int channel, int control)
{
    const uint32_t index = loop->last_control[channel][control];
    const LoopEvent *last = index == NO_EVENT ? NULL : &loop->items[index].event;
    return last && control < CC_SOUND_OFF && control != CC_BANK && control != CC_BANK_FINE &&
           loop->fates[channel][control] == CONTROL_KEPT && !(last->flags & EVENT_SETUP) &&
           (last->layer < loop->head.layers || last->layer == 0);
}

static void play_control(const Looper *looper, const LoopEvent *event, bool chases)
{
    const Loop *loop = looper->loop;
    const Instrument *sent = &looper->output->recorder->instrument;
    const Word word = routed(looper, event->word);
    const int control = word_control(word);
    const int channel = word_status(word) & 0x0F;
    const bool plays = loop_plays(loop, event);
    if (control_is_lever(control)) {
        // A pedal that was down as its channel became layered still comes up.
        if (is_moved(sent, word) ? plays || word_data2(word) < PEDAL_DOWN
                                 : plays && !lever_is_at_rest(word)) {
            send(looper, plays ? word : word_with_value(word, 0), CAUSE_NONE);
        }
        return;
    }
    // This program's mixer has not heard such a move, and could not give the player their way.
    if (!plays || loop->fates[channel][control] == CONTROL_MOVED_EARLIER) {
        return;
    }
    const bool only_news = chases || event->flags & EVENT_SETUP || control == CONTROL_PROGRAM;
    if (control_is_parameter(control)) {
        if (!only_news) {
            send(looper, word, CAUSE_NONE);
        }
    } else if (!only_news || !instrument_has(sent, &(MidiEvent){.word = word})) {
        send(looper, word, is_automated(loop, channel, control) ? CAUSE_LOOPED : CAUSE_NONE);
    }
}

void play_parameters(Looper *looper)
{
    const Loop *loop = looper->loop;
    for (const LoopItem *item = loop->items;
         item < loop->items + loop->head.count && item->event.flags & EVENT_SETUP; item++) {
        const int control = word_control(item->event.word);
        if (control_is_parameter(control) &&
            loop->fates[word_status(item->event.word) & 0x0F][control] != CONTROL_MOVED_EARLIER) {
            send(looper, routed(looper, item->event.word), CAUSE_NONE);
        }
    }
}

void play_chase(Looper *looper)
{
    const Loop *loop = looper->loop;
    uint16_t seen[CONTROL_COUNT + 1] = {0};
    uint32_t index = loop->first;
    if (index == NO_EVENT) {
        return;
    }
    looper->pools->work->done += WORK_RECORD * (uint64_t)loop->head.count;
    play_parameters(looper);
    // What is about to be played anyway counts as seen.
    do {
        const LoopItem *item = &loop->items[index];
        if (item->due > looper->now) {
            break;
        }
        seen[word_control(item->event.word)] |=
            (uint16_t)(1U << (word_status(item->event.word) & 15));
        index = item->next;
    } while (index != loop->first);
    index = loop->first;
    do {
        LoopItem *item = &loop->items[index = loop->items[index].previous];
        const int control = word_control(item->event.word);
        const uint16_t channel = (uint16_t)(1U << (word_status(item->event.word) & 0x0F));
        item->marked =
            control < CONTROL_COUNT && !(seen[control] & channel) && loop_plays(loop, &item->event);
        seen[control] |= item->marked ? channel : 0;
    } while (index != loop->first);
    do {
        if (loop->items[index].marked) {
            play_control(looper, &loop->items[index].event, true);
        }
    } while ((index = loop->items[index].next) != loop->first);
}

typedef struct {
    const Looper *looper;
    Cause cause;
} Teller;

static void tell(void *context, const MidiEvent *message)
{
    const Teller *teller = context;
    send(teller->looper, message->word, teller->cause);
}

void play_let_go(Looper *looper)
{
    const Loop *loop = looper->loop;
    const Instrument *sent = &looper->output->recorder->instrument;
    for (size_t slot = 0; slot < sent->count; slot++) {
        const Setting setting = sent->names[slot];
        SettingValue value = sent->values[slot];
        const bool lever = setting_is_held(setting.what) || setting.what == SETS_PRESSURE;
        const bool lent = !looper->has_left && value.mark & CAUSE_LOOPED &&
                          setting.what < MIDI_KEYS &&
                          loop->fates[setting.channel][setting.what] == CONTROL_KEPT;
        const uint32_t wanted = lever  ? setting_at_rest(setting.what)
                                : lent ? instrument_get(&loop->player, setting)
                                       : UNSET;
        if (value.value != UNSET && wanted != UNSET && value.value != wanted) {
            value.value = wanted;
            instrument_send(sent, setting, value,
                            (Sender){tell, &(Teller){looper, lent ? CAUSE_LOOPED : CAUSE_NONE}});
        }
    }
}

void play_silence(Looper *looper)
{
    end_notes(looper, INT64_MAX);
    play_let_go(looper);
}

int64_t play_next_lift(const Looper *looper)
{
    const Loop *loop = looper->loop;
    for (uint32_t index = loop->first; index != NO_EVENT;) {
        const LoopItem *item = &loop->items[index];
        const Word word = routed(looper, item->event.word);
        if (control_sustains(word_control(word)) && word_data2(word) < PEDAL_DOWN &&
            is_moved(&looper->output->recorder->instrument, word)) {
            return time_max(item->due, looper->now);
        }
        index = item->next == loop->first ? NO_EVENT : item->next;
    }
    return looper->now;
}

// ---- Time ----

// A first layer plays its pickups before the bar line at which it is known to close.
static int64_t next_due(const Looper *looper)
{
    const Loop *loop = looper->loop;
    return looper->has_left || loop->paused || loop->head.state == LOOP_STOPPED ||
                   loop->first == NO_EVENT
               ? TIME_FAR
               : loop->items[loop->first].due;
}

int64_t play_deadline(const Looper *looper)
{
    const LoopNotes *sounding = &looper->sounding;
    int64_t due = next_due(looper);
    looper->pools->work->done += WORK_LOOK * sounding->count;
    for (const LoopNote *note = sounding->notes; note < sounding->notes + sounding->count; note++) {
        due = time_min(due, end_of(looper, note));
    }
    return due;
}

void play_until(Looper *looper, int64_t until)
{
    Loop *loop = looper->loop;
    end_notes(looper, until);
    while (next_due(looper) <= until && !work_is_spent(looper->pools->work)) {
        const LoopItem *item = &loop->items[loop->first];
        looper->pools->work->done += WORK_RECORD;
        if (word_is_note(item->event.word)) {
            strike(looper, loop->first, item->due);
        } else if (word_control(item->event.word) == CONTROL_COUNT) {
            press_key(looper, routed(looper, item->event.word));
        } else {
            play_control(looper, &item->event, false);
        }
        loop_turn(loop);
    }
}

void play_pickups(Looper *looper, int64_t time)
{
    const Loop *loop = looper->loop;
    const int64_t length = loop->head.length;
    const int64_t from = time + length - time_min(looper->early, length / 2);
    uint32_t index = loop->first;
    while (index != NO_EVENT && loop->items[loop->items[index].previous].due >= from &&
           loop->items[index].previous != loop->first) {
        index = loop->items[index].previous;
    }
    const bool all = index != NO_EVENT && loop->items[loop->first].due >= from;
    if (!all && index == loop->first) {
        return;
    }
    index = all ? loop->first : index;
    do {
        if (word_is_note(loop->items[index].event.word)) {
            strike(looper, index, loop->items[index].due - length);
        }
    } while ((index = loop->items[index].next) != loop->first);
}

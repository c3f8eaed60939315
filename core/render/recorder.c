#include "core/render/recorder.h"

#include <string.h>

// What an off shares with its on.
#define WORD_NOTE (WORD_PLACE & ~WORD_BUS)

Recorder *recorder_new(Arena *arena, History *history, Pool *notes, Losses *losses, Work *work)
{
    Recorder *recorder = ARENA_NEW(arena, Recorder, 1);
    if (!recorder || !tape_init(&recorder->tape, arena, history, &recorder->settings)) {
        return NULL;
    }
    recorder->notes = notes;
    recorder->losses = losses;
    recorder->work = work;
    circle_clear(&recorder->open);
    return recorder;
}

static inline Record *put(Recorder *recorder, RecordKind kind, MidiType type, int64_t time,
                          Word word)
{
    Record *record = tape_add(&recorder->tape);
    record->time = time;
    record->word = (word & (WORD_PLACE | WORD_DEED)) | record_tag(kind, type);
    return record;
}

static bool admits(Recorder *recorder)
{
    const bool room = history_admits(recorder->tape.history);
    recorder->losses->counts[LOST_HISTORY] += !room;
    return room;
}

// The record just written matters to windows in which a note began at `onset`.
static void reach_back(Recorder *recorder, int64_t onset)
{
    Chunk *chunk = recorder->tape.last;
    chunk->from = onset < chunk->from ? onset : chunk->from;
}

static inline Bucket *bucket_of(Recorder *recorder, Word word)
{
    return &recorder->buckets[(word & WORD_NOTE) * UINT64_C(0x9E3779B97F4A7C15) >>
                              (64 - RECORDER_BUCKET_BITS)];
}

// NULL if the key is up.
static inline OpenNote *oldest_on_key(Recorder *recorder, Word word)
{
    OpenNote *note = bucket_of(recorder, word)->oldest;
    for (; note && (note->word ^ word) & WORD_NOTE; note = note->later) {
        recorder->work->done += WORK_LOOK;
    }
    return note;
}

static OpenNote *oldest_of_all(const Recorder *recorder)
{
    Link *link = circle_first(&recorder->open);
    return link ? OWNER_OF(link, OpenNote, in_order) : NULL;
}

static inline void forget(Recorder *recorder, Bucket *bucket, OpenNote *note)
{
    if (__builtin_expect(bucket->oldest == note, true)) {
        bucket->oldest = note->later;
    } else {
        OpenNote *before = bucket->oldest;
        for (; before->later != note; before = before->later) {
            recorder->work->done += WORK_LOOK;
        }
        before->later = note->later;
        bucket->newest = note->later ? bucket->newest : before;
    }
    circle_remove(&note->in_order);
    pool_return(recorder->notes, note);
}

void recorder_clear(Recorder *recorder)
{
    for (OpenNote *note = NULL; (note = oldest_of_all(recorder));) {
        forget(recorder, bucket_of(recorder, note->word), note);
    }
    settings_clear(&recorder->settings);
    tape_clear(&recorder->tape);
}

static inline void begin_note(Recorder *recorder, int64_t time, Word word)
{
    if (!admits(recorder)) {
        return;
    }
    OpenNote *note = pool_take(recorder->notes);
    if (!note) {
        recorder->losses->counts[LOST_NOTES]++;
        return;
    }
    Bucket *bucket = bucket_of(recorder, word);
    *(bucket->oldest ? &bucket->newest->later : &bucket->oldest) = note;
    bucket->newest = note;
    note->later = NULL;
    note->word = word;
    circle_append(&recorder->open, &note->in_order);
    Record *record = put(recorder, RECORD_NOTE, TYPE_NOTE, time, word);
    record->note.onset = note->onset = time;
    record->note.serial = note->serial = ++recorder->serial;
}

static inline void follow(Recorder *recorder, OpenNote *note, MidiType type, int64_t time,
                          Word word)
{
    Record *record =
        put(recorder, RECORD_FOLLOWER, type, time, (note->word & WORD_PLACE) | (word & WORD_DEED));
    record->note.onset = note->onset;
    record->note.serial = note->serial;
    reach_back(recorder, note->onset);
    if (type == TYPE_NOTE) {
        forget(recorder, bucket_of(recorder, word), note);
    }
}

static inline void add_follower(Recorder *recorder, MidiType type, int64_t time, Word word)
{
    OpenNote *note = oldest_on_key(recorder, word);
    if (note && (type == TYPE_NOTE || admits(recorder))) {
        follow(recorder, note, type, time, word);
    } else if (!note && admits(recorder)) {
        put(recorder, RECORD_STRAY, type, time, word);
    }
}

static void end_note(Recorder *recorder, OpenNote *note, int64_t time)
{
    follow(recorder, note, TYPE_NOTE, time, (note->word & WORD_PLACE) | PLAIN_OFF);
}

// Ends the notes whose words are like `word` in the fields of `mask`.
static void end_notes(Recorder *recorder, int64_t time, Word mask, Word word)
{
    for (Link *link = circle_first(&recorder->open); link;) {
        OpenNote *note = OWNER_OF(link, OpenNote, in_order);
        link = circle_next(&recorder->open, link);
        recorder->work->done += WORK_LOOK;
        if (!((note->word ^ word) & mask)) {
            end_note(recorder, note, time);
        }
    }
}

// Closes what a track leaves open, by channel and key.
static void end_track(Recorder *recorder, const MidiEvent *end)
{
    const Command *only = recorder->only;
    bool any = false;
    for (Link *link = circle_first(&recorder->open); link && !any;
         link = circle_next(&recorder->open, link)) {
        any = word_track(OWNER_OF(link, OpenNote, in_order)->word) == end->track;
        recorder->work->done += WORK_LOOK;
    }
    for (Word i = 0; any && i < (Word)MIDI_CHANNELS * MIDI_KEYS; i++) {
        const Word key = (end->word & (WORD_TRACK | WORD_PORT)) | i / MIDI_KEYS << AT_STATUS |
                         i % MIDI_KEYS << AT_DATA1;
        for (OpenNote *note = NULL; (note = oldest_on_key(recorder, key));) {
            end_note(recorder, note, end->time);
            recorder->losses->counts[CLOSED_NOTES] +=
                !only ||
                (only->lanes[i / MIDI_KEYS].kept && command_takes(only, TYPE_NOTE, end->track));
        }
    }
}

static void note_change(Recorder *recorder, Record *record, Change change)
{
    record->change = change;
    recorder->tape.last->changes = true;
    // A voice that waits for its last notes to end still follows the pedal up.
    if (record->type == TYPE_PEDAL && change.after < change.before && oldest_of_all(recorder)) {
        reach_back(recorder, oldest_of_all(recorder)->onset);
    }
}

static void reset_controllers(Recorder *recorder, const MidiEvent *event)
{
    for (const Reset *reset = settings_resets; reset < settings_resets + RESET_COUNT; reset++) {
        const Setting setting = setting_of(event, reset->what);
        const uint16_t value = settings_value(&recorder->settings, setting);
        if (value != SETTING_NONE && value != reset->value) {
            Record *record =
                put(recorder, RECORD_RESET, setting_type(reset->what), event->time, event->word);
            const SettingValue restored = {reset->value, event->track};
            note_change(recorder, record, settings_set(&recorder->settings, setting, restored));
        }
    }
}

// Whether the event brings a pedal or the bend back to rest.
static bool is_release(const Recorder *recorder, MidiType type, const MidiEvent *event)
{
    if (type != TYPE_PEDAL && type != TYPE_BEND) {
        return false;
    }
    const uint16_t what = type == TYPE_BEND ? SETS_BEND : event->data1;
    const int value = type == TYPE_BEND ? event->data2 << 7 | event->data1 : event->data2;
    const uint16_t before = settings_value(&recorder->settings, setting_of(event, what));
    return value == setting_at_rest(what) && before != value && before != SETTING_NONE;
}

static void add_control(Recorder *recorder, MidiType type, const MidiEvent *event)
{
    if (type == TYPE_CONTROL && midi_ends_notes(event->data1) && !recorder->verbatim) {
        end_notes(recorder, event->time, WORD_CHANNEL | WORD_BUS | WORD_PORT, event->word);
    }
    if (recorder->tape.history->starved && !is_release(recorder, type, event) &&
        !admits(recorder)) {
        return;
    }
    if (type == TYPE_CONTROL && event->data1 == CC_RESET) {
        reset_controllers(recorder, event);
    }
    Record *record = put(recorder, RECORD_CONTROL, type, event->time, event->word);
    note_change(recorder, record, settings_apply(&recorder->settings, event->word));
}

static void add_bytes(Recorder *recorder, MidiType type, const MidiEvent *event)
{
    if (type == TYPE_END) {
        end_track(recorder, event);
    }
    if (recorder->copies && event->size > MIDI_SYSEX_LIMIT) {
        recorder->losses->counts[LOST_HISTORY]++;
        return;
    }
    if (!admits(recorder)) {
        return;
    }
    Record *record = put(recorder, recorder->copies ? RECORD_COPIED : RECORD_BYTES, type,
                         event->time, event->word);
    record->data.bytes = event->bytes;
    record->data.size = event->size;
    recorder->work->done += recorder->copies ? event->size / PAYLOAD_SIZE : 0;
    for (size_t done = 0; recorder->copies && done < event->size; done += PAYLOAD_SIZE) {
        const size_t left = event->size - done;
        memcpy(put(recorder, RECORD_PAYLOAD, type, event->time, event->word)->payload,
               event->bytes + done, left < PAYLOAD_SIZE ? left : PAYLOAD_SIZE);
    }
}

// Apart, so that notes do not pay for the registers that it needs.
static __attribute__((noinline)) void add_other(Recorder *recorder, const MidiEvent *event)
{
    const MidiType type = midi_type(event);
    if (type == TYPE_KEY_PRESSURE) {
        add_follower(recorder, type, event->time, event->word);
    } else if (type > TYPE_KEY_PRESSURE) {
        add_control(recorder, type, event);
    } else {
        add_bytes(recorder, type, event);
    }
}

static inline __attribute__((always_inline)) void add(Recorder *recorder, const MidiEvent *event)
{
    if ((event->status & 0xE0) != MIDI_NOTE_OFF) {
        add_other(recorder, event);
    } else if ((event->status & 0x10) * event->data2 > 0) { // One branch, as it is hard to foresee.
        begin_note(recorder, event->time, event->word);
    } else {
        add_follower(recorder, TYPE_NOTE, event->time, event->word);
    }
}

void recorder_add(Recorder *recorder, const MidiEvent *event)
{
    add(recorder, event);
}

void recorder_add_all(Recorder *recorder, const MidiEvent *events, size_t count)
{
    for (const MidiEvent *event = events; event < events + count; event++) {
        add(recorder, event);
    }
}

void recorder_let_go(Recorder *recorder, int64_t time)
{
    end_notes(recorder, time, 0, 0);
    const Settings *settings = &recorder->settings;
    for (size_t slot = 0; slot < settings->count; slot++) {
        const Setting setting = settings->names[slot];
        const SettingValue rest = {setting_at_rest(setting.what), settings->values[slot].track};
        if (setting_is_held(setting.what) && settings->values[slot].value != rest.value) {
            recorder_add(recorder, &(MidiEvent){time, .word = setting_message(setting, rest)});
        }
    }
}

void recorder_end(Recorder *recorder, int64_t time)
{
    end_notes(recorder, time, 0, 0);
    recorder->tape.known = TICK_ENDLESS;
    recorder->tape.end = time;
}

bool recorder_is_idle(const Recorder *recorder)
{
    const Settings *settings = &recorder->settings;
    for (size_t slot = 0; slot < settings->count; slot++) {
        const uint16_t what = settings->names[slot].what;
        if (setting_is_held(what) && settings->values[slot].value != setting_at_rest(what)) {
            return false;
        }
    }
    return !oldest_of_all(recorder);
}

bool recorder_awaits(Recorder *recorder, const MidiEvent *event)
{
    const MidiType type = midi_type(event);
    if (type == TYPE_NOTE || type == TYPE_KEY_PRESSURE) {
        return !midi_is_note_on(event) && oldest_on_key(recorder, event->word);
    }
    if (type == TYPE_CONTROL) {
        return midi_ends_notes(event->data1) || event->data1 == CC_RESET;
    }
    const uint16_t what = type == TYPE_BEND ? SETS_BEND : event->data1;
    const uint16_t value = settings_value(&recorder->settings, setting_of(event, what));
    return (type == TYPE_PEDAL || type == TYPE_BEND) && value != SETTING_NONE &&
           value != setting_at_rest(what);
}

#include "core/render/recorder.h"

enum { BYTES_A_STEP = 16 }; // Of work, when they are copied.

// What an off shares with its on.
#define WORD_NOTE (WORD_PLACE & ~WORD_BUS)

Recorder *recorder_new(Arena *arena, History *history, NoteTable *table, Pool *notes, Work *work)
{
    Recorder *recorder = ARENA_NEW(arena, Recorder, 1);
    if (!recorder || !tape_init(&recorder->tape, arena, history, &recorder->settings)) {
        return NULL;
    }
    recorder->table = table;
    recorder->notes = notes;
    recorder->losses = history->losses;
    recorder->work = work;
    note_set_init(&recorder->open, table);
    return recorder;
}

static inline uint32_t key_id(Word word)
{
    return (word_status(word) & 0x0FU) * MIDI_KEYS + word_data1(word);
}

// NULL if the key is up. Notes of other tracks share its id.
static inline OpenNote *oldest_on_key(Recorder *recorder, Word word)
{
    NoteEntry *note = notes_find(recorder->table, &recorder->open, key_id(word), NULL);
    while (note && (note->place ^ word) & WORD_NOTE) {
        note = notes_find(recorder->table, &recorder->open, key_id(word), note);
        recorder->work->done += WORK_LOOK;
    }
    return (OpenNote *)note;
}

static OpenNote *oldest_of_all(const Recorder *recorder)
{
    return (OpenNote *)note_set_first(&recorder->open);
}

void recorder_clear(Recorder *recorder)
{
    for (OpenNote *open = NULL; (open = oldest_of_all(recorder));) {
        notes_remove(recorder->table, &open->note);
        pool_return(recorder->notes, open);
    }
    settings_clear(&recorder->settings);
    tape_clear(&recorder->tape);
}

static inline void begin_note(Recorder *recorder, int64_t time, Word on)
{
    const OpenNote *held = recorder_open_note(recorder, key_id(on));
    recorder_begin(recorder, time, on, key_id(on), held ? held->family : recorder->serial << 1);
}

static inline void add_follower(Recorder *recorder, MidiType type, int64_t time, Word word)
{
    OpenNote *open = oldest_on_key(recorder, word);
    if (open) {
        recorder_follow(recorder, open, type, time, word & WORD_DEED);
    } else if (recorder_admits(recorder)) {
        recorder_put(recorder, RECORD_STRAY, type, time, word);
    }
}

// Ends the notes whose places are like `word` in the fields of `mask`.
static void end_notes(Recorder *recorder, int64_t time, Word mask, Word word)
{
    for (NoteEntry *note = note_set_first(&recorder->open); note;) {
        NoteEntry *next = note_set_next(&recorder->open, note);
        recorder->work->done += WORK_LOOK;
        if (!((note->place ^ word) & mask)) {
            recorder_follow(recorder, (OpenNote *)note, TYPE_NOTE, time, PLAIN_OFF);
        }
        note = next;
    }
}

// Closes what a track leaves open, by channel and key.
static void end_track(Recorder *recorder, const MidiEvent *end)
{
    const Command *only = recorder->only;
    bool any = false;
    for (const NoteEntry *note = note_set_first(&recorder->open); note && !any;
         note = note_set_next(&recorder->open, note)) {
        any = word_track(note->place) == end->track;
        recorder->work->done += WORK_LOOK;
    }
    for (Word i = 0; any && i < (Word)MIDI_CHANNELS * MIDI_KEYS; i++) {
        const Word key = (end->word & (WORD_TRACK | WORD_PORT)) | i / MIDI_KEYS << AT_STATUS |
                         i % MIDI_KEYS << AT_DATA1;
        for (OpenNote *open = NULL; (open = oldest_on_key(recorder, key));) {
            recorder_follow(recorder, open, TYPE_NOTE, end->time, PLAIN_OFF);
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
        recorder_reach_back(recorder, oldest_of_all(recorder)->onset);
    }
}

static void reset_controllers(Recorder *recorder, const MidiEvent *event)
{
    for (const Reset *reset = settings_resets; reset < settings_resets + RESET_COUNT; reset++) {
        const Setting setting = setting_of(event, reset->what);
        const uint16_t value = settings_value(&recorder->settings, setting);
        if (value != SETTING_NONE && value != reset->value) {
            Record *record = recorder_put(recorder, RECORD_RESET, setting_type(reset->what),
                                          event->time, event->word);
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
        !recorder_admits(recorder)) {
        return;
    }
    if (type == TYPE_CONTROL && event->data1 == CC_RESET) {
        reset_controllers(recorder, event);
    }
    Record *record = recorder_put(recorder, RECORD_CONTROL, type, event->time, event->word);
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
    Record *record = recorder_admits(recorder) ? tape_add_bytes(&recorder->tape, event->bytes,
                                                                event->size, recorder->copies)
                                               : NULL;
    if (record) {
        record->time = event->time;
        record->word = (event->word & (WORD_PLACE | WORD_DEED)) |
                       record_tag(recorder->copies ? RECORD_COPIED : RECORD_BYTES, type);
        recorder->work->done += recorder->copies ? event->size / BYTES_A_STEP : 0;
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

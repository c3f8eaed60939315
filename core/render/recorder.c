#include "core/render/recorder.h"

// What an off shares with its on.
#define WORD_NOTE (WORD_PLACE & ~WORD_BUS)

Recorder *recorder_new(Arena *arena, History *history, NoteTable *table, Pool *notes, Work *work)
{
    Recorder *recorder = ARENA_NEW(arena, Recorder, 1);
    if (!recorder || !instrument_init(&recorder->instrument, arena, history->setting_limit) ||
        !tape_init(&recorder->tape, arena, history, &recorder->instrument)) {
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
    instrument_clear(&recorder->instrument);
    recorder->setup_serial = recorder->serial;
    recorder->setup_resets = recorder->drum_channels = 0;
    tape_clear(&recorder->tape);
}

// Where a key has more ons than offs, a strike ends the note before it.
static __attribute__((noinline)) const OpenNote *strike_again(Recorder *recorder, int64_t time,
                                                              Word on)
{
    OpenNote *earlier = oldest_on_key(recorder, on);
    if (earlier && key_is_unended(&recorder->unended, on, time)) {
        recorder_follow(recorder, earlier, TYPE_NOTE, time, PLAIN_OFF);
    }
    return recorder_open_note(recorder, key_id(on));
}

// Some drum pads send no offs, and would fill any pool. Of the stale notes on each key, only the
// newest is kept.
static __attribute__((noinline)) void end_stale_notes(Recorder *recorder, int64_t time)
{
    NoteEntry *note = note_set_first(&recorder->open);
    while (note && recorder->serial - note->next_id >= recorder->stale_after) {
        NoteEntry *next = note_set_next(&recorder->open, note);
        const NoteEntry *later = notes_find(recorder->table, &recorder->open, note_id(note), note);
        if (later && recorder->serial - later->next_id >= recorder->stale_after) {
            recorder_follow(recorder, (OpenNote *)note, TYPE_NOTE, time, PLAIN_OFF);
        }
        note = next;
    }
}

static inline void begin_note(Recorder *recorder, int64_t time, Word on)
{
    const OpenNote *held = recorder_open_note(recorder, key_id(on));
    if (held && recorder->unended.count > 0) {
        held = strike_again(recorder, time, on);
    } else if (held && recorder->stale_after > 0) {
        end_stale_notes(recorder, time);
        held = recorder_open_note(recorder, key_id(on));
    }
    const bool drum = recorder->drum_channels >> (word_status(on) & 0x0F) & 1 &&
                      instrument_made_drums(&recorder->instrument, on);
    recorder_begin(recorder, time, on, key_id(on),
                   held ? (held->family & ~(uint32_t)FAMILY_DRUM) | drum
                        : recorder->serial << 1 | drum);
}

// On such a key, an off may be meant for a note that a strike has ended.
static inline void add_follower(Recorder *recorder, MidiType type, int64_t time, Word word)
{
    OpenNote *open = oldest_on_key(recorder, word);
    if (open) {
        recorder_follow(recorder, open, type, time, word & WORD_DEED);
    } else if (!(recorder->unended.count > 0 && key_is_unended(&recorder->unended, word, time)) &&
               recorder_admits(recorder)) {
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

static void note_change(Recorder *recorder, Record *record, Change change, Cause cause)
{
    record->change = change;
    record->cause = cause;
    recorder->tape.last->changes = true;
    recorder->tape.has_pedal |= record->type == TYPE_PEDAL;
    // A voice that waits for its last notes to end still follows the pedal.
    if (record->type == TYPE_PEDAL && oldest_of_all(recorder)) {
        recorder_reach_back(recorder, oldest_of_all(recorder)->onset);
    }
}

typedef struct {
    Recorder *recorder;
    const MidiEvent *event;
    Cause cause;
} Resetter;

static void add_change(void *context, Change change)
{
    const Resetter *resetter = context;
    Recorder *recorder = resetter->recorder;
    const Setting setting = recorder->instrument.names[change.slot];
    Record *record =
        recorder_put(recorder, RECORD_CHANGE, setting_type(setting.what), resetter->event->time,
                     word_on_channel(resetter->event->word, setting.channel));
    note_change(recorder, record, change, resetter->cause);
}

// A chunk begins with the settings as they stand, so each record is made before its change.
static void add_setting(Recorder *recorder, RecordKind kind, MidiType type, const MidiEvent *event,
                        Cause cause)
{
    Instrument *instrument = &recorder->instrument;
    Record *record = recorder_put(recorder, kind, type, event->time, event->word);
    const Change change = instrument_apply(instrument, event);
    note_change(recorder, record, change, cause);
    if (change.slot != NO_SLOT) {
        const Setting setting = instrument->names[change.slot];
        instrument->values[change.slot].mark = (uint8_t)cause;
        // Channel 10 counts as drums anyway.
        if (instrument->has_drums && setting.channel != MIDI_DRUM_CHANNEL &&
            instrument_made_drums(instrument, setting.word)) {
            recorder->drum_channels |= 1U << setting.channel;
        }
    }
    if (instrument_may_reset(event)) {
        instrument_reset_for(instrument, event,
                             &(ChangeListener){add_change, &(Resetter){recorder, event, cause}});
    }
}

static void add_control(Recorder *recorder, MidiType type, const MidiEvent *event, Cause cause)
{
    if (type == TYPE_CONTROL && midi_ends_notes(event->data1) && !recorder->verbatim) {
        end_notes(recorder, event->time, WORD_CHANNEL | WORD_BUS | WORD_PORT, event->word);
    }
    if (!recorder->tape.history->starved || instrument_is_release(&recorder->instrument, event) ||
        recorder_admits(recorder)) {
        add_setting(recorder, RECORD_CONTROL, type, event, cause);
    }
}

static void add_sysex(Recorder *recorder, const MidiEvent *event, const Record *record)
{
    const Standard standard = midi_reset_standard(event);
    const bool resets = standard != STANDARD_NONE;
    // One set-up may have several resets, as GM's and then GS's, but not one twice.
    const bool first = resets && ((recorder->setup_serial != recorder->serial && event->time > 0) ||
                                  recorder->setup_resets >> standard & 1);
    recorder->setup_resets = (first ? 0 : recorder->setup_resets) | 1U << standard;
    const Cause cause = record->data.cause;
    recorder->setup_serial = first ? recorder->serial : recorder->setup_serial;
    if (recorder->setup_serial == recorder->serial || event->time == 0) {
        tape_add_setup(&recorder->tape, record, first);
    }
    if (resets || midi_may_make_drums(event)) {
        add_setting(recorder, RECORD_CHANGE, TYPE_SYSEX, event, cause);
    }
}

static void add_bytes(Recorder *recorder, MidiType type, const MidiEvent *event, Cause cause)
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
    if (!record) {
        return;
    }
    record->time = event->time;
    record->word = (event->word & (WORD_PLACE | WORD_DEED)) | record_tag(RECORD_BYTES, type);
    record->data.cause = cause;
    recorder->work->done += recorder->copies ? event->size / WORK_BYTES_A_STEP : 0;
    if (event->status == MIDI_SYSEX) {
        add_sysex(recorder, event, record);
    }
}

void recorder_add_message(Recorder *recorder, const MidiEvent *event, Cause cause)
{
    const MidiType type = midi_type(event);
    if (type == TYPE_KEY_PRESSURE) {
        add_follower(recorder, type, event->time, event->word);
    } else if (type > TYPE_KEY_PRESSURE) {
        add_control(recorder, type, event, cause);
    } else {
        add_bytes(recorder, type, event, cause);
    }
}

static __attribute__((noinline)) void add(Recorder *recorder, const MidiEvent *event)
{
    if ((event->status & 0xE0) != MIDI_NOTE_OFF) {
        recorder_add_message(recorder, event, CAUSE_NONE);
    } else if ((event->status & 0x10) * event->data2 > 0) {
        begin_note(recorder, event->time, event->word);
    } else {
        add_follower(recorder, TYPE_NOTE, event->time, event->word);
    }
}

// Does what add() would for the usual ons and offs, up to the first other event. Returns that.
static inline const MidiEvent *add_usual(Recorder *recorder, const MidiEvent *event,
                                         const MidiEvent *end)
{
    RecorderRun run = recorder_begin_run(recorder);
    const unsigned drums = recorder->drum_channels;
    for (end = (size_t)(end - event) > run.room ? event + run.room : end; event < end; event++) {
        const Word word = event->word & ~WORD_SPARE;
        if ((event->status & 0xE0) != MIDI_NOTE_OFF ||
            // One branch, as it is hard to foresee.
            !((event->status & 0x10) * event->data2 > 0
                  ? recorder_run_on(&run, event->time, word, key_id(word),
                                    recorder->serial << 1 |
                                        (drums >> (event->status & 0x0F) & FAMILY_DRUM))
                  : recorder_run_off(&run, event->time, word, key_id(word)))) {
            break;
        }
    }
    recorder_end_run(&run);
    return event;
}

void recorder_add(Recorder *recorder, const MidiEvent *event)
{
    if (add_usual(recorder, event, event + 1) == event) {
        add(recorder, event);
    }
}

void recorder_add_all(Recorder *recorder, const MidiEvent *events, size_t count)
{
    const MidiEvent *end = events + count;
    while ((events = add_usual(recorder, events, end)) < end) {
        add(recorder, events++);
    }
}

typedef struct {
    Recorder *recorder;
    int64_t time;
} Releaser;

static void add_release(void *context, const MidiEvent *message)
{
    const Releaser *releaser = context;
    recorder_add(releaser->recorder, &(MidiEvent){releaser->time, .word = message->word});
}

void recorder_let_go(Recorder *recorder, int64_t time)
{
    end_notes(recorder, time, 0, 0);
    instrument_let_go(&recorder->instrument, (Sender){add_release, &(Releaser){recorder, time}});
}

void recorder_end(Recorder *recorder, int64_t time)
{
    end_notes(recorder, time, 0, 0);
    recorder->tape.known = TICK_ENDLESS;
    recorder->tape.end = time;
}

bool recorder_is_idle(const Recorder *recorder)
{
    return !oldest_of_all(recorder) && instrument_is_at_rest(&recorder->instrument);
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
    const uint16_t what = message_setting(event->word);
    const uint32_t value = instrument_get(&recorder->instrument, setting_on(event->word, what));
    return (type == TYPE_PEDAL || type == TYPE_BEND) && value != UNSET &&
           value != setting_at_rest(what);
}

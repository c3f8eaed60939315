#include "tools/plugin_check/run.h"

#include "core/render/keys.h"

enum { NOTE_LIMIT = 1 << 15, HEAP_SIZE = 8 << 20, PORTS = 4 };

struct PluginRun {
    Arena arena;
    const Stage *stage;
    PluginTempo tempo;
    PluginSink sink;
    PluginCounts counts;
    Losses losses;
    Work work;
    NoteTable table;
    Pool notes;
    Pool holds;
    Pool seats;
    Heap heap;
    NoteSet input; // By channel and key.
    const KnobInput *knob_inputs[KNOB_INPUT_LIMIT];
    KnobValues *knobs;
    Chain *chain;
    Mixer *mixer;
    Holder holder;
};

static bool send(void *context, const MidiEvent *events, size_t count)
{
    const PluginRun *run = context;
    for (size_t i = 0; i < count; i++) {
        run->sink.send(run->sink.context, &events[i]);
    }
    return true;
}

static void add_knob_inputs(PluginRun *run, const Code *code)
{
    for (size_t i = 0; code && i < code->input_count; i++) {
        const KnobInput *input = code->inputs[i];
        if (!run->knob_inputs[input->index]) {
            run->knob_inputs[input->index] = input;
            add_knob_inputs(run, input->code);
        }
    }
}

static KnobValues *make_knobs(PluginRun *run)
{
    enum { MOVES = 1024 };
    uint64_t *losses = run->losses.counts;
    add_knob_inputs(run, run->stage->code);
    return knob_values_new(&run->arena, &(KnobOptions){run->knob_inputs,
                                                       run->stage->code ? KNOB_INPUT_LIMIT : 0,
                                                       MOVES,
                                                       {run->tempo.beat, run->tempo.second},
                                                       &losses[LOST_KNOB_MOVES],
                                                       &losses[LOST_TO_ZERO]});
}

PluginRun *plugin_run_new(const Stage *stage, PluginTempo tempo, PluginMode mode, PluginSink sink)
{
    Arena arena = {0};
    PluginRun *run = ARENA_NEW(&arena, PluginRun, 1);
    if (!run) {
        return NULL;
    }
    *run = (PluginRun){arena, stage, tempo, .sink = sink};
    run->knobs = make_knobs(run);
    const ChainOptions chain = {
        &run->stage,
        1,
        NULL,
        &run->counts,
        {&run->table, &run->notes, &run->heap, &run->losses, &run->work, false, run->knobs, NULL},
        mode};
    const MixerOptions mixer = {.ports = PORTS,
                                .buses = 1,
                                .table = &run->table,
                                .holds = &run->holds,
                                .seats = &run->seats,
                                .losses = &run->losses,
                                .work = &run->work,
                                .sink = {send, run}};
    if (!run->knobs || !notes_init(&run->table, &run->arena, false) ||
        !pool_init(&run->notes, &run->arena, NOTE_LIMIT, sizeof(OpenNote)) ||
        !pool_init(&run->holds, &run->arena, NOTE_LIMIT, sizeof(Hold)) ||
        !pool_init(&run->seats, &run->arena, (size_t)PORTS * MIDI_CHANNELS, sizeof(Seat)) ||
        !heap_init(&run->heap, &run->arena, HEAP_SIZE) ||
        !(run->mixer = mixer_new(&run->arena, &mixer)) ||
        !(run->chain = chain_new(&run->arena, &chain, tempo))) {
        plugin_run_free(run);
        return NULL;
    }
    note_set_init(&run->input, &run->table);
    holder_init(&run->holder, run->mixer);
    plugin_run_reset(run, 0, NULL);
    return run;
}

void plugin_run_free(PluginRun *run)
{
    if (run) {
        Arena arena = run->arena;
        chain_free(run->chain);
        arena_free(&arena);
    }
}

static void follow(PluginRun *run, NoteEntry *note, int64_t time, Word deed)
{
    chain_feed_note(run->chain, time, note->place | deed, note->next_id, note->next_id);
    if (word_status(deed) != MIDI_KEY_PRESSURE) {
        notes_remove(&run->table, note);
        pool_return(&run->notes, note);
    }
}

static void end_input_notes(PluginRun *run, int64_t time)
{
    for (NoteEntry *note = NULL; (note = note_set_first(&run->input));) {
        follow(run, note, time, PLAIN_OFF);
    }
}

static void forget(PluginRun *run)
{
    chain_stop(run->chain);
    end_input_notes(run, 0);
    run->mixer->refused = true;
    mixer_end_notes(run->mixer, &run->holder);
    mixer_leave(run->mixer, &run->holder);
    mixer_clear(run->mixer);
}

void plugin_run_reset(PluginRun *run, int64_t origin, const MidiEvent *home)
{
    forget(run);
    chain_reset(run->chain, origin, NULL, home ? home->word : 0, run->tempo, 0);
}

void plugin_run_restart(PluginRun *run, int64_t time)
{
    forget(run);
    chain_restart(run->chain, time);
}

static void begin_note(PluginRun *run, const MidiEvent *on, uint32_t key)
{
    const OpenNote *held = (OpenNote *)notes_find(&run->table, &run->input, key, NULL);
    OpenNote *open = pool_take(&run->notes);
    if (!open) {
        run->losses.counts[LOST_NOTES]++;
        return;
    }
    notes_add(&run->table, &run->input, &open->note, key);
    open->note.place = on->word & WORD_PLACE;
    open->note.next_id = chain_new_id(run->chain);
    open->family = held ? held->family : open->note.next_id;
    chain_feed_note(run->chain, on->time, on->word, open->note.next_id, open->family);
}

void plugin_run_feed(PluginRun *run, const MidiEvent *event)
{
    const uint32_t key = (event->status & 0x0FU) * MIDI_KEYS + event->data1;
    const bool follows = midi_is_note_off(event) || midi_type(event) == TYPE_KEY_PRESSURE;
    NoteEntry *note = follows ? notes_find(&run->table, &run->input, key, NULL) : NULL;
    while (note && note->place != (event->word & WORD_PLACE)) {
        note = notes_find(&run->table, &run->input, key, note);
    }
    if (midi_is_note_on(event)) {
        begin_note(run, event, key);
    } else if (note) {
        follow(run, note, event->time, event->word & WORD_DEED);
    } else {
        chain_feed(run->chain, event, CAUSE_NONE);
    }
}

void plugin_run_knob(PluginRun *run, const MidiEvent *control)
{
    knob_values_hear(run->knobs, control, NULL, control->time);
}

void plugin_run_tempo(PluginRun *run, int64_t time, PluginTempo tempo)
{
    run->tempo = tempo;
    chain_set_tempo(run->chain, time, tempo);
}

int64_t plugin_run_deadline(const PluginRun *run)
{
    return chain_deadline(run->chain);
}

static void play(PluginRun *run, const ChainEvent *taken)
{
    Mixer *mixer = run->mixer;
    const uint32_t id = taken->event.note;
    const Word word = chain_word(taken) & ~WORD_BUS;
    mixer_move(mixer, taken->event.time);
    if (!id || word_port(word) >= PORTS) {
        mixer_send(mixer, &(MidiEvent){0, taken->event.bytes, taken->event.size, .word = word});
    } else if (taken->event.type == TUILE_NOTE_ON) {
        const NoteName name = {.unordered = true, .serial = id, .family = taken->family};
        mixer_strike(mixer, mixer_seat(mixer, &run->holder, taken->event.channel, word), name,
                     word);
    } else if (mixer_find(mixer, &run->holder, id)) {
        mixer_follow(mixer, mixer_find(mixer, &run->holder, id), word & WORD_DEED);
    }
}

void plugin_run_advance(PluginRun *run, int64_t time)
{
    chain_advance(run->chain, time);
    const ChainEvent *taken = NULL;
    for (size_t count = 0; (count = chain_take(run->chain, &taken));) {
        for (size_t i = 0; i < count; i++) {
            if (taken[i].kind <= CHAIN_ROUND) {
                play(run, &taken[i]);
            }
        }
        chain_discard(run->chain, taken, count);
    }
    mixer_flush(run->mixer);
}

void plugin_run_flush(PluginRun *run, int64_t time)
{
    end_input_notes(run, time);
    chain_flush(run->chain, time, time);
}

PluginCounts plugin_run_counts(const PluginRun *run)
{
    PluginCounts counts = run->counts;
    counts.flooded += run->losses.counts[LOST_NOTES] + run->losses.counts[LOST_TO_MEMORY];
    return counts;
}

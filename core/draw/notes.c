// Fills the two rolls. The program is played once, with each voice sent to an output of its own:
// that tells its notes from the others', and keeps them whole where two voices meet on a key.
#include "base/memory.h"
#include "core/draw/sketch.h"
#include "core/engine/recordings.h"
#include "midi/file/reader.h"
#include "midi/instrument.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NOTE_LIMIT = 1 << 22, METRE_LIMIT = 1 << 18, HELD_LIMIT = 4 };

// The notes that are down on one key, oldest first.
typedef struct {
    uint32_t notes[HELD_LIMIT];
    uint32_t count;
} KeyNotes;

typedef struct {
    Sketch *sketch;
    Roll *roll;
    bool out_of_memory;
    Instrument instrument; // It knows which parts are drums.
    KeyNotes held[VOICE_COLOURS][MIDI_CHANNELS][MIDI_KEYS];
} NoteCollector;

static bool add_note(NoteCollector *collector, SketchNote note)
{
    Roll *roll = collector->roll;
    if (roll->count == roll->capacity) {
        const size_t capacity = roll->capacity ? 2 * roll->capacity : 256;
        SketchNote *notes =
            capacity <= NOTE_LIMIT ? memory_resize(roll->notes, capacity * sizeof *notes) : NULL;
        if (!notes) {
            collector->out_of_memory |= capacity <= NOTE_LIMIT;
            return false;
        }
        roll->notes = notes;
        roll->capacity = capacity;
    }
    roll->notes[roll->count++] = note;
    return true;
}

static void release(NoteCollector *collector, KeyNotes *held, double time)
{
    collector->roll->notes[held->notes[0]].end = time;
    memmove(held->notes, held->notes + 1, --held->count * sizeof *held->notes);
}

static uint8_t part_of(const NoteCollector *collector, Word place, uint8_t channel)
{
    return (uint8_t)(channel +
                     (instrument_is_drums(&collector->instrument, place) ? MIDI_CHANNELS : 0));
}

// False when the roll is full.
static bool collect_metre(NoteCollector *collector, uint32_t metre, double time)
{
    Bars *bars = &collector->roll->bars;
    if (bars->count == METRE_LIMIT) {
        collector->sketch->end = least(collector->sketch->end, time);
        return false;
    }
    collector->out_of_memory |= !bars_change(bars, &collector->sketch->arena, time, metre);
    return true;
}

// False when the roll is full.
static bool collect(NoteCollector *collector, const MidiEvent *event, double time)
{
    const bool on = midi_is_note_on(event);
    MidiEvent heard = *event;
    heard.port = 0; // What one voice sets up holds for all.
    if (!on && !midi_is_note_off(event)) {
        instrument_receive(&collector->instrument, &heard);
        return true;
    }
    KeyNotes *held = &collector->held[event->port][event->status & 0x0F][event->data1];
    if (on ? held->count == HELD_LIMIT : held->count > 0) {
        release(collector, held, time);
    }
    if (!on || time >= collector->sketch->end) {
        return true;
    }
    const uint8_t part = part_of(collector, heard.word, event->status & 0x0F);
    if (!add_note(collector,
                  (SketchNote){time, time, event->data1, event->data2, event->port, part})) {
        collector->sketch->end = time;
        return false;
    }
    held->notes[held->count++] = (uint32_t)collector->roll->count - 1;
    return true;
}

static bool collect_run(void *context, const MidiEvent *events, size_t count)
{
    bool room = true;
    for (size_t i = 0; room && i < count; i++) {
        const MidiEvent *event = &events[i];
        const double time = (double)event->time / (double)FINE_TICKS;
        room = event->status == MIDI_META && midi_type(event) == TYPE_METRE
                   ? collect_metre(context, midi_conductor_value(event), time)
                   : collect(context, event, time);
    }
    return room;
}

// Fixed material has the colour of the first voice that plays it.
static void colour_sources(const Sketch *sketch, uint8_t *voices)
{
    for (size_t i = sketch->voice_count; i-- > 0;) {
        for (const Command *each = sketch->voices[i].first; each <= sketch->voices[i].last;
             each++) {
            voices[each->source_index] = each->source->kind == SOURCE_INPUT ? 0 : (uint8_t)i;
        }
    }
}

static void collect_source(NoteCollector *collector, const Source *source, uint8_t voice)
{
    const double origin = sketch_origin(collector->sketch, source);
    const double tick = ratio_double(source->tick);
    for (size_t i = 0; source->kind == SOURCE_PHRASE && i < source->phrase.count; i++) {
        const PhraseNote *note = &source->phrase.notes[i];
        const MidiEvent on = {.status = MIDI_NOTE_ON | note->channel};
        add_note(collector,
                 (SketchNote){origin + (double)note->start * tick,
                              origin + (double)note->end * tick, note->pitch, note->velocity, voice,
                              part_of(collector, on.word, note->channel)});
    }
    SmfMerge *merge = source->file ? smf_merge_new(source->file) : NULL;
    collector->out_of_memory |= source->file && !merge;
    for (MidiEvent event; merge && smf_merge_read(merge, &event, 1);) {
        event.port = voice;
        collect(collector, &event, origin + (double)source_tick(source, event.time) * tick);
    }
    smf_merge_free(merge);
    memset(collector->held[voice], 0, source->file ? sizeof collector->held[0] : 0);
    if (source->file) {
        instrument_clear(&collector->instrument);
    }
}

// The upper roll has the bars of its first file, and else those of the output.
static void collect_source_bars(NoteCollector *collector, Ratio usual)
{
    Sketch *sketch = collector->sketch;
    const Medium *medium = sketch->program->media;
    while (medium && !sketch_shows(sketch, medium->source)) {
        medium = medium->next;
    }
    sketch->source.bars = sketch->output.bars;
    if (!medium) {
        return;
    }
    const Source *source = medium->source;
    const SmfChanges *metres = &source->file->changes[TYPE_METRE];
    const double origin = sketch_origin(sketch, source);
    collector->roll = &sketch->source;
    collector->out_of_memory |= !bars_begin(&sketch->source.bars, &sketch->arena, origin, usual);
    for (size_t i = 0; i < metres->count && !collector->out_of_memory; i++) {
        const double ticks = (double)source_tick(source, metres->items[i].tick);
        collect_metre(collector, metres->items[i].value,
                      origin + ticks * ratio_double(source->tick));
    }
}

static bool separate_voices(Sketch *sketch, CommandList *list)
{
    const Command *originals = list->commands;
    uint8_t *ports = arena_array(&sketch->arena, VOICE_COLOURS, PORT_LIMIT);
    list->commands = ARENA_NEW(&sketch->arena, Command, list->count + 1);
    list->output_count = VOICE_COLOURS;
    memset(list->system_outputs, 0, sizeof list->system_outputs);
    if (!ports || !list->commands) {
        return false;
    }
    for (size_t i = 0, voice = 0; i < list->count; i++) {
        voice +=
            voice + 1 < sketch->voice_count && originals + i == sketch->voices[voice + 1].first;
        list->commands[i] = originals[i];
        list->commands[i].port = (uint8_t)voice;
        if (originals[i].ports) {
            list->commands[i].ports = memset(ports + voice * PORT_LIMIT, (int)voice, PORT_LIMIT);
        }
    }
    for (Opening *each = list->openings; each < list->openings + CONDUCTOR_TYPES; each++) {
        Command *sender = each->command ? ARENA_NEW(&sketch->arena, Command, 1) : NULL;
        if (sender) {
            *sender = *each->command;
            sender->port = 0;
        } else if (each->command) {
            return false;
        }
        each->command = sender;
    }
    return true;
}

// Gives the renderer what it would get live before `end`.
static bool feed(Renderer *renderer, const Program *program, Resolution resolution, int64_t end,
                 const Report *report)
{
    Recordings recordings;
    const bool opened =
        recordings_open(&recordings, program->inputs, program->input_count, resolution, report);
    while (opened && recordings.time < end) {
        recordings_feed_renderer(&recordings, renderer);
    }
    for (size_t i = 0; opened && !recordings.next && i < program->input_count; i++) {
        if (!program->inputs[i].file) {
            renderer_end_input(renderer, i, 0);
        }
    }
    recordings_close(&recordings);
    return opened;
}

static bool play(NoteCollector *collector, const FileOptions *given, const Report *report)
{
    Sketch *sketch = collector->sketch;
    const Program *program = sketch->program;
    Compiled compiled = program->compiled;
    RenderOptions options = program_file_options(program, &given->limits);
    options.sink = (Sink){collect_run, collector};
    options.stops_cues = !isfinite(sketch->end) && program->needs.loops_on_cue;
    if (!separate_voices(sketch, &compiled.list)) {
        return report_no_memory(report);
    }
    const int64_t end = (int64_t)least(sketch->end * (double)FINE_TICKS, (double)TIME_FAR);
    ProgressWatch watch = {given->progress, .doing = "drawing"};
    progress_watch(&watch, program, end, &options);
    Renderer *renderer = renderer_new(&compiled, &options, report);
    if (!renderer) {
        return false;
    }
    watch.renderer = renderer;
    renderer_start(renderer, 0, false);
    const bool fed =
        !program->options.live || feed(renderer, program, options.resolution, end, report);
    renderer_advance(renderer, end - 1);
    if (!renderer_finished(renderer) && !renderer_refused(renderer)) {
        renderer_stop(renderer, end);
    }
    progress_end(&watch);
    const bool done = fed && program_report_losses(program, renderer_losses(renderer),
                                                   &options.limits, false, report);
    renderer_free(renderer);
    return done;
}

// What the instruments of a program of sound play from.
static void collect_played(NoteCollector *collector, const Catalogue *catalogue)
{
    for (size_t i = 0; i < catalogue->source_count; i++) {
        const StagePlan *plan = catalogue->sources[i]->plan;
        const Compiled *notes = plan && plan->sound ? plan->sound->notes : NULL;
        for (size_t k = 0; notes && k < notes->catalogue.source_count; k++) {
            if (sketch_shows(collector->sketch, notes->catalogue.sources[k])) {
                collect_source(collector, notes->catalogue.sources[k], 0);
            }
        }
    }
}

bool sketch_find_notes(Sketch *sketch, const FileOptions *options, const Report *report)
{
    const Catalogue *catalogue = &sketch->program->compiled.catalogue;
    const double end = sketch->end;
    NoteCollector *collector = ARENA_NEW(&sketch->arena, NoteCollector, 1);
    uint8_t *voices = ARENA_NEW(&sketch->arena, uint8_t, catalogue->source_count);
    const Ratio given = sketch->program->options.bar;
    const Ratio usual = given.num > 0 ? given : ratio_int(4);
    if (!collector || !voices ||
        !instrument_init(&collector->instrument, &sketch->arena, SETTING_LIMIT) ||
        !bars_begin(&sketch->output.bars, &sketch->arena, 0, usual)) {
        return report_no_memory(report);
    }
    colour_sources(sketch, voices);
    collector->sketch = sketch;
    collector->roll = &sketch->source;
    for (size_t i = 0; i < catalogue->source_count; i++) {
        if (sketch_shows(sketch, catalogue->sources[i])) {
            collect_source(collector, catalogue->sources[i], voices[i]);
        }
    }
    collect_played(collector, catalogue);
    collector->roll = &sketch->output;
    if (!sketch_is_sound(sketch) && !play(collector, options, report)) {
        return false;
    }
    collect_source_bars(collector, usual);
    sketch->output.bars = sketch_is_sound(sketch) ? sketch->source.bars : sketch->output.bars;
    if (collector->out_of_memory) {
        return report_no_memory(report);
    }
    if (sketch->end < end) {
        sketch->end = most(sketch->end, ratio_double(sketch->program->beat));
        report_say(report, SEVERITY_WARNING, NOWHERE,
                   "the picture stops at the limit of %d notes or %d changes of metre", NOTE_LIMIT,
                   METRE_LIMIT);
    }
    return true;
}

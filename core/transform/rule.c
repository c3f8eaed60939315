// Judges each note and message, and waits for a note's length if that must be known.
#include "core/transform/rule.h"

#include "core/transform/knobs.h"
#include "core/transform/reply.h"

#include <math.h>
#include <string.h>

// A message that moves a knob sees the value that it gave, though others of its instant follow.
typedef struct {
    int64_t instant;
    uint32_t heard[CODE_INPUT_LIMIT]; // In it, by each of the code's inputs.
} RuleState;

// The input of an event, or NULL. Tracks are numbered through all the sources of a program.
static const char *find_origin(const Instance *instance, MidiEvent *event)
{
    const Origins *origins = instance->stage->rule->asks_origin ? instance->pools.origins : NULL;
    for (size_t i = 0; origins && i < origins->count; i++) {
        const Origin *origin = &origins->items[i];
        if ((uint16_t)(event->track - origin->first_track) < origin->tracks) {
            event->track = (uint16_t)(event->track - origin->first_track);
            return origin->input;
        }
    }
    event->track = 0;
    return NULL;
}

// Sets, for each of the code's inputs, which of the instant's changes the event has made, or 0.
static void count_changes(Instance *instance, const MidiEvent *event, const char *port,
                          uint32_t nths[CODE_INPUT_LIMIT])
{
    RuleState *state = instance->state;
    const Code *code = instance->stage->code;
    if (code->input_count > 0 && state->instant != event->time) {
        state->instant = event->time;
        memset(state->heard, 0, code->input_count * sizeof *state->heard);
    }
    for (size_t i = 0; i < code->input_count; i++) {
        const bool moves =
            !instance_is_restoring(instance) && knob_hears(code->inputs[i], event, port);
        nths[i] = moves ? ++state->heard[i] : 0;
    }
}

static void read_subject(Subject *subject, const MidiEvent *event, const char *port)
{
    subject_read(subject, event);
    subject->port = port;
    subject->fields[FIELD_TIME] = (double)event->time;
    subject->fields[FIELD_TRACK] = event->track + 1;
    subject->fields[FIELD_LENGTH] = NAN;
}

// ---- Notes ----

static int64_t longest_wait(const Instance *instance)
{
    return instance->live ? RULE_WAIT_LIMIT * TUILE_TICKS : instance->latency;
}

// Those that have waited with it. They are left out if the note is.
static void send_pressures(Instance *instance, const Kept *note)
{
    const NoteSet *all = &instance->kept_pressures;
    for (Kept *pressure = NULL;
         note_set_first(all) && (pressure = kept_find(instance, all, note->first.event.note));) {
        instance->arriving = &pressure->first;
        reply_pass(instance, pressure->first.event.time + note->delay);
        kept_drop(instance, pressure);
    }
}

static void press_key(Instance *instance, const TuileEvent *pressure)
{
    const Kept *note = kept_find(instance, &instance->kept_notes, pressure->note);
    if (note && note->waits) {
        kept_add(instance, &instance->kept_pressures, pressure->note, instance->arriving);
    } else {
        reply_pass(instance, pressure->time + (note ? note->delay : 0));
    }
}

// `length` is NaN while the note is held. It goes on waiting unless its replies are known.
static void judge_note(Instance *instance, Kept *note, const uint32_t *nths, double length)
{
    const ChainEvent *arriving = instance->arriving;
    const int64_t onset = note->first.event.time;
    MidiEvent on = midi_of_event(&note->first.event);
    Subject subject;
    Registers registers;
    const char *port = find_origin(instance, &on);
    read_subject(&subject, &on, port);
    subject.fields[FIELD_LENGTH] = length;
    const double tells_at = knobs_run(instance, &subject, note, nths, &registers);
    const bool known = replies_are_known(instance->stage->rule, &registers);
    note->waits = !known && isnan(length) && instance->stage->rule->waits > 0;
    if (note->waits) {
        note->due = onset + (int64_t)fmin(ceil(tells_at), (double)longest_wait(instance));
        return;
    }
    note->due = TUILE_NEVER;
    const int64_t late = instance->host.now - onset - (instance->latency - instance->hasten);
    note->delay = late > 0 ? late : 0;
    instance->counts->unknown += !known;
    if (known) {
        instance->arriving = &note->first;
        instance->copies = 0;
        replies_send(instance, &registers, onset + note->delay, NULL);
    }
    send_pressures(instance, note);
    instance->arriving = arriving;
}

static void begin_note(Instance *instance, const uint32_t *nths)
{
    Kept note = {.first = *instance->arriving, .turn = instance->turn++};
    judge_note(instance, &note, nths, NAN);
    Kept *kept = note.waits
                     ? kept_add(instance, &instance->kept_notes, note.first.event.note, &note.first)
                     : NULL;
    if (kept) {
        note.entry = kept->entry;
        *kept = note;
        instance_wake_at(&instance->host, note.due < instance->alarm ? note.due : instance->alarm);
    }
}

static void wake(void *state, const TuileHost *host)
{
    Instance *instance = instance_of(host);
    const NoteSet *notes = &instance->kept_notes;
    int64_t next = TUILE_NEVER;
    (void)state;
    for (NoteEntry *entry = note_set_first(notes); entry; entry = note_set_next(notes, entry)) {
        Kept *note = (Kept *)entry;
        const int64_t held = host->now - note->first.event.time;
        if (note->due <= host->now) {
            judge_note(instance, note, NULL, held < longest_wait(instance) ? NAN : (double)held);
        }
        next = note->due < next ? note->due : next;
        instance->pools.work->done += WORK_LOOK;
    }
    instance_wake_at(host, next);
}

// The off ends every note that the rule has made of its on, and one that began late ends as late.
static void end_note(Instance *instance, const TuileEvent *off)
{
    const Rule *rule = instance->stage->rule;
    Kept *note = rule->waits > 0 ? kept_find(instance, &instance->kept_notes, off->note) : NULL;
    if (note && note->waits) {
        judge_note(instance, note, NULL, (double)(off->time - note->first.event.time));
    }
    const size_t copies = rule->what.types & IS_NOTE && rule->copies > 1 ? rule->copies : 1;
    for (size_t i = 0; i < copies; i++) {
        reply_pass(instance, off->time + (note ? note->delay : 0));
    }
    if (note) {
        kept_drop(instance, note);
    }
}

// ---- Other messages ----

// Sets `e.previous`. NULL if nothing need be kept of the control.
static Kept *follow_control(Instance *instance, Subject *subject)
{
    const TuileEvent *event = &instance->arriving->event;
    if (subject->type != IS_PEDAL && !(instance->stage->code->fields & FIELD_BIT(FIELD_PREVIOUS))) {
        return NULL;
    }
    const bool numbered = subject->type & (ANY_CONTROL | IS_AFTERTOUCH);
    const uint32_t id = (tuile_part(event) * 8 + (event->type >> 4 & 7U)) * MIDI_KEYS +
                        (numbered ? event->data1 : 0U);
    Kept *control = kept_find(instance, &instance->kept_controls, id);
    if (!control) {
        return kept_add(instance, &instance->kept_controls, id, instance->arriving);
    }
    Subject last;
    const MidiEvent before = midi_of_event(&control->first.event);
    subject_read(&last, &before);
    subject->fields[FIELD_PREVIOUS] = last.fields[FIELD_VALUE];
    control->first = *instance->arriving;
    return control;
}

static void judge_message(Instance *instance, const MidiEvent *event, const char *port,
                          const uint32_t *nths)
{
    Subject subject;
    Registers registers;
    Kept moment;
    read_subject(&subject, event, port);
    Kept *control = follow_control(instance, &subject);
    Kept *pedal = subject.type == IS_PEDAL ? control : NULL;
    moment.first.event.time = event->time;
    moment.turn = instance->turn++;
    knobs_run(instance, &subject, &moment, nths, &registers);
    const bool known = replies_are_known(instance->stage->rule, &registers);
    instance->counts->unknown += !known;
    replies_send(instance, known ? &registers : NULL, event->time, pedal);
}

static __attribute__((noinline)) void judge(Instance *instance, const TuileEvent *event)
{
    const Stage *stage = instance->stage;
    MidiEvent message = midi_of_event(event);
    const char *port = find_origin(instance, &message);
    uint32_t nths[CODE_INPUT_LIMIT];
    count_changes(instance, &message, port, nths);
    if (event->type == TUILE_NOTE_OFF) {
        end_note(instance, event);
    } else if (event->type == TUILE_KEY_PRESSURE && stage->rule->waits > 0) {
        press_key(instance, event);
    } else if (!patterns_match(&stage->rule->what, message_type(&message), &message, port)) {
        reply_pass(instance, event->time);
    } else if (event->type == TUILE_NOTE_ON) {
        begin_note(instance, nths);
    } else {
        judge_message(instance, &message, port, nths);
    }
}

static void process(void *state, const TuileHost *host, const TuileEvent *event)
{
    Instance *instance = instance_of(host);
    (void)state;
    if (event->note && instance->stage->rule->skips_notes) {
        instance_emit(host, event);
    } else {
        judge(instance, event);
    }
}

const TuileTransform where_transform = {
    .name = "where", .state_size = sizeof(RuleState), .process = process, .wake = wake};

const TuileTransform on_transform = {
    .name = "on", .state_size = sizeof(RuleState), .process = process, .wake = wake};

// ---- As a map ----

const TuileTransform where_map = {
    .name = "where", .state_size = sizeof(RuleState), .process = process};

uint32_t where_map_kind(const Stage *stage)
{
    const Fields fields = stage->code->fields;
    return !(fields & FIELD_BIT(FIELD_VELOCITY)) ? TUILE_MAPS_KEYS
           : fields == FIELD_BIT(FIELD_VELOCITY) ? TUILE_MAPS_VELOCITIES
                                                 : TUILE_MAPS_NOTES;
}

bool where_map_keeps(const Stage *stage, uint8_t channel, uint8_t key, uint8_t velocity)
{
    Subject subject;
    Registers registers;
    subject.fields[FIELD_CHANNEL] = channel + 1;
    subject.fields[FIELD_KEY] = key;
    subject.fields[FIELD_VELOCITY] = velocity;
    code_run(stage->code, &(Moment){.subject = &subject}, &registers);
    return registers.of[stage->rule->replies->parts[PART_CONDITION]] == 1;
}

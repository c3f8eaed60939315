#include "core/transform/knobs.h"

#include "core/formula/arithmetic.h"
#include "core/transform/cursor.h"

// Any other transform reads its knobs for what it takes. A cursor does for what it plays.
static int64_t knob_lag(const Instance *instance)
{
    return stage_is_cursor(instance->stage) ? instance->host.lookahead : 0;
}

Kept *kept_add(Instance *instance, NoteSet *set, uint32_t id, const ChainEvent *first)
{
    Kept *kept = heap_take(instance->pools.heap, sizeof *kept);
    if (!kept) {
        instance->pools.losses->counts[LOST_TO_MEMORY]++;
        return NULL;
    }
    *kept = (Kept){.first = *first, .due = TUILE_NEVER};
    notes_add(instance->pools.table, set, &kept->entry, id);
    return kept;
}

Kept *kept_find(const Instance *instance, const NoteSet *set, uint32_t id)
{
    return (Kept *)notes_find(instance->pools.table, set, id, NULL);
}

void kept_drop(Instance *instance, Kept *kept)
{
    notes_remove(instance->pools.table, &kept->entry);
    heap_give_back(instance->pools.heap, kept);
}

double knobs_run(Instance *instance, const Subject *subject, const Kept *note, const uint32_t *nths,
                 Registers *registers)
{
    const Code *code = instance->stage->code;
    const int64_t time = note->first.event.time - knob_lag(instance);
    double inputs[CODE_INPUT_LIMIT];
    for (size_t i = 0; i < code->input_count; i++) {
        inputs[i] = knob_value_at(instance->pools.knobs, code->inputs[i], instance->origin + time,
                                  nths ? nths[i] : 0);
    }
    // An alarm rings after the offs of its instant, so the note is longer still.
    const double held = (double)(instance->host.now - time + instance->ringing);
    const int64_t origin = instance->host.origin + instance->stage->knob_start;
    const PluginTempo tempo = instance->tempo;
    Moment moment = {subject,      inputs,     time, origin,  tempo.beat,
                     tempo.second, note->turn, held, INFINITY};
    instance->pools.work->done += code->count / 4;
    code_run(code, &moment, registers);
    return moment.tells_at;
}

// As they are for `note`. False if a division by zero has left one as it was.
static bool set_arguments(Instance *instance, const Kept *note, bool tells)
{
    const Stage *stage = instance->stage;
    Registers registers;
    knobs_run(instance, NULL, note, NULL, &registers);
    bool known = true;
    bool changed = false;
    for (const Knob *knob = stage->knobs; knob < stage->knobs + stage->knob_count; knob++) {
        const double number = registers.of[knob->value];
        known &= !isnan(number);
        if (!isnan(number)) {
            const TuileValue value = knob_value(stage->transform, knob, number);
            changed |= value.number != instance->args[knob->param].number;
            instance->args[knob->param] = value;
        }
    }
    if (changed && tells) {
        instance_tell_change(instance);
    }
    return known;
}

static Kept moment_of(int64_t time, uint64_t turn)
{
    Kept moment;
    moment.first.event.time = time;
    moment.turn = turn;
    return moment;
}

// What it plays by itself, as an arpeggio, takes a turn for each note that it has made.
void knobs_turn(Instance *instance, bool tells)
{
    static const ChainEvent no_event;
    const Kept now = moment_of(instance->host.now, instance->made);
    instance->arriving = &no_event;
    instance->turned_at = instance->host.now;
    set_arguments(instance, &now, tells);
}

// One that has a life of its own must not see its arguments go back and forth.
static bool keeps_knobs_for_notes(const Instance *instance)
{
    const TuileTransform *transform = instance->stage->transform;
    return !transform->wake && !transform->change;
}

// False if the note is dropped.
static bool begin_note(Instance *instance, const TuileEvent *on)
{
    const Kept now = moment_of(on->time, instance->turn++);
    const bool known = set_arguments(instance, &now, true);
    instance->counts->unknown += !known;
    if (known && !keeps_knobs_for_notes(instance)) {
        return true;
    }
    Kept *kept = kept_add(instance, &instance->kept_notes, on->note, instance->arriving);
    if (kept) {
        kept->turn = now.turn;
        kept->dropped = !known;
    }
    return known;
}

void knobs_process(void *state, const TuileHost *host, const TuileEvent *event)
{
    Instance *instance = instance_of(host);
    bool played = true;
    instance->turned_at = event->time;
    if (event->type == TUILE_NOTE_ON) {
        played = begin_note(instance, event);
    } else {
        Kept *kept = event->note ? kept_find(instance, &instance->kept_notes, event->note) : NULL;
        const Kept now = moment_of(event->time, instance->turn - (instance->turn > 0));
        played = !kept || !kept->dropped;
        if (played) {
            set_arguments(instance, kept ? kept : &now, true);
        }
        if (kept && event->type == TUILE_NOTE_OFF) {
            kept_drop(instance, kept);
        }
    }
    if (played) {
        instance->calls->process(state, host, event);
    }
}

int64_t knobs_next_turn(const Instance *instance)
{
    const Code *code = instance->stage->code;
    const int64_t turned_at = instance->turned_at - knob_lag(instance);
    int64_t next = code_next_step(code, turned_at);
    for (size_t i = 0; i < code->input_count; i++) {
        const int64_t change =
            knob_next_change(instance->pools.knobs, code->inputs[i], instance->origin + turned_at);
        next = change != INT64_MAX && change - instance->origin < next ? change - instance->origin
                                                                       : next;
    }
    return next == INT64_MAX ? next : next + knob_lag(instance);
}

// map_control: reads a level from one control, shapes it, and writes it to another.
#include "controls.h"
#include "held.h"

#include <math.h>

enum { FROM, TO, LOW, HIGH, CURVE, FROM_LOW, FROM_HIGH, KEEP, LENGTH };

typedef struct {
    ListedPart listed; // The input's notes, when their pressure is the target.
    Selection selection;
    uint8_t coarse_in;
    uint8_t coarse_out;
    TuileEvent note; // The one that it sounds, if its `note` is not 0.
} Mapping;

typedef struct {
    Held held;
    Control from;
    Control to;
} Mapper;

typedef enum { COARSE, FINE_HALF, FINE_WHOLE } Width;

typedef struct {
    double level;
    Width width;
} Reading;

static Control target_of(const TuileValue *args)
{
    return control_named(args[args[TO].present ? TO : FROM].text);
}

static const char *check(const TuileValue *args)
{
    if (!control_named(args[FROM].text).kind || !target_of(args).kind) {
        return "from and to each name one control: write " CONTROL_FORMS
               "; or \"program\", \"key_pressure\", \"key\", \"velocity\" or \"note c2\"";
    }
    if (target_of(args).kind == CONTROL_VELOCITY) {
        return "velocity cannot be the target: write velocity(cc(1, 1, 127)) to set it by a knob";
    }
    return args[FROM_LOW].number >= args[FROM_HIGH].number
               ? "from_low must be below from_high: to turn a control round, swap low and high"
               : NULL;
}

static void reset(void *state, const TuileHost *host)
{
    Mapper *mapper = state;
    mapper->from = control_named(host->args[FROM].text);
    mapper->to = target_of(host->args);
}

static bool is_source(const Mapper *mapper, const Mapping *mapping, const TuileEvent *event)
{
    const Control from = mapper->from;
    switch (from.kind) {
    case CONTROL_NOTE:
        return is_of_note(event) && event->data1 == from.number;
    case CONTROL_KEY:
    case CONTROL_VELOCITY:
        return is_of_note(event);
    default: {
        const Control control = control_of(&mapping->selection, event);
        return same_control(control, from) || (from.kind == CONTROL_CC && !is_parameter(control) &&
                                               is_control(event, from.number));
    }
    }
}

// False for an event of the source that carries no level.
static bool read_level(Control from, Mapping *mapping, const TuileEvent *event, Reading *reading)
{
    *reading = (Reading){event->data2, COARSE};
    switch (event->type) {
    case TUILE_NOTE_ON:
        reading->level = from.kind == CONTROL_KEY ? event->data1 : event->data2;
        return true;
    case TUILE_NOTE_OFF:
        reading->level = 0;
        return from.kind == CONTROL_NOTE;
    case TUILE_KEY_PRESSURE:
        return from.kind == CONTROL_KEY_PRESSURE;
    case TUILE_BEND:
        *reading = (Reading){level_of_fine(bend_of(event)), FINE_WHOLE};
        return true;
    case TUILE_CONTROL:
        if (event->data1 == (is_parameter(from) ? CC_DATA : from.number)) {
            mapping->coarse_in = event->data2;
            return true;
        }
        *reading = (Reading){level_of_fine(mapping->coarse_in << 7 | event->data2), FINE_HALF};
        return event->data1 < CC_INCREMENT;
    default:
        reading->level = event->data1;
        return true;
    }
}

static double shape(const TuileValue *args, double level)
{
    const double span = args[FROM_HIGH].number - args[FROM_LOW].number;
    const double travel = span > 0 ? (level - args[FROM_LOW].number) / span : 1;
    const double curved = pow(fmin(fmax(travel, 0), 1), args[CURVE].number);
    return args[LOW].number + (args[HIGH].number - args[LOW].number) * curved;
}

static TuileEvent new_on(const TuileHost *host, const TuileEvent *cause, int key, int velocity)
{
    TuileEvent on = *cause;
    on.type = TUILE_NOTE_ON;
    on.note = host->new_note(host);
    on.data1 = (uint8_t)key;
    on.data2 = (uint8_t)velocity;
    host->emit(host, &on);
    return on;
}

static void end_note(Mapping *mapping, const TuileHost *host)
{
    if (mapping->note.note) {
        emit_off(host, &mapping->note, host->now);
        mapping->note.note = 0;
    }
}

static void press_keys(const Mapping *mapping, const TuileHost *host, const TuileEvent *cause,
                       int value)
{
    if (cause->type == TUILE_KEY_PRESSURE) {
        emit_pressure(host, cause, value, cause->time);
        return;
    }
    for (Link *link = mapping->listed.notes.first; link; link = link->next) {
        emit_pressure(host, &linked_note(link)->on, value, cause->time);
    }
}

// A fine value goes whole to a target that can hold it. A controller gets its fine partner only
// from a source that sent one: otherwise that may well be another knob's number.
static void write_value(const Mapper *mapper, const TuileHost *host, Mapping *mapping,
                        const TuileEvent *cause, Reading reading)
{
    const Control to = mapper->to;
    const bool pair = is_parameter(to) || (to.kind == CONTROL_CC && to.number < CC_FINE);
    const bool fine = to.kind == CONTROL_BEND || (pair && reading.width == FINE_HALF) ||
                      (is_parameter(to) && reading.width == FINE_WHOLE);
    const int value = fine_of_level(reading.level);
    const int coarse = fine ? value >> 7 : rounded_within(reading.level, 0, 127);
    const bool sent =
        to.kind != CONTROL_BEND && reading.width == FINE_HALF && coarse == mapping->coarse_out;
    mapping->coarse_out = (uint8_t)coarse;
    if (fine || !sent) {
        control_send(&mapping->selection, host, cause, to, sent ? -1 : coarse,
                     fine ? value & 0x7F : -1);
    }
}

static void write_level(const Mapper *mapper, const TuileHost *host, Mapping *mapping,
                        const TuileEvent *cause, Reading reading)
{
    const int value = rounded_within(reading.level, 0, 127);
    if (mapper->to.kind == CONTROL_KEY_PRESSURE) {
        press_keys(mapping, host, cause, value);
    } else if (mapper->to.kind == CONTROL_KEY) {
        const int velocity = cause->type == TUILE_NOTE_ON ? cause->data2 : 100;
        const TuileEvent on = new_on(host, cause, value, velocity);
        emit_off(host, &on, host->now + host->args[LENGTH].whole);
    } else if (mapper->to.kind != CONTROL_NOTE) {
        write_value(mapper, host, mapping, cause, reading);
    } else if (value == 0) {
        end_note(mapping, host);
    } else if (!mapping->note.note) {
        mapping->note = new_on(host, cause, mapper->to.number, value);
    }
}

static void process(void *state, const TuileHost *host, const TuileEvent *event)
{
    Mapper *mapper = state;
    if (event->type == TUILE_SYSEX) {
        host->emit(host, event);
        return;
    }
    Mapping *mapping = part_of(&mapper->held.parts, host, event, sizeof *mapping);
    if (!mapping || selection_take(&mapping->selection, host, event)) {
        return;
    }
    Selection *selection = &mapping->selection;
    const bool source = is_source(mapper, mapping, event);
    bool passes = !source || host->args[KEEP].whole;
    if (mapper->to.kind == CONTROL_KEY_PRESSURE && event->type == TUILE_NOTE_ON && passes) {
        held_list(&mapper->held, host, event, mapping);
        host->emit(host, event); // A key must be down before it can be pressed.
        passes = false;
    } else if (event->type == TUILE_NOTE_OFF) {
        held_unlist(&mapper->held, held_lift(&mapper->held, event));
    }
    Reading reading;
    if (source && read_level(mapper->from, mapping, event, &reading)) {
        reading.level = shape(host->args, reading.level);
        write_level(mapper, host, mapping, event, reading);
    } else if (source && is_parameter(mapper->from) && is_parameter(mapper->to)) {
        selection_send(selection, host, event, mapper->to); // An increment or a decrement.
        host->emit(host, event);
    }
    if (passes) {
        selection_pass(selection, host, event);
    }
}

static void flush(void *state, const TuileHost *host)
{
    Mapper *mapper = state;
    for (Part *part = mapper->held.parts.first; part; part = part->next) {
        end_note((Mapping *)part, host);
    }
}

const TuileTransform map_control_transform = {
    .name = "map_control",
    .help = "Renumbers, scales or curves a control, or turns it into another kind.",
    .example = "input.map_control(1, 74, low: 20, high: 100)",
    PARAMS(
        {"from", TUILE_TEXT, .help = "The control that is read."},
        {"to", TUILE_TEXT, 0, "", .help = "The control that is written, if it is another."},
        {"low", TUILE_NUMBER, 0, "0", RANGE(0, 127), .help = "What from_low becomes."},
        {"high", TUILE_NUMBER, 0, "127", RANGE(0, 127), .help = "What from_high becomes."},
        {"curve", TUILE_NUMBER, 0, "1", RANGE(0.05, 20),
         .help = "A power: above 1 starts slowly, below 1 quickly."},
        {"from_low", TUILE_NUMBER, 0, "0", RANGE(0, 127), .help = "Less than this counts as it."},
        {"from_high", TUILE_NUMBER, 0, "127", RANGE(0, 127),
         .help = "More than this counts as it."},
        {"keep", TUILE_SWITCH, 0, "false", .help = "True lets the source go on too."},
        {"length", TUILE_DURATION, 0, "1/4 beat", "0s", .help = "Of a note sent to \"key\"."}),
    .state_size = sizeof(Mapper),
    .check = check,
    .reset = reset,
    .process = process,
    .flush = flush,
};

// Transforms that leave out or replace controls and programs.
#include "controls.h"

static const char *check_controls(const TuileValue *args)
{
    const char *text = args[0].text;
    ControlRange range;
    bool any = false;
    while (control_read(&text, &range)) {
        if (range.first.kind >= CONTROL_NOTE && range.first.kind <= CONTROL_VELOCITY) {
            return "notes are not controls: filter them with keys or map_keys";
        }
        any = true;
    }
    return *text || !any ? "cannot read the controls: write a list such as \"1 70-79 bend rpn 0\", "
                           "with \"rpn\" and \"nrpn\" for controllers 98 to 101"
                         : NULL;
}

static bool is_listed(const char *text, Control control, const TuileEvent *event)
{
    ControlRange range;
    while (control_read(&text, &range)) {
        // A fine controller also answers to its own number.
        const int own = control.kind == CONTROL_CC ? event->data1 : control.number;
        if (range.first.kind == control.kind &&
            ((control.number >= range.first.number && control.number <= range.last) ||
             (own >= range.first.number && own <= range.last))) {
            return true;
        }
    }
    return false;
}

static void filter(Parts *parts, const TuileHost *host, const TuileEvent *event, bool keep)
{
    if (event->type <= TUILE_NOTE_ON) {
        host->emit(host, event);
        return;
    }
    SelectingPart *part = selecting_part(parts, host, event, sizeof *part);
    if (part && is_listed(host->args[0].text, control_of(&part->selection, event), event) == keep) {
        selection_pass(&part->selection, host, event);
    }
}

static void keep_controls(void *state, const TuileHost *host, const TuileEvent *event)
{
    filter(state, host, event, true);
}

static void drop_controls(void *state, const TuileHost *host, const TuileEvent *event)
{
    filter(state, host, event, false);
}

#define CONTROL_FILTER(function)                                                                   \
    .name = #function, .process = (function), .check = check_controls,                             \
    .state_size = sizeof(Parts),                                                                   \
    PARAMS({"controls", TUILE_TEXT, .help = "Controls, and ranges of them such as 70-79."})

const TuileTransform keep_controls_transform = {
    CONTROL_FILTER(keep_controls),
    .help = "Keeps these controls and no others. Notes and SysEx pass.",
    .example = "input.keep_controls(\"1 64 bend\")",
};

const TuileTransform drop_controls_transform = {
    CONTROL_FILTER(drop_controls),
    .help = "Leaves out these controls.",
    .example = "input.drop_controls(\"7 program nrpn\")",
};

typedef struct {
    SelectingPart selecting;
    bool told; // The synthesizer has been sent the range.
} BendPart;

static void bend_range(void *state, const TuileHost *host, const TuileEvent *event)
{
    enum { SEMITONES, OF, DOWN };
    const Control parameter = {CONTROL_RPN, RPN_BEND_RANGE};
    const TuileValue *args = host->args;
    BendPart *part = selecting_part(state, host, event, sizeof *part);
    if (!part) {
        return;
    }
    Selection *selection = &part->selecting.selection;
    const double up = args[SEMITONES].number;
    const double down = args[DOWN].present ? args[DOWN].number : up;
    const double synth = args[OF].present ? args[OF].number : up > down ? up : down;
    const bool heard = event->type == TUILE_NOTE_ON || event->type == TUILE_BEND;
    if (!args[OF].present && heard && !part->told) {
        const int cents = (int)nearest(synth * 100);
        parameter_send(selection, host, event, parameter, cents / 100, cents % 100);
        part->told = true;
    }
    if (event->type == TUILE_BEND) {
        const int bend = bend_of(event) - BEND_CENTRE;
        const double scaled = synth > 0 ? bend * (bend < 0 ? down : up) / synth : 0;
        emit_bend(host, event, rounded_within(BEND_CENTRE + scaled, 0, FINE_TOP));
    } else if (!same_control(control_of(selection, event), parameter)) {
        selection_pass(selection, host, event);
    }
}

static void change_bend_range(void *state, const TuileHost *host)
{
    (void)host;
    for (Part *part = ((Parts *)state)->first; part; part = part->next) {
        ((BendPart *)part)->told = false;
    }
}

const TuileTransform bend_range_transform = {
    .name = "bend_range",
    .help = "Sets how far the wheel bends, in place of any range that the input sets.",
    .example = "input.bend_range(2, of: 12)",
    PARAMS({"semitones", TUILE_NUMBER, RANGE(0, 127), .help = "At the end of the wheel."},
           {"of", TUILE_NUMBER, 0, "", RANGE(0.01, 127),
            .help = "The synthesizer's own range, to scale to. Without it, RPN 0 is sent."},
           {"down", TUILE_NUMBER, 0, "", RANGE(0, 127), .help = "Downwards, if that differs."}),
    .state_size = sizeof(Parts),
    .process = bend_range,
    .change = change_bend_range,
};

enum { PROGRAMS_FROM, PROGRAMS_TO, PROGRAMS_BANKS };

static const char *check_programs(const TuileValue *args)
{
    for (int i = PROGRAMS_TO; i <= PROGRAMS_BANKS; i++) {
        if (args[i].count > 1 && args[i].count != args[PROGRAMS_FROM].count) {
            return "the lists differ in length: give an item for each in from, or one for all";
        }
    }
    return NULL;
}

static void map_programs(void *state, const TuileHost *host, const TuileEvent *event)
{
    (void)state;
    const TuileValue *from = &host->args[PROGRAMS_FROM];
    const TuileValue *to = &host->args[PROGRAMS_TO];
    const TuileValue *banks = &host->args[PROGRAMS_BANKS];
    for (uint32_t i = 0; i < from->count && event->type == TUILE_PROGRAM; i++) {
        if (from->items[i] == event->data1) {
            emit_program(host, event, banks->present ? banks->items[i % banks->count] : -1,
                         to->items[i % to->count]);
            return;
        }
    }
    host->emit(host, event);
}

const TuileTransform map_programs_transform = {
    .name = "map_programs",
    .help = "Replaces some program changes with others.",
    .example = "input.map_programs([0, 1], [4, 19])",
    PARAMS({"from", TUILE_LIST, RANGE(0, 127), .help = "Programs, counted from 0."},
           {"to", TUILE_LIST, RANGE(0, 127), .help = "A program for each, or one for all."},
           {"banks", TUILE_LIST, 0, "", RANGE(0, 16383),
            .help = "Likewise, a bank to select first: 128 times controller 0, plus 32."}),
    .check = check_programs,
    .process = map_programs,
};

// Controls: whatever carries a value, under one kind of name.
//
// A controller below 32 and its fine partner are one control, and so is each RPN and NRPN with the
// messages that select and set it.
#ifndef TUILE_PLUGINS_BUNDLED_CONTROLS_H
#define TUILE_PLUGINS_BUNDLED_CONTROLS_H

#include "parts.h"

enum {
    CC_BANK = 0,
    CC_DATA = 6,
    CC_FINE = 32, // Added to a controller below it.
    CC_SUSTAIN = 64,
    CC_SOSTENUTO = 66,
    CC_HOLD = 69,
    CC_TIMBRE = 74,
    CC_PORTAMENTO_KEY = 84,
    CC_INCREMENT = 96,
    CC_DECREMENT = 97,
    CC_NRPN_FINE = 98,
    CC_NRPN = 99,
    CC_RPN_FINE = 100,
    CC_RPN = 101,
    CC_MODES = 120, // The first channel mode message: from here on, controllers hold no value.
    CC_RESET = 121,
    RPN_BEND_RANGE = 0,
    RPN_MPE = 6,
};

typedef enum {
    CONTROL_NONE,
    CONTROL_CC,
    CONTROL_RPN,
    CONTROL_NRPN,
    CONTROL_NOTE, // One key, as a switch.
    CONTROL_KEY,  // Which key is struck.
    CONTROL_VELOCITY,
    CONTROL_BEND,
    CONTROL_PRESSURE,
    CONTROL_KEY_PRESSURE,
    CONTROL_PROGRAM,
} ControlKind;

typedef struct {
    ControlKind kind;
    int number;
} Control;

// One kind of control, with the numbers from `first.number` to `last`.
typedef struct {
    Control first;
    int last;
} ControlRange;

#define CONTROL_FORMS "a controller's number, \"bend\", \"pressure\", \"rpn 0\" or \"nrpn 300\""

// Reads 74, 70-79, rpn, nrpn 300, note c2 or bend from `*text`, and moves past it. False at the
// end of the text, or before something that it cannot read.
bool control_read(const char **text, ControlRange *range);

// The one control that a whole text names, or one of kind NONE.
Control control_named(const char *text);

// The `check` of a transform whose first argument names a control for it to set.
const char *control_check_target(const TuileValue *args);

static inline bool same_control(Control a, Control b)
{
    return a.kind == b.kind && a.number == b.number;
}

static inline bool is_parameter(Control control)
{
    return control.kind == CONTROL_RPN || control.kind == CONTROL_NRPN;
}

// Values of every width share one scale, a level from 0 to 127 with its centre at 64.
double level_of_fine(int fine);
int fine_of_level(double level);

// The parameter that a part has selected on each side of a transform. Ready when zeroed.
//
// Selections are held back and sent again before the data that needs them, so that parameters can
// be dropped, renumbered or added, and no data lands on the wrong one.
typedef struct {
    Control in;
    Control out;
    bool reselected; // The input has selected since the output did.
} Selection;

// Follows the input. True if the event selects a parameter.
bool selection_follow(Selection *selection, const TuileEvent *event);

// Likewise, and such an event has then been dealt with.
bool selection_take(Selection *selection, const TuileHost *host, const TuileEvent *event);

// The control that an event sets, with a fine controller under the number of its coarse one.
// NONE for notes and SysEx.
Control control_of(const Selection *selection, const TuileEvent *event);

// Sends an event of the input on, after its parameter's selection if it needs one.
void selection_pass(Selection *selection, const TuileHost *host, const TuileEvent *event);

// Selects `parameter` in the output, unless it is so. With NONE, selects nothing.
void selection_send(Selection *selection, const TuileHost *host, const TuileEvent *cause,
                    Control parameter);

// Sets a control other than those of notes. Of a pair, a half that is -1 is left out.
void control_send(Selection *selection, const TuileHost *host, const TuileEvent *cause,
                  Control control, int coarse, int fine);

// Sets a parameter, and leaves none selected.
void parameter_send(Selection *selection, const TuileHost *host, const TuileEvent *cause,
                    Control parameter, int coarse, int fine);

// With a bank of -1, the program change alone.
void emit_program(const TuileHost *host, const TuileEvent *cause, int bank, int program);

// A transform's own struct for a part may begin with this.
typedef struct {
    Part part;
    Selection selection;
} SelectingPart;

// The event's part, of `size` bytes; or NULL if the event has been dealt with: it selected a
// parameter, was SysEx and has gone on, or found no room.
void *selecting_part(Parts *parts, const TuileHost *host, const TuileEvent *event, size_t size);

#endif

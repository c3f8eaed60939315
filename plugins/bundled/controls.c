#include "controls.h"

static const char *after_spaces(const char *text)
{
    return text + strspn(text, " ,");
}

static bool read_number(const char **text, int *number)
{
    const size_t digits = strspn(*text, "0123456789");
    if (digits == 0 || digits > 5) {
        return false;
    }
    *number = 0;
    for (size_t i = 0; i < digits; i++) {
        *number = *number * 10 + *(*text)++ - '0';
    }
    return true;
}

static bool read_key(const char **text, int *key)
{
    static const char letters[] = "c d ef g a b";
    const char *letter = **text > ' ' ? strchr(letters, **text | 0x20) : NULL;
    if (!letter) {
        return read_number(text, key);
    }
    const char *at = *text + 1;
    const int accidental = (*at == '#') - (*at == 'b');
    at += accidental != 0;
    int octave = -1;
    if (strncmp(at, "-1", 2) == 0) {
        at += 2;
    } else if (!read_number(&at, &octave)) {
        return false;
    }
    *key = (octave + 1) * OCTAVE + (int)(letter - letters) + accidental;
    *text = at;
    return *key >= 0;
}

// With no word, it is a controller.
static ControlKind read_kind(const char **text)
{
    static const char *const words[] = {"",         "cc",           "rpn",      "nrpn",
                                        "note",     "key",          "velocity", "bend",
                                        "pressure", "key_pressure", "program"};
    const size_t size = strspn(*text, "abcdefghijklmnopqrstuvwxyz_");
    for (size_t kind = CONTROL_CC; kind < COUNT(words); kind++) {
        if (strlen(words[kind]) == size && strncmp(words[kind], *text, size) == 0) {
            *text += size;
            *text += strspn(*text, " ");
            return (ControlKind)kind;
        }
    }
    return size ? CONTROL_NONE : CONTROL_CC;
}

static bool read_numbers(const char **text, ControlRange *range)
{
    Control *first = &range->first;
    if (first->kind == CONTROL_NOTE) {
        const bool read = read_key(text, &first->number);
        range->last = first->number;
        return read && first->number < KEYS;
    }
    if (!read_number(text, &first->number)) {
        range->last = FINE_TOP;
        return is_parameter(*first);
    }
    range->last = first->number;
    if (**text == '-' && (++*text, !read_number(text, &range->last))) {
        return false;
    }
    const bool selects = first->number >= CC_NRPN_FINE && range->last <= CC_RPN;
    return first->number <= range->last &&
           (is_parameter(*first) ? range->last <= FINE_TOP : range->last < KEYS && !selects);
}

bool control_read(const char **text, ControlRange *range)
{
    const char *at = *text = after_spaces(*text);
    *range = (ControlRange){{read_kind(&at), 0}, 0};
    const ControlKind kind = range->first.kind;
    if (kind == CONTROL_NONE || (kind <= CONTROL_NOTE && !read_numbers(&at, range))) {
        return false;
    }
    *text = at;
    return true;
}

Control control_named(const char *text)
{
    ControlRange range;
    const bool one =
        control_read(&text, &range) && range.first.number == range.last && !*after_spaces(text);
    return one ? range.first : (Control){CONTROL_NONE, 0};
}

const char *control_check_target(const TuileValue *args)
{
    const ControlKind kind = control_named(args[0].text).kind;
    return kind && (kind < CONTROL_NOTE || kind == CONTROL_BEND || kind == CONTROL_PRESSURE)
               ? NULL
               : "it sets one control: write " CONTROL_FORMS;
}

// There are 8192 steps below the centre and 8191 above it, for 64 levels and 63.
double level_of_fine(int fine)
{
    return fine <= BEND_CENTRE ? fine / 128.0 : 64 + (fine - BEND_CENTRE) * 63.0 / 8191;
}

int fine_of_level(double level)
{
    return rounded_within(level <= 64 ? level * 128 : BEND_CENTRE + (level - 64) * 8191 / 63, 0,
                          FINE_TOP);
}

static Control selected(Control control)
{
    return control.kind == CONTROL_RPN && control.number == FINE_TOP ? (Control){CONTROL_NONE, 0}
                                                                     : control;
}

void selection_send(Selection *selection, const TuileHost *host, const TuileEvent *cause,
                    Control parameter)
{
    const bool none = parameter.kind == CONTROL_NONE;
    if (same_control(selection->out, parameter) && (none || !selection->reselected)) {
        return;
    }
    const int controller = parameter.kind == CONTROL_NRPN ? CC_NRPN : CC_RPN;
    const int number = none ? FINE_TOP : parameter.number;
    emit_message(host, cause, TUILE_CONTROL, controller, number >> 7);
    emit_message(host, cause, TUILE_CONTROL, controller - 1, number & 0x7F);
    selection->out = parameter;
    selection->reselected = false;
}

bool selection_follow(Selection *selection, const TuileEvent *event)
{
    if (is_control(event, CC_RESET)) {
        *selection = (Selection){0};
    }
    if (event->type != TUILE_CONTROL || event->data1 < CC_NRPN_FINE || event->data1 > CC_RPN) {
        return false;
    }
    Control *in = &selection->in;
    in->kind = event->data1 >= CC_RPN_FINE ? CONTROL_RPN : CONTROL_NRPN;
    in->number = event->data1 % 2 ? event->data2 << 7 | (in->number & 0x7F)
                                  : (in->number & ~0x7F) | event->data2;
    selection->reselected = true;
    return true;
}

bool selection_take(Selection *selection, const TuileHost *host, const TuileEvent *event)
{
    const bool selects = selection_follow(selection, event);
    if (selects && selected(selection->in).kind == CONTROL_NONE) {
        selection_send(selection, host, event, selected(selection->in));
    }
    return selects;
}

static bool is_data(const TuileEvent *event)
{
    return is_control(event, CC_DATA) || is_control(event, CC_DATA + CC_FINE) ||
           is_control(event, CC_INCREMENT) || is_control(event, CC_DECREMENT);
}

Control control_of(const Selection *selection, const TuileEvent *event)
{
    switch (event->type) {
    case TUILE_CONTROL:
        if (is_data(event) && is_parameter(selected(selection->in))) {
            return selection->in;
        }
        return (Control){CONTROL_CC,
                         event->data1 < 2 * CC_FINE ? event->data1 % CC_FINE : event->data1};
    case TUILE_BEND:
        return (Control){CONTROL_BEND, 0};
    case TUILE_PRESSURE:
        return (Control){CONTROL_PRESSURE, 0};
    case TUILE_KEY_PRESSURE:
        return (Control){CONTROL_KEY_PRESSURE, 0};
    case TUILE_PROGRAM:
        return (Control){CONTROL_PROGRAM, 0};
    default:
        return (Control){CONTROL_NONE, 0};
    }
}

void selection_pass(Selection *selection, const TuileHost *host, const TuileEvent *event)
{
    if (is_data(event)) {
        selection_send(selection, host, event, selected(selection->in));
    }
    host->emit(host, event);
}

void control_send(Selection *selection, const TuileHost *host, const TuileEvent *cause,
                  Control control, int coarse, int fine)
{
    if (control.kind == CONTROL_BEND) {
        emit_bend(host, cause, fine < 0 ? fine_of_level(coarse) : coarse << 7 | fine);
        return;
    }
    if (control.kind == CONTROL_PRESSURE || control.kind == CONTROL_PROGRAM) {
        const int type = control.kind == CONTROL_PRESSURE ? TUILE_PRESSURE : TUILE_PROGRAM;
        emit_message(host, cause, type, coarse, 0);
        return;
    }
    if (is_parameter(control)) {
        selection_send(selection, host, cause, control);
        control.number = CC_DATA;
    }
    if (coarse >= 0) {
        emit_message(host, cause, TUILE_CONTROL, control.number, coarse);
    }
    if (fine >= 0 && control.number < CC_FINE) {
        emit_message(host, cause, TUILE_CONTROL, control.number + CC_FINE, fine);
    }
}

void parameter_send(Selection *selection, const TuileHost *host, const TuileEvent *cause,
                    Control parameter, int coarse, int fine)
{
    control_send(selection, host, cause, parameter, coarse, fine);
    selection_send(selection, host, cause, (Control){CONTROL_NONE, 0});
}

void *selecting_part(Parts *parts, const TuileHost *host, const TuileEvent *event, size_t size)
{
    if (event->type == TUILE_SYSEX) {
        host->emit(host, event);
        return NULL;
    }
    SelectingPart *part = part_of(parts, host, event, size);
    return !part || selection_take(&part->selection, host, event) ? NULL : part;
}

void emit_program(const TuileHost *host, const TuileEvent *cause, int bank, int program)
{
    if (bank >= 0) {
        emit_message(host, cause, TUILE_CONTROL, CC_BANK, bank >> 7);
        emit_message(host, cause, TUILE_CONTROL, CC_BANK + CC_FINE, bank & 0x7F);
    }
    emit_message(host, cause, TUILE_PROGRAM, program, 0);
}

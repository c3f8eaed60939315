// Transforms that add messages of their own to a tile.
#include "controls.h"

#include <stdlib.h>

static void pass(void *state, const TuileHost *host, const TuileEvent *event)
{
    (void)state;
    host->emit(host, event);
}

#define AT_PARAM                                                                                   \
    {                                                                                              \
        "at", TUILE_DURATION, TUILE_FIXED, "0s", "0s",                                             \
            .help = "When, from the tile's Pre. It comes before the tile's own events there."      \
    }

static void send_program(void *state, const TuileHost *host)
{
    enum { PROGRAM, BANK, CHANNEL, AT };
    (void)state;
    const TuileValue *args = host->args;
    const TuileEvent place = from_nothing(host, args[AT].whole, args[CHANNEL].whole);
    emit_program(host, &place, args[BANK].present ? (int)args[BANK].whole : -1,
                 (int)args[PROGRAM].whole);
}

const TuileTransform send_program_transform = {
    .name = "send_program",
    .help = "Adds a program change.",
    .example = "input.send_program(48, at: 1bar)",
    PARAMS({"program", TUILE_INTEGER, TUILE_FIXED, RANGE(0, 127), .help = "Counted from 0."},
           {"bank", TUILE_INTEGER, TUILE_FIXED, "", RANGE(0, 16383),
            .help = "Selected first: 128 times controller 0, plus 32."},
           CHANNEL_PARAM, AT_PARAM),
    .reset = send_program,
    .process = pass,
};

typedef struct {
    TuileEvent place;
    bool will_unselect; // It sets a parameter, at a time that the input has not yet reached.
    Selection selection;
    bool undone[2]; // The halves of the input's selection that it has not sent again since.
} Setting;

static void send_control(void *state, const TuileHost *host)
{
    enum { CONTROL, VALUE, FINE, CHANNEL, AT };
    Setting *setting = state;
    const TuileValue *args = host->args;
    const Control control = control_named(args[CONTROL].text);
    setting->place = from_nothing(host, args[AT].whole, args[CHANNEL].whole);
    setting->will_unselect = is_parameter(control);
    parameter_send(&(Selection){0}, host, &setting->place, control, (int)args[VALUE].whole,
                   args[FINE].present ? (int)args[FINE].whole : -1);
}

// Setting a parameter leaves none selected, so the input's own is selected again for its data.
static void mend_selection(Setting *setting, const TuileHost *host, const TuileEvent *event)
{
    bool *undone = setting->undone;
    if (setting->will_unselect && event->time >= setting->place.time) {
        setting->will_unselect = false;
        undone[0] = undone[1] = is_parameter(setting->selection.in);
    }
    if (selection_follow(&setting->selection, event)) {
        undone[event->data1 % 2] = false;
    } else if ((undone[0] || undone[1]) && is_parameter(control_of(&setting->selection, event))) {
        selection_send(&(Selection){0}, host, event, setting->selection.in);
        undone[0] = undone[1] = false;
    }
}

static void pass_beside_setting(void *state, const TuileHost *host, const TuileEvent *event)
{
    Setting *setting = state;
    if (tuile_part(event) == tuile_part(&setting->place)) {
        mend_selection(setting, host, event);
    }
    host->emit(host, event);
}

const TuileTransform send_control_transform = {
    .name = "send_control",
    .help = "Adds a message that sets a control.",
    .example = "input.send_control(7, 100)",
    PARAMS({"control", TUILE_TEXT, .help = "Which."},
           {"value", TUILE_INTEGER, TUILE_FIXED, RANGE(0, 127), .help = "For a bend, 64 is none."},
           {"fine", TUILE_INTEGER, TUILE_FIXED, "", RANGE(0, 127),
            .help = "The low seven bits, for a control that has them."},
           CHANNEL_PARAM, AT_PARAM),
    .state_size = sizeof(Setting),
    .check = control_check_target,
    .reset = send_control,
    .process = pass_beside_setting,
};

enum { SYSEX_BYTES, SYSEX_AT, SYSEX_LIMIT = 65536 };

typedef struct {
    uint32_t size;
    uint8_t bytes[];
} Sysex;

static int hex_digit(char digit)
{
    static const char digits[] = "0123456789abcdef";
    const char *found = digit >= '0' ? strchr(digits, digit | 0x20) : NULL;
    return found ? (int)(found - digits) : -1;
}

// Writes what follows the F0, unless `bytes` is NULL. Returns its size: 0 if it is not SysEx.
static uint32_t read_sysex(const char *text, uint8_t *bytes)
{
    uint32_t count = 0;
    int byte = 0;
    for (; *(text += strspn(text, " ,\n")); text += 2, count++) {
        if (byte == 0xF7 || hex_digit(text[0]) < 0 || hex_digit(text[1]) < 0) {
            return 0;
        }
        byte = hex_digit(text[0]) * 16 + hex_digit(text[1]);
        if (count == 0 ? byte != 0xF0 : byte > 0x7F && byte != 0xF7) {
            return 0;
        }
        if (bytes && count > 0) {
            bytes[count - 1] = (uint8_t)byte;
        }
    }
    return byte == 0xF7 ? count - 1 : 0;
}

static const char *check_sysex(const TuileValue *args)
{
    const uint32_t size = read_sysex(args[SYSEX_BYTES].text, NULL);
    if (size > SYSEX_LIMIT) {
        return "the message is longer than 65536 bytes: put it in a MIDI file, and use file()";
    }
    return size ? NULL
                : "SysEx is F0, bytes from 00 to 7F, and F7, in hexadecimal: write "
                  "\"F0 7E 7F 09 01 F7\"";
}

static void *create_sysex(const TuileHost *host)
{
    const TuileValue *hex = &host->args[SYSEX_BYTES];
    Sysex *sysex = malloc(sizeof *sysex + hex->count / 2);
    if (sysex) {
        sysex->size = read_sysex(hex->text, sysex->bytes);
    }
    return sysex;
}

static void send_sysex(void *state, const TuileHost *host)
{
    const Sysex *sysex = state;
    TuileEvent event = from_nothing(host, host->args[SYSEX_AT].whole, 1);
    event.type = TUILE_SYSEX;
    event.bytes = sysex->bytes;
    event.size = sysex->size;
    host->emit(host, &event);
}

const TuileTransform send_sysex_transform = {
    .name = "send_sysex",
    .help = "Adds a SysEx message.",
    .example = "input.send_sysex(\"F0 7E 7F 09 01 F7\")",
    PARAMS({"bytes", TUILE_TEXT, .help = "In hexadecimal, from F0 to F7."}, AT_PARAM),
    .check = check_sysex,
    .create = create_sysex,
    .destroy = free,
    .reset = send_sysex,
    .process = pass,
};

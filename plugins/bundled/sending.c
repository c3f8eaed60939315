// Transforms that add messages of their own to a tile.
#include "controls.h"
#include "sysex.h"

#include <stdlib.h>

#define AT_PARAM                                                                                   \
    {                                                                                              \
        "at", TUILE_DURATION, TUILE_FIXED, "0s", "0s",                                             \
            .help = "When, from the tile's Pre. It follows the tile's own settings there."         \
    }

// A message goes before the notes of its instant, and after the settings. Where a setting follows a
// note, it goes twice.
typedef struct Sender {
    void (*send)(struct Sender *sender, const TuileHost *host);
    TuileEvent place; // Its time, and where it goes.
    bool owed;
} Sender;

static void sender_reset(Sender *sender, const TuileHost *host,
                         void (*send)(Sender *, const TuileHost *), TuileEvent place)
{
    *sender = (Sender){send, place, true};
    host->wake_at(host, place.time);
}

static void send_owed(void *state, const TuileHost *host)
{
    Sender *sender = state;
    if (sender->owed) {
        sender->owed = false;
        sender->send(sender, host);
    }
}

static void pass(void *state, const TuileHost *host, const TuileEvent *event)
{
    Sender *sender = state;
    if (event->time == sender->place.time && event->type == TUILE_NOTE_ON) {
        send_owed(sender, host);
    } else if (event->time == sender->place.time && sender->place.type != TUILE_SYSEX) {
        sender->owed |= event->type == TUILE_SYSEX ||
                        (!is_of_note(event) && tuile_part(event) == tuile_part(&sender->place));
    }
    host->emit(host, event);
}

enum { PROGRAM, BANK, PROGRAM_CHANNEL, PROGRAM_AT };

static void send_program(Sender *sender, const TuileHost *host)
{
    const TuileValue *args = host->args;
    emit_program(host, &sender->place, args[BANK].present ? (int)args[BANK].whole : -1,
                 (int)args[PROGRAM].whole);
}

static void reset_program(void *state, const TuileHost *host)
{
    const TuileValue *args = host->args;
    sender_reset(state, host, send_program,
                 from_nothing(host, args[PROGRAM_AT].whole, args[PROGRAM_CHANNEL].whole));
}

const TuileTransform send_program_transform = {
    .name = "send_program",
    .help = "Adds a program change.",
    .example = "input.send_program(48, at: 1bar)",
    PARAMS({"program", TUILE_INTEGER, TUILE_FIXED, RANGE(0, 127), .help = "Counted from 0."},
           {"bank", TUILE_INTEGER, TUILE_FIXED, "", RANGE(0, 16383),
            .help = "Selected first: 128 times controller 0, plus 32."},
           CHANNEL_PARAM, AT_PARAM),
    .state_size = sizeof(Sender),
    .reset = reset_program,
    .process = pass,
    .wake = send_owed,
    .flush = send_owed,
};

typedef struct {
    Sender sender;
    Selection selection;
    bool undone[2]; // The halves of the input's selection that it has not sent again since.
} Setting;

enum { CONTROL, VALUE, FINE, CONTROL_CHANNEL, CONTROL_AT };

static void send_control(Sender *sender, const TuileHost *host)
{
    Setting *setting = (Setting *)sender;
    const TuileValue *args = host->args;
    const Control control = control_named(args[CONTROL].text);
    parameter_send(&(Selection){0}, host, &sender->place, control, (int)args[VALUE].whole,
                   args[FINE].present ? (int)args[FINE].whole : -1);
    if (is_parameter(control)) {
        setting->undone[0] = setting->undone[1] = is_parameter(setting->selection.in);
    }
}

static void reset_control(void *state, const TuileHost *host)
{
    const TuileValue *args = host->args;
    sender_reset(state, host, send_control,
                 from_nothing(host, args[CONTROL_AT].whole, args[CONTROL_CHANNEL].whole));
}

// Setting a parameter leaves none selected, so the input's own is selected again for its data.
static void mend_selection(Setting *setting, const TuileHost *host, const TuileEvent *event)
{
    bool *undone = setting->undone;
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
    if (tuile_part(event) == tuile_part(&setting->sender.place)) {
        mend_selection(setting, host, event);
    }
    pass(state, host, event);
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
    .reset = reset_control,
    .process = pass_beside_setting,
    .wake = send_owed,
    .flush = send_owed,
};

enum { SYSEX_BYTES, SYSEX_AT, SYSEX_LIMIT = 65536 };

typedef struct {
    Sender sender;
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

static void send_sysex(Sender *sender, const TuileHost *host)
{
    host->emit(host, &sender->place);
}

// A reset goes first, or it would undo the tile's own settings.
static void reset_sysex(void *state, const TuileHost *host)
{
    const Sysex *sysex = state;
    TuileEvent event = from_nothing(host, host->args[SYSEX_AT].whole, 1);
    event.type = TUILE_SYSEX;
    event.bytes = sysex->bytes;
    event.size = sysex->size;
    sender_reset(state, host, send_sysex, event);
    if (sysex_meaning(&event).resets) {
        send_owed(state, host);
    }
}

const TuileTransform send_sysex_transform = {
    .name = "send_sysex",
    .help = "Adds a SysEx message.",
    .example = "input.send_sysex(\"F0 7E 7F 09 01 F7\")",
    PARAMS({"bytes", TUILE_TEXT, .help = "In hexadecimal, from F0 to F7."}, AT_PARAM),
    .check = check_sysex,
    .create = create_sysex,
    .destroy = free,
    .reset = reset_sysex,
    .process = pass,
    .wake = send_owed,
    .flush = send_owed,
};

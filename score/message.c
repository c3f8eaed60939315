#include "score/message.h"

#include "core/program/program.h"

#include <ctype.h>
#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SPACE " \t\r\n"

// Reads the quoted string at `*at` in place, and moves past it. False if it never ends.
static bool unquote(char **at)
{
    char *out = *at;
    char *in = *at + 1;
    while (*in && *in != '"') {
        in += in[0] == '\\' && (in[1] == '"' || in[1] == '\\');
        *out++ = *in++;
    }
    const bool closed = *in == '"';
    *out = '\0';
    *at = in + closed;
    return closed;
}

// Ends the word at `*at` with a NUL, and moves past it.
static char *cut_word(char **at)
{
    char *word = *at;
    *at += strcspn(word, SPACE);
    if (**at) {
        *(*at)++ = '\0';
    }
    return word;
}

// False for a number that OSC's 32 bits cannot hold.
static bool read_word(const char *word, OscArgument *argument)
{
    char *end = NULL;
    const double number = strtod(word, &end);
    if (*end || word[strspn(word, "+-.0123456789eE")]) {
        return true;
    }
    const bool whole = !strpbrk(word, ".eE");
    if (whole ? number < INT32_MIN || number > INT32_MAX : number < -FLT_MAX || number > FLT_MAX) {
        return false;
    }
    *argument = (OscArgument){whole ? 'i' : 'f', whole ? number : (float)number, NULL};
    return true;
}

bool osc_message_parse(Arena *arena, const char *text, Place place, OscMessage *message,
                       const Report *report)
{
    if (strlen(text) > MESSAGE_SIZE_LIMIT) {
        return report_error(report, place, "this message is longer than the limit of %d bytes",
                            MESSAGE_SIZE_LIMIT);
    }
    if (text[0] != '/') {
        return report_error(report, place, "an OSC address begins with a slash: write /%s", text);
    }
    char *at = arena_string(arena, text, strlen(text));
    if (!at) {
        return report_no_memory(report);
    }
    OscArgument *arguments = NULL;
    *message = (OscMessage){.address = cut_word(&at)};
    while (*(at += strspn(at, SPACE))) {
        if (!(arguments = arena_grow(arena, arguments, message->count, sizeof *arguments))) {
            return report_no_memory(report);
        }
        OscArgument *argument = &arguments[message->count++];
        *argument = (OscArgument){.type = 's', .string = at};
        if (*at == '"') {
            if (!unquote(&at)) {
                return report_error(report, place, "a string in %s never ends: add a \"", text);
            }
        } else if (!read_word(cut_word(&at), argument)) {
            return report_error(report, place, "%s is too large for OSC: quote it to send text",
                                argument->string);
        }
    }
    message->arguments = arguments;
    return true;
}

static bool read_number(const char *word, int least, int most, int *number)
{
    char *end = NULL;
    const long value = strtol(word, &end, 10);
    *number = (int)value;
    return isdigit((unsigned char)*word) && !*end && value >= least && value <= most;
}

static bool read_midi_number(const char *word, Cue *cue)
{
    int number = CUE_ANY_NUMBER;
    const bool read =
        cue->status == MIDI_NOTE_ON && midi_parse_pitch(word, strlen(word), &number)
            ? number >= 0 && number < MIDI_KEYS
            : strcmp(word, "any") == 0 || read_number(word, 0, MIDI_KEYS - 1, &number);
    cue->number = (uint8_t)number;
    return read;
}

static bool read_midi_cue(const char *text, Cue *cue)
{
    char words[5][16];
    const int count =
        sscanf(text, "%15s %15s %15s %15s %15s", words[0], words[1], words[2], words[3], words[4]);
    int channel = 0;
    if (count != 2 && !(count == 4 && strcmp(words[2], "channel") == 0 &&
                        read_number(words[3], 1, MIDI_CHANNELS, &channel))) {
        return false;
    }
    cue->channels = (uint16_t)(channel > 0 ? 1U << (channel - 1) : UINT16_MAX);
    cue->status = strcmp(words[0], "note") == 0      ? MIDI_NOTE_ON
                  : strcmp(words[0], "control") == 0 ? MIDI_CONTROL
                  : strcmp(words[0], "program") == 0 ? MIDI_PROGRAM
                                                     : 0;
    return cue->status != 0 && read_midi_number(words[1], cue);
}

bool cue_is_call(const char *text)
{
    return text[0] != '/' && strchr(text, '(');
}

typedef struct {
    const char *text;
    Place place;
    const Report *report;
} CuePlace;

// The language's own place would be in a text that the user never wrote.
static void blame_cue(void *context, const Message *message)
{
    const CuePlace *where = context;
    if (tells_no_memory(message)) {
        report_no_memory(where->report);
    } else if (message->severity == SEVERITY_ERROR) {
        report_error(where->report, where->place, "\"%s\" is not a cue: %s", where->text,
                     message->text);
    }
}

bool cue_parse(Arena *arena, const char *text, Place place, ScoreCue *cue, const Report *report)
{
    *cue = (ScoreCue){.text = text};
    if (text[0] == '/') {
        return osc_message_parse(arena, text, place, &cue->osc, report);
    }
    if (cue_is_call(text)) {
        CuePlace where = {text, place, report};
        return program_read_cue(arena, text, &cue->midi, &(Report){blame_cue, &where});
    }
    return read_midi_cue(text, &cue->midi) ||
           report_error(report, place,
                        "\"%s\" is not a cue: write an OSC address such as /go, or key(c4), "
                        "pedal(67), program(5, channel: 2) or note any; numbers are from 0 to 127",
                        text);
}

static int compare_arguments(const OscArgument *a, const OscArgument *b)
{
    if (a->type == 's' && b->type == 's') {
        return strcmp(a->string, b->string);
    }
    if (a->type == 's' || b->type == 's') {
        return a->type == 's' ? 1 : -1;
    }
    return (a->number > b->number) - (a->number < b->number);
}

// By status, number and channel, with "any" before the rest.
static int rank_of(const Cue *cue)
{
    return (cue->status >> 4) << 24 | (uint8_t)(cue->number + 1) << 16 |
           (uint16_t)(cue->channels + 1);
}

static int compare_gestures(const Cue *a, const Cue *b)
{
    const int order = (2 * (int)a->gesture + a->in_seconds) - (2 * (int)b->gesture + b->in_seconds);
    return order ? order : (a->length > b->length) - (a->length < b->length);
}

static int compare_midi(const Cue *a, const Cue *b)
{
    int order = rank_of(a) - rank_of(b);
    order = order ? order : compare_gestures(a, b);
    return order ? order : strcmp(a->input ? a->input : "", b->input ? b->input : "");
}

bool cue_covers(const Cue *cue, const Cue *given)
{
    return cue->status == given->status && compare_gestures(cue, given) == 0 &&
           (cue->number == given->number || cue->number == CUE_ANY_NUMBER) &&
           !(given->channels & ~cue->channels) &&
           (!cue->input || (given->input && strcmp(cue->input, given->input) == 0));
}

int cue_compare(const ScoreCue *a, const ScoreCue *b)
{
    if (!cue_is_osc(a) || !cue_is_osc(b)) {
        return compare_midi(&a->midi, &b->midi);
    }
    int order = strcmp(a->osc.address, b->osc.address);
    for (size_t i = 0; order == 0 && i < a->osc.count && i < b->osc.count; i++) {
        order = compare_arguments(&a->osc.arguments[i], &b->osc.arguments[i]);
    }
    return order ? order : (a->osc.count > b->osc.count) - (a->osc.count < b->osc.count);
}

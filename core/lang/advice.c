#include "core/lang/advice.h"

#include "core/lang/builtins/drums.h"
#include "core/lang/lexer.h"
#include "core/lang/message.h"
#include "core/lang/words.h"
#include "midi/event.h"

#include <string.h>

enum { FEWEST_TICKS = 48, SHORTEST_NOTE = 128 };

typedef struct {
    const char *words; // Parted by spaces.
    const char *advice;
} Row;

// The last row has no words, and is for all others.
static const char *look_up(const Row *row, const char *word, size_t size)
{
    for (; row->words; row++) {
        for (const char *at = row->words; *at; at += strspn(at, " ")) {
            const size_t length = strcspn(at, " ");
            if (length == size && memcmp(at, word, size) == 0) {
                return row->advice;
            }
            at += length;
        }
    }
    return row->advice;
}

const char *advice_on_unit(const char *word, size_t size)
{
    static const Row rows[] = {
        {"t tk tick ticks pulse pulses ppq",
         "a beat is written 1beat, so divide ticks by the division that tuile dump shows, as in "
         "240/480 beat"},
        {"th nd n quarter quarters eighth eighths sixteenth sixteenths",
         "a quarter note is 1beat, an eighth 1/2 beat, and a sixteenth 1/4 beat"},
        {"measure measures", "write bars, as in 4 bars"},
        {"min mins minute minutes", "a minute is 60s"},
        {"st semitone semitones steps bpm", "leave it out, and write the number alone"},
        {"oct octave octaves", "count semitones, so that an octave is 12"},
        {"dB db", "a gain is a factor, so that -6 dB is 0.5"},
        {"x percent", "write a plain factor, as 2 or 0.8"},
        {NULL, "write ms, s, beats or bars"},
    };
    return look_up(rows, word, size);
}

const char *advice_on_call(const char *function)
{
    static const Row rows[] = {
        {"loop", "; repeat(3) plays it three times"},
        {"take drop cut", "; drop(4 bars).take(2 bars) gives bars 5 and 6"},
        {"chain stack", "; a list has square brackets, as in [march, waltz]"},
        {"hits", "; the pitch is a drum, as in hits(\"x.x.\", hat)"},
        {"mute", "; to silence a part, keep the others, as in from(channel: [1, 2])"},
        {NULL, ""},
    };
    return look_up(rows, function, strlen(function));
}

const char *advice_on_field(const char *word)
{
    static const Row rows[] = {
        {"pitch note", "key"},
        {"vel", "velocity"},
        {"dur duration", "length"},
        {"cc controller control program data1", "number"},
        {"val data2 bend pressure", "value"},
        {"ch chan", "channel"},
        {"kind status", "type"},
        {"data sysex", "bytes"},
        {"old last prev", "previous"},
        {NULL, NULL},
    };
    return look_up(rows, word, strlen(word));
}

bool is_file_ending(const char *word)
{
    static const Row rows[] = {{"mid MID midi kar musicxml mxl xml txt wav flac", ""},
                               {NULL, NULL}};
    return look_up(rows, word, strlen(word)) != NULL;
}

const char *advice_on_amount(const char *function, Ratio amount)
{
    if (strcmp(function, "velocity") == 0 && amount.den > 1 && amount.num > 0 &&
        ratio_compare(amount, ratio_int(4)) < 0) {
        return "to scale velocities by a factor, use gain";
    }
    return strcmp(function, "gain") == 0 && amount.num < 0 ? "it is a factor, so that -6 dB is 0.5"
                                                           : NULL;
}

static bool is_note_value(int64_t part)
{
    return part > 1 && part <= SHORTEST_NOTE && (part & (part - 1)) == 0;
}

// The number may also stand for a note value, for ticks, or for bars.
static void advise_unit(const char *parameter, Ratio amount, char *text, size_t size)
{
    char number[RATIO_TEXT_SIZE];
    const char *plural = ratio_compare(amount, RATIO_ONE) > 0 ? "s" : "";
    ratio_format(amount, number);
    append(text, size, ": write %sms or %s beat%s", number, number, plural);
    const bool is_grid = amount.den == 1 && strcmp(parameter, "grid") == 0;
    const int64_t part = amount.num == 1 ? amount.den : is_grid ? amount.num : 0;
    if (is_note_value(part)) {
        const Ratio beats = ratio(4, part);
        append(text, size, "; a 1/%d note is %d", (int)part, (int)beats.num);
        append(text, size,
               beats.den > 1   ? "/%d beat"
               : beats.num > 1 ? " beats"
                               : " beat",
               (int)beats.den);
    } else if (amount.den == 1 && (amount.num >= FEWEST_TICKS || amount.num <= -FEWEST_TICKS)) {
        append(text, size,
               "; a beat is written 1beat, so divide ticks by the division that tuile dump shows, "
               "as in "
               "%s/480 beats",
               number);
    } else if (amount.den == 1) {
        append(text, size, ", or %s bar%s", number, plural);
    }
}

// What a string would be without its quotes, if that is one literal. Else NULL.
static const Kind *kind_unquoted(const char *chars)
{
    const Text text = {"", chars, strlen(chars)};
    Lexer lexer = {&text, 0};
    Token token = lexer_next(&lexer);
    token = token.kind == '-' || token.kind == '+' ? lexer_next(&lexer) : token;
    int pitch = 0;
    if (strcmp(chars, "true") == 0 || strcmp(chars, "false") == 0) {
        return &kind_truth;
    }
    if (lexer_next(&lexer).kind != TOKEN_END) {
        return NULL;
    }
    if (token.kind == TOKEN_NUMBER || drum_key(chars, text.size) >= 0 ||
        (token.kind == TOKEN_NAME && midi_parse_pitch(token.chars, token.size, &pitch))) {
        return &kind_number;
    }
    return token.kind == TOKEN_DURATION ? &kind_duration : NULL;
}

// For a word where a number is due.
static const char *number_advice(const char *function, const Type *type)
{
    static const Row rows[] = {
        {"transpose", "write a number, as 2 or -12; to change key, use to_key"},
        {"send_program program", "write the program's number"},
        {NULL, "write a number"},
    };
    if (type == &a_channel) {
        return "write a number; drums are on channel 10";
    }
    return type->what && strcmp(type->what, "a pitch") == 0
               ? "write one with its octave and no quotes, as c4"
               : look_up(rows, function, strlen(function));
}

// Cues and knobs have names that suggest an action on a tile.
static const char *tile_advice(const char *function)
{
    static const Row rows[] = {
        {"program", "this is a cue; to change the instrument, use send_program"},
        {"key", "this is a cue; to change key, use to_key"},
        {"pedal", "this is a cue; to send a controller, use send_control"},
        {"cc", "this is a knob; to send a controller, use send_control"},
        {NULL, NULL},
    };
    return look_up(rows, function, strlen(function));
}

// For a knob where none may stand.
static const char *knob_advice(const char *function, const Type *type)
{
    static const char in_time[] =
        "time must be fixed here; delay, echo and the transforms take knobs";
    static const Row rows[] = {
        {"stretch compress warp cowarp repeat", in_time},
        {"note notes hits euclid", "move the notes afterwards, with drone, transpose or velocity"},
        {"from", "write a rule, as where(e => e.channel == cc(1, 1, 16))"},
        {NULL, "this cannot move while the music plays"},
    };
    return type->kind == &kind_duration ? in_time : look_up(rows, function, strlen(function));
}

static const char *kind_advice(const char *function, const Type *type, Value value)
{
    static const struct {
        const Kind *due;
        const Kind *given; // NULL for any.
        const char *advice;
    } rows[] = {
        {&kind_tile, &kind_string, "make one with notes or file"},
        {&kind_tile, &kind_function, "call the function, with brackets"},
        {&kind_tile, NULL, "put one before the call, such as input and a dot"},
        {&kind_number, &kind_duration, "leave out the unit"},
        {&kind_duration, &kind_tile, "dur(x) gives the duration of x"},
        {&kind_duration, NULL, "write one as 250ms or 2 beats"},
        {&kind_function, NULL, "write one as x => x.transpose(7)"},
        {&kind_string, NULL, "put it in quotes"},
        {&kind_list, NULL, "write one in square brackets, as [a, b]"},
    };
    if (value.kind == &kind_knob) {
        return knob_advice(function, type);
    }
    if (value.kind == &kind_event) {
        return type->kind == &kind_tile
                   ? "change a message with e.with, as in e.with(key: e.key + 2)"
                   : "read one of its fields, as e.key, with no brackets";
    }
    if (value.kind == &kind_string && kind_unquoted(value.string.chars) == type->kind) {
        return "leave out the quotes";
    }
    if (value.kind == &kind_string && type->kind == &kind_number) {
        return number_advice(function, type);
    }
    if (value.kind == &kind_string && strcmp(function, "chord") == 0) {
        return "chord symbols are read by chords";
    }
    if (value.kind == &kind_tile && tile_advice(function)) {
        return tile_advice(function);
    }
    if ((type->kind == &kind_string || type->kind == &kind_tile) && type->mend) {
        return type->mend;
    }
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        if (rows[i].due == type->kind && (!rows[i].given || rows[i].given == value.kind)) {
            return rows[i].advice;
        }
    }
    return NULL;
}

void advise_on_kind(const char *function, const char *parameter, const Type *type, Value value,
                    char *text, size_t size)
{
    if (type->kind == &kind_duration && value.kind == &kind_number) {
        advise_unit(parameter, value.number, text, size);
        return;
    }
    const char *advice = kind_advice(function, type, value);
    append(text, size, ", not %s%s%s", value.kind->name, advice ? ": " : "", advice ? advice : "");
}

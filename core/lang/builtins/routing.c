// Pitch, level and route.
#include "core/lang/builtins/sound.h"
#include "core/lang/plugin_builtins.h"
#include "core/transform/knob_transforms.h"
#include "core/transform/program_filter.h"
#include "core/transform/stage.h"

#include <string.h>

// A file keeps these types of event, whatever a filter takes out.
#define TYPES_FRAME (TYPE_BIT(TYPE_END) | TYPE_BIT(TYPE_LABEL))

// Each word of `type:`, and what it keeps.
#define MESSAGE_TYPES(ROW)                                                                         \
    ROW("note", TYPE_BIT(TYPE_NOTE) | TYPE_BIT(TYPE_KEY_PRESSURE))                                 \
    ROW("aftertouch", TYPE_BIT(TYPE_KEY_PRESSURE))                                                 \
    ROW("control", TYPE_BIT(TYPE_CONTROL) | TYPE_BIT(TYPE_PEDAL))                                  \
    ROW("cc", TYPE_BIT(TYPE_CONTROL) | TYPE_BIT(TYPE_PEDAL))                                       \
    ROW("pedal", TYPE_BIT(TYPE_PEDAL))                                                             \
    ROW("program", TYPE_BIT(TYPE_PROGRAM))                                                         \
    ROW("pressure", TYPE_BIT(TYPE_PRESSURE))                                                       \
    ROW("bend", TYPE_BIT(TYPE_BEND))                                                               \
    ROW("sysex", TYPE_BIT(TYPE_SYSEX))                                                             \
    ROW("meta", TYPE_BIT(TYPE_META) | TYPE_BIT(TYPE_LYRIC) | TYPES_CONDUCTOR)                      \
    ROW("clock", TYPE_BIT(TYPE_CLOCK))
#define WORD_OF(word, types) word,
#define TYPES_OF(word, types) types,

static const char *const type_words[] = {MESSAGE_TYPES(WORD_OF) NULL};
static const MidiTypes type_bits[] = {MESSAGE_TYPES(TYPES_OF)};

static const Type a_type = {&kind_string, "a type of message", "write one as note or pedal",
                            .choices = type_words};
static const Type some_types = {&kind_list, .items = &a_type};
static const Type some_channels = {&kind_list, .items = &a_channel};
static const Type a_track_name = {&kind_string, "a track's name", .mend = "put it in quotes"};
static const Type a_track = {
    &kind_number,          "a track", .whole = true, .low = {1, 1}, .high = {UINT16_MAX, 1},
    .other = &a_track_name};
static const Type a_program = {
    &kind_number,  "a program",   "they count from 0, as tuile info shows them",
    .whole = true, .low = {0, 1}, .high = {127, 1}};
static const Type some_programs = {&kind_list, .items = &a_program};
static const Type a_port = {&kind_string, "a port's name",
                            .mend = "put it in quotes, or for a channel write channel: 2"};
static const Type a_bound = {
    &kind_number,    "a pitch", .whole = true, .low = {-PITCH_LIMIT, 1}, .high = {PITCH_LIMIT, 1},
    .other = &a_knob};

static const Type a_live_interval = {
    &kind_number,          "a whole number of semitones", .whole = true,
    .fine_on_sound = true, .low = {-PITCH_LIMIT, 1},      .high = {PITCH_LIMIT, 1},
    .other = &a_knob};
static const Type a_live_gain = {&kind_number, "a gain", .sign = SIGN_NOT_NEGATIVE,
                                 .other = &a_knob};

static const Type a_live_pitch = {&kind_number,    "a pitch",     "c4 is 60",
                                  .whole = true,   .low = {0, 1}, .high = {MIDI_KEYS - 1, 1},
                                  .other = &a_knob};
static const Type a_live_channel = {
    &kind_number,    "a channel", .whole = true, .low = {1, 1}, .high = {MIDI_CHANNELS, 1},
    .other = &a_knob};

static bool run_transpose(Call *call)
{
    if (call->arguments[1].value.kind == &kind_knob) {
        return give_stage(call, &knob_transpose);
    }
    if (tile_at(call, 0)->medium == MEDIUM_SOUND) {
        const double semitones = ratio_double(number_at(call, 1));
        return give_tile(call, tile_tune(call->arena, tile_at(call, 0), RATIO_ONE, semitones));
    }
    const Argument *drums = &call->arguments[2];
    const Drums said = !drums->given ? DRUMS_UNSAID : drums->value.truth ? DRUMS_MOVE : DRUMS_STAY;
    return give_tile(
        call, tile_transpose(call->arena, tile_at(call, 0), (int32_t)whole_at(call, 1), said));
}

static bool run_gain(Call *call)
{
    if (call->arguments[1].value.kind == &kind_knob) {
        return tile_at(call, 0)->medium == MEDIUM_SOUND ? give_moving_gain(call)
                                                        : give_stage(call, &knob_gain);
    }
    return give_tile(call, tile_gain(call->arena, tile_at(call, 0), gain_of(number_at(call, 1))));
}

static bool run_drone(Call *call)
{
    if (call->arguments[1].value.kind == &kind_knob) {
        return give_stage(call, &knob_drone);
    }
    return give_tile(call, tile_drone(call->arena, tile_at(call, 0), (uint8_t)whole_at(call, 1)));
}

static bool give_filtered(Call *call, Filter filter)
{
    return give_tile(call, tile_filter(call->arena, tile_at(call, 0), filter));
}

static bool run_mute(Call *call)
{
    Filter filter = FILTER_ALL;
    filter.types = TYPES_FRAME;
    return give_filtered(call, filter);
}

static uint16_t channels_of(Value list)
{
    unsigned channels = 0;
    for (size_t i = 0; i < list.list.count; i++) {
        channels |= 1U << (list.list.items[i].number.num - 1);
    }
    return (uint16_t)channels;
}

static MidiTypes types_of(Value list)
{
    MidiTypes types = TYPES_FRAME;
    for (size_t i = 0; i < list.list.count; i++) {
        for (size_t j = 0; j < sizeof type_bits / sizeof *type_bits; j++) {
            types |= strcmp(type_words[j], list.list.items[i].string.chars) == 0 ? type_bits[j] : 0;
        }
    }
    return types;
}

// `input.transpose(2).from("a")` lasts as long as that input, as `input.from("a")` does.
static const Tile *lasting_as_input(const Call *call, const Tile *x, const char *name)
{
    const Tile *source = x;
    while (source && source->kind >= TILE_TRANSPOSE && ratio_equal(source->inner->dur, x->dur)) {
        source = source->inner;
    }
    const World *world = call->world;
    const bool whole = source && source->kind == TILE_INPUT && name && world->named_input_dur &&
                       ratio_equal(x->dur, world->input_dur);
    const Ratio dur = whole ? world->named_input_dur(world->context, name) : RATIO_ZERO;
    return whole && !ratio_equal(dur, x->dur) ? tile_lasting(call->arena, x, dur) : x;
}

static bool read_track(const Call *call, const Argument *track, Filter *filter)
{
    const World *world = call->world;
    const Place place = call_user_place(call, track->place);
    if (track->value.kind == &kind_string) {
        filter->track_name =
            world->songs->find_track(world->context, track->value.string.chars, place);
        return filter->track_name != NULL;
    }
    filter->track = (int32_t)track->value.number.num - 1;
    return !world->songs || world->songs->check_track(world->context, filter->track, place);
}

// NULL when memory runs out.
static const Tile *played_by(const Call *call, const Tile *x, Value programs)
{
    Stage *stage = ARENA_NEW(call->arena, Stage, 1);
    TuileValue *argument = ARENA_NEW(call->arena, TuileValue, 1);
    int32_t *kept = ARENA_NEW(call->arena, int32_t, MIDI_KEYS);
    if (!stage || !argument || !kept) {
        return NULL;
    }
    for (size_t i = 0; i < programs.list.count; i++) {
        kept[programs.list.items[i].number.num] = 1;
    }
    *argument = (TuileValue){.items = kept, .count = MIDI_KEYS, .present = 1};
    *stage = (Stage){&program_filter, argument, .place = call_user_place(call, call->place)};
    return stage_tile(call->arena, x, stage);
}

static bool run_from(Call *call)
{
    Filter filter = FILTER_ALL;
    if (call->arguments[2].given) {
        filter.channels = channels_of(call->arguments[2].value);
    }
    if (call->arguments[3].given && !read_track(call, &call->arguments[3], &filter)) {
        return false;
    }
    if (call->arguments[4].given) {
        filter.types = types_of(call->arguments[4].value);
    }
    if (!input_at(call, 1, &filter.port)) {
        return false;
    }
    const Tile *x = tile_at(call, 0);
    x = x->kind == TILE_INPUT ? input_named(call, filter.port) : x;
    x = lasting_as_input(call, x, filter.port);
    for (size_t i = 2; x && call->builtin->parameters[i].name; i++) {
        const Argument *each = &call->arguments[i];
        if (each->given && !refuse_sound(call, x, each->place, call->builtin->parameters[i].name)) {
            return false;
        }
    }
    x = call->arguments[5].given ? played_by(call, x, call->arguments[5].value) : x;
    return give_tile(call, tile_filter(call->arena, x, filter));
}

static bool run_keys(Call *call)
{
    if (call->arguments[1].value.kind == &kind_knob ||
        call->arguments[2].value.kind == &kind_knob) {
        return give_stage(call, &knob_keys);
    }
    Filter filter = FILTER_ALL;
    filter.low = (int32_t)whole_at(call, 1);
    filter.high = (int32_t)whole_at(call, 2);
    if (filter.low > filter.high) {
        return call_fail(call, call->arguments[1].place,
                         "keys has its low pitch above its high one: exchange them");
    }
    return give_filtered(call, filter);
}

// Notes go where the knob says, and all else to every channel that it can give.
static bool give_on_moving_channel(Call *call)
{
    static const Parameter parameters[] = {NEEDS("x", a_midi_tile),
                                           NEEDS("channel", a_live_channel),
                                           NEEDS("all", a_whole_number),
                                           {0}};
    const Argument *channel = &call->arguments[2];
    const Value all = {&kind_number,
                       .number = ratio_int(formula_channels(knob_of(channel->value)->formula))};
    Call staged = *call;
    staged.builtin = &(Builtin){call->builtin->name, .parameters = parameters};
    staged.arguments = (Argument[]){call->arguments[0], *channel, {all, call->place, true}};
    return give_stage(&staged, &knob_channel) && give_tile(call, staged.result.tile);
}

static bool run_to(Call *call)
{
    const bool moves = call->arguments[2].value.kind == &kind_knob;
    const int channel = call->arguments[2].given && !moves ? (int)whole_at(call, 2) - 1 : -1;
    const char *port = NULL;
    if (!port_at(call, 1, &port) || (moves && !give_on_moving_channel(call))) {
        return false;
    }
    const Tile *x =
        tile_route(call->arena, moves ? call->result.tile : tile_at(call, 0), port, channel);
    const Argument *track = &call->arguments[3];
    if (!track->given) {
        return give_tile(call, x);
    }
    const int32_t number = call->world->songs->add_tracks(
        call->world->context, &track->value.string.chars, 1, call_user_place(call, track->place));
    return number >= 0 &&
           give_tile(call,
                     tile_to_track(call->arena, x, (TrackChoice){(uint16_t)number, true, false}));
}

#define X NEEDS("x", a_tile)
#define NOTES NEEDS("x", a_midi_tile)
#define PORT MAY("port", a_port, NO_DEFAULT)

static const Builtin builtins[] = {
    BUILTIN("transpose", run_transpose,
            PARAMETERS(X, NEEDS("n", a_live_interval), MAY("drums", a_truth, "true")),
            "Higher by `n` semitones. `drums: false` leaves channel 10 alone.",
            "input.transpose(-12, drums: false)"),
    BUILTIN("gain", run_gain, PARAMETERS(X, NEEDS("g", a_live_gain)),
            "Multiplies velocity, or sound, by `g`; a gain of 0 removes the notes.",
            "input.gain(0.8)"),
    BUILTIN("mute", run_mute, PARAMETERS(X), "Silence of the same duration.",
            "march % mute(march) % march"),
    BUILTIN("drone", run_drone, PARAMETERS(NOTES, NEEDS("pitch", a_live_pitch)),
            "Every note on one pitch.", "input + input.drone(c2)"),
    BUILTIN("from", run_from,
            PARAMETERS(X, PORT, MAY("channel", some_channels, NO_DEFAULT),
                       MAY("track", a_track, NO_DEFAULT), MAY("type", some_types, NO_DEFAULT),
                       MAY("program", some_programs, NO_DEFAULT)),
            "Keeps what matches each argument given. `channel`, `type` and `program` may be lists.",
            "input.from(channel: 1, type: [note, pedal])"),
    BUILTIN("keys", run_keys, PARAMETERS(NOTES, NEEDS("low", a_bound), NEEDS("high", a_bound)),
            "Keeps the notes in that range, ends included. Other messages pass.",
            "input.keys(c4, c8)"),
    BUILTIN("to", run_to,
            PARAMETERS(NOTES, PORT, MAY("channel", a_live_channel, NO_DEFAULT),
                       MAY("track", a_track_name, NO_DEFAULT)),
            "Sends to that output, that channel, and in a file the track of that name.",
            "input + input.transpose(-12).to(\"bass\", channel: 2)"),
    {0},
};

const Topic routing_topic = {"Pitch, level and route", .builtins = builtins};

// The kinds of value, and the types that many built-ins share.
#include "core/lang/type.h"

const Kind kind_number = {"a number"};
const Kind kind_duration = {"a duration"};
const Kind kind_truth = {"true or false"};
const Kind kind_string = {"a string"};
const Kind kind_list = {"a list"};
const Kind kind_function = {"a function"};
const Kind kind_tile = {"a tile"};

const Type a_tile = {.kind = &kind_tile};
const Type a_midi_tile = {&kind_tile, .medium = MEDIUM_MIDI};
const Type a_tile_with_post = {&kind_tile, .has_post = true};
const Type a_duration = {.kind = &kind_duration};
const Type a_positive_duration = {&kind_duration, .sign = SIGN_POSITIVE};
const Type a_length = {&kind_duration, .sign = SIGN_NOT_NEGATIVE};
const Type a_whole_number = {&kind_number, "a whole number", .whole = true};
const Type a_factor = {&kind_number, "a factor", "to play backwards, use reverse",
                       .sign = SIGN_POSITIVE};
const Type a_gain = {&kind_number, "a gain", .sign = SIGN_NOT_NEGATIVE};
const Type a_pitch = {&kind_number,  "a pitch",     "c4 is 60",
                      .whole = true, .low = {0, 1}, .high = {MIDI_KEYS - 1, 1}};
const Type an_interval = {&kind_number, "a whole number of semitones", .whole = true,
                          .low = {-PITCH_LIMIT, 1}, .high = {PITCH_LIMIT, 1}};
const Type a_velocity = {&kind_number, "a velocity", .whole = true, .low = {1, 1},
                         .high = {127, 1}};
const Type a_channel = {&kind_number, "a channel", .whole = true, .low = {1, 1},
                        .high = {MIDI_CHANNELS, 1}};
const Type a_controller = {&kind_number, "a controller", .whole = true, .low = {0, 1},
                           .high = {CC_SOUND_OFF - 1, 1}};
const Type a_truth = {.kind = &kind_truth};
const Type a_string = {.kind = &kind_string};
const Type a_function = {.kind = &kind_function};

#include "core/lang/builtins/drums.h"

#include "core/lang/builtin.h"

#include <string.h>

static bool run_drum(Call *call)
{
    const uint8_t *key = call->builtin->data;
    call->result = (Value){&kind_number, .number = ratio_int(*key), .is_drum = true};
    return true;
}

// clang-format off
#define DRUM(key, name, title) \
    {#name, run_drum, NULL, title ", key " #key ".", "hits(\"x.x.\", " #name ")", &(const uint8_t){key}}

static const Builtin drums[] = {
    DRUM(35, low_kick, "Acoustic Bass Drum"),
    DRUM(36, kick, "Bass Drum 1"),
    DRUM(37, rim, "Side Stick"),
    DRUM(38, snare, "Acoustic Snare"),
    DRUM(39, clap, "Hand Clap"),
    DRUM(40, electric_snare, "Electric Snare"),
    DRUM(41, low_floor_tom, "Low Floor Tom"),
    DRUM(42, hat, "Closed Hi-Hat"),
    DRUM(43, floor_tom, "High Floor Tom"),
    DRUM(44, pedal_hat, "Pedal Hi-Hat"),
    DRUM(45, low_tom, "Low Tom"),
    DRUM(46, open_hat, "Open Hi-Hat"),
    DRUM(47, mid_tom, "Low-Mid Tom"),
    DRUM(48, high_mid_tom, "Hi-Mid Tom"),
    DRUM(49, crash, "Crash Cymbal 1"),
    DRUM(50, high_tom, "High Tom"),
    DRUM(51, ride, "Ride Cymbal 1"),
    DRUM(52, china, "Chinese Cymbal"),
    DRUM(53, ride_bell, "Ride Bell"),
    DRUM(54, tambourine, "Tambourine"),
    DRUM(55, splash, "Splash Cymbal"),
    DRUM(56, cowbell, "Cowbell"),
    DRUM(57, crash2, "Crash Cymbal 2"),
    DRUM(58, vibraslap, "Vibraslap"),
    DRUM(59, ride2, "Ride Cymbal 2"),
    DRUM(60, high_bongo, "Hi Bongo"),
    DRUM(61, low_bongo, "Low Bongo"),
    DRUM(62, mute_conga, "Mute Hi Conga"),
    DRUM(63, high_conga, "Open Hi Conga"),
    DRUM(64, low_conga, "Low Conga"),
    DRUM(65, high_timbale, "High Timbale"),
    DRUM(66, low_timbale, "Low Timbale"),
    DRUM(67, high_agogo, "High Agogo"),
    DRUM(68, low_agogo, "Low Agogo"),
    DRUM(69, cabasa, "Cabasa"),
    DRUM(70, maracas, "Maracas"),
    DRUM(71, short_whistle, "Short Whistle"),
    DRUM(72, long_whistle, "Long Whistle"),
    DRUM(73, short_guiro, "Short Guiro"),
    DRUM(74, long_guiro, "Long Guiro"),
    DRUM(75, claves, "Claves"),
    DRUM(76, high_block, "Hi Wood Block"),
    DRUM(77, low_block, "Low Wood Block"),
    DRUM(78, mute_cuica, "Mute Cuica"),
    DRUM(79, open_cuica, "Open Cuica"),
    DRUM(80, mute_triangle, "Mute Triangle"),
    DRUM(81, open_triangle, "Open Triangle"),
    {0},
};
// clang-format on

const Topic drums_topic = {"Drums", .builtins = drums};

int drum_key(const char *word, size_t size)
{
    for (const Builtin *drum = drums; drum->name; drum++) {
        if (strncmp(drum->name, word, size) == 0 && drum->name[size] == '\0') {
            return *(const uint8_t *)drum->data;
        }
    }
    return -1;
}

// The short names of drum machines, and of Strudel.
static const char *drum_for_short_name(const char *name)
{
    static const char *const names[][2] = {
        {"bd", "kick"},     {"sd", "snare"},    {"sn", "snare"},   {"hh", "hat"},
        {"hihat", "hat"},   {"oh", "open_hat"}, {"cp", "clap"},    {"cr", "crash"},
        {"rd", "ride"},     {"lt", "low_tom"},  {"mt", "mid_tom"}, {"ht", "high_tom"},
        {"tom", "mid_tom"}, {"cb", "cowbell"},
    };
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (strcmp(names[i][0], name) == 0) {
            return names[i][1];
        }
    }
    return NULL;
}

void guess_offer_drums(Guess *guess)
{
    const char *meant = drum_for_short_name(guess->written);
    if (meant) {
        *guess = (Guess){guess->written, meant, (int)strlen(meant), 0};
    }
    for (const Builtin *drum = drums; drum->name; drum++) {
        guess_offer(guess, drum->name, strlen(drum->name));
    }
}

#include "core/transform/reserved.h"

#include <stdlib.h>
#include <string.h>

// In the order of strcmp().
// clang-format off
static const char *const names[] = {
    "add_velocity", "adsr", "arp", "backbeat", "bend_range", "bossa_clave", "canon", "cc", "chance",
    "charleston", "choke", "chord", "chorus", "cinquillo", "clip", "co", "compress", "cowarp",
    "crossfade", "cursor", "cut", "dedupe", "delay", "diatonic", "drone", "drop", "drop_controls",
    "dur", "echo", "euclid", "every", "fade", "false", "file", "fit", "flanger", "freeze", "from",
    "gain", "grains", "habanera", "harmonize", "harmonizer", "head", "humanize", "hyperbola",
    "input", "instrument", "inv", "invert", "join", "keep_controls", "keep_hand", "keep_velocity",
    "keep_voice", "key", "keys", "latch", "lfo", "loop", "map", "map_control", "map_keys",
    "map_programs", "march", "mono", "mpe_collapse", "mpe_spread", "multi_delay",
    "multi_granulation", "mute", "normalize", "note", "note_length", "notes", "pedal", "polyphony",
    "program", "quantize", "re", "reader", "repeat", "rest", "resync", "reverb", "reverse",
    "rumba_clave", "scenes", "sections", "send_control", "send_program", "send_sysex", "shift",
    "shuffle", "snap", "son_clave", "sostenuto", "speed", "springer_stretch", "springer_transpose",
    "stretch", "strum", "sustain", "swing", "synth", "tail", "take", "to", "toggle", "transpose",
    "trapezoid", "tresillo", "true", "tumbao", "velocity", "waltz", "wander", "warp", "when",
    "wrap_keys",
};
// clang-format on

static int compare(const void *name, const void *entry)
{
    return strcmp(name, *(const char *const *)entry);
}

bool name_is_reserved(const char *name)
{
    return bsearch(name, names, sizeof names / sizeof *names, sizeof *names, compare) != NULL;
}

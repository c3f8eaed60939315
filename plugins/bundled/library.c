// The entry point of the bundled transforms.
#include <tuile/plugin.h>

// In the order of `tuile plugins`.
// clang-format off
#define TRANSFORMS(X)                                                                              \
    X(snap) X(diatonic) X(harmonize) X(chord) X(invert) X(wrap_keys) X(map_keys)                   \
    X(arp) X(strum) X(latch) X(toggle) X(mono) X(polyphony) X(keep_voice) X(keep_hand)             \
    X(choke) X(sustain) X(sostenuto) X(note_length) X(dedupe)                                      \
    X(quantize) X(swing) X(humanize) X(chance)                                                     \
    X(ratchet) X(chop) X(groove)                                                                   \
    X(velocity) X(add_velocity) X(keep_velocity)                                                   \
    X(keep_controls) X(drop_controls) X(map_control) X(bend_range) X(map_programs)                 \
    X(send_program) X(send_control) X(send_sysex) X(lfo)                                           \
    X(mpe_spread) X(mpe_collapse)
// clang-format on

#define DECLARE(name) extern const TuileTransform name##_transform;
#define LIST(name) &name##_transform,

TRANSFORMS(DECLARE)

static const TuileTransform *const transforms[] = {TRANSFORMS(LIST) NULL};

const TuileLibrary tuile_plugin = {TUILE_ABI, "bundled", TUILE_VERSION, transforms};

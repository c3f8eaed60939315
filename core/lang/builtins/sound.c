// The functions that make sound of notes, and those that only sound has.
#include "core/lang/builtins/sound.h"

#include <math.h>

#include "base/files.h"
#include "core/lang/amounts.h"
#include "core/lang/builtins/shapes.h"

static const char *const curves[] = {"linear", "sine", NULL};
// In the order of Waveform.
static const char *const waves[] = {"sine", "triangle", "square", "saw", "gm", NULL};

static const Type a_curve = {&kind_string, "a curve", "write one as sine", .choices = curves};
static const Type a_wave = {&kind_string, "a wave", "write one as sine", .choices = waves};

static const Type a_path = {
    &kind_string, "a path",
    .mend = "name a SoundFont, as in \"piano.sf2\"; to choose a MIDI instrument, use send_program"};

static const Kind kind_envelope = {"an envelope"};
static const Type an_envelope = {&kind_envelope,
                                 .what = "an envelope, such as trapezoid(10ms, 50ms)"};
static const Type a_sound = {&kind_tile, .medium = MEDIUM_SOUND};
static const Type a_sound_with_post = {&kind_tile, .has_post = true, .medium = MEDIUM_SOUND};
static const Type a_share = {&kind_number, "a share", .low = {0, 1}, .high = {1, 1}};
static const Type a_level = {&kind_number,      "a level",         "full scale is from -1 to 1",
                             .low = {-1000, 1}, .high = {1000, 1}, .other = &a_knob};
static const Type a_peak = {&kind_number, "a level", "full scale is 1", .sign = SIGN_POSITIVE,
                            .other = &a_knob};
static const Type a_live_share = {&kind_number, "a share", .low = {0, 1}, .high = {1, 1},
                                  .other = &a_knob};
static const Type a_live_length = {&kind_duration, .sign = SIGN_NOT_NEGATIVE, .other = &a_knob};
static const Type a_live_time = {&kind_duration, .sign = SIGN_POSITIVE, .other = &a_knob};

static bool run_speed(Call *call)
{
    const Ratio k = number_at(call, 1);
    const Tile *tuned = tile_tune(call->arena, tile_at(call, 0), k, 0);
    return give_tile(call, stretched(call->arena, tuned, ratio_div(RATIO_ONE, k)));
}

static const Tile *faded(const Call *call, const Tile *x, Ratio in, Ratio out)
{
    const TaperShape shape = choice_of(&call->arguments[3], curves) ? TAPER_SINE_RISE : TAPER_RISE;
    const Ratio post = x->dur;
    if (in.num > 0) {
        x = tile_taper(call->arena, x, RATIO_ZERO, RATIO_ENDLESS,
                       (Taper){shape, RATIO_ZERO, in, false});
    }
    return out.num == 0 ? x
                        : tile_taper(call->arena, x, ratio_neg(RATIO_ENDLESS), post,
                                     (Taper){shape, post, ratio_sub(post, out), false});
}

static bool run_fade(Call *call)
{
    const Tile *x = tile_at(call, 0);
    if (number_at(call, 2).num > 0 && ratio_is_endless(x->dur)) {
        return call_fail(call, call->arguments[2].place,
                         "fade needs the Post of a tile that is endless to fade it out: shorten it "
                         "with take, as in .take(30s)");
    }
    return give_tile(call, faded(call, x, number_at(call, 1), number_at(call, 2)));
}

static bool run_crossfade(Call *call)
{
    const Tile *a = tile_at(call, 0);
    const Ratio d = number_at(call, 2);
    if (ratio_compare(d, ratio_min(a->dur, tile_at(call, 1)->dur)) > 0) {
        return call_fail(call, call->arguments[2].place,
                         "crossfade is longer than one of its tiles: shorten it");
    }
    const Tile *first =
        tile_lasting(call->arena, faded(call, a, RATIO_ZERO, d), ratio_sub(a->dur, d));
    return give_tile(call,
                     tile_then(call->arena, first, faded(call, tile_at(call, 1), d, RATIO_ZERO)));
}

// The default is applied here: declared in seconds, it would change the program's time base.
static double seconds_at(const Call *call, size_t index, double fallback)
{
    const double second = call->world->second.den ? ratio_double(call->world->second) : 2;
    return call->arguments[index].given ? ratio_double(number_at(call, index)) / second : fallback;
}

static double real_at(const Call *call, size_t index)
{
    return ratio_double(number_at(call, index));
}

static bool is_at_most(const Call *call, size_t index, double seconds, double most)
{
    return seconds <= most * (1 + 1e-12) ||
           call_fail(call, call->arguments[index].place, "%s needs a %s of %gs at most",
                     call->builtin->name, call->builtin->parameters[index].name, most);
}

static bool give_effect(Call *call, Effect effect)
{
    effect.name = call->builtin->name;
    effect.place = call_user_place(call, call->place);
    return give_tile(call, tile_effect(call->arena, tile_at(call, 0), effect));
}

// What an argument is if it is left out, and what a knob for it is held to.
typedef struct {
    double fallback;
    Bounds range;
} AmountRule;

// The amounts are the arguments that follow the tile.
static bool read_amounts(const Call *call, const AmountRule *rules, size_t count, Effect *effect)
{
    Amounts *amounts = ARENA_NEW(call->arena, Amounts, 1);
    if (!amounts) {
        call_no_memory(call);
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (!amounts_add_argument(call, amounts, i + 1, rules[i].fallback, rules[i].range)) {
            return false;
        }
    }
    effect->amounts = amounts;
    effect->has_knobs = amounts->code.count > 0;
    effect->listens = amounts->code.input_count > 0;
    effect->knob_start = knob_start(call);
    return true;
}

static bool run_clip(Call *call)
{
    static const AmountRule rules[] = {{-1, {-1000, 1000}}, {1, {-1000, 1000}}};
    Effect clip = {.kind = EFFECT_CLIP};
    if (!read_amounts(call, rules, 2, &clip)) {
        return false;
    }
    const Amount *levels = clip.amounts->items;
    return levels[CLIP_LOW].reach.low <= levels[CLIP_HIGH].reach.high
               ? give_effect(call, clip)
               : call_fail(call, call->arguments[1].place,
                           "clip has its low level above its high one: exchange them");
}

static bool run_chorus(Call *call)
{
    static const AmountRule rules[] = {{0.003, {0, 0.1}}, {2, {0.001, 1e6}}, {0.5, {0, 1}}};
    Effect chorus = {.kind = EFFECT_CHORUS};
    if (!read_amounts(call, rules, 3, &chorus)) {
        return false;
    }
    const double depth = chorus.amounts->items[CHORUS_DEPTH].reach.high;
    chorus.tail = 0.025 + 2 * depth; // Its longest delay.
    return is_at_most(call, 1, depth, 0.1) && give_effect(call, chorus);
}

static bool run_reverb(Call *call)
{
    static const AmountRule rules[] = {{2, {0.001, 600}}, {0.3, {0, 1}}, {0.3, {0, 1}}};
    Effect reverb = {.kind = EFFECT_REVERB};
    if (!read_amounts(call, rules, 3, &reverb)) {
        return false;
    }
    const double decay = reverb.amounts->items[REVERB_DECAY].reach.high;
    reverb.tail = 0.3 + 1.5 * decay; // By then it has fallen by 90 dB.
    return is_at_most(call, 1, decay, 600) && give_effect(call, reverb);
}

static bool run_normalize(Call *call)
{
    Effect normalize = {.kind = EFFECT_NORMALIZE};
    return read_amounts(call, &(AmountRule){1, GAIN_RANGE}, 1, &normalize) &&
           give_effect(call, normalize);
}

bool give_moving_gain(Call *call)
{
    Effect gain = {.kind = EFFECT_GAIN};
    return read_amounts(call, &(AmountRule){1, GAIN_RANGE}, 1, &gain) && give_effect(call, gain);
}

static bool give_instrument(Call *call, Effect effect, const Argument *envelope)
{
    if (envelope->given) {
        effect.instrument.envelope = *(const Envelope *)envelope->value.data;
        // A note whose end was not known in advance is released after it.
        const Envelope *own = &effect.instrument.envelope;
        effect.tail = fmax(effect.tail, fmax(own->attack, own->release));
    }
    return give_effect(call, effect);
}

static bool run_synth(Call *call)
{
    Effect synth = PLAIN_SYNTH;
    synth.instrument.wave = (Waveform)choice_of(&call->arguments[2], waves);
    return give_instrument(call, synth, &call->arguments[1]);
}

static bool run_instrument(Call *call)
{
    const Value written = call->arguments[1].value;
    const char *path =
        path_beside(call->arena, written.string.place.text->name, written.string.chars);
    return path ? give_instrument(call, INSTRUMENT_AT(path), &call->arguments[2])
                : call_no_memory(call);
}

static bool give_envelope(Call *call, Envelope value)
{
    Envelope *envelope = ARENA_NEW(call->arena, Envelope, 1);
    if (!envelope) {
        return call_no_memory(call);
    }
    *envelope = value;
    envelope->attack = seconds_at(call, 0, 0);
    call->result = (Value){&kind_envelope, .data = envelope};
    return true;
}

static bool run_trapezoid(Call *call)
{
    return give_envelope(
        call, (Envelope){ENVELOPE_TRAPEZOID, .sustain = 1, .release = seconds_at(call, 1, 0)});
}

static bool run_adsr(Call *call)
{
    return give_envelope(call, (Envelope){ENVELOPE_ADSR, .decay = seconds_at(call, 1, 0),
                                          .sustain = real_at(call, 2),
                                          .release = seconds_at(call, 3, 0)});
}

static bool run_hyperbola(Call *call)
{
    return give_envelope(call, (Envelope){.shape = ENVELOPE_HYPERBOLA});
}

#define X NEEDS("x", a_sound)
#define NOTES NEEDS("x", a_midi_tile)
#define ENVELOPE MAY("envelope", an_envelope, NO_DEFAULT)
#define CURVE MAY("curve", a_curve, "linear")
#define ATTACK NEEDS("attack", a_length)
#define RELEASE NEEDS("release", a_length)

static const Builtin builtins[] = {
    BUILTIN("synth", run_synth, PARAMETERS(NOTES, ENVELOPE, MAY("wave", a_wave, "triangle")),
            "The notes as sound, from the built-in synthesizer.",
            "synth(march, envelope: hyperbola(20ms), wave: sine)"),
    BUILTIN("instrument", run_instrument, PARAMETERS(NOTES, NEEDS("path", a_path), ENVELOPE),
            "The notes as sound, from a SoundFont or a folder of samples named by pitch.",
            "instrument(march, \"/usr/share/sounds/sf2/TimGM6mb.sf2\")"),
    BUILTIN("trapezoid", run_trapezoid, PARAMETERS(ATTACK, RELEASE),
            "An envelope that rises, holds, and falls to 0 at the note's end.",
            "synth(march, trapezoid(10ms, 100ms))"),
    BUILTIN("adsr", run_adsr,
            PARAMETERS(ATTACK, NEEDS("decay", a_length), NEEDS("sustain", a_share), RELEASE),
            "An envelope that rises, falls to `sustain`, holds, and falls to 0 at the note's end.",
            "synth(march, adsr(5ms, 80ms, 0.4, 100ms))"),
    BUILTIN("hyperbola", run_hyperbola, PARAMETERS(NEEDS("attack", a_positive_duration)),
            "A smooth envelope for notes of any length, which is 1 at their middle.",
            "synth(march, hyperbola(30ms))"),
    BUILTIN("speed", run_speed, PARAMETERS(X, NEEDS("k", a_factor)),
            "`k` times as fast and as high, as on tape.", "synth(march).speed(3/2)"),
    BUILTIN("fade", run_fade,
            PARAMETERS(X, MAY("in", a_length, "0"), MAY("out", a_length, "0"), CURVE),
            "Rises from silence at Pre over `in`, and falls to silence at Post over `out`.",
            "synth(march.repeat(4)).fade(1s, 2s)"),
    BUILTIN(
        "crossfade", run_crossfade,
        PARAMETERS(NEEDS("a", a_sound_with_post), NEEDS("b", a_sound), NEEDS("d", a_length), CURVE),
        "`a`, then `b`, which fades in over the last `d` of `a` as that fades out.",
        "crossfade(synth(shuffle), synth(waltz), 1s)"),
    BUILTIN("clip", run_clip, PARAMETERS(X, MAY("low", a_level, "-1"), MAY("high", a_level, "1")),
            "Holds every sample between two levels.", "synth(march).gain(8).clip(-0.5, 0.5)"),
    BUILTIN("chorus", run_chorus,
            PARAMETERS(X, MAY("depth", a_live_length, NO_DEFAULT),
                       MAY("period", a_live_time, NO_DEFAULT), MAY("mix", a_live_share, "0.5")),
            "Adds three copies whose delays swing by `depth` (3ms) in each `period` (2s).",
            "synth(march).chorus(depth: 5ms)"),
    BUILTIN("reverb", run_reverb,
            PARAMETERS(X, MAY("decay", a_live_time, NO_DEFAULT), MAY("mix", a_live_share, "0.3"),
                       MAY("damping", a_live_share, "0.3")),
            "A room in which sound falls by 60 dB in `decay` (2s), and sooner where it is high.",
            "synth(march).reverb(3s, mix: 0.4)"),
    BUILTIN("normalize", run_normalize, PARAMETERS(X, MAY("peak", a_peak, "1")),
            "Louder or softer, so that its largest sample is `peak`.",
            "synth(march).normalize(0.9)"),
    {0},
};

const Topic sound_topic = {"Sound", .builtins = builtins};

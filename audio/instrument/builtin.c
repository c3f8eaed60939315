// The built-in synth, which plays waves or samples: each note under the volume, pan and bend of its
// channel.
#include "audio/instrument/envelope.h"
#include "audio/instrument/families.h"
#include "audio/instrument/samples.h"
#include "audio/instrument/synth.h"
#include "audio/instrument/waves.h"

enum {
    VOICE_LIMIT = 512, // Past it, the oldest gives way.
    A4 = 69,
    GLIDE_FRAMES = 256, // A change of volume or pan takes this long, to avoid a click.
};

#define SYNTH_LEVEL 0.16 // Of one note at full velocity, which leaves headroom for chords.

typedef struct {
    PartSound sound;
    int64_t changed; // When its gains last changed...
    double from[2];  // ...from these, for the left and the right...
    double to[2];    // ...to these.
    uint8_t family;
} SynthPart;

typedef struct {
    uint8_t part;
    uint8_t key;
    bool is_drum;
    uint8_t family;
    int64_t start;
    double level;
    Contour contour;
    union {
        uint64_t phase;
        Wide position;
        Drum drum;
    };
} Note;

typedef struct {
    const AudioSupply *supply;
    const SampleSet *samples;
    Plane *block;
    SynthPart parts[PARTS];
    size_t count;
    Note notes[VOICE_LIMIT];
    const Waves *waves; // One for each family, if it has those.
} BuiltinSynth;

static bool has_families(const BuiltinSynth *synth)
{
    return !synth->samples && synth->supply->effect->instrument.wave == WAVE_GM;
}

// All synths share them. NULL after an error.
static const Waves *waves_for(AudioRenderer *audio, Waveform form)
{
    const int count = form == WAVE_GM ? FAMILY_COUNT : 1;
    if (!audio->waves[form] &&
        (audio->waves[form] = audio_allocate(audio, (size_t)count, sizeof(Waves)))) {
        for (int family = 0; family < count; family++) {
            waves_init(&audio->waves[form][family], form, family);
        }
    }
    return audio->waves[form];
}

static void *create(const AudioSupply *supply, const void *samples)
{
    AudioRenderer *audio = supply->audio;
    BuiltinSynth *synth = audio_allocate(audio, 1, sizeof *synth);
    if (!synth || !(synth->block = audio_allocate(audio, (size_t)audio->channels, sizeof(Plane)))) {
        return NULL;
    }
    synth->supply = supply;
    synth->samples = samples;
    synth->waves = samples ? NULL : waves_for(audio, supply->effect->instrument.wave);
    return samples || synth->waves ? synth : NULL;
}

static void reset(void *state)
{
    BuiltinSynth *synth = state;
    synth->count = 0;
    for (SynthPart *mix = synth->parts; mix < synth->parts + PARTS; mix++) {
        *mix = (SynthPart){
            {0, USUAL_VOLUME, 127, PAN_CENTRE, false, false}, -GLIDE_FRAMES, {1, 1}, {1, 1}, 0};
    }
}

static double gain_at(const SynthPart *mix, int side, int64_t frame)
{
    const double way = lesser((double)(frame - mix->changed) / GLIDE_FRAMES, 1);
    return mix->from[side] + way * (mix->to[side] - mix->from[side]);
}

// General MIDI's curves: a level is the square of its value, and panning keeps the power.
static void set_gains(const BuiltinSynth *synth, uint8_t part, SynthPart *mix, int64_t frame)
{
    bool heard = false;
    for (const Note *note = synth->notes; note < synth->notes + synth->count; note++) {
        heard |= note->part == part && note->start < frame;
    }
    const double level = (double)mix->sound.volume / USUAL_VOLUME * mix->sound.expression / 127;
    const bool pans = synth->supply->audio->channels > 1;
    const double angle =
        PI / 4 * (1 + (pans ? greater((mix->sound.pan - PAN_CENTRE) / 63.0, -1) : 0));
    for (int side = 0; side < 2; side++) {
        const double to = level * level * sqrt(2) * (side ? sin(angle) : cos(angle));
        mix->from[side] = heard ? gain_at(mix, side, frame) : to;
        mix->to[side] = to;
    }
    mix->changed = frame;
}

static void follow(BuiltinSynth *synth, const SynthEvent *event)
{
    SynthPart *mix = &synth->parts[event->part];
    const PartSound before = mix->sound;
    mix->sound = event->sound;
    if (has_families(synth) && (event->kind == MIDI_PROGRAM || event->kind == SYNTH_RESET)) {
        mix->family = event->kind == MIDI_PROGRAM ? event->data1 / PROGRAMS_A_FAMILY : 0;
    }
    if (before.volume != event->sound.volume || before.expression != event->sound.expression ||
        before.pan != event->sound.pan) {
        set_gains(synth, event->part, mix, event->frame);
    }
}

// A drum rings for as long as it does, however short its note.
static void strike(BuiltinSynth *synth, const SynthEvent *on)
{
    const AudioSupply *supply = synth->supply;
    if (synth->count == VOICE_LIMIT) {
        memmove(synth->notes, synth->notes + 1, --synth->count * sizeof(Note));
    }
    const double velocity = on->data2 / 127.0;
    const double length = on->end == NO_END ? INFINITY : (double)(on->end - on->frame);
    const uint8_t family = synth->parts[on->part].family;
    const Envelope given = supply->effect->instrument.envelope;
    const Envelope envelope =
        has_families(synth) && given.shape == ENVELOPE_OWN ? family_envelope(family) : given;
    Note *note = &synth->notes[synth->count++];
    *note = (Note){on->part,
                   on->data1,
                   on->sound.drums,
                   family,
                   on->frame,
                   velocity * velocity * (synth->samples ? 1 : SYNTH_LEVEL),
                   contour_of(envelope, synth->samples, supply->audio->rate, length),
                   .position = 0};
    if (note->is_drum && !synth->samples) {
        note->drum = drum_of(on->data1, supply->audio->rate);
        note->contour.length = (double)note->drum.length;
    } else if (note->is_drum) {
        note->contour.length = (double)INSTRUMENT_TAIL * supply->audio->rate;
    }
}

static void hear(void *state, const SynthEvent *event)
{
    BuiltinSynth *synth = state;
    follow(synth, event);
    if (event->kind == MIDI_NOTE_ON) {
        strike(synth, event);
    }
    for (size_t i = 0; event->kind == MIDI_NOTE_OFF && i < synth->count; i++) {
        Note *note = &synth->notes[i];
        if (note->part == event->part && note->key == event->data1) {
            contour_release(&note->contour, (double)(event->frame - note->start));
        }
    }
}

// Into the block: a plane for each channel from a sample, else one. Returns how many frames.
static size_t sound_note(BuiltinSynth *synth, Note *note, size_t count)
{
    AudioRenderer *audio = synth->supply->audio;
    const SynthPart *mix = &synth->parts[note->part];
    const double key = note->key + (double)mix->sound.bend;
    if (synth->samples) {
        const PitchedSample *recording = synth->samples->nearest[note->key];
        return pitched_sample_play(recording, audio, &note->position,
                                   exp2((key - recording->pitch) / 12), synth->block, count);
    }
    if (note->is_drum) {
        drum_play(&note->drum, synth->waves, synth->block[0], count);
    } else {
        waves_play(&synth->waves[note->family], &note->phase,
                   440 * exp2((key - A4) / 12) / audio->rate, synth->block[0], count);
    }
    return count;
}

static size_t play_note(BuiltinSynth *synth, Note *note, int64_t now, Plane *out, size_t at,
                        size_t count)
{
    const SynthPart *mix = &synth->parts[note->part];
    const double age = (double)(now - note->start);
    count = sound_note(synth, note,
                       (size_t)greater(lesser(note->contour.length - age, (double)count), 0));
    const size_t gliding = frames_before(mix->changed + GLIDE_FRAMES, now, count);
    Plane levels;
    if (!note->is_drum) {
        contour_trace(&note->contour, age, levels, count);
    }
    for (int c = 0; c < synth->supply->audio->channels; c++) {
        const Sample *from = synth->block[synth->samples ? c : 0];
        for (size_t i = 0; i < gliding; i++) {
            const double gain = note->level * gain_at(mix, c % 2, now + (int64_t)i);
            out[c][at + i] += from[i] * gain * (note->is_drum ? 1 : levels[i]);
        }
        samples_add(out[c] + at + gliding, from + gliding, count - gliding,
                    note->level * mix->to[c % 2], note->is_drum ? NULL : levels + gliding);
    }
    return count;
}

static size_t play(void *state, int64_t now, Plane *out, size_t at, size_t count)
{
    BuiltinSynth *synth = state;
    size_t longest = 0;
    size_t kept = 0;
    for (Note *note = synth->notes; note < synth->notes + synth->count; note++) {
        const size_t played = play_note(synth, note, now, out, at, count);
        longest = played > longest ? played : longest;
        if (played == count) {
            synth->notes[kept++] = *note;
        }
    }
    synth->count = kept;
    return longest;
}

static void hush(void *state)
{
    ((BuiltinSynth *)state)->count = 0;
}

const SynthOps builtin_synth = {create, reset, hear, play, hush, NULL};

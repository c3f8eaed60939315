// The effects `synth` and `instrument`: each passes the events of a note feed to a synth, at their
// frames.
#include "audio/instrument/samples.h"
#include "audio/instrument/synth.h"

#include <errno.h>
#include <sys/stat.h>

typedef struct {
    const SynthOps *synth;
    const SampleSet *samples;
} InstrumentSetup;

typedef struct {
    NoteFeed *feed;
    void *synth;
} InstrumentEffect;

static bool prepare(AudioSupply *supply)
{
    AudioRenderer *audio = supply->audio;
    const Effect *effect = supply->effect;
    if (audio->live && supply_plan(supply)->follows) {
        return report_error(audio->report, effect->place,
                            "live, %s cannot be started again for each portion: apply it to the "
                            "result of every",
                            effect->name);
    }
    InstrumentSetup *setup = supply->shared = audio_allocate(audio, 1, sizeof *setup);
    if (!setup) {
        return false;
    }
    setup->synth = &builtin_synth;
    struct stat status;
    if (effect->kind == EFFECT_SYNTH) {
        return true;
    }
    if (stat(effect->instrument.path, &status) != 0) {
        return report_error(audio->report, effect->place, "cannot read %s: %s",
                            effect->instrument.path, strerror(errno));
    }
    if (S_ISDIR(status.st_mode)) {
        return (setup->samples = samples_load(supply)) != NULL;
    }
    setup->synth = &soundfont_synth;
    return true;
}

static const SynthOps *synth_of(const EffectInstance *instance)
{
    return ((const InstrumentSetup *)instance->supply->shared)->synth;
}

static bool create(EffectInstance *instance)
{
    const InstrumentSetup *setup = instance->supply->shared;
    InstrumentEffect *instrument = instance->state =
        audio_allocate(instance->supply->audio, 1, sizeof *instrument);
    return instrument && (instrument->feed = note_feed_new(instance->supply)) &&
           (instrument->synth = setup->synth->create(instance->supply, setup->samples));
}

static bool start(EffectInstance *instance)
{
    const InstrumentEffect *instrument = instance->state;
    synth_of(instance)->reset(instrument->synth);
    return note_feed_start(instrument->feed, &instance->passes);
}

static size_t make(EffectInstance *instance, Plane *out, size_t count)
{
    const InstrumentEffect *instrument = instance->state;
    const SynthOps *synth = synth_of(instance);
    const int64_t from = instance->tape.made;
    // Until a reload is heard, the old program has these notes.
    const bool waits =
        instance->supply->audio->turn == SONG_WAITS && instance->supply->source->live;
    size_t sounding = 0;
    silence(out, instance->supply->audio->channels, 0, count);
    for (size_t at = 0; at < count;) {
        const SynthEvent *event = note_feed_next(instrument->feed, from + (int64_t)count);
        const size_t next = event ? frames_before(event->frame, from, count) : count;
        if (next > at) {
            const size_t heard =
                synth->play(instrument->synth, from + (int64_t)at, out, at, next - at);
            sounding = heard ? at + heard : sounding;
            at = next;
        }
        if (event && !(waits && event->kind == MIDI_NOTE_ON)) {
            synth->hear(instrument->synth, event);
        }
    }
    const size_t lasts = frames_before(note_feed_end(instrument->feed), from, count);
    const size_t made = lasts > sounding || note_feed_was_cut(instrument->feed) ? lasts : sounding;
    // In beats, only the instrument can tell where Post is. Its silence until then counts.
    const size_t counts =
        instance->supply->audio->program->base == BASE_BEATS ? made : fewer(sounding, made);
    instance->tape.sounds = counts > 0 ? from + (int64_t)counts : instance->tape.sounds;
    return made;
}

NoteFeed *instrument_feed(const EffectInstance *instance)
{
    return ((const InstrumentEffect *)instance->state)->feed;
}

static void hush(EffectInstance *instance)
{
    const InstrumentEffect *instrument = instance->state;
    note_feed_panic(instrument->feed);
    synth_of(instance)->hush(instrument->synth);
}

static bool report(const AudioSupply *supply)
{
    const AudioRenderer *audio = supply->audio;
    const RenderLimits limits = note_feed_options(audio).limits;
    Losses losses = {0};
    for (Link *link = supply->spare_instances.first; link; link = link->next) {
        note_feed_report(((InstrumentEffect *)OWNER_OF(link, EffectInstance, link)->state)->feed,
                         &losses);
    }
    return program_report_losses(audio->program, &losses, &limits, !audio->live, audio->report);
}

static void destroy(EffectInstance *instance)
{
    const InstrumentEffect *instrument = instance->state;
    if (instrument && instrument->feed) {
        note_feed_stop(instrument->feed);
    }
    if (instrument && instrument->synth && synth_of(instance)->destroy) {
        synth_of(instance)->destroy(instrument->synth);
    }
}

const EffectOps instrument_effect = {prepare, create, start, make, report, destroy, .hush = hush};

// The audio renderer's part in the knobs that follow the player: see core/formula/knob_values.h.
// A program whose sound has a knob counts seconds.
#include "audio/render/state.h"

#include <inttypes.h>

enum { LIVE_MOVES = 1 << 14 }; // That each knob remembers, for an effect that is heard late.

static int64_t lead_of(const AudioRenderer *audio)
{
    return audio->live ? time_held(catalogue_lead_ticks(&audio->compiled.catalogue)) : 0;
}

static int64_t time_of_frame(const AudioRenderer *audio, int64_t frame)
{
    return time_held(wide_floor((Wide)frame * FINE_TICKS, audio->rate));
}

// Hears what the input files have before `until`.
static void read_files(AudioRenderer *audio, int64_t until)
{
    AudioKnobs *knobs = &audio->knobs;
    for (; knobs->next; knobs->next = playback_next(knobs->playback)) {
        const Source *input = &audio->program->inputs[knobs->next->port];
        const int64_t time = time_held(
            wide_floor((Wide)knobs->next->time * input->tick.num * FINE_TICKS, input->tick.den));
        if (time >= until) {
            return;
        }
        knob_values_hear(knobs->values, knobs->next, input->name, time - lead_of(audio));
    }
}

bool audio_knobs_open(AudioRenderer *audio)
{
    const Program *program = audio->program;
    const Catalogue *catalogue = &audio->compiled.catalogue;
    const PluginTempo tempo = program_render_options(program).tempo;
    AudioKnobs *knobs = &audio->knobs;
    knobs->tempo = (CueTempo){tempo.beat, tempo.second};
    if (catalogue->knob_count == 0) {
        return true;
    }
    const KnobOptions options = {
        catalogue->knobs, catalogue->knob_count, audio->live ? LIVE_MOVES : 0,
        knobs->tempo,     &knobs->forgotten,     &knobs->unknown};
    if (!(knobs->values = knob_values_new(&audio->arena, &options)) ||
        !(knobs->playback = playback_new(program->inputs, program->input_count))) {
        return report_no_memory(audio->report);
    }
    knobs->next = playback_next(knobs->playback);
    if (!audio->live) {
        read_files(audio, TIME_FAR);
        knob_values_reach(knobs->values, TIME_FAR - 1);
    }
    return audio->arena.failures == 0 || report_no_memory(audio->report);
}

void audio_knobs_hear(AudioRenderer *audio, const MidiEvent *event)
{
    if (audio->knobs.values) {
        knob_values_hear(audio->knobs.values, event, audio->program->inputs[event->port].name,
                         time_of_frame(audio, event->time) - lead_of(audio));
    }
}

void audio_knobs_keep_up(AudioRenderer *audio)
{
    if (audio->knobs.values) {
        const int64_t now = time_of_frame(audio, audio->now);
        read_files(audio, now);
        knob_values_reach(audio->knobs.values, now - 1 - lead_of(audio));
    }
}

void audio_knobs_report(const AudioRenderer *audio)
{
    if (audio->knobs.forgotten > 0) {
        report_say(audio->report, SEVERITY_WARNING, NOWHERE,
                   "a knob was read more than %d moves late, and had forgotten where it was: "
                   "apply it after the delay",
                   LIVE_MOVES);
    }
    if (audio->knobs.unknown > 0) {
        report_say(audio->report, SEVERITY_WARNING, NOWHERE,
                   "%" PRIu64 " moves of a knob divided by zero, and left it as it was",
                   audio->knobs.unknown);
    }
}

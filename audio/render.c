// Plays a program into a sound file.
#include "audio/audio.h"
#include "audio/file/reader.h"
#include "audio/file/writer.h"
#include "audio/instrument/synth.h"
#include "audio/render/renderer.h"
#include "audio/trace.h"

#include <stdlib.h>

#define SAFE_PEAK 0.95

typedef struct {
    const Program *program;
    const FileOptions *options;
    const Report *report;
    AudioRenderer *audio;
    SoundWriter *writer;
    SoundTrace *trace;                   // If set, this takes the place of the writer.
    SoundReader *recordings[PORT_LIMIT]; // Those that stand in for ports.
    Plane *block;
    int64_t least; // The file is so long, if only with silence...
    int64_t most;  // ...and no longer than this.
    int64_t written;
    double gain;
} SoundRender;

static bool has_recordings(const SoundRender *render)
{
    return render->program->sound.has_recordings;
}

// When the last note or frame can begin, in the time base.
static double last_of(const Program *program)
{
    return program->sound.has_recordings ? program->sound.heard : program->needs.last;
}

// An instrument follows the tempo map itself, so it decides where the file ends.
static void choose_ends(SoundRender *render)
{
    const Program *program = render->program;
    const Duration *length = render->options->length;
    const bool by_instrument = program->base == BASE_BEATS;
    const Ratio post = program_post(program);
    const int64_t latency = audio_renderer_latency(render->audio);
    render->most = TIME_FAR;
    if (length && (!by_instrument || length->unit == UNIT_SECONDS)) {
        render->most = program_frames(program, ratio_double(program_duration(program, *length)));
    }
    if (has_recordings(render)) {
        render->most =
            time_min(render->most, program_frames(program, program->sound.heard) + latency);
    }
    if (ratio_is_finite(post) && !by_instrument) {
        render->least = program_frames(program, ratio_double(post)) + latency;
    } else if (has_recordings(render)) {
        render->least =
            program_frames(program, lesser(program->sound.recorded, program->sound.heard)) +
            latency;
    }
    if (has_recordings(render) && !length) {
        render->most = time_max(render->most, render->least);
    }
    if (length && isinf(last_of(program)) && render->most < TIME_FAR) {
        render->least = render->most;
    }
    render->least = time_min(render->least, render->most);
}

// About how many frames there will be.
static int64_t expected_frames(const SoundRender *render)
{
    const Program *program = render->program;
    const Duration *length = render->options->length;
    const Ratio dur = program->evaluation.tile->dur;
    double end = greater(last_of(program), ratio_is_finite(dur) ? ratio_double(dur) : 0);
    if (length) {
        end = lesser(end, ratio_double(program_duration(program, *length)));
    }
    return program_frames(program, end);
}

static bool is_playable(const SoundRender *render)
{
    const Program *program = render->program;
    const Report *report = render->report;
    const Place place = program->evaluation.place;
    if (program->compiled.reads_input && !program->inputs[0].file &&
        !(program->inputs[0].sound && program->inputs[0].sound->path)) {
        return report_error(report, place,
                            "the program reads input, and there is none: give -i FILE");
    }
    if (!render->options->length && isinf(last_of(program)) && last_of(program) > 0) {
        return report_error(report, place,
                            "the program never ends: give --length, as in --length 30s");
    }
    return expected_frames(render) / program->sound.format.rate / 3600 < HOUR_LIMIT ||
           report_error(report, place,
                        "the sound would last longer than the limit of %d hours: give a shorter "
                        "--length",
                        HOUR_LIMIT);
}

static bool open_recordings(SoundRender *render)
{
    const Program *program = render->program;
    for (size_t i = 0; has_recordings(render) && i < program->input_count; i++) {
        const Sound *sound = program->inputs[i].sound;
        if (sound && !(render->recordings[i] = sound_reader_new(sound, program->sound.format,
                                                                NOWHERE, render->report))) {
            return false;
        }
    }
    return true;
}

// `planes` is NULL for silence.
static bool put(SoundRender *render, Plane *planes, size_t count)
{
    const int64_t from = render->written;
    render->written += (int64_t)count;
    if (render->trace) {
        trace_add(render->trace, from, planes, render->program->sound.format.channels, count);
    }
    return render->trace || sound_write(render->writer, planes, count);
}

static bool write_silence(SoundRender *render, int64_t until)
{
    for (size_t count = 0; (count = frames_before(until, render->written, BLOCK)) > 0;) {
        if (!put(render, NULL, count)) {
            return false;
        }
    }
    return true;
}

// A recorded input never ends, so the file ends with the last sound that is not silence.
static size_t frames_heard(const SoundRender *render, int64_t now, size_t count)
{
    if (!has_recordings(render)) {
        return frames_before(audio_renderer_played(render->audio), now, count);
    }
    size_t heard = 0;
    for (int c = 0; c < render->program->sound.format.channels; c++) {
        size_t own = count;
        while (own > heard && render->block[c][own - 1] == 0) {
            own--;
        }
        heard = own;
    }
    return heard;
}

static bool play_block(SoundRender *render, int64_t now, size_t count)
{
    for (size_t i = 0; i < render->program->input_count; i++) {
        if (render->recordings[i]) {
            sound_read(render->recordings[i], now, render->block, count);
            audio_renderer_record(render->audio, i, render->block, count);
        }
    }
    if (!audio_renderer_play(render->audio, render->block, count)) {
        return false;
    }
    for (int c = 0; render->gain != 1 && c < render->program->sound.format.channels; c++) {
        samples_scale(render->block[c], count, render->gain);
    }
    // Silence is held back until something follows it.
    const size_t heard = frames_heard(render, now, frames_before(render->most, now, count));
    return heard == 0 || (write_silence(render, now) && put(render, render->block, heard));
}

static bool play(SoundRender *render)
{
    const size_t step = render->program->options.live ? QUANTUM : BLOCK;
    const int64_t expected = expected_frames(render);
    bool done = true;
    for (int64_t now = 0; done && now < render->most && !audio_renderer_finished(render->audio);
         now += (int64_t)step) {
        done = play_block(render, now, step);
        audio_show_progress(render->audio, "rendering", now, expected);
    }
    const bool cut = !audio_renderer_finished(render->audio) && !has_recordings(render);
    done = done && write_silence(render, cut ? render->most : render->least);
    audio_show_progress(render->audio, NULL, 0, 0);
    return done;
}

static bool open_session(SoundRender *render, const char *path)
{
    const Program *program = render->program;
    const SoundFormat format = program->sound.format;
    const Report *report = render->report;
    const bool insists = program->options.sound.format.samples != SAMPLES_UNSAID;
    if (!(render->block = calloc((size_t)format.channels, sizeof(Plane)))) {
        return report_no_memory(report);
    }
    render->writer = render->trace
                         ? NULL
                         : sound_writer_new(path, format, insists, expected_frames(render), report);
    render->audio = render->writer || render->trace
                        ? audio_renderer_new(program, render->options, report)
                        : NULL;
    if (!render->audio || !open_recordings(render)) {
        return false;
    }
    choose_ends(render);
    if (audio_renderer_latency(render->audio) > 0) {
        report_say(report, SEVERITY_HINT, NOWHERE,
                   "live, the program is heard %lld frames late, and so it is in this file",
                   (long long)audio_renderer_latency(render->audio));
    }
    return true;
}

static void close_session(const SoundRender *render)
{
    for (size_t i = 0; i < render->program->input_count; i++) {
        if (render->recordings[i]) {
            sound_reader_report(render->recordings[i]);
            sound_reader_free(render->recordings[i]);
        }
    }
    sound_writer_free(render->writer);
    audio_renderer_free(render->audio);
    free(render->block);
}

bool sound_trace(const Program *program, const FileOptions *options, const Source *source,
                 SoundTrace *trace, const Report *report)
{
    if (source) {
        const Duration *length = options->length;
        const double end = length ? ratio_double(program_duration(program, *length)) : INFINITY;
        return trace_file(trace, program, source, program_frames(program, end), report);
    }
    SoundRender render = {program, options, report, .trace = trace, .gain = 1};
    const bool done = is_playable(&render) && open_session(&render, NULL) && play(&render) &&
                      audio_renderer_report(render.audio);
    close_session(&render);
    return done;
}

bool render_sound(const Program *program, const FileOptions *options, const char *path,
                  const Report *report)
{
    SoundRender render = {program, options, report, .gain = 1};
    bool done = is_playable(&render) && open_session(&render, path) && play(&render);
    // A program of notes has chosen no level, so if it clips it is rendered again, softer.
    const double peak = done ? sound_writer_peak(render.writer) : 0;
    if (peak > 1 && program->evaluation.tile->medium != MEDIUM_SOUND && !program->options.live) {
        close_session(&render);
        render = (SoundRender){program, options, report, .gain = SAFE_PEAK / peak};
        done = open_session(&render, path) && play(&render);
        report_say(report, SEVERITY_HINT, NOWHERE,
                   "the notes would have clipped, so they are %.1f dB softer: to set the level "
                   "yourself, write %s.gain(%.2g)",
                   -20 * log10(render.gain),
                   program->options.sound.soundfont ? "instrument(x, PATH)" : "synth(x)",
                   render.gain);
    }
    done = done && audio_renderer_report(render.audio) && sound_writer_finish(render.writer);
    if (done) {
        soundfont_advise(program, report);
    }
    close_session(&render);
    return done;
}

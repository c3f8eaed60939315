#include "audio/instrument/samples.h"

#include "audio/audio.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    FASTEST_FILTERED = 16, // A sample that is played faster is filtered as for this.
    MARGIN = 2 * 16 * FASTEST_FILTERED,
    SAMPLE_SECONDS_LIMIT = 600,
};

static bool parse_pitch(const char *word, size_t size, int *pitch)
{
    char *end = NULL;
    const long number = isdigit((unsigned char)*word) ? strtol(word, &end, 10) : -1;
    *pitch = number < MIDI_KEYS ? (int)number : -1;
    return (end == word + size || midi_parse_pitch(word, size, pitch)) && *pitch >= 0 &&
           *pitch < MIDI_KEYS;
}

// The last word of the name that is a pitch, where a note's name counts before a number. Or -1.
static int pitch_in(const char *name)
{
    static const char separators[] = " _-.";
    const char *dot = strrchr(name, '.');
    const char *end = dot ? dot : name + strlen(name);
    int found = -1;
    bool by_name = false;
    for (const char *word = name; word < end;) {
        size_t size = strcspn(word, separators);
        int pitch = 0;
        const bool is_number = isdigit((unsigned char)*word);
        if (!is_number && word[size] == '-' && parse_pitch(word, size + 2, &pitch) &&
            word[size + 1] == '1' && !isalnum((unsigned char)word[size + 2])) {
            size += 2; // The lowest octave.
        }
        if (size > 0 && parse_pitch(word, size, &pitch) && !(is_number && by_name)) {
            found = pitch;
            by_name = !is_number;
        }
        word += size + 1;
    }
    return found;
}

static bool read_frames(const AudioSupply *supply, const Sound *sound, PitchedSample *recording)
{
    AudioRenderer *audio = supply->audio;
    const Place place = supply->effect->place;
    if (sound->frames / sound->format.rate >= SAMPLE_SECONDS_LIMIT) {
        return report_error(audio->report, place,
                            "%s is longer than the limit of %d seconds for a sample: shorten it",
                            sound->path, SAMPLE_SECONDS_LIMIT);
    }
    recording->length = sound->frames * audio->rate / sound->format.rate;
    recording->stride = (size_t)recording->length + 2 * (size_t)MARGIN;
    float *frames =
        audio_allocate(audio, recording->stride * (size_t)audio->channels, sizeof(float));
    SoundReader *reader =
        frames ? sound_reader_new(sound, audio->program->sound.format, place, audio->report) : NULL;
    if (!reader) {
        return false;
    }
    recording->frames = frames += MARGIN;
    for (int64_t at = 0; at < recording->length; at += BLOCK) {
        const size_t count = frames_before(recording->length, at, BLOCK);
        sound_read(reader, at, audio->block, count);
        for (size_t c = 0; c < (size_t)audio->channels; c++) {
            for (size_t i = 0; i < count; i++) {
                frames[c * recording->stride + (size_t)at + i] = (float)audio->block[c][i];
            }
        }
    }
    sound_reader_report(reader);
    sound_reader_free(reader);
    return true;
}

// Files that are no sounds, or whose pitch is taken, are passed over. False after an error.
static bool add_file(const AudioSupply *supply, const char *name,
                     PitchedSample recordings[MIDI_KEYS])
{
    AudioRenderer *audio = supply->audio;
    const char *folder = supply->effect->instrument.path;
    const size_t size = strlen(folder) + strlen(name) + sizeof "/";
    char *path = audio_allocate(audio, size, 1);
    if (!path) {
        return false;
    }
    snprintf(path, size, "%s/%s", folder, name);
    if (*name == '.' || !is_sound_file(path)) {
        return true;
    }
    const int pitch = pitch_in(name);
    if (pitch < 0 || recordings[pitch].frames) {
        report_say(audio->report, SEVERITY_WARNING, supply->effect->place, "%s is left out: %s",
                   path,
                   pitch < 0 ? "name it by its pitch, as in c4.wav or 60.wav"
                             : "another sample has its pitch");
        return true;
    }
    Sound sound = {.path = path};
    recordings[pitch].pitch = pitch;
    return sound_probe(&sound, supply->effect->place, audio->report) &&
           read_frames(supply, &sound, &recordings[pitch]);
}

static bool add_files(const AudioSupply *supply, PitchedSample recordings[MIDI_KEYS])
{
    const char *folder = supply->effect->instrument.path;
    struct dirent **entries = NULL;
    const int count = scandir(folder, &entries, NULL, alphasort);
    bool done = count >= 0 || report_error(supply->audio->report, supply->effect->place,
                                           "cannot read %s: %s", folder, strerror(errno));
    for (int i = 0; i < count; i++) {
        done = done && add_file(supply, entries[i]->d_name, recordings);
        free(entries[i]);
    }
    free(entries);
    return done;
}

const SampleSet *samples_load(const AudioSupply *supply)
{
    AudioRenderer *audio = supply->audio;
    PitchedSample *recordings = audio_allocate(audio, MIDI_KEYS, sizeof *recordings);
    SampleSet *set = recordings ? audio_allocate(audio, 1, sizeof *set) : NULL;
    if (!set || !add_files(supply, recordings)) {
        return NULL;
    }
    // Of two that are as near the higher wins, since slowing down loses nothing.
    for (int key = 0; key < MIDI_KEYS; key++) {
        for (const PitchedSample *each = recordings; each < recordings + MIDI_KEYS; each++) {
            const PitchedSample *best = set->nearest[key];
            if (each->frames && (!best || abs(each->pitch - key) <= abs(best->pitch - key))) {
                set->nearest[key] = each;
            }
        }
    }
    if (!set->nearest[0]) {
        report_error(audio->report, supply->effect->place,
                     "%s has no samples: name each by its pitch, as in c4.wav or 60.wav",
                     supply->effect->instrument.path);
        return NULL;
    }
    for (int i = 0; exp2((double)i / KERNELS_AN_OCTAVE) <= FASTEST_FILTERED; i++) {
        if (!kernel_for(&audio->kernels, &audio->arena, exp2((double)i / KERNELS_AN_OCTAVE))) {
            report_no_memory(audio->report);
            return NULL;
        }
    }
    return set;
}

size_t pitched_sample_play(const PitchedSample *recording, AudioRenderer *audio, Wide *position,
                           double pace, Plane *out, size_t count)
{
    const int64_t step = llround(lesser(greater(pace, 1.0 / TAPE_LIMIT), TAPE_LIMIT) * POINT_ONE);
    const Wide left = wide_ceil((Wide)recording->length * POINT_ONE - *position, step);
    count = frames_before((int64_t)left, 0, count);
    if (count > 0) {
        const Resampling reading = {
            kernel_for(&audio->kernels, &audio->arena, lesser(pace, FASTEST_FILTERED)),
            recording->frames + (int64_t)(*position >> POINT_BITS),
            recording->stride,
            audio->channels,
            (int64_t)(*position & (POINT_ONE - 1)),
            step};
        sinc_read(&reading, out, count);
        *position += (Wide)step * (int64_t)count;
    }
    return count;
}

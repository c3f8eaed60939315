// Plays a SoundFont, with FluidSynth. Its own reverb and chorus are off: those are functions here.
#include "audio/instrument/synth.h"
#include "base/system/library.h"

#ifdef FLUIDSYNTH_LIBRARY

#include <fluidsynth.h>
#include <unistd.h>

// clang-format off
#define FLUID_FUNCTIONS(F) \
    F(new_fluid_settings) F(delete_fluid_settings) F(fluid_settings_setint) \
    F(fluid_settings_setnum) F(new_fluid_synth) F(delete_fluid_synth) F(fluid_set_log_function) \
    F(fluid_is_soundfont) F(fluid_synth_sfload) F(fluid_synth_set_channel_type) \
    F(fluid_synth_bank_select) F(fluid_synth_get_program) F(fluid_synth_pitch_wheel_sens) \
    F(fluid_synth_system_reset) F(fluid_synth_noteon) F(fluid_synth_noteoff) F(fluid_synth_cc) \
    F(fluid_synth_program_change) F(fluid_synth_pitch_bend) F(fluid_synth_channel_pressure) \
    F(fluid_synth_key_pressure) F(fluid_synth_write_float) F(fluid_synth_get_active_voice_count) \
    F(fluid_synth_all_sounds_off)
// clang-format on

#define FONT_GAIN 0.4

enum { DRUM_BANK = 128, POLYPHONY = 512, USUAL_BEND_RANGE = 2 };
enum {
    MADE_AHEAD = 128
}; // Frames: FluidSynth works in blocks of 64, and takes orders between two.

typedef struct {
    struct {
        FLUID_FUNCTIONS(LIBRARY_POINTER)
    } fluid;
    fluid_settings_t *settings;
    fluid_synth_t *synth;
    int channels;
    bool drums[PARTS]; // As FluidSynth has been told.
    bool in_zone[PARTS];
    float sides[2][BLOCK];
} Font;

static void destroy(void *state)
{
    const Font *font = state;
    if (font->synth) {
        font->fluid.delete_fluid_synth(font->synth);
    }
    if (font->settings) {
        font->fluid.delete_fluid_settings(font->settings);
    }
}

static bool make_synth(Font *font, int rate)
{
    static const struct {
        const char *name;
        int value;
    } settings[] = {{"synth.midi-channels", PARTS}, {"synth.polyphony", POLYPHONY},
                    {"synth.threadsafe-api", 0},    {"synth.lock-memory", 0},
                    {"synth.reverb.active", 0},     {"synth.chorus.active", 0}};
    // It would print, and its errors show in what it returns.
    for (int level = FLUID_PANIC; level < LAST_LOG_LEVEL; level++) {
        font->fluid.fluid_set_log_function(level, NULL, NULL);
    }
    if (!(font->settings = font->fluid.new_fluid_settings())) {
        return false;
    }
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
        font->fluid.fluid_settings_setint(font->settings, settings[i].name, settings[i].value);
    }
    font->fluid.fluid_settings_setnum(font->settings, "synth.gain", FONT_GAIN);
    return font->fluid.fluid_settings_setnum(font->settings, "synth.sample-rate", rate) ==
               FLUID_OK &&
           (font->synth = font->fluid.new_fluid_synth(font->settings));
}

static bool open_font(Font *font, const AudioSupply *supply)
{
    const Effect *effect = supply->effect;
    const Report *report = supply->audio->report;
    if (effect->instrument.envelope.shape != ENVELOPE_OWN) {
        return report_error(report, effect->place,
                            "a SoundFont has envelopes of its own: leave that argument out");
    }
    if (!library_load(&font->fluid, FLUIDSYNTH_LIBRARY, FLUID_FUNCTIONS(LIBRARY_NAME),
                      "libfluidsynth3", effect->place, report)) {
        return false;
    }
    // FluidSynth fills its shared tables when its first synthesizer is made, and a second thread
    // does not wait for them.
    const int lock = library_lock((LibraryFunction *)font->fluid.new_fluid_synth);
    const bool made = make_synth(font, supply->audio->rate);
    library_unlock(lock);
    if (!made) {
        return report_error(report, effect->place,
                            "FluidSynth cannot play at %d Hz: give a --rate from 8000 to 96000",
                            supply->audio->rate);
    }
    return (font->fluid.fluid_is_soundfont(effect->instrument.path) &&
            font->fluid.fluid_synth_sfload(font->synth, effect->instrument.path, 1) !=
                FLUID_FAILED) ||
           report_error(report, effect->place,
                        "%s is not a whole SoundFont: give an .sf2 or .sf3 file, or a folder of "
                        "samples named by pitch",
                        effect->instrument.path);
}

static void *create(const AudioSupply *supply, const void *shared)
{
    (void)shared;
    Font *font = audio_allocate(supply->audio, 1, sizeof *font);
    if (font && !open_font(font, supply)) {
        destroy(font);
        return NULL;
    }
    if (font) {
        font->channels = supply->audio->channels;
    }
    return font;
}

static void choose_sound(Font *font, int part, bool drums, int program)
{
    font->drums[part] = drums;
    font->fluid.fluid_synth_set_channel_type(font->synth, part,
                                             drums ? CHANNEL_TYPE_DRUM : CHANNEL_TYPE_MELODIC);
    font->fluid.fluid_synth_bank_select(font->synth, part, drums ? DRUM_BANK : 0);
    font->fluid.fluid_synth_program_change(font->synth, part, program);
}

static void reset(void *state)
{
    Font *font = state;
    font->fluid.fluid_synth_system_reset(font->synth);
    for (int part = 0; part < PARTS; part++) {
        choose_sound(font, part, part % MIDI_CHANNELS == MIDI_DRUM_CHANNEL, 0);
    }
}

// FluidSynth's own reset would reach the other banks, and cut the notes that ring.
static void reset_part(Font *font, int part, PartSound sound)
{
    font->fluid.fluid_synth_cc(font->synth, part, CC_RESET, 0);
    font->fluid.fluid_synth_cc(font->synth, part, CC_VOLUME, sound.volume);
    font->fluid.fluid_synth_cc(font->synth, part, CC_PAN, sound.pan);
    font->fluid.fluid_synth_pitch_wheel_sens(font->synth, part, USUAL_BEND_RANGE);
    choose_sound(font, part, sound.drums, 0);
}

// FluidSynth has no zones, so a member is told outright what its manager and it come to.
static void follow_zone(Font *font, int part, PartSound sound)
{
    const double range = lesser(greater(ceil(fabs((double)sound.bend)), USUAL_BEND_RANGE), 127);
    const double wheel = MIDI_BEND_CENTRE * (1 + greater((double)sound.bend / range, -1));
    font->fluid.fluid_synth_pitch_wheel_sens(font->synth, part, (int)range);
    font->fluid.fluid_synth_pitch_bend(font->synth, part,
                                       (int)lesser(wheel + 0.5, 2 * MIDI_BEND_CENTRE - 1));
    font->fluid.fluid_synth_cc(font->synth, part, CC_VOLUME, sound.volume);
    font->fluid.fluid_synth_cc(font->synth, part, CC_EXPRESSION, sound.expression);
    font->fluid.fluid_synth_cc(font->synth, part, CC_PAN, sound.pan);
}

static void hush(void *state)
{
    Font *font = state;
    for (int part = 0; part < PARTS; part++) {
        font->fluid.fluid_synth_all_sounds_off(font->synth, part);
    }
    // What it has made ahead would set a reverb ringing again.
    font->fluid.fluid_synth_write_float(font->synth, MADE_AHEAD, font->sides[0], 0, 1,
                                        font->sides[1], 0, 1);
}

static void hear(void *state, const SynthEvent *event)
{
    Font *font = state;
    fluid_synth_t *synth = font->synth;
    const int part = event->part;
    if (event->sound.drums != font->drums[part]) {
        int file = 0;
        int bank = 0;
        int program = 0;
        font->fluid.fluid_synth_get_program(synth, part, &file, &bank, &program);
        choose_sound(font, part, event->sound.drums, program);
    }
    switch (event->kind) {
    case SYNTH_RESET:
        reset_part(font, part, event->sound);
        break;
    case MIDI_NOTE_ON:
        font->fluid.fluid_synth_noteon(synth, part, event->data1, event->data2);
        break;
    case MIDI_NOTE_OFF:
        font->fluid.fluid_synth_noteoff(synth, part, event->data1);
        break;
    case MIDI_KEY_PRESSURE:
        font->fluid.fluid_synth_key_pressure(synth, part, event->data1, event->data2);
        break;
    case MIDI_CONTROL:
        font->fluid.fluid_synth_cc(synth, part, event->data1, event->data2);
        break;
    case MIDI_PROGRAM:
        font->fluid.fluid_synth_program_change(synth, part, event->data1);
        break;
    case MIDI_PRESSURE:
        font->fluid.fluid_synth_channel_pressure(synth, part, event->data1);
        break;
    default:
        font->fluid.fluid_synth_pitch_bend(synth, part, event->data2 << 7 | event->data1);
    }
    if (event->sound.in_zone || font->in_zone[part]) {
        follow_zone(font, part, event->sound);
    }
    font->in_zone[part] = event->sound.in_zone;
}

static size_t play(void *state, int64_t now, Plane *out, size_t at, size_t count)
{
    (void)now;
    Font *font = state;
    const bool sounds = font->fluid.fluid_synth_get_active_voice_count(font->synth) > 0;
    font->fluid.fluid_synth_write_float(font->synth, (int)count, font->sides[0], 0, 1,
                                        font->sides[1], 0, 1);
    for (int c = 0; c < font->channels; c++) {
        const float *own = font->sides[c % 2];
        const float *other = font->channels == 1 ? font->sides[1] : own;
        for (size_t i = 0; i < count; i++) {
            out[c][at + i] += (own[i] + other[i]) / 2;
        }
    }
    return sounds ? count : 0;
}

const SynthOps soundfont_synth = {create, reset, hear, play, hush, destroy};

static void hint_at_soundfont(const Report *report)
{
    static const char *const defaults[] = {"/usr/share/sounds/sf2/default-GM.sf2",
                                           "/usr/share/sounds/sf3/default-GM.sf3",
                                           "/usr/share/soundfonts/default.sf2", NULL};
    const char *const *path = defaults;
    while (*path && access(*path, R_OK) != 0) {
        path++;
    }
    report_say(report, SEVERITY_HINT, NOWHERE,
               "the notes are played on the built-in synthesizer: for real instruments, add "
               "--soundfont %s",
               *path ? *path : "FILE");
}

#else

static void *create(const AudioSupply *supply, const void *shared)
{
    (void)shared;
    report_error(supply->audio->report, supply->effect->place,
                 "this build of Tuile cannot play a SoundFont: install libfluidsynth-dev, and "
                 "build it again");
    return NULL;
}

const SynthOps soundfont_synth = {.create = create};

static void hint_at_soundfont(const Report *report)
{
    (void)report;
}

#endif

void soundfont_advise(const Program *program, const Report *report)
{
    const bool has_sound = program->evaluation.tile->medium == MEDIUM_SOUND;
    if (program->options.sound.soundfont && has_sound) {
        report_say(report, SEVERITY_WARNING, NOWHERE,
                   "--soundfont is not used, as the program makes its own sound: there, "
                   "instrument(x, PATH) plays notes through one");
    } else if (!program->options.sound.soundfont && !has_sound) {
        hint_at_soundfont(report);
    }
}

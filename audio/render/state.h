// The inside of the audio renderer, in the words of the one for MIDI (core/render/).
//
// A scheduler plays a list of commands, with a voice for each window. Voices read tapes. The tape
// of an effect is filled on demand by an instance of that effect, whose input comes from a
// scheduler of its own.
#ifndef TUILE_AUDIO_RENDER_STATE_H
#define TUILE_AUDIO_RENDER_STATE_H

#include "audio/file/reader.h"
#include "audio/render/budget.h"
#include "audio/render/renderer.h"
#include "audio/render/sinc.h"
#include "audio/render/tape.h"
#include "base/pool.h"
#include "core/formula/knob_values.h"
#include "core/render/playback.h"

typedef struct AudioSupply AudioSupply;
typedef struct EffectInstance EffectInstance;
typedef struct Dials Dials; // See dials.h.

// A command, made ready for one sample rate.
typedef struct {
    const Command *command;
    AudioSupply *supply;
    Rate rate;            // From its positions to frames.
    double pace;          // See command_pace().
    int64_t step;         // The same in fixed point.
    const Kernel *kernel; // NULL if it reads whole frames, one for one.
} AudioBoundCommand;

// A window that is playing, or a walk that waits for its time.
typedef struct {
    Link link;
    const AudioBoundCommand *bound;
    Walk walk;
    int64_t opens; // In the scheduler's frames.
    int64_t closes;
    Range frames;   // While it waits: all that it will read.
    int64_t anchor; // The frame nearest to where the source begins...
    double slip;    // ...and how much later that really is.
    EffectInstance *instance;
} AudioVoice;

typedef struct {
    AudioRenderer *audio;
    List waiting;
    List playing;
    int64_t now;
    int64_t due; // When the first of those that wait opens.
    int64_t
        played; // The frame after the last that a voice has written, but for an effect's silence.
    int64_t turned_at; // The frame at which the renderer's SongTurn began.
    bool is_live;      // It is the renderer's own, or feeds an effect on the player's sound.
} AudioScheduler;

// What one kind of effect does. Only `make` is required, which also moves the tape's `sounds`.
// Live, `make` is [real-time], and so is `start` for an effect that has an instance for each pass
// of a repeat.
typedef struct {
    bool (*prepare)(AudioSupply *supply);     // Once. It reports its errors, as the next two do.
    bool (*create)(EffectInstance *instance); // Sets the instance's state.
    bool (*start)(EffectInstance *instance);  // Afresh; the scheduler is ready.
    size_t (*make)(EffectInstance *instance, Plane *out,
                   size_t count);              // Fewer than `count` at the end.
    bool (*report)(const AudioSupply *supply); // Once all is played. False for an error.
    void (*destroy)(EffectInstance *instance);
    void (*hush)(EffectInstance *instance);  // Live: forgets what still rings.
    void (*prime)(EffectInstance *instance); // Live: once the files are loaded.
    void (*want)(EffectInstance *instance);  // Marks what it will still read of its recording.
} EffectOps;

struct EffectInstance {
    Link link;
    AudioSupply *supply;
    Passes passes;
    AudioTape tape;
    AudioTape recording; // For an effect that goes back and forth in its input.
    Dials *dials;
    AudioScheduler scheduler;
    AudioScheduler preview; // For an effect that must measure its input first.
    uint64_t heard_at;      // The last sweep that found a voice playing it.
    int64_t muted_until;    // After a panic: until there it gives what it had read before.
    bool wanted;            // Since the last sweep.
    bool idle;              // All that will ever be read of it is made.
    void *state;
    Plane *block;
};

// One source of the catalogue, and where its frames are found.
struct AudioSupply {
    AudioRenderer *audio;
    const Source *source;
    AudioTape tape;      // Of an input or a file.
    SoundReader *reader; // NULL for live input.
    // For an effect.
    const Effect *effect;
    const EffectOps *ops;
    const AudioBoundCommand *commands;
    List instances;
    List spare_instances;
    size_t instance_count; // In both lists.
    size_t sweep_at;       // From this count on, a sweep is tried before another is made.
    void *shared;          // The effect's own.
    double lookahead;      // How many frames of input it needs beyond its output.
    int64_t furthest;      // That any of its instances has made.
    double keeps;          // Live: how many frames the recording of each instance holds.
    double lag;            // Live: its frame 0 can be had at this frame of the input.
};

enum { CHUNKS_PER_SWEEP = 32, LEVELLINGS = 16, OPEN_FILE_LIMIT = 64, GATHER_FRAMES = 16384 };

// For each frame of one block, 1 / the sum of the windows of a repeat's grains.
typedef struct {
    const PlacedTaper *taper;
    Wide shift;
    int64_t from;
    size_t count;
    Plane inverse;
} Levelling;

typedef struct {
    KnobValues *values; // NULL if none follows the player.
    CueTempo tempo;
    Playback *playback; // Of the input files.
    const MidiEvent *next;
    uint64_t forgotten;
    uint64_t unknown;
} AudioKnobs;

struct AudioRenderer {
    Arena arena;
    const Program *program;
    const FileOptions *options;
    const Report *report;
    Compiled compiled;
    int channels;
    int rate;
    bool live;
    bool running; // Live, nothing may be allocated from here on.
    bool failed;
    int64_t latency;
    int64_t now;
    SongTurn turn;

    Budget budget;
    size_t voice_limit;
    double seconds_kept; // At most.

    AudioSupply *supplies;
    size_t supply_count;
    AudioSupply *inputs[PORT_LIMIT]; // NULL for one that is not read.
    const AudioBoundCommand *commands;
    AudioScheduler scheduler;
    Pool voices;
    size_t voices_playing;
    AudioHistory history;
    uint64_t sweeps;
    SoundReader *open_files[OPEN_FILE_LIMIT];
    size_t files_opened;

    AudioKnobs knobs;
    struct Waves *waves[WAVE_GM + 1]; // By Waveform, once a synth has needed them.
    Kernels kernels;
    float *gathered; // GATHER_FRAMES for each channel.
    Plane *block;
    Levelling *levellings;

    uint64_t lost_windows;
    uint64_t lost_frames;
    uint64_t early_frames; // Asked for before they had arrived.
    uint64_t mended;
};

// A loop whose variable is `supply`.
#define EACH_SUPPLY(audio)                                                                         \
    for (AudioSupply *supply = (audio)->supplies;                                                  \
         supply < (audio)->supplies + (audio)->supply_count; supply++)

static inline const StagePlan *supply_plan(const AudioSupply *supply)
{
    return supply->source->plan;
}

// The oldest instance, or NULL. Only an effect on each pass of a repeat has several.
static inline EffectInstance *supply_instance(const AudioSupply *supply)
{
    return supply->instances.first ? OWNER_OF(supply->instances.first, EffectInstance, link) : NULL;
}

// How many of the supply's frames stand for one frame of the output.
static inline double supply_density(const AudioSupply *supply)
{
    return supply->effect && supply->effect->kind == EFFECT_STRETCH
               ? ratio_double(supply->effect->stretch.factor)
               : 1;
}

// The frames that are read for those ticks, with those around them.
static inline Range bound_frames(const AudioBoundCommand *bound, Range ticks)
{
    const Wide margin = 2 + (bound->kernel ? bound->kernel->reach + (int)fabs(bound->pace) : 0);
    return range_add(ticks, (Range){-margin, margin});
}

// renderer.c: counts steps that are done for each pair of channels. False once it has failed.
bool audio_spend(AudioRenderer *audio, double steps);
void audio_earn(AudioRenderer *audio, size_t count); // For what its scheduler has just played.

// scheduler.c
void audio_scheduler_start(AudioScheduler *scheduler, AudioRenderer *audio,
                           const AudioBoundCommand *commands, size_t count, const Passes *outside,
                           int64_t now);
void audio_scheduler_play(AudioScheduler *scheduler, Plane *out, size_t count);
double audio_scheduler_peak(AudioScheduler *scheduler, Plane *block, size_t count,
                            double peak); // Plays, and measures.
void audio_scheduler_clear(AudioScheduler *scheduler);
void audio_scheduler_want(const AudioScheduler *scheduler);

static inline bool audio_scheduler_is_done(const AudioScheduler *scheduler)
{
    return !scheduler->waiting.first && !scheduler->playing.first;
}

// voice.c
void audio_voice_open(AudioVoice *voice);
bool audio_voice_play(AudioVoice *voice, AudioScheduler *scheduler, Plane *out,
                      size_t count); // False once it has closed.
Range audio_voice_frames(const AudioVoice *voice, int64_t from,
                         int64_t to); // What it reads between those.

// Adds frames of a tape to `out` at `at`. `gains` may be NULL.
void audio_tape_add(AudioSupply *supply, AudioTape *tape, int64_t from, Plane *out, size_t at,
                    size_t count, double gain, const double *gains);
void audio_gather(AudioSupply *supply, AudioTape *tape, int64_t from, size_t count); // For sinc.h.

// knobs.c. Live, an event is timed in frames.
bool audio_knobs_open(AudioRenderer *audio);
void audio_knobs_hear(AudioRenderer *audio, const MidiEvent *event);
void audio_knobs_keep_up(AudioRenderer *audio);
void audio_knobs_report(const AudioRenderer *audio);

// A frame belongs to a window if its middle does. This settles a tie as the rounding of edges does.
#define FRAME_MIDDLE (0.5 - 1e-6)

// taper.c: value i is the shape at (first + i) / length of its way.
void taper_trace(TaperShape shape, double first, double length, double *values, size_t count);

// taper.c: the product of the voice's tapers in `count` frames from `at` into the scheduler's
// block.
void taper_gains(const AudioVoice *voice, const AudioScheduler *scheduler, size_t block, size_t at,
                 size_t count, double *gains);

// instance.c
bool instance_add_spare(AudioSupply *supply);
EffectInstance *instance_for(AudioSupply *supply, const Passes *passes); // NULL if none can be had.
void instance_retire(EffectInstance *instance);
void instance_make(EffectInstance *instance, int64_t end);       // Fills its tape up to there.
bool supply_can_reach(const AudioSupply *supply, int64_t frame); // False after an error.
void instance_start_scheduler(EffectInstance *instance, AudioScheduler *scheduler);

// Plays the scheduler, and returns how many of the frames lie before its end plus the effect's
// tail.
size_t instance_input(EffectInstance *instance, Plane *out, size_t count);

// supply.c
const AudioChunk *audio_supply_chunk(AudioSupply *supply, AudioTape *tape,
                                     int64_t index); // NULL for silence.
void audio_store(AudioRenderer *audio, AudioTape *tape, Plane *planes, size_t count);
bool audio_walk_may_sound(AudioSupply *supply, const Walk *walk, Range ticks);
void audio_voice_want(const AudioVoice *voice);
void audio_sweep(AudioRenderer *audio);
void audio_sweep_if_due(AudioRenderer *audio); // Sweeps if it is time to.
bool audio_load_files(AudioRenderer *audio);

// forecast.c: finds the latency of a live program, and reserves its instances.
bool audio_forecast(AudioRenderer *audio, size_t *chunks);

// handover.c: what a reload does to a voice, and the gains that multiply its own while it fades.
typedef enum { FADING_NONE, FADING_NOW, FADING_GONE } Fading;
Fading handover_fading(const AudioScheduler *scheduler, const AudioBoundCommand *bound);
void handover_gains(const AudioScheduler *scheduler, int64_t from, size_t count, double *gains);

// overtime.c: false for a walk at a repeat whose source has ended. It plays effects to find out.
bool audio_walk_has_more(const AudioBoundCommand *bound, const Walk *repeat);

// audio/effects and audio/instrument
extern const EffectOps instrument_effect, clip_effect, chorus_effect, reverb_effect,
    normalize_effect, gain_effect, reader_effect, stretch_effect;

// setup.c
void audio_retire_all(AudioRenderer *audio);

// Zeroed, from the renderer's arena. NULL after an error.
void *audio_allocate(AudioRenderer *audio, size_t count, size_t size);

// Finds the peak of an effect's whole input by playing it through beforehand. Not real-time.
bool audio_measure_peak(AudioRenderer *audio, const AudioSupply *effect, double *peak);

#endif

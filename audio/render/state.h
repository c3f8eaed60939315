// What a studio is made of.
//
// A desk plays a list of commands, with a head for each window. Heads read reels. The reel of an
// effect is filled on demand by a take, which is a machine with a desk of its own.
#ifndef TUILE_AUDIO_RENDER_STATE_H
#define TUILE_AUDIO_RENDER_STATE_H

#include "audio/file/reader.h"
#include "audio/render/reel.h"
#include "audio/render/sinc.h"
#include "audio/render/studio.h"
#include "base/pool.h"

typedef struct Feed Feed;
typedef struct Take Take;

// A command, ready to be played.
typedef struct {
    const Command *command;
    Feed *feed;
    Rate rate;            // From its positions to frames.
    double pace;          // See command_pace().
    int64_t step;         // The same in fixed point.
    const Kernel *kernel; // NULL if it reads whole frames, one for one.
} Track;

// A window that is playing, or a walk that waits for its time.
typedef struct {
    Link link;
    const Track *track;
    Walk walk;
    int64_t opens; // In the desk's frames.
    int64_t closes;
    Range frames;   // While it waits: all that it will read.
    int64_t anchor; // The frame nearest to where the source begins...
    double slip;    // ...and how much later that really is.
    Take *take;
} Head;

typedef struct {
    Studio *studio;
    List waiting;
    List playing;
    int64_t now;
    int64_t due;    // When the first of those that wait opens.
    int64_t played; // The frame after the last that a head has written.
} Desk;

// What an effect does. Only `make` is required. Live that is [real-time], and so is `start` in a
// take that follows a repeat.
typedef struct {
    bool (*prepare)(Feed *feed); // Once. Like `create` and `start`, it reports its own errors.
    bool (*create)(Take *take);  // Sets its state.
    bool (*start)(Take *take);   // Afresh; the desk is ready.
    size_t (*make)(Take *take, Plane *out, size_t count); // Fewer than `count` at the end.
    bool (*report)(const Feed *feed);                     // Once all is played. False for an error.
    void (*destroy)(Take *take);
} Machine;

struct Take {
    Link link;
    Feed *feed;
    Passes passes;
    Reel reel;
    Desk desk;
    Desk scout;        // For a machine that must hear its input before it begins.
    uint64_t heard_at; // The last sweep that found a head playing it.
    bool wanted;       // Since the last sweep.
    bool idle;         // All that will ever be read of it is made.
    void *state;
    Plane *block;
};

// One source of the catalogue.
struct Feed {
    Studio *studio;
    const Source *source;
    Reel reel;           // Of an input or a file.
    SoundReader *reader; // Unless it is recorded as it arrives.
    // For an effect.
    const Effect *effect;
    const Machine *machine;
    const Track *tracks;
    List takes;
    List spare_takes;
    void *shared;     // The machine's own.
    double lookahead; // How many frames of input it needs beyond its output.
    double lag;       // Live: its frame 0 can be had at this frame of the input.
};

enum { PAGES_A_SWEEP = 32, LEVELLINGS = 16, OPEN_FILE_LIMIT = 64, GATHER_FRAMES = 16384 };

// What the grains of one repeat add up to in one block, upside down.
typedef struct {
    const PlacedTaper *taper;
    Wide shift;
    int64_t from;
    size_t count;
    Plane inverse;
} Levelling;

struct Studio {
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

    size_t voice_limit;
    double seconds_kept; // At most.

    Feed *feeds;
    size_t feed_count;
    Feed *inputs[PORT_LIMIT]; // NULL for one that is not read.
    const Track *tracks;
    Desk desk;
    Pool heads;
    size_t heads_playing;
    Shelf shelf;
    uint64_t sweeps;
    SoundReader *open_files[OPEN_FILE_LIMIT];
    size_t files_opened;

    Kernels kernels;
    float *gathered; // GATHER_FRAMES for each channel.
    Plane *block;
    Levelling *levellings;

    uint64_t lost_windows;
    uint64_t lost_frames;
    uint64_t early_frames; // Asked for before they had arrived.
    uint64_t mended;
};

// Names each `feed`.
#define EACH_FEED(studio)                                                                          \
    for (Feed *feed = (studio)->feeds; feed < (studio)->feeds + (studio)->feed_count; feed++)

static inline const StagePlan *feed_plan(const Feed *feed)
{
    return feed->source->plan;
}

// The oldest, which is the only one unless the effect follows a repeat. NULL if it has none.
static inline Take *feed_take(const Feed *feed)
{
    return feed->takes.first ? OWNER_OF(feed->takes.first, Take, link) : NULL;
}

// Its frames in one of the output's.
static inline double feed_density(const Feed *feed)
{
    return feed->effect && feed->effect->kind == EFFECT_STRETCH
               ? ratio_double(feed->effect->stretch.factor)
               : 1;
}

// The frames that are read for those ticks, with those around them.
static inline Range track_frames(const Track *track, Range ticks)
{
    const Wide margin = 2 + (track->kernel ? track->kernel->reach + (int)fabs(track->pace) : 0);
    return range_add(ticks, (Range){-margin, margin});
}

// desk.c
void desk_start(Desk *desk, Studio *studio, const Track *tracks, size_t count,
                const Passes *outside, int64_t now);
void desk_play(Desk *desk, Plane *out, size_t count);
double desk_peak(Desk *desk, Plane *block, size_t count, double peak); // Plays, and measures.
void desk_clear(Desk *desk);
void desk_want(const Desk *desk);

static inline bool desk_is_done(const Desk *desk)
{
    return !desk->waiting.first && !desk->playing.first;
}

// head.c
void head_open(Head *head);
bool head_play(Head *head, Desk *desk, Plane *out, size_t count); // False once it has closed.
Range head_frames(const Head *head, int64_t from, int64_t to);    // What it reads between those.

// taper.c: the product of the head's tapers in `count` frames from `at` into the desk's block.
void taper_gains(const Head *head, const Desk *desk, size_t block, size_t at, size_t count,
                 double *gains);

// take.c
bool take_add_spare(Feed *feed);
Take *take_for(Feed *feed, const Passes *passes); // NULL if none can be had.
void take_retire(Take *take);
void take_make(Take *take, int64_t end);              // Fills its reel up to there.
bool feed_can_reach(const Feed *feed, int64_t frame); // Else the studio has failed.
void take_start_desk(Take *take, Desk *desk);

// Plays the desk, and returns how many of the frames lie before its end plus the effect's tail.
size_t take_input(Take *take, Plane *out, size_t count);

// supply.c
const Page *feed_page(Feed *feed, Reel *reel, int64_t index); // NULL for silence.
void studio_keep(Studio *studio, Reel *reel, Plane *planes, size_t count);
void head_want(const Head *head);
void studio_sweep(Studio *studio);
void studio_tidy(Studio *studio); // Sweeps if it is time to.
bool studio_load_files(Studio *studio);

// forecast.c: finds the latency of a live program, and reserves its takes.
bool studio_forecast(Studio *studio, size_t *pages);

// audio/effects and audio/band
extern const Machine band_machine, clip_machine, chorus_machine, reverb_machine, normalize_machine,
    stretch_machine;

void band_receive(const Take *take, const MidiEvent *event);

// setup.c
void studio_retire_all(Studio *studio);

// Zeroed, from the studio's arena. NULL after an error.
void *studio_allocate(Studio *studio, size_t count, size_t size);

// Finds the peak of an effect's whole input by playing it through beforehand. Not real-time.
bool studio_rehearse(Studio *studio, const Feed *feed, double *peak);

#endif

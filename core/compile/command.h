// Commands: what a program compiles to.
//
// A command is one path from a source to the output. Tick t of the source lands at position
//
//     t * scale + offset + the sum, over its levels, of step * pass
//
// and the gate of each level says what is kept there. A repeat is a level with passes of its own.
// A portion is a level that takes the pass of a repeat above it and steps the other way: that is
// how `every` moves through its source while `loop` stays in place. Nothing is unrolled.
#ifndef TUILE_CORE_COMPILE_COMMAND_H
#define TUILE_CORE_COMPILE_COMMAND_H

#include "core/compile/gate.h"
#include "core/compile/source.h"
#include "core/tile/looper.h"
#include "core/transform/control_map.h"
#include "core/transform/map.h"

enum {
    COMMAND_LIMIT = 250000,
    REPEAT_DEPTH_LIMIT = 16,
    CUE_DEPTH_LIMIT = 4,
    STAGE_DEPTH_LIMIT = 200,
    SWITCH_LIMIT = 1024,
    PORT_LIMIT = 64,
};

#define DEFAULT_INPUT "in"
#define DEFAULT_OUTPUT "out"

// What concerns the whole piece does not go through a stage, but round it.
#define TYPES_UNSTAGED (TYPE_BIT(TYPE_SYSEX) - 1 + TYPE_BIT(TYPE_CLOCK))

typedef struct PlacedTaper PlacedTaper; // See sound.h, for both.
typedef struct SoundPlan SoundPlan;
typedef struct Surround Surround; // See fold.h.

typedef enum { LEVEL_ROOT, LEVEL_REPEAT, LEVEL_PORTION } LevelKind;

// `gate` and `content` are as in pass 0 of this level and of those above it.
typedef struct {
    int64_t first; // A repeat's passes, ends included.
    int64_t last;
    Wide step;
    Gate gate;
    Extent content; // Holds all that gets through the gate.

    // For a repeat whose passes are cued, and for its portion.
    const Switch *cues;
    size_t switch_index; // In the catalogue.
    Wide origin;         // Where its time 0 lands.
    int cue_depth;       // How many cued repeats lie above that one.
    uint32_t within;     // A bit for each cued repeat above, from whose pass its cues count.
    uint8_t scene;
    bool stops; // Nothing begins behind this level once the pass is told to stop.

    bool loops; // A repeat that plays one stretch of the source until something ends it.
    LevelKind kind;
    int repeat;    // Which repeat of the command this is, or follows; 0 is the outermost.
    int64_t count; // The passes that a repeat's tile lasts. It may have more: see overtime.h.
} Level;

// What becomes of one channel of the source.
typedef struct {
    int16_t shift; // Semitones; the pitch itself if `drone`.
    uint8_t low;   // The source's pitches that are kept.
    uint8_t high;
    uint8_t channel;
    bool kept;
    bool drone;
    bool moves_drums;   // It is transposed as channel 10, and `drums:` was not given.
    const NoteMap *map; // What follows the rest of the lane, and the gain. May be NULL.
} Lane;

// A map that is folded into a command, and those after it.
typedef struct MapCall {
    const Stage *stage;
    const struct MapCall *next;
    Lane lane; // What lies between it and the next, for the first channel that is kept.
    double gain;
} MapCall;

typedef struct {
    const Source *source;

    int64_t den; // Positions in one unit of the time base.
    Wide scale;
    Wide offset;
    Ratio stretch;       // Negative when it plays backwards.
    const Level *levels; // Outermost first; the first is the root.
    int level_count;
    uint32_t source_index; // In the catalogue.
    bool mirrored;         // It passes a mirror, so where a note lands depends on its end.
    bool loops;            // Some repeat plays the same stretch of the source again.
    bool cued;             // It lies in a cued repeat.
    bool of_song;          // It is fixed or loops for ever, and no `when` starts it.

    // If it repeats what the player has played: the scene just around that, and its switch or NULL.
    uint8_t captured_in;
    const Switch *captured_by;

    double latency; // Of the stages that were skipped on its way, in the time base.
    int64_t slack;  // Of a stage that it reads: see slack.h.

    // See kin.h.
    bool sets_up;      // The program plays no note of its source, so what that sets is for others.
    bool has_twin;     // Another command plays the same reading.
    bool is_continued; // Where a window closes, another goes on with its reading.
    bool has_kin;      // It is one of those, or goes on from one.
    bool hands_over;   // It feeds a stage whose reader is continued.

    const Lane *lanes;      // One for each channel.
    const Lane *drum_lanes; // The same for the notes of a part that has been made drums.
    Gain gain;
    const MapCall *maps;        // For telling of them: the lanes have what they do.
    const ControlMap *controls; // May be NULL.
    double speed;               // A factor on each tempo.
    TrackChoice to_track;
    MidiTypes types;
    MessageTypes system; // Those of TYPE_CLOCK that it takes.
    MidiTypes assumes;   // Of tempo, metre and key: those that its file lacks, and has by default.
    int8_t key_shift;    // Semitones, for key signatures.
    bool own_sysex; // Another command sends its source's SysEx, but not what its transforms add.
    int32_t track;  // The only one read, or -1.
    uint8_t port;
    const uint8_t *ports; // For a stage: the output for each of its own.

    const PlacedTaper *tapers;
    size_t taper_count;

    // Where it has anything to play. For a stage, that is less than its levels make room for.
    Range heard;
} Command;

// A tempo, metre or key to send at time 0 for a lead that enters later.
typedef struct {
    const Command *command; // NULL if there is none to send.
    SmfChange change;
} Opening;

typedef struct {
    Command *commands;
    size_t count;
    const char *outputs[PORT_LIMIT];
    size_t output_count;
    // For each type of system message, a bit for each output that passes it on when it comes live.
    uint64_t system_outputs[MESSAGE_TYPE_COUNT - FIRST_SYSTEM_TYPE];
    Opening openings[CONDUCTOR_TYPES];
    bool plain;    // One command reads a whole source once, so no other path needs protecting.
    bool verbatim; // Plain, from the first input's start to the default output.
} CommandList;

typedef struct {
    size_t switch_index; // In the catalogue.
    uint8_t scene;
} LooperScene;

// See looper.c.
typedef struct LooperPlan {
    const LooperRules *rules;
    size_t switch_index;                 // Of its buttons.
    LooperScene scenes[CUE_DEPTH_LIMIT]; // That it lies in.
    size_t scene_count;
} LooperPlan;

// Where written music reads the player's knobs from. What is made of the input reads them at the
// input's time. Written notes have no such time, so they read them when their turn comes: in
// `(a.gain(k) % b.gain(k)).loop()`, each pass of each part is played anew, from its place in the
// sequence. A delay, a stretch or a portion acts on what has been played, and leaves that place.
typedef struct {
    int64_t start;                     // In fine ticks, in the first passes.
    uint32_t repeats;                  // A bit for each plain repeat whose passes move it on,
    int64_t steps[REPEAT_DEPTH_LIMIT]; // each by so much.
} KnobOrigin;

// A chain of transforms, and the commands that feed it. They count time from the Pre of its tile.
struct StagePlan {
    const Stage *const *stages; // The first takes the input. With none, it gives sound.
    size_t stage_count;
    const int64_t *latest; // For each, the end of its tail, in fine ticks.
    int64_t knob_start;    // The latest of those that listen.
    KnobOrigin written;    // For the written music within it. Zeroed if none of that listens.
    int64_t latency;       // Of them all.
    const SoundPlan *sound;
    const LooperPlan *looper; // If set, its output is the loops that are made of the chain's.
    CommandList list;
    int64_t start; // The time of its source's tick 0, in fine ticks.
    int64_t dur;   // Its input lasts at least so long.
    Range heard;   // The ticks in which it is expected to give anything; they may be negative.
    // A bit for each repeat outside it whose portion it reads; and for those too in whose passes it
    // only reads the knobs. With any, each pass has an instance of its own.
    uint32_t reads;
    uint32_t follows;
    uint32_t loops; // A bit for each within which it holds a loop, that must stop with its pass.
    int64_t last_pass[REPEAT_DEPTH_LIMIT]; // The last of each in which it has anything to read.
    int64_t hops[REPEAT_DEPTH_LIMIT];      // In fine ticks.
    int64_t lasts;        // Its input and the durations that it is given, in fine ticks.
    int height;           // How many stages lie below it, on its longest path.
    size_t at_once;       // How many instances it needs, where that is known. Else 0.
    size_t readers;       // Commands that read it.
    int64_t slack;        // The least of its readers: see slack.h.
    int64_t head_start;   // How long before their time it may read its knobs: see slack.h.
    const Command *sysex; // The first that reads SysEx for it, in it or in a stage within. Or NULL.
    bool cued;            // All the repeats that it follows are.
    bool one_by_one;      // All are plain repeats or scenes, whose passes come one after another.
    bool cuts_stream;     // It reads nothing but their portions, and none is a trigger.
    bool restarts;        // It is endless and fixed, and the same in each pass that it follows.
    bool in_scene;        // Some repeat that it follows is cued.
    bool is_followed;     // Another stage goes on from its last pass.
    bool listens;         // One of its transforms reads the player's knobs.
    bool follows_turns;   // One must be told of each move of a knob.
    bool has_lyrics;
    bool has_input;   // As for its tile.
    bool has_knobs;   // As for its tile.
    bool is_hurried;  // It is played sooner or faster than it is written, or backwards.
    bool takes_slack; // One of its transforms does, or of those that feed it.
    bool lends_slack; // To a stage that feeds it and starts with each pass, so it runs that late.
};

// All that a program reads.
typedef struct {
    const Source **sources; // A stage comes after those that feed it.
    size_t source_count;
    const Switch **switches;
    size_t switch_count;
    const Source *inputs;
    size_t input_count;
    const KnobInput **knobs; // By index. Those that nothing reads are NULL.
    size_t knob_count;
    MessageTypes heard_system; // The system messages that a rule or a knob must see.
    bool asks_origins;         // A rule reads a message's port or track.
    size_t command_count;      // Those of stages too.
    size_t stage_count;
    size_t looper_count;
    bool mirrors; // Some command is mirrored.
    bool has_twins;
    bool repeats; // Some command has a repeat.
    Ratio lead_in;
} Catalogue;

// The switch of one call of `scenes`, from 0. NULL past the last.
static inline const Switch *catalogue_scenes(const Catalogue *catalogue, size_t group)
{
    for (size_t i = 0; i < catalogue->switch_count; i++) {
        if (catalogue->switches[i]->exclusive && group-- == 0) {
            return catalogue->switches[i];
        }
    }
    return NULL;
}

// NULL past the last. [real-time]
const LooperPlan *catalogue_looper(const Catalogue *catalogue, size_t index);

// The outputs that pass on a system message of a live input.
static inline uint64_t list_system_outputs(const CommandList *list, const MidiEvent *event)
{
    return list->system_outputs[__builtin_ctz(message_type(event)) - FIRST_SYSTEM_TYPE];
}

// The lead-in, in fine ticks.
static inline Wide catalogue_lead_ticks(const Catalogue *catalogue)
{
    return (Wide)catalogue->lead_in.num * FINE_TICKS / catalogue->lead_in.den;
}

static inline bool source_is_sound(const Source *source)
{
    return source->sound || (source->plan && source->plan->sound);
}

// Whether it reads the portion of that repeat, by itself or through a stage.
static inline bool command_reads(const Command *command, int repeat)
{
    bool reads = command->source->plan && command->source->plan->reads >> repeat & 1;
    for (int i = 0; i < command->level_count; i++) {
        const Level *level = &command->levels[i];
        reads |= level->kind == LEVEL_PORTION && level->repeat == repeat && level->step != 0;
    }
    return reads;
}

static inline int lane_pitch(const Lane *lane, uint8_t key)
{
    return lane->drone ? lane->shift : key + lane->shift;
}

static inline uint8_t lane_nearest_key(const Lane *lane, uint8_t key)
{
    const int pitch = lane_pitch(lane, key);
    return (uint8_t)(pitch < 0 ? 0 : pitch >= MIDI_KEYS ? MIDI_KEYS - 1 : pitch);
}

// A position of `command` in the time base.
static inline Ratio command_time(const Command *command, Wide position)
{
    return is_far(position) ? ratio(position, 0) : ratio(position, command->den);
}

// The part of an extent that says where notes begin in the source.
static inline Range command_onsets(const Command *command, Extent extent)
{
    return command->scale > 0 ? extent.starts : extent.ends;
}

// Whether it reads all of its source, once and forwards.
static inline bool command_is_whole(const Command *command)
{
    const Gate open = GATE_OPEN;
    return command->level_count == 1 && !command->mirrored &&
           __builtin_memcmp(&command->levels[0].gate, &open, sizeof open) == 0;
}

// Whether it sends a tempo, metre or key that its file has.
static inline bool command_conducts(const Command *command, MidiType type)
{
    const Smf *file = command->source->file;
    return file && command->types & TYPE_BIT(type) && file->changes[type].count > 0;
}

static inline uint32_t command_conductor_value(const Command *command, MidiType type,
                                               uint32_t value)
{
    if (type == TYPE_TEMPO && command->speed != 1) {
        const double tempo = value / command->speed + 0.5;
        return tempo < 1 ? 1 : tempo > 0xFFFFFF ? 0xFFFFFF : (uint32_t)tempo;
    }
    return type == TYPE_KEY ? midi_transpose_key(value, command->key_shift) : value;
}

// The track of the output for one of its source's events.
static inline uint16_t command_track(const Command *command, Word word)
{
    const TrackChoice *to = &command->to_track;
    const uint8_t status = word_status(word);
    const bool lyric = status == MIDI_META && word_data1(word) == META_LYRIC;
    if (!to->chosen || (status >= MIDI_SYSEX && (!lyric || to->by_channel))) {
        return (uint16_t)(command->source->first_track + word_track(word));
    }
    return (uint16_t)(to->number + (to->by_channel ? command->lanes[status & 0x0F].channel : 0));
}

// Whether the command takes an event of this type from this track.
static inline bool command_takes(const Command *command, MidiType type, uint16_t track)
{
    return (command->types & TYPE_BIT(type)) &&
           (command->track < 0 || command->track == track || type <= TYPE_KEY);
}

#endif

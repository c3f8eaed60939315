// A program made ready to play: its time base settled, its files loaded, and its commands compiled.
#ifndef TUILE_CORE_PROGRAM_PROGRAM_H
#define TUILE_CORE_PROGRAM_PROGRAM_H

#include "core/compile/needs.h"
#include "core/compile/phase.h"
#include "core/lang/lang.h"
#include "core/program/sound.h"
#include "core/render/renderer.h"
#include "midi/text/load.h"

enum {
    FILE_PASS_LIMIT = 20000000,
    WORK_STEP_LIMIT = 300000000,
    WORK_STEPS_AN_EVENT = 100, // More, for each of the files that it reads.
    PLUGIN_MIB_LIMIT = 4096,
    LOOP_EVENT_LIMIT = 32768,
};

typedef struct {
    const char *name;
    const Smf *file;    // NULL for a port, whose ticks are FINE_TICKS to a unit of the time base.
    const Sound *sound; // In place of `file`.
} ProgramInput;

// What it points to must outlive the program.
typedef struct {
    const ProgramInput *inputs;
    size_t input_count;
    bool live;         // Only the past is known. With files for inputs, this is `--as-live`.
    bool makes_ports;  // Each input that the program names and is not given becomes a port.
    Ratio bpm;         // Zeroed if it is not given.
    uint16_t ppq;      // Of a file to be written, or 0.
    Registry *plugins; // May be NULL.
    // NULL if MusicXML cannot be read.
    MusicXmlReader *read_musicxml;
    SoundOptions sound;
    size_t work;        // The limit on finding first notes, or 0 for the default.
    const Files *files; // Those that it may name, or NULL.
    Ratio bar;          // Beats in a bar, from --metre. Zeroed if it is not given.
    uint32_t metre;     // That metre itself, or 0.
    const SliderSetting *settings;
    size_t setting_count;
    bool may_lack_sliders; // That the settings name.
    bool one_input;        // Whatever input the program names is the default one.
} ProgramOptions;

// A MIDI file that the program reads.
typedef struct Medium {
    struct Medium *next;
    Source *source;
    Smf *owned;
    TempoMap *tempo;
    bool made; // By the program, so its name is no path.
} Medium;

// A track of the output that the program has asked for.
typedef struct {
    const char *name; // May be NULL.
    uint16_t number;
    bool shared; // By all that give its name.
} NewTrack;

enum { NEW_TRACK_LIMIT = 4096 };

// The last tile whose map was found.
typedef struct {
    const Tile *tile;
    Ratio until;
    SongMap song_map;
    Arena arena;
} Surveyed;

typedef struct Program {
    Arena arena;
    ProgramOptions options;
    TimeBase base;
    Ratio beat; // In the time base, at the opening tempo.
    Ratio bar;
    int bar_count;         // As in a World.
    uint32_t stated_metre; // The first that it states, or 0.
    Ratio second;
    Evaluation evaluation;
    Compiled compiled; // Its catalogue has the inputs, those made as ports too.
    Needs needs;
    Phase phase;         // Only if it is live.
    uint16_t division;   // Of a file to be written.
    uint32_t tempo;      // The opening one, in microseconds a beat.
    size_t track_count;  // Of all its files, and one more for phrases.
    Medium *media;       // Inputs first.
    Medium *conductors;  // See conductors.c,
    MidiTypes conducted; // and what they hold.
    NewTrack *new_tracks;
    size_t new_track_count;
    Place missing_track; // Where one was named that no file has.
    Surveyed surveyed;
    Source *inputs;
    size_t input_count;
    size_t media_size; // Bytes of the files that it has read.
    Work searching;    // All surveys together.
    ProgramSound sound;
    bool names_tracks;    // It picks or drops tracks by name, so none is left empty.
    const Report *report; // Only while it loads.
} Program;

// `text` must outlive the result. NULL after an error.
Program *program_load(const Text *text, const ProgramOptions *options, const Report *report);
void program_free(Program *program);

// Reads a cue that stands alone, such as `pedal(67)`. Its port's name goes into the arena.
bool program_read_cue(Arena *arena, const char *written, Cue *cue, const Report *report);

// With the default limits, and the resolution of a port: FINE_TICKS. Set the sink, and what else
// differs.
RenderOptions program_render_options(const Program *program);

// The same for a run that no player waits for, with what `wanted` sets.
RenderOptions program_file_options(const Program *program, const RenderLimits *wanted);

// Says what a run lost or mended. Losses to a limit are errors if `strict`, and then it is false.
// So is a run that was given up for its work.
bool program_report_losses(const Program *program, const Losses *losses, const RenderLimits *limits,
                           bool strict, const Report *report);
bool program_report_stages(const Program *program, const Renderer *renderer, const Report *report);
bool report_stages(const Catalogue *catalogue, const Renderer *renderer, const Report *report);

// In the order in which the program names them. NULL past the last.
const KnobInput *program_slider(const Program *program, size_t index);

// Its opening tempo, exactly.
Ratio program_bpm(const Program *program);

// Where its Post falls in the output.
Ratio program_post(const Program *program);

// The frame of sound nearest to a time in the time base, from 0 to TIME_FAR.
int64_t program_frames(const Program *program, double time);

// The program as sound: its own commands, or its notes on the SoundFont or the synthesizer.
bool program_compile_heard(const Program *program, Arena *arena, Compiled *compiled,
                           const Report *report);

// Warns if, played live, it would read the future or need ever more memory.
void program_report_needs(const Program *program, const Report *report);

// Writes a length in the time base with its unit, as "2 beats" or "1.5s", and returns `text`.
enum { LENGTH_TEXT_SIZE = RATIO_TEXT_SIZE + 8 };
const char *program_length_text(const Program *program, Ratio length, char text[LENGTH_TEXT_SIZE]);

// The simple fraction that a length in the needs stands for, or else the next millionth above.
Ratio ratio_near(double value);

#endif

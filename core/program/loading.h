// What the files that load a program share. All report through the program.
#ifndef TUILE_CORE_PROGRAM_LOADING_H
#define TUILE_CORE_PROGRAM_LOADING_H

#include "core/program/smf_output.h"

// media.c

// Settles the tempo, the bar and the division from `first`, which may be NULL.
void media_set_pace(Program *program, const Smf *first);
bool media_open_inputs(Program *program);
Source *media_add_port(Program *program, const char *name); // There is room for PORT_LIMIT.
const Tile *media_open_file(void *context, const char *written, Place place);

// Takes over a file that the program has made. NULL after an error.
const Source *media_add_made(Program *program, const char *name, Smf *file, Place place);

// Times every source in the program's base.
bool media_measure(Program *program);
void media_free(Program *program);

// sound.c

// Times every sound in the program's base, at the rate of the output.
void sounds_measure(Program *program);
const Tile *sounds_open_file(Program *program, const char *path, Place place);
TileMedium sounds_input_medium(void *context, const char *name);

// Where ports carry sound, those that knobs listen to carry MIDI. Both are for after evaluation.
bool sounds_port_is_for_knobs(const Program *program, const char *name);
void sounds_add_knob_ports(Program *program);

// Sound has no beats of its own, so as a rule a program that makes any counts seconds.
bool sounds_need_seconds(const Program *program);

// When the fixed material of a program of sound begins, if that is before 0.
Ratio sounds_pickup(const Program *program, const CommandList *list);

// Makes recordings that stand in for ports endless, as those are. False if there are none.
bool sounds_forget_ends(Program *program);

// retempo.c: the file at another opening tempo, with its changes in proportion.
Smf *smf_at_tempo(Arena *arena, const Smf *smf, uint32_t tempo, const Report *report);
uint32_t smf_opening_tempo(const Smf *smf);

// program.c
CompileOptions program_compile_options(const Program *program, Place place);

// These are the calls of Songs, in core/lang/song.h.
bool survey_song_map(void *context, const Tile *x, Ratio until, Place place,
                     const SongMap **song_map);
bool survey_outline(void *context, const Tile *x, OutlineGoal goal, Place place, Outline *outline);
const Tile *conductor_new(void *context, MidiType type, const uint32_t *values, size_t count,
                          Ratio dur);
const Tile *retime_tile(void *context, const Tile *x, const uint32_t *tempos, size_t count,
                        Place place);
const char *tracks_find(void *context, const char *pattern, Place place);
bool tracks_check(void *context, int32_t track, Place place);
int32_t tracks_add(void *context, const char *const *names, size_t count, Place place);

// tracks.c
bool tracks_have_name(Program *program, const char *pattern);

// survey.c: the first two times at which a note of what is fixed begins; endless for none.
// For a `pickup`, it looks no further than time 0.
bool first_onsets(Program *program, const Compiled *compiled, bool pickup, Ratio times[2]);
bool survey_pickup(Program *program, Ratio times[2]); // The same, of the program as it is compiled.
bool survey_strokes(void *context, const Tile *x, Place place, size_t most, Strokes *strokes);

// knobs.c: fails for a setting that names none.
bool sliders_check_settings(const Program *program);

// Tells of a knob that is read for one pass of a loop, and of a rule that cannot reach its type.
void knobs_advise(const Program *program);

#endif

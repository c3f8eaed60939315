// What the `tuile` command needs of the library besides tuile.h. None of it is promised to others.
#ifndef TUILE_API_COMMAND_H
#define TUILE_API_COMMAND_H

#include "api/tuile.h"
#include "base/bytes.h"
#include "base/report.h"

// The names of an input and an output that were given none.
extern const char api_default_input[];
extern const char api_default_output[];
extern const char api_knobs_input[]; // The MIDI input of a program whose ports carry sound.

// Only reads a program, for the errors that no input could mend.
bool api_parse(const char *name, Bytes text, const Report *report);

// Before compiling: it uses the plugins of `lender`, which are then found and checked once for many
// programs. The lender must outlive it, and both belong to one thread.
void api_borrow_plugins(Tuile *tuile, Tuile *lender);

// Whether a compiled program makes sound or has a SoundFont to, and whether a file's name says that
// it is sound.
bool api_makes_sound(const Tuile *tuile);
bool api_names_sound(const char *path);
bool api_can_write_sound(const char *path);

// Before compiling: ports carry sound, at `rate` unless that is 0.
void api_set_sound_ports(Tuile *tuile, bool sound, int rate);

// Before compiling: of the ports added so far, those with a bit carry MIDI all the same.
void api_set_note_ports(Tuile *tuile, uint64_t ports);

// Before compiling a program that is to be drawn. With `sound`, ports carry sound.
void api_prepare_picture(Tuile *tuile, bool sound);

// For audio/live/client.h. They last as long as the Tuile.
const struct Program *api_program(const Tuile *tuile);
const struct FileOptions *api_file_options(const Tuile *tuile);
const struct Cue *api_panic_cue(const Tuile *tuile); // NULL if there is none.

// `show` is told now and then how far a render has come; see Progress.
void api_set_progress(Tuile *tuile,
                      void (*show)(void *context, const char *doing, double done, double total),
                      void *context);

// Before compiling: the option "set" may name a slider that the program lacks, as after an edit.
void api_allow_lost_sliders(Tuile *tuile);

// The input that the option "panic" or "tap" names, or NULL.
const char *api_cue_input(const Tuile *tuile, const char *option);

// Gives `take` each path at which a program that does not compile may be mended.
void api_list_mentions(const char *name, Bytes text, void (*take)(void *context, const char *path),
                       void *context);

#endif

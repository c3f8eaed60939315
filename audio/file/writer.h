// Writes a sound file of the kind that its name says. It rounds with no dither, so that a sample
// which was only moved comes out as it went in.
#ifndef TUILE_AUDIO_FILE_WRITER_H
#define TUILE_AUDIO_FILE_WRITER_H

#include "audio/signal.h"
#include "core/compile/sound.h"

typedef struct SoundWriter SoundWriter;

// With `insists`, a sample format that the file cannot have is an error. `frames` is about how many
// will come. NULL after an error.
SoundWriter *sound_writer_new(const char *path, SoundFormat format, bool insists, int64_t frames,
                              const Report *report);
void sound_writer_free(SoundWriter *writer);

// For a recording. The file has its name at once, and is whole after each sound_writer_catch_up(),
// as far as its format allows. It keeps all that a port carries, or in FLAC 24 bits.
SoundWriter *sound_writer_begin_take(const char *path, SoundFormat format, const Report *report);
bool sound_writer_catch_up(SoundWriter *writer);
bool sound_writer_end_take(SoundWriter *writer);

// At most a block, all of it finite. NULL writes silence.
bool sound_write(SoundWriter *writer, Plane *planes, size_t count);

// The largest sample so far.
double sound_writer_peak(const SoundWriter *writer);

// Puts the file in its place, and warns of clipping.
bool sound_writer_finish(SoundWriter *writer);

#endif

// Sound, as the rest of Tuile sees it. In a build without it, each function says so and fails.
#ifndef TUILE_AUDIO_AUDIO_H
#define TUILE_AUDIO_AUDIO_H

#include "core/program/render.h"

// Whether `path` is a regular file that begins as sound does.
bool is_sound_file(const char *path);

// A SoundProbe. It warns of a file that is cut short, and counts what can be read.
bool sound_probe(Sound *sound, Place place, const Report *report);

// A SoundTracer.
bool sound_trace(const Program *program, const FileOptions *options, const Source *source,
                 SoundTrace *trace, const Report *report);

// Plays a program into a sound file, which appears whole or not at all. Notes are played on the
// program's SoundFont, or the built-in synthesizer. "-" is standard output, as WAV.
bool render_sound(const Program *program, const FileOptions *options, const char *path,
                  const Report *report);

#endif

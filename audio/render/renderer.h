// The renderer of sound: blocks of input go in, and blocks of output come out.
//
// Files, `--as-live` and ports all drive this one. For a live program it reserves and loads all
// that it needs when it is made, and audio_renderer_record(), audio_renderer_push() and
// audio_renderer_play() are then [real-time].
#ifndef TUILE_AUDIO_RENDER_RENDERER_H
#define TUILE_AUDIO_RENDER_RENDERER_H

#include "audio/signal.h"
#include "core/program/render.h"

// Live, every call moves on by this many frames, so the output does not depend on the server's
// period.
enum { QUANTUM = 64 };

enum { HOUR_LIMIT = 100 }; // On the length of a file, and of any effect's output.

typedef struct AudioRenderer AudioRenderer;

// The program and the report must outlive the result. NULL after an error.
AudioRenderer *audio_renderer_new(const Program *program, const FileOptions *options,
                                  const Report *report);
void audio_renderer_free(AudioRenderer *audio);

// Live: how many frames later than written everything is heard.
int64_t audio_renderer_latency(const AudioRenderer *audio);

// Live: the next quantum of an input of sound. Give each before the quantum is played.
void audio_renderer_record(AudioRenderer *audio, size_t input, Plane *planes, size_t count);

// Live: a message of an input of notes, timed in frames within the quantum to come.
void audio_renderer_push(AudioRenderer *audio, const MidiEvent *event);

// Live, between two quanta: ends the player's notes, and forgets all that has been recorded or
// still rings of the inputs. What is fixed plays on.
void audio_renderer_panic(AudioRenderer *audio);

// Live, between two quanta: its knobs and scenes go to where those of `older` are.
void audio_renderer_adopt(AudioRenderer *audio, const AudioRenderer *older);

// What becomes of all that is not the player's, at a reload: see handover.c.
typedef enum { SONG_PLAYS, SONG_WAITS, SONG_FADES_IN, SONG_FADES_OUT } SongTurn;

enum { TURN_FRAMES = 16 * QUANTUM };

// Live, between two quanta.
void audio_renderer_turn(AudioRenderer *audio, SongTurn turn);

// The next frames: a quantum live (the first may be less), else a block at most. All are finite.
// False after an error.
bool audio_renderer_play(AudioRenderer *audio, Plane *planes, size_t count);

// The frame after the last in which anything was played.
int64_t audio_renderer_played(const AudioRenderer *audio);

// True once nothing more will ever be played.
bool audio_renderer_finished(const AudioRenderer *audio);

// Calls the options' Progress, at most once in 32 blocks.
void audio_show_progress(const AudioRenderer *audio, const char *doing, int64_t frames,
                         int64_t total);

// Says what was lost or mended. False if that is an error, as a loss is unless it is live.
bool audio_renderer_report(AudioRenderer *audio);

#endif

// Runs the MIDI renderer for an instrument, and turns what it plays into events timed in frames.
//
// The pedals are already in them: a note ends when it stops sounding. Where the notes are known in
// advance the note feed looks ahead, so that each comes with its end.
#ifndef TUILE_AUDIO_INSTRUMENT_NOTE_FEED_H
#define TUILE_AUDIO_INSTRUMENT_NOTE_FEED_H

#include "audio/render/state.h"

// Sets of 16 channels. Outputs and buses past these share them.
enum { BANKS = 8, PARTS = BANKS * MIDI_CHANNELS };

enum { USUAL_VOLUME = 100, PAN_CENTRE = 64 };

// How a part sounds, as midi/instrument.h has it.
typedef struct {
    float bend; // Semitones, with that of its MPE zone's manager.
    uint8_t volume;
    uint8_t expression;
    uint8_t pan;
    bool drums;
    bool in_zone; // It is a member of an MPE zone.
} PartSound;

// Besides the statuses of channel messages: a GM, GS or XG reset has reached the part.
enum { SYNTH_RESET };

typedef struct {
    int64_t frame;
    int64_t end; // Of a note-on, or NO_END if that is not known yet.
    uint8_t part;
    uint8_t kind; // A status with no channel. A key has one note at a time. The members of a zone
                  // are each given their manager's messages too.
    uint8_t data1;
    uint8_t data2;
    PartSound sound; // After this event.
} SynthEvent;

typedef struct NoteFeed NoteFeed;

// In the renderer's arena. NULL after an error.
NoteFeed *note_feed_new(const AudioSupply *supply);

RenderOptions note_feed_options(const AudioRenderer *audio);

// Whether the notes have anything to read in such passes: see core/render/overtime.h. It allocates.
bool notes_have_more(const AudioSupply *supply, int repeat, const Passes *outside,
                     const Range passes[REPEAT_DEPTH_LIMIT]);

// It allocates. False after an error.
bool note_feed_start(NoteFeed *feed, const Passes *passes);

// [real-time] A message from a port, in its ticks.
void note_feed_push(NoteFeed *feed, const MidiEvent *event);

// [real-time] Ends all notes, and forgets echoes to come.
void note_feed_panic(NoteFeed *feed);

// [real-time] At a reload: the new one takes over the knobs and the scenes, and the old one only
// follows what is held.
void note_feed_adopt(NoteFeed *feed, const NoteFeed *older);
void note_feed_wind_down(NoteFeed *feed);

// [real-time] The next event before frame `until`, or NULL. It lasts until the next call.
const SynthEvent *note_feed_next(NoteFeed *feed, int64_t until);

// Once no event is left: the frame until which the instrument lasts at least. Until then, NO_END.
int64_t note_feed_end(const NoteFeed *feed);

// True if the length of the render stopped it, so that nothing may ring on.
bool note_feed_was_cut(const NoteFeed *feed);

// Adds to `losses` what all its runs have lost, and says what plugins did wrong in the last.
void note_feed_report(const NoteFeed *feed, Losses *losses);

void note_feed_stop(NoteFeed *feed);

#endif

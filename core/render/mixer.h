// Where voices meet on the output's keys and channels.
//
// It knows who holds each key, pedal and bend, and what each instrument has been told. So no voice
// can cut another's note short, and whatever a voice leaves down can be let go for it. Events come
// in with their output's port, bus, track and channel, and go to the sink in batches. Notes are in
// keys.h, and all other messages in seat.h.
//
// The mixer of a stage has no keys and no batch: it hands each note to the stage's chain as itself,
// and notes are merged once, at the output. All but set-up is [real-time].
#ifndef TUILE_CORE_RENDER_MIXER_H
#define TUILE_CORE_RENDER_MIXER_H

#include "core/compile/reading.h"
#include "core/render/repeats.h"
#include "core/transform/chain.h"
#include "midi/instrument.h"

// Takes events in the order of their time. They last for the call. False ends the run.
typedef struct {
    bool (*take)(void *context, const MidiEvent *events, size_t count);
    void *context;
} Sink;

// Which note of which source this is, and by what way it comes.
typedef struct {
    uint64_t path;
    uint32_t serial; // Rises along a path, so one that does not is another voice's copy...
    bool unordered;  // ...unless the path is one voice's own.
    uint32_t family; // See OpenNote.
} NoteName;

typedef struct Key Key;
typedef struct Seat Seat;

// One voice's note on a key.
typedef struct Hold {
    NoteEntry note; // Its set is NULL once it has ended. Its strike may still sound for others.
    Link on_key;
    Key *key;
    Seat *seat;
    uint32_t family;
    bool struck; // An off is owed for it.
    bool caught; // By the sostenuto pedal of a copy.
    struct Hold *next_struck;
} Hold;

struct Key {
    List holds;
    Hold *struck;  // While paths are mixed: the holds that are owed an off.
    uint64_t path; // Of the latest note.
    uint32_t serial;
    uint8_t velocity;
    bool mixed;
    uint16_t off_track;
    int64_t struck_at;
    int64_t off_at;
    uint32_t on_number; // Of the latest on and off, among all events sent.
    uint32_t off_number;
};

typedef struct {
    Key *keys;         // NULL in a stage.
    List seats;        // Oldest first.
    Seat *bender;      // Whose bend it has, or NULL.
    Reading player;    // Of a player who has left only because a live input has ended.
    uint64_t borrower; // In an MPE zone: the path and source channel whose notes it has.
    uint64_t last_used;
    uint16_t settings; // The slot of one, plus one; see SettingOrigin.
    bool used;
} Channel;

// Where a setting of the output came from. Eras count up as voices send their first messages.
typedef struct {
    uint32_t era;    // In which it was last set, or wanted as it is.
    uint32_t setter; // The era of the voice that did so.
    uint32_t meant;  // What the program itself has set it to, or UNSET.
    uint16_t next;   // Another of its channel: the slot plus one, or 0.
    uint8_t cause;
    bool by_copy;
} SettingOrigin;

enum { BATCH_ENOUGH = 256, BATCH_BYTES = 4096, SENT_SYSEX_LIMIT = 1024 };

// See sysex.c.
typedef struct {
    uint32_t hashes[SENT_SYSEX_LIMIT];
    size_t count;
    const Source *root; // Of the latest.
    bool mixed;         // Some are of another.
} SentSysex;

void sent_sysex_clear(SentSysex *sent);

typedef struct {
    size_t ports;
    size_t buses; // Events of a higher bus go to bus 0.
    bool plain;   // It has one voice, which may leave its bend as the source does.
    bool live;    // What its instruments began with is not known.
    bool of_stage;
    bool has_tracks; // Its events go to a file: see track_order.h.
    bool no_route_cache;
    int64_t merge_window; // Strikes so close together are one. Played live, none are ever at one
                          // instant.
    double steps;         // Of its time, in one unit of the time base.
    Repeats *repeats;     // NULL if no voice has a twin.
    NoteTable *table;
    Pool *holds; // Of Hold.
    Pool *seats; // Of Seat.
    Losses *losses;
    Work *work;
    Sink sink;
    // If set, time comes in halves of a file's tick at a tempo of one microsecond, and leaves as
    // that file's ticks: at this tempo to begin with, and then at those that are sent.
    uint32_t tempo;
} MixerOptions;

// In a stage: the latest note on a key of some channel.
typedef struct {
    uint64_t path;
    uint32_t serial;
} LatestNote;

typedef struct {
    MixerOptions options;
    Chain *chain;       // For a stage, which sets it.
    int64_t time;       // As it comes in.
    int64_t now;        // As it is sent.
    int64_t tempo_time; // When the tempo last changed, as time comes in and as it leaves.
    int64_t tempo_tick;
    Channel *channels;
    bool refused; // The sink has had enough.
    bool has_zones;
    bool no_route_cache; // It has zones, or its options say so.
    uint64_t zone_clock;
    uint32_t conductor[CONDUCTOR_TYPES];
    bool has_conductor[CONDUCTOR_TYPES];

    MidiEvent *batch;
    uint32_t batch_size;
    uint32_t sent;  // Events before the batch.
    uint32_t count; // In it.
    bool has_gaps;  // Some of them were taken back, and have status 0.
    uint8_t *bytes; // Of its events.
    size_t byte_count;

    Instrument instrument;
    SettingOrigin *origins; // For each of its slots,
    size_t listed;          // up to this one.
    uint64_t told;          // Messages that it has followed,
    int64_t first_told;     // and the time of the first.
    uint32_t era;
    uint32_t own_era; // It began with the program's first own message at `own_time`. 0 for none.
    int64_t own_time;
    uint32_t instant; // For Repeats: the number of `instant_time`, or 0.
    int64_t instant_time;
    SentSysex sysex;
    LatestNote latest[MIDI_KEYS];
} Mixer;

// NULL when memory runs out.
Mixer *mixer_new(Arena *arena, const MixerOptions *options);

// How many bytes mixer_new() takes.
size_t mixer_memory(const MixerOptions *options);

// Forgets what was sent. Nothing is held.
void mixer_clear(Mixer *mixer);

void mixer_flush(Mixer *mixer);

// Notes the tempo, metre or key that is being sent.
void mixer_note_conductor(Mixer *mixer, MidiType type, uint32_t value);

// A batch ends between instants if it can, as a strike can be changed only while it is in one.
static inline void mixer_move(Mixer *mixer, int64_t now)
{
    const int64_t tempo = mixer->options.tempo;
    mixer->time = now;
    if (tempo) {
        const int64_t since = now - mixer->tempo_time + tempo;
        now = mixer->tempo_tick + (since > 0 ? since / (2 * tempo) : 0);
    }
    if (mixer->count >= BATCH_ENOUGH && now != mixer->now) {
        mixer_flush(mixer);
    }
    mixer->now = now;
}

static inline MidiEvent *mixer_room(Mixer *mixer)
{
    if (mixer->count == mixer->batch_size) {
        mixer_flush(mixer);
    }
    return &mixer->batch[mixer->count++];
}

// Sends an event of no note as it is. Its bytes need not last.
void mixer_send_for(Mixer *mixer, const MidiEvent *event, Cause cause);

static inline void mixer_send(Mixer *mixer, const MidiEvent *event)
{
    mixer_send_for(mixer, event, CAUSE_NONE);
}

// Puts a note's message in the batch. Returns its number among all events sent.
static inline uint32_t mixer_send_word(Mixer *mixer, Word message)
{
    MidiEvent *room = mixer_room(mixer);
    *room = (MidiEvent){mixer->now, .word = message};
    return mixer->sent + mixer->count - 1;
}

static inline uint8_t mixer_bus(const Mixer *mixer, uint8_t bus)
{
    return bus < mixer->options.buses ? bus : 0;
}

static inline Channel *mixer_channel(const Mixer *mixer, size_t port, size_t bus, size_t channel)
{
    return &mixer->channels[(port * mixer->options.buses + bus) * MIDI_CHANNELS + channel];
}

static inline Channel *mixer_channel_of(const Mixer *mixer, Word word)
{
    return mixer_channel(mixer, word_port(word), word_bus(word), word_status(word) & 0x0F);
}

static inline uint32_t mixer_new_era(Mixer *mixer)
{
    mixer->era += mixer->era == UINT32_MAX ? 2 : 1;
    return mixer->era;
}

// What a setting goes back to when no source has set it, or UNSET if that is not known.
static inline uint32_t mixer_default(const Mixer *mixer, Setting setting)
{
    return mixer->options.live && !setting_is_reset(setting.what)
               ? UNSET
               : instrument_default(&mixer->instrument, setting);
}

#endif

// Where voices meet on the output's keys and channels.
//
// It knows who holds each key, pedal and bend. So no voice can cut another's note short, and
// whatever a voice leaves down can be let go for it. Events come in with their output's port, bus,
// track and channel, and go to the sink in batches.
//
// The mixer of a stage has no keys: it hands each note to the stage's chain as itself, and notes
// are merged once, at the output. All but set-up is [real-time].
#ifndef TUILE_CORE_RENDER_MIXER_H
#define TUILE_CORE_RENDER_MIXER_H

#include "core/render/settings.h"
#include "core/transform/chain.h"

// Takes events in the order of their time. They last for the call. False ends the run.
typedef struct {
    bool (*take)(void *context, const MidiEvent *events, size_t count);
    void *context;
} Sink;

// What one voice has down. Before it takes notes, it needs holder_init().
typedef struct {
    NoteSet notes; // Of Hold, by their serials.
    List grips;
    bool echoes; // It began after the piece did, so what it sets up may have been set up before.
} Holder;

// Which note of which source this is, and by what way it comes.
typedef struct {
    uint64_t path;
    uint32_t serial; // Rises along a path, so one that does not is another voice's copy...
    bool unordered;  // ...unless the path is one voice's own.
    uint32_t family; // See OpenNote.
} NoteName;

typedef struct Key Key;
typedef struct Channel Channel;

// One voice's note on a key.
typedef struct Hold {
    NoteEntry note; // Its set is NULL once it has ended. Its strike may still sound for others.
    Link on_key;
    Key *key;
    Channel *channel;
    uint32_t family;
    bool struck; // An off is owed for it.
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

// A pedal or the bend.
typedef struct {
    List grips; // The latest to move is last.
    int64_t sent_at;
    uint16_t track;
} Lever;

// One voice's hold on a lever.
typedef struct {
    Link on_lever;
    Link in_holder;
    Holder *holder;
    Setting setting;
    SettingValue value;
    uint8_t origin; // Its channel in the source.
} Grip;

enum { LEVER_COUNT = 7, BATCH_SIZE = 1024, BATCH_ENOUGH = 256, STAGE_BATCH_SIZE = 32 };

struct Channel {
    Key *keys; // NULL in a stage.
    Lever levers[LEVER_COUNT];
    uint32_t held;
    uint8_t zone;      // The MPE zone of which it is a member, or 0.
    uint64_t borrower; // The path and source channel whose notes it has.
    uint64_t last_used;
    bool used;
    bool needs_program; // A bank was sent, which counts only from the next program change.
};

typedef struct {
    size_t ports;
    size_t buses; // Events of a higher bus go to bus 0.
    bool plain;   // It has one voice, which may leave its bend as the source does.
    bool of_stage;
    bool no_route_cache;
    int64_t merge_window; // Strikes so close together are one. Played live, none are ever at one
                          // instant.
    NoteTable *table;
    Pool *holds; // Of Hold.
    Pool *grips; // Of Grip.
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
    int64_t now;        // As it is sent.
    int64_t tempo_time; // When the tempo last changed, as time comes in and as it leaves.
    int64_t tempo_tick;
    Channel *channels;
    bool refused; // The sink has had enough.
    bool has_zones;
    bool no_route_cache; // It has zones, or its options say so.
    uint64_t zone_clock;
    bool has_gaps;  // Some events of the batch were taken back, and have status 0.
    uint32_t sent;  // Events before the batch.
    uint32_t count; // In it.
    uint32_t conductor[CONDUCTOR_TYPES];
    bool has_conductor[CONDUCTOR_TYPES];
    uint32_t batch_size;
    MidiEvent *batch;
    LatestNote latest[MIDI_KEYS];
    Settings settings;
} Mixer;

static inline void holder_init(Holder *holder, const Mixer *mixer)
{
    *holder = (Holder){0};
    note_set_init(&holder->notes, mixer->options.table);
}

// NULL when memory runs out.
Mixer *mixer_new(Arena *arena, const MixerOptions *options);

// Forgets what was sent. Nothing is held.
void mixer_clear(Mixer *mixer);

void mixer_flush(Mixer *mixer);

// Notes the tempo, metre or key that is being sent.
void mixer_note_conductor(Mixer *mixer, MidiType type, uint32_t value);

// A batch ends between instants if it can, as a strike can be changed only while it is in one.
static inline void mixer_move(Mixer *mixer, int64_t now)
{
    const int64_t tempo = mixer->options.tempo;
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

// Sends an event as it is.
static inline void mixer_send(Mixer *mixer, const MidiEvent *event)
{
    MidiEvent *copy = mixer_room(mixer);
    *copy = *event;
    copy->time = mixer->now;
}

// The same for a channel message. Returns its number among all events sent.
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

// Notes are in keys.h, and other channel messages here. `origin` is its channel in the source.

// Data entry goes to the parameter `selection`, whatever other voices have selected since.
void mixer_control(Mixer *mixer, Holder *holder, uint8_t origin, Word message, uint16_t selection);

// Sends a setting unless it is in force already.
void mixer_restore(Mixer *mixer, Holder *holder, uint8_t origin, Setting setting,
                   SettingValue value);

// Follows a pedal that the holder has down, but only upwards.
void mixer_ease(Mixer *mixer, Holder *holder, uint8_t origin, Setting setting, SettingValue value);

// Lifts the holder's pedals and centres its bends, where no other voice holds them.
void mixer_let_go(Mixer *mixer, Holder *holder);

// Takes note of the data entry of an MPE Configuration Message. False if it changes nothing.
bool mixer_set_zone(Mixer *mixer, Word message);

// Sends every setting of a port again, for an instrument that has lost them.
void mixer_resend(Mixer *mixer, uint8_t port);

#endif

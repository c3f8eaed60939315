// The short cut where notes may meet on a key. The tracks are read in playing order into the
// renderer's mixer, with no recorder, tape or voice before it.
//
// Nearly every note has its key to itself, and then only its messages go into the mixer's batch.
// When anything else comes to that key, the mixer is told of the note, and decides what is sent
// until the key is free again.
#include "core/program/direct_parts.h"
#include "core/program/write_behind.h"
#include "core/render/keys.h"
#include "midi/file/reader.h"

// It has the top bit of the status, so that no note's is 0.
#define WORD_OWNER                                                                                 \
    (WORD_TRACK | WORD_BUS | WORD_CHANNEL | WORD_DATA1 | word_of(MIDI_NOTE_OFF, 0, 0))
#define WITH_MIXER (~(Word)0)

enum {
    KEYS = MIDI_CHANNELS * MIDI_KEYS,
    STATUSES = MIDI_SYSEX - MIDI_NOTE_OFF,
    SLOTS = KEYS + MIDI_KEYS,
    USABLE = KEYS,
    BEGINS = 0x80,
    USES_FOR_A_ROW = 8,
};

// What becomes of the data bytes of one status. Controllers and bends take the way of notes, since
// a branch for them would cost more: their slots lie past the keys, and never have an owner.
typedef struct {
    Word owner;                // The fields of the message that make one.
    uint16_t slots[MIDI_KEYS]; // USABLE plus the output's channel and key, or 0 for the slow way.
    uint8_t values[MIDI_KEYS]; // With BEGINS for an on.
} Row;

// A key of the output, on all buses.
typedef struct {
    Word owner;    // Where its one note is in the source; 0 if it has none, or WITH_MIXER.
    int64_t since; // One more than the time of its one note's on, or of its last use by the mixer.
    uint32_t number; // Of its one note's on, among all events sent.
    uint32_t count;  // With the mixer, its notes; else the velocity of its one note.
} SoloKey;

typedef struct {
    const Direct *direct;
    NoteTables tables[MIDI_CHANNELS];
    Row rows[STATUSES]; // From note-off.
    uint8_t uses[STATUSES];
    SoloKey keys[SLOTS];
    Mixer *mixer;
    Holder holder;
    uint32_t *mixed; // For each track, how many of its notes the holder has.
    Pedals pedals;
    NoteTable notes;
    Pool hold_pool;
    Pool seat_pool;
    Work work;
    Losses *losses;
    uint32_t channels; // A bit for each that has had a note.
} Mixing;

// Notes of one channel and key of the source are of one path, and so pass as they came.
static inline uint32_t path_of(Word word)
{
    return (word_status(word) & 0x0FU) * MIDI_KEYS + word_data1(word);
}

// An off ends the oldest note of its track and path.
static inline uint32_t id_of(Word word)
{
    return word_track(word) * KEYS + path_of(word);
}

static inline Word on_key(Word word, uint8_t key)
{
    return (word & ~WORD_DATA1) | (Word)key << AT_DATA1;
}

// NULL for a key that is left out.
static SoloKey *solo_key(Mixing *mixing, Word word)
{
    const size_t channel = word_status(word) & 0x0FU;
    const uint8_t key = mixing->tables[channel].keys[word_data1(word)];
    return key < MIDI_KEYS ? &mixing->keys[channel * MIDI_KEYS + key] : NULL;
}

static void strike(Mixing *mixing, Word source, uint8_t key, uint8_t velocity)
{
    const Word on = word_of(MIDI_NOTE_ON, key, velocity) | (source & WORD_OWNER & ~WORD_DATA1);
    Seat *seat = mixer_seat(mixing->mixer, &mixing->holder, word_status(on) & 0x0F, on);
    if (seat) {
        mixer_strike(mixing->mixer, seat,
                     (NoteName){path_of(source), id_of(source), .unordered = true}, on);
    }
}

// Tells the mixer of the key's one note, whose on has been sent.
static void hand_to_mixer(Mixing *mixing, SoloKey *solo)
{
    Mixer *mixer = mixing->mixer;
    const Word owner = solo->owner;
    if (owner == WITH_MIXER) {
        return;
    }
    const uint8_t key = (uint8_t)((solo - mixing->keys) % MIDI_KEYS);
    if (owner) {
        strike(mixing, owner, key, (uint8_t)solo->count);
    }
    const Hold *hold = owner ? mixer_find(mixer, &mixing->holder, id_of(owner)) : NULL;
    if (hold) {
        mixing->mixed[word_track(owner)]++;
        mixer->count--;
        hold->key->on_number = solo->number;
        hold->key->struck_at = solo->since - 1;
    }
    *solo = (SoloKey){WITH_MIXER, .count = owner != 0};
}

// A note that is left out still takes its off. Its hold has no key.
static void begin_note(Mixing *mixing, Word on)
{
    const size_t channel = word_status(on) & 0x0FU;
    const uint8_t key = mixing->tables[channel].keys[word_data1(on)];
    const uint8_t velocity = mixing->tables[channel].velocities[word_data2(on)];
    if (key < MIDI_KEYS && velocity > 0) {
        mixing->channels |= 1U << channel;
        strike(mixing, on, key, velocity);
        return;
    }
    Hold *hold = pool_take(&mixing->hold_pool);
    const int pitch = lane_pitch(&mixing->direct->command->lanes[channel], word_data1(on));
    // A transposition that comes before the map loses the note whatever its velocity.
    mixing->losses->counts[LOST_TO_RANGE] +=
        key == MAP_OFF_KEYBOARD && (velocity > 0 || pitch < 0 || pitch >= MIDI_KEYS);
    if (hold) {
        notes_add(&mixing->notes, &mixing->holder.notes, &hold->note, id_of(on));
        hold->key = NULL;
    }
}

// For an off or aftertouch. True if it has ended a note.
static bool follow_note(Mixing *mixing, Word word)
{
    const uint8_t key = mixing->tables[word_status(word) & 0x0F].keys[word_data1(word)];
    Hold *hold = mixer_find(mixing->mixer, &mixing->holder, id_of(word));
    const bool ends = hold && (word_status(word) & 0xF0) != MIDI_KEY_PRESSURE;
    if (hold && hold->key) {
        mixer_follow(mixing->mixer, hold, word & WORD_DEED);
    } else if (ends) {
        notes_remove(&mixing->notes, &hold->note);
        pool_return(&mixing->hold_pool, hold);
    } else if (!hold && key < MIDI_KEYS) {
        mixer_stray(mixing->mixer, path_of(word), on_key(word, key));
    }
    return ends;
}

// Gives an on, off or aftertouch to the mixer. True if it has ended a note.
static bool mix_note(Mixing *mixing, Word word)
{
    SoloKey *solo = solo_key(mixing, word);
    const bool on = midi_is_note_on(&(MidiEvent){.word = word});
    if (solo) {
        hand_to_mixer(mixing, solo);
    }
    if (on) {
        begin_note(mixing, word);
    }
    const bool ended = !on && follow_note(mixing, word);
    mixing->mixed[word_track(word)] += (uint32_t)(on - ended);
    if (solo) {
        solo->count += (uint32_t)(on - ended);
        solo->since = mixing->mixer->now + 1;
    }
    return ended;
}

// By channel and key.
static void close_notes(Mixing *mixing, uint16_t track)
{
    for (uint32_t channels = mixing->channels; channels; channels &= channels - 1) {
        SoloKey *first = &mixing->keys[(size_t)__builtin_ctz(channels) * MIDI_KEYS];
        for (SoloKey *solo = first; solo < first + MIDI_KEYS; solo++) {
            if (solo->owner && word_track(solo->owner) == track) {
                hand_to_mixer(mixing, solo);
            }
        }
    }
    for (uint32_t path = 0; mixing->mixed[track] > 0 && path < KEYS; path++) {
        const Word off = (Word)track << AT_TRACK | PLAIN_OFF |
                         word_of((uint8_t)(path / MIDI_KEYS), path % MIDI_KEYS, 0);
        while (mixer_find(mixing->mixer, &mixing->holder, id_of(off)) && mix_note(mixing, off)) {
            mixing->losses->counts[CLOSED_NOTES]++;
        }
    }
}

static void fill_row(Mixing *mixing, uint8_t status)
{
    const size_t channel = status & 0x0FU;
    const NoteTables *tables = &mixing->tables[channel];
    const bool notes = status < MIDI_KEY_PRESSURE;
    Row *row = &mixing->rows[status - MIDI_NOTE_OFF];
    row->owner = notes ? WORD_OWNER : 0;
    for (size_t i = 0; i < MIDI_KEYS; i++) {
        const bool usable =
            notes ? tables->keys[i] < MIDI_KEYS : direct_passes(mixing->direct, status, (uint8_t)i);
        const size_t slot = notes ? channel * MIDI_KEYS + tables->keys[i] : KEYS + i;
        const bool begins = (status & 0xF0) == MIDI_NOTE_ON && i > 0;
        row->slots[i] = (uint16_t)(usable ? USABLE + slot : 0);
        row->values[i] = (uint8_t)(begins ? BEGINS | tables->velocities[i] : i);
    }
}

// Filling a row pays after some messages. For notes, the channel must also be known to have some.
static void count_use(Mixing *mixing, uint8_t status)
{
    uint8_t *uses = &mixing->uses[status - MIDI_NOTE_OFF];
    if (*uses < USES_FOR_A_ROW &&
        (status >= MIDI_CONTROL || mixing->channels >> (status & 0x0F) & 1) &&
        ++*uses == USES_FOR_A_ROW) {
        fill_row(mixing, status);
    }
}

static void play_event(Mixing *mixing, MidiEvent *event)
{
    const Command *command = mixing->direct->command;
    const MidiType type = midi_type(event);
    uint8_t bytes[4];
    mixer_move(mixing->mixer, time_map_at(&mixing->direct->time_map, event->time));
    if (type == TYPE_END) {
        close_notes(mixing, event->track);
    }
    if (!command_takes(command, type, event->track)) {
        return;
    }
    if (type >= TYPE_NOTE) {
        count_use(mixing, event->status);
    }
    if (type == TYPE_NOTE || type == TYPE_KEY_PRESSURE) {
        if (command->lanes[event->status & 0x0F].kept) {
            mix_note(mixing, event->word);
        }
    } else if (direct_change(mixing->direct, &mixing->pedals, type, event, bytes)) {
        mixer_send(mixing->mixer, event);
    }
}

// An on may have a key again that the mixer has finished with.
static inline bool is_given_back(const SoloKey *solo, Word on)
{
    return solo->owner == WITH_MIXER && solo->count == 0 && on;
}

// As play_event(), for as long as notes have their keys to themselves. Returns the first event that
// it leaves. No branch tells ons from offs, as a processor cannot foresee them.
static inline __attribute__((always_inline)) MidiEvent *
play_solo_notes(Mixing *mixing, MidiEvent *event, const MidiEvent *end, bool moves)
{
    Mixer *mixer = mixing->mixer;
    const MidiEvent *first = event;
    MidiEvent *room = mixer->batch + mixer->count;
    uint32_t number = mixer->sent + mixer->count;
    for (; event < end; event++, room++, number++) {
        const size_t row = (size_t)event->status - MIDI_NOTE_OFF;
        if (row >= STATUSES) {
            break;
        }
        const size_t key = (size_t)mixing->rows[row].slots[event->data1] - USABLE;
        const uint8_t value = mixing->rows[row].values[event->data2];
        if (key >= SLOTS || value == BEGINS) {
            break;
        }
        const int64_t now =
            moves ? time_map_near(&mixing->direct->time_map, event->time) : event->time;
        const Word on = -(Word)(value / BEGINS);
        const Word owner = event->word & mixing->rows[row].owner;
        SoloKey *solo = &mixing->keys[key];
        if (__builtin_expect((solo->owner != (owner & ~on) && !is_given_back(solo, on)) ||
                                 solo->since == now + 1,
                             false)) {
            break;
        }
        *solo = (SoloKey){owner & on, now + 1, number, value % BEGINS};
        solo->since &= (int64_t)on;
        *room = (MidiEvent){now, .word = event->word};
        room->data1 = key % MIDI_KEYS;
        room->data2 = value % BEGINS;
    }
    mixer->count += (uint32_t)(event - first);
    mixer->now = event > first ? room[-1].time : mixer->now;
    return event;
}

// On their own, these have registers enough.
static __attribute__((noinline)) MidiEvent *play_in_place(Mixing *mixing, MidiEvent *event,
                                                          const MidiEvent *end)
{
    return play_solo_notes(mixing, event, end, false);
}

static __attribute__((noinline)) MidiEvent *play_moved(Mixing *mixing, MidiEvent *event,
                                                       const MidiEvent *end)
{
    return play_solo_notes(mixing, event, end, true);
}

static void play_run(Mixing *mixing, MidiEvent *event, const MidiEvent *end)
{
    const Direct *direct = mixing->direct;
    const bool all_tracks = direct->command->track < 0;
    Mixer *mixer = mixing->mixer;
    while (event < end) {
        // Past that many, mixer_move() looks for the end of an instant to flush at.
        const ptrdiff_t room = all_tracks ? BATCH_ENOUGH - (ptrdiff_t)mixer->count : 0;
        const MidiEvent *stop = room <= 0 ? event : end - event < room ? end : event + room;
        event = (direct->moves ? play_moved : play_in_place)(mixing, event, stop);
        if (event < end) {
            play_event(mixing, event++);
        }
    }
}

static bool set_up(Mixing *mixing, Arena *arena, Sink sink)
{
    const Smf *file = mixing->direct->command->source->file;
    const MixerOptions options = {.ports = 1,
                                  .buses = (size_t)file->bus_count,
                                  .plain = true,
                                  .table = &mixing->notes,
                                  .holds = &mixing->hold_pool,
                                  .seats = &mixing->seat_pool,
                                  .losses = mixing->losses,
                                  .work = &mixing->work,
                                  .sink = sink};
    mixing->mixer = mixer_new(arena, &options);
    mixing->mixed = ARENA_NEW(arena, uint32_t, file->track_count);
    if (!mixing->mixer || !mixing->mixed || !notes_init(&mixing->notes, arena, true) ||
        !pedals_init(&mixing->pedals, arena, file)) {
        return false;
    }
    pool_init_growing(&mixing->hold_pool, arena, file->event_count, sizeof(Hold));
    pool_init_growing(&mixing->seat_pool, arena, options.buses * MIDI_CHANNELS, sizeof(Seat));
    holder_init(&mixing->holder, mixing->mixer);
    direct_tables(mixing->direct->command, mixing->tables);
    return true;
}

bool direct_mixed(const Direct *direct, Arena *arena, Losses *losses)
{
    const Smf *file = direct->command->source->file;
    const size_t failures = arena->failures;
    Mixing *mixing = ARENA_NEW(arena, Mixing, 1);
    if (!mixing) {
        return false;
    }
    mixing->direct = direct;
    mixing->losses = losses;
    Sink sink = smf_output_sink(direct->output);
    WriteBehind *behind =
        write_behind_begin(arena, file->event_count >= SMF_LARGE ? worker_current() : NULL, &sink);
    SmfMerge *merge = set_up(mixing, arena, sink) ? smf_merge_ahead(file, worker_current()) : NULL;
    if (!merge) {
        return false;
    }
    MidiEvent *events = NULL;
    for (size_t count = 0; (count = smf_merge_next(merge, &events, SIZE_MAX)) > 0;) {
        play_run(mixing, events, events + count);
    }
    smf_merge_free(merge);
    mixer_flush(mixing->mixer);
    write_behind_end(behind);
    losses->counts[LIFTED_PEDALS] += pedals_lift(&mixing->pedals, direct);
    for (int i = 0; i < MIDI_CHANNELS; i++) {
        losses->counts[MOVED_DRUMS] |=
            mixing->channels >> i & direct->command->lanes[i].moves_drums;
    }
    return arena->failures == failures;
}

// Who plays on which channel of a mixer.
//
// A holder is one voice as the mixer sees it. It has a seat on each channel that it has sent
// anything to, which keeps its own pedals and bend there. A seat is a copy while another on its
// channel plays the same source with less delay: that one is the player. All of it is [real-time].
#ifndef TUILE_CORE_RENDER_SEAT_H
#define TUILE_CORE_RENDER_SEAT_H

#include "core/render/mixer.h"

// Before it plays, it needs holder_init().
typedef struct {
    NoteSet notes;     // Of Hold, by their serials.
    List seats;        // In the order of their channels.
    Reading reading;   // With no root, it is never a copy, and takes a channel as it finds it.
    int64_t closes;    // From then on it only follows its last notes.
    uint32_t era;      // The mixer's, at its first message; 0 until then.
    uint32_t catching; // Its seats that make longer notes of a pedal.
    // For a loop: a bit for each channel on which an earlier pass was a copy. Else NULL.
    uint16_t *copied;
    bool echoes;  // It began after the piece did, so what it sets up may be set up already.
    bool sets_up; // For these four, see Command.
    bool has_kin;
    bool has_twin;
    bool is_continued;
} Holder;

// What a seat keeps its own value of. The pedals come first.
typedef enum {
    LEVER_SUSTAIN,
    LEVER_SOSTENUTO,
    LEVER_SOFT,
    LEVER_HOLD,
    LEVER_BEND,
    LEVER_PRESSURE,
    LEVER_COUNT,
    NO_LEVER = LEVER_COUNT,
} Lever;

typedef struct {
    uint16_t value;
    uint16_t track; // That moved it.
} LeverValue;

struct Seat {
    uint32_t held;  // Notes.
    bool alert;     // seat_prepare() has something to do before its next note.
    uint8_t origin; // Its channel in the source.
    bool has_played;
    bool is_copy;
    bool catches;   // It is a copy with a pedal down, which holds its notes in the pedal's place.
    bool displaced; // The channel may have another's bend or pressure.
    uint32_t patch; // To be sent before its next note, or UNSET.
    uint32_t bent;  // Rises with each bend on the channel.
    Word mark;      // For its messages: see track_order.h.
    Key *keys;      // Its channel's.
    Channel *channel;
    Holder *holder;
    Word place; // Its port, bus and channel.
    int64_t copy_until;
    Link on_channel;
    Link in_holder;
    Circle ringing; // Of Hold: the notes that it has caught.
    LeverValue levers[LEVER_COUNT];
};

#define FOR_EACH_SEAT(seat, list, member)                                                          \
    for (Seat * (seat) = (list).first ? OWNER_OF((list).first, Seat, member) : NULL; (seat);       \
         (seat) = (seat)->member.next ? OWNER_OF((seat)->member.next, Seat, member) : NULL)

static inline void holder_init(Holder *holder, const Mixer *mixer)
{
    *holder = (Holder){.closes = INT64_MAX};
    note_set_init(&holder->notes, mixer->options.table);
}

// What is set from now on is not left over from earlier music.
static inline void holder_begin(Holder *holder, Mixer *mixer)
{
    holder->era = holder->era ? holder->era : mixer_new_era(mixer);
}

static inline bool holder_is_open(const Holder *holder, const Mixer *mixer)
{
    return mixer->time < holder->closes;
}

// Two voices that play parts of one reading.
static inline bool holders_are_kin(const Holder *a, const Holder *b)
{
    return a->reading.root && reading_is_same(&a->reading, &b->reading);
}

// seat.c

// On the channel of `place`. The first is NULL if it has none there; the second if there is no room
// for one, which is counted.
Seat *holder_seat(const Holder *holder, const Mixer *mixer, uint8_t origin, Word place);
Seat *mixer_seat(Mixer *mixer, Holder *holder, uint8_t origin, Word place);

bool seat_is_copy(Mixer *mixer, Seat *seat);

// Gives the channel the sound that the seat's next note, on `track`, is to have.
void seat_prepare(Mixer *mixer, Seat *seat, uint16_t track);

// Whether a twin of the holder has sent this message at this instant. See repeats.h.
bool mixer_has_repeated(Mixer *mixer, const Holder *holder, uint64_t message);

// The notes of all its seats.
uint32_t channel_held(const Mixer *mixer, const Channel *channel);

// Gives its seats up, and leaves their channels as they are. Its notes have ended.
void mixer_leave(Mixer *mixer, Holder *holder);

// levers.c

Lever lever_of(uint16_t what);
uint16_t lever_setting(Lever lever);

// With CAUSE_RESTORED it sends nothing that is in force.
void seat_move(Mixer *mixer, Seat *seat, Lever lever, LeverValue value, Cause cause);

// Follows a pedal that the seat has down, but only upwards.
void seat_ease(Mixer *mixer, Seat *seat, Lever lever, LeverValue value);

// For Reset All Controllers, or with `all` for a reset of the instrument.
void seat_reset(Mixer *mixer, Seat *seat, bool all, uint16_t track);

// Ends the notes that it has caught.
void seat_end_ringing(Mixer *mixer, Seat *seat);

// Call it when the seat has become a copy, or stopped being one.
void seat_settle(Mixer *mixer, Seat *seat);

// Brings its bend and pressure back, unless it must leave those to the player.
void seat_take_back(Mixer *mixer, Seat *seat, uint16_t track);

// Lifts the holder's pedals and centres its bends, where no other voice holds them.
void mixer_let_go(Mixer *mixer, Holder *holder);

// Whether letting go could send anything. With `pedals`, only those count.
bool holder_holds_levers(const Holder *holder, bool pedals);

// controls.c

enum { ANY_PARAMETER = 0xFFFF };

// Any channel message that is of no note. Data entry goes to `parameter`, whatever other voices
// have selected since.
void mixer_control(Mixer *mixer, Holder *holder, uint8_t origin, Word message, uint16_t parameter,
                   Cause cause);

// Sends a setting unless it is in force already. Its mark is a Cause.
void seat_restore(Mixer *mixer, Seat *seat, uint16_t what, SettingValue value);

// Puts back what earlier music has moved on the seat's channel, unless another voice is open there.
void seat_clear_channel(Mixer *mixer, Seat *seat, uint16_t track);

// The same for the MPE zone of which the channel of `on` is a member.
void mixer_clear_zone(Mixer *mixer, Holder *holder, Word on);

// sysex.c

// False if it was left out. With CAUSE_RESTORED, it is if it has been sent before.
bool mixer_sysex(Mixer *mixer, Holder *holder, const MidiEvent *event, Cause cause);

// output_state.c: the mixer's instrument, and where each of its settings came from.

// Sends a message, and follows it. `seat` may be NULL for SysEx.
void mixer_tell(Mixer *mixer, const Holder *holder, const Seat *seat, const MidiEvent *message,
                Cause cause);

// The same for the messages that make a setting.
void mixer_tell_setting(Mixer *mixer, const Seat *seat, uint16_t what, SettingValue value,
                        Cause cause);

// Notes that the seat wants a setting as it is.
void mixer_confirm(Mixer *mixer, const Seat *seat, size_t slot, Cause cause);

// Sends every setting of a port again, for an instrument that has lost them.
void mixer_resend(Mixer *mixer, uint8_t port);

#endif

#include "core/looper/loop_file.h"

#include "midi/file/writer.h"

#include <math.h>
#include <stdlib.h>

enum { DIVISION = 960, FINEST_METRE_UNIT = 64 };

// The order of messages at one instant.
typedef enum { RANK_OFF, RANK_LIFT, RANK_OTHER, RANK_OFF_AT_ONCE } Rank;

typedef struct {
    int64_t time;
    Rank rank;
    size_t number;
    Word word;
} Timed;

typedef struct {
    Timed *messages;
    size_t count;
    double ticks; // Of the file, in one of the loop.
    int64_t early;
} Round;

static int in_order(const void *left, const void *right)
{
    const Timed *a = left;
    const Timed *b = right;
    const int64_t orders[] = {a->time - b->time, (int64_t)a->rank - (int64_t)b->rank,
                              (int64_t)a->number - (int64_t)b->number};
    const int64_t order = orders[0] ? orders[0] : orders[1] ? orders[1] : orders[2];
    return (order > 0) - (order < 0);
}

static Timed *add(Round *round, int64_t time, Word word)
{
    Timed *message = &round->messages[round->count];
    *message = (Timed){time, RANK_OTHER, round->count++, word};
    return message;
}

static void add_event(Round *round, const Loop *loop, const LoopEvent *event)
{
    const int64_t length = loop->head.length;
    int64_t time = phase_of(event->at, length);
    if (event->flags & EVENT_LIFT) {
        add(round, time > 0 ? time : length, event->word)->rank = RANK_LIFT;
        return;
    }
    if (!word_is_note(event->word)) {
        add(round, event->at < 0 ? 0 : time, event->word);
        return;
    }
    const int64_t held = loop_note_length(loop, event);
    const bool is_pickup = event->at < 0 || (time >= length - round->early && time + held > length);
    time -= is_pickup ? length : 0;
    const int64_t end = time + held > 0 ? time + held : held;
    const int64_t start = add(round, time_max(time, 0), event->word)->time;
    Timed *off = add(round, time_min(end, length),
                     (event->word & ~WORD_DEED) | word_of(MIDI_NOTE_OFF, 0, event->release));
    off->rank = off->time > start ? RANK_OFF : RANK_OFF_AT_ONCE;
}

static void write_conductor(SmfWriter *writer, double bpm, Ratio bar)
{
    uint8_t bytes[4];
    const MidiEvent tempo =
        midi_conductor_event(TYPE_TEMPO, (uint32_t)fmin(round(6e7 / bpm), 0xFFFFFF), bytes);
    smf_write(writer, 0, 0, &tempo);
    const int64_t unit = 4 * bar.den;
    if (bar.num > 0 && bar.num <= UINT8_MAX && unit <= FINEST_METRE_UNIT && !(unit & (unit - 1))) {
        const MidiEvent metre =
            midi_conductor_event(TYPE_METRE, midi_metre((uint8_t)bar.num, (uint8_t)unit), bytes);
        smf_write(writer, 0, 0, &metre);
    }
}

// Where layers meet on a key, each note strikes it again and the last to end releases it.
static void write_messages(SmfWriter *writer, const Round *round)
{
    uint32_t down[MIDI_CHANNELS][MIDI_KEYS] = {{0}};
    for (const Timed *each = round->messages; each < round->messages + round->count; each++) {
        const MidiEvent event = {.word = each->word};
        const int64_t tick = llround((double)each->time * round->ticks);
        uint32_t *notes = &down[event.status & 0x0F][event.data1];
        if (midi_is_note_on(&event) && (*notes)++ > 0) {
            smf_write(writer, 0, tick, &(MidiEvent){.word = (each->word & ~WORD_DEED) | PLAIN_OFF});
        }
        if (!midi_is_note_off(&event) || --*notes == 0) {
            smf_write(writer, 0, tick, &event);
        }
    }
}

bool loop_write_file(LoopCopy copy, double bpm, Ratio bar, Arena *arena, Bytes *file,
                     const Report *report)
{
    while (copy.head.count > 0 && copy.events[copy.head.count - 1].layer == copy.head.layers) {
        copy.head.count--;
    }
    const double beats = copy.head.in_beats ? 1 : bpm / 60;
    Loop *loop = loop_new(arena, copy.head.count);
    Round round = {ARENA_NEW(arena, Timed, 2 * (size_t)copy.head.count + 1), 0,
                   beats * DIVISION / FINE_TICKS,
                   llround(bpm / 60 / beats * FINE_TICKS / PICKUPS_A_SECOND)};
    SmfWriter *writer =
        loop && round.messages && loop_copy_sort(&copy, arena) ? smf_writer_new(1) : NULL;
    if (!writer) {
        return report_no_memory(report);
    }
    loop_replace(loop, &copy, 0);
    for (uint32_t i = 0; i < copy.head.count; i++) {
        if (loop_plays(loop, &loop->items[i].event)) {
            add_event(&round, loop, &loop->items[i].event);
        }
    }
    qsort(round.messages, round.count, sizeof *round.messages, in_order);
    write_conductor(writer, bpm, bar);
    write_messages(writer, &round);
    smf_write(writer, 0, llround((double)copy.head.length * round.ticks),
              &(MidiEvent){.status = MIDI_META, .data1 = META_END_OF_TRACK});
    SmfPieces pieces;
    bool done = smf_writer_finish(writer, 0, DIVISION, &pieces, report);
    uint8_t *bytes = done ? arena_array(arena, pieces.size, 1) : NULL;
    if (bytes) {
        smf_join(pieces, bytes);
        *file = (Bytes){bytes, pieces.size};
    }
    done = done && (bytes || report_no_memory(report));
    smf_writer_free(writer);
    return done;
}

// Transforms that let notes ring on after their keys have come up.
#include "controls.h"
#include "held.h"

typedef struct {
    Part part;
    Ranking ringing;       // The notes whose keys are up, oldest first.
    int64_t keys_down;     // How many others there are.
    int64_t caught_before; // A pedal holds each note whose `struck` is less than this.
    bool pedal_down;
    List on_key[KEYS]; // All the notes, oldest first.
} HoldingPart;

typedef struct {
    HeldNote held;
    int64_t struck; // Its serial, or that of a caught note whose key it strikes again.
} HoldingNote;

static HoldingPart *holding_part(Held *held, const TuileHost *host, const TuileEvent *event)
{
    return part_of(&held->parts, host, event, sizeof(HoldingPart));
}

static HeldNote *newest_on_key(const HoldingPart *part, const TuileEvent *event)
{
    return linked_note(part->on_key[event->data1].last);
}

static inline void start(Held *held, const TuileHost *host, HoldingPart *part, const TuileEvent *on,
                         int64_t struck)
{
    HeldNote *note = held_add(held, host, on, part, sizeof(HoldingNote));
    if (note) {
        ((HoldingNote *)note)->struck = struck;
        list_append(&part->on_key[on->data1], &note->link);
        part->keys_down++;
        host->emit(host, on);
    }
}

static inline void drop(Held *held, HeldNote *note)
{
    HoldingPart *part = note->part;
    list_remove(&part->on_key[note->on.data1], &note->link);
    part->keys_down -= !note->up;
    held_drop(held, note);
}

static inline HeldNote *lift(Held *held, const TuileEvent *off)
{
    HeldNote *note = held_lift(held, off);
    if (note) {
        ((HoldingPart *)note->part)->keys_down--;
    }
    return note;
}

static void let_ring(HeldNote *note)
{
    ranking_add(&((HoldingPart *)note->part)->ringing, &note->ranked, 0, note->serial);
}

static void end(Held *held, const TuileHost *host, Ranking *ranking, HeldNote *note)
{
    ranking_remove(ranking, &note->ranked);
    emit_off(host, &note->on, host->now);
    drop(held, note);
}

static void end_all(Held *held, const TuileHost *host, Ranking *ranking)
{
    while (ranking->root) {
        end(held, host, ranking, ranked_note(ranking_first(ranking)));
    }
}

// Moves every note of the part, ringing or not, to `ending`, oldest first.
static void collect(HoldingPart *part, Ranking *ending)
{
    for (int key = 0; key < KEYS && (part->keys_down || part->ringing.root); key++) {
        for (Link *link = part->on_key[key].first; link; link = link->next) {
            HeldNote *note = linked_note(link);
            if (note->up) {
                ranking_remove(&part->ringing, &note->ranked);
            }
            ranking_add(ending, &note->ranked, 0, note->serial);
        }
    }
}

static void pass_minding_panic(Held *held, const TuileHost *host, const TuileEvent *event)
{
    HoldingPart *part = is_panic(event) ? holding_part(held, host, event) : NULL;
    if (part) {
        Ranking ending = {0};
        collect(part, &ending);
        end_all(held, host, &ending);
    }
    host->emit(host, event);
}

static void flush(void *state, const TuileHost *host)
{
    Held *held = state;
    Ranking ending = {0};
    for (Part *part = held->parts.first; part; part = part->next) {
        collect((HoldingPart *)part, &ending);
    }
    end_all(held, host, &ending);
}

static void latch_on(Held *held, const TuileHost *host, HoldingPart *part, const TuileEvent *on)
{
    if (part->keys_down == 0) {
        end_all(held, host, &part->ringing);
    }
    HeldNote *earlier = newest_on_key(part, on);
    if (earlier && earlier->up) {
        end(held, host, &part->ringing, earlier);
    }
    start(held, host, part, on, held->serials);
}

static void latch(void *state, const TuileHost *host, const TuileEvent *event)
{
    Held *held = state;
    if (event->type == TUILE_NOTE_ON) {
        HoldingPart *part = holding_part(held, host, event);
        if (part) {
            latch_on(held, host, part, event);
        }
    } else if (event->type == TUILE_NOTE_OFF) {
        HeldNote *note = lift(held, event);
        if (note) {
            let_ring(note);
        }
    } else {
        pass_minding_panic(held, host, event);
    }
}

const TuileTransform latch_transform = {
    .name = "latch",
    .help = "Holds each chord until the next begins.",
    .example = "input.latch()",
    .state_size = sizeof(Held),
    .process = latch,
    .flush = flush,
};

static void toggle(void *state, const TuileHost *host, const TuileEvent *event)
{
    Held *held = state;
    if (event->type == TUILE_NOTE_ON) {
        HoldingPart *part = holding_part(held, host, event);
        HeldNote *note = part ? newest_on_key(part, event) : NULL;
        if (note) {
            emit_off(host, &note->on, host->now);
            drop(held, note);
        } else if (part) {
            start(held, host, part, event, held->serials);
        }
    } else if (event->type != TUILE_NOTE_OFF) {
        pass_minding_panic(held, host, event);
    }
}

const TuileTransform toggle_transform = {
    .name = "toggle",
    .help = "One press of a key starts its note, and the next ends it.",
    .example = "input.toggle()",
    .state_size = sizeof(Held),
    .process = toggle,
    .flush = flush,
};

static bool is_caught(const HeldNote *note)
{
    return ((const HoldingNote *)note)->struck < ((const HoldingPart *)note->part)->caught_before;
}

static void pedalled_on(Held *held, const TuileHost *host, const TuileEvent *on)
{
    HoldingPart *part = holding_part(held, host, on);
    if (!part) {
        return;
    }
    HeldNote *earlier = newest_on_key(part, on);
    const int64_t struck =
        earlier && is_caught(earlier) ? ((HoldingNote *)earlier)->struck : held->serials;
    if (earlier && earlier->up) { // As on a piano, a key that is struck again is first damped.
        end(held, host, &part->ringing, earlier);
    }
    start(held, host, part, on, struck);
}

static void pedalled_off(Held *held, const TuileHost *host, const TuileEvent *off)
{
    HeldNote *note = lift(held, off);
    if (note && is_caught(note)) {
        let_ring(note);
    } else if (note) {
        drop(held, note);
        host->emit(host, off);
    }
}

// A press catches the notes before the serial `catches_before`.
static void pedalled_message(Held *held, const TuileHost *host, const TuileEvent *event,
                             int64_t catches_before)
{
    const bool is_pedal = is_control(event, host->args[0].whole);
    const bool down = is_pedal && event->data2 >= 64;
    HoldingPart *part =
        is_pedal || is_control(event, CC_RESET) ? holding_part(held, host, event) : NULL;
    if (part && part->pedal_down != down) {
        part->pedal_down = down;
        part->caught_before = down ? catches_before : 0;
        end_all(held, host, &part->ringing);
    }
    if (!is_pedal) {
        pass_minding_panic(held, host, event);
    }
}

static inline void play_with_pedal(Held *held, const TuileHost *host, const TuileEvent *event,
                                   int64_t catches_before)
{
    if (event->type == TUILE_NOTE_ON) {
        pedalled_on(held, host, event);
    } else if (event->type == TUILE_NOTE_OFF) {
        pedalled_off(held, host, event);
    } else {
        pedalled_message(held, host, event, catches_before);
    }
}

static void sustain(void *state, const TuileHost *host, const TuileEvent *event)
{
    play_with_pedal(state, host, event, INT64_MAX);
}

static void sostenuto(void *state, const TuileHost *host, const TuileEvent *event)
{
    play_with_pedal(state, host, event, ((Held *)state)->serials);
}

#define PEDAL_PARAM(controller)                                                                    \
    {                                                                                              \
        "pedal", TUILE_INTEGER, TUILE_FIXED, #controller, RANGE(0, 119),                           \
            .help = "Its controller, which is down from 64 and does not go on."                    \
    }

const TuileTransform sustain_transform = {
    .name = "sustain",
    .help = "Turns the sustain pedal into longer notes.",
    .example = "input.sustain()",
    PARAMS(PEDAL_PARAM(64)),
    .state_size = sizeof(Held),
    .process = sustain,
    .flush = flush,
};

const TuileTransform sostenuto_transform = {
    .name = "sostenuto",
    .help = "A pedal holds the notes whose keys were down when it was pressed.",
    .example = "input.sostenuto(pedal: 64)",
    PARAMS(PEDAL_PARAM(66)),
    .state_size = sizeof(Held),
    .process = sostenuto,
    .flush = flush,
};

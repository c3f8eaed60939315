// chop: the keys that are held sound together, on the onsets of a rhythm.
#include "held.h"
#include "rhythm.h"

typedef struct {
    HeldNote held;
    uint8_t velocity; // As it was played.
    int64_t struck;   // The number of the last onset that it played, or let pass.
} ChoppedNote;

typedef struct {
    Held held;
    ListedPart all;
} Chop;

static void strike(ChoppedNote *note, const TuileHost *host, TuileOnset onset)
{
    note->held.on.data2 = rhythm_accent(onset, note->velocity);
    held_strike(&note->held, host);
}

// Rings at the end of the stroke that `number` began, or else at the next onset.
static void set_alarm(const TuileHost *host, int64_t number)
{
    const TuileOnset onset = rhythm_onset(host->args, number);
    const int64_t next = rhythm_onset(host->args, number + 1).time;
    const int64_t end = onset.time + onset.length;
    host->wake_at(host, end > host->now ? lesser(end, next) : next);
}

static void wake(void *state, const TuileHost *host)
{
    const List *notes = &((Chop *)state)->all.notes;
    const int64_t number = rhythm_find(host->args, host->now);
    const TuileOnset onset = rhythm_onset(host->args, number);
    const bool is_over = host->now >= onset.time + onset.length;
    for (Link *link = notes->first; link; link = link->next) {
        if (is_over || ((ChoppedNote *)linked_note(link))->struck != number) {
            held_silence(linked_note(link), host);
        }
    }
    for (Link *link = notes->first; link && !is_over; link = link->next) {
        ChoppedNote *note = (ChoppedNote *)linked_note(link);
        if (note->struck != number) {
            note->struck = number;
            strike(note, host, onset);
        }
    }
    if (notes->first) {
        set_alarm(host, number);
    }
}

static void press(Chop *chop, const TuileHost *host, const TuileEvent *on)
{
    ChoppedNote *note = (ChoppedNote *)held_add(&chop->held, host, on, &chop->all, sizeof *note);
    if (!note) {
        return;
    }
    note->velocity = on->data2;
    note->struck = rhythm_find(host->args, host->now);
    const TuileOnset onset = rhythm_onset(host->args, note->struck);
    if (rhythm_catches(host, onset.time, onset.length)) {
        strike(note, host, onset);
    }
    if (!chop->all.notes.first) {
        set_alarm(host, note->struck);
    }
    list_append(&chop->all.notes, &note->held.link);
}

static void process(void *state, const TuileHost *host, const TuileEvent *event)
{
    Chop *chop = state;
    if (event->type == TUILE_NOTE_ON) {
        press(chop, host, event);
        return;
    }
    held_press(&chop->held, event);
    host->emit(host, event);
    if (event->type == TUILE_NOTE_OFF) {
        held_unlist(&chop->held, held_lift(&chop->held, event));
    }
}

const TuileTransform chop_transform = {
    .name = "chop",
    .help = "Strikes the held notes on each onset of a looped tile, with its lengths and accents.",
    .example = "input.chop(hits(\"X..x..x_\", hat))",
    PARAMS({"rhythm", TUILE_RHYTHM, .help = "Any tile that is known in advance."}),
    .state_size = sizeof(Chop),
    .process = process,
    .wake = wake,
};

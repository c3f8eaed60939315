// mono and polyphony, which sound only the best few of the notes held in a part.
//
// They choose when the alarm rings, after all the input of an instant, so that a chord is judged
// whole and the order of its notes does not matter. Only a note that has come, gone, or crossed
// the line between the best and the rest is looked at then.
#include "held.h"

enum { LAST, FIRST, HIGH, LOW, LOUD };

typedef struct {
    Part part;
    Ranking claims; // The notes whose keys are down, best first.
} VoicePart;

typedef struct {
    HeldNote held;
    Ranked review; // In Voices.to_review, if `in_review`.
    bool in_review;
    bool wins;
} Claim;

typedef struct {
    Held held;
    Ranking to_review; // Oldest first.
    int64_t voices;
    int64_t priority;
    bool overlap;    // A new note starts before the old one ends.
    bool comes_back; // A note that has lost its place waits for another.
} Voices;

static Ranking *claims_of(const HeldNote *note)
{
    return &((VoicePart *)note->part)->claims;
}

// Of two notes that are equal, the later has the better claim.
static void add_claim(const Voices *voices, HeldNote *note)
{
    const int key = voices->priority == HIGH   ? -note->on.data1
                    : voices->priority == LOW  ? note->on.data1
                    : voices->priority == LOUD ? -note->on.data2
                                               : 0;
    ranking_add(claims_of(note), &note->ranked, key,
                voices->priority == FIRST ? note->serial : -note->serial);
}

static void review(Voices *voices, HeldNote *note)
{
    Claim *claim = (Claim *)note;
    if (claim && !claim->in_review) {
        claim->in_review = true;
        ranking_add(&voices->to_review, &claim->review, 0, note->serial);
    }
}

static void press(Voices *voices, const TuileHost *host, const TuileEvent *on)
{
    VoicePart *part = part_of(&voices->held.parts, host, on, sizeof *part);
    HeldNote *note = held_add(&voices->held, host, on, part, sizeof(Claim));
    if (note) {
        ((Claim *)note)->in_review = false;
        add_claim(voices, note);
        review(voices, note);
        review(voices, ranked_note(ranking_at(&part->claims, voices->voices)));
    }
}

static void release(Voices *voices, const TuileHost *host, const TuileEvent *off)
{
    HeldNote *note = held_lift(&voices->held, off);
    if (!note) {
        return;
    }
    ranking_remove(claims_of(note), &note->ranked);
    review(voices, ranked_note(ranking_at(claims_of(note), voices->voices - 1)));
    if (note->sounding && !voices->overlap) {
        host->emit(host, off);
        if (((Claim *)note)->in_review) {
            ranking_remove(&voices->to_review, &((Claim *)note)->review);
        }
        held_drop(&voices->held, note);
    } else {
        review(voices, note);
    }
}

static void process(void *state, const TuileHost *host, const TuileEvent *event)
{
    Voices *voices = state;
    if (event->type > TUILE_NOTE_ON) {
        held_press(&voices->held, event);
        host->emit(host, event);
        return;
    }
    (event->type == TUILE_NOTE_ON ? press : release)(voices, host, event);
    host->wake_at(host, host->now);
}

// Moves the notes under review to a list, oldest first, and says of each whether it wins. A note
// of no length can.
static List judge(Voices *voices, const TuileHost *host)
{
    List judged = {0};
    for (Claim *claim; (claim = OWNER(ranking_first(&voices->to_review), Claim, review));) {
        HeldNote *note = &claim->held;
        ranking_remove(&voices->to_review, &claim->review);
        claim->in_review = false;
        claim->wins = (!note->up || note->on.time == host->now) &&
                      ranking_rank(claims_of(note), &note->ranked) < voices->voices;
        list_append(&judged, &note->link);
    }
    return judged;
}

static void silence_losers(const List *judged, const TuileHost *host)
{
    for (Link *link = judged->first; link; link = link->next) {
        if (!((Claim *)linked_note(link))->wins) {
            held_silence(linked_note(link), host);
        }
    }
}

static void choose(void *state, const TuileHost *host)
{
    Voices *voices = state;
    const List judged = judge(voices, host);
    if (!voices->overlap) {
        silence_losers(&judged, host);
    }
    for (Link *link = judged.first; link; link = link->next) {
        HeldNote *note = linked_note(link);
        if (((Claim *)note)->wins) {
            held_strike(note, host);
            if (note->up) {
                held_silence(note, host);
            }
        }
    }
    silence_losers(&judged, host);
    for (Link *link = judged.first, *next; link; link = next) {
        HeldNote *note = linked_note(link);
        next = link->next;
        if (note->up) {
            held_drop(&voices->held, note);
        } else if (!note->sounding && !voices->comes_back) {
            ranking_remove(claims_of(note), &note->ranked);
            held_drop(&voices->held, note);
        }
    }
}

#define PRIORITY_PARAM                                                                             \
    {                                                                                              \
        "priority", TUILE_CHOICE, 0, "last", NAMES("last", "first", "high", "low", "loud"),        \
            .help = "Which notes win."                                                             \
    }

static void reset_mono(void *state, const TuileHost *host)
{
    enum { PRIORITY, LEGATO };
    Voices *voices = state;
    voices->voices = 1;
    voices->priority = host->args[PRIORITY].whole;
    voices->overlap = host->args[LEGATO].whole;
    voices->comes_back = true;
}

const TuileTransform mono_transform = {
    .name = "mono",
    .help = "Plays one note at a time, and goes back to a key that is still held.",
    .example = "input.mono(\"low\", legato: true)",
    PARAMS(PRIORITY_PARAM, {"legato", TUILE_SWITCH, 0, "false",
                            .help = "True starts the new note before it ends the old."}),
    .state_size = sizeof(Voices),
    .reset = reset_mono,
    .process = process,
    .wake = choose,
};

enum { POLY_VOICES, POLY_PRIORITY };

static void reset_polyphony(void *state, const TuileHost *host)
{
    Voices *voices = state;
    voices->voices = host->args[POLY_VOICES].whole;
    voices->priority = host->args[POLY_PRIORITY].whole;
}

static void change_polyphony(void *state, const TuileHost *host)
{
    Voices *voices = state;
    const int64_t before = voices->voices;
    voices->voices = host->args[POLY_VOICES].whole;
    for (Part *part = voices->held.parts.first; part; part = part->next) {
        const Ranking *claims = &((VoicePart *)part)->claims;
        const int64_t end = lesser(greater(before, voices->voices), ranking_count(claims));
        for (int64_t rank = lesser(before, voices->voices); rank < end; rank++) {
            review(voices, ranked_note(ranking_at(claims, rank)));
        }
    }
    host->wake_at(host, host->now);
}

const TuileTransform polyphony_transform = {
    .name = "polyphony",
    .help = "Limits how many notes sound at once. One that loses its place does not come back.",
    .example = "input.polyphony(3, \"high\")",
    PARAMS({"voices", TUILE_INTEGER, RANGE(1, 256), .help = "The most notes at once."},
           PRIORITY_PARAM),
    .state_size = sizeof(Voices),
    .reset = reset_polyphony,
    .process = process,
    .wake = choose,
    .change = change_polyphony,
};

// Transforms that cut notes short, or give them a length.
#include "held.h"

enum { LENGTH, SHORTEST, LONGEST, ADDED };

static const char *check_lengths(const TuileValue *args)
{
    if (args[LENGTH].present ==
        (args[SHORTEST].present || args[LONGEST].present || args[ADDED].present)) {
        return "it takes a length or limits: write note_length(1/2 beat), or give min: or max: or "
               "add:";
    }
    return args[LONGEST].present && args[SHORTEST].whole > args[LONGEST].whole
               ? "min is above max: swap them"
               : NULL;
}

typedef struct {
    Held held;
    Ranking deadlines; // The notes, by the latest time at which each may end.
} Lengths;

static void end_long_notes(void *state, const TuileHost *host)
{
    Lengths *lengths = state;
    Ranked *first;
    while ((first = ranking_first(&lengths->deadlines)) && first->key <= host->now) {
        ranking_remove(&lengths->deadlines, first);
        emit_off(host, &ranked_note(first)->on, host->now);
        held_drop(&lengths->held, ranked_note(first));
    }
    host->wake_at(host, first ? first->key : TUILE_NEVER);
}

static void note_length(void *state, const TuileHost *host, const TuileEvent *event)
{
    Lengths *lengths = state;
    const TuileValue *args = host->args;
    const TuileValue *longest = &args[args[LENGTH].present ? LENGTH : LONGEST];
    if (longest->present) {
        end_long_notes(lengths, host);
    }
    HeldNote *note = NULL;
    if (event->type > TUILE_NOTE_ON) {
        host->emit(host, event);
    } else if (event->type == TUILE_NOTE_OFF && (note = held_lift(&lengths->held, event))) {
        const int64_t end =
            greater(note->on.time + args[SHORTEST].whole, event->time + args[ADDED].whole);
        const bool is_cut = args[ADDED].present && longest->present && end > note->ranked.key;
        emit_at(host, event, args[LENGTH].present || is_cut ? note->ranked.key : end);
        if (longest->present) {
            ranking_remove(&lengths->deadlines, &note->ranked);
        }
        held_drop(&lengths->held, note);
    } else if (event->type == TUILE_NOTE_ON &&
               (note = held_add(&lengths->held, host, event, lengths, sizeof *note))) {
        host->emit(host, event);
        if (longest->present) {
            ranking_add(&lengths->deadlines, &note->ranked, event->time + longest->whole,
                        note->serial);
            end_long_notes(lengths, host);
        }
    }
}

const TuileTransform note_length_transform = {
    .name = "note_length",
    .help = "Gives every note one length, or adds to lengths and keeps them within limits.",
    .example = "input.note_length(1/4 beat)",
    PARAMS(
        {"length", TUILE_DURATION, 0, "", "0s", .help = "Of every note."},
        {"min", TUILE_DURATION, 0, "", "0s", .help = "Shorter notes are held this long."},
        {"max", TUILE_DURATION, 0, "", "0s", .help = "Longer notes are cut to this."},
        {"add", TUILE_DURATION, 0, "", "0s", .help = "Each note is held this much longer first."}),
    .state_size = sizeof(Lengths),
    .check = check_lengths,
    .process = note_length,
    .wake = end_long_notes,
};

static bool is_in_group(const TuileValue *group, int key)
{
    for (uint32_t i = 0; i < group->count; i++) {
        if (group->items[i] == key) {
            return true;
        }
    }
    return false;
}

static void choke(void *state, const TuileHost *host, const TuileEvent *event)
{
    Held *held = state;
    if (event->type == TUILE_NOTE_OFF) {
        held_unlist(held, held_lift(held, event));
    } else if (event->type == TUILE_NOTE_ON && is_in_group(&host->args[0], event->data1)) {
        ListedPart *part = part_of(&held->parts, host, event, sizeof *part);
        for (HeldNote *note; part && (note = linked_note(part->notes.first));) {
            emit_off(host, &note->on, host->now);
            held_unlist(held, note);
        }
        held_list(held, host, event, part);
    }
    host->emit(host, event);
}

const TuileTransform choke_transform = {
    .name = "choke",
    .help = "A note of a group ends the others, as a closed hi-hat does an open one.",
    .example = "input.choke([42, 44, 46])",
    PARAMS({"keys", TUILE_LIST, RANGE(0, 127), .help = "The group."}),
    .state_size = sizeof(Held),
    .process = choke,
};

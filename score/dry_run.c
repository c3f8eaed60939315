#include "score/dry_run.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

// The latest times of points add up along a chain, and nanoseconds overflow in 292 years.
enum { YEAR_LIMIT = 250 };
#define YEAR (INT64_C(31557600000) * MILLISECOND)

static bool add_entry(Arena *arena, CueSheet *sheet, SheetEntry entry)
{
    entry.order = sheet->count;
    sheet->entries = arena_grow(arena, sheet->entries, sheet->count, sizeof entry);
    if (sheet->entries) {
        sheet->entries[sheet->count++] = entry;
    }
    return sheet->entries != NULL;
}

bool cue_sheet_add(Arena *arena, CueSheet *sheet, Heard heard)
{
    if (heard.count == 0) {
        return true;
    }
    int *copy = ARENA_NEW(arena, int, heard.count);
    heard.cues = copy ? memcpy(copy, heard.cues, heard.count * sizeof *copy) : NULL;
    return copy && add_entry(arena, sheet, (SheetEntry){.heard = heard});
}

bool cue_sheet_add_note(Arena *arena, CueSheet *sheet, const Score *score, const MidiEvent *event,
                        int64_t time)
{
    return score->solo.count == 0 || !(midi_is_note_on(event) || midi_is_note_off(event)) ||
           !(score->solo.channels >> (event->status & 0x0F) & 1) ||
           add_entry(
               arena, sheet,
               (SheetEntry){{.time = time}, .note = {event->status, event->data1, event->data2}});
}

// A key is also the soloist's, who lets it go at once.
static bool add_given(Arena *arena, CueSheet *sheet, const Score *score, const ScoreCue *given,
                      int64_t time)
{
    Arena scratch = {0};
    int *cues = ARENA_NEW(&scratch, int, (size_t)score->cue_count + MATCH_LIMIT);
    size_t count = cues && cue_is_osc(given) ? score_match(score, &given->osc, cues) : 0;
    for (int i = 0; cues && !cue_is_osc(given) && i < score->cue_count; i++) {
        cues[count] = i;
        count += cue_covers(&score->cues[i].midi, &given->midi);
    }
    bool added = cues && cue_sheet_add(arena, sheet, (Heard){cues, count, time});
    arena_free(&scratch);
    const Cue *cue = &given->midi;
    const unsigned channels = cue->channels & score->solo.channels;
    if (cue->status == MIDI_NOTE_ON && cue->number < MIDI_KEYS && cue->gesture == GESTURE_PRESS &&
        channels) {
        MidiEvent note = {.status = (uint8_t)(MIDI_NOTE_ON | __builtin_ctz(channels)),
                          .data1 = cue->number,
                          .data2 = 1};
        added = added && cue_sheet_add_note(arena, sheet, score, &note, time);
        note.data2 = 0;
        added = added && cue_sheet_add_note(arena, sheet, score, &note, time);
    }
    return added;
}

bool cue_sheet_parse(Arena *arena, CueSheet *sheet, const Score *score, const char *text,
                     Place place, const Report *report)
{
    const size_t size = strcspn(text, "=");
    const size_t before = sheet->count;
    int64_t date = 0;
    ScoreCue cue;
    if (!text[size] || !date_parse(text, size, &date)) {
        return report_error(report, place, "\"%s\" is not a timed cue: write it as 1500ms=/go",
                            text);
    }
    if (!cue_parse(arena, text + size + 1 + strspn(text + size + 1, " "), place, &cue, report)) {
        return false;
    }
    if (!add_given(arena, sheet, score, &cue, date * MILLISECOND)) {
        return report_no_memory(report);
    }
    return sheet->count > before ||
           report_error(report, place, "no point has the cue %s: %s%s", cue.text,
                        score->cue_count ? "the score has, for one, " : "the score has none",
                        score->cue_count ? score->cues[0].text : "");
}

static int compare_entries(const void *left, const void *right)
{
    const SheetEntry *a = left;
    const SheetEntry *b = right;
    if (a->heard.time != b->heard.time) {
        return a->heard.time < b->heard.time ? -1 : 1;
    }
    return (a->order > b->order) - (a->order < b->order);
}

// `last` gets, for each cue, the last entry to give it.
static void play(Performance *performance, const CueSheet *sheet, int cue_count,
                 const SheetEntry **last)
{
    const SheetEntry *last_note = NULL;
    for (size_t i = 0; i < sheet->count; i++) {
        const SheetEntry *entry = &sheet->entries[i];
        last_note = entry->note[0] ? entry : last_note;
        for (size_t j = 0; j < entry->heard.count; j++) {
            last[entry->heard.cues[j]] = entry;
        }
    }
    for (int cue = 0; cue < cue_count; cue++) {
        if (!last[cue]) {
            performance_assume(performance, cue);
        }
    }
    if (!last_note) {
        performance_end_solo(performance);
    }
    for (size_t i = 0; i < sheet->count; i++) {
        const SheetEntry *entry = &sheet->entries[i];
        const Heard *heard = &entry->heard;
        const MidiEvent note = {
            .status = entry->note[0], .data1 = entry->note[1], .data2 = entry->note[2]};
        if (note.status) {
            performance_follow(performance, &note, heard->time);
        } else {
            performance_cue(performance, heard->cues, heard->count, heard->time);
        }
        if (entry == last_note) {
            performance_end_solo(performance);
        }
        for (size_t j = 0; j < heard->count; j++) {
            if (last[heard->cues[j]] == entry) {
                performance_assume(performance, heard->cues[j]);
            }
        }
    }
    performance_advance(performance, YEAR_LIMIT * YEAR);
}

bool dry_run(const Net *net, CueSheet *sheet, NoticeTaker taker, const Report *report)
{
    Arena arena = {0};
    Performance *performance = performance_new(&arena, net, taker);
    const SheetEntry **last = arena_array(&arena, (size_t)net->score->cue_count, sizeof(void *));
    bool done = performance && last;
    if (!done) {
        report_no_memory(report);
    }
    if (sheet->count > 0) {
        qsort(sheet->entries, sheet->count, sizeof(SheetEntry), compare_entries);
    }
    if (done) {
        play(performance, sheet, net->score->cue_count, last);
        done = performance_is_over(performance) ||
               report_error(report, NOWHERE,
                            "the performance would last longer than the limit of %d years: give "
                            "its points earlier latest times",
                            YEAR_LIMIT);
    }
    arena_free(&arena);
    return done;
}

void notice_report(const Score *score, const Notice *notice, const Report *report)
{
    const int64_t date = milliseconds(notice->time);
    const char *name = notice->point == NONE ? "" : box_at(score, notice->point)->name;
    if (notice->kind == NOTICE_MISSED) {
        report_say(report, SEVERITY_WARNING, NOWHERE,
                   "no cue came for the %s of %s, which fired at its latest, %" PRId64 " ms",
                   side_name(notice->point), name, date);
    }
    // A player goes on playing the notes that serve as cues, which is no mistake.
    if (notice->cue == NONE || (score->cues[notice->cue].midi.status == MIDI_NOTE_ON &&
                                score->cues[notice->cue].midi.number == CUE_ANY_NUMBER)) {
        return;
    }
    const char *cue = score->cues[notice->cue].text;
    if (notice->kind == NOTICE_SPENT) {
        report_say(report, SEVERITY_WARNING, NOWHERE,
                   "ignored the cue %s at %" PRId64 " ms: its points have all fired", cue, date);
    } else {
        report_say(report, SEVERITY_WARNING, NOWHERE,
                   "ignored the cue %s at %" PRId64 " ms: it is too soon for the %s of %s, %s", cue,
                   date, side_name(notice->point), name,
                   notice->kind == NOTICE_EARLY ? "whose earliest time has not come"
                                                : "as a point that precedes it has not fired");
    }
}

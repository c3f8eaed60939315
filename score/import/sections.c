#include "score/import/sections.h"

#include "base/ratio.h"
#include "midi/file/reader.h"
#include "score/score.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NAME_LIMIT = 200, SMPTE_BAR_SECONDS = 2 };

typedef struct {
    Arena *arena;
    const Smf *smf;
    TempoMap *tempo; // NULL for an SMPTE division.
    Sections *sections;
} Cutter;

int64_t file_date(const Smf *smf, const TempoMap *tempo, int64_t tick)
{
    if (tempo) {
        return tempo_map_time(tempo, tick) / (1000 * (int64_t)smf->division);
    }
    int64_t num = 0;
    int64_t den = 1;
    smpte_tick_seconds(smf->division, &num, &den);
    return tick * num * 1000 / den;
}

static int64_t date_of(const Cutter *cutter, int64_t tick)
{
    return file_date(cutter->smf, cutter->tempo, tick);
}

// A cut on the same date as the last one only gives that a name.
static bool add_cut(const Cutter *cutter, int64_t tick, const char *name)
{
    Sections *sections = cutter->sections;
    const int64_t date = date_of(cutter, tick);
    if (sections->count == 0 || sections->items[sections->count - 1].start < date) {
        sections->items =
            arena_grow(cutter->arena, sections->items, sections->count++, sizeof(Section));
    }
    if (!sections->items || !name) {
        return false;
    }
    sections->items[sections->count - 1] = (Section){.name = name, .start = date};
    return true;
}

static bool cut_at_markers(const Cutter *cutter)
{
    SmfMerge *merge = smf_merge_new(cutter->smf);
    bool cut = merge && add_cut(cutter, 0, "opening");
    for (MidiEvent event; cut && cutter->sections->count <= SECTION_LIMIT &&
                          smf_merge_read(merge, &event, 1) == 1;) {
        if (event.status == MIDI_META && event.data1 == META_MARKER &&
            event.time < cutter->smf->length) {
            const Text *name = text_decode(cutter->arena, "", event.bytes,
                                           event.size < NAME_LIMIT ? event.size : NAME_LIMIT);
            cut = name && add_cut(cutter, event.time, name->chars);
        }
    }
    smf_merge_free(merge);
    return cut;
}

// In ticks, and at least one.
static int64_t bar_length(const Smf *smf, const SmfChange *metre)
{
    int64_t num = 4 * (int64_t)smf->division;
    int64_t den = 1;
    if (smf_is_smpte(smf->division)) {
        smpte_tick_seconds(smf->division, &den, &num);
        num *= SMPTE_BAR_SECONDS;
    } else if (metre && metre->value >> 24 && (metre->value >> 16 & 0xFF) < 16) {
        num *= metre->value >> 24;
        den <<= metre->value >> 16 & 0xFF;
    }
    return num >= den ? num / den : 1;
}

// A change of metre begins a bar.
static bool cut_at_bars(const Cutter *cutter, int bars)
{
    const Smf *smf = cutter->smf;
    const SmfChanges *metres = &smf->changes[TYPE_METRE];
    cutter->sections->count = 0;
    int64_t tick = 0;
    int64_t bar = 0;
    for (size_t next = 0; tick < smf->length && cutter->sections->count <= SECTION_LIMIT;) {
        char name[32];
        snprintf(name, sizeof name, "bar %" PRId64, bar + 1);
        if (bar % bars == 0 &&
            !add_cut(cutter, tick, arena_string(cutter->arena, name, strlen(name)))) {
            return false;
        }
        while (next < metres->count && metres->items[next].tick <= tick) {
            next++;
        }
        const int64_t length = bar_length(smf, next ? &metres->items[next - 1] : NULL);
        const int64_t change = next < metres->count ? metres->items[next].tick : smf->length;
        const int64_t to_change = (change - tick + length - 1) / length;
        const int64_t to_cut = bars - bar % bars;
        bar += to_cut < to_change ? to_cut : to_change;
        tick = to_cut < to_change ? tick + to_cut * length : change;
        // Bars shorter than a millisecond make no new section, and could go on for long.
        bars = bar / bars > 2 * (int64_t)SECTION_LIMIT ? INT32_MAX : bars;
    }
    return cutter->sections->count > 0 || add_cut(cutter, 0, "bar 1");
}

// The notes that are down in one track: for each key, a queue of the sections they began in.
typedef struct {
    struct {
        uint32_t oldest; // Indexes into `notes`, from 1.
        uint32_t newest;
    } keys[MIDI_CHANNELS * MIDI_KEYS];
    struct {
        uint32_t section;
        uint32_t next;
    } notes[];
} Held;

static void measure_track(const Cutter *cutter, size_t track, Held *held)
{
    const Sections *sections = cutter->sections;
    SmfReader reader = smf_reader(cutter->smf, track);
    uint32_t section = 0;
    uint32_t count = 0;
    memset(held->keys, 0, sizeof held->keys);
    for (MidiEvent event; smf_read(&reader, &event);) {
        const size_t key = (size_t)(event.status & 0x0F) * MIDI_KEYS + (event.data1 & 0x7FU);
        uint32_t *oldest = &held->keys[key].oldest;
        if (midi_is_note_on(&event)) {
            const int64_t date = date_of(cutter, event.time);
            while (section + 1 < sections->count && sections->items[section + 1].start <= date) {
                section++;
            }
            sections->items[section].has_notes = true;
            held->notes[++count].section = section;
            held->notes[count].next = 0;
            *(*oldest ? &held->notes[held->keys[key].newest].next : oldest) = count;
            held->keys[key].newest = count;
        } else if (midi_is_note_off(&event) && *oldest) {
            Section *home = &sections->items[held->notes[*oldest].section];
            const int64_t date = date_of(cutter, event.time);
            home->end = date > home->end ? date : home->end;
            *oldest = held->notes[*oldest].next;
        }
    }
}

static bool measure(const Cutter *cutter)
{
    const Sections *sections = cutter->sections;
    Held *held = malloc(sizeof *held + (cutter->smf->event_count + 1) * sizeof *held->notes);
    for (size_t i = 0; i < sections->count; i++) {
        sections->items[i].cut = sections->items[i].end =
            i + 1 < sections->count ? sections->items[i + 1].start
                                    : date_of(cutter, cutter->smf->length) + 1;
    }
    for (size_t track = 0; held && track < cutter->smf->track_count; track++) {
        measure_track(cutter, track, held);
    }
    const bool measured = held != NULL;
    free(held);
    return measured;
}

// No player should have to cue the silence before the first note, or that after the last.
static void trim_silence(Sections *sections)
{
    while (sections->count > 1 && !sections->items[sections->count - 1].has_notes) {
        const int64_t cut = sections->items[--sections->count].cut;
        Section *last = &sections->items[sections->count - 1];
        last->cut = cut;
        last->end = cut;
    }
    while (sections->count > 1 && !sections->items->has_notes) {
        sections->count--;
        (++sections->items)->start = 0;
    }
}

static bool cut(const Cutter *cutter, const char *name, int bars, const Report *report)
{
    Sections *sections = cutter->sections;
    if (date_of(cutter, cutter->smf->length) >= DATE_LIMIT) {
        return report_error(report, NOWHERE, "%s lasts longer than a score can, 11 days", name);
    }
    if ((bars == 0 && !cut_at_markers(cutter)) ||
        (sections->count <= 1 && !cut_at_bars(cutter, bars ? bars : USUAL_BARS)) ||
        !measure(cutter)) {
        return report_no_memory(report);
    }
    if (sections->count > SECTION_LIMIT) {
        return report_error(report, NOWHERE,
                            "%s would have more than the limit of %d sections: raise --bars", name,
                            SECTION_LIMIT);
    }
    trim_silence(sections);
    return sections->items->has_notes ||
           report_error(report, NOWHERE, "%s has no notes to make a score of", name);
}

bool sections_cut(Arena *arena, const Smf *smf, const char *name, int bars, Sections *sections,
                  const Report *report)
{
    const bool smpte = smf_is_smpte(smf->division);
    const Cutter cutter = {arena, smf, smpte ? NULL : tempo_map_new(smf), sections};
    *sections = (Sections){0};
    const bool done =
        smpte || cutter.tempo ? cut(&cutter, name, bars, report) : report_no_memory(report);
    tempo_map_free(cutter.tempo);
    return done;
}

#include "tools/cases/transcript.h"

#include "core/compile/command.h"
#include "midi/file/reader.h"
#include "midi/file/tempo.h"
#include "midi/text/describe.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_meta(const MidiEvent *event, uint8_t type)
{
    return event->status == MIDI_META && event->data1 == type;
}

// A track goes to the output whose name it has, and otherwise to the default one.
static uint8_t output_of(const Smf *file, size_t track, const Played *played)
{
    SmfReader reader = smf_reader(file, track);
    MidiEvent event = {0};
    while (played->output_count > 0 && !is_meta(&event, META_TRACK_NAME) &&
           smf_read(&reader, &event)) {
    }
    for (size_t i = 0; i < played->output_count && is_meta(&event, META_TRACK_NAME); i++) {
        const char *name = played->outputs[i];
        if (event.bytes && strlen(name) == event.size &&
            memcmp(name, event.bytes, event.size) == 0) {
            return strcmp(name, DEFAULT_OUTPUT) == 0 ? 0 : (uint8_t)(i + 1);
        }
    }
    return 0;
}

static bool goes_without_saying(const Transcript *transcript, const MidiEvent *event)
{
    const bool is_default_tempo =
        midi_type(event) == TYPE_TEMPO && event->time == 0 &&
        midi_conductor_value(event) == MIDI_DEFAULT_TEMPO &&
        smf_change_at(&transcript->file->changes[TYPE_TEMPO], 0)->value == MIDI_DEFAULT_TEMPO;
    return is_default_tempo || is_meta(event, META_END_OF_TRACK) || is_meta(event, META_PORT) ||
           (is_meta(event, META_TRACK_NAME) && transcript->played->output_count > 0);
}

static Heard hear(MidiEvent event, uint16_t division, const TempoMap *tempo, uint8_t output)
{
    if (midi_is_note_off(&event)) {
        event.status = MIDI_NOTE_OFF | (event.status & 0x0F);
        event.data2 = MIDI_RELEASE_VELOCITY;
    }
    event.port = event.status == MIDI_META ? 0 : output;
    event.bus = event.status == MIDI_META ? 0 : event.bus;
    int64_t num = 1;
    int64_t den = 1000000 * (int64_t)division;
    if (!tempo) {
        smpte_tick_seconds(division, &num, &den);
    }
    const int64_t time = tempo ? tempo_map_time(tempo, event.time) : event.time;
    return (Heard){event, (double)time * (double)num / (double)den};
}

bool transcribe(Arena *arena, const Smf *file, const Played *played, Transcript *transcript,
                const Report *report)
{
    Heard *items = ARENA_NEW(arena, Heard, file->event_count + file->track_count);
    uint8_t *outputs = ARENA_NEW(arena, uint8_t, file->track_count);
    TempoMap *tempo = smf_is_smpte(file->division) ? NULL : tempo_map_new(file);
    SmfMerge *merge = smf_merge_new(file);
    const bool ready = items && outputs && merge && (tempo || smf_is_smpte(file->division));
    *transcript = (Transcript){file, played, items, 0};
    for (size_t i = 0; ready && i < file->track_count; i++) {
        outputs[i] = output_of(file, i, played);
    }
    for (MidiEvent event; ready && smf_merge_read(merge, &event, 1);) {
        if (!goes_without_saying(transcript, &event)) {
            items[transcript->count++] = hear(event, file->division, tempo, outputs[event.track]);
        }
    }
    smf_merge_free(merge);
    tempo_map_free(tempo);
    return ready || report_no_memory(report);
}

static uint64_t lane_of(const MidiEvent *event)
{
    const int kind = event->status & 0xF0;
    const bool of_key = kind >= MIDI_NOTE_OFF && kind <= MIDI_KEY_PRESSURE;
    const bool numbered = of_key || kind == MIDI_CONTROL || event->status == MIDI_META;
    const uint64_t status = of_key ? MIDI_NOTE_ON | (event->status & 0x0F) : event->status;
    return (uint64_t)event->port << 24 | (uint64_t)event->bus << 16 | status << 8 |
           (numbered ? event->data1 : 0);
}

static int by_lane(const void *left, const void *right)
{
    const LaneEntry *a = left;
    const LaneEntry *b = right;
    return a->lane != b->lane ? (a->lane < b->lane ? -1 : 1) : (a->index < b->index ? -1 : 1);
}

LaneEntry *transcript_lanes(Arena *arena, const Transcript *transcript)
{
    LaneEntry *entries = ARENA_NEW(arena, LaneEntry, transcript->count + 1);
    if (entries) {
        for (size_t i = 0; i < transcript->count; i++) {
            entries[i] = (LaneEntry){lane_of(&transcript->items[i].event), i};
        }
        qsort(entries, transcript->count, sizeof *entries, by_lane);
    }
    return entries;
}

const char *heard_text(const Transcript *transcript, const Heard *heard, char text[HEARD_TEXT_SIZE])
{
    const MidiEvent *event = &heard->event;
    char words[2 * EVENT_WORDS_SIZE];
    char position[POSITION_TEXT_SIZE];
    event_describe(event, words, sizeof words);
    describe_position(&(BarCounter){.smf = transcript->file}, event->time, position);
    const int bar = (int)strcspn(position, ":");
    int size = midi_is_note_off(event)
                   ? sprintf(text, "off %s", midi_pitch_name(event->data1, (char[8]){0}))
                   : sprintf(text, "%s", words);
    if (midi_is_note_off(event) && (event->status & 0x0F) > 0) {
        size += sprintf(text + size, " channel %d", (event->status & 0x0F) + 1);
    }
    if (event->port > 0) {
        size += sprintf(text + size, " to \"%.40s\"", transcript->played->outputs[event->port - 1]);
    }
    if (event->bus > 0) {
        size += sprintf(text + size, " port %d", event->bus);
    }
    size += position[bar]
                ? sprintf(text + size, " at bar %.*s, beat %s", bar, position, position + bar + 1)
                : sprintf(text + size, " at %s", position);
    size += sprintf(text + size, " (tick %lld", (long long)event->time);
    if (transcript->file->track_count > 1) {
        size += sprintf(text + size, ", track %d", event->track + 1);
    }
    sprintf(text + size, ")");
    return text;
}

bool transcript_releases_all(Arena *arena, const Transcript *transcript, const Report *report)
{
    const LaneEntry *entries = transcript_lanes(arena, transcript);
    if (!entries) {
        return report_no_memory(report);
    }
    const Heard *struck = NULL;
    size_t held = 0;
    for (size_t i = 0; i < transcript->count; i++) {
        const Heard *heard = &transcript->items[entries[i].index];
        struck = midi_is_note_on(&heard->event) ? heard : struck;
        held += midi_is_note_on(&heard->event);
        held -= held > 0 && midi_is_note_off(&heard->event);
        if (held > 0 && (i + 1 == transcript->count || entries[i + 1].lane != entries[i].lane)) {
            char text[HEARD_TEXT_SIZE];
            return report_error(report, NOWHERE, "stuck note: %s is never released",
                                heard_text(transcript, struck, text));
        }
    }
    return true;
}

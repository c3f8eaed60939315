#include "tools/cli/info/song.h"

#include "midi/file/reader.h"
#include "midi/file/tempo.h"
#include "midi/instrument.h"
#include "midi/text/vocabulary.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MICROSECONDS = 1000000, FOUR_FOUR = 0x04020000 };

const char *describe_value(MidiType type, uint32_t value, char text[VALUE_TEXT_SIZE])
{
    if (type == TYPE_TEMPO) {
        // Whole microseconds make most tempos miss their round number by a little.
        const int64_t hundredths = (100 * (int64_t)MICROSECONDS_A_MINUTE + value / 2) / value;
        snprintf(text, VALUE_TEXT_SIZE, "%.10g", (double)hundredths / 100);
    } else if (type == TYPE_METRE) {
        snprintf(text, VALUE_TEXT_SIZE, "%u/%d", value >> 24, 1 << (value >> 16 & 0xFF));
    } else {
        const bool minor = value & 1;
        snprintf(text, VALUE_TEXT_SIZE, "%s %s", key_tonic((int8_t)(value >> 8), minor),
                 minor ? "minor" : "major");
    }
    return text;
}

static double seconds_at(const Smf *smf, const TempoMap *map, int64_t tick)
{
    if (map) {
        return (double)tempo_map_time(map, tick) / smf->division / MICROSECONDS;
    }
    int64_t num = 0;
    int64_t den = 1;
    smpte_tick_seconds(smf->division, &num, &den);
    return (double)tick * (double)num / (double)den;
}

// A metre loses the bytes that are for a metronome, and is 4/4 if it makes no sense, as in a dump.
// False for a key that makes none.
static bool tidy_value(MidiType type, uint32_t *value)
{
    if (type == TYPE_METRE) {
        const bool sensible = *value >> 24 > 0 && (*value >> 16 & 0xFF) <= METRE_POWER_LIMIT;
        *value = sensible ? *value & 0xFFFF0000 : FOUR_FOUR;
    }
    return type != TYPE_KEY || (abs((int8_t)(*value >> 8)) <= MOST_SHARPS && (*value & 0xFF) <= 1);
}

static bool list_changes(Arena *arena, Song *song, const TempoMap *map, MidiType type)
{
    const SmfChanges *all = &song->smf->changes[type];
    SongChange *items = ARENA_NEW(arena, SongChange, all->count + 1);
    size_t count = 0;
    if (!items) {
        return false;
    }
    if (type != TYPE_KEY) {
        items[count++].value = type == TYPE_TEMPO ? MIDI_DEFAULT_TEMPO : FOUR_FOUR;
    }
    for (size_t i = 0; i < all->count; i++) {
        SongChange change = {all->items[i].tick, all->items[i].value, .stated = true};
        if (!tidy_value(type, &change.value)) {
            continue;
        }
        count -= count > 0 && items[count - 1].tick == change.tick;
        if (count > 0 && items[count - 1].value == change.value) {
            items[count - 1].stated = true;
        } else {
            items[count++] = change;
        }
    }
    BarCounter bars = {.smf = song->smf};
    for (size_t i = 0; i < count; i++) {
        items[i].seconds = seconds_at(song->smf, map, items[i].tick);
        describe_position(&bars, items[i].tick, items[i].position);
    }
    song->changes[type] = (SongChanges){items, count};
    return true;
}

// Sequencers pad names with spaces or NULs, and older ones wrote Latin-1.
static bool take_name(Arena *arena, SongTrack *track, const MidiEvent *event)
{
    size_t size = strnlen((const char *)event->bytes, event->size);
    while (size > 0 && event->bytes[size - 1] == ' ') {
        size--;
    }
    if (size == 0) {
        return true;
    }
    const Text *text = text_decode(arena, "name", event->bytes, size);
    track->name = text ? text->chars : NULL;
    return text != NULL;
}

static void count_note(SongTrack *track, const Instrument *instrument, const MidiEvent *note)
{
    const uint32_t patch = instrument_get(instrument, setting_on(note->word, SETS_PATCH));
    const uint32_t program = patch == UNSET ? 0 : patch & 0x7F;
    const bool drums = instrument_is_drums(instrument, note->word);
    track->programs[drums][program / 8] |= (uint8_t)(1 << program % 8);
    track->lowest = !track->notes || note->data1 < track->lowest ? note->data1 : track->lowest;
    track->highest = note->data1 > track->highest ? note->data1 : track->highest;
    track->notes++;
}

// In playing order, since one track may choose the instrument that another plays.
static bool hear_tracks(Arena *arena, Song *song)
{
    Instrument instrument;
    KeyGuess guess = {0};
    SmfMerge *merge = smf_merge_new(song->smf);
    bool going = merge && instrument_init(&instrument, arena, SETTING_LIMIT);
    for (MidiEvent event; going && smf_merge_read(merge, &event, 1);) {
        SongTrack *track = &song->tracks[event.track];
        instrument_receive(&instrument, &event);
        key_guess_hear(&guess, &event);
        if (midi_has_channel(event.status)) {
            track->channels |= (uint16_t)(1 << (event.status & 0x0F));
        }
        if (midi_is_note_on(&event)) {
            count_note(track, &instrument, &event);
            song->notes++;
        } else if (event.status == MIDI_META && event.data1 == META_TRACK_NAME && !track->name) {
            going = take_name(arena, track, &event);
        }
    }
    smf_merge_free(merge);
    song->has_guess = key_guess_best(&guess, &song->guess);
    return going;
}

bool song_survey(Arena *arena, const char *name, const Smf *smf, Song *song)
{
    const bool smpte = smf_is_smpte(smf->division);
    TempoMap *map = smpte ? NULL : tempo_map_new(smf);
    *song = (Song){name, smf, .tracks = ARENA_NEW(arena, SongTrack, smf->track_count)};
    bool done = (smpte || map) && song->tracks && hear_tracks(arena, song);
    for (MidiType type = TYPE_TEMPO; done && type <= TYPE_KEY; type++) {
        done = list_changes(arena, song, map, type);
    }
    song->seconds = done ? seconds_at(smf, map, smf->length) : 0;
    if (!smpte && smf->length > 0) {
        char last[POSITION_TEXT_SIZE];
        describe_position(&(BarCounter){.smf = smf}, smf->length - 1, last);
        song->bars = strtoll(last, NULL, 10);
    }
    tempo_map_free(map);
    return done;
}

// A song, for a person to read.
#include "midi/instrument_names.h"
#include "tools/cli/cli.h"
#include "tools/cli/info/song.h"

#include <string.h>

enum { CHANGES_SHOWN = 6, NAME_WIDTH_LIMIT = 32, CHANNELS_SIZE = 48 };

static const char *plural(long long count)
{
    return count == 1 ? "" : "s";
}

static void print_length(const Song *song)
{
    const Smf *smf = song->smf;
    printf("  format  %d, ", smf->format);
    if (smf_is_smpte(smf->division)) {
        printf("SMPTE, %d frames a second of %d ticks\n  length  ", 256 - (smf->division >> 8),
               smf->division & 0xFF);
    } else {
        printf("%d ticks a beat\n  length  %lld bar%s, ", smf->division, (long long)song->bars,
               plural(song->bars));
    }
    const long long hundredths = (long long)(song->seconds * 100 + 0.5);
    printf("%.15g s", (double)hundredths / 100);
    if (hundredths >= 6000) {
        printf(" (%lld:%02lld)", hundredths / 6000, hundredths / 100 % 60);
    }
    putchar('\n');
}

static void print_changes(const Song *song, MidiType type)
{
    const SongChanges *changes = &song->changes[type];
    char text[VALUE_TEXT_SIZE];
    for (size_t i = 0; i < changes->count && i < CHANGES_SHOWN; i++) {
        const SongChange *change = &changes->items[i];
        printf("%s%s%s%s", i > 0 ? ", " : "", describe_value(type, change->value, text),
               type == TYPE_TEMPO && i == 0 ? " bpm" : "", change->stated ? "" : " (not stated)");
        if (change->tick > 0) {
            printf(" at %s", change->position);
        }
    }
    if (changes->count > CHANGES_SHOWN) {
        printf(", and %zu more", changes->count - CHANGES_SHOWN);
    }
}

static void print_tempo(const Song *song)
{
    const SongChanges *changes = &song->changes[TYPE_TEMPO];
    uint32_t longest = 0;
    uint32_t shortest = UINT32_MAX;
    for (size_t i = 0; i < changes->count; i++) {
        const uint32_t beat = changes->items[i].value;
        longest = beat > longest ? beat : longest;
        shortest = beat < shortest ? beat : shortest;
    }
    printf("  tempo   ");
    print_changes(song, TYPE_TEMPO);
    if (changes->count > CHANGES_SHOWN) {
        char texts[2][VALUE_TEXT_SIZE];
        printf("; from %s to %s", describe_value(TYPE_TEMPO, longest, texts[0]),
               describe_value(TYPE_TEMPO, shortest, texts[1]));
    }
    putchar('\n');
}

// Many sequencers state C major whatever the song, so the notes have their say even then.
static void print_key(const Song *song)
{
    const SongChanges *keys = &song->changes[TYPE_KEY];
    const MusicalKey stated = key_of_signature(keys->count > 0 ? keys->items[0].value : 0);
    printf("  key     %s", keys->count > 0 ? "" : "not stated");
    print_changes(song, TYPE_KEY);
    if (song->has_guess && (keys->count == 0 || stated.tonic != song->guess.tonic ||
                            stated.minor != song->guess.minor)) {
        char text[VALUE_TEXT_SIZE];
        printf("; the notes suggest %s",
               describe_value(TYPE_KEY, signature_of_key(song->guess), text));
    }
    putchar('\n');
}

// As in "1-3,10".
static int describe_channels(unsigned channels, char text[CHANNELS_SIZE])
{
    *text = '\0';
    for (int i = 0; i < MIDI_CHANNELS; i++) {
        const bool follows = i > 0 && channels >> (i - 1) & 1;
        if (channels >> i & 1 && !(follows && channels >> (i + 1) & 1)) {
            append(text, CHANNELS_SIZE, "%s%d", follows ? "-" : *text ? "," : "", i + 1);
        }
    }
    return (int)strlen(text);
}

// In characters, as print_visibly() shows it.
static int width_of(const char *text)
{
    int width = 0;
    for (size_t at = 0, size = strlen(text); at < size && width < NAME_WIDTH_LIMIT;) {
        uint32_t character = 0;
        const size_t length = text_next(text + at, size - at, &character);
        const bool escaped = length == 0 || text_is_control(character);
        width += escaped ? 4 : 1;
        at += escaped ? 1 : length;
    }
    return width < NAME_WIDTH_LIMIT ? width : NAME_WIDTH_LIMIT;
}

static void print_notes(const SongTrack *track)
{
    char names[2][8];
    char range[24];
    snprintf(range, sizeof range, "%s..%s", midi_pitch_name(track->lowest, names[0]),
             midi_pitch_name(track->highest, names[1]));
    printf("  %-10s", range);
    for (int i = 0, count = 0; i < 2 * MIDI_KEYS; i++) {
        const bool drums = i >= MIDI_KEYS;
        if (track_plays(track, i % MIDI_KEYS, drums)) {
            printf("%s%s", count++ ? ", " : "  ",
                   gm_instrument_name((uint8_t)(i % MIDI_KEYS), drums));
        }
    }
}

static void print_tracks(const Song *song)
{
    char channels[CHANNELS_SIZE];
    int name_width = (int)strlen("name");
    int channels_width = (int)strlen("channels");
    for (size_t i = 0; i < song->smf->track_count; i++) {
        const int name = song->tracks[i].name ? width_of(song->tracks[i].name) : 0;
        const int listed = describe_channels(song->tracks[i].channels, channels);
        name_width = name > name_width ? name : name_width;
        channels_width = listed > channels_width ? listed : channels_width;
    }
    printf("  track  %-*s  %-*s   notes  range       instruments\n", name_width, "name",
           channels_width, "channels");
    for (size_t i = 0; i < song->smf->track_count; i++) {
        const SongTrack *track = &song->tracks[i];
        const char *name = track->name ? track->name : "";
        describe_channels(track->channels, channels);
        printf("  %5zu  ", i + 1);
        print_visibly(stdout, name);
        printf("%*s  %-*s  %6zu", name_width - width_of(name), "", channels_width, channels,
               track->notes);
        if (track->notes > 0) {
            print_notes(track);
        }
        putchar('\n');
    }
}

void song_print(const Song *song)
{
    print_visibly(stdout, song->name);
    putchar('\n');
    print_length(song);
    print_tempo(song);
    printf("  metre   ");
    print_changes(song, TYPE_METRE);
    putchar('\n');
    print_key(song);
    printf("  notes   %zu\n", song->notes);
    print_tracks(song);
}

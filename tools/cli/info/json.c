// A song, for a script to read.
#include "api/json.h"
#include "midi/instrument_names.h"
#include "tools/cli/info/song.h"

static const char *comma(size_t index)
{
    return index > 0 ? ", " : "";
}

static const char *truth(bool value)
{
    return value ? "true" : "false";
}

static void add_string_or_null(Markup *out, const char *before, const char *text)
{
    if (text) {
        json_string(out, before, text);
    } else {
        markup_add(out, "%snull", before);
    }
}

static void add_changes(Markup *out, const Song *song, MidiType type)
{
    static const char *const lists[] = {"tempos", "metres", "keys"};
    static const char *const fields[] = {"bpm", "metre", "key"};
    const char *quote = type == TYPE_TEMPO ? "" : "\"";
    markup_add(out, ", \"%s\": [", lists[type]);
    for (size_t i = 0; i < song->changes[type].count; i++) {
        const SongChange *change = &song->changes[type].items[i];
        char text[VALUE_TEXT_SIZE];
        markup_add(out,
                   "%s{\"%s\": %s%s%s, \"stated\": %s, \"tick\": %lld, \"seconds\": %.15g, "
                   "\"position\": \"%s\"}",
                   comma(i), fields[type], quote, describe_value(type, change->value, text), quote,
                   truth(change->stated), (long long)change->tick, change->seconds,
                   change->position);
    }
    markup_add(out, "]");
}

static void add_track(Markup *out, const SongTrack *track, size_t index)
{
    markup_add(out, "%s{\"track\": %zu", comma(index), index + 1);
    add_string_or_null(out, ", \"name\": ", track->name);
    markup_add(out, ", \"channels\": [");
    for (size_t i = 0, count = 0; i < MIDI_CHANNELS; i++) {
        if (track->channels >> i & 1) {
            markup_add(out, "%s%zu", comma(count++), i + 1);
        }
    }
    markup_add(out, "], \"instruments\": [");
    for (size_t i = 0, count = 0; i < 2 * (size_t)MIDI_KEYS; i++) {
        const uint8_t program = i % MIDI_KEYS;
        const bool drums = i >= MIDI_KEYS;
        if (track_plays(track, program, drums)) {
            markup_add(out, "%s{\"program\": %d, \"drums\": %s, \"name\": \"%s\"}", comma(count++),
                       program, truth(drums), gm_instrument_name(program, drums));
        }
    }
    markup_add(out, "], \"notes\": %zu, \"range\": ", track->notes);
    if (track->notes > 0) {
        markup_add(out, "[%d, %d]}", track->lowest, track->highest);
    } else {
        markup_add(out, "null}");
    }
}

void song_json(Markup *out, const Song *song)
{
    const Smf *smf = song->smf;
    json_string(out, "{\"file\": ", song->name);
    markup_add(out, ", \"format\": %d", smf->format);
    if (smf_is_smpte(smf->division)) {
        markup_add(out, ", \"division\": null, \"smpte\": [%d, %d], \"bars\": null",
                   256 - (smf->division >> 8), smf->division & 0xFF);
    } else {
        markup_add(out, ", \"division\": %d, \"smpte\": null, \"bars\": %lld", smf->division,
                   (long long)song->bars);
    }
    markup_add(out, ", \"ticks\": %lld, \"seconds\": %.15g", (long long)smf->length, song->seconds);
    for (MidiType type = TYPE_TEMPO; type <= TYPE_KEY; type++) {
        add_changes(out, song, type);
    }
    char key[VALUE_TEXT_SIZE];
    describe_value(TYPE_KEY, signature_of_key(song->guess), key);
    add_string_or_null(out, ", \"suggested_key\": ", song->has_guess ? key : NULL);
    markup_add(out, ", \"notes\": %zu, \"tracks\": [", song->notes);
    for (size_t i = 0; i < smf->track_count; i++) {
        add_track(out, &song->tracks[i], i);
    }
    markup_add(out, "]}\n");
}

// Finds the parts that the user names. A part is a track, or a channel if one track has all notes.
#include "midi/file/reader.h"
#include "midi/instrument_names.h"
#include "score/import/solo.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { NAME_LIMIT = 200, LIST_SIZE = 700 };

typedef struct {
    size_t number; // As the user gives it.
    size_t track;
    uint16_t channels; // That have notes.
    const char *name;
    const char *instrument;
    const char *id;
} Part;

typedef struct {
    Part *items;
    size_t count;
} Parts;

static const char *trimmed_name(Arena *arena, const MidiEvent *event)
{
    const Text *text =
        text_decode(arena, "", event->bytes, event->size < NAME_LIMIT ? event->size : NAME_LIMIT);
    if (!text) {
        return NULL;
    }
    const char *name = text->chars + strspn(text->chars, " ");
    size_t size = strlen(name);
    while (size > 0 && name[size - 1] == ' ') {
        size--;
    }
    return arena_string(arena, name, size);
}

// `programs` gets the first of each channel, plus one.
static Part read_track(Arena *arena, const Smf *smf, size_t track, uint8_t programs[MIDI_CHANNELS])
{
    Part part = {track + 1, track, .name = "", .id = ""};
    SmfReader reader = smf_reader(smf, track);
    for (MidiEvent event; smf_read(&reader, &event);) {
        const int channel = event.status & 0x0F;
        if (midi_is_note_on(&event)) {
            part.channels |= (uint16_t)(1U << channel);
        } else if ((event.status & 0xF0) == MIDI_PROGRAM && !programs[channel]) {
            programs[channel] = event.data1 + 1;
        } else if (event.status == MIDI_META && event.data1 == META_TRACK_NAME && part.name &&
                   !*part.name) {
            part.name = trimmed_name(arena, &event);
        }
    }
    return part;
}

static void split_channels(Parts *parts)
{
    const Part whole = parts->items[0];
    parts->count = 0;
    for (size_t channel = 0; channel < MIDI_CHANNELS; channel++) {
        if (whole.channels >> channel & 1) {
            parts->items[parts->count++] =
                (Part){channel + 1, whole.track, (uint16_t)(1U << channel), "", .id = ""};
        }
    }
}

static bool list_parts(Arena *arena, const Piece *piece, Parts *parts)
{
    uint8_t programs[MIDI_CHANNELS] = {0};
    *parts = (Parts){ARENA_NEW(arena, Part, piece->smf->track_count + MIDI_CHANNELS), 0};
    for (size_t track = 0; parts->items && track < piece->smf->track_count; track++) {
        Part part = read_track(arena, piece->smf, track, programs);
        if (!part.name) {
            return false;
        }
        if (piece->manuscript && part.channels) {
            const char *id = xml_attribute(piece->manuscript->parts[track - 1], "id");
            part.id = id ? id : "";
            part.number = track;
        }
        parts->items[parts->count] = part;
        parts->count += part.channels != 0;
    }
    if (parts->count == 1 && !piece->manuscript) {
        split_channels(parts);
    }
    for (size_t i = 0; i < parts->count; i++) {
        Part *part = &parts->items[i];
        const int channel = __builtin_ctz(part->channels);
        const bool drums = channel == MIDI_DRUM_CHANNEL;
        const uint8_t program = programs[channel] ? programs[channel] - 1 : 0;
        part->instrument = programs[channel] || drums ? gm_instrument_name(program, drums) : "";
        part->name = *part->name ? part->name : part->instrument;
    }
    return parts->items != NULL;
}

// The number in `PREFIX 2`, or 0.
static size_t number_after(const char *text, const char *prefix)
{
    if (strncasecmp(text, prefix, strlen(prefix)) != 0) {
        return 0;
    }
    text += strlen(prefix);
    text += strspn(text, " ");
    return text[strspn(text, "0123456789")] ? 0 : strtoul(text, NULL, 10);
}

static bool has_inside(const char *text, const char *piece)
{
    for (; *text; text++) {
        if (strncasecmp(text, piece, strlen(piece)) == 0) {
            return true;
        }
    }
    return false;
}

// 0 if it is not that part at all.
static int closeness(const Part *part, const char *wanted)
{
    if (!*wanted) {
        return 0;
    }
    if (number_after(wanted, "") > 0) {
        return number_after(wanted, "") == part->number;
    }
    return strcasecmp(part->name, wanted) == 0                ? 6
           : strcmp(part->id, wanted) == 0                    ? 5
           : number_after(wanted, "track") == part->track + 1 ? 4
           : has_inside(part->name, wanted)                   ? 3
           : strcasecmp(part->instrument, wanted) == 0        ? 2
                                                       : has_inside(part->instrument, wanted);
}

static bool refuse(const Piece *piece, const Parts *parts, const char *wanted, int best,
                   const Report *report)
{
    char list[LIST_SIZE] = "";
    for (size_t i = 0; i < parts->count; i++) {
        const Part *part = &parts->items[i];
        if (closeness(part, wanted) == best && strlen(list) > LIST_SIZE - NAME_LIMIT) {
            append(list, sizeof list, ", and more");
            break;
        }
        if (closeness(part, wanted) == best) {
            append(list, sizeof list, "%s%zu%s%.60s%s", *list ? ", " : "", part->number,
                   *part->name ? " (" : "", part->name, *part->name ? ")" : "");
        }
    }
    return report_error(report, NOWHERE, "%s has %s \"%.100s\": give --solo one of %s", piece->name,
                        best ? "more than one part like" : "no notes in a part", wanted, list);
}

static bool choose(const Piece *piece, const Parts *parts, const char *wanted, SoloChoice *choice,
                   const Report *report)
{
    const size_t channel = number_after(wanted, "channel");
    const unsigned mask = channel >= 1 && channel <= MIDI_CHANNELS ? 1U << (channel - 1) : 0;
    const Part *found = NULL;
    size_t equals = 0;
    int best = 0;
    bool on_channel = false;
    for (const Part *part = parts->items; part < parts->items + parts->count; part++) {
        const int near = closeness(part, wanted);
        choice->channels[part->track] |= (uint16_t)(part->channels & mask);
        on_channel |= (part->channels & mask) != 0;
        equals = near > best ? 1 : equals + (near == best);
        found = near > best ? part : found;
        best = near > best ? near : best;
    }
    if (on_channel) {
        choice->name = choice->name ? choice->name : wanted;
        return true;
    }
    if (!found || equals > 1) {
        return refuse(piece, parts, wanted, best, report);
    }
    choice->channels[found->track] |= found->channels;
    choice->name = choice->name ? choice->name : found->name;
    return true;
}

bool solo_choose(Arena *arena, const Piece *piece, const char *const *wanted, size_t count,
                 SoloChoice *choice, const Report *report)
{
    Parts parts;
    *choice = (SoloChoice){ARENA_NEW(arena, uint16_t, piece->smf->track_count), NULL};
    if (!choice->channels || !list_parts(arena, piece, &parts)) {
        return report_no_memory(report);
    }
    if (parts.count == 0) {
        return report_error(report, NOWHERE, "%s has no notes to make a score of", piece->name);
    }
    for (size_t i = 0; i < count; i++) {
        if (!choose(piece, &parts, wanted[i], choice, report)) {
            return false;
        }
    }
    return true;
}

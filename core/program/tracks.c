// The names of the tracks that a program reads, and of those that it adds to its output.
#include "core/program/loading.h"
#include "midi/file/reader.h"

#include <string.h>

enum { LIST_SIZE = 600, NAME_SIZE = 256 };

// The best first, as for ports.
typedef enum { NAME_WHOLE, NAME_ANY_CASE, NAME_PART, NAME_OTHER } NameMatch;

// "" if it has none. NULL when memory runs out.
static const char *read_name(Arena *arena, const Smf *file, size_t track)
{
    SmfReader reader = smf_reader(file, track);
    for (MidiEvent event; smf_read(&reader, &event) && event.time == file->tracks[track].start;) {
        if (event.status != MIDI_META || event.data1 != META_TRACK_NAME) {
            continue;
        }
        size_t size = event.size < NAME_SIZE ? event.size : NAME_SIZE;
        while (size > 0 && event.bytes[size - 1] <= ' ') {
            size--;
        }
        const Text *text = text_decode(arena, "", event.bytes, size);
        return text ? text->chars + strspn(text->chars, " ") : NULL;
    }
    return "";
}

static bool read_track(Arena *arena, const Smf *file, size_t index, SourceTrack *track)
{
    SmfReader reader = smf_reader(file, index);
    for (MidiEvent event; smf_read(&reader, &event);) {
        const uint16_t channel = (uint16_t)(1U << (event.status & 0x0F));
        track->plays |= midi_is_note_on(&event) ? channel : 0;
        track->sets |= event.status >= MIDI_CONTROL && event.status < MIDI_SYSEX ? channel : 0;
    }
    track->name = read_name(arena, file, index);
    return track->name != NULL;
}

static bool read_tracks(Program *program)
{
    for (const Medium *medium = program->media; medium; medium = medium->next) {
        Source *source = medium->source;
        const size_t count = source->tracks ? 0 : source->file->track_count;
        SourceTrack *tracks = count ? ARENA_NEW(&program->arena, SourceTrack, count) : NULL;
        for (size_t i = 0; i < count; i++) {
            if (!tracks || !read_track(&program->arena, source->file, i, &tracks[i])) {
                return report_no_memory(program->report);
            }
        }
        source->tracks = count ? tracks : source->tracks;
    }
    return true;
}

static bool begins_like(const char *name, const char *pattern)
{
    for (; *pattern; name++, pattern++) {
        const bool letter = (*pattern | 0x20) >= 'a' && (*pattern | 0x20) <= 'z';
        if (*name != *pattern && !(letter && (*name | 0x20) == (*pattern | 0x20))) {
            return false;
        }
    }
    return true;
}

static NameMatch match_name(const char *name, const char *pattern)
{
    for (const char *rest = name; *rest; rest++) {
        if (begins_like(rest, pattern)) {
            return strcmp(name, pattern) == 0        ? NAME_WHOLE
                   : strlen(name) == strlen(pattern) ? NAME_ANY_CASE
                                                     : NAME_PART;
        }
    }
    return NAME_OTHER;
}

// Writes `1 "Piano", 2 "Bass"`, of the tracks that match `pattern` so well, or for NULL of all.
static const char *list_tracks(const Program *program, const char *pattern, NameMatch match,
                               char text[LIST_SIZE])
{
    text[0] = '\0';
    for (const Medium *medium = program->media; medium; medium = medium->next) {
        for (size_t i = 0; i < medium->source->file->track_count; i++) {
            const char *name = medium->source->tracks[i].name;
            if (strlen(text) + strlen(name) > LIST_SIZE - 32) {
                append(text, LIST_SIZE, " and more");
                return text;
            }
            if (!pattern || match_name(name, pattern) == match) {
                append(text, LIST_SIZE, *name ? "%s%zu \"%s\"" : "%s%zu%s", *text ? ", " : "",
                       i + 1, name);
            }
        }
    }
    return text;
}

// The name that matches best, or NULL. It is a `tie` if another does as well.
static const char *best_name(const Program *program, const char *pattern, NameMatch *best,
                             bool *tie)
{
    const char *found = NULL;
    *best = NAME_OTHER;
    for (const Medium *medium = program->media; medium; medium = medium->next) {
        for (size_t i = 0; i < medium->source->file->track_count; i++) {
            const char *name = medium->source->tracks[i].name;
            const NameMatch match = match_name(name, pattern);
            *tie = match < *best ? false
                                 : *tie || (found && match == *best && strcmp(name, found) != 0);
            found = match < *best ? name : found;
            *best = match < *best ? match : *best;
        }
    }
    return found;
}

bool tracks_have_name(Program *program, const char *pattern)
{
    return read_tracks(program) && best_name(program, pattern, &(NameMatch){0}, &(bool){false});
}

const char *tracks_find(void *context, const char *pattern, Place place)
{
    Program *program = context;
    char text[LIST_SIZE];
    NameMatch match = NAME_OTHER;
    bool tie = false;
    if (!read_tracks(program)) {
        return NULL;
    }
    const char *name = best_name(program, pattern, &match, &tie);
    if (!program->media) {
        report_error(
            program->report, place,
            "no track is named \"%.80s\", as only files have tracks: give -i FILE, or pick "
            "a port's notes with from(channel: 1)",
            pattern);
    } else if (!name) {
        report_error(program->report, place, "no track is named \"%.80s\": the tracks are %s",
                     pattern, list_tracks(program, NULL, match, text));
    } else if (tie) {
        report_error(program->report, place,
                     "\"%.80s\" is in the names of several tracks: give more of one, or its "
                     "number, of %s",
                     pattern, list_tracks(program, pattern, match, text));
    }
    program->names_tracks = true;
    return tie ? NULL : name;
}

bool tracks_check(void *context, int32_t track, Place place)
{
    Program *program = context;
    bool found = !program->media || program->missing_track.text;
    for (const Medium *medium = program->media; medium; medium = medium->next) {
        found |= (size_t)track < medium->source->file->track_count;
    }
    char text[LIST_SIZE];
    if (!read_tracks(program)) {
        return false;
    }
    if (!found) {
        program->missing_track = place;
        report_say(program->report, SEVERITY_WARNING, place,
                   "there is no track %d, so nothing is kept: the tracks are %s", track + 1,
                   list_tracks(program, NULL, NAME_OTHER, text));
    }
    return true;
}

int32_t tracks_add(void *context, const char *const *names, size_t count, Place place)
{
    Program *program = context;
    program->names_tracks = true;
    for (size_t i = 0; count == 1 && i < program->new_track_count; i++) {
        const NewTrack *known = &program->new_tracks[i];
        if (known->shared && strcmp(known->name, names[0]) == 0) {
            return known->number;
        }
    }
    if (program->new_track_count + count > NEW_TRACK_LIMIT ||
        program->track_count + count > UINT16_MAX) {
        report_error(program->report, place, "the program adds more tracks than the limit of %d",
                     NEW_TRACK_LIMIT);
        return -1;
    }
    const int32_t first = (int32_t)program->track_count - 1;
    for (size_t i = 0; i < count; i++) {
        program->new_tracks = arena_grow(&program->arena, program->new_tracks,
                                         program->new_track_count, sizeof(NewTrack));
        if (!program->new_tracks) {
            program->new_track_count = 0;
            report_no_memory(program->report);
            return -1;
        }
        program->new_tracks[program->new_track_count++] =
            (NewTrack){names[i], (uint16_t)(program->track_count++ - 1), count == 1};
    }
    return first;
}

// From a <solo> element to a Solo.
#include "score/reader.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define SPACE " \t\r\n"

static bool read_keys(const Reader *reader, const Element *element, KeySet *keys)
{
    if (!*element->text) {
        return report_error(reader->report, element->place,
                            "this <%s> has no key: write one or more, such as c4 e4",
                            element->name);
    }
    for (const char *word = element->text; *word; word += strspn(word, SPACE)) {
        const size_t size = strcspn(word, SPACE);
        int key = NONE;
        if (size <= 3 && strspn(word, "0123456789") == size) {
            key = (int)strtol(word, NULL, 10);
        } else if (!midi_parse_pitch(word, size, &key)) {
            key = NONE;
        }
        if (key < 0 || key >= MIDI_KEYS) {
            return report_error(reader->report, element->place,
                                "%.*s is not a key: write a name such as f#4, or 0 to 127",
                                (int)size, word);
        }
        key_set_add(keys, key);
        word += size;
    }
    return true;
}

static bool read_onset(const Reader *reader, const Element *element, int64_t last, Onset *onset)
{
    int64_t latest = NO_DATE;
    *onset = (Onset){NO_DATE, .entry = strcmp(element->name, "entry") == 0};
    if (!read_date(reader, element, "date", &onset->date) ||
        !read_date(reader, element, "latest", &latest)) {
        return false;
    }
    if (onset->date == NO_DATE) {
        return report_error(reader->report, element->place,
                            "this <%s> has no date: add one, in milliseconds", element->name);
    }
    if (onset->date <= last) {
        return report_error(reader->report, element->place,
                            "this <%s> must come after the one before, at %" PRId64
                            ": keep them in order, and write a chord's keys in one",
                            element->name, last);
    }
    if (latest < onset->date || (latest != NO_DATE && !onset->entry)) {
        return report_error(reader->report, element->place, "%s",
                            onset->entry ? "latest is before this entry: make it its date or more"
                                         : "only an entry has a latest time: write <entry>");
    }
    onset->late = latest == NO_DATE ? NO_DATE : latest - onset->date;
    return read_keys(reader, element, &onset->keys);
}

static bool read_channel(const Reader *reader, const Element *element, uint16_t *channels)
{
    const char *text = xml_attribute(element, "channel");
    char *end = NULL;
    const long channel = text ? strtol(text, &end, 10) : 0;
    if (text && (*end || channel < 1 || channel > MIDI_CHANNELS)) {
        return report_error(reader->report, element->place,
                            "channel=\"%s\" is not a channel: write 1 to 16", text);
    }
    *channels = (uint16_t)(text ? 1U << (channel - 1) : UINT16_MAX);
    return true;
}

bool read_solo(const Reader *reader, const Element *element)
{
    Solo *solo = &reader->score->solo;
    if (!element) {
        return true;
    }
    const char *name = xml_attribute(element, "name");
    *solo = (Solo){name && *name ? name : "the soloist", .patience = USUAL_PATIENCE};
    if (xml_next(element)) {
        return report_error(reader->report, xml_next(element)->place,
                            "a score follows one soloist: put these notes in the first <solo>");
    }
    for (const Element *each = element->first; each; each = each->next) {
        if (strcmp(each->name, "entry") != 0 && strcmp(each->name, "note") != 0) {
            continue;
        }
        if (solo->count == ONSET_LIMIT) {
            return report_error(reader->report, each->place,
                                "the solo has more than the limit of %d notes and chords",
                                ONSET_LIMIT);
        }
        const int64_t last = solo->count ? solo->onsets[solo->count - 1].date : -1;
        solo->onsets = arena_grow(reader->arena, solo->onsets, (size_t)solo->count, sizeof(Onset));
        if (!solo->onsets) {
            return report_no_memory(reader->report);
        }
        if (!read_onset(reader, each, last, &solo->onsets[solo->count++])) {
            return false;
        }
    }
    return read_date(reader, element, "patience", &solo->patience) &&
           read_channel(reader, element, &solo->channels);
}

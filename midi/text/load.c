#include "midi/text/load.h"

#include "midi/text/read.h"

#include <string.h>

static Smf *load_midi(const char *name, Bytes content, Place place, const Report *report)
{
    KeptError error;
    Smf *smf = smf_load(content.bytes, content.size, keep_error(&error));
    if (!smf) {
        report_error(report, place, "%s: %s", name, error.text);
    }
    for (size_t i = 0; smf && i < smf->repair_count; i++) {
        report_say(report, SEVERITY_WARNING, place, "%s: %s", name, smf->repairs[i].text);
    }
    return smf;
}

static bool begins_with(Bytes content, const char *magic)
{
    return content.size >= strlen(magic) && memcmp(content.bytes, magic, strlen(magic)) == 0;
}

// In any encoding, a `<` comes within the first few bytes that are not white space.
bool looks_like_xml(Bytes content)
{
    size_t at = 0;
    while (at < content.size && strchr(" \t\r\n\xEF\xBB\xBF\xFE\xFF", content.bytes[at])) {
        at++;
    }
    const bool in_ebcdic = begins_with(content, "\x4C\x6F\xA7\x94");
    return (at < content.size && content.bytes[at] == '<') || in_ebcdic;
}

bool looks_like_zip(Bytes content)
{
    return begins_with(content, "PK");
}

// Other markup, such as a web page saved in place of a download, is no business of the XML parser.
static bool names_musicxml(const Text *text)
{
    return strstr(text->chars, "<score-partwise") || strstr(text->chars, "<score-timewise");
}

static Smf *load_musicxml(Arena *arena, const char *name, Bytes content, MusicXmlReader *read,
                          Place place, const Report *report)
{
    Bytes midi;
    if (!read) {
        report_error(report, place,
                     "%s looks like MusicXML, which is read only in an environment with a disk: "
                     "give a MIDI file or event text",
                     name);
        return NULL;
    }
    return read(arena, name, content, &midi, place, report) ? load_midi(name, midi, place, report)
                                                            : NULL;
}

Smf *load_song(Arena *arena, const char *name, Bytes content, MusicXmlReader *read_musicxml,
               Place place, const Report *report)
{
    if (content.size == 0 || smf_recognise(content.bytes, content.size)) {
        return load_midi(name, content, place, report);
    }
    if (looks_like_zip(content)) {
        return load_musicxml(arena, name, content, read_musicxml, place, report);
    }
    // The decoded text is far larger than the file that it gives, and is not kept.
    Arena scratch = {0};
    const Text *text = text_decode(&scratch, name, content.bytes, content.size);
    Smf *smf = NULL;
    if (!text) {
        report_no_memory(report);
    } else if (looks_like_xml(content) && names_musicxml(text)) {
        arena_free(&scratch);
        return load_musicxml(arena, name, content, read_musicxml, place, report);
    } else if (event_text_recognise(text)) {
        smf = event_text_read(arena, text, 0, text->size, report);
    } else {
        report_error(report, place,
                     "%s: not a MIDI file: it begins neither with MThd nor with event text such as "
                     "\"0 note c4 1beat\", and is not MusicXML",
                     name);
    }
    arena_free(&scratch);
    return smf;
}

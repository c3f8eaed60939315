#include "midi/text/load.h"

#include "midi/text/read.h"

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

Smf *load_midi_or_text(Arena *arena, const char *name, Bytes content, Place place,
                       const Report *report)
{
    if (content.size == 0 || smf_recognise(content.bytes, content.size)) {
        return load_midi(name, content, place, report);
    }
    // The decoded text is far larger than the file that it gives, and is not kept.
    Arena scratch = {0};
    const Text *text = text_decode(&scratch, name, content.bytes, content.size);
    Smf *smf = NULL;
    if (!text) {
        report_no_memory(report);
    } else if (event_text_recognise(text)) {
        smf = event_text_read(arena, text, 0, text->size, report);
    } else {
        report_error(report, place,
                     "%s: not a MIDI file: it begins neither with MThd nor with event text such as "
                     "\"0 note c4 1beat\"",
                     name);
    }
    arena_free(&scratch);
    return smf;
}

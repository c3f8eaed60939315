#include "score/import/convert.h"

#include "score/import/musicxml.h"

#include <locale.h>

static bool convert(Arena *scratch, const char *name, Bytes content, Bytes *midi,
                    const Report *report)
{
    Manuscript manuscript;
    return manuscript_open(scratch, name, content, &manuscript, report) &&
           manuscript_play(scratch, &manuscript, NO_SECTIONS, midi, report);
}

bool musicxml_to_midi(Arena *arena, const char *name, Bytes content, Bytes *midi, Place place,
                      const Report *report)
{
    (void)place;
    // An embedder's locale may write decimals with a comma, and MusicXML never does.
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain) {
        return report_no_memory(report);
    }
    const locale_t outer = uselocale(plain);
    // The tree is far larger than the file that it gives, and is not kept.
    Arena scratch = {0};
    bool done = convert(&scratch, name, content, midi, report);
    if (done) {
        midi->bytes = (const uint8_t *)arena_string(arena, (const char *)midi->bytes, midi->size);
        done = midi->bytes || report_no_memory(report);
    }
    arena_free(&scratch);
    uselocale(outer);
    freelocale(plain);
    return done;
}
